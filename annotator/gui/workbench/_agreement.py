"""The agreement page: a colleague's version beside the linguist's, and settling the differences."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QTabWidget

from annotator._i18n import number, tr, tr_count
from annotator.analysis._agreement import agreement_exhibits, left_out
from annotator.analysis._report import Exhibit
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import button, fill, row
from annotator.gui.widgets._forms import Choice
from annotator.gui.widgets._messages import plain_label
from annotator.gui.workbench._cases import CaseList
from annotator.gui.workbench._exhibits import ExhibitsView
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._events import Event
from annotator.review._layers import SessionLayer
from annotator.review.workbench._colleague import (
    Comparison,
    compare_with_colleague,
    kept_against_colleagues,
)


class AgreementPage(WorkbenchPage):
    """The figures stay as they were measured: adjudicating does not make two people agree."""

    follows = Event.EDITED | Event.STRUCTURE

    def __init__(self, workspace: Workspace, layer: SessionLayer) -> None:
        super().__init__(workspace, layer)
        empty = tr("Choose a document, then load a colleague's project or export of the same text.")
        self.document = Choice(tr("Document"))
        self.document.setMinimumContentsLength(24)
        self._load = button(tr("Load a colleague's version…"), self._ask)
        self.summary = plain_label(wrap=True)
        self.queue = CaseList(
            self, kept_against_colleagues(self.layer.stored), tr("Colleague"), empty
        )
        self.results = ExhibitsView(self, empty)
        tabs = QTabWidget(documentMode=True)
        tabs.setAccessibleName(tr("Agreement"))
        tabs.addTab(self.queue, tr("Differences"))
        tabs.addTab(self.results, tr("Figures and matrix"))
        fill(self.body, row(self.document, self._load, None), self.summary, (tabs, 1))
        self.summary.hide()

    def findings(self) -> list[Exhibit]:
        return self.results.exhibits

    def refresh(self) -> None:
        first_time, current = not self.document.count(), self.session.cursor.sentence
        self.document.offer({each.id: each.name for each in self.project.documents})
        if first_time and current:
            self.document.choose(current.document_id)
        self._load.setEnabled(self.document.count() > 0)
        self.queue.refresh()

    def _ask(self) -> None:
        folder = str(self.project.folder)
        chosen, _ = QFileDialog.getOpenFileName(self, tr("A colleague's version"), folder)
        if chosen:
            self.compare(Path(chosen))

    def compare(self, theirs: Path) -> None:
        work = self.compute(compare_with_colleague, self.document.value, theirs)
        self.say("")
        self.run("compare", work, self._show, tr("Comparing"))

    def _show(self, comparison: Comparison) -> None:
        ours, theirs, agreement, cases = comparison
        summary = tr_count(
            agreement.pairs.total(),
            "You and {theirs} agree on {observed} of {count} token; Cohen's kappa is {kappa}.",
            "You and {theirs} agree on {observed} of {count} tokens; Cohen's kappa is {kappa}.",
            theirs=theirs,
            observed=agreement.observed.describe(with_total=False),
            kappa="–" if agreement.kappa is None else number(agreement.kappa, 4),
        )
        self.summary.setText(f"{summary} {left_out(agreement)}")
        self.summary.show()
        self.results.show_exhibits(agreement_exhibits(agreement, ours, theirs))
        self.queue.set_cases(cases)
        self.queue.setFocus()
