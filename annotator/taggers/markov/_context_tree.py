"""Growing and pruning context trees: Rissanen's context algorithm (Kepler 2010, §2.3.2)."""

import numpy as np

from annotator.taggers._soundness import require
from annotator.taggers.markov._text import BOUNDARY, FlatText
from annotator.taggers.markov._trie import ABSENT, Trie
from annotator.taggers.markov._undo import Undo

CHAIN_ROOT = 1  # the node of the first tree planted, which is always the chain of tags


def new_forest(roots: int = 1) -> Trie:
    trie = Trie()
    trie.extend(0, np.arange(roots), None)
    return trie


def restored_forest(
    arrays: dict[str, np.ndarray], width: int, phrases: int = 0, roots: int = 1
) -> Trie:
    """A saved forest, over `width` tags and some labels of phrases."""
    forest = Trie.from_arrays("tree", arrays, range(roots))
    below = forest.symbols[forest.depths > 0]
    require_tags(np.where(below < 0, ~below, below), width, phrases)
    return forest


def require_tags(symbols: np.ndarray, width: int, phrases: int) -> None:
    special = (symbols >= BOUNDARY) & (symbols <= BOUNDARY + phrases)
    require((special | (symbols < width)).all(), "only its own tags in its trees")


def count_contexts(
    trie: Trie,
    roots: np.ndarray,
    histories: np.ndarray,
    outcomes: np.ndarray,
    weights: np.ndarray,
    undo: Undo,
    *,
    growth: int,
    density: float = 0,
) -> None:
    """Count each outcome in every context along its history, which `ABSENT` ends.

    New contexts are made down to depth `growth`; below it only those that exist are counted. A
    context of two symbols or more that occurs fewer than `density` times is left without counts.
    """
    rows = np.flatnonzero((roots != ABSENT) & (outcomes != ABSENT))
    nodes = roots[rows]
    for depth in range(histories.shape[1] + 1):
        trie.add(nodes, weights[rows], undo)
        trie.add(trie.extend(nodes, ~outcomes[rows], undo), weights[rows], undo)
        if depth == histories.shape[1] or not len(rows):
            return
        live = histories[rows, depth] != ABSENT
        rows, nodes = rows[live], nodes[live]
        symbols = histories[rows, depth]
        nodes = trie.extend(nodes, symbols, undo) if depth < growth else trie.find(nodes, symbols)
        live = nodes != ABSENT
        rows, nodes = rows[live], nodes[live]
        if density and depth:
            live = np.bincount(nodes, weights[rows])[nodes] >= density
            rows, nodes = rows[live], nodes[live]


def count_chain(
    trie: Trie,
    text: FlatText,
    tags: np.ndarray,
    weights: np.ndarray,
    undo: Undo,
    *,
    order: int,
    growth: int,
    density: float = 0,
) -> None:
    """Count every tag, and every sentence's end, after the `order` tags before it."""
    histories = text.histories(tags, order)
    last = text.starts[1:] - 1
    endings = np.column_stack([tags[last], histories[last, :-1]])
    outcomes = np.concatenate([tags, np.where(tags[last] == ABSENT, ABSENT, BOUNDARY)])
    count_contexts(
        trie,
        np.full(len(outcomes), CHAIN_ROOT),
        np.concatenate([histories, endings]),
        outcomes,
        np.concatenate([weights, weights[last]]),
        undo,
        growth=growth,
        density=density,
    )


def gains(trie: Trie) -> np.ndarray:
    """Each context's count times the Kullback-Leibler divergence from its parent (eq. 2.7)."""
    counts, parents = trie.counts, trie.parents
    outcomes = np.flatnonzero((trie.symbols < 0) & (trie.depths > 1))
    contexts = parents[outcomes]
    shorter = trie.find(parents[contexts], trie.symbols[outcomes])
    ratios = counts[outcomes] / counts[contexts] * counts[parents[contexts]] / counts[shorter]
    return np.bincount(contexts, counts[outcomes] * np.log(ratios), trie.size)


def prune(trie: Trie, cutoff: float | np.ndarray) -> Trie:
    """Cut leaves that gain less than `cutoff` until none is left, and contexts without counts.

    The chain also keeps its first level, and with each context the one that it was a token
    earlier. The next context then follows from this one and the tag, which makes Viterbi exact.
    """
    parents, symbols, depths = trie.parents, trie.symbols, trie.depths
    counted = trie.counts[: trie.size] > 0
    kept = (counted & (gains(trie) >= cutoff)) | (depths <= 0) | (parents == CHAIN_ROOT)
    levels = [np.flatnonzero((depths == at) & (symbols >= 0)) for at in range(2, depths.max() + 1)]
    earlier = np.where(parents == CHAIN_ROOT, CHAIN_ROOT, ABSENT)
    for level in levels:
        earlier[level] = trie.find(earlier[parents[level]], symbols[level])
    for level in reversed(levels):
        staying = level[kept[level]]
        kept[parents[staying]] = True
        kept[earlier[staying][earlier[staying] != ABSENT]] = True
    outcomes = symbols < 0
    kept[outcomes] = kept[parents[outcomes]]
    return trie.keeping(kept)


def deleted_interpolation(trie: Trie, order: int) -> np.ndarray:
    """The weights of orders 0 to `order`, each n-gram voting with itself left out (Brants 2000)."""
    counts, parents = trie.counts, trie.parents
    outcomes = np.flatnonzero((trie.symbols < 0) & (trie.depths == order + 1))
    estimates = np.zeros((order + 1, len(outcomes)))
    contexts = parents[outcomes]
    for depth in range(order, -1, -1):
        seen = counts[trie.find(contexts, trie.symbols[outcomes])]
        np.divide(seen - 1, counts[contexts] - 1, estimates[depth], where=counts[contexts] > 1)
        contexts = parents[contexts]
    # One vote each beforehand, so that a tiny corpus rules out no order.
    votes = 1 + np.bincount(estimates.argmax(axis=0), counts[outcomes], order + 1)
    return votes / votes.sum()
