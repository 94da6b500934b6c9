"""The taggers that ours is measured against, set up as their users would."""

import random
import re
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import pycrfsuite  # type: ignore[import-untyped]
from nltk.tag import PerceptronTagger, tnt  # type: ignore[import-untyped]

from annotator.taggers._protocol import Example, Words

TagAll = Callable[[Sequence[Words]], list[list[str]]]
_RUNS = re.compile(r"(.)\1+")


def _shape(word: str) -> str:
    marks = (
        "X" if c.isupper() else "x" if c.isalpha() else "9" if c.isdigit() else c for c in word
    )
    return _RUNS.sub(r"\1", "".join(marks))


def _crf_features(words: Words) -> list[list[str]]:
    lower = ["<s>", "<s>", *(word.lower() for word in words), "</s>", "</s>"]
    shapes = ["<s>", "<s>", *map(_shape, words), "</s>", "</s>"]
    rows = []
    for at in range(2, len(words) + 2):
        before, word, after = lower[at - 1 : at + 2]
        rows.append(
            [
                "bias",
                *(f"w{offset}={lower[at + offset]}" for offset in range(-2, 3)),
                *(f"shape{offset}={shapes[at + offset]}" for offset in range(-1, 2)),
                *(f"suffix{size}={word[-size:]}" for size in range(1, 6)),
                *(f"prefix{size}={word[:size]}" for size in range(1, 5)),
                f"left={before} {word}",
                f"right={word} {after}",
                f"left-suffix={before[-3:]}",
                f"right-suffix={after[-3:]}",
                f"left-suffix+w={before[-3:]} {word}",
                f"right-suffix+w={word} {after[-3:]}",
            ]
        )
    return rows


def train_crfsuite(examples: Sequence[Example]) -> TagAll:
    trainer = pycrfsuite.Trainer("lbfgs", {"c1": 0.05, "c2": 0.02, "max_iterations": 100}, False)
    for example in examples:
        trainer.append(_crf_features(example.words), example.tags)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "model.crfsuite")
        trainer.train(path)
        tagger = pycrfsuite.Tagger()
        tagger.open(path)
    return lambda sentences: [tagger.tag(_crf_features(words)) for words in sentences]


def _pairs(examples: Sequence[Example]) -> list[list[tuple[str, str | None]]]:
    return [list(zip(example.words, example.tags, strict=True)) for example in examples]


def train_nltk_tnt(examples: Sequence[Example]) -> TagAll:
    tagger = tnt.TnT(C=True)
    tagger.train(_pairs(examples))
    return lambda sentences: [[tag for _, tag in tagger.tag(list(words))] for words in sentences]


def train_nltk_perceptron(examples: Sequence[Example]) -> TagAll:
    random.seed(0)  # NLTK shuffles with the global generator.
    tagger = PerceptronTagger(load=False)
    tagger.train(_pairs(examples), nr_iter=5)
    return lambda sentences: [[tag for _, tag in tagger.tag(list(words))] for words in sentences]


PEERS: dict[str, Callable[[Sequence[Example]], TagAll]] = {
    "NLTK TnT": train_nltk_tnt,
    "NLTK perceptron": train_nltk_perceptron,
    "CRFsuite": train_crfsuite,
}
