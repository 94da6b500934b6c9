"""Saving a table or a figure in any of its forms. Qt is loaded only to draw a PNG."""

import os
import sys
from pathlib import Path

from annotator._errors import AnnotatorError
from annotator._files import atomic_write
from annotator._i18n import tr
from annotator._processes import run_in_process
from annotator._progress import Progress, silent
from annotator.analysis._report import Exhibit, suffixes_of, svg_of, write_exhibit
from annotator.analysis._table import Table

_SCALE = 3
_MOST_PIXELS = 8000  # on a side
_DOTS_A_METRE = round(_SCALE * 96 / 0.0254)


def save_as(
    path: Path, exhibit: Exhibit, semicolons: bool = False, *, has_window: bool = False
) -> None:
    """Without a window, another process draws, since Qt can be started only once in each."""
    suffix, allowed = path.suffix.lower(), suffixes_of(exhibit)
    if suffix not in allowed:
        raise AnnotatorError(
            tr("End the name {path} in one of: {endings}", path=path, endings=" ".join(allowed))
        )
    if suffix != ".png" or isinstance(exhibit, Table):
        write_exhibit(path, exhibit, semicolons)
        return
    svg = svg_of(exhibit)
    picture = _png(svg) if has_window else run_in_process(_png_alone, svg, progress=silent)
    with atomic_write(path) as stream:
        stream.write(picture)


def _png_alone(svg: str, progress: Progress) -> bytes:
    if sys.platform == "linux":  # elsewhere no display is needed, and offscreen has no fonts
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    try:
        from PySide6.QtCore import qInstallMessageHandler
        from PySide6.QtGui import QFontDatabase, QGuiApplication
    except ImportError as error:
        raise AnnotatorError(
            tr("A PNG cannot be drawn on this computer ({cause}). Save it as SVG.", cause=error)
        ) from error
    qInstallMessageHandler(lambda *_: None)
    _application = QGuiApplication([])
    if not QFontDatabase.families():
        raise AnnotatorError(tr("This computer has no fonts to draw a PNG with. Save it as SVG."))
    return _png(svg)


def _png(svg: str) -> bytes:
    from PySide6.QtCore import QBuffer, QByteArray, Qt
    from PySide6.QtGui import QImage, QImageWriter, QPainter
    from PySide6.QtSvg import QSvgRenderer

    renderer = QSvgRenderer(QByteArray(svg.encode("utf-8")))
    size = renderer.defaultSize()
    scale = min(_SCALE, _MOST_PIXELS / max(size.width(), size.height()))
    image = QImage(size * scale, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        renderer.render(painter)
    image.setDotsPerMeterX(_DOTS_A_METRE)
    image.setDotsPerMeterY(_DOTS_A_METRE)
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())
