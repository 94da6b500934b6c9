"""Scoring induced trees against a treebank, on short sentences (Kepler 2010, §4.2.5)."""

from collections.abc import Container, Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from annotator.taggers._protocol import Example
from annotator.taggers.markov._ccm import (
    LONGEST_SENTENCE,
    ConstituentContextModel,
    Span,
    span_posteriors,
)


class ShortSentence(NamedTuple):
    """Tags without punctuation, and the brackets that could be got wrong; `None` for no tree."""

    tags: tuple[str, ...]
    brackets: set[Span] | None


class BracketScore(NamedTuple):
    """Unlabelled, over all the sentences' brackets together."""

    precision: float
    recall: float
    f: float


def short_sentences(
    examples: Iterable[Example], punctuation: Container[str | None]
) -> list[ShortSentence]:
    """The fully tagged sentences that have two to ten words once punctuation is removed."""
    found = []
    for example in examples:
        if not all(example.tags):
            continue
        tags = tuple(str(tag) for tag in example.tags if tag not in punctuation)
        if 2 <= len(tags) <= LONGEST_SENTENCE:
            place = [0, *accumulate(int(tag not in punctuation) for tag in example.tags)]
            spans = {(place[start], place[stop]) for start, stop, _ in example.phrases}
            found.append(ShortSentence(tags, _disputable(spans, len(tags)) if spans else None))
    return found


def score_brackets(
    model: ConstituentContextModel, sentences: Sequence[ShortSentence]
) -> dict[str, BracketScore]:
    """The model beside its yardsticks; empty if no sentence has a bracket to find.

    The random baseline is the exact expectation over all binary trees, not one draw.
    """
    right = dict.fromkeys(("random", "right_branching", "induced", "upper_bound"), 0.0)
    proposed = wanted = 0
    for tags, brackets in sentences:
        if brackets is None:
            continue
        length = len(tags)
        chance = span_posteriors(np.ones((1, length + 1, length + 1)))[0]
        right["random"] += sum(float(chance[span]) for span in brackets)
        right["right_branching"] += sum(stop == length for _, stop in brackets)
        right["induced"] += len(brackets & model.parse(tags))
        right["upper_bound"] += len(brackets)
        proposed, wanted = proposed + length - 2, wanted + len(brackets)
    return {
        name: BracketScore(hits / proposed, hits / wanted, 2 * hits / (proposed + wanted))
        for name, hits in right.items()
        if wanted
    }


def _disputable(spans: set[Span], length: int) -> set[Span]:
    return {(start, stop) for start, stop in spans if 1 < stop - start < length}
