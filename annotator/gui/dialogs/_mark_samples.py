"""Each mark of the running text, drawn by the painter of the text itself."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from annotator.corpus._model import Phrase
from annotator.formats._details import Details
from annotator.gui.text._marks import USUAL_MARKS, Mark
from annotator.gui.text._sentence_painter import Focus, LayerMarks, SentencePainter
from annotator.gui.text._typesetting import Typesetter
from annotator.gui.widgets._theme import colours
from annotator.review.attention._flags import Level
from annotator.store._records import (
    IMPORTED,
    SUGGESTED,
    UNSURE,
    VERIFIED,
    Citation,
    Decision,
    Note,
    StoredSentence,
)

_WIDE = 1000
_ZOOM = -1


class MarkSample(QWidget):
    """Shows all but the last token of a sentence. The cursor is on that one, out of sight."""

    def __init__(
        self,
        mark: Mark,
        tokens: str,
        state: str = SUGGESTED,
        level: Level = Level.NONE,
        focus: dict[str, Any] | None = None,
        source: Details | None = None,
        shifted: Sequence[int] = (),
        **work: Any,
    ) -> None:
        super().__init__()
        self.meaning, self.is_further = str(mark), mark not in USUAL_MARKS
        self.setAccessibleName(self.meaning)
        words, tags = zip(*(each.split("/") for each in f"{tokens} ./.".split()), strict=True)
        last = len(words) - 1
        states = SUGGESTED * (last - 1) + state + SUGGESTED
        sentence = StoredSentence(0, 0, 0, list(words), list(tags), states, [], b"", **work)
        self._type = Typesetter(self.font(), _ZOOM, self.is_further)
        self._block = self._type.set(sentence, _WIDE, source)
        self._marks = LayerMarks([level] * len(words), shifted)
        idle = Focus(last, (), None, None, has_keyboard=True, resting=False)
        self._focus = replace(idle, **focus) if focus else None
        self._block.cells[last] = self._block.cells[last]._replace(left=_WIDE)
        shown = self._block.rectangle(0).united(self._block.rectangle(last - 1))
        unit = self._type.unit
        self._shown = shown.adjusted(-unit, -unit - 2 * self._block.headroom, unit, 2 * unit)
        self.setMinimumSize(QSize(math.ceil(self._shown.width()), math.ceil(self._shown.height())))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours().page)
            painter.translate(self.rect().center() - self._shown.center().toPoint())
            SentencePainter(painter, self._type, _WIDE).paint_tokens(
                self._block, range(len(self._block.cells) - 1), [self._marks], self._focus
            )


def mark_samples() -> list[MarkSample]:
    fixed = Decision("C", "WPRO", None, None, "", "")
    reasoned = {1: fixed._replace(shown="C", evidence=(Citation(0),))}
    whole = Details(contractions=[Phrase(0, 2, "na")])
    cited = {"evidence_target": 1}
    return [
        MarkSample(Mark.DOUBTFUL, "que/C", level=Level.DOUBTFUL),
        MarkSample(Mark.LIGHT, "que/C", level=Level.LIGHT),
        MarkSample(Mark.VERIFIED, "rio/N", VERIFIED),
        MarkSample(Mark.CORRECTED, "que/C", VERIFIED, decisions={0: fixed}),
        MarkSample(Mark.EVIDENCE, "diz/VB que/C", VERIFIED, focus=cited, decisions=reasoned),
        MarkSample(Mark.REMARK, "rio/N", notes={0: Note("!")}),
        MarkSample(Mark.IMPORTED, "rio/N", IMPORTED),
        MarkSample(Mark.UNSURE, "que/C", UNSURE),
        MarkSample(Mark.MOVED, "rio/N", shifted=[0]),
        MarkSample(Mark.LEANED_ON, "rio/N", focus={"leaned_on": [0]}),
        MarkSample(Mark.HEAD, "rio/N", focus={"head": 0}),
        MarkSample(Mark.FAILED, "rio/N", focus={"failing": [0]}),
        MarkSample(Mark.CONFLICT, "rio/N", rivals={0: ()}),
        MarkSample(Mark.CONTRACTION, "em/P a/D", source=whole),
    ]
