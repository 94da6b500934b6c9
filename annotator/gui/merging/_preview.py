"""What a merge would take, keep and leave in conflict, shown before any of it is done."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QTabWidget, QWidget

from annotator._i18n import number, tr
from annotator._progress import Progress
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import stack
from annotator.gui.widgets._forms import Dialog, action_buttons
from annotator.gui.widgets._messages import plain_label
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.review.layers._names import title_of
from annotator.review.merging._plan import FATES, WORDS, Listed, Plan, Value
from annotator.review.team._updating import plan_for
from annotator.store._edits import MERGE
from annotator.store._project import Project

_MOST_ROWS = 5000


def where_column(project: Project) -> Column:
    return Column(
        tr("Where"),
        lambda each: (each.document_id, each.number),
        text=lambda each: f"{project.documents[each.document_id].name}:{each.number}",
    )


def dropped_table(project: Project) -> RecordTable[Listed]:
    columns = [
        where_column(project),
        Column(tr("Text"), lambda each: each.text, stretch=True),
        Column(tr("Worked on"), lambda each: "✓" * each.has_work),
    ]
    return RecordTable(tr("Dropped sentences"), columns, lambda each: each.sentence_id)


def _layer_title(value: Value) -> str:
    return tr("Word") if value.layer == WORDS else title_of(value.layer)


class MergePreview(Dialog):
    def __init__(self, workspace: Workspace, plan: Plan, parent: QWidget) -> None:
        is_merge = plan.kind == MERGE
        title = tr("Merge a share") if is_merge else tr("Update")
        super().__init__(parent, f"{title} – {plan.remark}", workspace.closing)
        self._workspace, self.plan = workspace, plan
        self.summary = plain_label(plan.summary(), wrap=True)
        self.warnings = plain_label("\n".join(plan.warnings[:6]), wrap=True)
        self.warnings.setStyleSheet("font-weight: bold")
        self.tabs = QTabWidget(documentMode=True)
        visible = plan.visible()
        self._add_tabs(visible, tr("In the share") if is_merge else tr("In the new version"))
        buttons, self.apply_button = action_buttons(
            self, tr("&Merge") if is_merge else tr("&Update")
        )
        advice = tr("Nothing is lost: a conflict keeps both values until somebody chooses.")
        if len(visible) < len(plan.values):
            unlisted = tr(
                "Values in a document under blind annotation are counted, but not listed."
            )
            advice = f"{unlisted} {advice}"
        note = plain_label(f"{advice} {tr('Ctrl+Z takes it all back.')}", wrap=True, quiet=True)
        stack(self.summary, self.warnings, (self.tabs, 1), note, buttons, on=self)
        self.warnings.setVisible(bool(plan.warnings))
        self.rejected.connect(plan.sources.close)
        self.apply_button.setFocus()
        self.resize(820, 480)

    def _add_tabs(self, visible: list[Value], theirs: str) -> None:
        plan = self.plan
        unchanged = tr("unchanged")
        columns = [
            where_column(plan.project),
            Column(tr("Word"), lambda each: each.word),
            Column(tr("Layer"), _layer_title),
            *[Column(tr("Whose"), lambda each: each.owner or tr("shared"))]
            * bool(plan.project.team.people),
            Column(tr("Here"), lambda each: each.ours, stretch=True),
            Column(
                theirs, lambda each: each.theirs or unchanged * (each.fate == "kept"), stretch=True
            ),
        ]
        titles = {"conflict": tr("In conflict"), "taken": tr("Taken"), "kept": tr("Kept")}
        for fate in (each for each in FATES if any(v.fate == each for v in plan.values)):
            table: RecordTable[Value] = RecordTable(titles[fate], columns)
            rows = sorted(
                (v for v in visible if v.fate == fate), key=lambda v: (v.document_id, v.number)
            )
            hidden = tr("Values in a document under blind annotation are counted, but not listed.")
            table.show_records(rows[:_MOST_ROWS], hidden)
            self.tabs.addTab(table, titles[fate])
        if plan.dropped:
            dropped = dropped_table(plan.project)
            dropped.show_records(plan.dropped, "")
            self.tabs.addTab(dropped, f"{tr('Dropped sentences')} ({number(len(plan.dropped))})")
        if plan.added:
            title, text = tr("Added sentences"), Column(tr("Text"), lambda e: e.text, stretch=True)
            added: RecordTable[Listed] = RecordTable(title, [where_column(plan.project), text])
            added.show_records(plan.added[:_MOST_ROWS], "")
            self.tabs.addTab(added, f"{title} ({number(len(plan.added))})")

    def accept(self) -> None:
        workspace, plan = self._workspace, self.plan

        def done() -> None:
            advice = tr("Ctrl+Z takes it all back.")
            if plan.dropped or plan.counts()["conflict"]:
                advice = tr("Review ▸ More ▸ Conflicts has what is left to settle.")
            workspace.hinted.emit(
                f"{tr('Merged.') if plan.kind == MERGE else tr('Updated.')} {advice}"
            )

        with workspace.guard():
            workspace.session.editor.perform(plan.operation(), done)
            super().accept()


def propose(workspace: Workspace, parent: QWidget, work: Callable[[Progress], Plan]) -> None:
    """Work a plan out in the background, and ask whether to carry it out."""

    def show(plan: Plan) -> None:
        if plan.parts:
            MergePreview(workspace, plan, parent).open()
        else:
            plan.sources.close()
            nothing = tr("There is nothing new in {name}.", name=plan.remark.rpartition(", ")[2])
            (workspace.warned if plan.warnings else workspace.hinted).emit(
                " ".join([nothing, *plan.warnings])
            )

    with workspace.guard():
        workspace.session.editor.save_note()
        workspace.jobs.start("planning a merge", work, show, title=tr("Comparing"))


def propose_update(
    workspace: Workspace, parent: QWidget, paths: Sequence[Path], document_id: int | None = None
) -> None:
    project = workspace.project
    chosen = None if document_id is None else project.documents[document_id]
    if paths:
        propose(
            workspace, parent, lambda progress: plan_for(project, paths, progress, document=chosen)
        )
