"""A read-only table of records that sorts and filters."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from annotator._i18n import number
from annotator._progress import Progress
from annotator.analysis import _table
from annotator.gui.widgets._controls import RIGHT
from annotator.gui.widgets._messages import plain_tooltip
from annotator.gui.widgets._table_export import part_of
from annotator.gui.widgets._tables import Index, Role, RowsModel, RowsView

Record = TypeVar("Record")

_WIDEST_COLUMN = 260
_GAP = 10


class Column(NamedTuple):
    """`value` gives a record's cell and sorts it; `text` shows it in some other way."""

    title: str
    value: Callable[[Any], Any]
    hint: str = ""
    stretch: bool = False
    to_the_right: bool = False
    text: Callable[[Any], str] | None = None
    colour: Callable[[Any], QColor | None] | None = None
    check: Callable[[Any, bool], object] | None = None  # makes the value a check box


def _exported(column: Column, record: object) -> _table.Cell:
    """Whole, where `text` only shortens a string."""
    value = column.value(record)
    if column.check:
        return "✓" * bool(value)
    return value if isinstance(value, str) or not column.text else column.text(record)


class _Model(RowsModel):
    def __init__(self, columns: Sequence[Column], parent: QTableView) -> None:
        super().__init__([column.title for column in columns], parent)
        self.columns = columns
        self.rows: list[Any] = []

    def row_count(self) -> int:
        return len(self.rows)

    def heading(self, column: int, role: int) -> Any:
        return plain_tooltip(self.columns[column].hint) if role == Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        checks = index.isValid() and self.columns[index.column()].check
        return flags | Qt.ItemFlag.ItemIsUserCheckable if checks else flags

    def data(self, index: Index, role: int = 0) -> Any:
        column, record = self.columns[index.column()], self.rows[index.row()]
        if column.check:
            if role != Role.CheckStateRole:
                return None
            return Qt.CheckState.Checked if column.value(record) else Qt.CheckState.Unchecked
        if role in (Role.DisplayRole, Role.ToolTipRole):
            value = (column.text or column.value)(record)
            text = number(value) if isinstance(value, int) else value
            return text if role == Role.DisplayRole else plain_tooltip(text)
        if role == Role.TextAlignmentRole:
            if column.to_the_right or isinstance(column.value(record), int | float):
                return RIGHT
        elif role == Role.ForegroundRole and column.colour:
            return column.colour(record)
        return None

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        check = self.columns[index.column()].check
        if check is None or role != Role.CheckStateRole:
            return False
        check(self.rows[index.row()], Qt.CheckState(value) == Qt.CheckState.Checked)
        self.dataChanged.emit(
            index.sibling(index.row(), 0), index.sibling(index.row(), len(self.columns) - 1)
        )
        return True


class RecordTable(RowsView, Generic[Record]):
    """`identity` tells which record is the same after a refresh, so that it stays selected."""

    chosen = Signal(object)  # the current record, or None
    opened = Signal(object)  # double-clicked, or Enter

    def __init__(
        self,
        name: str,
        columns: Sequence[Column],
        identity: Callable[[Record], object] = lambda record: record,
    ) -> None:
        super().__init__()
        self._identity = identity
        self._records: Sequence[Record] = ()
        self._wanted: Callable[[Record], bool] = lambda record: True
        self._model = _Model(columns, self)
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.export.source = self._as_table
        header = self.sorting_header()
        for section, column in enumerate(columns):
            if column.stretch:
                header.setSectionResizeMode(section, QHeaderView.ResizeMode.Stretch)
        header.sortIndicatorChanged.connect(self._arrange)
        self.selectionModel().currentRowChanged.connect(self._announce)
        self.activated.connect(self._open)

    @property
    def rows(self) -> list[Record]:
        return self._model.rows

    def current(self) -> Record | None:
        index = self.currentIndex()
        return self.rows[index.row()] if index.isValid() else None

    def show_records(self, records: Sequence[Record], empty_text: str) -> None:
        self._records, self.empty_text = records, empty_text
        self._arrange()
        for section, column in enumerate(self._model.columns):
            if not column.stretch:
                self.resizeColumnToContents(section)
                self.setColumnWidth(section, min(self.columnWidth(section) + _GAP, _WIDEST_COLUMN))

    def show_only(self, wanted: Callable[[Record], bool]) -> None:
        self._wanted = wanted
        self._arrange()

    def _as_table(self, rows: Sequence[int] | None) -> Callable[[Progress], _table.Table]:
        columns = self._model.columns
        records = self.rows if rows is None else [self.rows[row] for row in rows]
        cells = [[_exported(column, record) for column in columns] for record in records]
        titles = [
            _table.Column(each.title, "count" if cells and type(cells[0][at]) is int else "text")
            for at, each in enumerate(columns)
        ]
        return part_of(_table.Table(self.accessibleName(), titles, cells), None)

    def _announce(self) -> None:
        self.chosen.emit(self.current())

    def _open(self) -> None:
        self.opened.emit(self.current())

    def _arrange(self) -> None:
        header, before = self.horizontalHeader(), self.current()
        row, scrolled = self.currentIndex().row(), self.verticalScrollBar().value()
        rows = list(filter(self._wanted, self._records))
        if 0 <= (section := header.sortIndicatorSection()) < len(self._model.columns):
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            rows.sort(key=self._model.columns[section].value, reverse=descending)
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.endResetModel()
        if before is not None and rows:
            # If the record has gone, as an accepted one does, the next takes its place.
            same = (
                at for at, each in enumerate(rows) if self._identity(each) == self._identity(before)
            )
            self.selectRow(next(same, min(row, len(rows) - 1)))
        elif before is not None:
            self._announce()
        self.verticalScrollBar().setValue(scrolled)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Space works the row's check box from any of its cells."""
        box = self.currentIndex().siblingAtColumn(0)
        state = box.data(Role.CheckStateRole)
        if event.key() == Qt.Key.Key_Space and state is not None:
            was_on = Qt.CheckState(state) == Qt.CheckState.Checked
            flipped = Qt.CheckState.Unchecked if was_on else Qt.CheckState.Checked
            self._model.setData(box, flipped, Role.CheckStateRole)
        else:
            super().keyPressEvent(event)
