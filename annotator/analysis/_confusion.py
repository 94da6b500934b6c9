"""Counts of the linguist's tag against the tag that was on screen, kept up edit by edit."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from annotator.analysis._rates import Rate, rate_of
from annotator.corpus._written import NOT_TEXT

Cell = tuple[str, str]  # the right tag, then the suggested one
Key = TypeVar("Key", str, Cell)

_WORDS_OF_A_MISTAKE = 3


class Matrix(NamedTuple):
    """Rows are right tags and columns suggested ones, both in the order of `labels`."""

    labels: list[str]
    counts: np.ndarray
    row_totals: np.ndarray  # over all columns, shown or not
    left_out: int  # labels beyond the limit
    accuracy: Rate | None


class Mistake(NamedTuple):
    """A cell off the diagonal, with its commonest words."""

    tag: str
    shown: str
    tokens: int
    words: list[tuple[str, int]]


class Confusion:
    def __init__(self) -> None:
        self._cells: Counter[Cell] = Counter()
        self._cells_by_word: dict[str, Counter[Cell]] = defaultdict(Counter)
        self._words_by_mistake: dict[Cell, Counter[str]] = defaultdict(Counter)
        self.errors_by_word: Counter[str] = Counter()
        self._errors_by_tag: Counter[str] = Counter()  # as the right one, or as the suggested
        self._totals_by_tag: Counter[str] = Counter()
        self.total = 0
        self.errors = 0

    def add(self, word: str, tag: str, shown: str | None, count: int = 1) -> None:
        """A negative count takes back. A token that had no suggestion scores nobody."""
        if shown is None or tag in NOT_TEXT or shown in NOT_TEXT:
            return
        _bump(self._cells, (tag, shown), count)
        _bump(self._cells_by_word[word], (tag, shown), count)
        _bump(self._totals_by_tag, tag, count)
        self.total += count
        if tag != shown:
            _bump(self._errors_by_tag, tag, count)
            _bump(self._errors_by_tag, shown, count)
            self.errors += count
            _bump(self.errors_by_word, word, count)
            _bump(self._words_by_mistake[tag, shown], word, count)

    def cells(self, word: str | None = None) -> Counter[Cell]:
        return self._cells if word is None else self._cells_by_word.get(word, Counter())

    def worst_words(
        self, most: int, group: Callable[[str], str] | None = None
    ) -> list[tuple[str, int]]:
        """With their errors, of which those within one group of tags are none."""
        errors = self.errors_by_word
        if group is not None:
            errors = Counter()
            for (tag, shown), words in self._words_by_mistake.items():
                errors.update(words if group(tag) != group(shown) else ())
        return _commonest(errors, most)

    def mistakes(
        self, word: str | None, group: Callable[[str], str] | None, most: int
    ) -> list[Mistake]:
        """The commonest first."""
        counted = self.cells(word)
        cells = self._words_by_mistake if word is None else counted
        label, counts = cache(group or str), Counter[Cell]()
        members: dict[Cell, list[Cell]] = defaultdict(list)
        for cell in cells:
            merged = label(cell[0]), label(cell[1])
            if merged[0] != merged[1] and (count := counted[cell]):
                counts[merged] += count
                members[merged].append(cell)
        found = []
        for merged, count in _commonest(counts, most):
            words: Counter[str] = Counter()
            for cell in members[merged] if word is None else ():
                words.update(self._words_by_mistake[cell])
            found.append(Mistake(*merged, count, _commonest(words, _WORDS_OF_A_MISTAKE)))
        return found

    def members(self, label: str, group: Callable[[str], str] | None) -> list[str]:
        """The tags that a label stands for."""
        if group is None:
            return [label]
        return [tag for tag in self._totals_by_tag | self._errors_by_tag if group(tag) == label]

    def matrix(
        self,
        word: str | None = None,
        *,
        group: Callable[[str], str] | None = None,
        most_confused_first: bool = True,
        limit: int | None = None,
    ) -> Matrix:
        """`group` merges tags under one label; `limit` keeps the most confused labels."""
        cells, errors, totals = self.cells(word), self._errors_by_tag, self._totals_by_tag
        if word is not None or group is not None:
            cells, errors, totals = _merged(cells, group or str)
        everything = errors.keys() | totals.keys()
        most = len(everything) if limit is None else limit
        # With thousands of lemmas, most have no error and need not be ranked.
        ranked = errors if len(errors) >= most else everything
        labels = heapq.nsmallest(most, ranked, key=lambda tag: (-errors[tag], -totals[tag], tag))
        if not most_confused_first:
            labels.sort()
        counts = np.array(
            [[cells.get((row, column), 0) for column in labels] for row in labels], np.int64
        )
        row_totals = np.array([totals[label] for label in labels], np.int64)
        shape = len(labels), len(labels)
        right = rate_of(totals.total() - errors.total() // 2, totals.total())
        return Matrix(
            labels, counts.reshape(shape), row_totals, len(everything) - len(labels), right
        )


def _merged(
    cells: Counter[Cell], group: Callable[[str], str]
) -> tuple[Counter[Cell], Counter[str], Counter[str]]:
    """The cells, errors and totals by label."""
    label_of = {tag: group(tag) for tag in {tag for cell in cells for tag in cell}}
    merged = Confusion()
    for (tag, shown), count in cells.items():
        merged.add("", label_of[tag], label_of[shown], count)
    return merged._cells, merged._errors_by_tag, merged._totals_by_tag


def _commonest(counts: Counter[Key], most: int) -> list[tuple[Key, int]]:
    """Ties are in alphabetical order, so that a list does not shuffle as it is counted again."""
    return heapq.nsmallest(most, counts.items(), key=lambda each: (-each[1], each[0]))


def _bump(counter: Counter, key: object, count: int) -> None:
    counter[key] += count
    if not counter[key]:
        del counter[key]
