"""Recording an online lesson so that it can be reversed exactly."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from annotator.taggers._protocol import Unlearn

# The steps that reverse a lesson, oldest first; `None` where nothing will be reversed.
Undo = list[Callable[[], object]] | None
Name = TypeVar("Name", bound=Hashable)


def reversal(steps: list[Callable[[], object]]) -> Unlearn:
    def unlearn() -> None:
        while steps:
            steps.pop()()

    return unlearn


def enrol(numbers: dict[Name, int], names: Iterable[Name], undo: Undo) -> list[int]:
    """The number of each name; a new name takes the next number."""
    size = len(numbers)

    def forget() -> None:
        while len(numbers) > size:
            numbers.popitem()

    if undo is not None:
        undo.append(forget)
    return [numbers.setdefault(name, len(numbers)) for name in names]
