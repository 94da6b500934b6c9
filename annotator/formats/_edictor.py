"""e-Dictor XML (Paixão de Sousa, Kepler and Faria), the edition format of the Tycho Brahe corpus.

The spelling of the highest edition level is what gets tagged. A `<w>` that an edition divides is
several tokens; those after the first are `_CONTINUED` in the layout.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import zip_longest
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator.corpus._model import Sentence
from annotator.formats._format import Details, Export, Kept, note, tidy
from annotator.formats._losses import Losses
from annotator.formats._options import ReadOptions
from annotator.formats.io._source import Source
from annotator.formats.io._xml import checked_text, legal, parser, unescaped
from annotator.formats.layout._layout import END, GAP, OPEN, TOKEN, USUAL, Item, Layout, group
from annotator.formats.layout._markup import OUTSIDE_WORDS, TAG, MarkupFormat, follow, transition

_CONTINUED = "+"
_FURNITURE = re.compile(r"""<(?:bk|head|comment)[\s>]|<sce\b[^>]*\bt=["'](?:header|footer)""")
_LEVELS = {level: rank for rank, level in enumerate("jun seg gra exp cor pun crx mod".split(), 1)}  # noqa: SIM905
# Nearly every word is like this, and is read without building its tree.
_SIMPLE_WORD = re.compile(
    r'<w(?: \w++="[^"<]*+")*+>\s*+<o>([^<]*+)</o>\s*+((?:<e t="\w*+">[^<]*+</e>\s*+)*+)'
    r'(?:<m v="([^"<]*+)" ?/>\s*+)?</w>'
)
_NEXT_WORD = re.compile(rf"\s*+({_SIMPLE_WORD.pattern})")
_SIMPLE_EDITION = re.compile(r'<e t="(\w*)">([^<]*)')
_OTHER_TAGGING = re.compile(r"<w\s[^<>]*\b(?:u?pos|xpos|tag|lemma|msd|ana)\s*=", re.IGNORECASE)
Element = etree._Element
TaggedWord = tuple[str, str | None]
Pairs = list[tuple[str, str]]


def _element(text: str) -> Element:
    # Recovering only forgives a namespace prefix that is declared outside the fragment.
    return etree.fromstring(text.encode("utf-8"), parser(recover=True))


def _spelling(element: Element | None) -> str:
    """Its own text: what is nested in it, such as a page number, is not part of the word."""
    if element is None:
        return ""
    return tidy((element.text or "") + "".join(child.tail or "" for child in element))


def _parts(text: str) -> tuple[str, Pairs, Pairs]:
    """A word's original spelling, its editions (level, spelling) and its marks (tag, part)."""
    if simple := _SIMPLE_WORD.fullmatch(text):
        original, edited, tag = simple.groups()
        found = _SIMPLE_EDITION.findall(edited) if edited else []
        editions = [(level, tidy(unescaped(form))) for level, form in found]
        marks = [] if tag is None else [(tidy(unescaped(tag)), "")]
        return tidy(unescaped(original)), editions, marks
    word = _element(text)
    return (
        _spelling(word.find("o")) or _spelling(word),
        [(edition.get("t", ""), _spelling(edition)) for edition in word.findall("e")],
        [(tidy(mark.get("v", "")), _spelling(mark)) for mark in word.findall("m")],
    )


def _readings(text: str) -> list[TaggedWord]:
    form, editions, marks = _parts(text)
    divided = False
    if editions := [edition for edition in editions if edition[1]]:
        form = max(reversed(editions), key=lambda edition: _LEVELS.get(edition[0], 0))[1]
        # e-Dictor divides at any edition's spaces, but a word tagged as one unit stays one.
        divided = len(marks) != 1 or any(level == "seg" for level, _ in editions)
    if not divided or " " not in form:
        return _by_marks(form, marks)
    forms, tags = form.split(), [tag for tag, _ in marks]
    pieces = dict(editions).get("seg", form).split()
    if len(marks) < len(forms) == len(pieces) and all(part in pieces for _, part in marks):
        by_part = {part: tag for tag, part in marks}
        tags = [by_part.get(piece, "") for piece in pieces]
    tags[len(forms) - 1 :] = ["+".join(filter(None, tags[len(forms) - 1 :]))]
    return [(word, tag or None) for word, tag in zip_longest(forms, tags)]


def _by_marks(form: str, marks: Pairs) -> list[TaggedWord]:
    if len(marks) > 1 and len(form.split()) == len(marks):
        return [(word, tag or None) for word, (tag, _) in zip(form.split(), marks, strict=True)]
    return [(form, "+".join([tag for tag, _ in marks if tag]) or None)] if form else []


