"""Above the text: where the linguist is, which tagger answers, and training it."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QSizePolicy, QToolButton, QWidget

from annotator._i18n import tr, tr_count
from annotator.gui._workspace import Workspace
from annotator.gui.dialogs._tagger_choice import choose_tagger
from annotator.gui.dialogs._tagger_options import TaggerOptionsDialog
from annotator.gui.dialogs._training_text_dialog import TrainingTextDialog
from annotator.gui.widgets._controls import row, tool_button
from annotator.gui.widgets._messages import plain_label, plain_tooltip, section_title
from annotator.review._events import Event
from annotator.review.learning._training_text import training_filter
from annotator.taggers._protocol import Tagger
from annotator.taggers._registry import (
    ENCODER_TAGGER,
    RECOMMENDED,
    TAGGERS,
    listed_taggers,
    tagger_class,
    title_of,
)
from annotator.taggers.encoder._finding import DEFAULT_ENCODER, find, settled_name


class TaggerBar(QWidget):
    def __init__(self, workspace: Workspace, side: QAction) -> None:
        super().__init__()
        self._workspace, session = workspace, workspace.session
        self._cursor, self._trainer, self._reader = session.cursor, session.trainer, session.reader
        self.place = section_title("")
        self.place.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.model = plain_label(quiet=True)
        self.tagger = QComboBox()
        self.tagger.setAccessibleName(tr("Tagger"))
        # Left with the keyboard, it would take the next letter or arrow for another tagger.
        self.tagger.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tagger.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._lists_all = False
        self.tagger.activated.connect(self._choose_row)
        opener = QToolButton()
        opener.setDefaultAction(side)
        opener.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        train = tool_button(tr("Train"), self.train)
        train.setToolTip(tr("Train on all verified text, then retag the rest (F5)"))
        self.some_texts = tool_button(tr("from some texts only…"), self.choose_text)
        self.some_texts.setAutoRaise(True)
        parts = self.model, self.some_texts, plain_label(tr("Tagger:")), self.tagger, train
        row(opener, (self.place, 1), *parts, on=self, margins=(10, 4, 6, 4))
        workspace.follow(self, Event.MODEL | Event.STRUCTURE, self._show_texts, now=True)
        workspace.follow(self, Event.CURSOR | Event.STRUCTURE, self._show_place)
        workspace.follow(self, Event.MODEL, self._describe_model, now=True)

    def _list_taggers(self) -> None:
        """Three by what they are for, and the one in use; the rest are a step away."""
        chosen = self._trainer.choice[0]
        names = listed_taggers() if self._lists_all else list(dict.fromkeys([*RECOMMENDED, chosen]))
        if names != [
            data for at in range(self.tagger.count()) if (data := self.tagger.itemData(at))
        ]:
            self.tagger.clear()
            for name in names:
                self.tagger.addItem(title_of(name), name)
                self.tagger.setItemData(
                    self.tagger.count() - 1, _about(name), Qt.ItemDataRole.ToolTipRole
                )
            if not self._lists_all:
                self.tagger.addItem(tr("Methods from the papers…"))
            self.tagger.insertSeparator(len(RECOMMENDED))
            self.tagger.setMaxVisibleItems(self.tagger.count())
        self.tagger.setCurrentIndex(self.tagger.findData(chosen))

    def _choose_row(self, row: int) -> None:
        name = self.tagger.itemData(row)
        self._lists_all = name is None
        if name:
            self.select(name)
        else:
            self._list_taggers()
            QTimer.singleShot(0, self, self.tagger.showPopup)

    def train(self) -> None:
        self._reader.resume()
        with self._workspace.guard():
            self._trainer.refit()
        self._workspace.jumped.emit()
        if not self._trainer.has_material():
            self._workspace.hinted.emit(
                tr(
                    "There is nothing to learn from yet. Tag a few sentences, or import tagged "
                    "text, and then train."
                )
            )
            self._workspace.start_wanted.emit()

    def edit_options(self) -> None:
        name, chosen = self._trainer.choice

        def ask(kind: type[Tagger]) -> None:
            dialog = TaggerOptionsDialog(kind, chosen, self)
            dialog.accepted.connect(lambda: self.select(name, dialog.options()))
            dialog.open()

        self._workspace.jobs.start("tagger options", lambda progress: tagger_class(name), ask)

    @property
    def can_choose_text(self) -> bool:
        return bool(self._workspace.project.metadata.fields)

    def choose_text(self) -> None:
        TrainingTextDialog(self._workspace, self).open()

    def select(self, name: str, options: dict[str, object] | None = None) -> None:
        changed = options is not None or name != self._trainer.choice[0]
        chosen = self._trainer.options_of(name) if options is None else options
        encoder = settled_name(str(chosen.get("encoder", DEFAULT_ENCODER)))
        if name == ENCODER_TAGGER and not find(encoder):
            self._describe_model()
            self._workspace.encoder_wanted.emit(options)
            return
        if changed:
            with self._workspace.guard():
                choose_tagger(self, self._trainer, name, options)
        self._describe_model()
        self._workspace.jumped.emit()

    def _show_texts(self) -> None:
        """So that nobody wonders why a correction teaches nothing."""
        where = training_filter(self._workspace.project)
        self.some_texts.setVisible(bool(where))
        self.some_texts.setToolTip(plain_tooltip(where.text))

    def _show_place(self) -> None:
        sentence, documents = self._cursor.sentence, self._workspace.project.documents
        self.place.setText(documents[sentence.document_id].name if sentence else "")

    def _describe_model(self) -> None:
        self._list_taggers()
        model, text = self._trainer.model, ""
        if model is not None:
            text = tr_count(
                model.trained_tokens, "trained on {count} token", "trained on {count} tokens"
            )
            if self._trainer.base_model is not None:
                text = tr_count(
                    model.trained_tokens,
                    "a saved model, and {count} more token",
                    "a saved model, and {count} more tokens",
                )
                text = text if model.trained_tokens else tr("learning as you go")
            if model.tagger != self._trainer.choice[0]:
                text = tr("using “{name}” for now", name=title_of(model.tagger))
            elif (accuracy := model.held_out) is not None:
                text += " · " + tr("held-out accuracy: {accuracy}", accuracy=accuracy.describe())
        self.model.setText(text)
        self.tagger.setToolTip(_about(self._trainer.choice[0]))


def _about(name: str) -> str:
    return plain_tooltip(f"{title_of(name)}: {tr(TAGGERS[name].summary)}")
