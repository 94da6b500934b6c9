"""The project's live confusion counts, and the same counts for the held-out documents."""

from collections import defaultdict
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from annotator._progress import Progress
from annotator.analysis._confusion import Confusion
from annotator.corpus._model import word_key
from annotator.review.jobs._jobs import Jobs
from annotator.review.learning._examples import held_out_sentences
from annotator.review.learning._student import Student
from annotator.store._edits import Edit
from annotator.store._project import Project
from annotator.store._records import Place, Role

_HELD_OUT_TURN = 10  # sentences, so that a keystroke never waits long for the tagger
PLACES_A_CELL = 500


class Tallies:
    """Counted once in the background, then adjusted by each edit."""

    def __init__(self, project: Project, jobs: Jobs, changed: Callable[[], None]) -> None:
        self._project = project
        self._jobs = jobs
        self._job = f"tallies of {project.sentences.layer}"
        self._changed = changed
        self._edits_meanwhile: list[Edit] = []
        self.confusion = Confusion()

    def recount(self) -> None:
        def work(progress: Progress) -> tuple[int, Confusion]:
            revision, rows = self._project.decisions.tallies()
            confusion = Confusion()
            for row in rows:
                confusion.add(*row)
            return revision, confusion

        def done(counted: tuple[int, Confusion]) -> None:
            counted_at, self.confusion = counted
            for edit in self._edits_meanwhile:
                if edit.revision > counted_at:
                    self._count(edit)
            self._edits_meanwhile.clear()
            self._changed()

        self._jobs.start(self._job, work, done, repeatable=True)

    def follow(self, edit: Edit) -> None:
        if edit.rearranges():
            self.recount()
            return
        if self._jobs.is_running(self._job):
            self._edits_meanwhile.append(edit)
        self._count(edit)

    def _count(self, edit: Edit) -> None:
        for change in edit.changes:
            for sentence, sign in zip(change, (-1, 1), strict=True):
                if sentence is None or sentence.is_dropped:
                    continue
                for token, decision in sentence.decisions.items():
                    word = word_key(sentence.words[token])
                    self.confusion.add(word, decision.tag, decision.shown, sign)


class HeldOutResult(NamedTuple):
    confusion: Confusion
    places: dict[tuple[str, str, str], list[Place]]  # by word, right tag and suggested tag


def score_held_out(project: Project, student: Student, progress: Progress) -> HeldOutResult:
    result = HeldOutResult(Confusion(), defaultdict(list))
    total = sum(document.verified for document in project.documents.with_role(Role.HELD_OUT))
    remaining = held_out_sentences(project)
    while turn := list(islice(remaining, _HELD_OUT_TURN)):
        progress(result.confusion.total / max(total, 1), "")
        with student.lock:
            if not student.tagger.labels:
                break
            taggings = student.tagger.tag([sentence.words for sentence in turn])
        for sentence, tagging in zip(turn, taggings, strict=True):
            for token, tag in sentence.pins().items():
                cell = (word_key(sentence.words[token]), tag, tagging.tags[token])
                result.confusion.add(*cell)
                if len(result.places[cell]) < PLACES_A_CELL:
                    result.places[cell].append(Place(sentence.id, token))
    return result
