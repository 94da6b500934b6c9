"""Correction rules that can follow any tagger.

After the pre- and post-correctors of Finger (2000, §4.2 and §6), themselves inspired by
Constraint Grammar: name a context in which a tag is plainly wrong, and the tag to put there.

    a/D-F before @finite -> CL
"""

from collections.abc import Callable, Container, Iterator, MutableSequence, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from annotator._i18n import tr
from annotator.corpus._tagset import Tagset
from annotator.rules._matching import Tokens
from annotator.rules._parser import LineParser, RuleWarning
from annotator.rules._rule import Rule

_Tag = TypeVar("_Tag", str, str | None)


class Firing(NamedTuple):
    """A change that a rule made."""

    token: int
    before: str | None
    after: str
    rule: Rule


class RuleSet:
    """Rules that run in order, each from left to right, and each seeing all earlier changes."""

    def __init__(self, rules: Sequence[Rule] = (), warnings: Sequence[RuleWarning] = ()) -> None:
        self.rules = list(rules)
        self.warnings = list(warnings)
        self._by_word: dict[str, list[int]] = {}
        self._for_any_word: list[int] = []
        for number, rule in enumerate(self.rules):
            words = rule.target.words
            if words is not None and words.is_finite:
                for word in words.literals:
                    self._by_word.setdefault(word, []).append(number)
            else:
                self._for_any_word.append(number)

    def __len__(self) -> int:
        return len(self.rules)

    def __iter__(self) -> Iterator[Rule]:
        return iter(self.rules)

    def giving(self, convert: Callable[[str], str]) -> "RuleSet":
        """The same rules, with the tags that they give converted."""
        return RuleSet([replace(rule, tag=convert(rule.tag)) for rule in self], self.warnings)

    def apply(
        self, words: Sequence[str], tags: MutableSequence[_Tag], locked: Container[int] = ()
    ) -> list[Firing]:
        """Change `tags` in place, except at the `locked` indices, and say what changed."""
        if not self.rules:
            return []
        tokens = Tokens.of(words, tags)
        places: dict[int, list[int]] = {}
        for index, key in enumerate(tokens.keys):
            for number in self._by_word.get(key, ()):
                places.setdefault(number, []).append(index)
        present = set(tags)
        firings = []
        for number in sorted([*places, *self._for_any_word]):
            rule = self.rules[number]
            wanted = rule.target.tags
            if wanted is not None and wanted.is_finite and wanted.literals.isdisjoint(present):
                continue
            for index in places.get(number) or range(len(words)):
                if tags[index] != rule.tag and rule.matches(tokens, index) and index not in locked:
                    firings.append(Firing(index, tags[index], rule.tag, rule))
                    tags[index] = rule.tag
                    present.add(rule.tag)
        return firings


def parse_rules(text: str, tagset: Tagset | None = None, source: str | None = None) -> RuleSet:
    """Read one rule a line. The first mistake raises `InputError`, which names `source`."""
    warnings: list[RuleWarning] = []
    lines = LineParser.for_each_line(text, tagset, source or tr("Rules"), warnings)
    return RuleSet([rule for line in lines if (rule := line.rule())], warnings)
