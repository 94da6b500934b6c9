"""How far one lesson reaches, when it teaches what the model has never met.

    python -m benchmarks.reach [sample] [bosque] [features] [lemmas] [--taggers context …]

Rare things are kept out of a model's training text, a group at a time. The model learns one use of
each, as a single fix and again as a whole sentence, and tags 1,250 other tokens. Then it learns
the second and third use, where the corpus has them. Every lesson is unlearned before the next case.
"""

import argparse
import json
import random
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from annotator._resources import SAMPLE_CORPORA
from annotator.corpus._layers import FEATS, LEMMA, TAG
from annotator.formats._reading import ReadOptions, read_documents
from annotator.taggers._protocol import Example, Words
from annotator.taggers._registry import create_tagger
from annotator.taggers.layers._documents import examples_of
from annotator.taggers.layers._predictor import LayerPredictor
from benchmarks.common import corpus_path, print_table
from benchmarks.history import BASELINE, measured_at

LIMIT = 8  # errors that a lesson may add
_OTHER_TOKENS = 1250
_MOST_CASES = 100
_USES = 3


class Suite(NamedTuple):
    column: str | None  # of Bosque's tags, or `None` for the sample corpus
    layer: str
    taught_by: Callable[[str, str], Iterable[Hashable]]  # from a word and its value in the layer
    rare: int  # the most uses in the corpus
    groups: int
    tokens: int  # to train on


def _lemma_rule(word: str, lemma: str) -> list[Hashable]:
    """The ending to take off, and the one to put on."""
    off, on = word.lower(), lemma.lower()
    while off and off[:1] == on[:1]:
        off, on = off[1:], on[1:]
    return [(off, on)]


SUITES = {
    "sample": Suite(None, TAG, lambda _, tag: [tag], 10, 4, 3000),
    "bosque": Suite("upos+feats", TAG, lambda _, tag: [tag], 100, 1, 10_000),
    "features": Suite("upos", FEATS, lambda _, features: features.split("|"), 1000, 1, 5000),
    "lemmas": Suite("upos", LEMMA, _lemma_rule, 100, 1, 5000),
}


class Use(NamedTuple):
    sentence: Example
    token: int

    def as_fix(self) -> Example:
        def alone(values: Sequence[str | None]) -> list[str | None]:
            return [value if at == self.token else None for at, value in enumerate(values)]

        layers = {layer: alone(values) for layer, values in self.sentence.layers.items()}
        return Example(self.sentence.words, alone(self.sentence.tags), layers=layers)

    def neighbours_tags(self) -> tuple[str | None, str | None]:
        padded = [None, *self.sentence.tags, None]
        return padded[self.token], padded[self.token + 2]


class Outcome(NamedTuple):
    """The errors added, and whether the word got its value in another sentence."""

    by_fix: int
    by_sentence: int
    by_later_uses: int  # the most that the second or third added, in either form
    between_same_words: bool
    between_same_tags: bool | None  # `None` if no other sentence has such a place


def _values(example: Example, layer: str) -> Sequence[str | None]:
    return example.tags if layer == TAG else example.layers[layer]


def _corpus(suite: Suite) -> list[Example]:
    path = corpus_path("bosque-train.conllu") if suite.column else SAMPLE_CORPORA / "tagged"
    documents = read_documents(path, ReadOptions(column=suite.column))
    examples = examples_of(documents, [] if suite.layer == TAG else [suite.layer])
    return [each for each in examples if suite.layer == TAG or suite.layer in each.layers]


def _rare_uses(suite: Suite, corpus: Sequence[Example]) -> list[list[Use]]:
    """For each rare thing, its first use in every sentence that has it."""
    uses: dict[Hashable, dict[int, Use]] = {}
    counts: Counter[Hashable] = Counter()
    for number, example in enumerate(corpus):
        for token, value in enumerate(_values(example, suite.layer)):
            for thing in suite.taught_by(example.words[token], value) if value else ():
                uses.setdefault(thing, {}).setdefault(number, Use(example, token))
                counts[thing] += 1
    return [list(found.values()) for thing, found in uses.items() if counts[thing] <= suite.rare]


def _first_tokens(examples: Iterable[Example], tokens: int) -> list[Example]:
    taken = []
    for example in examples:
        if tokens <= 0:
            break
        taken.append(example)
        tokens -= len(example.words)
    return taken


def _without(examples: Iterable[Example], excluded: Iterable[Example]) -> list[Example]:
    identities = set(map(id, excluded))
    return [example for example in examples if id(example) not in identities]


def _between_same_words(use: Use, host: Words) -> tuple[Words, int]:
    """The word and its two neighbours, set into another sentence. An edge stays an edge."""
    words, token, middle = use.sentence.words, use.token, len(host) // 2
    left = [*host[:middle], words[token - 1]] if token else []
    right = [words[token + 1], *host[middle:]] if token + 1 < len(words) else []
    return [*left, words[token], *right], len(left)


