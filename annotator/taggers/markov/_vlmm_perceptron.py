"""The variable-length model trained as a structured perceptron (Kepler 2010, chapter 6)."""

import numpy as np

from annotator._i18n import translatable
from annotator.taggers._compiler import njit
from annotator.taggers._options import Option
from annotator.taggers.markov._base import NumberedPins
from annotator.taggers.markov._context_tree import CHAIN_ROOT, count_chain, prune
from annotator.taggers.markov._evidence import WordEvidence, nudge_all, score_token, templates
from annotator.taggers.markov._lattice import LINEAR, Chain, Decoding, decode
from annotator.taggers.markov._lexicon import Candidates
from annotator.taggers.markov._perceptron import EPOCHS, PerceptronTagger
from annotator.taggers.markov._text import BOUNDARY, FlatText
from annotator.taggers.markov._trie import ABSENT, child
from annotator.taggers.markov._undo import Undo
from annotator.taggers.markov._weights import nudge

_WORD_ALONE = templates("word")
_WITH_SPELLING = templates(
    "word",
    "shape seen",
    "usual seen",
    "suffix1",
    "suffix2",
    "suffix3",
    "suffix4",
    "prefix3",
    "suffix2 shape",
)
_TRUST = 6.0  # the weight of the lexicon's log-probability, which training starts from
_MARGIN = 20.0
_TEMPERATURE = 18.0
_BEAM, _TRAINING_BEAM, _STATES = 1e-4, 1e-2, 32
_ONLINE_GROWTH = 2


class VlmmPerceptronTagger(PerceptronTagger):
    """Every context in an unpruned tree has a weight for each tag, and so has every word.

    A sentence is decoded; the weights along its true tags rise and those along the decoded ones
    fall (algorithm 3). The thesis lost accuracy on unknown words, which its training never met.
    `spelling` mends that: training sees each sentence through a lexicon made without it, and
    learns weights for endings and shapes.
    """

    name = "vlmm-perceptron"
    declared_options = (
        Option("order", 10, translatable("The longest context, in tags"), (), 1, 20),
        Option("density", 20, translatable("How often a context must occur to be kept"), (), 1),
        EPOCHS,
        Option("spelling", True, translatable("Learn how to tag unknown words by their spelling")),
    )

    def _forget(self) -> None:
        super()._forget()
        self._holds_out_lexicon = self.options["spelling"]
        self._templates = _WITH_SPELLING if self.options["spelling"] else _WORD_ALONE

    def _grow(self, text: FlatText, gold: np.ndarray, weights: np.ndarray, undo: Undo) -> None:
        order, density = self.options["order"], self.options["density"]
        if undo is None:
            count_chain(
                self._forest, text, gold, weights, None, order=order, growth=order, density=density
            )
            self._forest = prune(self._forest, -np.inf)
        else:
            order = min(order, _ONLINE_GROWTH)
            count_chain(self._forest, text, gold, weights, undo, order=order, growth=order)

    def _decode(self, text: FlatText, pins: NumberedPins) -> Decoding:
        return self._search(self._evidence(text, pins), text.starts, np.zeros(0, np.int32))

    def _search(self, evidence: WordEvidence, starts: np.ndarray, gold: np.ndarray) -> Decoding:
        weights, tuning = self._weights.values, np.array([_TEMPERATURE])
        beam = _TRAINING_BEAM if len(gold) else _BEAM
        chain = Chain(self.options["order"], LINEAR, tuning, 0, beam, _STATES, weights)
        emissions = _emissions(weights, evidence, gold)
        return decode(self._forest, chain, Candidates(evidence.tags, emissions), starts)

    def _correct(self, evidence: WordEvidence, gold: np.ndarray, step: float) -> np.ndarray:
        decoded = self._search(evidence, np.array([0, len(gold)]), gold).best
        return self._update(evidence, gold, decoded, step)

    def _update(
        self, evidence: WordEvidence, gold: np.ndarray, decoded: np.ndarray, step: float
    ) -> np.ndarray:
        forest, order = self._forest, self.options["order"]
        return _update(
            self._weights.values, forest.slots, forest.nodes, order, evidence, gold, decoded, step
        )


@njit(cache=True, nogil=True)
def _emissions(weights: np.ndarray, evidence: WordEvidence, gold: np.ndarray) -> np.ndarray:
    """The words' scores as factors for the lattice; a true tag must win by a margin."""
    emissions = np.zeros(evidence.tags.shape, np.float32)
    scores = np.empty(evidence.tags.shape[1])
    for token in range(len(emissions)):
        count, top = score_token(weights, evidence, token, _TRUST, scores), -np.inf
        for column in range(count):
            if len(gold) and evidence.tags[token, column] == gold[token]:
                scores[column] -= _MARGIN
            top = max(top, scores[column])
        for column in range(count):
            emissions[token, column] = np.exp(max((scores[column] - top) / _TEMPERATURE, -60.0))
    return emissions


@njit(cache=True, nogil=True)
def _update(
    weights: np.ndarray,
    slots: np.ndarray,
    nodes: np.ndarray,
    order: int,
    evidence: WordEvidence,
    gold: np.ndarray,
    decoded: np.ndarray,
    step: float,
) -> np.ndarray:
    """Raise what only the true tags use and lower what only the decoded ones do."""
    length = len(gold)
    paths = np.empty((2, length + 2), np.int32)
    for side in range(2):
        paths[side, 0] = paths[side, -1] = BOUNDARY
        for token in range(length):
            untaught = side == 1 or gold[token] == ABSENT
            paths[side, token + 1] = decoded[token] if untaught else gold[token]
    ledger = np.empty((2 * (length + 1) * (order + 1 + evidence.features.shape[1]), 3))
    used, since_error = np.int64(0), order + 1
    for place in range(1, length + 2):
        since_error = 0 if paths[0, place] != paths[1, place] else since_error + 1
        for side in range(2 if since_error <= order else 0):
            tag, change = np.int64(paths[side, place]), -step if side else step
            if since_error == 0:
                used = nudge_all(weights, ledger, used, evidence.features[place - 1], tag, change)
            node = np.int64(CHAIN_ROOT)
            for depth in range(min(order, place) + 1):
                if depth:
                    node = child(slots, nodes, node, paths[side, place - depth])
                if node == ABSENT:
                    break
                if depth >= since_error:
                    used = nudge(weights, ledger, used, node, tag, change)
    return ledger[:used]
