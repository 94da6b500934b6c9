"""Reading one line of the rule language, and quoting text so that it reads back as it is.

rule      = pattern condition* "->" tag
pattern   = choice | choice? "/" choice | "@class"
choice    = item | "{" item+ "}"
condition = "not"? ("before" | "after") pattern+ ("within" number ("until" pattern)?)?
          | "not"? ("first" | "last" | "capitalised") | "except" pattern | "and"
"""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from annotator._errors import InputError
from annotator._i18n import tr
from annotator.corpus._model import word_key
from annotator.corpus._tagset import Tagset
from annotator.rules._patterns import (
    Choice,
    Condition,
    Exclusion,
    Neighbours,
    Pattern,
    Property,
    Rule,
    wildcard,
)

_PROPERTIES = ("first", "last", "capitalised")
KEYWORDS = ("before", "after", "within", "until", "except", "not", "and", *_PROPERTIES)
EXAMPLE = "a/D-F before @finite -> CL"

_BARE = r'(?:(?!->)[^\s{}/"→])+'
LEXEME = re.compile(
    rf'(?P<comment>#.*)|(?P<arrow>->|→)|(?P<quoted>"(?:[^"]|"")*+")|(?P<mark>[{{}}/"])'
    rf"|(?P<bare>{_BARE})"
)
LONGEST_REACH = 999


def quote(text: str) -> str:
    """A word or a tag, written so that a rule takes it literally."""
    plain = re.fullmatch(_BARE, text) and text[0] not in "#@" and "*" not in text
    return text if plain and text not in KEYWORDS else '"' + text.replace('"', '""') + '"'


class _Lexeme(NamedTuple):
    kind: str  # arrow, quoted, bare, keyword, end, or the mark itself
    text: str
    start: int
    stop: int

    @property
    def value(self) -> str:
        return self.text[1:-1].replace('""', '"') if self.kind == "quoted" else self.text


def _lexemes(line: str) -> list[_Lexeme]:
    found = []
    for match in LEXEME.finditer(line):
        kind, text = str(match.lastgroup), match.group()
        if kind != "comment":
            kind = text if kind == "mark" else "keyword" if text in KEYWORDS else kind
            found.append(_Lexeme(kind, text, *match.span()))
    return [*found, _Lexeme("end", "", len(line) + 1, len(line) + 1)]


