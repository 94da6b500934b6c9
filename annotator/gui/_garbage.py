"""Collecting garbage on the UI thread alone.

Python collects on whichever thread happens to allocate. A job that collects a discarded widget
destroys it away from the UI thread, and Qt then hangs or crashes.
"""

import gc

from PySide6.QtCore import QCoreApplication, QTimer

_NAME = "garbage collection"
_EVERY_MS = 100


def collect_on_this_thread() -> None:
    """For the rest of the application's life."""
    application = QCoreApplication.instance()
    if application is not None and application.findChild(QTimer, _NAME) is None:
        timer = QTimer(application, interval=_EVERY_MS)
        timer.setObjectName(_NAME)
        timer.timeout.connect(_collect)
        timer.start()
        gc.disable()


def _collect() -> None:
    """The oldest generation that is due, as Python itself would choose."""
    due = [count > most for count, most in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(max(generation for generation, is_due in enumerate(due) if is_due))
