"""What a session tells those who watch it."""

from collections.abc import Callable
from enum import Flag, auto


class Event(Flag):
    CURSOR = auto()  # the current token or sentence is another
    EDITED = auto()  # an edit, an undo or a redo
    STRUCTURE = auto()  # documents, sentences or tokens came, went or changed role
    SUGGESTIONS = auto()  # background re-tagging changed stored suggestions
    MODEL = auto()
    CONFUSION = auto()
    TAGSET = auto()
    FLAGS = auto()  # what gets flagged
    QUEUE = auto()


Listener = Callable[[Event], object]
