"""The single changes of tokens that turned one run of words into another."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import cache
from typing import NamedTuple

_MOST_PARTS, _LONGEST_RUN = 4, 24  # tokens: of one word, and of changes that are told apart


class Hunk(NamedTuple):
    """At least one word, in place of at least one token."""

    start: int
    stop: int
    words: list[str]


def hunks(
    opcodes: Sequence[tuple[str, int, int, int, int]], old: Sequence[str], new: Sequence[str]
) -> list[list[Hunk]]:
    """The readings of each change. A word was added by retyping the one before it or after it."""
    found = []
    for kind, start, stop, first, last in opcodes:
        if kind in ("insert", "delete"):
            sides = [(1, 0)] * (start > 0) + [(0, 1)] * (stop < len(old))
            found.append(
                [Hunk(start - a, stop + b, [*new[first - a : last + b]]) for a, b in sides]
            )
        elif kind == "replace":
            for taken, given in _steps(old[start:stop], new[first:last]):
                found.append([Hunk(start, start + taken, [*new[first : first + given]])])
                start, first = start + taken, first + given
    return found


def _steps(old: Sequence[str], new: Sequence[str]) -> Sequence[tuple[int, int]]:
    """How many tokens of each side every change has, where several stand next to each other."""
    if len(old) == len(new):
        return [(1, 1)] * len(old)
    if min(len(old), len(new)) == 1 or max(len(old), len(new)) > _LONGEST_RUN:
        return [(len(old), len(new))]

    @cache
    def best(at: int, to: int) -> tuple[float, tuple[tuple[int, int], ...]]:
        rest = len(old) - at, len(new) - to
        sizes = [each for n in range(1, _MOST_PARTS + 1) for each in ((1, n), (n, 1))]
        ways = []
        for taken, given in [rest, *(s for s in sizes if s[0] < rest[0] and s[1] < rest[1])]:
            one, other = "".join(old[at : at + taken]), "".join(new[to : to + given])
            likeness = SequenceMatcher(None, one.casefold(), other.casefold()).ratio()
            score, steps = (0.0, ()) if (taken, given) == rest else best(at + taken, to + given)
            ways.append((score + likeness, ((taken, given), *steps)))
        return max(ways)

    return best(0, 0)[1]
