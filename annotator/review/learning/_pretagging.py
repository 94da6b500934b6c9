"""Keeping the stored suggestions fresh in the background, nearest the linguist first."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, islice

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.review.jobs._jobs import Jobs, pause
from annotator.review.learning._layer_suggesting import suggest_layers
from annotator.review.learning._student import Student
from annotator.review.learning._suggesting import suggest_many
from annotator.rules._language import RuleSet
from annotator.store._layer_view import in_layer
from annotator.store._project import Project
from annotator.store._records import Role, StoredSentence
from annotator.store._sentences import START, UNVERIFIED, suggested_before

PRETAGGING = "pretagging"
_AHEAD = "tagging ahead"

_SCREENFUL = 20
_PAGE = 50  # sentences; a keystroke may have to wait while a page is read or saved
_PAGES_AHEAD = 40
_LULL_SECONDS = 1.5
_TURN_SECONDS = 0.004  # the longest that a keystroke should wait for the tagger
_NEWS_SECONDS = 0.5


class Pretagger:
    """A new model or new rules open a round, which every unverified sentence must go through.

    Rounds are stored, so one that was cut short goes on at the next opening.
    """

    def __init__(
        self,
        project: Project,
        jobs: Jobs,
        layer_rules: Callable[[], Mapping[str, RuleSet]],
        keep_passed: Callable[[StoredSentence, Sequence[StoredSentence]], StoredSentence],
        changed: Callable[[], None],
    ) -> None:
        self._keep_passed = keep_passed
        self._layer_rules = layer_rules
        self._project = project
        self._jobs = jobs
        self._changed = changed
        self._sentences_a_turn = 1

    @property
    def round(self) -> int:
        return self._project.preferences.suggestion_round

    def open_round(self) -> None:
        self._project.preferences.suggestion_round += 1

    def finish_round(
        self, student: Student, rules: RuleSet | None, near: StoredSentence | None
    ) -> None:
        project, current = self._project, self.round
        pending = (UNVERIFIED, suggested_before(current))

        def work(progress: Progress) -> None:
            documents = sorted(
                (each for each in project.documents if each.verified < each.tokens),
                key=lambda each: not (near and each.id == near.document_id),
            )
            total = sum(document.tokens - document.verified for document in documents)
            starts = [(near.document_id, near.position - 3)] if near else []
            starts += [(document.id, START) for document in documents]
            pages = chain.from_iterable(
                project.sentences.pages(id_, *pending, position=start, size=_PAGE)
                for id_, start in starts
            )
            self._retag(student, rules, pages, total, progress)
            for layer in student.predictor.layers:  # where only the tags are verified
                reader = in_layer(project, layer).sentences.bare
                for document in project.documents.with_role(Role.REVIEW):
                    for page in reader.pages(document.id, *pending, size=_PAGE):
                        tagged = project.sentences.get_many(each.id for each in page)
                        self._fit_layers(student, list(tagged.values()), current, 1, progress)
                        self._jobs.post(self._changed)

        self._jobs.cancel(_AHEAD)
        self._jobs.start(PRETAGGING, work, title=tr("Pre-tagging"), repeatable=True)

    def tag_ahead(self, student: Student, rules: RuleSet | None, near: StoredSentence) -> None:
        """After a lesson: what is on screen at once, and further on when typing pauses."""
        sentences = self._project.sentences

        def pages(progress: Progress) -> Iterator[list[StoredSentence]]:
            pause(0.1, progress)  # let the keystroke paint first
            position = near.position - 3
            yield sentences.after(near.document_id, position, _SCREENFUL, UNVERIFIED)
            pause(_LULL_SECONDS, progress)
            later = [each.id for each in self._project.documents if each.id > near.document_id]
            starts = [(near.document_id, position), *((id_, START) for id_ in later)]
            following = chain.from_iterable(
                sentences.pages(id_, UNVERIFIED, position=start, size=_PAGE)
                for id_, start in starts
            )
            yield from islice(following, _PAGES_AHEAD)

        self._jobs.start(
            _AHEAD, lambda progress: self._retag(student, rules, pages(progress), 1, progress)
        )

    def tag_again(
        self, student: Student, rules: RuleSet | None, ids: list[int], progress: Progress
    ) -> None:
        """Call it from a job."""
        found = self._project.sentences.get_many(ids).values()
        page = [sentence for sentence in found if not sentence.is_verified]
        self._retag(student, rules, iter([page]), 1, progress)

    def _retag(
        self,
        student: Student,
        rules: RuleSet | None,
        pages: Iterator[list[StoredSentence]],
        total: int,
        progress: Progress,
    ) -> None:
        current, tokens, last_news, unreported = self.round, 0, 0.0, False
        for page in pages:
            suggested: list[StoredSentence] = []
            while len(suggested) < len(page):
                progress(min(tokens / max(total, 1), 1), "")
                turn = page[len(suggested) : len(suggested) + self._sentences_a_turn]
                answers = self._take_turn(student, rules, turn)
                suggested += [self._keep_passed(each, ()) for each in answers]
            tokens += sum(len(sentence.words) for sentence in page)
            progress(min(tokens / max(total, 1), 1), "")
            # What the tagger left alone may have had a second opinion since it was read.
            fresh = [new for new, old in zip(suggested, page, strict=True) if new is not old]
            self._project.sentences.save_suggestions(fresh, current)
            self._fit_layers(student, suggested, current, min(tokens / max(total, 1), 1), progress)
            unreported = time.monotonic() - last_news < _NEWS_SECONDS
            if not unreported:
                last_news = time.monotonic()
                self._jobs.post(self._changed)
        if unreported:
            self._jobs.post(self._changed)

    def _fit_layers(
        self,
        student: Student,
        tagged: list[StoredSentence],
        current: int,
        share: float,
        progress: Progress,
    ) -> None:
        """Only in the text to review: a training file must not gain columns unasked."""
        documents = self._project.documents
        tagged = [each for each in tagged if documents[each.document_id].role is Role.REVIEW]
        views = {name: in_layer(self._project, name).sentences for name in student.predictor.layers}
        stored = {name: view.get_many(each.id for each in tagged) for name, view in views.items()}
        suggested: list[StoredSentence] = []
        for main in tagged if views else ():
            progress(share, "")
            layers = {name: by_id[main.id] for name, by_id in stored.items() if main.id in by_id}
            if all(each.revision == main.revision for each in layers.values()):
                fresh, _ = suggest_layers(student, self._layer_rules(), main, layers)
                above = [main]
                for name, new in fresh.items():
                    kept = self._keep_passed(new, above)
                    above.append(kept)
                    if new is not layers[name]:
                        suggested.append(kept)
        for name, view in views.items():
            view.save_suggestions([each for each in suggested if each.layer == name], current)

    def _take_turn(
        self, student: Student, rules: RuleSet | None, turn: list[StoredSentence]
    ) -> list[StoredSentence]:
        if not self._jobs.in_background:  # no keystroke waits
            self._sentences_a_turn = _PAGE
            return suggest_many(student, rules, turn)
        started = time.thread_time()
        suggested = suggest_many(student, rules, turn)
        each = max(time.thread_time() - started, 1e-6) / len(turn)
        self._sentences_a_turn = max(1, min(int(_TURN_SECONDS / each), 2 * len(turn) + 8))
        return suggested
