"""The values that suit a token's tag, with a model's help or without it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from annotator.corpus._layers import FEATS, LEMMA, NO_VALUE, parse_features
from annotator.corpus._tagset import Tagset
from annotator.corpus.verbs._deconjugator import deconjugate, is_infinitive
from annotator.review.layers._usage import Usage

Chances = Sequence[tuple[str, float]]

# A value given for another tag is still a witness: to the word's gender, say, or its number.
_FOR_A_SHARED_FEATURE = 8.0
_FOR_STAYING = 4.0
_CHANCE_OF_THE_UNSEEN = 0.002
_TRUST_IN_THE_MODEL = 0.95
_LEMMA_STAYS_FROM = 0.1
_TO_SINGULAR = (
    ("(ões|ães)$", "ão"),
    ("([aeou])is$", r"\1l"),
    ("éis$", "el"),
    ("ns$", "m"),
    ("([rsz])es$", r"\1"),
    ("s$", ""),
)


class TaggedWord(NamedTuple):
    word: str
    tag: str | None


class Fitter(NamedTuple):
    usage: Usage
    tagset: Tagset  # of the tags

    def fitting(self, layer: str, token: TaggedWord, given: str, chances: Chances = ()) -> str:
        """`given` if it suits the tag, or else the nearest value that does."""
        if layer == LEMMA:
            return self._lemma(token, given, chances)
        nearest = self.nearest(layer, token.tag, given, chances)[0]
        only_drops = parse_features(nearest).items() < parse_features(given).items()
        return given if only_drops and given in self.usage.values(layer, token.tag) else nearest

    def recased(self, token: TaggedWord, old_tag: str | None, lemma: str) -> str:
        """A name's lemma has its capital, and a common word's has none."""
        was, now = self._is(token._replace(tag=old_tag), "proper"), self._is(token, "proper")
        if was and not now and lemma.istitle():
            return lemma.lower()
        return token.word if now and not was and token.word.istitle() else lemma

    def surely_fitting(self, layer: str, token: TaggedWord, given: str) -> str:
        """`given`, unless it plainly clashes. A value that the tag has elsewhere never does."""
        is_seen = given in self.usage.values(layer, token.tag)
        return given if is_seen else self.fitting(layer, token, given)

    def nearest(
        self,
        layer: str,
        tag: str | None,
        given: str,
        chances: Chances = (),
        likeness: float = _FOR_A_SHARED_FEATURE,
    ) -> list[str]:
        """The values that suit the tag, by their chance and their likeness to `given`."""
        usage = self.usage
        seen = usage.values(layer, tag)
        trust = 1 - _TRUST_IN_THE_MODEL if chances else 1
        total = sum(seen.values())
        weights = {value: trust * count / total for value, count in seen.items()}
        for value, chance in chances:
            if layer != FEATS or usage.without_strangers(tag, value) == value:
                weights[value] = weights.get(value, 0) + _TRUST_IN_THE_MODEL * chance
        if layer == FEATS or not usage.knows(layer, tag):
            rest = usage.without_strangers(tag, given) if layer == FEATS else given
            # Too few tokens cannot show that a value is rare.
            floor = _CHANCE_OF_THE_UNSEEN if usage.knows(layer, tag) else 0.2
            weights[rest] = max(weights.get(rest, 0), floor)
        old = parse_features(given) if layer == FEATS else {}

        def score(value: str) -> float:
            new = parse_features(value) if old else {}
            votes = sum(1 if new[name] == old[name] else -1 for name in old.keys() & new.keys())
            staying = _FOR_STAYING if value == given else 1
            return float(weights[value] * staying * likeness**votes)

        return sorted(weights, key=lambda value: (-score(value), value))

    def lemmas(self, token: TaggedWord) -> list[str]:
        """What spelling alone puts forward, likeliest first."""
        word, lower = token.word, token.word.lower()
        readings = deconjugate(word)
        singulars = [re.sub(*rule, lower) for rule in _TO_SINGULAR if re.search(rule[0], lower)]
        masculines = [each[:-1] + "o" for each in singulars[-1:] or [lower] if each.endswith("a")]
        if self._is(token, "verb"):
            found = [*(each.infinitive for each in readings), lower]
        elif self._is(token, "proper"):
            found = [word, lower]
        elif self._is(token, "adjective") or self._is(token, "determiner"):
            found = [*masculines, *singulars, lower, word]
        elif self._is(token, "noun"):
            found = [*singulars, lower, *masculines, word]
        else:
            found = [lower, *singulars, *masculines, word]
        found += [each.infinitive for each in readings if each.known]
        return list(dict.fromkeys(filter(None, found)))

    def _lemma(self, token: TaggedWord, given: str, chances: Chances) -> str:
        if given == NO_VALUE:
            return given
        for lemma, chance in chances:
            if lemma == given and chance >= _LEMMA_STAYS_FROM:
                return given
        if chances:
            return chances[0][0]
        if not self.tagset.classes.get("verb"):
            return given  # nothing says which tags are verbs
        if self._is(token, "verb"):
            suits = is_infinitive(given.lower())
        else:
            conjugated = any(each.infinitive == given for each in deconjugate(token.word))
            # "olhares" may be a noun whose lemma is "olhar".
            suits = not conjugated or token.word.lower() in (given, given + "es")
        return given if suits else self.lemmas(token)[0]

    def _is(self, token: TaggedWord, class_name: str) -> bool:
        return self.tagset.in_class(token.tag or "", class_name)
