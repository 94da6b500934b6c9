"""The concordance's query and filters."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QWidget

from annotator._i18n import number, percent, tr
from annotator.gui._workspace import Workspace
from annotator.gui.metadata._filter_box import FilterBox
from annotator.gui.widgets._controls import button, line_edit, row
from annotator.gui.widgets._forms import Choice
from annotator.review._layers import SessionLayer
from annotator.review.search._searching import Search

_CONFIDENCE_STEPS = (0.99, 0.9, 0.75, 0.5)
_MOST_CONFUSIONS = 200


def syntax() -> str:
    return tr(
        "Type a query and press Enter.\n\n"
        "que — a word, in any case\n"
        "que/WPRO — a word with a tag;  /VB* — any word with such a tag\n"
        "que|se or {que se} — either;  @finite — a tag of that class\n"
        "*mente — any beginning;  d? — any one letter;  _ — any one token;  !/N — anything but\n"
        "mais ... que — a gap;  mais ..3 que — a gap of at most 3 tokens\n"
        "[mais] ... que — the word to centre on;  ^ and $ — the ends of the sentence"
    )


class SearchForm:
    """Each control calls `search` when it is used."""

    def __init__(
        self, workspace: Workspace, layer: SessionLayer, search: Callable[[], None]
    ) -> None:
        self._project, self._layer = workspace.project, layer
        self.query = line_edit(tr("Query"), "mais ... que")
        self.query.setClearButtonEnabled(True)
        self.query.setToolTip(syntax())
        self.query.returnPressed.connect(search)
        self.as_written = QCheckBox(tr("Only as written"))
        self.as_written.setToolTip(tr("Otherwise a word also matches the modern spelling."))
        self.as_written.clicked.connect(search)
        self.where = FilterBox(workspace)
        self.where.changed.connect(search)
        self.state = Choice(tr("State"), _states())
        self.confusion = Choice(tr("Correction"), {None: tr("Corrected or not")})
        self.document = Choice(tr("Document"))
        for choice in (self.state, self.confusion, self.document):
            choice.activated.connect(search)
        self.noted = QCheckBox(tr("With a note"))
        self.noted.clicked.connect(search)
        self._button = button(tr("Search"), search)

    def rows(self, *last: QWidget) -> tuple[QBoxLayout, QBoxLayout]:
        asking = row((self.query, 3), self.as_written, (self.where, 2), self._button)
        # The filter grows downwards to explain an error.
        for widget in (self.query, self.as_written, self.where, self._button):
            asking.setAlignment(widget, Qt.AlignmentFlag.AlignTop)
        return asking, row(self.state, self.confusion, self.document, self.noted, None, *last)

    def reset(self, query: str, where: str) -> None:
        self.query.setText(query)
        self.where.line.setText(where)
        for choice in (self.state, self.confusion, self.document):
            choice.setCurrentIndex(0)
        for box in (self.noted, self.as_written):
            box.setChecked(False)

    def wanted(self) -> Search:
        state, below = self.state.value
        return Search(
            self.query.text(),
            state,
            below,
            self.confusion.value,
            self.document.value,
            noted=self.noted.isChecked(),
            as_written=self.as_written.isChecked(),
            where=self.where.value,
        )

    def offer_documents(self) -> None:
        names = {document.id: document.name for document in self._project.documents}
        self.document.offer({None: tr("All documents"), **names})

    def offer_corrections(self) -> None:
        cells = self._layer.tallies.confusion.cells().most_common()
        errors = [(shown, tag, count) for (tag, shown), count in cells if shown != tag]
        labels = {
            (shown, tag): f"{shown} → {tag} ({number(count)})"
            for shown, tag, count in errors[:_MOST_CONFUSIONS]
        }
        self.confusion.offer({None: tr("Corrected or not"), **labels})


def _states() -> dict[Any, str]:
    states: dict[Any, str] = {
        (None, None): tr("Any state"),
        ("verified", None): tr("Verified"),
        ("suggested", None): tr("Suggested"),
    }
    for step in _CONFIDENCE_STEPS:
        states["suggested", step] = tr("Confidence under {share}", share=percent(step, 0))
    return states | {("untagged", None): tr("Untagged"), ("unsure", None): tr("Unsure")}
