"""What `update` and the team's commands share: opening a project, and saying what a merge does."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from annotator.cli._common import print_json, print_warnings, progress_bar

if TYPE_CHECKING:
    from annotator.review.merging._plan import Plan
    from annotator.store._project import Project

DryRunOption = Annotated[
    bool, typer.Option("--dry-run", help="Say what would be done, and change nothing.")
]
_MOST_LISTED = 20


def opened_project(path: Path, *, read_only: bool = False) -> Project:
    from annotator.review.team._working import as_coordinator
    from annotator.store._project import Project

    with progress_bar("Opening") as progress:
        project = Project(path, read_only=read_only, progress=progress)
    print_warnings(project.database.warnings)
    return as_coordinator(project)


def print_plan(plan: Plan, *, dry_run: bool, as_json: bool) -> None:
    print_warnings(plan.warnings)
    found = plan.to_json()
    if as_json:
        print_json(found)
        return
    typer.echo(plan.summary() + " Nothing was changed." * dry_run)
    for title, name, line in (
        (
            "In conflict (the Conflicts queue has them)",
            "in_conflict",
            "{word}, {layer}: here {ours}, there {theirs}",
        ),
        ("Dropped (Review ▸ More ▸ Conflicts recovers them)", "dropped", "{text:.70}"),
    ):
        if found[name]:
            typer.echo(f"{title}:")
        for each in found[name][:_MOST_LISTED]:
            typer.echo(("  {document}:{sentence}  " + line).format(**each))
        if len(found[name]) > _MOST_LISTED:
            typer.echo(f"  and {len(found[name]) - _MOST_LISTED:,} more; --json lists them all.")
