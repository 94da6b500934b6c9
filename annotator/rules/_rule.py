"""What a rule is made of: a pattern for its token, and conditions on the context."""

from dataclasses import dataclass
from typing import Literal

from annotator.rules._matching import Pattern, Tokens


@dataclass(frozen=True, slots=True)
class Neighbours:
    """A run of tokens on one side, whose near end is at most `reach` tokens away.

    The search goes outwards in the direction `step` and stops at a token that is a `barrier`.
    """

    step: Literal[-1, 1]
    nearest_first: tuple[Pattern, ...]
    reach: int = 1
    barrier: Pattern | None = None
    negated: bool = False

    def holds(self, tokens: Tokens, index: int) -> bool:
        room = index if self.step < 0 else len(tokens.keys) - 1 - index
        for distance in range(1, min(self.reach, room - len(self.nearest_first) + 1) + 1):
            start = index + self.step * distance
            if all(
                pattern.matches(tokens, start + self.step * offset)
                for offset, pattern in enumerate(self.nearest_first)
            ):
                return not self.negated
            if self.barrier is not None and self.barrier.matches(tokens, start):
                break
        return self.negated


@dataclass(frozen=True, slots=True)
class Exclusion:
    """Tokens that the rule leaves alone although its target matches them."""

    pattern: Pattern

    def holds(self, tokens: Tokens, index: int) -> bool:
        return not self.pattern.matches(tokens, index)


@dataclass(frozen=True, slots=True)
class Property:
    """The token is `first` or `last` in its sentence, or is `capitalised`."""

    name: str
    negated: bool = False

    def holds(self, tokens: Tokens, index: int) -> bool:
        if self.name == "capitalised":
            return tokens.words[index][:1].isupper() != self.negated
        return (index == (0 if self.name == "first" else len(tokens.keys) - 1)) != self.negated


Condition = Neighbours | Exclusion | Property


@dataclass(frozen=True, eq=False)
class Rule:
    """Give `tag` to a token that matches `target` and meets every condition."""

    text: str
    line: int
    target: Pattern
    conditions: tuple[Condition, ...]
    tag: str

    def __str__(self) -> str:
        return self.text

    def matches(self, tokens: Tokens, index: int) -> bool:
        return self.target.matches(tokens, index) and all(
            condition.holds(tokens, index) for condition in self.conditions
        )
