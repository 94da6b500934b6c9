"""The window's fonts, which must set the tildes and the long s of old Portuguese.

A family is chosen here and not left to Qt, which takes a missing tilde from another font and
sets it beside its letter, or may settle on a typewriter face.
"""

from functools import cache

from PySide6.QtGui import QFont, QFontDatabase, QRawFont

_NEEDED = "\u0303ẽũſ"  # the first is the combining tilde of q̃ and m̃
# Each list has a family that comes with Windows, one with macOS, and those usual on Linux.
_SERIF = ("Noto Serif", "Cambria", "Times New Roman", "DejaVu Serif", "Liberation Serif")
_SANS = ("Segoe UI", "Noto Sans", "Arial", "Liberation Sans", "DejaVu Sans")
_FIXED = ("Consolas", "Menlo", "DejaVu Sans Mono", "Liberation Mono", "Courier New")


def _has_letters(font: QFont) -> bool:
    face = QRawFont.fromFont(font)
    return face.isValid() and all(face.glyphIndexesForString(_NEEDED))


@cache
def _first_fit(families: tuple[str, ...]) -> str | None:
    installed = filter(QFontDatabase.hasFamily, families)
    return next((family for family in installed if _has_letters(QFont(family))), None)


def _in_one_of(families: tuple[str, ...], font: QFont) -> QFont:
    chosen = QFont(font)
    if family := _first_fit(families):
        chosen.setFamilies([family])
    return chosen


def text_font() -> QFont:
    font = QFont("serif")
    font.setStyleHint(QFont.StyleHint.Serif)
    return _in_one_of(_SERIF, font)


def interface_font(systems: QFont) -> QFont:
    """The system's own, which the user may have chosen, unless it lacks the letters."""
    return systems if _has_letters(systems) else _in_one_of(_SANS, systems)


def code_font() -> QFont:
    return _in_one_of(_FIXED, QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
