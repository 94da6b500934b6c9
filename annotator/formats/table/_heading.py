"""The columns of a new table, those that an old one gains, and the line that names them."""

from itertools import tee

from annotator.corpus._layers import NORM
from annotator.corpus._model import Review
from annotator.formats._format import REVIEW, Export, second_spellings
from annotator.formats.detection._spellings import DECLARATION, declaration
from annotator.formats.table._cells import split_cells
from annotator.formats.table._dialect import Dialect, review_columns

_ROLES = ("word", "tag", "lemma", "feats", "norm", "written", "sentence", "document")


def _has_tags(export: Export) -> bool:
    """Reads ahead as far as the first tag, and leaves the sentences as they were."""
    export.sentences, ahead = tee(export.sentences)
    return any(any(sentence.tags) for sentence in ahead)


def _has_spellings(export: Export) -> bool:
    if not any(NORM in sentence.layers for sentence in export.sample):
        return False
    export.sentences, ahead = tee(export.sentences)
    return any(any(each.layers.get(NORM, ())) or second_spellings(each) for each in ahead)


def new_dialect(export: Export, delimiter: str, *, vertical: bool) -> Dialect:
    names = ["word", "tag"] if vertical else ["sentence", "word", "tag"]
    names += ["lemma"] * any("lemma" in export.layers(sentence) for sentence in export.sample)
    if any(NORM in sentence.layers for sentence in export.sample):
        second = "written" if export.modern_first else "norm"
        names.insert(len(names) if vertical else names.index("tag"), second)
    dialect = Dialect(delimiter, len(names), breaks="markup" if vertical else "column")
    dialect.markup, dialect.headings = vertical, [] if vertical else names
    for column, role in enumerate(names):
        setattr(dialect, role, column)
    return dialect


def column_names(dialect: Dialect) -> list[str]:
    names = {getattr(dialect, role): role for role in _ROLES}
    names |= {dialect.number: "id", dialect.tag2: dialect.second}
    width = max(dialect.width, *(column + 1 for column in names if column is not None))
    return [names.get(column, f"column{column + 1}") for column in range(width)]


def with_gained_columns(
    head: str, dialect: Dialect, export: Export, *, vertical: bool, first: bool
) -> str:
    """What comes before the rows, once there are columns for tags, spellings and review."""
    gained, newline, reviewed = [], export.newline, export.state.get(REVIEW)
    if dialect.tag is None and (reviewed or (export.native and _has_tags(export))):
        dialect.tag = dialect.width
        gained.append("tag")
    if dialect.second_spelling is None and not first and "norm" in export.state:
        dialect.norm = export.state["norm"]
    elif dialect.second_spelling is None and first and _has_spellings(export):
        dialect.norm = export.state["norm"] = dialect.width + len(gained)
        gained.append("norm")
    if reviewed and not review_columns(dialect.headings):
        gained += Review._fields
    if dialect.headings and gained:
        head = head.rstrip("\r\n")
        lacking = dialect.width - len(split_cells(head.rpartition("\n")[2], dialect.delimiter))
        unnamed = [""] * lacking * (not dialect.headings[-1])
        return dialect.delimiter.join([head, *unnamed, *gained]) + newline
    names = column_names(dialect) + list(Review._fields if reviewed else ())
    if DECLARATION.match(head) and gained:
        return DECLARATION.sub(lambda _: declaration(names), head, count=1)
    if "norm" not in gained and not (reviewed and first and not dialect.headings):
        return head
    # By its values alone, such a column might be taken for lemmas.
    if vertical:
        return declaration(names) + newline + head
    return head + dialect.delimiter.join(names) + newline
