"""A token a row: vertical files (TreeTagger, CWB), and CSV or TSV from spreadsheets."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import tee
from xml.sax.saxutils import escape, unescape

from annotator._i18n import tr
from annotator.corpus._model import Layers, Sentence
from annotator.formats._format import Export, Kept, composed
from annotator.formats._losses import Losses
from annotator.formats._options import ReadOptions
from annotator.formats.detection._roles import describe_columns, settled_roles
from annotator.formats.detection._values import Look
from annotator.formats.io._source import Source
from annotator.formats.layout._layout import USUAL, Item, Layout, Values, group
from annotator.formats.layout._markup import MarkupFormat, follow, transition
from annotator.formats.table._cells import (
    spreadsheet_cell,
    spreadsheet_value,
    unquoted,
)
from annotator.formats.table._dialect import Dialect, add_counting_roles, dialect_of
from annotator.formats.table._grid import Grid, best_grid
from annotator.formats.table._reader import RowReader, without_broken
from annotator.formats.table._rows import cells_of
from annotator.formats.word_tag._format import without_spaces

_ENTITIES = {"&quot;": '"', "&apos;": "'"}
_NO_VALUE = ("", "_", "<unknown>")
_SPACES = re.compile(r"(\s+)")


def _has_tags(export: Export) -> bool:
    """Reads ahead as far as the first tag, and leaves the sentences as they were."""
    export.sentences, ahead = tee(export.sentences)
    return any(any(sentence.tags) for sentence in ahead)


class TableFormat(MarkupFormat):
    dialect: tuple[str, ...] = ("table",)

    def __init__(self, name: str, title: str, delimiter: str, extensions: tuple[str, ...]) -> None:
        self.name, self.title, self.extensions = name, title, extensions
        self.holds = frozenset({"lemma"})
        self.delimiter = delimiter

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        grid = best_grid(source.head)
        dialect = self._settle(source, grid, source.head, options, kept)
        items = RowReader(source, dialect, self._value, self.name != "vertical").items
        return self._sentences(source, items(source.lines(), kept), dialect, kept)

    def _settle(
        self, source: Source, grid: Grid, head: str, options: ReadOptions, kept: Kept
    ) -> Dialect:
        def refuse_prose(word: int | None) -> None:
            prose = [column.share(Look.PHRASE) > 1 / 3 for column in grid.columns]
            if word is not None and (prose[word] or (any(prose) and not grid.plausibility)):
                raise source.error(
                    grid.skip + 1,
                    tr("The table holds running text, not a token a row."),
                    tr("Save the column of text as a plain text file, and import that."),
                )

        if not (options.roles or options.word_column):
            refuse_prose(grid.roles.columns.get("word"))
        complete = partial(add_counting_roles, grid)
        roles = settled_roles(source, grid.columns, grid.headings, options, complete)
        dialect = dialect_of(grid, roles, head)
        kept |= describe_columns(roles, grid.columns, grid.headings)
        kept["table"] = dialect.to_json()
        return dialect

    def _sentences(
        self, source: Source, items: Iterable[Item], dialect: Dialect, kept: Kept
    ) -> Iterator[Sentence]:
        sentences = group(items, kept, dialect.breaks.startswith("punctuation"))
        if source.skips_broken:
            sentences = without_broken(sentences, kept)
        return self.with_context(sentences, kept) if dialect.markup else sentences

    def _value(self, cell: str, dialect: Dialect) -> str:
        if self.name != "vertical":
            return spreadsheet_value(cell)
        cell = unquoted(cell) if cell[:1] == '"' and len(cell) > 2 else cell.strip()
        return unescape(cell, _ENTITIES) if dialect.markup and "&" in cell else cell

    def _cell(self, value: str, dialect: Dialect, losses: Losses) -> str:
        if dialect.delimiter == " ":
            return without_spaces(value or "_", losses)
        if self.name != "vertical":
            return spreadsheet_cell(value, dialect.delimiter)
        value = escape(value) if dialect.markup else value
        quoted = len(value) > 2 and unquoted(value) != value
        return '"' + value.replace('"', '""') + '"' if quoted else value or "_"

    def _dialect(self, export: Export) -> Dialect:
        return export.state["table"]

    def write(self, export: Export) -> Iterator[str]:
        stack: list[str] = []
        first = "table" not in export.state
        if "table" in export.kept:
            export.state["table"] = Dialect(**export.kept["table"])
        elif first:
            export.state["table"] = self._new_dialect(export)
        dialect, newline = self._dialect(export), export.newline
        head = export.kept.get("head", "")
        if dialect.tag is None and export.native and _has_tags(export):  # it gains a column
            dialect.tag = dialect.width
            if dialect.headings:
                head = head.rstrip("\r\n") + f"{dialect.delimiter}tag{newline}"
        if first and not export.native and dialect.headings:
            head = dialect.delimiter.join(dialect.headings) + newline
        elif not export.native and dialect.markup:
            head = (
                f'<text id="{escape(" ".join(export.name.split()), {chr(34): "&quot;"})}">{newline}'
            )
        if first or not dialect.headings:
            follow(stack, head, self.nesting)
            yield head
        yield from self.body(export, stack)
        if dialect.markup:
            yield transition(stack, export.kept.get("open", []), newline)
        yield export.kept.get("tail", "")

    def _new_dialect(self, export: Export) -> Dialect:
        lemmas = any("lemma" in export.layers(sentence) for sentence in export.sample)
        if self.name == "vertical":
            return Dialect(
                "\t", 2 + lemmas, 0, 1, 2 if lemmas else None, None, None, "markup", True
            )
        headings = ["sentence", "word", "tag", *["lemma"] * lemmas]
        lemma = 3 if lemmas else None
        return Dialect(self.delimiter, 3 + lemmas, 1, 2, lemma, 0, None, "column", False, headings)

    def usual_gaps(self, export: Export, sentence: Sentence) -> tuple[str, str, str]:
        breaks, newline = self._dialect(export).breaks, export.newline
        if breaks == "markup":
            return f"<s>{newline}", "", f"</s>{newline}"
        return "", "", newline * {"column": 0, "number": 0, "double": 2}.get(breaks, 1)

    def tokens(self, export: Export, sentence: Sentence, old: list[str]) -> list[str]:
        dialect = self._dialect(export)
        edited = not all(old) or USUAL in sentence.kept
        lemmas = None if export.native else export.layers(sentence).get("lemma")
        name = self._sentence_name(export, old[0], edited) if dialect.sentence is not None else ""
        rows = []
        for index, (word, tag) in enumerate(zip(sentence.words, sentence.tags, strict=True)):
            values = {dialect.word: word, dialect.tag: tag or ""}
            if name:
                values[dialect.sentence] = name
            if edited or name:
                values[dialect.number] = str(index + dialect.first)
            if not old[index]:
                values[dialect.lemma] = (lemmas[index] if lemmas else None) or ""
            row = self._patched(old[index], values, dialect, export.losses)
            unended = row[-1:] != "\n" and (row != old[index] or index + 1 < len(old) or edited)
            rows.append(row + export.newline if unended else row)
        return rows

    def _sentence_name(self, export: Export, line: str, edited: bool) -> str:
        """What to write in the sentence's column, or nothing if its rows can stay as they are."""
        dialect, state = self._dialect(export), export.state
        state["count"] = state.get("count", 0) + 1
        cells = cells_of(line, dialect)
        name = unquoted(cells[dialect.sentence or 0]) if export.native else str(state["count"])
        text = "" if dialect.document is None else cells[dialect.document]
        repeated = (text, name) == state.get("name") and (edited or dialect.number is None)
        # The rest of a split sentence needs a name of its own.
        if repeated or (not name and (edited or state["count"] > 1)):
            name, edited = f"{name or 'new'}-{state['count']}", True
        state["name"] = text, name
        return name if edited else ""

    def _patched(
        self, line: str, values: dict[int | None, str], dialect: Dialect, losses: Losses
    ) -> str:
        cells, changed = cells_of(line, dialect), not line
        for column, value in values.items():
            if column is None:
                continue
            cells += [""] * (column + 1 - len(cells))
            if line and value == cells[column] and value.isalnum():
                continue
            had = composed(self._value(cells[column], dialect))
            if not line or (had != value and (value or had != "_")):
                cell = self._cell(value, dialect, losses)
                quoted = len(cells[column]) > 1 and cells[column][0] == '"' and '"' not in cell
                cells[column] = f'"{cell}"' if quoted and dialect.delimiter in ",;" else cell
                changed = True
        if not changed:
            return line
        bare = line.rstrip("\r\n")
        if dialect.delimiter != " ":
            return dialect.delimiter.join(cells) + line[len(bare) :]
        # Columns that were lined up keep their spacing.
        indent = bare[: len(bare) - len(bare.lstrip())]
        spaces = [indent, *_SPACES.findall(bare.strip()), *[" "] * len(cells)]
        row = "".join(space + (cell or "_") for space, cell in zip(spaces, cells, strict=False))
        return row + line[len(bare.rstrip()) :]

    def layers(self, sentence: Sentence, kept: Kept) -> Layers:
        if "table" not in kept:
            return {}
        dialect = Dialect(**kept["table"])
        rows = [cells_of(line, dialect) for line in Layout.of(sentence).tokens]
        layers = {}
        for layer, column in dialect.layer_columns().items():
            blank = _NO_VALUE if layer == "lemma" else (*_NO_VALUE, "NA")  # as R writes no value
            values = (self._value(row[column], dialect) for row in rows)
            layers[layer] = [None if value in blank else composed(value) for value in values]
        return layers

    def with_values(self, token: str, word: str, values: Values, kept: Kept) -> str:
        dialect = Dialect(**kept["table"])
        cells: dict[int | None, str] = {} if token else {dialect.word: word}
        cells |= {dialect.layer_columns()[layer]: value or "" for layer, value in values.items()}
        return self._patched(token, cells, dialect, Losses())
