"""Damping the few directions in which a text's vectors are largest.

They say what the text is about and how it is spelt, which in old text is far from what the encoder
knows. With little to learn from, a head would lean on them and miss the fainter ones, such as
gender and number.
"""

from typing import NamedTuple

import numpy as np

_DIRECTIONS = 64
_ROUNDS = 3  # of subspace iteration (Halko, Martinsson and Tropp 2011)
_LARGE = 8.0  # times the mean variance: a direction this large loses half of its own


class Whitening(NamedTuple):
    """A symmetric linear map, so it can be applied to a head's weights instead of its input."""

    directions: np.ndarray
    losses: np.ndarray
    gain: np.float32

    @classmethod
    def of(cls, vectors: np.ndarray, seed: int) -> "Whitening":
        """For standard scores, which it keeps at that size."""
        basis = np.random.default_rng(seed).standard_normal((vectors.shape[1], _DIRECTIONS), "f")
        for _ in range(_ROUNDS):
            basis = np.linalg.qr(vectors.T @ (vectors @ basis))[0]
        projected = vectors @ basis
        variances, rotation = np.linalg.eigh(projected.T @ projected / len(vectors))
        mean = float(np.square(vectors).mean()) or 1.0
        kept = 1 / (1 + variances.clip(0) / (_LARGE * mean))
        left = mean - (variances * (1 - kept)).sum() / vectors.shape[1]
        return cls(basis @ rotation, 1 - np.sqrt(kept), np.float32(left**-0.5))

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return self.gain * (rows - (rows @ self.directions * self.losses) @ self.directions.T)
