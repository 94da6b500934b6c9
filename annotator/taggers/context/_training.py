"""Training both passes, from nothing or onward from a model.

The second pass reads the first one's tags, so it must train on tags as faulty as those it will
meet: each stretch of the corpus is tagged by a first pass that trained on the rest (stacking;
Wolpert 1992). The same out-of-sample scores calibrate the probabilities.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from annotator._i18n import tr
from annotator._progress import Progress, portion
from annotator.taggers.context._calibration import best_scale
from annotator.taggers.context._corpus import Corpus
from annotator.taggers.context._cues import ANY_DISTANCE, cited_keys, enter_cues, find_cues
from annotator.taggers.context._features import FactSheet
from annotator.taggers.context._linear import Descent, decide, descend, score
from annotator.taggers.context._model import LinearModel
from annotator.taggers.context._table import HashTable
from annotator.taggers.context._text import batches
from annotator.taggers.context._threads import run_together

_FIRST = Descent(rate=0.3, dropout=0.15, damping=0.5, tolerance=0.01, growth=1.0)
_SECOND = Descent(rate=0.16, dropout=0.3, damping=3.0, tolerance=0.01, growth=0.7)
_FOLDS = 4
_FIRST_EPOCHS = 4
_FOLD_EPOCHS = 3
_BLOCK = 4096  # tokens
_MOST_STEPS = 12_000_000  # tokens that one model is shown, though never less than the corpus
_MOST_WEIGHTS = 20_000_000  # in one table
_FAINT = 0.02  # A feature none of whose weights reaches this is dropped.
_NEGLIGIBLE = 0.005  # A smaller weight becomes 0, and takes no room in a saved model.
_CALIBRATION_TOKENS = 5000  # from each fold
_SECOND_PASS_BOLDNESS = 0.94  # With more features, its scores run a little higher.
_CUE_TOKENS = 1_000_000

# The feature keys of some tokens of a sheet, given all its tokens' places in the corpus.
Featuriser = Callable[[FactSheet, np.ndarray, np.ndarray], np.ndarray]


class HeldOut(NamedTuple):
    """Some tokens of a corpus, with calibrated units from a first pass that did not learn them."""

    tokens: np.ndarray
    units: np.ndarray


def train(
    model: LinearModel, corpus: Corpus, epochs: int, seed: int, progress: Progress
) -> tuple[float, HeldOut]:
    """Returns the scale that calibrates the model's scores, and a sample of unbiased ones."""
    guesses, scale, held_out = _train_first(model, corpus, seed, portion(progress, 0, 0.5))
    sentences = np.arange(len(corpus.starts), dtype=np.int32)
    last = slice(-_CUE_TOKENS, None)
    owners = np.repeat(sentences, corpus.text.lengths)[last]
    find_cues(model.cues, corpus.words(last), owners, corpus.gold[last], guesses[last])
    for start, example in corpus.with_evidence:
        words = corpus.words(slice(start, start + len(example.words)))
        enter_cues(model.cues, cited_keys(words, example.evidence), ANY_DISTANCE)

    def keys(sheet: FactSheet, chosen: np.ndarray, tokens: np.ndarray) -> np.ndarray:
        sheet.write_guesses(guesses[tokens], model.space)
        return model.second_keys(sheet, chosen)

    random = np.random.default_rng([seed, _FOLDS + 1])
    for share in _epochs(model, model.second, keys, corpus, sentences, _SECOND, epochs, random):
        progress(0.5 + 0.5 * share, tr("Training: second pass"))
    _compact(model.second)
    return _SECOND_PASS_BOLDNESS * scale, held_out


def _train_first(
    model: LinearModel, corpus: Corpus, seed: int, progress: Progress
) -> tuple[np.ndarray, float, HeldOut]:
    sentences = np.arange(len(corpus.starts))
    folds = sentences * _FOLDS // len(sentences)
    guesses = np.empty_like(corpus.gold)
    samples: dict[int, HeldOut] = {}
    trained = model.first.copy()
    activity = tr("Training: first pass")

    def keys(sheet: FactSheet, chosen: np.ndarray, tokens: np.ndarray) -> np.ndarray:
        return sheet.keys(model.first_templates, chosen)

    def without(fold: int, report: Progress) -> None:
        weights = model.first.copy() if fold < _FOLDS else trained
        random = np.random.default_rng([seed, fold])
        rest = sentences[folds != fold]
        epochs = _FOLD_EPOCHS if fold < _FOLDS else _FIRST_EPOCHS
        for share in _epochs(model, weights, keys, corpus, rest, _FIRST, epochs, random):
            report(share, activity)
        held = random.permutation(sentences[folds == fold])
        for batch in batches(corpus.text.lengths[held], _CALIBRATION_TOKENS):
            text, tokens, _ = corpus.select(held[batch])
            units = score(
                weights, keys(FactSheet(text), np.arange(len(tokens)), tokens), model.space
            )
            guesses[tokens] = decide(units, model.space)[1]
            samples.setdefault(fold, HeldOut(tokens, units))
            report(1.0, activity)

    # The model that is kept leaves out a fold that does not exist.
    run_together([partial(without, fold) for fold in range(_FOLDS, -1, -1)], progress)
    _compact(trained)
    model.first = trained
    units = np.concatenate([samples[fold].units for fold in sorted(samples)])
    gold = corpus.gold[np.concatenate([samples[fold].tokens for fold in sorted(samples)])]
    scale = best_scale(units[gold >= 0], gold[gold >= 0], model.space)
    last = samples[max(samples)]
    return guesses, scale, HeldOut(last.tokens, np.float32(scale) * last.units)


def _epochs(
    model: LinearModel,
    weights: HashTable,
    featurise: Featuriser,
    corpus: Corpus,
    sentences: np.ndarray,
    descent: Descent,
    epochs: int,
    random: np.random.Generator,
) -> Iterator[float]:
    """Train on shuffled blocks, yielding the share done."""
    size = max(1, int(corpus.text.lengths[sentences].sum()))
    epochs = min(epochs, max(1, _MOST_STEPS // size))
    most_rows = max(_MOST_WEIGHTS // model.space.width, weights.count * 5 // 4)
    done = 0
    for _ in range(epochs):
        order = random.permutation(sentences)
        for batch in batches(corpus.text.lengths[order], _BLOCK):
            text, tokens, importance = corpus.select(order[batch])
            gold = corpus.gold[tokens]
            chosen = random.permutation(np.flatnonzero(gold >= 0))
            keys = featurise(FactSheet(text), chosen, tokens)
            rate = descent.rate * min(1.0, 2 * (1 - done / (epochs * size)))
            descend(
                weights,
                keys,
                gold[chosen],
                importance[chosen],
                model.space,
                descent._replace(rate=rate),
                seed=int(random.integers(1 << 62)),
                most_rows=most_rows,
            )
            done += len(tokens)
            yield done / (epochs * size)


def _compact(weights: HashTable) -> None:
    """Drop faint features, and round to the precision of a saved model."""
    keys, values = weights.contents()
    strong = np.maximum(values[:, 1:].max(axis=1), -values[:, 1:].min(axis=1)) >= _FAINT
    kept = values[strong]
    kept *= (kept >= _NEGLIGIBLE) | (kept <= -_NEGLIGIBLE)
    weights.fill(keys[strong], kept.astype(np.float16))
