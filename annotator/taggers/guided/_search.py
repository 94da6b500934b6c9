"""Bidirectional inference and guided learning (Kepler 2010, algorithms 4 and 5).

Each token is tagged once, by an action that makes a span of it and of the spans beside it. So a
span is named by its newest token, and the hypotheses are tables by token and place in the beam.
"""

from typing import NamedTuple

import numpy as np

from annotator.taggers._compiler import njit
from annotator.taggers.markov._evidence import WordEvidence, nudge_all, score_token
from annotator.taggers.markov._text import BOUNDARY
from annotator.taggers.markov._trie import ABSENT, child
from annotator.taggers.markov._weights import weight_index

LEFT, RIGHT = 0, 1
FIRST_ROOT = 1  # the node of the left context tree; the right one's comes next
TRUST = 4.0  # the weight of the lexicon's log-probability, which training starts from
_MARGIN = 40.0
_TEMPERATURE = 21.0
_TRIES = 3  # corrections at one token before its true tag is simply accepted
_RESCORED = 50  # tokens on each side that are scored again after a correction
_FIXED_FEATURES = 14
# A hypothesis's columns: its newest tag's column among the candidates, the hypotheses that it
# joined on each side, and a hash of its two edges.
_COLUMN, _JOINED, _STATE = 0, 1, 3


class SearchModel(NamedTuple):
    """`reach` is how many tags of a neighbouring span can matter; beyond two, by the trees."""

    weights: np.ndarray
    slots: np.ndarray
    nodes: np.ndarray
    beam: int
    reach: int


class _Hypotheses(NamedTuple):
    sizes: np.ndarray  # by token: how many hypotheses it has
    beside: np.ndarray  # by token and side: the span that touches it, or ABSENT
    scores: np.ndarray  # by token and hypothesis: X of equation 8.1
    links: np.ndarray  # by token and hypothesis: the columns above
    edges: np.ndarray  # by token, hypothesis and end of the span: its tags from that end inwards
    extents: np.ndarray  # by token: its span's first and last token


@njit("int64(int64, int64)", cache=True, nogil=True)
def _join(first: int, second: int) -> int:
    return ((first * 0x100000001B3 + second) * 0x2545F4914F6CDD1D) >> 24


@njit(cache=True, nogil=True)
def _read_context(
    table: _Hypotheses, token: int, side: int, hypothesis: int, out: np.ndarray
) -> None:
    """The tags that a hypothesis of the span beside the token offers it, nearest first."""
    span = table.beside[token, side]
    for step in range(len(out)):
        out[step] = ABSENT if span == ABSENT else table.edges[span, hypothesis, 1 - side, step]
    if token == (len(table.sizes) - 1 if side else 0):
        out[0] = BOUNDARY


@njit(cache=True, nogil=True)
def _context_features(model: SearchModel, word: int, context: np.ndarray, out: np.ndarray) -> int:
    """The features of an action that depend on tags already given. Returns how many."""
    count = 0
    for side in range(2):
        near, far = context[side, 0], context[side, 1]
        if near == ABSENT:
            continue
        out[count], out[count + 1] = _join(side, near), _join(_join(2 + side, near), word)
        count += 2
        if far != ABSENT:
            pair = _join(_join(4 + side, near), far)
            out[count], out[count + 1], out[count + 2] = (
                pair,
                _join(pair, word),
                _join(6 + side, far),
            )
            count += 3
        node = FIRST_ROOT + side
        for step in range(model.reach if model.reach > 2 else 0):
            if context[side, step] == ABSENT:
                break
            node = child(model.slots, model.nodes, node, context[side, step])
            if node == ABSENT:
                break
            if step >= 2:
                out[count] = _join(8, node)
                count += 1
    if context[LEFT, 0] != ABSENT and context[RIGHT, 0] != ABSENT:
        both = _join(_join(9, context[LEFT, 0]), context[RIGHT, 0])
        out[count], out[count + 1] = both, _join(both, word)
        count += 2
    return count


