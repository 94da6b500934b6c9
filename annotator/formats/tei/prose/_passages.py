"""The running text of a TEI file, a block at a time, with the place of each character in it.

A block ends a sentence, unless the file has `<s>`. `l`, `lb`, `pb` and `cb` are a space, but with
`break="no"` the word goes on. A `choice` gives both spellings, and an `app` its `lem` or else its
first reading. `gap` and `foreign` give tokens that are not text. `note`, `fw` and `del` give none.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from annotator._i18n import translatable
from annotator.formats._format import tidy
from annotator.formats.io._remarks import Lines, Remarks
from annotator.formats.io._xml import unescaped
from annotator.formats.layout._markup import TAG
from annotator.formats.tei._content import GAP_WORD, local

MARKUP = re.compile(rf"{TAG.pattern}|<\?.*?\?>|<!DOCTYPE(?:[^\[>]|\[.*?\])*>", re.DOTALL)
_LETTER = "\ue000"  # to the tokeniser, for what belongs to a word whatever it is


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


_BLOCKS = _names(
    "TEI text front body back div div1 div2 div3 div4 div5 div6 div7 p ab head u s lg sp speaker "
    "stage list item label table row cell opener closer salute signed dateline byline postscript "
    "trailer argument epigraph titlePart docAuthor docImprint docEdition castItem figure zone"
)
LINES = _names("l line addrLine")  # they end a word, and a sentence may run on
_BREAKS = _names("lb pb cb gb milestone space caesura")
_NOT_TEXT = _names(
    "teiHeader header facsimile standOff spanGrp figDesc desc certainty index metamark note"
)
_ASIDES = _names("fw del")  # the reader of words remarks on notes itself
EDITED = ("reg", "corr", "expan", "ex", "lem")  # the readings of a choice, the most edited first
_REFERENCE = re.compile(r"(&[^;\s]+;)")
_NO_BREAK = re.compile(r"""\sbreak\s*=\s*["']no["']""")
_LIKE_A_CONJUNCTION = re.compile(r"\s*(?:e|ou)\b")  # fal-ou, and not pré- ou pós-guerra
_UNREAD = translatable(
    "Glyphs that are given no letters, such as {example}, are kept for export but are missing from "
    "their words ({count} in all)."
)
_LEFT_OUT = translatable(
    "Running heads and deleted text, such as “{example}”, are kept for export but give no "
    "tokens ({count} in all)."
)


class Piece(NamedTuple):
    """Some of a passage, and the part of the file that it stands for."""

    start: int
    stop: int
    kind: str  # "text" has the same characters in both; any other is taken whole
    foreign: bool
    reading: tuple[int, int] | None = None  # of a choice: the content that is read


@dataclass
class Passage:
    """`is_sentence` if the file has it in an `<s>`."""

    is_sentence: bool = False
    texts: list[str] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    offsets: list[int] = field(default_factory=lambda: [0])

    def add(self, text: str, piece: Piece) -> None:
        if text:
            self.texts.append(text)
            self.pieces.append(piece)
            self.offsets.append(self.offsets[-1] + len(text))

    def trim(self) -> None:
        """Take away the white space at its end."""
        while self.texts and self.texts[-1][-1].isspace():
            self.offsets.pop()
            self.add(self.texts.pop().rstrip(), self.pieces.pop())

    def piece_at(self, offset: int) -> Piece:
        return self.pieces[bisect_right(self.offsets, offset) - 1]

    def span(self, start: int, stop: int) -> tuple[int, int]:
        """Where these characters are in the file."""
        first, last = (bisect_right(self.offsets, at) - 1 for at in (start, stop - 1))
        one, other = self.pieces[first], self.pieces[last]
        return (
            one.start + start - self.offsets[first] if one.kind == "text" else one.start,
            other.start + stop - self.offsets[last] if other.kind == "text" else other.stop,
        )


def end_of(text: str, start: re.Match[str]) -> tuple[int, int]:
    """Where an element's end tag begins and ends."""
    depth = 0
    for tag in MARKUP.finditer(text, start.start()):
        if tag[2] == start[2]:
            depth += 0 if tag[0].endswith("/>") else -1 if tag[1] else 1
            if not depth:
                return tag.span() if tag[1] else (tag.end(), tag.end())
    return len(text), len(text)


def _reading(text: str, start: int, stop: int) -> tuple[int, int] | None:
    """The content of the edited side of a choice, or else of its first."""
    sides: dict[str, tuple[int, int]] = {}
    while tag := MARKUP.search(text, start, stop):
        close, start = end_of(text, tag) if tag[2] else (0, tag.end())
        if tag[2]:
            sides.setdefault(local(tag[2]), (tag.end(), close))
    return next((sides[name] for name in EDITED if name in sides), next(iter(sides.values()), None))


class Walk:
    """One pass over a part of the file."""

    def __init__(
        self, text: str, remarks: Remarks, foreign: bool = False, lines: Lines | None = None
    ) -> None:
        self._text, self._remarks, self._lines = text, remarks, lines or Lines(text)
        self._open = {"s": 0, "foreign": int(foreign), "abbr": 0}
        self._passage, self._runs_on, self._skips_space = Passage(), False, False

    def passages(self, at: int, stop: int) -> Iterator[Passage]:
        while tag := MARKUP.search(self._text, at, stop):
            self._add_text(at, tag.start())
            name, empty = local(tag[2] or ""), tag[0].endswith("/>")
            if name in self._open and not empty:
                self._open[name] += -1 if tag[1] else 1
            if name in _BLOCKS and (name == "s" or not self._open["s"]):
                yield self._passage
                self._passage, at = Passage(self._open["s"] > 0), tag.end()
            else:
                at = self._take(tag, name)
        self._add_text(at, stop)
        yield self._passage

    def _add(
        self, text: str, start: int, stop: int, kind: str, reading: tuple[int, int] | None = None
    ) -> None:
        self._passage.add(text, Piece(start, stop, kind, self._open["foreign"] > 0, reading))
        if text:
            self._runs_on = self._skips_space = False

    def _add_text(self, start: int, stop: int) -> None:
        for index, part in enumerate(_REFERENCE.split(self._text[start:stop])):
            start += len(part)
            source = part.lstrip() if self._runs_on or self._skips_space else part
            text = unescaped(source) if index % 2 else source
            if self._open["abbr"]:
                text = text.replace(".", _LETTER)
            self._add(text, start - len(source), start, "reference" if index % 2 else "text")

    def _take(self, tag: re.Match[str], name: str) -> int:
        """Returns where to go on."""
        start, stop = tag.span()
        if tag[0].startswith("<![CDATA["):
            self._add(tag[0][9:-3], start, stop, "cdata")
        elif name in _BREAKS and _NO_BREAK.search(tag[0]):
            self._run_on(start, stop)
        elif name in _BREAKS or name in LINES or name in _BLOCKS:
            if not self._runs_on:
                self._passage.trim()
                self._add("\n" if name in _BREAKS else " ", start, stop, "break")
                self._skips_space = True
        elif not tag[1] and name:
            return self._take_element(tag, name)
        return stop

    def _run_on(self, start: int, stop: int) -> None:
        """The word goes on after a break. The tokeniser judges whether a hyphen is its own."""
        self._passage.trim()
        texts = self._passage.texts
        if texts and texts[-1][-1] in "-\u2010¬=":
            is_ending = _LIKE_A_CONJUNCTION.match(self._text, stop)
            texts[-1] = texts[-1][:-1] + ("\u00ad" if is_ending else "-")
            self._add("\n", start, stop, "break")
        self._runs_on = True

    def _take_element(self, tag: re.Match[str], name: str) -> int:
        text, start = self._text, tag.start()
        if name not in {"choice", "app", "gap", "am", "g", "pc", *_NOT_TEXT, *_ASIDES}:
            return tag.end()
        close, stop = end_of(text, tag)
        content = tidy(unescaped(MARKUP.sub("", text[tag.end() : close])))
        if name == "g" and not content:
            self._remarks.add(_UNREAD, self._lines.at(start), tag[0])
        if name in _ASIDES and content:
            self._remarks.add(_LEFT_OUT, self._lines.at(start), content)
        elif name == "gap":
            self._add(GAP_WORD, start, stop, name)
        elif name in ("am", "g"):
            self._add(content if name == "g" and content else _LETTER, start, stop, name)
        elif name == "pc" and "weak" not in tag[0]:
            self._add(content, start, stop, name)
        elif name in ("choice", "app") and (reading := _reading(text, tag.end(), close)):
            inner = Walk(text, self._remarks, lines=self._lines).passages(*reading)
            read = " ".join("".join(each.texts) for each in inner).strip()
            self._add(read or _LETTER * bool(content), start, stop, "choice", reading)
        return stop
