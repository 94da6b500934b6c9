"""Floresta Sintá(c)tica's árvores deitadas: a node a line, with an `=` for each level of depth.

A leaf is `FUNCTION:tag('lemma' <secondary> morphology)`, a tab and the word, or a punctuation mark.
"""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator.corpus._model import Phrase, Sentence
from annotator.formats._features import in_codes, with_morphology
from annotator.formats._format import Details, Export, Kept, composed
from annotator.formats._losses import Losses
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
from annotator.formats.visl._analysis import marked_contractions, with_group
from annotator.formats.visl._layers import AnalysedFormat

PUNCTUATION = "pu"  # Floresta's tag for the marks that its files leave bare
_LEAF = re.compile(
    r"[ \t]*+=*+(?P<function>[^\s:(]*+):(?P<tag>[^\s(]++)"
    r"(?:[ ]?\((?P<analysis>[^\t\n]*)\))?[ \t]++(?P<word>[^\s(][^\t\r\n]*?|\()\s*"
)
_BARE = re.compile(r"[ \t]*+=*(?P<word>\S++)\s*")
_NODE = re.compile(r"[ \t]*+(=*+)([^\s:(]*+:[a-z?][^\s(]*+)(?:[ ]?\([^\t\n]*\))?\s*")
_ANALYSIS = re.compile(
    r"""(?:(['"])(?P<lemma>.*?)\1(?=[\s<]|$))?(?:\s*+<[^>]*+>++)*+\s*+(?P<feats>[^<]*?)\s*(?:<.*)?"""
)
_MARKUP = re.compile(r"[\s\ufeff]*<(/?)[A-Za-z!?][^\t\n]*>\s*")
_SIGNATURE = re.compile(r"^=*+[^\s:(]++:[^\s(]++\([^\t\n]*\)[ \t]++\S", re.MULTILINE)
_ANALYSIS_NUMBER = re.compile(r"A([0-9]+)\s*")


def _depth(line: str) -> int:
    return len(line.lstrip()) - len(line.lstrip().lstrip("="))


def _reading(line: str) -> tuple[str, str | None]:
    if leaf := _LEAF.fullmatch(line):
        return composed(leaf["word"]), None if leaf["tag"] == "_" else composed(leaf["tag"])
    bare = _BARE.fullmatch(line)
    word = composed(bare["word"]) if bare else ""
    return word, None if any(map(str.isalnum, word)) else PUNCTUATION


def _as_leaf(line: str) -> re.Match[str]:
    """A bare mark gets the function and brackets that a leaf has."""
    if not (leaf := _LEAF.fullmatch(line)):
        word, tag = _reading(line)
        before, _, after = line.rpartition(word)
        leaf = _LEAF.fullmatch(f"{before}{'PU' if tag else '?'}:{tag or '_'}()\t{word}{after}")
    assert leaf is not None
    return leaf


def _patched(line: str, word: str, tag: str | None, losses: Losses) -> str:
    old_word, old_tag = _reading(line)
    if old_tag != tag:
        label = re.sub(r"[\s(]", "_", tag or "_")
        if label != (tag or "_"):
            losses.add(translatable("In this format, _ stands for a space or bracket in a tag."))
        line = with_group(_as_leaf(line), "tag", label)
    return line if old_word == word else with_group(_as_leaf(line), "word", word)


def _analysis(line: str) -> dict[str, str | None]:
    leaf = _LEAF.fullmatch(line)
    found = _ANALYSIS.fullmatch(leaf["analysis"] or "") if leaf else None
    return {name: (found and found[name]) or None for name in ("lemma", "feats")}


def _with_layer(line: str, layer: str, value: str | None) -> str:
    if layer == "feats":
        value = in_codes(value, _analysis(line)["feats"])
    if _analysis(line)[layer] == value:
        return line
    leaf, value = _as_leaf(line), " ".join((value or "").split())
    if leaf["analysis"] is None:
        leaf = _as_leaf(with_group(leaf, "tag", leaf["tag"] + "()"))
    found = _ANALYSIS.fullmatch(leaf["analysis"])
    assert found is not None
    if found[layer] or (layer == "lemma" and found[1]):
        analysis = with_group(found, layer, value)
    else:
        analysis = f"'{value}' {found[0]}" if layer == "lemma" else f"{found[0].rstrip()} {value}"
    return with_group(leaf, "analysis", analysis.strip())


