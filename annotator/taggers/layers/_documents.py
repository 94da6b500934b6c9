"""Training a predictor on whole documents, and filling the layers of a stream of sentences."""

import sys
from collections.abc import Iterable, Iterator, Sequence

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.corpus._layers import FEATS, NO_VALUE, TAG, XPOS
from annotator.corpus._model import Document, Sentence
from annotator.formats._details import details
from annotator.formats._details import layers as file_layers
from annotator.taggers._batch import batches, tag_sentences
from annotator.taggers._protocol import Example
from annotator.taggers.layers._predictor import LayerPredictor

_BATCH_TOKENS = 30_000
_MOST_WITHOUT_FEATURES = 3  # tokens


def values_in(
    document: Document, sentence: Sentence, layers: Iterable[str]
) -> dict[str, list[str | None]]:
    """Of those layers, the ones that the sentence has any value in.

    An empty place means no features, but an XPOS or a lemma that nobody has decided. A sentence
    with no features at all was not annotated for them, unless it is as short as “Sim.”
    """
    found, values = file_layers(document.format, document.kept, sentence), {}
    for layer in layers:
        column = found.get(layer, ())
        if any(column) or (layer == FEATS and 0 < len(column) <= _MOST_WITHOUT_FEATURES):
            blank = NO_VALUE if layer == FEATS else None
            values[layer] = [sys.intern(value) if value else blank for value in column]
    return values


def examples_of(
    documents: Iterable[Document],
    layers: Sequence[str],
    *,
    phrases: bool = False,
    untagged: bool = False,
) -> Iterator[Example]:
    for document in documents:
        _refuse_overlap(document, layers)
        examples = []
        for sentence in (each for each in document.sentences if untagged or any(each.tags)):
            example = Example(list(map(sys.intern, sentence.words)), sentence.tags)
            example.layers = values_in(document, sentence, layers) if layers else {}
            example.phrases = (phrases and details(document.format, sentence).phrases) or ()
            examples.append(example)
        yield from examples


def _refuse_overlap(document: Document, layers: Sequence[str]) -> None:
    column = document.kept.get("column")
    if {"xpos": XPOS, "upos+feats": FEATS}.get(str(column)) in layers:
        raise AnnotatorError(
            tr(
                "The tags of {name} are read from {column}, which cannot also be a layer. "
                "Choose upos as the tag column, or leave that layer out.",
                name=document.name,
                column=column,
            )
        )


def require_values(examples: Sequence[Example], layers: Sequence[str]) -> None:
    for layer in layers:
        values = (value for each in examples for value in each.layers.get(layer, ()))
        if all(value in (None, NO_VALUE) for value in values):
            raise AnnotatorError(
                tr(
                    "The text has no tagged word with a value for {layer}. "
                    "Give a file that has, or leave that layer out.",
                    layer=layer,
                )
            )


def train_predictor(
    predictor: LayerPredictor, documents: Iterable[Document], progress: Progress = silent
) -> None:
    """Fit a new model, after any download that its tagger needs, or continue a trained one."""
    tagger, layers = predictor.tagger, predictor.layers
    untagged = tagger.learns_from_untagged and not layers
    examples = list(examples_of(documents, layers, phrases=tagger.wants_phrases, untagged=untagged))
    learned = predictor.learned_layers()
    require_values(examples, [layer for layer in layers if layer not in learned])
    if not examples:
        raise AnnotatorError(tr("There are no tagged words to train on. Give a tagged file."))
    if not tagger.labels:
        tagger.obtain(progress)
        tagger.settle_tagset(examples)  # saved with the model, which tokenises raw text by it
        predictor.fit(examples, progress)
    elif tagger.learns_online:
        predictor.adapt(examples, progress)
    else:
        raise AnnotatorError(
            tr(
                "A {name} model cannot be continued. Train a new one on all the text.",
                name=tagger.name,
            )
        )


def tag_document(predictor: LayerPredictor, document: Document) -> Iterator[Sentence]:
    """Its sentences, with the predictor's values in place of their own."""
    if not predictor.layers:
        yield from tag_sentences(predictor.tagger, document.sentences)
        return
    _refuse_overlap(document, predictor.layers)
    for batch in batches(document.sentences, _BATCH_TOKENS):
        for sentence, given in zip(batch, predictor.tag([s.words for s in batch]), strict=True):
            tags, confidence = given.pop(TAG)
            values = {layer: for_file(each.tags) for layer, each in given.items()}
            yield Sentence(sentence.words, list(tags), confidence.tolist(), sentence.kept, values)


def for_file(values: Iterable[str | None]) -> list[str | None]:
    return [None if value == NO_VALUE else value for value in values]
