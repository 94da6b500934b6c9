"""The spellings that a search found, with their counts."""

from collections import Counter

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from annotator._i18n import number, tr
from annotator.gui.widgets._controls import RIGHT, as_table, shape_as_list
from annotator.gui.widgets._messages import plain_tooltip

_MOST_LISTED = 500


class SpellingList(QTreeWidget):
    """Hidden while there are none to list. `chosen` gives a spelling, or `None` for all."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        shape_as_list(self, tr("Spellings found"), (True, False))
        as_table(self, [tr("Spelling"), tr("Tokens")])
        self.setFixedWidth(23 * self.fontMetrics().horizontalAdvance("n"))
        self.setToolTip(tr("The spellings found. Choose one to see only its lines."))
        self.listed: list[tuple[str | None, int]] = []
        self.currentItemChanged.connect(self._choose)
        self.hide()

    def show_spellings(self, found: Counter[str] | None, current: str | None = None) -> None:
        self.setVisible(bool(found))
        listed = [(None, found.total()), *found.most_common(_MOST_LISTED)] if found else []
        with QSignalBlocker(self):
            if listed != self.listed:
                self.listed = listed
                self.clear()
                self.addTopLevelItems([_item(*each) for each in listed])
                if found and len(found) > _MOST_LISTED:
                    rest = tr("and {count} more", count=number(len(found) - _MOST_LISTED))
                    QTreeWidgetItem(self, [rest]).setDisabled(True)
            names = [name for name, _ in listed]
            if item := self.topLevelItem(names.index(current) if current in names else 0):
                self.setCurrentItem(item)

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and (row := self.indexOfTopLevelItem(item)) < len(self.listed):
            self.chosen.emit(self.listed[row][0])


def _item(spelling: str | None, count: int) -> QTreeWidgetItem:
    item = QTreeWidgetItem([spelling or tr("All spellings"), number(count)])
    item.setTextAlignment(1, RIGHT)
    item.setToolTip(0, plain_tooltip(spelling or ""))
    return item
