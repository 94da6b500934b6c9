"""The pattern for one token, which search, rules and checks share.

    pattern = "!"? (choice | choice? "/" choice)
    choice  = item | "{" item+ "}"
    item    = name ("|" name)*
    name    = "@class" | text, in which * and ? are wildcards unless they are quoted

Most signs are also words or parts of tags. `PatternParser` tells which is meant as a rule does,
and a query overrides the few methods in which it differs. docs/rules.md lists the common cases.
Beyond those, a rule takes a word with `=` literally, and reads `?` in a tag as a sign only if the
tagset lacks that tag and has one that fits. A query takes `@name` or `{a}` for a word if the text
has it, and `"a"*` for one pattern. A lone `?`, `!` or `|` is that word everywhere.
"""

import fnmatch
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.corpus._model import word_key
from annotator.corpus._tagset import Tagset
from annotator.corpus._values import as_known

QUOTED = r'"(?:[^"]|"")*+"'
ALL_SIGNS = "*?|"

_SYMBOL = re.compile(rf"{QUOTED}|.")
_ITEM = rf'(?:{QUOTED}|[^\s{{}}/"])++'
BRACED = re.compile(rf"\{{{_ITEM}(?:\s+{_ITEM})*\}}")
_REMEMBERED_TEXTS = 4096


class Tokens(NamedTuple):
    """A sentence as patterns see it; `keys` are its words under `word_key`."""

    words: Sequence[str]
    keys: Sequence[str]
    tags: Sequence[str | None]

    @classmethod
    def of(cls, words: Sequence[str], tags: Sequence[str | None]) -> "Tokens":
        return cls(words, [word_key(word) for word in words], tags)


class ValueSet:
    """A set of words or of tags: some spelt out, the others fitting one of `fnmatch`'s `globs`."""

    def __init__(self, literals: Iterable[str], globs: Sequence[str]) -> None:
        self.literals = frozenset(literals)
        self.is_finite = not globs
        self.fits_a_glob = re.compile("|".join(map(fnmatch.translate, globs)) or "(?!)").match
        self._remembered = lru_cache(_REMEMBERED_TEXTS)(self.fits_a_glob)

    def __contains__(self, text: str | None) -> bool:
        if text in self.literals:
            return True
        return not self.is_finite and text is not None and self._remembered(text) is not None

    def has_any(self, texts: Collection[str]) -> bool:
        spelt_out = any(text in texts for text in self.literals)
        return spelt_out or (not self.is_finite and any(map(self.fits_a_glob, texts)))


class Pattern(NamedTuple):
    """One token, by its word and its tag; `None` accepts any, and no tag too."""

    words: ValueSet | None
    tags: ValueSet | None
    negated: bool = False

    def matches(self, tokens: Tokens, index: int) -> bool:
        return self.negated != (
            (self.words is None or tokens.keys[index] in self.words)
            and (self.tags is None or tokens.tags[index] in self.tags)
        )


class Name(NamedTuple):
    """One alternative as it is written, and the signs that are not literal in it."""

    text: str
    signs: str


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def unquoted(text: str) -> str:
    return re.sub(QUOTED, lambda found: found[0][1:-1].replace('""', '"'), text)


def split(text: str, signs: str) -> list[str]:
    """At each of those signs that is not in quotes, which stays between the parts."""
    parts = [""]
    for symbol in _SYMBOL.findall(text):
        if len(symbol) == 1 and symbol in signs:
            parts += [symbol, ""]
        else:
            parts[-1] += symbol
    return parts


def names_in(item: str, signs: str) -> list[Name]:
    return [Name(text, signs) for text in split(item, "|" if "|" in signs else "")[::2]]


def value_set(
    names: Iterable[Name], spelt: Callable[[str], str] = str, globs: Iterable[str] = ()
) -> ValueSet:
    literals, globs = [], list(globs)
    for text, signs in names:
        parts = split(text, signs)
        parts[::2] = [spelt(unquoted(part)) for part in parts[::2]]
        if len(parts) == 1:
            literals += parts
        else:
            parts[::2] = [re.sub(r"[*?\[]", r"[\g<0>]", part) for part in parts[::2]]
            globs.append("".join(parts))
    return ValueSet(literals, globs)


