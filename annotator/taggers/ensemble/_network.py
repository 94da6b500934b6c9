"""A bidirectional LSTM tagger (Plank, Søgaard and Goldberg 2016) that scores a tag's units.

A word's input is the sum of the embeddings of its spelling and lexicon features.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from annotator.taggers._protocol import State
from annotator.taggers._soundness import LARGEST, names, require
from annotator.taggers.context._features import FactSheet, Templates
from annotator.taggers.context._labels import LANES
from annotator.taggers.context._linear import add_rows
from annotator.taggers.context._table import HashTable
from annotator.taggers.context._text import SpeltText
from annotator.taggers.ensemble._lstm import Packing, run, run_back

LossGradient = Callable[[np.ndarray], np.ndarray]  # from the units to their gradient
BothDirections = Callable[[Callable[[int], Any]], tuple[Any, Any]]  # runs work on 0 and on 1
Result = TypeVar("Result")

WORD_CLASSES = 128
FORECAST_WEIGHT = 0.2
INPUTS = (
    *("WORD", "PLAIN", "SHAPE", "HEAD", "SUFFIX1", "SUFFIX2", "SUFFIX3", "SUFFIX4"),
    *("PREFIX2", "PREFIX4", "STEM1", "STEM2", "TAGS FREQUENCY", "FORM_TAGS", "WHOLE_TAGS"),
    *("STEM1_TAGS", "STEM2_TAGS"),
)


class DenseWeights(NamedTuple):
    """The dense weights, or their gradients. But for `unit_bias`, each has two directions."""

    entry: np.ndarray
    gate_bias: np.ndarray
    recurrent: np.ndarray
    exit: np.ndarray
    unit_bias: np.ndarray
    forecast: np.ndarray  # of the next word to be read, in training only

    @staticmethod
    def shapes(inputs: int, size: int, units: int) -> list[tuple[int, ...]]:
        gates = 4 * size
        reading = [(2, inputs, gates), (2, gates), (2, size, gates)]
        return [*reading, (2, size, units), (units,), (2, size, WORD_CLASSES)]

    @classmethod
    def initial(
        cls, inputs: int, size: int, units: int, random: np.random.Generator
    ) -> "DenseWeights":
        layers = cls(*(np.zeros(shape, np.float32) for shape in cls.shapes(inputs, size, units)))
        for matrix in (layers.entry, layers.recurrent, layers.exit):
            matrix[:] = random.uniform(-1, 1, matrix.shape) / np.sqrt(size)
        return layers

    def widened(self, units: int) -> "DenseWeights":
        """A copy with room for new units."""
        more = (0, units - len(self.unit_bias))
        copy = DenseWeights(*(array.copy() for array in self))
        return copy._replace(
            exit=np.pad(self.exit, ((0, 0), (0, 0), more)), unit_bias=np.pad(self.unit_bias, more)
        )


def _states(
    layers: DenseWeights, direction: int, gates: np.ndarray, packing: Packing
) -> tuple[np.ndarray, np.ndarray]:
    cells, states = np.empty((2, len(gates), layers.recurrent.shape[1]), np.float32)
    run(gates, layers.recurrent[direction], packing.sizes, cells, states)
    return cells, states


def _surprise(scores: np.ndarray, coming: np.ndarray) -> np.ndarray:
    """The gradient of the forecast's weighted log loss."""
    slopes = np.exp(scores.clip(-30, 30, out=scores), out=scores)
    slopes *= FORECAST_WEIGHT / slopes.sum(axis=1, keepdims=True)
    slopes[np.arange(len(coming)), coming] -= FORECAST_WEIGHT
    return slopes


def _in_turn(work: Callable[[int], Result]) -> tuple[Result, Result]:
    return work(0), work(1)


def _forward(
    layers: DenseWeights,
    inputs: np.ndarray,
    packing: Packing,
    masks: Sequence[np.ndarray | float],
    both_directions: BothDirections = _in_turn,
) -> tuple[np.ndarray, Sequence[tuple[np.ndarray, ...]]]:
    """The units, and what backpropagation needs of each direction."""

    def read(direction: int) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
        packed = inputs[packing.orders[direction]]
        gates = packed @ layers.entry[direction]
        gates += layers.gate_bias[direction]
        cells, states = _states(layers, direction, gates, packing)
        shown = states * masks[direction]
        return shown @ layers.exit[direction], (gates, cells, packed, states, shown)

    shares, traces = zip(*both_directions(read), strict=True)
    units = np.tile(layers.unit_bias, (len(inputs), 1))
    for order, share in zip(packing.orders, shares, strict=True):
        units[order] += share
    return units, traces


def _backward(
    layers: DenseWeights,
    direction: int,
    trace: Sequence[np.ndarray],
    packing: Packing,
    state_slopes: np.ndarray,
) -> np.ndarray:
    """Turn the trace's gates into their gradient, given the states'. Returns the inputs'."""
    gates, cells = trace[:2]
    transposed = np.ascontiguousarray(layers.recurrent[direction].T)
    run_back(gates, transposed, packing.sizes, cells, state_slopes)
    return gates @ layers.entry[direction].T


