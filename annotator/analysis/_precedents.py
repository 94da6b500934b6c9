"""How the verified tokens nearest to a given one were tagged, and whether it goes against them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from annotator.analysis._concordance import Hits, hits_at
from annotator.analysis._look_alikes import TokenContext, others, similarity
from annotator.analysis._token_table import TokenTable
from annotator.taggers._protocol import Words

_SAME_ENDING = 3
_COMPARED = 150  # by their vectors: those with the most similar neighbours,
_COMPARED_OF_A_TAG = 20  # and some of every tag, however rare
_VECTOR_SHARE = 0.85
# How close a precedent must be to contradict, and how much closer than any that agrees.
_CLOSE_BY_WORDS, _CLOSE_BY_VECTORS = (0.7, 0.15), (0.7, 0.1)

Vectors = Callable[[Words], np.ndarray | None]  # a row a word, if they are at hand


class Precedents(NamedTuple):
    """The verified tokens with one tag, closest first; `similarity` is the closest one's."""

    tag: str
    similarity: float
    hits: Hits
    by_vectors: bool = False


def precedents(
    table: TokenTable,
    context: TokenContext,
    vectors: Vectors | None = None,
    favoured: Sequence[int] | np.ndarray = (),
) -> list[Precedents]:
    """Verified tokens of the same word (failing that, with its ending), the closest tag first.

    Only some are compared by their vectors, but `favoured` positions always are.
    """
    key = context.key()
    found = others(table, context, (table.key == table.key_names.get(key)) & table.verified)
    if not len(found) and len(key) > _SAME_ENDING:
        ending = key[-_SAME_ENDING:]
        alike = table.key_names.select(lambda name: name.endswith(ending))
        found = others(table, context, alike[table.key] & table.verified)
    found, closeness = _ranked(found, similarity(table, context, found))
    cosines = _cosines(table, context, found, vectors, favoured) if vectors else None
    if cosines is not None:
        mixed = _VECTOR_SHARE * cosines + (1 - _VECTOR_SHARE) * closeness
        found, closeness = _ranked(found, mixed)
    tags = table.tag[found]
    codes, firsts = np.unique(tags, return_index=True)
    return [
        Precedents(
            table.tag_names.names[codes[group]],
            float(closeness[firsts[group]]),
            hits_at(table, found[tags == codes[group]]),
            cosines is not None,
        )
        for group in np.argsort(firsts)
    ]


def contradicted(context: TokenContext, groups: Sequence[Precedents]) -> Precedents | None:
    """The closest group, if it is of the same word, is close, and has another tag."""
    if not groups or groups[0].tag == context.tag:
        return None
    closest, table = groups[0], groups[0].hits.table
    if table.key_names.names[table.key[closest.hits.positions[0]]] != context.key():
        return None
    close, margin = _CLOSE_BY_VECTORS if closest.by_vectors else _CLOSE_BY_WORDS
    agreeing = max((each.similarity for each in groups if each.tag == context.tag), default=0)
    return closest if closest.similarity >= max(close, agreeing + margin) else None


def _ranked(found: np.ndarray, closeness: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    ranking = np.argsort(-closeness, kind="stable")
    return found[ranking], closeness[ranking]


def _cosines(
    table: TokenTable,
    context: TokenContext,
    found: np.ndarray,
    vectors: Vectors,
    favoured: Sequence[int] | np.ndarray,
) -> np.ndarray | None:
    """0 for a token that is not compared; `None` while most vectors are still to come."""
    own = vectors(context.words) if len(found) else None
    if own is None:
        return None
    compared, tags = np.arange(len(found)) < _COMPARED, table.tag[found]
    compared[np.flatnonzero(np.isin(found, favoured))[:_COMPARED]] = True
    for tag in np.unique(tags):
        compared[np.flatnonzero(tags == tag)[:_COMPARED_OF_A_TAG]] = True
    rows = {}
    for at in np.flatnonzero(compared).tolist():
        sentence = int(table.sentence[found[at]])
        if (stored := vectors(table.words(sentence))) is not None:
            rows[at] = stored[found[at] - table.starts[sentence]].astype(np.float32)
    if 2 * len(rows) <= compared.sum():
        return None
    units = np.stack([own[context.token].astype(np.float32), *rows.values()])
    units /= np.linalg.norm(units, axis=1, keepdims=True).clip(min=1e-6)
    cosines = np.zeros(len(found))
    cosines[list(rows)] = np.einsum("td,d->t", units[1:], units[0]).clip(min=0)
    return cosines
