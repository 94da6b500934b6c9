"""One person's place in the team."""

from annotator.review.operations._operation import Context, Operation
from annotator.store._edits import Assignment
from annotator.store._project import Project
from annotator.store._records import SHARED


def work_as(project: Project, person: str) -> None:
    """Who the file opens as from now on."""
    project.settings.working_as = person


def unverified_tokens(project: Project, document_id: int) -> int:
    return project.documents[document_id].tokens - project.documents[document_id].verified


def set_finished(document_id: int, finished: bool) -> Operation:
    def parts(context: Context) -> list[Assignment]:
        return [Assignment(document_id, context.project.person, not finished, finished)]

    return Operation("finish" if finished else "reopen", parts)


def as_coordinator(project: Project) -> Project:
    """Whoever holds a project's file may run the team, whomever it last opened as."""
    is_open_to_all = not (project.is_on_server or project.settings.share_of)
    if not (is_open_to_all and project.person):
        return project
    view = project.seen_by(SHARED)
    view.keep_up()
    return view
