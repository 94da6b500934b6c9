"""Splitting and rejoining contractions by prioritised rules (Kepler 2010, §2.1.4).

A rule pairs a whole with its parts, `d{o}` with `de {o}`, so one rule serves both directions.
Rules are tried from the highest priority down, and again on the parts: `deu-lho` gives `deu lho`
and then `deu lhe o`. A compound tag, `P+D-F`, says that a word is a contraction and how many parts
it has. Raw text has no tags, so there only the rules marked for its convention apply.
"""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from typing import Any, NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._resources import RESOURCES
from annotator.corpus._clitics import is_name

_VARIABLE = re.compile(r"\{(\w+)\}")
_TAG_JOINT = re.compile(r"(?<=[^|])([+!])(?=.)")
_LONGEST_WORD = 60
_MOST_PARTS = 4


@dataclass(frozen=True)
class Rule:
    """`tags` names a class of tags for each part, joined as the compound tag is.

    `raw` is the convention under which the rule also splits untagged text, if any, and then only
    before a word that matches `before`.
    """

    priority: int
    whole: str
    parts: str
    tags: str = ""
    raw: str = ""
    before: str = ""


class Replacement(NamedTuple):
    """The words and tags that take the place of those from `start` to `stop - 1`."""

    start: int
    stop: int
    words: list[str]
    tags: list[str | None]


class _Compiled(NamedTuple):
    rule: Rule
    whole: re.Pattern[str]
    parts: re.Pattern[str]
    before: re.Pattern[str]
    size: int


class Contractions:
    """Rules, with the word patterns and the classes of tags that they name."""

    def __init__(self, rules: Sequence[Rule], words: dict[str, str], tags: dict[str, str]) -> None:
        self.rules = sorted(rules, key=lambda rule: -rule.priority)
        self.words, self.tags = words, tags
        self._compiled = [self._compile(rule) for rule in self.rules]
        self._may_match = _any_of([each.whole for each in self._compiled])
        self._matches = lru_cache(maxsize=100_000)(self._find_matches)
        self._joins = lru_cache(maxsize=100_000)(self._find_joins)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Contractions":
        return cls([Rule(**rule) for rule in data["rules"]], data["words"], data["tags"])

    def to_json(self) -> dict[str, Any]:
        return {"words": self.words, "tags": self.tags, "rules": [asdict(r) for r in self.rules]}

    def _compile(self, rule: Rule) -> _Compiled:
        names, size = _VARIABLE.findall(rule.whole), len(rule.parts.split())
        classes = _TAG_JOINT.split(rule.tags)[::2] if rule.tags else []
        if unknown := [name for name in names if name not in self.words]:
            cause = tr("there is no word pattern called {name}", name=unknown[0])
        elif sorted(set(names)) != sorted(_VARIABLE.findall(rule.parts)):
            cause = tr("each word pattern must stand once in the whole and once in the parts")
        elif len(rule.whole.split()) != 1 or not 2 <= size <= _MOST_PARTS:
            cause = tr("the whole must be one word, and the parts two to four")
        elif classes and len(classes) != size:
            cause = tr("the tags must be one for each part, joined by + or !")
        elif rule.raw not in ("", "split", "clitics"):
            cause = tr("“In raw text” must be split, clitics or empty")
        else:
            try:
                whole, parts = self._pattern(rule.whole), self._pattern(rule.parts)
                return _Compiled(rule, whole, parts, re.compile(rule.before or ".*"), size)
            except re.error as error:
                cause = str(error)
        raise AnnotatorError(
            tr("The rule for “{whole}” is wrong: {cause}.", whole=rule.whole, cause=cause)
        )

    def _pattern(self, template: str) -> re.Pattern[str]:
        pieces = _VARIABLE.split(" ".join(template.split()))
        pieces[::2] = [re.escape(text).replace("'", "['’]") for text in pieces[::2]]
        pieces[1::2] = [f"(?P<{name}>{self.words[name]})" for name in pieces[1::2]]
        return re.compile("".join(pieces), re.IGNORECASE)

    def _find_matches(self, word: str) -> list[tuple[_Compiled, list[str]]]:
        if len(word) > _LONGEST_WORD or not self._may_match(word) or is_name(word):
            return []
        return [
            (compiled, _fill(compiled.rule.parts, match).split())
            for compiled in self._compiled
            if (match := compiled.whole.fullmatch(word))
        ]

    def _find_joins(self, phrase: str) -> list[tuple[Rule, str]]:
        return [
            (compiled.rule, _fill(compiled.rule.whole, match))
            for compiled in self._compiled
            if len(phrase) <= _LONGEST_WORD and (match := compiled.parts.fullmatch(phrase))
        ]

    def split_raw(self, word: str, following: str, convention: str, depth: int = 0) -> list[str]:
        """The words that an untagged token stands for under a convention."""
        for compiled, parts in self._matches(word) if depth < _MOST_PARTS else ():
            if compiled.rule.raw == convention and compiled.before.fullmatch(following):
                # Only the first part is split again: the `nos` of `deu-nos` is not `em os`.
                return [*self.split_raw(parts[0], "", convention, depth + 1), *parts[1:]]
        return [word]

    def split_all(self, forms: list[str], convention: str) -> list[list[str]]:
        """`split_raw` for each token of a text."""
        if convention == "keep":
            return [[form] for form in forms]
        matches, following = self._matches, [*forms[1:], ""]
        return [
            self.split_raw(form, after, convention) if matches(form) else [form]
            for form, after in zip(forms, following, strict=False)
        ]

    def _expansions(self, word: str, depth: int = 0) -> Iterator[list[str]]:
        for compiled, parts in self._matches(word) if depth < _MOST_PARTS else ():
            if compiled.rule.raw != "clitics":
                yield parts
                for index, part in enumerate(parts):
                    for deeper in self._expansions(part, depth + 1):
                        yield [*parts[:index], *deeper, *parts[index + 1 :]]

    def split(self, index: int, word: str, tag: str | None) -> Replacement | None:
        """The best split of one token; its parts are untagged unless the tag is a compound."""
        tags: list[str | None] = list(_TAG_JOINT.split(tag or "")[::2])
        for parts in self._expansions(word):
            if len(tags) in (1, len(parts)):
                return Replacement(
                    index, index + 1, parts, tags if len(tags) > 1 else [None] * len(parts)
                )
        return None

    def splits(self, words: Sequence[str], tags: Sequence[str | None]) -> list[Replacement]:
        """The safe splits in a sentence: of compound tags, and of untagged words as in raw text."""
        found = []
        for index, (word, tag) in enumerate(zip(words, tags, strict=True)):
            if tag is None:
                parts = self.split_raw(word, "".join(words[index + 1 : index + 2]), "split")
                if len(parts) > 1:
                    found.append(Replacement(index, index + 1, parts, [None] * len(parts)))
            elif is_compound(tag) and (replacement := self.split(index, word, tag)):
                found.append(replacement)
        return found

    def join(
        self, words: Sequence[str], tags: Sequence[str | None], start: int, check_tags: bool = True
    ) -> Replacement | None:
        """The contraction of the words from `start` on, if a rule gives one."""
        for stop in range(min(len(words), start + _MOST_PARTS), start + 1, -1):
            candidates = self._joins(" ".join(words[start:stop]))
            if not check_tags:  # any word looks like a verb, so `em o` is `no` before it is `em-o`
                candidates = sorted(candidates, key=lambda candidate: "-" in candidate[1])
            for rule, whole in candidates:
                pieces, own = _TAG_JOINT.split(rule.tags), tags[start:stop]
                fits = not rule.tags or all(map(self._in_class, own, pieces[::2]))
                if fits or (not check_tags and "!" not in pieces):
                    return Replacement(start, stop, [whole], [compound(own, pieces[1::2])])
        return None

    def joins(self, words: Sequence[str], tags: Sequence[str | None]) -> list[Replacement]:
        """The safe joins in a sentence: where tags fit a rule that holds for raw text too."""
        found: list[Replacement] = []
        start = 0
        while start < len(words) - 1:
            joined = self.join(words, tags, start)
            if not joined or not any(c.rule.raw for c, _ in self._matches(joined.words[0])):
                start += 1
                continue
            # A second clitic joins what the first has made.
            while more := self.join(
                [*joined.words, *words[joined.stop : joined.stop + 1]],
                [*joined.tags, *tags[joined.stop : joined.stop + 1]],
                0,
            ):
                joined = Replacement(start, joined.stop + 1, more.words, more.tags)
            found.append(joined)
            start = joined.stop
        return found

    def _in_class(self, tag: str | None, name: str) -> bool:
        patterns = self.tags.get(name, name).split()
        return tag is not None and any(fnmatchcase(tag, pattern) for pattern in patterns)


