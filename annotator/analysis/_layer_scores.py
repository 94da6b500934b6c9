"""Accuracy in each layer, and in several at once."""

from collections.abc import Mapping, Sequence

from annotator._i18n import tr
from annotator.analysis._rates import plain
from annotator.analysis._scores import Tally
from annotator.analysis._table import Column, Table
from annotator.corpus._layers import FEATS, LAYERS, NORM, TAG, parse_features
from annotator.corpus._written import ADDED, NOT_TEXT
from annotator.taggers._protocol import Example, Tagging

_WHOLE = "all_layers"


class LayerScores:
    """A token counts in a layer if it has a gold value there. The order of features is free."""

    def __init__(self, layers: Sequence[str] = ()) -> None:
        self._layers = (TAG, *layers)
        self._groups: dict[str, tuple[str, ...]] = {
            LAYERS[layer].flag: (layer,) for layer in self._layers
        }
        if FEATS in layers:
            self._groups["upos+feats"] = (TAG, FEATS)
        self._groups[_WHOLE] = self._layers
        self._tallies = {name: Tally() for name in self._groups}

    def add(self, gold: Example, given: Mapping[str, Tagging]) -> None:
        expected = {**gold.layers, TAG: gold.tags}
        if NORM in expected:  # nobody could suggest a word that an editor added
            pairs = zip(gold.words, expected[NORM], strict=True)
            expected[NORM] = [None if word == ADDED else value for word, value in pairs]
        for token in (at for at, tag in enumerate(gold.tags) if tag not in NOT_TEXT):
            hits = {
                layer: layer in given and _same(layer, value, given[layer].tags[token])
                for layer in self._layers
                if layer in expected
                and (layer != TAG or TAG in given)
                and (value := expected[layer][token])
            }
            for name, layers in self._groups.items():
                if all(layer in hits for layer in layers):
                    self._tallies[name].add(1, all(hits[layer] for layer in layers))

    def __getitem__(self, name: str) -> Tally:
        return self._tallies[name]

    def accuracies(self) -> dict[str, float | None]:
        return {name: plain(tally.accuracy) for name, tally in self._tallies.items()}

    def table(self) -> Table:
        columns = [Column(tr("Layer")), Column(tr("Tokens"), "count")]
        rows = [
            (tr("all layers") if name == _WHOLE else name, tally.tokens, tally.accuracy)
            for name, tally in self._tallies.items()
        ]
        return Table(tr("Accuracy by layer"), [*columns, Column(tr("Accuracy"), "accuracy")], rows)


def _same(layer: str, one: str, other: str) -> bool:
    return one == other or (layer == FEATS and parse_features(one) == parse_features(other))