class PatternParser:
    """`warnings` collects what is legal but is probably a slip."""

    def __init__(self, tagset: Tagset | None) -> None:
        self._tagset = tagset or Tagset("")
        self.warnings: list[str] = []

    def pattern(self, text: str) -> Pattern:
        return self._pattern_of(*self._read(text))

    def _read(self, text: str) -> tuple[list[Name], list[Name], bool]:
        """Its words, its tags, and whether it is negated."""
        negated = self._is_negated(text)
        *word_parts, last = split(text[negated:], "/")
        word, tag = ("".join(word_parts[:-1]), last) if word_parts else (last, None)
        words = self._names(word, is_tag=False) if word else []
        tags = [] if tag is None else self._names(tag, is_tag=True)
        if not all(name.text for name in words + tags):
            raise self._error(
                tr("In {term}, a word or tag is missing after / or beside |.", term=text)
            )
        if classes := [name for name in words if self._is_class(name.text, is_tag=False)]:
            if tags or len(classes) < len(words):
                raise self._error(
                    tr("The class {name} stands among words.", name=classes[0].text),
                    tr("Put tags and classes after the slash, or quote the word."),
                )
            words, tags = [], classes
        for name in () if tags else words:
            if name.text.isupper() and '"' not in name.text and self._could_be_tag(name):
                self.warnings.append(
                    tr("{text} is read as a word. For the tag, write /{text}.", text=name.text)
                )
        return words, tags, negated

    def _pattern_of(self, words: list[Name], tags: list[Name], negated: bool) -> Pattern:
        return Pattern(
            None if self._means_any(words, is_tag=False) else value_set(words, self._word_key),
            None if self._means_any(tags, is_tag=True) else self._tag_choice(tags),
            negated,
        )

    def _word_key(self, word: str) -> str:
        return word_key(word)

    def _names(self, choice: str, *, is_tag: bool) -> list[Name]:
        items = re.findall(_ITEM, choice) if BRACED.fullmatch(choice) else [choice]
        signs = self._signs_in_tag if is_tag else self._signs_in_word
        return [name for item in items for name in names_in(item, signs(item))]

    def _signs_in_word(self, item: str) -> str:
        """Marks such as `?!` and `:|` are words, and so is an address such as `a.br?p=1`."""
        parts = split(item, "|")
        is_pattern = all(parts) and "=" not in item and re.search(r'[^\W_]|"', item)
        return ALL_SIGNS if is_pattern else "*"

    def _signs_in_tag(self, item: str) -> str:
        """As few as will name tags that exist, so that `NOUN|Number=Sing` stays one tag."""

        def exists(name: Name) -> bool:
            is_class = self._is_class(name.text, is_tag=True)
            return bool(name.text.strip("*?")) and (is_class or self._could_be_tag(name))

        if len(split(item, "?|")) == 1:
            return "*"
        if '"' in item or self._is_class(item, is_tag=True):
            return ALL_SIGNS
        tried = ("*", "*?") if "=" in item else ("*", "*?", ALL_SIGNS)
        return next((signs for signs in tried if all(map(exists, names_in(item, signs)))), "*")

    def _is_negated(self, text: str) -> bool:
        """`!/.` is an exclamation mark with its tag."""
        return re.match(r'!(?:[{"]|[*?@-]*[^\W_])', text) is not None

    def _is_class(self, text: str, *, is_tag: bool) -> bool:
        return text.startswith("@") and len(text) > 1

    def _means_any(self, names: list[Name], *, is_tag: bool) -> bool:
        return not names or any(name.text == "*" for name in names)

    def _error(self, cause: str, remedy: str = "") -> AnnotatorError:
        return AnnotatorError(f"{cause} {remedy}".rstrip())

    def _tag_choice(self, names: list[Name]) -> ValueSet:
        classes = [name for name in names if self._is_class(name.text, is_tag=True)]
        globs = [glob for name in classes for glob in self._globs_of_class(name.text[1:])]
        choice = value_set(map(self._as_known, set(names).difference(classes)), globs=globs)
        for tag in sorted(choice.literals):
            self._check_tag(tag)
        return choice

    def _as_known(self, name: Name) -> Name:
        """Features may be typed in any order."""
        if "=" not in name.text or len(split(name.text, name.signs)) > 1:
            return name
        return Name(quoted(as_known(unquoted(name.text), self._known_tags())), "")

    def _known_tags(self) -> Collection[str]:
        return self._tagset.tags

    def _globs_of_class(self, name: str) -> list[str]:
        if name in self._tagset.classes:
            return self._tagset.classes[name]
        names = ", ".join(f"@{each}" for each in self._tagset.classes)
        raise self._error(
            tr("The tagset has no class @{name}.", name=name),
            tr("Its classes: {names}.", names=names)
            if names
            else tr(
                "It has no classes: name values of the layer that the rules are for, as in /VB*."
            ),
        )

    def _could_be_tag(self, name: Name) -> bool:
        tags, choice = self._tagset.tags, value_set([name])
        return choice.has_any(tags) or choice.has_any(set(map(self._tagset.basic, tags)))

    def _check_tag(self, tag: str) -> None:
        tags = self._tagset.tags
        if "=" in tag and all(feature in tags for feature in tag.split("|")):
            return  # the tagset of features lists them one by one
        if tags and not self._could_be_tag(Name(quoted(tag), "")):
            self.warnings.append(tr("The tagset has no tag {tag}.", tag=tag))
