"""Who judges the values that came from a file: the tagger, or models of the file's other values.

That is settled for each layer by itself.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

from annotator._i18n import tr
from annotator._processes import stream_from_process
from annotator._progress import Progress
from annotator.analysis._reasons import Reason
from annotator.corpus._layers import LAYERS, TAG, in_order
from annotator.review.attention._cross_validation import MOST_TRAINED, Judgement, judge_project
from annotator.review.jobs._jobs import Jobs
from annotator.review.learning._examples import trainable_tokens
from annotator.review.learning._holding import with_opinion
from annotator.review.learning._live_model import FEWEST_TO_TRUST, LiveModel
from annotator.store._cases import Case
from annotator.store._doubts import HAS_IMPORTED
from annotator.store._project import Project
from annotator.store._records import IMPORTED, BareSentence, Place, Role
from annotator.store._sentences import IN_TEXT

SECOND_OPINION = "second opinion"  # the job's key, and the name of each layer's stored queue
_PAGE = 100
_COUNTING = "counting the file's tags"


class _Standing(NamedTuple):
    """Of one layer."""

    left: int  # of the file's values
    is_earned: bool  # the tagger's right to judge them
    unjudged: set[int]  # documents


class SecondOpinion:
    """The tagger judges a file only once it has learned from as many values as the file has left.

    `changed(by_tagger)` is called when the tagger takes over, or when opinions have been stored.
    """

    def __init__(self, project: Project, jobs: Jobs, changed: Callable[[bool], None]) -> None:
        self._project = project
        self._jobs = jobs
        self._changed = changed
        self._rivals: dict[str, dict[Place, Case]] = {}
        self._tried: set[tuple[str, int]] = set()  # after a cancel, wait for the next opening
        self._unproven = frozenset(LAYERS)

    def consider(self, live: LiveModel, trained: int, has_base: bool, new_text: bool) -> None:
        """Call it when there is a new model, or new text: that is not judged until counted."""
        live.trust.unproven = self._unproven = frozenset(LAYERS) if new_text else self._unproven
        live.trust.judges_unknown_words = has_base or trained >= FEWEST_TO_TRUST

        def taught(layer: str) -> float:
            if layer == TAG:
                return math.inf if has_base else trained
            with live.lock:
                tokens = live.predictor.taught(layer)
            from_base = has_base and tokens - trainable_tokens(self._project, layer)
            return math.inf if from_base >= FEWEST_TO_TRUST else tokens

        def count(progress: Progress) -> dict[str, _Standing]:
            layers = in_order(self._project.layers)
            return {layer: self._standing(layer, taught(layer), progress) for layer in layers}

        self._jobs.start(_COUNTING, count, partial(self._decide, live), repeatable=True)

    def _standing(self, layer: str, taught: float, progress: Progress) -> _Standing:
        stored, left = self._project.layer(layer), 0
        reviewed = {each.id for each in self._project.documents.with_role(Role.REVIEW)}
        located = stored.sentences.locate(HAS_IMPORTED, IN_TEXT)
        ids = [each.id for each in located if each.document_id in reviewed]
        documents = reviewed.intersection(each.document_id for each in located)
        for start in range(0, len(ids), _PAGE):
            progress(0, "")
            page = stored.sentences.bare.get_many(ids[start : start + _PAGE]).values()
            left += sum(sentence.states.count(IMPORTED) for sentence in page)
            if left > MOST_TRAINED:
                break
        queue = stored.queue(SECOND_OPINION)
        if left and not self._rivals.get(layer):
            self._rivals[layer] = {case.place: case for case in queue.cases()}
        unjudged = documents - set((queue.details() or {}).get("documents", ()))
        return _Standing(left, taught >= min(left, MOST_TRAINED), unjudged)

    def _decide(self, live: LiveModel, standings: Mapping[str, _Standing]) -> None:
        earned = {layer for layer, each in standings.items() if each.is_earned}
        before, self._unproven = self._unproven, frozenset(LAYERS) - earned
        live.trust.unproven = self._unproven
        in_file = {layer for layer, each in standings.items() if each.left}
        if in_file & (before | self._unproven):
            self._changed(bool(in_file & before & earned))
        owed = {
            (layer, document)
            for layer, each in standings.items()
            if not each.is_earned and each.left >= FEWEST_TO_TRUST
            for document in each.unjudged
        }
        if owed - self._tried:
            self._tried |= owed
            layers = [layer for layer in LAYERS if layer in dict(owed)]
            self._jobs.start(
                SECOND_OPINION,
                partial(self._judge, layers),
                title=tr("Second opinion"),
                repeatable=True,
            )

    def _judge(self, layers: Sequence[str], progress: Progress) -> None:
        project = self._project
        rivals: dict[str, dict[Place, Case]] = {layer: {} for layer in layers}
        documents = [each.id for each in project.documents.with_role(Role.REVIEW)]
        if self._jobs.in_background:
            pages = stream_from_process(judge_project, project.address, layers, progress=progress)
        else:
            pages = judge_project(project.address, layers, progress)
        with closing(pages):
            for layer, page in pages:
                if self._unproven.isdisjoint(layers):
                    return
                if layer in self._unproven:
                    found = {case.place: case for opinion in page for case in _cases(opinion)}
                    rivals[layer] |= found
                    self._rivals.setdefault(layer, {}).update(found)
                    self._store(layer, page)
                    self._jobs.post(lambda: self._changed(False))
        for layer in self._unproven.intersection(layers):
            self._rivals[layer] = rivals[layer]
            project.layer(layer).queue(SECOND_OPINION).fill(
                [*rivals[layer].values()], documents=documents
            )

    def _store(self, layer: str, page: Sequence[Judgement]) -> None:
        """Onto the sentences as they are now, since the linguist has worked on meanwhile."""
        sentences = self._project.sentences_of(layer)
        latest = sentences.bare.get_many(each.sentence.id for each in page)
        judged = [with_opinion(latest[one.id], one) for one, _ in page if one.id in latest]
        sentences.save_suggestions(judged, 0)

    def chances(self, sentence: BareSentence) -> dict[int, dict[str, float]]:
        """By token: those of the file's value and its rivals, best first, where it was judged."""
        rivals = self._rivals.get(sentence.layer) if sentence.layer in self._unproven else None
        chances = {}
        for token, value in enumerate(sentence.tags) if rivals else ():
            if value and sentence.states[token] == IMPORTED and sentence.confidence[token] >= 0:
                case = rivals and rivals.get(Place(sentence.id, token))
                reasons = case.reasons if case and case.form == sentence.words[token] else ()
                found = {each.tag: each.share for each in reasons}
                found[value] = sentence.confidence[token]
                chances[token] = dict(sorted(found.items(), key=lambda pair: -pair[1]))
        return chances


def _cases(opinion: Judgement) -> list[Case]:
    sentence = opinion.sentence
    return [
        Case(
            Place(sentence.id, token),
            sentence.words[token],
            sentence.tags[token] or "",
            rivals[0][0],
            [Reason("model", *rival) for rival in rivals],
        )
        for token, rivals in opinion.rivals.items()
        if rivals
    ]
