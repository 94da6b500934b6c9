"""One set's work, carried over to the tokens that its file now has."""

from collections.abc import Sequence
from dataclasses import replace

from annotator.corpus._layers import TAG
from annotator.store._moves import Move, carried
from annotator.store._records import UNSURE, UNTAGGED, Rival, StoredSentence
from annotator.store._said import said_of, saying

Sentences = list[StoredSentence]


def carried_to_file(
    bases: Sentences, ours: Sentences, theirs: Sentences, moves: Sequence[Move]
) -> tuple[Sentences, Sentences]:
    """The bases and ours. On a new token the file's value stands, with ours as its rival."""
    recut = [move for move in moves if move.fate != "same"]
    ours = [_with_made_tokens(base, own, recut) for base, own in zip(bases, ours, strict=True)]
    new_tokens = {(m.new_id, m.new_token + offset) for m in recut for offset in range(m.span)}
    bases, ours = carried(bases, theirs, moves), carried(ours, theirs, moves)
    for index, (base, own, other) in enumerate(zip(bases, ours, theirs, strict=True)):
        sides = said_of(base), said_of(own)
        for token, said in enumerate(sides[1]):
            is_kept = said.tag in (None, base.tags[token], *(each.tag for each in said.rivals))
            is_remnant = said.state == UNSURE or not said.decision
            if other.tags[token] and (own.id, token) in new_tokens and is_kept and is_remnant:
                for side in sides:
                    side[token] = side[token]._replace(state=UNTAGGED, tag=None)
        bases[index], ours[index] = saying(base, sides[0]), saying(own, sides[1])
    return bases, ours


def _with_made_tokens(
    base: StoredSentence, ours: StoredSentence, recut: Sequence[Move]
) -> StoredSentence:
    """The tags given to tokens as they were cut are no decisions, but must not vanish either."""
    rivals, own = dict(ours.rivals), ours.own_tags() if ours.layer == TAG else {}
    for token in (move.old_token for move in recut if move.old_id == ours.id):
        state, tag = own.get(token, (UNTAGGED, None))
        if tag and not base.tags[token] and token not in ours.decisions:
            rival = Rival("text", ours.owner, ours.words[token], tag, state)
            rivals[token] = (*rivals.get(token, ()), rival)
    return replace(ours, rivals=rivals)
