"""Excel workbooks. A sheet is read as a table with tabs, and only changed cells are written back.

A row's line ends with a cell that says where it was: `ORIGIN`, the sheet's place, `:`, its number.
"""

import base64
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from annotator._errors import AnnotatorError
from annotator._i18n import number, tr, translatable
from annotator.corpus._model import Sentence
from annotator.formats._format import Export, Kept
from annotator.formats._losses import Losses
from annotator.formats._options import ReadOptions
from annotator.formats.io._package import Package
from annotator.formats.io._remarks import Remarks
from annotator.formats.io._source import Source
from annotator.formats.layout._layout import TOKEN, Item
from annotator.formats.table._dialect import Dialect
from annotator.formats.table._format import TableFormat
from annotator.formats.table._grid import SAMPLE_LINES, grid_of
from annotator.formats.table._irregular import Irregular
from annotator.formats.table._merged_cells import filled_in, patch_of, with_stretches
from annotator.formats.table._patching import SheetRow, patched_workbook
from annotator.formats.table._reader import RowReader
from annotator.formats.table._rows import ORIGIN
from annotator.formats.table._sheets import DATE, MOST_ROWS, Sheet, new_workbook, read_sheets
from annotator.formats.table._typed_cells import as_shown, decimal_mark

# In `Document.kept`. Without it, an earlier release read the workbook: values as they are stored.
_MARK = "decimal mark"


def _lines(sheet: Sheet, most: int | None = None) -> list[str]:
    rows = sheet.rows[:most]
    width = max(map(len, sheet.rows[:SAMPLE_LINES]), default=0)
    return ["\t".join(row + [""] * (width - len(row))).replace(DATE, "") for row in rows]


class Workbook(TableFormat):
    packages = ("xlsx",)
    dialect = ("table", "workbook")

    def __init__(self) -> None:
        super().__init__("xlsx", translatable("Excel workbook"), "\t", (".xlsx",))

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        if source.package is None:
            raise source.error(
                None, tr("It is not an Excel workbook."), tr("Choose another format.")
            )
        sheets = read_sheets(source.package)
        grids = {
            place: grid_of(_lines(sheet, SAMPLE_LINES), "\t")
            for place, sheet in enumerate(sheets)
            if sheet.rows
        }
        if not grids:
            return iter(())
        # The first visible sheet with tags, and those after it that have the same heading.
        main = max(
            grids,
            key=lambda at: (
                sheets[at].visible,
                grids[at].roles.tags > 0.5,
                grids[at].plausibility > 0.5,
            ),
        )
        grid = grids[main]
        places = [
            place
            for place, other in grids.items()
            if place == main
            or (
                place > main
                and sheets[place].visible
                and other.skip == 1
                and other.headings == grid.headings != []
            )
        ]
        if others := [sheets[place].name for place in grids if place not in places]:
            remark = tr(
                "Sheets that were not read: {names}. To import one, save it as a file of its own.",
                names=", ".join(others),
            )
            source.remarks.say(remark)
        dialect = self._settle(
            source, grid, "\n".join(_lines(sheets[main], SAMPLE_LINES)), options, kept
        )
        kept["workbook"], kept["sheet"] = base64.b64encode(source.package.content).decode(), main
        kept[_MARK] = decimal_mark(grid.columns[dialect.word])
        for place in places:
            own = dialect if place == main else replace(dialect, skip=1)
            _, sheets[place] = _as_read(sheets[place], own, kept[_MARK], source.remarks)
        lines = (line + "\n" for place in places for line in _lines(sheets[place]))
        rows = [(place, row) for place in places for row in range(len(sheets[place].rows))]

        def cell_name(line: int, column: int) -> str:
            place, row = rows[line - 1]
            return sheets[place].cell_name(row, column)

        irregular = Irregular(source.remarks, dialect, grid, cell_name)
        reader = RowReader(source, dialect, self._value, irregular, quoting=False)
        origins = [f"{place}:{row + 1}" for place, row in rows[dialect.skip :]]
        items = _with_origins(reader.items(lines, kept), origins)
        return self._sentences(source, reader, items, dialect, kept)

    def _value(self, cell: str, dialect: Dialect) -> str:
        return "" if cell.startswith(ORIGIN) else cell.strip()

    def _cell(self, value: str, dialect: Dialect, losses: Losses) -> str:
        return value

    def write(self, export: Export) -> Iterator[str]:
        if "table" not in export.state:
            export.state |= {key: export.kept.get(key) for key in ("workbook", "sheet", _MARK)}
            export.state |= {"losses": export.losses, "as read": export.kept.get("table")}
        return super().write(export)

    def pack(self, text: str, state: dict[str, Any]) -> bytes:
        lines = [line.split("\t") for line in text.removesuffix("\n").split("\n")]
        if len(lines) > MOST_ROWS:
            raise AnnotatorError(
                tr(
                    "A sheet holds at most {limit} rows. Choose CSV instead.",
                    limit=number(MOST_ROWS),
                )
            )
        if not state.get("workbook"):
            return new_workbook(lines, state["table"].sentence if "table" in state else None)
        package = Package("", base64.b64decode(state["workbook"]))
        # Not `state["table"]`, which may have gained columns.
        first, mark = Dialect(**state["as read"]), state[_MARK]
        dialects, dialect = {state["sheet"]: first}, replace(first, skip=1)
        sheets = [
            _as_read(sheet, dialects.get(place, dialect), mark, Remarks())
            for place, sheet in enumerate(read_sheets(package))
        ]
        rows = _rows_by_sheet(lines, [read for _, read in sheets], state["sheet"])
        patches = [
            patch_of(new, *sheets[place], dialects.get(place, dialect))
            for place, new in rows.items()
            if new != [SheetRow(at + 1, {}) for at in range(len(sheets[place][0].rows))]
        ]
        return patched_workbook(package, patches, state["losses"])


