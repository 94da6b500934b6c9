"""What is offered for the current token, in any layer: candidates, and completions of typing."""

from collections.abc import Mapping
from typing import NamedTuple

from annotator._i18n import tr
from annotator.corpus._layers import FEATS, LEMMA, NO_VALUE
from annotator.corpus._tagset import Tagset
from annotator.review.layers._features import FeatureCompleter, single_features
from annotator.review.layers._fitting import Fitter, Token
from annotator.review.layers._names import brief, difference, spelled_out
from annotator.review.layers._spelling import fold
from annotator.review.queries._completion import Completer

_MOST = 9
_FOR_LIKENESS = 1.5  # only a little, since the linguist is looking for something else
_ALWAYS_OFFERED = 6
_WORTH_OFFERING = 0.02


class Offer(NamedTuple):
    layer: str
    value: str
    label: str
    description: str
    probability: float | None


class LayerOffers(NamedTuple):
    """For one token. `chances` are the model's, best first, and empty if it has none."""

    layer: str
    token: Token
    present: str | None
    chances: Mapping[str, float]
    tagset: Tagset  # the layer's
    fitter: Fitter

    def candidates(self, proposal: str | None = None) -> list[Offer]:
        """The value on screen is the first, so that 1 confirms it, unless a proposal awaits."""
        ranked = list(dict.fromkeys(filter(None, [proposal, self.present, *self._ranked()])))
        likely = [e for e in ranked[_ALWAYS_OFFERED:] if self.chances.get(e, 0) >= _WORTH_OFFERING]
        return [self._offer(value) for value in [*ranked[:_ALWAYS_OFFERED], *likely][:_MOST]]

    def completions(self, typed: str) -> list[Offer]:
        typed = " ".join(typed.split())
        if not typed:
            return self.candidates()
        if self.layer == FEATS:
            return self.changed_features(typed)
        if self.layer == LEMMA:
            return self._lemmas(typed)
        completer = Completer(self.tagset)
        offers = [self._offer(tag) for tag in completer.complete(typed, self.chances, self.present)]
        if typed == NO_VALUE:
            return [self._offer(NO_VALUE)]
        added = [
            Offer(self.layer, t, t, tr("add as a new tag"), None)
            for t in completer.as_new_tags(typed)
        ]
        return [*added, *offers] if completer.is_spelled_out(typed) else [*offers, *added]

    def _ranked(self) -> list[str]:
        if self.layer == LEMMA:
            return [*self.chances, *self.fitter.lemmas(self.token)]
        given, chances = self.present or NO_VALUE, list(self.chances.items())
        return self.fitter.nearest(self.layer, self.token.tag, given, chances, _FOR_LIKENESS)

    def _offer(self, value: str) -> Offer:
        label, description = brief(self.layer, value), ""
        if self.layer == FEATS and self.present and value != self.present:
            label, description = difference(self.present, value), label
        elif value == NO_VALUE:
            description = tr("none")
        elif self.layer == FEATS:
            description = spelled_out(FEATS, value)
        elif self.layer != LEMMA:
            description = self.tagset.describe(value)
        chance = self.chances.get(value, 0.0) if self.chances else None
        return Offer(self.layer, value, label, description, chance)

    def changed_features(self, typed: str, *, unusual_too: bool = True) -> list[Offer]:
        usage, tag = self.fitter.usage, self.token.tag
        counts = usage.features(tag)
        likely = {
            feature: sum(p for value, p in self.chances.items() if feature in value.split("|"))
            for feature in single_features(self.chances)
        }

        def usual(feature: str) -> float:
            if not usage.takes(tag, *feature.split("=", 1)) and feature not in likely:
                return 0
            return likely.get(feature, 0) + 1e-9 * (1 + counts.get(feature, 0))

        offers = []
        for change in FeatureCompleter(self.tagset.tags).complete(typed, self.present, usual):
            if change.is_new:
                description = tr("add as a new value")
            elif change.feature and not usual(change.feature):
                if not unusual_too:
                    continue
                description = tr("not used with {tag}", tag=tag or "?")
            else:
                description = self.tagset.describe(change.feature) if change.feature else ""
            label = difference(self.present, change.features) or change.feature or tr("none")
            chance = self.chances.get(change.features)
            offers.append(Offer(FEATS, change.features, label, description, chance))
        return offers

    def _lemmas(self, typed: str) -> list[Offer]:
        """What was typed comes first, so that Enter never makes "casa" into "casar"."""
        wanted = fold(typed)
        begun = [e for e in self._ranked() if fold(e).startswith(wanted) and e != typed]
        as_typed = Offer(LEMMA, typed, typed, tr("as typed"), self.chances.get(typed))
        return [as_typed, *map(self._offer, dict.fromkeys(begun))]
