"""Two groups of tokens, and the cues that tell them apart, each with its counts and examples."""

import math
import sys
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from annotator._i18n import number, tr, tr_count
from annotator._progress import Progress, silent
from annotator.analysis import _query
from annotator.analysis._concordance import Hits, Line
from annotator.analysis._rates import Rate, plain, rate_of
from annotator.analysis._table import Cell, Column, Table
from annotator.analysis._token_table import TokenTable
from annotator.analysis.contrast._cue import Cue, Test
from annotator.analysis.contrast._mining import Mined, Miner
from annotator.analysis.contrast._neighbourhood import Neighbourhood, any_of
from annotator.analysis.contrast._statistics import odds_ratio
from annotator.rules._parser import quote

_FEWEST, _RAREST = 3, 0.001  # tokens with a cue, and their share of all
_EXAMPLES = 3
_LONGEST = 80  # letters of tags that a query spells out
_EXCERPT = 5  # words on each side, or as far as the cue
_ONE_TAG_FROM = 0.9  # of the tokens of a side that stands for several


class Side(NamedTuple):
    """One tag, or several under one name."""

    name: str
    tags: tuple[str, ...]


class Finding(NamedTuple):
    """`share` is that of the favoured tag among the tokens with the cue, and `otherwise` among the
    rest. `cited` is of the cue's words, in the decisions on such tokens that have any evidence."""

    cue: Cue
    favours: int  # the side
    counts: tuple[int, int]
    share: Rate
    otherwise: Rate
    odds_ratio: float
    p: float
    same: list[Cue]
    cited: Rate | None
    examples: Hits


