"""A list of tags on offer, each with its key and its probability."""

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, Signal
from PySide6.QtGui import QFont, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from annotator._i18n import percent, tr
from annotator.gui.widgets._messages import plain_tooltip
from annotator.gui.widgets._theme import colours, tint
from annotator.review.offers._offers import Offer

_ROWS = 6
_STEPS: dict[int, int] = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}


def _chance(probability: float) -> str:
    """Rounding must not claim certainty."""
    return (
        "<1%"
        if probability < 0.005
        else ">99%"
        if probability >= 0.995
        else percent(probability, 0)
    )


class OfferList(QWidget):
    """Rows of tags, each with a bar for its probability.

    As the event filter of a field, it takes Up, Down and Enter from it.
    """

    clicked = Signal(object)  # an `Offer`

    def __init__(self) -> None:
        super().__init__()
        self.offers: list[Offer] = []
        self.marked = -1
        self.hint = ""
        self.is_numbered = False  # then a digit takes each
        self.setAccessibleName(tr("Candidate tags"))
        self.setFixedHeight(_ROWS * (self.fontMetrics().height() + 8))

    def show_offers(
        self, offers: list[Offer], marked: int, hint: str = "", *, numbered: bool = False
    ) -> None:
        if (offers, marked, hint, numbered) != (
            self.offers,
            self.marked,
            self.hint,
            self.is_numbered,
        ):
            self.offers, self.marked, self.hint, self.is_numbered = offers, marked, hint, numbered
            listed = (f"{self._key(row)} {each.value}" for row, each in enumerate(offers[:9]))
            self.setAccessibleDescription(", ".join(listed) or hint)
            self.update()

    def marked_offer(self) -> Offer | None:
        return self.offers[self.marked] if self.offers and self.marked >= 0 else None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if offer := self.marked_offer():
                self.clicked.emit(offer)
        elif event.key() in _STEPS and self.offers:
            self.show_offers(self.offers, (self.marked + _STEPS[event.key()]) % len(self.offers))
        else:
            return False
        return True

    def _key(self, row: int) -> str:
        return str(row + 1) if self.is_numbered else ""

    def _visible(self) -> range:
        """Nine numbered candidates squeeze in; completions scroll."""
        if self.is_numbered:
            return range(len(self.offers))
        first = max(0, self.marked - _ROWS + 1)
        return range(first, min(first + _ROWS, len(self.offers)))

    def _row_height(self) -> float:
        return self.height() / max(_ROWS, len(self._visible()))

    def _offer_at(self, y: float) -> Offer | None:
        row, visible = int(y // self._row_height()), self._visible()
        return self.offers[visible[row]] if 0 <= row < len(visible) else None

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not self.offers:
                painter.setPen(colours().quiet)
                painter.drawText(self.rect(), Qt.TextFlag.TextWordWrap, self.hint)
            height = self._row_height()
            for row, index in enumerate(self._visible()):
                box = QRectF(1, row * height + 1, self.width() - 2, height - 2)
                self._paint_offer(painter, box, index)

    def _paint_offer(self, painter: QPainter, box: QRectF, index: int) -> None:
        offer, marked = self.offers[index], index == self.marked
        palette, centred = colours(), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
        painter.setPen(palette.accent if marked else Qt.PenStyle.NoPen)
        painter.setBrush(palette.page)
        painter.drawRoundedRect(box, 3, 3)
        bar = QRectF(box.left(), box.top(), box.width() * (offer.probability or 0), box.height())
        painter.fillRect(bar, tint(palette.accent, 0.16))
        digit = self.fontMetrics().horizontalAdvance("0")
        text = box.adjusted(digit, 0, -digit, 0)
        painter.setFont(self.font())
        painter.setPen(palette.quiet)
        painter.drawText(text, centred, self._key(index))
        if offer.probability is not None:
            painter.drawText(
                text, centred | Qt.AlignmentFlag.AlignRight, _chance(offer.probability)
            )
        text.adjust(2 * digit, 0, -5 * digit, 0)
        bold = QFont(self.font())
        bold.setBold(True)
        for font, colour, words in (
            (bold, palette.text, offer.label),
            (self.font(), palette.quiet, offer.description),
        ):
            painter.setFont(font)
            painter.setPen(colour)
            metrics = painter.fontMetrics()
            shown = metrics.elidedText(words, Qt.TextElideMode.ElideRight, int(text.width()))
            painter.drawText(text, centred, shown)
            text.adjust(max(metrics.horizontalAdvance(shown) + digit, 7 * digit), 0, 0, 0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if offer := self._offer_at(event.position().y()):
            self.clicked.emit(offer)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (offer := self._offer_at(event.y())):
            QToolTip.showText(
                event.globalPos(), plain_tooltip(f"{offer.value}\n{offer.description}")
            )
            return True
        return super().event(event)
