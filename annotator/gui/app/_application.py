"""Starting the window."""

import ctypes
import gc
import logging
import platform
import signal
import sys
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from annotator._resources import RESOURCES
from annotator.gui._preferences import UserPreferences
from annotator.gui.app._language import apply_language
from annotator.gui.app._main_window import MainWindow
from annotator.gui.app._window_menus import set_menu_bar
from annotator.gui.widgets._fonts import interface_font
from annotator.gui.widgets._messages import describe_failure, log_file
from annotator.gui.widgets._theme import apply_theme
from annotator.store._project import SUFFIX

_M_ARENA_MAX = -8  # from glibc's malloc.h


def _share_one_heap() -> None:
    """glibc gives each thread a heap, where what a finished job freed is of no use to the rest."""
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def make_window() -> MainWindow:
    """The window as the user gets it; a `QApplication` must exist."""
    _share_one_heap()
    preferences = UserPreferences()
    QApplication.setApplicationName("annotator")
    QApplication.setDesktopFileName("annotator")
    QApplication.setWindowIcon(QIcon(str(RESOURCES / "icons" / "annotator.svg")))
    apply_language(preferences.language())
    apply_theme(preferences.text("theme"))
    if (font := interface_font(QApplication.font())) != QApplication.font():
        QApplication.setFont(font)  # after the style, which gives menus and lists the old one
    window = MainWindow(preferences, set_menu_bar)
    gc.freeze()  # or every full collection would walk through all the imported modules
    return window


def run_window(path: Path | None, *, demo: bool) -> int:
    handler = RotatingFileHandler(log_file(), maxBytes=1 << 20, backupCount=2, encoding="utf-8")
    logging.basicConfig(handlers=[handler], format="%(asctime)s %(name)s: %(message)s")
    window = make_window()

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        logging.error("Unhandled error", exc_info=(kind, error, trace))
        window.banner.warn(describe_failure(error))

    def stop(*_: object) -> None:
        window.shut_down()
        QApplication.closeAllWindows()

    sys.excepthook = report
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, stop)
    QApplication.styleHints().colorSchemeChanged.connect(
        lambda: apply_theme(window.preferences.text("theme"))
    )
    window.show()
    if demo:
        window.open_demo()
    elif path is not None:
        window.open_project(path, create=path.suffix == SUFFIX)
    return QApplication.exec()
