"""The keys and the marks, on one sheet."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QTabWidget,
    QWidget,
)

from annotator._i18n import native_keys, tr
from annotator.gui.dialogs._mark_samples import MarkSample, mark_samples
from annotator.gui.widgets._controls import RIGHT, panel, row, stack
from annotator.gui.widgets._forms import Dialog
from annotator.gui.widgets._messages import plain_label, section_title


def _first_keys() -> list[tuple[str, str]]:
    return [
        ("Tab · Shift+Tab", tr("Next or previous flag; Tab rests at the end of a sentence")),
        ("← →  ·  ↑ ↓", tr("Move by word or by sentence")),
        ("1  ·  2–9", tr("Keep the tag that is shown, or take another candidate")),
        (tr("letters, or F2"), tr("Type a tag; Enter takes it, Tab takes it and goes on")),
        (tr("Shift+← →, then Space"), tr("Mark a word as evidence; so does Ctrl+click")),
        ("Enter", tr("Verify the sentence as shown; in a queue, only the word")),
        ("Ctrl+Z · Ctrl+Shift+Z", tr("Undo or redo")),
        ("Ctrl+K", tr("Find any command, and see its key")),
    ]


def _further_keys() -> list[tuple[str, str]]:
    """Those that no menu shows."""
    return [
        ("Ctrl+→ · Ctrl+←", tr("Next or previous flag, the dotted ones too")),
        ("Shift+↓ · Shift+↑", tr("Point at a word's tag, or at the word again")),
        ("Ctrl+↓ · Ctrl+↑", tr("With layers: go to the next, or the previous")),
        ("Esc", tr("Stop pointing; if not pointing, update this sentence's suggestions")),
        (tr("Right click"), tr("All that can be done with a word")),
    ]


def _columns(keys: list[tuple[str, str]], samples: list[MarkSample]) -> QWidget:
    grids = QGridLayout(), QGridLayout()
    for line, (name, meaning) in enumerate(keys):
        grids[0].addWidget(section_title(native_keys(name)), line, 0)
        grids[0].addWidget(plain_label(meaning, wrap=True), line, 1)
    for line, sample in enumerate(samples):
        grids[1].addWidget(sample, line, 0)
        grids[1].addWidget(plain_label(sample.meaning, wrap=True), line, 1)
    for grid in grids:
        grid.setColumnStretch(1, 1)
        grid.setSpacing(8)
    page = QWidget()
    row((grids[0], 4), (grids[1], 3), on=page, spacing=24)
    return page


def show_shortcut_sheet(parent: QWidget) -> QDialog:
    dialog = Dialog(parent, tr("Keys and marks"))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    usual, further = ([e for e in mark_samples() if e.is_further == it] for it in (False, True))
    tabs = QTabWidget()
    tabs.setAccessibleName(tr("Keys and marks"))
    tabs.addTab(_columns(_first_keys(), usual), tr("To begin with"))
    hint = plain_label(tr("These marks are drawn with View ▸ Show every kind of mark."), quiet=True)
    hint.setAlignment(RIGHT)
    tabs.addTab(panel((_columns(_further_keys(), further), 1), hint), tr("More"))
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    stack(tabs, buttons, on=dialog)
    dialog.resize(QSize(980, 540).boundedTo(dialog.screen().availableSize() * 0.95))
    dialog.show()
    return dialog
