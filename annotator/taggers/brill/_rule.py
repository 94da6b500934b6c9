"""A learned rule, and how it reads as a sentence."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from annotator._i18n import tr, translatable
from annotator.taggers._soundness import require, typed

EDGE = "\n"  # every attribute's value beyond the sentence; no word or tag has a line break

STAGES = {
    "unknown": translatable("Unknown word"),
    "context": translatable("Context"),
    "form": translatable("Refiner, unseen word"),
    "refiner": translatable("Refiner, context"),
}
_PLACES = {
    (0, 0): translatable("the word"),
    (-1, -1): translatable("the previous word"),
    (1, 1): translatable("the next word"),
    (-2, -2): translatable("the second word before"),
    (2, 2): translatable("the second word after"),
    (-3, -3): translatable("the third word before"),
    (-2, -1): translatable("one of the two previous words"),
    (1, 2): translatable("one of the next two words"),
    (-3, -1): translatable("one of the three previous words"),
    (1, 3): translatable("one of the next three words"),
}
_PREDICATES = {
    "tag": translatable("{place} is tagged {value}"),
    "basic": translatable("{place} has the basic tag {value}"),
    "agreement": translatable("{place} has the features {value}"),
    "word": translatable("{place} is “{value}”"),
    "suffix": translatable("{place} ends in “{value}”"),
    "prefix": translatable("{place} starts with “{value}”"),
    "seen": translatable("{place} has been seen as {value}"),
    "recased": translatable("{place} is mostly {value} in another letter case"),
    "shortened": translatable("{place} is a known {value} plus “{letters}”"),
    "lengthened": translatable("{place} plus “{letters}” is a known {value}"),
    "verb": translatable("{place} deconjugates as {value}"),
}
_VERB_FORMS = {
    "Fin": translatable("{place} can be a finite verb"),
    "Inf": translatable("{place} can be an infinitive"),
    "Ger": translatable("{place} can be a gerund"),
    "Part": translatable("{place} can be a participle"),
}
_SHAPES = {
    "lower": translatable("{place} is in lower case"),
    "capital": translatable("{place} is capitalised inside the sentence"),
    "opening": translatable("{place} is capitalised and opens the sentence"),
    "upper": translatable("{place} is all capitals"),
    "number": translatable("{place} is a number"),
    "mixed": translatable("{place} mixes digits and letters"),
    "hyphen": translatable("{place} has a hyphen"),
    "sign": translatable("{place} has no letter or digit"),
}


class RuleTest(NamedTuple):
    """Some token from offset `lowest` to `highest` has this value for the attribute."""

    attribute: str
    lowest: int
    highest: int
    value: str

    def describe(self) -> str:
        place = tr(_PLACES[self.lowest, self.highest])
        kind = self.attribute.rstrip("0123456789")
        if self.value == EDGE:
            return tr("{place} would be outside the sentence", place=place)
        if kind == "shape":
            return tr(_SHAPES[self.value], place=place)
        if kind == "verb" and self.value in _VERB_FORMS:
            return tr(_VERB_FORMS[self.value], place=place)
        if kind == "seen" and not self.value:
            return tr("{place} is unknown", place=place)
        letters, _, value = self.value.rpartition("\t")
        return tr(_PREDICATES[kind], place=place, value=value, letters=letters)


@dataclass(frozen=True)
class LearnedRule:
    """Change `old` to `new` where every test holds. It `fixed` and `broke` training tokens."""

    stage: str
    old: str
    new: str
    tests: tuple[RuleTest, ...]
    fixed: int
    broke: int

    @cached_property
    def id(self) -> str:
        """A name that the same rule gets whenever it is learned again."""
        identity = json.dumps([self.stage, self.old, self.new, sorted(self.tests)])
        return hashlib.sha256(identity.encode("ascii")).hexdigest()[:10]

    def describe(self) -> str:
        in_order = sorted(self.tests, key=lambda test: (test.lowest != 0, test.lowest))
        conditions = f" {tr('and')} ".join(test.describe() for test in in_order)
        return tr(
            "Change {old} to {new} if {conditions}.",
            old=self.old,
            new=self.new,
            conditions=conditions,
        )

    def step(self) -> str:
        """The rule as a step in a token's trail."""
        return f"{tr(STAGES[self.stage])}: {self.describe()}"

    def to_json(self) -> list[Any]:
        return [self.stage, self.old, self.new, list(map(list, self.tests)), self.fixed, self.broke]

    @classmethod
    def from_json(cls, data: list[Any]) -> "LearnedRule":
        stage, old, new, tests, fixed, broke = typed(
            data, tuple[str, str, str, list[RuleTest], float, float]
        )
        require(stage in STAGES and 0 < len(tests) <= 3, "rules of one to three tests")
        rule = cls(stage, old, new, tuple(RuleTest(*test) for test in tests), fixed, broke)
        rule.describe()  # fails on a place or an attribute that no template has
        return rule
