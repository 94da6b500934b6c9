"""An accuracy that remembers its count, and reads no more exactly than that count allows."""

import math
from typing import Self, TypeVar

from annotator._i18n import number, percent, tr

Value = TypeVar("Value")

_FEW = 1000  # tokens; from here on the interval is within a point or two
_Z = 1.959964  # for 95%


class Rate(float):
    """`hits` of `total`. It is a plain number to JSON, to a chart and to arithmetic."""

    hits: int
    total: int

    def __new__(cls, hits: int, total: int) -> Self:
        rate = super().__new__(cls, hits / total)
        rate.hits, rate.total = int(hits), int(total)
        return rate

    def __getnewargs__(self) -> tuple[int, int]:  # type: ignore[override]
        return self.hits, self.total

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, at 95%."""
        doubt = _Z**2 / self.total
        spread = math.sqrt(doubt * (self * (1 - self) + doubt / 4))
        low, high = ((self + doubt / 2 + side * spread) / (1 + doubt) for side in (-1, 1))
        return low if self.hits else 0.0, high if self.hits < self.total else 1.0

    @property
    def _decimals(self) -> int:
        return 0 if self.total < 100 else 1 if self.total < _FEW else 2

    @property
    def rounded(self) -> str:
        """Never all or none unless it is."""
        step = 10 ** -(self._decimals + 2)
        is_whole = self.hits in (0, self.total)
        return percent(self if is_whole else min(max(self, step), 1 - step), self._decimals)

    def describe(self, *, with_total: bool = True) -> str:
        """As in `75% of 4 (30–96%)`; a large count needs no interval."""
        text = self.rounded
        if with_total:
            text = tr("{share} of {total}", share=text, total=number(self.total))
        if self.total >= _FEW:
            return text
        (low, high), scale = self.interval, 10 ** (self._decimals + 2)
        low, high = math.floor(low * scale) / scale, math.ceil(high * scale) / scale
        return f"{text} ({number(100 * low, self._decimals)}–{percent(high, self._decimals)})"


def rate_of(hits: int, total: int) -> Rate | None:
    """`None` where there was nothing to score, which is not the same as all wrong."""
    return Rate(hits, total) if total else None


def interval_hint() -> str:
    return tr("In brackets: where the true figure probably lies (95% interval).")


def plain(value: Value) -> Value | float:
    """For the public API, whose numbers are only numbers."""
    return float(value) if isinstance(value, Rate) else value
