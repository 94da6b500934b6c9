"""What simulated evidence adds to learning from corrections.

All of it goes through `simulate`, and so through the session that the window uses.
"""

import argparse
import random
import statistics

from annotator.corpus._model import Document, Sentence
from annotator.review.simulation._replaying import Simulation, simulate
from annotator.taggers._registry import DEFAULT_TAGGER
from benchmarks.common import print_table, read_corpus

WORDS = ("que", "a", "se")
SMALL_START_SENTENCES = 100
REVIEWED_SENTENCES = 400


def replay(
    name: str, train: list[Sentence], review: list[Sentence], cite: bool = False
) -> Simulation:
    documents = ([Document("text", each, "conllu")] for each in (train, review))
    return simulate(name, {}, *documents, cite_heads=cite)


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
    parser.add_argument("--seeds", type=int, default=5)
    evidence(parser.parse_args().seeds)


if __name__ == "__main__":
    main()
