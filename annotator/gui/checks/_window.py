"""The window of checks: which sets are on, what each says, and the words that fail it."""

from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from annotator._i18n import number, tr
from annotator.gui._windows import one_window
from annotator.gui._workspace import Workspace
from annotator.gui.checks._lists import AllowedPanel, LexiconPanel
from annotator.gui.checks._set_editor import SetEditor
from annotator.gui.widgets._controls import bring_forward, button, row, stack, timer
from annotator.gui.widgets._messages import plain_label, section_title
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.review._events import Event
from annotator.review.attention._queue import Kind, QueueFilter
from annotator.review.checks._scanning import Failure
from annotator.rules.checks._checker import ALLOWED, LEXICON, TITLES

_SETTLE_MS = 200
_MOST_LISTED = 5000


class ChecksWindow(QWidget):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.workspace, self._checks = workspace, workspace.navigator.checks
        self._counts: Counter[str] | None = None
        self._chosen = ""
        self.setWindowTitle(tr("Checks"))
        self.sets: RecordTable[str] = RecordTable(
            tr("Sets of checks"),
            [
                Column(tr("On"), self._checks.is_on, check=self._switch),
                Column(tr("Set"), lambda name: tr(TITLES[name]), stretch=True),
                Column(tr("Failures"), self._count, to_the_right=True, text=self._shown_count),
            ],
        )
        self.failures: RecordTable[Failure] = RecordTable(
            tr("Failed checks"),
            [
                Column(tr("Word"), lambda each: each.case.form),
                Column(tr("Message"), lambda each: each.finding.message, stretch=True),
                Column(tr("Values"), lambda each: each.case.tag),
            ],
            identity=lambda each: each.case,
        )
        self.set_editor = SetEditor(workspace)
        self.lexicon = LexiconPanel(self._checks)
        self.allowed = AllowedPanel(workspace)
        self.queue_button = button(tr("Work through the failures"), self._work_through)
        bring_back = workspace.guarded(self._checks.bring_back)
        self.restore_button = button(tr("Bring back those let stand"), bring_back)
        self.trouble = plain_label(wrap=True)
        self._panels = QStackedWidget()
        self._lay_out()
        self._settling = timer(self, _SETTLE_MS, self._refresh)
        self.sets.chosen.connect(self._choose)
        self.failures.opened.connect(self._open)
        self.sets.show_records(list(TITLES), "")
        self.sets.selectRow(0)
        workspace.follow(self, Event.QUEUE | Event.EDITED | Event.STRUCTURE, self._refresh_soon)
        workspace.warned.connect(self.trouble.setText)  # the main window may be hidden behind
        self.resize(1200, 660)

    def _lay_out(self) -> None:
        for each in (self.set_editor, self.lexicon, self.allowed):
            self._panels.addWidget(each)
        buttons = row(self.queue_button, self.restore_button, None)
        left = stack((self.sets, 1), self.trouble, buttons)
        title = section_title(tr("Words that fail this set"))
        right = stack((self._panels, 3), title, (self.failures, 2))
        row((left, 2), (right, 3), on=self)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            self._checks.survey()
            self._show()

    def _refresh_soon(self) -> None:
        if self.isVisible():
            self._settling.start()

    def _refresh(self) -> None:
        if self._checks.found is None and self._checks.is_survey_owed:
            self._checks.survey()
        self._show()

    def _show(self) -> None:
        checks = self._checks
        failures = checks.failures()
        self._counts = None if checks.found is None else Counter(f.finding.check for f in failures)
        self.sets.viewport().update()
        reason = (
            tr("No word fails it.") if checks.is_on(self._chosen) else tr("It is switched off.")
        )
        chosen = [each for each in failures if each.finding.check == self._chosen]
        self.failures.show_records(
            chosen[:_MOST_LISTED], tr("Checking…") if checks.found is None else reason
        )
        self.queue_button.setEnabled(bool(failures))
        self.restore_button.setVisible(bool(checks.kept))
        self.lexicon.refresh()
        self.allowed.refresh()

    def _count(self, name: str) -> int:
        return self._counts[name] if self._counts else 0

    def _shown_count(self, name: str) -> str:
        return (
            number(self._count(name))
            if self._counts is not None and self._checks.is_on(name)
            else ""
        )

    def _choose(self, name: str | None) -> None:
        if name and name != self._chosen:
            self._chosen = name
            self.trouble.clear()
            panel = {LEXICON: self.lexicon, ALLOWED: self.allowed}.get(name, self.set_editor)
            if panel is self.set_editor:
                self.set_editor.edit(name)
            self._panels.setCurrentWidget(panel)
            self._show()

    def _switch(self, name: str, on: bool) -> None:
        with self.workspace.guard():
            self._checks.switch(name, on)

    def _open(self, failure: Failure) -> None:
        self.workspace.jump_to(failure.case.place)
        if parent := self.parentWidget():
            parent.window().activateWindow()

    def _work_through(self) -> None:
        self.close()
        self.workspace.work_on(QueueFilter(kind=Kind.CHECKS))


def open_checks(workspace: Workspace, parent: QWidget) -> ChecksWindow:
    window = one_window(ChecksWindow, workspace, parent)
    bring_forward(window)
    return window
