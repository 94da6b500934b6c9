"""Keeping a place on its word when tokens and sentences are split, joined or retyped."""

from collections.abc import Callable
from functools import cache

from annotator.corpus._layers import TAG
from annotator.store._edits import Edit
from annotator.store._moves import moves_between
from annotator.store._records import Place, StoredSentence
from annotator.store.merging._overlay import stretches_of

_Stretch = tuple[list[StoredSentence], list[StoredSentence]]


def places_after(edit: Edit) -> Callable[[Place], Place]:
    """Where each token went. One that was replaced goes to the first that took its place."""
    recut = [change for change in edit.in_layer(TAG).changes if change.recuts()]
    ids = {before.id for before, _ in recut if before}

    @cache
    def stretches() -> dict[int, _Stretch]:
        return {each.id: stretch for stretch in stretches_of(recut) for each in stretch[0]}

    def moved(place: Place) -> Place:
        if place.sentence_id in ids and place.sentence_id in stretches():
            for move in moves_between(*stretches()[place.sentence_id], retyped=True):
                if move[:2] == place:
                    return Place(move.new_id, move.new_token)
        return place

    return moved
