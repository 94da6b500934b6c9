"""What follows from a key once it is painted: learning, and then decoding."""

from collections import deque
from collections.abc import Callable


class FollowUp:
    """A step is taken at once, unless it is added while `is_deferring`. Steps keep their order."""

    def __init__(self) -> None:
        self.is_deferring = False
        self.holds_screen = False  # a key is waiting to decide on what it saw, so nothing may move
        self._steps: deque[Callable[[], object]] = deque()
        self._is_stepping = False

    def add(self, step: Callable[[], object]) -> None:
        self._steps.append(step)
        if not self.is_deferring:
            self.finish()

    def step(self) -> bool:
        """False if there was none to take."""
        if self._is_stepping or not self._steps:
            return False
        self._is_stepping = True
        try:
            self._steps.popleft()()
        finally:
            self._is_stepping = False
        return True

    def finish(self, *, holding_screen: bool = False) -> None:
        held, self.holds_screen = self.holds_screen, self.holds_screen or holding_screen
        try:
            while self.step():
                pass
        finally:
            self.holds_screen = held
