"""The windows beside the review, of which a workspace has one of each kind."""

from collections.abc import Callable
from typing import TypeVar, cast

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from annotator._i18n import tr
from annotator.gui._workspace import Workspace

Window = TypeVar("Window", bound=QWidget)
Parent = TypeVar("Parent")
_windows: dict[object, QWidget] = {}


def one_window(
    kind: Callable[[Workspace, Parent], Window], workspace: Workspace, parent: Parent
) -> Window:
    """Made when it is first asked for. Closing only hides it; it goes with the workspace."""
    key = workspace, kind
    if key not in _windows:
        window = _windows[key] = kind(workspace, parent)
        QShortcut(QKeySequence.StandardKey.Close, window, window.close)
        workspace.closing.connect(window.close)
        workspace.closing.connect(window.deleteLater)
        window.destroyed.connect(lambda: _windows.pop(key))
    return cast(Window, _windows[key])


def add_undo_keys(window: QWidget, workspace: Workspace, say: Callable[[str], None]) -> None:
    editor = workspace.session.editor
    undo = workspace.guarded(editor.undo, lambda edit: say(tr("Undone.")) if edit else None)
    redo = workspace.guarded(editor.redo, lambda edit: say(tr("Redone.")) if edit else None)
    for keys, step in (("Ctrl+Z", undo), ("Ctrl+Shift+Z", redo), ("Ctrl+Y", redo)):
        QShortcut(QKeySequence(keys), window, step)
