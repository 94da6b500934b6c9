"""A result as a table, which the window, the terminal, the report and a CSV file all show."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from annotator._i18n import number, percent, tr
from annotator.analysis._rates import Rate

Cell = str | int | float | None
# A `Rate` shows its count as a "share", but not as an "accuracy", whose table has that elsewhere.
Kind = Literal["text", "count", "share", "accuracy", "decimal", "p-value"]

_SMALLEST_P_SHOWN = 0.0001
_STARTS_A_FORMULA = ("=", "+", "-", "@")


class Column(NamedTuple):
    title: str
    kind: Kind = "text"


@dataclass
class Table:
    """Cells hold plain values; their column's kind says how they read. `None` is no value."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    heat: Mapping[tuple[int, int], float] = field(default_factory=dict)  # tint by row and column

    def header(self) -> list[str]:
        return [column.title for column in self.columns]

    def formatted(self) -> list[list[str]]:
        kinds = [column.kind for column in self.columns]
        return [
            [format_cell(cell, kind) for cell, kind in zip(row, kinds, strict=True)]
            for row in self.rows
        ]


def format_cell(cell: Cell, kind: Kind) -> str:
    if cell is None:
        return "" if kind == "text" else "–"
    if isinstance(cell, str) or kind == "text":
        return str(cell)
    if isinstance(cell, Rate):
        return cell.describe(with_total=kind == "share")
    if kind in ("share", "accuracy"):
        return percent(cell, 2)
    if kind == "p-value":
        return f"< {number(_SMALLEST_P_SHOWN, 4)}" if cell < _SMALLEST_P_SHOWN else number(cell, 4)
    return number(cell, 2 if kind == "decimal" else 0)


def table_csv(table: Table, semicolons: bool = False) -> bytes:
    """Unrounded values, in UTF-8 with the byte-order mark that spreadsheets need to see it.

    `semicolons` also gives decimal commas, as a spreadsheet set to Portuguese expects. The count
    and the interval of each accuracy follow the table's own columns.
    """

    def written(cell: Cell) -> Cell:
        is_decimal = semicolons and isinstance(cell, float | np.floating)
        return str(cell).replace(".", ",") if is_decimal else _inert(cell)

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if semicolons else ",")
    writer.writerows(map(written, row) for row in _with_intervals(table))
    return text.getvalue().encode("utf-8-sig")


def _with_intervals(table: Table) -> Iterator[Sequence[Cell]]:
    rated = [
        at
        for at, column in enumerate(table.columns)
        if column.kind in ("share", "accuracy")
        and any(isinstance(row[at], Rate) for row in table.rows)
    ]
    header, parts = table.header(), (tr("out of"), tr("95% from"), tr("95% to"))
    yield [*header, *(f"{header[at]}: {part}" for at in rated for part in parts)]
    for row in table.rows:
        yield [*row, *(part for at in rated for part in _parts_of(row[at]))]


def _parts_of(cell: Cell) -> Sequence[Cell]:
    return (cell.total, *cell.interval) if isinstance(cell, Rate) else (None, None, None)


def table_tsv(table: Table) -> str:
    """As it reads, for the clipboard."""
    text, kinds = io.StringIO(), [column.kind for column in table.columns]
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(map(_inert, table.header()))
    for row in table.rows:
        writer.writerow(
            _inert(cell) if isinstance(cell, str) else format_cell(cell, kind)
            for cell, kind in zip(row, kinds, strict=True)
        )
    return text.getvalue()


def _inert(cell: Cell) -> Cell:
    """Keep a spreadsheet from running corpus text, such as `-se` or `=)`, as a formula."""
    if isinstance(cell, str) and len(cell) > 1 and cell.lstrip().startswith(_STARTS_A_FORMULA):
        return f"'{cell}"
    return cell
