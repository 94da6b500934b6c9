"""Typing into a real window on a schedule, and timing each key until the screen has changed."""

import itertools
import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
import psutil
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QPlainTextEdit, QWidget

from annotator.gui.app._application import make_window
from annotator.gui.app._main_window import MainWindow

if TYPE_CHECKING:  # this module also drives earlier versions
    from annotator.review._session import Session

# Two fixes, one with evidence, some moves, then the sentence is verified.
SENTENCE_OF_KEYS = ("Tab", "2", "Shift+Left", "Space", "Right", "Right", "2", "Left", "Return")
PLAIN_KEYS = ("A", "Return", "PgDown")
FAST_TYPING_SECONDS = 0.08

# The seconds between a person's keys, with their weights: in a run, at a glance, and in thought.
_HUMAN_GAPS = {(0.11, 0.17): 91, (0.4, 0.6): 8, (1.7, 2.0): 1}
_PATIENCE_SECONDS = 0.4  # a key that has shown nothing by then has done nothing
_BEAT_SECONDS = 0.002
_BLOCKED_SECONDS = 0.02  # a beat this late has waited, for a lock or the disk
_QUIET_SECONDS = 0.05

Latencies = dict[str, list[float]]
Widget = TypeVar("Widget", bound=QWidget)


def wait_until(condition: Callable[[], object], seconds: float = 3600) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        rest(0.02)


@cache
def _alarm() -> tuple[QEventLoop, QTimer]:
    loop = QEventLoop()
    timer = QTimer(singleShot=True, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(loop.quit)
    return loop, timer


def rest(seconds: float) -> None:
    loop, timer = _alarm()
    timer.start(round(1000 * seconds))
    loop.exec()


def named(window: QWidget, kind: type[Widget], name: str) -> Widget:
    [found] = (each for each in window.findChildren(kind) if each.accessibleName() == name)
    return found


def text_of(window: MainWindow) -> QAbstractScrollArea:
    return named(window, QAbstractScrollArea, "Text under review")


def open_window(path: Path | str) -> tuple[MainWindow, "Session"]:
    window = make_window()
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 740)
    window.show()
    window.open_project(path)
    wait_until(lambda: window.workspace and window.workspace.session.cursor.place, 60)
    QApplication.processEvents()
    assert window.workspace is not None
    return window, window.workspace.session


class _PaintWatch(QObject):
    """Notes when the window has finished a pass of painting that took in `canvas`."""

    def __init__(self, canvas: QWidget) -> None:
        super().__init__()
        self._canvas, self._window = canvas, canvas.window()
        self._is_in_pass = self._has_painted = False
        self._counts: Callable[[], bool] = lambda: True
        self.finished: float | None = None
        for each in (self._canvas, self._window):
            each.installEventFilter(self)

    def expect(self, changing: Callable[[], object] | None = None) -> None:
        """With `changing`, a pass counts only once that gives something other than it does now."""
        before = changing and changing()
        self._counts = lambda: changing is None or changing() != before
        self.finished = None

    def remove(self) -> None:
        for each in (self._canvas, self._window):
            each.removeEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        self._has_painted |= kind == QEvent.Type.Paint and watched is self._canvas
        if kind != QEvent.Type.UpdateRequest or watched is not self._window or self._is_in_pass:
            return False
        # Qt has no event for the end of a pass, so the pass is run from here.
        self._is_in_pass, self._has_painted = True, False
        QApplication.sendEvent(watched, event)
        self._is_in_pass = False
        if self._has_painted and self.finished is None and self._counts():
            self.finished = time.perf_counter()
        return True


def _click(target: QWidget, key: str) -> None:
    combination = QKeySequence(key)[0]
    QTest.keyClick(target, combination.key(), combination.keyboardModifiers())


class Timing(NamedTuple):
    """Milliseconds from when a key was due, or `None` for one that showed nothing."""

    painted: float | None
    free: float | None = None


