"""The Team menu, which appears once a project has people, and logging in to a server."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QMenuBar

from annotator._i18n import tr
from annotator.gui._workspace import Workspace
from annotator.gui.app._main_window import MainWindow
from annotator.gui.widgets._menus import add_action
from annotator.gui.widgets._messages import confirm, inform
from annotator.review._events import Event
from annotator.review.team._shares import send_back
from annotator.review.team._working import set_finished, unverified_tokens, work_as
from annotator.store._project import SUFFIX


def show_team(window: MainWindow) -> None:
    from annotator.gui.team._window import open_team

    if window.review and window.workspace:
        open_team(window.workspace, window.review)


class TeamMenu(QMenu):
    def __init__(self, bar: QMenuBar, window: MainWindow, workspace: Workspace) -> None:
        super().__init__(tr("Tea&m"), bar)
        self._window, self._workspace, self._project = window, workspace, workspace.project
        self._cursor = workspace.session.cursor
        add_action(self, tr("People, board and adjudication…"), partial(show_team, window))
        self.finish = add_action(
            self, "", workspace.guarded(self._finish_or_reopen), "Ctrl+Shift+F"
        )
        send = add_action(self, tr("Send back…"), workspace.guarded(self._send_back))
        send.setVisible(bool(self._project.settings.share_of))
        self._work_as = self.addMenu(tr("Work as"))
        is_open_to_all = not (self._project.is_on_server or self._project.settings.share_of)
        self._work_as.menuAction().setVisible(is_open_to_all)
        self._work_as.aboutToShow.connect(self._list_people)
        bar.addMenu(self)
        workspace.follow(self, Event.TEAM | Event.CURSOR, self._refresh, now=True)

    def _has_finished(self) -> bool | None:
        """`None` in a document that is not this person's."""
        sentence, project = self._cursor.sentence, self._project
        return (
            project.team.assignees(sentence.document_id).get(project.person) if sentence else None
        )

    def _refresh(self) -> None:
        finished = self._has_finished()
        self.menuAction().setVisible(bool(self._project.team.people))
        self.finish.setText(tr("Reopen this document") if finished else tr("Finish this document"))
        self.finish.setEnabled(finished is not None)

    def _finish_or_reopen(self) -> None:
        editor, finishing = self._workspace.session.editor, not self._has_finished()
        editor.save_note()
        document_id = self._cursor.require().document_id
        left = unverified_tokens(self._project, document_id) if finishing else 0
        said = tr("Finished.") if finishing else tr("Reopened.")
        question = tr("Words not verified yet: {count}. Finish all the same?", count=left)
        if not left or confirm(self._window, question, tr("Finish"), by_default=False):
            operation = set_finished(document_id, finishing)
            editor.perform(operation, lambda: self._workspace.hinted.emit(said))

    def _send_back(self) -> None:
        project, workspace = self._project, self._workspace
        proposal = project.folder / f"{project.name}-{date.today()}{SUFFIX}"
        kinds = f"{tr('annotator projects')} (*{SUFFIX})"
        name, _ = QFileDialog.getSaveFileName(self._window, tr("Send back"), str(proposal), kinds)
        path = Path(name if name.endswith(SUFFIX) else name + SUFFIX)
        said = tr("Saved {path}. Send that file to the coordinator, and go on here.", path=path)
        if name:
            workspace.session.editor.save_note()
            work = partial(send_back, project, path)
            workspace.jobs.start(
                "export share", work, lambda _: inform(self._window, said), title=tr("Copying")
            )

    def _list_people(self) -> None:
        self._work_as.clear()
        for name in ("", *self._project.team.people):
            title = name.replace("&", "&&") or tr("The coordinator")
            become = self._workspace.guarded(self._become, name)
            add_action(self._work_as, title, become, checked=name == self._project.person)

    def _become(self, name: str) -> None:
        work_as(self._project, name)
        self._window.rebuild_soon()
