"""Drawing a sentence. Each state has a shape of its own as well as a colour."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from annotator.corpus._layers import AS_THE_WORD
from annotator.corpus._written import ADDED, CONTINUED, NOT_TEXT
from annotator.gui.text._typesetting import Block, Face, Typesetter, label_of
from annotator.gui.widgets._controls import RIGHT
from annotator.gui.widgets._theme import colours, tint
from annotator.review.attention._doubts import unsure_tokens
from annotator.review.attention._flags import Level
from annotator.store._records import UNSURE, VERIFIED, Citation

_WAVE = 3.0  # pixels from a crest to the next trough


class LayerMarks(NamedTuple):
    """Of one line of a block."""

    levels: Sequence[Level]
    shifted: Collection[int] = ()
    is_done: bool | None = None  # for a line that has a say in the sentence's tick


@dataclass
class Focus:
    """What is drawn on the current sentence alone."""

    token: int
    leaned_on: Collection[int]
    evidence_target: int | None
    pointer: Citation | None
    has_keyboard: bool
    resting: bool
    line: int = 0  # in hand; 0 is the tag's
    head: int | None = None
    failing: Collection[int] = ()


def _folded(block: Block, line: int, marks: LayerMarks, focus: Focus | None) -> list[Level]:
    """With few marks, a value that moved is worth a glance, and a conflict or a failure a look."""
    levels = list(marks.levels)
    for token in marks.shifted:
        levels[token] = max(levels[token], Level.LIGHT)
    failing = focus.failing if focus and not line else ()
    for token in (*[block.sentence, *block.layers][line].rivals, *failing):
        levels[token] = Level.DOUBTFUL
    return levels


class SentencePainter:
    def __init__(self, painter: QPainter, typesetter: Typesetter, width: float) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._painter = painter
        self._type = typesetter
        self._unit = typesetter.unit
        self._width = width
        self._colours = colours()
        self._all_marks = typesetter.all_marks

    def paint(
        self, block: Block, visible: range, lines: Sequence[LayerMarks], focus: Focus | None
    ) -> None:
        if focus:
            self._painter.fillRect(QRectF(0, 0, self._width, block.height), self._colours.current)
            self._painter.fillRect(QRectF(0, 0, 3, block.height), self._colours.accent)
        says = [each.is_done for each in lines if each.is_done is not None]
        self._paint_margins(block, is_done=all(says) if says else block.sentence.is_verified)
        self.paint_tokens(block, visible, lines, focus)

    def paint_tokens(
        self, block: Block, visible: range, lines: Sequence[LayerMarks], focus: Focus | None
    ) -> None:
        boxes = {token: block.rectangle(token) for token in visible}
        for line, marks in enumerate(lines):
            flag = self._paint_layer_flag if block.slot(line) else self._paint_flag
            levels = marks.levels if self._all_marks else _folded(block, line, marks, focus)
            for token in (token for token in boxes if levels[token]):
                flag(block, block.line(boxes[token], line), levels[token])
        if focus:
            self._paint_focus(block, focus)
        self._paint_words(block, boxes)
        for line, marks in enumerate(lines):
            self._paint_tags(block, boxes, line, marks.shifted, is_current=focus is not None)
        self._paint_asides(block, boxes)
        if focus and self._all_marks:
            self._paint_further_marks(block, focus)
        for token in block.sides.keys() & boxes.keys():
            self._paint_sides(block, token, in_hand=focus is not None and focus.token == token)

    def _paint_words(self, block: Block, boxes: dict[int, QRectF]) -> None:
        """One that is several tokens has a line that runs on over the rest of them."""
        painter, face, palette = self._painter, self._type.words, self._colours
        painter.setFont(face.font)
        for token, box in boxes.items():
            word = block.sentence.words[token]
            is_aside = word == ADDED or block.sentence.tags[token] in NOT_TEXT
            painter.setPen(palette.quiet if is_aside else palette.text)
            self._centre(face, block.word(token), box, block.word_top)
            if block.words[token] == CONTINUED:
                y, side = box.top() + block.word_top + 0.55 * face.height, self._unit
                ends = box.left() - side, box.center().x()
                start, stop = (box.right() + side, ends[1]) if block.right_to_left else ends
                painter.setPen(QPen(palette.quiet, 1.2))
                corners = (start, y), (stop, y), (stop, y + 1.5 * side)
                painter.drawPolyline([QPointF(*each) for each in corners])

    def _paint_sides(self, block: Block, token: int, *, in_hand: bool) -> None:
        """For the token in hand, each side's line runs on to the words that it cited."""
        painter, palette, face = self._painter, self._colours, self._type.tags
        for number, side in enumerate(block.sides[token]):
            box = block.side(token, number)
            self._box(box.adjusted(0, 0, 0, -1), fill=tint(palette.doubt, 0.16))
            painter.setFont(face.font)
            painter.setPen(palette.text)
            self._centre(face, side.label, box, 0)
            for cited in side.evidence if in_hand else ():
                self._box(
                    self._cited_box(block, Citation(cited), 0), fill=tint(palette.evidence, 0.22)
                )
                end, foot = block.side(cited, number), block.rectangle(cited).bottom()
                onward = 1 if (end.top(), end.left()) > (box.top(), box.left()) else -1
                start = QPointF(box.right() if onward > 0 else box.left(), box.center().y())
                corner, stub = end.center(), QPointF(onward * 6 * self._unit, 0)
                painter.setPen(QPen(palette.evidence, 1.5))
                if end.top() != box.top():  # across rows, each end gets a stub towards the other
                    painter.drawLine(start, start + stub)
                    start = corner - stub
                painter.drawPolyline([start, corner, QPointF(corner.x(), foot)])

    def _centre(self, face: Face, text: str, box: QRectF, top: float) -> None:
        glyphs = face.shape(text)
        left = box.left() + (box.width() - glyphs.width) / 2
        self._painter.drawStaticText(round(left), round(box.top() + top), glyphs.text)

    def _paint_margins(self, block: Block, *, is_done: bool) -> None:
        painter, unit = self._painter, self._unit
        painter.setFont(self._type.tags.font)
        painter.setPen(self._colours.quiet)
        first_row = QRectF(0, block.padding, self._type.margin - 2 * unit, block.tag_top)
        continued = "+" if block.sentence.position % 1 else ""  # the rest of a split sentence
        painter.drawText(
            first_row, RIGHT | Qt.TextFlag.TextDontClip, f"{block.sentence.number}{continued}"
        )
        if is_done:
            corner = QPointF(first_row.right() - 2 * unit, first_row.bottom() + 3 * unit)
            painter.setPen(QPen(self._colours.verified, 1.8))
            painter.drawPolyline(
                [corner + QPointF(-unit, -unit), corner, corner + QPointF(2 * unit, -2.2 * unit)]
            )

    def _paint_flag(self, block: Block, box: QRectF, level: Level) -> None:
        painter, doubt = self._painter, self._colours.doubt
        y = box.top() + block.tag_top - self._unit / 2
        left, right = box.left() + self._unit, box.right() - self._unit
        if level is Level.LIGHT:
            painter.setPen(QPen(doubt, 1.5, Qt.PenStyle.DotLine))
        else:
            self._box(box, fill=tint(doubt, 0.16))
            painter.setPen(QPen(doubt, 2))
        painter.drawLine(QPointF(left, y), QPointF(right, y))

    def _paint_layer_flag(self, block: Block, box: QRectF, level: Level) -> None:
        place, doubt = self._tag_box(block, box), self._colours.doubt
        if level is Level.DOUBTFUL:
            self._box(place, fill=tint(doubt, 0.16))
        style = Qt.PenStyle.SolidLine if level is Level.DOUBTFUL else Qt.PenStyle.DotLine
        self._painter.setPen(QPen(doubt, 1.5, style))
        self._painter.drawLine(place.bottomLeft(), place.bottomRight())

    def _paint_tags(
        self,
        block: Block,
        boxes: dict[int, QRectF],
        line: int,
        shifted: Collection[int],
        *,
        is_current: bool,
    ) -> None:
        sentence = block.layers[line - 1] if line else block.sentence
        painter, palette = self._painter, self._colours
        if block.layers:
            boxes = {token: block.line(box, line) for token, box in boxes.items()}
        partly = not sentence.is_verified
        inked: tuple[Face, QColor] | None = None
        for token, box in boxes.items():
            state, decision = sentence.states[token], sentence.decisions.get(token)
            face = self._type.face_of(sentence, token)
            label = label_of(sentence, token, self._all_marks)
            is_fix = decision and decision.is_correction
            if line and not (is_current or is_fix) and label in (AS_THE_WORD, "?"):
                continue  # what differs stands out
            colour = palette.verified if state == VERIFIED else palette.quiet
            if is_fix:
                colour, inked = palette.page, None
                self._box(self._tag_box(block, box), fill=palette.corrected)
            elif state == VERIFIED and partly:
                inked = None
                self._box(self._tag_box(block, box), outline=QPen(colour, 1))
            elif state == UNSURE and self._all_marks:
                colour, inked = palette.doubt, None
                self._box(
                    self._tag_box(block, box), outline=QPen(colour, 1.2, Qt.PenStyle.DashLine)
                )
            elif token in shifted and self._all_marks:
                colour, inked = palette.accent, None
                beside = QPointF(box.left() + self._unit, box.bottom() - 3 * self._unit)
                below = QPointF(box.center().x(), box.bottom())
                self._paint_triangle(beside if block.layers else below, colour)
            if inked is None or inked[0] is not face or inked[1] is not colour:
                inked = (face, colour)
                painter.setFont(face.font)
                painter.setPen(colour)
            self._centre(
                face, label, box, block.tag_top - (face.height - self._type.tags.height) / 2
            )

    def _paint_asides(self, block: Block, boxes: dict[int, QRectF]) -> None:
        if block.originals:
            self._painter.setFont(self._type.asides.font)
            self._painter.setPen(self._colours.quiet)
            for token, box in boxes.items():
                self._centre(self._type.asides, block.originals[token] or "", box, 0)
        for start, stop, form in block.contractions:
            if start in boxes and stop - 1 in boxes:
                self._paint_contraction(form, boxes[start].united(boxes[stop - 1]))
        for token, decision in block.sentence.decisions.items():
            if decision.evidence and token in boxes:
                below = QPointF(boxes[token].center().x(), boxes[token].bottom())
                reach = QPointF(1.5 * self._unit, 0)
                self._painter.setPen(QPen(self._colours.evidence, 2.5))
                self._painter.drawLine(below - reach, below + reach)
        remarked = set(block.sentence.notes)
        for each in () if self._all_marks else (block.sentence, *block.layers):
            remarked.update(unsure_tokens(each))
        for token in remarked & boxes.keys():
            corner, side = boxes[token].topRight(), 2 * self._unit
            self._polygon(
                [corner, corner - QPointF(side, 0), corner + QPointF(0, side)], self._colours.error
            )

    def _paint_contraction(self, form: str, parts: QRectF) -> None:
        """The written word over its parts; with all the marks, in a bracket."""
        painter, face, unit = self._painter, self._type.asides, self._unit
        painter.setFont(face.font)
        painter.setPen(self._colours.quiet)
        self._centre(face, form, parts, -face.height)
        painter.setPen(QPen(tint(self._colours.quiet, 0.6), 1))
        y, middle = round(parts.top() - 1.7 * unit) + 0.5, parts.center().x()
        near, far = face.shape(form).width / 2 + unit, parts.width() / 2 - 1.5 * unit
        for side in (-1, 1) if near < far and self._all_marks else ():
            ends = ((near, y), (far, y), (far, y + unit))
            painter.drawPolyline([QPointF(middle + side * x, y) for x, y in ends])

    def _paint_corners(self, box: QRectF) -> None:
        """Clear of the letters, where any mark would be read as an accent."""
        self._painter.setPen(QPen(self._colours.accent, 1.3))
        box, reach = box.adjusted(1, 1, -1, -1), 1.3 * self._unit
        for x, across in ((box.left(), reach), (box.right(), -reach)):
            for y, down in ((box.top(), reach), (box.bottom(), -reach)):
                self._painter.drawPolyline(
                    [QPointF(x + across, y), QPointF(x, y), QPointF(x, y + down)]
                )

    def _paint_further_marks(self, block: Block, focus: Focus) -> None:
        for token in focus.leaned_on:
            self._paint_corners(block.rectangle(token))
        if focus.head is not None:
            self._box(block.rectangle(focus.head), outline=QPen(self._colours.quiet, 1))
        self._painter.setPen(QPen(self._colours.error, 1.4))
        for box in map(block.rectangle, focus.failing):  # a zigzag, as under a misspelling
            steps = range(int(box.width() / _WAVE))
            self._painter.drawPolyline(
                [box.bottomLeft() + QPointF(_WAVE * (at + 0.5), 2.5 * (at % 2)) for at in steps]
            )

    def _paint_focus(self, block: Block, focus: Focus) -> None:
        palette = self._colours
        target = None if focus.token in block.sides else focus.evidence_target
        in_hand = block.layers[focus.line - 1] if focus.line else block.sentence
        for citation in in_hand.decisions[target].evidence if target is not None else ():
            assert target is not None
            self._box(
                self._cited_box(block, citation, focus.line), fill=tint(palette.evidence, 0.22)
            )
            self._paint_link(block.rectangle(target), block.rectangle(citation.token))
        cursor = palette.accent if focus.has_keyboard else tint(palette.accent, 0.5)
        self._box(block.rectangle(focus.token), outline=QPen(cursor, 2))
        if block.layers:
            place = self._tag_box(block, block.line(block.rectangle(focus.token), focus.line))
            self._box(place.adjusted(-1, -1, 1, 1), fill=tint(palette.accent, 0.22))
        if focus.resting:
            self._paint_enter_key(block.rectangle(focus.token), cursor, block.right_to_left)
        if focus.pointer:
            dashes = QPen(palette.evidence, 1.6, Qt.PenStyle.DashLine)
            self._box(self._cited_box(block, focus.pointer, focus.line), outline=dashes)

    def _paint_enter_key(self, last: QRectF, colour: QColor, right_to_left: bool) -> None:
        """Drawn, since not every font has the sign."""
        unit = self._unit
        tip = QPointF(min(last.right() + 2 * unit, self._width - 5 * unit), last.center().y())
        if right_to_left:
            tip.setX(last.left() - 6 * unit)
        self._painter.setPen(QPen(colour, 2))
        self._painter.drawPolyline(
            [tip + QPointF(x, y) * unit for x, y in ((4, -2.5), (4, 0), (0, 0))]
        )
        self._painter.drawPolyline(
            [tip + QPointF(x, y) * unit for x, y in ((1.4, -1.4), (0, 0), (1.4, 1.4))]
        )

    def _paint_link(self, target: QRectF, cited: QRectF) -> None:
        """A bracket under the row; across rows, each end gets a stub towards the other."""
        depth = 1.6 * self._unit
        path = QPainterPath()
        onward = 1 if (cited.top(), cited.left()) > (target.top(), target.left()) else -1
        for box, other, direction in ((target, cited, onward), (cited, target, -onward)):
            x, y = box.center().x(), box.bottom()
            same_row = box.top() == other.top()
            end = (x + other.center().x()) / 2 if same_row else x + direction * 6 * self._unit
            path.moveTo(x, y)
            path.quadTo(x, y + depth, x + direction * depth, y + depth)
            path.lineTo(end, y + depth)
        self._painter.strokePath(path, QPen(self._colours.evidence, 1.5))

    def _paint_triangle(self, tip: QPointF, colour: QColor) -> None:
        side = 1.1 * self._unit
        top = tip - QPointF(0, side / 2)
        self._polygon([top, top + QPointF(-side, side), top + QPointF(side, side)], colour)

    def _polygon(self, corners: list[QPointF], colour: QColor) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(colour)
        self._painter.drawPolygon(corners)

    def _tag_box(self, block: Block, box: QRectF) -> QRectF:
        return box.adjusted(self._unit / 2, block.tag_top, -self._unit / 2, -0.6 * self._unit)

    def _cited_box(self, block: Block, citation: Citation, line: int) -> QRectF:
        box = block.rectangle(citation.token)
        if citation.kind == "tag":
            return self._tag_box(block, block.line(box, line))
        return box.adjusted(0, 0, 0, block.tag_top - block.cell_height)

    def _box(self, box: QRectF, *, fill: QColor | None = None, outline: QPen | None = None) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen if outline is None else outline)
        self._painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
        self._painter.drawRoundedRect(box, self._unit, self._unit)
