"""Choosing the cues that are more than chance, and folding those that say the same.

Each p is Fisher's, multiplied by the number of cues of its family that were tried and divided by
that family's share of the 5% risk (weighted Bonferroni). So the chance that any cue at all is a
false one is at most 5%, and a cue about the next token needs less proof than a pair does.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from annotator._progress import Progress, silent
from annotator.analysis._significance import SIGNIFICANT
from annotator.analysis.contrast._cue import Cue, Test
from annotator.analysis.contrast._neighbourhood import as_bits, ones
from annotator.analysis.contrast._statistics import Fisher, excess, normal_log_p, odds_ratio

_ADJACENT_SHARE, _FURTHER_SHARE, _PAIRS_SHARE = 0.5, 0.3, 0.2
_PAIRED = 150  # of the commonest tests, and as many of the strongest
_EACH_HALF_COUNTS = math.log(0.001)  # among the tokens that pass the pair's other test
_MOST_WEIGHED = 1500  # single cues, and as many pairs
_MOST_CUES = 25
_MOST_FOLDED = 5
_FOR_SURENESS = 5  # a power: a cue that is right nine times in ten is worth many that merely lean
_LEAST_ODDS = 2  # a large text proves weaker cues too, but nobody could use them
_NEW_FROM = 0.5  # of a cue's tokens
_SAME_FROM = 0.5  # of the tokens that have either cue, the share that have both
_LOG_RISK = math.log(SIGNIFICANT)


class Mined(NamedTuple):
    cue: Cue
    favours_first: bool
    log_p: float  # corrected
    same: list[Cue]


class _Candidates(NamedTuple):
    cues: list[Cue]
    bits: np.ndarray
    log_p: np.ndarray
    penalty: np.ndarray


class Miner:
    """`bits` has a row for each test, and in it a bit for each of the tokens of `is_first`."""

    def __init__(self, tests: Sequence[Test], bits: np.ndarray, is_first: np.ndarray) -> None:
        self._tests, self._bits = tests, bits
        self._first, self._everyone = as_bits(is_first), as_bits(np.ones_like(is_first))
        self._totals = int(is_first.sum()), len(is_first)
        self._fisher = Fisher(len(is_first))
        self._firsts, self._having = ones(bits & self._first), ones(bits)
        self._log_p = self._fisher.log_p(self._firsts, self._having, *self._totals, _LOG_RISK)
        self._pairs = len(tests) * (len(tests) - 1) // 2
        self.tried = len(tests) + self._pairs

    def mine(self, progress: Progress = silent) -> list[Mined]:
        """The strongest first."""
        if not self._tests:
            return []
        singles, pairs = self._singles(), self._best_pairs(progress)
        bits, log_p, penalty = map(np.concatenate, zip(singles[1:], pairs[1:], strict=True))
        order = np.argsort(log_p.round(6), kind="stable")  # of equals, the plainest was made first
        cues = [*singles.cues, *pairs.cues]
        ranked = _Candidates([cues[at] for at in order], bits[order], log_p[order], penalty[order])
        return self._folded(ranked)

    def _singles(self) -> _Candidates:
        is_adjacent = np.array([test.slot.distance <= 1 for test in self._tests])
        adjacent = int(is_adjacent.sum())
        sizes = adjacent / _ADJACENT_SHARE, (len(is_adjacent) - adjacent) / _FURTHER_SHARE
        penalty = np.log(np.where(is_adjacent, *sizes))
        kept = _significant(self._log_p + penalty)
        cues = [Cue.of(self._tests[at]) for at in kept]
        return _Candidates(cues, self._bits[kept], (self._log_p + penalty)[kept], penalty[kept])

    def _best_pairs(self, progress: Progress) -> _Candidates:
        """Only promising pairs are counted, but all that there are go into the correction."""
        tops = (np.argsort(each, kind="stable")[:_PAIRED] for each in (self._log_p, -self._having))
        chosen, parts = np.union1d(*tops).tolist(), []
        for done, one in enumerate(chosen):
            progress(done / len(chosen), "")
            test = self._tests[one]
            others = np.array([at for at in chosen[:done] if test.goes_with(self._tests[at])], int)
            both = self._bits[others] & self._bits[one]
            parts.append([np.full(len(others), one), others, ones(both & self._first), ones(both)])
        halves, others, firsts, having = np.concatenate(parts, axis=1)
        penalty = math.log(max(self._pairs, 1) / _PAIRS_SHARE)
        log_p = self._fisher.log_p(firsts, having, *self._totals, _LOG_RISK - penalty) + penalty
        leaning = np.sign(firsts * self._totals[1] - having * self._totals[0])
        for half in (halves, others):
            within = self._firsts[half], self._having[half]
            adds = (
                self._fisher.log_p(firsts, having, *within, _EACH_HALF_COUNTS) < _EACH_HALF_COUNTS
            )
            log_p[~adds | (np.sign(firsts * within[1] - having * within[0]) != leaning)] = 0
        kept = _significant(log_p)
        cues = [Cue.of(self._tests[halves[at]], self._tests[others[at]]) for at in kept]
        bits = self._bits[halves[kept]] & self._bits[others[kept]]
        return _Candidates(cues, bits, log_p[kept], np.full(len(kept), penalty))

    def _folded(self, ranked: _Candidates) -> list[Mined]:
        bits = ranked.bits
        leaning = np.sign(self._excess(bits, self._everyone)[0])
        kept = sorted(self._independent(ranked, leaning))
        mined = [Mined(ranked.cues[at], bool(leaning[at] > 0), ranked.log_p[at], []) for at in kept]
        if kept:
            overlap = np.array([ones(bits & bits[at]) / ones(bits | bits[at]) for at in kept])
            overlap *= leaning == leaning[kept, None]
            overlap[:, kept] = 0
            for at in np.flatnonzero(overlap.max(axis=0) >= _SAME_FROM).tolist():
                if len(same := mined[int(overlap[:, at].argmax())].same) < _MOST_FOLDED:
                    same.append(ranked.cues[at])
        return mined

    def _independent(self, ranked: _Candidates, leaning: np.ndarray) -> Iterator[int]:
        """The strongest cue; and then, each time, the one that adds most to those before it.

        It must mark mostly new tokens for its tag. And it must tell the tags apart among tokens
        that the earlier cues treat alike: those of each cue for the other tag, and those of none.
        """
        bits, rest, best = ranked.bits, self._everyone, 0
        having, firsts = ones(bits), ones(bits & self._first)
        own = np.where(leaning > 0, firsts, having - firsts)
        all_own = np.where(leaning > 0, self._totals[0], self._totals[1] - self._totals[0])
        all_rival = self._totals[1] - all_own
        is_strong = odds_ratio(own, having - own, all_own, all_rival) >= _LEAST_ODDS
        merit = (own / having) ** _FOR_SURENESS / [_clumsiness(cue) for cue in ranked.cues]
        marked = {side: np.zeros_like(rest) for side in (-1, 1)}
        settled, new = np.zeros((2, len(bits))), having.copy()
        for _ in range(_MOST_CUES if len(bits) else 0):
            yield best
            side = leaning[best]
            settled += self._excess(bits, rest & bits[best]) * (leaning != side)
            rest, marked[side] = rest & ~bits[best], marked[side] | bits[best]
            new[leaning == side] = ones(bits[leaning == side] & ~marked[side])
            surplus, variance = settled + self._excess(bits, rest)
            z = (surplus * leaning - 0.5) / np.sqrt(variance + 1e-9)
            is_apt = is_strong & (new >= _NEW_FROM * having)
            log_p = np.where(is_apt, normal_log_p(z) + ranked.penalty, 0)
            if log_p.min() >= _LOG_RISK:
                return
            best = int(np.argmin(np.where(log_p < _LOG_RISK, log_p * merit, 0)))

    def _excess(self, bits: np.ndarray, among: np.ndarray) -> np.ndarray:
        firsts = among & self._first
        totals = int(ones(firsts)), int(ones(among))
        return np.array(excess(ones(bits & firsts), ones(bits & among), *totals))


def _significant(log_p: np.ndarray) -> np.ndarray:
    best = np.argsort(log_p, kind="stable")[:_MOST_WEIGHED]
    return np.sort(best[log_p[best] < _LOG_RISK])


def _clumsiness(cue: Cue) -> float:
    """Of two cues that add about as much, the surer and the easier to apply is taken."""
    return math.prod(1.25 if test.slot.distance > 1 else 1 for test in cue.tests) * len(cue.tests)
