"""A confusion matrix as a table of tinted cells: green for hits, red for errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from annotator._i18n import number, percent, tr
from annotator._progress import Progress
from annotator.analysis._confusion import Cell, Matrix
from annotator.analysis._table import Table
from annotator.analysis.matrix._figure import MatrixFigure
from annotator.corpus._tagset import short_tag
from annotator.gui.widgets._messages import plain_tooltip
from annotator.gui.widgets._table_export import Source, TableExport
from annotator.gui.widgets._tables import ROOT, Index, Role
from annotator.gui.widgets._theme import colours, tint

_ROW_LABEL_SHARE = 0.6  # of the view's width
_COLUMN_LABEL_SHARE = 0.3  # of its height
_SHORT_LABEL = 64  # pixels, for which there is always room


class MatrixModel(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.matrix = Matrix([], np.zeros((0, 0), int), np.zeros(0, int), 0, None)
        self.proportions = False
        self._most_hits = self._most_errors = 1

    def show(self, matrix: Matrix, *, proportions: bool) -> None:
        same_labels = matrix.labels == self.matrix.labels
        if not same_labels:
            self.beginResetModel()
        self.matrix, self.proportions = matrix, proportions
        hits = np.diag(matrix.counts)
        self._most_hits = int(hits.max(initial=1))
        self._most_errors = int((matrix.counts - np.diag(hits)).max(initial=1))
        last = len(matrix.labels) - 1
        if not same_labels:
            self.endResetModel()
        elif last >= 0:
            self.dataChanged.emit(self.index(0, 0), self.index(last, last))

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.matrix.labels)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.matrix.labels)

    def share(self, row: int, column: int) -> float:
        return int(self.matrix.counts[row, column]) / max(int(self.matrix.row_totals[row]), 1)

    def text(self, row: int, column: int) -> str:
        count = int(self.matrix.counts[row, column])
        if count and self.proportions:
            share = self.share(row, column)
            return percent(share, 0) if share >= 0.005 else "<1%"
        return f"{count // 1000}k" if count >= 10_000 else str(count or "·")

    def heat(self, row: int, column: int) -> float:
        """From 0 to 1. Hits and errors have their own scales, or hits would drown the errors."""
        if self.proportions:
            return math.sqrt(self.share(row, column))
        most = self._most_hits if row == column else self._most_errors
        return math.sqrt(self.matrix.counts[row, column] / most)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role == Role.DisplayRole:
            return self.text(row, column)
        if role in (Role.ToolTipRole, Role.AccessibleTextRole):
            text = tr(
                "{tag} shown as {shown}: {count} ({share} of the row)",
                tag=self.matrix.labels[row],
                shown=self.matrix.labels[column],
                count=number(int(self.matrix.counts[row, column])),
                share=percent(self.share(row, column)),
            )
            return plain_tooltip(text) if role == Role.ToolTipRole else text
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if not 0 <= section < len(self.matrix.labels):
            return None
        if role == Role.DisplayRole:
            return self.matrix.labels[section]
        return plain_tooltip(self.matrix.labels[section]) if role == Role.ToolTipRole else None


class _CellPainter(QStyledItemDelegate):
    def __init__(self, model: MatrixModel) -> None:
        super().__init__(model)
        self._model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row, column, palette = index.row(), index.column(), colours()
        box, heat = option.rect.adjusted(1, 1, -1, -1), self._model.heat(row, column)
        painter.fillRect(option.rect, palette.page)  # over the style's selection colour
        if heat:
            hue = palette.verified if row == column else palette.error
            painter.fillRect(box, tint(hue, 0.08 + 0.45 * heat))
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(QPen(palette.accent, 2))
            painter.drawRect(box.adjusted(0, 0, -1, -1))
        painter.setPen(palette.text if heat else palette.line)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self._model.text(row, column))


class _Labels(QHeaderView):
    """Column labels stand on end when they are wider than their cells. Where they are too long for
    that, the rows are numbered and the columns have only the numbers.
    """

    def __init__(self, orientation: Qt.Orientation, side: int) -> None:
        super().__init__(orientation)
        self._longest = 0
        self.labels: list[str] = []
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setMinimumSectionSize(side)
        self.setDefaultSectionSize(side)

    def show_labels(self, labels: list[str], room: float) -> None:
        widths = map(self.fontMetrics().horizontalAdvance, labels)
        self.labels, self._longest = labels, min(max(widths, default=0), int(room))
        self.viewport().update()

    def _is_row_header(self) -> bool:
        return self.orientation() == Qt.Orientation.Vertical

    def _on_end(self) -> bool:
        return not self._is_row_header() and self._longest > self.defaultSectionSize() - 2

    def sizeHint(self) -> QSize:
        across = self._is_row_header() or self._on_end()
        depth = (self._longest if across else self.fontMetrics().height()) + 10
        return QSize(depth, depth) if self._longest else QSize(0, 0)

    def paintSection(self, painter: QPainter, box: QRect, section: int) -> None:
        label = self.fontMetrics().elidedText(
            self.labels[section], Qt.TextElideMode.ElideMiddle, self._longest + 2
        )
        painter.fillRect(box, colours().window)
        painter.setPen(colours().text)
        alignment = Qt.AlignmentFlag.AlignCenter
        if self._on_end() and self.fontMetrics().horizontalAdvance(label) <= box.width() - 2:
            box = box.adjusted(0, 0, 0, -3)
            alignment = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
        elif self._on_end():
            painter.translate(box.bottomLeft())
            painter.rotate(-90)
            box = QRect(4, 0, box.height(), box.width())
            alignment = Qt.AlignmentFlag.AlignVCenter
        elif self._is_row_header():
            box = box.adjusted(0, 0, -5, 0)
            alignment = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight
        painter.drawText(box, alignment, label)


class HeatMap(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.cells = MatrixModel(self)
        self._labelled_at = QSize()
        metrics = self.fontMetrics()
        self._headers = (
            _Labels(Qt.Orientation.Horizontal, metrics.horizontalAdvance("100%") + 10),
            _Labels(Qt.Orientation.Vertical, metrics.height() + 6),
        )
        self.setHorizontalHeader(self._headers[0])
        self.setVerticalHeader(self._headers[1])
        self.setModel(self.cells)
        self.setItemDelegate(_CellPainter(self.cells))
        self.setShowGrid(False)
        self.setCornerButtonEnabled(False)
        self.setTabKeyNavigation(False)
        self.setFrameShape(QTableView.Shape.NoFrame)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setAccessibleName(tr("Confusion matrix"))
        self.export = TableExport(self)

    def cell_at(self, index: Index) -> Cell:
        return self.cells.matrix.labels[index.row()], self.cells.matrix.labels[index.column()]

    def rows_of(self, figure: Callable[[], MatrixFigure]) -> Source:
        """For the export: the published table, which has every tag and the margins too."""

        def source(rows: Sequence[int] | None) -> Callable[[Progress], Table]:
            whole, labels = figure(), {self.cells.matrix.labels[row] for row in rows or ()}

            def read(progress: Progress) -> Table:
                table = whole.table()
                return replace(table, rows=[r for r in table.rows if not labels or r[0] in labels])

            return read

        return source

    def show_matrix(self, matrix: Matrix, *, proportions: bool) -> None:
        relabelled = matrix.labels != self.cells.matrix.labels
        self.cells.show(matrix, proportions=proportions)
        if relabelled:
            self._label()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.size() != self._labelled_at:  # the labels themselves resize the viewport
            self._label()

    def _label(self) -> None:
        self._labelled_at = self.size()
        columns = rows = list(map(short_tag, self.cells.matrix.labels))
        room = max(_COLUMN_LABEL_SHARE * self.height(), _SHORT_LABEL)
        if any(self.fontMetrics().horizontalAdvance(label) > room for label in columns):
            columns = [str(place) for place in range(1, len(rows) + 1)]
            rows = [f"{label}  {place}" for label, place in zip(rows, columns, strict=True)]
        self._headers[0].show_labels(columns, room)
        self._headers[1].show_labels(rows, _ROW_LABEL_SHARE * self.width())
        self.updateGeometries()
