"""What any table can do: copy rows with their headings, and be saved whole."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

from PySide6.QtCore import QAbstractItemModel, QEvent, QMimeData, QModelIndex, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QMenu, QProgressDialog, QToolTip

from annotator._i18n import tr, tr_count
from annotator._progress import Progress, silent
from annotator.analysis._report import clipboard_html
from annotator.analysis._table import Column, Table, table_tsv
from annotator.gui._dispatcher import Dispatcher
from annotator.gui.widgets._menus import add_action
from annotator.gui.widgets._messages import describe_failure, inform, plain_tooltip
from annotator.gui.widgets._saving import ask_where_for
from annotator.review.jobs._jobs import Jobs

# Given the rows, or `None` for all, it takes what it needs of the view; the rest may run in a job.
Source = Callable[[Sequence[int] | None], Callable[[Progress], Table]]

SAVE_KEYS = "Ctrl+Shift+S"
_COPIED_AT_ONCE = 300  # rows
_QUIET_MS = 400


def selected_rows(view: QAbstractItemView) -> list[int]:
    spans = view.selectionModel().selection().toList()
    return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})


def _cell(index: QModelIndex) -> str:
    state = index.data(Qt.ItemDataRole.CheckStateRole)
    tick = "✓" * (state is not None and Qt.CheckState(state) == Qt.CheckState.Checked)
    value = index.data()
    return tick if value in (None, "") else f"{tick} {value}".strip()


def _rows_under(model: QAbstractItemModel, parent: QModelIndex, depth: int = 0) -> list[list[str]]:
    """Of a tree, with each branch indented."""
    rows = []
    for row in range(model.rowCount(parent)):
        first, *others = (model.index(row, at, parent) for at in range(model.columnCount(parent)))
        rows.append(["  " * depth + _cell(first), *map(_cell, others)])
        rows += _rows_under(model, first, depth + 1)
    return rows


def as_shown(view: QAbstractItemView, rows: Sequence[int] | None) -> Callable[[Progress], Table]:
    model = view.model()
    columns = range(model.columnCount())
    titles = (str(model.headerData(at, Qt.Orientation.Horizontal) or "") for at in columns)
    if rows is None:
        cells = _rows_under(model, QModelIndex())
    else:
        above = view.currentIndex().parent()
        cells = [[_cell(model.index(row, at, above)) for at in columns] for row in rows]
    table = Table(view.accessibleName(), [Column(title.strip()) for title in titles], cells)
    return lambda progress: table


def part_of(table: Table, rows: Sequence[int] | None) -> Callable[[Progress], Table]:
    chosen = table.rows if rows is None else [table.rows[row] for row in rows]
    return lambda progress: Table(table.title, table.columns, chosen, table.note)


class TableExport(QObject):
    """It lives as long as the view. A view with a menu of its own calls `add_to`."""

    def __init__(self, view: QAbstractItemView, source: Source | None = None) -> None:
        super().__init__(view)
        self.source = source
        self.takes_copy_key = True
        view.installEventFilter(self)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self.show_menu)

    @property
    def _view(self) -> QAbstractItemView:
        view = self.parent()
        assert isinstance(view, QAbstractItemView)
        return view

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The keys are the table's even where a menu has them too."""
        kinds = QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress
        if not isinstance(event, QKeyEvent) or event.type() not in kinds:
            return False
        is_copy = self.takes_copy_key and event.matches(QKeySequence.StandardKey.Copy)
        if not (is_copy or QKeySequence(event.keyCombination()) == QKeySequence(SAVE_KEYS)):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self.copy_selected() if is_copy else self.save()
        return True

    def show_menu(self, point: QPoint) -> None:
        menu = QMenu(self._view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.add_to(menu)
        menu.popup(self._view.viewport().mapToGlobal(point))

    def add_to(self, menu: QMenu) -> None:
        has_rows = bool(self._view.model() and self._view.model().rowCount())
        keys = ["Ctrl+C"] * self.takes_copy_key
        some = add_action(menu, tr("Copy with the headings"), self.copy_selected, *keys)
        some.setEnabled(has_rows and self._view.selectionModel().hasSelection())
        add_action(menu, tr("Copy the whole table"), partial(self.copy, None)).setEnabled(has_rows)
        add_action(menu, tr("Save the table…"), self.save, SAVE_KEYS).setEnabled(has_rows)

    def _reader(self, rows: Sequence[int] | None) -> Callable[[Progress], Table]:
        return self.source(rows) if self.source else as_shown(self._view, rows)

    def copy_selected(self) -> None:
        """With nothing selected, all of it."""
        if self._view.model() and self._view.model().rowCount():
            self.copy(selected_rows(self._view) or None)

    def copy(self, rows: Sequence[int] | None) -> None:
        read = self._reader(rows)

        def work(progress: Progress) -> tuple[str, str, int]:
            table = read(progress)
            return table_tsv(table), clipboard_html(table), len(table.rows)

        def put(copied: tuple[str, str, int]) -> None:
            data = QMimeData()
            data.setText(copied[0])
            data.setHtml(copied[1])
            QApplication.clipboard().setMimeData(data)
            self._say(tr_count(copied[2], "Copied {count} row.", "Copied {count} rows."))

        if len(rows or range(self._view.model().rowCount())) <= _COPIED_AT_ONCE:
            put(work(silent))
        else:
            self._start(tr("Copying"), work, put)

    def save(self) -> None:
        if not (self._view.model() and self._view.model().rowCount()):
            return
        read = self._reader(None)
        if where := ask_where_for(self._view, Table(self._view.accessibleName(), [], [])):
            saved = tr("Saved {path}.", path=where.path)
            self._start(
                tr("Saving"),
                lambda progress: where.write(read(progress)),
                lambda _: self._say(saved),
            )

    @cached_property
    def jobs(self) -> Jobs:
        jobs = Jobs(Dispatcher(QApplication.instance() or self).post)
        self.destroyed.connect(jobs.close)
        return jobs

    def _start(
        self, title: str, work: Callable[[Progress], object], done: Callable[..., object]
    ) -> None:
        waiting = QProgressDialog(title, tr("Cancel"), 0, 0, self._view)
        waiting.setWindowModality(Qt.WindowModality.WindowModal)
        waiting.setMinimumDuration(_QUIET_MS)
        waiting.setValue(0)

        def fail(error: Exception) -> None:
            inform(self._view, describe_failure(error))

        key = f"table {id(waiting)}"
        job = self.jobs.start(key, work, done, failed=fail, ended=waiting.deleteLater)
        waiting.canceled.connect(job.cancel)

    def _say(self, message: str) -> None:
        view = self._view
        QToolTip.showText(view.mapToGlobal(view.rect().center()), plain_tooltip(message), view)
