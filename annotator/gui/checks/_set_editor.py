"""Editing one set of checks."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QHideEvent, QKeySequence
from PySide6.QtWidgets import QFileDialog, QWidget

from annotator._errors import AnnotatorError, InputError
from annotator._files import atomic_write
from annotator._i18n import tr
from annotator.corpus._layers import TAG
from annotator.gui._workspace import Workspace
from annotator.gui.rules._editor import RuleEditor
from annotator.gui.widgets._controls import FLUSH, button, row, stack
from annotator.gui.widgets._messages import plain_label, refusals_to
from annotator.gui.widgets._theme import colours
from annotator.rules._files import read_rule_file
from annotator.rules.checks._checker import OWN, parse_set
from annotator.rules.checks._language import CHECK_KEYWORDS, EXAMPLE
from annotator.rules.checks._portuguese import SHIPPED


class SetEditor(QWidget):
    """Text that is not yet saved is kept in the project as a draft."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._checks = workspace.navigator.checks
        self._name = ""
        self.editor = RuleEditor(tr("Checks"), CHECK_KEYWORDS)
        self.editor.setPlaceholderText(tr("One check a line, such as:  {example}", example=EXAMPLE))
        self.editor.textChanged.connect(self._judge)
        self.status = plain_label(wrap=True)
        self.save_button = button(tr("Save and apply"), self.save)
        self.save_button.setShortcut(QKeySequence.StandardKey.Save)
        self.restore_button = button(tr("Restore the original"), self._restore)
        add = button(tr("Add from a file…"), self._add_from_file)
        export = button(tr("Save to a file…"), self._save_to_file)
        words = ", ".join(("before", "after", "except", "not", *CHECK_KEYWORDS))
        crib = plain_label(tr("Conditions: {names}.", names=words), wrap=True, quiet=True)
        buttons = row(self.save_button, self.restore_button, None, add, export)
        stack((self.editor, 1), crib, self.status, buttons, on=self, margins=FLUSH)

    def edit(self, name: str) -> None:
        self._keep_draft()
        self._name, draft = name, self._session.layers[TAG].rulebook.draft(f"checks {name}")
        self.editor.setPlainText(self._checks.text_of(name) if draft is None else draft)
        self._judge()

    def save(self) -> None:
        with self._workspace.guard():
            self._checks.set_text(self._name, self.editor.toPlainText())
        self._keep_draft()
        self._judge()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._keep_draft()

    @property
    def _is_unsaved(self) -> bool:
        return self.editor.toPlainText().strip() != self._checks.text_of(self._name).strip()

    def _keep_draft(self) -> None:
        if self._name:
            with self._workspace.guard():
                draft = self.editor.toPlainText() if self._is_unsaved else None
                self._session.layers[TAG].rulebook.keep_draft(f"checks {self._name}", draft)

    def _judge(self) -> None:
        name, text = self._name or OWN, self.editor.toPlainText()
        try:
            slips: Sequence[tuple[int, str]] = parse_set(name, text, self._session.tagset).warnings
            is_sound = True
        except InputError as error:
            slips, is_sound = [(error.line or 1, f"{error.cause} {error.remedy}")], False
        message = tr("Not in force yet: save to apply these changes.") if self._is_unsaved else ""
        if slips:
            message = tr("Line {line}: {message}", line=slips[0][0], message=slips[0][1])
        self.status.setText(message)
        colour = colours().doubt if is_sound else colours().error
        self.editor.mark_lines([line for line, _ in slips], colour)
        self.save_button.setEnabled(is_sound and self._is_unsaved)
        self.restore_button.setVisible(name in SHIPPED and text != SHIPPED[name].text())

    def _restore(self) -> None:
        self.editor.replace_text(SHIPPED[self._name].text())

    def _add_from_file(self) -> None:
        if name := QFileDialog.getOpenFileName(self, tr("Add from a file…"))[0]:
            with refusals_to(self.status.setText):
                text = f"{self.editor.toPlainText().rstrip()}\n{read_rule_file(Path(name))}"
                self.editor.replace_text(text.lstrip("\n"))

    def _save_to_file(self) -> None:
        proposal = f"{self._name}.checks"
        if name := QFileDialog.getSaveFileName(self, tr("Save to a file…"), proposal)[0]:
            try:
                with atomic_write(Path(name)) as stream:
                    stream.write(self.editor.toPlainText().encode())
                self.status.setText(tr("Saved {path}.", path=name))
            except (AnnotatorError, OSError) as error:
                self.status.setText(str(error))
