"""Checks in the rule language: more conditions, and a message in place of the new tag.

/NOUN with Mood=* -> "A noun has no mood."
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from annotator._i18n import tr
from annotator.corpus._model import word_key
from annotator.corpus._tagset import Tagset
from annotator.rules._matching import Name, Pattern, ValueSet, split, unquoted, value_set
from annotator.rules._parser import LineParser, RuleWarning
from annotator.rules._rule import Condition
from annotator.rules.checks import _conditions
from annotator.rules.checks._conditions import Analysis, Test, Verdict

EXAMPLE = '/NOUN with Mood=* -> "A noun has no mood."'

_ON_FEATURES = {"with": _conditions.has_feature, "only": _conditions.has_only}
_WITH_VALUES: dict[str, Callable[[ValueSet, Analysis, int], Verdict]] = {
    "lemma": _conditions.has_lemma,
    "xpos": _conditions.has_xpos,
    "relation": _conditions.has_relation,
    "governs": _conditions.governs,
    "agrees": _conditions.agrees,
    "agrees-next": partial(_conditions.agrees, with_next=True),
}
_ALONE: dict[str, Test] = {
    "own-lemma": _conditions.is_own_lemma,
    "well-formed": _conditions.on_features(_conditions.is_well_formed),
    "parsed": _conditions.is_parsed,
}
CHECK_KEYWORDS = ("head", *_ON_FEATURES, *_WITH_VALUES, *_ALONE)
_FIELD = re.compile(r"\{(word|tag|lemma|relation|head|features)\}")


class Finding(NamedTuple):
    """`check` names the set, and `rule` the check within it."""

    token: int
    check: str
    rule: str
    message: str


@dataclass(frozen=True, slots=True)
class Check:
    rule: str  # its text before the arrow
    line: int
    target: Pattern
    tests: tuple[tuple[Test, bool], ...]  # each with the answer that it must give
    message: str

    def complaint(self, sentence: Analysis, token: int) -> str | None:
        """For a token that matches `target`."""
        features: list[str] = []
        for test, wanted in self.tests:
            verdict = test(sentence, token)
            if verdict is None or verdict[0] != wanted:
                return None
            features += verdict[1]
        head = sentence.head(token)
        fields = {
            "word": sentence.tokens.words[token],
            "tag": sentence.tokens.tags[token],
            "lemma": sentence.value("lemma", token),
            "relation": sentence.relations[token] if sentence.relations else None,
            "head": None if head is None else sentence.tokens.words[head],
            "features": ", ".join(features),
        }
        return _FIELD.sub(lambda field: fields[field[1]] or "_", self.message)


class CheckSet:
    def __init__(self, name: str, checks: list[Check], warnings: list[RuleWarning]) -> None:
        self.name, self.checks, self.warnings = name, checks, warnings
        self._by_tag: dict[str | None, list[Check]] = {}

    def findings(self, sentence: Analysis) -> Iterator[Finding]:
        for token, tag in enumerate(sentence.tokens.tags):
            if tag not in self._by_tag:
                self._by_tag[tag] = [
                    each
                    for each in self.checks
                    if each.target.tags is None or tag in each.target.tags
                ]
            for check in self._by_tag[tag]:
                words = check.target.words
                if words is None or sentence.tokens.keys[token] in words:
                    message = check.complaint(sentence, token)
                    if message is not None:
                        yield Finding(token, self.name, check.rule, message)


def parse_checks(name: str, text: str, tagset: Tagset | None, source: str) -> CheckSet:
    """One check a line. The first mistake raises `InputError`, which names `source`."""
    warnings: list[RuleWarning] = []
    lines = _CheckParser.for_each_line(text, tagset, source, warnings)
    return CheckSet(name, [check for line in lines if (check := line.check())], warnings)


class _CheckParser(LineParser):
    def check(self) -> Check | None:
        # These are keywords only here, so that a rule can still name such a word unquoted.
        self._lexemes = [
            each._replace(kind="keyword") if each.text in CHECK_KEYWORDS else each
            for each in self._lexemes
        ]
        kinds = [lexeme.kind for lexeme in self._lexemes]
        if kinds == ["end"]:
            return None
        if '"' in kinds or kinds[-3:-1] != ["arrow", "quoted"] or kinds.count("arrow") > 1:
            raise self._error(
                tr("A check ends with -> and a message in quotes."),
                tr("For example: {example}", example=EXAMPLE),
            )
        target, conditions = self._target()
        tests: list[tuple[Test, bool]] = [(partial(_of_a_rule, each), True) for each in conditions]
        while not self._take("arrow"):
            if not self._take("keyword", "and"):
                tests.append(self._test())
        rule = self._line[self._lexemes[0].start : self._lexemes[-4].stop]
        return Check(rule, self._number, target, tuple(tests), unquoted(self._next.text) or rule)

    def _test(self) -> tuple[Test, bool]:
        start = self._position
        wanted = self._take("keyword", "not") is None
        keyword = self._next.text
        if self._next.kind != "keyword":
            names = ", ".join(("before", "after", "except", *CHECK_KEYWORDS))
            raise self._expected(tr("a condition"), tr("Some of them: {names}.", names=names))
        if keyword not in CHECK_KEYWORDS:
            self._position = start
            return partial(_of_a_rule, self._condition()), True
        self._position += 1
        if keyword == "head":
            return partial(_conditions.has_head, self._pattern()), wanted
        if keyword in _ALONE:
            return _ALONE[keyword], wanted
        values = self._values(keyword)
        if keyword in _ON_FEATURES:
            return _conditions.on_features(partial(_ON_FEATURES[keyword], values)), wanted
        return partial(_WITH_VALUES[keyword], values), wanted

    def _values(self, keyword: str) -> ValueSet:
        """`|` and `?` are literal here: lemmas and XPOS hold them, and no tagset tells when."""
        items = self._items(tr("a value"))
        for item in items if keyword in _ON_FEATURES else ():
            if "=" not in item and len(split(item, "*")) == 1:
                raise self._error(
                    tr("'{text}' has no value.", text=unquoted(item)),
                    tr("For any value, write {text}=*.", text=unquoted(item)),
                )
        spelt = word_key if keyword == "lemma" else str
        return value_set((Name(item, "*") for item in items), spelt)


def _of_a_rule(condition: Condition, sentence: Analysis, token: int) -> Verdict:
    return condition.holds(sentence.tokens, token), ()
