"""What a word alone says about its tag: its counts, its other capitalisations, its ending."""

from itertools import repeat
from typing import Any, NamedTuple, Self

import numpy as np

from annotator.corpus._model import word_key
from annotator.taggers._protocol import State
from annotator.taggers._soundness import names, numbers, require
from annotator.taggers.markov._context_tree import count_contexts
from annotator.taggers.markov._text import OPENING, FlatText
from annotator.taggers.markov._trie import ABSENT, Trie
from annotator.taggers.markov._undo import Undo, enrol

# A root's symbol is `number * _KINDS + kind`.
_FORM, _KEY, _SHAPE, _TOTAL = range(4)
_KINDS = 4
_SHAPES = 9
_LONGEST_SUFFIX = 7
_SUFFIX_SMOOTHING = 4.0
_GUESS_WEIGHT = 0.4  # in occurrences of the word
_OTHER_CASE_WEIGHT = 4.0  # the most that other capitalisations count for, against 1 for the ending


class Candidates(NamedTuple):
    """A row for each word: its likeliest tags first, padded with `ABSENT`, and their weights."""

    tags: np.ndarray
    weights: np.ndarray

    def at(self, rows: np.ndarray | slice) -> "Candidates":
        return Candidates(self.tags[rows], self.weights[rows])


def shortlist(table: np.ndarray, most: int, floor: float) -> Candidates:
    """The `most` largest columns of each row, less those under `floor` times the largest."""
    tags = np.argsort(-table, axis=1, kind="stable")[:, :most]
    weights = np.take_along_axis(table, tags, axis=1)
    dropped = weights <= floor * weights[:, :1]
    tags[dropped], weights[dropped] = ABSENT, 0
    return Candidates(tags.astype(np.int32), weights.astype(np.float32))


def shape_of(form: str) -> int:
    """Which of `_SHAPES` classes a form is in, by its capitals, digits and hyphens."""
    letters_only = form.isalpha()
    if letters_only and form.islower():
        return 0
    if form.startswith(OPENING):
        return 1
    if not letters_only and any(map(str.isdigit, form)):
        return 2 if any(map(str.isalpha, form)) else 3
    if form.isupper() and len(form) > 1:
        return 4
    if form[:1].isupper():
        return 5
    if not any(map(str.isalpha, form)):
        return 6
    return 7 if "-" in form else 8


def _endings(keys: list[str]) -> np.ndarray:
    backwards = np.array([key[: -_LONGEST_SUFFIX - 1 : -1] for key in keys], f"U{_LONGEST_SUFFIX}")
    letters = backwards.view(np.int32).reshape(len(keys), _LONGEST_SUFFIX)
    return np.where(letters == 0, ABSENT, letters)


