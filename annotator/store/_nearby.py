"""The sentences around the cursor, kept in memory so that no key waits for a distant server."""

import math
import threading
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, cast

from annotator.store._database import Database, NotAtHand
from annotator.store._records import BareSentence, SourcedSentence, StoredSentence
from annotator.store._sentences import UNVERIFIED, Condition, Reader, Sentences
from annotator.store.merging._overlay import with_source


class Span(NamedTuple):
    """Every sentence of a document between two positions."""

    document_id: int
    low: float
    high: float
    ids: list[int]


class Question(NamedTuple):
    """What `after` or `before` was asked."""

    document_id: int
    position: float
    most: int
    direction: int
    conditions: tuple[Condition, ...] = ()


def _with_work_of(edited: StoredSentence, held: StoredSentence) -> StoredSentence:
    """An edit may come without the sentence's source, which the held one has."""
    kept = held.kept if isinstance(held, SourcedSentence) else ""
    return replace(with_source(edited, kept), position=held.position)


class _Bare(Reader[BareSentence]):
    def __init__(self, nearby: "NearbySentences", database: Database, person: str) -> None:
        super().__init__(BareSentence, database, nearby.layer, None, person)
        self._nearby = nearby

    def get_many(self, ids: Iterable[int]) -> dict[int, BareSentence]:
        if self._database.keeps_window_waiting:
            return dict(self._nearby.get_many(ids))
        return super().get_many(ids)


