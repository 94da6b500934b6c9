"""The two ways of working: straight through the text, or down a queue of flagged tokens."""

import time
from collections import deque
from collections.abc import Iterator, Mapping
from itertools import islice

from annotator._i18n import percent, tr
from annotator._progress import Progress
from annotator.corpus._field_filter import EVERY_TEXT, FieldFilter
from annotator.corpus._layers import TAG
from annotator.review._dividing import divide_next
from annotator.review._events import Event, Notice
from annotator.review._hearing import Hearing
from annotator.review._places import places_after
from annotator.review._session import Session
from annotator.review._stops import Stops
from annotator.review.attention._chosen import ChosenTokens
from annotator.review.attention._flags import FlagPolicy, Level
from annotator.review.attention._queue import (
    CHOSEN,
    LISTED,
    Kind,
    QueueFilter,
    Survey,
    survey,
    within,
)
from annotator.review.attention._risk import either_wrong
from annotator.review.checks._checkbook import Checkbook
from annotator.review.jobs._workers import READER, read_through
from annotator.review.learning._pretagging import PRETAGGING
from annotator.review.merging._conflicts import Dispute, conflict_places
from annotator.review.team._adjudication import read_docket
from annotator.store._edits import Edit
from annotator.store._project import Project
from annotator.store._records import UNSURE, VERIFIED, Place, Role, StoredSentence
from annotator.store._sentences import START

_END = float("inf")
_DECODED_IN_A_SEARCH = 4  # further on, stored suggestions say where to look
_MOST_SEARCHED = 200
_MOST_RETRACED = 200
_MOST_PUT_OFF = 12  # tokens for one key, as each costs a decoding
_LEARNED = 0.5  # of the risk at which a token was ranked
# On the way to a target, the text is tagged again after this many looks, or this share of it.
_LOOKS_A_ROUND = (25, 0.004)
_FAILED_CHECKS, _UNSURE = QueueFilter(kind=Kind.CHECKS), QueueFilter(kind=Kind.UNSURE)
CONFLICTS, DISPUTES = QueueFilter(kind=Kind.CONFLICTS), QueueFilter(kind=Kind.DISPUTES)
_FETCHED_AHEAD = 12  # places of a queue, on a server
_SURVEY = "survey"
_SURVEY_STALE = Event.EDITED | Event.STRUCTURE | Event.SUGGESTIONS | Event.FLAGS

_Surveyed = tuple[Survey, list[Dispute], float]  # and the seconds of work that it took