class Typist:
    """Keeps to a person's seeded timetable, so that a key is charged for any wait to be pressed.

    But no key is due before the last one has been painted, or delays would pile up without bound.
    """

    def __init__(self, target: QWidget, canvas: QWidget) -> None:
        self._target, self._watch = target, _PaintWatch(canvas)
        self._chance = random.Random(0)
        self._due = time.perf_counter() + self._gap()

    def press(
        self, key: str, changing: Callable[[], object] | None = None, *, until_free: bool = False
    ) -> Timing:
        """`changing` tells the key's own paint from one that comes while the key is held back."""
        rest(max(self._due - time.perf_counter(), 0))
        due = min(self._due, time.perf_counter())
        self._due = due + self._gap()
        self._watch.expect(changing)
        _click(self._target, key)
        waited = 0.0
        while self._watch.finished is None and waited < _PATIENCE_SECONDS:
            rest(_BEAT_SECONDS)
            waited += _BEAT_SECONDS  # not by the clock, which runs on while the thread is busy
        if self._watch.finished is None:
            self._due = time.perf_counter() + self._gap()
            return Timing(None)
        self._due = max(self._due, self._watch.finished)
        free = 1000 * (self._free_again() - due) if until_free else None
        return Timing(1000 * (self._watch.finished - due), free)

    def _free_again(self) -> float:
        """The end of the UI thread's last work before a quiet spell, or before the next key."""
        free = now = time.perf_counter()
        while now - free < _QUIET_SECONDS and now < self._due - _BEAT_SECONDS:
            before, worked = now, time.thread_time()
            rest(_BEAT_SECONDS)
            now, worked = time.perf_counter(), time.thread_time() - worked
            if worked > _BEAT_SECONDS or now - before > _BLOCKED_SECONDS:
                free = now
        return free

    def _gap(self) -> float:
        [bounds] = self._chance.choices(list(_HUMAN_GAPS), list(_HUMAN_GAPS.values()))
        return self._chance.uniform(*bounds)


def type_keys(
    target: QWidget, canvas: QWidget, keys: Iterable[str], gap: float = FAST_TYPING_SECONDS
) -> Latencies:
    """Milliseconds from when each key was due, so that waiting for a busy UI thread counts.

    A key that changes nothing on `canvas` is left out.
    """
    latencies: Latencies = defaultdict(list)
    watch = _PaintWatch(canvas)
    for key in keys:
        due = time.perf_counter() + gap
        rest(gap)
        due = min(due, time.perf_counter())
        watch.expect()
        _click(target, key)
        QApplication.processEvents()
        if watch.finished:
            latencies[key].append(1000 * (time.perf_counter() - due))
    watch.remove()
    return latencies


def review_keys(while_true: Callable[[], object], most: int) -> Iterator[str]:
    keys = itertools.islice(itertools.cycle(SENTENCE_OF_KEYS), most)
    return itertools.takewhile(lambda key: while_true(), keys)


def review(window: MainWindow, keys: Iterable[str], gap: float = FAST_TYPING_SECONDS) -> Latencies:
    assert window.review is not None
    return type_keys(window.review.text, window.review.text.viewport(), keys, gap)


def open_plain_editor(text: str) -> QPlainTextEdit:
    """The peer: Qt's own text editor, which stores and learns nothing."""
    editor = QPlainTextEdit(text)
    editor.resize(1366, 740)
    editor.show()
    rest(0.5)
    return editor


def plain_editor(text: str) -> Latencies:
    editor = open_plain_editor(text)
    latencies = type_keys(editor, editor.viewport(), PLAIN_KEYS * 20)
    editor.close()
    return latencies


def percentiles(latencies: Latencies, key: str | None = None) -> tuple[int, str, str, str]:
    """The count, the median, the 95th percentile and the worst."""
    values = latencies[key] if key else [value for each in latencies.values() for value in each]
    median, high, worst = (f"{value:.1f}" for value in np.percentile(values, [50, 95, 100]))
    return len(values), median, high, worst


def resident_megabytes() -> int:
    return round(psutil.Process().memory_info().rss / 1e6)
