"""Under the text: the sentence's id and comments, and the current token's place in its tree."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QSizePolicy, QWidget

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress
from annotator.gui._workspace import Workspace
from annotator.gui.context._arcs import Arcs
from annotator.gui.widgets._controls import stack
from annotator.gui.widgets._messages import plain_label, plain_tooltip
from annotator.review._events import Event
from annotator.review.describing._sentence_context import find_by_id
from annotator.store._records import Place


class ContextStrip(QWidget):
    """It takes no room where the file has none of these."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._cursor, self._reader = self._session.cursor, workspace.navigator.checks.context
        self._document: int | None = None
        self.wanted = True
        self.source = plain_label(quiet=True)
        self.source.setAccessibleName(tr("Sentence id and comments"))
        self.source.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.source.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.source.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.arcs = Arcs()
        self.arcs.token_clicked.connect(self._go_to_token)
        stack(self.source, self.arcs, on=self, margins=(8, 3, 8, 2), spacing=1)
        self.hide()
        workspace.follow(self, Event.CURSOR | Event.STRUCTURE, self._refresh)

    def set_wanted(self, wanted: bool) -> None:
        self.wanted = wanted
        self._refresh()

    def _refresh(self) -> None:
        sentence, context = self._cursor.sentence, self._reader.current() if self.wanted else None
        if sentence is None or context is None:
            self.hide()
            return
        remarks = [each for each in (context.id, *context.comments) if each]
        self.source.setText("   ·   ".join(remarks))
        self.source.setToolTip(plain_tooltip("\n".join(remarks)))
        self.arcs.show_token(
            sentence.words, context if context.tree.heads else None, self._cursor.token
        )
        # Within a document a part stays once shown, so that the text does not jump.
        stays, self._document = sentence.document_id == self._document, sentence.document_id
        for part, is_filled in ((self.source, remarks), (self.arcs, context.tree.heads)):
            part.setVisible(bool(is_filled) or (stays and not part.isHidden()))
        self.setVisible(not (self.source.isHidden() and self.arcs.isHidden()))

    def head(self) -> int | None:
        context = self._reader.current() if self.wanted else None
        return context.head(self._cursor.token) if context else None

    def _go_to_token(self, token: int) -> None:
        if (sentence := self._cursor.sentence) and not self._session.editor.busy:
            self._workspace.jump_to(Place(sentence.id, token))

    def cite_head(self) -> None:
        context = self._reader.current()
        head = context.head(self._cursor.token) if context else None
        if head is None:
            raise AnnotatorError(tr("The file gives this word no head."))
        self._session.toggle_evidence(head)

    def ask_for_sentence(self) -> None:
        number, dialog = self._cursor.require().number, QInputDialog(self.window())
        dialog.setWindowTitle(tr("Go to sentence"))
        dialog.setLabelText(tr("Its number, or its id:"))
        dialog.setTextValue(str(number))
        dialog.textValueSelected.connect(self.go_to_sentence)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def go_to_sentence(self, wanted: str) -> None:
        """Digits are the number in the margin; after a `#`, they are an id."""
        if not (wanted := wanted.strip()) or self._cursor.sentence is None:
            return
        if wanted.isdecimal() and len(wanted) < 12:
            self._workspace.navigator.go_to_sentence(int(wanted))
            return
        project, first = self._session.project, self._cursor.require().document_id
        id_, left_alone = wanted.removeprefix("#").strip() or wanted, self._workspace.left_alone()

        def work(progress: Progress) -> Place | None:
            return find_by_id(project, id_, first, progress)

        def done(place: Place | None) -> None:
            if place is None:
                self._workspace.hinted.emit(tr("No sentence has the id {id}.", id=id_))
            elif left_alone():
                self._workspace.jump_to(place)

        self._session.jobs.start("finding an id", work, done, title=tr("Looking for the id"))
