"""Fitting the risk to what the linguist found: which tags, at which confidence, were wrong."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from annotator.review.attention._risk import (
    FILE_CURVE,
    MODEL_CURVE,
    Curve,
    RiskModel,
    doubt_of,
    word_keys,
)
from annotator.store._records import StoredSentence

_FILE = ""  # in place of a tagger's name
_STEP = 0.25  # of doubt, so that a fit takes the same time however many decisions there are
# How firmly a curve keeps its usual shift and slope: one over their variances.
# A queue shows only the riskiest tokens, and a curve that follows those misjudges all the rest.
# How often a file errs is less well known beforehand, but one fix must not flood it with flags.
_MODEL_FIRMNESS = (300.0, 3000.0)
_FILE_FIRMNESS = (20.0, 1000.0)
_NEWTON_STEPS = 8
_HABIT_FIRMNESS = 2.0  # the errors that a word and tag count as having met, all as expected


class Trial(NamedTuple):
    source: str  # the tagger that suggested the tag, or `_FILE`
    pair: tuple[str, str | None]  # the word, and the tag that was shown
    doubt: float
    wrong: bool


def tagger_of(label: str | None) -> str:
    return label.partition(" ")[0] if label else _FILE


def findings_in(sentence: StoredSentence) -> list[Trial]:
    keys = word_keys(sentence)
    return [
        Trial(
            tagger_of(decision.model),
            (keys[token], decision.shown),
            round(doubt_of(decision.confidence) / _STEP) * _STEP,
            decision.is_correction,
        )
        for token, decision in sentence.decisions.items()
        if decision.shown is not None and decision.confidence is not None
    ]


class TrackRecord:
    """A sentence's findings replace its earlier ones, so an undo takes them back exactly."""

    def __init__(self, sentences: Iterable[StoredSentence] = ()) -> None:
        self._by_sentence: dict[int, list[Trial]] = {}
        self._counts: dict[str, Counter[tuple[float, bool]]] = defaultdict(Counter)
        self._by_pair: dict[tuple[str, str | None], tuple[float, float]] = {}
        self._habits: dict[tuple[str, str | None], float] = {}
        self._curves: dict[str, Curve] = {}
        self._hidden: dict[tuple[str, str | None], Counter[float]] = defaultdict(Counter)
        for sentence in sentences:
            self.take(sentence.id, findings_in(sentence))

    def take(self, sentence_id: int, findings: list[Trial]) -> None:
        for sign, each in ((-1, self._by_sentence.pop(sentence_id, [])), (1, findings)):
            for finding in each:
                self._count(finding, sign)
        if findings:
            self._by_sentence[sentence_id] = findings

    def risk_model(self, label: str | None) -> RiskModel:
        """For the model of this label. Each tagger has a curve of its own."""
        model = self._curve(tagger_of(label)) if label else MODEL_CURVE
        return RiskModel(model, self._curve(_FILE), self._habits)

    def _curve(self, source: str) -> Curve:
        if source not in self._curves:
            firmness = _FILE_FIRMNESS if source == _FILE else _MODEL_FIRMNESS
            self._curves[source] = _fitted(_usual(source), firmness, self._counts[source])
        return self._curves[source]

    def _count(self, finding: Trial, sign: int) -> None:
        source, pair, doubt, wrong = finding
        if source == _FILE and wrong and doubt < 0:
            self._count_once(pair, doubt, sign)
        else:
            self._counts[source][doubt, wrong] += sign
        self._curves.pop(source, None)
        usual = _usual(source)
        found, expected = self._by_pair.get(pair, (_HABIT_FIRMNESS, _HABIT_FIRMNESS))
        found += sign * wrong
        expected += sign / (1 + math.exp(-usual.shift - usual.slope * doubt))
        self._by_pair[pair] = found, expected
        self._habits[pair] = math.log(found / expected)

    def _count_once(self, pair: tuple[str, str | None], doubt: float, sign: int) -> None:
        """An error that a file repeats looks right to a model, and says little of other words."""
        doubts, counts = self._hidden[pair], self._counts[_FILE]
        if +doubts:
            counts[max(+doubts), True] -= 1
        doubts[doubt] += sign
        if +doubts:
            counts[max(+doubts), True] += 1


def _usual(source: str) -> Curve:
    return FILE_CURVE if source == _FILE else MODEL_CURVE


def _fitted(
    usual: Curve, firmness: tuple[float, float], counts: Mapping[tuple[float, bool], int]
) -> Curve:
    """Logistic regression of error on doubt (Platt scaling), drawn towards the usual curve."""
    if not any(counts.values()):
        return usual
    doubt, wrong = np.array(list(counts), float).T
    times = np.array(list(counts.values()), float)
    features = np.stack([np.ones_like(doubt), doubt])
    weights = start = np.array(usual[:2])
    for _ in range(_NEWTON_STEPS):
        risk = 1 / (1 + np.exp(-weights @ features))
        slope = features @ (times * (wrong - risk)) - firmness * (weights - start)
        curvature = (features * times * risk * (1 - risk)) @ features.T + np.diag(firmness)
        step = np.linalg.solve(curvature, slope)
        weights = weights + step / max(1, *np.abs(step / (1, 0.2)))
    # Confidence never counts against a tag, however odd a few decisions are.
    shift, steepness = float(weights[0]), max(float(weights[1]), 0.1)
    return usual._replace(shift=shift, slope=steepness, evidence=float(times @ (risk * (1 - risk))))
