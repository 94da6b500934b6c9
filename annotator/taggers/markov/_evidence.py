"""What a perceptron sees of each token before any tag is chosen: candidates and hashed features."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple
from zlib import crc32

import numpy as np

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.taggers._compiler import njit
from annotator.taggers._protocol import Words
from annotator.taggers.markov._base import NumberedPins, batches
from annotator.taggers.markov._emissions import token_candidates
from annotator.taggers.markov._lexicon import Candidates, TagLexicon, shape_of, shortlist
from annotator.taggers.markov._text import FlatText
from annotator.taggers.markov._trie import ABSENT
from annotator.taggers.markov._weights import nudge, weight_index

# A feature joins attributes, each read at an offset from the token. Saved weights depend on the
# attributes' definitions and on each template's place in its list.
Template = tuple[tuple[str, int], ...]

_FOLDS = 8
_MOST_CANDIDATES = 12
_LEAST_LIKELY = 2e-4
_USUAL_SHARE = 0.05
_LEAST_PROBABILITY = 1e-5
_SPELLING: dict[str, Callable[[str], str]] = {
    **{f"suffix{size}": (lambda key, size=size: key[-size:]) for size in range(1, 6)},  # type: ignore[misc]
    **{f"prefix{size}": (lambda key, size=size: key[:size]) for size in range(1, 5)},  # type: ignore[misc]
    "word": lambda key: key,
}


class WordEvidence(NamedTuple):
    """A row for each token: its candidate tags, their log P(tag | word), and its features."""

    tags: np.ndarray
    priors: np.ndarray
    features: np.ndarray

    def at(self, rows: slice) -> "WordEvidence":
        return WordEvidence(self.tags[rows], self.priors[rows], self.features[rows])


def templates(*descriptions: str) -> tuple[Template, ...]:
    """`"word:-1 suffix2"` joins the word before the token with the token's last two letters."""
    parts = [[part.partition(":") for part in each.split()] for each in descriptions]
    return tuple(tuple((name, int(offset or 0)) for name, _, offset in each) for each in parts)


def gather_evidence(
    lexicon: TagLexicon,
    text: FlatText,
    width: int,
    features: Sequence[Template],
    pins: NumberedPins,
    gold: np.ndarray | None = None,
) -> WordEvidence:
    """A tag of `gold` that the lexicon does not offer takes the token's last column."""
    table = lexicon.probabilities(text, width)
    tags, chances = token_candidates(text, table, pins, None, _MOST_CANDIDATES, _LEAST_LIKELY)
    if gold is not None:
        missed = np.flatnonzero((gold != ABSENT) & (tags != gold[:, None]).all(axis=1))
        columns = np.minimum((tags[missed] != ABSENT).sum(axis=1), tags.shape[1] - 1)
        tags[missed, columns] = gold[missed]
        chances[missed, columns] = table[text.form_of[missed], gold[missed]]

    seen = lexicon.key_counts(text.keys, width).sum(axis=1)
    usual = shortlist(table, 3, _USUAL_SHARE)
    attributes = {
        "shape": np.array([shape_of(form) for form in text.forms], np.int64),
        "likeliest": usual.tags[:, 0].astype(np.int64),
        "usual": _usual_set(usual),
        "seen": np.searchsorted([0, 1, 3, 10], seen),
    }
    for name in {name for template in features for name, _ in template}.difference(attributes):
        spellings = map(_SPELLING[name], text.keys)
        hashes = [crc32(spelling.encode("utf-8", "replace")) for spelling in spellings]
        attributes[name] = np.array(hashes, np.int64)
    by_token = {name: values[text.form_of] for name, values in attributes.items()}
    matrix = np.empty((len(text), len(features)), np.int32)
    for number, template in enumerate(features):
        joined = np.full(len(text), number + 1, np.int64)
        for name, offset in template:
            values = text.neighbours(by_token[name], offset) if offset else by_token[name]
            joined = (joined * 0x100000001B3 + values) * 0x2545F4914F6CDD1D
        matrix[:, number] = joined >> 32
    return WordEvidence(tags, np.log(np.maximum(chances, _LEAST_PROBABILITY)), matrix)


def _usual_set(usual: Candidates) -> np.ndarray:
    """One number for a word's likeliest tag and the set of its other usual ones."""
    tags = usual.tags.astype(np.int64) + 1
    return tags[:, 0] + 7919 * (tags[:, 1:] ** 3).sum(axis=1)


def training_evidence(
    sentences: Sequence[Words],
    text: FlatText,
    gold: np.ndarray,
    weights: np.ndarray,
    width: int,
    features: Sequence[Template],
    progress: Progress,
    whole: TagLexicon | None = None,
) -> WordEvidence:
    """Evidence for each part of the text from a lexicon of the other parts, or else from `whole`.

    With the whole lexicon no training word is unknown, and every word seen once is certain, so
    the perceptron would never learn what to do with a new word.
    """
    parts = []
    edges = np.unique(np.linspace(0, len(sentences), _FOLDS + 1).astype(int)).tolist()
    for first, last in pairwise(edges):
        progress(first / len(sentences), tr("Describing the words"))
        lexicon = whole or TagLexicon()
        if whole is None:
            others = gold.copy()
            others[text.starts[first] : text.starts[last]] = ABSENT
            lexicon.add(text, others, weights, None)
        for batch in batches(sentences[first:last], width):
            start, stop = first + batch.start, first + batch.stop
            tags = gold[text.starts[start] : text.starts[stop]]
            part = FlatText(sentences[start:stop])
            parts.append(gather_evidence(lexicon, part, width, features, {}, tags))
    return WordEvidence(*map(np.concatenate, zip(*parts, strict=True)))


@njit(cache=True, nogil=True)
def score_token(
    weights: np.ndarray, evidence: WordEvidence, token: int, trust: float, scores: np.ndarray
) -> int:
    """Score a token's candidates, starting from `trust` times their prior. Returns how many."""
    tags, features = evidence.tags, evidence.features
    count = 0
    while count < tags.shape[1] and tags[token, count] != ABSENT:
        scores[count] = trust * evidence.priors[token, count]
        count += 1
    for feature in features[token]:
        for column in range(count):
            scores[column] += weights[weight_index(feature, tags[token, column])]
    return count


@njit(cache=True, nogil=True)
def nudge_all(
    weights: np.ndarray, ledger: np.ndarray, used: int, features: np.ndarray, tag: int, step: float
) -> int:
    for feature in features:
        used = nudge(weights, ledger, used, feature, tag, step)
    return used
