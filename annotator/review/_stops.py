"""Where there is work to do, in all the layers under review together."""

import heapq
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.corpus._layers import TAG
from annotator.review._flags import Level
from annotator.review._session import Session
from annotator.review.queries._queue import Kind, QueueFilter, Survey, survey
from annotator.store._layer_view import in_layer
from annotator.store._project import Project
from annotator.store._records import UNSURE, VERIFIED, Mark, Place, StoredDocument, StoredSentence
from annotator.store._sentences import UNVERIFIED


class Stop(NamedTuple):
    token: int
    depth: int  # so that a token's tag comes before its features, and those before its lemma
    layer: str


class Stops:
    def __init__(self, session: Session) -> None:
        self._session, self._layers, self._cursor = session, session.layers, session.cursor

    def _views(self) -> list[Project]:
        return [in_layer(self._session.project, layer) for layer in self._layers.reviewed]

    def _stop(self, token: int, layer: str) -> Stop:
        return Stop(token, (TAG, *self._layers.names).index(layer), layer)

    def here(self) -> Stop:
        return self._stop(self._cursor.token, self._layers.in_hand)

    def of(self, decoded: StoredSentence, least: Level = Level.DOUBTFUL) -> list[Stop]:
        layers, flags = self._layers, self._session.flags
        is_current = decoded is self._cursor.sentence or not layers.names
        sentences = {
            TAG: decoded,
            **(layers.shown if is_current else layers.decode(decoded).layers),
        }
        return sorted(
            self._stop(token, layer)
            for layer in layers.reviewed
            for token in flags.flagged(sentences[layer], least)
        )

    def go_to_owed(self, *, only_here: bool = False) -> Stop | None:
        """The first value that Enter would verify unseen, if there is any."""
        passed, found = self._session.passed, []
        for each in self._layers.under_review():
            doubted = passed.questioned(each).intersection(self._session.flags.flagged(each))
            for token in passed.moved(each) | doubted:
                if token == self._cursor.token or not only_here:
                    remark = _why_it_stops(each, token, token in doubted)
                    found.append((self._stop(token, each.layer), remark))
        if not found:
            return None
        stop, remark = min(found)
        self._cursor.stop_at(stop.token)
        self._layers.take_in_hand(stop.layer)
        self._session.remark(remark)
        return stop

    def any_stored(self, stored: StoredSentence, least: Level) -> bool:
        """Going by the stored suggestions, which is quicker than decoding."""
        found = (
            stored if view.sentences.layer == TAG else view.sentences.bare.get(stored.id)
            for view in self._views()
        )
        return any(each and self._session.flags.flagged(each, least) for each in found)

    def take_flagged_layer(self) -> None:
        """Of the current token, the first that is flagged."""
        if self._layers.names:
            stops = self.of(self._cursor.require())
            flagged = [each.layer for each in stops if each.token == self._cursor.token]
            self._layers.take_in_hand([*flagged, *self._layers.reviewed][0])

    def is_finished(self, document: StoredDocument) -> bool:
        return all(
            each.documents[document.id].verified == document.tokens for each in self._views()
        )

    def awaits(self, place: Place) -> bool:
        found = (view.sentences.bare.get(place.sentence_id) for view in self._views())
        states = {each.states[place.token : place.token + 1] for each in found if each}
        return bool(states - {"", VERIFIED, UNSURE})

    def unverified(self, document_id: int, position: float, step: int) -> Iterator[StoredSentence]:
        """The sentences from `position` on, forwards or backwards, with their tags."""
        walks = [_walk(view, document_id, position, step) for view in self._views()]
        merged = heapq.merge(*walks, key=lambda each: step * each.position)
        for id_, run in groupby(merged, lambda each: each.id):
            first = next(run)
            if found := first if first.layer == TAG else self._session.project.sentences.get(id_):
                yield found

    def survey(self, wanted: QueueFilter | None, progress: Progress) -> Survey:
        """The queue of flags takes in every layer under review; the other queues are of tags."""
        session, reviewed = self._session, self._layers.reviewed
        found = survey(session.project, session.flags, wanted, progress)
        of_flags = wanted if wanted == QueueFilter() else None
        if TAG not in reviewed:
            found.by_kind[Kind.FLAGGED] = 0
            found.places = {} if of_flags else found.places
        for layer in (each for each in reviewed if each != TAG):
            more = survey(in_layer(session.project, layer), session.flags, of_flags, progress)
            found.by_kind[Kind.FLAGGED] += more.by_kind[Kind.FLAGGED]
            if of_flags:
                pairs = sorted([*found.places.items(), *more.places.items()], key=lambda e: -e[1])
                found.places = {}
                for place, risk in pairs:
                    found.places.setdefault(place, risk)
        return found


def _why_it_stops(sentence: StoredSentence, token: int, is_doubted: bool) -> str:
    word = sentence.words[token]
    if not is_doubted:
        return tr("“{word}” has changed since you passed it. Enter accepts it.", word=word)
    if sentence.marks[token] & Mark.GUESSED:
        return tr("This value of “{word}” is a guess. Enter accepts it.", word=word)
    return tr("The tagger now doubts “{word}”. Enter keeps it as it is.", word=word)


def _walk(view: Project, document_id: int, position: float, step: int) -> Iterator[StoredSentence]:
    look, count = (view.sentences.after if step > 0 else view.sentences.before), 2
    while page := look(document_id, position, count, UNVERIFIED):
        yield from page
        position, count = page[-1].position, 50
