"""Which of an audit's findings share a line, and an order that follows the linguist's verdicts."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from annotator.analysis._reasons import COLUMN_KINDS, Reason
from annotator.corpus._model import word_key

_FALL = 0.8  # of the log odds of an error, with the logarithm of a line's rank
_EVEN_AT = 0.1  # how far down the list the odds are even
# How many imagined verdicts stand for the audit's own order: for a word, a group, a pair of tags.
_PRIORS = (2.0, 10.0, 10.0)

Claim = tuple[str, str, str]  # a form, its tag, and the tag proposed
Group = tuple[str, str, str, str]  # a kind of reason and its cue, or the word; then the two tags
_WORD = "word"


class Repeats(NamedTuple):
    """The findings of one group, by their ranks, best first."""

    ranks: list[int]
    log_odds: float


def group_of(claim: Claim) -> Claim:
    return word_key(claim[0]), claim[1], claim[2]


def groups_of(claims: Sequence[Claim], reasons: Sequence[Sequence[Reason]]) -> list[Group]:
    """Each finding's group: those that want the same change of tag, on the same ground.

    The ground is a column that contradicts the tag, whatever the word. Failing that it is the
    word, whose repeats join other words' only if they all stand between the same two tags.
    """
    words = list(map(group_of, claims))
    by_column: dict[int, Group] = {}
    frames: defaultdict[Claim, set[str]] = defaultdict(set)
    for rank, (word, its) in enumerate(zip(words, reasons, strict=True)):
        cues = {each.kind: each.cue for each in its if each.tag == word[2]}
        if kind := next((each for each in cues if each in COLUMN_KINDS), None):
            by_column[rank] = (kind, cues[kind], *word[1:])
        else:
            frames[word].add(cues.get("neighbours", ""))

    def by_word(word: Claim) -> Group:
        frame, *others = frames[word]
        return ("neighbours", frame, *word[1:]) if frame and not others else (_WORD, *word)

    return [by_column.get(rank) or by_word(word) for rank, word in enumerate(words)]


def ranked_groups(
    claims: Sequence[Claim],
    verdicts: Mapping[int, bool | None],
    groups: Sequence[Group] | None = None,
) -> list[Repeats]:
    """The lines that have no verdict, grouped, the likeliest error first.

    `verdicts` says by rank whether the tag was changed; `None` is for a line that is just gone.
    A word's repeats rise if more of them proved errors than their ranks foretold, and else sink.
    So, more slowly, do their group and all lines with the same two tags. Without `groups`, only
    a word's repeats make one.
    """
    even = _EVEN_AT * len(claims)
    words = list(map(group_of, claims))
    groups = groups or [(_WORD, *word) for word in words]
    keys = [(word, group, word[1:]) for word, group in zip(words, groups, strict=True)]

    def expected(rank: int) -> float:
        return _FALL * math.log((even + 1) / (rank + 1))

    surprise: defaultdict[Hashable, float] = defaultdict(float)
    weight: defaultdict[Hashable, float] = defaultdict(float)
    for rank, changed in verdicts.items():
        if changed is not None:
            chance = 1 / (1 + math.exp(-expected(rank)))
            for key in keys[rank]:
                surprise[key] += changed - chance
                weight[key] += 0.25

    def shift(rank: int) -> float:
        priors = zip(keys[rank], _PRIORS, strict=True)
        return sum(surprise[key] / (weight[key] + 0.25 * n) for key, n in priors if key in weight)

    odds = {rank: expected(rank) + shift(rank) for rank in range(len(keys)) if rank not in verdicts}
    waiting: defaultdict[Group, list[int]] = defaultdict(list)
    for rank in sorted(odds, key=odds.__getitem__, reverse=True):
        waiting[groups[rank]].append(rank)
    return [Repeats(ranks, odds[ranks[0]]) for ranks in waiting.values()]
