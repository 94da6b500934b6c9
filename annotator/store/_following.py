"""Following what colleagues write on a server, and fetching the text that the linguist nears."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sqlalchemy import bindparam, select

from annotator.corpus._layers import TAG
from annotator.store._counters import Counters
from annotator.store._database import Database
from annotator.store._documents import Documents
from annotator.store._edits import Edit, Written
from annotator.store._layers import Layers
from annotator.store._nearby import NearbySentences
from annotator.store._records import BareSentence, Role, StoredSentence
from annotator.store._schema import sentences

_MOST_NAMED = 2000  # sentences; more count as a change of everything
_EDITED = select(sentences.c.id).where(sentences.c.revision > bindparam("seen")).limit(_MOST_NAMED)
# Sentences on each side: those that are fetched, and those that must be left before more are.
_AROUND_CURSOR, _AROUND_NEXT = (300, 150), (25, 20)
_DOCUMENTS_AHEAD = 8
_MOST_HELD = 4000


@dataclass(eq=False)
class Follower:
    """`near` is the sentence that the linguist is at, and `next` those that a queue leads to."""

    _database: Database
    _person: str
    _counters: Counters
    _documents: Documents
    _layers: Layers
    _unsent: Callable[[], Sequence[Edit]]

    def __post_init__(self) -> None:
        self.near: BareSentence | None = None
        self.next: Sequence[int] = ()
        self._nearby: dict[str, NearbySentences] = {}
        self._seen = self._counters.revision
        self._lock = threading.Lock()  # or an older reading could be laid over a newer one

    def nearby(self, layer: str) -> NearbySentences:
        if layer not in self._nearby:
            self._nearby.setdefault(layer, NearbySentences(self._database, layer, self._person))
        return self._nearby[layer]

    @property
    def is_fetching(self) -> bool:
        return any(each.missed for each in list(self._nearby.values()))

    def has_room(self, near: BareSentence) -> bool:
        return self.nearby(TAG).covers(near.document_id, near.position, _AROUND_CURSOR[1])

    def take(self, edit: Edit, *, is_stored: bool) -> None:
        for layer in self._layers:
            outcomes = [
                after
                for _, after in edit.changes
                if after and (after.layer, after.owner) == (layer, self._owner_of(after))
            ]
            self.nearby(layer).take(outcomes, is_stored=is_stored)
            for id_, after in edit.outcomes().items():
                self.nearby(layer).take_revision([id_], after.revision)

    def _owner_of(self, sentence: BareSentence) -> str:
        return self._documents[sentence.document_id].owner

    def poll(self) -> None:
        counters, seen = self._counters, self._seen
        counters.reload()
        revision = counters.revision
        edited = self._database.column(_EDITED, seen=seen) if revision > seen else []
        by_others = not counters.own.issuperset(range(seen + 1, revision + 1))
        restructured = by_others and (counters.restructured > seen or len(edited) == _MOST_NAMED)
        if by_others:
            self._documents.refresh()
        with self._lock:
            differing = {
                id_ for each in self._all() for id_ in each.refresh(edited, self._arrived(each))
            }
        if by_others or differing:
            ids = list(differing.union(edited if by_others else ()))
            self._database.announce(Written(edited_elsewhere=ids, restructured=restructured))
        self._seen = revision
        self._fetch()

    def start_over(self) -> None:
        """After a change of the text or of the team. What is held serves until more has come."""
        with self._lock:
            near = self.near
            stored = near and self.nearby(TAG).fetch(near.id)
            near = stored if stored and not stored.is_dropped else near
            document_id, position = (near.document_id, near.position) if near else (0, 0.0)
            for each in self._all():
                each.fetch_around(document_id, position, _AROUND_CURSOR[0], self._arrived(each))

    def _all(self) -> list[NearbySentences]:
        return [self.nearby(layer) for layer in self._layers]

    def _arrived(self, nearby: NearbySentences) -> dict[int, StoredSentence]:
        """Ask before reading: what the server has by now, the reading will have."""
        shown = nearby.on_the_way()
        unsent = {change.sentence.id for edit in self._unsent() for change in edit.changes}
        return {id_: each for id_, each in shown.items() if id_ not in unsent}

    def _fetch(self) -> None:
        """What is missed comes first, and news is asked for between one fetch and the next."""
        with self._lock:
            was_missed = self._fetch_missed()
        if was_missed:
            self._database.announce(Written(fetched=True))
        with self._lock:
            if self._fetch_ahead():
                self._database.poll_soon()
            for each in self._all():
                each.trim(_MOST_HELD, [self.near.id] if self.near else [])

    def _fetch_missed(self) -> bool:
        missed = [(each, set(each.missed)) for each in self._all()]
        for nearby, its in missed:
            for found in filter(None, [nearby.fetch(each) for each in its][:1]):
                self._cover(found.document_id, found.position, *_AROUND_NEXT)
            nearby.missed -= its
        return any(its for _, its in missed)

    def _fetch_ahead(self) -> bool:
        main, near = self.nearby(TAG), self.near
        if near and self._cover(near.document_id, near.position, *_AROUND_CURSOR):
            return True
        for id_ in self.next:
            found = main.get(id_)
            if found and self._cover(found.document_id, found.position, *_AROUND_NEXT):
                return True
        if near is None:
            return False
        left = main.last_position(near.document_id) - near.position
        later = [
            each for each in self._documents.with_role(Role.REVIEW) if each.id > near.document_id
        ]
        for document in later[:_DOCUMENTS_AHEAD]:
            if left > _AROUND_CURSOR[1]:
                break
            if self._cover(document.id, 0, *_AROUND_CURSOR):
                return True
            left += main.last_position(document.id) + 1
        return False

    def _cover(self, document_id: int, position: float, reach: int, margin: int) -> bool:
        """Whether anything had to be fetched."""
        self._documents.kept(document_id)
        lacking = [each for each in self._all() if not each.covers(document_id, position, margin)]
        for each in lacking:
            each.fetch_around(document_id, position, reach)
        return bool(lacking)
