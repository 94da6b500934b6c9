"""A form made from the options that a tagger declares."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QScrollArea,
    QStyle,
    QWidget,
)

from annotator._i18n import tr
from annotator.gui.widgets._controls import stack
from annotator.gui.widgets._forms import Dialog, action_buttons
from annotator.gui.widgets._messages import plain_label, refusals_to
from annotator.taggers._options import Option
from annotator.taggers._protocol import Tagger
from annotator.taggers._registry import TAGGERS


class TaggerOptionsDialog(Dialog):
    def __init__(self, kind: type[Tagger], chosen: Mapping[str, object], parent: QWidget) -> None:
        super().__init__(parent, tr("Options of {name}", name=kind.name))
        self._kind = kind
        self._chosen = chosen
        self._shown = [option for option in kind.declared_options if not option.hidden]
        self.fields: dict[str, QWidget] = {}
        content = QWidget()
        form = QFormLayout(content)
        form.setVerticalSpacing(2)
        for option in self._shown:
            field = self.fields[option.name] = self._field(option)
            field.setAccessibleName(option.name)
            form.addRow(plain_label(option.name.replace("_", " ")), field)
            help_label = plain_label(tr(option.help), wrap=True, quiet=True)
            help_label.setContentsMargins(0, 0, 0, 10)
            help_label.setAlignment(Qt.AlignmentFlag.AlignTop)
            form.addRow("", help_label)
        if not self._shown:
            form.addRow(plain_label(tr("This tagger has no options.")))
        area = QScrollArea(widgetResizable=True)
        area.setWidget(content)
        self.problem = plain_label(wrap=True)
        buttons, _ = action_buttons(self, tr("Train"))
        defaults = buttons.addButton(QDialogButtonBox.StandardButton.RestoreDefaults)
        defaults.clicked.connect(lambda: self._fill({}))
        summary = plain_label(tr(TAGGERS[kind.name].summary), wrap=True)
        stack(summary, (area, 1), self.problem, buttons, on=self)
        self._fill(chosen)
        self.resize(560, min(600, 160 + 66 * len(self._shown)))

    def options(self) -> dict[str, object]:
        """Those that differ from their defaults, and the hidden ones as they were."""
        options = {name: value for name, value in self._chosen.items() if name not in self.fields}
        for option in self._shown:
            field = self.fields[option.name]
            value = option.parse(field.metaObject().userProperty().read(field))
            if value != option.default:
                options[option.name] = value
        return options

    def accept(self) -> None:
        with refusals_to(self.problem.setText):
            self._kind(self.options())
            super().accept()

    def _field(self, option: Option) -> QWidget:
        if isinstance(option.default, bool):
            return QCheckBox()
        if option.choices:
            box = QComboBox()
            box.addItems(option.choices)
            return box
        entry = QLineEdit()
        if option.is_file:
            icon = self.style().standardIcon(QStyle.StandardPixmap.SP_DirOpenIcon)
            browse = entry.addAction(icon, QLineEdit.ActionPosition.TrailingPosition)
            browse.setText(tr("Choose a file"))
            browse.triggered.connect(
                lambda: entry.setText(QFileDialog.getOpenFileName(self)[0] or entry.text())
            )
        return entry

    def _fill(self, values: Mapping[str, object]) -> None:
        for option in self._shown:
            field, value = self.fields[option.name], values.get(option.name, option.default)
            shown = value if isinstance(value, bool) else str(value)
            field.metaObject().userProperty().write(field, shown)
