"""Tokens that the linguist chose elsewhere, such as a cue's exceptions, to be seen as a queue."""

from collections.abc import Callable
from dataclasses import dataclass

from annotator.store._edits import Edit
from annotator.store._records import Place


@dataclass
class ChosenTokens:
    """Each has the value for which it was chosen, and leaves once that is accepted or changed."""

    title: str
    layer: str
    values: dict[Place, str]

    def __post_init__(self) -> None:
        self._accepted: set[Place] = set()
        self._changed: set[Place] = set()

    def awaits(self, place: Place) -> bool:
        return place not in self._accepted and place not in self._changed

    def waiting(self) -> list[Place]:
        return list(filter(self.awaits, self.values))

    @property
    def left(self) -> int:
        return len(self.values) - len(self._accepted | self._changed)

    def accept(self, place: Place) -> None:
        if place in self.values:
            self._accepted.add(place)

    def move(self, moved: Callable[[Place], Place]) -> None:
        self.values = {moved(place): value for place, value in self.values.items()}
        self._accepted = set(map(moved, self._accepted))
        self._changed = set(map(moved, self._changed))

    def follow(self, edit: Edit) -> None:
        """An undo brings a token back."""
        for before, after in edit.in_layer(self.layer).changes:
            if after is None:
                continue
            for token, value in enumerate(after.tags):
                if (place := Place(after.id, token)) not in self.values:
                    continue
                if value == self.values[place]:
                    self._changed.discard(place)
                else:
                    self._changed.add(place)
                if before and (
                    before.tags[token : token + 1] != [value]
                    or (token in before.decisions and token not in after.decisions)
                ):
                    self._accepted.discard(place)
