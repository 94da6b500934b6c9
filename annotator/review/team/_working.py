"""One person's place in the team."""

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.review.operations._operation import EditContext, Operation
from annotator.store._edits import Assignment
from annotator.store._project import Project
from annotator.store._records import SHARED


def work_as(project: Project, person: str) -> None:
    """Who the file opens as from now on."""
    project.settings.working_as = person


def unverified_tokens(project: Project, document_id: int) -> int:
    return project.documents[document_id].tokens - project.documents[document_id].verified


def set_finished(document_id: int, finished: bool, person: str = "") -> Operation:
    """For whoever is at work; a coordinator may name another `person`."""

    def parts(context: EditContext) -> list[Assignment]:
        project, who = context.project, person or context.project.person
        if who != project.person:
            project.team.require()
        if (before := project.team.assignees(document_id).get(who)) is None:
            name = project.documents[document_id].name
            raise AnnotatorError(
                tr("{document} is not assigned to {name}.", document=name, name=who)
            )
        return [Assignment(document_id, who, before, finished)] if before != finished else []

    return Operation("finish" if finished else "reopen", parts, remark=person)


def as_coordinator(project: Project) -> Project:
    """Whoever holds a project's file may run the team, whomever it last opened as."""
    is_open_to_all = not (project.is_on_server or project.settings.share_of)
    if not (is_open_to_all and project.person):
        return project
    view = project.seen_by(SHARED)
    view.keep_up()
    return view
