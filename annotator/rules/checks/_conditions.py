"""What a check can ask of a token beyond its word and tag."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from annotator.corpus._layers import FEATS, LEMMA, NO_VALUE, XPOS, parse_features
from annotator.corpus._model import word_key
from annotator.rules._matching import Pattern, Tokens, ValueSet

Values = Sequence[str | None]

_VALUE = "[A-Z0-9][A-Za-z0-9]*"
_FEATURE = re.compile(rf"[A-Z][A-Za-z0-9]*(?:\[[a-z0-9]+\])?={_VALUE}(?:,{_VALUE})*")


@dataclass(frozen=True, slots=True)
class Analysis:
    """A sentence as the checks see it. In a layer, `None` is unknown and `_` is no value."""

    tokens: Tokens
    layers: dict[str, Values]
    heads: Sequence[int] | None = None
    relations: Values | None = None

    def value(self, layer: str, token: int) -> str | None:
        return self.layers[layer][token] if layer in self.layers else None

    def head(self, token: int) -> int | None:
        return self.heads[token] if self.heads and self.heads[token] >= 0 else None


# A test says whether it holds, and of which features; `None` if the sentence does not tell.
Verdict = tuple[bool, Sequence[str]] | None
Test = Callable[[Analysis, int], Verdict]


@lru_cache(5000)
def single_features(features: str) -> tuple[str, ...]:
    """`Case=Acc,Dat` counts as both."""
    parts = (part.partition("=") for part in features.split("|") if features != NO_VALUE)
    return tuple(
        f"{name}{sign}{value}" for name, sign, values in parts for value in values.split(",")
    )


def _on_features(judge: Callable[[str], Verdict]) -> Test:
    remembered = lru_cache(5000)(judge)

    def test(sentence: Analysis, token: int) -> Verdict:
        features = sentence.value(FEATS, token)
        return None if features is None else remembered(features)

    return test


def has_feature(choice: ValueSet) -> Test:
    def judge(features: str) -> Verdict:
        found = [each for each in single_features(features) if each in choice]
        return bool(found), found

    return _on_features(judge)


def has_only(choice: ValueSet) -> Test:
    def judge(features: str) -> Verdict:
        others = [each for each in single_features(features) if each not in choice]
        return not others, others

    return _on_features(judge)


def is_well_formed() -> Test:
    def in_order(parts: list[str]) -> bool:
        return [part.lower() for part in parts] == sorted({part.lower() for part in parts})

    def judge(features: str) -> Verdict:
        parts = [] if features == NO_VALUE else features.split("|")
        sound = all(
            _FEATURE.fullmatch(part) and in_order(part.partition("=")[2].split(","))
            for part in parts
        )
        return sound and in_order(parts) and len(parse_features(features)) == len(parts), ()

    return _on_features(judge)


def has_lemma(choice: ValueSet) -> Test:
    def test(sentence: Analysis, token: int) -> Verdict:
        lemma = sentence.value(LEMMA, token)
        return None if lemma is None else (word_key(lemma) in choice, ())

    return test


def has_xpos(choice: ValueSet) -> Test:
    def test(sentence: Analysis, token: int) -> Verdict:
        xpos = sentence.value(XPOS, token)
        return None if xpos is None else (xpos in choice, ())

    return test


def is_own_lemma(sentence: Analysis, token: int) -> Verdict:
    lemma = sentence.value(LEMMA, token)
    return None if lemma is None else (word_key(lemma) == sentence.tokens.keys[token], ())


def _is_among(relation: str | None, choice: ValueSet) -> bool:
    """`aux` stands for `aux:pass` too."""
    return relation is not None and (relation in choice or relation.partition(":")[0] in choice)


def has_relation(choice: ValueSet) -> Test:
    def test(sentence: Analysis, token: int) -> Verdict:
        relation = sentence.relations[token] if sentence.relations else None
        return None if relation is None else (_is_among(relation, choice), ())

    return test


def governs(choice: ValueSet) -> Test:
    def test(sentence: Analysis, token: int) -> Verdict:
        if not (sentence.heads and sentence.relations):
            return None
        links = zip(sentence.heads, sentence.relations, strict=True)
        return any(head == token and _is_among(name, choice) for head, name in links), ()

    return test


def has_head(pattern: Pattern) -> Test:
    def test(sentence: Analysis, token: int) -> Verdict:
        head = sentence.head(token)
        if sentence.heads is None or (head is not None and not sentence.tokens.tags[head]):
            return None
        return head is not None and pattern.matches(sentence.tokens, head), ()

    return test


def is_parsed(sentence: Analysis, token: int) -> Verdict:
    return sentence.heads is not None, ()


def agrees(names: ValueSet, *, with_next: bool) -> Test:
    """In those of the features that both words have."""

    def test(sentence: Analysis, token: int) -> Verdict:
        other = token + 1 if with_next else sentence.head(token)
        if other is None or other == len(sentence.tokens.words):
            return None
        own, theirs = (parse_features(sentence.value(FEATS, at)) for at in (token, other))
        differing = [
            f"{name}={value}"
            for name, value in own.items()
            if name in names
            and name in theirs
            and set(value.split(",")).isdisjoint(theirs[name].split(","))
        ]
        return not differing, differing

    return test
