"""Which decisions a confusion matrix counts: those of some texts, or of one person."""

import sys
from collections.abc import Collection
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import first_of, tr
from annotator.analysis._confusion import Confusion
from annotator.analysis._letter_changes import confusion_for
from annotator.corpus._field_filter import EVERY_TEXT, FieldFilter
from annotator.store._decisions import Decisions, made_by
from annotator.store._project import Project, StoredLayer
from annotator.store._records import Place
from annotator.store._sentences import Condition

_NAMES_LISTED = 20


class Scope(NamedTuple):
    """False if it leaves nothing out. A colleague's work in a blind document is never counted."""

    where: FieldFilter = EVERY_TEXT
    person: str = ""

    def __bool__(self) -> bool:
        return bool(self.where or self.person)

    def hidden(self, project: Project) -> list[int]:
        """The documents in which the person's work may not be seen yet."""
        team, person = project.team, self.person
        theirs = (id_ for id_, assigned in team.assignments.items() if person in assigned)
        return [id_ for id_ in theirs if not team.may_see(id_, person)]

    def _narrowed(self, layer: StoredLayer) -> tuple[Decisions, Condition]:
        in_texts = layer.project.metadata.condition(self.where)
        if not self.person:
            return layer.decisions, in_texts
        theirs = made_by(self.person, unless_in=self.hidden(layer.project))
        is_member = self.person in layer.project.team.people
        return layer.decisions_of(self.person) if is_member else layer.decisions, in_texts & theirs

    def tally(self, layer: StoredLayer) -> tuple[int, Confusion]:
        """With the revision at which they were counted."""
        decisions, condition = self._narrowed(layer)
        (revision, rows), confusion = decisions.tallies(condition), confusion_for(layer.name)
        for row in rows:
            confusion.add(*row)
        return revision, confusion

    def in_cell(
        self,
        layer: StoredLayer,
        tags: Collection[str],
        shown: Collection[str],
        word: str | None,
        most: int = sys.maxsize,
    ) -> list[Place]:
        decisions, condition = self._narrowed(layer)
        return decisions.in_cell(tags, shown, word, most, condition)


WHOLE = Scope()


def deciders(layer: StoredLayer) -> list[str]:
    """The team, and whoever else has judged a suggestion."""
    return sorted({*layer.project.team.people, *layer.decisions.authors()} - {""})


def decider_named(layer: StoredLayer, name: str) -> str:
    known = deciders(layer)
    found = layer.project.team.find(name) or name
    if found not in known:
        raise AnnotatorError(
            tr(
                "Nobody called {name} has worked on this project. These have: {names}",
                name=name,
                names=first_of(known, _NAMES_LISTED) or "–",
            )
        )
    return found
