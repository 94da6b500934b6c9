"""Experiments on a project's verified text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
from annotator.corpus._field_filter import EVERY_TEXT, FieldFilter
from annotator.corpus._layers import NORM, TAG, ValueKind, kind_of
from annotator.review.layers._reading import tagset_to_train
from annotator.review.learning._examples import (
    held_out_sentences,
    layered_examples,
    training_examples,
)
from annotator.review.learning._options import options_to_train
from annotator.review.workbench._lemmas import compare_on_lemmas
from annotator.review.workbench._spelling import score_spelling, spelling_examples
from annotator.store._lexicon import WordListStore
from annotator.store._project import StoredLayer
from annotator.taggers._forms import forms_of
from annotator.taggers._protocol import Example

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
    where: FieldFilter = EVERY_TEXT
    scored_where: FieldFilter = EVERY_TEXT  # in place of `where`, for the text that is scored

    def describe(self) -> str:
        parts = [self._scheme()]
        if self.where:
            parts.append(tr("Texts: {filter}.", filter=self.where))
        if self.scored_where:
            parts.append(tr("Texts scored: {filter}.", filter=self.scored_where))
        return " ".join(parts)

    def _scheme(self) -> str:
        if self.scheme == "held-out":
            return tr("Scored on the held-out documents.")
        if self.scheme == "folds":
            return tr(
                "Scored on each of {folds} parts (folds) in turn (random seed {seed}).",
                folds=self.folds,
                seed=self.seed,
            )
        if self.scheme == "dev":
            return tr(
                "Scored on the tenth of the text kept for trials (dev; random seed {seed}).",
                seed=self.seed,
            )
        return tr(
            "Scored on the tenth of the text kept for the final test (random seed {seed}).",
            seed=self.seed,
        )


def run_experiment(layer: StoredLayer, experiment: Experiment, progress: Progress) -> list[Exhibit]:
    """It trains: run it in a process. No held-out document is ever trained on."""
    if not experiment.taggers and layer.name != NORM:
        raise AnnotatorError(tr("Choose at least one tagger."))
    progress(0, tr("Reading the text"))
    run = _on_spelling if layer.name == NORM else _on_taggers
    exhibits, splits = run(layer, experiment, progress)
    summary = exhibits[0]
    assert isinstance(summary, Table)
    trained = tr("Training tokens: {tokens}.", tokens=number(tagged_tokens(splits[0].train)))
    summary.note = f"{experiment.describe()} {trained} {summary.note}"
    return exhibits


def _on_spelling(
    layer: StoredLayer, experiment: Experiment, progress: Progress
) -> tuple[list[Exhibit], list[Split]]:
    project = layer.project

    def read(where: FieldFilter, held_out: bool) -> list[Example]:
        if not held_out:
            found = training_examples(project.layer(TAG), layers=[NORM], where=where)
            return spelling_examples(list(found))
        ids = [each.id for each in held_out_sentences(layer, where)]
        sentences = list(project.sentences.get_many(ids).values())
        return spelling_examples(layered_examples(project, sentences, [NORM]))

    splits = _splits(read, experiment)
    return [score_spelling(splits, WordListStore(project).load(), progress)], splits


def _on_taggers(
    layer: StoredLayer, experiment: Experiment, progress: Progress
) -> tuple[list[Exhibit], list[Split]]:
    project = layer.project
    layers = [layer.name] if kind_of(layer.name) is ValueKind.WORDS else []
    layer = project.layer(TAG) if layers else layer  # words follow from the tags
    recipes = [
        Recipe(name, options_to_train(project, name), tagset_to_train(layer))
        for name in experiment.taggers
    ]
    phrases = any(recipe.create().wants_phrases for recipe in recipes)
    wanted = [*layers, *[NORM] * (NORM in project.layers)]

    def read(where: FieldFilter, held_out: bool) -> list[Example]:
        found = (
            layered_examples(project, list(held_out_sentences(layer, where)), wanted)
            if held_out
            else training_examples(layer, phrases=phrases, layers=wanted, where=where)
        )
        shown = map(_in_modern_forms, found)
        return [each for each in shown if any(each.tags) or each.layers.keys() - {TAG}]

    splits = _splits(read, experiment)
    if layers:
        return [compare_on_lemmas(recipes, splits, layers[0], progress)], splits
    study = Study(recipes, experiment.words, experiment.seed, experiment.curves, experiment.merge)
    return run_study(study, splits, progress).exhibits(), splits


def _in_modern_forms(example: Example) -> Example:
    """As the project's own tagger meets it: under the spellings shown, and only what is text."""
    example = example.text_only()
    layers = {name: values for name, values in example.layers.items() if name != NORM}
    words = forms_of(example.words, example.spellings)
    return replace(example, words=words, layers=layers, spellings=())


def _splits(
    read: Callable[[FieldFilter, bool], list[Example]], experiment: Experiment
) -> list[Split]:
    """`read` gives the texts that pass a filter: those to train on, or else the held-out ones."""
    where, scored_where = experiment.where, experiment.scored_where
    examples = _passing(read(where, False), where)
    if experiment.scheme == "held-out":
        if not (held_out := _passing(read(scored_where or where, True), scored_where or where)):
            raise AnnotatorError(
                tr(
                    "To measure accuracy, hold out a verified document:"
                    " right-click it in Documents."
                )
            )
        return [Split(examples, held_out)]
    if not scored_where:
        return _divided(examples, experiment)
    # Divided together, so that a sentence that passes both is never on both sides.
    scored = _passing(read(scored_where, False), scored_where)
    is_scored = set(map(id, scored))
    splits = [
        Split(
            [each for each in train if id(each) not in is_scored],
            [each for each in test if id(each) in is_scored],
        )
        for train, test in _divided([*scored, *examples], experiment)
    ]
    if not (usable := [split for split in splits if split.train and split.test]):
        raise AnnotatorError(
            tr("Too few sentences pass the filters. Loosen them, or score on each part in turn.")
        )
    return usable


def _passing(examples: list[Example], where: FieldFilter) -> list[Example]:
    if where and not examples:
        raise AnnotatorError(
            tr("None of the verified text to be used passes the filter {filter}.", filter=where)
        )
    return examples


def _divided(examples: list[Example], experiment: Experiment) -> list[Split]:
    if experiment.scheme == "folds":
        return k_folds(examples, experiment.folds, experiment.seed)
    dev, test = train_dev_test(examples, experiment.seed)
    return [dev if experiment.scheme == "dev" else test]
