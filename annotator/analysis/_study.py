"""A whole experiment as the window and the command line ask for it, and all that it found."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from annotator._progress import Progress, portion, silent
from annotator.analysis._experiment_exhibits import (
    comparison_chart,
    comparison_table,
    curve_chart,
    curve_table,
    error_tables,
    frequency_exhibits,
    merge_table,
)
from annotator.analysis._experiments import (
    CurvePoint,
    Merge,
    MergeOutcome,
    RankedTrials,
    Recipe,
    compare,
    learning_curves,
    what_if_merged,
)
from annotator.analysis._report import Exhibit
from annotator.analysis._scores import WATCHED_WORDS, lexicon_of
from annotator.analysis._splits import Split


@dataclass(frozen=True)
class Study:
    recipes: Sequence[Recipe]
    words: Sequence[str] = WATCHED_WORDS
    seed: int = 0
    curves: bool = False
    merge: Merge | None = None


@dataclass
class Findings:
    study: Study
    frequencies: Counter[str]
    comparison: RankedTrials
    curves: list[CurvePoint] = field(default_factory=list)
    merges: dict[str, MergeOutcome] = field(default_factory=dict)  # by tagger

    def summary(self) -> list[Exhibit]:
        words = self.study.words
        exhibits: list[Exhibit] = [comparison_table(self.comparison, words)]
        for tagger, outcome in self.merges.items():
            exhibits.append(merge_table(tagger, str(self.study.merge), outcome, words))
        exhibits.append(comparison_chart(self.comparison, words))
        if self.curves:
            exhibits += [curve_chart(self.curves), curve_table(self.curves, words)]
        return exhibits

    def exhibits(self) -> list[Exhibit]:
        errors = [table for trial in self.comparison.trials for table in error_tables(trial)]
        return [*self.summary(), *errors, *frequency_exhibits(self.frequencies)]

    def to_json(self) -> dict[str, Any]:
        words = self.study.words
        return {
            "taggers": [
                {**trial.to_json(words), "p": p_value}
                for trial, p_value in zip(*self.comparison, strict=True)
            ],
            "curves": [
                {"tagger": tagger, "training_tokens": tokens, "accuracy": scores.all.accuracy}
                for tagger, tokens, scores in self.curves
            ],
            "merged": {
                tagger: {name: scores.to_json(words) for name, scores in outcome._asdict().items()}
                for tagger, outcome in self.merges.items()
            },
            "frequencies": dict(self.frequencies.most_common()),
        }


def run_study(study: Study, splits: Sequence[Split], progress: Progress = silent) -> Findings:
    """Learning curves use the first split alone: they cost two trainings as it is."""
    corpus = [*splits[0].train, *splits[0].test]
    if study.merge:
        study.merge.check(lexicon_of(corpus))
    work = len(splits) * (2 if study.merge else 1) + 2 * study.curves
    compared, curved = len(splits) / work, (len(splits) + 2 * study.curves) / work
    findings = Findings(
        study,
        Counter(tag for example in corpus for tag in example.tags if tag),
        compare(study.recipes, splits, portion(progress, 0, compared)),
    )
    if study.curves:
        step = portion(progress, compared, curved)
        # Best first, as in the comparison, so that a tagger has one colour in both charts.
        ranking = [trial.tagger for trial in findings.comparison.trials]
        recipes = sorted(study.recipes, key=lambda recipe: ranking.index(recipe.name))
        findings.curves = learning_curves(recipes, splits[0], study.seed, step)
    if study.merge:
        trials = {trial.tagger: trial for trial in findings.comparison.trials}
        each = (1 - curved) / len(study.recipes)
        for done, recipe in enumerate(study.recipes):
            step = portion(progress, curved + done * each, curved + (done + 1) * each)
            outcome = what_if_merged(recipe, splits, study.merge, trials[recipe.name], step)
            findings.merges[recipe.name] = outcome
    return findings
