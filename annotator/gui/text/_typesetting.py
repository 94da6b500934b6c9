"""Where each word and its tag go on the page."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPixmap, QStaticText, QTransform

from annotator.corpus._layers import AS_THE_WORD, NORM, ValueKind, kind_of, unchanged
from annotator.corpus._model import Phrase
from annotator.corpus._written import ADDED, CONTINUED, stretches
from annotator.formats._details import Details
from annotator.gui.widgets._direction import directions, in_line_order, is_right_to_left
from annotator.gui.widgets._fonts import text_font
from annotator.review.attention._flags import Level
from annotator.review.layers._names import brief
from annotator.store._records import IMPORTED, UNSURE, StoredSentence

_CACHED_TEXTS = 4000
_CLOSING = frozenset(".,;:!?…)»”")
_SIGNS = {CONTINUED: "", ADDED: "+"}


class Glyphs(NamedTuple):
    text: QStaticText
    width: float


class Face:
    """A font, with its recent texts already shaped."""

    def __init__(self, font: QFont, longest_in_ems: int) -> None:
        self.font = font
        self._metrics = QFontMetricsF(font)
        self.height = self._metrics.height()
        self._longest = longest_in_ems * self._metrics.horizontalAdvance("m")
        self.shape = lru_cache(_CACHED_TEXTS)(self._shape)

    def _shape(self, text: str) -> Glyphs:
        shown = self._metrics.elidedText(text, Qt.TextElideMode.ElideRight, self._longest)
        static = QStaticText(shown)
        static.setTextFormat(Qt.TextFormat.PlainText)
        static.prepare(QTransform(), self.font)
        return Glyphs(static, self._metrics.horizontalAdvance(shown))


class Cell(NamedTuple):
    left: float
    row: int
    width: float
    leftwards: bool = False  # in a stretch that is read from right to left


def label_of(layer: StoredSentence, token: int, all_marks: bool) -> str:
    value = layer.tags[token]
    is_the_word = kind_of(layer.layer) is ValueKind.WORDS and value == unchanged(
        layer.layer, layer.words[token]
    )
    # Most are, and would only be noise.
    label = AS_THE_WORD if is_the_word else brief(layer.layer, value)
    label = f"{label} ?" if value and layer.states[token] == UNSURE else label
    return f"{label} ≠" if all_marks and token in layer.rivals else label


class Side(NamedTuple):
    """What one person or file says of a disputed token. It has a line under the word."""

    label: str
    evidence: tuple[int, ...]  # tokens


@dataclass(eq=False)
class Block:
    """A sentence, set in rows. Coordinates are from the block's top."""

    sentence: StoredSentence
    cells: list[Cell]
    originals: Sequence[str | None]  # the spellings to show above the words
    word_top: float
    tag_top: float
    cell_height: float
    row_height: float
    padding: float
    layers: Sequence[StoredSentence] = ()  # each on a line of its own; see `slot`
    line_height: float = 0
    contractions: Sequence[Phrase] = ()
    headroom: float = 0  # between the rows, for the contractions
    right_to_left: bool = False
    sides: Mapping[int, Sequence[Side]] = field(default_factory=dict)  # by token
    words: Sequence[str] = ()  # as they are drawn, in one spelling or the other
    picture: tuple[object, QPixmap] | None = None  # as last painted, and what that depended on
    levels: tuple[Sequence[object], list[list[Level]]] | None = None  # after what gave them

    def also_fits(self, sentence: StoredSentence, layers: Sequence[StoredSentence]) -> bool:
        """Whether it would be set and drawn the same, flags aside."""
        old, new = (
            [(e.layer, e.position, e.words, e.tags, e.states, e.work()) for e in lines]
            for lines in ((self.sentence, *self.layers), (sentence, *layers))
        )
        return old == new

    @property
    def height(self) -> float:
        return (self.cells[-1].row + 1) * self.row_height + self.padding - self.headroom

    def rectangle(self, token: int) -> QRectF:
        left, row, width, _ = self.cells[token]
        return QRectF(left, self.padding + row * self.row_height, width, self.cell_height)

    def side(self, token: int, number: int) -> QRectF:
        """Under the token's box, in the room that each row has for these."""
        box = self.rectangle(token)
        return QRectF(
            box.left(),
            box.bottom() + (number + 0.1) * self.line_height,
            box.width(),
            self.line_height,
        )

    def line(self, box: QRectF, number: int) -> QRectF:
        """A token's `box`, moved and cut so that its tag's place is that of a line, from 0."""
        above = self.slot(number)
        below = len(self.layers) - above
        return box.adjusted(0, above * self.line_height, 0, -below * self.line_height)

    def slot(self, line: int) -> int:
        """From the word down. Line 0 is the tag's, which only a spelling comes before."""
        return 1 - line if line < 2 and self.layers and self.layers[0].layer == NORM else line

    def line_at(self, token: int, y: float) -> int:
        depth = y - self.rectangle(token).top() - self.tag_top
        return self.slot(max(0, min(int(depth // self.line_height), len(self.layers))))

    def tokens_between(self, top: float, bottom: float) -> range:
        rows = (int((top - self.padding) // self.row_height), int(bottom // self.row_height) + 1)
        return range(*(bisect_left(self.cells, row, key=lambda cell: cell.row) for row in rows))

    def token_at(self, point: QPointF) -> int:
        """The nearest token."""
        row = int(max(point.y() - self.padding, 0) // self.row_height)
        row = min(row, self.cells[-1].row)
        start, stop = (bisect_left(self.cells, r, key=lambda c: c.row) for r in (row, row + 1))
        across = sorted(range(start, stop), key=lambda token: self.cells[token].left)
        after = bisect_left(across, point.x(), key=lambda token: self.cells[token].left)
        return across[max(after - 1, 0)]

    def word(self, token: int) -> str:
        """To draw. Between these marks a bracket is mirrored, as the script has it."""
        word = _SIGNS.get(self.words[token], self.words[token])
        return f"\u200f{word}\u200f" if self.cells[token].leftwards else word


class Typesetter:
    def __init__(self, interface_font: QFont, zoom: int, all_marks: bool = False) -> None:
        self.all_marks = all_marks
        size = max(interface_font.pointSizeF(), 9) * 1.1**zoom
        word_font = text_font()
        word_font.setPointSizeF(size * 1.35)
        tag_font = QFont(interface_font)
        tag_font.setPointSizeF(size * 0.9)
        italic = QFont(tag_font)
        italic.setItalic(True)
        self.words = Face(word_font, 18)
        self.tags = Face(tag_font, 15)
        self.asides = Face(italic, 15)
        spelling_font = QFont(word_font)
        spelling_font.setPointSizeF(size * 1.05)
        spelling_font.setItalic(True)
        self.spellings = Face(spelling_font, 18)
        self.unit = self.tags.height / 4
        self.margin = 15 * self.unit  # for the sentence's number

    def face_of(self, sentence: StoredSentence, token: int) -> Face:
        if sentence.layer == NORM:
            return self.spellings
        return self.asides if self.all_marks and sentence.states[token] == IMPORTED else self.tags

    def set(
        self,
        sentence: StoredSentence,
        width: float,
        source: Details | None = None,
        layers: Sequence[StoredSentence] = (),
        sides: Mapping[int, Sequence[Side]] | None = None,
        words: Sequence[str] = (),
    ) -> Block:
        """`words` are drawn in place of the sentence's own."""
        unit, source, sides = self.unit, source or Details(), sides or {}
        words = words or sentence.words
        pairs = zip(source.originals or (), sentence.words, strict=False)
        originals = [None if original == word else original for original, word in pairs]
        widths = []
        for token, word in enumerate(words):
            needed = max(self.words.shape(_SIGNS.get(word, word)).width, 2 * unit)
            if originals and (original := originals[token]):
                needed = max(needed, self.asides.shape(original).width)
            for layer in (sentence, *layers):
                label = label_of(layer, token, self.all_marks)
                needed = max(needed, self.face_of(layer, token).shape(label).width)
            for side in sides.get(token, ()):
                needed = max(needed, self.tags.shape(side.label).width)
            widths.append(needed + 2.2 * unit)
        right_to_left = is_right_to_left(sentence.words)
        rows = self._rows(words, widths, source.contractions, width)
        cells = self._cells(rows, widths, directions(sentence.words), right_to_left, width)
        headroom = 1.6 * unit if source.contractions else 0.0
        word_top = self.asides.height if any(originals) else 0.0
        tag_top = word_top + self.words.height + 0.4 * unit
        line_height = self.tags.height + 0.4 * unit
        cell_height = tag_top + self.tags.height + 0.7 * unit + len(layers) * line_height
        row_height = cell_height + 2.4 * unit + headroom
        row_height += line_height * max(map(len, sides.values()), default=0)
        return Block(
            sentence,
            cells,
            originals,
            word_top,
            tag_top,
            cell_height,
            row_height,
            2 * unit + headroom,
            layers,
            line_height,
            source.contractions,
            headroom,
            right_to_left,
            sides,
            words,
        )

    def _rows(
        self, words: Sequence[str], widths: list[float], contractions: Sequence[Phrase], page: float
    ) -> list[range]:
        """The parts of a written word stay together; closing punctuation hangs in the margin."""
        gap, stops = 0.6 * self.unit, {each.start: each.stop for each in contractions}
        if CONTINUED in words:
            stops = {each.start: each.stop for each in stretches(words)} | stops
        starts, left, token = [0], self.margin, 0
        while token < len(words):
            stop = max(stops.get(token, 0), token + 1)
            needed = sum(widths[token:stop]) + gap * (stop - token)
            limit = page if words[token] in _CLOSING else page - 10 * self.unit
            if left + needed - gap > limit and token:
                starts.append(token)
                left = self.margin
            left, token = left + needed, stop
        return list(map(range, starts, [*starts[1:], len(words)]))

    def _cells(
        self, rows: list[range], widths: list[float], leftwards: list[bool], base: bool, page: float
    ) -> list[Cell]:
        cells = {}
        for row, tokens in enumerate(rows):
            left = self.margin
            for token in in_line_order(tokens, leftwards, base):
                mirrored = page + self.margin - 4 * self.unit - left - widths[token]
                cells[token] = Cell(
                    mirrored if base else left, row, widths[token], leftwards[token]
                )
                left += widths[token] + 0.6 * self.unit
        return [cells[token] for token in range(len(widths))]
