"""How long work reports its progress, and how it is cancelled."""

from collections.abc import Callable

# Called often with the share done (0 to 1) and what is being done. It may raise `Cancelled`.
Progress = Callable[[float, str], None]


def silent(share: float, activity: str) -> None:
    """The progress callback of a caller that is not watching."""


def portion(progress: Progress, start: float, stop: float) -> Progress:
    """A callback for a step that takes up `start` to `stop` of the whole."""
    return lambda share, activity: progress(start + share * (stop - start), activity)


def relabelled(progress: Progress, activity: str) -> Progress:
    """A callback that names the activity itself, whatever its steps call theirs."""
    return lambda share, _: progress(share, activity)
