"""The window that holds everything about rules, one to a workspace."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit, QStackedWidget, QTabWidget, QVBoxLayout, QWidget

from annotator._i18n import tr
from annotator.corpus._layers import TAG
from annotator.gui._windows import one_window
from annotator.gui._workspace import Workspace
from annotator.gui.layers._box import LayerBox
from annotator.gui.rules._correctors import Correctors
from annotator.gui.rules._learned import LearnedRules
from annotator.gui.rules._verbs import Verbs
from annotator.gui.rules._written import WrittenRules
from annotator.gui.widgets._controls import bring_forward

_PAGES = ("rules", "learned", "correctors", "verbs")


class RulesWindow(QWidget):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.workspace = workspace
        self.setWindowTitle(tr("Rules"))
        self.written, self.learned = WrittenRules(workspace, TAG), LearnedRules(workspace)
        self.correctors, self.verbs = Correctors(workspace), Verbs(workspace)
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName(tr("Rules"))
        self.layer = LayerBox(workspace)
        self.layer.currentIndexChanged.connect(self._turn_to_layer)
        self._by_layer, self._stack = {TAG: self.written}, QStackedWidget()
        self._stack.addWidget(self.written)
        self.tabs.setCornerWidget(self.layer)
        self.layer.setVisible(self.layer.count() > 1)
        self.tabs.addTab(self._stack, tr("Rules"))
        self.tabs.addTab(self.learned, tr("Learned rules"))
        self.tabs.addTab(self.correctors, tr("Correctors"))
        self.tabs.addTab(self.verbs, tr("Verbs"))
        QVBoxLayout(self).addWidget(self.tabs)
        self.resize(1200, 680)

    def _turn_to_layer(self) -> None:
        """Only written rules apply to other layers."""
        layer = self.layer.layer.name
        if layer not in self._by_layer:
            self._by_layer[layer] = WrittenRules(self.workspace, layer)
            self._stack.addWidget(self._by_layer[layer])
        self.written = self._by_layer[layer]
        self._stack.setCurrentWidget(self.written)
        self.tabs.setCurrentIndex(0)


def open_rules(workspace: Workspace, parent: QWidget, page: str) -> RulesWindow:
    """Show the window at `page`: rules, learned, correctors or verbs."""
    window = one_window(RulesWindow, workspace, parent)
    window.tabs.setCurrentIndex(_PAGES.index(page))
    bring_forward(window)
    shown = window.written if page == "rules" else window.tabs.currentWidget()
    if shown and (editor := shown.findChild(QPlainTextEdit)):
        editor.setFocus()
    return window
