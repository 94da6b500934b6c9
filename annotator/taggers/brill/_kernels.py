"""The hot loops: matching rules, and keeping every candidate rule's score up to date.

A template is three conditions, each `(attribute, lowest offset, highest offset)`; an unused one
has attribute -1, and only the first may span several offsets. A rule is a row that fills in a
template: see the column names below.
"""

from typing import NamedTuple

import numpy as np

from annotator.taggers._compiler import njit

TEMPLATE, OLD, NEW, VALUES = 0, 1, 2, 3  # VALUES is the first of three columns
RULE_WIDTH = 6
NEXT, GOOD, BAD, EXACT, LISTED = range(5)
TALLY_WIDTH = 5
ABSENT = -1
_MIX = np.int64(0x5851F42D4C957F2D)


class PaddedText(NamedTuple):
    """Sentences laid end to end, with enough padding between them that no rule looks across.

    An attribute is a row of `views` (a function of the current tag) or, after those, a column of
    `traits` (fixed for a lexicon entry). `allowed[entry, tag]` says which tags a rule may give.
    """

    tags: np.ndarray
    entries: np.ndarray
    views: np.ndarray
    traits: np.ndarray
    allowed: np.ndarray


class Objective(NamedTuple):
    """What rules are learned for: to bring the text's tags to `gold`, which is -1 for context.

    A rule earns a token's weight for each error that it mends, and loses `penalty` times that for
    each that it makes (Finger 2000, §5). It is learned only if it earns `threshold`.
    """

    text: PaddedText
    templates: np.ndarray
    gold: np.ndarray
    weights: np.ndarray
    penalty: int
    threshold: int


class RulePool(NamedTuple):
    """Every rule that has mended an error, with what it would now fix (GOOD) and break (BAD).

    Rules that differ only in their new tag are chained by NEXT from one slot of an open-addressed
    table. BAD is kept only once it is EXACT. `shortlist` has the rules whose GOOD ever reached
    the threshold. `sizes` counts the rules and the shortlist.
    """

    keys: np.ndarray
    heads: np.ndarray
    rules: np.ndarray
    tallies: np.ndarray
    shortlist: np.ndarray
    sizes: np.ndarray


@njit(cache=True, nogil=True)
def _value(text: PaddedText, attribute: int, token: int) -> int:
    if attribute < 0:
        return 0
    if attribute < len(text.views):
        return text.views[attribute, text.tags[token]]
    return text.traits[text.entries[token], attribute - len(text.views)]


@njit(cache=True, nogil=True)
def find_matches(
    text: PaddedText, templates: np.ndarray, rule: np.ndarray, tokens: np.ndarray, found: np.ndarray
) -> int:
    """Write into `found` those of `tokens` that the rule would change, and count them."""
    kind, tags, entries = rule[TEMPLATE], text.tags, text.entries
    # One sieve after another, and without branches, which a processor could not predict here.
    count, old = 0, rule[OLD]
    for token in tokens:
        found[count] = token
        count += tags[token] == old
    for part in range(3):
        attribute, wanted = templates[kind, part, 0], rule[VALUES + part]
        if attribute < 0:
            break
        is_view = attribute < len(text.views)
        index = tags if is_view else entries
        values = (
            text.views[attribute, ::1] if is_view else text.traits[:, attribute - len(text.views)]
        )
        lowest, highest = templates[kind, part, 1], templates[kind, part, 2]
        sieved, count = count, 0
        for place in range(sieved):
            token, holds = found[place], False
            for offset in range(lowest, highest + 1):
                holds |= values[index[token + offset]] == wanted
            found[count] = token
            count += holds
    sieved, count = count, 0
    for place in range(sieved):
        found[count] = found[place]
        count += text.allowed[entries[found[place]], rule[NEW]]
    return count


@njit(cache=True, nogil=True)
def apply_rules(
    text: PaddedText, templates: np.ndarray, rules: np.ndarray, tokens: np.ndarray, last: np.ndarray
) -> None:
    """Run the rules in order, each on all `tokens` at once; note each token's `last` rule."""
    found = np.empty(len(tokens), np.int64)
    present = np.zeros(text.views.shape[1], np.bool_)
    for token in tokens:
        present[text.tags[token]] = True
    for number in range(len(rules)):
        if present[rules[number, OLD]]:
            for match in range(find_matches(text, templates, rules[number], tokens, found)):
                text.tags[found[match]] = rules[number, NEW]
                last[found[match]] = number
                present[rules[number, NEW]] = True


