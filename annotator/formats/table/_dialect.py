"""How a table of tokens is laid out: its columns' roles, and how its sentences are told apart."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import accumulate, groupby, pairwise
from typing import Any

from annotator.corpus._fields import is_usual_field
from annotator.corpus._model import Review
from annotator.formats.detection._evidence import Column
from annotator.formats.detection._headings import feature_named, named_columns
from annotator.formats.detection._lookalikes import are_features, are_spread, has_class_suffixes
from annotator.formats.detection._roles import Roles, second_layer
from annotator.formats.detection._values import Look
from annotator.formats.table._feature_cells import FeatureCells, feature_cells
from annotator.formats.table._grid import Grid
from annotator.formats.word_tag._format import lacks_breaks

_NUMBER = re.compile(r"[0-9]+(?:[-.][0-9]+)?")
_LONG_RUN = 80  # tokens; sentences are shorter than this on average, and pages longer
_ENDINGS = frozenset([*".!?…:;»”\"')", "..."])
# Left out of `Document.kept` at these values, so that equal layouts compare equal in any project.
_UNSAID = {
    "feats": None,
    "tag2": None,
    "norm": None,
    "written": None,
    "document": None,
    "second": "xpos",
    "first": 1,
    "ragged": False,
    "comments": False,
    "features": None,
    "lempos": False,
}


@dataclass
class Dialect:
    """Columns count from 0. `skip` lines come before the first row; `breaks` is how sentences are
    told apart: by `markup`, a `column`, the tokens' `number`, `blank` rows, `double` blank rows or
    `punctuation`."""

    delimiter: str
    width: int
    word: int = 0
    tag: int | None = None
    lemma: int | None = None
    sentence: int | None = None
    number: int | None = None
    breaks: str = "blank"
    markup: bool = False
    headings: list[str] = field(default_factory=list)
    skip: int = 0
    guessed: bool = False  # whether those lines were told by their shape alone
    feats: int | None = None
    tag2: int | None = None
    document: int | None = None
    second: str = "xpos"  # the layer that `tag2` is
    first: int = 1  # the number of a sentence's first token
    ragged: bool = False  # whether a row may have more cells than `width`
    comments: bool = False  # whether every line that begins with # is one
    norm: int | None = None  # the modern spelling of words that are as written
    written: int | None = None  # or else the written form of words that are modern
    features: dict[str, Any] | None = None  # `FeatureCells`, unless they are one cell as in UD
    lempos: bool = (
        False  # whether a lemma ends with a letter for its class, which is not part of it
    )

    @property
    def second_spelling(self) -> int | None:
        return self.written if self.norm is None else self.norm

    def to_json(self) -> dict[str, Any]:
        return {k: v for k, v in asdict(self).items() if k not in _UNSAID or v != _UNSAID[k]}

    def feature_cells(self) -> FeatureCells | None:
        return FeatureCells(**self.features) if self.features else None

    def value_columns(self) -> list[int]:
        """Those of the tag and of the layers."""
        more = self.features["columns"][1:] if self.features else []
        return [*([] if self.tag is None else [self.tag]), *self.layer_columns().values(), *more]

    def text_columns(self) -> list[int]:
        """Those that name or describe a text."""
        fields = (at for at, name in enumerate(self.headings) if is_usual_field(name))
        return [at for at in (self.document, *fields) if at is not None and at < self.width]

    def has_unread(self) -> bool:
        counting = self.sentence, self.number, self.document
        read = {self.word, self.second_spelling, *counting, *self.value_columns()}
        return not read.issuperset(range(self.width))

    def layer_columns(self) -> dict[str, int]:
        columns = {"lemma": self.lemma, "feats": self.feats, self.second: self.tag2}
        return {layer: column for layer, column in columns.items() if column is not None}


def review_columns(headings: list[str]) -> range:
    """Those that a table has from an earlier export, if any."""
    names = list(Review._fields)
    runs = (range(at, at + len(names)) for at in range(len(headings)))
    return next((run for run in runs if headings[run.start : run.stop] == names), range(0))


def add_table_roles(grid: Grid, roles: Roles) -> None:
    _add_feature_columns(grid, roles)
    _add_counting_roles(grid, roles)


def _add_feature_columns(grid: Grid, roles: Roles) -> None:
    """Features may have a cell each: next to one another, or under their names."""
    columns = grid.columns
    free = [at for at in range(grid.width) if at not in roles.columns.values()]
    if (first := roles.columns.get("feats")) is None:
        named = [at for at in free if grid.names and feature_named(grid.names[at])]
        named = [at for at in named if columns[at].size and _holds_values(columns[at])]
        if len(named) > 1:
            roles.columns["feats"], *roles.more_feats = named
        return
    spread = [first]
    for at in range(first + 1, grid.width):
        if at not in free or not (are_features(columns[at]) or not columns[at].size):
            break
        if columns[at].size and are_spread([columns[each] for each in (*spread, at)]):
            spread.append(at)
    roles.more_feats = spread[1:]


def _holds_values(column: Column) -> bool:
    """Those of a feature, and not the numbers of tokens or the genres of texts."""
    if column.share(Look.NUMBER) > 0.5:
        return column.counts.keys() <= set("0123") and column.filled < 1
    return column.share(Look.PHRASE) == 0 and (column.runs < 0.8 or column.filled < 1)


def _add_counting_roles(grid: Grid, roles: Roles) -> None:
    """Find the columns that number the tokens, and that name their sentence and their document."""
    named, found = named_columns(grid.headings), roles.columns
    free = [at for at in range(grid.width) if at not in (*found.values(), *roles.more_feats)]
    for role in ("sentence", "document"):
        if headed := [at for at in named.get(role, ()) if at in free]:
            found[role] = headed[0]
    other = {at for role in ("sentence", "document", "page") for at in named.get(role, ())}
    other.update(review_columns(grid.headings))
    free = [at for at in free if at not in other]
    free.sort(key=lambda at: at not in named.get("number", ()))
    words = grid.columns[found.get("norm", found["word"])].values
    lone = _is_one_sentence(words, _after_blanks(grid))
    if numbers := [at for at in free if _counts_tokens(grid, at, lone)]:
        found["number"] = numbers[0]
    if "sentence" not in found:
        starts = {at: _changes(grid, at) for at in free if _names_something(grid.columns[at])}
        known = _fresh_starts(grid.columns[numbers[0]]) if numbers else _after_blanks(grid)
        constant = [at for at in starts if not starts[at] and all(grid.columns[at].values)]
        if lone and constant:
            starts, known = {constant[0]: []}, set()
        _choose_sentences(roles, starts, known, words)


def _is_one_sentence(words: Sequence[str], after_blanks: set[int]) -> bool:
    """Whether the table has empty rows, and all of them stand in the middle of its one sentence."""
    inside = [row for row in after_blanks if row < len(words)]
    if not inside or len(words) > _LONG_RUN or _agreeing(inside, words):
        return False
    whole = words[0][:1].isupper() or words[-1] in _ENDINGS
    return whole and not any(word in (".", "!", "?") for word in words[:-1])


def _choose_sentences(
    roles: Roles, starts: dict[int, list[int]], known: set[int], words: Sequence[str]
) -> None:
    """Runs as short as sentences that do not end as sentences do may be tweets, or else lines."""
    likely = [at for at in starts if _are_sentences(starts[at], known, words)]
    short = [at for at in starts if not known and len(words) < _LONG_RUN * (len(starts[at]) + 1)]
    if not likely and not short:
        return
    best = max(likely or short, key=lambda at: _agreeing(starts[at], words) - 0.3 * len(starts[at]))
    roles.columns["sentence"] = best
    rivals = [at for at in short if len(starts[at]) and starts[at] != starts[best]]
    sure = _agreeing(starts[best], words) > max(2, 0.6 * len(starts[best]))
    rivals = [at for at in rivals if not sure or len(starts[at]) > 1.5 * len(starts[best])]
    if not likely or (rivals and not known):
        roles.rival = roles.rival or ("sentence", next(iter(rivals), None))


def _counts_tokens(grid: Grid, at: int, lone: bool) -> bool:
    """Whether it goes up by one and starts again with each sentence."""
    values = [value for value in grid.columns[at].values if value]
    if not all(map(_NUMBER.fullmatch, values)):
        return False
    numbers = [int(value[:9]) for value in values if value.isdigit()]
    first = min(numbers, default=2)
    up = sum(b == a + 1 for a, b in pairwise(numbers))
    again, steps = numbers[1:].count(first), len(numbers) - 1
    if first > 1 or up + again < 0.9 * steps or up < 0.4 * steps:
        return False
    # Without a fresh start it counts the rows of the file, unless that is a `lone` sentence.
    return again > 0 or lone or any("-" in value for value in values)


def _fresh_starts(numbers: Column) -> set[int]:
    first = "0" if "0" in numbers.counts else "1"
    opening = [value.partition("-")[0] == first for value in numbers.values]
    return {row for row in range(1, len(opening)) if opening[row] and not opening[row - 1]}


def _after_blanks(grid: Grid) -> set[int]:
    pattern = "".join("x" if row else " " for row in grid.filled)
    return set(accumulate(map(len, pattern.split()[:-1]))) if "xx" in pattern else set()


def _changes(grid: Grid, at: int) -> list[int]:
    """The rows where a new value begins. An empty cell goes on with the one above."""
    filled = [(row, value) for row, value in enumerate(grid.columns[at].values) if value]
    return [row for (_, before), (row, value) in pairwise(filled) if value != before]


def _names_something(column: Column) -> bool:
    """Whether runs of rows have a name each: a number, a code with one, or their text."""
    names = [name for name, _ in groupby(filter(None, column.values))]
    if not names or not column.values[0] or len(names) > 1 + len(column.values) / 2:
        return False
    if all(map(str.isdigit, names)):
        rising = sum(int(a[:9]) < int(b[:9]) for a, b in pairwise(names))
        return rising >= 0.75 * (len(names) - 1)
    coded = all(" " in name or any(map(str.isdigit, name)) for name in names)
    return coded and len(column.counts) >= 0.9 * len(names)


def _agreeing(starts: list[int], words: Sequence[str]) -> int:
    """How many of these rows come after a final mark, or begin as only a sentence would."""
    cased = sum(map(str.islower, words)) > len(words) / 4
    return sum(
        words[row - 1] in _ENDINGS
        or (cased and words[row][:1].isupper())
        or words[row][:1] in "@#$"
        for row in starts
    )


def _are_sentences(starts: list[int], known: set[int], words: Sequence[str]) -> bool:
    """And not pages or paragraphs. `known` are the starts that empty rows or numbers show."""
    agreeing = _agreeing(starts, words) / max(1, len(starts))
    if known:
        others = len(set(starts) - known)
        return known == set(starts) or (
            others > 2 and agreeing > 0.8 and len(starts) >= len(known) / 2
        )
    stops = sum(word in (".", "!", "?") for word in words[:-1])
    return stops < 2 * (len(starts) + 1) or (
        agreeing > 0.6 and len(words) < _LONG_RUN * len(starts)
    )


def dialect_of(grid: Grid, roles: Roles, head: str) -> Dialect:
    dialect = Dialect(
        grid.delimiter,
        len(grid.columns),
        markup=grid.markup,
        headings=grid.headings,
        skip=grid.skip,
        guessed=grid.guessed,
        ragged=grid.ragged,
        comments=grid.comments,
    )
    for role, column in roles.columns.items():
        setattr(dialect, role, column)
    if dialect.tag2 is not None:
        dialect.second = second_layer(roles, grid.columns, grid.names)
    dialect.lempos = dialect.lemma is not None and has_class_suffixes(grid.columns[dialect.lemma])
    if dialect.feats is not None:
        spread = [dialect.feats, *roles.more_feats]
        names = [feature_named(grid.names[at]) or "" for at in spread] if grid.names else []
        cells = feature_cells({at: list(grid.columns[at].values) for at in spread}, names)
        dialect.features = None if cells == FeatureCells([dialect.feats]) else asdict(cells)
    if dialect.number is not None and "0" in grid.columns[dialect.number].counts:
        dialect.first = 0
    dialect.breaks = _breaks(dialect, head, grid.filled)
    return dialect


def _breaks(dialect: Dialect, head: str, filled: list[bool]) -> str:
    if re.search(r"^[ \t]*+<(s|sent|sentence)[\s>]", head, re.MULTILINE):
        return "markup"
    if dialect.sentence is not None:
        return "column"
    if dialect.number is not None:
        return "number"
    pattern = "".join("x" if row else " " for row in filled)
    if pattern.count("x") > 5 and "xx" not in pattern:
        return "double" if "  " in pattern.strip() else "punctuation, spaced"
    return "punctuation" if lacks_breaks(filled) else "blank"
