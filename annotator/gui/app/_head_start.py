"""Offering the pretrained encoder and something to learn from, then getting and using them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Protocol

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress
from annotator.corpus._model import Document
from annotator.formats._options import ReadOptions
from annotator.formats._public_corpora import PublicCorpus, fetch, public_corpus
from annotator.formats._reading import read_documents, telling
from annotator.gui._preferences import UserPreferences
from annotator.gui._workspace import Workspace
from annotator.gui.dialogs._head_start_dialog import HeadStartDialog, encoder_terms
from annotator.gui.dialogs._tagger_choice import choose_tagger
from annotator.gui.widgets._banner import Banner
from annotator.gui.widgets._controls import row, tool_button
from annotator.gui.widgets._messages import plain_label
from annotator.gui.widgets._theme import tint
from annotator.review._events import Event
from annotator.review.jobs._jobs import Jobs
from annotator.review.learning._examples import trainable_tokens
from annotator.review.learning._training import BASE_MODEL
from annotator.store._records import Role
from annotator.taggers._registry import ENCODER_TAGGER
from annotator.taggers.encoder._finding import (
    DEFAULT_ENCODER,
    MissingEncoder,
    find,
    is_hub_name,
    require,
    settled_name,
)
from annotator.taggers.encoder._vectors import WordVectors

DOWNLOADING = "downloading the encoder"
_CORPUS = "bosque"
_DECLINED = "encoder declined"


class Window(Protocol):
    """What the offer needs of the main window."""

    preferences: UserPreferences
    banner: Banner
    jobs: Jobs

    @property
    def workspace(self) -> Workspace | None: ...

    def rebuild(self) -> None: ...


class HeadStart(QWidget):
    """The line that makes the offer in a new project. The download is the window's own job, so
    it outlasts the project that asked for it.
    """

    def __init__(self, window: Window) -> None:
        super().__init__()
        self._window = window
        self._offered_in: Workspace | None = None
        self.label = plain_label(wrap=True)
        self._awaits_corpus = self._offers_encoder = False
        self.demo = tool_button(tr("Learn from the demo"), self._start_from_demo)
        self.demo.setToolTip(
            tr(
                "Tycho Brahe tags, learned from the demo's few model-labelled texts. Nothing is "
                "downloaded, and their sentences do not enter your project."
            )
        )
        self.more = tool_button("", self.ask)
        self.decline = tool_button(tr("No, thanks"), self._decline)
        row((self.label, 1), self.demo, self.more, self.decline, on=self)
        self.hide()

    def attach(self, workspace: Workspace) -> None:
        self._withdraw()
        workspace.encoder_wanted.connect(lambda options: self.ask(options, ticks_corpus=False))
        workspace.start_wanted.connect(self.offer)
        workspace.closing.connect(self._withdraw)
        workspace.follow(self, Event.STRUCTURE | Event.MODEL, self._word_offer)

    def offer(self) -> None:
        """In the open project, which is new or has nothing to learn from."""
        self._awaits_corpus = False
        self._offered_in = self._window.workspace
        self._word_offer()

    def ask(
        self, options: Mapping[str, object] | None = None, *, ticks_corpus: bool = True
    ) -> None:
        """`options` are those just chosen for the tagger; without any it keeps its last."""
        workspace = self._window.workspace
        remembered = workspace.session.trainer.options_of(ENCODER_TAGGER) if workspace else {}
        chosen = remembered if options is None else options
        name = settled_name(str(chosen.get("encoder", DEFAULT_ENCODER)))
        lacked = _lacked_by_model(workspace, name) if workspace and options is None else None
        name = lacked.name if lacked else name
        if workspace and not is_hub_name(name):
            try:
                require(name)
            except AnnotatorError as error:
                self._window.banner.warn(str(error))
                return
        corpus = _corpus_for(workspace) if workspace else None
        dialog = HeadStartDialog(self.window(), name, corpus, wants_another_revision=bool(lacked))
        dialog.corpus.setChecked(ticks_corpus and corpus is not None)

        def start() -> None:
            if workspace and corpus and dialog.corpus.isChecked():
                self._train_on(workspace, corpus, is_all=not dialog.encoder.isChecked())
            if dialog.encoder.isChecked():
                download: Callable[[Progress], object] = WordVectors(name).download
                if workspace and lacked:
                    can_retrain = workspace.session.trainer.base_model is None
                    download = partial(_download_again, lacked, can_retrain)
                self._download(download, partial(self._use, workspace, options))
            self._word_offer()

        dialog.accepted.connect(start)
        dialog.open()

    def _download(self, download: Callable[[Progress], object], then: Callable[[], None]) -> None:
        title = tr("Pretrained encoder")
        self._window.jobs.start(
            DOWNLOADING, download, lambda _: then(), title=title, ended=self._word_offer
        )

    def _train_on(self, workspace: Workspace, corpus: PublicCorpus, *, is_all: bool) -> None:
        """The offer is out of sight meanwhile, and comes back if the download fails."""

        def await_corpus(awaits: bool) -> None:
            self._awaits_corpus = awaits
            self._word_offer()

        def take(paths: dict[str, Path]) -> None:
            await_corpus(True)
            if is_all:
                self._withdraw()
            read = partial(read_documents, paths["train"], ReadOptions(column="upos"))
            workspace.start_import(read, "gold", Role.TRAINING, done=lambda _: await_corpus(False))

        await_corpus(True)
        work, ended = partial(fetch, corpus), partial(await_corpus, False)
        workspace.jobs.start("import a corpus", work, take, title=corpus.title, ended=ended)

    def _start_from_demo(self) -> None:
        if workspace := self._offered_in:
            with workspace.guard():
                # `ended` comes before the model is taken up.
                later = partial(QTimer.singleShot, 0, self, self._word_offer)
                workspace.session.trainer.start_from_demo(later)
            self._word_offer()
            workspace.jumped.emit()

    def _use(self, asked_in: Workspace | None, options: Mapping[str, object] | None) -> None:
        """In the project that asked, or in one that was begun during the download."""
        workspace = self._window.workspace
        if workspace is None:
            self._window.rebuild()
        elif workspace in (asked_in, self._offered_in):
            if workspace.session.trainer.can_suggest:
                self._withdraw()
            with workspace.guard():
                workspace.session.reader.resume()
                trainer = workspace.session.trainer
                if trainer.choice[0] == ENCODER_TAGGER and options is None:
                    trainer.refit()  # which keeps a saved model in use
                else:
                    choose_tagger(self.window(), trainer, ENCODER_TAGGER, options)
        else:
            workspace.hinted.emit(tr("The encoder is ready. New projects will use it."))

    def _word_offer(self) -> None:
        workspace = self._offered_in
        if workspace is None:
            return
        window, trainer = self._window, workspace.session.trainer
        is_busy = self._awaits_corpus or workspace.jobs.is_running(BASE_MODEL)
        # Another tagger would give up the model that the project has started from.
        if is_busy or workspace.session.cursor.sentence is None or trainer.base_model is not None:
            self.hide()
            return
        demo, corpus = trainer.can_start_from_demo, _corpus_for(workspace) is not None
        is_settled = window.preferences.number(_DECLINED) or window.jobs.is_running(DOWNLOADING)
        self._offers_encoder = not (demo or corpus or is_settled or find(DEFAULT_ENCODER))
        if demo:
            text = tr(
                "The tagger has learned nothing yet. Tag a few sentences yourself or, for "
                "Portuguese, start it on the demo's Tycho Brahe tags."
            )
        elif corpus:
            text = tr(
                "The tagger has learned nothing yet. Tag a few sentences yourself or, for "
                "Portuguese, start it on a public corpus."
            )
        else:
            text = encoder_offer()
        self.label.setText(text)
        self.demo.setVisible(demo)
        self.more.setText(
            tr("Download a tagged corpus…") if corpus else tr("Download the encoder…")
        )
        self.more.setVisible(corpus or self._offers_encoder)
        self.setVisible(demo or corpus or self._offers_encoder)

    def _withdraw(self) -> None:
        self._offered_in = None
        self.hide()

    def _decline(self) -> None:
        self._withdraw()
        if self._offers_encoder:
            self._window.preferences.set(_DECLINED, 1)
        if workspace := self._window.workspace:
            workspace.hinted.emit(
                tr("You can still get the encoder from Tagger ▸ More ▸ Pretrained encoder.")
                if self._offers_encoder
                else tr("Type a tag for each word. The tagger learns as you go.")
            )
            workspace.jumped.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), tint(self.palette().highlight().color(), 0.15))


def encoder_offer() -> str:
    return tr(
        "A free add-on, the encoder, saves you up to half the corrections ({terms}).",
        terms=encoder_terms(),
    )


def import_raw(workspace: Workspace, paths: Sequence[Path], then: Callable[[], object]) -> None:
    remarks: list[str] = []

    def read(progress: Progress) -> Iterator[Document]:
        for path in paths:
            yield from telling(read_documents(path, ReadOptions(), progress), remarks.append)

    def done(_: object) -> None:
        if remarks:
            workspace.warned.emit(remarks[0] + " …" * (len(remarks) > 1))
        then()

    workspace.start_import(read, "untagged", done=done)


def _lacked_by_model(workspace: Workspace, name: str) -> WordVectors | None:
    """A saved model may name another encoder than the project last chose."""
    live = workspace.session.trainer.live
    vectors = live.tagger.vectors if live else None
    if not (live and vectors and vectors.was_missing and is_hub_name(vectors.name)):
        return None
    return vectors if live.tagger.name == ENCODER_TAGGER or vectors.name == name else None


def _download_again(vectors: WordVectors, can_retrain: bool, progress: Progress) -> None:
    """The model's own revision; if that is gone, any serves a project that trains its own."""
    try:
        vectors.download(progress)
    except MissingEncoder:
        if not can_retrain:
            raise
        WordVectors(vectors.name).download(progress)


def _corpus_for(workspace: Workspace) -> PublicCorpus | None:
    """One to train on, if the project has nothing of its own and no other tags."""
    corpus, session = public_corpus(_CORPUS), workspace.session
    fits = not session.tagset.tags or session.tagset.name == corpus.tagsets[0]
    has_material = trainable_tokens(workspace.project) or session.trainer.base_model is not None
    return corpus if fits and not has_material else None
