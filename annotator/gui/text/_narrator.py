"""The running text for a screen reader, which cannot see what is drawn."""

from PySide6 import QtGui
from PySide6.QtWidgets import QWidget

from annotator._i18n import tr
from annotator.formats._details import Details
from annotator.review._session import Session
from annotator.review.describing._describing import describe_token
from annotator.review.describing._glossing import as_written


def announce(widget: QWidget, text: str) -> None:
    """Most screen readers are silent about a change of description. Qt 6.7 can do no more."""
    if QtGui.QAccessible.isActive() and hasattr(QtGui, "QAccessibleAnnouncementEvent"):
        QtGui.QAccessible.updateAccessibility(QtGui.QAccessibleAnnouncementEvent(widget, text))


class Narrator:
    """The sentence is read out on arriving in it, and after that only the token."""

    def __init__(self, view: QWidget, session: Session) -> None:
        self._view = view
        self._cursor, self._layers = session.cursor, session.layers
        self._spoken: tuple[int, str] | None = None  # the sentence's id, and what was said

    def speak(self, source: Details) -> None:
        sentence, token = self._layers.here()
        flags = self._layers[sentence.layer].flags
        reasons, level = flags.reasons(sentence, token), flags.levels(sentence)[token]
        said = describe_token(sentence, token, reasons, source.contractions, level)
        if self._cursor.resting:
            said = tr("End of the sentence: Enter verifies it · Tab leaves it unverified")
        if self._spoken != (sentence.id, said):
            text = as_written(sentence.words, source)
            whole = tr("Sentence {number}: {text}", number=sentence.number, text=text)
            has_arrived = self._spoken is None or self._spoken[0] != sentence.id
            self._spoken = sentence.id, said
            self._view.setAccessibleDescription(f"{said}. {whole}")
            announce(self._view, f"{whole} {said}" if has_arrived else said)
