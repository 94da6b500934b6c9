"""What the analysis commands share: reading tagged text and printing tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from annotator._errors import InputError
from annotator.cli._common import print_table

if TYPE_CHECKING:
    from annotator.analysis._report import Exhibit
    from annotator.taggers._protocol import Example

SeedOption = Annotated[int, typer.Option("--seed", help="Decides how sentences go into folds.")]


def read_examples(
    paths: Sequence[Path], file_format: str | None, encoding: str | None, column: str | None
) -> "list[Example]":
    """Every sentence, so that positions are the file's; a file without any tag is refused."""
    from annotator.formats._reading import ReadOptions
    from annotator.review._colleague import read_versions

    options = ReadOptions(format=file_format, encoding=encoding, column=column)
    examples = []
    for path in paths:
        read = [each for version in read_versions(path, options) for each in version.sentences]
        if not any(tag for example in read for tag in example.tags):
            remedy = "Give tagged text, or name its tag column with --column."
            raise InputError(str(path), None, "It has no tags.", remedy)
        examples += read
    return examples


def print_exhibits(exhibits: "Sequence[Exhibit]") -> None:
    """The tables; a terminal has no place for charts."""
    from annotator.analysis._table import Table

    for table in exhibits:
        if isinstance(table, Table):
            typer.echo(table.title)
            print_table(table.header(), table.formatted())
            typer.echo(f"{table.note}\n" if table.note else "")
