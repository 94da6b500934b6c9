"""Confidence for a rule-based tagger: how often decisions of the same kind were right on
sentences that the rules were not learned from."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from annotator.taggers._soundness import Whole, require, tag_counts, typed
from annotator.taggers.brill._layout import WordEntry
from annotator.taggers.brill._rule import EDGE, LearnedRule

_PRIOR_WEIGHT = 12
_UNTRIED_GUESS = 0.4
_HIGHEST = 0.9995
_CONFUSION_WEIGHT = 0.3
_LIKELIEST_CONFUSIONS = 4
_WIDEST_BAND = 7


class RuledTag(NamedTuple):
    """A token's tag, and the last rule that changed it."""

    entry: WordEntry
    tag: str
    rule: LearnedRule | None


class Reliability:
    """Held-out tallies `[right, tokens]` by kind of decision, and what each tag was mistaken for.

    A rule that fired on few held-out tokens borrows from broader kinds: each level's precision is
    the prior of the next. The broadest kind is how well the tag sits between its neighbours
    compared with the word's other tags, judged from the training text's tag `pairs`.
    """

    def __init__(
        self,
        pairs: dict[str, dict[str, int]],
        tallies: dict[str, list[int]],
        confusions: dict[str, dict[str, int]],
    ) -> None:
        self._pairs, self._tallies, self._confusions = pairs, tallies, confusions
        totals = {tag: sum(following.values()) for tag, following in pairs.items()}
        whole = sum(totals.values())
        # How much likelier than chance a pair is; an unseen pair counts as half an occurrence.
        self._lift = {
            tag: {
                following: (pairs[tag].get(following, 0) + 0.5) / (size * other / whole + 0.5)
                for following, other in totals.items()
            }
            for tag, size in totals.items()
        }
        self._mistaken = {tag: _likeliest(counts) for tag, counts in confusions.items()}

    @classmethod
    def untried(cls, sentences: Iterable[Sequence[str | None]]) -> "Reliability":
        pairs: dict[str, dict[str, int]] = {}
        for tags in sentences:
            for first, second in pairwise([EDGE, *tags, EDGE]):
                if first is not None and second is not None:
                    following = pairs.setdefault(first, {})
                    following[second] = following.get(second, 0) + 1
        return cls(pairs, {}, {})

    def _weights(self, decisions: Sequence[RuledTag], token: int) -> dict[str, float]:
        """The word's tags and those that its tag is mistaken for, weighed by the neighbours."""
        entry, tag, _ = decisions[token]
        weights = {**self._mistaken.get(tag, {}), tag: 1}
        for rival, count in entry.counts.items():
            weights[rival] = count + weights.get(rival, 0)
        after_previous = self._lift.get(decisions[token - 1].tag if token else EDGE, {})
        following = decisions[token + 1].tag if token + 1 < len(decisions) else EDGE
        for rival in weights:
            if rival in self._lift:
                weights[rival] *= after_previous.get(rival, 1) * self._lift[rival].get(following, 1)
        return weights

    def _kinds(self, decisions: Sequence[RuledTag], token: int) -> tuple[float, list[str]]:
        """A guess for when nothing was held out, and the decision's kinds, broadest first."""
        entry, tag, rule = decisions[token]
        weights = self._weights(decisions, token)
        own = weights.pop(tag)
        odds = own / (sum(weights.values()) + 1e-9)
        band = max(-1, min(_WIDEST_BAND, round(math.log(odds))))
        if entry.counts:
            guess = (entry.counts.get(tag, 0) + 1) / (sum(entry.counts.values()) + 1.5)
            kinds = [f"{'changed' if rule else 'kept'} {band}"]
        else:
            guess, kinds = _UNTRIED_GUESS, ["unknown", f"unknown {band}"]
        return guess, [*kinds, f"rule {rule.id}"] if rule else kinds

    def try_out(self, held_out: Sequence[tuple[Sequence[RuledTag], Sequence[str | None]]]) -> None:
        """Tally decisions against the right tags."""
        judged = [
            (decisions, token, right)
            for decisions, tags in held_out
            for token, right in enumerate(tags)
            if right is not None
        ]
        for decisions, token, right in judged:
            if decisions[token].tag != right:
                mistaken = self._confusions.setdefault(decisions[token].tag, {})
                mistaken[right] = mistaken.get(right, 0) + 1
        self._mistaken = {tag: _likeliest(counts) for tag, counts in self._confusions.items()}
        for decisions, token, right in judged:
            for kind in self._kinds(decisions, token)[1]:
                tally = self._tallies.setdefault(kind, [0, 0])
                tally[0] += decisions[token].tag == right
                tally[1] += 1

    def of_rule(self, rule: LearnedRule) -> tuple[int, int]:
        """Of the held-out tokens on which the rule had the last word: those right, and all."""
        right, tokens = self._tallies.get(f"rule {rule.id}", (0, 0))
        return right, tokens

    def confidence(self, decisions: Sequence[RuledTag]) -> list[float]:
        estimates = []
        for token in range(len(decisions)):
            estimate, kinds = self._kinds(decisions, token)
            for kind in kinds:
                right, tokens = self._tallies.get(kind, (0, 0))
                estimate = (right + _PRIOR_WEIGHT * estimate) / (tokens + _PRIOR_WEIGHT)
            estimates.append(min(estimate, _HIGHEST))
        return estimates

    def rivals(self, decisions: Sequence[RuledTag], token: int) -> dict[str, float]:
        weights = self._weights(decisions, token)
        del weights[decisions[token].tag]
        return weights

    def to_json(self) -> dict[str, Any]:
        return {"pairs": self._pairs, "tallies": self._tallies, "confusions": self._confusions}

    @classmethod
    def from_json(cls, data: dict[str, Any], labels: Sequence[str]) -> "Reliability":
        tag_counts(data["pairs"], [*labels, EDGE])
        tag_counts(data["confusions"], labels)
        tallies = typed(data["tallies"], dict[str, tuple[Whole, Whole]])
        require(all(right <= tokens for right, tokens in tallies.values()), "tallies that add up")
        return cls(data["pairs"], tallies, data["confusions"])


def _likeliest(counts: Mapping[str, int]) -> dict[str, float]:
    best = sorted(counts, key=lambda tag: (-counts[tag], tag))[:_LIKELIEST_CONFUSIONS]
    return {tag: _CONFUSION_WEIGHT * counts[tag] / sum(counts.values()) for tag in best}


def fill_row(
    row: np.ndarray, columns: Mapping[str, int], tag: str, sure: float, rivals: Mapping[str, float]
) -> None:
    """Give `tag` the probability `sure`, and share the rest among the rivals, or else evenly."""
    total = sum(rivals.values())
    if total > 0:
        for rival, weight in rivals.items():
            row[columns[rival]] = (1 - sure) * weight / total
    elif len(row) > 1:
        row[:] = (1 - sure) / (len(row) - 1)
    row[columns[tag]] = sure if len(row) > 1 else 1
