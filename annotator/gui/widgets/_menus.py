"""Entries of menus."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from annotator._i18n import tr


def add_action(
    menu: QMenu,
    text: str,
    act: Callable[[], object],
    *keys: str,
    checked: bool | None = None,
    role: QAction.MenuRole = QAction.MenuRole.NoRole,
) -> QAction:
    """It has a check mark if it is told whether it is `checked`."""
    action = QAction(text, menu, checkable=checked is not None, checked=bool(checked))
    action.setMenuRole(role)  # or on macOS Qt guesses it from the text, and moves "Options…" away
    menu.addAction(action)
    action.setShortcuts([QKeySequence(key) for key in keys])
    action.triggered.connect(lambda: act())
    return action


def add_more(menu: QMenu) -> QMenu:
    """For what a newcomer need not see."""
    return menu.addMenu(tr("More"))


def promote(more: QMenu, action: QAction, once: Callable[[], object]) -> None:
    """An action under More also stands in the menu itself, once what it serves is in use."""
    menu = more.parent()
    assert isinstance(menu, QMenu)

    def place() -> None:
        menu.removeAction(action)
        if once():
            menu.insertAction(more.menuAction(), action)

    menu.aboutToShow.connect(place)
