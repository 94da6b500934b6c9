"""Keeping a session in step with what colleagues, or a change of assignments, do to the project."""

from contextlib import suppress
from functools import partial

from annotator._errors import AnnotatorError
from annotator._progress import Progress
from annotator.review._events import Event, Notice
from annotator.review._session import Session
from annotator.review.learning._examples import TRAINED_ROLES, Revised, layered_examples
from annotator.store._edits import Written
from annotator.taggers._protocol import Example

_MOST_LESSONS = 50  # more wait for a refit


class Colleagues:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._project = session.project
        self._visible = self._sets_seen()
        self._rights = self._rights_now()
        self._is_cut_off = False
        self._unlearned: set[int] = set()
        self._project.database.watchers.append(self._hear)
        session.listeners.append(self._keep_near)

    def _rights_now(self) -> object:
        return self._project.team.duty, self._project.team.assignments

    def _sets_seen(self) -> dict[int, str]:
        return {each.id: each.owner for each in self._project.documents if each.verified}

    def _keep_near(self, notice: Notice) -> None:
        if notice.what & (Event.CURSOR | Event.STRUCTURE):
            self._project.keep_near(self._session.cursor.sentence)

    def _hear(self, written: Written) -> None:
        if (
            written.link_changed
            or written.edited_elsewhere
            or written.restructured
            or written.fetched
        ):
            self._session.jobs.on_owner(partial(self._take, written))

    def _take(self, written: Written) -> None:
        session, documents = self._session, self._project.documents
        if written.fetched:
            session.tell(Event.SUGGESTIONS)
            return
        if written.edited_elsewhere and session.editor.has_draft and not session.editor.busy:
            with suppress(AnnotatorError):
                session.editor.save_note()  # while the screen has the tokens that it was written on
        sender = self._project.history.sender
        rights, self._rights = self._rights, self._rights_now()
        if sender and sender.refused and rights != self._rights:
            sender.try_again()
        if written.warning:
            session.warn(written.warning)
            if session.trainer.live:
                session.trainer.live.outdated = True
        if any(
            documents[id_].owner != owner
            and (documents[id_].owner == self._project.person or self._project.team.is_blind(id_))
            for id_, owner in self._visible.items()
        ):
            session.trainer.start_afresh()  # the model knows work that has become blind
        self._visible = self._sets_seen()
        if written.edited_elsewhere or written.restructured:
            session.reload(written.edited_elsewhere, restructured=written.restructured)
            self._learn(written)
        was_cut_off, self._is_cut_off = self._is_cut_off, bool(self._project.database.trouble)
        if was_cut_off and not self._is_cut_off:
            session.reload((), restructured=True)  # jobs that failed meanwhile start again
        session.tell(Event.TEAM)

    def _learn(self, written: Written) -> None:
        project, live = self._project, self._session.trainer.live
        if live is None or len(written.edited_elsewhere) > _MOST_LESSONS:
            self._session.trainer.take_import()
            return
        self._unlearned.update(written.edited_elsewhere)

        def work(progress: Progress) -> None:
            taught = {
                each.id
                for each in project.documents.with_role(*TRAINED_ROLES)
                if each.owner != project.person and not project.team.is_blind(each.id)
            }
            wanted = list(self._unlearned)
            found = project.sentences.get_many(wanted).values()
            lessons = [each for each in found if each.document_id in taught]
            examples = layered_examples(project, lessons, live.predictor.layers)
            for sentence, example in zip(lessons, examples, strict=True):
                live.teach(Revised(sentence.id, Example((), ()), example, retracts=False))
            self._unlearned.difference_update(wanted)

        self._session.jobs.start("colleagues' lessons", work)
