"""Entries of menus."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu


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