@njit(cache=True, nogil=True)
def _slot(keys: np.ndarray, heads: np.ndarray, key: int) -> int:
    mask = len(keys) - 1
    slot = (key >> 32) & mask
    while heads[slot] >= 0 and keys[slot] != key:
        slot = (slot + 1) & mask
    return slot


@njit(cache=True, nogil=True)
def rehash(old: RulePool, new: RulePool) -> None:
    for place in range(len(old.keys)):
        if old.heads[place] >= 0:
            slot = _slot(new.keys, new.heads, old.keys[place])
            new.keys[slot], new.heads[slot] = old.keys[place], old.heads[place]


@njit(cache=True, nogil=True)
def count_tokens(objective: Objective, pool: RulePool, tokens: np.ndarray, sign: int) -> None:
    """Add (`sign` 1) or withdraw (-1) the tokens' votes: a wrong one is GOOD for the rules that
    would mend it, and a right one is BAD for those that would change it."""
    text, templates, gold, weights, _, threshold = objective
    keys, heads, rules, tallies, shortlist, sizes = pool
    for token in tokens:
        tag, right, entry = text.tags[token], gold[token], text.entries[token]
        if tag != right and not text.allowed[entry, right]:
            continue
        vote = sign * weights[token]
        for kind in range(len(templates)):
            second = _value(text, templates[kind, 1, 0], token + templates[kind, 1, 1])
            third = _value(text, templates[kind, 2, 0], token + templates[kind, 2, 1])
            if second == ABSENT or third == ABSENT:
                continue
            attribute, lowest = templates[kind, 0, 0], templates[kind, 0, 1]
            for offset in range(lowest, templates[kind, 0, 2] + 1):
                first = _value(text, attribute, token + offset)
                skip = first == ABSENT
                for earlier in range(lowest, offset):
                    skip |= _value(text, attribute, token + earlier) == first
                if skip:
                    continue
                key = ((((kind * _MIX + tag) * _MIX + first) * _MIX + second) * _MIX + third) * _MIX
                slot = _slot(keys, heads, key)
                rule = heads[slot]
                if tag == right:
                    while rule >= 0:
                        if text.allowed[entry, rules[rule, NEW]]:
                            tallies[rule, BAD] += vote
                        rule = tallies[rule, NEXT]
                    continue
                while rule >= 0 and rules[rule, NEW] != right:
                    rule = tallies[rule, NEXT]
                if rule < 0:
                    rule = sizes[0]
                    sizes[0] += 1
                    rules[rule, TEMPLATE], rules[rule, OLD], rules[rule, NEW] = kind, tag, right
                    rules[rule, VALUES], rules[rule, VALUES + 1] = first, second
                    rules[rule, VALUES + 2] = third
                    tallies[rule, NEXT] = heads[slot]
                    keys[slot], heads[slot] = key, rule
                tallies[rule, GOOD] += vote
                if tallies[rule, GOOD] >= threshold and not tallies[rule, LISTED]:
                    tallies[rule, LISTED] = 1
                    shortlist[sizes[1]] = rule
                    sizes[1] += 1


@njit(cache=True, nogil=True)
def best_rule(objective: Objective, pool: RulePool, tokens: np.ndarray) -> int:
    """The rule with the best GOOD - penalty × BAD, the simplest among equals; -1 if none is worth
    `threshold`. A rule born since the start has its BAD counted only when it might win."""
    text, templates, gold, weights, penalty, threshold = objective
    tallies, rules = pool.tallies, pool.rules
    found = np.empty(len(tokens), np.int64)
    best, best_score = -1, threshold
    for exact in (1, 0):
        for rule in pool.shortlist[: pool.sizes[1]]:
            if tallies[rule, GOOD] < best_score or tallies[rule, EXACT] != exact:
                continue
            if not exact:
                tallies[rule, BAD], tallies[rule, EXACT] = 0, 1
                for token in found[: find_matches(text, templates, rules[rule], tokens, found)]:
                    if gold[token] == text.tags[token]:
                        tallies[rule, BAD] += weights[token]
            score = tallies[rule, GOOD] - penalty * tallies[rule, BAD]
            if score > best_score or (
                score == best_score and (best < 0 or rules[rule, TEMPLATE] < rules[best, TEMPLATE])
            ):
                best, best_score = rule, score
    return best
