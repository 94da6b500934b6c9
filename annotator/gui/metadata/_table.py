"""A row for each text and a column for each field, edited as in a spreadsheet."""

import csv
import io
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QTableView, QWidget

from annotator._i18n import tr, tr_count
from annotator._progress import Progress
from annotator.analysis._table import Column, Table
from annotator.corpus._field_filter import EVERY_TEXT, FieldFilter
from annotator.corpus._fields import KIND_TITLES, Field
from annotator.gui.widgets._messages import plain_tooltip
from annotator.gui.widgets._table_export import part_of
from annotator.gui.widgets._tables import Index, Role, RowsModel, RowsView
from annotator.gui.widgets._theme import colours
from annotator.review.metadata._draft import TextKey
from annotator.review.metadata._sheets import labelled_texts, not_understood
from annotator.store._project import Project

Values = dict[tuple[TextKey, str], str]  # by text and field

_NAME = Field("")  # the first column
_WIDTHS = (110, 280)
_Hint = QAbstractItemDelegate.EndEditHint


class _Model(RowsModel):
    def __init__(self, project: Project, store: Callable[[Values], object], view: QWidget) -> None:
        super().__init__((), view)
        self._metadata, self._store = project.metadata, store
        self.columns: Sequence[Field] = ()
        self.rows: list[TextKey] = []
        self.labels: dict[TextKey, str] = {}
        self.unstored: Values = {}  # on their way to a server
        self.is_editable = False

    def lay_out(self, columns: Sequence[Field], rows: list[TextKey]) -> None:
        self.beginResetModel()
        self.columns, self.rows = columns, rows
        self._titles = [each.name or tr("Text") for each in columns]
        self.endResetModel()

    def row_count(self) -> int:
        return len(self.rows)

    def heading(self, column: int, role: int) -> Any:
        is_hint = column and role == Role.ToolTipRole
        return tr(KIND_TITLES[self.columns[column].kind]) if is_hint else None

    def value(self, key: TextKey, field: Field) -> str:
        if field is _NAME:
            return self.labels[key]
        stored = self._metadata.text_at(*key).fields.get(field.name, "")
        return self.unstored.get((key, field.name), stored)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if self.is_editable and index.column() else flags

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in (Role.DisplayRole, Role.EditRole, Role.ForegroundRole, Role.ToolTipRole):
            return None
        field = self.columns[index.column()]
        value = self.value(self.rows[index.row()], field)
        if role == Role.EditRole or field.understands(value):
            shown = plain_tooltip(value) if role == Role.ToolTipRole else value
            return None if role == Role.ForegroundRole else shown
        if role == Role.ToolTipRole:
            return plain_tooltip(not_understood(field.kind, field.name, value))
        return colours().error if role == Role.ForegroundRole else f"⚠ {value}"

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        key, field = self.rows[index.row()], self.columns[index.column()]
        if value != self.value(key, field):
            self._store({(key, field.name): value})
        return True


