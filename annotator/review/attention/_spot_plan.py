"""How many looks a spot check needs to show an accuracy, by the exact binomial distribution.

A check shows an accuracy if the lower end of its interval reaches it.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

from annotator._i18n import number, percent, tr, tr_count
from annotator.review.attention._spot_check import SpotCheck, exact_interval

FEWEST_LOOKS, MOST_LOOKS = 10, 20_000
_USUAL_LOOKS = 400  # where no number of them will do
_GOOD_CHANCE = 0.8


def _shows(wanted: float, size: int, errors: int) -> bool:
    return errors < size and exact_interval(size - errors, size)[0] >= wanted


def errors_allowed(wanted: float, size: int) -> int:
    """-1 if even a flawless sample is too small."""
    return bisect_left(range(size), True, key=lambda errors: not _shows(wanted, size, errors)) - 1


def chance_of_showing(wanted: float, expected: float, size: int) -> float:
    from scipy.special import bdtr

    allowed = errors_allowed(wanted, size)
    return float(bdtr(allowed, size, 1 - expected)) if allowed >= 0 else 0.0


def looks_allowing(wanted: float, errors: int) -> int:
    """The fewest that show it in spite of so many errors; `wanted` must be under 1."""
    # Enough for any count: the interval of the errors ends within 2√errors + 4 above them.
    enough = math.ceil((errors + 2 * math.sqrt(errors) + 4) / (1 - wanted))
    return bisect_left(range(enough), True, key=lambda size: _shows(wanted, size, errors))


def looks_needed(wanted: float, expected: float, most: int = MOST_LOOKS) -> int | None:
    """For a four-in-five chance; `None` if that takes more than `most`.

    The chance sinks with each further look until one more error is allowed, and then jumps. So
    only the sizes at those jumps are tried.
    """
    from scipy.special import bdtr

    def is_likely(errors: int) -> bool:
        return bool(bdtr(errors, looks_allowing(wanted, errors), 1 - expected) >= _GOOD_CHANCE)

    counts = range(errors_allowed(wanted, most) + 1 if expected > wanted else 0)
    errors = bisect_left(counts, True, key=is_likely)
    return looks_allowing(wanted, errors) if errors in counts else None


class Plan(NamedTuple):
    size: int
    advice: str


def plan(wanted: float, expected: float, population: int) -> Plan:
    most = min(population, MOST_LOOKS)
    if expected <= wanted:
        advice = tr(
            "No sample can be expected to show {wanted} unless the text is better than that. "
            "Review further, or show a lower accuracy.",
            wanted=percent(wanted, 2),
        )
        return Plan(min(_USUAL_LOOKS, most), advice)
    needed, flawless = looks_needed(wanted, expected, most), looks_allowing(wanted, 0)
    if needed == flawless:
        size = max(flawless, FEWEST_LOOKS)
        advice = tr(
            "It takes {count} looks to show {wanted}, if no error turns up.",
            count=number(flawless),
            wanted=percent(wanted, 2),
        )
    elif needed:
        size = max(needed, FEWEST_LOOKS)
        advice = tr(
            "It takes {count} looks to have four chances in five of showing {wanted}.",
            count=number(needed),
            wanted=percent(wanted, 2),
        )
    elif population <= MOST_LOOKS:
        size = population
        advice = tr(
            "To show {wanted}, the sample would be the whole text. A lower accuracy takes fewer "
            "looks.",
            wanted=percent(wanted, 2),
        )
    else:
        size = _USUAL_LOOKS
        advice = tr(
            "Showing {wanted} would take over {count} looks. "
            "Review further, or show a lower accuracy.",
            wanted=percent(wanted, 2),
            count=number(MOST_LOOKS),
        )
    if flawless < (needed or most):
        advice += " " + tr("If no error turned up, {count} would do.", count=number(flawless))
    return Plan(size, advice)


def what_it_buys(wanted: float, expected: float, population: int, size: int) -> str:
    """Of any size, planned or set by hand."""
    if size >= population:
        return tr("This is the whole text, so nothing is left to chance.")
    if expected <= wanted or (allowed := errors_allowed(wanted, size)) < 0:
        return tr(
            "With {count} looks and no error, you would show {low}; with the errors that you "
            "expect, about {likely}.",
            count=number(size),
            low=_at_least(size, 0),
            likely=_at_least(size, round(size * (1 - expected))),
        )
    chance = percent(min(max(chance_of_showing(wanted, expected, size), 0.01), 0.99), 0)
    if not allowed:
        return tr(
            "With {size} looks, the chance is about {chance}: that allows no error.",
            size=number(size),
            chance=chance,
        )
    return tr_count(
        allowed,
        "With {size} looks, the chance is about {chance}: that allows {count} error.",
        "With {size} looks, the chance is about {chance}: that allows {count} errors.",
        size=number(size),
        chance=chance,
    )


def _at_least(size: int, errors: int) -> str:
    """Rounded down, so that it never seems to reach what it falls short of."""
    return percent(math.floor(10_000 * exact_interval(size - errors, size)[0]) / 10_000, 2)


def verdict(check: SpotCheck) -> str:
    """Whether a finished check showed what it was drawn for."""
    wanted, outcome = check.draw.wanted, check.outcome()
    if wanted is None or outcome is None:
        return ""
    low, high = outcome.interval
    if outcome.size == check.draw.population:  # the whole text, so there is no luck in it
        low = high = outcome.right / outcome.size
    if low >= wanted:
        return tr("This shows an accuracy of at least {wanted}.", wanted=percent(wanted, 2))
    if high < wanted:
        return tr("This shows that the accuracy is under {wanted}.", wanted=percent(wanted, 2))
    return tr("This does not show {wanted}, nor does it rule that out.", wanted=percent(wanted, 2))
