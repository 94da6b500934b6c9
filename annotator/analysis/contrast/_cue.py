"""A cue: one or two things about a token's neighbours, written as a rule or as a search."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from annotator._i18n import tr

Source = Literal["word", "tag", "features", "edge"]


class Slot(NamedTuple):
    """The token `distance` away on one `side`, or with `within` any that is no further."""

    side: int
    distance: int
    within: bool = False

    @property
    def offsets(self) -> list[int]:
        first = 1 if self.within else self.distance
        return [self.side * each for each in range(first, self.distance + 1)]


OWN = Slot(0, 0)


class Test(NamedTuple):
    """`codes` are the values that pass, in the column that `source` names."""

    slot: Slot
    source: Source
    pattern: str  # as a rule writes it
    query: str  # and as a search does
    codes: tuple[int, ...] = ()

    def goes_with(self, other: "Test") -> bool:
        """Whether one search can ask for both."""
        if self.slot.side != other.slot.side:
            return True
        is_loose = self.slot.within or other.slot.within or "edge" in (self.source, other.source)
        return not is_loose and self.slot != other.slot


class Cue(NamedTuple):
    """All of its tests hold. They are in the order of the text."""

    tests: tuple[Test, ...]

    @classmethod
    def of(cls, *tests: Test) -> "Cue":
        return cls(tuple(sorted(tests, key=lambda test: test.slot.side * test.slot.distance)))

    def __str__(self) -> str:
        return " ".join(filter(None, (self.own and self.own.pattern, self.conditions())))

    @property
    def own(self) -> Test | None:
        """The test of the token's own word, in a contrast of any words."""
        return next((test for test in self.tests if test.slot == OWN), None)

    @property
    def has_features(self) -> bool:
        return any(test.source == "features" for test in self.tests)

    def _on(self, side: int) -> list[Test]:
        return [test for test in self.tests if test.slot.side == side]

    def _run(self, side: int, spelt: Callable[[Test], str], anything: str) -> list[str]:
        named = {test.slot.distance: spelt(test) for test in self._on(side)}
        return [named.get(at, anything) for at in range(1, max(named) + 1)][::side]

    def conditions(self, spelt: Callable[[Test], str] = lambda test: test.pattern) -> str:
        parts = []
        for side, keyword, edge in ((-1, "after", "first"), (1, "before", "last")):
            for test in self._on(side)[:1]:
                if test.source == "edge":
                    parts.append(edge)
                elif test.slot.within:
                    parts.append(f"{keyword} {spelt(test)} within {test.slot.distance}")
                else:
                    parts.append(" ".join([keyword, *self._run(side, spelt, "*")]))
        return " and ".join(parts)

    def query(self, centre: str) -> str:
        sides: dict[int, Iterable[str]] = {-1: (), 1: ()}
        for side, edge in ((-1, "^"), (1, "$")):
            for test in self._on(side)[:1]:
                if test.source == "edge":
                    sides[side] = [edge]
                elif test.slot.within:
                    sides[side] = [f"..{test.slot.distance - 1}", test.query][::side]
                else:
                    sides[side] = self._run(side, lambda each: each.query, "_")
        return " ".join([*sides[-1], f"[{centre}]", *sides[1]])

    def in_words(self) -> str:
        """For somebody who has not read of the rule language."""
        return "; ".join(map(_in_words, self.tests))


def _in_words(test: Test) -> str:
    side, distance, within = test.slot
    if test.source == "edge":
        return tr("it starts the sentence") if side < 0 else tr("it ends the sentence")
    what = _named(test)
    if test.slot == OWN:
        return tr("the word is {what}", what=what)
    if within and side < 0:
        return tr("{what} is among the {count} tokens before", what=what, count=distance)
    if within:
        return tr("{what} is among the next {count} tokens", what=what, count=distance)
    if distance == 1:
        return (
            tr("{what} comes just before", what=what)
            if side < 0
            else tr("{what} comes next", what=what)
        )
    if side < 0:
        return tr("{what} is {count} tokens back", what=what, count=distance)
    return tr("{what} is {count} tokens ahead", what=what, count=distance)


def _named(test: Test) -> str:
    if test.source == "word":
        return f"“{test.pattern}”"
    name = test.pattern[1:]
    if test.pattern.startswith("@"):
        return tr("a word of the class “{name}”", name=name)
    if name.startswith("*") and name.endswith("*") and " " not in name:
        return tr("a word with {part}", part=name.strip("*"))
    return tr("a word tagged {tag}", tag=name.strip("{}").replace(" ", f" {tr('or')} "))
