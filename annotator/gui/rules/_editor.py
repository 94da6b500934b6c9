"""A text editor for the rule language, with colours and a mark on the line at fault."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import (
    QColor,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
    QTextFormat,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from annotator._i18n import tr
from annotator.gui.widgets._fonts import code_font
from annotator.gui.widgets._theme import colours, tint
from annotator.rules._parser import EXAMPLE, KEYWORDS, LEXEME


def _utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class _Highlighter(QSyntaxHighlighter):
    keywords: tuple[str, ...] = KEYWORDS

    def highlightBlock(self, text: str) -> None:
        theme = colours()
        expects_tag = in_braces = False
        for match in LEXEME.finditer(text):
            kind, lexeme = match.lastgroup, match.group()
            colour = None
            if kind == "comment":
                colour = theme.quiet
            elif kind == "arrow" or lexeme in self.keywords:
                colour = theme.accent
            elif lexeme == "/" or expects_tag or lexeme.startswith("@"):
                colour = theme.verified
            in_braces = lexeme == "{" or (in_braces and lexeme != "}")
            expects_tag = lexeme == "/" or kind == "arrow" or (expects_tag and in_braces)
            if colour is not None:
                self.setFormat(_utf16_length(text[: match.start()]), _utf16_length(lexeme), colour)


class RuleEditor(QPlainTextEdit):
    def __init__(self, name: str, more_keywords: tuple[str, ...] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFont(code_font())
        self.setTabChangesFocus(True)
        self.setPlaceholderText(tr("One rule a line, such as:  {example}", example=EXAMPLE))
        self._highlighter = _Highlighter(self.document())
        self._highlighter.keywords += more_keywords

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "_highlighter"):
            self._highlighter.rehighlight()

    def replace_text(self, text: str) -> None:
        """Unlike `setPlainText`, this can be undone."""
        cursor = self.textCursor()
        cursor.select(QTextCursor.SelectionType.Document)
        cursor.insertText(text)

    def go_to_line(self, line: int) -> None:
        block = self.document().findBlockByNumber(line - 1)
        if block.isValid():
            self.setTextCursor(QTextCursor(block))
            self.setFocus()

    def mark_lines(self, lines: list[int], colour: QColor) -> None:
        look = QTextCharFormat()
        look.setBackground(tint(colour, 0.18))
        look.setProperty(QTextFormat.Property.FullWidthSelection, True)
        marks = []
        for line in lines:
            block = self.document().findBlockByNumber(line - 1)
            if block.isValid():
                mark = QTextEdit.ExtraSelection()
                mark.cursor, mark.format = QTextCursor(block), look  # type: ignore[attr-defined]
                marks.append(mark)
        self.setExtraSelections(marks)