@njit(cache=True, nogil=True)
def search(
    model: SearchModel,
    evidence: WordEvidence,
    gold: np.ndarray,
    step: float,
    columns: np.ndarray,
    shares: np.ndarray,
    turns: np.ndarray,
) -> np.ndarray:
    """Tag one sentence, always taking next the action that it is surest of.

    Fills the chosen `columns`, the candidates' `shares` and the turn at which each token was
    tagged. With a `step`, learns from `gold` instead, and returns the ledger of changes.
    """
    length, width = evidence.tags.shape
    weights, beam, reach, tags = model.weights, model.beam, model.reach, evidence.tags
    table = _Hypotheses(
        np.zeros(length, np.int64),
        np.empty((length, 2), np.int64),
        np.empty((length, beam + 1)),
        np.empty((length, beam + 1, 4), np.int64),
        np.empty((length, beam + 1, 2, reach), np.int64),
        np.empty((length, 2), np.int64),
    )
    sizes, beside, _, links, _, extents = table
    context = np.empty((2, reach), np.int64)
    features = np.empty(_FIXED_FEATURES + 2 * reach, np.int32)
    alone, counts = np.empty((length, width)), np.zeros(length, np.int64)
    action, leads = np.empty(width), np.empty(length)
    per_change = 2 * (len(features) + evidence.features.shape[1])
    ledger = np.empty((length * _TRIES * per_change if step else 0, 3))
    used, tries = np.int64(0), np.zeros(length, np.int64)
    for token in range(length):
        beside[token, LEFT] = beside[token, RIGHT] = turns[token] = ABSENT

    turn = 0
    while turn < length:
        # Score whatever is stale: `counts` is 0 once weights change, `sizes` once contexts do.
        chosen, highest = 0, -np.inf
        for token in range(length):
            if turns[token] != ABSENT:
                continue
            if counts[token] == 0:
                counts[token] = score_token(weights, evidence, token, TRUST, alone[token])
                sizes[token] = 0
            if sizes[token] == 0:
                truth = gold[token] if step else ABSENT
                # The true hypothesis leads every accepted span, so a forced one joins those.
                strict = step != 0 and (truth == ABSENT or tries[token] >= _TRIES)
                leads[token] = _propose(
                    model, table, evidence, token, alone[token, : counts[token]], truth, strict
                )
            if leads[token] > highest:
                chosen, highest = token, leads[token]

        token = chosen
        best = links[token, 0]
        if step and gold[token] != ABSENT and tries[token] < _TRIES:
            wrong = tags[token, best[_COLUMN]] != gold[token]
            if wrong or best[_JOINED + LEFT] or best[_JOINED + RIGHT]:
                for true in range(2):
                    tag = np.int64(gold[token] if true else tags[token, best[_COLUMN]])
                    change = step if true else -step
                    for side in range(2):
                        joined = 0 if true else best[_JOINED + side]
                        _read_context(table, token, side, joined, context[side])
                    count = _context_features(model, evidence.features[token, 0], context, features)
                    used = nudge_all(weights, ledger, used, features[:count], tag, change)
                    if wrong:
                        used = nudge_all(
                            weights, ledger, used, evidence.features[token], tag, change
                        )
                tries[token] += 1
                for other in range(max(token - _RESCORED, 0), min(token + _RESCORED, length)):
                    counts[other] *= turns[other] != ABSENT
                continue

        turns[token] = turn
        turn += 1
        for side in range(2):
            span = beside[token, side]
            extents[token, side] = token if span == ABSENT else extents[span, side]
            neighbour = extents[token, side] + (1 if side else -1)
            if 0 <= neighbour < length:
                beside[neighbour, 1 - side], sizes[neighbour] = token, 0

    if step:
        return ledger[:used]
    # Unfold the best hypothesis of the whole sentence, from the last action back to the first.
    by_turn, place = np.empty(length, np.int64), np.zeros(length, np.int64)
    for token in range(length):
        by_turn[turns[token]] = token
    for turn in range(length - 1, -1, -1):
        token = by_turn[turn]
        columns[token] = links[token, place[token], _COLUMN]
        for side in range(2):
            if beside[token, side] != ABSENT:
                place[beside[token, side]] = links[token, place[token], _JOINED + side]
    # A token's probabilities are its actions' scores once every other token has its tag.
    for token in range(length):
        for side in range(2):
            for distance in range(reach):
                other = token + (distance + 1) * (1 if side else -1)
                context[side, distance] = BOUNDARY if other == -1 or other == length else ABSENT
                if 0 <= other < length:
                    context[side, distance] = tags[other, columns[other]]
        count = _context_features(model, evidence.features[token, 0], context, features)
        top, mass = -np.inf, 0.0
        for column in range(counts[token]):
            action[column] = alone[token, column]
            for feature in features[:count]:
                action[column] += weights[weight_index(feature, tags[token, column])]
            top = max(top, action[column])
        for column in range(counts[token]):
            action[column] = np.exp((action[column] - top) / _TEMPERATURE)
            mass += action[column]
        for column in range(counts[token]):
            shares[token, column] = action[column] / mass
    return ledger