def input_gradients(
    layers: DenseWeights, inputs: np.ndarray, packing: Packing, gradient_of: LossGradient
) -> np.ndarray:
    units, traces = _forward(layers, inputs, packing, (1.0, 1.0))
    unit_slopes, slopes = gradient_of(units), np.zeros_like(inputs)
    for direction, order in enumerate(packing.orders):
        state_slopes = unit_slopes[order] @ layers.exit[direction].T
        slopes[order] += _backward(layers, direction, traces[direction], packing, state_slopes)
    return slopes


def gradients(
    layers: DenseWeights,
    inputs: np.ndarray,
    packing: Packing,
    gradient_of: LossGradient,
    masks: Sequence[np.ndarray],
    classes: np.ndarray,
    both_directions: BothDirections = _in_turn,
) -> tuple[DenseWeights, np.ndarray]:
    """The gradients of the layers and of the inputs, by backpropagation through time.

    `masks` multiply each direction's states. Each direction also learns to forecast the class of
    the word that it will read next, or 0 at the end (Rei 2017), which teaches it agreement and
    government where the tags do not.
    """
    units, traces = _forward(layers, inputs, packing, masks, both_directions)
    unit_slopes = gradient_of(units)
    slopes, input_slopes = DenseWeights(*map(np.empty_like, layers)), np.zeros_like(inputs)
    slopes.unit_bias[:] = unit_slopes.sum(axis=0)
    previous, later = packing.previous(), slice(packing.sizes[0], None)

    def trace_back(direction: int) -> np.ndarray:
        order, trace = packing.orders[direction], traces[direction]
        gates, _, packed, states, shown = trace
        coming = np.zeros(len(order), np.int64)
        coming[previous] = classes[order[later]]
        surprise = _surprise(shown @ layers.forecast[direction], coming)
        np.matmul(shown.T, surprise, out=slopes.forecast[direction])
        np.matmul(shown.T, unit_slopes[order], out=slopes.exit[direction])
        state_slopes = unit_slopes[order] @ layers.exit[direction].T
        state_slopes += surprise @ layers.forecast[direction].T
        state_slopes *= masks[direction]
        packed_slopes = _backward(layers, direction, trace, packing, state_slopes)
        np.matmul(states[previous].T, gates[later], out=slopes.recurrent[direction])
        np.matmul(packed.T, gates, out=slopes.entry[direction])
        slopes.gate_bias[direction] = gates.sum(axis=0)
        return packed_slopes

    for order, share in zip(packing.orders, both_directions(trace_back), strict=True):
        input_slopes[order] += share
    return slopes, input_slopes


def input_keys(types: np.ndarray, templates: Templates) -> np.ndarray:
    """A row of feature keys for each word type."""
    listing = SpeltText(types, np.arange(len(types), dtype=np.int32), np.array([len(types)]))
    return FactSheet(listing).keys(templates, slice(None))


class Network(NamedTuple):
    templates: Templates
    embeddings: HashTable
    layers: DenseWeights

    def score(self, text: SpeltText, width: int) -> np.ndarray:
        """Each token's units. Those that are newer than the network are 0."""
        layers, packing = self.layers, Packing.of(text.lengths)
        inputs = add_rows(
            self.embeddings, input_keys(text.types, self.templates), layers.entry.shape[1]
        )
        units = np.zeros((len(text.tokens), width), np.float32)
        known = units[:, : len(layers.unit_bias)]
        known += layers.unit_bias
        for direction, order in enumerate(packing.orders):
            by_type = inputs @ layers.entry[direction]
            by_type += layers.gate_bias[direction]
            _, states = _states(layers, direction, by_type[text.tokens[order]], packing)
            known[order] += states @ layers.exit[direction]
        return units

    def state(self) -> State:
        keys, values = self.embeddings.contents()
        arrays = {"embeddings": values, **self.layers._asdict()}
        halved = {name: array.astype(np.float16) for name, array in arrays.items()}
        return {"templates": self.templates.names}, {"keys": keys.copy(), **halved}

    @classmethod
    def restored(cls, data: dict[str, Any], arrays: dict[str, np.ndarray]) -> "Network":
        layers = DenseWeights(
            *(np.array(arrays[name], np.float32, order="C") for name in DenseWeights._fields)
        )
        inputs, (_, size, units) = layers.entry.shape[1], layers.exit.shape
        shapes = [array.shape for array in layers]
        require(shapes == DenseWeights.shapes(inputs, size, units), "layers that fit each other")
        require(inputs % LANES == 0, "inputs in whole lanes")
        require(all(array.size and abs(array).max() <= LARGEST for array in layers), "sane weights")
        embeddings = HashTable(inputs, np.float32)
        embeddings.fill(arrays["keys"], arrays["embeddings"])
        return cls(Templates(names(data["templates"])), embeddings, layers)
