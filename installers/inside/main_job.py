"""The main job in the installed window, by its keys: import, fix, cite evidence and export.

Its argument is a JSON file that names the files, and the tags to type in each sentence.
"""

import json
import os
import runpy
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import docx
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from annotator.gui.app._application import make_window
from annotator.gui.app._language import apply_language
from annotator.gui.app._preflight import start_qt
from annotator.gui.dialogs._export_dialog import ExportDialog
from annotator.gui.dialogs._import_dialog import ImportDialog
from annotator.gui.widgets._theme import apply_theme

# The installed Python imports nothing from a script's folder.
desktop = runpy.run_path(str(Path(__file__).with_name("desktop.py")))
press, write, shown = desktop["press"], desktop["write"], desktop["shown"]
job = json.loads(Path(sys.argv[1]).read_bytes())

Steps = Iterator[None]  # each `yield` lets the window work
_TURN_MS = 150
_PATIENCE_SECONDS = 600
_FILE_DIALOG = "#32770"


def until(what: str, holds: Callable[[], object], turns: int = 2) -> Steps:
    deadline, held = time.monotonic() + _PATIENCE_SECONDS, 0
    while held < turns:
        assert time.monotonic() < deadline, f"This never came: {what}."
        assert not shown(desktop["CONSOLE"]), "A console window appeared."
        yield
        held = held + 1 if holds() else 0


def rest(window: Any) -> Steps:
    def is_idle() -> bool:
        return window.workspace and not any(each.title for each in window.workspace.jobs.running())

    return until("the end of the work in the background", is_idle, turns=10)


def keys(*names: str) -> Steps:
    for name in names:
        press(name)
        yield


def dialog(kind: type) -> Any:
    found = QApplication.activeModalWidget()
    return found if isinstance(found, kind) else None


def picture(name: str) -> None:
    QApplication.primaryScreen().grabWindow(0).save(str(Path(job["pictures"]) / f"{name}.png"))


def import_file(window: Any, path: str) -> Steps:
    yield from keys("Ctrl+I")
    yield from until("the file dialog", lambda: shown(_FILE_DIALOG), turns=6)
    write(path)
    yield from keys("Enter")
    yield from until("the preview", lambda: dialog(ImportDialog) and dialog(ImportDialog).found)
    picture("import")
    dialog(ImportDialog).accept()
    yield from rest(window)


def revise(window: Any, tags: list[str]) -> Steps:
    """Ends on the last word that it tags, which cites the word before it."""
    cursor = window.workspace.session.cursor
    yield from keys("Home")
    suggested = cursor.sentence.tags[0]
    yield from keys("2")
    yield from until("the second candidate", lambda: cursor.sentence.tags[0] != suggested)
    for count, tag in enumerate(tags):
        yield from keys(*["Right"] * bool(count))
        write(tag)
        yield from keys("Enter")
    yield from keys("Shift+Left", "Space")
    yield from rest(window)


def main_job(window: Any) -> Steps:
    letter = docx.Document()
    for paragraph in job["paragraphs"]:
        letter.add_paragraph(paragraph)
    letter.save(job["letter"])
    window.open_project(Path(job["project"]), create=True)
    yield from rest(window)
    yield from import_file(window, job["tagged"])
    yield from import_file(window, job["letter"])
    cursor = window.workspace.session.cursor
    yield from until("suggested tags", lambda: all(cursor.sentence.tags))
    for tags in job["tags"]:
        yield from revise(window, tags)
        yield from keys("Enter")
    yield from rest(window)
    yield from keys("Ctrl+E")
    yield from until("the export dialog", lambda: dialog(ExportDialog))
    write(job["export"])
    yield from until("the name", lambda: dialog(ExportDialog).path.text() == job["export"])
    dialog(ExportDialog).evidence.setChecked(True)
    yield from keys("Enter")
    yield from until("the exported file", Path(job["export"]).exists)
    for language in ("pt_BR", "en"):
        apply_language(language)
        window.rebuild()
        for theme in ("dark", "light"):
            apply_theme(theme)
            yield from rest(window)
            picture(f"{language}-{theme}")
    window.shut_down()


def fail(*error: Any) -> None:
    traceback.print_exception(*error)
    picture("failure")
    sys.stderr.flush()
    os._exit(1)


def main() -> None:
    start_qt()
    sys.excepthook = fail
    window = make_window()
    window.show()
    steps, timer = main_job(window), QTimer(singleShot=True, interval=_TURN_MS)

    def step() -> None:
        for _ in steps:
            return timer.start()
        return QApplication.quit()

    timer.timeout.connect(step)
    timer.start()
    QApplication.exec()


if __name__ == "__main__":
    main()
