"""TEI with `<w>` and `<pc>`, TEITOK with `<tok>`, and other XML that marks its words as they do."""

import re
from collections.abc import Iterator
from typing import Any

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator.corpus._model import Layers, Phrase, Sentence
from annotator.formats._features import features_of, in_codes, with_morphology
from annotator.formats._format import Details, Export, Kept
from annotator.formats._losses import Losses
from annotator.formats._options import ReadOptions
from annotator.formats.io._source import Source
from annotator.formats.io._xml import checked_text, legal
from annotator.formats.layout._layout import Layout, Values, group
from annotator.formats.layout._markup import ATTRIBUTES, MarkupFormat, follow, transition
from annotator.formats.tei._editing import contractions, divided, joined, replaced
from annotator.formats.tei._element import FEATURES, Element, inner_text
from annotator.formats.tei._scanning import SENTENCE_TAG, WORD_TAG, choose_columns, items

_ROOT = re.compile(r"<(?:tei:)?(?:TEI|teiCorpus)[\s>.]")
_WORD_WITH_TEXT = re.compile(rf"<(?:w|tok)(?=[\s>]){ATTRIBUTES}>(?<!/>)\s*+[^<]++</(?:w|tok)>")
_VERTICAL_ROW = re.compile(r"^[^<>\s][^<>\t\n]*+\t[^<>\s][^<>\n]*+$", re.MULTILINE)
_ANALYSIS_INSIDE = re.compile(
    rf"<(?:w|tok)(?=[\s>]){ATTRIBUTES}>(?<!/>)[^<]*+<((?:\w+:)?(?:form|ana|fs|pos|lemma|t))[\s>]"
)


class Tei(MarkupFormat):
    name = "tei"
    title = translatable("TEI or TEITOK XML")
    extensions = (".xml", ".tei")
    dialect = None
    from_any = False
    nesting = True
    precedence = 45

    def recognises(self, source: Source) -> bool:
        head = source.head
        if not head.lstrip().startswith("<") or len(_VERTICAL_ROW.findall(head)) > 2:
            return False
        if not _ROOT.search(head):
            return len(_WORD_WITH_TEXT.findall(head)) * 2 > len(WORD_TAG.findall(head))
        return any(map(WORD_TAG.search, source.lines()))  # the header may be long

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        text = checked_text(source, tr("Mend it in an XML editor or a text editor."))
        if inside := _ANALYSIS_INSIDE.search(text):
            raise source.error(
                text.count("\n", 0, inside.start()) + 1,
                tr("The words of this XML have their analysis in <{name}>.", name=inside[1]),
                tr(
                    "Only attributes, such as pos, are read: export it as CoNLL-U or vertical text."
                ),
            )
        choose_columns(source, text, options.column, kept)
        return self._sentences(text, kept)

    def _sentences(self, text: str, kept: Kept) -> Iterator[Sentence]:
        kept.pop("head", None)
        sentences = group(items(text, kept), kept, by_punctuation=not SENTENCE_TAG.search(text))
        yield from self.with_context(sentences, kept)
        kept["tail"] = kept.get("tail", "") + kept.pop("end")

    def write(self, export: Export) -> Iterator[str]:
        if not export.native:
            raise AnnotatorError(tr("A TEI file holds one document. Export to a folder."))
        stack: list[str] = []
        follow(stack, export.kept.get("head", ""), self.nesting)
        yield export.kept.get("head", "")
        yield from self.body(export, stack)
        yield transition(stack, export.kept.get("open", stack), export.newline)
        export.state["tail"] = export.kept.get("tail", "")

    def finish(self, state: dict[str, Any]) -> str:
        return state.get("tail", "")

    def tokens(self, export: Export, sentence: Sentence, old: list[str]) -> list[str]:
        column, losses = export.kept["column"], export.losses
        return [
            Element.of(text)
            .with_word(legal(word, losses))
            .with_value(column, tag and legal(tag, losses))
            .text()
            for text, word, tag in zip(old, sentence.words, sentence.tags, strict=True)
        ]

    def details(self, sentence: Sentence) -> Details:
        layout = Layout.of(sentence)
        elements = [Element.of(text) for text in layout.tokens]

        def column(names: tuple[str, ...]) -> list[str | None]:
            return [next(filter(None, map(each.value, names)), None) for each in elements]

        wholes = [
            Phrase(
                start,
                stop,
                inner_text(layout.gaps[start][at:]) or Element.of(layout.gaps[start][at:]).word(),
            )
            for start, stop, at in contractions(layout)
        ]
        originals = [
            (each.word() != (text := inner_text(each.content)) and text) or word
            for each, word in zip(elements, sentence.words, strict=True)
        ]
        relations = column(("deprel",))
        details = Details(
            heads=_heads(elements),
            originals=originals if originals != sentence.words else None,
            relations=relations if any(relations) else None,
            contractions=[
                whole for whole in wholes if whole.label and whole.stop - whole.start > 1
            ],
            spaces=_spaces(layout, elements),
            opens_paragraph=bool(re.search(r"<p[\s>][^\x1d]*$", layout.gaps[0])),
        )
        return with_morphology(details, column(FEATURES))

    def layers(self, sentence: Sentence, kept: Kept) -> Layers:
        elements = [Element.of(text) for text in Layout.of(sentence).tokens]
        layers = {
            layer: [element.value(name) for element in elements]
            for layer, name in kept["layers"].items()
        }
        if "feats" in layers:
            layers["feats"] = list(map(features_of, layers["feats"]))
        return layers

    def implied_layers(self, sentence: Sentence, kept: Kept) -> Layers:
        if "feats" in kept["layers"]:
            return {}
        return self.layers(sentence, {"layers": {"feats": kept["column"]}})

    def with_values(self, token: str, word: str, values: Values, kept: Kept) -> str:
        element = Element.of(token)
        for layer, value in values.items():
            name = kept["layers"][layer]
            if layer == "feats" and kept["codes"]:
                value = in_codes(value, element.value(name))
            element = element.with_value(name, value and legal(value, Losses()))
        return element.text()

    def replace(
        self, sentence: Sentence, start: int, stop: int, words: list[str], contraction: bool
    ) -> str:
        return replaced(sentence, start, stop, [legal(w, Losses()) for w in words], contraction)

    def split(self, sentence: Sentence, at: int) -> tuple[str, str]:
        return divided(sentence, at)

    def join(self, first: Sentence, second: Sentence) -> str:
        return joined(first, second)


def _heads(elements: list[Element]) -> list[int] | None:
    """From TEITOK's `head`, which names another word's `id`; the root has none, or 0."""
    places = {element.attributes.get("id"): at for at, element in enumerate(elements)}
    heads = [places.get(element.attributes.get("head", ""), -1) for element in elements]
    return heads if heads.count(-1) == 1 < len(heads) else None


def _spaces(layout: Layout, elements: list[Element]) -> list[str] | None:
    """By `join`, or by the spaces between elements where the file is not a word a line."""
    joins = [element.attributes.get("join") for element in elements]
    if any(joins):
        pairs = zip(joins, [*joins[1:], None], strict=True)
        return ["" if a in ("right", "both") or b in ("left", "both") else " " for a, b in pairs]
    gaps = [re.sub("<[^>]*>", "", gap) for gap in layout.gaps[1:-1]]
    if " " not in gaps:
        return None
    return [" " if any(map(str.isspace, gap)) else "" for gap in gaps] + [" "]
