"""Finding a query's tokens, sorting them by context, and showing each as a line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from annotator.analysis._query import ANY_DISTANCE, Query
from annotator.analysis._term_matching import Contracted, Matched, readings
from annotator.analysis._token_table import NO_TAG, OUTSIDE, TokenTable, Vocabulary
from annotator.corpus._written import CONTINUED, UNWRITTEN, modern_words, stretch_at

State = Literal["untagged", "suggested", "unsure", "verified"]
Order = Literal["text", "left", "word", "tag", "right", "left tags", "right tags", "confidence"]

_SORT_DEPTH = 3
_UNSAID = "…"


@dataclass(frozen=True)
class Filter:
    """Conditions on the centre token. `among` lists the only positions allowed."""

    state: State | None = None
    confidence_below: float | None = None
    among: np.ndarray | None = None


class Line(NamedTuple):
    """A token in its sentence. `marked` lists the other tokens that explain why it is shown.

    Where there are two spellings, a written stretch is in `words` once, and its other tokens are
    empty there. `modern` then has a word for every token.
    """

    sentence_id: int
    token: int
    words: Sequence[str]
    tags: Sequence[str | None]
    state: State = "verified"
    confidence: float | None = None
    marked: Sequence[int] = ()
    modern: Sequence[str] = ()

    @property
    def word(self) -> str:
        return self.words[self.token]

    @property
    def tag(self) -> str | None:
        return self.tags[self.token]

    @property
    def left(self) -> str:
        return " ".join(filter(None, self.words[: self.token]))

    @property
    def right(self) -> str:
        return " ".join(filter(None, self.words[self.token + 1 :]))

    def modernised(self) -> "Line":
        return self._replace(words=self.modern or self.words)

    def token_by_token(self) -> "Line":
        """With a word for each tag: in brackets, where it is written as part of another."""
        words = [word or f"[{self.modern[token]}]" for token, word in enumerate(self.words)]
        return self._replace(words=words)


def legible(words: Sequence[str], modern: Sequence[str | None]) -> list[str]:
    """The words, with the modern spelling in brackets for each that is not written by itself."""
    return [
        f"[{(modern[token] if modern else None) or _UNSAID}]" if word in UNWRITTEN else word
        for token, word in enumerate(words)
    ]


def with_both_spellings(line: Line, modern: Sequence[str | None]) -> Line:
    """Of a line whose words are as the `norm` layer has them, with placeholders."""
    written, token = line.words, line.token
    pairs = zip(written, legible(written, modern), strict=True)
    words = ["" if word == CONTINUED else shown for word, shown in pairs]
    spelt = [_UNSAID if word in UNWRITTEN else word for word in modern_words(written, modern)]
    start = stretch_at(written, token).start
    words[start], words[token] = words[token], words[start]
    heads = (stretch_at(written, each).start for each in line.marked)
    marked = [*line.marked, *(each for each in heads if each not in (*line.marked, start))]
    return line._replace(words=words, marked=marked, modern=spelt)


def line_at(table: TokenTable, position: int, marked: Sequence[int] = ()) -> Line:
    sentence = int(table.sentence[position])
    state: State = "untagged" if table.tag[position] == NO_TAG else "suggested"
    confidence = float(table.confidence[position])
    if table.verified[position]:
        state = "verified"
    elif table.unsure[position]:
        state = "unsure"
    line = Line(
        *table.place(position),
        table.words(sentence),
        table.tags(sentence),
        state,
        confidence if state == "suggested" and not np.isnan(confidence) else None,
        marked,
    )
    return with_both_spellings(line, table.modern_words(sentence)) if table.modern else line


@dataclass(frozen=True)
class Hits:
    """Centre tokens, and for each a row of the other positions to mark, padded with `OUTSIDE`."""

    table: TokenTable
    positions: np.ndarray
    context: np.ndarray

    def __len__(self) -> int:
        return len(self.positions)

    def line(self, index: int) -> Line:
        position = int(self.positions[index])
        start = int(self.table.starts[self.table.sentence[position]])
        marked = [at - start for at in self.context[index].tolist() if at != OUTSIDE]
        return line_at(self.table, position, marked)

    def only(self, rows: np.ndarray) -> "Hits":
        return replace(self, positions=self.positions[rows], context=self.context[rows])

    def sorted(self, order: Order, descending: bool = False, modern: bool = False) -> "Hits":
        """Contexts compare from the centre outwards; ties keep the order of the text."""
        ranking = np.argsort(self.positions, kind="stable")
        key = _sort_key(self.table, self.positions[ranking], order, modern)
        return self.only(ranking[np.argsort(-key if descending else key, kind="stable")])


def hits_at(table: TokenTable, positions: np.ndarray) -> Hits:
    return Hits(table, positions, np.empty((len(positions), 0), np.int64))


def search(
    table: TokenTable,
    query: Query,
    only: Filter | None = None,
    contracted: Contracted | None = None,
) -> Hits:
    """Every token that can be the centre of a match, once each, in the order of the text."""
    allowed = _filter_mask(table, only or Filter())
    found = [_search(table, query, each, allowed) for each in readings(table, query, contracted)]
    if len(found) == 1:
        return found[0]
    width = max(each.context.shape[1] for each in found)
    contexts = [
        np.pad(each.context, [(0, 0), (0, width - each.context.shape[1])], constant_values=OUTSIDE)
        for each in found
    ]
    centres, firsts = np.unique(np.concatenate([each.positions for each in found]), True)
    return Hits(table, centres, np.vstack(contexts)[firsts])


def _search(table: TokenTable, query: Query, terms: list[Matched], allowed: np.ndarray) -> Hits:
    """Each side is matched from its outer end inwards: a term's tokens survive if a survivor of the
    term before lies within reach. Only the nearest survivor needs checking, so gaps cost no
    backtracking. A term that matches a contraction stands on its first token and covers the rest.
    """
    focus = sum(term.stop <= query.focus for term in terms)
    masks = (term.mask & allowed if at == focus else term.mask for at, term in enumerate(terms))
    found = [np.flatnonzero(mask) for mask in masks]

    def ends(term: int, positions: np.ndarray) -> np.ndarray:
        more = terms[term].more
        return positions if more is None else positions + more[positions]

    if query.start < ANY_DISTANCE:
        found[0] = found[0][found[0] - table.starts[table.sentence[found[0]]] <= query.start]
    if query.end < ANY_DISTANCE:
        lasts = table.starts[table.sentence[found[-1]] + 1] - 1
        found[-1] = found[-1][lasts - ends(-1, found[-1]) <= query.end]
    leftwards = range(focus - 1, -1, -1)
    rightwards = range(focus + 1, len(found))
    for outer in reversed(leftwards):
        gap, inner = terms[outer + 1].gap, found[outer + 1]
        others = np.sort(ends(outer, found[outer]), kind="stable")
        found[outer + 1] = inner[_within_reach(table, inner, others, gap, -1)]
    for outer in reversed(rightwards):
        gap, inner = terms[outer].gap, found[outer - 1]
        found[outer - 1] = inner[_within_reach(table, ends(outer - 1, inner), found[outer], gap, 1)]
    centres = found[focus]
    context = np.empty((len(centres), len(found)), np.int64)
    for side, outwards in ((-1, leftwards), (1, rightwards)):
        reached = centres
        for term in outwards:
            reached = ends(term - 1, reached) if side > 0 else reached
            reached = context[:, term] = _nearest(reached, found[term], side)
    context[:, focus] = centres
    marked = [np.delete(context, focus, axis=1)]
    for term, firsts in enumerate(context.T):
        lasts = ends(term, firsts)
        for step in range(1, int((lasts - firsts).max(initial=0)) + 1):
            marked.append(np.where(firsts + step <= lasts, firsts + step, OUTSIDE)[:, None])
    return Hits(table, centres, np.hstack(marked))


def _nearest(positions: np.ndarray, others: np.ndarray, side: int) -> np.ndarray:
    """For each position the nearest of `others` on that side; if none is, one not on that side."""
    index = np.searchsorted(others, positions, "right" if side > 0 else "left") - (side < 0)
    return others[np.clip(index, 0, len(others) - 1)]


def _within_reach(
    table: TokenTable, positions: np.ndarray, others: np.ndarray, gap: int, side: int
) -> np.ndarray:
    if not len(others):
        return np.zeros(len(positions), bool)
    nearest = _nearest(positions, others, side)
    distance = (nearest - positions) * side
    together = table.sentence[nearest] == table.sentence[positions]
    return np.asarray(together & (distance >= 1) & (distance <= gap + 1))


def _filter_mask(table: TokenTable, only: Filter) -> np.ndarray:
    mask = np.full(len(table), only.among is None)
    if only.among is not None:
        mask[only.among] = True
    if only.state == "verified":
        mask &= table.verified
    elif only.state == "unsure":
        mask &= table.unsure
    elif only.state:
        mask &= ~(table.verified | table.unsure) & (
            (table.tag == NO_TAG) == (only.state == "untagged")
        )
    if only.confidence_below is not None:
        mask &= ~table.verified & (table.tag != NO_TAG) & (table.confidence < only.confidence_below)
    return mask


def _sort_key(table: TokenTable, positions: np.ndarray, order: Order, modern: bool) -> np.ndarray:
    if order == "text":
        return positions
    if order == "confidence":
        return np.where(table.verified[positions], 2, np.nan_to_num(table.confidence[positions]))
    by_tag = "tag" in order
    column, names = (table.tag, table.tag_names) if by_tag else _words_to_sort(table, modern)
    ranks = np.append(names.alphabetical_ranks(), 0)  # OUTSIDE indexes the last entry
    side = -1 if order.startswith("left") else 1 if order.startswith("right") else 0
    offsets = [side * distance for distance in range(1, _SORT_DEPTH + 1)] if side else [0]
    key = np.zeros(len(positions), np.int64)
    for offset in offsets[: 62 // len(ranks).bit_length()]:  # as digits of one number
        key = key * len(ranks) + ranks[table.neighbours(column, positions, offset)]
    return key


def _words_to_sort(table: TokenTable, modern: bool) -> tuple[np.ndarray, Vocabulary]:
    if table.modern and not modern:
        return table.key[table.stretch_starts(np.arange(len(table)))], table.key_names
    names, column = table.modern_keys()
    return column, names
