"""Small parts that forms and dialogs share."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import Qt, SignalInstance
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QPushButton,
    QWidget,
)

from annotator._i18n import tr

_ROLES = (QFormLayout.ItemRole.LabelRole, QFormLayout.ItemRole.FieldRole)


def choice_box(items: Iterable[tuple[str, Any]] = ()) -> QComboBox:
    """A list of (label, value) that does not widen its window to fit a long label."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(28)
    for label, value in items:
        box.addItem(label, value)
    return box


def choose(box: QComboBox, value: Any) -> None:
    box.setCurrentIndex(max(0, box.findData(value)))


class Choice(QComboBox):
    """A list of labelled Python values, which Qt's own item data would convert."""

    def __init__(self, name: str, options: dict[object, str] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(16)
        self._options: dict[Any, str] = {}
        self.offer(options or {})

    @property
    def value(self) -> Any:
        return list(self._options)[self.currentIndex()] if self._options else None

    def choose(self, value: object) -> None:
        values = list(self._options)
        self.setCurrentIndex(values.index(value) if value in values else 0)

    def offer(self, options: dict[Any, str]) -> None:
        """Replace the options, and keep the choice if it is still among them."""
        if options != self._options:
            chosen, self._options = self.value, options
            self.clear()
            self.addItems(list(options.values()))
            self.choose(chosen)


class Dialog(QDialog):
    """The signal `until` rejects it. One that is shown with `open` deletes itself as it closes."""

    def __init__(
        self, parent: QWidget | None, title: str, until: SignalInstance | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        if until is not None:
            until.connect(self.reject)

    def open(self) -> None:
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        super().open()


def action_buttons(dialog: QDialog, action: str) -> tuple[QDialogButtonBox, QPushButton]:
    """Cancel, and a default button that calls the dialog's `accept`."""
    buttons = QDialogButtonBox()
    default = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
    buttons.addButton(tr("Cancel"), QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(False)
    default.setDefault(True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons, default


def name_fields(form: QFormLayout) -> None:
    """Give each field its label's text as the name that a screen reader speaks."""
    for row in range(form.rowCount()):
        label, field = (form.itemAt(row, role) for role in _ROLES)
        text, widget = label.widget() if label else None, field.widget() if field else None
        if isinstance(text, QLabel) and widget:
            widget.setAccessibleName(text.text().replace("&", ""))


def fit(dialog: QDialog, width: int) -> None:
    """No taller than its wrapped labels need at this width."""
    dialog.resize(width, max(dialog.heightForWidth(width), dialog.minimumSizeHint().height()))
