"""What a rule is made of: patterns for one token, and conditions on its context."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from annotator.corpus._model import word_key

_REMEMBERED_TEXTS = 4096


class Tokens(NamedTuple):
    """A sentence as the rules see it; `keys` are its words under `word_key`."""

    words: Sequence[str]
    keys: Sequence[str]
    tags: Sequence[str | None]

    @classmethod
    def of(cls, words: Sequence[str], tags: Sequence[str | None]) -> "Tokens":
        return cls(words, [word_key(word) for word in words], tags)


def wildcard(pattern: str) -> Callable[[str], bool]:
    """A test in which `*` stands for any run of characters, and nothing else is special."""
    head, *middle, tail = map(re.escape, pattern.split("*"))
    # Atomic groups keep a pattern with many stars from backtracking for minutes.
    expression = re.compile(head + "".join(f"(?>.*?{part})" for part in middle) + f".*{tail}")
    return lambda text: expression.fullmatch(text) is not None


class Choice:
    """A set of words or of tags: some spelt out, the others passing one of the `tests`."""

    def __init__(self, literals: Iterable[str], tests: Sequence[Callable[[str], bool]]) -> None:
        self.literals = frozenset(literals)
        self.is_finite = not tests
        self._passes = lru_cache(_REMEMBERED_TEXTS)(lambda text: any(test(text) for test in tests))

    def __contains__(self, text: str | None) -> bool:
        if text in self.literals:
            return True
        return not self.is_finite and text is not None and self._passes(text)


class Pattern(NamedTuple):
    """One token, by its word and its tag; `None` accepts any, and no tag too."""

    words: Choice | None
    tags: Choice | None

    def matches(self, tokens: Tokens, index: int) -> bool:
        return (self.words is None or tokens.keys[index] in self.words) and (
            self.tags is None or tokens.tags[index] in self.tags
        )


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
