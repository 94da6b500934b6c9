"""Plain controls that several panels make alike."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QHeaderView,
    QLayout,
    QLineEdit,
    QPushButton,
    QTableWidget,
    QToolButton,
    QTreeWidget,
    QWidget,
)

from annotator.gui.widgets._table_export import TableExport

# `None` takes up the slack, and so does a part that comes with its share of it.
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
Margins = tuple[int, int, int, int]
FLUSH = (0, 0, 0, 0)
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def timer(owner: QObject, ms: int, act: Callable[[], object], *, repeating: bool = False) -> QTimer:
    """Not yet started."""
    made = QTimer(owner, singleShot=not repeating, interval=ms)
    made.timeout.connect(act)
    return made


def line_edit(name: str, hint: str | None = None) -> QLineEdit:
    """While it is empty it shows `hint`, or else its name."""
    made = QLineEdit(placeholderText=name if hint is None else hint)
    made.setAccessibleName(name)
    return made


def check_box(text: str, checked: bool) -> QCheckBox:
    made = QCheckBox(text)
    made.setChecked(checked)
    return made


def button(text: str, act: Callable[[], object]) -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.clicked.connect(lambda: act())
    return made


def tool_button(text: str, act: Callable[[], object] | None = None) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    if act is not None:
        made.clicked.connect(lambda: act())
    return made


def row(
    *parts: Part, on: QWidget | None = None, margins: Margins | None = None, spacing: int = -1
) -> QBoxLayout:
    """Side by side; it becomes the layout of the widget that it is `on`."""
    return _filled(QBoxLayout(QBoxLayout.Direction.LeftToRight, on), parts, margins, spacing)


def stack(
    *parts: Part, on: QWidget | None = None, margins: Margins | None = None, spacing: int = -1
) -> QBoxLayout:
    """As `row`, from top to bottom."""
    return _filled(QBoxLayout(QBoxLayout.Direction.TopToBottom, on), parts, margins, spacing)


def panel(*parts: Part, margins: Margins | None = None, spacing: int = -1) -> QWidget:
    """A `stack` that is a widget."""
    made = QWidget()
    stack(*parts, on=made, margins=margins, spacing=spacing)
    return made


def _filled(
    layout: QBoxLayout, parts: tuple[Part, ...], margins: Margins | None, spacing: int
) -> QBoxLayout:
    layout.setSpacing(spacing)
    if margins:
        layout.setContentsMargins(*margins)
    return fill(layout, *parts)


def fill(layout: QBoxLayout, *parts: Part) -> QBoxLayout:
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout


def bring_forward(window: QWidget) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.show()
    window.raise_()
    window.activateWindow()


class Grid(QTableWidget):
    """Cells of one line each, under headings. Tab leaves the table."""

    def __init__(self, name: str, headings: Sequence[str] = (), *, editable: bool = True) -> None:
        super().__init__(0, len(headings))
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(headings)
        self.verticalHeader().hide()
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.export = TableExport(self)
        if not editable:
            self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
            self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
            self.setFocusPolicy(Qt.FocusPolicy.NoFocus)


def cell_text(table: QTableWidget, row: int, column: int) -> str:
    item = table.item(row, column)
    return item.text() if item else ""


def shape_as_list(tree: QTreeWidget, name: str, stretching: tuple[bool, ...]) -> QTreeWidget:
    """Rows of columns with no header; a column stretches or else fits its contents."""
    tree.setAccessibleName(name)
    tree.setColumnCount(len(stretching))
    tree.setRootIsDecorated(False)
    tree.setUniformRowHeights(True)
    tree.setHeaderHidden(True)
    tree.header().setStretchLastSection(False)
    mode = QHeaderView.ResizeMode
    for column, stretches in enumerate(stretching):
        tree.header().setSectionResizeMode(
            column, mode.Stretch if stretches else mode.ResizeToContents
        )
    return tree


def as_table(tree: QTreeWidget, headings: Sequence[str]) -> TableExport:
    """The headings go with what is copied or saved, even where they are not shown."""
    tree.setHeaderLabels(headings)
    return TableExport(tree)
