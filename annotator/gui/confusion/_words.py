"""Choosing the word whose mistakes are shown."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QComboBox, QLabel, QSizePolicy

from annotator._i18n import number, tr
from annotator.gui.widgets._theme import colours


class WordBox(QComboBox):
    """Any word may be typed; the list offers the most confused. Empty means all words."""

    def __init__(self, words: Callable[[], list[str]]) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self._words = words
        self.setAccessibleName(tr("Word in the matrix"))
        self.setCompleter(None)  # type: ignore[arg-type]
        entry = self.lineEdit()
        assert entry is not None
        entry.setPlaceholderText(tr("all words"))
        entry.setClearButtonEnabled(True)
        self.addItem("")

    def showPopup(self) -> None:
        text = self.currentText()
        self.clear()
        self.addItems(["", *self._words()])
        self.setCurrentText(text)
        super().showPopup()


class WorstWords(QLabel):
    """The words with the most mistakes, as links."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText)
        self.words: list[tuple[str, int]] = []
        self.setWordWrap(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.linkActivated.connect(lambda link: self.chosen.emit(self.words[int(link)][0]))

    def show_words(self, words: list[tuple[str, int]]) -> None:
        self.words = words
        self._write()
        self.setVisible(bool(words))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.text():
            self._write()

    def _write(self) -> None:
        ink = colours().accent.name()
        links = (
            f'<a href="{at}" style="color: {ink}">{html.escape(word)}</a>&nbsp;{number(count)}'
            for at, (word, count) in enumerate(self.words)
        )
        self.setText(f"{html.escape(tr('Worst words:'))} {' · '.join(links)}")
