"""Lining up the tokens of two versions of a text."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import pairwise

from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.corpus._model import word_key

Pair = tuple[int, int]

_ANCHOR_WORDS = 5
_CONVINCING_RUN = 4
_SMALL_GAP = 6
_LARGEST_SEARCH = 4_000_000  # the product of two stretches' lengths; difflib is quadratic


def align(first: Sequence[str], second: Sequence[str], progress: Progress = silent) -> list[Pair]:
    """The positions of the tokens that are surely the same in both, in order.

    Runs of words that occur once in each version anchor the two, as in a patience diff, and
    `difflib` fills in between. A token is left out rather than guessed: where it was split or
    joined, where it matches only by chance, or where it could be either of two neighbours.
    """
    ours, theirs = [word_key(word) for word in first], [word_key(word) for word in second]
    if ours == theirs:
        return [(position, position) for position in range(len(ours))]
    pairs: list[Pair] = []
    our_start = their_start = 0
    for our_stop, their_stop in [*_anchors(ours, theirs), (len(ours), len(theirs))]:
        if (our_stop, their_stop) != (our_start, their_start):
            progress(our_start / (len(ours) + 1), tr("Lining up the two versions"))
            between = _match(ours[our_start:our_stop], theirs[their_start:their_stop])
            pairs += [(our_start + one, their_start + other) for one, other in between]
        pairs.append((our_stop, their_stop))
        our_start, their_start = our_stop + 1, their_stop + 1
    return _without_doubtful(pairs, ours, theirs)


def _unique_runs(words: Sequence[str]) -> dict[tuple[str, ...], int]:
    middles: dict[tuple[str, ...], int] = {}
    runs = zip(*(words[shift:] for shift in range(_ANCHOR_WORDS)), strict=False)
    for start, run in enumerate(runs):
        middles[run] = -1 if run in middles else start + _ANCHOR_WORDS // 2
    return {run: middle for run, middle in middles.items() if middle >= 0}


def _anchors(ours: Sequence[str], theirs: Sequence[str]) -> list[Pair]:
    """The longest chain of shared unique runs that is in the same order in both."""
    their_runs = _unique_runs(theirs)
    shared = [(at, their_runs[run]) for run, at in _unique_runs(ours).items() if run in their_runs]
    ends: list[int] = []  # for each length, the least position in theirs that a chain can end at
    lengths = []
    for _, position in shared:
        length = bisect_left(ends, position)
        ends[length : length + 1] = [position]
        lengths.append(length)
    chain: list[Pair] = []
    for pair, length in zip(reversed(shared), reversed(lengths), strict=True):
        if length == len(ends) - 1 - len(chain):
            chain.append(pair)
    return chain[::-1]


def _match(ours: Sequence[str], theirs: Sequence[str]) -> Iterator[Pair]:
    """Equal runs that are long, or that follow closely on what is already lined up."""
    runs = _equal_runs(ours, theirs)
    trusted = [size >= _CONVINCING_RUN for _, _, size in runs]
    runs, trusted = [(0, 0, 0), *runs, (len(ours), len(theirs), 0)], [True, *trusted, True]
    start = 0
    for index in range(1, len(runs)):
        (one, other, size), (next_one, next_other, _) = runs[index - 1], runs[index]
        if max(next_one - one, next_other - other) - size > _SMALL_GAP:
            start = -1
        if trusted[index]:
            if start >= 0:
                trusted[start:index] = [True] * (index - start)
            start = index
    for index, (one, other, size) in enumerate(runs):
        at_an_end = (one, other) == (0, 0) or (one + size, other + size) == runs[-1][:2]
        if trusted[index] or at_an_end:
            yield from zip(range(one, one + size), range(other, other + size), strict=True)


def _equal_runs(ours: Sequence[str], theirs: Sequence[str]) -> list[tuple[int, int, int]]:
    if len(ours) * len(theirs) <= _LARGEST_SEARCH:
        matcher = SequenceMatcher(None, ours, theirs, autojunk=False)
        return [(run.a, run.b, run.size) for run in matcher.get_matching_blocks()[:-1]]
    head = _common_start(ours, theirs)
    tail = _common_start(ours[head:][::-1], theirs[head:][::-1])
    return [(0, 0, head), (len(ours) - tail, len(theirs) - tail, tail)]


def _common_start(ours: Sequence[str], theirs: Sequence[str]) -> int:
    shortest = min(len(ours), len(theirs))
    return next((at for at in range(shortest) if ours[at] != theirs[at]), shortest)


def _without_doubtful(pairs: list[Pair], ours: Sequence[str], theirs: Sequence[str]) -> list[Pair]:
    """Drop the tokens beside a gap that could as well pair with one inside it, as the one *a* of
    one version may be either of the other's *a a*. The last pair is the texts' end."""
    doubtful = set()
    for index, (before, after) in enumerate(pairwise([(-1, -1), *pairs])):
        gaps = ours[before[0] + 1 : after[0]], theirs[before[1] + 1 : after[1]]
        if not any(gaps):
            continue
        for outwards, far_end in (
            (range(index - 1, -1, -1), slice(-_SMALL_GAP, None)),
            (range(index, len(pairs) - 1), slice(_SMALL_GAP)),
        ):
            rivals = {word for gap in gaps for word in gap[far_end]}
            rivals |= {clitic for word in rivals for clitic in word.split("-")}
            for beside in outwards:
                if ours[pairs[beside][0]] not in rivals:
                    break
                doubtful.add(beside)
    return [pair for index, pair in enumerate(pairs[:-1]) if index not in doubtful]
