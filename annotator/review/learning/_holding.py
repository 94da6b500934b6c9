"""Keeping what a sentence has against a model's newer answer, in any layer."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from annotator.store._records import (
    IMPORTED,
    SUGGESTED,
    UNTAGGED,
    BareSentence,
    Mark,
    StoredSentence,
)
from annotator.store._rows import AnySentence

_UNKNOWN, _DISPUTED, _GUESSED = Mark.UNKNOWN.value, Mark.DISPUTED.value, Mark.GUESSED.value
_OF_ANOTHER_VALUE = (Mark.RULED | Mark.GUESSED).value


def suggested_values(sentence: BareSentence) -> dict[int, str]:
    tokens = enumerate(zip(sentence.tags, sentence.states, strict=True))
    return {token: value for token, (value, state) in tokens if value and state == SUGGESTED}


def is_questioned(sentence: BareSentence, token: int) -> bool:
    return bool(sentence.marks[token] & (_DISPUTED | _GUESSED))


def holding(
    fresh: StoredSentence, held: Mapping[int, str], chance: Callable[[int, str], float] | None
) -> StoredSentence:
    """With the `held` values in place of the model's, and marked where it would have others."""
    differing = {
        token: value
        for token, value in held.items()
        if fresh.tags[token] != value and fresh.states[token] in (SUGGESTED, UNTAGGED)
    }
    if not differing or fresh.model is None:
        return fresh
    values, states = list(fresh.tags), list(fresh.states)
    confidence, marks = list(fresh.confidence), bytearray(fresh.marks)
    for token, value in differing.items():
        if values[token] is not None:
            at_most = min(confidence[token], 1 - confidence[token])
            confidence[token] = chance(token, value) if chance else at_most
            marks[token] = marks[token] & ~_OF_ANOTHER_VALUE | _DISPUTED
        values[token], states[token] = value, SUGGESTED
    return replace(
        fresh, tags=values, states="".join(states), confidence=confidence, marks=bytes(marks)
    )


def with_tokens_of(
    sentence: StoredSentence, other: StoredSentence, tokens: list[int]
) -> StoredSentence:
    """With the other's suggestions for those tokens."""
    if not tokens:
        return sentence
    sides = [sentence] * len(sentence.words)
    for token in tokens:
        sides[token] = other
    return replace(
        sentence,
        tags=[side.tags[token] for token, side in enumerate(sides)],
        states="".join(side.states[token] for token, side in enumerate(sides)),
        confidence=[side.confidence[token] for token, side in enumerate(sides)],
        marks=bytes(side.marks[token] for token, side in enumerate(sides)),
        model=sentence.model or other.model,
    )


def filled_from(sentence: StoredSentence, weaker: StoredSentence) -> StoredSentence:
    """A weaker model's answer is taken only where there was none."""
    gaps = [token for token, state in enumerate(sentence.states) if state == UNTAGGED]
    return with_tokens_of(sentence, weaker, gaps)


def with_opinion(sentence: AnySentence, judged: BareSentence) -> AnySentence:
    """With `judged`'s confidence and marks, wherever both still have the file's value."""
    if sentence.words != judged.words or IMPORTED not in sentence.states:
        return sentence
    confidence, marks = list(sentence.confidence), bytearray(sentence.marks)
    for token, state in enumerate(sentence.states):
        if state == judged.states[token] == IMPORTED and sentence.tags[token] == judged.tags[token]:
            confidence[token] = judged.confidence[token]
            marks[token] = judged.marks[token] | marks[token] & _GUESSED
    model = sentence.model or judged.model
    return replace(sentence, confidence=confidence, marks=bytes(marks), model=model)


def without_opinion_of_unknown_words(sentence: StoredSentence) -> StoredSentence:
    confidence, marks = list(sentence.confidence), bytearray(sentence.marks)
    for token, state in enumerate(sentence.states):
        if state == IMPORTED and marks[token] & _UNKNOWN:
            confidence[token], marks[token] = math.nan, marks[token] & _GUESSED
    return replace(sentence, confidence=confidence, marks=bytes(marks))
