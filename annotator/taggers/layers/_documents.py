"""Training a predictor on whole documents, and filling the layers of a stream of sentences."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.corpus._layers import FEATS, NO_VALUE, NORM, TAG, XPOS
from annotator.corpus._model import Document, Sentence
from annotator.corpus._written import ADDED, stretches
from annotator.formats._details import as_written, details
from annotator.formats._details import layers as file_layers
from annotator.taggers._batch import batches, tag_sentences
from annotator.taggers._protocol import Example, Tagging
from annotator.taggers._text_only import not_text
from annotator.taggers.layers._decoding import LayerPins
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


def sentences_of(document: Document, layers: Sequence[str]) -> Iterable[Sentence]:
    """With the words as written, if the spelling is among the layers."""
    if NORM not in layers:
        return document.sentences
    return (as_written(document.format, document.kept, each) for each in document.sentences)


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
        for sentence in sentences_of(document, layers):
            spellings = sentence.layers.get(NORM, ())
            if not (untagged or any(sentence.tags) or (NORM in layers and any(spellings))):
                continue
            example = Example(list(map(sys.intern, sentence.words)), sentence.tags)
            example.layers = values_in(document, sentence, layers) if layers else {}
            example.spellings = () if NORM in layers else spellings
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
        if not all(value in (None, NO_VALUE) for value in values):
            continue
        if layer == NORM:
            raise AnnotatorError(
                tr(
                    "The text has no word with a modern spelling. "
                    "Give a file that has both spellings, or leave out the layer norm."
                )
            )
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
    has_tags = NORM not in layers or any(any(each.text_only().tags) for each in examples)
    if has_tags and not tagger.labels:
        tagger.obtain(progress)
        tagger.settle_tagset(examples)  # saved with the model, which tokenises raw text by it
    if not (tagger.labels or learned):
        predictor.fit(examples, progress)
    elif tagger.learns_online or not (tagger.labels and has_tags):
        predictor.adapt(examples, progress)
    else:
        raise AnnotatorError(
            tr(
                "A {name} model cannot be trained further. Train a new one on all the text.",
                name=tagger.name,
            )
        )


def tag_document(
    predictor: LayerPredictor, document: Document, layers: Sequence[str] | None = None
) -> Iterator[Sentence]:
    """Its sentences, with the predictor's values in place of their own: in `layers`, if given."""
    if not predictor.layers:
        yield from tag_sentences(predictor.tagger, document.sentences)
        return
    layers = predictor.layers if layers is None else layers
    _refuse_overlap(document, layers)
    for batch in batches(sentences_of(document, layers), _BATCH_TOKENS):
        for each in tag_in_layers(predictor, batch):
            each.layers = {name: values for name, values in each.layers.items() if name in layers}
            yield each


def tag_in_layers(predictor: LayerPredictor, sentences: Sequence[Sentence]) -> list[Sentence]:
    """Copies with the layers that it predicts. A model of spelling alone leaves them their tags."""
    pins = [
        pins_in(predictor, each.words, each.tags, each.layers.get(NORM, ())) for each in sentences
    ]
    tagged = []
    for sentence, given in zip(
        sentences, predictor.tag([s.words for s in sentences], pins), strict=True
    ):
        copy = replace(sentence, tags=list(sentence.tags), misc=None)
        if TAG in given:
            tags, confidence = given.pop(TAG)
            copy.tags, copy.confidence = list(tags), confidence.tolist()
        copy.layers = {layer: for_file(each.tags) for layer, each in given.items()}
        tagged.append(copy)
    return tagged


def pins_in(
    predictor: LayerPredictor,
    words: Sequence[str],
    tags: Sequence[str | None],
    spellings: Sequence[str | None],
    *,
    scored: bool = False,
) -> LayerPins:
    """What a model takes from a sentence: what is not text, and the spellings that it cannot give.

    One that spells keeps the words that an editor added, and unless it is `scored`, those that
    they divided.
    """
    pins = {TAG: skipped} if (skipped := not_text(tags)) else {}
    kept: Iterable[int] = range(len(spellings))
    if spellings and NORM in predictor.layers:
        spans = stretches(words)
        kept = (
            at for s in spans if words[s[0]] == ADDED or (len(s) > 1 and not scored) for at in s
        )
    if given := {token: value for token in kept if (value := spellings[token])}:
        pins[NORM] = given
    return pins


def tag_examples(predictor: LayerPredictor, gold: Sequence[Example]) -> list[dict[str, Tagging]]:
    """To be scored against them."""
    pins = [
        pins_in(
            predictor, each.words, each.tags, each.layers.get(NORM, each.spellings), scored=True
        )
        for each in gold
    ]
    return predictor.tag([each.words for each in gold], pins)


def for_file(values: Iterable[str | None]) -> list[str | None]:
    return [None if value == NO_VALUE else value for value in values]
