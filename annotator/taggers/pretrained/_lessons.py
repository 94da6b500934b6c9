"""What the vectors teach between two refits: a linear correction to all the other scores."""

from typing import NamedTuple

import numpy as np

from annotator.taggers.context._labels import LabelSpace
from annotator.taggers.context._linear import decide, loss_gradient
from annotator.taggers.encoder._recipe import to_floats

_LONGEST_REMEMBERED = 200  # tokens


class CorrectionPace(NamedTuple):
    """`python -m benchmarks.tune_pretrained` tries others."""

    rate: float = 0.5
    steps: int = 3
    rehearsed: int = 4  # earlier lessons, with each step
    remembered: int = 500


class VectorLesson(NamedTuple):
    """A sentence's tagged tokens, and what the other models made of them before learning it."""

    vectors: np.ndarray  # as bytes
    prior: np.ndarray
    gold: np.ndarray
    weight: float


class Correction(NamedTuple):
    """Immutable, so that to unlearn is to take the earlier one back."""

    weights: np.ndarray | None = None
    recent: tuple[VectorLesson, ...] = ()  # kept for rehearsal, and not saved

    def score(self, vectors: np.ndarray, width: int) -> np.ndarray:
        if self.weights is None:
            return np.zeros((len(vectors), width), np.float32)
        return widened(vectors @ self.weights, width)

    def with_lesson(
        self, lesson: VectorLesson, whole: bool, space: LabelSpace, pace: CorrectionPace
    ) -> "Correction":
        size = lesson.vectors.shape[1]
        old = np.zeros((size, 0), np.float32) if self.weights is None else self.weights
        weights = widened(old, space.width).copy()
        random = np.random.default_rng([len(self.recent), *lesson.gold.tolist()])
        for _ in range(pace.steps):
            drawn = random.permutation(len(self.recent))[: pace.rehearsed if whole else 0]
            for each in (*(self.recent[at] for at in drawn), lesson):
                vectors = to_floats(each.vectors)
                units = vectors @ weights + widened(each.prior, space.width)
                slopes = loss_gradient(decide(units, space)[0], each.gold, space)
                weights -= vectors.T @ (slopes * np.float32(pace.rate * each.weight / size))
        if len(lesson.gold) > _LONGEST_REMEMBERED:
            return Correction(weights, self.recent)
        return Correction(weights, (*self.recent[1 - pace.remembered :], lesson))


def widened(units: np.ndarray, width: int) -> np.ndarray:
    """With zeros for the units of newer tags."""
    more = width - units.shape[1]
    return np.pad(units, ((0, 0), (0, more))) if more else units
