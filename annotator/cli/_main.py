"""The `annotator` command."""

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from annotator import __version__
from annotator._errors import AnnotatorError, InputError
from annotator._locations import locate, without_password
from annotator.cli import (
    _analysis,
    _check,
    _convert,
    _evaluation,
    _findings,
    _induce,
    _metadata,
    _projects,
    _rules,
    _search,
    _tagging,
    _team,
)
from annotator.cli._common import with_reading_flags
from annotator.cli._windowed import open_window

app = typer.Typer(
    help="Tag and revise corpora for parts of speech. With no command, or with only a project's "
    "file name, it opens the window.",
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"annotator {__version__}")
        raise typer.Exit


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    if context.invoked_subcommand is None:
        open_window(None)


@app.command()
def demo(
    terminal: Annotated[
        bool,
        typer.Option(
            "--terminal", help="Review a sample here, and picture the window in annotator-demo.png."
        ),
    ] = False,
) -> None:
    """Open the window on the sample corpus."""
    if terminal:
        from annotator.cli import _terminal_demo

        _terminal_demo.run(Path("annotator-demo.png"))
    else:
        open_window(None, demo=True)


@app.command("add-to-menu")
def add_to_menu() -> None:
    """Put annotator in the system's applications menu, to open it with no terminal."""
    from annotator import _launcher

    typer.echo(f"annotator is in the applications menu, as {_launcher.add_to_menu()}.")


def _add(group: typer.Typer, *commands: Callable[..., None]) -> None:
    for command in commands:
        group.command()(with_reading_flags(command))


def _group(name: str, description: str) -> typer.Typer:
    group = typer.Typer(help=description, no_args_is_help=True)
    app.add_typer(group, name=name)
    return group


app.command("import")(with_reading_flags(_projects.import_files))
_add(app, _projects.update, _projects.export, _team.copy, _convert.convert, _convert.fetch)
_add(app, _metadata.metadata)
_add(app, _tagging.taggers, _tagging.encoder, _tagging.train, _tagging.tag, _tagging.simulate)
_add(app, _evaluation.evaluate, _evaluation.experiment)
_add(app, _analysis.audit, _analysis.agreement, _search.search, _analysis.evidence)
_add(app, _findings.matrix, _findings.contrast)
_add(app, _analysis.casebook, _analysis.report, _check.check, _induce.induce)

team = _group("team", "Run a team: people, assignments, shares and agreements.")
_add(team, _team.add, _team.rename, _team.assign, _team.finish, _team.reopen)
_add(team, _team.hand_out, _team.send_back, _team.merge, _team.agree, _team.board)

rules = _group("rules", "Try, propose, apply and list tagging rules.")
_add(rules, _rules.preview, _rules.propose, _rules.apply, _rules.learned)


def _names_a_project(arguments: list[str]) -> bool:
    if len(arguments) != 1:
        return False
    commands = {
        each.name or getattr(each.callback, "__name__", "") for each in app.registered_commands
    }
    path = Path(arguments[0])
    return arguments[0] not in commands and (
        path.suffix == ".annotator" or path.is_file() or locate(path) != path
    )


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8 whatever the locale; a terminal, what it can show.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    arguments = list(map(without_password, sys.argv[1:]))
    try:
        if _names_a_project(arguments):
            open_window(Path(arguments[0]))
        else:
            app(arguments, prog_name="annotator")
    except InputError as error:
        offer = " Or skip the sentence: `annotator convert --skip-broken` writes the others."
        sys.exit(f"{error}{offer * error.skippable}")
    except AnnotatorError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"{error.filename or 'annotator'}: {error.strerror or error}")
