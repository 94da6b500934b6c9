"""Training and scoring taggers: side by side, on growing text, and with tags merged."""

import random
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress, portion, relabelled, silent
from annotator.analysis._layer_scores import LayerScores
from annotator.analysis._scores import WATCHED_WORDS, Lexicon, Scores, lexicon_of
from annotator.analysis._significance import behind_the_best
from annotator.analysis._splits import Split, tagged_tokens, with_tags
from annotator.corpus._layers import NORM, TAG
from annotator.corpus._model import word_key
from annotator.corpus._tagset import Tagset
from annotator.corpus._word_list import WordList
from annotator.corpus._written import NOT_TEXT
from annotator.taggers._protocol import Example, Tagger
from annotator.taggers._registry import create_tagger
from annotator.taggers.layers._documents import require_values, tag_examples
from annotator.taggers.layers._predictor import LayerPredictor

CURVE_SHARES = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)
_BATCH = 500
_WARM_UP_SENTENCES = 20


@dataclass(frozen=True)
class Recipe:
    """All that makes a fresh tagger."""

    name: str
    options: Mapping[str, object] = field(default_factory=dict)
    tagset: Tagset | None = None
    layers: tuple[str, ...] = ()  # to predict and score beside the tag
    word_list: WordList | None = None

    def create(self) -> Tagger:
        return create_tagger(self.name, self.options, self.tagset)


@dataclass
class Trial:
    """One tagger's results, pooled over the splits; `predicted` follows their test sentences."""

    tagger: str
    scores: Scores = field(default_factory=Scores)
    predicted: list[list[str]] = field(default_factory=list)
    right_by_sentence: list[int] = field(default_factory=list)
    accuracy_by_split: list[float] = field(default_factory=list)
    train_seconds: float = 0.0  # the mean over splits
    tag_seconds: float = 0.0
    layers: LayerScores | None = None

    @property
    def tokens_per_second(self) -> float | None:
        return sum(map(len, self.predicted)) / self.tag_seconds if self.tag_seconds else None

    def to_json(self, words: Sequence[str] = WATCHED_WORDS) -> dict[str, Any]:
        return {
            "tagger": self.tagger,
            "accuracy": self.scores.all.accuracy,
            "accuracy_by_split": self.accuracy_by_split,
            "train_seconds": self.train_seconds,
            "tokens_per_second": self.tokens_per_second,
            **self.scores.to_json(words),
            **({"layers": self.layers.accuracies()} if self.layers else {}),
        }


def run_trial(recipe: Recipe, splits: Sequence[Split], progress: Progress = silent) -> Trial:
    trial = Trial(recipe.name, layers=LayerScores(recipe.layers) if recipe.layers else None)
    for done, split in enumerate(splits):
        if recipe.layers == (NORM,) and not (
            tagged_tokens(split.train) and tagged_tokens(split.test)
        ):
            require_values(split.test, recipe.layers)  # the spelling alone is scored
        elif not (tagged_tokens(split.train) or recipe.create().learns_from_untagged):
            raise AnnotatorError(tr("There is no tagged text to train on."))
        elif not tagged_tokens(split.test):
            raise AnnotatorError(tr("There is no tagged text to score against."))
        require_values(split.train, recipe.layers)
        step = portion(progress, done / len(splits), (done + 1) / len(splits))
        activity = tr(
            "{tagger}, run {run} of {runs}", tagger=recipe.name, run=done + 1, runs=len(splits)
        )
        _run_split(recipe, split, trial, relabelled(step, activity))
    trial.train_seconds /= len(splits)
    return trial


def _run_split(recipe: Recipe, split: Split, trial: Trial, progress: Progress) -> None:
    # Loading compiled code is no part of a tagger's speed, so a rehearsal does it.
    if not trial.predicted and (tagged_tokens(split.train) or not recipe.layers):
        with suppress(AnnotatorError):  # so few sentences may lack what the tagger needs
            recipe.create().fit(split.train[:_WARM_UP_SENTENCES], portion(progress, 0, 0))
    tagger = LayerPredictor(recipe.create(), recipe.layers)
    tagger.set_word_list(recipe.word_list)
    start = time.perf_counter()
    tagger.fit(split.train, portion(progress, 0, 0.9))
    trial.train_seconds += time.perf_counter() - start
    tagger.tag([example.words for example in split.test[:_WARM_UP_SENTENCES]])
    predicted: list[list[str]] = []
    for first in range(0, len(split.test), _BATCH):
        progress(0.9 + 0.1 * first / len(split.test), "")
        batch = split.test[first : first + _BATCH]
        start = time.perf_counter()
        taggings = tag_examples(tagger, batch)
        trial.tag_seconds += time.perf_counter() - start
        for example, given in zip(batch, taggings, strict=True):
            predicted.append(given[TAG].tags if TAG in given else [""] * len(example.words))
            if trial.layers:
                trial.layers.add(example, given)
    trial.predicted += predicted
    if not (tagger.tagger.labels and tagged_tokens(split.test)):
        return
    right = [
        sum(
            tag == guess and tag not in NOT_TEXT
            for tag, guess in zip(example.tags, tags, strict=True)
        )
        for example, tags in zip(split.test, predicted, strict=True)
    ]
    trial.scores.add(split.test, predicted, lexicon_of(split.train))
    trial.right_by_sentence += right
    trial.accuracy_by_split.append(sum(right) / tagged_tokens(split.test))