def _unranked_readings(text: str) -> list[TaggedWord]:
    """A stored document without `ranked` holds each word's `mod` or last edition, undivided."""
    original, editions, marks = _parts(text)
    editions = [edition for edition in editions if edition[0] == "mod"] or editions
    return _by_marks((editions and editions[-1][1]) or original, marks)


def _patched(text: str, old: list[TaggedWord], readings: list[TaggedWord], losses: Losses) -> str:
    if old == readings:
        return text
    word, form = _element(text), " ".join(form for form, _ in readings)
    if form != " ".join(form for form, _ in old):
        edition = next((e for e in reversed(word.findall("e")) if e.get("t") == "mod"), None)
        if edition is None:
            edition = etree.Element("e", t="mod")
            marks = word.findall("m")
            word.insert(word.index(marks[0]) if marks else len(word), edition)
        edition.text = legal(form, losses)
    needs_marks = len(readings) > 1 or readings[0][1] or (" " in form and word.findall("e"))
    tags = [tag or "" for _, tag in readings] if needs_marks else []
    marks = word.findall("m")
    if len(marks) != len(tags):
        for mark in marks:
            mark.text = None  # or it would name a part that is not its own
    for surplus in marks[len(tags) :]:
        word.remove(surplus)
    marks += [etree.SubElement(word, "m") for _ in tags[len(marks) :]]
    for mark, tag in zip(marks, tags, strict=False):
        mark.set("v", legal(tag, losses))
    return etree.tostring(word, encoding="unicode")


def _items(text: str, kept: Kept) -> Iterator[Item]:
    done = depth = start = at = 0
    inside = ""  # the word or page furniture being passed over
    in_sentence, remarks = False, Losses()
    recurring = lru_cache(maxsize=50_000)(_readings)

    def gap(stop: int) -> str:
        nonlocal done
        piece, done = text[done:stop], stop
        if "head" in kept:
            return piece
        kept["head"] = piece
        return ""

    def tokens(start: int, stop: int, readings: list[TaggedWord]) -> Iterator[Item]:
        nonlocal done
        word = text[start:stop]
        for index, (form, tag) in enumerate(readings):
            if not index:
                yield GAP, gap(start), "", None
            yield TOKEN, _CONTINUED if index else word, form, tag
            done = stop

    while tag := (not inside and _NEXT_WORD.match(text, at)) or TAG.search(text, at):
        if in_sentence and not inside and (stray := text[at : tag.start()].strip()):
            remarks.add(OUTSIDE_WORDS, stray)
        at = tag.end()
        if tag.re is _NEXT_WORD:
            yield from tokens(tag.start(1), at, recurring("<w><o>" + text[tag.start(2) : at]))
            continue
        closing, name = tag.groups()
        if not name or tag[0].endswith("/>"):
            continue
        if name == "s":
            in_sentence = not closing
        if inside:
            depth += (name == inside) * (-1 if closing else 1)
            if not depth and inside == "w":
                yield from tokens(start, at, _readings(text[start:at]))
            inside = inside if depth else ""
        elif not closing and (name == "w" or _FURNITURE.match(tag[0])):
            inside, depth, start = name, 1, tag.start()
        elif name == "s" and closing:
            yield END, gap(tag.end()), "", None
        elif name in ("s", "p", "te", "text"):
            yield GAP, gap(tag.start()), "", None
            yield OPEN, "", "", None
    kept["end"] = text[done:]
    note(kept, remarks)


