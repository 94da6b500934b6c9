"""What a sentence's source says beyond words and tags, whatever its format."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from annotator.corpus._layers import LEMMA
from annotator.corpus._model import Document, Layers, Phrase, Sentence
from annotator.formats._format import Details, Kept
from annotator.formats._registry import FORMATS

__all__ = ["Details", "Layers", "contractions", "details", "layers", "read_layers"]


def details(document_format: str, sentence: Sentence) -> Details:
    if document_format not in FORMATS or not sentence.kept:
        return Details()
    return FORMATS[document_format].details(sentence)


def contractions(document_format: str, sentence: Sentence) -> list[Phrase]:
    if document_format not in FORMATS or not sentence.kept:
        return []
    return FORMATS[document_format].contractions(sentence)


def layers(document_format: str, kept: Kept, sentence: Sentence) -> Layers:
    """The sentence's `layers`, and the others of its file but for the document's tag column.

    A layer is absent if the file has no place for it, and all `None` if that place is empty.
    """
    if document_format not in FORMATS or not sentence.kept:
        return dict(sentence.layers)
    return FORMATS[document_format].layers(sentence, kept) | sentence.layers


def unsaid(given: Layers) -> set[int]:
    """The tokens with no value at all among analysed ones, as are the halves of a split token."""
    if not any(given.get(LEMMA, ())):
        return set()
    return {at for at, values in enumerate(zip(*given.values(), strict=True)) if not any(values)}


def read_layers(document: Document, wanted: Collection[str]) -> Iterator[Sentence]:
    """Its sentences, with `layers` filled in: those of the wanted that they have a place for."""
    for sentence in document.sentences:
        if wanted or sentence.layers:
            found = layers(document.format, document.kept, sentence)
            sentence = replace(sentence, layers={n: found[n] for n in wanted if n in found})
        yield sentence
