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
from annotator.review.learning._loading import ModelSource
from annotator.store._edits import Edit
from annotator.store._project import Project, StoredLayer
from annotator.store._records import Place, Role

_PAGE = 200  # sentences
PLACES_A_CELL = 500


class Tallies:
    """Counted once in the background, then adjusted by each edit."""

    def __init__(self, layer: StoredLayer, jobs: Jobs, changed: Callable[[], None]) -> None:
        self._layer = layer
        self._jobs = jobs
        self._job = f"tallies of {layer.name}"
        self._changed = changed
        self._edits_meanwhile: list[Edit] = []
        self.confusion = Confusion()

    def recount(self) -> None:
        def work(progress: Progress) -> tuple[int, Confusion]:
            revision, rows = self._layer.decisions.tallies()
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
        for change in edit.in_layer(self._layer.name).changes:
            for sentence, sign in zip(change, (-1, 1), strict=True):
                if sentence is None or sentence.is_dropped:
                    continue
                for token, decision in sentence.decisions.items():
                    word = word_key(sentence.words[token])
                    self.confusion.add(word, decision.tag, decision.shown, sign)


class HeldOutResult(NamedTuple):
    confusion: Confusion
    places: dict[tuple[str, str, str], list[Place]]  # by word, right tag and suggested tag


def score_held_out(
    project: Project, model: ModelSource, layer: str, progress: Progress
) -> HeldOutResult:
    """For the tagging process. Other layers are scored as they follow from the predicted tags."""
    result, predictor = HeldOutResult(Confusion(), defaultdict(list)), model.load(project).predictor
    total = project.documents.totals([layer], Role.HELD_OUT).verified
    remaining = held_out_sentences(project.layer(layer))
    while predictor.tagger.labels and (page := list(islice(remaining, _PAGE))):
        progress(result.confusion.total / max(total, 1), "")
        for sentence, given in zip(page, predictor.tag([each.words for each in page]), strict=True):
            for token, value in sentence.pins().items() if layer in given else ():
                cell = (word_key(sentence.words[token]), value, given[layer].tags[token])
                result.confusion.add(*cell)
                if len(result.places[cell]) < PLACES_A_CELL:
                    result.places[cell].append(Place(sentence.id, token))
    return result
