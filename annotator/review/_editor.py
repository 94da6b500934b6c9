"""The one way that an edit is made: built, checked, stored in one transaction, and undoable.

What follows from it is not done here. The store announces every write, and the session listens.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple, TypeVar

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.review._cursor import Cursor
from annotator.review.jobs._jobs import Jobs
from annotator.review.operations._decisions import set_note
from annotator.review.operations._operation import LARGE_EDIT, EditContext, Operation
from annotator.store._database import Conflict, Disconnected, NotAtHand, StoreError
from annotator.store._edits import FOR_EVERYONE, Edit, Step
from annotator.store._project import Project
from annotator.store._records import Place

BULK_EDIT = "bulk edit"

Result = TypeVar("Result")


class _NoteDraft(NamedTuple):
    place: Place
    operation: Operation


class Editor:
    """A small edit is on disk when its method returns, or it raises and nothing has changed."""

    def __init__(
        self,
        project: Project,
        jobs: Jobs,
        cursor: Cursor,
        author: str,
        require_tags: Callable[[Collection[str], str], None],
        take_in_hand: Callable[[str], None],
    ) -> None:
        self.author = author
        self._project = project
        self._jobs = jobs
        self._cursor = cursor
        self._require_tags, self._take_in_hand = require_tags, take_in_hand
        self._drafts: list[_NoteDraft] = []

    @property
    def busy(self) -> bool:
        """Whether a large edit is under way; no other may be made until it ends."""
        return self._jobs.is_running(BULK_EDIT)

    def perform(self, operation: Operation, done: Callable[[], object] | None = None) -> None:
        self.save_note()
        self._perform(operation, done)

    def draft_note(self, text: str, store: Callable[[str], Operation] | None = None) -> None:
        """A note that is being typed. It is stored before any edit can move its token."""
        sentence, token = self._cursor.here()
        place = Place(sentence.id, token)
        draft = _NoteDraft(place, store(text) if store else set_note(sentence, token, text))
        others = [each for each in self._drafts if each.place != place]
        self._drafts = [*others, draft]
        if others:
            self.save_note()

    def save_note(self) -> None:
        self._refuse_if_busy()
        while self._drafts:
            draft = self._drafts.pop(0)
            try:
                self._perform(draft.operation, None)
            except StoreError as error:
                if not isinstance(error, NotAtHand):  # which only the showing of it can meet
                    self._drafts.insert(0, draft)  # to be tried again once there is room
                raise

    @property
    def has_draft(self) -> bool:
        return bool(self._drafts)

    def unsaved_note(self) -> Operation | None:
        return self._drafts[-1].operation if self._drafts else None

    def undo(self, done: Callable[[Edit | None], object] | None = None) -> Step | None:
        """The step, if it is known at once. `done` gets its edit as that was made, or `None`."""
        history = self._project.history
        return self._retrace(history.next_undo, history.undo, done)

    def redo(self, done: Callable[[Edit | None], object] | None = None) -> Step | None:
        history = self._project.history
        return self._retrace(history.next_redo, history.redo, done)

    def _perform(self, operation: Operation, done: Callable[[], object] | None) -> None:
        self._require_tags(operation.tags, operation.layer)
        context = EditContext(self._project, self.author, self._cursor.layers, silent)
        place = self._cursor.place
        made = None if operation.title else self._made_at_once(operation, context)

        def work(progress: Progress) -> Edit:
            edit = made or operation.edit(replace(context, progress=progress))
            progress(1, "")  # the last chance to cancel
            return self._store(edit)

        def finish(edit: Edit) -> None:
            if operation.then and place and place.sentence_id in edit.outcomes():
                self._cursor.go_to(operation.then(edit.changes))
            if done:
                done()

        is_quick = made is not None and not self._project.history.waits_for_server(made)
        self._run(work, finish, "" if is_quick else operation.title or tr("Storing"))

    def _made_at_once(self, operation: Operation, context: EditContext) -> Edit | None:
        """`None` if it would have to ask the server."""
        try:
            with self._project.database.at_hand():
                return operation.edit(context)
        except NotAtHand:
            return None
        except Conflict:
            self._cursor.reload()
            raise

    def _store(self, edit: Edit) -> Edit:
        history = self._project.history
        try:
            return edit if edit.is_empty() else history.apply(edit)
        except Conflict:
            return history.apply(history.rebase(edit))

    def _retrace(
        self,
        find: Callable[[], Step | None],
        take: Callable[[Step, str], Edit],
        done: Callable[[Edit | None], object] | None,
    ) -> Step | None:
        self.save_note()
        history, moves, title, step = self._project.history, self._cursor.moves, "", None
        try:
            with self._project.database.at_hand():
                step = find()
                if step and (step.size > LARGE_EDIT or step.kind in FOR_EVERYONE):
                    title = tr("Retagging")
                elif step and history.sender:
                    history.fetch_for(step)
        except NotAtHand:
            title = tr("Storing")

        def work(progress: Progress) -> Edit | None:
            found = step or find()
            try:
                return found and take(found, self.author)
            except Conflict:
                assert found is not None
                history.pass_over(found)
                message = tr("Somebody has changed those words since that edit, so it was skipped.")
                raise AnnotatorError(message) from None

        def show(edit: Edit | None) -> None:
            if edit and (not title or self._cursor.moves == moves):
                own = self._project.own_part(edit)
                if edit.place and edit.changes and not own.changes:  # in other sets alone
                    self._cursor.go_to(edit.place)
                self._cursor.revisit(own)
                if own.kind == "fix" and own.changes and self._cursor.sentence:
                    self._take_in_hand(own.changes[0].sentence.layer)
            if done:
                done(edit.reversed() if edit and edit.action == "undo" else edit)

        self._run(work, show, title)
        return step

    def _run(
        self, work: Callable[[Progress], Result], finish: Callable[[Result], object], title: str
    ) -> None:
        def or_say_so(progress: Progress) -> Result:
            was_cut_off = self._project.database.trouble
            try:
                return work(progress)
            except Disconnected as error:
                raise StoreError(
                    tr(
                        "That needs the server, so it was not done. Try again when the connection "
                        "is back."
                    )
                    if was_cut_off
                    else tr(
                        "The connection to the server was lost, so that may not have been done."
                        " Check when it is back."
                    )
                ) from error

        if title:
            self._jobs.start(BULK_EDIT, or_say_so, finish, title=title, irrevocable=True)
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
