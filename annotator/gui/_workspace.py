"""An open project as the widgets see it: the session, with its news as Qt signals."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import ParamSpec

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from annotator._errors import AnnotatorError
from annotator._i18n import tr, tr_count
from annotator._progress import Progress
from annotator.corpus._layers import NORM
from annotator.corpus._model import Document
from annotator.corpus._tagset import Tagset
from annotator.gui._dispatcher import Dispatcher
from annotator.gui._paint_first import PaintFirst
from annotator.gui.widgets._controls import timer
from annotator.gui.widgets._messages import confirm, describe_failure
from annotator.gui.widgets._saving import save_next_in
from annotator.review._editor import BULK_EDIT
from annotator.review._events import Event, Notice
from annotator.review._navigation import Navigator
from annotator.review._session import Session, TagNotInSet
from annotator.review.attention._queue import QueueFilter
from annotator.review.jobs._jobs import Job, Jobs
from annotator.review.learning._warming import prepare_spelling
from annotator.review.team._colleagues import Colleagues
from annotator.review.transfer._importing import ImportReport, Standing, import_documents
from annotator.review.transfer._taking_up import take_up
from annotator.store._database import Disconnected, NotAtHand, ProjectReplaced, StoreError
from annotator.store._project import Project
from annotator.store._records import Place, Role

_HOUSEKEEPING_MS = 500
_IDLE_TICKS = 6
_TIDY_TICKS, _MOST_TICKS_UNTIDY = 3, 60  # after the last edit; and in any case
_SENDING_SECONDS = 0.3
_FIRST_BACKUP_MS = 60_000
_BACKUP_MS = 20 * 60_000
_MOST_PROBLEMS = 4
Given = ParamSpec("Given")


class _Follower(QObject):
    """A child of the widget that follows, so that it hears nothing once that is deleted."""

    def __init__(self, owner: QObject, events: Event, act: Callable[[], object]) -> None:
        super().__init__(owner)
        self._events, self._act = events, act

    def hear(self, notice: Notice) -> None:
        if notice.what & self._events:
            self._act()


class Workspace(QObject):
    shown = Signal(object)  # a `Notice`, at once, for the text
    changed = Signal(object)  # the same for the panels, which wait until a key is painted
    hinted = Signal(str)  # a passing remark, for the status bar
    warned = Signal(str)  # stays in view until dismissed
    jumped = Signal()  # another panel or window has pointed the review at a token
    encoder_wanted = Signal(object)  # the options chosen for the tagger that needs it, if any
    start_wanted = Signal()  # the tagger has nothing to learn from
    rule_wanted = Signal(str, str)  # a rule to draft, and its layer
    closing = Signal()
    replaced = Signal(object)  # a `ProjectReplaced`; nothing more can be stored

    def __init__(self, project: Project, author: str = "", parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = project
        save_next_in(project.folder)
        dispatcher = Dispatcher(self)
        self.jobs = Jobs(
            lambda report: dispatcher.post(partial(self.paint_first.take_report, report))
        )
        self.jobs.on_error = self._job_failed
        self.jobs.is_cut_off = lambda: project.database.trouble
        project.go_live()
        self.session = Session(project, self.jobs, author)
        self.paint_first: PaintFirst = PaintFirst(self.session, self._tell_panels, self)
        self.session.listeners.append(self._relay)
        self.navigator = Navigator(self.session)
        self._colleagues = Colleagues(self.session)
        self._imports = itertools.count()
        self._ticks = self._quiet_ticks = 0
        self._has_edited = False
        self.actions = 0  # rises with each edit and each key in the text
        self._housekeeping = timer(self, _HOUSEKEEPING_MS, self._keep_house, repeating=True)
        self._backups = timer(self, _FIRST_BACKUP_MS, self._back_up_if_changed, repeating=True)

    def start(self) -> None:
        self.session.start()
        self._housekeeping.start()
        if not self.project.is_on_server:
            self._backups.start()

    def close(self) -> None:
        self.closing.emit()
        self.paint_first.stop()
        self._housekeeping.stop()
        self._backups.stop()
        self.session.close()
        with self.guard():
            self.project.close()

    def unfinished_work(self) -> str:
        """The title of a job whose outcome the linguist would miss if the project closed now."""
        precious = (BULK_EDIT, "import", "export")
        return next((job.title for job in self.jobs.running() if job.key.startswith(precious)), "")

    def unsent_edits(self) -> int:
        """Those that a server still lacks, after the moment that an edit usually takes."""
        with self.guard():
            self.session.editor.save_note()
        self.project.database.wait_for_sending(_SENDING_SECONDS)
        return self.project.history.unsent

    def jump_to(self, place: Place, layer: str = "") -> None:
        with self.guard():
            if self.session.cursor.go_to(place):
                self.session.layers.take_in_hand(layer or self.session.layers.in_hand)
                self.jumped.emit()
            else:
                self.hinted.emit(tr("That sentence is no longer in the project."))

    def work_on(self, queue: QueueFilter | None, start: Place | None = None) -> None:
        """Send the keyboard to the text, and the review down a queue."""
        self.jumped.emit()
        self.navigator.work_on(queue, start)

    def follow(
        self, owner: QObject, events: Event, act: Callable[[], object], *, now: bool = False
    ) -> None:
        """Call `act` after any of the events for as long as `owner` lives, and `now` if asked."""
        self.changed.connect(_Follower(owner, events, act).hear)
        if now:
            act()

    def left_alone(self) -> Callable[[], bool]:
        """For slow work that ends by moving the cursor: whether nothing is begun meanwhile."""
        cursor, before = self.session.cursor, (self.session.cursor.moves, self.actions)
        focus = QApplication.focusWidget()

        def still() -> bool:
            now = QApplication.focusWidget()
            is_typing = now is not focus and isinstance(now, QLineEdit)
            has_dialog = QApplication.activeModalWidget() or QApplication.activePopupWidget()
            return (cursor.moves, self.actions) == before and not (is_typing or has_dialog)

        return still

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Show a refusal instead of raising it; a failure to save stays in view."""
        try:
            yield
        except AnnotatorError as error:
            stays = isinstance(error, StoreError) and not isinstance(error, NotAtHand)
            self._relay(Notice(Event.WARNING if stays else Event.REMARK, message=str(error)))

    def guarded(
        self, act: Callable[Given, object], *arguments: Given.args, **named: Given.kwargs
    ) -> Callable[[], None]:
        """For a button or a menu: the call, to be made later under `guard`."""

        def call() -> None:
            with self.guard():
                act(*arguments, **named)

        return call

    def with_new_tags(self, edit: Callable[[], object], parent: QWidget) -> bool:
        """Make an edit, asking before a tag that it needs is added. False if it was not made."""
        with self.guard():
            while True:
                try:
                    edit()
                    return True
                except TagNotInSet as stranger:
                    question = tr("'{tag}' is not in the tagset. Add it?", tag=stranger.tag)
                    # Outside a published tagset it is likelier a typo, and Enter is a habit.
                    growing = self.session.layers[stranger.layer].tagset.name == "derived"
                    # Other work runs meanwhile.
                    with self.project.database.at_hand(False), self.paint_first.putting_off(False):
                        if not confirm(parent, question, tr("&Add the tag"), by_default=growing):
                            break
                    self.session.add_tags([stranger.tag], stranger.layer)
        return False

    def start_import(
        self,
        read: Callable[[Progress], Iterable[Document]],
        standing: Standing,
        role: Role | None = None,
        tagset: Tagset | None = None,
        done: Callable[[ImportReport], object] | None = None,
        layers: Sequence[str] = (),
    ) -> None:
        """Import in the background, then go to any new text to review, unless work has begun."""
        was_empty, left_alone = self.session.cursor.sentence is None, self.left_alone()

        def finish(report: ImportReport) -> None:
            current = self.session.cursor.sentence
            reviewing = current and self.project.documents[current.document_id].role is Role.REVIEW
            fresh = [document for document in report.documents if document.role is Role.REVIEW]
            # Never away from a review in progress: the next keystroke is meant for that.
            if fresh and not (was_empty or reviewing or self._has_edited) and left_alone():
                self.session.cursor.open_document(fresh[0].id, self.session.layers.reviewed)
            tokens = sum(document.tokens for document in report.documents)
            said = [tr_count(tokens, "Imported {count} token.", "Imported {count} tokens.")]
            self.hinted.emit(" ".join(said + [each.summary() for each in report.sheets]))
            if problems := [warning for each in report.sheets for warning in each.warnings()]:
                self.warned.emit(
                    " ".join(problems[:_MOST_PROBLEMS]) + " …" * (len(problems) > _MOST_PROBLEMS)
                )
            if done:
                done(report)

        def work(progress: Progress) -> ImportReport:
            if NORM in layers:
                prepare_spelling(progress)
            documents = read(progress)
            return import_documents(self.project, documents, standing, role, tagset, layers=layers)

        key = f"import {next(self._imports)}"
        self.jobs.start(key, work, finish, title=tr("Importing"), irrevocable=True)

    def take_up(self, layers: Sequence[str], done: Callable[[], object]) -> None:
        def work(progress: Progress) -> None:
            if NORM in layers:
                prepare_spelling(progress)
            take_up(self.project, layers, progress)

        title = tr("Adding the layers")
        self.jobs.start("import of layers", work, lambda _: done(), title=title, irrevocable=True)

    def back_up(self, done: Callable[[object], object] | None = None) -> None:
        def work(progress: Progress) -> None:
            revision = self.project.revision
            self.project.database.back_up(progress)
            self.project.settings.backed_up = revision

        self.jobs.start("backup", work, done, title=tr("Backing up"))

    def _back_up_if_changed(self) -> None:
        self._backups.setInterval(_BACKUP_MS)
        if self.project.settings.backed_up != self.project.revision:
            self.back_up()

    def _relay(self, notice: Notice) -> None:
        if notice.what & Event.EDITED:
            self._quiet_ticks, self._has_edited = 0, True
            self.actions += 1
        if not notice.message:
            self.shown.emit(notice)
        self.paint_first.tell_panels(notice)

    def _tell_panels(self, notice: Notice) -> None:
        if notice.message:
            (self.warned if notice.what & Event.WARNING else self.hinted).emit(notice.message)
        else:
            self.changed.emit(notice)

    def _keep_house(self) -> None:
        self._ticks += 1
        self._quiet_ticks += 1
        with self.guard():
            try:
                self.project.database.check()
            except ProjectReplaced as error:
                self._housekeeping.stop()
                self.replaced.emit(error)
                return
            if self.project.database.trouble:
                return
            self.session.remember_place()
            if self._quiet_ticks == _TIDY_TICKS or self._ticks % _MOST_TICKS_UNTIDY == 1:
                tidy = self.project.database.tidy  # if it fails, the next edit will say why
                self.jobs.start("tidying", lambda progress: tidy(), failed=lambda error: None)
            self.session.trainer.refit_if_due(idle=self._quiet_ticks >= _IDLE_TICKS)

    def _job_failed(self, job: Job, error: Exception) -> None:
        if job.title or not isinstance(error, Disconnected):  # the banner says that already
            self.warned.emit(describe_failure(error, job.title))
