"""The chance that a token's value in a layer is wrong.

Its odds start from the model's confidence, on a curve that is fitted to this project's decisions.
They are then multiplied for an unknown word, for taggers that disagree, and for a word and tag
that the linguist has corrected more or less often than expected. `benchmarks/tune_risk.py` fits
the constants.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

from annotator.corpus._model import word_key
from annotator.review.attention._forecast import NINE_IN_TEN
from annotator.store._records import IMPORTED, SUGGESTED, UNTAGGED, BareSentence, Mark

_UNKNOWN, _RULED, _DOUBTED = Mark.UNKNOWN.value, Mark.RULED.value, Mark.DOUBTED.value
_DISPUTED, _GUESSED = Mark.DISPUTED.value, Mark.GUESSED.value
_LEAST_CONFIDENCE, _MOST_CONFIDENCE = 1e-4, 1 - 1e-5
_EVIDENCE_AT_FIRST = 3.0  # so that a text may have 2.5 times the usual errors, or as many fewer
_EVIDENCE_COUNTS = 0.25  # as it comes from the riskiest tokens, and says less of the rest
_MODEL_BEND, _FILE_BEND = -0.15, 0.5  # chosen by `benchmarks/estimate.py --tune`
_HALF_BENT = 100.0  # of evidence
_UNJUDGED_ODDS = 0.02  # of a file's tag about which no model has spoken


class Curve(NamedTuple):
    """An error's log odds are `shift + slope * doubt`, and more for each of the two marks.

    `evidence` is how much the decisions have told of the shift: about the errors among them.
    """

    shift: float
    slope: float
    unknown: float = 0.0
    disagreement: float = 0.0
    evidence: float = 0.0


MODEL_CURVE = Curve(0.0, 0.96, -0.2, 0.13)
# The file is a second witness, so the same doubt counts for less.
FILE_CURVE = Curve(-2.86, 0.52, -0.09)


def doubt_of(confidence: float) -> float:
    """The log odds that the model itself gives against the tag."""
    return math.log(1 / min(max(confidence, _LEAST_CONFIDENCE), _MOST_CONFIDENCE) - 1)


def is_unsettled(state: str, marks: int) -> bool:
    """A guess, or a suggestion that is held against the model: as likely wrong as right."""
    return bool(marks & _GUESSED or (marks & _DISPUTED and state == SUGGESTED))


def either_wrong(risks: Iterable[float]) -> float:
    """Of a token, given its layers' risks. Each of those takes the layers above it as right."""
    return reduce(lambda one, other: one + other - one * other, risks)


def word_keys(sentence: BareSentence) -> list[str]:
    return word_key("\t".join(sentence.words)).split("\t")


@dataclass(frozen=True)
class RiskModel:
    """`habits` adds to the log odds of a word with a tag."""

    model: Curve = MODEL_CURVE
    file: Curve = FILE_CURVE
    habits: Mapping[tuple[str, str | None], float] = field(default_factory=dict)

    def leeway(self, share_of_file: float) -> float:
        """How far all the log odds may be off, where that share of the risk is of a file's tags."""
        curves = (self.model, 1 - share_of_file), (self.file, share_of_file)
        return NINE_IN_TEN * sum(
            share / math.sqrt(_EVIDENCE_AT_FIRST + _EVIDENCE_COUNTS * curve.evidence)
            for curve, share in curves
        )

    def bend(self, share_of_file: float) -> float:
        """How the low risks drift from the truth as a review goes on.

        Each lesson moves other tokens' risks, partly by accident. Those that rise get a look, and
        those that sink keep their errors, so a model's low risks become too low. A file's curve
        is flattened by the looks at its riskiest tags, so its low risks become too high.
        """
        curves = (
            (self.model, _MODEL_BEND, 1 - share_of_file),
            (self.file, _FILE_BEND, share_of_file),
        )
        return sum(
            share * bend * curve.evidence / (curve.evidence + _HALF_BENT)
            for curve, bend, share in curves
        )

    def of(self, sentence: BareSentence, keys: Sequence[str] | None = None) -> list[float]:
        """A missing tag is certainly wrong. A verified or unsure token has no risk."""
        pairs = zip(keys or word_keys(sentence), sentence.tags, strict=True)
        return list(
            map(self._of_token, pairs, sentence.states, sentence.confidence, sentence.marks)
        )

    def _of_token(
        self, pair: tuple[str, str | None], state: str, confidence: float, marks: int
    ) -> float:
        if state not in (SUGGESTED, IMPORTED):
            return float(state == UNTAGGED)
        if math.isnan(confidence):
            log_odds = math.log(_UNJUDGED_ODDS)
        else:
            # A rule is the linguist's own word against the model's, as a file is somebody's.
            curve = self.file if state == IMPORTED or marks & _RULED else self.model
            log_odds = curve.shift + curve.slope * doubt_of(confidence)
            if marks:
                log_odds += curve.unknown if marks & _UNKNOWN else 0
                log_odds += curve.disagreement if marks & _DOUBTED else 0
        risk = 1 / (1 + math.exp(-log_odds - self.habits.get(pair, 0)))
        return max(risk, 0.5) if marks and is_unsettled(state, marks) else risk
