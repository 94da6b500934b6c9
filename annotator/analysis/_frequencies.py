"""How often a search's word occurs in each group of texts: by period, author, genre."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from annotator._i18n import number, tr, tr_count
from annotator.analysis._charts import BarChart, Chart, PeriodChart
from annotator.analysis._concordance import Hits
from annotator.analysis._table import Cell, Column, Table
from annotator.analysis._token_table import TokenTable
from annotator.corpus._field_filter import FieldFilter
from annotator.corpus._fields import NO_GROUP, Field, Group, Kind
from annotator.corpus._model import Text

SeriesKind = Literal["spelling", "alternative"]

_MOST_SERIES = 5  # that a plot can keep apart
_MOST_BARS = 40
_MOST_PERIODS = 3000
_FINEST_RATE = 0.0001


class Texts(NamedTuple):
    """The texts that a `TokenTable` holds, and the index of each sentence's."""

    fields: Sequence[Field]
    each: Sequence[Text]
    of_sentence: np.ndarray

    def tokens_in(self, table: TokenTable, wanted: Sequence[bool]) -> np.ndarray:
        """A mask over the tokens, from one over the texts."""
        return np.asarray(np.array(wanted, bool)[self.of_sentence][table.sentence])

    def passing(self, table: TokenTable, where: FieldFilter) -> np.ndarray:
        return self.tokens_in(table, [where.passes(text.fields) for text in self.each])


class Grouping(NamedTuple):
    """Years and numbers go in steps of `width`, or else one by one."""

    field: Field
    width: int | None = None

    def of(self, text: Text) -> Group:
        return self.field.group(text.fields.get(self.field.name, ""), self.width)

    def is_too_broad(self, text: Text) -> bool:
        span = self.field.span(text.fields.get(self.field.name, ""))
        return span is not None and span.last - span.first > (self.width or 0)


class Series(NamedTuple):
    """A division of the hits: `of_hit` indexes `names`."""

    names: Sequence[str]
    of_hit: np.ndarray


class Frequency(NamedTuple):
    group: Group
    hits: int
    tokens: int
    by_series: dict[str, int]

    def rate(self, hits: int) -> float | None:
        return 1000 * hits / self.tokens if self.tokens else None


