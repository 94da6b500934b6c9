"""Questions, notices and labels that show corpus text as text, never as markup."""

import html
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

from annotator._errors import AnnotatorError
from annotator._folders import user_folder
from annotator._i18n import tr


def log_file() -> Path:
    return user_folder("log") / "annotator.log"


def describe_failure(error: BaseException, doing: str = "") -> str:
    message = str(error)
    if not isinstance(error, AnnotatorError):
        message = tr(
            "Something went wrong ({error}). Your edits are safe. Details are in {log}.",
            error=f"{type(error).__name__}: {error}",
            log=log_file(),
        )
    return f"{doing}: {message}" if doing else message


@contextmanager
def refusals_to(show: Callable[[str], object]) -> Iterator[None]:
    """Show a refusal instead of raising it."""
    try:
        yield
    except AnnotatorError as error:
        show(str(error))


def plain_label(text: str = "", *, wrap: bool = False, quiet: bool = False) -> QLabel:
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if quiet:
        label.setForegroundRole(label.palette().ColorRole.PlaceholderText)
    return label


def plain_tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup; this leaves it no doubt."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>" if text else ""


def confirm(parent: QWidget, question: str, action: str, *, by_default: bool = True) -> bool:
    box = _box(parent, QMessageBox.Icon.Question, question)
    yes = box.addButton(action, QMessageBox.ButtonRole.AcceptRole)
    no = box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(yes if by_default else no)
    box.exec()
    box.deleteLater()
    return box.clickedButton() is yes


def inform(parent: QWidget, message: str) -> None:
    box = _box(parent, QMessageBox.Icon.Information, message)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "annotator", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def section_title(text: str) -> QLabel:
    return restyle(plain_label(text), bold=True)


def restyle(label: QLabel, *, bold: bool = False, scale: float = 1) -> QLabel:
    font = label.font()
    font.setBold(bold)
    if scale != 1:
        font.setPointSizeF(font.pointSizeF() * scale)
    label.setFont(font)
    return label


def set_ink(label: QLabel, colour: QColor | None) -> None:
    """`None` is the usual colour."""
    palette = QPalette()
    if colour is not None:
        palette.setColor(QPalette.ColorRole.WindowText, colour)
    label.setPalette(palette)
