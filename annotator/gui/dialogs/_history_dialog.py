"""The latest edits of the whole team: who changed what, and when."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from annotator._i18n import tr, translatable
from annotator.analysis._cycles import local_time
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import as_table, row, shape_as_list, stack
from annotator.gui.widgets._forms import Choice, Dialog
from annotator.gui.widgets._messages import describe_failure, plain_label
from annotator.review.describing._history import Happening, history_of, summary_of
from annotator.store._edits import Edit
from annotator.store._records import Place

_KINDS = {
    "fix": translatable("Decision"),
    "verify": translatable("Verify"),
    "unverify": translatable("Unverify"),
    "unsure": translatable("Unsure"),
    "verdict": translatable("Verdict"),
    "agreements": translatable("Merge the agreements"),
    "merge": translatable("Merge a share"),
    "update": translatable("Update"),
    "refresh": translatable("Update"),
    "recover": translatable("Recover sentences"),
    "conflict": translatable("Settle a conflict"),
    "assign": translatable("Assign"),
    "finish": translatable("Finish"),
    "reopen": translatable("Reopen"),
    "evidence": translatable("Evidence"),
    "note": translatable("Note"),
    "retag": translatable("Retag"),
    "mend": translatable("Mend"),
    "tokens": translatable("Change tokens"),
    "sentences": translatable("Split or join sentences"),
    "metadata": translatable("Metadata"),
    "document": translatable("Change documents"),
}


def describe_edit(edit: Edit) -> str:
    return ": ".join(filter(None, (tr(_KINDS.get(edit.kind, edit.kind)), summary_of(edit))))


def _cells(happening: Happening) -> list[str]:
    step, where, summary, in_share = happening
    kind = tr(_KINDS.get(step.kind, step.kind))
    if step.action != "edit":
        kind = f"{tr('Undo') if step.action == 'undo' else tr('Redo')}: {kind}"
    who = tr("{name}, in a share", name=step.author) if in_share else step.author
    return [local_time(step.made_at), who, where, kind, summary]


class HistoryDialog(Dialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent, tr("History"), workspace.closing)
        self._workspace, project = workspace, workspace.project
        self._shown: list[Happening] = []
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        people = dict.fromkeys([*project.team.people, workspace.session.editor.author])
        self.person = Choice(tr("Person"), {None: tr("Everyone"), **{n: n for n in people}})
        documents: dict[object, str] = {each.id: each.name for each in project.documents}
        self.document = Choice(tr("Document"), {None: tr("All documents"), **documents})
        self.hint = plain_label(wrap=True)
        self.table = shape_as_list(QTreeWidget(), tr("History"), (False,) * 4 + (True,))
        self.table.setHeaderHidden(False)
        self.table.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        as_table(self.table, [tr("When"), tr("Who"), tr("Where"), tr("Edit"), tr("What")])
        self.table.activated.connect(lambda index: self._go_to(self._shown[index.row()]))
        stack(row((self.hint, 1), self.person, self.document), self.table, on=self)
        self.person.setVisible(bool(project.team.people))
        self.document.setVisible(len(documents) > 1)
        for each in (self.person, self.document):
            each.currentIndexChanged.connect(self._read)
        self.finished.connect(lambda: workspace.jobs.cancel("history"))
        self.table.setFocus()
        self.resize(860, 440)
        self._read()

    def _read(self) -> None:
        work = partial(history_of, self._workspace.project, self.person.value, self.document.value)
        self._workspace.jobs.start("history", work, self._show, failed=self._fail)

    def _fail(self, error: Exception) -> None:
        self.hint.setText(describe_failure(error))
        self.show()

    def _show(self, happenings: list[Happening]) -> None:
        self._shown = happenings
        self.table.clear()
        self.table.addTopLevelItems([QTreeWidgetItem(_cells(each)) for each in happenings])
        hint = tr("The latest edits, newest first. Double-click one to go to it.")
        self.hint.setText(hint if happenings else tr("Nothing has been edited yet."))
        self.show()

    def _go_to(self, happening: Happening) -> None:
        if (step := happening.step).sentence_id is not None:
            self._workspace.jump_to(Place(step.sentence_id, step.token or 0))