class LineParser:
    """Parses one line. `warnings` collects what is legal but is probably a slip."""

    def __init__(self, line: str, number: int, tagset: Tagset | None, source: str) -> None:
        self._line, self._number, self._tagset, self._source = line, number, tagset, source
        self._lexemes = _lexemes(line)
        self._position = 0
        self.warnings: list[str] = []

    def rule(self) -> Rule | None:
        """The line's rule, or `None` if it is blank or only a comment."""
        kinds = {lexeme.kind for lexeme in self._lexemes}
        if kinds == {"end"}:
            return None
        if '"' in kinds:
            raise self._error(
                tr("A quotation mark is never closed."),
                tr('Close it. The quotation mark itself is written """".'),
            )
        if "arrow" not in kinds:
            raise self._error(
                tr("The rule gives no tag."),
                tr("End it with -> and a tag, as in: {example}", example=EXAMPLE),
            )
        target = self._pattern()
        conditions = []
        while not self._take("arrow"):
            if not self._take("keyword", "and"):
                conditions.append(self._condition())
        tag = self._new_tag()
        text = self._line[self._lexemes[0].start : self._lexemes[-2].stop]
        return Rule(text, self._number, target, tuple(conditions), tag)

    @property
    def _next(self) -> _Lexeme:
        return self._lexemes[self._position]

    def _take(self, kind: str, text: str | None = None) -> _Lexeme | None:
        lexeme = self._next
        if lexeme.kind != kind or text not in (None, lexeme.text):
            return None
        self._position += 1
        return lexeme

    def _touching(self) -> bool:
        return self._next.start == self._lexemes[self._position - 1].stop

    def _error(self, cause: str, remedy: str = "") -> InputError:
        return InputError(self._source, self._number, cause, remedy)

    def _expected(self, what: str, remedy: str = "") -> InputError:
        if self._next.kind == "end":
            return self._error(tr("Expected {what}, but the line ends.", what=what), remedy)
        cause = tr("Expected {what}, but found '{text}'.", what=what, text=self._next.text)
        return self._error(cause, remedy)

    def _new_tag(self) -> str:
        tag = self._take("bare") or self._take("quoted")
        if tag is None:
            raise self._expected(tr("the new tag"))
        is_pattern = tag.kind == "bare" and ("*" in tag.text or tag.text.startswith("@"))
        if is_pattern or tag.value.split() != [tag.value]:
            raise self._error(
                tr("'{text}' is not one tag.", text=tag.value),
                tr("Spell the new tag out, without wildcards, classes or spaces."),
            )
        if self._next.kind != "end":
            raise self._expected(
                tr("nothing after the new tag"), tr("Conditions go before the arrow.")
            )
        self._check_tag(tag.value)
        return tag.value

    def _condition(self) -> Condition:
        if self._take("keyword", "except"):
            return Exclusion(self._pattern())
        negated = self._take("keyword", "not") is not None
        for name in _PROPERTIES:
            if self._take("keyword", name):
                return Property(name, negated)
        side = self._take("keyword", "before") or self._take("keyword", "after")
        if side is None:
            raise self._expected(
                tr("a condition"),
                tr(
                    "Conditions start with before, after, first, last, capitalised or except. "
                    "Alternatives go in braces: {example}.",
                    example="{me te lhe}",
                ),
            )
        run = [self._pattern()]
        while self._next.kind in ("bare", "quoted", "{", "/"):
            run.append(self._pattern())
        reach, barrier = 1, None
        if self._take("keyword", "within"):
            reach = self._reach()
            if self._take("keyword", "until"):
                barrier = self._pattern()
        elif self._next.text == "until":
            raise self._error(
                tr("'until' needs a distance before it."),
                tr("For example: {example}", example="after mais within 8 until @punctuation"),
            )
        if side.text == "before":
            return Neighbours(1, tuple(run), reach, barrier, negated)
        return Neighbours(-1, tuple(reversed(run)), reach, barrier, negated)

    def _reach(self) -> int:
        text = self._next.text
        if not re.fullmatch(r"[1-9][0-9]{0,2}", text):
            raise self._expected(tr("a distance from 1 to {most}", most=LONGEST_REACH))
        self._position += 1
        return int(text)

    def _pattern(self) -> Pattern:
        if self._take("/"):
            return Pattern(None, self._tags_after_slash())
        items = self._items(tr("a word, a /tag or an @class"))
        classes = [item for item in items if self._is_class(item)]
        has_tag = self._next.kind == "/" and self._touching()
        if classes and (has_tag or len(classes) < len(items)):
            raise self._error(
                tr("The class {name} stands among words.", name=classes[0].text),
                tr("Put tags and classes after the slash, or quote the word."),
            )
        if classes:
            return Pattern(None, self._tag_choice(items))
        if has_tag:
            self._take("/")
            return Pattern(self._word_choice(items), self._tags_after_slash())
        for item in items:
            if item.kind == "bare" and item.text.isupper() and self._could_be_tag(item.text):
                self.warnings.append(
                    tr("{text} is read as a word. For the tag, write /{text}.", text=item.text)
                )
        return Pattern(self._word_choice(items), None)

    def _tags_after_slash(self) -> Choice | None:
        if not self._touching():
            raise self._error(
                tr("A slash has no tag right after it."),
                tr('Write word/TAG without spaces. The slash itself is written "/".'),
            )
        return self._tag_choice(self._items(tr("a tag")))

    def _items(self, what: str) -> list[_Lexeme]:
        braced = self._take("{") is not None
        items = []
        while item := self._take("bare") or self._take("quoted"):
            items.append(item)
            if not braced:
                break
        if not items:
            raise self._expected(what, tr("A keyword or a sign meant as a word goes in quotes."))
        if braced and not self._take("}"):
            raise self._expected(tr("a closing brace"))
        return items

    @staticmethod
    def _is_class(item: _Lexeme) -> bool:
        return item.kind == "bare" and item.text.startswith("@") and len(item.text) > 1

    @staticmethod
    def _is_wild(item: _Lexeme) -> bool:
        return item.kind == "bare" and "*" in item.text

    def _word_choice(self, items: list[_Lexeme]) -> Choice | None:
        if any(item.text == "*" for item in items):
            return None
        return Choice(
            (word_key(item.value) for item in items if not self._is_wild(item)),
            [wildcard(word_key(item.text)) for item in items if self._is_wild(item)],
        )

    def _tag_choice(self, items: list[_Lexeme]) -> Choice | None:
        if any(item.text == "*" for item in items):
            return None
        literals, tests = [], []
        for item in items:
            if self._is_class(item):
                tests.append(self._class_test(item.text[1:]))
            elif self._is_wild(item):
                tests.append(wildcard(item.text))
            else:
                self._check_tag(item.value)
                literals.append(item.value)
        return Choice(literals, tests)

    def _class_test(self, name: str) -> Callable[[str], bool]:
        if self._tagset is not None and name in self._tagset.classes:
            return partial(self._tagset.in_class, class_name=name)
        names = ", ".join(f"@{each}" for each in self._tagset.classes) if self._tagset else ""
        raise self._error(
            tr("The tagset has no class @{name}.", name=name),
            tr("Its classes: {names}.", names=names)
            if names
            else tr("It has no classes: name the tags, as in /VB*."),
        )

    def _could_be_tag(self, text: str) -> bool:
        tagset = self._tagset
        if tagset is None:
            return False
        if "*" in text:
            return any(map(wildcard(text), tagset.tags))
        return text in tagset or any(tagset.basic(tag) == text for tag in tagset.tags)

    def _check_tag(self, tag: str) -> None:
        if self._tagset is not None and self._tagset.tags and not self._could_be_tag(tag):
            self.warnings.append(tr("The tagset has no tag {tag}.", tag=tag))
