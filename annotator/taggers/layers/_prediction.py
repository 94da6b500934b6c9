"""What the predictor says of a sentence in every layer."""

from dataclasses import dataclass, field
from itertools import islice

from annotator.corpus._layers import FEATS, LEMMA, NO_VALUE, TAG, parse_features
from annotator.taggers._protocol import Prediction
from annotator.taggers.layers._companion import PairChances, PinnedValue


@dataclass(slots=True)
class LayeredPrediction:
    """A value is `None`, and its confidence NaN, where the layer has nothing to go on.

    The chances of the other layers take the token's tag as given, and those of the lemma its
    features too, so that one doubt is not counted in every layer.
    """

    main: Prediction
    values: dict[str, list[str | None]] = field(default_factory=dict)
    confidence: dict[str, list[float]] = field(default_factory=dict)
    tables: dict[str, PairChances] = field(default_factory=dict)
    wishes: dict[str, dict[int, PinnedValue]] = field(default_factory=dict)
    lemmas: list[dict[str, float]] = field(default_factory=list)

    def _chances(self, layer: str, token: int) -> dict[str, float]:
        if layer == TAG:
            return dict(self.main.candidates(token, len(self.main.labels)))
        if layer == LEMMA:
            return self.lemmas[token] if self.lemmas else {}
        if layer not in self.tables:
            return {}
        wish = self.wishes.get(layer, {}).get(token)
        return self.tables[layer].given(token, self.main.tags[token], wish)

    def candidates(self, layer: str, token: int, most: int = 9) -> list[tuple[str, float]]:
        """Best first. Beside the tag, a pinned token has those that it would have unpinned."""
        return list(islice(self._chances(layer, token).items(), most))

    def chance(self, layer: str, token: int, value: str) -> float:
        return self._chances(layer, token).get(value, 0.0)

    def feature_chances(self, token: int) -> dict[str, dict[str, float]]:
        """For each feature that the tag can have, its values, `_` among them, best first."""
        sums: dict[str, dict[str, float]] = {}
        for features, chance in self._chances(FEATS, token).items():
            for name, value in parse_features(features).items():
                values = sums.setdefault(name, {})
                values[value] = values.get(value, 0) + chance
        for values in sums.values():
            values[NO_VALUE] = max(1 - sum(values.values()), 0.0)
        return {
            name: dict(sorted(values.items(), key=lambda pair: -pair[1]))
            for name, values in sorted(sums.items())
        }
