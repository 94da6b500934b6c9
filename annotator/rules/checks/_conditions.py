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


def on_features(judge: Callable[[str], Verdict]) -> Test:
    """A test that looks at nothing but the features, and so can remember its answers."""
    remembered = lru_cache(5000)(judge)

    def test(sentence: Analysis, token: int) -> Verdict:
        features = sentence.value(FEATS, token)
        return None if features is None else remembered(features)

    return test


def has_feature(wanted: ValueSet, features: str) -> Verdict:
    found = [each for each in single_features(features) if each in wanted]
    return bool(found), found


def has_only(allowed: ValueSet, features: str) -> Verdict:
    others = [each for each in single_features(features) if each not in allowed]
    return not others, others


def is_well_formed(features: str) -> Verdict:
    def in_order(parts: list[str]) -> bool:
        return [part.lower() for part in parts] == sorted({part.lower() for part in parts})

    parts = [] if features == NO_VALUE else features.split("|")
    sound = all(
        _FEATURE.fullmatch(part) and in_order(part.partition("=")[2].split(",")) for part in parts
    )
    return sound and in_order(parts) and len(parse_features(features)) == len(parts), ()


def has_lemma(lemmas: ValueSet, sentence: Analysis, token: int) -> Verdict:
    lemma = sentence.value(LEMMA, token)
    return None if lemma is None else (word_key(lemma) in lemmas, ())


def has_xpos(tags: ValueSet, sentence: Analysis, token: int) -> Verdict:
    xpos = sentence.value(XPOS, token)
    return None if xpos is None else (xpos in tags, ())


def is_own_lemma(sentence: Analysis, token: int) -> Verdict:
    lemma = sentence.value(LEMMA, token)
    return None if lemma is None else (word_key(lemma) == sentence.tokens.keys[token], ())


def _is_among(relation: str | None, names: ValueSet) -> bool:
    """`aux` stands for `aux:pass` too."""
    return relation is not None and (relation in names or relation.partition(":")[0] in names)


def has_relation(names: ValueSet, sentence: Analysis, token: int) -> Verdict:
    relation = sentence.relations[token] if sentence.relations else None
    return None if relation is None else (_is_among(relation, names), ())


def governs(names: ValueSet, sentence: Analysis, token: int) -> Verdict:
    if not (sentence.heads and sentence.relations):
        return None
    links = zip(sentence.heads, sentence.relations, strict=True)
    return any(head == token and _is_among(name, names) for head, name in links), ()


def has_head(pattern: Pattern, sentence: Analysis, token: int) -> Verdict:
    head = sentence.head(token)
    if sentence.heads is None or (head is not None and not sentence.tokens.tags[head]):
        return None
    return head is not None and pattern.matches(sentence.tokens, head), ()


def is_parsed(sentence: Analysis, token: int) -> Verdict:
    return sentence.heads is not None, ()


def agrees(names: ValueSet, sentence: Analysis, token: int, *, with_next: bool = False) -> Verdict:
    """In those of the features that both words have."""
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
