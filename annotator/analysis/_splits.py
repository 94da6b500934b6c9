"""Seeded divisions of a corpus into text to train on and text to score."""

import random
from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from annotator._errors import AnnotatorError
from annotator._i18n import tr, tr_count
from annotator._progress import Progress, portion, silent
from annotator.corpus._written import NOT_TEXT
from annotator.taggers._protocol import Example, Words

Item = TypeVar("Item")

JUDGING_FOLDS = 5  # wherever a text is judged by models of the rest of it
_TENTHS = 10


class Split(NamedTuple):
    train: Sequence[Example]
    test: Sequence[Example]


class Fold(NamedTuple, Generic[Item]):
    rest: list[Item]
    own: list[Item]
    progress: Progress  # for the fold's part of the work


def deal(sentences: Iterable[Words], folds: int, seed: int | None = None) -> list[int]:
    """Each sentence's fold: in turn, or shuffled by a seed. Copies of a sentence share one, or a
    model would be scored on its own training text."""
    texts = list(map(tuple, sentences))
    distinct = list(dict.fromkeys(texts))
    if seed is not None:
        random.Random(seed).shuffle(distinct)
    fold_of = {words: position % folds for position, words in enumerate(distinct)}
    return [fold_of[words] for words in texts]


def each_fold(
    items: Sequence[Item], homes: Sequence[int], progress: Progress = silent
) -> Iterator[Fold[Item]]:
    """Each fold with the rest. `homes` has each item's fold."""
    placed, folds = list(zip(items, homes, strict=True)), max(homes, default=-1) + 1
    for fold in range(folds):
        yield Fold(
            [item for item, home in placed if home != fold],
            [item for item, home in placed if home == fold],
            portion(progress, fold / folds, (fold + 1) / folds),
        )


def assign_folds(examples: Sequence[Example], folds: int, seed: int) -> list[int]:
    """As `deal`, but it refuses to leave a fold empty."""
    distinct = {tuple(example.words) for example in examples}
    if folds < 2:
        raise AnnotatorError(
            tr("Cross-validation needs the text divided into at least 2 parts (folds).")
        )
    if len(distinct) < folds:
        raise AnnotatorError(
            tr_count(
                len(distinct),
                "This needs at least {folds} different tagged sentences; there is {count}.",
                "This needs at least {folds} different tagged sentences; there are {count}.",
                folds=folds,
            )
        )
    return deal((example.words for example in examples), folds, seed)


def k_folds(examples: Sequence[Example], folds: int, seed: int) -> list[Split]:
    homes = assign_folds(examples, folds, seed)
    return [Split(fold.rest, fold.own) for fold in each_fold(examples, homes)]


def train_dev_test(examples: Sequence[Example], seed: int) -> tuple[Split, Split]:
    """80% to train on, paired with a 10% for development and with a 10% for the final test."""
    placed = list(zip(examples, assign_folds(examples, _TENTHS, seed), strict=True))
    train = [example for example, tenth in placed if tenth > 1]
    dev, test = ([example for example, tenth in placed if tenth == part] for part in (0, 1))
    return Split(train, dev), Split(train, test)


def with_tags(examples: Sequence[Example]) -> list[Example]:
    return [example for example in examples if any(example.tags)]


def tagged_tokens(examples: Sequence[Example]) -> int:
    return sum(tag is not None and tag not in NOT_TEXT for each in examples for tag in each.tags)
