"""Tokens whose context resembles a given token's: precedents before a fix, its kin after one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from annotator.analysis._concordance import Hits, hits_at
from annotator.analysis._token_table import NO_TAG, OUTSIDE, TokenTable

# What a neighbour at each offset is worth. Half of it is for its tag, half for its word.
_WEIGHTS = {-3: 0.5, -2: 1.0, -1: 3.0, 1: 3.0, 2: 1.0, 3: 0.5}
_EVIDENCE_WEIGHT = 4.0
_EVIDENCE_SLACK = 3  # how much further away than where it was cited a distant word may be
_SAME_ENDING = 3
_LOOKS_THE_SAME = 0.7
_LOOKS_SIMILAR = 0.5
_DOUBTFUL_BELOW = 0.9


class Citation(NamedTuple):
    """A token of the same sentence whose word, or else whose tag, justified a decision."""

    token: int
    is_tag: bool = False


class Context(NamedTuple):
    """A token as it is on screen, which may be newer than the table."""

    sentence_id: int
    token: int
    keys: Sequence[str]
    tags: Sequence[str | None]
    evidence: Sequence[Citation] = ()


class Precedents(NamedTuple):
    """The verified tokens with one tag, closest first; `similarity` is the closest one's."""

    tag: str
    similarity: float
    hits: Hits


def precedents(table: TokenTable, context: Context) -> list[Precedents]:
    """Verified tokens of the same word (failing that, with its ending), the closest tag first."""
    key = context.keys[context.token]
    found = _others(table, context, (table.key == table.key_names.get(key)) & table.verified)
    if not len(found) and len(key) > _SAME_ENDING:
        ending = key[-_SAME_ENDING:]
        alike = table.key_names.select(lambda name: name.endswith(ending))
        found = _others(table, context, alike[table.key] & table.verified)
    closeness = similarity(table, context, found)
    ranking = np.argsort(-closeness, kind="stable")
    found, closeness = found[ranking], closeness[ranking]
    tags = table.tag[found]
    codes, firsts = np.unique(tags, return_index=True)
    return [
        Precedents(
            table.tag_names.names[codes[group]],
            float(closeness[firsts[group]]),
            hits_at(table, found[tags == codes[group]]),
        )
        for group in np.argsort(firsts)
    ]


def same_mistakes(table: TokenTable, context: Context) -> Hits:
    """Unverified tokens of the word, in much the same context, that lack its tag; closest first.

    Most tokens that are merely similar are rightly tagged, so those count only if in doubt.
    """
    mask = (table.key == table.key_names.get(context.keys[context.token])) & ~table.verified
    mask &= table.tag != table.tag_names.get(context.tags[context.token], OUTSIDE)
    found = _others(table, context, mask)
    closeness = similarity(table, context, found)
    doubtful = (table.confidence[found] < _DOUBTFUL_BELOW) | (table.tag[found] == NO_TAG)
    alike = closeness >= np.where(doubtful, _LOOKS_SIMILAR, _LOOKS_THE_SAME)
    return hits_at(table, found[alike][np.argsort(-closeness[alike], kind="stable")])


def similarity(table: TokenTable, context: Context, positions: np.ndarray) -> np.ndarray:
    """The weighted share, 0 to 1, of the context's words, tags and evidence that each token has."""
    shared, whole = np.zeros(len(positions)), 0.0
    for offset, weight in _WEIGHTS.items():
        keys = table.neighbours(table.key, positions, offset)
        whole += weight
        at = context.token + offset
        if not 0 <= at < len(context.keys):
            shared += weight * (keys == OUTSIDE)
            continue
        same_word = keys == table.key_names.get(context.keys[at])
        same_tag = _same_tag(table, positions, offset, context.tags[at])
        shared += weight / 2 * same_word + weight / 2 * (same_word | same_tag)
    for citation in context.evidence:
        shared += _EVIDENCE_WEIGHT * _has_evidence(table, context, citation, positions)
        whole += _EVIDENCE_WEIGHT
    return shared / whole


def _same_tag(table: TokenTable, positions: np.ndarray, offset: int, tag: str | None) -> np.ndarray:
    tags = table.neighbours(table.tag, positions, offset)
    return (tags == table.tag_names.get(tag)) & (tags != NO_TAG)


def _has_evidence(
    table: TokenTable, context: Context, citation: Citation, positions: np.ndarray
) -> np.ndarray:
    """A cited neighbour must be a neighbour there too; a distant one need only be on that side."""
    distance = abs(citation.token - context.token)
    side = 1 if citation.token > context.token else -1
    key = table.key_names.get(context.keys[citation.token])
    found = np.zeros(len(positions), bool)
    for step in range(1, 2 if distance == 1 else distance + _EVIDENCE_SLACK + 1):
        if citation.is_tag:
            found |= _same_tag(table, positions, side * step, context.tags[citation.token])
        else:
            found |= table.neighbours(table.key, positions, side * step) == key
    return found


def _others(table: TokenTable, context: Context, mask: np.ndarray) -> np.ndarray:
    itself = table.position(context.sentence_id, context.token)
    if itself is not None:
        mask[itself] = False
    return np.flatnonzero(mask)
