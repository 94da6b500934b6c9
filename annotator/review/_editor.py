"""The one way that an edit is made: built, checked, stored in one transaction, and undoable.

What follows from it is not done here. The store announces every write, and the session listens.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.review._cursor import Cursor
from annotator.review.jobs._jobs import Jobs
from annotator.review.operations._decisions import set_note
from annotator.review.operations._operation import LARGE_EDIT, Context, Operation
from annotator.store._database import Conflict, StoreError
from annotator.store._history import Step
from annotator.store._project import Project
from annotator.store._records import Change, DocumentChange, Edit, StoredSentence

BULK_EDIT = "bulk edit"


class _NoteDraft(NamedTuple):
    sentence: StoredSentence
    token: int
    text: str


class Editor:
    """A small edit is on disk when its method returns, or it raises and nothing has changed."""

    def __init__(
        self,
        project: Project,
        jobs: Jobs,
        cursor: Cursor,
        author: str,
        require_tags: Callable[[Collection[str], str], None],
        layers_on_screen: Callable[[], Mapping[str, StoredSentence]],
    ) -> None:
        self.author = author
        self._project = project
        self._jobs = jobs
        self._cursor = cursor
        self._require_tags = require_tags
        self._layers_on_screen = layers_on_screen
        self._draft: _NoteDraft | None = None

    @property
    def busy(self) -> bool:
        """Whether a large edit is under way; no other may be made until it ends."""
        return self._jobs.is_running(BULK_EDIT)

    def perform(self, operation: Operation, done: Callable[[], object] | None = None) -> None:
        self.save_note()
        self._perform(operation, done)

    def draft_note(self, text: str) -> None:
        """A note that is being typed. It is stored before any edit can move its token."""
        if self._draft and (self._draft.sentence.id, self._draft.token) != self._cursor.place:
            self.save_note()
        self._draft = _NoteDraft(self._cursor.require(), self._cursor.token, text)

    def save_note(self) -> None:
        self._refuse_if_busy()
        draft, self._draft = self._draft, None
        try:
            if draft is not None:
                self._perform(set_note(*draft), None)
        except StoreError:
            self._draft = draft  # to be tried again once there is room on the disk
            raise

    @property
    def has_draft(self) -> bool:
        return self._draft is not None

    def unsaved_note(self) -> Operation | None:
        return set_note(*self._draft) if self._draft else None

    def undo(self) -> Step | None:
        self.save_note()
        return self._retrace(self._project.history.next_undo(), self._project.history.undo)

    def redo(self) -> Step | None:
        self.save_note()
        return self._retrace(self._project.history.next_redo(), self._project.history.redo)

    def _perform(self, operation: Operation, done: Callable[[], object] | None) -> None:
        self._require_tags(operation.tags, operation.layer)
        layers = self._layers_on_screen()
        context = Context(self._project, self.author, self._cursor.sentence, silent, layers)

        def finish(edit: Edit) -> None:
            if operation.then and context.on_screen and context.on_screen.id in edit.outcomes():
                self._cursor.go_to(operation.then(edit.changes))
            if done:
                done()

        self._run(
            lambda progress: self._store(operation, replace(context, progress=progress)),
            finish,
            operation.title,
        )

    def _store(self, operation: Operation, context: Context) -> Edit:
        made, history = operation.changes(context), self._project.history
        context.progress(1, "")  # the last chance to cancel
        edit = Edit(
            operation.kind,
            context.author,
            [change for change in made if isinstance(change, Change)],
            [change for change in made if isinstance(change, DocumentChange)],
            operation.place,
        )
        try:
            return history.apply(edit) if made else edit
        except Conflict:
            return history.apply(history.rebase(edit))

    def _retrace(self, step: Step | None, take: Callable[[Step, str], Edit]) -> Step | None:
        if step is None:
            return None
        moves, is_large = self._cursor.moves, step.size > LARGE_EDIT

        def work(progress: Progress) -> Edit:
            try:
                return take(step, self.author)
            except Conflict:
                self._project.history.pass_over(step)
                message = tr("Somebody has changed those words since, so that step was skipped.")
                raise AnnotatorError(message) from None

        def show(edit: Edit) -> None:
            if not is_large or self._cursor.moves == moves:
                own = self._project.own_part(edit)
                if edit.place and edit.changes and not own.changes:  # in other layers alone
                    self._cursor.go_to(edit.place)
                self._cursor.revisit(own)

        self._run(work, show, tr("Retagging") if is_large else "")
        return step

    def _run(
        self, work: Callable[[Progress], Edit], finish: Callable[[Edit], object], title: str
    ) -> None:
        if title:
            self._jobs.start(BULK_EDIT, work, finish, title=title, irrevocable=True)
            return
        try:
            edit = work(silent)
        except Conflict:
            self._cursor.reload()
            raise
        finish(edit)

    def _refuse_if_busy(self) -> None:
        if self.busy:
            raise AnnotatorError(tr("A large change is still being stored. Try again in a moment."))
