"""Choosing the list of modern words that guides the suggested spellings."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialogButtonBox, QFileDialog, QWidget

from annotator._i18n import tr, tr_count
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import button, row, stack
from annotator.gui.widgets._forms import Dialog, fit
from annotator.gui.widgets._messages import describe_failure, plain_label
from annotator.review.layers._word_list import use_word_list
from annotator.store._lexicon import WordListStore


class WordListDialog(Dialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent, tr("Modern word list"), workspace.closing)
        self._workspace, self._is_open = workspace, True
        about = tr(
            "A suggested spelling is likelier if it is in this list: a text file with a word on "
            "each line. File ▸ More ▸ Get a public corpus has one for Portuguese."
        )
        self.state = plain_label(wrap=True)
        self.remove = button(tr("&Remove the list"), partial(self.use, None))
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        buttons = row(button(tr("&Choose a file…"), self._ask), self.remove, close)
        stack(plain_label(about, wrap=True), self.state, buttons, on=self)
        self._show()
        fit(self, 480)

    def _show(self) -> None:
        record = WordListStore(self._workspace.project).record()
        self.remove.setEnabled(record is not None)
        if record is None:
            self.state.setText(tr("The project has no word list."))
        else:
            name, count = ", ".join(record.options["files"]), record.options["entries"]
            self.state.setText(
                tr_count(
                    count,
                    "In use: {name}, with {count} word.",
                    "In use: {name}, with {count} words.",
                    name=name,
                )
            )

    def _ask(self) -> None:
        if name := QFileDialog.getOpenFileName(self, tr("Modern word list"))[0]:
            self.use(Path(name))

    def use(self, path: Path | None) -> None:
        workspace = self._workspace

        def done(_: None) -> None:
            workspace.session.trainer.refit()
            if self._is_open:
                self._show()

        def failed(error: Exception) -> None:
            say = self.state.setText if self._is_open else workspace.warned.emit
            say(describe_failure(error))

        workspace.jobs.start(
            "import word list",
            lambda progress: use_word_list(workspace.project, path),
            done,
            failed=failed,
            title=tr("Reading the word list"),
            irrevocable=True,
        )

    def done(self, result: int) -> None:
        self._is_open = False
        super().done(result)
