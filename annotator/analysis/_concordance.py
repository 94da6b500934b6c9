"""Finding a query's tokens, sorting them by context, and showing each as a line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.analysis._query import ANY_DISTANCE, Query
from annotator.analysis._token_table import NO_TAG, OUTSIDE, TokenTable, Vocabulary
from annotator.rules._matching import Pattern, ValueSet

State = Literal["untagged", "suggested", "unsure", "verified"]
Order = Literal["text", "left", "word", "tag", "right", "left tags", "right tags", "confidence"]

_SORT_DEPTH = 3
_TAGS_SUGGESTED = 30


@dataclass(frozen=True)
class Filter:
    """Conditions on the centre token. `among` lists the only positions allowed."""

    state: State | None = None
    confidence_below: float | None = None
    among: np.ndarray | None = None


class Contracted(NamedTuple):
    """Contractions that the text has as several tokens. Each array has an entry for each."""

    key_names: Vocabulary
    position: np.ndarray  # of its first token
    more: np.ndarray  # how many tokens follow that one
    key: np.ndarray


class Line(NamedTuple):
    """A token in its sentence. `marked` lists the other tokens that explain why it is shown."""

    sentence_id: int
    token: int
    words: Sequence[str]
    tags: Sequence[str | None]
    state: State = "verified"
    confidence: float | None = None
    marked: Sequence[int] = ()

    @property
    def word(self) -> str:
        return self.words[self.token]

    @property
    def tag(self) -> str | None:
        return self.tags[self.token]

    @property
    def left(self) -> str:
        return " ".join(self.words[: self.token])

    @property
    def right(self) -> str:
        return " ".join(self.words[self.token + 1 :])


def line_at(table: TokenTable, position: int, marked: Sequence[int] = ()) -> Line:
    sentence = int(table.sentence[position])
    state: State = "untagged" if table.tag[position] == NO_TAG else "suggested"
    confidence = float(table.confidence[position])
    if table.verified[position]:
        state = "verified"
    elif table.unsure[position]:
        state = "unsure"
    return Line(
        *table.place(position),
        table.words(sentence),
        table.tags(sentence),
        state,
        confidence if state == "suggested" and not np.isnan(confidence) else None,
        marked,
    )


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

    def sorted(self, order: Order, descending: bool = False) -> "Hits":
        """Contexts compare from the centre outwards; ties keep the order of the text."""
        ranking = np.argsort(self.positions, kind="stable")
        key = _sort_key(self.table, self.positions[ranking], order)
        ranking = ranking[np.argsort(-key if descending else key, kind="stable")]
        return replace(self, positions=self.positions[ranking], context=self.context[ranking])


def hits_at(table: TokenTable, positions: np.ndarray) -> Hits:
    return Hits(table, positions, np.empty((len(positions), 0), np.int64))


def search(
    table: TokenTable,
    query: Query,
    only: Filter | None = None,
    contracted: Contracted | None = None,
) -> Hits:
    """Every token that can be the centre of a match, once each, in the order of the text.

    Each side is matched from its outer end inwards: a term's tokens survive if a survivor of the
    term before lies within reach. Only the nearest survivor needs checking, so gaps cost no
    backtracking. A term that matches a contraction stands on its first token and covers the rest.
    """
    matched = (_mask(table, term.pattern, contracted) for term in query.terms)
    masks, more = zip(*matched, strict=True)
    np.logical_and(masks[query.focus], _filter_mask(table, only or Filter()), masks[query.focus])
    found = [np.flatnonzero(mask) for mask in masks]

    def ends(term: int, positions: np.ndarray) -> np.ndarray:
        return positions if more[term] is None else positions + more[term][positions]

    if query.start < ANY_DISTANCE:
        found[0] = found[0][found[0] - table.starts[table.sentence[found[0]]] <= query.start]
    if query.end < ANY_DISTANCE:
        lasts = table.starts[table.sentence[found[-1]] + 1] - 1
        found[-1] = found[-1][lasts - ends(-1, found[-1]) <= query.end]
    leftwards = range(query.focus - 1, -1, -1)
    rightwards = range(query.focus + 1, len(found))
    for outer in reversed(leftwards):
        gap, inner = query.terms[outer + 1].gap, found[outer + 1]
        others = np.sort(ends(outer, found[outer]), kind="stable")
        found[outer + 1] = inner[_within_reach(table, inner, others, gap, -1)]
    for outer in reversed(rightwards):
        gap, inner = query.terms[outer].gap, found[outer - 1]
        found[outer - 1] = inner[_within_reach(table, ends(outer - 1, inner), found[outer], gap, 1)]
    centres = found[query.focus]
    context = np.empty((len(centres), len(found)), np.int64)
    for side, terms in ((-1, leftwards), (1, rightwards)):
        reached = centres
        for term in terms:
            reached = ends(term - 1, reached) if side > 0 else reached
            reached = context[:, term] = _nearest(reached, found[term], side)
    context[:, query.focus] = centres
    marked = [np.delete(context, query.focus, axis=1)]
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


def _mask(
    table: TokenTable, pattern: Pattern, contracted: Contracted | None
) -> tuple[np.ndarray, np.ndarray | None]:
    """Where the pattern matches; and how many more tokens it covers there, if ever any."""
    mask, more = np.ones(len(table), bool), None
    if pattern.words:
        mask &= _codes(table.key_names, pattern.words)[table.key]
    if pattern.words and contracted:
        written = _codes(contracted.key_names, pattern.words)[contracted.key]
        whole = written & ~mask[contracted.position]
        if whole.any():
            more = np.zeros(len(table), np.int32)
            mask[contracted.position[whole]] = True
            more[contracted.position[whole]] = contracted.more[whole]
    if pattern.tags:
        _check_tags(table.tag_names, pattern.tags)
        mask &= _codes(table.tag_names, pattern.tags)[table.tag]
    return (~mask, None) if pattern.negated else (mask, more)


def _check_tags(names: Vocabulary, choice: ValueSet) -> None:
    """A mistyped tag would otherwise look like a construction that the corpus lacks."""
    unknown = sorted(tag for tag in choice.literals if tag not in names)
    if unknown:
        in_use = sorted(names.names[1:])
        raise AnnotatorError(
            tr(
                "No token has the tag {tag}. If the / is part of a word, put the word in quotes."
                " Tags in use: {tags}",
                tag=unknown[0],
                tags=" ".join(in_use[:_TAGS_SUGGESTED]) + " …" * (len(in_use) > _TAGS_SUGGESTED),
            )
        )


def _codes(names: Vocabulary, choice: ValueSet) -> np.ndarray:
    """A mask over the distinct values, so that each is tested once however many tokens have it."""
    exact = [names[name] for name in choice.literals if name in names]
    mask = (
        np.zeros(len(names.names), bool) if choice.is_finite else names.select(choice.fits_a_glob)
    )
    mask[exact] = True
    return mask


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


def _sort_key(table: TokenTable, positions: np.ndarray, order: Order) -> np.ndarray:
    if order == "text":
        return positions
    if order == "confidence":
        return np.where(table.verified[positions], 2, np.nan_to_num(table.confidence[positions]))
    by_tag = "tag" in order
    column, names = (table.tag, table.tag_names) if by_tag else (table.key, table.key_names)
    ranks = np.append(names.alphabetical_ranks(), 0)  # OUTSIDE indexes the last entry
    side = -1 if order.startswith("left") else 1 if order.startswith("right") else 0
    offsets = [side * distance for distance in range(1, _SORT_DEPTH + 1)] if side else [0]
    key = np.zeros(len(positions), np.int64)
    for offset in offsets[: 62 // len(ranks).bit_length()]:  # as digits of one number
        key = key * len(ranks) + ranks[table.neighbours(column, positions, offset)]
    return key
