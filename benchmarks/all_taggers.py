"""The accuracy of every tagger and variant: trained on a train file, scored on its dev file.

    python -m benchmarks.all_taggers [bosque] [macmorpho] [bosque-feats] [--only TEXT]

Nothing is timed, so the machine need not be quiet. `--only` keeps the rows whose name has TEXT.
"""

import argparse
import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from annotator.analysis._scores import Scores, lexicon_of, score
from annotator.corpus._model import word_key
from annotator.formats._details import details
from annotator.formats._reading import ReadOptions, read_documents
from annotator.taggers._protocol import Example, Words
from annotator.taggers._registry import TAGGERS, create_tagger
from benchmarks.common import corpus_path, print_table
from benchmarks.markov_speed import nltk_backoff, nltk_tnt

Run = Callable[[Sequence[Example], Sequence[Words]], list[list[str]]]

CORPORA = {
    "bosque": ("bosque-{}.conllu", "upos"),
    "macmorpho": ("macmorpho-{}.txt", None),
    "bosque-feats": ("bosque-{}.conllu", "upos+feats"),
}
# Besides each tagger's defaults. The large tagset gets the defaults alone.
VARIANTS = {
    "ngram": ["n=2"],
    "hmm": ["order=1", "unknown=classes", "unknown=rare", "unknown=rare smoothing=laplace"],
    "hmm-em": ["start=jelinek", "rounds=0"],
    "vlmm": [
        "order=10 cutoff=5",
        "right=a",
        "right=*",
        "right=a combine=product",
        "right=que combine=product",
        "right=* combine=product",
        "own=que",
        "own=*",
        "right=a own=que",
        "compress=que phrases=induced",
        "compress=* phrases=induced",
        "compress=* phrases=induced combine=product",
        "compress=que",
        "compress=que combine=product",
        "compress=*",
        "compress=* combine=product",
        "iob=*",
        "iob=* chunks=NP,PP",
        "iob=a",
        "right=a own=que compress=que",
    ],
    "vlmm-perceptron": ["order=5", "spelling=false"],
    "guided": ["beam=1", "contexts=variable"],
    "committee": ["method=vote"],
}


def read_examples(name: str, column: str | None) -> list[Example]:
    return [
        Example(each.words, each.tags, phrases=details(document.format, each).phrases or ())
        for document in read_documents(corpus_path(name), ReadOptions(column=column))
        for each in document.sentences
    ]


def random_from_dictionary(train: Sequence[Example], text: Sequence[Words]) -> list[list[str]]:
    """What `hmm-em` has to beat: any tag that the word had in training, or any at all."""
    allowed = {key: sorted(tags) for key, tags in lexicon_of(train).items()}
    every, draw = sorted(set().union(*allowed.values())), random.Random(0).choice
    return [[draw(allowed.get(word_key(word), every)) for word in words] for words in text]


def run_peer(
    build: Callable[[Sequence[Example]], Callable[[Sequence[Words]], list[list[str]]]],
    train: Sequence[Example],
    text: Sequence[Words],
) -> list[list[str]]:
    return build(train)(text)


def run_ours(
    name: str, options: dict[str, str], train: Sequence[Example], text: Sequence[Words]
) -> list[list[str]]:
    tagger = create_tagger(name, options)
    tagger.fit(train)
    return [tagging.tags for tagging in tagger.tag(text)]


def contenders(has_trees: bool, with_variants: bool) -> Iterator[tuple[str, Run]]:
    yield "Random choice from the dictionary", random_from_dictionary
    yield "NLTK trigram back-off", partial(run_peer, nltk_backoff)
    yield "NLTK TnT", partial(run_peer, nltk_tnt)
    for name in TAGGERS:
        for settings in ["", *(VARIANTS.get(name, ()) if with_variants else ())]:
            options = dict(setting.split("=") for setting in settings.split())
            if has_trees or not create_tagger(name, options).wants_phrases:
                yield f"`{name} {settings}`".replace(" `", "`"), partial(run_ours, name, options)


def cells(scores: Scores) -> list[str]:
    overall = [scores.all, scores.known, scores.unknown]
    words = [scores.word("que"), scores.word("a")]
    return [
        *(f"{100 * tally.right / tally.tokens:.2f}" for tally in overall),
        *(f"{100 * each.right / each.tokens:.1f} ({each.tokens - each.right})" for each in words),
    ]


def compare(corpus: str, only: str) -> None:
    pattern, column = CORPORA[corpus]
    train, dev = (read_examples(pattern.format(split), column) for split in ("train", "dev"))
    text = [example.words for example in dev]  # the taggers never see dev's tags or trees
    sizes = score(train, dev, [["" for _ in words] for words in text])
    print(
        f"{corpus}: {sizes.all.tokens:,} tokens, {sizes.unknown.tokens:,} unknown, "
        f"{sizes.word('que').tokens:,} *que*, {sizes.word('a').tokens:,} *a*.\n"
    )
    runs = contenders(any(example.phrases for example in train), column != "upos+feats")
    print_table(
        ["Tagger", "All", "Known", "Unknown", "*que* (errors)", "*a* (errors)"],
        ([name, *cells(score(train, dev, run(train, text)))] for name, run in runs if only in name),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", help=f"any of {', '.join(CORPORA)}; all by default")
    parser.add_argument("--only", default="")
    arguments = parser.parse_args()
    if unknown := set(arguments.corpora).difference(CORPORA):
        parser.error(f"no such corpus: {', '.join(unknown)}")
    for corpus in arguments.corpora or CORPORA:
        compare(corpus, arguments.only)


if __name__ == "__main__":
    main()
