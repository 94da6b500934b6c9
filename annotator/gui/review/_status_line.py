"""The keys to know, the running job, and how the review stands."""

from PySide6.QtWidgets import QSizePolicy, QWidget

from annotator._i18n import number, tr, tr_count
from annotator.analysis._rates import Rate, interval_hint
from annotator.gui._workspace import Workspace
from annotator.gui.metadata._current_text import CurrentText
from annotator.gui.team._status import TeamStatus
from annotator.gui.widgets._controls import row, timer
from annotator.gui.widgets._job_meter import JobMeter
from annotator.gui.widgets._messages import plain_label, restyle
from annotator.review._events import Event, Notice
from annotator.review._navigation import CONFLICTS, DISPUTES
from annotator.store._records import Role

_REMARK_MS = 7000


class StatusLine(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._documents, self._cursor = workspace.project.documents, workspace.session.cursor
        self._navigator, self._layers = workspace.navigator, workspace.session.layers
        self.remark = plain_label()
        self.remark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.meter = JobMeter(workspace.jobs)
        self.text, self.standing = CurrentText(workspace), plain_label()
        self.standing.setToolTip(interval_hint())
        self._expiry = timer(self, _REMARK_MS, self._show_keys)
        self.team = TeamStatus(workspace)
        parts = (self.remark, 1), self.meter, self.text, self.standing, self.team
        row(*parts, on=self, margins=(8, 0, 8, 0), spacing=16)
        self.setFixedHeight(self.fontMetrics().height() + 12)
        workspace.hinted.connect(self._say)
        workspace.changed.connect(self._follow)
        self._follow(Notice(Event.QUEUE | Event.CONFUSION))

    def _say(self, message: str) -> None:
        self._write(message, bold=True)
        self._expiry.start()

    def _write(self, text: str, *, bold: bool) -> None:
        restyle(self.remark, bold=bold).setText(text)

    def _show_keys(self) -> None:
        verified, tokens = self._documents.totals(self._layers.reviewed, *Role)
        if self._navigator.queue == DISPUTES:
            keys = tr("1–9 or type the verdict · Ctrl+M its reason · Enter next · Tab skip")
        elif self._navigator.queue == CONFLICTS:
            keys = tr("1–9 choose · type another · Enter keep what is there · Tab skip")
        elif tokens and verified == tokens:
            keys = tr(
                "All verified. Import more (Ctrl+I), or look for errors with Analysis ▸ Audit."
            )
        elif self._cursor.resting:
            keys = tr("End of the sentence: Enter verifies it · Tab leaves it unverified")
        elif self._navigator.queue is None:
            keys = tr(
                "Tab next flag · 1 keep · 2–9 or type to change · Enter verify sentence · F1 keys"
            )
        else:
            keys = tr("Queue: 2–9 or type to change · Enter accept this word · Tab skip · F1 keys")
        self._write(keys, bold=False)

    def _follow(self, notice: Notice) -> None:
        if notice.what & Event.EDITED and self._expiry.isActive():
            self._expiry.stop()
            self._show_keys()
        if notice.what & (Event.QUEUE | Event.CURSOR) and not self._expiry.isActive():
            self._show_keys()
        if notice.what & (Event.QUEUE | Event.CURSOR | Event.STRUCTURE):
            self.text.follow()
        if notice.what & (Event.CONFUSION | Event.STRUCTURE | Event.TEAM | Event.LAYERS):
            verified, tokens = self._documents.totals(self._layers.reviewed, Role.REVIEW)
            text = tr_count(
                tokens,
                "{verified} of {count} token verified",
                "{verified} of {count} tokens verified",
                verified=number(verified),
            )
            counts = [self._layers[name].tallies.confusion for name in self._layers.reviewed]
            if decided := sum(each.total for each in counts):
                right = Rate(decided - sum(each.errors for each in counts), decided)
                text += " · " + tr("suggestions right: {accuracy}", accuracy=right.describe())
            self.standing.setText(text if tokens else "")
