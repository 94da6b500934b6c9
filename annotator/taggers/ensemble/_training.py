"""Training a network: Adam (Kingma and Ba 2015) on its layers, AdaGrad on its embeddings."""

from functools import partial

import numpy as np

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.taggers._protocol import Unlearn
from annotator.taggers.context._columns import Fact
from annotator.taggers.context._corpus import Corpus
from annotator.taggers.context._features import OF_WRITTEN_WORD, Templates
from annotator.taggers.context._labels import LabelSpace
from annotator.taggers.context._linear import add_rows, decide, loss_gradient
from annotator.taggers.context._table import HashTable, kernel
from annotator.taggers.context._text import SpeltText, batches
from annotator.taggers.ensemble._lstm import Packing
from annotator.taggers.ensemble._network import (
    INPUTS,
    WORD_CLASSES,
    BothDirections,
    DenseWeights,
    Network,
    gradients,
    input_gradients,
    input_keys,
)

_INPUT_SIZE = 128
_STATE_SIZE = 96
_BATCH = 700  # tokens
_FEWEST_BATCHES = 60  # in an epoch, so that a small corpus still gets enough steps
_SMALLEST_BATCH = 100
_LONGEST = 200  # Longer sentences train in pieces.
_RATE = 0.012
_EMBEDDING_RATE = 0.15
_DECAY = 0.1
_INITIAL_SPREAD = 0.02
_DROPOUT = 0.3
_FEATURE_DROPOUT = 0.25
_RARITY = 2.0  # A feature seen this often is hidden half of the remaining time.
_MOST_EMBEDDINGS = 100_000
_MOST_STEPS = 6_000_000  # tokens that a network is shown
_ADAPTING_PACE = 0.4
_TOKENS_TO_ADAPT = 500  # Fewer move a trained network only in proportion, or it forgets the rest.
_ONLINE_RATE = 0.05
_ONLINE_DAMPING = 1.0
_ONLINE_TOLERANCE = 0.03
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
def adam(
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


def _starting_point(
    old: Network | None, corpus: Corpus, space: LabelSpace, random: np.random.Generator
) -> Network:
    inputs = old.templates.names if old else INPUTS
    templates = Templates(
        list(dict.fromkeys([*inputs, *OF_WRITTEN_WORD * corpus.has_two_spellings]))
    )
    if old is not None:
        return Network(templates, old.embeddings.copy(), old.layers.widened(space.width))
    layers = DenseWeights.initial(_INPUT_SIZE, _STATE_SIZE, space.width, random)
    return Network(templates, HashTable(_INPUT_SIZE, np.float32), layers)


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
    fresh[:] = _INITIAL_SPREAD * random.standard_normal(fresh.shape, np.float32)
    hidden = np.full(table.count, _FEATURE_DROPOUT, np.float32)
    hidden[rows] += (1 - _FEATURE_DROPOUT) * _RARITY / (_RARITY + counts[commonest])
    return table.find(keys), hidden


def _word_classes(text: SpeltText) -> np.ndarray:
    """A class from 1 up for each type: the commonest words, then endings, then all the rest."""
    classes = np.ones(len(text.types), np.int64)
    counts = np.bincount(text.tokens, minlength=len(classes))
    half = WORD_CLASSES // 2
    for column, first, room in ((Fact.WORD, half, half), (Fact.SUFFIX2, 2, half - 2)):
        free = np.flatnonzero(classes == 1)
        _, inverse = np.unique(text.types[free, column], return_inverse=True)
        rank = np.argsort(np.argsort(-np.bincount(inverse, counts[free]), kind="stable"))[inverse]
        classes[free] = np.where(rank < room, first + rank, 1)
    return classes


def _pieces(lengths: np.ndarray) -> np.ndarray:
    whole, rest = np.divmod(lengths - 1, _LONGEST)
    pieces = np.full(len(lengths) + whole.sum(), _LONGEST)
    pieces[(whole + 1).cumsum() - 1] = rest + 1
    return pieces


def weighted_gradient(
    gold: np.ndarray, importance: np.ndarray, space: LabelSpace, units: np.ndarray
) -> np.ndarray:
    """The gradient of the loss, for a network that may be older than some of the units."""
    padded = np.zeros((len(units), space.width), np.float32)
    padded[:, : units.shape[1]] = units
    slopes = loss_gradient(decide(padded, space)[0], gold, space)[:, : units.shape[1]]
    return slopes * (importance * (gold >= 0))[:, None]


def _schedule(corpus: Corpus, epochs: int, random: np.random.Generator) -> list[np.ndarray]:
    """The sentences of every batch. Of a huge corpus, a sample that favours the weightier."""
    lengths, size = corpus.text.lengths, len(corpus.gold)
    batch_size = min(_BATCH, max(_SMALLEST_BATCH, size // _FEWEST_BATCHES))
    schedule, left = [], min(epochs * size, _MOST_STEPS)
    while left > 0:
        order = np.argsort(random.random(len(lengths)) / corpus.importance)
        order = random.permutation(order[: np.searchsorted(lengths[order].cumsum(), left) + 1])
        schedule += [order[batch] for batch in batches(lengths[order], batch_size)]
        left -= size
    return schedule


def adapting_share(tokens: int) -> float:
    return min(1.0, tokens / _TOKENS_TO_ADAPT)


def trained_network(
    old: Network | None,
    corpus: Corpus,
    space: LabelSpace,
    epochs: int,
    seed: int,
    both_directions: BothDirections,
    progress: Progress,
) -> Network:
    """A network trained from nothing, or more gently onward from a copy of the old one."""
    random = np.random.default_rng(seed)
    network = _starting_point(old, corpus, space, random)
    type_rows, hidden = _vocabulary(network, corpus, random)
    classes = _word_classes(corpus.text)
    layers, values = network.layers, network.embeddings.values
    history = np.full(len(hidden), 0.1, np.float32)
    moments = [np.zeros((2, array.size), np.float32) for array in layers]
    pool = (random.random(_MASK_POOL) >= _DROPOUT) / np.float32(1 - _DROPOUT)

    def mask(tokens: int, width: int) -> np.ndarray:
        """A stretch of masks drawn beforehand, which is far cheaper than drawing anew."""
        size = tokens * width
        start = int(random.integers(max(1, _MASK_POOL - size)))
        drawn = pool[start : start + size] if size < _MASK_POOL else np.resize(pool, size)
        return drawn.reshape(tokens, width)

    schedule = _schedule(corpus, epochs, random)
    full_pace = _ADAPTING_PACE * adapting_share(corpus.tagged) if old else 1.0
    for step, sentences in enumerate(schedule):
        progress(step / len(schedule), tr("Training the neural network"))
        text, tokens, importance = corpus.select(sentences)
        rows = type_rows[text.tokens]
        rows *= random.random(rows.shape, np.float32) >= hidden[rows]
        inputs = np.zeros((len(rows), values.shape[1]), np.float32)
        _embed(values, rows, inputs)
        shown = mask(*inputs.shape)
        slopes, input_slopes = gradients(
            layers,
            inputs * shown,
            Packing.of(_pieces(text.lengths)),
            partial(weighted_gradient, corpus.gold[tokens], importance, space),
            [mask(len(rows), layers.recurrent.shape[1]) for _ in range(2)],
            classes[text.tokens],
            both_directions,
        )
        pace = full_pace * min(1.0, 1.5 * (1 - step / len(schedule)))
        _step_embeddings(values, history, rows, input_slopes * shown, pace * _EMBEDDING_RATE)
        rate = pace * _RATE * (1 - 0.99 ** (step + 1)) ** 0.5
        for weights, slope, moment in zip(layers, slopes, moments, strict=True):
            adam(weights.ravel(), slope.ravel(), moment, rate, rate * _DECAY)
    for array in (values[: len(hidden)], *layers):
        array[:] = array.astype(np.float16)  # as it will be saved
    return network


def learn_embeddings(
    network: Network,
    text: SpeltText,
    gold: np.ndarray,
    weight: float,
    pace: float,
    space: LabelSpace,
    journal: list[Unlearn],
) -> None:
    """One step on one sentence. The layers stay as they are, so the undo is a few rows."""
    table = network.embeddings
    keys = input_keys(text.types, network.templates)[text.tokens]
    inputs = add_rows(table, keys, table.values.shape[1])
    gradient_of = partial(weighted_gradient, gold, np.full(len(gold), weight, np.float32), space)
    slopes = input_gradients(network.layers, inputs, Packing.of(text.lengths), gradient_of)
    sizes = np.linalg.norm(slopes, axis=1)
    moved = sizes > _ONLINE_TOLERANCE
    rate = pace * _ONLINE_RATE
    steps = slopes[moved] * (rate / np.hypot(sizes[moved], _ONLINE_DAMPING))[:, None]
    with table.recording(keys[moved], journal):
        rows = table.add(keys[moved])
        for token_rows, step in zip(rows, steps, strict=True):
            table.values[token_rows[token_rows > 0]] -= step
