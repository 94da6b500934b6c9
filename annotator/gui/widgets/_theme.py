"""The light and dark themes."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPalette, QPixmap
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Colours:
    window: QColor
    page: QColor
    current: QColor  # behind the sentence being edited
    line: QColor
    text: QColor
    quiet: QColor
    accent: QColor
    verified: QColor
    corrected: QColor
    doubt: QColor
    error: QColor
    evidence: QColor


def _colours(names: str) -> Colours:
    return Colours(*(QColor(f"#{name}") for name in names.split()))


LIGHT = _colours(
    "f1f0ec fffefb f0f5fc d5d3cc 1f2328 666b72 1f62c4 1c7547 7a3fb8 a85d00 c2382b 087a87"
)
# Fusion draws outlines darker than the window, so the window must stand well clear of the page.
DARK = _colours(
    "3a3d43 1b1d20 222b38 555a62 e6e4df a9afb7 74aaf7 6cc793 c49af2 f0b04a f2766a 55c9d4"
)

_current = LIGHT


def colours() -> Colours:
    return _current


def tint(colour: QColor, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def apply_theme(name: str) -> None:
    """`light`, `dark`, or anything else to follow the system."""
    global _current
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = chosen = DARK if name == "dark" or (name != "light" and system_is_dark) else LIGHT
    role = QPalette.ColorRole
    palette = QPalette(chosen.window, chosen.window)
    for roles, colour in (
        ((role.Base, role.ToolTipBase, role.HighlightedText), chosen.page),
        ((role.AlternateBase,), chosen.window),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), chosen.text),
        ((role.PlaceholderText,), chosen.quiet),
        ((role.Highlight, role.Link, role.Accent), chosen.accent),
        ((role.Mid,), chosen.line),
    ):
        for each in roles:
            palette.setColor(each, colour)
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, tint(chosen.quiet, 0.7))
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")  # the one style that obeys a palette on every system
    QApplication.setPalette(palette)
    # Fusion edges a menu with a darker shade of this brush's colour, which must show on the dark
    # page. It fills a drop-down list with the brush itself, and so with its texture.
    texture = QPixmap(8, 8)
    texture.fill(chosen.window)
    palette.setBrush(
        role.Window, QBrush(chosen.quiet if chosen is DARK else chosen.window, texture)
    )
    QApplication.setPalette(palette, "QMenu")  # type: ignore[arg-type]
