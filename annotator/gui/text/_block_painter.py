"""Painting a sentence of the page: the current one with its marks, any other from a picture."""

from collections.abc import Sequence

from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from annotator.corpus._layers import TAG
from annotator.gui.text._sentence_painter import Focus, LayerMarks, SentencePainter
from annotator.gui.text._typesetting import Block, Typesetter
from annotator.gui.widgets._theme import colours
from annotator.review._session import Session
from annotator.review.attention._flags import Level
from annotator.store._records import Citation, StoredSentence


class BlockPainter:
    def __init__(
        self, painter: QPainter, typesetter: Typesetter, session: Session, page: QWidget
    ) -> None:
        self._painter, self._typesetter, self._page = painter, typesetter, page
        self._session, self._cursor, self._layers = session, session.cursor, session.layers

    def paint(self, block: Block, top: float, focus: Focus | None) -> None:
        levels, page = self._levels(block), self._page
        if focus or block.height > page.height():
            visible = block.tokens_between(-top, page.height() - top)
            painter = SentencePainter(self._painter, self._typesetter, page.width())
            painter.paint(block, visible, levels, focus)
        else:
            self._painter.drawPixmap(0, 0, self._picture(block, levels))

    def _levels(self, block: Block) -> list[Level]:
        if TAG not in self._layers.reviewed:
            return [Level.NONE] * len(block.sentence.words)
        flags, known = self._layers[TAG].flags, block.levels
        if known is None or known[0] is not flags or known[1] is not block.sentence:
            known = block.levels = (flags, block.sentence, flags.levels(block.sentence))
        return known[2]

    def focus(
        self, block: Block, leaned_on: Sequence[int], pointer: Citation | None, has_keyboard: bool
    ) -> Focus:
        cursor, layers = self._cursor, self._layers
        marks = [
            LayerMarks(
                layers[each.layer].flags.levels(each)
                if each.layer in layers.reviewed
                else [Level.NONE] * len(each.words),
                self._shifted(each),
            )
            for each in block.layers
        ]
        lines = [block.sentence, *block.layers]
        line = next((at for at, each in enumerate(lines) if each.layer == layers.in_hand), 0)
        return Focus(
            cursor.token,
            self._shifted(block.sentence),
            leaned_on,
            cursor.token if cursor.token in lines[line].decisions else None,
            pointer,
            has_keyboard,
            cursor.resting,
            marks,
            line,
        )

    def _shifted(self, sentence: StoredSentence) -> set[int]:
        moved = self._session.passed.moved(sentence) if self._cursor.is_decoded else ()
        return self._cursor.shifted(sentence.layer).union(moved)

    def _picture(self, block: Block, levels: list[Level]) -> QPixmap:
        """Drawing a page word by word is most of a keystroke's time, so it is done once."""
        ratio, width = self._page.devicePixelRatioF(), self._page.width()
        depends_on = (levels, colours(), ratio)
        if block.picture is None or block.picture[0] != depends_on:
            pixmap = QPixmap(round(width * ratio), round(block.height * ratio))
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(colours().page)
            with QPainter(pixmap) as painter:
                everything = range(len(block.cells))
                SentencePainter(painter, self._typesetter, width).paint(
                    block, everything, levels, None
                )
            block.picture = (depends_on, pixmap)
        return block.picture[1]
