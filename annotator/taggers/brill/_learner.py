"""Greedy learning of transformation rules, with incremental scores.

The candidates are scored once. When the best is applied, only the tokens within reach of a change
withdraw their votes and vote again, so a rule costs about as much as the changes that it makes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from annotator.taggers.brill import _kernels as kernels
from annotator.taggers.brill._kernels import Objective, RulePool

REACH = 3
UNIT = 8  # Weights are whole eighths, so that withdrawing a vote is exact.
_BATCH = 2048
_FIRST_CAPACITY = 1 << 12


class ChosenRule(NamedTuple):
    """A rule as a row for the kernels, with the tokens that it fixed and broke when learned."""

    row: list[int]
    fixed: int
    broke: int


def _empty_pool(capacity: int) -> RulePool:
    return RulePool(
        keys=np.zeros(2 * capacity, np.int64),
        heads=np.full(2 * capacity, -1, np.int32),
        rules=np.zeros((capacity, kernels.RULE_WIDTH), np.int32),
        tallies=np.zeros((capacity, kernels.TALLY_WIDTH), np.int32),
        shortlist=np.zeros(capacity, np.int32),
        sizes=np.zeros(2, np.int64),
    )


class RuleLearner:
    """Learns rules for the `open_tokens` of a text, changing its tags as it goes."""

    def __init__(self, objective: Objective, open_tokens: np.ndarray) -> None:
        self._objective, self._open = objective, open_tokens
        templates, gold = objective.templates, objective.gold
        self._voters = open_tokens[gold[open_tokens] >= 0]
        self._votes = np.zeros(len(gold), bool)
        self._votes[self._voters] = True
        self._rules_per_error = int((templates[:, 0, 2] - templates[:, 0, 1] + 1).sum())
        self._pool = _empty_pool(_FIRST_CAPACITY)

    def lessons(self) -> Iterator[ChosenRule]:
        text, templates, gold, *_ = self._objective
        wrong = text.tags[self._voters] != gold[self._voters]
        self._vote(self._voters[wrong], 1)
        self._pool.tallies[: self._pool.sizes[0], kernels.EXACT] = 1
        self._vote(self._voters[~wrong], 1)
        found = np.empty(len(self._open), np.int64)
        while (best := kernels.best_rule(self._objective, self._pool, self._voters)) >= 0:
            rule = self._pool.rules[best].copy()
            changed = found[: kernels.find_matches(text, templates, rule, self._open, found)]
            near = np.unique(changed[:, None] + np.arange(-REACH, REACH + 1))
            near = near[self._votes[near]]
            self._vote(near, -1)
            text.tags[changed] = rule[kernels.NEW]
            self._vote(near, 1)
            yield ChosenRule(
                rule.tolist(),
                fixed=int((gold[changed] == rule[kernels.NEW]).sum()),
                broke=int((gold[changed] == rule[kernels.OLD]).sum()),
            )

    def _vote(self, tokens: np.ndarray, sign: int) -> None:
        for start in range(0, len(tokens), _BATCH):
            batch = tokens[start : start + _BATCH]
            errors = int((self._objective.text.tags[batch] != self._objective.gold[batch]).sum())
            self._make_room(errors * self._rules_per_error)
            kernels.count_tokens(self._objective, self._pool, batch, sign)

    def _make_room(self, new_rules: int) -> None:
        old = self._pool
        needed = int(old.sizes[0]) + new_rules
        if needed > len(old.rules):
            self._pool = new = _empty_pool(1 << needed.bit_length())
            for name in ("rules", "tallies", "shortlist", "sizes"):
                kept = getattr(old, name)
                getattr(new, name)[: len(kept)] = kept
            kernels.rehash(old, new)
