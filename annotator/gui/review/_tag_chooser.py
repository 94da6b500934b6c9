"""The current token's candidates, which turn into completions while a tag is typed."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from annotator._i18n import tr
from annotator.corpus._layers import LAYERS, TAG
from annotator.gui._workspace import Workspace
from annotator.gui.merging._disputes import offers_in
from annotator.gui.widgets._controls import FLUSH, line_edit, stack
from annotator.gui.widgets._offer_list import Offer, OfferList
from annotator.review._choices import Choices
from annotator.review._events import Event, Notice
from annotator.review.learning._training import TRAINING
from annotator.store._records import Place

_FOLLOWED = Event.CURSOR | Event.EDITED | Event.MODEL | Event.TAGSET | Event.LAYERS | Event.DISPUTES


class TagChooser(QWidget):
    chosen = Signal(str, bool)  # a value for the layer in hand, and whether Tab follows
    finished = Signal()  # the keyboard should go back to the text

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        session = workspace.session
        self._session, self._cursor, self._jobs = session, session.cursor, workspace.jobs
        self._layers, self._choices = session.layers, Choices(session)
        self._hearing = workspace.navigator.hearing
        self._typing = False
        self._typed_for: Place | None = None
        self.entry = line_edit(tr("Tag"), tr(LAYERS[TAG].prompt))
        self.entry.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.entry.installEventFilter(self)
        self.entry.textEdited.connect(self._complete)
        self.list = OfferList()
        self.entry.installEventFilter(self.list)
        self.list.clicked.connect(self._choose)
        stack(self.entry, self.list, on=self, margins=FLUSH, spacing=4)
        workspace.changed.connect(self._follow)

    def start_typing(self, text: str) -> None:
        self.entry.setFocus()
        self.entry.setText(text)
        self._complete()

    def _follow(self, notice: Notice) -> None:
        if self._typing and self._cursor.place != self._typed_for:
            self._stop_typing()  # the tag was not meant for this word
            self.finished.emit()
        if notice.what & _FOLLOWED and not self._typing:
            self._show_candidates()

    def candidates(self) -> list[Offer]:
        """In the layer in hand."""
        if (dispute := self._hearing.here()) and (sides := offers_in(dispute)):
            return sides
        return self._choices.candidates() if self._cursor.sentence else []

    def _show_candidates(self) -> None:
        cursor, offers = self._cursor, self.candidates()
        self.entry.setPlaceholderText(tr(LAYERS[self._layers.in_hand].prompt))
        shown = self._layers.here()[0].tags[cursor.token] if cursor.sentence else None
        marked = next((row for row, offer in enumerate(offers) if offer.value == shown), -1)
        hint = tr("No suggestions yet. Type a tag: the tagger learns from the first one.")
        live = self._session.trainer.live
        if live is None or live.outdated or self._jobs.is_running(TRAINING):
            hint = tr("Suggestions appear when the tagger is ready. You can type a tag meanwhile.")
        self.list.show_offers(offers, marked, hint if cursor.sentence else "", numbered=True)

    def _complete(self) -> None:
        self._typing, self._typed_for = True, self._cursor.place
        offers = self._choices.completions(self.entry.text()) if self._cursor.sentence else []
        self.list.show_offers(offers, 0, tr("Nothing in the tagset matches."))

    def _stop_typing(self) -> None:
        self._typing = False
        self.entry.clear()
        self._show_candidates()

    def _choose(self, offer: Offer, go_on: bool = False) -> None:
        self._stop_typing()
        self.finished.emit()
        self._layers.take_in_hand(offer.layer)
        self.chosen.emit(offer.value, go_on)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut and self._typing:
            self._stop_typing()
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        key = event.key()
        if key == Qt.Key.Key_Tab:
            if offer := self.list.marked_offer():
                self._choose(offer, go_on=True)
        elif key == Qt.Key.Key_Escape or (key == Qt.Key.Key_Backspace and not self.entry.text()):
            self._stop_typing()
            self.finished.emit()
        else:
            return False
        return True
