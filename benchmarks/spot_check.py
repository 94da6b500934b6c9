"""How often a spot check's interval holds the truth, when the checker slips too."""

import numpy as np

from annotator.review.attention._spot_check import exact_interval
from annotator.review.attention._spot_plan import looks_needed
from benchmarks.common import print_table

TOKENS, SAMPLES = 100_000, 10_000
WANTED, TRUTH = 0.995, 0.998
# The share of wrong answers in the blind pass, and at the second look.
CHECKERS = ((0, 0), (0.01, 0.01), (0.02, 0.02), (0.01, 0.1), (0.02, 0.1))


def errors_counted(size: int, slips: float, second_slips: float) -> tuple[np.ndarray, np.ndarray]:
    """Blind, and after the second look. A slip on a wrong tag repeats it, and so hides it."""
    chance, errors = np.random.default_rng(0), round((1 - TRUTH) * TOKENS)
    wrong = chance.hypergeometric(errors, TOKENS - errors, size, SAMPLES)
    found, false = chance.binomial(wrong, 1 - slips), chance.binomial(size - wrong, slips)
    upheld = chance.binomial(found, 1 - second_slips) + chance.binomial(false, second_slips)
    return found + false, upheld


def main() -> None:
    size, rows = looks_needed(WANTED, TRUTH) or 0, []
    for checker in CHECKERS:
        passes = [
            np.array([exact_interval(size - wrong, size) for wrong in each]).T
            for each in errors_counted(size, *checker)
        ]
        held = [f"{np.mean((low <= TRUTH) & (high >= TRUTH)):.1%}" for low, high in passes]
        shown = [f"{np.mean(low >= WANTED):.1%}" for low, _ in passes]
        rows.append((*(f"{each:.0%}" for each in checker), *held, *shown))
    print(f"{size:,} looks at a text that is {TRUTH:.1%} right\n")
    slips, held = ("Slips, blind", "At the second look"), ("Holds the truth, blind", "After")
    print_table((*slips, *held, f"Shows {WANTED:.1%}, blind", "After"), rows)


if __name__ == "__main__":
    main()
