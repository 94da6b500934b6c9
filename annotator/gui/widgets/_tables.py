"""What every table shares: a model of flat rows, and a calm view that explains being empty."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from annotator.gui.widgets._table_export import TableExport
from annotator.gui.widgets._theme import colours

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

ROOT = QModelIndex()
_ROWS_MEASURED = 60


class RowsModel(QAbstractTableModel):
    """A subclass gives `row_count` and `data`, and may say more of a column in `heading`."""

    def __init__(self, titles: Sequence[str], parent: QWidget) -> None:
        super().__init__(parent)
        self._titles = titles

    def row_count(self) -> int:
        raise NotImplementedError

    def heading(self, column: int, role: int) -> Any:
        return None

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.row_count()

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._titles)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        # While the model changes, Qt asks for the old one's columns; an error here is a crash.
        if orientation != Qt.Orientation.Horizontal or not 0 <= section < len(self._titles):
            return None
        return self._titles[section] if role == Role.DisplayRole else self.heading(section, role)


class RowsView(QTableView):
    """`empty_text` says what to do while there are no rows."""

    def __init__(self) -> None:
        super().__init__()
        self.empty_text = ""
        self.export = TableExport(self)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.empty_text and not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(colours().quiet)
                area = self.viewport().rect().adjusted(24, 4, -24, -4)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(area, flags, self.empty_text)

    def sorting_header(self) -> QHeaderView:
        """Its headings, made to sort when clicked; at first none does."""
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(_ROWS_MEASURED)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        return header
