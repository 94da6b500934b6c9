"""The cells of an `.xlsx` workbook, as they are stored."""

import io
import posixpath
import re
import warnings
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from annotator._errors import InputError
from annotator.formats.io._package import Package, damaged, own_entities
from annotator.formats.table._grid import MOST_COLUMNS
from annotator.formats.table._shown import Typed

Cell = tuple[int, int]  # row and column, from 0

MOST_ROWS = 1_048_576
DATE = "\x02"  # begins a value that the spreadsheet holds as a date
SPACING = re.compile(r"[\0-\x1f\ufffe\uffff]")
_MEASURED_ROWS, _WIDEST_COLUMN = 1000, 50
_COUNT = re.compile(r"[1-9][0-9]{0,8}")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_NUMBER_FORMAT = re.compile(rb"""numFmtId=["'][1-9]""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


class Merge(NamedTuple):
    """Rows and columns count from 0. Only the first cell has a value."""

    rows: range
    columns: range


@dataclass
class Sheet:
    name: str
    visible: bool
    rows: list[list[str]]  # without the empty cells and rows at the end
    typed: dict[Cell, tuple[Typed, str]] = field(default_factory=dict)  # values, with their formats
    merges: list[Merge] = field(default_factory=list)
    uncomputed: list[Cell] = field(default_factory=list)  # formulas that were saved with no value

    def cell_name(self, row: int, column: int) -> str:
        from openpyxl.utils import get_column_letter

        return f"{self.name}!{get_column_letter(column + 1)}{row + 1}"


def _text(value: object) -> str:
    if isinstance(value, date | time | timedelta):
        return DATE + str(value).removesuffix(" 00:00:00")
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else SPACING.sub(" ", str(value))


def read_sheets(package: Package) -> list[Sheet]:
    from openpyxl import load_workbook

    for name in package.names:
        if name.endswith((".xml", ".rels")) and b"<!ENTITY" in package.read(name).replace(
            b"\0", b""
        ):
            raise own_entities(package.label)
    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # on what it could not save; it saves nothing
            book = load_workbook(io.BytesIO(package.content), read_only=True, data_only=True)
            styles = (package.read(name) for name in package.names if name.endswith("styles.xml"))
            has_formats = any(map(_NUMBER_FORMAT.search, styles))
            sheets = [_read(sheet, has_formats) for sheet in book.worksheets]
        parts = sheet_parts(package)
        for sheet in sheets:
            _add_structure(sheet, package, parts[sheet.name])
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise damaged(package.label, error) from error
    return sheets


def _read(worksheet: Any, has_formats: bool) -> Sheet:
    worksheet.reset_dimensions()  # some programs state them wrongly
    sheet = Sheet(worksheet.title, worksheet.sheet_state == "visible", [])
    rows = worksheet.iter_rows(values_only=not has_formats)  # which is quicker
    for row, cells in enumerate(islice(rows, MOST_ROWS)):
        cells = cells[:MOST_COLUMNS]
        values = [cell.value for cell in cells] if has_formats else cells
        for column, value in enumerate(values):
            if value is not None and not isinstance(value, str):
                format = _format_of(cells[column]) if has_formats else "General"
                if type(value) is not int or format != "General":
                    sheet.typed[row, column] = value, format
        sheet.rows.append(_trimmed(list(map(_text, values))))
    _trimmed(sheet.rows)
    return sheet


def _format_of(cell: Any) -> str:
    try:
        return cell.number_format
    except IndexError:  # some programs name a style that they do not write
        return "General"


def _add_structure(sheet: Sheet, package: Package, part: str) -> None:
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    content = package.read(part)
    for area in _MERGED.findall(content):
        left, top, right, bottom = (each or 1 for each in range_boundaries(area.decode()))
        sheet.merges.append(Merge(range(top - 1, bottom), range(left - 1, right)))
    for cell in package.xml(part).iterfind(".//{*}c[{*}f]") if _FORMULA.search(content) else ():
        if not cell.findtext("{*}v") and cell.get("t") != "str" and (name := cell.get("r")):
            row, column = coordinate_to_tuple(name)
            sheet.uncomputed.append((row - 1, column - 1))


def _trimmed(items: list[Any]) -> list[Any]:
    while items and not items[-1]:
        items.pop()
    return items


def sheet_parts(package: Package) -> dict[str, str]:
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in package.xml("xl/_rels/workbook.xml.rels")
    }
    return {
        sheet.get("name", ""): targets[str(value)]
        for sheet in package.xml("xl/workbook.xml").iter("{*}sheet")
        for key, value in sheet.items()
        if str(key).endswith("}id")
    }


def new_workbook(rows: list[list[str]], numbered: int | None = None) -> bytes:
    """The first row is the heading. All is text, but for counts in the column `numbered`."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet("corpus")
    sheet.freeze_panes = "A2"
    for column, values in enumerate(zip_longest(*rows[:_MEASURED_ROWS], fillvalue=""), 1):
        width = min(max(10, *map(len, values)) + 2, _WIDEST_COLUMN)
        sheet.column_dimensions[get_column_letter(column)].width = width
    for at, row in enumerate(rows):
        cells = [WriteOnlyCell(sheet, SPACING.sub(" ", value) or None) for value in row]
        for cell in cells:
            cell.data_type = "s" if cell.value else "n"  # never a formula
            if not at:
                cell.font = Font(name="Calibri", size=11, bold=True)
        if numbered is not None and numbered < len(row) and _COUNT.fullmatch(row[numbered]):
            cells[numbered].value = int(row[numbered])
        sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
