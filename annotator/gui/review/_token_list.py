"""The tokens of a matrix cell, each in its context; choosing one goes to it."""

from collections.abc import Callable

from PySide6.QtWidgets import (
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from annotator._i18n import number, tr
from annotator._progress import Progress
from annotator.corpus._written import written_words
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import (
    FLUSH,
    RIGHT,
    as_table,
    row,
    shape_as_list,
    stack,
    tool_button,
)
from annotator.gui.widgets._direction import is_right_to_left
from annotator.gui.widgets._messages import section_title
from annotator.review._events import Event, Notice
from annotator.review._places import places_after
from annotator.review.attention._tallies import PLACES_A_CELL
from annotator.store._records import Place

_CONTEXT_WORDS = 6
_JOB = "cell tokens"


class TokenList(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._project = workspace, workspace.project
        self._places: list[Place] = []
        self.title = section_title("")
        close = tool_button(tr("Close"), self.hide)
        name = tr("Tokens of the chosen cell")
        self.lines = shape_as_list(QTreeWidget(), name, (False, True, False, True))
        self.lines.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        as_table(self.lines, [tr("Where"), tr("Left"), tr("Word"), tr("Right")])
        self.lines.currentItemChanged.connect(self._go)
        self.lines.itemClicked.connect(self._go_and_review)
        self.lines.itemActivated.connect(self._go_and_review)
        top = row((self.title, 1), close, margins=(8, 0, 0, 0))
        stack(top, self.lines, on=self, margins=FLUSH, spacing=0)
        workspace.changed.connect(self._follow)

    def list_tokens(self, title: str, find: Callable[[], list[Place]], layer: str) -> None:
        self._asked = title, find, layer
        project, left_alone = self._project, self._workspace.left_alone()

        def work(progress: Progress) -> dict[Place, list[str]]:
            places = find()
            sentences = project.sentences.bare.get_many({place.sentence_id for place in places})
            lines = {}
            for place in places:
                sentence, token = sentences.get(place.sentence_id), place.token
                if sentence is not None and token < len(sentence.words):
                    line = [
                        " ".join(
                            written_words(sentence.words[max(0, token - _CONTEXT_WORDS) : token])
                        ),
                        sentence.words[token],
                        " ".join(
                            written_words(sentence.words[token + 1 : token + 1 + _CONTEXT_WORDS])
                        ),
                    ]
                    where = f"{project.documents[sentence.document_id].name}:{sentence.number}"
                    lines[place] = [where, *line[:: -1 if is_right_to_left(sentence.words) else 1]]
            return lines

        def show(lines: dict[Place, list[str]]) -> None:
            cut = tr("(the first {count})", count=number(PLACES_A_CELL))
            self.title.setText(f"{title} {cut}" if len(lines) >= PLACES_A_CELL else title)
            self._places = []  # emptying the list moves its cursor
            self.lines.clear()
            self.lines.addTopLevelItems([self._item(cells) for cells in lines.values()])
            self._places = list(lines)
            self.show()
            if lines and left_alone():
                self.lines.setCurrentIndex(self.lines.model().index(0, 0))
                self.lines.setFocus()

        self._workspace.jobs.start(_JOB, work, show)

    def _follow(self, notice: Notice) -> None:
        if notice.edit and notice.what & Event.STRUCTURE:
            self._places = list(map(places_after(notice.edit), self._places))
            if self._workspace.jobs.is_running(_JOB):
                self.list_tokens(*self._asked)

    def _item(self, cells: list[str]) -> QTreeWidgetItem:
        item = QTreeWidgetItem(cells)
        item.setTextAlignment(1, RIGHT)
        item.setFont(2, self.title.font())
        return item

    def _go(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and self._places:
            with self._workspace.guard():
                if self._workspace.session.cursor.go_to(self._place_of(item)):
                    self._workspace.session.layers.take_in_hand(self._asked[2])

    def _go_and_review(self, item: QTreeWidgetItem) -> None:
        """Several lines are selected to be copied, so the keys stay with them."""
        if len(self.lines.selectedItems()) < 2:
            self._workspace.jump_to(self._place_of(item), self._asked[2])

    def _place_of(self, item: QTreeWidgetItem) -> Place:
        return self._places[self.lines.indexOfTopLevelItem(item)]
