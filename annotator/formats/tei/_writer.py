"""New TEI P5, for a document that came in another format.

Each word is a `<w>` or `<pc>` with its written letters inside and the modern spelling in `norm`.
Each text is a `<TEI>`, and several are in a `<teiCorpus>`.
"""

import re
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape

from annotator._i18n import translatable
from annotator.corpus._layers import FEATS, LEMMA, NORM, XPOS
from annotator.corpus._model import Sentence
from annotator.corpus._written import ADDED, UNWRITTEN, stretches
from annotator.formats._format import Details, Export, by_text
from annotator.formats._punctuation import is_punctuation
from annotator.formats.io._xml import legal
from annotator.formats.metadata._headers import tei_header
from annotator.formats.spelling._running_text import opening_marks, usual_spaces
from annotator.formats.spelling._views import modern_words
from annotator.formats.tei._element import UPOS_IN_MSD, XPOS_IN_MSD, in_msd

_NAMESPACE = ' xmlns="http://www.tei-c.org/ns/1.0"'
# Without it, a universal tag in `msd` would be read as the tag.
_PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\n<?annotator tags="pos"?>\n'
NAMED_COLUMN = re.compile(r'<\?annotator tags="(\w+)"\?>')
Attributes = dict[str, str | None]


def add_texts(export: Export) -> None:
    """They are kept for `whole_file`, since the root depends on how many there are."""
    state = export.state
    state.setdefault("name", export.name)
    for text, sentences in by_text(export.sentences):
        lines = [tei_header(text, export.name), "<text>", "<body>", "<p>"]
        for count, sentence in enumerate(sentences):
            details = export.details(sentence)
            lines += ["</p>", "<p>"] if count and details.opens_paragraph else []
            serial = state["sentences"] = state.get("sentences", 0) + 1
            words = escape(opening_marks(details)) + "".join(_words(sentence, details, export))
            names = {"xml:id": f"s{serial}", "n": details.identifier}
            lines.append(legal(_element("s", names, words.rstrip()), export.losses))
        lines += ["</p>", "</body>", "</text>"]
        state.setdefault("texts", []).append("\n".join(lines))


def whole_file(state: dict[str, Any]) -> str:
    name = state.get("name", "")
    texts = state.get("texts") or [f"{tei_header(None, name)}\n<text><body><p/></body></text>"]
    if len(texts) == 1:
        return f"{_PROLOGUE}<TEI{_NAMESPACE}>\n{texts[0]}\n</TEI>\n"
    members = "".join(f"<TEI>\n{text}\n</TEI>\n" for text in texts)
    header = tei_header(None, "Corpus")
    return f"{_PROLOGUE}<teiCorpus{_NAMESPACE}>\n{header}\n{members}</teiCorpus>\n"


def _element(name: str, attributes: Attributes, content: str = "") -> str:
    said = (
        f' {key}="{escape(value, _QUOTE)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{''.join(said)}" + (f">{content}</{name}>" if content else "/>")


_QUOTE = {'"': "&quot;"}
_BETWEEN_BARS = translatable(
    "A lemma between bars, such as {example}, will lose them if the file is imported again."
)


def _analyses(sentence: Sentence, export: Export) -> list[Attributes]:
    layers, nothing = export.layers(sentence), [None] * len(sentence.words)
    columns = (layers.get(name, nothing) for name in (LEMMA, "upos", XPOS, FEATS))
    for word, lemma in zip(sentence.words, layers.get(LEMMA, ()), strict=False):
        if lemma and lemma[0] == "|" == lemma[-1] and "|" not in word:
            export.losses.add(_BETWEEN_BARS, lemma)
    return [
        {"lemma": lemma, "pos": tag, "msd": in_msd({UPOS_IN_MSD: upos, XPOS_IN_MSD: xpos}, feats)}
        for tag, lemma, upos, xpos, feats in zip(sentence.tags, *columns, strict=True)
    ]


def _words(sentence: Sentence, details: Details, export: Export) -> Iterator[str]:
    """The elements and what stands between them."""
    words, analyses = sentence.words, _analyses(sentence, export)
    modern = modern_words(sentence) if NORM in sentence.layers else words
    if details.originals and NORM not in sentence.layers:
        words = details.originals
    forms = ["" if word in UNWRITTEN else word for word in words]
    spaces = details.spaces or usual_spaces(forms)
    contractions = {start: (stop, form) for start, stop, form in details.contractions}
    done = 0
    for stretch in (each for each in stretches(words) if each.start >= done):
        start = stretch.start
        done, form = contractions.get(start, (stretch.stop, forms[start]))
        is_joined = not spaces[done - 1] and done < len(words)
        outer: Attributes = {"join": "right" if is_joined else None}
        if done == start + 1:
            name = "pc" if is_punctuation(form or modern[start]) else "w"
            norm = modern[start] if modern[start] != form else None
            yield _element(name, {"norm": norm} | analyses[start] | outer, escape(form))
        else:
            parts = []
            for at in range(start, done):
                differs = start in contractions and (
                    words[at] == ADDED or forms[at] not in ("", modern[at])
                )
                spellings = {"orig": forms[at] if differs else None, "norm": modern[at]}
                parts.append(_element("w", spellings | analyses[at]))
            whole = None if start in contractions else " ".join(modern[start:done])
            yield _element("w", {"norm": whole} | outer, escape(form) + "".join(parts))
        yield escape(re.sub(r"\s+", " ", spaces[done - 1]))
