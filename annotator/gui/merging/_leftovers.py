"""What merges have left for a person: conflicts, dropped sentences and edits that were refused."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QTabWidget, QWidget

from annotator._i18n import number, tr
from annotator._progress import Progress
from annotator.gui._windows import one_window
from annotator.gui._workspace import Workspace
from annotator.gui.merging._disputes import dispute_table
from annotator.gui.merging._preview import dropped_table
from annotator.gui.widgets._controls import bring_forward, button, panel, row
from annotator.gui.widgets._messages import confirm, plain_label, refusals_to
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._events import Event
from annotator.review._navigation import CONFLICTS
from annotator.review.describing._history import summary_of
from annotator.review.merging._conflicts import Dispute, conflicts_in, conflicts_of_others
from annotator.review.merging._dropped import dropped_sentences, recover
from annotator.review.merging._plan import Listed
from annotator.store._outbox import Letter
from annotator.store._records import Place

_Found = tuple[list[Dispute], dict[str, int], list[Listed]]


class Leftovers(WorkbenchPage):
    follows = Event.EDITED | Event.STRUCTURE | Event.TEAM

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace)
        self.setParent(parent, Qt.WindowType.Window)
        self.setWindowTitle(tr("Conflicts – {project}", project=self.project.name))
        self.conflicts, self.dropped = (
            dispute_table(self.project, tr("Conflicts")),
            dropped_table(self.project),
        )
        self.refused: RecordTable[Letter] = RecordTable(
            tr("Refused edits"),
            [
                Column(tr("Where"), self._document_of),
                Column(tr("What"), lambda each: summary_of(each.edit)),
                Column(tr("Why"), lambda each: each.refusal, stretch=True),
            ],
            lambda each: each.ticket,
        )
        self.others = plain_label(wrap=True, quiet=True)
        self.settle_button = button(tr("&Settle them in the text"), self._settle)
        self.recover_button = button(
            tr("&Recover this one"), lambda: self._recover([self.dropped.current()])
        )
        self.tabs = QTabWidget(documentMode=True)
        self._titles = (tr("Conflicts"), tr("Dropped sentences"), tr("Refused edits"))
        recover_all = button(tr("Recover &all"), lambda: self._recover(self.dropped.rows))
        self._add_tab(self.conflicts, self.settle_button, self.others)
        self._add_tab(self.dropped, self.recover_button, recover_all)
        self._add_tab(
            self.refused,
            button(tr("&Try again"), self._try_again),
            button(tr("&Discard this one"), self._discard),
        )
        self.conflicts.opened.connect(self._settle)
        self.body.addWidget(self.tabs, 1)
        QShortcut(QKeySequence("Esc"), self).activated.connect(self.close)
        self._show(([], {}, []))
        self.resize(QSize(900, 460).boundedTo(self.screen().availableSize()))

    def _document_of(self, letter: Letter) -> str:
        return ", ".join(self.project.documents[id_].name for id_ in letter.edit.document_ids())

    def _add_tab(self, table: RecordTable[Any], *controls: QWidget) -> None:
        beside = row(*controls, None)
        beside.setStretchFactor(self.others, 100)
        page = panel((table, 1), beside)
        page.setFocusProxy(table)
        self.tabs.addTab(page, "")

    def refresh(self) -> None:
        def work(progress: Progress) -> _Found:
            project = self.project
            return conflicts_in(project), conflicts_of_others(project), dropped_sentences(project)

        self.run("read", work, self._show)

    def _show(self, found: _Found) -> None:
        (conflicts, others, dropped), sender = found, self.project.history.sender
        lists: tuple[Sequence[Any], ...] = (conflicts, dropped, sender.refused if sender else [])
        empty = tr("When a merge or an update finds two values for one word, both wait here.")
        tables: list[RecordTable[Any]] = [self.conflicts, self.dropped, self.refused]
        for index, table in enumerate(tables):
            table.show_records(lists[index], empty)
            if lists[index] and table.current() is None:
                table.selectRow(0)
            self.tabs.setTabText(index, f"{self._titles[index]} ({number(len(lists[index]))})")
            self.tabs.setTabVisible(
                index, bool(lists[index]) or not (index or (any(lists) and not others))
            )
        self.settle_button.setEnabled(bool(conflicts))
        counts = ", ".join(f"{name} ({number(count)})" for name, count in others.items())
        theirs = tr(
            "There are also conflicts in the work of {names}, to settle there or at adjudication.",
            names=counts,
        )
        self.others.setText(theirs if others else "")

    def _settle(self) -> None:
        if dispute := self.conflicts.current():
            self.close()
            self.workspace.work_on(CONFLICTS, Place(dispute.sentence.id, dispute.token))

    def _recover(self, chosen: Sequence[Listed | None]) -> None:
        with refusals_to(partial(self.say, is_error=True)):
            done = tr("Recovered, with all the work on it.")
            self.session.editor.perform(recover([*filter(None, chosen)]), lambda: self.say(done))

    def _try_again(self) -> None:
        if sender := self.project.history.sender:
            sender.try_again()

    def _discard(self) -> None:
        sender, letter = self.project.history.sender, self.refused.current()
        question = tr("Discard this edit for good?")
        if sender and letter and confirm(self, question, tr("Discard"), by_default=False):
            sender.discard(letter)
            self.session.tell(Event.TEAM)


def open_leftovers(workspace: Workspace, page: QWidget) -> Leftovers:
    window = one_window(Leftovers, workspace, page)
    window.stale = True
    bring_forward(window)
    window.tabs.currentWidget().setFocus()
    return window
