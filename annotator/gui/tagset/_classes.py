"""The tagset editor's classes: named groups of tags, each shown with the tags that it matches."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import (
    QHeaderView,
    QPlainTextEdit,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from annotator._i18n import tr
from annotator.corpus._tagset import Tagset
from annotator.gui.tagset._tags import fixed_item, row_table
from annotator.gui.widgets._controls import cell_text, line_edit, row, stack
from annotator.gui.widgets._messages import plain_label

NAME, MATCHES, PATTERNS = range(3)


class ClassesPage(QWidget):
    """Edits the classes of the tagset given to `show_tagset`, in place."""

    said = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._tagset = Tagset("")

        self.table = row_table(tr("Classes"), [tr("Class"), tr("Tags"), tr("Patterns")])
        self.table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.table.horizontalHeader().setSectionResizeMode(PATTERNS, QHeaderView.ResizeMode.Stretch)
        self.members = QPlainTextEdit()
        self.members.setReadOnly(True)
        self.members.setAccessibleName(tr("Tags in the selected class"))
        self.members.setPlaceholderText(tr("The tags that the selected class matches appear here."))
        self.new_class = line_edit(tr("New class"))
        self.add_button = QPushButton(tr("Add"))
        self.remove_button = QPushButton(tr("Remove selected"))

        about = tr(
            "Rules and taggers refer to groups of tags by these names. Separate patterns "
            "with spaces; * stands for any text and ? for one character."
        )
        editing = row(self.new_class, self.add_button, self.remove_button)
        stack(plain_label(about, wrap=True), (self.table, 4), (self.members, 1), editing, on=self)

        self.table.itemChanged.connect(self._set_patterns)
        self.table.currentCellChanged.connect(self._show_members)
        self.new_class.returnPressed.connect(self._add)
        self.add_button.clicked.connect(self._add)
        self.remove_button.clicked.connect(self._remove)

    def show_tagset(self, tagset: Tagset) -> None:
        self._tagset = tagset
        with QSignalBlocker(self.table):
            self.table.setRowCount(len(tagset.classes))
            for line, (name, patterns) in enumerate(tagset.classes.items()):
                self.table.setItem(line, NAME, fixed_item(name))
                self.table.setItem(line, MATCHES, fixed_item(len(self._members(name))))
                self.table.setItem(line, PATTERNS, QTableWidgetItem(" ".join(patterns)))
        self._show_members()

    def _members(self, name: str) -> list[str]:
        return [tag for tag in self._tagset.tags if self._tagset.in_class(tag, name)]

    def _current(self) -> str:
        return cell_text(self.table, self.table.currentRow(), NAME)

    def _show_members(self) -> None:
        self.members.setPlainText("  ".join(self._members(self._current())))

    def _set_patterns(self, item: QTableWidgetItem) -> None:
        name = cell_text(self.table, item.row(), NAME)
        self._tagset.classes[name] = item.text().split()
        count = len(self._members(name))
        with QSignalBlocker(self.table):
            self.table.setItem(item.row(), MATCHES, fixed_item(count))
        self._show_members()
        self.said.emit("" if count else tr("The class {name} matches no tag.", name=name))

    def _add(self) -> None:
        name = self.new_class.text().strip()
        if not name.isidentifier():
            self.said.emit(tr("Name the class with one word, such as “finite”."))
            return
        self._tagset.classes.setdefault(name, [])
        self.new_class.clear()
        self.show_tagset(self._tagset)
        self.table.setCurrentCell(list(self._tagset.classes).index(name), PATTERNS)
        self.table.setFocus()
        self.said.emit(tr("Type the patterns of {name}.", name=name))

    def _remove(self) -> None:
        if not self.table.selectedItems():
            self.said.emit(tr("Select the class to remove first."))
            return
        name = self._current()
        del self._tagset.classes[name]
        self.table.clearSelection()
        self.show_tagset(self._tagset)
        self.said.emit(tr("Removed the class {name}. Check the rules that use it.", name=name))
