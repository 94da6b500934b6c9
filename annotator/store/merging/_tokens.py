"""Merging two versions of one annotation, token by token, by what each did to their common base."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeVar

from annotator.store._records import (
    IMPORTED,
    UNSURE,
    UNTAGGED,
    Rival,
    StoredSentence,
    cited_words,
)
from annotator.store._said import Annotated, Said, said_of, saying

Item = TypeVar("Item")
Fate = Literal["taken", "kept", "conflict"]


class TokenOutcome(NamedTuple):
    """What became of a token that either side had changed. `both` says that they differed."""

    token: int
    fate: Fate
    ours: Said
    theirs: Said
    both: bool


def merged(
    base: StoredSentence,
    ours: Annotated,
    theirs: StoredSentence,
    source: str,
    cause: Literal["merge", "file"] = "merge",
) -> tuple[Annotated, list[TokenOutcome]]:
    """For three versions with the same tokens. In a conflict ours stays, with theirs as its rival.

    The result is `ours` itself if nothing is taken.
    """
    own, outcomes = said_of(ours), []
    result = list(own)
    for token, sides in enumerate(zip(said_of(base), own, said_of(theirs), strict=True)):
        was, mine, other = sides
        if other == was:
            if mine.content() != was.content():
                outcomes.append(TokenOutcome(token, "kept", mine, other, False))
            continue
        rival = Rival(cause, source, ours.words[token], None, UNTAGGED)
        result[token], both = _merged_token(*sides, rival, ours.words, token)
        fate: Fate = "kept" if result[token].content() == mine.content() else "taken"
        if set(result[token].rivals).difference(mine.rivals):
            fate = "conflict"
        outcomes.append(TokenOutcome(token, fate, mine, other, both))
    return ours if result == own else saying(ours, result), outcomes


def _merged_token(
    base: Said, ours: Said, theirs: Said, rival: Rival, words: Sequence[str], token: int
) -> tuple[Said, bool]:
    def as_rival(said: Said) -> Rival:
        cited = cited_words(words, token, said.evidence)
        return rival._replace(tag=said.tag, state=said.state, cited=cited)

    are_mends = rival.cause == "merge" and ours.state == theirs.state == IMPORTED
    winner = _merged_value(base, ours, theirs) or (ours if are_mends else None)  # nobody's choice
    result = winner or ours
    we_noted, they_noted = ours.note != base.note, theirs.note != base.note
    notes_differ = we_noted and they_noted and ours.note != theirs.note
    note = theirs.note if they_noted and not (we_noted and ours.note) else ours.note
    unplaced = theirs.remark if notes_differ and ours.note else ""
    rivals = _merged_set(base.rivals, ours.rivals, theirs.rivals)
    if _has_moved(theirs, base):
        # What they said before was in conflict, and they have since thought better of it.
        earlier = as_rival(base)
        rivals = [each for each in rivals if not _is_replaced(each, earlier, theirs)]
    if winner is None or unplaced:
        # A note stays with the value that its writer had before them.
        rivals = [each for each in rivals if each != as_rival(theirs)]
        rivals.append(as_rival(theirs)._replace(note=unplaced))
    both = _has_moved(ours, base) and _has_moved(theirs, base) and ours.value != theirs.value
    return result._replace(note=note, rivals=(*dict.fromkeys(rivals),)), both or notes_differ


def _merged_value(base: Said, ours: Said, theirs: Said) -> Said | None:
    """`None` in a conflict. Evidence goes with the value that it was given for."""
    if ours.value == theirs.value:
        decision = theirs.decision if ours.decision in (base.decision, None) else ours.decision
        before = base.evidence if base.value == ours.value else ()
        evidence = tuple(sorted(_merged_set(before, ours.evidence, theirs.evidence)))
        return ours._replace(decision=decision and decision._replace(evidence=evidence))
    for one, other in ((ours, theirs), (theirs, ours)):
        if not _has_moved(other, base):
            return one
    for one, other in ((ours, theirs), (theirs, ours)):
        if other.state == UNTAGGED or other.value == (IMPORTED, one.tag):
            return one  # the other has nothing to lose
        if other.value == (UNSURE, None) and one.state == IMPORTED:  # a half of a split token
            return one._replace(state=UNSURE)
    return None


def _has_moved(side: Said, base: Said) -> bool:
    is_decided = side.decision is not None and base.decision is None
    return side.value != base.value or is_decided or not set(side.evidence) <= set(base.evidence)


def _merged_set(base: Sequence[Item], ours: Sequence[Item], theirs: Sequence[Item]) -> list[Item]:
    either = dict.fromkeys([*ours, *theirs])
    return [each for each in either if each not in base or (each in ours and each in theirs)]


def _is_replaced(rival: Rival, earlier: Rival, theirs: Said) -> bool:
    if rival.cause != earlier.cause or rival.note or rival in theirs.rivals:
        return False
    return rival.word == earlier.word if rival.cause == "file" else rival == earlier
