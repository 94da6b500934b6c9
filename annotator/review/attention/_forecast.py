"""What looking at the riskiest tokens is expected to buy."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

WORTH_A_LOOK = 0.055  # the least risk at which Tab stops, unless the linguist chooses another
_MOST_STOPS = 1 / 6  # of the tokens; with more, a flag tells the eye nothing
_FEWEST_TO_RATION = 200  # tokens
_RATION_STEP = 0.01
_ALWAYS_WORTH_IT = 0.5
_LEAST_RATIO = 1e-9  # a risk of 0 has no negative power
_MOST_KEPT = 50_000  # risks; beyond that, neighbours are averaged
_SETTLED = 0.3  # of leeway; it takes some 150 corrections
NINE_IN_TEN = 1.645  # standard deviations


class Forecast:
    """From the risks of all the tokens that await a decision, in a text of `tokens` tokens.

    `leeway` is how far their log odds may all be off, either way. A risk too low for a look
    counts as that much further below `WORTH_A_LOOK`, on a log scale, as `bend` says: see
    `RiskModel.bend`. That changes the sums, but no order and no flag.
    """

    def __init__(
        self,
        risks: Sequence[float] | np.ndarray = (),
        tokens: int = 0,
        leeway: float = 0,
        bend: float = 0,
        counts: np.ndarray | None = None,  # of the tokens that each risk stands for
    ) -> None:
        self._leeway = leeway
        rising = np.sort(np.asarray(risks, np.float64))
        if counts is None:
            starts = np.arange(0, len(rising), len(rising) // _MOST_KEPT + 1)
            counts = np.diff([*starts, len(rising)])
            rising = np.add.reduceat(rising, starts) / counts if len(rising) else rising
        self._rising, self._counts = rising, counts
        self._chances = rising * np.clip(rising / WORTH_A_LOOK, _LEAST_RATIO, 1) ** bend
        # The tokens, and their errors, at the n lowest risks.
        self._passed = np.concatenate([[0], counts.cumsum()])
        self._left = np.concatenate([[0], (self._chances * counts).cumsum()])
        self.waiting = int(self._passed[-1])
        self.tokens = max(tokens, self.waiting)

    @property
    def errors(self) -> float:
        return float(self._left[-1])

    @property
    def accuracy(self) -> float:
        """Verified tags are taken to be right."""
        return 1 - self.errors / max(self.tokens, 1)

    @property
    def is_settled(self) -> bool:
        """Whether the decisions have told about all that they can of how often this text errs."""
        return self._leeway <= _SETTLED

    @cached_property
    def bounds(self) -> tuple["Forecast", "Forecast"]:
        """With the fewest errors that are likely, and the most.

        They never meet: even by true risks, a count of n errors is off by about √n.
        """
        if not self.errors:
            return self, self
        luck = NINE_IN_TEN * math.log1p(self.errors**-0.5)
        risks, factor = self._chances, math.exp(math.hypot(self._leeway, luck))
        low, high = (
            Forecast(risks * by / (1 - risks + risks * by), self.tokens, counts=self._counts)
            for by in (1 / factor, factor)
        )
        return low, high

    def at_stops(self, least_risk: float) -> tuple[float, float]:
        """The share of the tokens at or above this risk, and of the errors expected there."""
        passed = int(np.searchsorted(self._rising, least_risk))
        missed = float(self._left[passed]) / self.errors if self.errors else 0
        return 1 - int(self._passed[passed]) / max(self.waiting, 1), 1 - missed

    def looks_to_reach(self, accuracy: float) -> int:
        """If the tagger learned nothing more."""
        allowed = (1 - accuracy) * self.tokens
        return self.waiting - int(
            self._passed[np.searchsorted(self._left, allowed, side="right") - 1]
        )

    def automatic_least_risk(self) -> float:
        """Higher than usual while the tagger is so weak that Tab would stop all the time."""
        tagged = self._rising[: np.searchsorted(self._rising, 1)]
        if len(tagged) < _FEWEST_TO_RATION:
            return WORTH_A_LOOK
        rationed = float(tagged[int((1 - _MOST_STOPS) * len(tagged))])
        if rationed < WORTH_A_LOOK:
            return WORTH_A_LOOK
        return min(math.ceil(rationed / _RATION_STEP) * _RATION_STEP, _ALWAYS_WORTH_IT)
