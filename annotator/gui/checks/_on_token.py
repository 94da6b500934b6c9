"""A failed check in the inspector."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QLabel

from annotator._i18n import tr
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._messages import set_ink
from annotator.gui.widgets._theme import colours
from annotator.review._events import Event


class FailedChecks(QLabel):
    """Hidden unless the current token fails one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._checks = workspace.navigator.checks
        self.setAccessibleName(tr("Failed checks"))
        self.hide()
        events = Event.CURSOR | Event.EDITED | Event.MODEL | Event.LAYERS | Event.QUEUE
        workspace.follow(self, events, self._refresh)

    def _refresh(self) -> None:
        messages = dict.fromkeys(each.finding.message for each in self._checks.at_cursor())
        self.setText("\n".join(tr("Check: {message}", message=each) for each in messages))
        self.setVisible(bool(messages))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.palette().windowText().color() != colours().error:  # the theme may change
            set_ink(self, colours().error)
        super().paintEvent(event)