class Edictor(MarkupFormat):
    name = "edictor"
    title = translatable("e-Dictor XML")
    extensions = (".xml",)
    holds = frozenset({"originals"})
    dialect = None
    nesting = True
    precedence = 40

    def recognises(self, source: Source) -> bool:
        head = source.head
        rooted = re.search(r"<document[\s>]", head[:2000]) and re.search(
            r"<(w|sc|metadata)\b", head
        )
        return head.lstrip().startswith("<") and bool(
            (rooted and not _OTHER_TAGGING.search(head)) or re.search(r"<w\b[^>]*>\s*<o>", head)
        )

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        text = checked_text(source, tr("Mend it in e-Dictor or a text editor."))
        kept["ranked"] = True
        kept.pop("head", None)
        yield from self.with_context(group(_items(text, kept), kept), kept)
        kept["tail"] = kept.get("tail", "") + kept.pop("end")

    def write(self, export: Export) -> Iterator[str]:
        state, newline = export.state, export.newline
        name = quoteattr(legal(export.name, export.losses))
        if "stack" not in state:
            opening = f'<?xml version="1.0" encoding="utf-8"?>{newline}<document>{newline}'
            head = f"{opening}<head id={name}/>{newline}<body>{newline}"
            head = export.kept.get("head", head)
            state["stack"] = []
            follow(state["stack"], head, self.nesting)
            yield head
        stack = state["stack"]
        if export.native:
            yield from self.body(export, stack)
            yield transition(stack, export.kept.get("open", stack), newline)
            state["tail"] = export.kept.get("tail", "")
            return
        outer = list(stack)
        serial = state["texts"] = state.get("texts", 0) + 1
        own = [
            f'<text id="text_{serial}" title={name}>',
            f'<sc id="sc_{serial}">',
            f'<p id="p_{serial}">',
        ]
        # After a document that came as e-Dictor, the rest are sentences of its last paragraph.
        yield transition(stack, outer + own * ("tail" not in state), newline)
        yield from self.body(export, stack)
        yield transition(stack, outer, newline)

    def finish(self, state: dict[str, Any]) -> str:
        return state.get("tail") or transition(state.get("stack", []), [], "\n")

    def usual_gaps(self, export: Export, sentence: Sentence) -> tuple[str, str, str]:
        serial = export.state["sentences"] = export.state.get("sentences", 0) + 1
        prefix, newline = (
            "s_new" if export.native or "tail" in export.state else "s",
            export.newline,
        )
        return f'<s id="{prefix}_{serial}">{newline}', newline, f"{newline}</s>{newline}"

    def tokens(self, export: Export, sentence: Sentence, old: list[str]) -> list[str]:
        readings, texts = list(zip(sentence.words, sentence.tags, strict=True)), []
        originals = None if export.native else export.details(sentence).originals
        read = _readings if export.kept.get("ranked") else _unranked_readings
        for index, text in enumerate(old):
            stop = _end_of_word(old, index)
            if not text:
                serial = export.state["words"] = export.state.get("words", 0) + 1
                original = legal((originals or sentence.words)[index], export.losses)
                text = f'<w id="{serial}"><o>{escape(original)}</o></w>'
                if (tag := sentence.tags[index]) and original == sentence.words[index]:
                    text = f"{text[:-4]}<m v={_quoted(legal(tag, export.losses))}/></w>"
            if text == _CONTINUED:
                texts.append("")
            else:
                texts.append(_patched(text, read(text), readings[index:stop], export.losses))
        return texts

    def details(self, sentence: Sentence) -> Details:
        originals: list[str] = []
        for word, text in zip(sentence.words, Layout.of(sentence).tokens, strict=True):
            if text == _CONTINUED:
                originals.append(originals[-1])
            else:
                originals.append((text and _parts(text)[0]) or word)
        return Details(originals=originals)

    def replace(
        self, sentence: Sentence, start: int, stop: int, words: list[str], contraction: bool
    ) -> str:
        """The original spelling is never changed: words that join share one `<w>`."""
        layout = Layout.of(sentence)
        tokens, gaps = layout.tokens, layout.gaps
        first = max(index for index in range(start + 1) if tokens[index] != _CONTINUED)
        end = _end_of_word(tokens, stop - 1)
        forms = [*sentence.words[first:start], *words, *sentence.words[stop:end]]
        segmented = re.search("""t=["']seg""", tokens[first])
        if (len(forms) > 1 or segmented) and any(" " in form for form in forms):
            raise AnnotatorError(tr("In e-Dictor XML, the parts of a word cannot hold a space."))
        if len(words) == stop - start or not tokens[first]:
            return super().replace(sentence, start, stop, words, contraction)
        if "".join(gaps[first + 1 : end]).replace(USUAL, "").strip():
            raise AnnotatorError(tr("Joining would break the markup between these words."))
        merged, *others = (_element(t) for t in tokens[first:end] if t not in ("", _CONTINUED))
        original = merged.find("o")
        for other in (word.find("o") for word in others):
            if original is not None and other is not None:
                last = original[-1] if len(original) else None
                if last is None:
                    original.text = f"{original.text or ''} {other.text or ''}"
                else:
                    last.tail = f"{last.tail or ''} {other.text or ''}"
                original.extend(list(other))
        text = etree.tostring(merged, encoding="unicode")
        tokens[first:end] = [text, *[_CONTINUED] * (len(forms) - 1)]
        gaps[first + 1 : end] = [""] * (len(forms) - 1)
        return layout.pack()

    def split(self, sentence: Sentence, at: int) -> tuple[str, str]:
        if Layout.of(sentence).tokens[at] == _CONTINUED:
            raise AnnotatorError(tr("A sentence cannot end inside a contraction."))
        return super().split(sentence, at)


def _quoted(value: str) -> str:
    return '"' + escape(value, {'"': "&quot;"}) + '"'


def _end_of_word(tokens: list[str], index: int) -> int:
    index += 1
    while index < len(tokens) and tokens[index] == _CONTINUED:
        index += 1
    return index
