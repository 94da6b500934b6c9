"""The public API: a thin, stable face on the private packages."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any
from warnings import warn

from annotator._api_project import Project as Project
from annotator._api_project import open_project as open_project
from annotator._api_search import contrast as contrast
from annotator._api_search import search as search
from annotator._api_sentence import Sentence as Sentence
from annotator._api_sentence import layers_named
from annotator._api_team import FilePath
from annotator._errors import AnnotatorError
from annotator.analysis._layer_scores import LayerScores
from annotator.corpus import _model
from annotator.corpus._layers import NORM, TAG
from annotator.corpus._model import Document
from annotator.corpus._values import all_normal, composed
from annotator.corpus._word_list import WordList
from annotator.corpus._written import NOT_TEXT
from annotator.formats._details import as_written, read_layers
from annotator.formats._reading import ReadOptions, read_documents, remarks_on
from annotator.formats._registry import format_of
from annotator.formats._word_list_file import word_list_for
from annotator.formats._writing import write_documents
from annotator.formats.conllu._columns import name_column
from annotator.formats.metadata._patching import in_place_of
from annotator.review.simulation import _replaying
from annotator.taggers._registry import DEFAULT_TAGGER, create_tagger
from annotator.taggers.layers._documents import (
    examples_of,
    tag_examples,
    tag_in_layers,
    train_predictor,
)
from annotator.taggers.layers._file import load_predictor, save_predictor
from annotator.taggers.layers._predictor import LayerPredictor


class Model:
    """A trained tagger; `train` and `load_model` make one."""

    def __init__(self, _predictor: LayerPredictor) -> None:
        self._predictor, self._tagger = _predictor, _predictor.tagger

    def save(self, path: FilePath) -> None:
        save_predictor(self._predictor, Path(path))


def read(
    path: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    column: str | None = None,
    layers: str | Iterable[str] = (),
) -> list[Sentence]:
    """The sentences of a file, folder or archive. Whatever is not given is detected.

    What is passed over is named in a `UserWarning`, with its file and line.
    """
    sentences, wanted = [], layers_named(layers)
    for document in read_documents(Path(path), ReadOptions(format, encoding, column)):
        opener = None
        for source in read_layers(document, wanted):
            opener = source if source.opens else opener
            sentence = Sentence(list(source.words), list(source.tags), source.confidence)
            sentence._origin, sentence._opener = (document, source), opener
            for layer in wanted:
                sentence.layers[layer] = source.layers.get(layer) or [None] * len(source.words)
            sentences.append(sentence)
        for remark in remarks_on(document):
            warn(remark, stacklevel=2)
    return sentences


def write(sentences: Iterable[Sentence], path: FilePath, *, format: str | None = None) -> list[str]:
    """Write in the format that the extension names. Returns warnings on what it cannot hold."""
    return write_documents(_documents(sentences), Path(path), format)


def train(
    sentences: Iterable[Sentence],
    tagger: str = DEFAULT_TAGGER,
    *,
    layers: str | Iterable[str] = (),
    word_list: FilePath | None = None,
    **options: object,
) -> Model:
    """For the layer `norm` a sentence needs no tags, and a file of modern words helps."""
    trained = LayerPredictor(create_tagger(tagger, options), layers_named(layers))
    trained.set_word_list(_word_list(trained.layers, word_list))
    train_predictor(trained, _documents(sentences))
    return Model(trained)


def _word_list(layers: Sequence[str], path: FilePath | None) -> WordList | None:
    return word_list_for(layers, None if path is None else Path(path))


def load_model(path: FilePath) -> Model:
    return Model(load_predictor(Path(path)))


def tag(model: Model, sentences: Iterable[Sentence | Sequence[str]]) -> list[Sentence]:
    """Tagged copies of sentences, or of lists of words.

    Their own tags are ignored, but for those that mark a token as not text. A model that has not
    learned spelling tags their `norm`, if they have it. One of spelling alone leaves their tags.
    """
    given = []
    for each in sentences:
        if isinstance(each, str):
            raise AnnotatorError(f"A sentence is a list of words, not a string like {each!r}.")
        given.append(each if isinstance(each, Sentence) else Sentence(list(each), []))
    predictor, tagged = model._predictor, []
    documents = _retagged_documents(given, model._tagger.labels)
    sources = [_to_tag(each, predictor.layers) for each in given]
    for sentence, found in zip(given, tag_in_layers(predictor, sources), strict=True):
        layers = {name: list(values) for name, values in sentence.layers.items()} | found.layers
        tagged.append(Sentence(list(found.words), found.tags, found.confidence, layers=layers))
        if sentence._origin:
            document, source = sentence._origin
            if found.words != sentence.words:
                source = replace(source, words=found.words)
            tagged[-1]._origin = (documents[id(document)], source)
            tagged[-1]._opener = sentence._opener
    return tagged


def _to_tag(sentence: Sentence, layers: Sequence[str]) -> _model.Sentence:
    """For a model that spells, a file's words are taken as written, so that they are not lost."""
    words, tags = sentence.words, sentence.tags
    tags = tags if len(tags) == len(words) else [None] * len(words)
    source = _model.Sentence(words, tags, sentence.confidence)
    if NORM in sentence.layers:
        source.layers[NORM] = _checked(sentence, NORM)
    elif NORM in layers and sentence._origin and sentence._origin[1].words == words:
        document, source.kept = sentence._origin[0], sentence._origin[1].kept
        return as_written(document.format, document.kept, source)
    return source


