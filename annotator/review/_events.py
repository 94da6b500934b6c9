"""What a session tells those who watch it: one notice, which says what changed."""

from collections.abc import Callable
from enum import Flag, auto
from typing import NamedTuple

from annotator.store._edits import Edit


class Event(Flag):
    CURSOR = auto()  # the current token or sentence is another
    EDITED = auto()  # an edit, an undo or a redo
    DECODED = auto()  # the sentence on screen has the model's answer, which a key did not wait for
    STRUCTURE = auto()  # documents, sentences or tokens came, went or changed role
    SUGGESTIONS = auto()  # background re-tagging changed stored suggestions
    MODEL = auto()
    CONFUSION = auto()
    TAGSET = auto()
    FLAGS = auto()  # what gets flagged
    QUEUE = auto()
    LAYERS = auto()  # which layers there are, and which are reviewed or shown
    TEAM = auto()  # people, assignments, the link to the server, or a colleague's edit
    DISPUTES = auto()  # those that are to be adjudicated, or a verdict on one
    REMARK = auto()  # a passing message
    WARNING = auto()  # a message that should stay in view


class Notice(NamedTuple):
    what: Event
    edit: Edit | None = None  # with `EDITED`
    message: str = ""


Listener = Callable[[Notice], object]