class MetadataTable(RowsView):
    """A row stays where it is when its values change, until it is sorted or filtered again."""

    entered = Signal(object)  # `Values`
    opened = Signal(object)  # a `TextKey`
    refused = Signal(str)

    def __init__(self, project: Project) -> None:
        super().__init__()
        self._project, self._wanted = project, EVERY_TEXT
        self.cells = _Model(project, self.entered.emit, self)
        self.setModel(self.cells)
        self.setAccessibleName(tr("Metadata"))
        self.setShowGrid(True)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectItems)
        self.export.takes_copy_key, self.export.source = False, self._as_table
        header = self.sorting_header()
        header.sortIndicatorChanged.connect(lambda: self._arrange())
        self.doubleClicked.connect(self._open)

    def refresh(self) -> None:
        cells = self.cells
        labels = {text[:2]: label for label, text in labelled_texts(self._project).items()}
        if labels != cells.labels or [*cells.columns] != [_NAME, *self._project.metadata.fields]:
            cells.labels = labels
            self._arrange()
            for column in range(len(cells.columns)):
                self.resizeColumnToContents(column)
                low, high = _WIDTHS
                self.setColumnWidth(column, max(low, min(self.columnWidth(column) + 12, high)))
        self.viewport().update()

    def show_only(self, wanted: FieldFilter) -> None:
        if wanted != self._wanted:
            self._wanted = wanted
            self._arrange()

    def sort_by_current_column(self) -> None:
        header, column = self.horizontalHeader(), self.currentIndex().column()
        up, down = Qt.SortOrder.AscendingOrder, Qt.SortOrder.DescendingOrder
        is_up = (header.sortIndicatorSection(), header.sortIndicatorOrder()) == (column, up)
        header.setSortIndicator(column, down if is_up else up)

    def current_field(self) -> Field | None:
        column = self.currentIndex().column()
        return self.cells.columns[column] if column > 0 else None

    def go_to(self, row: int, column: int) -> None:
        index = self.cells.index(row, min(column, len(self.cells.columns) - 1))
        self.selectionModel().setCurrentIndex(
            index, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )

    def _arrange(self) -> None:
        cells, metadata, header = self.cells, self._project.metadata, self.horizontalHeader()
        at = self.currentIndex()
        current, column = (cells.rows[at.row()], at.column()) if at.isValid() else (None, 1)
        columns = [_NAME, *metadata.fields]
        column = column if len(cells.columns) > 1 else 1
        rows = [key for key in cells.labels if self._wanted.passes(metadata.text_at(*key).fields)]
        if 0 <= header.sortIndicatorSection() < len(columns):
            field = columns[header.sortIndicatorSection()]
            is_down = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            rows.sort(key=lambda key: field.order(cells.value(key, field)), reverse=is_down)
        cells.lay_out(columns, rows)
        self.go_to(rows.index(current) if current and current in rows else 0, column)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste(QApplication.clipboard().text())
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._enter(dict.fromkeys(self._selected(), ""))
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.state() != QTableView.State.EditingState:
            self.edit(self.currentIndex()) if self._is_editable() else self._open()

    def _is_editable(self) -> bool:
        return self.cells.is_editable and self.current_field() is not None

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        at = self.currentIndex()
        if hint == _Hint.SubmitModelCache and at.row() + 1 < len(self.cells.rows):  # by Enter
            self.go_to(at.row() + 1, at.column())

    def _open(self) -> None:
        if not self.currentIndex().column():
            self.opened.emit(self.cells.rows[self.currentIndex().row()])

    def _selected(self) -> list[tuple[int, int]]:
        blocks = self.selectionModel().selection()
        return [
            (row, column)
            for block in map(blocks.at, range(blocks.count()))
            for row in range(block.top(), block.bottom() + 1)
            for column in range(block.left(), block.right() + 1)
        ]

    def _headings(self) -> list[str]:
        return [each.name or tr("Text") for each in self.cells.columns]

    def _as_table(self, rows: Sequence[int] | None) -> Callable[[Progress], Table]:
        cells = self.cells
        values = [[cells.value(key, field) for field in cells.columns] for key in cells.rows]
        return part_of(Table(tr("Metadata"), list(map(Column, self._headings())), values), rows)

    def _copy(self) -> None:
        """As they are, to be pasted back; whole rows go with the headings."""
        cells, chosen, text = self.cells, set(self._selected()), io.StringIO()
        rows, columns = (sorted({each[axis] for each in chosen}) for axis in (0, 1))
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        if len(columns) == len(cells.columns):
            writer.writerow(self._headings())
        writer.writerows(
            [
                cells.value(cells.rows[row], cells.columns[at]) * ((row, at) in chosen)
                for at in columns
            ]
            for row in rows
        )
        QApplication.clipboard().setText(text.getvalue())

    def paste(self, text: str) -> None:
        """One value fills the selection, and a block goes down and to the right from its corner."""
        block, chosen = _block_of(text), self._selected()
        block = block[1:] if block[:1] == [self._headings()] else block
        if not (block and chosen):
            return
        if len(block) == len(block[0]) == 1:
            self._enter(dict.fromkeys(chosen, block[0][0]))
            return
        (top, left), cells = min(chosen), self.cells
        if top + len(block) > len(cells.rows) or left + max(map(len, block)) > len(cells.columns):
            self.refused.emit(
                tr_count(
                    len(block),
                    "Nothing was pasted: {count} row of {width} cells does not fit here.",
                    "Nothing was pasted: {count} rows of {width} cells do not fit here.",
                    width=max(map(len, block)),
                )
            )
        elif not left and [row[0] for row in block] != [
            cells.labels[key] for key in cells.rows[top : top + len(block)]
        ]:
            self.refused.emit(
                tr(
                    "Nothing was pasted: the names do not match these rows. Use “Read a"
                    " spreadsheet” instead."
                )
            )
        else:
            self._enter(
                {
                    (row, column): value
                    for row, values in enumerate(block, top)
                    for column, value in enumerate(values, left)
                }
            )

    def _enter(self, by_place: dict[tuple[int, int], str]) -> None:
        cells = self.cells
        values = {
            (cells.rows[row], cells.columns[column].name): value
            for (row, column), value in by_place.items()
            if column and value != cells.value(cells.rows[row], cells.columns[column])
        }
        if values:
            self.entered.emit(values)


def _block_of(text: str) -> list[list[str]]:
    """Spreadsheets put quotation marks around a cell that holds a line break."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:
        rows = [line.split("\t") for line in text.splitlines()]
    return [row or [""] for row in rows]
