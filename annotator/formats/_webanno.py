"""WebAnno TSV 3, which INCEpTION exports. Each sentence keeps its layers as CoNLL-U lines.

The tag is `PosValue`, or `coarseValue` if that is empty. Of stacked annotations the first is read.
An untagged token whose parts have tags is a contraction of those parts.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from annotator._errors import InputError
from annotator._i18n import tr, translatable
from annotator.corpus._model import Layers, Sentence
from annotator.formats._format import Kept, composed
from annotator.formats._options import ReadOptions
from annotator.formats.conllu._block import Block
from annotator.formats.conllu._format import Conllu
from annotator.formats.conllu._row import (
    DEPREL,
    FEATS,
    FORM,
    HEAD,
    LEMMA,
    UPOS,
    XPOS,
    Row,
    new_row,
    set_space,
)
from annotator.formats.io import _limits
from annotator.formats.io._source import Source

_LAYER = re.compile(r"^#T_(?:SP|CH|RL)=([^|\s]+)(.*)", re.MULTILINE)
_DECLARATION = re.compile(r"[\ufeff ]*#(?:FORMAT|T_[A-Z]+|Text|Sentence\.\w+)=")
_TOKEN = re.compile(r"([0-9]{1,9}-[0-9]{1,9})(\.[0-9]+)? *\t *([0-9]{1,12})-([0-9]{1,12}) *\t")
_FIRST_VALUE = re.compile(r"(?:\\.|[^|\\])*")
_ESCAPE = re.compile(r"\\(.)")
_FINE, _COARSE = "POS.PosValue", "POS.coarseValue"
_TAGS = re.compile(r"(?i)(?:^|\.)[ux]?pos(?:tag|value)?(?:\.|$)")  # a project's own layer
_FIELDS = {
    "Lemma.value": LEMMA,
    "MorphologicalFeatures.value": FEATS,
    "Dependency.DependencyType": DEPREL,
    "Dependency.BT_POS": HEAD,
}
_STACKED = translatable(
    "Of several tags on one word, such as “{example}”, the first is read ({count} in all)."
)
_PART_LEFT_OUT = translatable(
    "Tags on a part of a word, such as “{example}”, are not read ({count} in all)."
)


def _column_names(head: str) -> list[str]:
    """`Layer.feature` for each column after the token. A layer with no features has one too."""
    names = []
    for layer, features in _LAYER.findall(head):
        for feature in features.strip().strip("|").split("|"):
            feature = re.sub(r"(?<=^BT_).*\.", "", feature)
            names.append(f"{layer.rpartition('.')[2]}.{feature}".rstrip("."))
    return names


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: " " if code[1] in "tnr" else code[1], text)


def _value(cell: str) -> str | None:
    """The first of stacked annotations, without the number that ties it to other tokens."""
    first = _FIRST_VALUE.match(cell.strip())
    value = re.sub(r"(?<!\\)\[[0-9_]+\]$", "", first[0] if first else "")
    return None if value in ("_", "*") else composed(" ".join(_unescaped(value).split())) or None


@dataclass
class _Columns:
    """Places among a row's cells: of the tag, and of what fills each CoNLL-U field."""

    count: int
    tag: int | None
    fields: dict[int, int]


class _Token(NamedTuple):
    """A row of the file: a token, or a part of the one before."""

    line: int
    name: str
    is_part: bool
    start: int
    stop: int
    row: Row
    tag: str | None


class WebAnno(Conllu):
    name = "webanno"
    title = translatable("WebAnno TSV 3 (INCEpTION)")
    extensions = ()
    writable = False
    precedence = 15

    def recognises(self, source: Source) -> bool:
        return re.search(r"(?m)^\s*#FORMAT=WebAnno TSV 3", source.head[:2000]) is not None

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        names = _column_names(source.head)
        rows = [line.split("\t")[3:] for line in source.head.split("\n") if _TOKEN.match(line)]
        filled = [
            name
            for at, name in enumerate(names)
            if any(at < len(row) and _value(row[at]) for row in rows)
        ]
        column = _tag_column(source, options.column, names, filled)
        wanted = dict(_FIELDS)
        if column == _FINE and _COARSE in filled:
            wanted[_COARSE], kept["second tag"] = UPOS, "upos"
        elif column == _COARSE and _FINE in filled:
            wanted[_FINE], kept["second tag"] = XPOS, "xpos"
        if column:
            kept["column"], kept["columns"] = column, names
        used = {name.partition(".")[0] for name in (*wanted, column or "")}
        if others := sorted({name.partition(".")[0] for name in filled} - used):
            source.remarks.say(tr("These layers were left out: {names}.", names=", ".join(others)))
        fields = {wanted[name]: at + 3 for at, name in enumerate(names) if name in wanted}
        tag = names.index(column) + 3 if column else None
        return _sentences(source, _Columns(len(names) + 3, tag, fields))

    def layers(self, sentence: Sentence, kept: Kept) -> Layers:
        own = ("lemma", "feats", kept.get("second tag"))
        return {name: row for name, row in super().layers(sentence, {}).items() if name in own}


