"""A supervised hidden Markov model of order 1 or 2 (Santos 2018; Brants 2000)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from annotator._i18n import tr, translatable
from annotator._progress import Progress
from annotator.taggers._options import Option
from annotator.taggers._protocol import Example, State
from annotator.taggers._soundness import SMALLEST, numbers
from annotator.taggers.markov._base import NumberedPins, OnlineTagger
from annotator.taggers.markov._context_tree import (
    count_chain,
    deleted_interpolation,
    new_forest,
    restored_forest,
)
from annotator.taggers.markov._emissions import inverted, token_candidates
from annotator.taggers.markov._lattice import INTERPOLATED, LAPLACE, Chain, Decoding, decode
from annotator.taggers.markov._lexicon import Candidates
from annotator.taggers.markov._text import FlatText, token_weights
from annotator.taggers.markov._undo import Undo

# Laplace lets any word have any tag; beyond this many, only the likeliest are searched.
_LAPLACE_CANDIDATES = 32


class HmmTagger(OnlineTagger):
    """Finds the tags that maximise Π P(tag | the tags before) · P(word | tag).

    By default transitions mix the frequencies of every order, and unknown words are guessed from
    their shape and ending. Santos's set-up is `smoothing=laplace` with `unknown=rare`.
    """

    name = "hmm"
    declared_options = (
        Option("order", 2, translatable("How many earlier tags a tag depends on"), (), 1, 2),
        Option(
            "smoothing",
            "interpolated",
            translatable("Mix in shorter contexts, or add one to every count"),
            ("interpolated", "laplace"),
        ),
        Option(
            "unknown",
            "suffix",
            translatable(
                "Guess unknown words by ending and shape, as one class of rare words, "
                "or as a class of rare words for each shape"
            ),
            ("suffix", "rare", "classes"),
        ),
        Option("rare", 5, translatable("A word seen at most this often joins a rare class"), (), 1),
    )

    def _forget(self) -> None:
        super()._forget()
        self._forest = new_forest()
        self._lambdas = np.full(self.options["order"] + 1, 1 / (self.options["order"] + 1))

    def _train(self, examples: Sequence[Example], progress: Progress) -> None:
        progress(0, tr("Counting"))
        self._count(examples, None)
        progress(0.9, tr("Counting"))
        self._lambdas = deleted_interpolation(self._forest, self.options["order"])

    def _teach(self, example: Example, undo: Undo) -> None:
        self._count([example], undo)

    def _count(self, examples: Sequence[Example], undo: Undo) -> None:
        text, order = FlatText([example.words for example in examples]), self.options["order"]
        tags, weights = self._number_tags(examples, undo), token_weights(examples, text)
        self._lexicon.add(text, tags, weights, undo)
        count_chain(self._forest, text, tags, weights, undo, order=order, growth=order)

    def _decode(self, text: FlatText, pins: NumberedPins) -> Decoding:
        return decode(self._forest, self._chain(), self._candidates(text, pins), text.starts)

    def _chain(self) -> Chain:
        shares = self._lambdas / np.cumsum(self._lambdas)
        shares[0] = 0.999  # leaves a little for a sentence's end, where none was ever seen
        scoring = LAPLACE if self.options["smoothing"] == "laplace" else INTERPOLATED
        return Chain(self.options["order"], scoring, shares, len(self.labels) + 1)

    def _candidates(self, text: FlatText, pins: NumberedPins) -> Candidates:
        width, unknown = len(self.labels), self.options["unknown"]
        totals = self._lexicon.totals(width)
        if unknown == "suffix":
            table = self._lexicon.probabilities(text, width)
            return inverted(token_candidates(text, table, pins), totals)
        counts, vocabulary = self._lexicon.pooled_counts(
            text, width, self.options["rare"], by_shape=unknown == "classes"
        )
        if self.options["smoothing"] == "laplace":
            candidates = token_candidates(text, counts + 1, pins, None, _LAPLACE_CANDIDATES, 0)
            return inverted(candidates, totals + vocabulary)
        counts[counts.sum(axis=1) == 0] = totals
        return inverted(token_candidates(text, counts, pins), totals)

    def state(self) -> State:
        data, arrays = super().state()
        return data | {"lambdas": self._lambdas.tolist()}, arrays | self._forest.to_arrays("tree")

    def restore(self, data: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        super().restore(data, arrays)
        self._forest = restored_forest(arrays, len(self.labels))
        self._lambdas = numbers(
            np.array(data["lambdas"], float), float, self._lambdas.shape, SMALLEST
        )
