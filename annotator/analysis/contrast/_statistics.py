"""Tests of many 2×2 tables at once, in logarithms, since their p can be below any float."""

import math
from typing import Any

import numpy as np

_NEGLIGIBLE = 1e-9


class Fisher:
    """The exact test, for tables of at most `most` tokens."""

    def __init__(self, most: int) -> None:
        self._factorials = np.concatenate([[0], np.log(np.arange(1, most + 1)).cumsum()])

    def _ways(self, of: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        log = self._factorials
        return np.asarray(log[of] - log[chosen] - log[of - chosen])

    def log_p(
        self,
        first: np.ndarray,
        having: np.ndarray,
        all_first: np.ndarray | int,
        everyone: np.ndarray | int,
        exact_below: float = 0,
    ) -> np.ndarray:
        """`first` of the `having` tokens are of the first kind, and `all_first` of `everyone`.

        Two-sided, as twice the nearer tail. A p that is plainly above `exact_below` is given as 1.
        """
        hits, having, kind, everyone = np.broadcast_arrays(first, having, all_first, everyone)
        is_low = hits * everyone < having * kind
        hits, kind = np.where(is_low, having - hits, hits), np.where(is_low, everyone - kind, kind)
        others = everyone - kind
        point = self._ways(kind, hits) + self._ways(others, having - hits)
        point -= self._ways(everyone, having)
        log_p, at = np.zeros(len(point)), np.flatnonzero(point < exact_below)
        hits, having, kind, others = (
            each[at].astype(float) for each in (hits, having, kind, others)
        )
        term, tail = np.ones(len(at)), np.ones(len(at))
        while term.max(initial=0) > _NEGLIGIBLE:
            term *= (kind - hits) * (having - hits) / ((hits + 1) * (others - having + hits + 1))
            tail += term
            hits += 1
        log_p[at] = np.minimum(point[at] + np.log(2 * tail), 0)
        return log_p


def excess(
    first: np.ndarray, having: np.ndarray, all_first: int, everyone: int
) -> tuple[np.ndarray, np.ndarray]:
    """How many more are of the first kind than chance would give, and the variance of that.

    Summed over groups of tokens, they make Mantel and Haenszel's test.
    """
    if everyone < 2:
        return np.zeros(len(first)), np.zeros(len(first))
    share = all_first / everyone
    variance = having * share * (1 - share) * (everyone - having) / (everyone - 1)
    return first - having * share, variance


def normal_log_p(z: np.ndarray) -> np.ndarray:
    """Two-sided. It is a bound that is close from a z of 3."""
    z = np.maximum(z, 1e-9)
    return np.asarray(np.minimum(-(z**2) / 2 - np.log(z * math.sqrt(math.pi / 2)), 0))


def odds_ratio(own: Any, rival: Any, all_own: Any, all_rival: Any) -> Any:
    """For the favoured tag, with the cue against without. Half a token keeps it finite."""
    return (own + 0.5) * (all_rival - rival + 0.5) / ((rival + 0.5) * (all_own - own + 0.5))
