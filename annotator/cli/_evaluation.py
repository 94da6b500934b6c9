"""The commands that train and score taggers: `evaluate` and `experiment`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from annotator._errors import AnnotatorError
from annotator.cli._common import (
    DETECTED,
    JsonOption,
    LayersOption,
    SetOption,
    TaggerOption,
    WordListOption,
    parse_settings,
    print_json,
    progress_bar,
)
from annotator.cli._exhibits import ExampleReader, SeedOption, print_exhibits
from annotator.corpus._layers import beside_the_tag
from annotator.formats._options import ReadOptions

if TYPE_CHECKING:
    from annotator.analysis._experiments import Recipe
    from annotator.analysis._splits import Split

FilesArgument = Annotated[
    list[Path] | None, typer.Argument(metavar="[FILE]...", help="Tagged text to divide.")
]
TrainOption = Annotated[
    list[Path] | None, typer.Option("--train", help="Tagged text to train on; may be repeated.")
]
TestOption = Annotated[
    list[Path] | None, typer.Option("--test", help="Tagged text to score; may be repeated.")
]
FoldsOption = Annotated[
    int | None, typer.Option("--folds", metavar="K", help="Cross-validate FILE in K folds.")
]
WordOption = Annotated[
    list[str] | None,
    typer.Option("--word", help="A word to score on its own; may be repeated. Default: que, a."),
]


def evaluate(
    files: FilesArgument = None,
    tagger: TaggerOption = "",
    train: TrainOption = None,
    test: TestOption = None,
    folds: FoldsOption = None,
    word: WordOption = None,
    seed: SeedOption = 0,
    settings: SetOption = None,
    layers: LayersOption = None,
    word_list: WordListOption = None,
    reading: ReadOptions = DETECTED,
    as_json: JsonOption = False,
) -> None:
    """Train a tagger and score it on all, known, unknown, ambiguous and chosen words.

    In the JSON, each of `all`, `known`, `unknown`, `ambiguous` and the entries of
    `words` has `tokens`, `right` and `accuracy` (0 to 1, or null with no tokens).
    `tags` and `worst_words` are lists. It also has `tagger`, `accuracy`,
    `accuracy_by_split`, `train_seconds` and `tokens_per_second`.

    --layers adds, under `layers`, the accuracy of each layer, of tag and features
    together, and of all at once. Lemmas and features are scored as they follow
    from the predicted tags. Words that an editor added are not counted.
    """
    from annotator.analysis._experiment_exhibits import accuracy_table, error_tables
    from annotator.analysis._experiments import Recipe, run_trial
    from annotator.analysis._scores import WATCHED_WORDS
    from annotator.formats._word_list_file import word_list_for
    from annotator.taggers._registry import DEFAULT_TAGGER

    further = beside_the_tag(layers)
    words_given = word_list_for(further, word_list)
    recipe = Recipe(tagger or DEFAULT_TAGGER, parse_settings(settings), None, further, words_given)
    splits = _splits(files, train, test, folds, seed, reading, [recipe])
    with progress_bar("Evaluating") as progress:
        trial = run_trial(recipe, splits, progress)
    words = word or WATCHED_WORDS
    if as_json:
        print_json(trial.to_json(words))
    else:
        by_layer = [trial.layers.table()] if trial.layers else []
        if trial.scores.all.tokens:
            print_exhibits([accuracy_table(trial, words), *by_layer, *error_tables(trial)])
        else:
            print_exhibits(by_layer)


def experiment(
    taggers: Annotated[
        list[str], typer.Option("--tagger", help="A name from `annotator taggers`; repeat it.")
    ],
    files: FilesArgument = None,
    train: TrainOption = None,
    test: TestOption = None,
    folds: FoldsOption = None,
    curves: Annotated[bool, typer.Option("--curves", help="Add learning curves.")] = False,
    merge_tag: Annotated[
        list[str] | None, typer.Option(help="Ask what if these tags were one; repeat it.")
    ] = None,
    merge_word: Annotated[
        list[str] | None, typer.Option(help="Merge only this word's tags; may be repeated.")
    ] = None,
    word: WordOption = None,
    seed: SeedOption = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write an HTML report here.")
    ] = None,
    reading: ReadOptions = DETECTED,
    as_json: JsonOption = False,
) -> None:
    """Compare taggers on the same text, with a significance test.

    The JSON has `taggers`, each as `evaluate` gives it and with its `p`;
    `curves`, with `tagger`, `training_tokens` and `accuracy`; `merged`; and the
    tags' `frequencies`.
    """
    from annotator.analysis._experiments import Merge, Recipe
    from annotator.analysis._report import Section, write_report
    from annotator.analysis._scores import WATCHED_WORDS
    from annotator.analysis._study import Study, run_study
    from annotator.corpus._model import word_key

    merge = Merge(tuple(merge_tag or ()), tuple(map(word_key, merge_word or ())))
    recipes = [Recipe(name) for name in dict.fromkeys(taggers)]
    study = Study(recipes, word or WATCHED_WORDS, seed, curves, merge if merge != Merge() else None)
    splits = _splits(files, train, test, folds, seed, reading, recipes)
    with progress_bar("Experimenting") as progress:
        findings = run_study(study, splits, progress)
    if as_json:
        print_json(findings.to_json())
    else:
        print_exhibits(findings.summary())
    if output:
        write_report(output, "Experiment", [Section("Results", findings.exhibits())])


def _splits(
    files: Sequence[Path] | None,
    train: Sequence[Path] | None,
    test: Sequence[Path] | None,
    folds: int | None,
    seed: int,
    reading: ReadOptions,
    recipes: "Sequence[Recipe]",
) -> "list[Split]":
    from annotator.analysis._splits import Split, k_folds

    taggers = [recipe.create() for recipe in recipes]
    with progress_bar("Downloading") as progress:
        for tagger in taggers:
            tagger.obtain(progress)
    reader = ExampleReader(
        reading,
        phrases=any(tagger.wants_phrases for tagger in taggers),
        untagged=all(tagger.learns_from_untagged for tagger in taggers),
        layers=recipes[0].layers,
    )
    if train and test and not files and folds is None:
        return [Split(reader.examples(train, to_train=True), reader.examples(test))]
    if files and folds is not None and not train and not test:
        return k_folds(reader.examples(files, to_train=True), folds, seed)
    raise AnnotatorError("Give either --train FILE and --test FILE, or --folds K and a FILE.")
