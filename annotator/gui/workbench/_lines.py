"""Concordance lines as a table that builds only the rows in view."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import lru_cache, partial
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractItemModel, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QPainter, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import (
    QCompleter,
    QHeaderView,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from annotator._i18n import percent, tr
from annotator._progress import Progress
from annotator.analysis._concordance import Line
from annotator.analysis._table import Column, Table
from annotator.corpus._layers import NORM, ValueKind, kind_of
from annotator.corpus._tagset import Tagset, short_tag
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._messages import plain_tooltip
from annotator.gui.widgets._table_export import selected_rows
from annotator.gui.widgets._tables import Index, Role, RowsModel, RowsView
from annotator.gui.widgets._theme import colours
from annotator.gui.workbench._context import paint_context
from annotator.review._layers import SessionLayer
from annotator.review.search._retagging import values_for
from annotator.review.search._searching import Found
from annotator.store._documents import Documents
from annotator.store._records import Place

_CACHED_LINES = 200


class Part(IntEnum):
    WHERE = 0
    LEFT = 1
    WORD = 2
    TAG = 3
    RIGHT = 4
    REMARK = 5


def standing_of(line: Line) -> str:
    if line.confidence is not None:
        return percent(line.confidence, 0)
    names = {"verified": tr("verified"), "suggested": tr("suggested"), "untagged": tr("untagged")}
    return (names | {"unsure": tr("unsure")})[line.state]


def _in_full(line: Line) -> str:
    spellings = (" ".join(filter(None, words)) for words in (line.words, line.modern))
    return "\n\n".join(dict.fromkeys(filter(None, spellings)))


def tag_completer(tagset: Tagset, parent: QWidget) -> QCompleter:
    completer = QCompleter(parent)
    tags = QStandardItemModel(completer)
    for tag in sorted(tagset.tags):
        item = QStandardItem(f"{tag}   {tagset.describe(tag)}")
        item.setData(tag, Role.UserRole)
        tags.appendRow(item)
    completer.setModel(tags)
    completer.setCompletionRole(Role.UserRole)
    if popup := completer.popup():
        popup.setMinimumWidth(45 * parent.fontMetrics().horizontalAdvance("n"))
    completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    return completer


def tag_as_listed(tagset: Tagset, typed: str) -> str:
    """The tagset's spelling of a tag that was typed in another case."""
    typed = typed.strip()
    alike = [tag for tag in tagset.tags if tag.casefold() == typed.casefold()]
    return alike[0] if len(alike) == 1 else typed