@dataclass
class Contrast:
    """`words` are the codes of the word that is contrasted; with none, any word is."""

    word: str
    words: Sequence[int]
    sides: tuple[Side, Side]
    positions: tuple[np.ndarray, np.ndarray]
    around: Neighbourhood
    findings: Sequence[Finding] = ()
    tried: int = 0
    copies: int = 0
    detail: str = ""  # of how the tokens were chosen

    def find(self, evidence: Mapping[int, Set[int]], progress: Progress = silent) -> None:
        """`evidence` has the positions that were cited, by the position that was decided."""
        every = np.concatenate(self.positions)
        distinct = _first_copies(self.around.table, every)
        fewest = max(_FEWEST, round(_RAREST * len(distinct)))
        tests, bits = self.around.tests(every[distinct], fewest, own_word=not self.word)
        miner = Miner(tests, bits, distinct < len(self.positions[0]))
        self.findings = [self._finding(each, evidence) for each in miner.mine(progress)]
        self.tried, self.copies = miner.tried, len(every) - len(distinct)

    def hits(self, cue: Cue, positions: np.ndarray) -> Hits:
        passes, context = self.around.meets(cue, positions)
        return Hits(self.around.table, positions, context).only(passes)

    def _finding(self, mined: Mined, evidence: Mapping[int, Set[int]]) -> Finding:
        side = 0 if mined.favours_first else 1
        hits = [self.hits(mined.cue, each) for each in self.positions]
        own, rival = len(hits[side]), len(hits[1 - side])
        own_rest, rival_rest = (len(self.positions[at]) - len(hits[at]) for at in (side, 1 - side))
        explained = hits[side].only(np.isin(hits[side].positions, list(evidence)))
        cited = sum(
            not evidence[position].isdisjoint(marks)
            for position, marks in zip(
                explained.positions.tolist(), explained.context.tolist(), strict=True
            )
        )
        return Finding(
            mined.cue,
            side,
            (len(hits[0]), len(hits[1])),
            Rate(own, own + rival),
            Rate(own_rest, own_rest + rival_rest),
            odds_ratio(own, rival, own + own_rest, rival + rival_rest),
            max(math.exp(mined.log_p), sys.float_info.min),
            mined.same,
            rate_of(cited, len(explained)),
            hits[side],
        )

    def of_word(self) -> np.ndarray:
        """A mask over all the tokens."""
        code = self.around.columns["word"].code
        return np.isin(code, self.words) if self.word else np.ones(len(code), bool)

    def exceptions(self, finding: Finding, among: np.ndarray | bool = True) -> Hits:
        """The tokens that have the cue and yet the other tag; the unverified ones first."""
        table = self.around.table
        has_rival = np.isin(table.tag, table.tag_names.codes(self.sides[1 - finding.favours].tags))
        found = self.hits(finding.cue, np.flatnonzero(has_rival & self.of_word() & among))
        return found.only(np.argsort(table.verified[found.positions], kind="stable"))

    def query(self, finding: Finding) -> str | None:
        """A search reads one layer, so a cue from the features has none."""
        if finding.cue.has_features:
            return None
        own = finding.cue.own
        word = own.query if own else _query.quote(self.word) if self.word else ""
        tags = "|".join(_query.quote(tag) for side in self.sides for tag in side.tags)
        return finding.cue.query(word if self.word and len(tags) > _LONGEST else f"{word}/{tags}")

    def rule(self, finding: Finding) -> str | None:
        """`None` for a cue from the features, or where the favoured side has no one tag."""
        table, cue = self.around.table, finding.cue
        given = np.bincount(table.tag[finding.examples.positions])
        if cue.has_features or given.max() < _ONE_TAG_FROM * given.sum():
            return None

        def spelt(test: Test) -> str:
            is_respelt = test.source == "word" and table.modern
            return (is_respelt and self.around.as_written(test.codes)) or test.pattern

        word = spelt(cue.own) if cue.own else self.around.as_written(self.words)
        target = f"{word}/{any_of(self.sides[1 - finding.favours].tags)}"
        new = quote(table.tag_names.names[given.argmax()])
        return " ".join(filter(None, (target, cue.conditions(spelt), "->", new)))

    @property
    def title(self) -> str:
        pair = tr("{first} against {second}", first=self.sides[0].name, second=self.sides[1].name)
        return f"“{self.word}”: {pair}" if self.word else pair

    def summary(self) -> str:
        sizes = zip(self.sides, self.positions, strict=True)
        counted = ", ".join(f"{side.name} {number(len(its))}" for side, its in sizes)
        parts = [
            self.detail,
            tr("Tokens: {counts}.", counts=counted),
            tr("p is corrected for the {count} cues tried.", count=number(self.tried)),
        ]
        if self.copies:
            parts.append(
                tr_count(
                    self.copies,
                    "It leaves out {count} token in a repeated sentence.",
                    "It leaves out {count} tokens in repeated sentences.",
                )
            )
        return " ".join(filter(None, parts))

    def table(self, *, with_examples: bool = True) -> Table:
        columns = [
            Column(tr("Cue")),
            Column(tr("Favours")),
            *(Column(side.name, "count") for side in self.sides),
            Column(tr("With the cue"), "accuracy"),
            Column(tr("Without it"), "accuracy"),
            Column(tr("Odds ratio"), "decimal"),
            Column("p", "p-value"),
            Column(tr("Cited")),
            *[Column(tr("Example"))] * with_examples,
        ]
        rows: list[Sequence[Cell]] = [
            (
                str(each.cue),
                self.sides[each.favours].name,
                *each.counts,
                each.share,
                each.otherwise,
                each.odds_ratio,
                each.p,
                _cited(each.cited),
                *examples_of(each)[:with_examples],
            )
            for each in self.findings
        ]
        return Table(self.title, columns, rows, self.summary())

    def to_json(self) -> list[dict[str, Any]]:
        names = [side.name for side in self.sides]
        return [
            {
                "cue": str(each.cue),
                "favours": names[each.favours],
                "counts": dict(zip(names, each.counts, strict=True)),
                "p": each.p,
                "totals": dict(zip(names, map(len, self.positions), strict=True)),
                "share": plain(each.share),
                "share_without": plain(each.otherwise),
                "odds_ratio": each.odds_ratio,
                "cited": 0 if each.cited is None else each.cited.hits,
                "with_evidence": 0 if each.cited is None else each.cited.total,
                "same": list(map(str, each.same)),
                "examples": examples_of(each),
                "query": self.query(each),
                "rule": self.rule(each),
            }
            for each in self.findings
        ]


def _cited(rate: Rate | None) -> str:
    if rate is None:
        return "–"
    return tr("{share} of {total}", share=number(rate.hits), total=number(rate.total))


def examples_of(finding: Finding) -> list[str]:
    """From the start, the middle and the end of the text."""
    rows = np.unique(np.linspace(0, len(finding.examples) - 1, _EXAMPLES).astype(int))
    return [_excerpt(finding.examples.line(row)) for row in rows.tolist()]


def _excerpt(line: Line) -> str:
    words = list(line.words)
    words[line.token] = f"[{line.word}]"
    shown = [line.token - _EXCERPT, line.token + _EXCERPT, *line.marked]
    return " ".join(filter(None, words[max(0, min(shown)) : max(shown) + 1]))


def _first_copies(table: TokenTable, positions: np.ndarray) -> np.ndarray:
    """The indexes of all but those in a later copy of a sentence, which is no new evidence."""
    sentences, first = table.sentence[positions], dict[bytes, int]()
    starts, keys = table.starts.tolist(), table.key
    for each in np.unique(sentences).tolist():
        first.setdefault(keys[starts[each] : starts[each + 1]].tobytes(), each)
    return np.flatnonzero(np.isin(sentences, list(first.values())))
