"""Working the real window from a test, by keyboard."""

import os
import threading
from collections import deque
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from annotator.gui.app._application import make_window

PATIENCE_MS = 1000 * int(os.environ.get("ANNOTATOR_PATIENCE", "120"))


def picture(widget, name):
    """Under `python -m tests.pictures`, the tests draw the manual's pictures."""
    if folder := os.environ.get("ANNOTATOR_PICTURES"):
        QTest.qWait(1500)
        widget.grab().save(str(Path(folder) / f"{name}.png"))


class Driver:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.window = make_window()
        self.window.show()

    @property
    def page(self):
        return self.window.review

    @property
    def session(self):
        return self.window.workspace.session

    @property
    def project(self):
        return self.window.workspace.project

    @property
    def cursor(self):
        return self.session.cursor

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def open(self, path):
        before = self.page
        self.window.open_project(path, create=True)
        self.wait(lambda: self.page is not before)
        self.focus()
        self.settle()

    def focus(self):
        self.window.activateWindow()
        self.wait(lambda: QApplication.focusWidget() is self.page.text)

    def settle(self):
        """Until the model is up to date and the text is pre-tagged."""
        trainer, jobs = self.session.trainer, self.session.jobs

        def at_rest():
            trainer.resume()
            return (
                trainer.live and not trainer.is_due() and not any(j.title for j in jobs.running())
            )

        self.wait(at_rest)

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            target = QApplication.focusWidget()
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
            self.pause()

    def pause(self):
        """As long as anybody does between two keys."""
        if self.window.workspace:
            self.window.workspace.paint_first.catch_up()

    def type(self, text):
        for character in text:
            QTest.keyClicks(QApplication.focusWidget(), character)
            self.pause()

    def walk_to(self, word):
        while self.cursor.sentence.words[self.cursor.token] != word:
            self.press("Right")

    def click_word(self, place, modifiers=Qt.KeyboardModifier.NoModifier):
        centre = self.page.text.centre_of(place).toPoint()
        centre.setY(centre.y() - 6)
        QTest.mouseClick(self.page.text.viewport(), Qt.MouseButton.LeftButton, modifiers, centre)

    def matrix(self):
        matrix = self.page.confusion.heat_map.cells.matrix
        return {
            (tag, shown): int(matrix.counts[row, column])
            for row, tag in enumerate(matrix.labels)
            for column, shown in enumerate(matrix.labels)
            if matrix.counts[row, column]
        }

    def click_cell(self, tag, shown):
        self.wait(lambda: (tag, shown) in self.matrix())
        self.page.confusion.as_matrix.setChecked(True)
        QTest.qWait(20)
        heat_map = self.page.confusion.heat_map
        labels = heat_map.cells.matrix.labels
        heat_map.scrollTo(index := heat_map.cells.index(labels.index(tag), labels.index(shown)))
        cell = heat_map.visualRect(index)
        heat_map.setFocus(Qt.FocusReason.MouseFocusReason)
        QTest.mouseClick(heat_map.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())

    def tag(self, typed):
        self.type(typed)
        self.press("Return")

    @property
    def word(self):
        return self.cursor.sentence.words[self.cursor.token]


class LateJobs:
    """Jobs do their work, but the window hears of it only when the test lets it."""

    def __init__(self, ui):
        self._ui, self._jobs = ui, ui.session.jobs
        self._dispatch, self.reports = self._jobs._dispatch, deque()
        self._jobs._dispatch = self.reports.append

    def wait_for(self, key):
        """Until the work of the jobs whose key holds `key` is done."""
        self._ui.wait(lambda: not any(key in each.name for each in threading.enumerate()))

    def deliver_one(self):
        if self.reports:
            self.reports.popleft()()

    def release(self):
        self._jobs._dispatch = self._dispatch
        while self.reports:
            self.deliver_one()
