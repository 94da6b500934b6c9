"""The prose of a Word (`.docx`) or OpenDocument (`.odt`) text, which is then read as plain text."""

import io
import re
from collections.abc import Callable, Iterator

from lxml import etree

from annotator._i18n import number, tr, translatable
from annotator.corpus._model import Sentence
from annotator.formats._format import Kept
from annotator.formats._options import ReadOptions
from annotator.formats.io import _limits
from annotator.formats.io._package import Package
from annotator.formats.io._remarks import Remarks
from annotator.formats.io._source import Source
from annotator.formats.text._format import Prose, read_prose

Element = etree._Element
_SAMPLE_CHARACTERS = 130_000
_TAGGED_WORD = re.compile(r".+[/_](?:[A-Z][A-Z0-9$+!|-]*|[a-z][a-z-]{0,9}|[^\w\s]+)")
_WORD_PARTS = re.compile(r"word/(document|footnotes|endnotes|header|footer|comments)\d*\.xml")
# Deleted and moved text, formatting, and the second copy of each text box.
_WORD_SKIPPED = frozenset({"del", "moveFrom", "pPr", "rPr", "Fallback", "rt"})
_WORD_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_OPEN_SKIPPED = frozenset({"tracked-changes", "note-citation", "binary-data"})
_SPACES = re.compile(r"[ \t\r\n]+")
_OPEN_SIGNS = {"s": " ", "tab": "\t", "line-break": "\n"}


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def _left_out(text: str, remarks: Remarks) -> None:
    if text.strip():
        remarks.add(
            translatable(
                "Headers, footers, comments and hidden text, such as “{example}”, were left out "
                "({count} in all)."
            ),
            None,
            text,
        )


def _word_paragraphs(package: Package, remarks: Remarks) -> list[str]:
    def walk(element: Element, own: list[str], found: list[list[str]]) -> None:
        for child in element:
            name = _name(child)
            if name == "p":  # one in a text box comes after the paragraph that holds the box
                found.append([])
                walk(child, found[-1], found)
            elif name == "t" or name in _WORD_SIGNS:
                own.append(_WORD_SIGNS.get(name) or child.text or "")
            elif name == "r" and _is_hidden(child):
                _left_out("".join(map(str, child.itertext())), remarks)
            elif name not in _WORD_SKIPPED:
                walk(child, own, found)

    parts = sorted((m[1], m[0]) for name in package.names if (m := _WORD_PARTS.fullmatch(name)))
    paragraphs: list[list[str]] = []
    for kind, name in parts:  # the document sorts before its notes
        if kind in ("document", "endnotes", "footnotes"):
            walk(package.xml(name), [], paragraphs)
        else:
            _left_out("".join(map(str, package.xml(name).itertext())), remarks)
    return ["".join(pieces) for pieces in paragraphs]


def _is_hidden(run: Element) -> bool:
    vanish = run.find("{*}rPr/{*}vanish")
    return vanish is not None and {"0", "false", "off"}.isdisjoint(vanish.attrib.values())


def _open_paragraphs(package: Package, remarks: Remarks) -> list[str]:
    paragraphs: list[list[str]] = []
    notes: list[list[str]] = []

    def walk(element: Element, own: list[str], found: list[list[str]]) -> None:
        own.append(_SPACES.sub(" ", element.text or ""))
        for child in element:
            name = _name(child)
            if name in ("p", "h"):
                found.append([])
                walk(child, found[-1], found)
            elif name in _OPEN_SIGNS:
                own.append(_OPEN_SIGNS[name])
            elif name == "annotation":
                _left_out(
                    " ".join(str(text) for p in child.iter("{*}p") for text in p.itertext()),
                    remarks,
                )
            elif name == "note":
                walk(child, [], notes)
            elif name and name not in _OPEN_SKIPPED:
                walk(child, [] if name == "frame" else own, found)
            own.append(_SPACES.sub(" ", child.tail or ""))

    for body in package.xml("content.xml").iterfind("{*}body"):
        walk(body, [], paragraphs)
    if "styles.xml" in package.names:
        for margin in package.xml("styles.xml").iter("{*}header", "{*}footer"):
            _left_out("".join(map(str, margin.itertext())), remarks)
    return ["".join(pieces) for pieces in paragraphs + notes]


class Office(Prose):
    extensions = ()
    writable = False

    def __init__(
        self, name: str, title: str, paragraphs: Callable[[Package, Remarks], list[str]]
    ) -> None:
        self.name, self.title, self.packages, self._paragraphs = name, title, (name,), paragraphs

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        package, remarks = source.package, source.remarks
        if package is None or package.kind != self.name:
            cause = tr("This is not a .{extension} document.", extension=self.name)
            raise source.error(
                None, cause, tr("Check that this is a corpus, and that the right format is chosen.")
            )
        paragraphs = list(filter(str.strip, self._paragraphs(package, remarks)))
        if max(map(len, paragraphs), default=0) > _limits.LINE_CHARACTERS:
            limit = number(_limits.LINE_CHARACTERS)
            cause = tr("The line is longer than {limit} characters.", limit=limit)
            raise source.error(None, cause, tr("Break it into shorter lines."))
        text = "\n\n".join(paragraphs) + "\n"
        if not options.format and _is_annotated(paragraphs[:500]):
            raise source.error(
                None,
                tr("This document holds tagged words or a table of words, and not prose."),
                tr(
                    "Save it as plain text (a table as CSV) and import that, or choose the format "
                    "{name} to read it as prose.",
                    name=self.name,
                ),
            )
        lines = io.StringIO(text, newline="\n")
        return read_prose(lines, text[:_SAMPLE_CHARACTERS], options, kept, source)


def _is_annotated(paragraphs: list[str]) -> bool:
    words = " ".join(paragraphs).split()
    if sum(_TAGGED_WORD.fullmatch(word[-60:]) is not None for word in words) * 2 > len(words) > 2:
        return True
    # Cells or tabbed lines of one word each, many of which recur, are words beside their tags.
    cells = [cell for paragraph in paragraphs for cell in paragraph.split("\t")]
    return len(words) < 1.2 * len(cells) and len(set(words)) < 0.75 * len(words)


DOCX = Office("docx", translatable("Word document"), _word_paragraphs)
ODT = Office("odt", translatable("OpenDocument text"), _open_paragraphs)
