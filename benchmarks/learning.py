"""Corrections saved by learning, what it makes the model forget, and what evidence adds.

All of it goes through `simulate`, and so through the session that the window uses.
"""

import argparse
import random
import statistics
from collections.abc import Sequence

from annotator.corpus._model import Document, Sentence
from annotator.review._simulation import Simulation, simulate
from annotator.taggers._protocol import Example, Tagger
from annotator.taggers._registry import DEFAULT_TAGGER, create_tagger
from benchmarks.common import print_table, read_corpus

WORDS = ("que", "a", "se")
SMALL_START_SENTENCES = 100
REVIEWED_SENTENCES = 400


def replay(
    name: str, train: list[Sentence], review: list[Sentence], cite: bool = False
) -> Simulation:
    documents = ([Document("text", each, "conllu")] for each in (train, review))
    return simulate(name, {}, *documents, cite_heads=cite)


def accuracy(tagger: Tagger, gold: Sequence[Sentence]) -> str:
    taggings = tagger.tag([sentence.words for sentence in gold])
    hits = [
        right == given
        for sentence, tagging in zip(gold, taggings, strict=True)
        for right, given in zip(sentence.tags, tagging.tags, strict=True)
    ]
    return f"{100 * statistics.mean(hits):.2f}"


def adaptation() -> None:
    train, home = read_corpus("bosque-train.conllu"), read_corpus("bosque-dev.conllu")
    tweets, rows = read_corpus("dantestocks-dev.conllu"), []
    for name in ("context", DEFAULT_TAGGER):
        result, untouched = replay(name, train, tweets), create_tagger(name)
        untouched.fit([Example(sentence.words, sentence.tags) for sentence in train])
        assert result.tagger is not None
        without = result.corrections_without_learning
        share = f"{100 * result.corrections / without:.1f}%"
        scores = accuracy(untouched, home), accuracy(result.tagger, home)
        rows.append((f"`{name}`", result.corrections, without, share, *scores))
    header = ("Corrections", "Without learning", "Share", "bosque-dev before", "bosque-dev after")
    print_table(("Bosque to dantestocks-dev", *header), rows)


def evidence(seeds: int) -> None:
    train, dev = read_corpus("bosque-train.conllu"), read_corpus("bosque-dev.conllu")
    runs = []
    for seed in range(seeds):
        chance = random.Random(seed)
        start, review = (
            chance.sample(train, SMALL_START_SENTENCES),
            chance.sample(dev, REVIEWED_SENTENCES),
        )
        runs.append([replay(DEFAULT_TAGGER, start, review, cite) for cite in (False, True)])
    rows = []
    for word in (*WORDS, None):
        counts = [
            [r.corrections_by_word[word] if word else r.corrections for r in pair] for pair in runs
        ]
        tokens = [pair[0].tokens_by_word[word] if word else pair[0].tokens for pair in runs]
        differences = [cited - plain for plain, cited in counts]
        error = statistics.stdev(differences) / seeds**0.5
        means = (f"{statistics.mean(each):.1f}" for each in (tokens, *zip(*counts, strict=True)))
        change = f"{statistics.mean(differences):+.1f} ± {error:.1f}"
        rows.append((f"*{word}*" if word else "All words", *means, change))
    header = ("Tokens", "Corrections, no evidence", "With evidence", "Difference ± standard error")
    print_table((f"Mean of {seeds} seeds", *header), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="0 leaves the evidence out")
    seeds = parser.parse_args().seeds
    adaptation()
    if seeds:
        evidence(seeds)


if __name__ == "__main__":
    main()