@dataclass(frozen=True)
class Frequencies:
    """`rows` are in the field's order, and only of the groups that have text."""

    title: str
    grouping: Grouping
    rows: Sequence[Frequency]
    series: Sequence[str]
    too_broad: int  # texts whose span is longer than a step

    def to_json(self) -> list[dict[str, Any]]:
        def counted(row: Frequency, hits: int) -> dict[str, Any]:
            return {"hits": hits, "per_thousand": row.rate(hits)}

        return [
            {"value": row.group.label or None, "hits": row.hits, "tokens": row.tokens}
            | counted(row, row.hits)
            | (
                {"series": {name: counted(row, n) for name, n in row.by_series.items()}}
                if self.series
                else {}
            )
            for row in self.rows
        ]

    def table_rows(self) -> Sequence[Frequency]:
        """With the empty periods, unless every year is one."""
        return (self._with_gaps() if (self.grouping.width or 1) > 1 else None) or self.rows

    def table(self) -> Table:
        columns = [
            Column(self.grouping.field.name),
            Column(tr("Hits"), "count"),
            Column(tr("Tokens"), "count"),
            Column(tr("Per thousand"), "decimal"),
        ]
        for name in self._shown_series():
            columns += [Column(name, "count"), Column(f"{name} ‰", "decimal")]
        rows = []
        for row in self.table_rows():
            cells: list[Cell] = [label_of(row.group), row.hits, row.tokens, row.rate(row.hits)]
            for hits in self._shown_hits(row):
                cells += [hits, row.rate(hits)]
            rows.append(cells)
        note = tr_count(
            self.too_broad,
            "{count} text has a date range wider than one step, and is counted at the"
            " middle of that range.",
            "{count} texts have a date range wider than one step, and are counted at the"
            " middle of that range.",
        )
        return Table(self.title, columns, rows, note if self.too_broad else "")

    def chart(self) -> Chart:
        """Texts without a value have no place in time, so they are only in the table."""
        labels = self.title, self.grouping.field.name, tr("Hits per thousand tokens")
        if periods := [row for row in self._with_gaps() or () if row.group != NO_GROUP]:
            names = [row.group.label for row in periods]
            return PeriodChart(*labels, names, {**self._rates(periods)}, _FINEST_RATE)
        most = _MOST_BARS // max(2, len(self._shown_series()))
        largest = {row.group for row in sorted(self.rows, key=lambda row: -row.tokens)[:most]}
        rows = [row for row in self.rows if row.group in largest]
        axis = labels[1]
        if len(rows) < len(self.rows):
            axis = tr("{field}: the {count} with most text", field=axis, count=number(len(rows)))
        heights: dict[str, Sequence[float]] = {
            name: [rate or 0 for rate in rates] for name, rates in self._rates(rows).items()
        }
        names = [label_of(row.group) for row in rows]
        return BarChart(labels[0], axis, labels[2], names, heights, finest=_FINEST_RATE)

    def _rates(self, rows: Sequence[Frequency]) -> dict[str, list[float | None]]:
        if not self.series:
            return {"": [row.rate(row.hits) for row in rows]}
        shown = [list(map(row.rate, self._shown_hits(row))) for row in rows]
        return {name: [each[at] for each in shown] for at, name in enumerate(self._shown_series())}

    def _shown_series(self) -> Sequence[str]:
        are_few = len(self.series) <= _MOST_SERIES
        return self.series if are_few else [*self.series[: _MOST_SERIES - 1], tr("(others)")]

    def _shown_hits(self, row: Frequency) -> list[int]:
        hits = [row.by_series.get(name, 0) for name in self.series]
        return [*hits[: _MOST_SERIES - 1], sum(hits[_MOST_SERIES - 1 :])][: len(hits)]

    def _with_gaps(self) -> list[Frequency] | None:
        """`None` unless the groups are steps along a line."""
        field, width = self.grouping
        width = width or int(field.kind is Kind.YEAR)
        by_start = {int(row.group.order[1]): row for row in self.rows if row.group != NO_GROUP}
        if not (width and by_start) or max(by_start) - min(by_start) > width * _MOST_PERIODS:
            return None
        steps = Field(field.name, Kind.NUMBER)
        return [
            by_start.get(start) or Frequency(steps.group(str(start), width), 0, 0, {})
            for start in range(min(by_start), max(by_start) + 1, width)
        ] + [row for row in self.rows if row.group == NO_GROUP]


def label_of(group: Group) -> str:
    return group.label or tr("(no value)")


def frequencies(
    title: str,
    hits: Hits,
    texts: Texts,
    counted: np.ndarray,
    grouping: Grouping,
    series: Series | None = None,
) -> Frequencies:
    """`counted` is a mask of the tokens that count, as hits and as the text around them."""
    table, of_text = hits.table, list(map(grouping.of, texts.each))
    sizes = np.bincount(texts.of_sentence[table.sentence[counted]], minlength=len(of_text))
    groups = sorted(set(of_text))
    rank = {group: index for index, group in enumerate(groups)}
    row_of_text = np.array([rank[group] for group in of_text], np.int64)
    tokens = np.bincount(row_of_text, sizes, len(groups)).astype(np.int64).tolist()
    kept = counted[hits.positions]
    row_of_hit = row_of_text[texts.of_sentence[table.sentence[hits.positions[kept]]]]
    found = np.bincount(row_of_hit, minlength=len(groups)).tolist()
    by_series: list[dict[str, int]] = [{} for _ in groups]
    if series and len(row_of_hit):
        width = len(series.names)
        cells, counts = np.unique(row_of_hit * width + series.of_hit[kept], return_counts=True)
        for cell, count in zip(cells.tolist(), counts.tolist(), strict=True):
            by_series[cell // width][series.names[cell % width]] = count
    rows = [row for row in map(Frequency, groups, found, tokens, by_series) if row.tokens]
    broad = sum(grouping.is_too_broad(texts.each[at]) for at in np.flatnonzero(sizes).tolist())
    return Frequencies(title, grouping, rows, series.names if series else (), broad)


def suitable_width(field: Field, values: Sequence[str]) -> int:
    """The finest of the usual periods that gives few enough points to read."""
    years = [span.middle for span in map(field.span, values) if span]
    length = max(years, default=0) - min(years, default=0)
    return next((width for width in (1, 10, 25, 50) if length < 12 * width), 100)
