"""Every test that could be made of some tokens' neighbours, and which tokens pass each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from annotator.analysis import _query
from annotator.analysis._token_table import NO_TAG, OUTSIDE, TokenTable, Vocabulary
from annotator.analysis.contrast._cue import OWN, Cue, Slot, Source, Test
from annotator.analysis.contrast._groups import groups_of
from annotator.corpus._tagset import Tagset
from annotator.corpus._written import UNWRITTEN
from annotator.rules._parser import quote

_SIDES = (-1, 1)
_EXACT = [Slot(side, distance) for distance in (1, 2, 3) for side in _SIDES]
_NEAR, _FAR = ([Slot(side, reach, within=True) for side in _SIDES] for reach in (3, 8))
_SLOTS: dict[Source, list[Slot]] = {
    "word": [*_EXACT, *_NEAR, *_FAR],
    "tag": [*_EXACT, *_NEAR],
    "features": _EXACT[:4],
}


class Values(NamedTuple):
    """A value for each token of a table."""

    names: Vocabulary
    code: np.ndarray


def as_bits(mask: np.ndarray) -> np.ndarray:
    """A bit a token, in words of 64."""
    packed = np.packbits(mask, bitorder="little")
    return np.pad(packed, (0, -len(packed) % 8)).view(np.uint64)


def ones(bits: np.ndarray) -> np.ndarray:
    return np.asarray(np.bitwise_count(bits).sum(axis=-1, dtype=np.int64))


def _bits_by_row(rows: np.ndarray, count: int) -> np.ndarray:
    """`rows` has, for each offset and token, the row whose bit it sets, or else -1."""
    bits = np.zeros((count, -(-rows.shape[1] // 64)), np.uint64)
    tokens = np.nonzero(rows >= 0)[1]
    marks = np.uint64(1) << (tokens & 63).astype(np.uint64)
    np.bitwise_or.at(bits.reshape(-1), rows[rows >= 0] * bits.shape[1] + (tokens >> 6), marks)
    return bits


class Neighbourhood:
    """Words are the modern ones, where there are two spellings."""

    def __init__(self, table: TokenTable, tagset: Tagset, features: Values | None = None) -> None:
        self.table = table
        self._groups = {"tag": groups_of(table.tag_names.names[:], tagset)}
        self.columns: dict[Source, Values] = {
            "word": Values(*table.modern_keys()),
            "tag": Values(table.tag_names, table.tag),
        }
        if features is not None:
            self.columns["features"] = features
            self._groups["features"] = groups_of(features.names.names[:], Tagset(""), fewest=1)

    def tests(
        self, positions: np.ndarray, fewest: int, *, own_word: bool
    ) -> tuple[list[Test], np.ndarray]:
        """Those that at least `fewest` of the tokens pass, with a row of bits for each."""
        found = [
            each
            for source in self.columns
            for slot in [OWN] * (own_word and source == "word") + _SLOTS[source]
            for each in self._tests_at(positions, source, slot, fewest)
        ]
        for side in _SIDES:
            test = Test(Slot(side, 1), "edge", "", "")
            found.append((test, as_bits(self.meets(Cue.of(test), positions)[0])))
        bits = np.array([row for _, row in found])
        kept = np.flatnonzero(ones(bits) >= fewest)
        return [found[at][0] for at in kept], bits[kept]

    def _seen(self, source: Source, slot: Slot, positions: np.ndarray) -> np.ndarray:
        column = self.columns.get(source, self.columns["word"]).code
        return np.array([self.table.neighbours(column, positions, at) for at in slot.offsets])

    def _tests_at(
        self, positions: np.ndarray, source: Source, slot: Slot, fewest: int
    ) -> Iterator[tuple[Test, np.ndarray]]:
        names, seen = self.columns[source].names.names, self._seen(source, slot, positions)
        seen = np.maximum(seen, NO_TAG)
        counts = np.bincount(seen.ravel(), minlength=len(names))
        counts[NO_TAG] = 0
        groups = self._groups.get(source, {})
        is_wanted = counts >= fewest
        is_wanted[[code for codes in groups.values() for code in codes]] = True
        row_of = np.where(is_wanted, is_wanted.cumsum() - 1, -1)
        bits = _bits_by_row(row_of[seen], int(is_wanted.sum()))
        mark = "/" * (source == "tag")
        for code in np.flatnonzero(counts >= fewest).tolist() if source != "features" else ():
            if (name := names[code]) not in UNWRITTEN and name.split() == [name]:
                test = Test(slot, source, mark + quote(name), mark + _query.quote(name), (code,))
                yield test, bits[row_of[code]]
        for pattern, codes in groups.items():
            if counts[codes].sum() >= fewest:
                test = Test(slot, source, pattern, pattern, tuple(codes))
                yield test, np.bitwise_or.reduce(bits[row_of[codes]])

    def meets(self, cue: Cue, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which tokens have the cue; and for each a row of the nearest neighbours that give it."""
        passes, marks = np.ones(len(positions), bool), []
        for test in cue.tests:
            seen = self._seen(test.source, test.slot, positions)
            found = seen == OUTSIDE if test.source == "edge" else np.isin(seen, test.codes)
            passes &= found.any(axis=0)
            if test.source != "edge" and test.slot != OWN:
                marks.append(positions + np.array(test.slot.offsets)[found.argmax(axis=0)])
        context = np.array(marks, np.int64).T if marks else np.empty((len(positions), 0), np.int64)
        return passes, context

    def as_written(self, codes: Sequence[int]) -> str:
        """A rule's pattern for those words, since a rule reads the text as it is written."""
        keys = self.table.key[np.isin(self.columns["word"].code, codes)]
        names = {self.table.key_names.names[key] for key in np.unique(keys).tolist()} - UNWRITTEN
        return any_of(sorted(names))


def any_of(names: Sequence[str]) -> str:
    listed = " ".join(map(quote, names))
    return f"{{{listed}}}" if names[1:] else listed
