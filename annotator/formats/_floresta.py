"""Floresta Sintá(c)tica's árvores deitadas: a node a line, with an `=` for each level of depth.

Only a sentence's first analysis is read. Bosque was revised by hand, so its slips are read too: a
space or `=` at the colon, a lost bracket or tab, and a second analysis in an `<s>` of its own.
"""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator.corpus._model import Phrase, Sentence
from annotator.formats._features import with_morphology
from annotator.formats._floresta_lines import (
    NODE,
    analysis_of,
    as_leaf,
    depth_of,
    leaf_of,
    patched,
    reading_of,
    with_layer,
)
from annotator.formats._format import Details, Export, Kept
from annotator.formats._loose_text import report_beside_tags
from annotator.formats._options import ReadOptions
from annotator.formats.conllu._trees import crossing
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
)
from annotator.formats.visl._analysis import marked_contractions
from annotator.formats.visl._layers import AnalysedFormat

_MARKUP = re.compile(r"[\s\ufeff]*<(/?)([A-Za-z!?]\w*)[^\t\n]*>\s*")
_STRUCTURE = frozenset({"s", "p", "t", "a", "li", "ext", "caixa", "text", "corpus"})
_SIGNATURE = re.compile(r"^=*+[^\s:(]++:[^\s(]++\([^\t\n]*\)[ \t]++\S", re.MULTILINE)
_ANALYSIS_NUMBER = re.compile(r"A([0-9]+)\s*")
_ASIDE = re.compile(r"#[\w#]|<lixo")
_LABEL = re.compile(r"[ \t]*+=*+-?[<>]?[A-Z][^\s:]*+:\S*\s*")  # of a node, mistyped
_LEMMA = re.compile(r"""\(['"]""")
_NUMBERED_TEXT = re.compile(r"\S*\d\S* ")
_LATER_ANALYSES = translatable(
    "Only the first analysis of a sentence is read; others are kept for export ({count} in all)."
)
_NO_WORD = translatable(
    "Leaves without a word, such as “{example}”, are kept for export but are not tokens "
    "({count} in all)."
)


def _items(source: Source) -> Iterator[Item]:
    """Only the first analysis of a sentence is read; what comes before it is its text."""
    marked = re.search(r"^(?:</s>|SOURCE)", source.head, re.MULTILINE) is not None
    in_tree = passing = has_tree = False
    for line_number, (line, following) in enumerate(pairwise(chain(source.lines(), [""])), 1):
        markup, bare = _MARKUP.fullmatch(line), line.strip()
        was_passing = passing
        if markup:
            report_beside_tags(line_number, bare, source.remarks)
        if markup and in_tree and marked and markup[2] not in _STRUCTURE:
            yield GAP, line, "", None
        elif markup or bare.startswith("SOURCE") or not (bare or marked):
            in_tree = passing = False
            has_tree = has_tree and not bare.startswith("SOURCE")
            yield OPEN if bare and not (markup and markup[1]) else END, line, "", None
        elif bare.startswith("&&"):
            passing = has_tree
            if not passing and bare.strip("&"):
                source.remarks.unread(line_number, line)
            yield GAP, line, "", None
        elif analysis := _ANALYSIS_NUMBER.fullmatch(line):
            in_tree, passing = True, has_tree and analysis[1] != "1"
            yield GAP if passing else OPEN, line, "", None
        else:
            in_tree = in_tree or _opens_tree(line)
            if not in_tree and bare and not _is_text(bare, following):
                source.remarks.unread(line_number, line)
            if passing or not in_tree or not bare or _ASIDE.match(bare):
                yield GAP, line, "", None
                continue
            item = _tree_item(source, line_number, line, following)
            has_tree, passing = True, item[0] == DROP
            yield item
            continue
        if passing and not was_passing:
            source.remarks.add(_LATER_ANALYSES, line_number)


def _opens_tree(line: str) -> bool:
    return not line.startswith(":") and bool(NODE.fullmatch(line) or _SIGNATURE.match(line))


def _is_text(line: str, following: str) -> bool:
    """Whether a line outside the trees is a sentence's own text, or a comment."""
    if _NUMBERED_TEXT.match(line) or _ASIDE.match(line):
        return True
    return bool(_ANALYSIS_NUMBER.fullmatch(following))


