"""The queues of tokens to look at, riskiest first, and what the whole text is thought to hold."""

from array import array
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from annotator._progress import Progress
from annotator.review._flags import FlagPolicy
from annotator.review.attention._forecast import Forecast
from annotator.review.attention._ranking import Ranking
from annotator.review.attention._risk import word_keys
from annotator.review.queries._doubts import noted_places, unsure_places
from annotator.store._project import Project
from annotator.store._records import IMPORTED, SUGGESTED, BareSentence, Mark, Place, Role
from annotator.store._sentences import UNVERIFIED

_UNKNOWN = Mark.UNKNOWN.value


class Kind(Enum):
    FLAGGED = auto()
    TARGET = auto()  # every undecided token, ranked again as the tagger learns
    UNKNOWN = auto()
    UNSURE = auto()
    NOTED = auto()
    CONFLICTS = auto()
    DISPUTES = auto()  # listed only on request, for the adjudicator
    CHECKS = auto()  # listed only on request, by the checkbook


# Queues that list their own places, in the order of the text, decided or not.
LISTED: dict[Kind, Callable[[Project], list[Place]]] = {
    Kind.UNSURE: unsure_places,
    Kind.NOTED: noted_places,
}


class QueueFilter(NamedTuple):
    """Every undecided token of one `word`, or else the tokens of a `kind`."""

    word: str | None = None
    kind: Kind = Kind.FLAGGED


@dataclass
class Survey:
    """What one pass over the unverified text found."""

    by_kind: Counter[Kind] = field(default_factory=Counter)
    by_word: Counter[str] = field(default_factory=Counter)  # undecided tokens of confused words
    places: dict[Place, float] = field(default_factory=dict)  # the wanted queue, with risks
    forecast: Forecast = field(default_factory=Forecast)


def survey(
    project: Project, policy: FlagPolicy, wanted: QueueFilter | None, progress: Progress
) -> Survey:
    found = Survey()
    ranking = Ranking(teaching=wanted is not None and wanted.kind is Kind.TARGET)
    all_risks, of_file = array("d"), 0.0
    counted = {*policy.confused, wanted.word if wanted else None}
    documents = project.documents.with_role(Role.REVIEW)
    total = sum(document.tokens - document.verified for document in documents)
    for document in (each for each in documents if each.verified < each.tokens):
        for page in project.sentences.bare.pages(document.id, UNVERIFIED, size=100):
            for sentence in page:
                progress(min(len(all_risks) / max(total, 1), 1), "")
                keys = word_keys(sentence)
                risks = policy.risk.of(sentence, keys)
                all_risks.extend(filter(None, risks))
                if IMPORTED in sentence.states:
                    of_file += sum(risks)
                for token in _tally(sentence, keys, risks, policy, wanted, counted, found):
                    pair = keys[token], sentence.tags[token]
                    ranking.add(sentence.id, token, pair, risks[token])
    leeway = policy.risk.leeway(min(of_file / sum(all_risks), 1) if of_file else 0)
    found.forecast = Forecast(all_risks, sum(document.tokens for document in documents), leeway)
    _ = found.forecast.bounds  # here, and not on the window's thread
    found.places = ranking.places()
    for kind, listing in LISTED.items():
        places = listing(project)
        found.by_kind[kind] = len(places)
        if wanted and wanted.kind is kind:
            found.places = dict.fromkeys(places, 0.0)
    return found


def _tally(
    sentence: BareSentence,
    keys: list[str],
    risks: list[float],
    policy: FlagPolicy,
    wanted: QueueFilter | None,
    counted: set[str | None],
    found: Survey,
) -> list[int]:
    """Add the sentence to the counts, and return its tokens for the queue."""
    undecided = [token for token, risk in enumerate(risks) if risk]
    tokens = {
        Kind.TARGET: undecided,
        Kind.FLAGGED: [token for token in undecided if risks[token] >= policy.least_risk],
        Kind.UNKNOWN: [
            token
            for token in undecided
            if sentence.marks[token] & _UNKNOWN and sentence.states[token] == SUGGESTED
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
