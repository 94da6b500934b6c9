"""Counts of the linguist's tag against the tag that was on screen, kept up edit by edit."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Cell = tuple[str, str]  # the right tag, then the suggested one


class Matrix(NamedTuple):
    """Rows are right tags and columns suggested ones, both in the order of `labels`."""

    labels: list[str]
    counts: np.ndarray
    row_totals: np.ndarray  # over all columns, shown or not
    members: dict[str, list[str]]  # the tags that each label stands for
    left_out: int  # labels beyond the limit


class Confusion:
    def __init__(self) -> None:
        self._cells: Counter[Cell] = Counter()
        self._cells_by_word: dict[str, Counter[Cell]] = defaultdict(Counter)
        self.errors_by_word: Counter[str] = Counter()
        self.total = 0
        self.errors = 0

    def add(self, word: str, tag: str, shown: str | None, count: int = 1) -> None:
        """A negative count takes back. A token that had no suggestion scores nobody."""
        if shown is None:
            return
        _bump(self._cells, (tag, shown), count)
        _bump(self._cells_by_word[word], (tag, shown), count)
        self.total += count
        if tag != shown:
            self.errors += count
            _bump(self.errors_by_word, word, count)

    def cells(self, word: str | None = None) -> Counter[Cell]:
        return self._cells if word is None else self._cells_by_word.get(word, Counter())

    def matrix(
        self,
        word: str | None = None,
        *,
        group: Callable[[str], str] = str,
        most_confused_first: bool = True,
        limit: int | None = None,
    ) -> Matrix:
        """`group` merges tags under one label; `limit` keeps the most confused labels."""
        cells = self.cells(word)
        label_of = {tag: group(tag) for tag in {tag for cell in cells for tag in cell}}
        merged: Counter[Cell] = Counter()
        errors: Counter[str] = Counter()
        totals: Counter[str] = Counter()
        for (tag, shown), count in cells.items():
            row, column = label_of[tag], label_of[shown]
            merged[row, column] += count
            totals[row] += count
            if row != column:
                errors[row] += count
                errors[column] += count
        members: dict[str, list[str]] = defaultdict(list)
        for tag, label in label_of.items():
            members[label].append(tag)
        labels = sorted(members, key=lambda label: (-errors[label], -totals[label], label))[:limit]
        if not most_confused_first:
            labels.sort()
        index = {label: position for position, label in enumerate(labels)}
        counts = np.zeros((len(labels), len(labels)), np.int64)
        for (row, column), count in merged.items():
            if row in index and column in index:
                counts[index[row], index[column]] = count
        row_totals = np.array([totals[label] for label in labels], np.int64)
        return Matrix(labels, counts, row_totals, dict(members), len(members) - len(labels))


def _bump(counter: Counter, key: object, count: int) -> None:
    counter[key] += count
    if not counter[key]:
        del counter[key]
