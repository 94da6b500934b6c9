"""A small log-linear model that guesses each token's tag from cues, having learned on other folds.

A tagger would not do: it always reads the word, and never the given tags of its neighbours.
"""

from typing import NamedTuple

import numpy as np

from annotator._progress import Progress
from annotator.taggers._compiler import njit

_EPOCHS = 3
_RATE = 0.3
_MOST_WEIGHTS = 2**25  # past this, as with hundreds of tags, cues share their weights


class Cues(NamedTuple):
    """Token `n` has `ids[starts[n] : starts[n + 1]]`. The ids count from 0 and leave no gaps."""

    starts: np.ndarray
    ids: np.ndarray


class Tokens(NamedTuple):
    """An entry a token. Tags are numbers, with -1 for none."""

    tags: np.ndarray
    rivals: np.ndarray  # a second tag, whose probability is wanted too
    folds: np.ndarray
    teaches: np.ndarray


class Guesses(NamedTuple):
    """The probabilities of each token's tag, of its rival, and of the `best` tag but its own."""

    of_tag: np.ndarray
    of_rival: np.ndarray
    of_best: np.ndarray
    best: np.ndarray


def guesses(cues: Cues, tokens: Tokens, labels: int, seed: int, progress: Progress) -> Guesses:
    """A token that has no tag or no cue gets probabilities of 0."""
    judged = (tokens.tags >= 0) & (np.diff(cues.starts) > 0)
    chances, best = np.zeros((3, len(judged))), np.zeros(len(judged), np.int64)
    count, chance = int(cues.ids.max(initial=0)) + 1, np.random.default_rng(seed)
    folds = np.unique(tokens.folds[judged])
    for done, fold in enumerate(folds):
        weights = np.zeros(min(count * labels, _MOST_WEIGHTS) + labels, np.float32)
        squares = np.ones(count, np.float32)
        teachers = np.flatnonzero(judged & tokens.teaches & (tokens.folds != fold))
        for epoch in range(_EPOCHS):
            progress((done + epoch / _EPOCHS) / len(folds), "")
            _learn(*cues, weights, labels, squares, tokens.tags, chance.permutation(teachers))
        own = np.flatnonzero(judged & (tokens.folds == fold))
        _judge(*cues, weights, labels, tokens.tags, tokens.rivals, own, chances, best)
    return Guesses(chances[0], chances[1], chances[2], best)


@njit(cache=True, nogil=True)
def _row(weights: np.ndarray, cue: int, labels: int) -> np.ndarray:
    start = cue * labels % _MOST_WEIGHTS
    return weights[start : start + labels]


@njit(cache=True, nogil=True)
def _predict(ids: np.ndarray, weights: np.ndarray, chances: np.ndarray) -> None:
    labels = len(chances)
    chances[:] = 0
    for cue in ids:
        row = _row(weights, cue, labels)
        for label in range(labels):
            chances[label] += row[label]
    top, total = chances.max(), 0.0
    for label in range(labels):
        chances[label] = np.exp(chances[label] - top)
        total += chances[label]
    for label in range(labels):
        chances[label] /= total


@njit(cache=True, nogil=True)
def _learn(
    starts: np.ndarray,
    ids: np.ndarray,
    weights: np.ndarray,
    labels: int,
    squares: np.ndarray,
    tags: np.ndarray,
    order: np.ndarray,
) -> None:
    """One pass of AdaGrad, with one step size for all of a cue's weights."""
    slope = np.zeros(labels, np.float32)
    for token in order:
        own = ids[starts[token] : starts[token + 1]]
        _predict(own, weights, slope)
        slope[tags[token]] -= 1
        square = 0.0
        for label in range(labels):
            square += slope[label] ** 2
        for cue in own:
            squares[cue] += square
            row, step = _row(weights, cue, labels), np.float32(_RATE / np.sqrt(squares[cue]))
            for label in range(labels):
                row[label] -= step * slope[label]


@njit(cache=True, nogil=True)
def _judge(
    starts: np.ndarray,
    ids: np.ndarray,
    weights: np.ndarray,
    labels: int,
    tags: np.ndarray,
    rivals: np.ndarray,
    tokens: np.ndarray,
    found: np.ndarray,
    best: np.ndarray,
) -> None:
    chances = np.zeros(labels, np.float32)
    for token in tokens:
        _predict(ids[starts[token] : starts[token + 1]], weights, chances)
        found[0, token], chances[tags[token]] = chances[tags[token]], 0
        best[token] = chances.argmax()
        found[1, token], found[2, token] = chances[rivals[token]], chances[best[token]]
