"""The sentence on screen and the token in hand.

The cursor holds its own copy of the sentence, decoded when the linguist arrived or last edited it.
Background results change no tag in this copy, so what is verified is what was seen.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.review._places import places_after
from annotator.review.learning._suggesting import held_tags
from annotator.store._edits import Edit
from annotator.store._project import Project
from annotator.store._records import UNTAGGED, Place, Role, StoredSentence
from annotator.store._sentences import START, UNVERIFIED
from annotator.taggers._protocol import Prediction

Suggest = Callable[[StoredSentence], tuple[StoredSentence, Prediction | None]]

_ALWAYS_OFFERED, _MOST_OFFERED = 5, 9
_WORTH_OFFERING = 0.02


class Cursor:
    def __init__(
        self,
        project: Project,
        suggest: Suggest,
        proposal: Callable[[StoredSentence, int], str | None],
        moved: Callable[[], None],
    ) -> None:
        self._proposal = proposal
        self._project = project
        self._suggest = suggest
        self._announce = moved
        self._candidates: list[tuple[str, float]] | None = None
        self.sentence: StoredSentence | None = None
        self.prediction: Prediction | None = None
        self.token = 0
        self.resting = False  # at the end of the sentence, past its last flag
        self.moves = 0  # so that slow work can tell whether the linguist has gone on meanwhile
        self.shifted: set[int] = set()  # tokens whose suggestion moved with a fix

    @property
    def place(self) -> Place | None:
        return Place(self.sentence.id, self.token) if self.sentence else None

    @property
    def evidence_target(self) -> int | None:
        """Evidence is always for the current token, once that is decided."""
        return self.token if self.sentence and self.token in self.sentence.decisions else None

    def here(self) -> tuple[StoredSentence, int]:
        return self.require(), self.token

    def require(self) -> StoredSentence:
        if self.sentence is None:
            raise AnnotatorError(tr("There is no text yet. Import a corpus first."))
        return self.sentence

    def candidates(self) -> list[tuple[str, float]]:
        """The current token's likeliest tags. They keep their order until the cursor moves."""
        if self._candidates is None and self.sentence is not None:
            prediction, states = self.prediction, self.sentence.states
            if self.token in held_tags(self.sentence):
                freed = states[: self.token] + UNTAGGED + states[self.token + 1 :]
                prediction = self._suggest(replace(self.sentence, states=freed, decisions={}))[1]
            if prediction is not None:
                ranked = prediction.candidates(self.token)
                likely = [pair for pair in ranked[_ALWAYS_OFFERED:] if pair[1] >= _WORTH_OFFERING]
                self._candidates = self._with_proposal_first(ranked[:_ALWAYS_OFFERED] + likely)
        return self._candidates or []

    def _with_proposal_first(self, ranked: list[tuple[str, float]]) -> list[tuple[str, float]]:
        """Then the tag that is held against it."""
        sentence, token = self.here()
        proposal, held = self._proposal(sentence, token), sentence.tags[token]
        if not (proposal and held):
            return ranked
        chances = dict(ranked)
        first = {proposal: chances.get(proposal, 0.0), held: sentence.confidence[token]}
        return list((first | chances).items())[:_MOST_OFFERED]

    def stop_at(self, token: int) -> None:
        """Like `move_to`, but it counts as a move even if the cursor is there."""
        self._arrive(token)

    def move_to(self, token: int) -> None:
        token = max(0, min(token, len(self.require().words) - 1))
        if token != self.token or self.resting:
            self._arrive(token)

    def rest(self) -> None:
        self._arrive(len(self.require().words) - 1, resting=True)

    def _arrive(self, token: int, *, resting: bool = False) -> None:
        self.token, self.resting, self._candidates = token, resting, None
        self.moves += 1
        self._announce()

    def go_to(self, place: Place) -> bool:
        """False if the sentence is no longer there."""
        if self.sentence is not None and self.sentence.id == place.sentence_id:
            self.move_to(place.token)
            return True
        sentence = self._project.sentences.get(place.sentence_id)
        if sentence is None or not self._is_in_text(sentence):
            return False
        self.enter(sentence, place.token)
        return True

    def enter(self, sentence: StoredSentence, token: int = 0) -> None:
        self.show(*self.decode(sentence), token)

    def decode(self, sentence: StoredSentence) -> tuple[StoredSentence, Prediction | None]:
        return (sentence, None) if sentence.is_verified else self._suggest(sentence)

    def show(self, sentence: StoredSentence, prediction: Prediction | None, token: int) -> None:
        """Arrive at a sentence that `decode` has been through."""
        self.sentence, self.prediction = sentence, prediction
        self.shifted = set()
        self._arrive(max(0, min(token, len(sentence.words) - 1)))

    def open_document(self, document_id: int) -> bool:
        """Go to its first unverified sentence, or its first."""
        sentences = self._project.sentences
        document = self._project.documents[document_id]
        unfinished = document.verified < document.tokens
        found = sentences.after(document_id, START, 1, UNVERIFIED) if unfinished else []
        found = found or sentences.after(document_id, START, 1)
        if found:
            self.enter(found[0])
        return bool(found)

    def resume(self) -> None:
        """Go where the linguist left off, or else where there is work."""
        place = self._project.preferences.place
        if place and self.go_to(place):
            return
        documents = sorted(
            self._project.documents,
            key=lambda each: (each.role is not Role.REVIEW, each.verified == each.tokens),
        )
        if not any(self.open_document(document.id) for document in documents):
            self._announce()

    def decode_again(self) -> None:
        """At the linguist's wish, with the newest model and rules."""
        if self.sentence is not None:
            self._candidates = None
            self._replace(self.sentence, decode=True)
            self._announce()

    def take_opinion(self, sentence: StoredSentence, prediction: Prediction | None) -> None:
        """The same sentence with another model's flags. Listed candidates keep their numbers."""
        self.sentence, self.prediction = sentence, prediction

    def follow(self, edit: Edit, touched: Collection[int]) -> None:
        """Show the outcome of a stored edit, which `touched` sentences in any of their sets."""
        current = self.sentence
        if current is None or current.document_id not in self._project.documents:
            self._start_over()
            return
        place = places_after(edit)(Place(current.id, self.token))
        if edit.placings or edit.assignments:
            self.token = place.token
            self.sentence = replace(current, id=place.sentence_id)
            self.reload()
        elif after := edit.outcomes().get(place.sentence_id):
            self.token = place.token
            # An undo puts back exactly what was on screen; a redone fix moves its neighbours again.
            moved = (after.words, after.own_tags()) != (current.words, current.own_tags())
            self._replace(after, decode=moved and edit.action != "undo")
        elif current.id in touched:
            self.reload()

    def revisit(self, edit: Edit) -> None:
        """Go to where an edit was undone or redone."""
        after = edit.outcomes().get(edit.place.sentence_id) if edit.place else None
        if edit.place and after and self._is_in_text(after):
            if self.sentence is None or self.sentence.id != after.id:
                self._replace(after, decode=edit.action != "undo")
            self.show(self.require(), self.prediction, edit.place.token)

    def reload(self) -> None:
        """Take the current sentence from the store again, as somebody else has edited it."""
        current = self.sentence
        stored = current and self._project.sentences.get(current.id)
        if current is None or stored is None or not self._is_in_text(stored):
            self._start_over()
        elif stored.owner != current.owner:
            self.enter(stored, self.token)
        elif (stored.words, stored.own_tags()) == (current.words, current.own_tags()):
            self.sentence = current.with_records_of(stored)
        else:
            self._replace(stored, decode=True)
            self._announce()

    def _is_in_text(self, sentence: StoredSentence) -> bool:
        return sentence.document_id in self._project.documents and not sentence.is_dropped

    def _start_over(self) -> None:
        self.sentence = self.prediction = None
        self.resume()

    def _replace(self, after: StoredSentence, *, decode: bool) -> None:
        before, self.sentence = self.sentence, after
        same_tokens = before is not None and (before.id, before.words) == (after.id, after.words)
        if decode or not same_tokens or (before and before.states != after.states):
            self.prediction = None
            suggested, self.prediction = self.decode(after)
            if decode:
                self.sentence = suggested
        if not same_tokens:
            self.token = min(self.token, len(after.words) - 1)
            self.resting, self.shifted, self._candidates = False, set(), None
        pairs = enumerate(zip(after.tags, self.sentence.tags, strict=True))
        self.shifted |= {token for token, (old, new) in pairs if old and old != new}