def _any_of(patterns: list[re.Pattern[str]]) -> Callable[[str], object]:
    """One quick test that most words fail. A hyphen passes it, as its rules are slow."""
    texts = [each.pattern for each in patterns if ")\\-(" not in each.pattern]
    either = re.sub(r"\(\?P<\w+>", "(?:", "|".join([".*-.*", *texts]))
    if re.search(r"\\\d|\(\?P=|\(\?\(", either):  # a reference to a group would go astray
        return bool
    return re.compile(either, re.IGNORECASE).fullmatch


def is_compound(tag: str) -> bool:
    return _TAG_JOINT.search(tag) is not None


def compound(tags: Sequence[str | None], joints: Sequence[str] = ()) -> str | None:
    """The tag of a contraction whose parts have `tags`; none unless all have one."""
    if not all(tags):
        return None
    marks = [*joints, *"+" * len(tags)][: len(tags) - 1]
    pieces = (str(tag).removesuffix("|+") for tag in tags)
    return "".join(piece + mark for piece, mark in zip(pieces, [*marks, ""], strict=True))


def _fill(template: str, match: re.Match[str]) -> str:
    text, original = _VARIABLE.sub(lambda name: match[name[1]], template), match[0]
    if original.isupper() and len(original) > 1:
        return text.upper()
    return text[0].upper() + text[1:] if original[0].isupper() else text


@cache
def shipped_contractions() -> Contractions:
    path = RESOURCES / "tokenisation" / "contractions.json"
    return Contractions.from_json(json.loads(path.read_text(encoding="utf-8")))
