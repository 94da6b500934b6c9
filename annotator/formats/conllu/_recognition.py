"""Telling CoNLL-U from other tables of ten columns, and which of its columns has the tags."""

import re
from collections.abc import Callable
from functools import lru_cache

from annotator.formats.conllu._row import FORM, HEAD, ID, UPOS, XPOS, Row, value_of
from annotator.formats.io._source import Source

_FIRST_LINE = re.compile(r"^[^#\s\ufeff].*", re.MULTILINE)
COLUMNS_LINE = re.compile(r"[ \t\ufeff]*#[^\S\n]*global\.columns[^\S\n]*=(.*)\n?")
_HEADER = re.compile(rf"(?:[ \t\ufeff]*+(?:#.*+)?\r?\n)*?{COLUMNS_LINE.pattern}")
_REPEATED_ID = re.compile(r"^([0-9]+)\t.*\n(?=\1\t)", re.MULTILINE)
_HEAD = re.compile(r"[0-9]*|[_-]")
_ENTITY = re.compile(r"O|[BIES]-.+")
STANDARD = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]


def header_of(source: Source) -> tuple[str, list[str]] | None:
    """The file up to the end of its `# global.columns` line, and the names that this gives."""
    found = _HEADER.match(source.head[:10_000])
    return (found[0], found[1].split()) if found else None


@lru_cache(maxsize=1)
def first_rows(head: str) -> list[Row]:
    lines = (line.strip("\ufeff\r") for line in head.split("\n"))
    return [line.split("\t") for line in lines if line.lstrip()[:1] not in ("", "#")]


def is_conllu(source: Source) -> bool:
    """A file of this name is taken at its word, to be told of its faults, unless its rows are
    plainly laid out otherwise. Any other file must have the whole structure."""
    first = _FIRST_LINE.search(source.head)
    named = source.path.suffix.lower() == ".conllu"
    if not first or not (named or first[0][0].isdigit()):
        return named
    rows = first_rows(source.head)
    full = [row for row in rows if len(row) >= 10 and not "".join(row[10:]).strip()]
    words = [row for row in full if row[ID].strip().isdecimal()]
    if _lacks_tags_in_place(words) or (not full and all(len(row) > 10 for row in rows)):
        return False
    if named:
        is_heading = first[0].upper().split()[:1] == ["ID"]
        return bool(re.match(r"\d\S*\s", first[0]) or (words and not is_heading))
    repeated = len(_REPEATED_ID.findall(source.head))  # as sentences are numbered in a table
    return (
        any(row[ID].strip() == "1" for row in words)
        and len(full) >= len(rows) / 2
        and repeated < len(rows) / 4
        and _share(words, lambda row: bool(_HEAD.fullmatch(row[HEAD].strip()))) > 0.5
    )


def _share(rows: list[Row], test: Callable[[Row], bool]) -> float:
    return sum(map(test, rows)) / max(1, len(rows))


def _lacks_tags_in_place(words: list[Row]) -> bool:
    """Whether the fourth column has words, lemmas or entity labels, where UPOS should be."""
    long = [row for row in words if len(row[FORM]) > 3 and row[FORM].isalpha()]

    def echoes(row: Row) -> bool:
        return row[UPOS][:3].lower() == row[FORM][:3].lower() and not row[UPOS].isupper()

    entities = _share(words, lambda row: bool(_ENTITY.fullmatch(row[UPOS])))
    return _share(long, echoes) > 0.4 or entities > 0.9


def filled_column(rows: list[Row]) -> str:
    """`xpos` where UPOS is empty, or has one placeholder throughout, and XPOS has tags."""
    words = [row for row in rows if len(row) > XPOS and row[ID].strip().isdecimal()]
    upos, xpos = (set(map(value_of, {row[at] for row in words})) - {None} for at in (UPOS, XPOS))
    placeholder = len(upos) == 1 and upos <= {"X", "-", "*", "UNK"} and len(xpos) > 1
    return "xpos" if xpos and (not upos or placeholder) else "upos"
