import numpy as np
import pytest
from scipy.stats import binom

from annotator.review.attention._spot_check import draw_spot_check
from annotator.review.attention._spot_plan import (
    MOST_LOOKS,
    chance_of_showing,
    looks_allowing,
    looks_needed,
    plan,
    verdict,
    what_it_buys,
)


@pytest.mark.parametrize(
    ("wanted", "expected"), [(0.995, 0.998), (0.99, 0.995), (0.97, 0.98), (0.9, 0.99), (0.995, 1)]
)
def test_the_plan_is_the_smallest_sample_with_four_chances_in_five(wanted, expected):
    sizes = np.arange(1, 4000)
    allowed = binom.ppf(0.025, sizes, 1 - wanted) - 1
    chances = binom.cdf(allowed, sizes, 1 - expected)
    size = looks_needed(wanted, expected)
    assert size == sizes[np.argmax(chances >= 0.8)]
    assert chance_of_showing(wanted, expected, size) == pytest.approx(chances[size - 1])


def test_a_flawless_sample_takes_the_fewest_looks():
    assert looks_allowing(0.995, 0) == 736
    assert 0.995**736 < 0.025 < 0.995**735
    assert chance_of_showing(0.995, 1, 735) == 0
    assert "you would show 99.49%" in what_it_buys(0.995, 0.998, 10_000, 735)


@pytest.mark.parametrize(
    ("wanted", "expected", "population", "size", "said"),
    [
        (0.995, 0.995, 10_000, 400, "No sample"),
        (1, 1, 50, 50, "No sample"),
        (0.995, 0.998, 3000, 3000, "the whole text"),
        (0.995, 0.9951, 10**6, 400, f"over {MOST_LOOKS:,} looks"),
        (0.995, 1, 10**6, 736, "if no error turns up"),
        (0, 0.5, 100, 10, "3 looks"),
    ],
)
def test_a_plan_says_what_stands_in_its_way(wanted, expected, population, size, said):
    found = plan(wanted, expected, population)
    assert found.size == size and said in found.advice
    assert what_it_buys(wanted, expected, population, size)


@pytest.mark.parametrize(
    ("size", "wanted", "said"),
    [(10, 0.6, "at least 60.00%"), (10, 0.9, "does not show"), (500, 0.999, "at least 99.90%")],
)
def test_a_finished_check_says_whether_it_showed_what_was_wanted(session, size, wanted, said):
    check = draw_spot_check(session.project.layer("tag"), size, 0, wanted=wanted)
    assert not verdict(check)
    while token := check.next_token:
        check.answer(token.tag, "me")
    assert said in verdict(check)
