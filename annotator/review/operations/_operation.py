"""What every edit is: a small description, which `Session.perform` carries out."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from annotator._progress import Progress, silent
from annotator.corpus._layers import TAG
from annotator.store._database import Conflict
from annotator.store._edits import Change, Edit, Part
from annotator.store._project import Project
from annotator.store._records import BareSentence, ByLayer, Place, SourcedSentence, StoredSentence
from annotator.store._team import default_author
from annotator.store.merging._overlay import with_source

LARGE_EDIT = 50  # sentences; a larger edit is made, undone and redone in a job


@dataclass(frozen=True)
class EditContext:
    """What an operation works from. The sentence on screen counts as it is shown there."""

    project: Project
    author: str
    on_screen: ByLayer
    progress: Progress

    def sentences(self, ids: Iterable[int], layer: str = TAG) -> dict[int, StoredSentence]:
        wanted, shown = list(ids), self.on_screen.get(layer)
        found = {shown.id: shown} if shown and shown.id in wanted else {}
        found |= self.project.sentences_of(layer).get_many(
            id_ for id_ in wanted if id_ not in found
        )
        return {id_: found[id_] for id_ in wanted if id_ in found}

    def latest(self, seen: BareSentence) -> StoredSentence:
        """The sentence that the linguist saw, provided that its tokens are still the same."""
        found = self.sentences([seen.id], seen.layer).get(seen.id)
        if (
            not found
            or found.words != seen.words
            or found.document_id not in self.project.documents
        ):
            raise Conflict
        return found

    def with_source(self, seen: BareSentence) -> SourcedSentence:
        latest, stored = self.latest(seen), self.project.sentences.with_source.get(seen.id)
        if stored is None:
            raise Conflict
        return with_source(latest, stored.kept)


class Operation(NamedTuple):
    """`tags` must be in the tagset of `layer` first. With a `title`, it is done in a job.

    `place` is where the history says that it happened. If the cursor is in one of its sentences,
    `then` gives the place for it afterwards.
    """

    kind: str
    changes: Callable[[EditContext], Sequence[Part]]
    place: Place | None = None
    tags: Collection[str] = ()
    title: str = ""
    then: Callable[[Sequence[Change]], Place] | None = None
    layer: str = TAG
    remark: str = ""  # for the history

    def edit(self, context: EditContext) -> Edit:
        named = {"place": self.place, "remark": self.remark}
        return Edit.of(self.kind, context.author, self.changes(context), **named)


def carry_out(project: Project, operation: Operation, progress: Progress = silent) -> Edit:
    """For a command, which has no screen and so no session."""
    edit = operation.edit(EditContext(project, project.person or default_author(), {}, progress))
    return edit if edit.is_empty() else project.history.apply(project.history.rebase(edit))
