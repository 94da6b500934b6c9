"""The menus that the window always has."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices
from PySide6.QtWidgets import QInputDialog, QMenu, QMenuBar

from annotator import __version__
from annotator._i18n import LANGUAGES, tr
from annotator._launcher import add_to_menu
from annotator.gui._preferences import UserPreferences
from annotator.gui.app._language import apply_language
from annotator.gui.app._main_window import MainWindow
from annotator.gui.app._palette import Palette
from annotator.gui.app._project_menus import ProjectMenus
from annotator.gui.app._team_menu import TeamMenu, show_team
from annotator.gui.dialogs._manual import show_manual
from annotator.gui.dialogs._shortcut_sheet import show_shortcut_sheet
from annotator.gui.widgets._menus import add_action, add_more, promote
from annotator.gui.widgets._messages import inform, log_file
from annotator.gui.widgets._theme import apply_theme
from annotator.store._team import default_author


def set_menu_bar(window: MainWindow) -> None:
    bar = QMenuBar()
    _fill_file(window, bar.addMenu(tr("&File")))
    if window.review and (workspace := window.workspace):
        ProjectMenus(bar, window.review)
        TeamMenu(bar, window, workspace)
    _fill_view(window, bar.addMenu(tr("&View")))
    _fill_help(window, bar.addMenu(tr("&Help")))
    window.setMenuBar(bar)


def _fill_help(window: MainWindow, menu: QMenu) -> None:
    add_action(
        menu, tr("Find a command…"), lambda: Palette(window).open(), "Ctrl+K", "Ctrl+Shift+P"
    )
    add_action(menu, tr("Keys and marks"), partial(show_shortcut_sheet, window), "F1")
    add_action(menu, tr("Tutorial"), partial(show_manual, window, tutorial=True))
    add_action(menu, tr("&Manual"), partial(show_manual, window), "Shift+F1")
    add_action(menu, tr("Take the tour"), partial(window.open_demo, with_tour=True))
    more = add_more(menu)
    add_action(more, tr("Try the demo"), window.open_demo)
    add_action(more, tr("Add to the applications menu"), partial(_add_to_menu, window))
    log_folder = QUrl.fromLocalFile(log_file().parent)
    add_action(more, tr("Show the log"), partial(QDesktopServices.openUrl, log_folder))
    about = f"annotator {__version__}\n{tr('Tag and revise corpora for parts of speech.')}"
    add_action(menu, tr("About"), partial(inform, window, about), role=QAction.MenuRole.AboutRole)


def _fill_file(window: MainWindow, menu: QMenu) -> None:
    project = window.workspace.project if window.workspace else None
    add_action(menu, tr("New from files…"), window.ask_new, "Ctrl+N")
    add_action(menu, tr("Tag raw Portuguese…"), window.ask_raw_portuguese)
    add_action(menu, tr("Open a project…"), window.ask_open, "Ctrl+O")
    recent = menu.addMenu(tr("Recent projects"))
    for path in window.preferences.recent_projects():
        add_action(recent, str(path).replace("&", "&&"), partial(window.open_project, path))
    recent.setEnabled(not recent.isEmpty())
    menu.addSeparator()
    add_action(menu, tr("Import…"), window.ask_import, "Ctrl+I")
    export = add_action(menu, tr("Export…"), window.ask_export, "Ctrl+E")
    more = add_more(menu)
    add_action(more, tr("Import a folder…"), window.ask_import_folder)
    is_share = project and project.settings.share_of
    title = tr("Update from a newer share…") if is_share else tr("Update from changed files…")
    update = add_action(more, title, window.ask_update)
    promote(more, update, lambda: is_share)
    add_action(more, tr("Get a public corpus…"), window.ask_fetch)
    metadata = add_action(more, tr("Metadata…"), partial(_open_metadata, window), "Ctrl+Shift+M")
    promote(more, metadata, lambda: project and project.metadata.fields)
    more.addSeparator()
    name = add_action(more, tr("Your name…"), partial(_ask_name, window))
    name.setEnabled(not (project and project.person))
    team = add_action(more, tr("Work with a team…"), partial(show_team, window))
    add_action(more, tr("Connect…"), window.ask_connect)
    more.addSeparator()
    back_up = add_action(more, tr("Back up now"), partial(_back_up, window))
    add_action(more, tr("Restore a backup…"), window.ask_restore)
    menu.addSeparator()
    close = add_action(menu, tr("Close the project"), window.close_project, "Ctrl+W")
    add_action(menu, tr("Quit"), window.close, "Ctrl+Q", role=QAction.MenuRole.QuitRole)
    for action in (update, export, metadata, team, back_up, close):
        action.setEnabled(window.review is not None)


def _fill_view(window: MainWindow, menu: QMenu) -> None:
    if review := window.review:
        menu.addAction(review.side)
        menu.addAction(review.confusion.enlarge)
        title = tr("Show every kind of mark")
        add_action(menu, title, review.toggle_marks, checked=review.text.has_all_marks)
        add_action(menu, tr("Larger text"), partial(review.zoom, 1), "Ctrl++", "Ctrl+=")
        add_action(menu, tr("Smaller text"), partial(review.zoom, -1), "Ctrl+-")
        more = add_more(menu)
        add_action(more, tr("Normal text"), partial(review.zoom, 0), "Ctrl+0")
        title = tr("Show the sentence's id and tree")
        add_action(more, title, review.toggle_context, checked=review.context.wanted)
        add_action(more, tr("Go to the next panel"), review.focus_next_panel, "F6")
        add_action(more, tr("Dismiss the warning"), window.banner.dismiss)
        menu.addSeparator()
    system = {"": tr("As the system")}
    themes = system | {"light": tr("Light"), "dark": tr("Dark")}
    preferences = window.preferences

    def change_language() -> None:
        apply_language(preferences.language())
        window.rebuild_soon()

    def change_theme() -> None:
        apply_theme(preferences.text("theme"))

    _fill_choices(menu.addMenu(tr("Theme")), preferences, "theme", themes, change_theme)
    languages = system | LANGUAGES
    _fill_choices(menu.addMenu(tr("Language")), preferences, "language", languages, change_language)


def _fill_choices(
    menu: QMenu,
    preferences: UserPreferences,
    name: str,
    titles: dict[str, str],
    changed: Callable[[], None],
) -> None:
    def choose(value: str) -> None:
        preferences.set(name, value)
        changed()

    group = QActionGroup(menu)
    for value, title in titles.items():
        is_chosen = value == preferences.text(name)
        group.addAction(add_action(menu, title, partial(choose, value), checked=is_chosen))


def _ask_name(window: MainWindow) -> None:
    name, accepted = QInputDialog.getText(
        window,
        tr("Your name"),
        tr("Your edits are recorded under this name:"),
        text=window.preferences.text("author") or default_author(),
    )
    if accepted and name.strip():
        window.preferences.set("author", name.strip())
        if window.workspace:
            window.workspace.session.editor.author = name.strip()


def _add_to_menu(window: MainWindow) -> None:
    def done(entry: object) -> None:
        inform(window, tr("annotator is in the applications menu, as {path}.", path=entry))

    window.jobs.start("menu entry", lambda progress: add_to_menu(), done)


def _open_metadata(window: MainWindow) -> None:
    from annotator.gui.metadata._window import open_metadata

    if window.review:
        open_metadata(window.review.workspace, window.review)


def _back_up(window: MainWindow) -> None:
    if workspace := window.workspace:
        workspace.back_up(lambda _: workspace.hinted.emit(tr("Backed up.")))
