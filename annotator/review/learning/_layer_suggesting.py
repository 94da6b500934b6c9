"""Suggesting a sentence's features, lemmas and second tags, to fit the tags that it shows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from annotator.corpus._layers import FEATS, TAG
from annotator.review.layers._agreement import in_agreement
from annotator.review.learning._holding import filled_from
from annotator.review.learning._student import Student
from annotator.review.learning._suggesting import as_far_as_it_may_judge
from annotator.rules._language import RuleSet
from annotator.store._records import (
    IMPORTED,
    SUGGESTED,
    UNTAGGED,
    BareSentence,
    Mark,
    StoredSentence,
)
from annotator.taggers.layers._prediction import LayeredPrediction

ByLayer = Mapping[str, StoredSentence]  # one sentence, in each layer but the tag's


class Suggested(NamedTuple):
    layers: ByLayer
    prediction: LayeredPrediction | None


def predict_layers(
    student: Student | None, main: BareSentence, pins: Mapping[str, Mapping[int, str]]
) -> LayeredPrediction | None:
    if student is None:
        return None
    tags = {token: tag for token, tag in enumerate(main.tags) if tag}
    with student.lock:
        predictor = student.predictor
        if not (predictor.layers and (predictor.tagger.labels or len(tags) == len(main.tags))):
            return None
        return predictor.predict(main.words, {**pins, TAG: tags})


def suggest_layers(
    student: Student | None, rules: Mapping[str, RuleSet], main: StoredSentence, layers: ByLayer
) -> Suggested:
    """Verified and imported values stay. A layer that the model has no say in is handed back."""
    wanted = [name for name, each in layers.items() if student and _has_a_say(student, each)]
    pins = {name: each.pins() for name, each in layers.items()}
    model = student.label_for(main.words) if student and wanted else ""
    prediction = predict_layers(student, main, pins) if wanted else None
    if student is None or prediction is None:
        return Suggested(layers, None)
    suggested = {
        name: _laid_over(layers[name], main, prediction, rules.get(name), student, model)
        for name in wanted
        if name in prediction.values
    }
    return Suggested({**layers, **suggested}, prediction)


def _has_a_say(student: Student, sentence: BareSentence) -> bool:
    states = SUGGESTED + UNTAGGED + IMPORTED * student.judges(sentence.layer)
    return any(state in sentence.states for state in states)


def _laid_over(
    sentence: StoredSentence,
    main: StoredSentence,
    prediction: LayeredPrediction,
    rules: RuleSet | None,
    student: Student,
    model: str,
) -> StoredSentence:
    layer, own = sentence.layer, sentence.own_tags()
    predicted, confidence = prediction.values[layer], list(prediction.confidence[layer])
    values = [value if tag else None for value, tag in zip(predicted, main.tags, strict=True)]
    marks = bytearray(len(values))
    known = _known(student, main.words) if IMPORTED in sentence.states else [True] * len(values)
    for token, (_, value) in own.items():
        marks[token] = sentence.marks[token] & Mark.GUESSED
        if values[token] not in (None, value):
            marks[token] |= Mark.DISPUTED | (0 if known[token] else Mark.UNKNOWN)
        values[token] = value
    for token, decision in main.decisions.items():
        if decision.tag != decision.shown and token not in own and (value := values[token]):
            if layer == FEATS and student.tagger.tagset:
                value = in_agreement(student.tagger.tagset, main.tags, values, token, value)
            values[token], confidence[token] = value, prediction.chance(layer, token, value)
            marks[token] = 0 if student.is_sure(layer, confidence[token]) else Mark.GUESSED
    for firing in rules.apply(sentence.words, values, own.keys()) if rules else ():
        marks[firing.token] = Mark.RULED
    for token, value in enumerate(values):
        if value is None:
            confidence[token] = math.nan
        elif marks[token]:
            confidence[token] = prediction.chance(layer, token, value)
    states = "".join(
        state if token in own else SUGGESTED if values[token] else UNTAGGED
        for token, state in enumerate(sentence.states)
    )
    suggested = replace(
        sentence, tags=values, states=states, confidence=confidence, marks=bytes(marks), model=model
    )
    if student.defers_to(sentence.model, model):
        return filled_from(sentence, suggested)
    return as_far_as_it_may_judge(student, suggested, sentence)


def _known(student: Student, words: Sequence[str]) -> Sequence[bool]:
    with student.lock:
        tagger = student.tagger
        return tagger.knows_each(words) if tagger.labels else [False] * len(words)
