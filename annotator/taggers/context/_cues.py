"""Cues: distant words whose presence on one side of a word is a feature of it.

A word that the linguist cited as evidence is a cue at any distance. Training also finds cues of
shorter reach: the words whose presence goes with the first pass's mistakes.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from annotator.taggers.context._columns import Fact
from annotator.taggers.context._features import FactSheet
from annotator.taggers.context._table import HashTable, kernel, slot_of

MOST_CUES = 24  # keys for one token, half on each side, the nearest first
_EMPHASIS = 4  # A cited cue is written this many times, or eighty other features would drown it.
ANY_DISTANCE = 1 << 30
_LEFT, _RIGHT = 0x9E3779B1, 0x85EBCA6B
_REACH = 10
_FEWEST_MISTAKES = 4
_SIGNIFICANT = 3.0  # standard deviations


def new_cues() -> HashTable:
    """The reach of each (word, side, cue), and under a word's own key that of its farthest."""
    return HashTable(1, np.int32)


def pair_keys(words: np.ndarray, cues: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    sides = np.where(offsets < 0, _LEFT, _RIGHT).astype(np.uint32)
    return words + cues * sides


def cited_keys(words: np.ndarray, evidence: Mapping[int, Sequence[int]]) -> np.ndarray:
    """The keys to enter for a sentence's evidence, given its WORD column."""
    inside = range(len(words))
    pairs = [
        (token, cited)
        for token, all_cited in evidence.items()
        for cited in all_cited
        if token != cited and token in inside and cited in inside
    ]
    token, cited = np.array(pairs, np.int64).reshape(-1, 2).T
    return np.concatenate([words[token], pair_keys(words[token], words[cited], cited - token)])


def enter_cues(cues: HashTable, keys: np.ndarray, reach: int) -> None:
    rows = cues.add(keys)
    cues.values[rows] = np.maximum(cues.values[rows], reach)
    cues.values[0] = 0


def has_evidence(cues: HashTable, types: np.ndarray) -> np.ndarray:
    """For each word type, whether anything was ever cited for it."""
    return cues.values[cues.find(types[:, Fact.WORD]), 0] == ANY_DISTANCE


def find_cues(
    cues: HashTable, words: np.ndarray, sentences: np.ndarray, gold: np.ndarray, guesses: np.ndarray
) -> None:
    """Enter the pairs that are found in a word's mistakes more often than chance would have it."""
    wrong = (gold >= 0) & (gold != guesses)
    hard, mistakes = np.unique(words[wrong], return_counts=True)
    tokens = np.flatnonzero(np.isin(words, hard[mistakes >= _FEWEST_MISTAKES]) & (gold >= 0))
    # A mistake is expected at the rate of the same word with the same guess.
    _, group = np.unique(
        words[tokens].astype(np.int64) << 16 | guesses[tokens], return_inverse=True
    )
    rate = (np.bincount(group, wrong[tokens]) / np.bincount(group))[group]
    owners, keys = [], []
    for offset in (*range(-_REACH, -1), *range(2, _REACH + 1)):
        others = np.clip(tokens + offset, 0, len(words) - 1)
        near = np.flatnonzero(
            (sentences[others] == sentences[tokens]) & (others == tokens + offset)
        )
        owners.append(near)
        keys.append(pair_keys(words[tokens[near]], words[others[near]], np.array(offset)))
    distinct = np.sort(
        np.concatenate(keys).astype(np.uint64) << 32 | np.concatenate(owners).astype(np.uint64)
    )
    distinct = distinct[np.diff(distinct, prepend=np.uint64(0)) != 0]
    owner = (distinct & 0xFFFFFFFF).astype(np.int64)
    pairs, first, pair = np.unique(distinct >> 32, return_index=True, return_inverse=True)
    seen = np.bincount(pair, wrong[tokens][owner])
    expected = np.bincount(pair, rate[owner])
    chosen = (seen >= _FEWEST_MISTAKES) & (seen - expected > _SIGNIFICANT * np.sqrt(expected))
    enter_cues(cues, pairs[chosen].astype(np.uint32), _REACH)
    enter_cues(cues, words[tokens[owner[first[chosen]]]], _REACH)


@kernel
def _write(
    slots: np.ndarray, reach: np.ndarray, cells: np.ndarray, rows: np.ndarray, out: np.ndarray
) -> None:
    for token in range(len(rows)):
        word = cells[rows[token], Fact.WORD.value]
        farthest = reach[slots[slot_of(slots, word), 1], 0]
        for side in range(2 if farthest else 0):
            start = out.shape[1] - MOST_CUES + side * MOST_CUES // 2
            found = 0
            for distance in range(1, farthest + 1):
                row = rows[token] + (distance if side else -distance)
                if cells[row, Fact.LENGTH.value] == 0 or found >= MOST_CUES // 2:
                    break
                key = np.uint32(word + cells[row, Fact.WORD.value] * (_RIGHT if side else _LEFT))
                own_reach = reach[slots[slot_of(slots, key), 1], 0]
                if own_reach >= distance:
                    is_new = True
                    for earlier in range(found):
                        is_new &= out[token, start + earlier] != key
                    copies = _EMPHASIS if own_reach == ANY_DISTANCE else 1
                    for _ in range(min(copies, MOST_CUES // 2 - found) if is_new else 0):
                        out[token, start + found] = key
                        found += 1


def write_cues(
    cues: HashTable, sheet: FactSheet, tokens: np.ndarray | slice, keys: np.ndarray
) -> None:
    """Put the tokens' cues in the last `MOST_CUES` columns of their feature keys."""
    _write(cues.slots, cues.values, sheet.cells, sheet.rows[tokens], keys)
