"""Loading a lexicon, and lists of allowed values."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QGridLayout, QWidget

from annotator._i18n import number, tr
from annotator.corpus._layers import LAYERS
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import button, row, stack
from annotator.gui.widgets._messages import plain_label
from annotator.review.checks._checkbook import Checkbook
from annotator.review.layers._names import title_of


class LexiconPanel(QWidget):
    def __init__(self, checks: Checkbook) -> None:
        super().__init__()
        self._checks = checks
        self.state = plain_label(wrap=True)
        self.load_button = button(tr("Load files…"), self._load)
        self.remove_button = button(tr("Remove"), partial(checks.load_lexicon, []))
        about = tr(
            "A lexicon has a form, a lemma and features on each line, between tabs. A file named "
            "for a tag, such as VERB.tsv, gives its entries that tag, as in PortiLexicon-UD. It "
            "helps to suggest lemmas and features, and the words that it does not bear out fail."
        )
        buttons = row(self.load_button, self.remove_button, None)
        stack(plain_label(about, wrap=True, quiet=True), self.state, buttons, None, on=self)

    def refresh(self) -> None:
        record = self._checks.lexicons.record()
        self.remove_button.setEnabled(record is not None)
        if record is None:
            self.state.setText(tr("None is loaded."))
        else:
            count, files = number(record.options["entries"]), ", ".join(record.options["files"])
            self.state.setText(tr("Entries: {count}, from {files}.", count=count, files=files))

    def _load(self) -> None:
        if names := QFileDialog.getOpenFileNames(self, tr("Load files…"))[0]:
            self._checks.load_lexicon(list(map(Path, names)))


class AllowedPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._checks = checks = workspace.navigator.checks
        self.states = {layer: plain_label() for layer in LAYERS}
        self.load_buttons = {
            layer: button(tr("Load a list…"), partial(self._load, layer)) for layer in LAYERS
        }
        self.remove_buttons = {
            layer: button(tr("Remove"), workspace.guarded(checks.set_allowed, layer, []))
            for layer in LAYERS
        }
        grid = QGridLayout()
        grid.setColumnStretch(4, 1)
        for line, layer in enumerate(LAYERS):
            cells = self.states[layer], self.load_buttons[layer], self.remove_buttons[layer]
            for column, widget in enumerate((plain_label(title_of(layer)), *cells)):
                grid.addWidget(widget, line, column)
        about = tr(
            "A list has one value on each line; features are written as Number=Plur. A word with "
            "any other value fails."
        )
        stack(plain_label(about, wrap=True, quiet=True), grid, None, on=self)

    def refresh(self) -> None:
        for layer, state in self.states.items():
            count = len(self._checks.allowed(layer))
            state.setText(tr("Values: {count}", count=number(count)) if count else tr("Any value"))
            self.remove_buttons[layer].setEnabled(bool(count))

    def _load(self, layer: str) -> None:
        if name := QFileDialog.getOpenFileName(self, tr("Load a list…"))[0]:
            self._checks.load_allowed(layer, Path(name))
