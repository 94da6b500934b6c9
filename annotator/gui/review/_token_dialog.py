"""Retyping tokens: to mend their transcription, to modernise them, or to add an editor's word."""

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QRadioButton, QWidget

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.corpus._layers import NORM
from annotator.corpus._written import UNWRITTEN
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import check_box, stack
from annotator.gui.widgets._forms import Dialog, action_buttons, fit, name_fields
from annotator.gui.widgets._messages import plain_label, refusals_to
from annotator.review.operations._spelling import respell
from annotator.review.operations._tokens import Replacement, replace_tokens
from annotator.store._database import Conflict


def _modernise(workspace: Workspace, start: int, stop: int, words: list[str]) -> None:
    """In the current sentence, once the project has a layer for it."""
    session, seen = workspace.session, workspace.session.cursor.require()

    def perform() -> None:
        now = session.cursor.require()
        if (now.id, len(now.words)) != (seen.id, len(seen.words)):
            raise Conflict
        session.perform(respell(session.cursor.layers, start, stop, words))
        if start == stop:
            session.cursor.move_to(start)

    if NORM in session.layers.names:
        perform()
    else:
        workspace.take_up([NORM], workspace.guarded(perform))


class TokenDialog(Dialog):
    """Retypes the current token, or it and the next; a space separates new tokens."""

    def __init__(self, workspace: Workspace, count: int, parent: QWidget) -> None:
        cursor = workspace.session.cursor
        self._sentence, self._start = cursor.here()
        self._stop = self._start + count
        if self._stop > len(self._sentence.words):
            raise AnnotatorError(tr("This is the sentence's last token."))
        title = tr("Edit or split the token") if count == 1 else tr("Join tokens")
        super().__init__(parent, title, workspace.closing)
        self._workspace, spelling = workspace, cursor.layers.get(NORM)
        words, span = self._sentence.words, slice(self._start, self._stop)
        self._written = words[span]
        self._modern = cursor.modern_words()[span]
        self.text = QLineEdit()
        self.transcription = QRadioButton(tr("The transcription was &wrong: change the original"))
        self.modernising = QRadioButton(tr("&Modernise the spelling: keep the written form too"))
        (self.modernising if spelling else self.transcription).setChecked(True)
        self.transcription.setEnabled(not spelling or UNWRITTEN.isdisjoint(self._written))
        is_one = count > 1 or " " in self._written[0]
        self.one_token = check_box(tr("&One token, even with spaces"), is_one)
        self.contraction = QCheckBox(tr("The old form is a &contraction of the new tokens"))
        self.outcome = plain_label(wrap=True)
        buttons, self.apply_button = action_buttons(self, tr("Apply"))
        form = QFormLayout(self)
        form.addRow(tr("Now"), plain_label(" | ".join(self._written), wrap=True))
        form.addRow(tr("&Text"), self.text)
        form.addRow(tr("Why"), stack(self.transcription, self.modernising))
        form.addRow("", self.one_token)
        form.addRow("", self.contraction)
        form.addRow(tr("Gives"), self.outcome)
        form.addRow(buttons)
        form.setRowVisible(self.contraction, not spelling)  # modernising divides a word
        name_fields(form)
        self.text.textChanged.connect(self._update)
        self.one_token.toggled.connect(self._update)
        self.modernising.toggled.connect(self._take_reason)
        self._take_reason()
        fit(self, 520)

    def words(self) -> list[str]:
        words = self.text.text().split()
        return [" ".join(words)] if words and self.one_token.isChecked() else words

    def _take_reason(self) -> None:
        if self.text.text() in ("", *map(_joined, (self._written, self._modern))):
            self.text.setText(
                _joined(self._modern if self.modernising.isChecked() else self._written)
            )
            self.text.selectAll()
        self.text.setFocus()  # at once, for keys that were typed ahead
        self._update()

    def _update(self) -> None:
        words, is_modern = self.words(), self.modernising.isChecked()
        hint = tr("(type a space to split)") if len(words) == 1 else ""
        self.outcome.setText(f"{' | '.join(words)}   {'' if self.one_token.isChecked() else hint}")
        self.apply_button.setEnabled(bool(words))
        self.contraction.setEnabled(len(words) > 1 and len(self._written) == 1 and not is_modern)

    def accept(self) -> None:
        words, start, stop = self.words(), self._start, self._stop
        tags = (
            self._sentence.tags[start:stop] if len(words) == stop - start else [None] * len(words)
        )
        contraction = self.contraction.isEnabled() and self.contraction.isChecked()
        with refusals_to(self.outcome.setText):
            if self.modernising.isChecked():
                _modernise(self._workspace, start, stop, words)
            elif words != self._written:
                replacement = Replacement(start, stop, words, tags, contraction)
                self._workspace.session.perform(replace_tokens(self._sentence, replacement))
            super().accept()


def _joined(words: list[str]) -> str:
    return "".join(word for word in words if word not in UNWRITTEN)


class AddWordDialog(Dialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        sentence, self._token = workspace.session.cursor.here()
        super().__init__(parent, tr("Add an editor's word"), workspace.closing)
        self._workspace = workspace
        self.text = QLineEdit()
        word = sentence.words[self._token].replace("&", "&&")
        self.before = check_box(tr("&Before “{word}”, and not after it", word=word), False)
        self.remark = plain_label(tr("It goes in the modern text only."), wrap=True)
        buttons, apply = action_buttons(self, tr("Apply"))
        apply.setEnabled(False)
        self.text.textChanged.connect(lambda text: apply.setEnabled(bool(text.strip())))
        form = QFormLayout(self)
        form.addRow(tr("&Text"), self.text)
        form.addRow("", self.before)
        form.addRow(self.remark)
        form.addRow(buttons)
        name_fields(form)
        self.text.setFocus()
        fit(self, 420)

    def accept(self) -> None:
        at = self._token + (not self.before.isChecked())
        with refusals_to(self.remark.setText):
            _modernise(self._workspace, at, at, self.text.text().split())
            super().accept()
