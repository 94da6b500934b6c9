"""A page that keeps up with the project while it is in view, and works off the UI thread."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from annotator._progress import Progress
from annotator.corpus._layers import TAG
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import timer
from annotator.review._events import Event
from annotator.review._layers import SessionLayer
from annotator.review.jobs._jobs import Job

Result = TypeVar("Result")


class Page(QWidget):
    """Calls `refresh` once it is in view and there has been an event that it `follows`."""

    follows: ClassVar[Event] = Event(0)
    delay_ms: ClassVar[int] = 250
    waits_for_a_lull: ClassVar[bool] = False  # each event starts the delay again

    def __init__(self, workspace: Workspace, layer: SessionLayer | None = None) -> None:
        super().__init__()
        self.workspace, self.session, self.project = workspace, workspace.session, workspace.project
        self.layer = layer or self.session.layers[TAG]
        self.stale = True
        self.running: dict[str, Job] = {}
        self._delay = timer(self, self.delay_ms, self._refresh_if_due)
        workspace.follow(self, self.follows, self._go_stale)

    def refresh(self) -> None:
        """Read what the page shows."""

    def show_failure(self, error: Exception) -> None:
        raise NotImplementedError

    def show_work(self) -> None:
        """Called when work starts or ends."""

    @property
    def busy(self) -> bool:
        return bool(self.running)

    def run(
        self,
        name: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], object] | None = None,
        title: str = "",
        ended: Callable[[], object] | None = None,
    ) -> Job:
        """Newer work of the same name replaces older. With a `title` the main window shows it."""

        def finish() -> None:
            del self.running[name]
            if ended:
                ended()
            self.show_work()

        self.running[name] = self.workspace.jobs.start(
            f"page {id(self)} {name}",
            work,
            done,
            title=title,
            failed=self.show_failure,
            ended=finish,
        )
        self.show_work()
        return self.running[name]

    def amend(self, act: Callable[[Result], object], value: Result) -> None:
        """Call `act` under the workspace's guard, and read the page again."""
        self.workspace.guarded(act, value)()
        self.refresh()

    def _go_stale(self) -> None:
        self.stale = True
        if self.isVisible() and (self.waits_for_a_lull or not self._delay.isActive()):
            self._delay.start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh_if_due()

    def _refresh_if_due(self) -> None:
        if not (self.stale and self.isVisible()):
            return
        if "read" in self.running:  # Steady editing must not keep cancelling a long read.
            self._delay.start()
        else:
            self.stale = False
            self.refresh()
