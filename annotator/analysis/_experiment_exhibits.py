"""The tables and charts of experiments."""

from collections import Counter
from collections.abc import Sequence

from annotator._i18n import number, tr
from annotator.analysis._charts import BarChart, LineChart
from annotator.analysis._experiments import CurvePoint, MergeOutcome, RankedTrials, Trial
from annotator.analysis._report import Exhibit
from annotator.analysis._scores import Scores, Tally
from annotator.analysis._significance import chance_cells, chance_columns, chance_note
from annotator.analysis._table import Cell, Column, Table

_MOST_BARS = 20


def _groups(scores: Scores, words: Sequence[str]) -> list[tuple[str, Tally]]:
    return [
        (tr("All"), scores.all),
        (tr("Known"), scores.known),
        (tr("Unknown"), scores.unknown),
        (tr("Ambiguous"), scores.ambiguous),
        *((f"“{word}”", scores.word(word)) for word in words),
    ]


def _accuracy_columns(words: Sequence[str]) -> list[Column]:
    return [Column(title, "accuracy") for title, _ in _groups(Scores(), words)]


def _accuracies(scores: Scores, words: Sequence[str]) -> list[Cell]:
    return [tally.accuracy for _, tally in _groups(scores, words)]


def _tokens_scored(scores: Scores, words: Sequence[str]) -> str:
    sizes = (f"{title} {number(tally.tokens)}" for title, tally in _groups(scores, words))
    return tr("Tokens scored: {tokens}.", tokens="; ".join(sizes))


def accuracy_table(trial: Trial, words: Sequence[str]) -> Table:
    return Table(
        tr("Accuracy of {tagger}", tagger=trial.tagger),
        [
            Column(tr("Words")),
            Column(tr("Accuracy"), "accuracy"),
            Column(tr("Errors"), "count"),
            Column(tr("Tokens"), "count"),
        ],
        [
            (title, tally.accuracy, tally.tokens - tally.right, tally.tokens)
            for title, tally in _groups(trial.scores, words)
        ],
    )


def error_tables(trial: Trial) -> list[Table]:
    per_tag = Table(
        tr("Precision and recall of {tagger}", tagger=trial.tagger),
        [
            Column(tr("Tag")),
            Column(tr("Precision"), "share"),
            Column(tr("Recall"), "accuracy"),
            Column("F1", "decimal"),
            Column(tr("Tokens"), "count"),
        ],
        trial.scores.per_tag(),
    )
    worst = Table(
        tr("Words with most errors by {tagger}", tagger=trial.tagger),
        [
            Column(tr("Word")),
            Column(tr("Errors"), "count"),
            Column(tr("Tokens"), "count"),
            Column(tr("Most often is")),
            Column(tr("but was tagged")),
        ],
        trial.scores.worst_words(),
    )
    return [per_tag, worst]


def comparison_table(comparison: RankedTrials, words: Sequence[str]) -> Table:
    return Table(
        tr("Taggers side by side"),
        [
            Column(tr("Tagger")),
            *_accuracy_columns(words),
            Column(tr("Training, s"), "decimal"),
            Column(tr("Tokens/s"), "count"),
            *chance_columns(),
        ],
        [
            (
                trial.tagger,
                *_accuracies(trial.scores, words),
                trial.train_seconds,
                trial.tokens_per_second,
                *chance_cells(p_value),
            )
            for trial, p_value in zip(*comparison, strict=True)
        ],
        f"{_tokens_scored(comparison.trials[0].scores, words)} {chance_note()}",
    )


def comparison_chart(comparison: RankedTrials, words: Sequence[str]) -> BarChart:
    scored = {
        trial.tagger: [group for group in _groups(trial.scores, words) if group[1].tokens]
        for trial in comparison.trials
    }
    return BarChart(
        tr("Error rate"),
        tr("Words"),
        tr("Errors"),
        [title for title, _ in next(iter(scored.values()))],
        {
            tagger: [1 - tally.right / tally.tokens for _, tally in groups]
            for tagger, groups in scored.items()
        },
        shares=True,
    )


def curve_chart(points: Sequence[CurvePoint]) -> LineChart:
    lines: dict[str, list[tuple[float, float]]] = {}
    for tagger, tokens, scores in points:
        lines.setdefault(tagger, []).append((tokens, scores.all.right / scores.all.tokens))
    return LineChart(
        tr("Learning curves"), tr("Training tokens"), tr("Accuracy"), dict(lines), shares=True
    )


def curve_table(points: Sequence[CurvePoint], words: Sequence[str]) -> Table:
    return Table(
        tr("Accuracy by training size"),
        [Column(tr("Tagger")), Column(tr("Training tokens"), "count"), *_accuracy_columns(words)],
        [(tagger, tokens, *_accuracies(scores, words)) for tagger, tokens, scores in points],
        _tokens_scored(points[0].scores, words) if points else "",
    )


def merge_table(tagger: str, merged: str, outcome: MergeOutcome, words: Sequence[str]) -> Table:
    titles = (tr("As it is"), tr("Merged in scoring only"), tr("Merged and retrained"))
    return Table(
        tr("{tagger} with these merged: {merged}", tagger=tagger, merged=merged),
        [Column(tr("Tagset")), *_accuracy_columns(words), Column(tr("Errors"), "count")],
        [
            (title, *_accuracies(scores, words), scores.all.tokens - scores.all.right)
            for title, scores in zip(titles, outcome, strict=True)
        ],
        _tokens_scored(outcome.original, words)
        + " "
        + tr(
            "The last two rows differ by what the distinction does to the tagging of other words."
        ),
    )


def frequency_exhibits(counts: Counter[str]) -> list[Exhibit]:
    if not counts:
        return []
    commonest, total = counts.most_common(), counts.total()
    chart = BarChart(
        tr("Commonest tags"),
        tr("Tag"),
        tr("Tokens"),
        [tag for tag, _ in commonest[:_MOST_BARS]],
        {"": [tokens for _, tokens in commonest[:_MOST_BARS]]},
    )
    table = Table(
        tr("Tag frequencies"),
        [Column(tr("Tag")), Column(tr("Tokens"), "count"), Column(tr("Share"), "share")],
        [(tag, tokens, tokens / total) for tag, tokens in commonest],
    )
    return [chart, table]
