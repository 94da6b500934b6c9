"""Judging a file's values by models that are trained on the rest of them."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from annotator._i18n import tr
from annotator._progress import Progress, portion
from annotator.corpus._layers import TAG
from annotator.corpus._tagset import Tagset
from annotator.store._project import Address
from annotator.store._records import IMPORTED, VERIFIED, BareSentence, Mark, Role
from annotator.taggers._protocol import Example, Tagger
from annotator.taggers._registry import create_tagger
from annotator.taggers.layers._predictor import LayerPredictor

_TAGGER = "context"  # the most accurate of those that train in seconds
_FOLDS = 5
MOST_TRAINED = 150_000  # tokens a fold
_PAGE = 200  # sentences
_SURE = 0.9  # above this, the other tags are not worth storing
_MOST_RIVALS = 3

_Layers = Mapping[str, Mapping[int, BareSentence]]  # by layer, and then by id


class Opinion(NamedTuple):
    """The sentence with each value's probability and marks, and the likeliest where in doubt."""

    sentence: BareSentence
    rivals: dict[int, list[tuple[str, float]]]


class _Fold(NamedTuple):
    training: list[BareSentence]
    pages: list[list[BareSentence]]  # to judge
    progress: Progress


def judge_project(
    address: Address, layers: Sequence[str], progress: Progress
) -> Generator[tuple[str, list[Opinion]], None, None]:
    """A page of one layer at a time, the tags first. In the window it runs in its own process."""
    with address.read() as project:
        tagset = project.tagset()
        sentences = [
            sentence
            for document in project.documents.with_role(Role.REVIEW, Role.TRAINING)
            for sentence in project.sentences.bare.scan(document.id)
            if IMPORTED in sentence.states or VERIFIED in sentence.states
        ]
        others = {
            layer: project.sentences_of(layer).bare.get_many(each.id for each in sentences)
            for layer in layers
            if layer != TAG
        }
    share = (TAG in layers) / len(layers)
    for page in cross_validate(sentences, tagset, portion(progress, 0, share)) if share else ():
        yield TAG, page
    if others:
        yield from _cross_validate_layers(sentences, others, tagset, portion(progress, share, 1))


def cross_validate(
    sentences: Sequence[BareSentence], tagset: Tagset | None, progress: Progress
) -> Iterator[list[Opinion]]:
    for fold in _folds(sentences, lambda each: IMPORTED in each.states, progress):
        tagger = create_tagger(_TAGGER, {}, tagset)
        tagger.fit([Example(each.words, _given(each)) for each in fold.training], fold.progress)
        for page in fold.pages:
            fold.progress(1, "")
            yield _judge_tags(tagger, page)


def _cross_validate_layers(
    sentences: Sequence[BareSentence], others: _Layers, tagset: Tagset, progress: Progress
) -> Iterator[tuple[str, list[Opinion]]]:
    def layers_of(main: BareSentence) -> dict[str, BareSentence]:
        found = {layer: by_id.get(main.id) for layer, by_id in others.items()}
        return {layer: each for layer, each in found.items() if each and each.words == main.words}

    def is_judged(main: BareSentence) -> bool:
        return all(main.tags) and any(IMPORTED in each.states for each in layers_of(main).values())

    def example(main: BareSentence) -> Example:
        # With the tags among its layers alone, it does not train a tagger that nobody would ask.
        values = {layer: _given(each) for layer, each in {TAG: main, **layers_of(main)}.items()}
        return Example(main.words, [None] * len(main.words), layers=values)

    for fold in _folds(sentences, is_judged, progress):
        predictor = LayerPredictor(create_tagger(_TAGGER, {}, tagset), others)
        predictor.fit(list(map(example, fold.training)), fold.progress)
        known = {word.lower() for each in fold.training for word in each.words}
        for page in fold.pages:
            fold.progress(1, "")
            judged = [_judge_layers(predictor, known, main, layers_of(main)) for main in page]
            for layer in others:
                yield layer, [each[layer] for each in judged if layer in each]


def _folds(
    sentences: Sequence[BareSentence], is_judged: Callable[[BareSentence], bool], progress: Progress
) -> Iterator[_Fold]:
    """A repeated sentence falls in one fold, or its copy would vouch for it."""
    firsts: dict[tuple[str, ...], int] = {}
    pairs = [(each, firsts.setdefault(tuple(each.words), len(firsts))) for each in sentences]
    activity = tr("Checking the file's tags")
    for fold in range(_FOLDS):
        judged = [each for each, its in pairs if its % _FOLDS == fold and is_judged(each)]
        others = [each for each, its in pairs if its % _FOLDS != fold]
        if judged and others:
            stride = sum(len(each.words) for each in others) // MOST_TRAINED + 1
            pages = [judged[start : start + _PAGE] for start in range(0, len(judged), _PAGE)]
            bounds = fold / _FOLDS, (fold + 1) / _FOLDS
            part = portion(lambda share, _: progress(share, activity), *bounds)
            yield _Fold(others[::stride], pages, part)


def _given(sentence: BareSentence) -> list[str | None]:
    pairs = zip(sentence.tags, sentence.states, strict=True)
    return [value if state in (IMPORTED, VERIFIED) else None for value, state in pairs]


def _judge_tags(tagger: Tagger, sentences: Sequence[BareSentence]) -> list[Opinion]:
    prediction = tagger.predict_run([each.words for each in sentences])
    known = tagger.knows_each([word for each in sentences for word in each.words])
    opinions, start = [], 0
    for sentence in sentences:
        span = slice(start, start := start + len(sentence.words))
        own = replace(prediction, probabilities=prediction.probabilities[span])
        answer = prediction.tags[span], known[span], own.chance, own.candidates
        opinions.append(_opinion(sentence, *answer))
    return opinions


def _judge_layers(
    predictor: LayerPredictor, known: set[str], main: BareSentence, layers: dict[str, BareSentence]
) -> dict[str, Opinion]:
    pins = {
        layer: {token: value for token, value in enumerate(_given(each)) if value}
        for layer, each in layers.items()
    }
    tags = {token: tag for token, tag in enumerate(main.tags) if tag}
    prediction = predictor.predict(main.words, {**pins, TAG: tags})
    are_known = [word.lower() in known for word in main.words]
    opinions = {}
    for layer, sentence in layers.items():
        chance, likeliest = partial(prediction.chance, layer), partial(prediction.candidates, layer)
        best = [next(iter(dict(likeliest(token, 1))), None) for token in tags]
        opinions[layer] = _opinion(sentence, best, are_known, chance, likeliest)
    return opinions


def _opinion(
    sentence: BareSentence,
    best: Sequence[str | None],
    known: Sequence[bool],
    chance: Callable[[int, str], float],
    likeliest: Callable[[int, int], list[tuple[str, float]]],
) -> Opinion:
    confidence, marks, rivals = list(sentence.confidence), bytearray(sentence.marks), {}
    for token, (value, state) in enumerate(zip(sentence.tags, sentence.states, strict=True)):
        if state == IMPORTED and value and best[token]:
            confidence[token] = chance(token, value)
            marks[token] = 0 if known[token] else Mark.UNKNOWN.value
            marks[token] |= 0 if best[token] == value else Mark.DISPUTED.value
            if confidence[token] < _SURE:
                ranked = likeliest(token, _MOST_RIVALS + 1)
                rivals[token] = [pair for pair in ranked if pair[0] != value][:_MOST_RIVALS]
    model = sentence.model or _TAGGER
    return Opinion(
        replace(sentence, confidence=confidence, marks=bytes(marks), model=model), rivals
    )
