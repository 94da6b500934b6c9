"""Commands on corpus files that need no project: convert and fetch."""

from pathlib import Path
from typing import Annotated

import typer

from annotator.cli._common import (
    ColumnOption,
    EncodingOption,
    FormatOption,
    JsonOption,
    ToOption,
    print_json,
    progress_bar,
)


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A file, folder or zip archive.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="A file, or a folder.")],
    to: ToOption = None,
    file_format: FormatOption = None,
    encoding: EncodingOption = None,
    column: ColumnOption = None,
    tag_table: Annotated[
        Path | None,
        typer.Option("--tag-table", help="Convert tags: a file with an old and a new tag a line."),
    ] = None,
) -> None:
    """Convert a corpus from one format to another."""
    from collections.abc import Iterator

    from annotator.corpus._model import Document
    from annotator.formats._choices import (
        ImportChoices,
        ImportReport,
        apply_choices,
        read_tag_table,
    )
    from annotator.formats._reading import ReadOptions, read_documents
    from annotator.formats._writing import write_documents

    choices = ImportChoices(table=read_tag_table(tag_table) if tag_table else {})
    report = ImportReport()
    notes: list[str] = []
    with progress_bar("Converting") as progress:

        def documents() -> Iterator[Document]:
            options = ReadOptions(file_format, encoding, column)
            for document in read_documents(source, options, progress):
                yield apply_choices(document, choices, report)
                notes.extend(f"{document.name}: {note}" for note in document.kept.get("notes", ()))

        warnings = write_documents(documents(), target, to)
    for warning in [*notes, *warnings]:
        typer.echo(f"Warning: {warning}", err=True)
    summary = f"Wrote {report.sentences:,} sentences, {report.tokens:,} tokens, to {target}."
    typer.echo(" ".join([summary, *report.lines()]))


def fetch(
    name: Annotated[str, typer.Argument(help="bosque, porttinari, dantestocks or macmorpho.")],
    as_json: JsonOption = False,
) -> None:
    """Download a public corpus, check it, and print where its files are."""
    from annotator.formats import _public_corpora

    corpus = _public_corpora.public_corpus(name)
    typer.echo(f"{corpus.credit}\nLicence: {corpus.licence}", err=as_json)
    with progress_bar(corpus.title) as progress:
        paths = _public_corpora.fetch(corpus, progress)
    if as_json:
        files = {part: str(path) for part, path in paths.items()}
        print_json(
            {
                "name": corpus.name,
                "credit": corpus.credit,
                "licence": corpus.licence,
                "files": files,
            }
        )
        return
    for part, path in paths.items():
        typer.echo(f"{part}: {path}")
    typer.echo(f'To train on it: annotator import PROJECT "{paths["train"]}" --as gold')


def register(app: typer.Typer) -> None:
    app.command()(convert)
    app.command()(fetch)
