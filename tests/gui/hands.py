"""Working the real window at random, while its jobs report at random moments."""

import os
import random
import time

from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from annotator.store._records import Role
from tests.gui.driver import PATIENCE_MS, LateJobs
from tests.gui.eyes import Eyes

SESSIONS, STEPS = int(os.environ.get("ANNOTATOR_RANDOM_SESSIONS", "1")), 150


class Hands:
    """A subclass has `act`, which takes one step, and `look`, which checks the window."""

    def __init__(self, ui, seed):
        self.ui, self.random, self.late = ui, random.Random(seed), LateJobs(ui)
        self.timing = random.Random(seed)  # apart, as how often it is drawn on varies
        self.navigator, self.eyes = ui.window.workspace.navigator, Eyes(ui)
        self.diary = []

    def work(self):
        try:
            for _ in range(STEPS):
                self.act()
                assert not self.eyes.faults, self.eyes.faults
            self.look()
        except BaseException:
            print(*self.diary[-25:], sep="\n")
            raise
        assert not self.ui.window.banner.isVisible(), self.ui.window.banner.label.text()

    def pass_time(self):
        while self.late.reports and self.timing.random() < 0.3:
            self.late.deliver_one()
        QApplication.processEvents()

    def keyboard(self):
        self.pass_time()
        window = QApplication.activeModalWidget() or self.ui.window
        if not window.isActiveWindow():
            window.activateWindow()
            self.ui.wait(
                lambda: (
                    QApplication.focusWidget()
                    and (QApplication.activeModalWidget() or self.ui.window).isActiveWindow()
                )
            )
        return QApplication.focusWidget()

    def press(self, *keys):
        for key in keys:
            self.diary[-1] += f" {key}"
            combination = QKeySequence(key)[0]
            QTest.keyClick(self.keyboard(), combination.key(), combination.keyboardModifiers())

    def type(self, text):
        self.diary[-1] += f" '{text}'"
        for character in text:
            QTest.keyClicks(self.keyboard(), character)

    def is_waiting(self):
        return self.ui.session.editor.busy or self.navigator.ranking or self.ui.page._keys._held

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not condition():
            assert time.monotonic() < deadline
            self.late.deliver_one()
            QApplication.processEvents()
            time.sleep(0.001)
        self.ui.pause()

    def stored(self):
        project = self.ui.project
        return [
            sentence
            for each in project.documents.with_role(Role.REVIEW)
            for sentence in project.sentences.scan(each.id)
        ]
