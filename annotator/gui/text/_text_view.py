"""The running text. Only the sentences on screen are loaded, however long the document."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QAbstractSlider, QFrame

from annotator._i18n import tr
from annotator.corpus._layers import NORM, TAG
from annotator.formats._details import Details
from annotator.gui._workspace import Workspace
from annotator.gui.merging._disputes import labels
from annotator.gui.text._block_painter import BlockPainter
from annotator.gui.text._narrator import Narrator
from annotator.gui.text._spellings import PageSpellings
from annotator.gui.text._typesetting import Block, Side, Typesetter
from annotator.gui.widgets._theme import colours
from annotator.review._events import Event, Notice
from annotator.review._session import Session
from annotator.review.search._contractions import details_of
from annotator.store._database import Disconnected, ProjectReplaced, StoreError
from annotator.store._edits import Edit
from annotator.store._records import Citation, Place, StoredSentence

_BATCH = 8
_READING_HEIGHT = 0.25  # how far down the page a sentence is put when it is scrolled to
_JUST_BEFORE = 1e-9
_SOURCES_KEPT = 200
_RELOADING = Event.STRUCTURE | Event.SUGGESTIONS | Event.LAYERS
_REVEALING = Event.CURSOR | Event.EDITED | Event.DECODED | Event.LAYERS | Event.DISPUTES


class _Hit(NamedTuple):
    place: Place
    part: str  # "word" or "tag"
    layer: str  # empty unless the sentence shows several


class TextView(QAbstractScrollArea):
    # The token clicked, and if Ctrl was held, "word" or "tag" for the part that was.
    token_clicked = Signal(object, str)
    token_double_clicked = Signal()
    menu_requested = Signal(object, str)  # the token, and the layer if one was hit
    zoom_requested = Signal(int)

    def __init__(self, workspace: Workspace, session: Session) -> None:
        super().__init__()
        self._session, self._cursor, self._project = session, session.cursor, session.project
        self._layers, self._hearing = session.layers, workspace.navigator.hearing
        self._typesetter = Typesetter(self.font(), 0)
        self._blocks: list[Block] = []
        self._offset = 0.0  # how much of the first block is above the page
        self._sources: dict[tuple[object, ...], Details] = {}
        self._spellings = PageSpellings(session)
        self._narrator = Narrator(self, session)
        self.pointer: Citation | None = None
        self.leaned_on: Sequence[int] = ()
        self.head: Callable[[], int | None] = lambda: None  # of the current token
        self._checks = workspace.navigator.checks
        self._stale = QRect()
        self._drawn: list[object] = []
        self.setAccessibleName(tr("Text under review"))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().actionTriggered.connect(self._scroll_bar_moved)
        workspace.shown.connect(self._follow)
        workspace.changed.connect(self._narrate)

    def _redraw(self, area: QRect | None = None) -> None:
        area = area or self.viewport().rect()
        self._stale = self._stale.united(area)
        self.viewport().update(area)

    def paint_now(self) -> None:
        """Ahead of whatever else the event loop has to do."""
        if not self._stale.isEmpty():
            self.viewport().repaint(self._stale)

    def set_look(self, zoom: int, *, all_marks: bool) -> None:
        self._typesetter = Typesetter(self.font(), zoom, all_marks)
        self._reset()

    @property
    def has_all_marks(self) -> bool:
        return self._typesetter.all_marks

    def point_at(self, pointer: Citation | None) -> None:
        self.pointer = pointer
        self._redraw(self._outline()[1])

    def show_leaned_on(self, tokens: Sequence[int]) -> None:
        if tokens != self.leaned_on:
            self.leaned_on = tokens
            self._redraw(self._outline()[1])

    def shown_sentences(self) -> list[StoredSentence]:
        return [block.sentence for block in self._blocks]

    def source_of(self, sentence: StoredSentence) -> Details:
        key = (sentence.id, *sentence.words)
        if key not in self._sources:
            if len(self._sources) > _SOURCES_KEPT:
                self._sources.clear()
            found = details_of(self._project, sentence)
            is_as_written = NORM in self._layers.names
            self._sources[key] = replace(found, originals=None) if is_as_written else found
        return self._sources[key]

    def below(self, place: Place) -> QPoint:
        """On the screen, under a token and clear of its sentence, for a menu not to hide that."""
        point = QPoint()
        for top, block in self._placed():
            if block.sentence.id == place.sentence_id:
                foot = min(top + block.height, self.viewport().height())
                point = QPointF(block.rectangle(place.token).left(), foot).toPoint()
        return self.viewport().mapToGlobal(point)

    def centre_of(self, place: Place) -> QPointF | None:
        """Where a token is on the page, if its sentence is."""
        for top, block in self._placed():
            if block.sentence.id == place.sentence_id:
                return block.rectangle(place.token).center() + QPointF(0, top)
        return None

    @contextmanager
    def _as_far_as_at_hand(self) -> Iterator[None]:
        """On a server, the rest of the page is filled in when its text has come."""
        with suppress(Disconnected, ProjectReplaced), self._project.database.at_hand():
            yield

    def _area(self, top: float, block: Block) -> QRect:
        return QRect(0, round(top), self.viewport().width(), math.ceil(block.height))

    def _outline(self) -> tuple[list[object], QRect | None]:
        """All on the page but the drawing of the current sentence, and where that is."""
        outline: list[object] = [self._layers.flags()]
        current = None
        for top, block in self._placed():
            if block.sentence.id == (self._cursor.sentence and self._cursor.sentence.id):
                current = self._area(top, block)
            else:
                outline += [top, block, block.sentence]
        return [*outline, current], current

    def _follow(self, notice: Notice) -> None:
        with self._as_far_as_at_hand():
            self._take(notice)
        before, (self._drawn, current) = self._drawn, self._outline()
        self._redraw(current if before == self._drawn else None)

    def _take(self, notice: Notice) -> None:
        current = self._cursor.sentence
        if notice.what & (Event.STRUCTURE | Event.LAYERS):
            self._sources.clear()
        if notice.what & _RELOADING:
            self._spellings.forget()
        if notice.edit:
            self._take_edit(notice.edit)
        is_edited = current and notice.edit and current.id in notice.edit.outcomes()
        if notice.what & Event.CURSOR or (notice.what & Event.STRUCTURE and is_edited):
            self.pointer, self.leaned_on = None, ()
        if current is None:
            self._blocks = []
        elif notice.what & _RELOADING:
            with suppress(Disconnected):
                self._reload()
        if current is not None:
            self._take_current(current)
            if notice.what & _REVEALING or not self._blocks:
                self._reveal(current)
            self._settle()

    def _narrate(self, notice: Notice) -> None:
        if self._cursor.sentence and notice.what & (_REVEALING | Event.FLAGS):
            with suppress(Disconnected), self._project.database.at_hand():
                self._narrator.speak(self.source_of(self._cursor.sentence))

    def _take_edit(self, edit: Edit) -> None:
        self._spellings.follow(edit)
        outcomes, respelled = (edit.in_layer(layer).outcomes() for layer in (TAG, NORM))
        self._blocks = [
            self._set(outcomes.get(block.sentence.id, block.sentence))
            if block.sentence.id in outcomes or block.sentence.id in respelled
            else block
            for block in self._blocks
        ]

    def _set(self, sentence: StoredSentence) -> Block:
        width, source = self.viewport().width(), self.source_of(sentence)
        lines, words = self._spellings.lines(sentence), self._spellings.words(sentence)
        return self._typesetter.set(sentence, width, source, lines, self._sides_of(sentence), words)

    def _sides_of(self, sentence: StoredSentence) -> dict[int, list[Side]]:
        disputes = self._hearing.on_screen() if sentence is self._cursor.sentence else {}
        return {
            token: [
                Side(label, tuple(cited.token for cited in opinion.evidence))
                for label, opinion in zip(labels(each), each.opinions, strict=True)
            ]
            for token, each in disputes.items()
        }

    def _take_current(self, current: StoredSentence) -> None:
        for index, block in enumerate(self._blocks):
            if block.sentence.id == current.id or block.layers or block.sides:
                self._blocks[index] = self._as_shown(block.sentence)

    def _as_shown(self, stored: StoredSentence) -> Block:
        current = self._cursor.sentence
        sentence = current if current and current.id == stored.id else stored
        for block in self._blocks:
            if block.sentence.id != sentence.id or block.sides != self._sides_of(sentence):
                continue
            lines = self._spellings.lines(sentence)
            if block.also_fits(sentence, lines) and block.words == self._spellings.words(sentence):
                block.sentence, block.layers = sentence, lines
                return block
        return self._set(sentence)

    def _reload(self) -> None:
        """Fetch the page again. The current sentence stays where it is, whatever moves above it."""
        if not self._blocks:
            return
        place = self._cursor.place
        anchor = place and Place(place.sentence_id, 0)
        before = self.centre_of(anchor) if anchor else None
        first = self._blocks[0].sentence
        self._start_at(first.document_id, first.position, self._offset)
        after = self.centre_of(anchor) if anchor else None
        if before is not None and after is not None:
            self._offset += after.y() - before.y()

    def _start_at(self, document_id: int, position: float, offset: float = 0) -> None:
        count = max(_BATCH, len(self._blocks))
        found = self._project.sentences.with_source.after(
            document_id, position - _JUST_BEFORE, count
        )
        self._spellings.read(found)
        self._blocks, self._offset = [self._as_shown(each) for each in found], offset
        self._measure_document(document_id)

    def _measure_document(self, document_id: int) -> None:
        with suppress(Disconnected):
            last = self._project.sentences.last_position(document_id)
            self.verticalScrollBar().setRange(0, int(last))

    def _reset(self) -> None:
        self._blocks = [self._set(block.sentence) for block in self._blocks]
        if self._cursor.sentence is not None:
            self._reveal(self._cursor.sentence)
            self._settle()
        self._redraw()

    def _reveal(self, current: StoredSentence) -> None:
        height = self.viewport().height()
        found = [(top, block) for top, block in self._placed() if block.sentence.id == current.id]
        if found:
            top, block = found[0]
        else:
            top, block = -1.0, self._set(current)
            self._blocks, self._offset = [block], 1.0
            self._measure_document(current.document_id)
        wanted = top
        if block.height > height:
            box = block.rectangle(self._cursor.token)
            if not found or top + box.top() < 0 or top + box.bottom() > height - block.row_height:
                wanted = min(_READING_HEIGHT * height, height / 2 - box.top())
        elif top < 0 or top + block.height > height - block.row_height:
            wanted = min(_READING_HEIGHT * height, height - block.height)
        self._offset += top - wanted

    def _settle(self) -> None:
        """Load and drop sentences until the blocks just cover the page."""
        if not self._blocks:
            return
        sentences, blocks = self._project.sentences.with_source, self._blocks
        while self._offset < 0:
            first = blocks[0].sentence
            earlier: Sequence[StoredSentence] = ()
            with suppress(Disconnected):
                earlier = sentences.before(first.document_id, first.position, 3)
            if not earlier:
                self._offset = 0
            for sentence in earlier:
                blocks.insert(0, self._as_shown(sentence))
                self._offset += blocks[0].height
        room = self.viewport().height() + self._offset - sum(block.height for block in blocks)
        while room > 0:
            last = blocks[-1].sentence
            later: Sequence[StoredSentence] = ()
            with suppress(Disconnected):
                later = sentences.after(last.document_id, last.position, _BATCH)
                self._spellings.read(later)
            if not later:
                break
            for sentence in later:
                if room > 0:
                    blocks.append(self._as_shown(sentence))
                    room -= blocks[-1].height
        while len(blocks) > 1 and self._offset >= blocks[0].height:
            self._offset -= blocks.pop(0).height
        while len(blocks) > 1 and room + blocks[-1].height < 0:
            room += blocks.pop().height
        if len(blocks) == 1:
            self._offset = min(self._offset, blocks[0].height - blocks[0].row_height)
        bar = self.verticalScrollBar()
        if not bar.isSliderDown():
            bar.setPageStep(len(blocks))
            bar.setValue(int(blocks[0].sentence.position))

    def _placed(self) -> Iterator[tuple[float, Block]]:
        top = -self._offset
        for block in self._blocks:
            yield top, block
            top += block.height

    def _scroll_bar_moved(self, action: int) -> None:
        if self._blocks and action != QAbstractSlider.SliderAction.SliderNoAction.value:
            position = self.verticalScrollBar().sliderPosition()
            with suppress(Disconnected):
                self._start_at(self._blocks[0].sentence.document_id, position)
                self._settle()
            self._redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        page, cursor, self._stale = self.viewport().rect(), self._cursor, QRect()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(page, colours().page)
            if not self._blocks:
                painter.setPen(colours().quiet)
                hint = tr("Drop corpus files here, or choose File ▸ Import.")
                painter.drawText(page, Qt.AlignmentFlag.AlignCenter, hint)
            blocks = BlockPainter(painter, self._typesetter, self._session, self.viewport())
            for top, block in self._placed():
                if not self._area(top, block).intersects(event.rect()):
                    continue
                painter.resetTransform()
                painter.translate(0, round(top))
                if is_current := block.sentence is cursor.sentence:
                    focus = blocks.focus(block, self.leaned_on, self.pointer, self.hasFocus())
                    focus.head = self.head()
                    focus.failing = {each.finding.token for each in self._checks.on_screen()}
                blocks.paint(block, top, focus if is_current else None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        # Showing the warning of a failure is what resizes the text.
        with suppress(StoreError), self._as_far_as_at_hand():
            self._reset()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._redraw()

    def focusNextPrevChild(self, forward: bool) -> bool:
        return False  # Tab belongs to the flags; F6 moves between panels

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            if event.angleDelta().y():
                self.zoom_requested.emit(1 if event.angleDelta().y() > 0 else -1)
        else:
            self._offset -= event.pixelDelta().y() or event.angleDelta().y() * 0.8
            with self._as_far_as_at_hand():
                self._settle()
            self._redraw()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        place = self._cursor.place
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            if hit := self._hit(QPointF(event.pos())):
                self.menu_requested.emit(hit.place, hit.layer)
        elif place:
            self._reset()  # it may have been scrolled out of sight
            self.menu_requested.emit(place, "")

    def token_under(self, position: QPointF) -> tuple[Block, int] | None:
        for top, block in self._placed():
            point = position - QPointF(0, top)
            if 0 <= point.y() < block.height:
                token = block.token_at(point)
                return (block, token) if block.rectangle(token).contains(point) else None
        return None

    def _hit(self, position: QPointF) -> _Hit | None:
        for top, block in self._placed():
            point = position - QPointF(0, top)
            if 0 <= point.y() < block.height:
                token = block.token_at(point)
                part = "tag" if point.y() > block.rectangle(token).top() + block.tag_top else "word"
                line = [block.sentence, *block.layers][block.line_at(token, point.y())]
                return _Hit(Place(line.id, token), part, line.layer if block.layers else "")
        return None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (hit := self._hit(event.position())):
            citing = event.modifiers() & Qt.KeyboardModifier.ControlModifier
            self.token_clicked.emit(hit.place, hit.part if citing else "")
            if hit.layer and not citing:
                self._layers.take_in_hand(hit.layer)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not event.modifiers():
            self.token_double_clicked.emit()
