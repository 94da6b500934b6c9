"""The tagset editor."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QTabWidget,
    QWidget,
)

from annotator._i18n import tr, translatable
from annotator.corpus._known_tagsets import known_tagset, known_tagsets
from annotator.corpus._model import word_key
from annotator.corpus._tagset import Tagset
from annotator.gui.tagset._classes import ClassesPage
from annotator.gui.tagset._tags import TagsPage, listed
from annotator.gui.widgets._controls import line_edit, row, stack
from annotator.gui.widgets._forms import Dialog, choice_box, choose
from annotator.gui.widgets._messages import plain_label

_STRUCTURES = {
    "flat": translatable("Tags have no parts"),
    "suffixes": translatable("A basic tag with suffixes: P+D-F"),
    "features": translatable("A basic tag with features: NOUN|Number=Sing"),
}
_CONTRACTIONS = {
    "keep": translatable("Keep whole: da, disse-lhe"),
    "clitics": translatable("Split clitics only: da, disse + lhe"),
    "split": translatable("Split all: de + a, disse + lhe"),
}


class TagsetDialog(Dialog):
    """Edits a copy of `tagset`. `used` counts the project's tokens by tag; those tags must stay."""

    def __init__(
        self, tagset: Tagset, used: Mapping[str, int], parent: QWidget | None = None
    ) -> None:
        super().__init__(parent, tr("Tagset"))
        self.resize(900, 620)
        self._tagset = tagset.copy()
        self._used = {tag: count for tag, count in used.items() if count}

        self.title = line_edit(tr("Name of the tagset"))
        self.switch_button = QPushButton(tr("Switch to a shipped tagset"))
        self.switch_menu = QMenu(self)
        for name, shipped in known_tagsets().items():
            self.switch_menu.addAction(shipped.title).setData(name)
        self.switch_button.setMenu(self.switch_menu)
        self.tags = TagsPage(self._used)
        self.classes = ClassesPage()
        self.watch = line_edit(tr("Words separated by spaces"))
        self.structure = choice_box((tr(text), name) for name, text in _STRUCTURES.items())
        self.example = plain_label(wrap=True)
        self.contractions = choice_box((tr(text), name) for name, text in _CONTRACTIONS.items())
        self.open_ended = QCheckBox(tr("Accept new combinations of known parts without asking"))
        self.pages = QTabWidget()
        self.pages.addTab(self.tags, tr("Tags"))
        self.pages.addTab(self._conventions_page(), tr("Conventions"))
        self.pages.addTab(self.classes, tr("Classes"))
        self.message = plain_label(wrap=True)
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._lay_out()
        self._show_tagset()

        self.switch_menu.triggered.connect(lambda action: self._switch_to(action.data()))
        self.title.textEdited.connect(self._set_title)
        self.watch.textEdited.connect(self._set_watch)
        self.structure.currentIndexChanged.connect(self._set_conventions)
        self.contractions.currentIndexChanged.connect(self._set_conventions)
        self.open_ended.toggled.connect(self._set_conventions)
        self.pages.currentChanged.connect(self._turn_page)
        self.tags.said.connect(self.message.setText)
        self.classes.said.connect(self.message.setText)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.tags.filter.setFocus()

    def tagset(self) -> Tagset:
        """The tagset as edited so far."""
        return self._tagset.copy()

    def accept(self) -> None:
        # On macOS a click does not move the focus, so a cell being edited would not be saved.
        self.buttons.setFocus()
        super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter in these fields has its own job and must not also close the dialog.
        fields: list[QLineEdit] = [self.tags.filter, self.tags.new_tag, self.classes.new_class]
        in_page = self.focusWidget() in [*fields, self.tags.table, self.classes.table]
        if not (in_page and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        label = QLabel(tr("Name:"))
        label.setBuddy(self.title)
        top = row(label, self.title, self.switch_button)
        stack(top, (self.pages, 1), row((self.message, 1), self.buttons), on=self)

    def _conventions_page(self) -> QWidget:
        page = QWidget()
        form = QFormLayout(page)
        watch_hint = tr("These words are flagged as often confused from the start.")
        contractions_hint = tr("Applies to plain text imported from now on.")
        for label, field, hint in [
            (tr("Words to watch"), self.watch, plain_label(watch_hint, wrap=True)),
            (tr("Contractions"), self.contractions, plain_label(contractions_hint, wrap=True)),
            (tr("Structure of tags"), self.structure, self.example),
        ]:
            field.setAccessibleName(label)
            hint.setContentsMargins(0, 0, 0, 12)
            form.addRow(label, field)
            form.addRow("", hint)
        form.addRow("", self.open_ended)
        return page

    def _show_tagset(self) -> None:
        tagset = self._tagset
        self.title.setText(tagset.title or tagset.name)
        self.watch.setText(" ".join(tagset.watch))
        with (
            QSignalBlocker(self.structure),
            QSignalBlocker(self.contractions),
            QSignalBlocker(self.open_ended),
        ):
            choose(self.structure, tagset.structure)
            choose(self.contractions, tagset.contractions)
            self.open_ended.setChecked(tagset.open_ended)
        self.open_ended.setEnabled(bool(tagset.glossary))
        self.tags.show_tagset(tagset)
        self._turn_page()

    def _turn_page(self) -> None:
        """Bring up to date what depends on the list of tags."""
        self.message.clear()
        self.classes.show_tagset(self._tagset)
        self._show_example()

    def _show_example(self) -> None:
        parts = max(map(self._tagset.parts, self._tagset.tags), key=len, default=[])
        self.example.setText(
            tr("{tag} divides into:  {parts}", tag="".join(parts), parts="  ".join(parts))
            if len(parts) > 1
            else tr("No tag is divided.")
        )

    def _set_title(self, text: str) -> None:
        self._tagset.title = text.strip()

    def _set_watch(self, text: str) -> None:
        words = (word_key(word).strip(",;") or word for word in text.split())
        self._tagset.watch = list(dict.fromkeys(words))

    def _set_conventions(self) -> None:
        self._tagset.structure = self.structure.currentData()
        self._tagset.contractions = self.contractions.currentData()
        self._tagset.open_ended = self.open_ended.isChecked()
        self._show_example()

    def _switch_to(self, name: str) -> None:
        previous, self._tagset = self._tagset, known_tagset(name)
        kept = [tag for tag in self._tagset.adopt(self._used) if tag in previous]
        self._tagset.tags.update({tag: previous.tags[tag] for tag in kept})
        self._show_tagset()
        messages = [tr("Switched to {title}. No token is retagged.", title=self._tagset.title)]
        if kept:
            messages.append(tr("Kept because they are in use: {tags}", tags=listed(kept)))
        self.message.setText("\n".join(messages))
