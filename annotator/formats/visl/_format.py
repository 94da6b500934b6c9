"""VISL/CG as in CETENFolha: `word [lemma] <secondary> POS morphology @function #n->m`.

CG-3 writes the same analysis as a cohort: `"<word>"`, and under it a line for each reading.
"""

import re
from collections.abc import Callable, Iterator
from itertools import chain, pairwise

from annotator._errors import InputError
from annotator._i18n import tr, translatable
from annotator.corpus._model import Sentence
from annotator.formats._features import with_morphology
from annotator.formats._format import Details, Export, Kept
from annotator.formats._loose_text import report_beside_tags
from annotator.formats._options import ReadOptions
from annotator.formats.conllu._trees import crossing, moved, subtrees, top_of
from annotator.formats.io import _limits
from annotator.formats.io._source import Source
from annotator.formats.layout._layout import (
    DROP,
    END,
    GAP,
    OPEN,
    TOKEN,
    Item,
    Layout,
    group,
    markup_between,
)
from annotator.formats.visl._analysis import (
    COHORT,
    LINE,
    analysis_of,
    has_parts,
    is_ambiguous,
    marked_contractions,
    next_word,
    patched,
    reading_of,
    stray_text,
    with_layer,
)
from annotator.formats.visl._layers import AnalysedFormat

_READING_REMOVED = re.compile(r"\n;.*")
_ANALYSED = re.compile(r"^[ \t]*+\S+\s+\[[^\n]+?\](?:\s+<\S+)*\s+[A-Z]", re.MULTILINE)
_PROSE = re.compile(r"[^\]]*\] [A-Z]\w*(?: [^\W\d_A-Z]+[,.;:!?]?){2,}(?!\S)(?! +\[)")
_MARKED = re.compile(r"^[ \t]*+</?[sß][\s>]|#1->", re.MULTILINE)
_MARKUP = re.compile(r"[\s\ufeff]*<(/?)[A-Za-zß!?][^\t\n]*>\s*")
_ARC = re.compile(r"(?<=\s)#([0-9]{1,9})->([0-9]{1,9})")
_FUNCTION = re.compile(r"(?<=\s)@(\S+)")
_NEXT_COHORT = re.compile(r'>"\s.*?"<(.+?)>"')
_OPENS_READING = re.compile(r';?[ \t\xa0]++".*"')
_PARTS = translatable(
    "Words with sub-readings, such as “{example}”, have only the tag of the top one. The others "
    "are kept for export ({count} in all)."
)
_OUTSIDE = translatable(
    "Text outside the analyses, such as “{example}”, is kept for export but gives no tokens "
    "({count} in all)."
)


def _crowded(source: Source, line_number: int, word: str) -> InputError:
    return source.error(
        line_number,
        tr("The line holds another word, “{word}”, after its first.", word=word[:40]),
        tr("Put each word, with its analysis, on a line of its own."),
    )


def _without_broken(items: Iterator[Item], marked: bool) -> Iterator[Item]:
    """The rest of a sentence that was dropped is left out too."""
    for item in items:
        yield item
        if item[0] != DROP:
            continue
        for kind, text, word, _ in items:
            yield kind if kind in (END, OPEN) else GAP, text, "", None
            if kind in (END, OPEN) or (not marked and word in (".", "!", "?")):
                break


def _heads(lines: list[str]) -> list[int] | None:
    arcs = [arc for line in lines if (arc := _ARC.search(line))]
    places = {arc[1]: index for index, arc in enumerate(arcs)}
    return [places.get(arc[2], -1) for arc in arcs] if len(places) == len(lines) else None


def _with_heads(layout: Layout, heads: list[int]) -> str:
    for index, (line, head) in enumerate(zip(layout.tokens, heads, strict=True)):
        layout.tokens[index] = _ARC.sub(f"#{index + 1}->{head + 1}", line, count=1)
    return layout.pack()


def _shifted(heads: list[int], move: Callable[[int], int]) -> list[int]:
    return [head if head < 0 else move(head) for head in heads]


