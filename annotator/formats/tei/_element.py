"""One `<w>`, `<pc>`, `<tok>` or `<dtok>` as text: reading it, and changing only what must."""

import re
from typing import NamedTuple
from xml.sax.saxutils import escape

from annotator.formats._format import tidy
from annotator.formats.io._xml import unescaped
from annotator.formats.layout._markup import TAG

# A column that is not an attribute: the part of speech in msd="UPosTag=NOUN|Gender=Fem".
UPOS_IN_MSD = "UPosTag"
SPELLINGS = ("nform", "norm", "reg", "fform", "form")  # the most edited first
LEMMAS = ("lemma", "lem", "hw")
FEATURES = ("feats", "msd", "morph")
_ATTRIBUTE = re.compile(r"""\s++([^\s=]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_UPOS = re.compile(r"(?i)(?:^|\|)(uPosTag=)([^|]*)")
_ASIDES = frozenset({"note", "fw", "del", "gloss", "desc", "rdg"})
_CORRECTED = re.compile(r"<(?:\w+:)?(?:reg|corr|expan)[\s>]")
UNCORRECTED = frozenset({"orig", "sic", "abbr"})


def local(name: str) -> str:
    return name.rpartition(":")[2]


def attributes_of(start_tag: str) -> dict[str, str]:
    found = _ATTRIBUTE.findall(start_tag)
    if "&" in start_tag:
        return {name: unescaped(double or single) for name, double, single in found}
    return {name: double or single for name, double, single in found}


def inner_text(content: str) -> str:
    """Without notes, deletions, and readings that the editor has corrected."""
    if "<" not in content:
        return tidy(unescaped(content))
    skipped = _ASIDES | UNCORRECTED if _CORRECTED.search(content) else _ASIDES
    pieces, done, depth = [], 0, 0
    for tag in TAG.finditer(content):
        pieces.append("" if depth else unescaped(content[done : tag.start()]))
        done = tag.end()
        if not tag[2]:
            pieces.append(tag[0][9:-3] if tag[0].startswith("<![") and not depth else "")
        elif local(tag[2]) in skipped and not tag[0].endswith("/>"):
            depth += -1 if tag[1] else 1
    pieces.append(unescaped(content[done:]))
    # A line break beside markup, as in chu<lb/>va, is the layout of the file and not a space.
    return tidy("".join(re.sub(r"^\s*\n\s*|\n\s*$", "", piece) for piece in pieces))


class Element(NamedTuple):
    name: str
    start_tag: str
    content: str
    end_tag: str
    attributes: dict[str, str]

    @classmethod
    def of(cls, text: str) -> "Element":
        start = TAG.match(text)
        assert start is not None
        end = max(text.rfind("</"), start.end())
        return cls(start[2], start[0], text[start.end() : end], text[end:], attributes_of(start[0]))

    @classmethod
    def made(cls, name: str, content: str) -> "Element":
        return cls(name, f"<{name}>", content, f"</{name}>", {})

    def text(self) -> str:
        return self.start_tag + self.content + self.end_tag

    def first_of(self, names: tuple[str, ...]) -> str | None:
        return next((name for name in names if self.attributes.get(name, "").strip()), None)

    def word(self) -> str:
        """Empty for what TEITOK marks as deleted, with the form `--`."""
        if self.attributes.keys().isdisjoint(SPELLINGS) or not (name := self.first_of(SPELLINGS)):
            return inner_text(self.content)
        form = tidy(self.attributes[name])
        return "" if form == "--" != self.content and local(self.name) == "tok" else form

    def value(self, column: str) -> str | None:
        value = self.attributes.get("msd" if column == UPOS_IN_MSD else column, "")
        if column == UPOS_IN_MSD:
            value = upos[2] if (upos := _UPOS.search(value)) else ""
        elif column == "msd":
            value = _UPOS.sub("", value).removeprefix("|")
        elif column == "ana" and len(value.split()) == 1:
            value = value.removeprefix("#")
        return None if value == "_" else tidy(value) or None

    def with_value(self, column: str, value: str | None) -> "Element":
        if self.value(column) == value:
            return self
        upos = _UPOS.search(self.attributes.get("msd", ""))
        if column == UPOS_IN_MSD or (column == "msd" and upos):
            tag, rest = (value, self.value("msd")) if column != "msd" else (upos and upos[2], value)
            parts = (tag and (upos[1] if upos else f"{UPOS_IN_MSD}=") + tag, rest)
            return self.with_attribute("msd", "|".join(filter(None, parts)) or None)
        if column == "ana" and value and self.attributes.get("ana", "#").startswith("#"):
            value = value if " " in value else f"#{value}"
        return self.with_attribute(column, value)

    def with_attribute(self, name: str, value: str | None) -> "Element":
        tag = self.start_tag
        old = next((found for found in _ATTRIBUTE.finditer(tag) if found[1] == name), None)
        quote = old[0][-1] if old else '"'
        text = escape(value or "", {quote: "&quot;" if quote == '"' else "&apos;"})
        if old and value is None:
            tag = tag[: old.start()] + tag[old.end() :]
        elif old:
            tag = tag[: old.start(old.lastindex or 0)] + text + tag[old.end() - 1 :]
        elif value is not None:
            end = len(tag[:-1].removesuffix("/").rstrip())
            tag = f'{tag[:end]} {name}="{text}"{tag[end:]}'
        return self._replace(start_tag=tag, attributes=attributes_of(tag))

    def with_word(self, word: str) -> "Element":
        """A transcription that has markup or an edited spelling is left as it is."""
        if self.word() == word:
            return self
        name = self.first_of(SPELLINGS)
        if name in ("fform", "form") and self.content.strip():
            name = "nform"
        if name or "<" in self.content or not self.end_tag:
            return self.with_attribute(name or self.edited_spelling(), word)
        before, _, after = self.content.partition(self.content.strip() or "\0")
        return self._replace(content=before + escape(word) + after)

    def edited_spelling(self) -> str:
        return {"tok": "nform", "dtok": "form"}.get(local(self.name), "norm")

    def without(self, names: tuple[str, ...]) -> "Element":
        element = self
        for name in self.attributes.keys() & set(names):
            element = element.with_attribute(name, None)
        return element
