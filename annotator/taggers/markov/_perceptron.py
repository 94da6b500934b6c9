"""The training loop that the variable-length perceptron and guided learning share."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from annotator._i18n import tr, translatable
from annotator._progress import Progress, portion
from annotator.taggers._options import Option
from annotator.taggers._protocol import Example, State
from annotator.taggers.markov._base import NumberedPins, OnlineTagger
from annotator.taggers.markov._context_tree import new_forest, restored_forest
from annotator.taggers.markov._evidence import (
    Template,
    WordEvidence,
    gather_evidence,
    training_evidence,
)
from annotator.taggers.markov._text import FlatText, token_weights
from annotator.taggers.markov._undo import Undo
from annotator.taggers.markov._weights import Average, HashedWeights

EPOCHS = Option(
    "epochs", 5, translatable("How many times training goes through the text"), (), 1, 100
)
_ONLINE_PASSES = 3
_ONLINE_STEP = 0.5
_SHUFFLE_SEED = 0


class PerceptronTagger(OnlineTagger):
    """An averaged perceptron. Online lessons go straight into the averaged weights."""

    _templates: Sequence[Template]
    _holds_out_lexicon = True
    _trees = 1  # of contexts

    def _forget(self) -> None:
        super()._forget()
        self._weights = HashedWeights()
        self._forest = new_forest(self._trees)

    @abstractmethod
    def _grow(self, text: FlatText, gold: np.ndarray, weights: np.ndarray, undo: Undo) -> None:
        """Make the context trees that the features need; `undo` is `None` in a full training."""

    @abstractmethod
    def _correct(self, evidence: WordEvidence, gold: np.ndarray, step: float) -> np.ndarray:
        """Tag one sentence, change the weights where it went wrong, and return their ledger."""

    def _train(self, examples: Sequence[Example], progress: Progress) -> None:
        progress(0, tr("Counting"))
        sentences = [example.words for example in examples]
        text = FlatText(sentences)
        gold, weights = self._number_tags(examples, None), token_weights(examples, text)
        self._lexicon.add(text, gold, weights, None)
        self._grow(text, gold, weights, None)
        evidence = training_evidence(
            sentences,
            text,
            gold,
            weights,
            len(self.labels),
            self._templates,
            portion(progress, 0.05, 0.2),
            None if self._holds_out_lexicon else self._lexicon,
        )
        random, average = np.random.default_rng(_SHUFFLE_SEED), Average()
        visits = [random.permutation(len(examples)) for _ in range(self.options["epochs"])]
        for done, sentence in enumerate(np.concatenate(visits).tolist()):
            if done % 200 == 0:
                progress(0.2 + 0.8 * done / len(visits) / len(examples), tr("Learning weights"))
            rows = slice(text.starts[sentence], text.starts[sentence + 1])
            step = float(examples[sentence].weight)
            average.record(self._correct(evidence.at(rows), gold[rows], step))
        average.apply(self._weights)

    def _teach(self, example: Example, undo: Undo) -> None:
        text, gold = FlatText([example.words]), self._number_tags([example], undo)
        weights = token_weights([example], text)
        # As in training, the sentence is first met through a lexicon that does not hold it.
        evidence = gather_evidence(self._lexicon, text, len(self.labels), self._templates, {}, gold)
        self._lexicon.add(text, gold, weights, undo)
        self._grow(text, gold, weights, undo)
        for _ in range(_ONLINE_PASSES):
            ledger = self._correct(evidence, gold, _ONLINE_STEP * example.weight)
            if not len(ledger):
                return
            self._weights.remember(ledger, undo)

    def _evidence(self, text: FlatText, pins: NumberedPins) -> WordEvidence:
        return gather_evidence(self._lexicon, text, len(self.labels), self._templates, pins)

    def state(self) -> State:
        data, arrays = super().state()
        return data, arrays | self._weights.to_arrays() | self._forest.to_arrays("tree")

    def restore(self, data: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        super().restore(data, arrays)
        self._weights = HashedWeights.from_arrays(arrays)
        self._forest = restored_forest(arrays, len(self.labels), roots=self._trees)
