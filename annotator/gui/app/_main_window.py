"""The main window: the welcome screen or one open project, and the ways from one to the other."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, QStandardPaths, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QFileDialog, QMainWindow, QSizePolicy, QWidget

from annotator._i18n import tr, tr_count
from annotator._locations import Location, Server, locate, resolved
from annotator._progress import Progress
from annotator.gui._dispatcher import Dispatcher
from annotator.gui._preferences import UserPreferences
from annotator.gui._workspace import Workspace
from annotator.gui.app._head_start import HeadStart, encoder_offer, import_raw
from annotator.gui.app._welcome import WelcomePage
from annotator.gui.dialogs._restore_dialog import RestoreDialog
from annotator.gui.review._review_page import ReviewPage
from annotator.gui.review._tour import TOUR_ENDED, Tour
from annotator.gui.widgets._banner import Banner
from annotator.gui.widgets._controls import FLUSH, stack
from annotator.gui.widgets._job_meter import JobMeter
from annotator.gui.widgets._messages import confirm, describe_failure
from annotator.review.jobs._jobs import Jobs
from annotator.review.learning._options import choose_best_at_hand
from annotator.review.transfer._demo import demo_path, open_demo
from annotator.store._database import DamagedProject, ProjectReplaced
from annotator.store._project import SUFFIX, Project
from annotator.store.sqlite._backups import list_backups, restore
from annotator.taggers.encoder._finding import DEFAULT_ENCODER, find

_OPENING = "opening"
_FIRST_SIZE = QSize(1366, 740)


class MainWindow(QMainWindow):
    def __init__(
        self, preferences: UserPreferences, set_menus: Callable[["MainWindow"], None]
    ) -> None:
        super().__init__()
        self.preferences, self._set_menus = preferences, set_menus
        self.review: ReviewPage | None = None
        self.banner = Banner()
        self._page: QWidget | None = None
        self.jobs = Jobs(Dispatcher(self).post)
        self.jobs.on_error = lambda job, error: self.banner.warn(describe_failure(error))
        self.head_start = HeadStart(self)
        centre = QWidget()
        self.setCentralWidget(centre)
        self._layout = stack(self.banner, self.head_start, on=centre, margins=FLUSH, spacing=0)
        self.meter = JobMeter(self.jobs)
        self.meter.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.meter.setContentsMargins(8, 2, 8, 4)
        self._layout.addWidget(self.meter, alignment=Qt.AlignmentFlag.AlignRight)
        self.setAcceptDrops(True)
        if not self.restoreGeometry(preferences.layout("window")):
            self.resize(_FIRST_SIZE)
            room = self.screen().availableSize()
            if room.boundedTo(_FIRST_SIZE * 1.1) != _FIRST_SIZE * 1.1:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self._show_welcome()

    @property
    def workspace(self) -> Workspace | None:
        return self.review.workspace if self.review else None

    def open_project(
        self, location: Location, *, create: bool = False, then: Callable[[], object] | None = None
    ) -> None:
        path = locate(location)
        if self._is_open(path):
            return
        if isinstance(path, Server):
            self.connect_to(path)
            return
        is_new = create and not path.exists()

        def opening(progress: Progress) -> Project:
            project = Project(path, create=create, progress=progress)
            if is_new:
                choose_best_at_hand(project)
            return project

        def opened() -> None:
            if is_new:
                self.head_start.offer()
            if then:
                then()

        self._open(opening, opened)

    def open_demo(self, *, with_tour: bool = False) -> None:
        if with_tour:
            self.preferences.set(TOUR_ENDED, 0)
        if not self._is_open(demo_path()):
            self._open(lambda progress: open_demo())
        elif with_tour:
            self._offer_tour()

    def _offer_tour(self) -> None:
        if self.review and self._is_open(demo_path()) and not self.preferences.number(TOUR_ENDED):
            begun = self.review.findChild(Tour)
            begun.begin() if begun else Tour(self.review, self.preferences)

    def ask_connect(self, known: Server | None = None, problem: str = "") -> None:
        from annotator.gui.team._connect_dialog import ConnectDialog

        ConnectDialog(self, known, self.connect_to, problem).open()

    def connect_to(self, server: Server, remember: bool = False) -> None:
        def opening(progress: Progress) -> Project:
            from annotator.store.postgres._passwords import remember_password

            project = Project(server)
            if remember and not remember_password(server):
                no_keyring = tr(
                    "This computer has no safe place for passwords (a keyring), so yours was not"
                    " kept. You will need to type it next time."
                )
                project.database.warnings.append(no_keyring)
            return project

        self._open(opening, failed=lambda error: self.ask_connect(server, describe_failure(error)))

    def ask_open(self) -> None:
        if path := self._ask_project(tr("Open a project")):
            self.open_project(path)

    def ask_new(self) -> None:
        self._start_project(self._ask_files())

    def ask_raw_portuguese(self) -> None:
        def take(paths: Sequence[Path]) -> None:
            if self.workspace:
                import_raw(self.workspace, paths, self.head_start.ask)

        self._start_project(self._ask_files(), take)

    def ask_import(self) -> None:
        self.import_files(self._ask_files())

    def ask_import_folder(self) -> None:
        folder = QFileDialog.getExistingDirectory(self, tr("Import a folder"), self._folder())
        self.import_files([Path(folder)] if folder else [])

    def ask_update(self) -> None:
        from annotator.gui.merging._preview import propose_update

        if self.workspace:
            is_share = bool(self.workspace.project.settings.share_of)
            title = tr("Choose your newer share") if is_share else tr("Choose the changed files")
            propose_update(self.workspace, self, self._ask_files(title))

    def ask_fetch(self) -> None:
        from annotator.gui.app._public_data import take_for_spelling
        from annotator.gui.dialogs._fetch_dialog import ask_fetch

        def take(paths: Sequence[Path]) -> None:
            if self.workspace and paths:
                take_for_spelling(self.workspace, corpus, paths)

        corpus, paths = ask_fetch(self, self.workspace.session.tagset if self.workspace else None)
        if corpus.kind == "tags":
            self.import_files(paths)
        elif self.workspace:
            take(paths)
        else:
            self._start_project(paths, take)

    def ask_export(self) -> None:
        from annotator.gui.dialogs._export_dialog import ask_export

        if self.workspace:
            ask_export(self.workspace, self)

    def import_files(self, paths: Sequence[Path]) -> None:
        from annotator.gui.dialogs._import_dialog import ImportDialog

        if self.workspace is None:
            self._start_project(paths)
        elif paths:
            ImportDialog(self.workspace, list(paths), self).open()

    def ask_restore(self, path: Path | None = None) -> None:
        if path is None and self.workspace and isinstance(self.workspace.project.location, Path):
            path = self.workspace.project.location
        path = path or self._ask_project(tr("Restore a backup of which project?"))
        if path is not None:
            dialog = RestoreDialog(path, self)
            if dialog.exec():
                backup = dialog.backup()
                self._open(lambda progress: Project(restore(backup, path), progress=progress))
            dialog.deleteLater()

    def close_project(self) -> None:
        if self._may_leave():
            self._put_project_away()
            self._show_welcome()

    def shut_down(self) -> None:
        """Close without a question, as the system asks of a program that it stops."""
        self._put_project_away()
        self.close()

    def rebuild(self) -> None:
        """Make every widget again, as a change of language needs."""
        path = self.workspace.project.location if self.workspace else None
        self.close_project()
        if path is not None:
            self.open_project(path)

    def rebuild_soon(self) -> None:
        QTimer.singleShot(0, self, self.rebuild)  # not from inside the menu that it replaces

    def _is_open(self, location: Location) -> bool:
        project = self.workspace.project if self.workspace else None
        return project is not None and resolved(project.location) == resolved(location)

    def _open(
        self,
        opening: Callable[[Progress], Project],
        then: Callable[[], object] | None = None,
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        def show(project: Project) -> None:
            self._put_project_away()
            self.banner.dismiss()
            self.preferences.remember_project(project.location)
            workspace = Workspace(project, self.preferences.text("author"))
            workspace.warned.connect(self.banner.warn)
            workspace.replaced.connect(self._follow_rescue, Qt.ConnectionType.QueuedConnection)
            workspace.jumped.connect(self.activateWindow)
            self.head_start.attach(workspace)
            self.review = ReviewPage(workspace, self.preferences)
            self.review.status.team.reconnected.connect(self.banner.withdraw)
            workspace.setParent(self.review)
            self._show(self.review, f"{project.name} — annotator")
            with workspace.guard():
                workspace.start()
            self._offer_tour()
            if then:
                then()

        def explain(error: Exception) -> None:
            self.banner.warn(describe_failure(error))
            if isinstance(error, DamagedProject) and list_backups(error.args[0]):
                self.ask_restore(error.args[0])

        if not self.jobs.is_running(_OPENING) and self._may_leave():
            title, failed = tr("Opening"), failed or explain
            self.jobs.start(_OPENING, opening, show, title=title, failed=failed, irrevocable=True)

    def _follow_rescue(self, news: ProjectReplaced) -> None:
        if self.workspace is None:
            return
        session = self.workspace.session
        place, note = session.cursor.place, session.editor.unsaved_note()

        def go_on() -> None:
            self.banner.warn(str(news))
            if (rescued := self.workspace) and place:
                rescued.jump_to(place)
                if note:
                    with rescued.guard():
                        rescued.session.perform(note)

        self._put_project_away()
        self._show_welcome()
        self.banner.warn(str(news))
        if news.rescued:
            self.open_project(news.rescued, then=go_on)

    def _start_project(
        self, paths: Sequence[Path], take: Callable[[Sequence[Path]], None] | None = None
    ) -> None:
        take = take or self.import_files
        if not paths:
            return
        # Several files lend their folder's name, and the project goes beside it, not among them.
        namesake = paths[0] if len(paths) == 1 else paths[0].parent
        folder = namesake.parent if self._folder() == str(paths[0].parent) else Path(self._folder())
        proposal = folder / f"{namesake.name.split('.')[0] or 'corpus'}{SUFFIX}"
        name, _ = QFileDialog.getSaveFileName(
            self,
            tr("Where should the new project be kept?"),
            str(proposal),
            _project_filter(),
            options=QFileDialog.Option.DontConfirmOverwrite,  # it is never overwritten
        )
        if not name:
            return
        path = Path(name if name.endswith(SUFFIX) else name + SUFFIX)
        question = tr("{name} already exists. Import into that project?", name=path.name)
        if not path.exists() or confirm(self, question, tr("Import")):
            if self._is_open(path):
                take(paths)
            else:
                self.open_project(path, create=True, then=partial(take, paths))

    def _folder(self) -> str:
        documents = QStandardPaths.writableLocation(
            QStandardPaths.StandardLocation.DocumentsLocation
        )
        return self.preferences.text("folder", documents if Path(documents).is_dir() else "")

    def _ask_files(self, title: str = "") -> list[Path]:
        title = title or tr("Choose texts, Word documents or corpus files")
        names, _ = QFileDialog.getOpenFileNames(self, title, self._folder())
        if names:
            self.preferences.set("folder", str(Path(names[0]).parent))
        return [Path(name) for name in names]

    def _ask_project(self, title: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self, title, self._folder(), _project_filter())
        return Path(name) if name else None

    def _show_welcome(self) -> None:
        starts = [
            (
                tr("Try the demo"),
                tr("Start here: a short tale, and a tour of five steps."),
                self.open_demo,
            ),
            (
                tr("New from files…"),
                tr("Start a project from your own texts, tagged or raw."),
                self.ask_new,
            ),
            (
                tr("Tag raw Portuguese…"),
                tr("From plain text to good tags, with no tagged text of your own."),
                self.ask_raw_portuguese,
            ),
            (tr("Open a project…"), tr("Go on where you left off."), self.ask_open),
            (
                tr("Get a public corpus…"),
                tr("Download tagged Portuguese for the tagger to learn from."),
                self.ask_fetch,
            ),
        ]
        if not find(DEFAULT_ENCODER):
            starts.append((tr("Get the encoder…"), encoder_offer(), self.head_start.ask))
        recent = self.preferences.recent_projects()
        self._show(WelcomePage(starts, recent, self.open_project), "annotator")

    def _show(self, page: QWidget, title: str) -> None:
        if self._page is not None:
            self._page.hide()
            self._page.deleteLater()
        self._page = page
        self._layout.insertWidget(2, page, 1)
        self.setWindowTitle(title)
        self._set_menus(self)
        page.show()
        page.setFocus()

    def _may_leave(self) -> bool:
        work = self.workspace.unfinished_work() if self.workspace else ""
        question = tr(
            "{work}: this has not finished, and will be abandoned if you leave now.", work=work
        )
        if not work and self.workspace and (unsent := self.workspace.unsent_edits()):
            work = question = tr_count(
                unsent,
                "{count} edit has not reached the server. It stays on this computer, "
                "and is sent when you next connect from here.",
                "{count} edits have not reached the server. They stay on this computer, "
                "and are sent when you next connect from here.",
            )
        return not work or confirm(self, question, tr("&Leave anyway"), by_default=False)

    def _put_project_away(self) -> None:
        review, self.review = self.review, None
        if review is not None:
            review.workspace.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_leave():
            event.ignore()
            return
        self.preferences.set("window", self.saveGeometry())
        self.jobs.close()
        self._put_project_away()
        super().closeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        projects = [path for path in paths if path.suffix == SUFFIX]
        act = (
            partial(self.open_project, projects[0])
            if projects
            else partial(self.import_files, paths)
        )
        QTimer.singleShot(0, self, act)  # a dialog inside the drop would hold up the file manager


def _project_filter() -> str:
    return f"{tr('annotator projects')} (*{SUFFIX})"
