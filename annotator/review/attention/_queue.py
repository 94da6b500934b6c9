"""The queues of tokens to look at, riskiest first, and what the whole text is thought to hold."""

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from annotator._progress import Progress
from annotator.corpus._field_filter import EVERY_TEXT, FieldFilter
from annotator.corpus._layers import TAG
from annotator.corpus._model import word_key
from annotator.review.attention._doubts import noted_places, unsure_places
from annotator.review.attention._flags import FlagPolicy
from annotator.review.attention._forecast import Forecast
from annotator.review.attention._ranking import Ranking
from annotator.review.attention._risk import either_wrong, word_keys
from annotator.store._project import Project
from annotator.store._records import IMPORTED, SUGGESTED, BareSentence, Mark, Place, Role
from annotator.store._sentences import IN_TEXT, UNVERIFIED

_UNKNOWN = Mark.UNKNOWN.value
_PAGE = 400


class Kind(Enum):
    FLAGGED = auto()
    TARGET = auto()  # every undecided token, ranked again as the tagger learns
    UNKNOWN = auto()
    UNSURE = auto()
    NOTED = auto()
    CONFLICTS = auto()
    DISPUTES = auto()  # listed only on request, for the adjudicator
    CHECKS = auto()  # listed only on request, by the checkbook
    CHOSEN = auto()  # given to the navigator


# Queues that list their own places, in the order of the text, decided or not.
LISTED: dict[Kind, Callable[[Project, Iterable[str]], list[Place]]] = {
    Kind.UNSURE: unsure_places,
    Kind.NOTED: noted_places,
}


class QueueFilter(NamedTuple):
    """Every undecided token of one `word`, or else the tokens of a `kind`."""

    word: str | None = None
    kind: Kind = Kind.FLAGGED


CHOSEN = QueueFilter(kind=Kind.CHOSEN)


@dataclass
class Survey:
    """What one pass over the unverified text found."""

    by_kind: Counter[Kind] = field(default_factory=Counter)
    by_word: Counter[str] = field(default_factory=Counter)  # undecided tokens of confused words
    places: dict[Place, float] = field(default_factory=dict)  # the wanted queue, with risks
    forecast: Forecast = field(default_factory=Forecast)


def survey(
    project: Project,
    flags: Mapping[str, FlagPolicy],
    wanted: QueueFilter | None,
    progress: Progress,
    where: FieldFilter = EVERY_TEXT,
) -> Survey:
    """In the layers that have `flags`, together: a token is wrong if any of its values is.

    The counts and the queue are of the texts that pass `where`. The forecast is of all.
    """
    found, ranking = Survey(), Ranking(teaching=wanted is not None and wanted.kind is Kind.TARGET)
    all_risks, of_file = array("d"), dict.fromkeys(flags, 0.0)
    in_layer = dict.fromkeys(flags, 0.0)
    counted = {word for each in flags.values() for word in each.confused} | {wanted and wanted.word}
    counted.update(map(word_key, project.layer(TAG).tagset().watch))
    for layers in _unverified(project, list(flags), progress):
        keys = word_keys(layers[0])
        by_layer = [flags[each.layer].risk.of(each, keys) for each in layers]
        for each, its in zip(layers, by_layer, strict=True):
            in_layer[each.layer] += sum(its)
            of_file[each.layer] += sum(its) * (IMPORTED in each.states)
        highest, risks = by_layer[0], by_layer[0]
        if len(layers) > 1:
            highest = list(map(max, *by_layer))
            risks = list(map(either_wrong, zip(*by_layer, strict=True)))
        all_risks.extend(filter(None, risks))
        if not project.metadata.passes(where, layers[0]):
            continue
        least = flags[layers[0].layer].least_risk
        for token in _tally(layers, keys, highest, least, wanted, counted, found):
            riskiest = layers[[its[token] for its in by_layer].index(highest[token])]
            ranking.add(riskiest.id, token, (keys[token], riskiest.tags[token]), risks[token])
    leeway = bend = 0.0
    for name in filter(in_layer.get, in_layer):
        share, weight = of_file[name] / in_layer[name], in_layer[name] / sum(in_layer.values())
        leeway += weight * flags[name].risk.leeway(share)
        bend += weight * flags[name].risk.bend(share)
    tokens = project.documents.totals([TAG], Role.REVIEW).tokens
    found.forecast = Forecast(all_risks, tokens, leeway, bend)
    _ = found.forecast.bounds  # here, and not on the window's thread
    found.places = ranking.places()
    for kind, listing in LISTED.items():
        places = within(project, where, listing(project, list(project.layers)))
        found.by_kind[kind] = len(places)
        if wanted and wanted.kind is kind:
            found.places = dict.fromkeys(places, 0.0)
    return found


def within(project: Project, where: FieldFilter, places: Sequence[Place]) -> list[Place]:
    if not (where and places):
        return list(places)
    sentences = project.sentences.bare.get_many({place.sentence_id for place in places})
    passing = {id_ for id_, each in sentences.items() if project.metadata.passes(where, each)}
    return [place for place in places if place.sentence_id in passing]


def _unverified(
    project: Project, layers: Sequence[str], progress: Progress
) -> Iterator[list[BareSentence]]:
    """The sentences to review that are open in any of the layers, each in all of them."""
    readers = [project.sentences_of(name).bare for name in layers]
    reviewed = {each.id for each in project.documents.with_role(Role.REVIEW)}
    located = {each for reader in readers for each in reader.locate(UNVERIFIED, IN_TEXT)}
    ids = [each.id for each in sorted(located) if each.document_id in reviewed]
    for start in range(0, len(ids), _PAGE):
        progress(start / len(ids), "")
        pages = [reader.get_many(ids[start : start + _PAGE]) for reader in readers]
        for id_ in ids[start : start + _PAGE]:
            found = [page[id_] for page in pages if id_ in page]
            if len(found) == len(pages) and all(each.words == found[0].words for each in found):
                yield found


def _tally(
    layers: Sequence[BareSentence],
    keys: list[str],
    risks: list[float],
    least_risk: float,
    wanted: QueueFilter | None,
    counted: set[str | None],
    found: Survey,
) -> list[int]:
    """Add the sentence to the counts, and return its tokens for the queue."""
    undecided = [token for token, risk in enumerate(risks) if risk]
    tokens = {
        Kind.TARGET: undecided,
        Kind.FLAGGED: [token for token in undecided if risks[token] >= least_risk],
        Kind.UNKNOWN: [
            token
            for token in undecided
            if any(
                each.marks[token] & _UNKNOWN and each.states[token] == SUGGESTED for each in layers
            )
        ],
    }
    for kind, its in tokens.items():
        found.by_kind[kind] += len(its)
    watched = [token for token in undecided if keys[token] in counted]
    for token in watched:
        found.by_word[keys[token]] += 1
    if wanted and wanted.word is not None:
        return [token for token in watched if keys[token] == wanted.word]
    return tokens.get(wanted.kind, []) if wanted else []
