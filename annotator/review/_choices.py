"""What the chooser lists for the current token, in the layers beside the tag."""

from annotator.corpus._layers import FEATS
from annotator.review._session import Session
from annotator.review.layers._fitting import Token
from annotator.review.queries._offers import LayerOffers, Offer
from annotator.store._records import Mark

_CHANCES = 60


class LayerChoices:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._asked: object = None
        self._candidates: list[Offer] = []

    def candidates(self) -> list[Offer]:
        """In the layer in hand. They keep their order until the cursor moves, or the tag does."""
        layers, cursor = self._session.layers, self._session.cursor
        sentence, token = layers.here()
        asked = (
            sentence.layer,
            cursor.moves,
            cursor.require().tags[token],
            not layers.prediction(),
        )
        listed = {None, *(each.value for each in self._candidates)}
        if asked != self._asked or sentence.tags[token] not in listed:
            proposal = self._session.passed.proposal(sentence, token)
            self._asked, self._candidates = asked, self._offers(sentence.layer).candidates(proposal)
            if sentence.marks[token] & Mark.GUESSED:  # a young model's chances would belie the flag
                self._candidates = [each._replace(probability=None) for each in self._candidates]
        return self._candidates

    def completions(self, typed: str) -> list[Offer]:
        return self._offers(self._session.layers.in_hand).completions(typed)

    def features(self, typed: str) -> list[Offer]:
        """For what is typed as a tag, so that `plur` needs no change of layer first."""
        if FEATS not in self._session.layers.names or not typed.strip():
            return []
        return self._offers(FEATS).changed_features(typed, unusual_too="=" in typed)

    def _offers(self, layer: str) -> LayerOffers:
        layers, (main, token) = self._session.layers, self._session.cursor.here()
        prediction = layers.prediction()
        has_spoken = prediction and prediction.values.get(layer) and main.tags[token]
        chances = prediction.candidates(layer, token, _CHANCES) if prediction and has_spoken else []
        judged = self._session.second_opinion.chances(layers.shown[layer]).get(token)
        return LayerOffers(
            layer,
            Token(main.words[token], main.tags[token]),
            layers.shown[layer].tags[token],
            judged or dict(chances),
            self._session.in_layer(layer).tagset,
            layers.fitter,
        )
