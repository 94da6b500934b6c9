"""In the status line: who is working, and whether the server has all of their edits."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel

from annotator._i18n import tr, tr_count
from annotator.gui._workspace import Workspace
from annotator.review._events import Event


class TeamStatus(QLabel):
    reconnected = Signal(str)  # the server's address

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._project = workspace, workspace.project
        self._was_cut_off = False
        self.setTextFormat(Qt.TextFormat.PlainText)
        workspace.follow(self, Event.TEAM | Event.EDITED, self._refresh, now=True)

    def _refresh(self) -> None:
        project = self._project
        unsent, trouble = project.history.unsent, project.database.trouble
        parts = [project.person]
        if trouble:
            parts.append(tr("not connected"))
        if unsent:
            parts.append(
                tr_count(unsent, "{count} edit not stored yet", "{count} edits not stored yet")
            )
        sender = project.history.sender
        if refused := len(sender.refused) if sender else 0:
            parts.append(tr_count(refused, "{count} edit refused", "{count} edits refused"))
        if project.is_on_server and not (trouble or unsent or refused):
            parts.append(tr("all stored"))
        self.setText(" · ".join(parts))
        self.setHidden(not project.person)
        if trouble and not self._was_cut_off:
            advice = tr("You can go on: tags, evidence and notes are kept here, and sent later.")
            self._workspace.warned.emit(f"{trouble} {advice}")
        elif self._was_cut_off and not trouble:
            self.reconnected.emit(str(project.location))
        self._was_cut_off = bool(trouble)
