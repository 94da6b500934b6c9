"""A confusion matrix that is fixed for publishing: its cells, margins and captions."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from annotator._i18n import number, tr, tr_count
from annotator.analysis._rates import Rate, plain, rate_of
from annotator.analysis._scores import TagPairs, margins
from annotator.analysis._table import Cell, Column, Table
from annotator.corpus._tagset import short_tag

ON_A_PAGE = 40  # tags
_IN_A_TABLE = 1000
_LONGEST_HEADING = 16  # letters; longer tags are numbered
_MOST_WITH_DIAGONAL = 20  # tags; with more, its long numbers would widen every column


class Grid(NamedTuple):
    """`scores` has each label's precision and recall; pooled tags have neither."""

    labels: list[str]
    counts: list[list[int]]
    scores: list[tuple[Rate | None, Rate | None]]
    pooled: int


class Printed(NamedTuple):
    """What a page shows. Shades run from 0 to 1, and the diagonal has none."""

    rows: list[str]
    columns: list[str]
    cells: list[list[str]]
    shades: list[list[float]]
    margin_titles: list[str]
    margins: list[list[str]]
    note: str


@dataclass
class MatrixFigure:
    """`pairs` counts each right tag with the one that was given. `axes` name those two sides."""

    title: str
    pairs: TagPairs
    axes: tuple[str, str]
    shares: bool = False
    most_confused_first: bool = True
    most: int | None = None  # tags; the rest are pooled

    @cached_property
    def accuracy(self) -> Rate | None:
        right = sum(count for (tag, shown), count in self.pairs.items() if tag == shown)
        return rate_of(right, self.pairs.total())

    def grid(self, most: int) -> Grid:
        rows, columns = margins(self.pairs)
        ranked = sorted(
            rows + columns,
            key=lambda tag: (2 * self.pairs[tag, tag] - rows[tag] - columns[tag], -rows[tag], tag),
        )
        labels = ranked[: self.most or most]
        labels = labels if self.most_confused_first else sorted(labels)
        scores = [
            (rate_of(self.pairs[tag, tag], columns[tag]), rate_of(self.pairs[tag, tag], rows[tag]))
            for tag in labels
        ]
        place, rest = {tag: at for at, tag in enumerate(labels)}, len(labels)
        if pooled := len(ranked) - rest:
            labels, scores = [*labels, tr("(others)")], [*scores, (None, None)]
        counts = [[0] * len(labels) for _ in labels]
        for (tag, shown), count in self.pairs.items():
            counts[place.get(tag, rest)][place.get(shown, rest)] += count
        return Grid(labels, counts, scores, pooled)

    def table(self, most: int = _IN_A_TABLE) -> Table:
        grid = self.grid(most)
        rows: list[list[Cell]] = []
        for label, counts, scores in zip(grid.labels, grid.counts, grid.scores, strict=False):
            total = sum(counts)
            cells = [n / total if total else None for n in counts] if self.shares else counts
            rows.append([label, *cells, total, *scores])
        columns = [
            Column(" \\ ".join(self.axes)),
            *(Column(label, "share" if self.shares else "count") for label in grid.labels),
            Column(tr("Tokens"), "count"),
            Column(tr("Precision"), "share"),
            Column(tr("Recall"), "accuracy"),
        ]
        return Table(self.title, columns, rows, self._note(grid))

    def to_json(self) -> dict[str, Any]:
        grid = self.grid(_IN_A_TABLE)
        found: dict[str, Any] = {"labels": grid.labels, "counts": grid.counts}
        if self.shares:
            found["shares"] = [[n / (sum(row) or 1) for n in row] for row in grid.counts]
        return found | {
            "precision": [plain(precision) for precision, _ in grid.scores],
            "recall": [plain(recall) for _, recall in grid.scores],
            "tokens": self.pairs.total(),
            "accuracy": plain(self.accuracy),
        }

    def printed(self) -> Printed:
        grid = self.grid(ON_A_PAGE)
        short = list(map(short_tag, grid.labels))
        rows = columns = short if len(set(short)) == len(short) else grid.labels
        if max(map(len, rows), default=0) > _LONGEST_HEADING:
            columns = [str(place) for place in range(1, len(rows) + 1)]
            rows = [f"{label} ({place})" for label, place in zip(rows, columns, strict=True)]
        is_large = len(rows) > _MOST_WITH_DIAGONAL
        cells = [
            [
                "" if is_large and row == column else self._cell(count, sum(counts), is_large)
                for column, count in enumerate(counts)
            ]
            for row, counts in enumerate(grid.counts)
        ]
        titles = [tr("Correct")] * is_large
        titles += [tr("Tokens"), tr("Recall"), self.axes[1].capitalize(), tr("Precision")]
        given = map(sum, zip(*grid.counts, strict=True))
        beside = [
            [number(grid.counts[row][row]) if (precision, recall) != (None, None) else "–"]
            * is_large
            + [number(sum(grid.counts[row])), _short(recall, is_large)]
            + [number(times), _short(precision, is_large)]
            for row, ((precision, recall), times) in enumerate(zip(grid.scores, given, strict=True))
        ]
        note = self._note(grid) + " " + tr("Darker cells have more errors.")
        if is_large:
            note += " " + tr("The diagonal's counts are under “Correct”.")
        elif any("(" in cell for row in beside for cell in row):
            note += " " + tr("95% intervals are in brackets.")
        return Printed(rows, columns, cells, self._shades(grid), titles, beside, note)

    def _cell(self, count: int, total: int, is_large: bool) -> str:
        if not (count and self.shares):
            return str(count or "")
        decimals = 0 if is_large else 1
        step = 10**-decimals
        share = 100 * count / total
        if share < step / 2:
            return f"<{number(step, decimals)}"
        return number(share if count == total else min(share, 100 - step), decimals)

    def _shades(self, grid: Grid) -> list[list[float]]:
        errors = [
            [
                (row != column) * count / (sum(counts) or 1 if self.shares else 1)
                for column, count in enumerate(counts)
            ]
            for row, counts in enumerate(grid.counts)
        ]
        most = max(map(max, errors), default=0) or 1
        return [[math.sqrt(each / most) for each in row] for row in errors]

    def _note(self, grid: Grid) -> str:
        parts = [tr("Rows: {rows}. Columns: {columns}.", rows=self.axes[0], columns=self.axes[1])]
        if self.shares:
            parts.append(tr("Each cell is a percentage of its row."))
        if self.accuracy is not None:
            parts.append(tr("Correct: {accuracy}.", accuracy=self.accuracy.describe()))
        if grid.pooled:
            parts.append(
                tr_count(
                    grid.pooled,
                    "“(others)” is {count} more tag.",
                    "“(others)” pools {count} tags, and its diagonal cell may hold errors.",
                )
            )
        return " ".join(parts)


def _short(rate: Rate | None, is_large: bool) -> str:
    """A large matrix has no room for intervals; its table has them."""
    if rate is None:
        return "–"
    return rate.rounded if is_large else rate.describe(with_total=False)


def grouped(pairs: TagPairs, group: Callable[[str], str] | None) -> TagPairs:
    """A copy, with the tags merged under the labels that `group` gives them."""
    merged: TagPairs = Counter()
    for (tag, shown), count in pairs.items():
        merged[(group(tag), group(shown)) if group else (tag, shown)] += count
    return merged
