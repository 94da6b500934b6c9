"""How many planted errors the audit finds: random swaps, and mistakes of another tagger.

python -m benchmarks.audit [tune|large] [TAGGER…]

With `tune`, the last sixth of Bosque train is audited in place of Bosque dev. With `large`, all
of Bosque train is, with random swaps alone.
"""

import random
import sys
from collections.abc import Iterator, Sequence

from annotator.analysis._audit import AUDIT_TAGGER, Suspect, audit
from annotator.analysis._audit_queue import groups_of, ranked_groups
from annotator.analysis._experiments import Recipe
from annotator.analysis._scores import lexicon_of
from annotator.analysis._splits import assign_folds
from annotator.corpus._model import word_key
from annotator.taggers._protocol import Example
from benchmarks.common import print_table
from benchmarks.look_alikes import bosque

Place = tuple[int, int]
Errors = dict[Place, str]

OTHER_TAGGER = "vlmm"
LEFT_IN = 0.2  # of its mistakes
LARGE_SWAPS = 1000
SEED = 1


def mistakes_of_another(train: Sequence[Example], clean: Sequence[Example]) -> Errors:
    tagger = Recipe(OTHER_TAGGER).create()
    tagger.fit(train)
    return {
        (sentence, token): tag
        for sentence, tagging in enumerate(tagger.tag([each.words for each in clean]))
        for token, tag in enumerate(tagging.tags)
        if tag != clean[sentence].tags[token]
    }


def random_swaps(clean: Sequence[Example], count: int) -> Errors:
    """Tokens of ambiguous words, each given another tag of its word."""
    chance, lexicon = random.Random(SEED), lexicon_of(clean)
    rivals = {
        (at, token): sorted(lexicon[word_key(word)] - {example.tags[token]})
        for at, example in enumerate(clean)
        for token, word in enumerate(example.words)
    }
    swapped = chance.sample([place for place, tags in rivals.items() if tags], count)
    return {place: chance.choice(rivals[place]) for place in swapped}


def kinds_of_error(train: Sequence[Example], clean: Sequence[Example]) -> dict[str, Errors]:
    """A slip is one mistake that a reviser let through; a habit is every mistake of its kind."""
    chance, mistakes = random.Random(SEED), mistakes_of_another(train, clean)
    slips = chance.sample(sorted(mistakes), round(LEFT_IN * len(mistakes)))
    kind_of = {
        (at, token): (word_key(clean[at].words[token]), str(clean[at].tags[token]), tag)
        for (at, token), tag in mistakes.items()
    }
    kinds = sorted(set(kind_of.values()))
    habits = set(chance.sample(kinds, round(LEFT_IN * len(kinds))))
    return {
        "slips": {place: mistakes[place] for place in slips},
        "habits": {place: tag for place, tag in mistakes.items() if kind_of[place] in habits},
        "random swaps": random_swaps(clean, len(slips)),
    }


def with_errors(clean: Sequence[Example], errors: Errors) -> list[Example]:
    return [
        Example(each.words, [errors.get((at, token), tag) for token, tag in enumerate(each.tags)])
        for at, each in enumerate(clean)
    ]


def by_probability(examples: Sequence[Example]) -> list[Place]:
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


def as_settled(suspects: Sequence[Suspect], errors: Errors, looks: int) -> list[Place]:
    """The lines as they come to the top for a linguist who changes just the planted errors."""
    claims = [(each.form, each.tag, each.suggested) for each in suspects]
    groups = groups_of(claims, [each.reasons for each in suspects])
    verdicts: dict[int, bool] = {}
    for _ in range(min(looks, len(claims))):
        rank = ranked_groups(claims, verdicts, groups)[0].ranks[0]
        verdicts[rank] = suspects[rank][:2] in errors
    return [suspects[rank][:2] for rank in verdicts]


def rankings(
    noisy: Sequence[Example], errors: Errors, taggers: Sequence[str]
) -> Iterator[tuple[str, list[Place]]]:
    yield "out-of-sample probability", by_probability(noisy)
    for name in taggers:
        suspects = audit(noisy, Recipe(name))
        yield f"`{name}`", [each[:2] for each in suspects]
        if len(errors) < LARGE_SWAPS:
            yield f"`{name}`, learning", as_settled(suspects, errors, 2 * len(errors))


def main(mode: str, taggers: Sequence[str]) -> None:
    train, clean = (
        [Example(each.words, each.tags) for each in part] for part in bosque(mode == "tune")
    )
    if mode == "large":
        clean, kinds = train, {"random swaps": random_swaps(train, LARGE_SWAPS)}
    else:
        kinds = kinds_of_error(train, clean)

    def rows() -> Iterator[list[object]]:
        for kind, errors in kinds.items():
            count = len(errors)
            for name, ranking in rankings(with_errors(clean, errors), errors, taggers):
                found = (
                    len(errors.keys() & ranking[:top]) for top in (count // 2, count, 2 * count)
                )
                yield [kind, count, name, *found]

    print_table(["Errors", "n", "Ranking", "In top n/2", "In top n", "In top 2n"], rows())


if __name__ == "__main__":
    named = sys.argv[1:]
    main(
        named.pop(0) if named[:1] in (["tune"], ["large"]) else "dev",
        named or [AUDIT_TAGGER, "pretrained"],
    )
