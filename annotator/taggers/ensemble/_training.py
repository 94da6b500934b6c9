"""Training a network: Adam (Kingma and Ba 2015) on its layers, AdaGrad on its embeddings."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from annotator.taggers.context._corpus import Corpus
from annotator.taggers.context._features import Templates
from annotator.taggers.context._labels import LabelSpace
from annotator.taggers.context._linear import blame, decide
from annotator.taggers.context._table import Table, kernel
from annotator.taggers.context._text import batches
from annotator.taggers.ensemble._lstm import Packing
from annotator.taggers.ensemble._network import INPUTS, Layers, Network, gradients, input_keys

_INPUT_SIZE = 96
_STATE_SIZE = 128
_BATCH = 700  # tokens
_FEWEST_BATCHES = 60  # in an epoch, so that a small corpus still gets enough steps
_SMALLEST_BATCH = 100
_LONGEST = 200  # Longer sentences train in pieces.
_RATE = 0.006
_EMBEDDING_RATE = 0.15
_DECAY = 0.02
_DROPOUT = 0.35
_FEATURE_DROPOUT = 0.2
_RARITY = 1.0  # A feature seen this often is hidden half of the remaining time.
_MOST_EMBEDDINGS = 100_000
_MOST_STEPS = 6_000_000  # tokens that a network is shown
_MASK_POOL = 1 << 20


@kernel
def _embed(values: np.ndarray, rows: np.ndarray, out: np.ndarray) -> None:
    for token in range(len(rows)):
        total = out[token]
        for feature in range(rows.shape[1]):
            embedding = values[rows[token, feature]]
            for unit in range(len(total)):
                total[unit] += embedding[unit]


@kernel
def _step_embeddings(
    values: np.ndarray, history: np.ndarray, rows: np.ndarray, slopes: np.ndarray, rate: float
) -> None:
    for token in range(len(rows)):
        slope, square = slopes[token], np.float32(0)
        for unit in range(len(slope)):
            square += slope[unit] * slope[unit]
        for feature in range(rows.shape[1]):
            row = rows[token, feature]
            if row:
                history[row] += square
                step, embedding = np.float32(rate / np.sqrt(history[row])), values[row]
                for unit in range(len(slope)):
                    embedding[unit] -= step * slope[unit]


@kernel
def _adam(
    weights: np.ndarray, slopes: np.ndarray, moments: np.ndarray, rate: float, decay: float
) -> None:
    mean, square = moments[0], moments[1]
    step, kept = np.float32(rate), np.float32(1 - decay)
    for at in range(len(weights)):
        # The tiny terms keep a weight that is never used out of the slow subnormal range.
        slope = slopes[at] + np.float32(1e-12)
        mean[at] += np.float32(0.1) * (slope - mean[at])
        square[at] += np.float32(0.01) * (slope * slope - square[at])
        weights[at] = kept * weights[at] - step * mean[at] / (
            np.sqrt(square[at]) + np.float32(1e-5)
        )


def new_network(space: LabelSpace, random: np.random.Generator) -> Network:
    layers = Layers.initial(_INPUT_SIZE, _STATE_SIZE, space.width, random)
    return Network(Templates(INPUTS), Table(_INPUT_SIZE, np.float32), layers)


def _vocabulary(
    network: Network, corpus: Corpus, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Give features seen twice an embedding. Returns each type's rows, and each row's dropout."""
    keys = input_keys(corpus.text.types, network.templates)
    distinct, inverse = np.unique(keys.ravel(), return_inverse=True)
    of_type = np.bincount(corpus.text.tokens, minlength=len(keys))
    counts = np.bincount(inverse, np.repeat(of_type, keys.shape[1]))
    commonest = np.argsort(-counts, kind="stable")[:_MOST_EMBEDDINGS]
    commonest = commonest[counts[commonest] > 1]
    table, old = network.embeddings, network.embeddings.count
    rows = table.add(distinct[commonest])
    fresh = table.values[old : table.count]
    fresh[:] = 0.02 * random.standard_normal(fresh.shape, np.float32)
    hidden = np.full(table.count, _FEATURE_DROPOUT, np.float32)
    hidden[rows] += (1 - _FEATURE_DROPOUT) * _RARITY / (_RARITY + counts[commonest])
    return table.find(keys), hidden


def _pieces(lengths: np.ndarray) -> np.ndarray:
    whole, rest = np.divmod(lengths - 1, _LONGEST)
    pieces = np.full(len(lengths) + whole.sum(), _LONGEST)
    pieces[(whole + 1).cumsum() - 1] = rest + 1
    return pieces


def _blame_of(
    gold: np.ndarray, importance: np.ndarray, space: LabelSpace, units: np.ndarray
) -> np.ndarray:
    return blame(decide(units, space)[0], gold, space) * (importance * (gold >= 0))[:, None]


def train_network(
    network: Network,
    corpus: Corpus,
    space: LabelSpace,
    epochs: int,
    random: np.random.Generator,
    pace: float = 1.0,
) -> Iterator[float]:
    """Train in place, yielding the share done. `pace` multiplies the learning rates."""
    type_rows, hidden = _vocabulary(network, corpus, random)
    layers, values = network.layers, network.embeddings.values
    history = np.full(len(hidden), 0.1, np.float32)
    moments = [np.zeros((2, array.size), np.float32) for array in layers]
    pool = (random.random(_MASK_POOL) >= _DROPOUT) / np.float32(1 - _DROPOUT)

    def mask(tokens: int, width: int) -> np.ndarray:
        start = int(random.integers(max(1, _MASK_POOL - tokens * width)))
        drawn = pool[start:] if tokens * width < _MASK_POOL else np.resize(pool, tokens * width)
        return drawn[: tokens * width].reshape(tokens, width)

    size = len(corpus.gold)
    total, done, steps = min(epochs * size, _MOST_STEPS), 0, 0
    batch_size = min(_BATCH, max(_SMALLEST_BATCH, size // _FEWEST_BATCHES))
    while done < total:
        order = random.permutation(len(corpus.starts))
        for batch in batches(corpus.text.lengths[order], batch_size):
            text, tokens, importance = corpus.select(order[batch])
            rows = type_rows[text.tokens]
            rows *= random.random(rows.shape, np.float32) >= hidden[rows]
            inputs = np.zeros((len(rows), values.shape[1]), np.float32)
            _embed(values, rows, inputs)
            shown = mask(*inputs.shape)
            masks = [mask(len(rows), layers.recurrent.shape[1]) for _ in range(2)]
            blame_of = partial(_blame_of, corpus.gold[tokens], importance, space)
            packing = Packing.of(_pieces(text.lengths))
            slopes, input_slopes = gradients(layers, inputs * shown, packing, masks, blame_of)
            steps += 1
            share = pace * min(1.0, 1.5 * (1 - done / total))
            _step_embeddings(values, history, rows, input_slopes * shown, share * _EMBEDDING_RATE)
            rate = share * _RATE * (1 - 0.99**steps) ** 0.5
            for weights, slope, moment in zip(layers, slopes, moments, strict=True):
                _adam(weights.ravel(), slope.ravel(), moment, rate, rate * _DECAY)
            done += len(tokens)
            yield min(1.0, done / total)
            if done >= total:
                break
    for array in (values[: len(hidden)], *layers):
        array[:] = array.astype(np.float16)  # as it will be saved
