"""Handing a job's outcome to the UI thread."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QObject, Qt, Signal

from annotator.gui._garbage import collect_on_this_thread
from annotator.store._database import Disconnected, ProjectReplaced


class Dispatcher(QObject):
    """Runs callbacks from any thread on the UI thread."""

    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        collect_on_this_thread()
        self._posted.connect(self._run, Qt.ConnectionType.QueuedConnection)

    def post(self, callback: Callable[[], None]) -> None:
        self._posted.emit(callback)

    def _run(self, callback: Callable[[], None]) -> None:
        # The window tells of a lost server or file, and reads all again when it has one.
        with suppress(Disconnected, ProjectReplaced):
            callback()
