"""Tables and charts in a scrolling column, each with a way to save it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QByteArray, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QWheelEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QFrame, QScrollArea, QToolButton, QVBoxLayout, QWidget

from annotator._i18n import tr
from annotator.analysis import _charts
from annotator.analysis._charts import HEIGHT, WIDTH, Chart, chart_svg
from annotator.analysis._report import Exhibit, svg_of
from annotator.analysis._table import Table, format_cell
from annotator.analysis.matrix._figure import MatrixFigure
from annotator.gui.widgets._controls import row
from annotator.gui.widgets._messages import plain_label, section_title
from annotator.gui.widgets._saving import ask_where_for
from annotator.gui.widgets._table_export import part_of
from annotator.gui.widgets._tables import Index, Role, RowsModel, RowsView
from annotator.gui.widgets._theme import DARK, colours, tint
from annotator.gui.workbench._page import WorkbenchPage

_ROWS_IN_VIEW = 10


def _padded(text: str) -> str:
    """Keeps a number apart from the text in the next column."""
    return f" {text} "


class _TableModel(RowsModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__([_padded(column.title) for column in table.columns], parent)
        self._table = table

    def row_count(self) -> int:
        return len(self._table.rows)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            kind = self._table.columns[index.column()].kind
            return _padded(format_cell(self._table.rows[index.row()][index.column()], kind))
        heat = self._table.heat.get((index.row(), index.column()))
        if role == Role.BackgroundRole and heat:
            return tint(colours().error, heat)
        return self.heading(index.column(), role)  # a cell is aligned as its heading is

    def heading(self, column: int, role: int) -> Qt.AlignmentFlag | None:
        if role != Role.TextAlignmentRole:
            return None
        is_text = self._table.columns[column].kind == "text"
        side = Qt.AlignmentFlag.AlignLeft if is_text else Qt.AlignmentFlag.AlignRight
        return side | Qt.AlignmentFlag.AlignVCenter


class TableView(RowsView):
    """As tall as its first few rows."""

    def __init__(self, *, yields_wheel: bool = False) -> None:
        super().__init__()
        self.yields_wheel = yields_wheel
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAlternatingRowColors(True)
        self.horizontalHeader().setResizeContentsPrecision(3 * _ROWS_IN_VIEW)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Until it is clicked, the wheel is for the page that the table is on."""
        if self.hasFocus() or not self.yields_wheel:
            super().wheelEvent(event)
        else:
            event.ignore()

    def show_table(self, table: Table, rows_in_view: int | None = _ROWS_IN_VIEW) -> None:
        """Without `rows_in_view`, it takes what room it is given."""
        old, self.table, self.export.source = self.model(), table, partial(part_of, table)
        self.setModel(_TableModel(table, self))
        if old is not None:
            old.deleteLater()
        self.setAccessibleName(table.title)
        self.resizeColumnsToContents()
        if rows_in_view is None:
            return
        rows = min(len(table.rows), rows_in_view) * self.verticalHeader().defaultSectionSize()
        header, scrollbar = self.horizontalHeader(), self.horizontalScrollBar()
        self.setFixedHeight(rows + header.sizeHint().height() + scrollbar.sizeHint().height() + 4)


class ChartView(QWidget):
    """It shrinks the chart to the room that it has."""

    def __init__(self) -> None:
        super().__init__()
        self._chart: Chart | None = None
        self.setMinimumHeight(HEIGHT // 2)

    def sizeHint(self) -> QSize:
        return QSize(WIDTH, HEIGHT)

    def show_chart(self, chart: Chart | None) -> None:
        self._chart = chart
        self.setAccessibleName(chart.title if chart else "")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = _charts.DARK if colours() is DARK else _charts.LIGHT
        scale = min(self.width() / WIDTH, self.height() / HEIGHT)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours().page)
            if self._chart:
                svg = chart_svg(self._chart, palette._replace(paper=colours().page.name()))
                _render(svg, painter, scale)


def _render(svg: str, painter: QPainter, scale: float) -> None:
    renderer = QSvgRenderer(QByteArray(svg.encode("utf-8")))
    renderer.render(painter, QRectF(0, 0, WIDTH * scale, HEIGHT * scale))


class MatrixView(QSvgWidget):
    """On white in either theme, as it will be printed."""

    def __init__(self, figure: MatrixFigure) -> None:
        super().__init__()
        self.load(QByteArray(svg_of(figure).encode("utf-8")))
        self.setAccessibleName(figure.title)
        self.setFixedSize(self.renderer().defaultSize())


def save_exhibit(page: WorkbenchPage, exhibit: Exhibit) -> None:
    if where := ask_where_for(page, exhibit):
        page.save(where.path, lambda progress: where.write(exhibit))


class ExhibitsView(QScrollArea):
    """`empty` says what to do while there is nothing to show."""

    def __init__(self, page: WorkbenchPage, empty: str) -> None:
        super().__init__(widgetResizable=True)
        self._page, self._empty = page, empty
        self.exhibits: list[Exhibit] = []
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName(tr("Results"))
        self._rebuild()

    def show_exhibits(self, exhibits: Sequence[Exhibit]) -> None:
        if list(exhibits) != self.exhibits:
            self.exhibits = list(exhibits)
            self._rebuild()

    def _rebuild(self) -> None:
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(0, 0, 6, 0)
        for exhibit in self.exhibits:
            self._add(layout, exhibit)
        if self.exhibits:
            layout.addStretch(1)
        else:
            hint = plain_label(self._empty, wrap=True, quiet=True)
            hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
            layout.addWidget(hint)
        scrolled = self.verticalScrollBar().value()
        self.setWidget(content)
        self.verticalScrollBar().setValue(scrolled)

    def _add(self, layout: QVBoxLayout, exhibit: Exhibit) -> None:
        save = QToolButton(autoRaise=True)
        save.setText(tr("Save…"))
        save.setAccessibleName(tr("Save {title}", title=exhibit.title))
        save.clicked.connect(lambda: save_exhibit(self._page, exhibit))
        layout.addLayout(row(section_title(exhibit.title), None, save))
        if isinstance(exhibit, Table):
            view = TableView(yields_wheel=True)
            layout.addWidget(view)
            view.show_table(exhibit)
            if exhibit.note:
                layout.addWidget(plain_label(exhibit.note, wrap=True, quiet=True))
        elif isinstance(exhibit, MatrixFigure):
            layout.addWidget(MatrixView(exhibit))
        else:
            plot = ChartView()
            plot.setFixedHeight(HEIGHT)
            plot.show_chart(exhibit)
            layout.addWidget(plot)
        layout.addSpacing(8)