def _between_same_tags(use: Use, corpus: Sequence[Example]) -> tuple[Words, int] | None:
    """The word alone, put into another sentence, between words that are tagged as its own were."""
    wanted = use.neighbours_tags()
    for host in corpus:
        for token in range(len(host.words)) if host.words != use.sentence.words else ():
            if Use(host, token).neighbours_tags() == wanted:
                word = use.sentence.words[use.token]
                return [*host.words[:token], word, *host.words[token + 1 :]], token
    return None


def _errors(model: LayerPredictor, text: Sequence[Example]) -> int:
    """The tokens that are wrong in any layer."""
    wrong = set()
    for number, taggings in enumerate(model.tag([example.words for example in text])):
        for layer, tagging in taggings.items():
            pairs = enumerate(zip(_values(text[number], layer), tagging.tags, strict=True))
            wrong |= {(number, token) for token, (gold, given) in pairs if gold and gold != given}
    return len(wrong)


def _outcome(
    model: LayerPredictor, layer: str, uses: list[Use], text: list[Example], corpus: list[Example]
) -> Outcome:
    first, added, journal = uses[0], [], []
    places = _between_same_words(first, text[0].words), _between_same_tags(first, corpus)
    value = _values(first.sentence, layer)[first.token]
    learned = [True, True]
    errors = _errors(model, text)
    for use in uses[:_USES]:
        before = errors
        for lesson in (use.as_fix(), use.sentence):
            unlearn = model.learn(lesson)
            assert unlearn is not None
            errors = _errors(model, text)
            added.append(errors - before)
            for at, place in enumerate(places) if use is first else ():
                if place:
                    learned[at] &= model.predict(place[0]).values[layer][place[1]] == value
            if lesson is use.sentence:
                journal.append(unlearn)
            else:
                unlearn()
    for unlearn in reversed(journal):
        unlearn()
    later = max(added[2:], default=0)
    return Outcome(added[0], added[1], later, learned[0], learned[1] if places[1] else None)


def outcomes(suite: Suite, tagger: str, seed: int) -> Iterator[Outcome]:
    corpus, draw = _corpus(suite), random.Random(seed)
    draw.shuffle(corpus)
    cases = _rare_uses(suite, corpus)
    cases = draw.sample(cases, min(len(cases), _MOST_CASES) if suite.column else len(cases))
    for group in (cases[start :: suite.groups] for start in range(suite.groups)):
        lessons = (use.sentence for uses in group for use in uses[:_USES])
        text = _first_tokens(_without(corpus, lessons), _OTHER_TOKENS)
        unmet = [*text, *(use.sentence for uses in group for use in uses)]
        model = LayerPredictor(create_tagger(tagger), [suite.layer])
        model.fit(_first_tokens(_without(corpus, unmet), suite.tokens))
        for uses in group:
            yield _outcome(model, suite.layer, uses, text, corpus)


def _summary(found: Sequence[Outcome]) -> list[object]:
    fixes, sentences, later, same_words, same_tags = zip(*found, strict=True)
    harm = [
        f"{max(added)} ({sum(errors > LIMIT for errors in added)})"
        for added in (fixes, sentences, later)
    ]
    placed = len(same_tags) - same_tags.count(None)
    return [len(found), *harm, same_words.count(False), f"{same_tags.count(False)} of {placed}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=list(SUITES))
    parser.add_argument("--taggers", nargs="+", default=["context", "ensemble", "pretrained"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--tokens", type=int, default=0, help="the most to train on")
    parser.add_argument("--against", default=BASELINE, metavar="COMMIT")
    parser.add_argument("--json", action="store_true", help="this version alone")
    given = parser.parse_args()
    if unknown := set(given.suites) - set(SUITES):
        parser.error(f"no suite named {', '.join(unknown)}; choose from {', '.join(SUITES)}")
    now = []
    for name in given.suites:
        suite = SUITES[name]._replace(tokens=given.tokens or SUITES[name].tokens)
        for tagger in given.taggers:
            now.append([name, f"`{tagger}`", *_summary(list(outcomes(suite, tagger, given.seed)))])
    if given.json:
        print(json.dumps(now))
        return
    options = "--seed", given.seed, "--tokens", given.tokens, "--taggers", *given.taggers
    then = measured_at(given.against, "reach", *given.suites, *options)
    print(f"The most errors added, and in brackets the cases that added more than {LIMIT}.\n")
    header = ["", "Cases", "A fix", "Its sentence", "Second and third use"]
    header += ["Not learned, between the same words", "Between the same tags"]
    for version, rows in (("This version", now), (given.against, then)):
        print_table([version, *header], rows)


if __name__ == "__main__":
    main()
