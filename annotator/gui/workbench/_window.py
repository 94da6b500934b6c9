"""The workbench window: a list of pages, each made when it is first opened."""

from collections.abc import Callable
from functools import partial
from typing import cast

from PySide6.QtCore import QSize
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QListWidget, QStackedWidget, QWidget

from annotator._i18n import tr, translatable
from annotator.analysis._report import Section
from annotator.gui._windows import add_undo_keys, one_window
from annotator.gui._workspace import Workspace
from annotator.gui.layers._box import LayerBox
from annotator.gui.widgets._controls import FLUSH, bring_forward, row, stack
from annotator.gui.workbench._agreement import AgreementPage
from annotator.gui.workbench._audit import AuditPage
from annotator.gui.workbench._concordance import ConcordancePage
from annotator.gui.workbench._contrast import ContrastPage
from annotator.gui.workbench._cycles import CyclesPage
from annotator.gui.workbench._evidence import EvidencePage
from annotator.gui.workbench._experiments import ExperimentsPage
from annotator.gui.workbench._page import WorkbenchPage
from annotator.gui.workbench._report import ReportPage
from annotator.review._layers import SessionLayer

TITLES = {
    "concordance": translatable("Concordance"),
    "contrast": translatable("Contrast"),
    "evidence": translatable("Evidence"),
    "audit": translatable("Audit"),
    "cycles": translatable("Cycles"),
    "experiments": translatable("Experiments"),
    "agreement": translatable("Agreement"),
    "report": translatable("Report"),
}


class Workbench(QWidget):
    """Closing it only hides it: results stay, and long work goes on."""

    def __init__(self, workspace: Workspace, opener: QWidget | None) -> None:
        super().__init__()  # As a child it would stay in front, and hide the text on a laptop.
        self._workspace, self._review_window = workspace, opener.window() if opener else None
        self._makers: dict[str, Callable[[Workspace, SessionLayer], WorkbenchPage]] = {
            "concordance": ConcordancePage,
            "contrast": partial(ContrastPage, concordance=self._to_concordance),
            "evidence": EvidencePage,
            "audit": AuditPage,
            "cycles": CyclesPage,
            "experiments": ExperimentsPage,
            "agreement": AgreementPage,
            "report": partial(ReportPage, others=self._findings),
        }
        self._pages: dict[tuple[str, str], WorkbenchPage] = {}  # by layer and name
        self.layer = LayerBox(workspace)
        self.layer.currentIndexChanged.connect(
            lambda: self._turn_to(list(TITLES)[self._list.currentRow()])
        )
        self._stack = QStackedWidget()
        self._list: QListWidget = self._page_list()
        side = stack(self.layer, (self._list, 1))
        row(side, (self._stack, 1), on=self, margins=FLUSH, spacing=0)
        self.setWindowTitle(tr("Workbench – {project}", project=workspace.project.name))
        self.resize(QSize(1180, 680).boundedTo(self.screen().availableSize()))
        add_undo_keys(self, workspace, self._hint)
        QShortcut(QKeySequence("Ctrl+F"), self, partial(self.show_page, "concordance"))
        for digit, name in enumerate(TITLES, 1):
            QShortcut(QKeySequence(f"Ctrl+{digit}"), self, partial(self.show_page, name))
        workspace.hinted.connect(self._hint)
        workspace.warned.connect(self._warn)
        workspace.jumped.connect(self._give_way)

    def _page_list(self) -> QListWidget:
        pages = QListWidget()
        pages.setAccessibleName(tr("Pages"))
        pages.setFrameShape(QFrame.Shape.NoFrame)
        pages.addItems([f"  {tr(title)}" for title in TITLES.values()])
        pages.setFixedWidth(pages.sizeHintForColumn(0) + 24)
        for index in range(pages.count()):
            pages.item(index).setSizeHint(QSize(0, 2 * self.fontMetrics().height()))
        pages.currentRowChanged.connect(lambda index: self._turn_to(list(TITLES)[index]))
        return pages

    def page(self, name: str) -> WorkbenchPage:
        """In the chosen layer."""
        key = self.layer.layer.name, name
        if key not in self._pages:
            self._pages[key] = self._makers[name](self._workspace, self.layer.layer)
            self._stack.addWidget(self._pages[key])
        return self._pages[key]

    def show_page(self, name: str) -> None:
        self._list.setCurrentRow(list(TITLES).index(name))
        self.page(name).setFocus()

    def _turn_to(self, name: str) -> None:
        self._stack.setCurrentWidget(self.page(name))

    def _to_concordance(self) -> ConcordancePage:
        self.show_page("concordance")
        return cast(ConcordancePage, self.page("concordance"))

    def _findings(self) -> list[Section]:
        opened = [name for name in TITLES if (self.layer.layer.name, name) in self._pages]
        return [Section(tr(TITLES[name]), self.page(name).findings()) for name in opened]

    def _hint(self, message: str, *, is_error: bool = False) -> None:
        page = self._stack.currentWidget()
        if isinstance(page, WorkbenchPage) and self.isActiveWindow():
            page.say(message, is_error=is_error)

    def _warn(self, message: str) -> None:
        self._hint(message, is_error=True)

    def _give_way(self) -> None:
        """The token that was asked for is in the review window, so the keyboard goes there."""
        if self._review_window is not None and self.isActiveWindow():
            self._review_window.raise_()
            self._review_window.activateWindow()


def open_workbench(workspace: Workspace, parent: QWidget | None, page: str) -> Workbench:
    """Bring up the workspace's one workbench at a page of `TITLES`."""
    window = one_window(Workbench, workspace, parent)
    window.show_page(page)
    bring_forward(window)
    return window


def open_concordance(
    workspace: Workspace, parent: QWidget | None, layer: str = ""
) -> ConcordancePage:
    """In `layer`, or else in the one that the workbench is on."""
    window = open_workbench(workspace, parent, "concordance")
    if layer:
        window.layer.choose(layer)
    page = window.page("concordance")
    assert isinstance(page, ConcordancePage)
    return page


def open_contrast(workspace: Workspace, parent: QWidget | None, layer: str) -> ContrastPage:
    window = open_workbench(workspace, parent, "contrast")
    window.layer.choose(layer)
    return cast(ContrastPage, window.page("contrast"))
