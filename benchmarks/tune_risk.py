"""Fit the constants of `review/attention/_risk.py`, on an eighth of Bosque's training file."""

import argparse
import math
import random
from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from annotator._progress import silent
from annotator.corpus._layers import TAG
from annotator.corpus._model import Sentence
from annotator.review.attention._cross_validation import cross_validate
from annotator.review.attention._risk import doubt_of
from annotator.store._records import IMPORTED, BareSentence, Mark
from annotator.taggers._protocol import Example, Tagger
from annotator.taggers._registry import create_tagger
from benchmarks.common import print_table, read_corpus

FILE_ERRORS = 0.02
LEAST_RISKS = (0.04, 0.055, 0.07, 0.1)
Row = tuple[bool, float, bool, bool]  # wrong, doubt, unknown, and whether taggers disagree


def trained(name: str, sentences: Sequence[Sentence]) -> Tagger:
    tagger = create_tagger(name, {})
    tagger.fit([Example(each.words, each.tags) for each in sentences])
    return tagger


def suggestions(tagger: Tagger, held: Sequence[Sentence]) -> list[Row]:
    rows = []
    for sentence in held:
        prediction, known = tagger.predict(sentence.words), tagger.knows_each(sentence.words)
        for at, confidence in enumerate(prediction.confidence().tolist()):
            wrong = prediction.tags[at] != sentence.tags[at]
            rows.append((wrong, doubt_of(confidence), not known[at], at in prediction.doubts))
    return rows


def spoilt(gold: Sequence[Sentence], tagger: Tagger) -> list[BareSentence]:
    """As a file with some of that tagger's mistakes, which are more like people's than swaps."""
    file, mistakes = [], []
    for id_, (each, tagging) in enumerate(
        zip(gold, tagger.tag([each.words for each in gold]), strict=True)
    ):
        size, tags = len(each.words), list(each.tags)
        unjudged = IMPORTED * size, [math.nan] * size, bytes(size)
        file.append(BareSentence(id_, 0, id_, each.words, tags, *unjudged))
        mistakes += [(tags, at, tag) for at, tag in enumerate(tagging.tags) if tag != tags[at]]
    wanted = int(FILE_ERRORS * sum(len(each.words) for each in gold))
    for tags, at, tag in random.Random(0).sample(mistakes, min(wanted, len(mistakes))):
        tags[at] = tag
    return file


def opinions(file: Sequence[BareSentence], gold: Sequence[Sentence]) -> list[Row]:
    return [
        (tag != right, doubt_of(confidence), bool(marks & Mark.UNKNOWN), False)
        for _, page in cross_validate([{TAG: each} for each in file], [TAG], None, silent)
        for judged, _ in page
        for tag, right, confidence, marks in zip(
            judged.tags, gold[judged.id].tags, judged.confidence, judged.marks, strict=True
        )
    ]


def fitted(title: str, rows: Sequence[Row]) -> list[str]:
    table = np.array(rows, float)
    wrong, features = table[:, 0], np.column_stack([np.ones(len(table)), table[:, 1:]])

    def loss(weights: np.ndarray) -> float:
        return -float(log_expit((2 * wrong - 1) * (features @ weights)).sum())

    weights = minimize(loss, np.zeros(4)).x
    stops = [expit(features @ weights) >= least for least in LEAST_RISKS]
    bought = [f"{each.mean():.1%} for {wrong[each].sum() / wrong.sum():.0%}" for each in stops]
    return [title, *(f"{weight:.2f}" for weight in weights), *bought]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tagger", action="append", default=[], help="also fit this one alone")
    sentences = list(enumerate(read_corpus("bosque-train.conllu")))
    held = [each for at, each in sentences if at // 50 % 8 == 3]
    rest = [each for at, each in sentences if at // 50 % 8 != 3]
    plans = [("context", 30), ("context", 6), ("context", 1), ("committee", 6)]
    plans += [(name, 1) for name in parser.parse_args().tagger]
    rows = [
        fitted(f"`{name}` on 1/{step}", suggestions(trained(name, rest[::step]), held))
        for name, step in plans
    ]
    files = [
        spoilt(held, trained(name, rest[::step])) for name, step in (("hmm", 1), ("ngram", 30))
    ]
    rows.append(fitted("A file's tags", [row for each in files for row in opinions(each, held)]))
    stops = [f"Stops at {least:.1%}" for least in LEAST_RISKS]
    print_table(("", "Shift", "Slope", "Unknown", "Disagreement", *stops), rows)


if __name__ == "__main__":
    main()