def _items(source: Source) -> Iterator[Item]:
    """Only the first analysis of a sentence is read; what comes before it is its text."""
    marked = re.search(r"^(?:</s>|SOURCE)", source.head, re.MULTILINE) is not None
    in_tree = passing = False
    for line_number, (line, following) in enumerate(pairwise(chain(source.lines(), [""])), 1):
        markup, bare = _MARKUP.fullmatch(line), line.strip()
        if markup or bare.startswith("SOURCE") or not (bare or marked):
            in_tree = passing = False
            yield OPEN if bare and not (markup and markup[1]) else END, line, "", None
            continue
        if analysis := _ANALYSIS_NUMBER.fullmatch(line):
            in_tree, passing = True, analysis[1] != "1"
            yield GAP if passing else OPEN, line, "", None
            continue
        node = _NODE.fullmatch(line)
        in_tree = in_tree or bool(node or _SIGNATURE.match(line))
        if passing or node or not in_tree or not bare or re.match(r"&&|#\w", bare):
            yield GAP, line, "", None
            continue
        word, tag = _reading(line)
        if not word:
            cause = tr("“{text}” is neither a node nor a leaf.", text=bare[:40])
            remedy = tr("A leaf is like: =H:n('casa' F S), a tab, casa.")
            source.broken(source.error(line_number, cause, remedy))
            passing = True
            yield DROP, line, "", None
        elif tag is None and _BARE.fullmatch(line) and _depth(following) > _depth(line):
            yield GAP, line, "", None  # a node whose label is mistyped
        else:
            yield TOKEN, line, word, tag


class Floresta(AnalysedFormat):
    name = "floresta"
    title = translatable("Árvores deitadas (Floresta)")
    extensions = (".ad",)
    precedence = 55
    analysis_of = staticmethod(_analysis)
    with_layer = staticmethod(_with_layer)

    def recognises(self, source: Source) -> bool:
        head = source.head[:20_000]
        lines = [line for line in head.split("\n") if line.strip() and line[0] != "<"]
        leaves = sum(_SIGNATURE.match(line[:500]) is not None for line in lines)
        return leaves * 6 > len(lines)

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        return group(_items(source), kept)

    def tokens(self, export: Export, sentence: Sentence, old: list[str]) -> list[str]:
        return [
            _patched(line, word, tag, export.losses)
            for line, word, tag in zip(old, sentence.words, sentence.tags, strict=True)
        ]

    def details(self, sentence: Sentence) -> Details:
        layout = Layout.of(sentence)
        details = Details(
            phrases=_phrases(layout),
            contractions=marked_contractions(layout.tokens, sentence.words),
        )
        return with_morphology(details, [_analysis(line)["feats"] for line in layout.tokens])

    def replace(
        self, sentence: Sentence, start: int, stop: int, words: list[str], contraction: bool
    ) -> str:
        layout = Layout.of(sentence)
        if len(words) == stop - start:
            return sentence.kept
        old = layout.tokens[start:stop]
        if "".join(layout.gaps[start + 1 : stop]).strip() or len(set(map(_depth, old))) > 1:
            raise AnnotatorError(
                tr("These words are in different phrases, so joining them would break the tree.")
            )
        leaf, ending = _as_leaf(old[0]), "\r\n" if "\r\n" in sentence.kept else "\n"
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
        nodes = filter(None, map(_NODE.fullmatch, re.split(r"(?m)^A1\s*$", gap)[-1].split("\n")))
        for depth, label in [*((len(node[1]), node[2]) for node in nodes), (_depth(token), "")]:
            # The root's own children may stand at its depth.
            while opened and opened[-1][0] >= depth and (len(opened) > 1 or opened[-1][0]):
                at = opened.pop()[1]
                found[at] = found[at]._replace(stop=index)
            if label:
                opened.append((depth, len(found)))
                found.append(Phrase(index, size, label))
    return [phrase for phrase in found if phrase.start < phrase.stop]
