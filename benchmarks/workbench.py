"""The workbench: how many planted errors the audit finds, and the concordance's speed.

python -m benchmarks.workbench audit|concordance [SENTENCES]
"""

import random
import sys
from collections.abc import Callable, Sequence

from annotator.analysis._audit import AUDIT_TAGGER, audit
from annotator.analysis._experiments import Recipe
from annotator.analysis._scores import lexicon_of
from annotator.analysis._splits import assign_folds
from annotator.corpus._model import word_key
from annotator.taggers._protocol import Example
from benchmarks.common import print_table, read_corpus

Place = tuple[int, int]

PLANTED = 1000
SEEDS = (1, 2, 3)


def plant_errors(clean: Sequence[Example], seed: int) -> tuple[list[Example], set[Place]]:
    """Swap tags of ambiguous words, drawn evenly by token, for another tag of the same word."""
    chance, lexicon = random.Random(seed), lexicon_of(clean)
    ambiguous = [
        (sentence, token)
        for sentence, example in enumerate(clean)
        for token, word in enumerate(example.words)
        if len(lexicon[word_key(word)]) > 1
    ]
    tags = [list(example.tags) for example in clean]
    planted = chance.sample(ambiguous, min(PLANTED, len(ambiguous) // 20))
    for sentence, token in planted:
        readings = lexicon[word_key(clean[sentence].words[token])]
        tags[sentence][token] = chance.choice(sorted(readings - {tags[sentence][token]}))
    return [Example(one.words, new) for one, new in zip(clean, tags, strict=True)], set(planted)


def ranked_by_probability(examples: Sequence[Example]) -> list[Place]:
    """The usual method, as the peer: the lowest 5-fold out-of-sample probability first."""
    homes, scored = assign_folds(examples, 5, seed=0), []
    for fold in range(5):
        tagger = Recipe(AUDIT_TAGGER).create()
        tagger.fit([one for one, home in zip(examples, homes, strict=True) if home != fold])
        for sentence in (index for index, home in enumerate(homes) if home == fold):
            prediction = tagger.predict(examples[sentence].words)
            for token, tag in enumerate(examples[sentence].tags):
                row = dict(zip(prediction.labels, prediction.probabilities[token], strict=True))
                scored.append((row.get(tag or "", 0), sentence, token))
    return [(sentence, token) for _, sentence, token in sorted(scored)]


def ranked_by_audit(examples: Sequence[Example]) -> list[Place]:
    return [(each.sentence, each.token) for each in audit(examples, Recipe(AUDIT_TAGGER))]


def audit_benchmark(sentences: int | None) -> None:
    clean = [Example(one.words, one.tags) for one in read_corpus("bosque-train.conllu")[:sentences]]

    def row(name: str, rank: Callable[[list[Example]], list[Place]], seed: int) -> list[object]:
        noisy, planted = plant_errors(clean, seed)
        ranking, count = rank(noisy), len(planted)
        tops = (count // 2, count, 2 * count)
        return [name, seed, count, *(len(planted.intersection(ranking[:top])) for top in tops)]

    methods = [("audit", ranked_by_audit), ("out-of-sample probability", ranked_by_probability)]
    print_table(
        ["Ranking", "Seed", "Planted (n)", "In top n/2", "In top n", "In top 2n"],
        (row(name, rank, seed) for seed in SEEDS for name, rank in methods),
    )


if __name__ == "__main__":
    benchmarks = {"audit": audit_benchmark}
    if len(sys.argv) < 2 or sys.argv[1] not in benchmarks:
        raise SystemExit(__doc__)
    benchmarks[sys.argv[1]](int(sys.argv[2]) if len(sys.argv) > 2 else None)
