"""The newest titled job's progress, with a way to cancel it."""

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from annotator._i18n import tr
from annotator.gui.widgets._controls import FLUSH, row, timer, tool_button
from annotator.gui.widgets._messages import plain_label
from annotator.review.jobs._jobs import Job, Jobs

_POLL_MS = 200


class JobMeter(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._job: Job | None = None
        self.label = plain_label()
        self._bar = QProgressBar(textVisible=False, maximum=100)
        self._bar.setFixedSize(90, 10)
        self._bar.setAccessibleName(tr("Progress"))
        self.cancel = tool_button(tr("Cancel"), self._cancel)
        row(self.label, self._bar, self.cancel, on=self, margins=FLUSH)
        policy = self.sizePolicy()
        policy.setVerticalPolicy(QSizePolicy.Policy.Ignored)  # so the text never jumps
        self.setSizePolicy(policy)
        timer(self, _POLL_MS, self.poll, repeating=True).start()
        self.hide()

    def poll(self) -> None:
        titled = [job for job in self._jobs.running() if job.title and not job.cancelled]
        self._job = job = titled[-1] if titled else None
        self.setVisible(job is not None)
        if job is not None:
            title = "" if job.activity.startswith(job.title) else job.title
            text = ": ".join(filter(None, (title, job.activity)))
            self.label.setText(f"{text} (+{len(titled) - 1})" if len(titled) > 1 else text)
            self._bar.setValue(round(100 * job.share))

    def _cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()
            self.poll()
