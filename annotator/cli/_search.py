"""The command `search`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from annotator._errors import AnnotatorError
from annotator.cli._common import DETECTED, JsonOption, print_json, print_warnings
from annotator.cli._exhibits import LayerOption, WhereOption, one_layer, print_exhibits
from annotator.formats._options import ReadOptions

if TYPE_CHECKING:
    from annotator.analysis._report import Exhibit
    from annotator.review.search._corpus import Corpus
    from annotator.review.workbench._asking import Question

_CONTEXT_WIDTH = 40
_SPELLINGS_SHOWN = 20


def search(
    query: Annotated[str, typer.Argument(help="Such as: 'mais ... que', 'a /VERB', '*mente'.")],
    file: Annotated[Path, typer.Argument(help="A corpus, or a project.")],
    where: WhereOption = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="FIELD", help="Count by a field: genre, date, date:50, date:century."),
    ] = None,
    series: Annotated[
        str | None, typer.Option(help="With --by, count each 'spelling' or 'alternative' apart.")
    ] = None,
    written: Annotated[
        bool, typer.Option("--written", help="Match only the words as they are written.")
    ] = False,
    modern: Annotated[
        bool, typer.Option("--modern", help="Give the lines in modern spelling.")
    ] = False,
    spellings: Annotated[
        bool, typer.Option("--spellings", help="List the spellings found, with their counts.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save as .csv; with --by, also as .svg.")
    ] = None,
    reading: ReadOptions = DETECTED,
    layer: LayerOption = "upos",
    as_json: JsonOption = False,
) -> None:
    """Print a concordance of the tokens that match a query, or count them by a field.

    Each line has `left`, `form`, `tag`, `right`, `document`, `sentence`, `token`,
    `text` (the name of its text, or else of its document) and `sentence_id` (the
    file's own, or else its number from 1). The metadata is under `fields` in
    JSON. CSV has a column for each field, and `state` and `confidence`. Two
    spellings add `modern`, with `written` in JSON, and `modern_left` and
    `modern_right` in CSV. A file's lines are in the spelling in which it is read,
    which for e-Dictor is the edited one.

    With --by, each group that has text has `value` (null for texts without one),
    `hits`, `tokens` and `per_thousand`. --series adds `series`, with `hits` and
    `per_thousand` under each name. With --spellings, each has `spelling` and
    `hits`.
    """
    from annotator.analysis._report import write_exhibit
    from annotator.review.workbench._asking import Question, corpus_at

    question = Question(query, where or (), by, series, written, modern, spellings)
    question.check()
    suffix = output.suffix.lower() if output else ""
    if output and suffix != ".csv" and not (by and suffix == ".svg"):
        raise AnnotatorError(f"End the name {output} in .csv, or with --by in .svg for a plot.")
    with corpus_at(file, reading, one_layer(layer)) as corpus:
        print_warnings(corpus.remarks)
        if output:
            write_exhibit(output, _exhibit(question, corpus, is_plot=suffix == ".svg"))
        if as_json:
            print_json(question.to_json(corpus))
        elif not output and (by or spellings):
            print_exhibits([_exhibit(question, corpus)])
        elif not output:
            _print_lines(question, corpus)


def _exhibit(question: "Question", corpus: "Corpus", *, is_plot: bool = False) -> "Exhibit":
    from annotator.analysis._spellings import spellings
    from annotator.analysis._table import Column, Table
    from annotator.review.search._exporting import concordance_table

    if question.by:
        counted = question.frequencies(corpus)
        return counted.chart() if is_plot else counted.table()
    if question.spellings:
        rows = spellings(question.hits(corpus), corpus.is_text()).most_common()
        return Table(question.query, [Column("Spelling"), Column("Hits", "count")], rows)
    return concordance_table(corpus, question.hits(corpus))


def _print_lines(question: "Question", corpus: "Corpus") -> None:
    from annotator.analysis._spellings import spellings

    hits = question.hits(corpus)
    for found in map(hits.line, range(len(hits))):
        line = question.spelt(corpus, found)
        left, right = line.left[-_CONTEXT_WIDTH:], line.right[:_CONTEXT_WIDTH]
        typer.echo(f"{left:>{_CONTEXT_WIDTH}}  {line.word}/{line.tag or '_'}  {right}")
    if hits.table.modern and (counts := spellings(hits, corpus.is_text())):
        listed = ", ".join(f"{name} {n}" for name, n in counts.most_common(_SPELLINGS_SHOWN))
        more = ", …; --spellings lists all" * (len(counts) > _SPELLINGS_SHOWN)
        typer.echo(f"Spellings: {listed}{more}", err=True)
