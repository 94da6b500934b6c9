"""Perceptron weights in one hashed table, whose size does not grow with the tagset."""

from typing import Self

import numpy as np

from annotator.taggers._compiler import njit
from annotator.taggers._soundness import numbers
from annotator.taggers.markov._undo import Undo

# Saved models depend on the size and on `weight_index`.
_SIZE = 1 << 22
INDEX, CHANGE, BEFORE = range(3)  # the columns of a ledger, in which kernels list their changes


@njit("int64(int64, int64)", cache=True, nogil=True)
def weight_index(feature: int, tag: int) -> int:
    """A feature's weights lie side by side, so that scoring its tags touches little memory."""
    return (((feature * 0x2545F4914F6CDD1D) >> 32) + tag) & (_SIZE - 1)


@njit("int64(float32[::1], float64[:, ::1], int64, int64, int64, float64)", cache=True, nogil=True)
def nudge(
    weights: np.ndarray, ledger: np.ndarray, used: int, feature: int, tag: int, change: float
) -> int:
    """Change one weight and enter it in the ledger. Returns the rows now in use."""
    index = weight_index(feature, tag)
    ledger[used, INDEX], ledger[used, CHANGE], ledger[used, BEFORE] = index, change, weights[index]
    weights[index] += change
    return used + 1


class HashedWeights:
    def __init__(self) -> None:
        self.values = np.zeros(_SIZE, np.float32)

    def remember(self, ledger: np.ndarray, undo: Undo) -> None:
        if undo is not None:
            indices, first = np.unique(ledger[:, INDEX].astype(np.int64), return_index=True)
            before = ledger[first, BEFORE]
            undo.append(lambda: self.values.put(indices, before))

    def to_arrays(self) -> dict[str, np.ndarray]:
        indices = np.flatnonzero(self.values).astype(np.int32)
        return {"weight_indices": indices, "weight_values": self.values[indices]}

    @classmethod
    def from_arrays(cls, arrays: dict[str, np.ndarray]) -> Self:
        weights = cls()
        indices = numbers(arrays["weight_indices"], np.integer, low=0, high=_SIZE - 1)
        weights.values[indices] = numbers(arrays["weight_values"], np.floating, indices.shape)
        return weights


class Average:
    """The mean of the weights after each training sentence (Collins 2002), kept lazily."""

    def __init__(self) -> None:
        self._missed = np.zeros(_SIZE)
        self._sentences = 0

    def record(self, ledger: np.ndarray) -> None:
        if len(ledger):
            indices = ledger[:, INDEX].astype(np.int64)
            np.add.at(self._missed, indices, ledger[:, CHANGE] * self._sentences)
        self._sentences += 1

    def apply(self, weights: HashedWeights) -> None:
        self._missed /= max(self._sentences, 1)
        weights.values -= self._missed
