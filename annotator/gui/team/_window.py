"""The team window. Each person gets the pages that their role has a use for."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from annotator._i18n import tr
from annotator.gui._windows import add_undo_keys, one_window
from annotator.gui._workspace import Workspace
from annotator.gui.team._adjudication import AdjudicationPage
from annotator.gui.team._people import PeoplePage
from annotator.gui.widgets._controls import bring_forward
from annotator.gui.workbench._exhibits import ExhibitsView
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._events import Event
from annotator.review.team._board import board
from annotator.store._team import Duty


class BoardPage(WorkbenchPage):
    follows = Event.EDITED | Event.STRUCTURE | Event.TEAM
    delay_ms = 1500

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tables = ExhibitsView(self, tr("Progress appears here once documents are assigned."))
        self.body.addWidget(self.tables, 1)

    def refresh(self) -> None:
        self.run("read", partial(board, self.project), self.tables.show_exhibits)


class TeamWindow(QTabWidget):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent, documentMode=True)
        self.setWindowFlag(Qt.WindowType.Window)
        self.setWindowTitle(tr("Team – {project}", project=workspace.project.name))
        duty = workspace.project.team.duty
        self.people, self.adjudication = PeoplePage(workspace), AdjudicationPage(workspace)
        self.board = BoardPage(workspace)
        for page, title, is_of_use in (
            (self.people, tr("People and documents"), duty is Duty.COORDINATOR),
            (self.board, tr("Board"), True),
            (self.adjudication, tr("Adjudication"), duty is not Duty.ANNOTATOR),
        ):
            self.setTabVisible(self.addTab(page, title), is_of_use)
        add_undo_keys(self, workspace, self._say)
        self.currentChanged.connect(lambda index: self.currentWidget().setFocus())
        workspace.hinted.connect(self._say)
        workspace.warned.connect(self._say)
        self.resize(QSize(1100, 620).boundedTo(self.screen().availableSize()))

    def _say(self, message: str) -> None:
        page = self.currentWidget()
        if isinstance(page, WorkbenchPage) and self.isActiveWindow():
            page.say(message)


def open_team(workspace: Workspace, page: QWidget) -> TeamWindow:
    """`page` is the workspace's review page, with which the window goes."""
    window = one_window(TeamWindow, workspace, page)
    bring_forward(window)
    window.currentWidget().setFocus()
    return window
