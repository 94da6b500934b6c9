"""Which sentences of one version of a text became which of another: by id, and then by text."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from difflib import SequenceMatcher
from itertools import chain
from typing import NamedTuple

from annotator.store._moves import differences
from annotator.store._schema import SEPARATOR

_REACH = 40  # sentences; how far ahead a counterpart is sought
_MOST_SHARING = 20  # sentences; a run of words that more have says nothing
_NEIGHBOURS = 3  # those that are tried though they share no run of words
_ALIKE, _TWINS = 0.6, 0.75  # of the letters of both
_CONTAINED = 0.5  # of the letters of the shorter


class Line(NamedTuple):
    """A sentence, with whatever names it and with `SEPARATOR` between its words."""

    name: Hashable | None
    words: str


class Stretch(NamedTuple):
    """Sentences that became others, by their places in the two versions."""

    old: range
    new: range


def align(old: Sequence[Line], new: Sequence[Line]) -> list[Stretch]:
    """In the old order. A sentence that is in no stretch was dropped or added."""
    return _Aligner(old, new).stretches()


def twins(old: Sequence[str], new: Sequence[str]) -> list[Stretch]:
    """Sentences that are the same or nearly so, however cut, where their places say nothing."""
    aligner = _Aligner(*([Line(None, words) for words in side] for side in (old, new)))
    return aligner.twins() if old and new else []


class _Aligner:
    def __init__(self, old: Sequence[Line], new: Sequence[Line]) -> None:
        self._old, self._new = old, new
        self._to_new: dict[int, int] = {}
        self._to_old: dict[int, int] = {}

    def stretches(self) -> list[Stretch]:
        texts = [each.words for each in self._old], [each.words for each in self._new]
        self._pair_equal(self._old, self._new, anywhere=False)
        self._pair_equal(*texts, anywhere=False)
        self._pair_named(if_alike=True)
        self._pair_equal(*texts, anywhere=True)
        self._pair_similar()
        self._pair_named(if_alike=False)
        return self._grown()

    def twins(self) -> list[Stretch]:
        texts = [each.words for each in self._old], [each.words for each in self._new]
        self._pair_equal(*texts, anywhere=True)
        self._pair_similar(anywhere=True)
        return [each for each in self._grown() if _likeness(*self._texts(each))[0] >= _TWINS]

    def _pair(self, old: int, new: int) -> None:
        self._to_new[old], self._to_old[new] = new, old

    def _free(self) -> tuple[list[int], list[int]]:
        return (
            [at for at in range(len(self._old)) if at not in self._to_new],
            [at for at in range(len(self._new)) if at not in self._to_old],
        )

    def _pair_equal(
        self, old: Sequence[Hashable], new: Sequence[Hashable], *, anywhere: bool
    ) -> None:
        """Those that stand once wherever they are, and repeated ones by their neighbours."""
        free_old, free_new = self._free()
        places: defaultdict[Hashable, list[int]] = defaultdict(list)
        for at in free_old:
            places[old[at]].append(at)
        counts = Counter(new[at] for at in free_new)
        for at in free_new:
            if counts[new[at]] == 1 == len(places.get(new[at], ())):
                self._pair(places.pop(new[at])[0], at)
        expected = 0
        for at in range(len(new)):
            if at not in self._to_old and (found := places.get(new[at])):
                index = min(bisect_left(found, expected), len(found) - 1)
                passed = range(expected, found[index])
                # A repeated sentence that was added must not take the place of a later one.
                is_next = found[index] >= expected and len(passed) <= _REACH
                is_next = is_next and not any(
                    each in self._to_new or old[each] in new[at + 1 : at + 2] for each in passed
                )
                if is_next or anywhere or self._runs_on(old, new, found[index], at):
                    self._pair(found.pop(index), at)
            if at in self._to_old:
                expected = self._to_old[at] + 1

    def _runs_on(self, old: Sequence[Hashable], new: Sequence[Hashable], at: int, to: int) -> bool:
        following = old[at + 1 : at + 4]
        return len(following) == 3 and following == new[to + 1 : to + 4]

    def _pair_named(self, *, if_alike: bool) -> None:
        """Ids that are mere numbers shift, so at first a name counts only if the text agrees."""
        free_old, free_new = self._free()
        named: defaultdict[Hashable, list[int]] = defaultdict(list)
        for at in free_new:
            named[self._new[at].name].append(at)
        for at in free_old:
            name = self._old[at].name
            if name is not None and (found := named.get(name)):
                to = min(found, key=lambda each: abs(each - self._to_new.get(at - 1, at)))
                if not if_alike or _likeness(self._old[at].words, self._new[to].words)[0] >= _ALIKE:
                    found.remove(to)
                    self._pair(at, to)

    def _pair_similar(self, *, anywhere: bool = False) -> None:
        free_old, free_new = self._free()
        having: defaultdict[tuple[str, ...], list[int]] = defaultdict(list)
        for at in free_new if free_old else ():
            for run in _runs(self._new[at].words):
                having[run].append(at)
        scored = []
        for at, gap in self._gaps(free_old) if free_new else ():
            found = (having.get(run, ()) for run in _runs(self._old[at].words))
            sharing = Counter(chain(*(each for each in found if len(each) <= _MOST_SHARING)))
            for to in {*(each for each, _ in sharing.most_common(3)), *gap}:
                alike, contained = _likeness(self._old[at].words, self._new[to].words)
                is_part = contained >= _CONTAINED if anywhere or to in gap else contained == 1
                if alike >= _ALIKE or is_part:
                    scored.append((-alike, to not in gap, at, to))
        for *_, at, to in sorted(scored):
            if at not in self._to_new and to not in self._to_old:
                self._pair(at, to)

    def _gaps(self, free: Sequence[int]) -> Iterable[tuple[int, list[int]]]:
        """Each free old sentence, and the free new ones that lie about where it should."""
        first = 0
        for index, at in enumerate(free):
            if not index or free[index - 1] != at - 1:
                first = at
            expected = self._to_new.get(first - 1, -1) + 1 + at - first
            near = range(max(expected - min(at - first, _NEIGHBOURS), 0), expected + _NEIGHBOURS)
            gap = []
            for to in near:
                if to >= len(self._new) or (to in self._to_old and to >= expected):
                    break
                if to not in self._to_old:
                    gap.append(to)
            yield at, gap

    def _grown(self) -> list[Stretch]:
        """Pairs take in their neighbours, where sentences were split, joined or cut elsewhere."""
        found: list[Stretch] = []
        for at, to in sorted(self._to_new.items()):
            stretch = Stretch(range(at, at + 1), range(to, to + 1))
            if self._old[at].words != self._new[to].words:
                while (wider := self._wider(stretch)) is not None:
                    stretch = wider
                if found and (both := self._joined(found[-1], stretch)):
                    found.pop()
                    stretch = both
            found.append(stretch)
        return found

    def _wider(self, stretch: Stretch) -> Stretch | None:
        before = self._score(stretch)
        for side, lines, taken in ((0, self._old, self._to_new), (1, self._new, self._to_old)):
            span = stretch[side]
            for at in (span.stop, span.start - 1):
                if 0 <= at < len(lines) and at not in taken:
                    grown = range(min(at, span.start), max(at + 1, span.stop))
                    wider = Stretch(stretch.old, grown) if side else Stretch(grown, stretch.new)
                    gain, size = self._score(wider) - before, _size(lines[at].words)
                    if gain >= _CONTAINED * size if size else self._is_recut(wider):
                        taken[at] = -1
                        return wider
        return None

    def _joined(self, first: Stretch, second: Stretch) -> Stretch | None:
        if (first.old.stop, first.new.stop) != (second.old.start, second.new.start):
            return None
        both = Stretch(*(range(a.start, b.stop) for a, b in zip(first, second, strict=True)))
        if len(both.old) > _REACH or len(set(self._texts(first))) == 1:
            return None
        return both if self._score(both) > self._score(first) + self._score(second) else None

    def _texts(self, stretch: Stretch) -> tuple[str, str]:
        return (
            SEPARATOR.join(self._old[at].words for at in stretch.old),
            SEPARATOR.join(self._new[at].words for at in stretch.new),
        )

    def _is_recut(self, stretch: Stretch) -> bool:
        return len({each.replace(SEPARATOR, "") for each in self._texts(stretch)}) == 1

    def _score(self, stretch: Stretch) -> int:
        return _common(*self._texts(stretch))


def _likeness(old: str, new: str) -> tuple[float, float]:
    """The letters that they have in common, as a share of both and of the shorter."""
    common, sizes = _common(old, new), (_size(old), _size(new))
    # One respelled word is much of a short sentence.
    alike = SequenceMatcher(None, old, new).ratio() if max(sizes) <= 40 else 0
    alike = alike if alike >= 0.75 else 0
    return max(alike, 2 * common / (sum(sizes) or 1)), common / (min(sizes) or 1)


def _runs(joined: str) -> set[tuple[str, ...]]:
    words = joined.split(SEPARATOR)
    return set(zip(words, words[1:], words[2:], strict=False))


def _size(text: str) -> int:
    return sum(map(str.isalnum, text))


def _common(old: str, new: str) -> int:
    """The letters of the words that they share, in order, however those are cut into tokens."""
    before, after = old.split(SEPARATOR), new.split(SEPARATOR)
    pieces = (
        ("".join(before[start:stop]), "".join(after[first:last]))
        for _, start, stop, first, last in differences(before, after)
    )
    return sum(_size(one) for one, other in pieces if one == other)
