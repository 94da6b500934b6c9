"""The current token with its head and dependents, drawn as in a treebank viewer."""

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFont, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from annotator._i18n import tr
from annotator.gui.widgets._theme import colours
from annotator.review.describing._sentence_context import SourceContext

_GAP = "…"
_LEVELS = 4  # of arcs, one above another
_WIDEST_WORD = 140


class Arcs(QWidget):
    """Only those words are set, in their order. An arrow points from head to dependent."""

    token_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._words: list[str] = []
        self._context: SourceContext | None = None
        self._token = 0
        self._boxes: dict[int, QRectF] = {}
        self.setAccessibleName(tr("Head and dependents"))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(round(3.3 * self.fontMetrics().height()))

    def show_token(self, words: list[str], context: SourceContext | None, token: int) -> None:
        self._words, self._context, self._token = words, context, token
        self._boxes, links = {}, []
        if context:
            links = [
                f"{context.relation(to)}({words[at]}, {words[to]})"
                for at, to in self._links(context)
            ]
        self.setAccessibleDescription("; ".join(links))
        self.update()

    def _links(self, context: SourceContext) -> list[tuple[int, int]]:
        token, head = self._token, context.head(self._token)
        below = [(token, dependent) for dependent in context.dependents(token)]
        return below if head is None else [(head, token), *below]

    def _set(
        self, context: SourceContext, links: list[tuple[int, int]], font: QFont
    ) -> list[float]:
        """Places the words, more tightly if need be, and returns where words are left out."""
        metrics, small = QFontMetricsF(self.font()), QFontMetricsF(font)
        tokens = sorted({self._token, *(token for link in links for token in link)})
        top, left, boxes, gaps = self.height() - metrics.height() - 1, 0.0, {}, []
        for before, token in zip([tokens[0] - 1, *tokens], tokens, strict=False):
            if token - before > 1:
                gaps.append(left)
                left += metrics.horizontalAdvance(_GAP)
            word = min(1.1 * metrics.horizontalAdvance(self._words[token]), _WIDEST_WORD)
            label = small.horizontalAdvance(context.relation(token))
            width = max(word, label) + metrics.height()
            boxes[token], left = QRectF(left, top, width, metrics.height()), left + width
        scale = min(self.width() / left, 1)
        self._boxes = {
            token: QRectF(box.left() * scale, top, box.width() * scale, box.height())
            for token, box in boxes.items()
        }
        return [gap * scale for gap in gaps]

    def paintEvent(self, event: QPaintEvent) -> None:
        if (context := self._context) is None:
            return
        small, bold, links = self.font(), self.font(), self._links(context)
        small.setPointSizeF(small.pointSizeF() * 0.85)
        bold.setBold(True)
        gaps = self._set(context, links, small)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colours().quiet)
            for left in gaps:
                painter.drawText(QPointF(left, self.height() - 5), _GAP)
            for token, box in self._boxes.items():
                painter.setFont(bold if token == self._token else self.font())
                painter.setPen(colours().text)
                self._write(painter, box, self._words[token])
            painter.setFont(small)
            for head, dependent in links:
                self._paint_arc(painter, head, dependent, context.relation(dependent))
            if context.head(self._token) is None:
                self._paint_arc(painter, self._token, self._token, context.relation(self._token))

    def _write(self, painter: QPainter, box: QRectF, text: str) -> None:
        shown = painter.fontMetrics().elidedText(
            text, Qt.TextElideMode.ElideRight, int(box.width())
        )
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, shown)

    def _paint_arc(self, painter: QPainter, head: int, dependent: int, relation: str) -> None:
        """The relation stands over the dependent, and the arrow comes down on it."""
        start, end = self._boxes[head], self._boxes[dependent]
        label = end.translated(0, -end.height()).adjusted(0, 2, 0, 0)
        order = list(self._boxes)
        reach = min(abs(order.index(head) - order.index(dependent)), _LEVELS)
        is_own = dependent == self._token
        level = _LEVELS + 1 if is_own else reach
        height = label.top() - 5 - (label.top() - 7) * level / (_LEVELS + 1)
        colour = colours().accent if is_own else colours().quiet
        painter.setPen(QPen(colour, 1.5 if is_own else 1))
        self._write(painter, label, relation)
        tip = QPointF(end.center().x(), label.top())
        points = [QPointF(tip.x(), height), tip]
        if head != dependent:
            side = 1 if dependent > head else -1
            aside = start.width() / 2 - 2.5 * reach - 2  # clear of the word's own relation
            foot = start.center().x() + (0 if is_own else side * aside)
            points[:0] = [QPointF(foot, start.top()), QPointF(foot, height)]
        painter.drawPolyline(points)
        painter.drawPolyline([tip + QPointF(-3, -4), tip, tip + QPointF(3, -4)])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for token, box in self._boxes.items():
            if box.left() <= event.position().x() < box.right():
                self.token_clicked.emit(token)
                return