@njit(cache=True, nogil=True)
def _propose(
    model: SearchModel,
    table: _Hypotheses,
    evidence: WordEvidence,
    token: int,
    alone: np.ndarray,
    truth: int,
    strict: bool,
) -> float:
    """Fill the token's beam: the best hypothesis for each of the best pairs of edges.

    Returns how far the best tag leads the next. The original ranks actions by score alone, but
    there every tag competes; a word that the lexicon settles is never corrected and scores low.
    """
    sizes, beside, scores, links, edges, _ = table
    beam, reach, tags = model.beam, model.reach, evidence.tags
    context = np.empty((2, reach), np.int64)
    features = np.empty(_FIXED_FEATURES + 2 * reach, np.int32)
    left_span, right_span = beside[token, LEFT], beside[token, RIGHT]
    size, best, rival, best_tag = 0, -np.inf, -np.inf, ABSENT
    for left in range(1 if strict or left_span == ABSENT else sizes[left_span]):
        _read_context(table, token, LEFT, left, context[LEFT])
        for right in range(1 if strict or right_span == ABSENT else sizes[right_span]):
            _read_context(table, token, RIGHT, right, context[RIGHT])
            count = _context_features(model, evidence.features[token, 0], context, features)
            inherited = 0.0 if left_span == ABSENT else scores[left_span, left]
            inherited += 0.0 if right_span == ABSENT else scores[right_span, right]
            for column in range(len(alone)):
                tag, score = tags[token, column], alone[column]
                if strict and truth != ABSENT and tag != truth:
                    continue
                for feature in features[:count]:
                    score += model.weights[weight_index(feature, tag)]
                if inherited + score > best:
                    rival = rival if tag == best_tag else best
                    best, best_tag = inherited + score, tag
                elif tag != best_tag:
                    rival = max(rival, inherited + score)
                if truth != ABSENT and tag != truth:
                    score += _MARGIN
                if size == beam and inherited + score <= scores[token, size - 1]:
                    continue

                # Draft it in the spare last row. An edge runs through its own span, then the
                # token, then the other span.
                state = 0
                for side in range(2):
                    span, filled = beside[token, side], 0
                    if span != ABSENT:
                        filled = min(table.extents[span, 1] - table.extents[span, 0] + 1, reach)
                    for step in range(reach):
                        if step < filled:
                            symbol = edges[span, right if side else left, side, step]
                        else:
                            symbol = tag if step == filled else context[1 - side, step - filled - 1]
                        edges[token, beam, side, step] = symbol
                        if step < 2:
                            state = _join(state, symbol)
                scores[token, beam] = inherited + score
                links[token, beam, _COLUMN], links[token, beam, _STATE] = column, state
                links[token, beam, _JOINED + LEFT], links[token, beam, _JOINED + RIGHT] = (
                    left,
                    right,
                )

                place = 0
                while place < size and links[token, place, _STATE] != state:
                    place += 1
                if place < size and scores[token, place] >= inherited + score:
                    continue
                size = min(max(size, place + 1), beam)
                place = min(place, beam - 1)
                while True:
                    sinks = place > 0 and scores[token, place - 1] < inherited + score
                    source = place - 1 if sinks else beam
                    scores[token, place] = scores[token, source]
                    for part in range(2):
                        for step in range(reach):
                            edges[token, place, part, step] = edges[token, source, part, step]
                    for part in range(4):
                        links[token, place, part] = links[token, source, part]
                    if not sinks:
                        break
                    place -= 1
    sizes[token] = size
    return best - rival
