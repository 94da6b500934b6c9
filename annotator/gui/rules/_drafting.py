"""Writing a set of rules: the editor, its errors, and a preview on the project's text."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QHideEvent, QKeySequence
from PySide6.QtWidgets import QFileDialog, QGridLayout, QMenu, QPushButton, QSplitter, QWidget

from annotator._errors import AnnotatorError, InputError
from annotator._files import atomic_write
from annotator._i18n import number, tr, tr_count, translatable
from annotator.corpus._layers import TAG
from annotator.gui._workspace import Workspace
from annotator.gui.rules._editor import RuleEditor
from annotator.gui.rules._effects import Examples, count_column
from annotator.gui.rules._page import RulesPage
from annotator.gui.widgets._controls import FLUSH, button, panel, row, stack, timer
from annotator.gui.widgets._messages import plain_label, refusals_to, section_title, set_ink
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.gui.widgets._theme import colours
from annotator.review._events import Event
from annotator.review.layers._names import title_of
from annotator.review.workbench._rules import preview_rules
from annotator.rules._files import read_rule_file
from annotator.rules._language import RuleSet, parse_rules
from annotator.rules._preview import Effect, Preview

_TYPING_MS = 500
_CRIB = [
    ("word/TAG  /TAG  @class", translatable("a token, by its word, its tag or both")),
    ("{me te}  me|te  *mente  d?", translatable("any of these; * is any letters, ? is one")),
    ("before X   not after X Y", translatable("what comes next, or came just before")),
    ("after X within 8 until Y", translatable("up to 8 tokens back, stopping at Y")),
    ("first last capitalised except X", translatable("more conditions on the token")),
]


def followed_by(text: str, more: str) -> str:
    return f"{text.rstrip()}\n{more}".lstrip("\n").rstrip("\n") + "\n"


class Drafting(RulesPage):
    """`stored` reads the rules in force and `store` replaces them. Text that is not yet saved is
    kept in the project as a draft, so closing the window loses nothing."""

    follows = RulesPage.follows | Event.MODEL

    def __init__(
        self,
        workspace: Workspace,
        key: str,
        title: str,
        stored: Callable[[], str],
        store: Callable[[str], object],
        on_basic_tags: bool = False,
        layer: str = TAG,
    ) -> None:
        super().__init__(workspace, layer)
        self._key, self._title, self._on_basic_tags = key, title, on_basic_tags
        self._stored, self._store = stored, store
        self._in_force = stored()
        self._error_line: int | None = None
        self.editor = RuleEditor(title)
        draft = self.rulebook.draft(key)
        self.editor.setPlainText(self._in_force if draft is None else draft)
        self.status = plain_label(wrap=True)
        self.summary = plain_label(wrap=True, quiet=True)
        self.save_button = button(tr("Save and apply"), self.save)
        self.save_button.setShortcut(QKeySequence.StandardKey.Save)
        self.revert_button = button(tr("Revert"), lambda: self.editor.replace_text(self._in_force))
        self.more = QMenu(self)
        self.more.addAction(tr("Add rules from a file…"), self._ask_import)
        self.more.addAction(tr("Save to a file…"), self._ask_export)
        self.examples = Examples(workspace, layer)
        self.effects: RecordTable[Effect] = RecordTable(
            tr("Preview"),
            [
                Column(tr("Rule"), lambda each: each.rule, stretch=True),
                *(
                    count_column(outcome, lambda each: each)
                    for outcome in ("fixed", "broke", "wrong", "unverified")
                ),
            ],
            identity=lambda each: each.rule,
        )
        self.effects.chosen.connect(self.examples.show_effect)
        self.effects.clicked.connect(lambda: self.examples.show_effect(self.effects.current()))
        self.effects.opened.connect(lambda each: self.editor.go_to_line(each.line))
        self._typing = timer(self, _TYPING_MS, self.refresh)
        self._text = self.editor.toPlainText()
        self.editor.textChanged.connect(self._typed)
        self._lay_out()

    def _lay_out(self) -> None:
        crib = QGridLayout()
        crib.setVerticalSpacing(1)
        crib.setColumnStretch(1, 1)
        for line, (syntax, meaning) in enumerate(_CRIB):
            sample = plain_label(syntax, quiet=True)
            sample.setFont(self.editor.font())
            crib.addWidget(sample, line, 0, Qt.AlignmentFlag.AlignTop)
            crib.addWidget(plain_label(tr(meaning), wrap=True, quiet=True), line, 1)
        self._classes = plain_label(wrap=True, quiet=True)
        more = QPushButton(tr("More"))
        more.setMenu(self.more)
        writing = panel(
            (self.editor, 1),
            self.status,
            row(self.save_button, self.revert_button, None, more),
            crib,
            self._classes,
        )
        previewing, title = QWidget(), section_title(tr("Preview"))
        self.beside = stack(
            title, (self.effects, 3), self.summary, (self.examples, 3), on=previewing
        )
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(writing)
        splitter.addWidget(previewing)
        splitter.setSizes([520, 640])
        stack(splitter, on=self, margins=FLUSH)

    @property
    def is_unsaved(self) -> bool:
        return self.editor.toPlainText().strip() != self._in_force.strip()

    def _typed(self) -> None:
        if self._text != self.editor.toPlainText():  # colouring counts as a change too
            self._text = self.editor.toPlainText()
            self.save_button.setEnabled(self.is_unsaved)
            self._typing.start()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._typing.stop()
        self._keep_draft()

    def _keep_draft(self) -> None:
        with self.workspace.guard():
            draft = self.editor.toPlainText() if self.is_unsaved else None
            self.rulebook.keep_draft(self._key, draft)

    def _say(self, message: str, colour: QColor, lines: list[int]) -> None:
        set_ink(self.status, colour)
        self.status.setText(message)
        self.editor.mark_lines(lines, colour)

    def _refuse(self, message: str) -> None:
        self._say(message, colours().error, [])

    def _check(self) -> RuleSet | None:
        try:
            rules = parse_rules(self.editor.toPlainText(), self.layer.tagset)
        except InputError as error:
            self._error_line = error.line or 1
            message = f"{error.cause} {error.remedy}".strip()
            self._say(_at_line(self._error_line, message), colours().error, [self._error_line])
            return None
        if rules.warnings:
            lines = [warning.line for warning in rules.warnings]
            self._say(_at_line(*rules.warnings[0]), colours().doubt, lines)
        elif self.is_unsaved:
            self._say(tr("Not in force yet: save to apply these changes."), colours().doubt, [])
        else:
            self._say(tr("Saved. Rules never change a verified tag."), colours().quiet, [])
        return rules

    def refresh(self) -> None:
        if (stored := self._stored()) != self._in_force:
            if not self.is_unsaved:
                self.editor.setPlainText(stored)
            self._in_force = stored
        self._typing.stop()
        self._keep_draft()
        classes = " ".join(f"@{name}" for name in self.layer.tagset.classes)
        if self.layer.name != TAG:
            classes += " " + tr(
                "Here, / and -> stand before a value of the layer {layer}, not before a tag.",
                layer=title_of(self.layer.name),
            )
        self._classes.setText(classes.strip())
        self.save_button.setEnabled(self.is_unsaved)
        self.revert_button.setEnabled(self.is_unsaved)
        rules = self._check()
        if not rules:
            self.run("rules", lambda progress: None)  # outdates the last one
            self.show_nothing(
                tr("Mend the marked line to see the preview.")
                if rules is None
                else tr("Write a rule to see what it would fix and break in your verified text.")
            )
            return
        self.summary.setText(tr("Trying the rules…"))
        self.compute(
            tr("Trying the rules"),
            preview_rules,
            self.editor.toPlainText(),
            self._on_basic_tags,
            done=self._show,
        )

    def show_nothing(self, reason: str) -> None:
        self.effects.show_records([], reason)
        self.summary.clear()

    def _show(self, preview: Preview) -> None:
        self.effects.show_records(preview.effects, "")
        self.summary.setText(
            tr_count(
                preview.verified_tokens,
                "Together, in {count} verified token: {fixed} fixed, {broke} broken.",
                "Together, in {count} verified tokens: {fixed} fixed, {broke} broken.",
                fixed=number(preview.fixed),
                broke=number(preview.broke),
            )
        )

    def save(self) -> None:
        if self._check() is None:
            self.editor.go_to_line(self._error_line or 1)
        else:
            self._put_in_force(self.editor.toPlainText())

    def draft_rule(self, rule: str) -> None:
        """Write it below the others, to be previewed before it is saved."""
        text = self.editor.toPlainText()
        if rule not in text.splitlines():
            self.editor.replace_text(followed_by(text, rule))
        self.editor.go_to_line(self.editor.toPlainText().splitlines().index(rule) + 1)
        self.refresh()

    def add_rule(self, rule: str) -> bool:
        """Put one more rule in force, leaving any unsaved changes unsaved."""
        draft = followed_by(self.editor.toPlainText(), rule)
        return self._put_in_force(followed_by(self._in_force, rule), draft)

    def _put_in_force(self, text: str, draft: str | None = None) -> bool:
        try:
            self._store(text)
        except AnnotatorError as error:
            self._refuse(str(error))
            return False
        self._in_force = self._stored()
        if draft is not None:
            self.editor.replace_text(draft)
        self.refresh()
        return True

    def _ask_import(self) -> None:
        if name := QFileDialog.getOpenFileName(self, self._title, "", _file_filter())[0]:
            self.import_file(Path(name))

    def _ask_export(self) -> None:
        proposal = f"{self._key}.rules"
        if name := QFileDialog.getSaveFileName(self, self._title, proposal, _file_filter())[0]:
            self.export_file(Path(name))

    def import_file(self, path: Path) -> None:
        with refusals_to(self._refuse):
            self.editor.replace_text(followed_by(self.editor.toPlainText(), read_rule_file(path)))

    def export_file(self, path: Path) -> None:
        with refusals_to(self._refuse), atomic_write(path) as stream:
            stream.write(self.editor.toPlainText().encode("utf-8"))


def _at_line(line: int, message: str) -> str:
    return tr("Line {line}: {message}", line=line, message=message)


def _file_filter() -> str:
    return f"{tr('Rules')} (*.rules *.txt);;{tr('All files')} (*)"