def evaluate(model: Model, gold: Iterable[Sentence]) -> dict[str, float | None]:
    """Accuracy from 0 to 1 on `all`, `known` and `unknown` words; `None` where there are none.

    For a model with layers, also that of each layer, and of `all_layers` at once.
    """
    predictor = model._predictor
    examples = list(examples_of(_documents(gold), predictor.layers))
    hits: dict[str, list[bool]] = {"all": [], "known": [], "unknown": []}
    by_layer = LayerScores(predictor.layers)
    for right, given in zip(examples, tag_examples(predictor, examples), strict=True):
        if predictor.layers:
            by_layer.add(right, given)
        if TAG in given:
            forms = predictor.forms(
                right.words, given[NORM].tags if NORM in given else right.spellings
            )
            tokens = zip(model._tagger.knows_each(forms), right.tags, given[TAG].tags, strict=True)
            for is_known, expected, found in tokens:
                if expected is not None and expected not in NOT_TEXT:
                    hits["all"].append(expected == found)
                    hits["known" if is_known else "unknown"].append(expected == found)
    scores = {group: sum(each) / len(each) if each else None for group, each in hits.items()}
    return scores | by_layer.accuracies() if predictor.layers else scores


def simulate(
    review: Iterable[Sentence],
    train: Iterable[Sentence] = (),
    tagger: str = DEFAULT_TAGGER,
    *,
    layers: str | Iterable[str] = (),
    word_list: FilePath | None = None,
    **options: object,
) -> dict[str, Any]:
    """What `annotator simulate --json` prints for these gold sentences."""
    create_tagger(tagger, options).obtain()
    texts, further = (_documents(train), _documents(review)), layers_named(layers)
    words = _word_list(further, word_list)
    result = _replaying.simulate(tagger, options, *texts, layers=further, word_list=words)
    return result.totals() | result.details()


def _retagged_documents(sentences: list[Sentence], labels: list[str]) -> dict[int, Document]:
    """Copies of the sentences' documents, by `id`, that name the column for a model's tags."""
    documents: dict[int, Document] = {}
    own: dict[int, list[str | None]] = {}
    for document, source in (sentence._origin for sentence in sentences if sentence._origin):
        if id(document) not in documents:
            documents[id(document)] = replace(document, kept=dict(document.kept))
        own.setdefault(id(document), []).extend(source.tags)
    for key, document in documents.items():
        if labels:
            name_column(document, own[key], labels)
    return documents


def _checked(sentence: Sentence, layer: str) -> list[str | None]:
    values = sentence.layers[layer]
    if layers_named([layer]) != (layer,) or len(values) != len(sentence.words):
        raise AnnotatorError(
            f"The layer '{layer}' must be norm, xpos, feats or lemma, with a value or None for "
            f"each of {sentence.words}."
        )
    return values


def _documents(sentences: Iterable[Sentence]) -> Iterator[Document]:
    def source(sentence: Sentence) -> _model.Sentence:
        if len(sentence.tags) != len(sentence.words):
            raise AnnotatorError(f"There must be one tag, or None, for each of {sentence.words}.")
        # What was kept fits only the words that it was read with.
        read_as = sentence._origin[1] if sentence._origin else None
        words, tags = list(map(composed, sentence.words)), all_normal(TAG, sentence.tags)
        kept = read_as.kept if read_as and read_as.words == words else ""
        layers = {layer: all_normal(layer, _checked(sentence, layer)) for layer in sentence.layers}
        opens = read_as.opens if read_as else None
        return _model.Sentence(words, tags, sentence.confidence, kept, layers, opens=opens)

    for _, run in groupby(sentences, lambda each: id(each._origin and each._origin[0])):
        members = list(run)
        origin = members[0]._origin[0] if members[0]._origin else Document("sentences", ())
        format = format_of(origin.format)
        sources, opener = [source(member) for member in members], None
        for at, member in enumerate(members):
            if member._opener and member._opener is not opener and not sources[at].opens:
                sources[at] = in_place_of(format, origin.kept, member._opener, sources[at])
            opener = member._opener
        yield Document(origin.name, sources, origin.format, origin.kept)
