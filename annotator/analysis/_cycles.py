"""How the tagger has improved: by cycle (Finger 2000, table 1), and as the linguist saw it."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise, starmap
from typing import NamedTuple

from annotator._i18n import number, tr
from annotator.analysis._charts import LineChart
from annotator.analysis._report import Exhibit
from annotator.analysis._significance import paired_p_value, verdict
from annotator.analysis._table import Column, Table, format_cell

_LEAST_WINDOW = 100
_MOST_POINTS = 40


class Cycle(NamedTuple):
    """One training. `available` says whether its weights are still kept.

    `errors` are by sentence of the held-out text, which `text` identifies; older cycles lack both.
    """

    model_id: int
    time: str
    tagger: str
    training_tokens: int
    held_out_tokens: int
    accuracy: float | None
    available: bool
    in_use: bool
    text: str = ""
    errors: Sequence[int] = ()


class Verdict(NamedTuple):
    """A suggested tag that a linguist accepted or corrected."""

    time: str
    annotator: str
    corrected: bool


def local_time(moment: str) -> str:
    return datetime.fromisoformat(moment).astimezone().strftime("%Y-%m-%d %H:%M")


def _change(before: Cycle, after: Cycle) -> tuple[float | None, str]:
    """The p of the difference between two cycles, and what it means."""
    if before.accuracy is None or after.accuracy is None:
        return None, ""
    if not (before.text and after.text):
        return None, tr("not recorded")
    if before.text != after.text:
        return None, tr("other held-out text")
    p_value = paired_p_value(before.errors, after.errors)
    points = number(100 * (after.accuracy - before.accuracy), 2).replace("-", "−")
    sign = "+" * (after.accuracy > before.accuracy)
    return p_value, tr("{points} points: {verdict}", points=sign + points, verdict=verdict(p_value))


def _cycles_note(cycles: Sequence[Cycle]) -> str:
    if all(cycle.accuracy is None for cycle in cycles):
        return tr("To measure accuracy, hold out a verified document: right-click it in Documents.")
    alike = [at for at, each in enumerate(cycles) if each.text and each.text == cycles[-1].text]
    if len(alike) < 3:
        return ""
    # Many steps that could each be chance may add up to one that could not.
    p_value, change = _change(cycles[alike[0]], cycles[-1])
    return tr(
        "From cycle {first} to cycle {last}, {change} (p {p}).",
        first=alike[0] + 1,
        last=len(cycles),
        change=change,
        p=format_cell(p_value, "p-value"),
    )


def cycle_table(cycles: Sequence[Cycle]) -> Table:
    def fate(cycle: Cycle) -> str:
        return tr("in use") if cycle.in_use else tr("kept") if cycle.available else tr("not kept")

    changes = [(None, ""), *starmap(_change, pairwise(cycles))]
    return Table(
        tr("Training cycles"),
        [
            Column(tr("Cycle"), "count"),
            Column(tr("When")),
            Column(tr("Tagger")),
            Column(tr("Training tokens"), "count"),
            Column(tr("Held-out tokens"), "count"),
            Column(tr("Accuracy"), "accuracy"),
            Column(tr("Model")),
            Column("p", "p-value"),
            Column(tr("Against the cycle before")),
        ],
        [
            (
                position,
                local_time(cycle.time),
                cycle.tagger,
                cycle.training_tokens,
                cycle.held_out_tokens,
                cycle.accuracy,
                fate(cycle),
                *changes[position - 1],
            )
            for position, cycle in enumerate(cycles, 1)
        ],
        _cycles_note(cycles),
    )


def accuracy_charts(cycles: Sequence[Cycle]) -> list[Exhibit]:
    lines: dict[str, list[tuple[float, float]]] = {}
    for position, cycle in enumerate(cycles, 1):
        if cycle.accuracy is not None:
            lines.setdefault(cycle.tagger, []).append((position, cycle.accuracy))
    chart = LineChart(tr("Held-out accuracy"), tr("Cycle"), tr("Accuracy"), dict(lines), True)
    return [chart] if lines else []


def correction_rates(verdicts: Sequence[Verdict]) -> list[tuple[float, float]]:
    """Tokens reviewed so far, and corrections per 100 in each of some equal stretches of them."""
    corrected = [each.corrected for each in sorted(verdicts, key=lambda each: each.time)]
    stretches = min(_MOST_POINTS, max(1, len(corrected) // _LEAST_WINDOW))
    ends = [len(corrected) * (stretch + 1) // stretches for stretch in range(stretches)]
    return [
        (stop, 100 * sum(corrected[start:stop]) / (stop - start))
        for start, stop in zip([0, *ends], ends, strict=False)
        if stop > start
    ]


def correction_exhibits(verdicts: Sequence[Verdict]) -> list[Exhibit]:
    if not verdicts:
        return []
    chart = LineChart(
        tr("Corrections per 100 tokens"),
        tr("Tokens reviewed"),
        tr("Corrections"),
        {"": correction_rates(verdicts)},
    )
    reviewed: Counter[tuple[str, str]] = Counter()
    corrections: Counter[tuple[str, str]] = Counter()
    for (time, annotator, corrected), tokens in Counter(verdicts).items():
        sitting = local_time(time).split()[0], annotator
        reviewed[sitting] += tokens
        corrections[sitting] += tokens * corrected
    table = Table(
        tr("Work by day and annotator"),
        [
            Column(tr("Day")),
            Column(tr("Annotator")),
            Column(tr("Tokens reviewed"), "count"),
            Column(tr("Corrections"), "count"),
            Column(tr("Per 100 tokens"), "decimal"),
        ],
        [
            (*sitting, tokens, corrections[sitting], 100 * corrections[sitting] / tokens)
            for sitting, tokens in sorted(reviewed.items())
        ],
    )
    return [chart, table]
