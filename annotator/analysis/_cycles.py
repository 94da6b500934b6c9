"""How the tagger has improved: by cycle (Finger 2000, table 1), and as the linguist saw it."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from annotator._i18n import tr
from annotator.analysis._charts import LineChart
from annotator.analysis._report import Exhibit
from annotator.analysis._table import Column, Table

_LEAST_WINDOW = 100
_MOST_POINTS = 40


class Cycle(NamedTuple):
    """One training. `available` says whether its weights are still kept."""

    model_id: int
    time: str
    tagger: str
    training_tokens: int
    held_out_tokens: int
    accuracy: float | None
    available: bool
    in_use: bool


class Verdict(NamedTuple):
    """A suggested tag that a linguist accepted or corrected."""

    time: str
    annotator: str
    corrected: bool


def local_time(moment: str) -> str:
    return datetime.fromisoformat(moment).astimezone().strftime("%Y-%m-%d %H:%M")


def cycle_table(cycles: Sequence[Cycle]) -> Table:
    def fate(cycle: Cycle) -> str:
        return tr("in use") if cycle.in_use else tr("kept") if cycle.available else tr("not kept")

    scored = any(cycle.accuracy is not None for cycle in cycles)
    return Table(
        tr("Training cycles"),
        [
            Column(tr("Cycle"), "count"),
            Column(tr("When")),
            Column(tr("Tagger")),
            Column(tr("Training tokens"), "count"),
            Column(tr("Held-out tokens"), "count"),
            Column(tr("Accuracy"), "share"),
            Column(tr("Model")),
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
            )
            for position, cycle in enumerate(cycles, 1)
        ],
        ""
        if scored
        else tr("To measure accuracy, hold out a verified document: right-click it in Documents."),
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
    corrected = [verdict.corrected for verdict in sorted(verdicts, key=lambda each: each.time)]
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
