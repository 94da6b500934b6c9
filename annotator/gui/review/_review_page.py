"""The review screen: its panels, laid out and wired together."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QApplication, QSlider, QSplitter, QWidget

from annotator._i18n import tr
from annotator.gui._preferences import UserPreferences
from annotator.gui._workspace import Workspace
from annotator.gui.confusion._panel import ConfusionPanel
from annotator.gui.context._strip import ContextStrip
from annotator.gui.review._coach import Coach, EvidencePrompt
from annotator.gui.review._documents_panel import DocumentsPanel
from annotator.gui.review._inspector import Inspector
from annotator.gui.review._keys import ReviewKeys, TypingGoesToText
from annotator.gui.review._queue_panel import QueuePanel
from annotator.gui.review._status_line import StatusLine
from annotator.gui.review._tagger_bar import TaggerBar
from annotator.gui.review._token_list import TokenList
from annotator.gui.review._token_menu import TokenMenu
from annotator.gui.text._marks import MarkTips
from annotator.gui.text._text_view import TextView
from annotator.gui.widgets._controls import FLUSH, panel, stack
from annotator.gui.widgets._messages import section_title
from annotator.review._events import Event
from annotator.review.workbench._contrasting import Asked
from annotator.store._records import Citation

_ZOOM_RANGE = (-3, 10)


class ReviewPage(QWidget):
    def __init__(self, workspace: Workspace, preferences: UserPreferences) -> None:
        super().__init__()
        self.workspace = workspace
        self._preferences = preferences
        self._splitters: dict[str, QSplitter] = {}
        self._small_layout: dict[str, list[int]] = {}
        session, navigator = workspace.session, workspace.navigator
        self.documents = DocumentsPanel(workspace)
        self.queue = QueuePanel(workspace)
        self.side = QAction(tr("Documents and queues"), self, checkable=True)
        self.side.setShortcut("Ctrl+B")
        self.side.setChecked(bool(preferences.number("side panel")))
        self._side_was_needed = False
        self.tagger_bar = TaggerBar(workspace, self.side)
        self.text, self.coach = TextView(workspace, session), Coach()
        self.tips = MarkTips(workspace, self.text)
        self._prompt = EvidencePrompt(workspace, self.coach, preferences)
        self._set_look()
        self.tokens = TokenList(workspace)
        self.inspector = Inspector(workspace)
        self.context = ContextStrip(workspace)
        self.context.wanted = bool(preferences.number("context", 1))
        self.text.head = self.context.head
        self.confusion = ConfusionPanel(workspace)
        self.status = StatusLine(workspace)
        self._keys = ReviewKeys(workspace, session, navigator, self.text, self.inspector.chooser)
        self.menu = TokenMenu(workspace, self.text, self._keys, self.inspector.chooser)
        self._lay_out()
        self.tokens.hide()
        self.side.toggled.connect(self._show_side)
        self.side.triggered.connect(lambda shown: preferences.set("side panel", int(shown)))
        self._show_side()
        workspace.follow(self, Event.QUEUE | Event.TEAM, self._open_side_if_needed, now=True)
        controls = [each for kind in (QAbstractButton, QSlider) for each in self.findChildren(kind)]
        TypingGoesToText(
            self.text,
            self.tokens.lines,
            self.confusion.heat_map,
            self.confusion.mistakes,
            *controls,
        )
        self.text.zoom_requested.connect(self.zoom)
        self.inspector.leaned_on.connect(self.text.show_leaned_on)
        self.inspector.proposed.connect(self._point_at_proposal)
        self.inspector.finished.connect(self.text.setFocus)
        self.confusion.cell_chosen.connect(self.tokens.list_tokens)
        self.confusion.contrast_wanted.connect(self._open_contrast)
        self.confusion.as_matrix.setChecked(bool(preferences.number("matrix")))
        self.confusion.enlarge.toggled.connect(self._place_matrix)
        workspace.rule_wanted.connect(self._draft_rule)
        workspace.jumped.connect(self.text.setFocus)
        workspace.closing.connect(self._remember_layout)
        self.setFocusProxy(self.text)

    def zoom(self, steps: int) -> None:
        """Zero steps goes back to the normal size."""
        low, high = _ZOOM_RANGE
        level = max(low, min(self._preferences.number("zoom") + steps, high)) if steps else 0
        self._preferences.set("zoom", level)
        self._set_look()

    def toggle_marks(self) -> None:
        self._preferences.set("all marks", int(not self.text.has_all_marks))
        self._set_look()

    def _set_look(self) -> None:
        number = self._preferences.number
        self.text.set_look(number("zoom"), all_marks=bool(number("all marks")))

    def _open_side_if_needed(self) -> None:
        """Once, as a queue is entered or a team appears; after that it is the user's to close."""
        workspace = self.workspace
        is_needed = workspace.navigator.queue is not None or bool(workspace.project.team.people)
        if is_needed and not self._side_was_needed:
            self.side.setChecked(True)
        self._side_was_needed = is_needed

    def _show_side(self) -> None:
        self._splitters["left"].setVisible(
            self.side.isChecked() and not self.confusion.enlarge.isChecked()
        )

    def cite_evidence(self) -> None:
        """Point at a neighbour, and say how to go on."""
        sentence, token = self.workspace.session.layers.here()
        if token not in sentence.decisions:
            self._keys.press("Space")  # which says what is missing
            return
        self._keys.press("Shift+Left" if token else "Shift+Right")
        self.workspace.hinted.emit(
            tr("Move the dashed box with Shift+← or Shift+→, then press Space to mark the word.")
        )

    def toggle_context(self) -> None:
        self.context.set_wanted(not self.context.wanted)
        self._preferences.set("context", int(self.context.wanted))
        self.text.viewport().update()

    def focus_next_panel(self) -> None:
        order = self.text, self.queue.ways, self.documents, self.confusion.view
        panels = [each for each in (*order, self.tokens.lines) if each.isVisible()]
        focused = QApplication.focusWidget()
        index = next((i for i, each in enumerate(panels) if each is focused), -1)
        panels[(index + 1) % len(panels)].setFocus()

    def focusNextPrevChild(self, forward: bool) -> bool:
        """The keyboard goes back to the text when its widget vanishes, not on to a field."""
        return self._rescue_focus() or super().focusNextPrevChild(forward)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowActivate:  # it may have vanished meanwhile
            self._rescue_focus()
        return super().event(event)

    def _rescue_focus(self) -> bool:
        focused = self.window().focusWidget()
        if is_lost := focused is not None and not (focused.isVisible() and focused.isEnabled()):
            self.text.setFocus()
        return is_lost

    def _open_contrast(self, asked: Asked, layer: str) -> None:
        # Imported here, so that starting the program does not load the whole workbench.
        from annotator.gui.workbench._window import open_contrast

        open_contrast(self.workspace, self, layer).take(asked)

    def _draft_rule(self, rule: str, layer: str) -> None:
        from annotator.gui.rules._window import open_rules

        window = open_rules(self.workspace, self, "rules")
        window.layer.choose(layer)
        window.written.drafting.draft_rule(rule)

    def _point_at_proposal(self, citation: Citation | None) -> None:
        """The linguist's own pointing comes first."""
        if self.text.pointer is None or self.text.pointer.proposed:
            self.text.point_at(citation)

    def _lay_out(self) -> None:
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        title = section_title(tr("Documents"))
        documents = panel(
            title, self.documents.filter, (self.documents, 1), margins=(8, 8, 4, 4), spacing=4
        )
        parts = self.tagger_bar, self.coach, (self.text, 1), self.context
        reading = panel(*parts, margins=FLUSH, spacing=0)
        left = self._split("left", down, {documents: 270, self.queue: 420})
        centre = self._split("centre", down, {reading: 520, self.tokens: 170})
        right = self._split("right", down, {self.inspector: 410, self.confusion: 280})
        columns = self._split("columns", across, {left: 205, centre: 800, right: 360})
        columns.setStretchFactor(1, 1)
        stack((columns, 1), self.status, on=self, margins=FLUSH, spacing=0)

    def _place_matrix(self, enlarged: bool) -> None:
        """Enlarged, it lies under the text, in the room of the left column too."""
        centre, right = self._splitters["centre"], self._splitters["right"]
        if enlarged:
            self._small_layout = {name: each.sizes() for name, each in self._splitters.items()}
            centre.addWidget(self.confusion)
            centre.setSizes([centre.height() // 4, centre.height() // 4, 3 * centre.height() // 4])
        else:
            right.addWidget(self.confusion)
        self.text.setMinimumHeight(centre.height() // 5 if enlarged else 0)
        self._show_side()
        for name, sizes in () if enlarged else self._small_layout.items():
            if name != "centre":
                self._splitters[name].setSizes(sizes)
        self.text.setFocus()

    def _split(
        self, name: str, orientation: Qt.Orientation, sizes: dict[QWidget, int]
    ) -> QSplitter:
        splitter = self._splitters[name] = QSplitter(orientation, childrenCollapsible=False)
        for widget in sizes:
            splitter.addWidget(widget)
        if name == "centre" or not splitter.restoreState(self._preferences.layout(name)):
            splitter.setSizes(list(sizes.values()))
        return splitter

    def _remember_layout(self) -> None:
        self.confusion.enlarge.setChecked(False)
        self._preferences.set("matrix", int(self.confusion.as_matrix.isChecked()))
        for name, splitter in self._splitters.items():
            self._preferences.set(name, splitter.saveState())