class Visl(AnalysedFormat):
    name = "visl"
    title = translatable("VISL/CG (CETENFolha)")
    extensions = (".cg", ".visl")
    precedence = 60
    analysis_of = staticmethod(analysis_of)
    with_layer = staticmethod(with_layer)

    def recognises(self, source: Source) -> bool:
        if "[" not in source.head:
            return False
        lines = [line for line in source.head[:20_000].split("\n") if line.strip()]
        words = [line for line in lines if line.lstrip()[0] not in "<$#"]
        starts = [line[:500] for line in words]
        analysed = sum(bool(_ANALYSED.match(line) and not _PROSE.match(line)) for line in starts)
        return analysed > len(words) / 2

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        marked = _MARKED.search(source.head) is not None
        items = self._items(source, marked, kept)
        items = _without_broken(items, marked) if source.skips_broken else items
        return group(items, kept, by_punctuation=not marked)

    def _items(self, source: Source, marked: bool, kept: Kept) -> Iterator[Item]:
        remarks = source.remarks
        for line_number, line in enumerate(source.lines(), 1):
            if line[0] in "< \t\ufeff" and (markup := _MARKUP.fullmatch(line)):
                report_beside_tags(line_number, line, remarks)
                yield END if markup[1] else OPEN, line, "", None
            elif line.startswith("# ") and "[" not in line:
                yield GAP, line, "", None
            elif match := LINE.match(line):
                if word := next_word(match):
                    source.broken(_crowded(source, line_number, word))
                    yield DROP, line, "", None
                    continue
                if stray := stray_text(match):
                    is_prose = match["lemma"] is None and line.lstrip()[0] != "$"
                    remarks.add(_OUTSIDE, line_number, line.strip() if is_prose else stray)
                    if is_prose:
                        yield GAP, line, "", None
                        continue
                if "#1->" in line:
                    yield OPEN, "", "", None
                word, tag = reading_of(match)
                if tag is None and match["tag"] is None:
                    remarks.untagged(line_number, word)
                yield TOKEN, line, word, tag
            else:
                yield GAP if marked else END, line, "", None

    def usual_gaps(self, export: Export, sentence: Sentence) -> tuple[str, str, str]:
        return f"<s>{export.newline}", "", f"</s>{export.newline}"

    def tokens(self, export: Export, sentence: Sentence, old: list[str]) -> list[str]:
        lines = [
            patched(line or f"_{export.newline}", word, tag, export.losses)
            for word, tag, line in zip(sentence.words, sentence.tags, old, strict=True)
        ]
        return [line.removesuffix("\n") + "\n" for line in lines[:-1]] + lines[-1:]

    def details(self, sentence: Sentence) -> Details:
        lines, words = Layout.of(sentence).tokens, sentence.words
        heads = _heads(lines)
        relations = [
            ":".join(_FUNCTION.findall(_READING_REMOVED.sub("", line))) or None for line in lines
        ]
        details = Details(
            heads=heads,
            phrases=subtrees(heads, [label or "" for label in relations]) if heads else [],
            relations=relations,
            contractions=marked_contractions(lines, words),
        )
        return with_morphology(details, [analysis_of(line)["feats"] for line in lines])

    def new_token(self, word: str, analysis: str, newline: str) -> str:
        return f"_\t[{'='.join(word.split())}]{analysis}{newline}"

    def replace(
        self, sentence: Sentence, start: int, stop: int, words: list[str], contraction: bool
    ) -> str:
        layout, count = Layout.of(sentence), len(words)
        heads = _heads(layout.tokens)
        if count == stop - start:
            return sentence.kept
        top = top_of(heads, start, stop) if heads else start
        ending = "\r\n" if "\r\n" in sentence.kept else "\n"
        functions = "".join(f" @{name}" for name in _FUNCTION.findall(layout.tokens[top]))
        lines = []
        for index, word in enumerate(words):
            mark = (" <-sam>" if index else " <sam->") if contraction and count > 1 else ""
            rest = ("" if index else functions) + (" #0->0" if heads else "")
            lines.append(self.new_token(word, f"{mark} _{rest}", ending))
        layout.tokens[start:stop] = lines
        layout.gaps[start + 1 : stop] = [""] * (count - 1)
        if not heads:
            return layout.pack()
        heads = _shifted(heads, lambda head: moved(head, start, stop, count))
        heads[start:stop] = [heads[top], *[start] * (count - 1)]
        return _with_heads(layout, heads)

    def split(self, sentence: Sentence, at: int) -> tuple[str, str]:
        first, second = super().split(sentence, at)
        heads = _heads(Layout.of(sentence).tokens)
        if not heads:
            return first, second
        if any(head >= 0 and (head < at) != (word < at) for word, head in enumerate(heads)):
            raise crossing()
        layout = Layout.of(Sentence(sentence.words[at:], [], None, second))
        return first, _with_heads(layout, _shifted(heads[at:], lambda head: head - at))

    def join(self, first: Sentence, second: Sentence) -> str:
        kept = super().join(first, second)
        heads, more = _heads(Layout.of(first).tokens), _heads(Layout.of(second).tokens)
        if not heads or not more:
            return kept
        layout = Layout.of(Sentence(first.words + second.words, [], None, kept))
        return _with_heads(layout, heads + _shifted(more, lambda head: head + len(first.words)))

    def joined_gap(self, gap: str) -> str:
        if re.sub(r"</?[sß]\b[^<>]*>", "", gap).strip():
            raise markup_between()
        return ""