def _tag_column(
    source: Source, wanted: str | None, names: list[str], filled: list[str]
) -> str | None:
    if wanted is None:
        known = (name for name in (_FINE, _COARSE, *filter(_TAGS.search, names)) if name in filled)
        return next(known, _FINE if _FINE in names else None)
    for name in names:
        if wanted.lower() in (name.lower(), *name.lower().split(".")):
            return name
    raise source.no_column(wanted, names)


def _sentences(source: Source, columns: _Columns) -> Iterator[Sentence]:
    def numbered() -> Iterator[tuple[str, int, str]]:
        sentence = ""
        for line_number, line in enumerate(source.lines(), 1):
            if line.strip() and not line.lstrip("\ufeff ").startswith("#"):
                found = re.match(r"[0-9]+(?=-)", line)
                sentence = found[0] if found else sentence
                yield sentence, line_number, line.rstrip("\r\n")
            elif line.lstrip("\ufeff").startswith("#FORMAT") and sentence:
                cause = tr("A second WebAnno file begins here.")
                raise source.error(line_number, cause, tr("Divide it into several files."))
            elif line.strip() and not _DECLARATION.match(line):
                source.remarks.unread(line_number, line)

    for _, lines in groupby(numbered(), key=lambda line: line[0]):
        sentence = _sentence(source, lines, columns)
        if isinstance(sentence, InputError):
            source.broken(sentence)
        elif sentence.words:
            yield sentence


def _sentence(
    source: Source, lines: Iterator[tuple[str, int, str]], columns: _Columns
) -> Sentence | InputError:
    """A fault in the sentence is returned, and one in reading the file is raised."""
    tokens: list[_Token] = []
    for _, line_number, line in lines:
        token, cells = _TOKEN.match(line), line.split("\t")
        if cause := _fault(token, cells, columns.count):
            return source.error(line_number, cause, tr("Export the document again."))
        if len(tokens) == _limits.SENTENCE_TOKENS:
            return source.error(line_number, *_limits.too_many_words())
        assert token is not None
        start, stop = int(token[3]), int(token[4])
        word = cells[2] if len(cells[2]) == stop - start else _unescaped(cells[2])
        cell = "_" if columns.tag is None else cells[columns.tag].strip()
        if not (word := composed(" ".join(word.split()))):
            if tag := _value(cell):
                source.remarks.unread(line_number, tag)
            continue
        if "|" in cell and not _FIRST_VALUE.fullmatch(cell):
            source.remarks.add(_STACKED, line_number, cell)
        row = new_row(word)
        for field, at in columns.fields.items():
            row[field] = _value(cells[at]) or "_"
        tokens.append(_Token(line_number, token[1], bool(token[2]), start, stop, row, _value(cell)))
    return _assembled(source, tokens)


def _fault(token: re.Match[str] | None, cells: list[str], count: int) -> str:
    if not token:
        return tr("The row does not begin with a token's number and its place in the text.")
    if token[3] != token[4] and not cells[2]:
        return tr("The word is empty.")
    if len(cells) < count or "".join(cells[count:]).strip(" _"):
        return tr("This is not a row of {count} columns, as the heading has.", count=count)
    return ""


def _words_of(source: Source, whole: _Token, parts: list[_Token]) -> list[_Token]:
    """The parts of an untagged token, if they have tags and make it up, as in a contraction."""
    tagged = sorted((part for part in parts if part.tag), key=lambda part: part.start)
    edges = [
        whole.start,
        *(edge for part in tagged for edge in (part.start, part.stop)),
        whole.stop,
    ]
    if tagged and not whole.tag and edges[::2] == edges[1::2]:
        return tagged
    for part in tagged:
        source.remarks.add(_PART_LEFT_OUT, part.line, f"{part.row[FORM]}/{part.tag}")
    return [whole]


def _assembled(source: Source, tokens: list[_Token]) -> Sentence:
    block, places, previous = Block(), {}, -1
    tags: list[str | None] = []
    wholes = [at for at, token in enumerate(tokens) if not (token.is_part and at)]
    for at, end in pairwise([*wholes, len(tokens)]):
        whole = tokens[at]
        words = _words_of(source, whole, tokens[at + 1 : end]) if end > at + 1 else [whole]
        if whole.start == previous:
            set_space(block.tokens()[-1] if block.ranges else block.words[-1], "")
        if words[1:]:
            block.ranges[len(tags)] = len(tags) + len(words), new_row(whole.row[FORM])
            words[0].row[HEAD], words[0].row[DEPREL] = whole.row[HEAD], whole.row[DEPREL]
        places[whole.name], previous = len(tags) + 1, whole.stop
        block.words += (word.row for word in words)
        tags += (word.tag for word in words)
    for place, row in enumerate(block.words, 1):
        head = places.get(row[HEAD], "_")
        row[HEAD] = "0" if head == place else str(head)  # a root is its own head
    return Sentence([row[FORM] for row in block.words], tags, None, block.text())
