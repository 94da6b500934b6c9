"""What each mark of the running text means, and which of them a token has."""

from enum import Enum

from PySide6.QtCore import QEvent, QObject, QPointF
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QToolTip

from annotator._i18n import tr, translatable
from annotator.gui._workspace import Workspace
from annotator.gui.text._text_view import TextView
from annotator.gui.text._typesetting import Block
from annotator.gui.widgets._messages import plain_tooltip
from annotator.review.attention._flags import Level
from annotator.review.layers._names import brief, spelled_out, title_of
from annotator.store._records import IMPORTED, UNSURE, VERIFIED, StoredSentence


class Mark(Enum):
    """Unless all are asked for, those after the usual six are drawn as one of them, or not."""

    DOUBTFUL = translatable("Flagged: it needs a look")
    LIGHT = translatable("Worth a glance, but Tab passes it")
    VERIFIED = translatable("Verified; a whole sentence gets ✓")
    CORRECTED = translatable("Corrected")
    EVIDENCE = translatable("A word and its evidence; dashed while you point")
    REMARK = translatable("It has a note, or you were unsure")
    IMPORTED = translatable("From the imported file, not yet verified")
    UNSURE = translatable("Unsure")
    MOVED = translatable("Its tag changed with your fix")
    LEANED_ON = translatable("The tagger relied on it for the current word")
    HEAD = translatable("The head of the current word")
    FAILED = translatable("It fails a check")
    CONFLICT = translatable("In conflict with another value")
    CONTRACTION = translatable("Written as one word")

    def __str__(self) -> str:
        return tr(self.value)


USUAL_MARKS = list(Mark)[:6]


class MarkTips(QObject):
    """Explains a token and its marks where the pointer rests."""

    def __init__(self, workspace: Workspace, view: TextView) -> None:
        super().__init__(view)
        self._view, self._session = view, workspace.session
        self._checks = workspace.navigator.checks
        view.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent) or event.type() != QEvent.Type.ToolTip:
            return False
        found = self._view.token_under(QPointF(event.pos()))
        text = plain_tooltip("\n".join(self.about(*found))) if found else ""
        QToolTip.showText(event.globalPos(), text, self._view.viewport())
        return True

    def about(self, block: Block, token: int) -> list[str]:
        lines, is_current = [], block.sentence is self._session.cursor.sentence
        for each in (block.sentence, *block.layers):
            value, tagset = each.tags[token], self._session.layers[each.layer].tagset
            meaning = tagset.describe(value) if value else tr("no tag yet")
            heading = f"{title_of(each.layer)}: " * bool(block.layers)
            lines.append(
                heading + " – ".join(filter(None, (spelled_out(each.layer, value), meaning)))
            )
            lines += self._in_layer(each, token, is_current)
        lines += [
            f"{Mark.CONTRACTION}: {form}"
            for start, stop, form in block.contractions
            if start <= token < stop
        ]
        if note := block.sentence.note_on(token):
            lines.append(tr("Note: {note}", note=note))
        return lines + (self._in_focus(token) if is_current else [])

    def _in_layer(self, sentence: StoredSentence, token: int, is_current: bool) -> list[str]:
        state, decision = sentence.states[token], sentence.decisions.get(token)
        lines, flags = [], self._session.layers.flags().get(sentence.layer)
        if flags and (level := flags.levels(sentence)[token]):
            mark = Mark.DOUBTFUL if level is Level.DOUBTFUL else Mark.LIGHT
            lines.append(f"{mark} ({'; '.join(flags.reasons(sentence, token))})")
        if decision and decision.is_correction:
            old, new = (brief(sentence.layer, each) for each in (decision.shown, decision.tag))
            lines.append(tr("Corrected from {old} to {tag}", old=old, tag=new))
        elif state == VERIFIED:
            lines.append(tr("Verified"))
        elif state in (IMPORTED, UNSURE):
            lines.append(str(Mark.IMPORTED if state == IMPORTED else Mark.UNSURE))
        for at, each in sentence.decisions.items():
            cited = [citation.token for citation in each.evidence]
            if cited and token in (at, *cited):
                words = ", ".join(f"“{sentence.words[other]}”" for other in cited)
                lines.append(
                    tr("Evidence for {word}: {cited}", word=sentence.words[at], cited=words)
                )
        lines += [str(Mark.CONFLICT)] * (token in sentence.rivals)
        has_moved = is_current and state != UNSURE and token in self._session.shifted(sentence)
        return lines + [str(Mark.MOVED)] * has_moved

    def _in_focus(self, token: int) -> list[str]:
        view, failures = self._view, self._checks.on_screen()
        lines = [
            tr("Check: {message}", message=each.finding.message)
            for each in failures
            if each.finding.token == token
        ]
        if view.pointer and view.pointer.token == token:
            lines.append(tr("You are pointing at it. Space marks it as evidence."))
        if view.has_all_marks:
            lines += [str(Mark.LEANED_ON)] * (token in view.leaned_on)
            lines += [str(Mark.HEAD)] * (token == view.head())
        return lines
