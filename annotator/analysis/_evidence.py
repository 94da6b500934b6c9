"""What linguists cited for their decisions: which words and tags, on which side, how far away."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import median
from typing import Any, NamedTuple

from annotator._i18n import tr
from annotator.analysis._charts import BarChart
from annotator.analysis._look_alikes import CitedToken
from annotator.analysis._report import Exhibit
from annotator.analysis._table import Cell, Column, Table
from annotator.corpus._model import word_key

_FURTHEST_BAR = 8
_NEAR = 2  # as far as a trigram model sees
_MOST_ROWS = 30
_MOST_SERIES = 3


class DecidedToken(NamedTuple):
    """The linguist gave a token `tag` where the screen had `shown`. `sentence` counts from 0."""

    document: str
    sentence: int
    sentence_id: int
    token: int
    words: Sequence[str]
    tags: Sequence[str | None]
    shown: str | None
    tag: str
    evidence: Sequence[CitedToken]
    note: str = ""
    annotator: str = ""
    time: str = ""
    note_author: str = ""

    @property
    def signed_note(self) -> str:
        """With its author's name, if somebody else decided the tag."""
        is_anothers = self.note and self.note_author not in ("", self.annotator)
        return f"{self.note} ({self.note_author})" if is_anothers else self.note

    @property
    def key(self) -> str:
        return word_key(self.words[self.token])

    @property
    def change(self) -> str:
        return self.tag if self.shown in (None, self.tag) else f"{self.shown} → {self.tag}"

    def offsets(self) -> list[int]:
        return [citation.token - self.token for citation in self.evidence]

    def to_json(self) -> dict[str, Any]:
        return {
            "document": self.document,
            "sentence": self.sentence,
            "token": self.token,
            "form": self.words[self.token],
            "shown": self.shown,
            "tag": self.tag,
            "evidence": [
                {
                    "token": cited,
                    "offset": cited - self.token,
                    "form": self.words[cited],
                    "tag": self.tags[cited],
                    "cited": "tag" if is_tag else "word",
                }
                | ({"proposed": True} if proposed else {})
                for cited, is_tag, proposed in self.evidence
            ],
            "note": self.note,
            "annotator": self.annotator,
            "time": self.time,
            "words": list(self.words),
            "tags": list(self.tags),
        }


def narrowed(
    decisions: Iterable[DecidedToken], word: str = "", change: str = ""
) -> list[DecidedToken]:
    key = word_key(word)
    return [each for each in decisions if key in ("", each.key) and change in ("", each.change)]


def evidence_exhibits(decisions: Sequence[DecidedToken]) -> list[Exhibit]:
    """Several words are compared with each other; one word, by its confusions."""
    cited = [decision for decision in decisions if decision.evidence]
    if not cited:
        return []
    one_word = len({decision.key for decision in cited}) == 1
    groups: defaultdict[str, list[DecidedToken]] = defaultdict(list)
    for decision in cited:
        groups[f"{decision.key}: {decision.change}" if one_word else decision.key].append(decision)
    ranked = dict(sorted(groups.items(), key=lambda group: -len(group[1]))[:_MOST_ROWS])
    return [_distance_chart(ranked), _sides_table(ranked), *_cited_tables(cited)]


def _offsets(decisions: Iterable[DecidedToken]) -> list[int]:
    return [offset for decision in decisions for offset in decision.offsets()]


def _distance_chart(groups: dict[str, list[DecidedToken]]) -> BarChart:
    bars = [offset for offset in range(-_FURTHEST_BAR, _FURTHEST_BAR + 1) if offset]
    labels = [f"{offset:+}".replace("-", "−") for offset in bars]
    labels[0], labels[-1] = f"≤{labels[0]}", f"≥{labels[-1]}"
    series: dict[str, Sequence[float]] = {}
    for name, decisions in list(groups.items())[:_MOST_SERIES]:
        counts = Counter(max(bars[0], min(offset, bars[-1])) for offset in _offsets(decisions))
        series[name] = [counts[offset] / counts.total() for offset in bars]
    return BarChart(
        tr("Where the evidence lies"),
        tr("Tokens to the left (−) and to the right (+)"),
        tr("Share of citations"),
        labels,
        series,
        shares=True,
    )


def _sides_table(groups: dict[str, list[DecidedToken]]) -> Table:
    rows: list[Sequence[Cell]] = []
    for name, decisions in groups.items():
        offsets = _offsets(decisions)
        zones = Counter((offset > 0, abs(offset) > _NEAR) for offset in offsets)
        order = [(False, True), (False, False), (True, False), (True, True)]
        shares = [zones[zone] / len(offsets) for zone in order]
        rows.append((name, len(decisions), len(offsets), *shares, median(map(abs, offsets))))
    return Table(
        tr("Side and distance"),
        [
            Column(tr("Word")),
            Column(tr("Decisions"), "count"),
            Column(tr("Citations"), "count"),
            Column(tr("Far left"), "share"),
            Column(tr("Near left"), "share"),
            Column(tr("Near right"), "share"),
            Column(tr("Far right"), "share"),
            Column(tr("Median distance"), "decimal"),
        ],
        rows,
        tr("Near is within {near} tokens, as far as a trigram model sees.", near=_NEAR),
    )


def _cited_tables(decisions: Sequence[DecidedToken]) -> Iterator[Table]:
    for is_tag, title, heading in (
        (False, tr("Cited words"), tr("Word")),
        (True, tr("Cited tags"), tr("Tag")),
    ):
        offsets: defaultdict[str, list[int]] = defaultdict(list)
        for decision in decisions:
            for cited, cited_tag, _ in decision.evidence:
                if cited_tag == is_tag:
                    name = decision.tags[cited] if is_tag else word_key(decision.words[cited])
                    offsets[name or ""].append(cited - decision.token)
        rows = [
            (
                name,
                len(seen),
                sum(offset < 0 for offset in seen),
                sum(offset > 0 for offset in seen),
                median(map(abs, seen)),
            )
            for name, seen in sorted(offsets.items(), key=lambda item: (-len(item[1]), item[0]))
        ]
        columns = [
            Column(heading),
            Column(tr("Citations"), "count"),
            Column(tr("On the left"), "count"),
            Column(tr("On the right"), "count"),
            Column(tr("Median distance"), "decimal"),
        ]
        if rows:
            yield Table(title, columns, rows[:_MOST_ROWS])


_DECISION_FIELDS = ("document", "sentence", "token", "form", "shown", "tag")
_CITATION_FIELDS = ("cited", "offset", "form", "tag")
_REMARK_FIELDS = ("note", "annotator", "time")


def citation_table(decisions: Iterable[DecidedToken]) -> Table:
    """A row a citation, or one for a decision without any; headed alike in every language."""
    rows = []
    for decision in decisions:
        record = decision.to_json()
        for citation in record["evidence"] or [{}]:
            rows.append(
                [
                    *(record[name] for name in _DECISION_FIELDS),
                    *(citation.get(name) for name in _CITATION_FIELDS),
                    *(record[name] for name in _REMARK_FIELDS),
                    " ".join(decision.words),
                    int("proposed" in citation) if citation else None,
                ]
            )
    names = [*_DECISION_FIELDS, "cited", "offset", "cited_form", "cited_tag", *_REMARK_FIELDS]
    return Table(tr("Evidence"), [Column(name) for name in (*names, "text", "proposed")], rows)


def decisions_jsonl(decisions: Iterable[DecidedToken]) -> bytes:
    lines = (json.dumps(decision.to_json(), ensure_ascii=False) + "\n" for decision in decisions)
    return "".join(lines).encode("utf-8")
