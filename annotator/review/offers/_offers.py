"""What is offered for the current token, in any layer: candidates, and completions of typing."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from annotator._i18n import tr, tr_count
from annotator.corpus._folding import folded
from annotator.corpus._layers import (
    AS_THE_WORD,
    LEMMA,
    NO_VALUE,
    NORM,
    TAG,
    ValueKind,
    kind_of,
    unchanged,
)
from annotator.corpus._tagset import Tagset
from annotator.corpus._values import composed
from annotator.corpus._written import NOT_TEXT, STRUCK, UNWRITTEN
from annotator.review.layers._features import FeatureCompleter, in_tagset, single_features
from annotator.review.layers._fitting import Fitter, TaggedWord
from annotator.review.layers._names import brief, difference, spelled_out, what_differs
from annotator.review.offers._completion import Completer

_MOST = 9
_FOR_LIKENESS = 1.5  # only a little, since the linguist is looking for something else
_ALWAYS_OFFERED = 5
_WORTH_OFFERING = 0.02


class Offer(NamedTuple):
    layer: str
    value: str
    label: str
    description: str
    probability: float | None = None


class LayerOffers(NamedTuple):
    """For one token. `chances` are the model's, best first, and empty if it has none."""

    layer: str
    token: TaggedWord
    present: str | None
    chances: Mapping[str, float]
    completer: Completer  # of the layer's tagset
    fitter: Fitter

    @property
    def tagset(self) -> Tagset:
        return self.completer.tagset

    def candidates(self, proposal: str | None = None) -> list[Offer]:
        """The value on screen comes first, so that 1 always keeps it; then any proposal."""
        if not (self.layer != TAG or proposal or self.chances):
            return []
        ranked = list(dict.fromkeys(filter(None, [self.present, proposal, *self._ranked()])))
        likely = [e for e in ranked[_ALWAYS_OFFERED:] if self.chances.get(e, 0) >= _WORTH_OFFERING]
        listed = [*ranked[:_ALWAYS_OFFERED], *likely][:_MOST]
        return self.described(listed)

    def described(self, values: Sequence[str]) -> list[Offer]:
        """Those with features say how they differ from the first."""
        return [self._offer(each, unlike=values[0]) for each in values]

    def completions(self, typed: str) -> list[Offer]:
        typed, kind = composed(" ".join(typed.split())), kind_of(self.layer)
        if kind is not ValueKind.TAGS and not typed:
            return self.candidates()
        if kind is ValueKind.FEATURES:
            return self.changed_features(typed)
        if kind is ValueKind.WORDS:
            word = unchanged(self.layer, self.token.word)
            if (self.layer, typed) == (NORM, NO_VALUE) and _may_be_struck(self.token):
                typed = STRUCK
            is_word = typed == AS_THE_WORD and word not in UNWRITTEN
            return self._words(composed(word) if is_word else typed)
        marks = [each for each in NOT_TEXT if self.layer == TAG and each.startswith(typed)]
        if marks and len(typed) > 1:
            return list(map(self._offer, marks))
        if in_tagset(self.layer, [typed]) != [typed]:  # it says that there is no value
            return [self._offer(typed)]
        offers = list(map(self._offer, self.completer.complete(typed, self.chances, self.present)))
        offers += map(self._offer, marks if typed else ())
        new = self.completer.as_new_tags(typed)
        added = [Offer(self.layer, tag, tag, tr("add as a new tag")) for tag in new]
        return [*added, *offers] if self.completer.is_spelled_out(typed) else [*offers, *added]

    def as_tag(self, tag: str) -> Offer:
        """To stand among the words of another layer."""
        return self._offer(tag)._replace(description=tr("as the tag"))

    def _ranked(self) -> list[str]:
        if self.layer == TAG:
            return list(self.chances)
        if self.layer == NORM:
            word = self.token.word
            return [*self.chances, NO_VALUE if word in UNWRITTEN else word]
        if self.layer == LEMMA:
            return [*self.chances, *self.fitter.lemmas(self.token)]
        given, chances = self.present or NO_VALUE, list(self.chances.items())
        return self.fitter.nearest(self.layer, self.token.tag, given, chances, _FOR_LIKENESS)

    def _offer(self, value: str, unlike: str | None = None) -> Offer:
        label, description, kind = brief(self.layer, value), "", kind_of(self.layer)
        if unlike and value != unlike and (change := what_differs(self.layer, unlike, value)):
            label, description = change, label
        elif self.layer == NORM:
            description = _what_it_does(self.token.word, value)
        elif value == NO_VALUE:
            description = tr("none")
        elif kind is ValueKind.FEATURES:
            description = spelled_out(self.layer, value)
        elif kind is ValueKind.TAGS:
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
            offers.append(Offer(self.layer, change.features, label, description, chance))
        return offers

    def _words(self, typed: str) -> list[Offer]:
        """What was typed comes first, so that Enter never makes "casa" into "casar"."""
        wanted = folded(typed)
        begun = [e for e in self._ranked() if folded(e).startswith(wanted) and e != typed]
        effect = _what_it_does(self.token.word, typed) if self.layer == NORM else ""
        as_typed = Offer(
            self.layer, typed, typed, effect or tr("as typed"), self.chances.get(typed)
        )
        return [as_typed, *map(self._offer, dict.fromkeys(begun))]


def _may_be_struck(token: TaggedWord) -> bool:
    return token.word not in UNWRITTEN and token.tag not in NOT_TEXT


def _what_it_does(word: str, spelling: str) -> str:
    if spelling == word:
        return tr("as written")
    if spelling == NO_VALUE:
        return tr("take the word away") if word in UNWRITTEN else tr("none")
    if spelling == STRUCK:
        return tr("left out of the modern text")
    count = len(spelling.split())
    return tr_count(count, "{count} word", "{count} words") if count > 1 else ""
