"""A page of the workbench: a body above a footer with messages and progress."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, TypeVarTuple

from PySide6.QtWidgets import (
    QProgressBar,
    QVBoxLayout,
)

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.analysis._report import Exhibit
from annotator.gui._page import Page
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import button, row, stack, timer
from annotator.gui.widgets._messages import describe_failure, plain_label, set_ink
from annotator.gui.widgets._theme import colours
from annotator.review._layers import SessionLayer
from annotator.review.jobs._workers import read_through
from annotator.store._project import StoredLayer

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")

_POLL_MS = 150  # work that ends sooner never shows a bar
_BAR_STEPS = 1000


class WorkbenchPage(Page):
    def __init__(self, workspace: Workspace, layer: SessionLayer | None = None) -> None:
        super().__init__(workspace, layer)
        self._poll = timer(self, _POLL_MS, self._show_progress, repeating=True)
        self.status = plain_label(wrap=True)
        self.status.setAccessibleName(tr("Status"))
        self._activity = plain_label(quiet=True)
        self._bar = QProgressBar(maximum=_BAR_STEPS, textVisible=False)
        self._bar.setFixedWidth(140)
        self._bar.setAccessibleName(tr("Progress"))
        self.cancel_button = button(tr("Cancel"), self.cancel)
        self.body = QVBoxLayout()
        footer = row((self.status, 1), self._activity, self._bar, self.cancel_button)
        footer.addStrut(self.cancel_button.sizeHint().height())
        stack((self.body, 1), footer, on=self)
        self._show_progress()

    def findings(self) -> list[Exhibit]:
        """What was worked out here and is not in the project, for the report."""
        return []

    def compute(
        self,
        function: Callable[[StoredLayer, *Arguments, Progress], Result],
        *arguments: *Arguments,
    ) -> Callable[[Progress], Result]:
        """The work of calling it on the page's layer, in another process."""
        jobs, layer = self.workspace.jobs, self.layer.stored
        return lambda progress: read_through(jobs, function, layer, *arguments, progress=progress)

    def show_work(self) -> None:
        if self.busy:
            self._poll.start()
        else:
            self._show_progress()

    def cancel(self) -> None:
        for job in self.running.values():
            job.cancel()
        self.say(tr("Cancelled."))

    def say(self, message: str, *, is_error: bool = False) -> None:
        set_ink(self.status, colours().error if is_error else None)
        self.status.setText(message)

    def show_failure(self, error: Exception) -> None:
        self.say(describe_failure(error), is_error=True)

    def save(self, path: Path, write: Callable[[Progress], list[str] | None]) -> None:
        """`write` may return warnings."""

        def done(warnings: list[str] | None) -> None:
            self.say(" ".join([tr("Saved {path}.", path=path), *(warnings or ())]))

        self.run(f"save {path}", write, done)

    def _show_progress(self) -> None:
        for widget in (self._activity, self._bar, self.cancel_button):
            widget.setVisible(self.busy)
        if self.busy:
            job = max(self.running.values(), key=lambda each: bool(each.title))
            self._activity.setText(job.activity)
            self._bar.setMaximum(_BAR_STEPS if job.share else 0)
            self._bar.setValue(round(job.share * _BAR_STEPS))
        else:
            self._poll.stop()
