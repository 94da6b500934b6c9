"""Commands for a team: its people, their documents and shares, and copying a project."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from annotator._locations import Server, locate
from annotator.cli._common import JsonOption, examining, print_json, print_warnings, progress_bar
from annotator.cli._merging import DryRunOption, opened_project, print_plan

if TYPE_CHECKING:
    from annotator._api_team import Team

_EITHER = "A project file, or a postgresql:// address."
DutyName = Literal["annotator", "adjudicator", "coordinator"]


def copy(
    source: Annotated[Path, typer.Argument(metavar="FROM", help=_EITHER)],
    target: Annotated[Path, typer.Argument(metavar="TO", help=f"{_EITHER} It must be new.")],
) -> None:
    """Copy a whole project, with its history and models, between files and servers."""
    from annotator.store._copying import copy_project
    from annotator.store._project import Project

    with examining(source, "Copying") as (project, progress):
        copy_project(project, locate(target), progress)
    if isinstance(locate(target), Server):
        with Project(target, read_only=True) as copied:
            print_warnings(copied.team.login_warnings())
    typer.echo(f"Copied {project.location} to {locate(target)}.")


@contextmanager
def _team_of(project: Path, *, read_only: bool = False) -> Iterator["Team"]:
    from annotator._api_team import Team

    with opened_project(project, read_only=read_only) as opened:
        yield Team(opened)


def add(
    project: Path,
    names: list[str],
    role: Annotated[
        DutyName | None, typer.Option(help="New people are annotators by default.")
    ] = None,
) -> None:
    """Add people, or change their role. On a server, a name is a login."""
    with opened_project(project) as opened:
        from annotator.store._team import Duty

        for typed in names:
            name = opened.team.enrol(typed, Duty(role) if role else None)
            typer.echo(f"{name} is on the team, as {opened.team.people[name]}.")
        print_warnings(opened.team.login_warnings())


def rename(project: Path, name: str, new_name: str) -> None:
    """Rename a person. Their work, and the shares that they hold, stay theirs."""
    with _team_of(project) as team:
        team.rename(name, new_name)
    typer.echo(f"{name} is now {new_name}.")


def assign(
    project: Path, document: str, names: Annotated[list[str] | None, typer.Argument()] = None
) -> None:
    """Give a document to exactly these people. The work of anyone taken off it is kept."""
    with _team_of(project) as team:
        team.assign(document, *names or ())
    typer.echo(f"{document} is assigned to {', '.join(names or ()) or 'nobody'}.")


def finish(project: Path, document: str, name: str) -> None:
    """Mark a document as finished by one of its annotators."""
    with _team_of(project) as team:
        team.finish(document, name)
    typer.echo(f"{name} has finished {document}.")


def reopen(project: Path, document: str, name: str) -> None:
    """Let an annotator edit a document that they had finished."""
    with _team_of(project) as team:
        team.reopen(document, name)
    typer.echo(f"{document} is open to {name}.")


def hand_out(
    project: Path, name: str, share: Annotated[Path, typer.Option("--out", "-o", metavar="SHARE")]
) -> None:
    """Save a person's documents as a project of their own, or bring their share up to date."""
    from annotator.review.team._refreshing import hand_out_or_refresh

    with opened_project(project) as opened, progress_bar("Copying") as progress:
        plan = hand_out_or_refresh(opened, name, share, progress)
    typer.echo(f"Brought {share} up to date. {plan.summary()}" if plan else f"Saved {share}.")


def send_back(
    share: Path, out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE")]
) -> None:
    """Write a share as one whole file. It may be open in the window meanwhile."""
    with _team_of(share, read_only=True) as team:
        team.send_back(out)
    typer.echo(f"Saved {out}.")


def merge(
    project: Path, share: Path, dry_run: DryRunOption = False, as_json: JsonOption = False
) -> None:
    """Take in what is new in a share, as one step that the window can undo.

    The JSON is that of `annotator update`.
    """
    from annotator.review.team._shares import plan_merge

    with opened_project(project, read_only=dry_run) as opened:
        with progress_bar("Merging") as progress:
            plan = plan_merge(opened, share, progress)
            plan.conclude(dry_run=dry_run)
        print_plan(plan, dry_run=dry_run, as_json=as_json)


def agree(project: Path, as_json: JsonOption = False) -> None:
    """Verify all that the annotators agree on, in the documents that they have all finished.

    The JSON counts those `merged` and the `disputes` left.
    """
    with _team_of(project) as team:
        counts = team.agree()
    if as_json:
        print_json(counts)
    else:
        typer.echo("Agreements merged: {merged:,}. Disputes left: {disputes:,}.".format(**counts))


def board(project: Path, as_json: JsonOption = False) -> None:
    """Progress and agreement, by person and by document.

    The JSON has `roles`, `people` and `documents`. A person has `name`, `layer`,
    `documents`, `finished`, `verified`, `tokens_an_hour` and `kappa`. A document
    has `name`, `layer`, `annotators`, `blind`, `all_agree`, `kappa`, `alpha` and
    `adjudicated`.
    """
    from annotator.cli._exhibits import print_exhibits
    from annotator.review.team import _board

    with opened_project(project, read_only=True) as opened, progress_bar("Reading") as progress:
        found = _board.board_json(opened, progress) if as_json else _board.board(opened, progress)
    if isinstance(found, dict):
        print_json(found)
    elif found:
        print_exhibits(found)
    else:
        typer.echo("No document is assigned yet.")