class Navigator:
    """`queue` is `None` while working straight through the text."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._cursor = session.cursor
        self._project = session.project
        self.checks = Checkbook(session)
        self._stops = Stops(session, self.checks.failing)
        self.hearing = Hearing(session)
        self.queue: QueueFilter | None = None
        self.where = EVERY_TEXT  # the texts that the queues take their tokens from
        self.survey: Survey | None = None
        self.chosen = ChosenTokens("", TAG, {})
        self._waiting: deque[Place] = deque()
        self._visited: list[Place] = []
        self._place_in_text: Place | None = None
        self._start: Place | None = None  # the place to take first, once the queue is ranked
        self.ranking = False  # the cursor will move once the queue is ranked
        self._looks_this_round = 0
        self._stale = False
        self._survey_seconds = 0.0
        if session.jobs.in_background:
            session.listeners.append(self._notice)

    def step_token(self, direction: int) -> None:
        sentence = self._cursor.require()
        token = self._cursor.token + direction
        if 0 <= token < len(sentence.words):
            self._cursor.move_to(token)
        elif neighbour := self._neighbour(direction):
            self._cursor.enter(neighbour, 0 if direction > 0 else len(neighbour.words) - 1)

    def step_sentence(self, direction: int, count: int = 1) -> None:
        if neighbour := self._neighbour(direction, count):
            self._cursor.enter(neighbour)

    def go_to_sentence(self, number: float) -> None:
        """In the current document; past its end, to the last sentence."""
        document_id, sentences = self._cursor.require().document_id, self._project.sentences
        found = sentences.before(document_id, number - 1 + 1e-9, 1)
        self._cursor.enter((found or sentences.after(document_id, START, 1))[0])

    def next_flag(self, direction: int = 1, *, light_too: bool = False) -> None:
        if self.queue is not None:
            self._next_in_queue() if direction > 0 else self._back_in_queue()
            return
        cursor, stops = self._cursor, self._stops
        least = Level.LIGHT if light_too else Level.DOUBTFUL
        cursor.require()
        flagged, here = stops.of(cursor.layers, least)[::direction], stops.here()
        beyond = [stop for stop in flagged if (stop > here if direction > 0 else stop < here)]
        if beyond and not (cursor.resting and direction > 0):
            stops.go_to(beyond[0])
            return
        # Enter verifies the sentence that the cursor is in, so one Tab must not leave it.
        if direction > 0 and not cursor.resting:
            cursor.rest()
            return
        searched = 0
        for searched, stored in enumerate(islice(self._unverified(direction), _MOST_SEARCHED), 1):
            is_likely = searched <= _DECODED_IN_A_SEARCH or stops.of(cursor.stored(stored), least)
            if is_likely and stops.of((read := cursor.read(stored)).layers, least):
                stops.enter(read, least, direction)
                return
        if searched == _MOST_SEARCHED:
            cursor.enter(stored)
            self._session.remark(tr("No flags up to here. Press Tab to look further."))
        else:
            self._session.remark(tr("No more flags in that direction."))

    def accept(self) -> None:
        """Enter: verify the sentence, or in the queue just the token, and go on.

        First it stops, once each, at the words that have changed or come into doubt unseen.
        """
        session, cursor = self._session, self._cursor
        if self.queue in (CONFLICTS, DISPUTES):
            self._close_dispute()
            return
        only_here = self.queue is not None
        if self._stops.go_to_owed(only_here=only_here) or divide_next(session, only_here=only_here):
            return
        if self.queue is not None:
            if session.layers.under_review()[0].tags[cursor.token] is None:
                session.remark(tr("Type a tag for this word, or skip it with Tab."))
                return
            session.verify_token()
            if self.queue == _FAILED_CHECKS and self.checks.at_cursor():
                self.checks.let_stand()
            if self.queue == CHOSEN and cursor.place:
                self.chosen.accept(cursor.place)
                session.tell(Event.QUEUE)
            self._next_in_queue()
        else:
            session.verify()
            self._next_unverified()
        session.follow_up.add(session.remember_place)

    def _close_dispute(self) -> None:
        """A conflict ends with the value that is there, but a verdict has to be chosen."""
        hearing = self.hearing
        if (dispute := hearing.here()) and not hearing.is_for_verdict(dispute):
            hearing.decide(dispute, None)
        if not hearing.take_open_layer():
            self._next_in_queue()
        elif dispute and hearing.here() is dispute:
            self._session.remark(tr("Choose a value with 1–9, or type one. Tab leaves it open."))

    def work_on(self, queue: QueueFilter | None, start: Place | None = None) -> None:
        """Leaving the queues goes back to the place in the text from which they were entered."""
        self._start = start
        if self.queue is None:
            self._place_in_text = self._cursor.place
            self._session.passed.release(here=False)
        elif queue is None and self._place_in_text:
            self._cursor.go_to(self._place_in_text)
        self.queue, self._waiting, self._visited = queue, deque(), []
        self.hearing.adjourn()
        self._project.expect(())
        self.ranking, self._session.passed.reading = False, queue is None
        self._session.tell(Event.QUEUE)
        if queue is not None:
            self._fill_queue()

    def keep_to(self, where: FieldFilter) -> None:
        is_new, self.where = where != self.where, where
        if is_new and self.queue is not None:
            self.work_on(self.queue)
        else:
            self._take_survey(delay=0)

    def _fill_queue(self) -> None:
        if self.queue == CHOSEN:
            visited = set(self._visited)
            self._waiting = deque(each for each in self.chosen.waiting() if each not in visited)
            self._next_in_queue(refill=False)
            return
        if self.queue != _FAILED_CHECKS:
            self._take_survey(delay=0, then_advance=True)
            return
        moves = self._cursor.moves

        def ended() -> None:
            if self.queue == _FAILED_CHECKS:
                self.ranking = False
                visited = set(self._visited)
                self._waiting = deque(each for each in self.checks.places() if each not in visited)
                if moves == self._cursor.moves:
                    self._next_in_queue(refill=False)

        self.ranking = True
        self.checks.survey(ended)

    def _neighbour(self, direction: int, count: int = 1) -> StoredSentence | None:
        current, sentences = self._cursor.require(), self._project.sentences
        look = sentences.after if direction > 0 else sentences.before
        found = look(current.document_id, current.position, count)
        return found[-1] if found else None

    def _unverified(self, direction: int) -> Iterator[StoredSentence]:
        """From the cursor on, into the further documents to review."""
        current = self._cursor.require()
        yield from self._stops.unverified(current.document_id, current.position, direction)
        for document in self._project.documents.with_role(Role.REVIEW)[::direction]:
            further = (document.id - current.document_id) * direction > 0
            if further and not self._stops.is_finished(document):
                edge = START if direction > 0 else _END
                yield from self._stops.unverified(document.id, edge, direction)

    def _next_unverified(self) -> None:
        stored = next(self._unverified(1), None)
        if stored is not None:
            self._stops.enter(self._cursor.read(stored))
        elif not self._stops.is_finished(
            self._project.documents[self._cursor.require().document_id]
        ):
            self._session.remark(
                tr("That was the last sentence; some earlier ones are unverified.")
            )
        else:
            self._session.remark(tr("This document is fully verified."))

    def _next_in_queue(self, *, refill: bool = True) -> None:
        # An undo may have gone back; the tokens after that one are still to be seen.
        while self._cursor.place in self._visited[-_MOST_RETRACED:-1]:
            self._waiting.appendleft(self._visited.pop())
        to_target = self.queue is not None and self.queue.kind is Kind.TARGET
        if to_target and self._round_is_over():
            self._looks_this_round = 0
            self._session.pretag(again=True, wait=True)
            if not self._session.jobs.in_background:
                self._waiting.clear()  # nobody else will take the next survey
        put_off = 0
        while self._waiting:
            place = self._waiting[0]  # where it stays if its text has yet to come from the server
            is_due = self._awaits(place)
            if is_due and to_target and put_off < _MOST_PUT_OFF and self._was_learned(place):
                put_off, is_due = put_off + 1, False
            self._waiting.popleft()
            if is_due and self._cursor.go_to(place):
                self._take_queued_layer()
                self._visited.append(place)
                self._start = None
                self._looks_this_round += 1
                self._expect_next()
                return
        if refill:
            self._fill_queue()
        else:
            self._visited.clear()  # so that the skipped ones come round again
            self._session.remark(tr("End of the queue."))

    def _take_queued_layer(self) -> None:
        layers, token = self._session.layers, self._cursor.token
        if self.queue in (CONFLICTS, DISPUTES):
            self.hearing.take_open_layer()
        elif self.queue == CHOSEN:
            layers.take_in_hand(self.chosen.layer)
        elif self.queue == _UNSURE:
            unsure = (
                name for name, each in self._cursor.layers.items() if each.states[token] == UNSURE
            )
            layers.take_in_hand(next(unsure, layers.in_hand))
        else:
            self._stops.take_riskiest_layer()

    def _expect_next(self) -> None:
        self._project.expect(each.sentence_id for each in islice(self._waiting, _FETCHED_AHEAD))

    def _awaits(self, place: Place) -> bool:
        stored = self._project.sentences.get(place.sentence_id)
        if stored is None or place.token >= len(stored.words):
            return False
        if self.queue == CHOSEN:
            return self.chosen.awaits(place)
        if not self._project.metadata.passes(self.where, stored):
            return False
        if self.queue == _FAILED_CHECKS:
            return self.checks.may_fail(place)
        if self.queue == DISPUTES:
            return self.hearing.awaits_verdict(place)
        layers = self._cursor.stored(stored)
        if self.queue == CONFLICTS:
            return any(place.token in each.rivals for each in layers.values())
        states = {layers[name].states[place.token] for name in self._session.layers.reviewed}
        is_listed = self.queue is not None and self.queue.kind in LISTED
        return is_listed or bool(states - {VERIFIED, UNSURE})

    def _round_is_over(self) -> bool:
        fewest, share = _LOOKS_A_ROUND
        waiting = self.survey.forecast.waiting if self.survey else 0
        is_due = self._looks_this_round >= max(fewest, share * waiting)
        return is_due and not self._session.jobs.is_running(PRETAGGING)

    def _was_learned(self, place: Place) -> bool:
        """Whether the token has become much safer since it was ranked, as a repeated error does
        once one case of it is fixed. It then waits for the next ranking.
        """
        stored = self._project.sentences.get(place.sentence_id)
        if stored is None or self.survey is None:
            return False
        layers = self._session.suggest(self._cursor.stored(stored)).layers
        risk = either_wrong(self._stops.risks(layers, place.token).values())
        if risk >= _LEARNED * self.survey.places.get(place, 0):
            return False
        for name in self._session.layers.reviewed:  # so that the text holds what is thought safe
            self._project.sentences_of(name).save_suggestions([layers[name]], 0)
        return True

    def _back_in_queue(self) -> None:
        if len(self._visited) > 1:
            self._waiting.appendleft(self._visited.pop())
            self._cursor.go_to(self._visited[-1])

    def _follow_tokens(self, edit: Edit) -> None:
        moved = places_after(edit)
        self._waiting = deque(map(moved, self._waiting))
        self._visited = list(map(moved, self._visited))
        self.chosen.move(moved)
        self._place_in_text = self._place_in_text and moved(self._place_in_text)
        if self._session.jobs.is_running(_SURVEY):  # it may have read the old tokens
            self._take_survey(delay=0, then_advance=self.ranking)

    def _notice(self, notice: Notice) -> None:
        if notice.edit and notice.what & Event.STRUCTURE:
            self._follow_tokens(notice.edit)
        if notice.edit and self.chosen.values:
            self.chosen.follow(notice.edit)
        if notice.what & _SURVEY_STALE:
            self._stale = True
            has_loaded = (
                self._session.trainer.live is not None
            )  # until then, all would be counted twice
            if has_loaded and not self._session.jobs.is_running(_SURVEY):
                # A long text is surveyed seldom, so that counting takes a small share of the time.
                self._take_survey(delay=max(0.4, 8 * self._survey_seconds))

    def _take_survey(self, delay: float, *, then_advance: bool = False) -> None:
        session, wanted = self._session, self.queue

        def activity() -> tuple[int, int, bool]:
            return self._cursor.moves, self._project.revision, session.editor.has_draft

        untouched, verdicts = activity(), self.hearing.verdicts

        def work(progress: Progress) -> _Surveyed:
            self._stale = False
            given = self._project, session.layers.flags(), wanted, self.where
            return read_through(session.jobs, _survey, *given, progress=progress, worker=READER)

        def done(surveyed: _Surveyed) -> None:
            found, disputes, self._survey_seconds = surveyed
            before, self.survey = self.survey, found
            session.attention.ration(found.forecast)
            if wanted and wanted.kind is Kind.TARGET and before:
                self._remark_if_reached(before, found)
            if wanted == self.queue and wanted not in (None, _FAILED_CHECKS, CHOSEN):
                self.hearing.take_docket(disputes, verdicts)
                visited = set(self._visited)
                self._waiting = deque(place for place in found.places if place not in visited)
                if self._start and self._start in self._waiting:
                    self._waiting.rotate(-self._waiting.index(self._start))
                self._expect_next()
                if then_advance and untouched == activity():
                    self._next_in_queue(refill=False)
            session.tell(Event.QUEUE)
            if self._stale:
                self._notice(Notice(Event.EDITED))

        def ended() -> None:
            if self.queue != _FAILED_CHECKS:  # that queue is listed by a job of its own
                self.ranking = False

        if self.queue != _FAILED_CHECKS:
            self.ranking = then_advance
        title = tr("Ranking the flags") if then_advance else ""
        session.jobs.start(
            _SURVEY,
            work,
            done,
            title=title,
            ended=ended,
            delay=delay,
            after=PRETAGGING if delay else "",
        )

    def _remark_if_reached(self, before: Survey, after: Survey) -> None:
        target = self._project.preferences.target
        if before.forecast.bounds[1].accuracy < target <= after.forecast.bounds[1].accuracy:
            self._session.remark(
                tr(
                    "The model estimates that {target} is reached. Test it with a spot check.",
                    target=percent(target, 2),
                )
            )


def _survey(
    project: Project,
    flags: Mapping[str, FlagPolicy],
    wanted: QueueFilter | None,
    where: FieldFilter,
    progress: Progress,
) -> _Surveyed:
    """With the conflicts, and the disputes if they are wanted."""
    started = time.thread_time()
    found = survey(project, flags, wanted, progress, where)
    conflicts = within(project, where, conflict_places(project))
    disputes = read_docket(project, progress).disputes if wanted == DISPUTES else []
    disputes = [each for each in disputes if project.metadata.passes(where, each.sentence)]
    found.by_kind[Kind.CONFLICTS] = len(conflicts)
    if wanted == DISPUTES:
        found.places = {Place(each.sentence.id, each.token): 0 for each in disputes}
    elif wanted == CONFLICTS:
        found.places = dict.fromkeys(conflicts, 0)
    return found, disputes, time.thread_time() - started
