"""`metadata`: the fields of a project's texts."""

from pathlib import Path
from typing import Annotated

import typer

from annotator._errors import AnnotatorError
from annotator._i18n import first_of
from annotator.cli._common import JsonOption, print_json, print_table, print_warnings, progress_bar
from annotator.cli._merging import opened_project


def metadata(
    project: Path,
    table: Annotated[
        Path | None,
        typer.Argument(help="A .csv, .tsv or .xlsx whose first column names documents or texts."),
    ] = None,
    headers: Annotated[
        bool, typer.Option("--headers", help="Fill blanks from the headers of the imported files.")
    ] = False,
    types: Annotated[
        list[str] | None,
        typer.Option("--type", metavar="FIELD=TYPE", help="Make a field text, number or year."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="Write the table as .csv, .tsv or .xlsx.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Read a table of dates, authors and the like, and print the project's fields.

    The JSON has `fields`, `texts` and `warnings`, and `table` says what a TABLE
    did.
    """
    from annotator.review.metadata._listing import run_metadata

    kinds = {}
    for each in types or ():
        name, equals, kind = each.partition("=")
        if not equals:
            raise AnnotatorError(f"--type takes FIELD=TYPE, not '{each}'.")
        kinds[name] = kind.strip()
    with (
        opened_project(project, read_only=not (table or headers or kinds)) as opened,
        progress_bar("Reading") as progress,
    ):
        found = run_metadata(
            opened, table, headers=headers, types=kinds, out=out, progress=progress
        )
    print_warnings(found["warnings"])
    if as_json:
        print_json(found)
        return
    if table:
        typer.echo(found["table"]["summary"])
    if not found["fields"]:
        typer.echo("The project has no fields. Give a table, or try --headers.")
        return
    rows = [
        [
            each["name"],
            each["type"],
            f"{each['texts']:,} of {len(found['texts']):,}",
            first_of(each["values"], 4),
        ]
        for each in found["fields"]
    ]
    print_table(["Field", "Type", "Texts", "Values"], rows)
