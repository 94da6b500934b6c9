"""Experiments on a project's verified text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from annotator._errors import AnnotatorError
from annotator._i18n import number, tr
from annotator._progress import Progress
from annotator.analysis._experiments import Merge, Recipe
from annotator.analysis._report import Exhibit
from annotator.analysis._scores import WATCHED_WORDS
from annotator.analysis._splits import Split, k_folds, tagged_tokens, train_dev_test
from annotator.analysis._study import Study, run_study
from annotator.analysis._table import Table
from annotator.corpus._layers import TAG, ValueKind, kind_of
from annotator.review.layers._reading import tagset_to_train
from annotator.review.learning._examples import (
    held_out_sentences,
    layered_examples,
    training_examples,
)
from annotator.review.learning._options import options_to_train
from annotator.review.workbench._lemmas import compare_on_lemmas
from annotator.store._project import StoredLayer

Scheme = Literal["dev", "test", "folds", "held-out"]


@dataclass(frozen=True)
class Experiment:
    taggers: Sequence[str]
    scheme: Scheme = "dev"
    folds: int = 5
    seed: int = 0
    words: Sequence[str] = WATCHED_WORDS
    curves: bool = False
    merge: Merge | None = None

    def describe(self) -> str:
        if self.scheme == "held-out":
            return tr("Scored on the held-out documents.")
        if self.scheme == "folds":
            return tr("{folds} folds, seed {seed}.", folds=self.folds, seed=self.seed)
        if self.scheme == "dev":
            return tr("Scored on the development tenth, seed {seed}.", seed=self.seed)
        return tr("Scored on the test tenth, seed {seed}.", seed=self.seed)


def run_experiment(layer: StoredLayer, experiment: Experiment, progress: Progress) -> list[Exhibit]:
    """It trains: run it in a process. No held-out document is ever trained on."""
    if not experiment.taggers:
        raise AnnotatorError(tr("Choose at least one tagger."))
    progress(0, tr("Reading the text"))
    layers = [layer.name] if kind_of(layer.name) is ValueKind.WORDS else []
    layer = layer.project.layer(TAG) if layers else layer  # words follow from the tags
    recipes = [
        Recipe(name, options_to_train(layer.project, name), tagset_to_train(layer))
        for name in experiment.taggers
    ]
    phrases = any(recipe.create().wants_phrases for recipe in recipes)
    splits = _splits(layer, experiment, phrases, layers)
    study = Study(recipes, experiment.words, experiment.seed, experiment.curves, experiment.merge)
    exhibits: list[Exhibit] = (
        [compare_on_lemmas(recipes, splits, layers[0], progress)]
        if layers
        else run_study(study, splits, progress).exhibits()
    )
    summary = exhibits[0]
    assert isinstance(summary, Table)
    trained = tr("Training tokens: {tokens}.", tokens=number(tagged_tokens(splits[0].train)))
    summary.note = f"{experiment.describe()} {trained} {summary.note}"
    return exhibits


def _splits(
    layer: StoredLayer, experiment: Experiment, phrases: bool, layers: Sequence[str]
) -> list[Split]:
    examples = list(training_examples(layer, phrases=phrases, layers=layers))
    if experiment.scheme == "folds":
        return k_folds(examples, experiment.folds, experiment.seed)
    if experiment.scheme == "held-out":
        held_out = layered_examples(layer.project, list(held_out_sentences(layer)), layers)
        if not held_out:
            raise AnnotatorError(
                tr(
                    "To measure accuracy, hold out a verified document:"
                    " right-click it in Documents."
                )
            )
        return [Split(examples, held_out)]
    dev, test = train_dev_test(examples, experiment.seed)
    return [dev if experiment.scheme == "dev" else test]
