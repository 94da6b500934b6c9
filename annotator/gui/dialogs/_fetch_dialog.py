"""“Get a public corpus”: training data for someone who has no tagged text yet."""

from pathlib import Path

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QListWidget, QProgressBar, QWidget

from annotator._i18n import tr, translatable
from annotator.corpus._tagset import Tagset
from annotator.formats._public_corpora import PublicCorpus, fetch, public_corpora
from annotator.gui._dispatcher import Dispatcher
from annotator.gui.widgets._controls import stack, timer
from annotator.gui.widgets._forms import Dialog, action_buttons
from annotator.gui.widgets._messages import describe_failure, plain_label
from annotator.review.jobs._jobs import Job, Jobs

_PURPOSES = {
    "tags": translatable(
        "A corpus that others have tagged teaches the tagger before your first fix."
    ),
    "spellings": translatable(
        "Text that others have modernised teaches the program modern spelling before"
        " your first fix. It is imported for training only, and a layer of modern"
        " spelling is added to the project."
    ),
    "words": translatable(
        "Spellings that are in the project's word list are more likely to be"
        " suggested. This list replaces any that the project has."
    ),
}


def ask_fetch(parent: QWidget, tagset: Tagset | None = None) -> tuple[PublicCorpus, list[Path]]:
    """The chosen corpus, and its training part if it was downloaded. `tagset` is the project's."""
    dialog = FetchDialog(parent, tagset)
    dialog.exec()
    dialog.deleteLater()
    return dialog.corpus(), dialog.paths


class FetchDialog(Dialog):
    def __init__(self, parent: QWidget | None, tagset: Tagset | None = None) -> None:
        super().__init__(parent, tr("Get a public corpus"))
        self._tagset = tagset
        self.paths: list[Path] = []
        self._corpora = list(public_corpora().values())
        # A download that waits on the network outlives the dialog that cancelled it.
        self._jobs = Jobs(Dispatcher(QCoreApplication.instance() or self).post)
        self._job: Job | None = None
        self.list = QListWidget()
        self.list.setAccessibleName(tr("Public corpora"))
        self.list.addItems([tr(corpus.title) for corpus in self._corpora])
        self.list.setMaximumHeight(self.list.sizeHintForRow(0) * (len(self._corpora) + 1))
        self.about, self.status = plain_label(wrap=True), plain_label(wrap=True)
        self.bar = QProgressBar(maximum=1000)
        self.bar.setAccessibleName(tr("Download progress"))
        self.bar.hide()
        buttons, self.get_button = action_buttons(self, tr("&Download and import"))
        self.purpose = plain_label(wrap=True)
        top = self.list, self.purpose, self.about
        stack(*top, None, self.bar, self.status, buttons, on=self)
        self._timer = timer(self, 100, self._show_progress, repeating=True)
        self.list.currentRowChanged.connect(self._describe)
        self.list.itemDoubleClicked.connect(self.accept)
        self.list.setCurrentRow(0)
        self.resize(600, 400)

    def corpus(self) -> PublicCorpus:
        return self._corpora[self.list.currentRow()]

    def _describe(self) -> None:
        corpus = self.corpus()
        lines = [
            corpus.description,
            "",
            tr("Credit: {credit}", credit=corpus.credit),
            tr("Licence: {licence}. Give this credit when you use it.", licence=tr(corpus.licence)),
            tr("From github.com/{repository}", repository=corpus.repository),
        ]
        own = self._tagset
        if own and own.tags and corpus.kind == "tags" and own.name not in corpus.tagsets:
            mismatch = tr(
                "Its tags are not those of this project ({tagset}): convert them on import, or "
                "start a new project.",
                tagset=own.title or own.name,
            )
            lines += ["", mismatch]
        self.about.setText("\n".join(lines))
        self.purpose.setText(tr(_PURPOSES[corpus.kind]))
        is_list = corpus.kind == "words"
        self.get_button.setText(tr("&Download and use") if is_list else tr("&Download and import"))
        cached = all(corpus.cached_path(part).exists() for part in corpus.files)
        self.status.setText(tr("Already downloaded.") if cached else "")

    def accept(self) -> None:
        if self._job is None:
            corpus = self.corpus()
            self._set_busy(True)
            self._job = self._jobs.start(
                "fetch", lambda progress: fetch(corpus, progress), self._got, failed=self._failed
            )

    def _set_busy(self, busy: bool) -> None:
        self.list.setEnabled(not busy)
        self.get_button.setEnabled(not busy)
        self.bar.setVisible(busy)
        self._timer.start() if busy else self._timer.stop()

    def _show_progress(self) -> None:
        if self._job:
            self.bar.setValue(round(1000 * self._job.share))
            self.status.setText(self._job.activity)

    def _got(self, paths: dict[str, Path]) -> None:
        self.paths = self.corpus().to_use(paths)
        super().accept()

    def _failed(self, error: Exception) -> None:
        self._job = None
        self._set_busy(False)
        self.status.setText(describe_failure(error))
        self.list.setFocus()

    def done(self, result: int) -> None:
        self._job = None
        self._jobs.cancel("fetch")
        self._timer.stop()
        super().done(result)
