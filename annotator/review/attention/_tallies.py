"""The project's live confusion counts, and the same counts for the held-out documents."""

from collections import defaultdict
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from annotator._progress import Progress
from annotator.analysis._confusion import Confusion
from annotator.analysis._letter_changes import confusion_for
from annotator.corpus._field_filter import FieldFilter
from annotator.corpus._layers import NORM, TAG
from annotator.corpus._model import word_key
from annotator.corpus._written import NOT_TEXT
from annotator.review.attention._scope import WHOLE, Scope
from annotator.review.jobs._jobs import Jobs
from annotator.review.learning._examples import held_out_sentences
from annotator.review.learning._loading import ModelSource
from annotator.store._decisions import IS_NOT_TEXT
from annotator.store._edits import Edit
from annotator.store._project import Project, StoredLayer
from annotator.store._records import Place, Role, StoredSentence
from annotator.taggers._text_only import not_text

_PAGE = 200  # sentences
PLACES_A_CELL = 500


class Tallies:
    """Counted once in the background, then adjusted by each edit. Only text counts."""

    def __init__(
        self,
        layer: StoredLayer,
        jobs: Jobs,
        changed: Callable[[], None],
        scope: Scope = WHOLE,
    ) -> None:
        self._layer, self._scope = layer, scope
        self._metadata = layer.project.metadata
        self._jobs = jobs
        self._job = f"tallies of {layer.name}" + " in part" * bool(scope)
        self._not_text: set[Place] = set()
        self._changed = changed
        self._edits_meanwhile: list[Edit] = []
        self.confusion = confusion_for(layer.name)

    def recount(self) -> None:
        def work(progress: Progress) -> tuple[int, Confusion, set[Place]]:
            marked = self._layer.project.layer(TAG).decisions.scan(IS_NOT_TEXT)
            places = {each.place for each in marked}
            return *self._scope.tally(self._layer), places

        def done(counted: tuple[int, Confusion, set[Place]]) -> None:
            counted_at, self.confusion, self._not_text = counted
            for edit in self._edits_meanwhile:
                if edit.revision > counted_at:
                    self._count(edit)
            self._edits_meanwhile.clear()
            self._changed()

        self._jobs.start(self._job, work, done, repeatable=True)

    def follow(self, edit: Edit) -> None:
        moves_text = self._layer.name != TAG and _moves_not_text(edit)
        if edit.rearranges() or moves_text or self._scope.person:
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
                if self._metadata.passes(self._scope.where, sentence):
                    self._count_sentence(sentence, sign)

    def _count_sentence(self, sentence: StoredSentence, sign: int) -> None:
        for token, decision in sentence.decisions.items():
            if sentence.layer == TAG or (sentence.id, token) not in self._not_text:
                word = word_key(sentence.words[token])
                self.confusion.add(word, decision.tag, decision.shown, sign)


def _moves_not_text(edit: Edit) -> bool:
    def marked(sentence: StoredSentence | None) -> list[int]:
        decisions = sentence.decisions.items() if sentence else ()
        return sorted(token for token, decision in decisions if decision.tag in NOT_TEXT)

    return any(marked(before) != marked(after) for before, after in edit.in_layer(TAG).changes)


class HeldOutResult(NamedTuple):
    confusion: Confusion
    places: dict[tuple[str, str, str], list[Place]]  # by word, right tag and suggested tag


def score_held_out(
    project: Project, model: ModelSource, layer: str, where: FieldFilter, progress: Progress
) -> HeldOutResult:
    """For the tagging process. Other layers are scored as they follow from the predicted tags."""
    result = HeldOutResult(confusion_for(layer), defaultdict(list))
    predictor = model.load(project).predictor
    total = project.documents.totals([layer], Role.HELD_OUT).verified
    remaining = held_out_sentences(project.layer(layer), where)
    while (predictor.tagger.labels or layer == NORM) and (page := list(islice(remaining, _PAGE))):
        progress(result.confusion.total / max(total, 1), "")
        tags = (each[TAG].tags if each else () for each in project.bare_in(page, [TAG]))
        marks = list(map(not_text, tags))
        answers = predictor.tag(
            [each.words for each in page], [{TAG: its} if its else {} for its in marks]
        )
        for sentence, given, skipped in zip(page, answers, marks, strict=True):
            for token, value in sentence.pins().items() if layer in given else ():
                if token in skipped:
                    continue
                cell = (word_key(sentence.words[token]), value, given[layer].tags[token])
                result.confusion.add(*cell)
                if len(result.places[cell]) < PLACES_A_CELL:
                    result.places[cell].append(Place(sentence.id, token))
    return result