def _tree_item(source: Source, line_number: int, line: str, following: str) -> Item:
    node, has_lemma = NODE.fullmatch(line), "(" in line and _LEMMA.search(line)
    if node and not has_lemma:
        return GAP, line, "", None
    word, tag = reading_of(line)
    if tag and word:
        return TOKEN, line, word, tag
    if node and not leaf_of(line):
        source.remarks.add(_NO_WORD, line_number, line)
    elif word and leaf_of(line):
        return TOKEN, line, word, tag
    elif _LABEL.fullmatch(line) or (not has_lemma and depth_of(following) > depth_of(line)):
        source.remarks.unread(line_number, line)  # a node whose label is mistyped
    elif word:
        source.remarks.untagged(line_number, word)
        return TOKEN, line, word, tag
    else:
        cause = tr("“{text}” is neither a node nor a leaf.", text=" ".join(line.split())[:40])
        remedy = tr("A leaf is like: =H:n('casa' F S), a tab, casa.")
        source.broken(source.error(line_number, cause, remedy))
        return DROP, line, "", None
    return GAP, line, "", None


class Floresta(AnalysedFormat):
    name = "floresta"
    title = translatable("Árvores deitadas (Floresta)")
    extensions = (".ad",)
    precedence = 55
    analysis_of = staticmethod(analysis_of)
    with_layer = staticmethod(with_layer)

    def recognises(self, source: Source) -> bool:
        head = source.head[:20_000]
        lines = [line for line in head.split("\n") if line.strip() and line[0] != "<"]
        leaves = sum(_SIGNATURE.match(line[:500]) is not None for line in lines)
        return leaves * 6 > len(lines)

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        return group(_items(source), kept)

    def tokens(self, export: Export, sentence: Sentence, old: list[str]) -> list[str]:
        return [
            patched(line, word, tag, export.losses)
            for line, word, tag in zip(old, sentence.words, sentence.tags, strict=True)
        ]

    def details(self, sentence: Sentence) -> Details:
        layout = Layout.of(sentence)
        details = Details(
            phrases=_phrases(layout),
            contractions=marked_contractions(layout.tokens, sentence.words),
        )
        return with_morphology(details, [analysis_of(line)["feats"] for line in layout.tokens])

    def replace(
        self, sentence: Sentence, start: int, stop: int, words: list[str], contraction: bool
    ) -> str:
        layout = Layout.of(sentence)
        if len(words) == stop - start:
            return sentence.kept
        old = layout.tokens[start:stop]
        if "".join(layout.gaps[start + 1 : stop]).strip() or len(set(map(depth_of, old))) > 1:
            raise AnnotatorError(
                tr("These words are in different phrases, so joining them would break the tree.")
            )
        leaf, ending = as_leaf(old[0]), "\r\n" if "\r\n" in sentence.kept else "\n"
        marks = ["<sam->", *["<-sam>"] * (len(words) - 1)] if contraction and words[1:] else []
        layout.tokens[start:stop] = [
            f"{leaf.string[: leaf.start('tag')]}_({''.join(marks[at : at + 1])})\t{word}{ending}"
            for at, word in enumerate(words)
        ]
        layout.gaps[start + 1 : stop] = [""] * (len(words) - 1)
        return layout.pack()

    def split(self, sentence: Sentence, at: int) -> tuple[str, str]:
        raise crossing()

    def join(self, first: Sentence, second: Sentence) -> str:
        raise AnnotatorError(tr("Each sentence has its own tree, and joining would break them."))


def _phrases(layout: Layout) -> list[Phrase]:
    found: list[Phrase] = []
    opened: list[tuple[int, int]] = []  # the depth of each open node, and its place in `found`
    size = len(layout.tokens)
    for index, (gap, token) in enumerate(zip(layout.gaps, layout.tokens, strict=False)):
        nodes = filter(None, map(NODE.fullmatch, re.split(r"(?m)^A1\s*$", gap)[-1].split("\n")))
        for depth, label in [*((len(node[1]), node[2]) for node in nodes), (depth_of(token), "")]:
            # The root's own children may stand at its depth.
            while opened and opened[-1][0] >= depth and (len(opened) > 1 or opened[-1][0]):
                at = opened.pop()[1]
                found[at] = found[at]._replace(stop=index)
            if label:
                opened.append((depth, len(found)))
                found.append(Phrase(index, size, label))
    return [phrase for phrase in found if phrase.start < phrase.stop]
