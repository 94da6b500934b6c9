"""The first uses of a tag that is new to a trained model, kept apart from its weights.

One example cannot show which of a token's features make its tag, and a step on all of them gives
the tag to words that share only their commonest. So a new label is provisional: it is offered
only to the words that it was used for, in contexts like those, until it has been used enough.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from annotator.taggers._soundness import numbers, require
from annotator.taggers.context._columns import Fact
from annotator.taggers.context._features import FactSheet
from annotator.taggers.context._labels import LabelSpace
from annotator.taggers.context._lexicon import sightings, tokens_entered
from annotator.taggers.context._table import HashTable

_SAME_TAG = 3.5  # how much likelier a use makes its label, for a neighbour with the same basic tag
_SAME_WORDS = 1000.0  # and further, if both neighbours are the same words
_OTHER_GUESS = 0.5  # the factor where the weights favour another tag than they did at the use
_SAME_WORD_POWER = 0.4  # of a neighbour's rarity: less than 1, as words come in set phrases
_STRETCH = 1000  # tokens; a word that is in every stretch this long needs a like context
_SENTENCE = 20  # tokens, and so the rarity of a sentence's edge as a neighbour
_SUREST = 0.99
_SIDES = np.array([-1, 1])


class FirstUses(NamedTuple):
    """A row for each use. Immutable, so that to unlearn is to take the earlier ones back.

    A use of another label is kept too where it corrected one of these, and counts against them.
    """

    labels: np.ndarray = np.zeros(0, np.int64)
    in_favour: np.ndarray = np.zeros(0, np.bool_)
    words: np.ndarray = np.zeros(0, np.uint32)
    guesses: np.ndarray = np.zeros(0, np.uint32)  # the basic tag that the weights gave the word
    taught: np.ndarray = np.zeros(0, np.int64)  # how many tokens the model had learned
    near_words: np.ndarray = np.zeros((0, 2), np.uint32)  # left and right
    near_tags: np.ndarray = np.zeros((0, 2), np.uint32)
    near_sightings: np.ndarray = np.zeros((0, 2), np.int64)

    def counts(self, space: LabelSpace) -> Counter[str]:
        return Counter(space.names[label] for label in self.labels[self.in_favour].tolist())

    def with_text(
        self,
        sheet: FactSheet,
        best: np.ndarray,
        gold: np.ndarray,
        space: LabelSpace,
        lexicon: HashTable,
    ) -> "FirstUses":
        """With what a text adds, whose tokens were read as `best` and are not yet entered."""
        in_favour = space.is_provisional(gold)
        used = (sheet.cells[sheet.rows, Fact.WORD, None] == self.words) & self.in_favour
        against = (gold >= 0) & (gold != best) & (used & (best[:, None] == self.labels)).any(axis=1)
        tokens = np.flatnonzero(in_favour | against)
        if not len(tokens):
            return self
        tags = sheet.cells[:, Fact.BASIC].copy()
        settled = space.settled(gold) >= 0
        tags[sheet.rows[settled]] = space.basics[gold[settled]] + 1
        rows, taught = sheet.rows[tokens], tokens_entered(lexicon)
        near = rows[:, None] + _SIDES
        near_words = sheet.cells[near, Fact.WORD]
        new = FirstUses(
            gold[tokens],
            in_favour[tokens],
            sheet.cells[rows, Fact.WORD],
            sheet.cells[rows, Fact.BASIC],
            np.full(len(tokens), taught),
            near_words,
            tags[near],
            np.where(near_words, sightings(lexicon, near_words), taught // _SENTENCE),
        )
        return FirstUses(*map(np.concatenate, zip(self, new, strict=True)))

    def lay_over(
        self, sheet: FactSheet, lexicon: HashTable, chances: np.ndarray, best: np.ndarray
    ) -> None:
        """Share each used word's probability between its uses and its other sightings."""
        if not len(self.words):
            return
        words = sheet.cells[sheet.rows, Fact.WORD]
        tokens = np.flatnonzero(np.isin(words, self.words))
        if not len(tokens):
            return
        at, uses = np.nonzero(words[tokens, None] == self.words)
        likeness, in_favour = self._likeness(sheet, tokens[at], uses), self.in_favour[uses]
        others = (sightings(lexicon, words[tokens]) - np.bincount(at, in_favour)).clip(0)
        # Only the likest use counts on each side, or a few vague ones would add up to a flood.
        order = np.lexsort((-uses, -likeness))  # of equals, the latest
        likest = order[np.unique((2 * at + in_favour)[order], return_index=True)[1]]
        at, uses, in_favour = at[likest], uses[likest], in_favour[likest]
        # A use must outweigh the other sightings, however unsure the weights are.
        likeness = likeness[likest] * chances[tokens].max(axis=1)[at]
        # The root, since the linguist's latest word counts for more than an old sighting.
        rivals = np.sqrt(others)
        np.maximum.at(rivals, at, others[at] * _STRETCH / self.taught[uses])
        total = rivals + np.bincount(at, likeness)
        shares = _SUREST * in_favour * likeness / total[at]
        chances[tokens] *= (1 - np.bincount(at, shares))[:, None]
        np.add.at(chances, (tokens[at], self.labels[uses]), shares)
        best[tokens] = chances[tokens].argmax(axis=1)

    def _likeness(self, sheet: FactSheet, tokens: np.ndarray, uses: np.ndarray) -> np.ndarray:
        """For each token and use: the rarer what their contexts share, the greater."""
        rows = sheet.rows[tokens]
        near = rows[:, None] + _SIDES
        same_word = sheet.cells[near, Fact.WORD] == self.near_words[uses]
        same_tag = sheet.cells[near, Fact.BASIC] == self.near_tags[uses]
        rarity = (self.taught[uses, None] / (1 + self.near_sightings[uses])) ** _SAME_WORD_POWER
        sides = np.where(same_word, np.maximum(rarity, _SAME_TAG), np.where(same_tag, _SAME_TAG, 1))
        same_guess = sheet.cells[rows, Fact.BASIC] == self.guesses[uses]
        whole = np.where(same_word.all(axis=1), _SAME_WORDS, np.where(same_guess, 1, _OTHER_GUESS))
        return sides.prod(axis=1) * whole

    def state(self) -> dict[str, np.ndarray]:
        kept = self._asdict() if len(self.words) else {}
        return {f"uses_{name}": array for name, array in kept.items()}

    @classmethod
    def restored(cls, arrays: dict[str, np.ndarray], space: LabelSpace) -> "FirstUses":
        if not any(name.startswith("uses_") for name in arrays):
            return cls()
        count = len(arrays["uses_words"])
        uses = cls(
            *(
                numbers(arrays[f"uses_{name}"], empty.dtype.type, (count, *empty.shape[1:]), 0)
                for name, empty in cls()._asdict().items()
            )
        )
        require((uses.labels < len(space.names)).all(), "uses of its own labels")
        require(uses.taught.all(), "uses that came after training")
        return uses
