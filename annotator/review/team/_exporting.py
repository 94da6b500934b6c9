"""Whose annotations an export holds, and what a team's export leaves out or open."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from annotator._errors import AnnotatorError
from annotator._i18n import first_of, tr, tr_count
from annotator._progress import Progress, portion, silent
from annotator.review.team._adjudication import read_docket
from annotator.review.transfer._exporting import export_project
from annotator.store._project import Project
from annotator.store._records import SHARED, StoredDocument

_MOST_NAMED = 8


def export_set(
    project: Project,
    owner: str | None,
    path: Path,
    to: str | None = None,
    *,
    among: Collection[int] | None = None,
    progress: Progress = silent,
    **choices: Any,
) -> list[str]:
    """As `export_project`. With no `owner`, it is the set that the person sees at work."""
    wanted = [each for each in project.documents if among is None or each.id in among]
    view, documents = (project, wanted) if owner is None else set_of(project, owner, among)
    writing, checking = portion(progress, 0, 0.8), portion(progress, 0.8, 1)
    warnings = export_project(view, path, to, documents=documents, progress=writing, **choices)
    team, written = project.team, {each.id for each in documents}
    theirs = [each for each in wanted if not owner or view.person in team.assignees(each.id)]
    if left_out := [each for each in theirs if each.id not in written]:
        warnings.append(
            tr("Left out, as still under blind annotation: {names}.", names=_names(left_out))
        )
    shared = [each for each in documents if each.owner == SHARED]
    if blind := [each for each in shared if team.is_blind(each.id)]:
        message = tr(
            "Still under blind annotation, so exported without the annotators' work: {names}.",
            names=_names(blind),
        )
        warnings.append(message)
    assigned = [each.id for each in documents if team.assignees(each.id)]
    if assigned and not (owner or project.settings.share_of):
        warnings += _unsettled(project, assigned, [each.id for each in shared], checking)
    return warnings


def _unsettled(
    project: Project, assigned: list[int], shared: list[int], progress: Progress
) -> list[str]:
    in_shared = read_docket(project, progress, set(assigned) & set(shared))
    elsewhere = read_docket(project, progress, set(assigned) - set(shared))
    warnings = []
    if count := len(in_shared.disputes) + len(elsewhere.disputes):
        warnings.append(
            tr_count(
                count,
                "{count} dispute is still open, and awaits adjudication.",
                "{count} disputes are still open, and await adjudication.",
            )
        )
    if in_shared.agreements:
        warnings.append(
            tr_count(
                in_shared.agreements,
                "{count} value that the annotators agree on is not merged, so it is missing.",
                "{count} values that the annotators agree on are not merged, so they are missing.",
            )
        )
    return warnings


def _names(documents: Sequence[StoredDocument]) -> str:
    return first_of([each.name for each in documents], _MOST_NAMED)


def set_of(
    project: Project, owner: str, among: Collection[int] | None = None
) -> tuple[Project, list[StoredDocument]]:
    """The project as it is in one person's set, or in the shared one; and the documents that
    have such a set, and are not blind to whoever is exporting.
    """
    team = project.team
    owner = owner and team.named(owner)
    view = project.seen_by(owner)
    documents = [
        each
        for each in view.documents
        if among is None or each.id in among
        if (owner == SHARED or owner in team.assignees(each.id))
        and team.may_see(each.id, each.owner)
    ]
    if not documents:
        raise AnnotatorError(
            tr("There is nothing of theirs to export, or it is still under blind annotation.")
        )
    return view, documents
