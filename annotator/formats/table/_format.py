"""A token a row: vertical files (TreeTagger, CWB), and CSV or TSV from spreadsheets."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any
from xml.sax.saxutils import escape, unescape

from annotator.corpus._layers import NORM
from annotator.corpus._model import Layers, Review, Sentence
from annotator.formats._format import (
    MODERN_FIRST,
    REVIEW,
    TWO_SPELLINGS,
    WRITTEN_FIRST,
    Details,
    Export,
    Format,
    Kept,
    Spelling,
    composed,
    tidy,
)
from annotator.formats._losses import Losses
from annotator.formats._options import ReadOptions
from annotator.formats.detection._lookalikes import CLASS_SUFFIX
from annotator.formats.detection._roles import describe_columns, settled_roles
from annotator.formats.detection._spellings import declaration
from annotator.formats.detection._values import is_error
from annotator.formats.io._source import Source
from annotator.formats.layout._layout import SEPARATOR, USUAL, Item, Layout, Values, group
from annotator.formats.layout._markup import MarkupFormat, follow, transition
from annotator.formats.metadata._headers import NO_TEXT, text_tag
from annotator.formats.spelling._views import modern_words, written_view
from annotator.formats.table._cells import (
    is_lost_name,
    split_cells,
    spreadsheet_cell,
    spreadsheet_value,
    unquoted,
)
from annotator.formats.table._dialect import Dialect, add_table_roles, dialect_of, review_columns
from annotator.formats.table._grid import SAMPLE_LINES, Grid, best_grid
from annotator.formats.table._heading import (
    column_names,
    new_dialect,
    with_gained_columns,
)
from annotator.formats.table._irregular import Irregular
from annotator.formats.table._reader import RowReader, without_broken
from annotator.formats.table._rows import cells_of, least_width
from annotator.formats.table._spellings import GOES_ON, spelling_cells, spellings_in
from annotator.formats.table._unfit import check_tags_in_markup, refuse_misfit, refuse_prose
from annotator.formats.word_tag._format import without_spaces

_ENTITIES = {"&quot;": '"', "&apos;": "'"}
_NO_VALUE = ("", "_", "<unknown>")
_GLUE = re.compile(r"<(?:g|glue) ?/>")  # no space stood between the tokens on its two sides
_SPACES = re.compile(r"(\s+)")


def _may_be_filled(grid: Grid, column: int) -> bool:
    """Only the start of a long table is in its grid."""
    return not grid.columns[column].untouched or len(grid.filled) + grid.skip >= SAMPLE_LINES


class TableFormat(MarkupFormat):
    dialect: tuple[str, ...] = ("table",)

    def __init__(self, name: str, title: str, delimiter: str, extensions: tuple[str, ...]) -> None:
        self.name, self.title, self.extensions = name, title, extensions
        self.holds = frozenset({"lemma", NORM, "texts" if name == "vertical" else REVIEW})
        self.delimiter = delimiter

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        grid = best_grid(source.head)
        dialect = self._settle(source, grid, source.head, options, kept)
        irregular = Irregular(source.remarks, dialect, grid)
        reader = RowReader(source, dialect, self._value, irregular, self.name != "vertical")
        return self._sentences(source, reader, reader.items(source.lines(), kept), dialect, kept)

    def _settle(
        self, source: Source, grid: Grid, head: str, options: ReadOptions, kept: Kept
    ) -> Dialect:
        if not (options.roles or options.word_column or grid.spellings):
            refuse_prose(source, grid)
        complete = partial(add_table_roles, grid)
        roles = settled_roles(source, grid.columns, grid.names, options, complete, grid.spellings)
        if not (options.roles or options.word_column):
            refuse_misfit(source, grid, roles)
        dialect = dialect_of(grid, roles, head)
        if grid.markup and dialect.tag is None:
            check_tags_in_markup(source, head, len(grid.rows), options)
        kept |= describe_columns(roles, grid.columns, grid.names)
        kept["table"] = dialect.to_json()
        if (second := dialect.second_spelling) is not None and _may_be_filled(grid, second):
            kept[TWO_SPELLINGS] = MODERN_FIRST if dialect.norm is None else WRITTEN_FIRST
        return dialect

    def _sentences(
        self, source: Source, reader: RowReader, items: Iterable[Item], dialect: Dialect, kept: Kept
    ) -> Iterator[Sentence]:
        sentences = group(items, kept, dialect.breaks.startswith("punctuation"))
        if dialect.document is not None:
            sentences = reader.with_texts(sentences)
        if source.skips_broken:
            sentences = without_broken(sentences, kept)
        if dialect.norm is not None:
            sentences = (self._with_stretches_read(each, kept) for each in sentences)
        return self.with_context(sentences, kept) if dialect.markup else sentences

    def _with_stretches_read(self, sentence: Sentence, kept: Kept) -> Sentence:
        """The tokens of a stretch are all read in their modern spelling."""
        if GOES_ON in sentence.kept:
            pairs = zip(self.spellings(sentence, kept) or (), sentence.words, strict=True)
            sentence.words = [each.read_as or word for each, word in pairs]
        return sentence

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

    def has_room_for_spellings(self, state: dict[str, Any]) -> bool:
        return "table" not in state or state["table"].second_spelling is not None

    def write(self, export: Export) -> Iterator[str]:
        stack: list[str] = []
        first, vertical = "table" not in export.state, self.name == "vertical"
        if "table" in export.kept:
            export.state["table"] = Dialect(**export.kept["table"])
        elif first:
            export.state["table"] = new_dialect(export, self.delimiter, vertical=vertical)
        dialect, newline = self._dialect(export), export.newline
        head = export.kept.get("head", "")
        head = with_gained_columns(head, dialect, export, vertical=vertical, first=first)
        if first and not export.native and dialect.headings:
            review = Review._fields if export.state.get(REVIEW) else ()
            head = dialect.delimiter.join([*dialect.headings, *review]) + newline
        elif not export.native and dialect.markup:
            named = first and dialect.second_spelling is not None
            head = declaration(column_names(dialect)) + newline if named else ""
            text = export.sample[0].opens if export.sample else None
            head += text_tag(text or NO_TEXT, " ".join(export.name.split())) + newline
        if first or not dialect.headings:
            follow(stack, head, self.nesting)
            yield head
        yield from self.body(export, stack)
        if dialect.markup:
            yield transition(stack, export.kept.get("open", []), newline)
        yield export.kept.get("tail", "")

    def gaps(self, export: Export, sentence: Sentence, layout: Layout) -> list[str]:
        gaps, newline = super().gaps(export, sentence, layout), export.newline
        if (
            sentence.opens
            and not export.native
            and self._dialect(export).markup
            and sentence is not export.sample[0]
        ):
            gaps[0] = f"</text>{newline}{text_tag(sentence.opens)}{newline}{gaps[0]}"
        return gaps

    def usual_gaps(self, export: Export, sentence: Sentence) -> tuple[str, str, str]:
        breaks, newline = self._dialect(export).breaks, export.newline
        if breaks == "markup":
            return f"<s>{newline}", "", f"</s>{newline}"
        return "", "", newline * {"column": 0, "number": 0, "double": 2}.get(breaks, 1)

    def tokens(self, export: Export, sentence: Sentence, old: list[str]) -> list[str]:
        dialect = self._dialect(export)
        edited = not all(old) or USUAL in sentence.kept
        lemmas = None if export.native else export.layers(sentence).get("lemma")
        top = next(filter(None, old), "")
        name = self._sentence_name(export, top, edited) if dialect.sentence is not None else ""
        if sentence.opens or sentence is export.sample[0]:
            export.state["text"] = (sentence.opens and sentence.opens.name) or export.name
        rows, words = [], self._word_cells(export, sentence)
        for index, (word, tag) in enumerate(zip(words, sentence.tags, strict=True)):
            values = word | {dialect.tag: tag or ""}
            if name:
                values[dialect.sentence] = name
            if edited or name:
                values[dialect.number] = str(index + dialect.first)
            if not old[index]:
                values[dialect.lemma] = (lemmas[index] if lemmas else None) or ""
                if top and dialect.document is not None:
                    values[dialect.document] = unquoted(cells_of(top, dialect)[dialect.document])
                elif dialect.document is not None and not export.native:
                    values[dialect.document] = export.state["text"]
            row = self._patched(old[index], values, dialect, export.losses)
            unended = row[-1:] != "\n" and (row != old[index] or index + 1 < len(old) or edited)
            rows.append(row + export.newline if unended else row)
        if export.state.get(REVIEW):
            reviews = sentence.review or [Review()] * len(rows)
            return [self._reviewed(export, *each) for each in zip(rows, reviews, strict=True)]
        return rows

    def _reviewed(self, export: Export, row: str, review: Review) -> str:
        dialect = self._dialect(export)
        if own := review_columns(dialect.headings):
            cells = cells_of(row, dialect)
            evidence, note = (self._value(cells[at], dialect) for at in own[1:])
            if review.note not in note:  # the file's own is only added to
                note = review.note if note in review.note else f"{note}; {review.note}"
            values = review.status, review.evidence or evidence, note
            return self._patched(row, dict(enumerate(values, own.start)), dialect, export.losses)
        width, cells = len(column_names(dialect)), cells_of(row, dialect)
        cells += [""] * (width - len(cells))
        cells[width:width] = [self._cell(value, dialect, export.losses) for value in review]
        return dialect.delimiter.join(cells) + row[len(row.rstrip("\r\n")) :]

    def _word_cells(self, export: Export, sentence: Sentence) -> list[dict[int | None, str]]:
        """For each token. A spelling that the file leaves to be understood stays so."""
        dialect, kept = self._dialect(export), export.kept
        if dialect.second_spelling is None:
            return [{dialect.word: word} for word in sentence.words]
        if not export.native:
            return spelling_cells(written_view(Format(), {}, sentence), dialect)
        sentence = written_view(self, kept, sentence)
        cells = spelling_cells(sentence, dialect)
        if TWO_SPELLINGS in kept:
            rows = zip(
                cells,
                self._spelt_rows(sentence, kept),
                sentence.words,
                modern_words(sentence),
                strict=True,
            )
            for values, row, word, modern in rows:
                if row and row[0] and word == modern and row[1] in ("", "_"):
                    del values[dialect.second_spelling]
        return cells

    def _spelt_rows(self, sentence: Sentence, kept: Kept) -> list[tuple[str, str] | None]:
        """Each token's word and its other spelling."""
        dialect = Dialect(**kept["table"])
        second = dialect.second_spelling or 0
        rows = (line and cells_of(line, dialect) for line in Layout.of(sentence).tokens)
        return [
            (tidy(self._value(row[dialect.word], dialect)), tidy(self._value(row[second], dialect)))
            if row
            else None
            for row in rows
        ]

    def spellings(self, sentence: Sentence, kept: Kept) -> list[Spelling] | None:
        if "table" not in kept or (dialect := Dialect(**kept["table"])).second_spelling is None:
            return None
        return spellings_in(self._spelt_rows(sentence, kept), dialect)

    def _sentence_name(self, export: Export, line: str, edited: bool) -> str:
        """What to write in the sentence's column, or nothing if its rows can stay as they are."""
        dialect, state = self._dialect(export), export.state
        state["count"] = state.get("count", 0) + 1
        cells = cells_of(line, dialect)
        name = unquoted(cells[dialect.sentence or 0]) if export.native else str(state["count"])
        if is_lost_name(name) and not edited:
            return ""
        name = "" if is_lost_name(name) else name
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
        if (gained := dialect.norm or 0) >= dialect.width and any(cells[gained:]):
            cells.insert(gained, "")  # before any cell that is not of the table
        for column, value in values.items():
            if column is None:
                continue
            cells += [""] * (column + 1 - len(cells))
            if line and value == cells[column] and value.isalnum():
                continue
            had = composed(self._value(cells[column], dialect))
            if not value and is_error(had):
                continue
            is_unwritten = column == dialect.word and not value and dialect.delimiter != " "
            if not line or (had != value and (value or had != "_" or is_unwritten)):
                cell = "" if is_unwritten else self._cell(value, dialect, losses)
                quoted = len(cells[column]) > 1 and cells[column][0] == '"' and '"' not in cell
                cells[column] = f'"{cell}"' if quoted and dialect.delimiter in ",;" else cell
                changed = True
        if not changed:
            return line
        bare = line.rstrip("\r\n")
        if (least := least_width(dialect)) < dialect.width:
            least = max(least, len(split_cells(bare, dialect.delimiter)))
            while len(cells) > least and not cells[-1]:
                cells.pop()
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
        layers: Layers = {}
        for layer, column in dialect.layer_columns().items():
            values: Iterable[str | None] = (self._value(row[column], dialect) for row in rows)
            if layer == "feats" and (features := dialect.feature_cells()):
                values = (features.read(self._features(row, dialect)) for row in rows)
            elif layer == "lemma" and dialect.lempos:
                values = [CLASS_SUFFIX.sub("", value or "") for value in values]
            elif layer == "lemma":  # a dash is the lemma only of a mark
                pairs = zip(values, sentence.words, strict=True)
                values = [None if v in ("-", "--") and w[:1].isalnum() else v for v, w in pairs]
            blank = _NO_VALUE if layer == "lemma" else (*_NO_VALUE, "NA")  # as R writes no value
            layers[layer] = [
                composed(value) if value and value not in blank and not is_error(value) else None
                for value in values
            ]
        return layers

    def _features(self, cells: list[str], dialect: Dialect) -> list[str]:
        values = (self._value(cells[at], dialect) for at in (dialect.features or {})["columns"])
        return [composed(value) for value in values]

    def with_values(self, token: str, word: str, values: Values, kept: Kept) -> str:
        dialect = Dialect(**kept["table"])
        cells: dict[int | None, str] = {} if token else {dialect.word: word}
        cells |= {dialect.layer_columns()[layer]: value or "" for layer, value in values.items()}
        if dialect.lempos and values.get("lemma"):
            suffix = CLASS_SUFFIX.search(
                self._value(cells_of(token, dialect)[dialect.lemma or 0], dialect)
            )
            cells[dialect.lemma] = (
                CLASS_SUFFIX.sub("", cells[dialect.lemma]) + suffix[0]
                if suffix
                else cells[dialect.lemma]
            )
        if "feats" in values and (features := dialect.feature_cells()):
            old = self._features(cells_of(token, dialect), dialect)
            cells |= zip(features.columns, features.written(old, values["feats"]), strict=True)
        return self._patched(token, cells, dialect, Losses())

    def reopened(self, sentence: Sentence, left_out: str, name: str, kept: Kept) -> str:
        """A text's name and fields may stand on its first row alone."""
        if "table" not in kept or SEPARATOR not in sentence.kept or SEPARATOR not in left_out:
            return sentence.kept
        dialect, pieces = Dialect(**kept["table"]), sentence.kept.split(SEPARATOR)
        first, own = (cells_of(row, dialect) for row in (left_out.split(SEPARATOR)[1], pieces[1]))
        blank = (at for at in dialect.text_columns() if not self._value(own[at], dialect))
        values: dict[int | None, str] = {
            at: name if at == dialect.document else self._value(first[at], dialect) for at in blank
        }
        pieces[1] = pieces[1] and self._patched(pieces[1], values, dialect, Losses())
        return SEPARATOR.join(pieces)

    def has_more(self, sample: list[Sentence], kept: Kept) -> bool:
        dialect = Dialect(**kept["table"]) if "table" in kept else None
        return bool(dialect and (dialect.markup or dialect.width > 4 or dialect.has_unread()))

    def details(self, sentence: Sentence) -> Details:
        if "<g" not in sentence.kept or not _GLUE.search(sentence.kept):
            return Details()
        return Details(
            spaces=["" if _GLUE.search(g) else " " for g in Layout.of(sentence).gaps[1:]]
        )
