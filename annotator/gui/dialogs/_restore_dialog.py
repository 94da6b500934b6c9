"""Choosing a backup to restore."""

from pathlib import Path

from PySide6.QtWidgets import QListWidget, QWidget

from annotator._i18n import number, tr
from annotator.gui.widgets._controls import stack
from annotator.gui.widgets._forms import Dialog, action_buttons
from annotator.gui.widgets._messages import plain_label
from annotator.store.sqlite._backups import Backup, list_backups


class RestoreDialog(Dialog):
    def __init__(self, project: Path, parent: QWidget) -> None:
        super().__init__(parent, tr("Restore a backup"))
        self._backups = list_backups(project)
        self.list = QListWidget()
        self.list.setAccessibleName(tr("Backups"))
        self.list.addItems([_describe(backup) for backup in self._backups])
        self.list.setCurrentRow(0)
        self.list.activated.connect(self.accept)
        advice = tr(
            "The backup opens as a new project beside {name}, which stays as it is.",
            name=project.name,
        )
        if not self._backups:
            advice = tr("{name} has no backups yet. They are made as you work.", name=project.name)
        buttons, restore = action_buttons(self, tr("Restore"))
        restore.setEnabled(bool(self._backups))
        stack(plain_label(advice, wrap=True), self.list, buttons, on=self)
        self.resize(480, 320)

    def backup(self) -> Backup:
        return self._backups[self.list.currentRow()]


def _describe(backup: Backup) -> str:
    size = number(backup.path.stat().st_size / 1e6, 1)
    text = f"{backup.made_at.astimezone():%Y-%m-%d %H:%M}  ·  {size} MB"
    return f"{text}  ·  {tr('before an upgrade')}" if backup.label else text
