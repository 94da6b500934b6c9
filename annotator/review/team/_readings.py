"""A document's sentences in the shared set and in each annotator's, side by side."""

from collections.abc import Iterator
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.store._project import Project
from annotator.store._records import SHARED, StoredDocument, StoredSentence


class SideBySide(NamedTuple):
    shared: StoredSentence
    by_person: dict[str, StoredSentence]


def readings_of(project: Project, document: StoredDocument, layer: str) -> Iterator[SideBySide]:
    if project.team.is_blind(document.id):
        raise AnnotatorError(tr("{name} stays blind until all have finished.", name=document.name))
    people = project.team.assignees(document.id)
    for page in project.sentences_of(layer, SHARED).pages(document.id):
        ids = [sentence.id for sentence in page]
        sets = {person: project.sentences_of(layer, person).get_many(ids) for person in people}
        for shared in page:
            theirs = {person: found.get(shared.id) for person, found in sets.items()}
            # The text may have been changed between the two reads.
            same = {
                who: each for who, each in theirs.items() if each and each.words == shared.words
            }
            if len(same) == len(people):
                yield SideBySide(shared, same)
