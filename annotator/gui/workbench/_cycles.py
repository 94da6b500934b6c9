"""The cycles page: each training with its held-out accuracy, and the way back to one."""

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.analysis._cycles import Cycle, cycle_table
from annotator.analysis._report import Exhibit
from annotator.analysis._table import Table
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import button, fill, row
from annotator.gui.widgets._messages import confirm, plain_label
from annotator.gui.workbench._exhibits import ExhibitsView, TableView, save_exhibit
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._events import Event
from annotator.review._layers import SessionLayer
from annotator.review.workbench._reporting import cycles_of, progress_exhibits

_CYCLES_IN_VIEW = 6
_Reading = tuple[list[Cycle], Table, list[Exhibit]]


class CyclesPage(WorkbenchPage):
    follows = Event.MODEL | Event.EDITED | Event.STRUCTURE

    def __init__(self, workspace: Workspace, layer: SessionLayer) -> None:
        super().__init__(workspace, layer)
        self._trainer = self.session.trainer
        self.cycles: list[Cycle] = []
        self.table = TableView()
        self.table.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self._note = plain_label(wrap=True, quiet=True)
        self.back_button = button(tr("Go back to this model"), self._go_back)
        self.resume_button = button(tr("Resume automatic training"), self._resume)
        self.results = ExhibitsView(self, tr("Review some text, and its progress is charted here."))
        train = button(tr("Train now"), workspace.guarded(self._train))
        save = button(tr("Save the table…"), lambda: save_exhibit(self, self.table.table))
        buttons = row(train, self.back_button, self.resume_button, None, save)
        fill(self.body, self.table, self._note, buttons, (self.results, 1))
        self._show_cycles([], cycle_table([]))

    def refresh(self) -> None:
        def read(progress: Progress) -> _Reading:
            cycles = cycles_of(self.project)
            exhibits = progress_exhibits(self.layer.stored, cycles, progress)
            return cycles, cycle_table(cycles), exhibits

        def show(reading: _Reading) -> None:
            cycles, table, exhibits = reading
            if cycles != self.cycles:
                self._show_cycles(cycles, table)
            self.results.show_exhibits(exhibits)
            self._enable()

        self.run("read", read, show)

    def _show_cycles(self, cycles: list[Cycle], table: Table) -> None:
        self.cycles = cycles
        self.table.show_table(table, _CYCLES_IN_VIEW)
        self.table.scrollToBottom()
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self._note.setText(table.note)
        self._note.setVisible(bool(table.note))
        self._enable()

    def _chosen(self) -> Cycle | None:
        rows = self.table.selectionModel().selectedRows()
        return self.cycles[rows[0].row()] if rows else None

    def _enable(self) -> None:
        cycle = self._chosen()
        self.back_button.setEnabled(bool(cycle and cycle.available and not cycle.in_use))
        self.resume_button.setVisible(not self._trainer.automatic)

    def _go_back(self) -> None:
        cycle = self._chosen()
        question = tr(
            "Tag with this earlier model? Verified tags stay as they are. Automatic training stops"
            " until you resume it."
        )
        if cycle and confirm(self, question, tr("Go back")):
            self.amend(self._trainer.go_back_to, cycle.model_id)

    def _resume(self) -> None:
        with self.workspace.guard():
            self._trainer.set_automatic(True)
        self._enable()

    def _train(self) -> None:
        self._trainer.refit()
        self.say(tr("Training runs in the background; the review window shows its progress."))
