"""Letting a key be painted before anything follows from it."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from PySide6.QtCore import QObject, Qt, QTimer

from annotator.review._events import Notice
from annotator.review._session import Session
from annotator.store._database import Disconnected, ProjectReplaced


class PaintFirst(QObject):
    """What a key puts off comes in this order: learning, decoding, the panels, jobs' reports."""

    def __init__(self, session: Session, tell: Callable[[Notice], None], parent: QObject) -> None:
        super().__init__(parent)
        self._follow_up, self._jobs, self._tell = session.follow_up, session.jobs, tell
        self._untold: deque[Notice] = deque()
        self._reports: deque[Callable[[], None]] = deque()
        self._timer = QTimer(self, interval=1, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._take_a_step)

    @contextmanager
    def putting_off(self, wanted: bool = True) -> Iterator[None]:
        was, self._follow_up.is_deferring = self._follow_up.is_deferring, wanted
        self._jobs.hold(wanted)
        try:
            yield
        finally:
            self._follow_up.is_deferring = was
            self._jobs.hold(was)
            if wanted:
                self._timer.start()

    def catch_up(self, *, holding_screen: bool = False) -> None:
        """Do now all that is left of the last key. With `holding_screen`, no value moves."""
        with self.putting_off(False), suppress(Disconnected, ProjectReplaced):
            self._follow_up.finish(holding_screen=holding_screen)
            while self._untold:
                self._tell(self._untold.popleft())

    def tell_panels(self, notice: Notice) -> None:
        last = self._untold[-1] if self._untold else None
        if last and not (last.message or notice.message or notice.edit):
            self._untold[-1] = last._replace(what=last.what | notice.what)
        elif last or self._follow_up.is_deferring:
            self._untold.append(notice)
        else:
            self._tell(notice)

    def take_report(self, report: Callable[[], None]) -> None:
        self._reports.append(report)
        self._deliver()

    def stop(self) -> None:
        self._timer.stop()

    def _take_a_step(self) -> None:
        """One, and then back to the event loop, where a key may be waiting."""
        with suppress(Disconnected, ProjectReplaced):
            if self._follow_up.step():
                return
        if self._untold:
            self.catch_up()
        else:
            self._timer.stop()
            self._deliver()

    def _deliver(self) -> None:
        while self._reports and not self._timer.isActive():
            with suppress(Disconnected, ProjectReplaced):
                self._reports.popleft()()
