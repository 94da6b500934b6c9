"""What the chooser lists for the current token, in any layer."""

from dataclasses import replace

from annotator.corpus._folding import folded
from annotator.corpus._layers import FEATS, NORM, TAG, ValueKind, kind_of
from annotator.corpus._written import NOT_TEXT
from annotator.review._session import Session
from annotator.review.layers._fitting import TaggedWord
from annotator.review.learning._suggesting import held_values
from annotator.review.offers._offers import LayerOffers, Offer
from annotator.store._records import SUGGESTED, UNTAGGED, Mark, StoredSentence
from annotator.taggers._forms import form_of

_CHANCES = 60


class Choices:
    def __init__(self, session: Session) -> None:
        self._session, self._cursor, self._layers = session, session.cursor, session.layers
        self._asked: object = None
        self._candidates: list[Offer] = []

    def candidates(self) -> list[Offer]:
        """In the layer in hand. The first is the value on screen.

        The rest keep their digits until the cursor moves, or a layer above: a value that is taken
        only changes places with the first.
        """
        sentence, token = self._layers.here()
        above = self._layers.in_turn[: self._layers.in_turn.index(sentence.layer)]
        has_model = self._cursor.prediction() is not None
        asked = [sentence.layer, self._cursor.listings, has_model]
        asked += [self._cursor.layers[name].tags[token] for name in above]
        listed = {None, *(each.value for each in self._candidates)}
        if asked != self._asked or not self._candidates or sentence.tags[token] not in listed:
            proposal = self._session.passed.proposal(sentence, token)
            self._asked, self._candidates = asked, self._offers(sentence.layer).candidates(proposal)
            if sentence.marks[token] & Mark.GUESSED:  # a young model's chances would belie the flag
                self._candidates = [each._replace(probability=None) for each in self._candidates]
        elif (shown := sentence.tags[token]) and shown != self._candidates[0].value:
            self._put_first(shown, sentence.layer)
        return self._candidates

    def _put_first(self, value: str, layer: str) -> None:
        chances = {each.value: each.probability for each in self._candidates}
        values = list(chances)
        values[values.index(value)], values[0] = values[0], value
        self._candidates = [
            each._replace(probability=chances[each.value])
            for each in self._offers(layer, with_chances=False).described(values)
        ]

    def completions(self, typed: str) -> list[Offer]:
        """With the tag in hand, of features too, so that `plur` needs no change of layer first."""
        offers, wanted = self._offers(self._layers.in_hand), typed.strip().lower()
        found = offers.completions(typed)
        if kind_of(offers.layer) is ValueKind.WORDS and self._is_meant_as_tag(typed.strip()):
            return [self._offers(TAG).as_tag(typed.strip()), *found]
        if offers.layer != TAG or FEATS not in self._layers.names or not wanted:
            return found
        features = self._offers(FEATS).changed_features(typed, unusual_too="=" in typed)
        found = [each for each in found if each.value in offers.tagset or "=" not in typed]
        # After the tags that begin so, but before those that only a description matches.
        is_value = any(f"={wanted}" in each.label.lower() for each in features)
        listed = [each for each in found if each.value in offers.tagset]
        ahead = [each for each in listed if not is_value or each.value.lower().startswith(wanted)]
        at = found.index(ahead[-1]) + 1 if ahead else 0
        return [*found[:at], *features, *found[at:]]

    def _is_meant_as_tag(self, typed: str) -> bool:
        """As when it is typed one stop early."""
        sentence, token = self._cursor.here()
        word = folded(form_of(sentence.words[token], self._cursor.modern_words()[token]))
        is_unlike = word[:1].isalpha() and word != folded(typed)
        is_tag = typed.isupper() and typed in self._session.tagset.tags
        return typed in NOT_TEXT or (is_tag and is_unlike)

    def _offers(self, layer: str, *, with_chances: bool = True) -> LayerOffers:
        (sentence, token), kept = self._cursor.here(layer), self._layers[layer]
        words = sentence.words if layer == NORM else self._cursor.modern_words()
        about = TaggedWord(words[token], self._cursor.require().tags[token])
        has_chances = with_chances and (layer in (TAG, NORM) or about.tag)
        chances = self._chances(sentence, token) if has_chances else {}
        present = sentence.tags[token]
        return LayerOffers(layer, about, present, chances, kept.completer, self._layers.fitter)

    def _chances(self, sentence: StoredSentence, token: int) -> dict[str, float]:
        """A better judge's come first, and the model shares out what they leave."""
        session, layer, prediction = self._session, sentence.layer, self._cursor.prediction()
        if layer == TAG and token in held_values(sentence):  # a pinned tag has no rivals
            states = sentence.states[:token] + UNTAGGED + sentence.states[token + 1 :]
            freed = {**self._cursor.layers, TAG: replace(sentence, states=states, decisions={})}
            prediction = session.suggest(freed, untouched=freed).prediction
        has_spoken = prediction and any(prediction.values.get(layer, ()))
        own = prediction.candidates(layer, token, _CHANCES) if prediction and has_spoken else []
        judged, live = (
            session.second_opinion.chances(sentence).get(token, {}),
            session.trainer.live,
        )
        value, confidence = sentence.tags[token], sentence.confidence[token]
        defers = live and live.defers_to(sentence.model, live.label_for(self._cursor.require()))
        if defers and value and sentence.states[token] == SUGGESTED and confidence >= 0:
            judged = {value: confidence}
        left = max(1 - sum(judged.values()), 0)
        chances = {each: chance * left for each, chance in own} | judged
        return dict(sorted(chances.items(), key=lambda pair: -pair[1]))
