"""Precedents as lines of a concordance, with what their authors said of them."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QRect, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from annotator._i18n import number, tr
from annotator.analysis._concordance import Line
from annotator.corpus._layers import TAG
from annotator.corpus._tagset import short_tag
from annotator.gui.widgets._messages import plain_tooltip
from annotator.gui.widgets._theme import colours
from annotator.gui.workbench._context import paint_context
from annotator.review.layers._names import brief
from annotator.review.search._precedents import Precedent

ROWS = 4


def _reasons(precedent: Precedent) -> str:
    decision = precedent.decision
    cited = ", ".join(
        f"“{decision.words[token]}”" + (f"/{short_tag(decision.tags[token] or '')}" * is_tag)
        for token, is_tag, _ in decision.evidence
    )
    because = tr("because of {cited}", cited=cited) if cited else ""
    return " · ".join(filter(None, (because, decision.signed_note)))


def _remark(precedent: Precedent) -> str:
    return ": ".join(filter(None, (precedent.decision.annotator, _reasons(precedent))))


def _in_full(precedent: Precedent) -> str:
    decision = precedent.decision
    where = f"{decision.tag} · {decision.document}:{decision.sentence + 1}"
    return "\n".join(filter(None, (where, " ".join(decision.words), _remark(precedent))))


class PrecedentLines(QWidget):
    """One with evidence or a note, or that somebody else decided, has a second row to say so."""

    chosen = Signal(object)  # its `Precedents`

    def __init__(self, author: str) -> None:
        super().__init__()
        self.rows: list[tuple[Precedent, str]] = []  # with a remark, or else it is the line
        self._author, self._layer = author, TAG
        self._faded = True
        self._picture: tuple[object, QPixmap] | None = None  # and what it depended on
        self._row_height = self.fontMetrics().height() + 2
        self.setFixedHeight(ROWS * self._row_height)
        self.setAccessibleName(tr("Precedents: similar verified cases"))

    def fade(self) -> None:
        """They are another token's until the new ones come."""
        if not self._faded:
            self._faded = True
            self.update()

    def show_precedents(self, precedents: Sequence[Precedent], layer: str) -> None:
        """Those of a tag stay together; plain ones make room for remarks."""
        kept: list[tuple[Precedent, str]] = []
        tags: dict[str, int] = {}
        for each in precedents:
            if len(kept) < ROWS or _reasons(each):
                tags.setdefault(each.group.tag, len(tags))
                kept.append((each, ""))
                if _reasons(each) or each.decision.annotator not in ("", self._author):
                    kept.append((each, _remark(each)))
        self.rows = sorted(kept, key=lambda row: tags[row[0].group.tag])
        self._faded, self._layer, self._picture = False, layer, None
        self.setFixedHeight(max(ROWS, len(kept)) * self._row_height)
        self.setAccessibleDescription(
            "\n".join(_in_full(one) for one, remark in kept if not remark)
        )
        self.update()

    def _at(self, y: float) -> Precedent | None:
        index = int(y) // self._row_height
        return self.rows[index][0] if 0 <= index < len(self.rows) and not self._faded else None

    def event(self, event: QEvent) -> bool:
        is_tip = isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip
        if is_tip and isinstance(event, QHelpEvent) and (precedent := self._at(event.y())):
            text = (
                f"{_in_full(precedent)}\n{tr('Click a line to see all the tokens with its tag.')}"
            )
            QToolTip.showText(event.globalPos(), plain_tooltip(text), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if precedent := self._at(event.position().y()):
            self.chosen.emit(precedent.group)

    def paintEvent(self, event: QPaintEvent) -> None:
        """From a picture, since every key fades it."""
        ratio = self.devicePixelRatioF()
        depends_on = (self.size(), ratio, colours())
        if self._picture is None or self._picture[0] != depends_on:
            self._picture = depends_on, self._drawn(ratio)
        with QPainter(self) as painter:
            painter.setOpacity(0.35 if self._faded else 1)
            painter.drawPixmap(0, 0, self._picture[1])

    def _drawn(self, ratio: float) -> QPixmap:
        metrics, picture = self.fontMetrics(), QPixmap(self.size() * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(self.palette().window().color())
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            if not self.rows and not self._faded:
                painter.setPen(colours().quiet)
                hint = tr("None yet: they appear as you verify this word.")
                painter.drawText(self.rect(), Qt.TextFlag.TextWordWrap, hint)
            groups = [precedent.group for precedent, _ in self.rows]
            labels = [
                f"{brief(self._layer, group.tag)} ×{number(len(group.hits))}" for group in groups
            ]
            margin = min(max(map(metrics.horizontalAdvance, labels), default=0), self.width() // 3)
            for index, (precedent, remark) in enumerate(self.rows):
                area = QRect(0, index * self._row_height, self.width(), self._row_height)
                if not index or groups[index] is not groups[index - 1]:
                    label = metrics.elidedText(
                        labels[index], Qt.TextElideMode.ElideMiddle, margin + 2
                    )
                    painter.setPen(colours().verified)
                    painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, label)
                area.setLeft(margin + 10)
                if remark:
                    painter.setPen(colours().evidence)
                    text = metrics.elidedText(remark, Qt.TextElideMode.ElideRight, area.width())
                    painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, text)
                else:
                    self._paint_line(painter, area, precedent.line)
        return picture

    def _paint_line(self, painter: QPainter, area: QRect, line: Line) -> None:
        word = self.fontMetrics().horizontalAdvance(f" {line.word} ")
        side = max(0, (area.width() - word) // 2)
        painter.setPen(colours().accent)
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter, line.word)
        paint_context(painter, area.adjusted(0, 0, side - area.width(), 0), line, -1)
        paint_context(painter, area.adjusted(area.width() - side, 0, 0, 0), line, 1)
