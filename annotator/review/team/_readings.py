"""A document's sentences in the shared set and in each annotator's, side by side."""

from collections.abc import Iterator
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.store._project import Project
from annotator.store._records import SHARED, StoredDocument, StoredSentence
from annotator.store._sentences import alongside


class SideBySide(NamedTuple):
    shared: StoredSentence
    by_person: dict[str, StoredSentence]


def readings_of(project: Project, document: StoredDocument, layer: str) -> Iterator[SideBySide]:
    if project.team.is_blind(document.id):
        raise AnnotatorError(
            tr(
                "The work on {name} stays hidden until all its annotators have finished.",
                name=document.name,
            )
        )
    readers = {who: project.sentences_of(layer, who) for who in project.team.assignees(document.id)}
    for page in project.sentences_of(layer, SHARED).pages(document.id):
        for shared, theirs in zip(page, alongside(page, readers), strict=True):
            if len(theirs) == len(readers):
                yield SideBySide(shared, theirs)
