"""Whether two taggers differ by more than chance."""

from collections.abc import Sequence

import numpy as np

from annotator._i18n import tr
from annotator.analysis._table import Cell, Column, Table

SIGNIFICANT = 0.05


def paired_p_value(first: Sequence[int], second: Sequence[int]) -> float:
    """The exact two-sided p of a paired permutation test on each sentence's count of right tags.

    Errors in one sentence depend on each other, so the sentence is the unit; a test on tokens,
    such as McNemar's, would claim too much. If the taggers were alike, each sentence's difference
    would be as likely to favour one as the other. The total in favour of the first is then a sum
    of independent coin flips, whose distribution is the product of theirs under a Fourier
    transform: no sampling and no seed.
    """
    differences = np.asarray(first, np.int64) - np.asarray(second, np.int64)
    observed, reach = abs(int(differences.sum())), int(np.abs(differences).sum())
    if observed == 0:
        return 1.0
    angles = -2j * np.pi * np.fft.rfftfreq(reach + 1)
    transform = np.ones_like(angles)
    for size, sentences in zip(*np.unique(np.abs(differences), return_counts=True), strict=True):
        transform *= ((1 + np.exp(angles * size)) / 2) ** sentences
    chances = np.fft.irfft(transform, reach + 1)
    as_extreme = np.abs(2 * np.arange(reach + 1) - reach) >= observed
    return float(np.clip(chances[as_extreme].sum(), 0, 1))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, for having made several comparisons at once."""
    corrected = list(p_values)
    floor = 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        floor = corrected[index] = max(floor, min(1.0, (len(p_values) - rank) * p_values[index]))
    return corrected


def behind_the_best(right_by_sentence: Sequence[Sequence[int]]) -> list[float | None]:
    """For each method, the corrected p of its difference from the best; `None` for that one."""
    best = max(range(len(right_by_sentence)), key=lambda at: sum(right_by_sentence[at]))
    others = (each for at, each in enumerate(right_by_sentence) if at != best)
    corrected = holm([paired_p_value(right_by_sentence[best], each) for each in others])
    return [*corrected[:best], None, *corrected[best:]]


def verdict(p_value: float) -> str:
    return tr("more than chance") if p_value < SIGNIFICANT else tr("could be chance")


def chance_columns() -> list[Column]:
    return [Column("p", "p-value"), Column(tr("Gap to the best"))]


def chance_cells(p_value: float | None) -> tuple[Cell, Cell]:
    return p_value, None if p_value is None else verdict(p_value)


def chance_note() -> str:
    return tr(
        "p is the chance of so large a difference from the best if the two were alike (paired"
        " permutation test on sentences, Holm's correction)."
    )


def compared(table: Table, right_by_sentence: Sequence[Sequence[int]]) -> Table:
    """A table with a method in each row, and now with how each stands to the best."""
    if len(table.rows) < 2:
        return table
    tested = zip(table.rows, behind_the_best(right_by_sentence), strict=True)
    rows = [(*row, *chance_cells(p_value)) for row, p_value in tested]
    note = f"{table.note} {chance_note()}".lstrip()
    return Table(table.title, [*table.columns, *chance_columns()], rows, note)