class LinesModel(RowsModel):
    tag_typed = Signal(int, str)

    def __init__(
        self, documents: Documents, layer: str, remark_title: str, parent: QWidget
    ) -> None:
        value = tr("Modern") if layer == NORM else tr("Tag")
        titles = [tr("Where"), tr("Left"), tr("Word"), value, tr("Right"), remark_title]
        super().__init__(titles, parent)
        self._documents = documents
        self.editable = True
        self.modern = False
        self.found: Found | None = None
        self._remarks: Sequence[str] | None = None
        self._line: Callable[[int], Line]

    def show(self, found: Found | None, remarks: Sequence[str] | None) -> bool:
        """True if the rows are the same tokens as before, and so kept their selection."""
        same = bool(found and self.found and _same_tokens(found, self.found))
        if not same:
            self.beginResetModel()
        self.found, self._remarks = found, remarks
        if found:
            self._line = lru_cache(_CACHED_LINES)(found.hits.line)
        if not same:
            self.endResetModel()
        return same

    def line(self, row: int) -> Line:
        return self._line(row).modernised() if self.modern else self._line(row)

    def row_count(self) -> int:
        return len(self.found.hits) if self.found else 0

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        editable = self.editable and index.column() == Part.TAG
        return flags | Qt.ItemFlag.ItemIsEditable if editable else flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        part = Part(index.column())
        if role == Role.DisplayRole and part is Part.TAG:
            return short_tag(self.text(index.row(), part))
        if role in (Role.DisplayRole, Role.EditRole, Role.AccessibleTextRole):
            return self.text(index.row(), part)
        if role == Role.ToolTipRole:
            whole = part in (Part.LEFT, Part.RIGHT)
            line = self.line(index.row())
            return plain_tooltip(_in_full(line) if whole else self.text(index.row(), part))
        if role == Role.FontRole and part is Part.WORD:
            font = QFont()
            font.setBold(True)
            return font
        if role == Role.TextAlignmentRole and part is Part.WORD:
            return Qt.AlignmentFlag.AlignCenter
        if role == Role.ForegroundRole and part is Part.TAG:
            verified = self.line(index.row()).state == "verified"
            return colours().verified if verified else colours().doubt
        return colours().quiet if role == Role.ForegroundRole and part is Part.WHERE else None

    def text(self, row: int, part: Part) -> str:
        assert self.found is not None
        remark = None if self._remarks is None else self._remarks[row]
        return self._text(self.found, self.line(row), remark, part)

    def _text(self, found: Found, line: Line, remark: str | None, part: Part) -> str:
        if part is Part.WHERE:
            document_id, number = found.snapshot.source(line.sentence_id)
            return f"{self._documents[document_id].name}:{number}"
        if part is Part.REMARK:
            return standing_of(line) if remark is None else remark
        return (line.left, line.word, line.tag or "", line.right)[part - Part.LEFT]

    def as_table(self, rows: Sequence[int] | None) -> Callable[[Progress], Table]:
        assert self.found is not None
        return self.table_of(self.found, self._remarks, rows)

    def table_of(
        self, found: Found, remarks: Sequence[str] | None, rows: Sequence[int] | None = None
    ) -> Callable[[Progress], Table]:
        chosen, modern = range(len(found.hits)) if rows is None else rows, self.modern

        def cells(done: int, row: int, progress: Progress) -> list[str]:
            progress(done / len(chosen), "")
            line = found.hits.line(row).modernised() if modern else found.hits.line(row)
            remark = None if remarks is None else remarks[row]
            return [self._text(found, line, remark, part) for part in Part]

        title, columns = tr("Concordance lines"), list(map(Column, self._titles))
        return lambda progress: Table(
            title, columns, [cells(done, row, progress) for done, row in enumerate(chosen)]
        )

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.tag_typed.emit(index.row(), value)
        return True


def _same_tokens(new: Found, old: Found) -> bool:
    return new.snapshot.has_tokens_of(old.snapshot) and np.array_equal(
        new.hits.positions, old.hits.positions
    )


class _Delegate(QStyledItemDelegate):
    def __init__(self, layer: SessionLayer, view: "LinesView") -> None:
        super().__init__(view)
        self._layer, self._view = layer, view

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        option.state &= ~QStyle.StateFlag.State_HasFocus
        if index.column() not in (Part.LEFT, Part.RIGHT):
            super().paint(painter, option, index)
            return
        panel = QStyle.PrimitiveElement.PE_PanelItemViewItem
        self._view.style().drawPrimitive(panel, option, painter, self._view)
        selected = option.state & QStyle.StateFlag.State_Selected
        paint_context(
            painter,
            option.rect.adjusted(3, 0, -3, 0),
            self._view.lines.line(index.row()),
            -1 if index.column() == Part.LEFT else 1,
            with_tags=self._view.with_tags,
            ink=option.palette.highlightedText().color() if selected else None,
        )

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        editor.setAccessibleName(tr("Tag"))
        completer = tag_completer(self._layer.tagset, editor)
        editor.setCompleter(completer)

        def finish() -> None:
            # An open list hands Enter to the editor past the delegate, which would need a second.
            if (popup := completer.popup()) and popup.isVisible():
                popup.hide()
                self.commitData.emit(editor)
                self.closeEditor.emit(editor)

        editor.returnPressed.connect(finish)
        return editor

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        # Merely opening the editor and leaving must not verify the tag that was there.
        assert isinstance(editor, QLineEdit)
        if editor.text().strip() and (editor.isModified() or editor.text() != index.data()):
            model.setData(index, tag_as_listed(self._layer.tagset, editor.text()))


