"""A spreadsheet with a row for each text, whose first column names it and the rest describe it."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from annotator._errors import AnnotatorError, InputError
from annotator._files import atomic_write, cannot_write, refuse_project
from annotator._i18n import tr
from annotator.corpus._fields import is_usual_field, tidy_name, tidy_value
from annotator.corpus._folding import folded_phrase
from annotator.formats.detection._headings import named_columns
from annotator.formats.io._source import Source
from annotator.formats.table._cells import spreadsheet_cell, spreadsheet_value
from annotator.formats.table._sheets import DATE, new_workbook, read_sheets

SHEETS = "sheets"
SHEET_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx")
_EXTENSION = re.compile(r"(?:\.[a-z][a-z0-9]{0,5})?(?:\.gz)?$")
_LARGEST_BESIDE_TEXTS = 4 << 20  # bytes; a larger table is not looked at twice
_LONGEST_USUAL_CELL = 80  # characters, on average; a column of longer ones is running text

Rows = list[tuple[int, list[str]]]  # each with its number


class Sheet(NamedTuple):
    """`fields` head the columns after the first, and every row has a cell for each column."""

    label: str
    heading: str  # of the first column
    fields: list[str]
    rows: Rows
    notes: list[str]

    @property
    def name(self) -> str:
        return Path(self.label).name


def read_sheet(source: Source) -> Sheet:
    notes: list[str] = []
    given = _workbook_rows(source, notes) if source.package else _text_rows(source)
    rows = [(number, list(map(tidy_value, cells))) for number, cells in given]
    rows = [(number, cells) for number, cells in rows if any(cells)]
    top = next((at for at, (_, cells) in enumerate(rows) if any(cells[1:])), None)
    if top is None:
        raise source.error(
            None,
            tr("It is not a table with two columns or more."),
            tr("Put the documents' names in the first column, and a field in each of the others."),
        )
    notes += [tr("“{text}” was taken as a title or heading.", text=row[0]) for _, row in rows[:top]]
    filled = {at for _, cells in rows[top:] for at, cell in enumerate(cells) if cell}
    columns = sorted(filled | {0} if any(cells[0] for _, cells in rows[top + 1 :]) else filled)
    headings, *body = (
        (number, [cells[at] if at < len(cells) else "" for at in columns])
        for number, cells in rows[top:]
    )
    named = zip(columns[1:], headings[1][1:], strict=True)
    fields = [tidy_name(name) or tr("column {number}", number=at + 1) for at, name in named]
    return Sheet(source.label, headings[1][0], fields, body, notes)


def _workbook_rows(source: Source, notes: list[str]) -> Rows:
    assert source.package is not None
    if "xl/workbook.xml" not in source.package.names:
        raise source.error(
            None, tr("It is not an Excel workbook."), tr("Save it as .xlsx or .csv.")
        )
    sheets = sorted(
        (each for each in read_sheets(source.package) if each.rows),
        key=lambda each: (not each.visible, max(map(len, each.rows)) < 2),
    )
    if others := ", ".join(each.name for each in sheets[1:]):
        notes.append(
            tr(
                "Sheets that were not read: {names}. To import one, save it as a file of its own.",
                names=others,
            )
        )
    rows = sheets[0].rows if sheets else []
    return [(at, [cell.removeprefix(DATE) for cell in row]) for at, row in enumerate(rows, 1)]


def _text_rows(source: Source) -> Rows:
    text, skipped = source.text().lstrip("\ufeff"), 0
    if declared := re.match(r"sep=(.)\s*?\n", text):
        delimiter, text, skipped = declared[1], text[declared.end() :], 1
    else:
        bare = (re.sub(r'"[^"]*"', "", line) for line in text.split("\n", 20)[:20])
        lines = [line for line in bare if line.strip()]
        delimiter = max("\t;,", key=lambda mark: sum(mark in line for line in lines))
    # Between tabs, quotation marks are often part of the value.
    for quote in ('"', None) if delimiter == "\t" else ('"',):
        lines_read, rows = skipped, Rows()
        stream = io.StringIO(text, newline="")
        reader = csv.reader(
            stream, delimiter=delimiter, quotechar=quote, strict=True, skipinitialspace=True
        )
        with suppress(csv.Error):
            for cells in reader:
                rows.append((lines_read + 1, list(map(_unguarded, cells))))
                lines_read = skipped + reader.line_num
            return rows
    raise source.error(
        lines_read + 1,
        tr("A quotation mark opens a cell and nothing closes it."),
        tr("Write a quotation mark inside a cell twice, and put the cell in quotation marks."),
    )


def _unguarded(cell: str) -> str:
    return spreadsheet_value(cell) if cell[:1] == "'" else cell


def write_sheet(path: Path, rows: list[list[str]]) -> None:
    suffix = path.suffix.lower()
    if suffix not in SHEET_SUFFIXES:
        raise AnnotatorError(tr("End the name {name} in .csv, .tsv or .xlsx.", name=path.name))
    refuse_project(path)
    if suffix == ".xlsx":
        content = new_workbook(rows)
    else:
        mark = "," if suffix == ".csv" else "\t"
        lines = (mark.join(spreadsheet_cell(cell, mark) for cell in row) + "\n" for row in rows)
        content = "".join(lines).encode("utf-8-sig")  # or Excel misreads the accents
    try:
        with atomic_write(path) as file:
            file.write(content)
    except OSError as error:
        raise AnnotatorError(cannot_write(path, error)) from error


def ways_of_naming(name: str) -> list[str]:
    """Ever looser: whatever its capitals; without extension; without folder; without zeros."""
    whole = folded_phrase(name).replace("\\", "/")
    bare = _EXTENSION.sub("", whole, count=1)
    last = PurePosixPath(bare).name
    return [whole, bare, last, re.sub(r"(?<!\d)0+(?=\d)", "", last)]


def sheets_among(sources: Sequence[Source]) -> dict[Source, Sheet]:
    """The tables that describe texts, as against being text."""
    found, tables = {}, [each for each in sources if each.path.suffix.lower() in SHEET_SUFFIXES]
    names = {ways_of_naming(str(each.path))[-1] for each in sources} if tables else set()
    for source in (each for each in tables if each.size < _LARGEST_BESIDE_TEXTS):
        with suppress(InputError):  # reading it as text will say what is wrong
            if _may_describe(source, names) and _describes(sheet := read_sheet(source), names):
                found[source] = sheet
        source.forget()
    return found


def not_a_text(source: Source) -> InputError:
    return source.error(
        None,
        tr("It looks like a table that describes texts, and not like a text."),
        tr(
            "Import it together with them, or read it in File ▸ More ▸ Metadata or with the "
            "command "
            "“metadata”. If it is a corpus, choose its format."
        ),
    )


def _may_describe(source: Source, names: set[str]) -> bool:
    """From its first lines, so that a table of tokens is not read twice."""
    if source.package:
        return True
    cells = [cell.strip('" ') for cell in re.split(r"[\t;,\r\n]", source.head[:2000])]
    return any(is_usual_field(cell) or ways_of_naming(cell)[-1] in names for cell in cells)


def _describes(sheet: Sheet, names: set[str]) -> bool:
    """By naming the files beside it, or else by its headings."""
    firsts = [cells[0] for _, cells in sheet.rows]
    roles = named_columns([sheet.heading, *sheet.fields])
    has_tokens = "word" in roles and ("tag" in roles or "lemma" in roles)
    if has_tokens or not firsts or len(set(firsts)) < 0.8 * len(firsts):
        return False
    # Rows of tokens are numbered too, and so are files.
    named = {ways_of_naming(each)[-1] for each in firsts if not each.isdigit()} & names
    if (len(names) > 1 and 2 * len(named) >= max(len(firsts), 2)) or len(named) > 2:
        return True
    columns = zip(*(cells for _, cells in sheet.rows), strict=True)
    is_prose = max(sum(map(len, each)) for each in columns) > _LONGEST_USUAL_CELL * len(firsts)
    is_of_words = "word" in roles and not folded_phrase(sheet.heading).startswith("text")
    is_headed = any(map(is_usual_field, sheet.fields))
    return is_headed and not is_of_words and (bool(named) or not is_prose)
