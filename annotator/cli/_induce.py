"""The `induce` command: phrase structure from tags alone, scored against a treebank."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from annotator._errors import AnnotatorError
from annotator.cli._common import (
    DETECTED,
    JsonOption,
    print_json,
    print_table,
    progress_bar,
    read_files,
)
from annotator.formats._options import ReadOptions

if TYPE_CHECKING:
    from annotator.taggers.markov._induction import ShortSentence

_SHOWN_CONSTITUENTS = 10


def _read_short(paths: list[Path], reading: ReadOptions) -> "list[ShortSentence]":
    from annotator.corpus._known_tagsets import recognise_tagset
    from annotator.taggers.layers._documents import examples_of
    from annotator.taggers.markov._induction import short_sentences

    examples = list(examples_of(read_files(paths, reading), (), phrases=True, untagged=True))
    counts = Counter(tag for example in examples for tag in example.tags if tag)
    tagset = recognise_tagset(counts)
    found = short_sentences(examples, {t for t in counts if tagset.in_class(t, "punctuation")})
    if not found:
        raise AnnotatorError(
            f"{', '.join(map(str, paths))}: No sentence is fully tagged and has two to ten words "
            "besides punctuation. Constituents are induced from such sentences: tag the text first."
        )
    return found


def induce(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE…", help="Tagged text to learn from.")
    ],
    test: Annotated[
        Path | None,
        typer.Option("--test", help="A treebank to score on; by default, the trees of FILE."),
    ] = None,
    reading: ReadOptions = DETECTED,
    as_json: JsonOption = False,
) -> None:
    """Induce constituents from the tags of short sentences, and score them against trees.

    It learns from sentences of up to ten words, without punctuation. Its trees
    always branch in two. A bracket is right if it spans the same words as one in
    the corpus, whatever its label; single words and whole sentences do not count.
    The random baseline is the mean over all such trees.

    The JSON has `sentences`, `scored_sentences`, `scores` and `constituents`.
    """
    from annotator.taggers.markov._ccm import ConstituentContextModel
    from annotator.taggers.markov._induction import score_brackets

    training = _read_short(files, reading)
    scored = _read_short([test], reading) if test else training
    with progress_bar("Inducing constituents") as progress:
        model = ConstituentContextModel([sentence.tags for sentence in training], progress)
    scores, constituents = score_brackets(model, scored), model.constituents()
    with_trees = sum(sentence.brackets is not None for sentence in scored)
    if not scores:
        remedy = "Give --test a file of Penn brackets or a CoNLL-U treebank with heads."
        if test:
            raise AnnotatorError(f"{test}: No short sentence has a phrase to score. {remedy}")
        typer.echo(f"Not scored: no short sentence has a phrase. {remedy}", err=True)
    if as_json:
        print_json(
            {
                "sentences": len(training),
                "scored_sentences": with_trees,
                "scores": {name: score._asdict() for name, score in scores.items()},
                "constituents": [{"tags": tags, "count": count} for tags, count in constituents],
            }
        )
        return
    typer.echo(f"Short sentences: {len(training):,} learned from, {with_trees:,} scored.\n")
    if scores:
        print_table(
            ["Trees", "Precision", "Recall", "F"],
            [[name.replace("_", " "), *(f"{x:.1%}" for x in row)] for name, row in scores.items()],
        )
        typer.echo()
    commonest = constituents[:_SHOWN_CONSTITUENTS]
    rows = [[" ".join(map(str, tags)), f"{count:,.0f}"] for tags, count in commonest]
    print_table(["Constituent", "Expected count"], rows)
