"""How far two linguists agree on one text."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import number, tr, tr_count
from annotator._progress import Progress, silent
from annotator.analysis._alignment import align
from annotator.analysis._concordance import legible
from annotator.analysis._rates import Rate
from annotator.analysis._report import Exhibit
from annotator.analysis._scores import TagPairs, margins, tag_scores
from annotator.analysis._table import Column, Table
from annotator.corpus._layers import TAG
from annotator.corpus._values import in_order
from annotator.corpus._written import NOT_TEXT
from annotator.taggers._protocol import Example

_LEAST_SHARED = 0.5  # of the shorter version, for the two to count as one text
_MATRIX_TAGS = 20
_EXCERPT_WORDS = 12
_MOST_MISMATCHES_SHOWN = 200


class Difference(NamedTuple):
    """A token that the two tag differently, placed in the first version."""

    sentence: int
    token: int
    form: str
    first: str
    second: str


class Mismatch(NamedTuple):
    """A stretch that the versions divide or spell differently, placed in the first version."""

    sentence: int
    token: int
    first: list[str]
    second: list[str]


@dataclass
class Agreement:
    """`pairs` counts (first's tag, second's tag) over the tokens that both have and both tagged."""

    pairs: TagPairs = field(default_factory=Counter)
    differences: list[Difference] = field(default_factory=list)
    mismatches: list[Mismatch] = field(default_factory=list)
    untagged: int = 0

    @property
    def observed(self) -> Rate:
        return Rate(self.pairs.total() - len(self.differences), self.pairs.total())

    @property
    def kappa(self) -> float | None:
        return cohens_kappa(self.pairs)

    @property
    def unaligned(self) -> tuple[int, int]:
        return (
            sum(len(mismatch.first) for mismatch in self.mismatches),
            sum(len(mismatch.second) for mismatch in self.mismatches),
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "observed": self.observed,
            "kappa": self.kappa,
            "tokens": self.pairs.total(),
            "untagged": self.untagged,
            "unaligned": dict(zip(("first", "second"), self.unaligned, strict=True)),
            "matrix": [
                {"first": first, "second": second, "tokens": tokens}
                for (first, second), tokens in self.pairs.most_common()
            ],
            "differences": [
                each._asdict() | {"form": legible([each.form], ())[0]} for each in self.differences
            ],
            "mismatches": [each._asdict() for each in self.mismatches],
        }


def cohens_kappa(pairs: TagPairs) -> float | None:
    """Agreement beyond chance: (observed − expected) / (1 − expected) (Cohen 1960).

    Expected is how often the two would agree if each drew tags at random at their own rates.
    Kappa is undefined, `None`, where both use one and the same tag throughout.
    """
    first, second = margins(pairs)
    total = pairs.total()
    expected = sum(first[tag] * second[tag] for tag in first)
    observed = total * sum(pairs[tag, tag] for tag in first)
    return (observed - expected) / (total**2 - expected) if expected != total**2 else None


def measure_agreement(
    first: Sequence[Example], second: Sequence[Example], progress: Progress = silent
) -> Agreement:
    """Compare two versions, which may divide words and sentences differently."""
    places = [(at, token) for at, each in enumerate(first) for token in range(len(each.words))]
    our_words, their_words = ([w for each in side for w in each.words] for side in (first, second))
    our_tags, their_tags = ([t for each in side for t in each.tags] for side in (first, second))
    our_kinds, their_kinds = (
        [tag for each in side for tag in each.layers.get(TAG, each.tags)]
        for side in (first, second)
    )
    aligned = align(our_words, their_words, progress)
    if not aligned or len(aligned) < _LEAST_SHARED * min(len(our_words), len(their_words)):
        raise AnnotatorError(
            tr_count(
                len(aligned),
                "These are not two versions of one text: only {count} of their tokens lines "
                "up. Check that both are the same document.",
                "These are not two versions of one text: only {count} of their tokens line "
                "up. Check that both are the same document.",
            )
        )
    result = Agreement()
    next_ours = next_theirs = 0
    for ours, theirs in [*aligned, (len(our_words), len(their_words))]:
        if (ours, theirs) != (next_ours, next_theirs):
            place = places[min(next_ours, len(places) - 1)]
            skipped = our_words[next_ours:ours], their_words[next_theirs:theirs]
            result.mismatches.append(Mismatch(*place, *(legible(each, ()) for each in skipped)))
        next_ours, next_theirs = ours + 1, theirs + 1
    for ours, theirs in aligned:
        our_tag, their_tag = our_tags[ours], their_tags[theirs]
        if our_kinds[ours] in NOT_TEXT or their_kinds[theirs] in NOT_TEXT:
            continue
        if our_tag is None or their_tag is None:
            result.untagged += 1
            continue
        if in_order(our_tag) == in_order(their_tag):  # a file's tags keep their order of features
            their_tag = our_tag
        result.pairs[our_tag, their_tag] += 1
        if our_tag != their_tag:
            difference = Difference(*places[ours], our_words[ours], our_tag, their_tag)
            result.differences.append(difference)
    if not result.pairs:
        raise AnnotatorError(
            tr("No token is tagged in both versions. In a project only verified tags count.")
        )
    return result


def left_out(agreement: Agreement) -> str:
    if not (agreement.untagged or agreement.mismatches):
        return ""
    return tr(
        "Not counted: tokens that one side left untagged ({untagged}), and tokens that do not"
        " line up ({ours} in the first version, {theirs} in the second).",
        untagged=number(agreement.untagged),
        ours=number(agreement.unaligned[0]),
        theirs=number(agreement.unaligned[1]),
    )


def agreement_table(agreement: Agreement, first: str, second: str) -> Table:
    kappa = agreement.kappa
    return Table(
        tr("Agreement of {first} and {second}", first=first, second=second),
        [
            Column(tr("Observed"), "accuracy"),
            Column(tr("Cohen's kappa"), "decimal"),
            Column(tr("Tokens"), "count"),
            Column(tr("Differences"), "count"),
        ],
        [
            (
                agreement.observed,
                None if kappa is None else number(kappa, 4),
                agreement.pairs.total(),
                len(agreement.differences),
            )
        ],
        left_out(agreement),
    )


def agreement_exhibits(agreement: Agreement, first: str, second: str) -> list[Exhibit]:
    by_tag = Table(
        tr("Agreement by tag"),
        [Column(tr("Tag")), Column("F1", "decimal"), Column(tr("Tokens"), "count")],
        [(each.tag, each.f1, each.support) for each in tag_scores(agreement.pairs)],
    )
    exhibits: list[Exhibit] = [
        agreement_table(agreement, first, second),
        _matrix(agreement.pairs, first, second),
        by_tag,
    ]
    if agreement.mismatches:
        exhibits.append(mismatch_table(agreement, first, second))
    return exhibits


def mismatch_table(agreement: Agreement, first: str, second: str) -> Table:
    def excerpt(words: list[str]) -> str:
        return " · ".join(words[:_EXCERPT_WORDS]) + (" …" if len(words) > _EXCERPT_WORDS else "")

    shown = agreement.mismatches[:_MOST_MISMATCHES_SHOWN]
    return Table(
        tr("Stretches that do not line up"),
        [Column(tr("Sentence"), "count"), Column(first), Column(second)],
        [(each.sentence + 1, excerpt(each.first), excerpt(each.second)) for each in shown],
        tr("Shown: {shown} of {total}.", shown=len(shown), total=number(len(agreement.mismatches))),
    )


def _matrix(pairs: TagPairs, first: str, second: str) -> Table:
    """The tags that are most disputed, with the rest pooled so that every token is counted."""
    disputed: Counter[str] = Counter()
    for (ours, theirs), tokens in pairs.items():
        disputed.update({ours: tokens * (ours != theirs), theirs: tokens * (ours != theirs)})
    tags = sorted(disputed, key=lambda tag: (-disputed[tag], tag))[:_MATRIX_TAGS]
    place = {tag: index for index, tag in enumerate(tags)}
    if len(disputed) > len(tags):
        tags.append(tr("(others)"))
    cells = Counter[tuple[int, int]]()
    for (ours, theirs), tokens in pairs.items():
        cells[place.get(ours, len(place)), place.get(theirs, len(place))] += tokens
    disputes = {(row, column + 1): n for (row, column), n in cells.items() if row != column}
    most = max(disputes.values(), default=0)
    return Table(
        tr("Agreement matrix"),
        [Column(""), *(Column(tag, "count") for tag in tags)],
        [
            (tag, *(cells[row, column] or "" for column in range(len(tags))))
            for row, tag in enumerate(tags)
        ],
        tr("Rows: {first}. Columns: {second}. Most disputed first.", first=first, second=second),
        {at: 0.15 + 0.45 * tokens / most for at, tokens in disputes.items()},
    )