class RankedTrials(NamedTuple):
    """Trials, best first, each with the p of its difference from the best (`None` for that one)."""

    trials: list[Trial]
    p_values: list[float | None]


def compare(
    recipes: Sequence[Recipe], splits: Sequence[Split], progress: Progress = silent
) -> RankedTrials:
    for recipe in recipes:
        recipe.create()  # A wrong name or option fails now, not after the others have trained.
    trials = [
        run_trial(recipe, splits, portion(progress, done / len(recipes), (done + 1) / len(recipes)))
        for done, recipe in enumerate(recipes)
    ]
    trials.sort(key=lambda trial: -trial.scores.all.right)
    return RankedTrials(trials, behind_the_best([each.right_by_sentence for each in trials]))


class CurvePoint(NamedTuple):
    tagger: str
    training_tokens: int
    scores: Scores


def learning_curves(
    recipes: Sequence[Recipe], split: Split, seed: int, progress: Progress = silent
) -> list[CurvePoint]:
    """Scores as the training text doubles; each sample holds the one before it."""
    shuffled = with_tags(split.train)
    random.Random(seed).shuffle(shuffled)
    sizes = sorted({max(1, round(share * len(shuffled))) for share in CURVE_SHARES})
    points, done, work = [], 0, sum(sizes) * len(recipes)
    for recipe in recipes:
        for size in sizes:
            step = portion(progress, done / work, (done + size) / work)
            trial = run_trial(recipe, [Split(shuffled[:size], split.test)], step)
            points.append(CurvePoint(recipe.name, tagged_tokens(shuffled[:size]), trial.scores))
            done += size
    return points


@dataclass(frozen=True)
class Merge:
    """Make `tags` one tag, on `words` (keys) or on every word; no tags means all that they have."""

    tags: tuple[str, ...] = ()
    words: tuple[str, ...] = ()

    def __str__(self) -> str:
        tags, words = " = ".join(self.tags), ", ".join(f"“{word}”" for word in self.words)
        return f"{tags} ({words})" if tags and words else tags or words

    def check(self, lexicon: Lexicon) -> None:
        if len(set(self.tags)) == 1 or not (self.tags or self.words):
            raise AnnotatorError(
                tr("Name at least two tags to merge, or a word whose tags to merge.")
            )
        in_use = set().union(*lexicon.values())
        missing = [tag for tag in self.tags if tag not in in_use]
        missing += [word for word in self.words if word not in lexicon]
        if missing:
            raise AnnotatorError(
                tr("The tagged text does not have: {names}.", names=", ".join(missing))
            )

    def apply(self, words: Sequence[str], tags: Sequence[Any]) -> list[Any]:
        """The merged tag takes the first one's name, and so its place in the tagset's classes."""
        return [self._merged(word, tag) for word, tag in zip(words, tags, strict=True)]

    def _merged(self, word: str, tag: str | None) -> str | None:
        if tag is None or tag in NOT_TEXT or (self.words and word_key(word) not in self.words):
            return tag
        if not self.tags:
            return f"<{word_key(word)}>"
        return self.tags[0] if tag in self.tags else tag

    def examples(self, examples: Sequence[Example]) -> list[Example]:
        return [replace(each, tags=self.apply(each.words, each.tags)) for each in examples]


class MergeOutcome(NamedTuple):
    """`rescored` is the original output with the merged distinction forgiven. What `retrained`
    gains or loses against it is the distinction's effect on the other words."""

    original: Scores
    rescored: Scores
    retrained: Scores


def what_if_merged(
    recipe: Recipe,
    splits: Sequence[Split],
    merge: Merge,
    original: Trial,
    progress: Progress = silent,
) -> MergeOutcome:
    """Train and score again on text in which a distinction is gone (Kepler 2010, §9.1)."""
    merged = [Split(merge.examples(train), merge.examples(test)) for train, test in splits]
    retrained = run_trial(recipe, merged, progress)
    forgiven, fresh = Scores(), Scores()
    old_tags, new_tags = iter(original.predicted), iter(retrained.predicted)
    for split, (_, test) in zip(splits, merged, strict=True):
        # The original lexicon, so that "ambiguous" is the same tokens in all three results.
        lexicon = lexicon_of(split.train)
        for scores, output in ((forgiven, old_tags), (fresh, new_tags)):
            scores.add(test, [merge.apply(each.words, next(output)) for each in test], lexicon)
    return MergeOutcome(original.scores, forgiven, fresh)
