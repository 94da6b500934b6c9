"""Seeded divisions of a corpus into text to train on and text to score."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.taggers._protocol import Example

_TENTHS = 10


class Split(NamedTuple):
    train: Sequence[Example]
    test: Sequence[Example]


def assign_folds(examples: Sequence[Example], folds: int, seed: int) -> list[int]:
    """Each sentence's fold. Copies of a sentence share one, or a model would be scored on its
    own training text."""
    distinct = list(dict.fromkeys(tuple(example.words) for example in examples))
    if folds < 2:
        raise AnnotatorError(tr("Cross-validation needs at least 2 folds."))
    if len(distinct) < folds:
        raise AnnotatorError(
            tr(
                "This needs at least {folds} different tagged sentences; there are {count}.",
                folds=folds,
                count=len(distinct),
            )
        )
    random.Random(seed).shuffle(distinct)
    fold_of = {words: position % folds for position, words in enumerate(distinct)}
    return [fold_of[tuple(example.words)] for example in examples]


def k_folds(examples: Sequence[Example], folds: int, seed: int) -> list[Split]:
    placed = list(zip(examples, assign_folds(examples, folds, seed), strict=True))
    return [
        Split(
            [example for example, home in placed if home != fold],
            [example for example, home in placed if home == fold],
        )
        for fold in range(folds)
    ]


def train_dev_test(examples: Sequence[Example], seed: int) -> tuple[Split, Split]:
    """80% to train on, paired with a 10% for development and with a 10% for the final test."""
    placed = list(zip(examples, assign_folds(examples, _TENTHS, seed), strict=True))
    train = [example for example, tenth in placed if tenth > 1]
    dev, test = ([example for example, tenth in placed if tenth == part] for part in (0, 1))
    return Split(train, dev), Split(train, test)


def with_tags(examples: Sequence[Example]) -> list[Example]:
    return [example for example in examples if any(example.tags)]


def tagged_tokens(examples: Sequence[Example]) -> int:
    return sum(tag is not None for example in examples for tag in example.tags)
