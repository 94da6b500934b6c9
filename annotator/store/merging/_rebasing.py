"""Carrying a change over to a sentence that has been edited since, where nothing conflicts."""

from dataclasses import replace

from annotator.store._database import Conflict
from annotator.store._edits import Change
from annotator.store._records import SourcedSentence, StoredSentence
from annotator.store.merging._tokens import merged


def rebased(change: Change, current: StoredSentence | None, shift: float = 0) -> Change:
    """It is a `Conflict` if both changed one thing, or if one changed tokens that the other worked
    on. `shift` is how far an update has moved the sentences hereabouts.
    """
    before, after = change
    if after and shift:
        after = replace(after, position=after.position + shift)
    if before is None and current is None:
        return Change(None, after)
    if before is None or current is None or before.words != current.words:
        raise Conflict
    if change.reshapes() and not _has_same_source(before, current):
        raise Conflict
    if before.work() == current.work():
        return Change(replace(before, position=current.position, revision=current.revision), after)
    if after is None or after.words != before.words:
        raise Conflict
    result, outcomes = merged(before, current, after, "")
    if any(each.both for each in outcomes):
        raise Conflict
    if isinstance(result, SourcedSentence) and isinstance(after, SourcedSentence):
        result = replace(result, kept=after.kept)
    return Change(current, result)


def _has_same_source(before: StoredSentence, current: StoredSentence) -> bool:
    if isinstance(before, SourcedSentence) and isinstance(current, SourcedSentence):
        return (before.kept, before.is_dropped) == (current.kept, current.is_dropped)
    return True
