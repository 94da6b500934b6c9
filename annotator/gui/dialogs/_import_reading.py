"""The import dialog's fields on how files are read, and its question on close readings."""

from typing import Any, Literal

from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QPushButton, QWidget

from annotator._errors import InputError
from annotator._i18n import tr
from annotator.corpus._tagset import Tagset
from annotator.formats._options import ReadOptions
from annotator.formats._registry import FORMATS
from annotator.formats.detection._doubt import AmbiguousInput
from annotator.formats.preview._survey import FileSurvey
from annotator.gui.dialogs._import_columns import ColumnRoles
from annotator.gui.widgets._controls import FLUSH, stack
from annotator.gui.widgets._forms import choice_box
from annotator.gui.widgets._messages import plain_label

_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252",
    "iso8859-1": "Latin-1",
    "iso8859-15": "Latin-9",
    "mac-roman": "Mac Roman",
    "cp850": "DOS 850",
}


def detected(value: str) -> str:
    return tr("Detected: {value}", value=value)


class ReadingQuestion(QWidget):
    """A button for each of two readings."""

    answered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.label = plain_label(wrap=True)
        self.buttons = [QPushButton(autoDefault=False) for _ in range(2)]
        self._options: list[dict[str, Any]] = []
        stack(self.label, *self.buttons, on=self, margins=FLUSH)
        for index, button in enumerate(self.buttons):
            button.clicked.connect(lambda _, at=index: self.answered.emit(self._options[at]))
        self.hide()

    def ask(self, doubt: AmbiguousInput) -> None:
        self.label.setText(tr("How should {file} be read?", file=doubt.file))
        self._options = [alternative.options for alternative in doubt.alternatives]
        for button, alternative in zip(self.buttons, doubt.alternatives, strict=True):
            text = alternative.description.replace("&", "&&")
            button.setText(text[:1].upper() + text[1:])
        self.show()


class ReadingFields(QObject):
    """Each field is in the form only when the files have a use for it."""

    changed = Signal()

    def __init__(self, form: QFormLayout) -> None:
        super().__init__(form)
        self._form, detect = form, (tr("Detect"), None)
        self.format = choice_box([detect, *((tr(f.title), name) for name, f in FORMATS.items())])
        self.encoding = choice_box([detect, *((title, name) for name, title in _ENCODINGS.items())])
        self.column = choice_box([detect])
        self.convention = choice_box(
            [
                (tr("As the tagset has them"), None),
                (tr("Split all: de o, disse lhe"), "split"),
                (tr("Split clitics: do, disse -lhe"), "clitics"),
                (tr("Keep whole: do, disse-lhe"), "keep"),
            ]
        )
        self.skip_broken = QCheckBox(tr("S&kip and list broken sentences"))
        self.columns, self.question = ColumnRoles(), ReadingQuestion()
        self._answers: tuple[dict[str, Any], ...] = ()
        self._convention: Literal["split", "clitics", "keep"] = "keep"
        form.addRow(tr("&Format"), self.format)
        form.addRow(tr("&Encoding"), self.encoding)
        form.addRow(tr("&Tag column"), self.column)
        form.addRow(tr("&Contractions"), self.convention)
        form.addRow(self.skip_broken)
        for field in (self.column, self.convention, self.skip_broken):
            form.setRowVisible(field, False)
        self.columns.hide()
        self.format.currentIndexChanged.connect(self._format_chosen)
        for box in (self.encoding, self.column, self.convention):
            box.currentIndexChanged.connect(self.changed)
        self.skip_broken.toggled.connect(self.changed)
        self.columns.changed.connect(self.changed)
        self.question.answered.connect(self._answered)

    def options(self, tagset: Tagset | None, found: FileSurvey | None) -> ReadOptions:
        column = self.column.currentData()
        if tagset and tagset.name == "upos-feats" and not column:
            column = "upos+feats"
        if found is None or _has_prose(found):
            self._convention = self.convention.currentData() or (
                tagset.contractions if tagset else "keep"
            )
        return ReadOptions(
            self.format.currentData(),
            self.encoding.currentData(),
            column,
            self._convention,
            skip_broken=self.skip_broken.isChecked(),
            roles=self.columns.chosen,
            answers=self._answers,
        )

    def show_found(self, found: FileSurvey) -> None:
        self.question.hide()
        titles = (tr(FORMATS[name].title) for name in found.detected)
        encodings = (_ENCODINGS.get(name, name.upper()) for name in sorted(found.encodings))
        for box, values in ((self.format, titles), (self.encoding, encodings)):
            if box.currentData() is None:
                box.setItemText(0, detected(", ".join(values)))
        self._offer_tag_columns(found)
        self._form.setRowVisible(self.convention, _has_prose(found))
        # Roles that are chosen hold for every file, so they are offered only if all agree.
        alike = len(found.layouts) == 1 and all(found.layouts)
        self.columns.setVisible(alike)
        if alike:
            self.columns.show_columns(next(iter(found.detected.values())))

    def show_failure(self, error: Exception) -> None:
        self.question.hide()
        if isinstance(error, AmbiguousInput):
            self.question.ask(error)
        elif isinstance(error, InputError) and error.skippable:
            self._form.setRowVisible(self.skip_broken, True)

    def _offer_tag_columns(self, found: FileSurvey) -> None:
        """For a format whose columns have fixed roles, such as CoNLL-U."""
        fixed = (kept for kept in found.detected.values() if "roles" not in kept)
        kept: dict[str, Any] = next((kept for kept in fixed if "columns" in kept), {})
        box = self.column
        self._form.setRowVisible(box, bool(kept) or box.currentData() is not None)
        if box.currentData() is None:
            with QSignalBlocker(box):
                box.clear()
                box.addItem(detected(kept.get("column") or tr("none")), None)
                for column in kept.get("columns", ()):
                    box.addItem(column, column)

    def _format_chosen(self) -> None:
        self.columns.chosen, self._answers = None, ()
        self.changed.emit()

    def _answered(self, options: dict[str, Any]) -> None:
        self._answers += (options,)
        self.question.hide()
        self.changed.emit()


def _has_prose(found: FileSurvey) -> bool:
    return any("convention" in kept for kept in found.detected.values())
