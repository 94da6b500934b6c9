"""The manual in a window of its own, read from the pages that ship with the program."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextTable,
)
from PySide6.QtWidgets import QListWidget, QTextBrowser, QWidget

from annotator._i18n import language, tr
from annotator._resources import MANUAL
from annotator.gui.widgets._controls import bring_forward, line_edit, row, stack, tool_button
from annotator.gui.widgets._messages import plain_label
from annotator.gui.widgets._theme import colours

PAGES = (
    *("tutorial", "tutorial-pt"),
    *("guide-revising", "guide-bootstrapping", "guide-error-analysis", "guide-old-letters"),
    *("reviewing", "workbench", "layers", "rules", "formats", "projects", "team", "taggers"),
    *("glossary", "results", "installing", "scripting", "architecture"),
)
_SIZE = QSize(1060, 700)
_MARGIN = 20
_PICTURE_WIDTH = 660


def anchor_of(heading: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _text_of(page: str) -> str:
    return (MANUAL / f"{page}.md").read_text(encoding="utf-8")


def _title_of(page: str) -> str:
    return re.sub(r"[*`]", "", _text_of(page).partition("\n")[0].lstrip("# "))


def _blocks(document: QTextDocument) -> list[QTextBlock]:
    return list(map(document.findBlockByNumber, range(document.blockCount())))


class _Reader(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Only the manual's own pictures, at a width that fits."""
        picture = QImage(str(MANUAL / "images" / Path(QUrl(name).path()).name))
        ratio = self.devicePixelRatioF()
        width = round(min(picture.width(), _PICTURE_WIDTH) * ratio)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture

    def show_text(self, markdown: str) -> None:
        """Qt sets Markdown with no air between its parts."""
        document = self.document()
        self.setMarkdown(markdown)
        document.setDocumentMargin(_MARGIN)
        for block in _blocks(document):
            cursor, shape = QTextCursor(block), block.blockFormat()
            if shape.headingLevel():
                shape.setTopMargin(18)
                shape.setBottomMargin(6)
            shape.setNonBreakableLines(False)
            cursor.setBlockFormat(shape)
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(4)
                look.setBorder(1)
                look.setBorderStyle(look.BorderStyle.BorderStyle_Solid)
                look.setBorderCollapse(True)
                look.setBorderBrush(colours().line)
                table.setFormat(look)


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(tr("Manual"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._trail: list[tuple[str, int]] = []
        self.page = ""
        self.pages, self.reader = QListWidget(), _Reader(openLinks=False)
        self.pages.setAccessibleName(tr("Pages"))
        self.pages.addItems(list(map(_title_of, PAGES)))
        self.pages.setFixedWidth(230)
        self.pages.setWordWrap(True)
        self.pages.setSpacing(2)
        self.pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.reader.setAccessibleName(tr("Manual"))
        self.wanted = line_edit(tr("Search"), tr("Search, then Enter"))
        self.back = tool_button(tr("Back"), self._go_back)
        self.not_found = plain_label(tr("Not found."))
        side = stack(row(self.back, (self.wanted, 1)), self.not_found, (self.pages, 1))
        row(side, (self.reader, 1), on=self)
        self.not_found.hide()
        self.wanted.textChanged.connect(self.not_found.hide)
        self.pages.currentRowChanged.connect(self._turn_to)
        self.reader.anchorClicked.connect(self.follow)
        self.wanted.returnPressed.connect(self.find_next)
        QShortcut(QKeySequence.StandardKey.Find, self, self.wanted.setFocus)
        QShortcut(QKeySequence.StandardKey.Back, self, self._go_back)
        QShortcut(QKeySequence.StandardKey.Close, self, self.close)
        self.resize(self.screen().availableSize().boundedTo(parent.size()).boundedTo(_SIZE))

    def _turn_to(self, index: int) -> None:
        if PAGES[index] != self.page:
            self.show_page(PAGES[index])

    def show_page(self, page: str, anchor: str = "") -> None:
        if self.page:
            self._trail.append((self.page, self.reader.verticalScrollBar().value()))
        self.page = page
        self.not_found.hide()
        self.pages.setCurrentRow(PAGES.index(page))
        self.back.setEnabled(bool(self._trail))
        self.reader.show_text(_text_of(page))
        for block in _blocks(self.reader.document()) if anchor else ():
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == anchor:
                self.reader.setTextCursor(QTextCursor(block))
                box = self.reader.document().documentLayout().blockBoundingRect(block)
                self.reader.verticalScrollBar().setValue(int(box.top()))

    def _go_back(self) -> None:
        if self._trail:
            (page, scrolled), self.page = self._trail.pop(), ""
            self.show_page(page)
            self.reader.verticalScrollBar().setValue(scrolled)

    def follow(self, link: QUrl) -> None:
        page = Path(link.path()).stem or self.page
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif page in PAGES:
            self.show_page(page, link.fragment())

    def find_next(self) -> None:
        """In this page, and then in the next that has it."""
        wanted, at = self.wanted.text().strip(), PAGES.index(self.page) + 1
        if not wanted or self.reader.find(wanted):
            return
        for page in (*PAGES[at:], *PAGES[:at]):
            if wanted.casefold() in " ".join(_text_of(page).casefold().split()):
                self.show_page(page)
                if self.reader.find(wanted):
                    return
        self.not_found.show()


def show_manual(parent: QWidget, *, tutorial: bool = False) -> Manual:
    manual = parent.findChild(Manual) or Manual(parent)
    first = "tutorial-pt" if language() == "pt_BR" else "tutorial"
    if tutorial or not manual.page:
        manual.show_page(first if tutorial else "reviewing")
    bring_forward(manual)
    manual.reader.setFocus()
    return manual