class Cohorts(Visl):
    name = "cg3"
    title = translatable("CG-3 cohorts")
    extensions = (".cg", ".cg3")
    precedence = 25

    def recognises(self, source: Source) -> bool:
        if not re.search(r'\n[ \t]+"', source.head):
            return False
        lines = [line for line in source.head[:20_000].split("\n") if line[:1] not in "<:;# \t\r"]
        cohorts = sum(COHORT.match(line) is not None for line in lines)
        return cohorts * 2 > len(lines)

    def _items(self, source: Source, marked: bool, kept: Kept) -> Iterator[Item]:
        return _cohorts(source, marked, kept)

    def usual_gaps(self, export: Export, sentence: Sentence) -> tuple[str, str, str]:
        return "", "", f"</s>{export.newline}" if export.kept.get("marked") else export.newline

    def new_token(self, word: str, analysis: str, newline: str) -> str:
        return f'"<_>"{newline}\t"{word}"{analysis}{newline}'


def _interrupts(line: str, following: str) -> bool:
    """Whether it is a stray line, with more of a cohort's readings under it."""
    return bool('"<' not in line and line.strip() and _OPENS_READING.match(following))


def _cohorts(source: Source, marked: bool, kept: Kept) -> Iterator[Item]:
    cohort, remarks, kept["marked"] = "", source.remarks, marked
    begins = 0
    for line_number, (line, following) in enumerate(pairwise(chain(source.lines(), ["", ""])), 1):
        is_reading = _OPENS_READING.match(line)
        if cohort and (is_reading or _interrupts(line, following)):
            if not is_reading and line[0] not in ":#":
                remarks.unread(line_number, line)
            cohort += line
            if len(cohort) > _limits.LINE_CHARACTERS:
                raise source.error(
                    None,
                    tr("A cohort has no end."),
                    tr("Check that this is a corpus, and that the right format is chosen."),
                )
            continue
        if match := COHORT.match(cohort):
            if "#1->" in cohort:
                yield OPEN, "", "", None
            if is_ambiguous(cohort):
                remarks.add(
                    translatable(
                        "Words with readings of several parts of speech, such as “{example}”, are "
                        "untagged ({count} in all)."
                    ),
                    begins,
                    match["word"],
                )
            if cohort.count("\n") > 2 and has_parts(cohort):
                remarks.add(_PARTS, begins, match["word"])
            word, tag = reading_of(match)
            if tag is None and match["tag"] is None:
                remarks.untagged(begins + match[0].count("\n"), word)
            yield TOKEN, cohort, word, tag
        cohort, begins = line if COHORT.match(line) else "", line_number
        if more := _NEXT_COHORT.search(cohort[:500]):
            source.broken(_crowded(source, line_number, more[1]))
            cohort = ""
            yield DROP, line, "", None
        elif markup := _MARKUP.fullmatch(line):
            report_beside_tags(line_number, line, remarks)
            yield END if markup[1] else OPEN, line, "", None
        elif not cohort:
            if line.strip() and line[0] not in ":#":
                remarks.add(
                    translatable(
                        "Text outside the cohorts, such as “{example}”, is kept for export but "
                        "gives no tokens ({count} in all)."
                    ),
                    line_number,
                    line.strip(),
                )
            yield GAP if marked or line.strip() else END, line, "", None
