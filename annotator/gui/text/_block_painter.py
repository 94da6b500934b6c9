"""Painting a sentence of the page: the current one with its marks, any other from a picture."""

from collections.abc import Sequence
from operator import is_

from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from annotator.corpus._layers import NORM, TAG
from annotator.gui.text._sentence_painter import Focus, LayerMarks, SentencePainter
from annotator.gui.text._typesetting import Block, Typesetter
from annotator.gui.widgets._theme import colours
from annotator.review._session import Session
from annotator.review.attention._flags import Level
from annotator.store._records import Citation


class BlockPainter:
    def __init__(
        self, painter: QPainter, typesetter: Typesetter, session: Session, page: QWidget
    ) -> None:
        self._painter, self._typesetter, self._page = painter, typesetter, page
        self._session, self._cursor, self._layers = session, session.cursor, session.layers

    def paint(self, block: Block, top: float, focus: Focus | None) -> None:
        page, reviewed = self._page, {TAG, NORM}.intersection(self._layers.reviewed)
        lines = [
            LayerMarks(
                levels,
                self._session.shifted(each) if focus else (),
                each.is_verified if each.layer in reviewed else None,
            )
            for levels, each in zip(
                self._levels(block), (block.sentence, *block.layers), strict=True
            )
        ]
        if focus or block.height > page.height():
            visible = block.tokens_between(-top, page.height() - top)
            painter = SentencePainter(self._painter, self._typesetter, page.width())
            painter.paint(block, visible, lines, focus)
        else:
            self._painter.drawPixmap(0, 0, self._picture(block, lines))

    def _levels(self, block: Block) -> list[list[Level]]:
        """For each of its lines."""
        lines, flags = [block.sentence, *block.layers], self._layers.flags()
        causes = [*lines, *(flags.get(each.layer) for each in lines)]
        if block.levels is None or not all(map(is_, block.levels[0], causes)):
            unflagged = [Level.NONE] * len(block.cells)
            found = [flags[e.layer].levels(e) if e.layer in flags else unflagged for e in lines]
            block.levels = causes, found
        return block.levels[1]

    def focus(
        self, block: Block, leaned_on: Sequence[int], pointer: Citation | None, has_keyboard: bool
    ) -> Focus:
        cursor, in_hand = self._cursor, self._layers.in_hand
        lines = [block.sentence, *block.layers]
        line = next((at for at, each in enumerate(lines) if each.layer == in_hand), 0)
        target = cursor.token if cursor.token in lines[line].decisions else None
        return Focus(cursor.token, leaned_on, target, pointer, has_keyboard, cursor.resting, line)

    def _picture(self, block: Block, lines: list[LayerMarks]) -> QPixmap:
        """Drawing a page word by word is most of a keystroke's time, so it is done once."""
        ratio, width = self._page.devicePixelRatioF(), self._page.width()
        depends_on = (lines, colours(), ratio)
        if block.picture is None or block.picture[0] != depends_on:
            pixmap = QPixmap(round(width * ratio), round(block.height * ratio))
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(colours().page)
            with QPainter(pixmap) as painter:
                everything = range(len(block.cells))
                SentencePainter(painter, self._typesetter, width).paint(
                    block, everything, lines, None
                )
            block.picture = (depends_on, pixmap)
        return block.picture[1]