def _as_read(
    sheet: Sheet, dialect: Dialect, mark: str | None, remarks: Remarks
) -> tuple[Sheet, Sheet]:
    """As it is shown, and then as a table with no merged cells would have it."""
    if mark is None:
        return sheet, with_stretches(sheet, dialect, remarks)
    sheet = as_shown(sheet, dialect, mark, remarks)
    return sheet, filled_in(with_stretches(sheet, dialect, remarks), dialect, remarks)


def _with_origins(items: Iterable[Item], origins: list[str]) -> Iterator[Item]:
    """Each item with text is one line. The empty cell is room for a column of tags."""
    remaining = iter(origins)
    for kind, text, word, tag in items:
        if text:
            origin = next(remaining)
            if kind == TOKEN or text.strip():
                text = f"{text[:-1]}\t\t{ORIGIN}{origin}\n"
        yield kind, text, word, tag


def _rows_by_sheet(
    lines: list[list[str]], sheets: list[Sheet], place: int
) -> dict[int, list[SheetRow]]:
    rows: dict[int, list[SheetRow]] = {place: []}
    last, begun = 0, False
    for cells in lines:
        origin = None
        if cells[-1].startswith(ORIGIN):
            place, origin = map(int, cells.pop()[1:].split(":"))
            begun = True
        elif last < len(old := sheets[place].rows):
            # A heading or an empty row is the one that came next, and any other row is new.
            both_empty = not "".join([*cells, *old[last]]).strip()
            origin = (
                last + 1
                if both_empty or (not begun and cells[:1] == (old[last] or [""])[:1])
                else None
            )
        last = origin or last
        had = sheets[place].rows[origin - 1] if origin else []
        pairs = enumerate(zip_longest(cells, had, fillvalue=""))
        changes = {at: new for at, (new, was) in pairs if new.strip() != was.lstrip(DATE).strip()}
        rows.setdefault(place, []).append(SheetRow(origin, changes))
    return rows
