"""All that is known about the current token."""

from datetime import datetime

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QWidget

from annotator._i18n import tr
from annotator.corpus._layers import NORM, TAG, ValueKind, kind_of
from annotator.corpus._written import ADDED, UNWRITTEN, stretch_at
from annotator.gui._workspace import Workspace
from annotator.gui.checks._on_token import FailedChecks
from annotator.gui.layers._bar import LayerBar
from annotator.gui.merging._disputes import details
from annotator.gui.review._look_alikes import LookAlikes
from annotator.gui.review._tag_chooser import TagChooser
from annotator.gui.widgets._controls import FLUSH, line_edit, panel, stack, timer
from annotator.gui.widgets._messages import plain_label, restyle
from annotator.review._events import Event, Notice
from annotator.review.describing._describing import describe_flag
from annotator.review.describing._explaining import Explanation, explain
from annotator.review.layers._names import brief, spelled_out, title_of
from annotator.review.merging._conflicts import Dispute
from annotator.store._file_remarks import UNDATED
from annotator.store._records import IMPORTED, UNSURE, VERIFIED, Citation, Place, StoredSentence

_EXPLAIN_AFTER_MS = 200
_SAVE_NOTE_AFTER_MS = 1500


class Inspector(QWidget):
    leaned_on = Signal(object)  # token indexes
    proposed = Signal(object)  # a `Citation`, or `None` once it is withdrawn
    finished = Signal()  # the keyboard should go back to the text

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._cursor, self._editor = self._session.cursor, self._session.editor
        self._hearing = workspace.navigator.hearing
        self._place: Place | None = None
        self._proposal: Citation | None = None
        self.heading = restyle(plain_label(), bold=True, scale=1.3)
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.layers = LayerBar(workspace)
        self.chooser = TagChooser(workspace)
        self.failed_checks = FailedChecks(workspace)
        self.facts = plain_label(wrap=True)
        self.explanation = plain_label(wrap=True)
        self.look_alikes = LookAlikes(workspace)
        self.look_alikes.proposed.connect(self._propose)
        self.note = line_edit(tr("Note"), tr("Note on this word (Ctrl+M)"))
        self.note.editingFinished.connect(self._save_note)
        self.note.returnPressed.connect(self.finished)
        self._note_timer = timer(self, _SAVE_NOTE_AFTER_MS, self._save_note)
        self.note.textEdited.connect(self._draft_note)
        self._explain_timer = timer(self, _EXPLAIN_AFTER_MS, self._explain)
        stack(
            self.heading,
            self.layers,
            self.chooser,
            (self._details(), 1),
            self.note,
            on=self,
            margins=(8, 6, 8, 4),
            spacing=4,
        )
        workspace.changed.connect(self._follow)
        workspace.closing.connect(self._save_note)

    def _details(self) -> QScrollArea:
        parts = self.failed_checks, self.facts, self.explanation, self.look_alikes
        area = QScrollArea(widgetResizable=True)
        area.setAccessibleName(tr("About this word"))
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setWidget(panel(*parts, None, margins=FLUSH, spacing=2))
        return area

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.finished.emit()
        else:
            super().keyPressEvent(event)

    def _follow(self, notice: Notice) -> None:
        if not notice.what & (
            Event.CURSOR | Event.EDITED | Event.MODEL | Event.FLAGS | Event.DISPUTES
        ):
            return
        cursor = self._cursor
        sentence, token = cursor.sentence, cursor.token
        if self._proposal and notice.what & (Event.CURSOR | Event.EDITED):
            self._proposal = None
            self.proposed.emit(None)
        if moved := cursor.place != self._place:
            self._place = cursor.place
            self._save_note()
            self.explanation.clear()
        self.explanation.setVisible(
            self._session.layers.in_hand == TAG and not self._hearing.here()
        )
        self.note.setEnabled(sentence is not None)
        note = sentence.note_on(token) if sentence else ""
        note = reason[0] if (reason := self._hearing.reason()) else note
        is_verdict = (dispute := self._hearing.here()) and self._hearing.is_for_verdict(dispute)
        self.note.setPlaceholderText(
            tr("Reason for the verdict (Ctrl+M)")
            if is_verdict
            else tr("Note on this word (Ctrl+M)")
        )
        is_typed_here = self._editor.has_draft and not moved
        if not is_typed_here and self.note.text().strip() != note:
            self.note.setText(note)
        self.heading.setText(self._title() if sentence else "")
        self.facts.setText("\n".join(self._facts()) if sentence else "")
        self._explain_timer.start()

    def _title(self) -> str:
        sentence, token = self._cursor.here()
        if NORM not in self._cursor.layers:
            return sentence.words[token]
        written = sentence.words[stretch_at(sentence.words, token).start]
        modern = self._cursor.modern_words()[token]
        written = tr("(added)") if written == ADDED else written
        return written if modern in (written, *UNWRITTEN) else f"{written} → {modern}"

    def _propose(self, citation: Citation) -> None:
        self._proposal = citation
        self.facts.setText("\n".join(self._facts()))
        self.proposed.emit(citation)

    def _facts(self) -> list[str]:
        sentence, token = self._session.layers.here()
        if dispute := self._hearing.here():
            return [self._standing(dispute), *details(dispute)]
        session, layer = self._session, self._session.layers[sentence.layer]
        value, decision, state = (
            sentence.tags[token],
            sentence.decisions.get(token),
            sentence.states[token],
        )
        shown, has_features = (
            brief(layer.name, value),
            kind_of(layer.name) is ValueKind.FEATURES,
        )
        lines = [spelled_out(layer.name, value)] if value and has_features else []
        prediction = self._cursor.shown.prediction
        doubt = prediction.main.doubts.get(token, "") if prediction else ""
        if reasons := layer.flags.reasons(sentence, token, doubt):
            lines.append(describe_flag(reasons, layer.flags.levels(sentence)[token]))
        if proposal := session.passed.proposal(sentence, token):
            lines.append(tr("The tagger now proposes {value}", value=brief(layer.name, proposal)))
        if decision and decision.made_at != UNDATED:
            line = tr("Verified as {tag}", tag=shown)
            if decision.is_correction:
                old = brief(layer.name, decision.shown)
                line = tr("Corrected from {old} to {tag}", old=old, tag=shown)
            lines.append(f"{line} ({decision.author}, {_local_time(decision.made_at)})")
        elif state == VERIFIED:
            lines.append(tr("Imported as correct (gold): {tag}", tag=shown))
        elif state == UNSURE:
            lines.append(
                tr(
                    "Unsure: it is not verified with its sentence, and the tagger does not learn"
                    " from it."
                )
            )
        elif token in self._cursor.shifted(layer.name):
            lines.append(tr("Changed because of your fix"))
        elif state == IMPORTED:
            lines.append(tr("The file says {tag}", tag=shown))
        if value and not self.chooser.candidates() and (meaning := layer.tagset.describe(value)):
            lines.append(f"{shown}: {meaning}")
        if decision and decision.evidence:
            cited = ", ".join(_cited(sentence, citation) for citation in decision.evidence)
            lines.append(
                tr("Evidence for {word}: {cited}", word=sentence.words[token], cited=cited)
            )
        elif self._proposal:
            lines.append(
                tr(
                    "Because of {cited}? Space confirms it; Shift+← or → points elsewhere.",
                    cited=f"“{_cited(sentence, self._proposal)}”",
                )
            )
        elif decision and decision.is_correction:
            lines.append(tr("Why this tag? Point at a word with Shift+← or →, then press Space."))
        return lines

    def write_note(self) -> None:
        """A word has one note, so the reason for a verdict in another layer begins by naming it."""
        self.note.setFocus()
        dispute = self._hearing.here()
        if dispute and self._hearing.is_for_verdict(dispute) and dispute.sentence.layer != TAG:
            text, heading = self.note.text(), f"{title_of(dispute.sentence.layer)}: "
            self.note.setText(text if heading in text else "; ".join(filter(None, (text, heading))))

    def _standing(self, dispute: Dispute) -> str:
        if not self._hearing.is_for_verdict(dispute):
            return tr("Two values are in conflict. Choose the one to keep.")
        if verdict := self._hearing.verdict_on(dispute):
            return tr(
                "Your verdict: {tag}. Enter goes on.", tag=brief(dispute.sentence.layer, verdict)
            )
        return tr("Choose the verdict.")

    def _explain(self) -> None:
        session, cursor = self._session, self._cursor
        sentence, token = cursor.sentence, cursor.token
        if sentence is None:
            return

        def show(found: Explanation) -> None:
            if cursor.sentence is sentence and cursor.token == token:
                self.explanation.setText("\n".join(found.lines))
                self.leaned_on.emit(found.leaned_on)

        asked = (
            session.trainer.live,
            session.layers[TAG].rulebook,
            session.tagset,
            sentence,
            token,
            cursor.layers[NORM].tags if NORM in cursor.layers else (),
        )
        self._workspace.jobs.start("explaining", lambda progress: explain(*asked), show)

    def _draft_note(self, text: str) -> None:
        self._note_timer.start()
        with self._workspace.guard():
            reason = self._hearing.reason()
            self._editor.draft_note(text, reason[1] if reason else None)

    def _save_note(self) -> None:
        self._note_timer.stop()
        if self._editor.has_draft:
            with self._workspace.guard():
                self._editor.save_note()


def _cited(sentence: StoredSentence, citation: Citation) -> str:
    word, tag = sentence.words[citation.token], sentence.tags[citation.token]
    return f"{word}/{brief(sentence.layer, tag)}" if citation.kind == "tag" else word


def _local_time(moment: str) -> str:
    return f"{datetime.fromisoformat(moment).astimezone():%Y-%m-%d %H:%M}"
