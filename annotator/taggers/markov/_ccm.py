"""The constituent-context model: phrases induced from tags alone (Kepler 2010, §4.2).

Klein and Manning's model generates, for every span of a sentence, its yield (the tags inside) and
its context (the tag on each side), each depending only on whether the span is a constituent.
EM over all binary trees then carries constituency from yields to contexts and back.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache

import numpy as np

from annotator._i18n import tr
from annotator._progress import Progress, silent

LONGEST_SENTENCE = 10
ITERATIONS = 20
_CONSTITUENT_SMOOTHING, _DISTITUENT_SMOOTHING = 2.0, 8.0

Tags = tuple[Hashable, ...]
Span = tuple[int, int]


def span_posteriors(odds: np.ndarray) -> np.ndarray:
    """Inside-outside: how likely each span is to be in the tree, given `odds[sentence, i, j]`.

    A binary tree weighs the product of its spans' odds.
    """
    length = odds.shape[1] - 1
    inside, outside = np.zeros_like(odds), np.zeros_like(odds)
    for start, stop in _spans(length):
        splits = inside[:, start, start + 1 : stop] * inside[:, start + 1 : stop, stop]
        inside[:, start, stop] = odds[:, start, stop] * (1 if stop == start + 1 else splits.sum(1))
    outside[:, 0, length] = 1
    for start, stop in reversed(list(_spans(length))):
        above = (outside[:, start, stop] * odds[:, start, stop])[:, None]
        outside[:, start, start + 1 : stop] += above * inside[:, start + 1 : stop, stop]
        outside[:, start + 1 : stop, stop] += above * inside[:, start, start + 1 : stop]
    return inside * outside / inside[:, :1, length:]


@cache
def split_posteriors(length: int) -> np.ndarray:
    """The same under P_split, which cuts each span at a point chosen uniformly."""
    widths = np.arange(length + 1) - np.arange(length + 1)[:, None]
    return span_posteriors(1 / np.maximum(widths - 1, 1)[None])[0]


class ConstituentContextModel:
    """A span counts as a distituent to the extent that it is not a constituent."""

    def __init__(self, sentences: Sequence[Tags], progress: Progress = silent) -> None:
        """Train on sentences of at least one tag, starting from P_split."""
        self._yields: dict[Tags, int] = {}
        self._contexts: dict[tuple[Tags, Tags], int] = {}
        by_length = defaultdict(list)
        for tags in sentences:
            by_length[len(tags)].append(self._number_spans(tags, enrol=True))
        groups = [np.stack(group, axis=1) for group in by_length.values()]
        self._maximise(groups, [split_posteriors(length) for length in by_length])
        for iteration in range(ITERATIONS):
            progress(iteration / ITERATIONS, tr("Inducing constituents"))
            self._maximise(groups, [span_posteriors(self._odds(group)) for group in groups])

    def parse(self, tags: Tags) -> set[Span]:
        """The spans of the likeliest binary tree."""
        odds = np.log(self._odds(self._number_spans(tags, enrol=False)))
        best: dict[Span, tuple[float, set[Span]]] = {}
        for start, stop in _spans(len(tags)):
            halves = [(best[start, cut], best[cut, stop]) for cut in range(start + 1, stop)]
            score, spans = max(
                ((left[0] + right[0], left[1] | right[1]) for left, right in halves),
                key=lambda tree: tree[0],
                default=(0.0, set()),
            )
            best[start, stop] = score + odds[start, stop], spans | {(start, stop)}
        return best[0, len(tags)][1]

    def constituents(self) -> list[tuple[Tags, float]]:
        """Yields of two tags or more that are mostly constituents, with their expected counts."""
        found = [
            (tags, float(self._expected[number]))
            for tags, number in self._yields.items()
            if len(tags) > 1 and self._seen[number] > 1
            if 2 * self._expected[number] > self._seen[number]
        ]
        return sorted(found, key=lambda pair: -pair[1])

    def _number_spans(self, tags: Tags, enrol: bool) -> np.ndarray:
        """The number of each span's yield and context; -1 for one that was never seen."""
        numbers = np.full((2, len(tags) + 1, len(tags) + 1), -1)
        for start in range(len(tags) + 1):
            for stop in range(start, len(tags) + 1):
                inner, around = tags[start:stop], (tags[:start][-1:], tags[stop : stop + 1])
                if enrol:
                    self._yields.setdefault(inner, len(self._yields))
                    self._contexts.setdefault(around, len(self._contexts))
                numbers[:, start, stop] = (
                    self._yields.get(inner, -1),
                    self._contexts.get(around, -1),
                )
        return numbers

    def _odds(self, numbers: np.ndarray) -> np.ndarray:
        return self._ratios[0][numbers[0]] * self._ratios[1][numbers[1]]

    def _maximise(self, groups: list[np.ndarray], posteriors: list[np.ndarray]) -> None:
        numbers = np.concatenate([group.reshape(2, -1) for group in groups], axis=1)
        shares = np.concatenate(
            [
                np.broadcast_to(posterior, group.shape[1:]).ravel()
                for group, posterior in zip(groups, posteriors, strict=True)
            ]
        )
        spans = numbers[0] >= 0
        self._ratios: list[np.ndarray] = []
        for kind, size in enumerate((len(self._yields), len(self._contexts))):
            # The last place stands for whatever was never seen.
            seen = np.bincount(numbers[kind, spans], minlength=size + 1)
            expected = np.bincount(numbers[kind, spans], shares[spans], size + 1)
            constituent = expected + _CONSTITUENT_SMOOTHING
            distituent = seen - expected + _DISTITUENT_SMOOTHING
            self._ratios.append(constituent / constituent.sum() * distituent.sum() / distituent)
            if kind == 0:
                self._seen, self._expected = seen, expected


def _spans(length: int) -> Iterator[Span]:
    """Every span of one word or more, shortest first."""
    for width in range(1, length + 1):
        for start in range(length - width + 1):
            yield start, start + width