class NearbySentences(Sentences):
    """It answers from memory where it holds all of the answer, and otherwise asks the store. If it
    may not wait for that, it notes what was `missed`, for the follower to fetch.

    An edit shows here at once. While it is on its way, nothing read from the store replaces it.
    """

    def __init__(self, database: Database, layer: str, person: str) -> None:
        super().__init__(database, layer, None, person)
        self._kind = SourcedSentence  # so that one memory serves both readers
        self.with_source = cast("Any", self)
        self.bare = _Bare(self, database, person)
        self.missed: set[int | Question] = set()
        self._lock = threading.RLock()
        self._held: dict[int, StoredSentence | None] = {}  # `None` if it is known to be gone
        self._spans: list[Span] = []
        self._answers: dict[Question, list[int]] = {}
        self._last_positions: dict[int, float] = {}
        self._on_the_way: dict[int, StoredSentence] = {}

    def get_many(self, ids: Iterable[int]) -> dict[int, StoredSentence]:
        wanted = list(ids)
        with self._lock:
            if not (missing := [id_ for id_ in wanted if id_ not in self._held]):
                return {id_: held for id_ in wanted if (held := self._held[id_])}
        self._note_miss(missing)
        found = super().get_many(wanted)
        if self._database.keeps_window_waiting:  # it is about to be shown, and then edited
            self._hold(found.values())
        return found

    def after(
        self, document_id: int, position: float, count: int, *conditions: Condition
    ) -> list[StoredSentence]:
        return self._answer(Question(document_id, position, count, 1, conditions))

    def before(
        self, document_id: int, position: float, count: int, *conditions: Condition
    ) -> list[StoredSentence]:
        return self._answer(Question(document_id, position, count, -1, conditions))

    def last_position(self, document_id: int) -> float:
        known = self._last_positions.get(document_id)
        return super().last_position(document_id) if known is None else known

    def edited_since(self, revision: int, most: int) -> list[StoredSentence]:
        """The window's thread asks only for the edits of the last moments, which are nearby."""
        if not self._database.keeps_window_waiting:
            return super().edited_since(revision, most)
        with self._lock:
            edited = [each for each in self._held.values() if each and each.revision > revision]
        return sorted(edited, key=lambda each: each.revision)[-most:]

    def save_suggestions(self, suggested: Sequence[BareSentence], suggestion_round: int) -> None:
        with self._lock:
            for new in suggested:
                old = self._held.get(new.id)
                if old and (old.words, old.own_tags()) == (new.words, new.own_tags()):
                    self._held[new.id] = replace(
                        old,
                        tags=new.tags,
                        states=new.states,
                        confidence=new.confidence,
                        marks=new.marks,
                        model=new.model,
                    )
        save = partial(super().save_suggestions, suggested, suggestion_round)
        self._database.later(save) if self._database.keeps_window_waiting else save()

    def take(self, edited: Iterable[StoredSentence], *, is_stored: bool) -> None:
        with self._lock:
            self._answers.clear()
            for sentence in edited:
                if not is_stored:
                    self._on_the_way[sentence.id] = sentence
                if (held := self._held.get(sentence.id)) and held.words == sentence.words:
                    self._held[sentence.id] = _with_work_of(sentence, held)

    def take_revision(self, ids: Iterable[int], revision: int) -> None:
        """A sentence has one revision, whichever layer was edited."""
        with self._lock:
            for id_ in ids:
                if held := self._held.get(id_):
                    self._held[id_] = replace(held, revision=revision)

    # For the follower, which calls one of these at a time.

    def on_the_way(self) -> dict[int, StoredSentence]:
        with self._lock:
            return dict(self._on_the_way)

    def refresh(self, edited: Collection[int], arrived: dict[int, StoredSentence]) -> set[int]:
        """Read again what was edited, and what has `arrived`. Returns those that now differ."""
        stale = [id_ for id_ in {*edited, *arrived} if id_ in self._held]
        fresh = super().get_many(stale) if stale else {}
        with self._lock:
            self._forget_arrived(arrived)
            before = {id_: self._held.get(id_) for id_ in fresh}
            self._answers = {} if edited else self._answers
            self._hold(fresh.values())
            return {
                id_
                for id_, old in before.items()
                if old and (new := self._held[id_]) and old.work() != new.work()
            }

    def covers(self, document_id: int, position: float, margin: int) -> bool:
        return all(
            self._recall(Question(document_id, position, margin, direction)) is not None
            for direction in (1, -1)
        )

    def fetch_around(
        self,
        document_id: int,
        position: float,
        reach: int,
        afresh: dict[int, StoredSentence] | None = None,
    ) -> None:
        """With `afresh`, which has the edits that have arrived, all else is forgotten."""
        earlier = super().before(document_id, position, reach)[::-1]
        later = super().after(document_id, earlier[-1].position if earlier else -math.inf, reach)
        is_last = len(later) < reach
        last = later[-1].position if later and is_last else super().last_position(document_id)
        low = earlier[0].position if len(earlier) == reach else -math.inf
        ids = [each.id for each in (*earlier, *later)]
        with self._lock:
            if afresh is not None:
                self._forget_arrived(afresh)
                self._held, self._spans, self._answers, self._last_positions = {}, [], {}, {}
            self._hold([*earlier, *later])
            self._last_positions[document_id] = last
            self._spans.append(
                Span(document_id, low, math.inf if is_last else later[-1].position, ids)
            )

    def fetch(self, missed: int | Question) -> StoredSentence | None:
        """Returns the first sentence of the answer."""
        if isinstance(missed, Question):
            found = self._ask(missed)
        else:
            found = list(super().get_many([missed]).values())
        with self._lock:
            self._hold(found)
            if isinstance(missed, Question):
                self._answers[missed] = [each.id for each in found]
            else:
                self._held.setdefault(missed, None)
        return found[0] if found else None

    def trim(self, most: int, keeping: Collection[int]) -> None:
        """Forget the oldest spans, but for those with a sentence in `keeping`."""
        with self._lock:
            if len(self._held) > most:
                half = len(self._spans) // 2
                old = (each for each in self._spans[:half] if not set(keeping).isdisjoint(each.ids))
                self._spans, self._answers = [*old, *self._spans[half:]], {}
                wanted = {*keeping, *(id_ for each in self._spans for id_ in each.ids)}
                self._held = {id_: each for id_, each in self._held.items() if id_ in wanted}

    def _forget_arrived(self, arrived: dict[int, StoredSentence]) -> None:
        for id_, sentence in arrived.items():
            if self._on_the_way.get(id_) is sentence:
                del self._on_the_way[id_]

    def _hold(self, read: Iterable[StoredSentence]) -> None:
        with self._lock:
            for each in read:
                newer = self._on_the_way.get(each.id)
                fits = newer and (newer.words, newer.owner) == (each.words, each.owner)
                self._held[each.id] = _with_work_of(newer, each) if newer and fits else each

    def _note_miss(self, missed: Iterable[int | Question]) -> None:
        if self._database.is_at_hand_only:
            self.missed.update(missed)
            self._database.poll_soon()
            raise NotAtHand

    def _answer(self, question: Question) -> list[StoredSentence]:
        if (found := self._recall(question)) is None:
            self._note_miss([question])
            found = self._ask(question)
            if self._database.keeps_window_waiting:
                self._hold(found)
        return found

    def _ask(self, question: Question) -> list[StoredSentence]:
        look = super().after if question.direction > 0 else super().before
        return look(*question[:3], *question.conditions)

    def _recall(self, question: Question) -> list[StoredSentence] | None:
        document_id, position, most, direction, conditions = question
        if any(each is not UNVERIFIED for each in conditions):
            return None
        with self._lock:
            for span in reversed(self._spans):
                if span.document_id == document_id and span.low <= position <= span.high:
                    found = [
                        each
                        for id_ in span.ids[::direction]
                        if (each := self._held[id_])
                        and (each.position - position) * direction > 0
                        and not (conditions and each.is_verified)
                    ]
                    if len(found) >= most or math.isinf(span.high if direction > 0 else span.low):
                        return found[:most]
            ids = self._answers.get(question)
            return None if ids is None else [each for id_ in ids if (each := self._held[id_])]
