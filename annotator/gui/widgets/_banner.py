"""A warning that stays in view, without taking the keyboard, until it is dismissed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from annotator._i18n import tr
from annotator.gui.widgets._controls import row, tool_button
from annotator.gui.widgets._messages import plain_label
from annotator.gui.widgets._theme import colours, tint

_MOST_MESSAGES = 3


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._messages: list[str] = []
        self.label = plain_label(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._dismiss = tool_button(tr("Dismiss"), self.dismiss)
        row((self.label, 1), self._dismiss, on=self)
        self.setAccessibleName(tr("Warning"))
        self.hide()

    def warn(self, message: str) -> None:
        self._messages = list(dict.fromkeys([*self._messages, message]))[-_MOST_MESSAGES:]
        self.label.setText("\n".join(self._messages))
        self._dismiss.setText(tr("Dismiss"))  # the banner outlives a change of language
        self.show()

    def withdraw(self, about: str) -> None:
        """Only the messages that mention it."""
        self._messages = [each for each in self._messages if about not in each]
        self.label.setText("\n".join(self._messages))
        self.setVisible(bool(self._messages))

    def dismiss(self) -> None:
        self._messages = []
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), tint(colours().error, 0.2))
            painter.fillRect(0, 0, 4, self.height(), colours().error)
