"""The editor of contraction rules, with a line to try them on."""

from dataclasses import astuple

from PySide6.QtCore import QSignalBlocker, SignalInstance
from PySide6.QtWidgets import QFormLayout, QLineEdit, QTableWidgetItem, QTabWidget, QWidget

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.corpus._contractions import Contractions, Rule, shipped_contractions
from annotator.formats.text._user_contractions import save_user_contractions, user_contractions
from annotator.gui.widgets._controls import Grid, button, cell_text, row, stack
from annotator.gui.widgets._forms import Dialog, action_buttons, name_fields
from annotator.gui.widgets._messages import plain_label, refusals_to


class _RuleGrid(Grid):
    def __init__(self, name: str, headings: list[str]) -> None:
        super().__init__(name, headings)
        self.horizontalHeader().setStretchLastSection(True)

    def fill(self, rows: list[tuple[object, ...]]) -> None:
        with QSignalBlocker(self):
            self.setRowCount(len(rows))
            for line, values in enumerate(rows):
                for column, value in enumerate(values):
                    self.setItem(line, column, QTableWidgetItem(str(value)))
        for column in range(self.columnCount() - 1):
            self.resizeColumnToContents(column)

    def rows(self) -> list[list[str]]:
        """Those that are not empty."""
        columns = range(self.columnCount())
        rows = ([cell_text(self, r, c).strip() for c in columns] for r in range(self.rowCount()))
        return list(filter(any, rows))


class ContractionRulesDialog(Dialog):
    def __init__(self, parent: QWidget | None, until: SignalInstance | None = None) -> None:
        super().__init__(parent, tr("Contraction rules"), until)
        headings = [tr("Priority"), tr("Whole"), tr("Parts"), tr("Tags of the parts")]
        self.rules = _RuleGrid(tr("Rules"), [*headings, tr("In raw text"), tr("Only before")])
        self.words = _RuleGrid(tr("Word patterns"), [tr("Name"), tr("Regular expression")])
        self.tags = _RuleGrid(tr("Tag classes"), [tr("Name"), tr("Tags")])
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName(tr("Contraction rules"))
        for grid in (self.rules, self.words, self.tags):
            self.tabs.addTab(grid, grid.accessibleName())
            grid.itemChanged.connect(self._try)
        self.trial, self.outcome = QLineEdit("da/P+D-F dir-lhe-ei/VB-R!CL"), plain_label(wrap=True)
        self.trial.textChanged.connect(self._try)
        editing = row(
            button(tr("&Add a row"), self._add),
            button(tr("&Remove the row"), self._remove),
            button(tr("Restore the s&hipped rules"), lambda: self._load(shipped_contractions())),
            None,
        )
        form = QFormLayout()
        form.addRow(tr("&Try on"), self.trial)
        form.addRow(tr("Gives"), self.outcome)
        name_fields(form)
        explanation = tr(
            "A rule both splits and rejoins, and higher priorities go first. A name in"
            " braces is a word pattern. Under “In raw text”, write split or clitics if"
            " the rule is safe to apply to untagged text. These rules apply in all your"
            " projects."
        )
        buttons, self.save_button = action_buttons(self, tr("&Save"))
        stack(plain_label(explanation, wrap=True), (self.tabs, 1), editing, form, buttons, on=self)
        self.resize(940, 600)
        try:
            self._load(user_contractions())
        except AnnotatorError as error:
            self._load(shipped_contractions())
            self.outcome.setText(str(error))

    def _load(self, contractions: Contractions) -> None:
        self.rules.fill([astuple(rule) for rule in contractions.rules])
        self.words.fill(list(contractions.words.items()))
        self.tags.fill(list(contractions.tags.items()))
        self._try()

    def _grid(self) -> _RuleGrid:
        return (self.rules, self.words, self.tags)[self.tabs.currentIndex()]

    def _add(self) -> None:
        grid = self._grid()
        line = max(0, grid.currentRow())
        grid.insertRow(line)
        grid.setCurrentCell(line, 0)
        grid.setFocus()

    def _remove(self) -> None:
        self._grid().removeRow(self._grid().currentRow())
        self._try()

    def contractions(self) -> Contractions:
        rules = []
        for priority, *rest in self.rules.rows():
            try:
                rules.append(Rule(int(priority or 0), *rest))
            except ValueError:
                raise AnnotatorError(
                    tr("The priority “{value}” is not a whole number.", value=priority)
                ) from None
        words, tags = ({row[0]: row[1] for row in grid.rows()} for grid in (self.words, self.tags))
        return Contractions(rules, words, tags)

    def _try(self) -> None:
        try:
            rules = self.contractions()
        except AnnotatorError as error:
            self.outcome.setText(str(error))
            self.save_button.setEnabled(False)
            return
        self.save_button.setEnabled(True)
        tokens = [token.partition("/") for token in self.trial.text().split()]
        words, tags = [token[0] for token in tokens], [token[2] or None for token in tokens]
        for start, stop, parts, own in reversed(
            rules.splits(words, tags) or rules.joins(words, tags)
        ):
            words[start:stop], tags[start:stop] = parts, own
        shown = (f"{word}/{tag}" if tag else word for word, tag in zip(words, tags, strict=True))
        self.outcome.setText("  ".join(shown))

    def accept(self) -> None:
        with refusals_to(self.outcome.setText):
            save_user_contractions(self.contractions())
            super().accept()