class LinesView(RowsView):
    """Typing or F2 retags the current line; a double click opens it in the review window."""

    entered = Signal()
    deleted = Signal()

    def __init__(
        self, workspace: Workspace, layer: SessionLayer, remark_title: str, remark_width: int
    ) -> None:
        super().__init__()
        self._jump_to = partial(workspace.jump_to, layer=layer.name)
        self._layer, self.with_tags = layer.name, False
        self.lines = LinesModel(workspace.project.documents, layer.name, remark_title, self)
        self.setModel(self.lines)
        self.export.source = self.lines.as_table
        # To paint itself, a header asks the flags of every selected row: minutes, for a million.
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSelectionModel(QItemSelectionModel(self.lines, self))
        self.setItemDelegate(_Delegate(layer, self))
        self.setAccessibleName(tr("Concordance lines"))
        self.setEditTriggers(self.EditTrigger.EditKeyPressed | self.EditTrigger.AnyKeyPressed)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        letter = self.fontMetrics().horizontalAdvance("n")
        widths = {Part.WHERE: 15, Part.WORD: 14, Part.TAG: 10, Part.REMARK: remark_width}
        if layer.name == NORM:
            widths[Part.TAG] = widths[Part.WORD] + 2
        if layer.tagset.structure == "features" or kind_of(layer.name) is ValueKind.FEATURES:
            widths[Part.TAG] = 24
        for part in Part:
            if part in widths:
                self.setColumnWidth(part, letter * widths[part])
            else:
                self.horizontalHeader().setSectionResizeMode(part, QHeaderView.ResizeMode.Stretch)
        self.doubleClicked.connect(self._double_clicked)

    def place_remark_by_tag(self) -> None:
        self.horizontalHeader().moveSection(Part.REMARK, Part.TAG + 1)

    @property
    def is_editing(self) -> bool:
        return self.state() == self.State.EditingState

    def show_lines(
        self, found: Found | None, remarks: Sequence[str] | None = None, row: int = 0
    ) -> None:
        if not self.lines.show(found, remarks) and self.lines.rowCount():
            self.setCurrentIndex(self.lines.index(min(row, self.lines.rowCount() - 1), Part.TAG))
        self.viewport().update()

    def show_hint(self, hint: str) -> None:
        self.empty_text = hint
        self.viewport().update()

    def show_tags(self, shown: bool) -> None:
        self.with_tags = shown
        self.viewport().update()

    def show_modern(self, shown: bool) -> None:
        self.lines.modern = shown
        self.viewport().update()

    def selected_rows(self) -> list[int]:
        return selected_rows(self)

    def places(self, rows: Sequence[int]) -> list[Place]:
        if self.lines.found is None:
            return []
        hits = self.lines.found.hits
        return list(map(Place._make, hits.table.places(hits.positions[list(rows)])))

    def values_for(self, rows: Sequence[int], typed: str) -> list[tuple[Place, str]]:
        if self.lines.found is None:
            return []
        return values_for(self._layer, self.lines.found.hits.only(np.array(rows, int)), typed)

    def words_listed(self) -> Callable[[int], list[str]] | None:
        """Gives a sentence's words as they were when its lines were found."""
        if self.lines.found is None:
            return None
        table = self.lines.found.hits.table
        return lambda sentence_id: table.words(table.index_of_id[sentence_id])

    def open_current(self) -> None:
        if self.currentIndex().isValid():
            self._jump_to(self.places([self.currentIndex().row()])[0])

    def _double_clicked(self, index: QModelIndex) -> None:
        if index.flags() & Qt.ItemFlag.ItemIsEditable:
            self.edit(index)
        else:
            self.open_current()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if not self.is_editing:
                self.entered.emit()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.deleted.emit()
        else:
            if self.currentIndex().isValid():
                self.selectionModel().setCurrentIndex(
                    self.currentIndex().siblingAtColumn(Part.TAG),
                    QItemSelectionModel.SelectionFlag.NoUpdate,
                )
            super().keyPressEvent(event)