class TagLexicon:
    """Tag counts by word, and a suffix tree for each shape of word (after Brants 2000).

    The suffix trees count each pair of form and tag once. That weights them towards rare words,
    which unknown words resemble, with no threshold for an online lesson to cross.
    """

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self._trie = Trie()

    def add(self, text: FlatText, tags: np.ndarray, weights: np.ndarray, undo: Undo) -> None:
        trie = self._trie
        tagged = tags != ABSENT
        tags, weights = tags[tagged], weights[tagged]
        used, form_of = np.unique(text.form_of[tagged], return_inverse=True)
        forms, keys = ([names[at] for at in used.tolist()] for names in (text.forms, text.keys))

        def count(symbols: np.ndarray) -> np.ndarray:
            roots = trie.extend(0, symbols, undo)[form_of]
            outcomes = trie.extend(roots, ~tags, undo)
            fresh = np.flatnonzero(trie.counts[outcomes] == 0)
            trie.add(np.concatenate([roots, outcomes]), np.tile(weights, 2), undo)
            return fresh[np.unique(outcomes[fresh], return_index=True)[1]]

        count(np.full(len(forms), _TOTAL))
        key_numbers = np.array(enrol(self.numbers, keys, undo))
        form_symbols = np.array(enrol(self.numbers, forms, undo)) * _KINDS + _FORM
        count(key_numbers * _KINDS + _KEY)
        new = count(form_symbols)
        shapes = np.array([shape_of(form) for form in forms], np.int32)
        # A form's one other child names its key and shape, for `pooled_counts`.
        trie.extend(trie.find(0, form_symbols), key_numbers * _SHAPES + shapes, undo)
        count_contexts(
            trie,
            trie.extend(0, shapes[form_of[new]] * _KINDS + _SHAPE, undo),
            _endings(keys)[form_of[new]],
            tags[new],
            np.ones(len(new)),
            undo,
            growth=_LONGEST_SUFFIX,
        )

    def knows(self, word: str) -> bool:
        return word_key(word) in self.numbers

    def numbers_of(self, names: list[str]) -> np.ndarray:
        return np.fromiter(map(self.numbers.get, names, repeat(ABSENT)), np.int64, len(names))

    def totals(self, width: int) -> np.ndarray:
        """How often each tag was seen."""
        return self._counts(np.array([_TOTAL]), width)[0]

    def form_counts(self, forms: list[str], width: int) -> np.ndarray:
        return self._counts(self.numbers_of(forms) * _KINDS + _FORM, width)

    def key_counts(self, keys: list[str], width: int) -> np.ndarray:
        return self._counts(self.numbers_of(keys) * _KINDS + _KEY, width)

    def guess(self, forms: list[str], keys: list[str], width: int) -> np.ndarray:
        """P(tag | shape and ending) for each form."""
        return self._guess(keys, np.array([shape_of(form) for form in forms]), width)

    def probabilities(self, text: FlatText, width: int) -> np.ndarray:
        """P(tag | form): its counts, backed by its other capitalisations, then by its ending."""
        shapes = np.array([shape_of(form) for form in text.forms])
        table = self._guess(text.keys, shapes, width)
        own = self.form_counts(text.forms, width)
        other = np.maximum(self.key_counts(text.keys, width) - own, 0)
        # "Banco" as a name says little about "banco": discount tags that seldom have this shape.
        by_shape = self._counts(np.arange(_SHAPES) * _KINDS + _SHAPE, width) + 0.01
        typical = by_shape / by_shape.sum(axis=0)
        typical[1] = 1
        other *= _OTHER_CASE_WEIGHT / (other.sum(axis=1, keepdims=True) + 0.5)
        table += other * typical[shapes]
        table *= _GUESS_WEIGHT / table.sum(axis=1, keepdims=True)
        table += own
        return table / table.sum(axis=1, keepdims=True)

    def pooled_counts(
        self, text: FlatText, width: int, rare: float, by_shape: bool
    ) -> tuple[np.ndarray, int]:
        """Each form's counts, where words seen at most `rare` times stand as one class.

        With `by_shape` there is a class for each shape. Also returns the size of the vocabulary
        that results. Capitals are ignored, except in a rare word's shape.
        """
        trie = self._trie
        children = np.flatnonzero(trie.depths == 1)
        children = children[trie.symbols[trie.parents[children]] % _KINDS == _FORM]
        outcomes, notes = (
            children[trie.symbols[children] < 0],
            children[trie.symbols[children] >= 0],
        )
        note_of = np.zeros(trie.size, np.int64)
        note_of[trie.parents[notes]] = trie.symbols[notes]
        keys, shapes = np.divmod(note_of[trie.parents[outcomes]], _SHAPES)
        seen = np.bincount(keys, trie.counts[outcomes])
        cells = shapes * by_shape * width + ~trie.symbols[outcomes]
        pools = np.bincount(cells, trie.counts[outcomes] * (seen[keys] <= rare), _SHAPES * width)
        table = self.key_counts(text.keys, width)
        pooled = table.sum(axis=1) <= rare
        classes = np.array([shape_of(form) for form in text.forms]) * by_shape
        table[pooled] = pools.reshape(_SHAPES, width)[classes[pooled]]
        return table, int((seen > rare).sum()) + (_SHAPES if by_shape else 1)

    def state(self) -> State:
        return {"words": list(self.numbers)}, self._trie.to_arrays("lexicon")

    @classmethod
    def restored(cls, data: dict[str, Any], arrays: dict[str, np.ndarray], width: int) -> Self:
        lexicon = cls()
        enrol(lexicon.numbers, names(data["words"]), None)
        trie = lexicon._trie = Trie.from_arrays("lexicon", arrays)
        words, roots = len(lexicon.numbers), trie.symbols[trie.depths == 0]
        numbers(roots, np.int32, low=0, high=max(words, _SHAPES) * _KINDS - 1)
        numbers(trie.outcomes(), np.int32, high=width - 1)
        below = np.flatnonzero(trie.depths == 1)
        notes = below[trie.symbols[trie.parents[below]] % _KINDS == _FORM]
        numbers(trie.symbols[notes], np.int32, high=words * _SHAPES - 1)
        total = np.isin(trie.parents, np.flatnonzero((trie.depths == 0) & (trie.symbols == _TOTAL)))
        seen = total & (trie.symbols < 0) & (trie.counts[: trie.size] > 0)
        require(seen.sum() == width and trie.counts[trie.parents[seen]].all(), "every tag counted")
        return lexicon

    def _guess(self, keys: list[str], shapes: np.ndarray, width: int) -> np.ndarray:
        trie = self._trie
        roots = trie.find(0, shapes * _KINDS + _SHAPE)
        # A shape never seen borrows the endings of plain words.
        roots[roots == ABSENT] = trie.find(0, np.array([_SHAPE]))
        return trie.estimate(trie.paths(roots, _endings(keys)), width, _SUFFIX_SMOOTHING)

    def _counts(self, root_symbols: np.ndarray, width: int) -> np.ndarray:
        return self._trie.outcome_counts(self._trie.find(0, root_symbols), width)
