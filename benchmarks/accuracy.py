"""The default tagger's accuracy, calibration and online learning, beside its peers.

    python -m benchmarks.accuracy [bosque] [macmorpho] [bosque-feats] [little] [online] [adapt]

Every model trains on a train file and is scored on a dev file. Nothing is timed. Words count
by their exact spelling.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from annotator.formats._reading import ReadOptions, read_documents
from annotator.review.simulation._replaying import simulate
from annotator.taggers._protocol import Example, Tagger
from annotator.taggers._registry import create_tagger
from benchmarks.common import corpus_path, print_table, read_corpus
from benchmarks.peers import PEERS

OURS = ("context", "ensemble")
CORPORA = {
    "bosque": ("bosque-{}.conllu", "upos"),
    "macmorpho": ("macmorpho-{}.txt", None),
    "bosque-feats": ("bosque-{}.conllu", "upos+feats"),
}
_BINS = 15
_FLAGGED = 0.1
_PROJECT_SENTENCES = 250

Row = list[object]


def examples_of(name: str, column: str | None = "upos") -> list[Example]:
    return [Example(sentence.words, sentence.tags) for sentence in read_corpus(name, column)]


def percent(share: float | None, decimals: int = 2) -> str:
    return "" if share is None else f"{100 * share:.{decimals}f}"


def outcomes(tagger: Tagger, dev: Sequence[Example]) -> tuple[np.ndarray, np.ndarray]:
    """Whether each token was tagged rightly, and with what confidence."""
    tagged = tagger.tag([example.words for example in dev])
    right = [np.array(gold.tags) == guess.tags for gold, guess in zip(dev, tagged, strict=True)]
    return np.concatenate(right), np.concatenate([guess.confidence for guess in tagged])


def _accuracy(tagger: Tagger, dev: Sequence[Example]) -> str:
    return percent(outcomes(tagger, dev)[0].mean())


def calibration(tagger: Tagger, dev: Sequence[Example]) -> list[str]:
    """The share of errors among the least confident tokens, and the expected calibration error."""
    right, confidence = outcomes(tagger, dev)
    flagged = np.argsort(confidence, kind="stable")[: int(_FLAGGED * len(right))]
    bins = np.minimum((confidence * _BINS).astype(int), _BINS - 1)
    gap = np.abs(np.bincount(bins, confidence - right)).sum() / len(right)
    return [percent((~right[flagged]).sum() / (~right).sum(), 1), percent(gap)]


def _stages(train: Sequence[Example], seed: int = 0) -> Iterator[tuple[str, Tagger]]:
    """The ensemble's first stage is `context`, so one training gives both."""
    tagger = create_tagger("ensemble", {"seed": seed})
    for name, _ in zip(OURS, tagger.fit_in_stages(train), strict=False):
        yield name, tagger


def compare(corpus: str, peers: bool, seeds: int) -> None:
    pattern, column = CORPORA[corpus]
    train, dev = (examples_of(pattern.format(part), column) for part in ("train", "dev"))
    words = [example.words for example in dev]

    forms, gold = (
        np.concatenate([getattr(each, part) for each in dev]) for part in ("words", "tags")
    )
    seen = {word for example in train for word in example.words}
    groups = [np.array([form not in seen for form in forms]), forms == "que", forms == "a"]

    def accuracies(predicted: list[list[str]]) -> list[str]:
        right = np.concatenate(predicted) == gold
        return [percent(right.mean()), *(percent(right[group].mean(), 1) for group in groups)]

    def rows() -> Iterator[Row]:
        for name, train_peer in PEERS.items() if peers else ():
            yield [name, *accuracies(train_peer(train)(words)), "", ""]
        for seed in range(seeds):
            for name, tagger in _stages(train, seed):
                label = f"`{name}`" + (f", seed {seed}" if seed else "")
                predicted = [each.tags for each in tagger.tag(words)]
                yield [label, *accuracies(predicted), *calibration(tagger, dev)]

    header = [corpus, "all", "unknown", "*que*", "*a*", "errors flagged", "calibration error"]
    print_table(header, rows())


def little() -> None:
    train, dev = examples_of("bosque-train.conllu"), examples_of("bosque-dev.conllu")

    def row(part: Sequence[Example]) -> Row:
        cells = [
            [_accuracy(tagger, dev), calibration(tagger, dev)[1]] for _, tagger in _stages(part)
        ]
        return [f"{sum(len(example.words) for example in part):,}", *cells[0], *cells[-1]]

    header = ["tokens", "`context`", "calibration error", "`ensemble`", "calibration error"]
    print_table(header, (row(train[:size]) for size in (20, 60, 250, 1000)))


def online() -> None:
    old, new = examples_of("bosque-dev.conllu"), examples_of("dantestocks-train.conllu")

    def row(name: str) -> Row:
        train, review = (
            read_documents(corpus_path(file), ReadOptions(column="upos"))
            for file in ("bosque-train.conllu", "dantestocks-dev.conllu")
        )
        result = simulate(name, {}, train, review)
        assert result.tagger is not None
        counts = result.corrections, result.corrections_without_learning
        after = _accuracy(result.tagger, old), calibration(result.tagger, new)[1]
        return [f"`{name}`", *counts, percent(counts[0] / counts[1], 1), *after]

    header = ["", "corrections", "without learning", "share", "Bosque dev afterwards"]
    print_table([*header, "calibration error on more tweets"], map(row, OURS))


def adapt(name: str = "ensemble") -> None:
    general, old = examples_of("bosque-train.conllu"), examples_of("bosque-dev.conllu")
    project = examples_of("dantestocks-train.conllu")[:_PROJECT_SENTENCES]
    new = examples_of("dantestocks-dev.conllu")
    tagger = create_tagger(name)
    weighted = [replace(example, weight=3) for example in project]
    ways = {
        "the project's text alone": partial(tagger.fit, project),
        "Bosque alone": partial(tagger.fit, general),
        "that model, adapted": partial(tagger.adapt, project),
        "both, the project's text at weight 3": partial(tagger.fit, [*general, *weighted]),
    }

    def row(label: str) -> Row:
        ways[label]()
        return [label, _accuracy(tagger, new), _accuracy(tagger, old)]

    print_table(["trained on", "DANTEStocks dev", "Bosque dev"], map(row, ways))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*")
    parser.add_argument("--no-peers", action="store_true", help="skip the peers on Bosque")
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    # The peers take from ten minutes to hours on the other corpora.
    tables: dict[str, Callable[[], None]] = {
        name: partial(compare, name, name == "bosque" and not arguments.no_peers, arguments.seeds)
        for name in CORPORA
    }
    tables |= {"little": little, "online": online, "adapt": adapt}
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"no table named {', '.join(unknown)}; choose from {', '.join(tables)}")
    for name in arguments.tables or tables:
        tables[name]()


if __name__ == "__main__":
    main()
