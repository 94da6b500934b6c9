"""The adjudicator's page: merge what all agree on, and take the rest to the text."""

from functools import partial

from annotator._i18n import number, tr
from annotator.gui._workspace import Workspace
from annotator.gui.merging._disputes import dispute_table
from annotator.gui.widgets._controls import button, fill, row
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._events import Event
from annotator.review._navigation import DISPUTES
from annotator.review.team._adjudication import Docket, merge_agreements, read_docket
from annotator.store._records import Place


class AdjudicationPage(WorkbenchPage):
    follows = Event.EDITED | Event.STRUCTURE | Event.TEAM

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.merge_button = button("", self._merge)
        self.settle_button = button("", self._settle)
        self.disputes = dispute_table(self.project, tr("Disagreements and doubts"))
        self.disputes.opened.connect(self._settle)
        fill(self.body, row(self.merge_button, self.settle_button, None), (self.disputes, 1))
        self.setFocusProxy(self.disputes)
        self._show(Docket(0, []))

    def refresh(self) -> None:
        self.run("read", partial(read_docket, self.project), self._show)

    def _show(self, docket: Docket) -> None:
        agreements, disputes = number(docket.agreements), number(len(docket.disputes))
        self.merge_button.setText(tr("Merge the agreements ({count})", count=agreements))
        self.merge_button.setEnabled(docket.agreements > 0)
        self.settle_button.setText(tr("Settle the rest in the text ({count})", count=disputes))
        self.settle_button.setEnabled(bool(docket.disputes))
        self.disputes.show_records(
            docket.disputes,
            tr("Unsure words come here, and disagreements once all have finished a document."),
        )
        if docket.disputes and self.disputes.current() is None:
            self.disputes.selectRow(0)
        self.disputes.setColumnHidden(2, len(list(self.project.layers)) == 1)

    def _merge(self) -> None:
        merged = tr("Merged. Ctrl+Z takes it back.")
        with self.workspace.guard():
            self.session.editor.perform(merge_agreements(), lambda: self.say(merged))
        self.disputes.setFocus()

    def _settle(self) -> None:
        if dispute := self.disputes.current():
            self.window().close()
            self.workspace.work_on(DISPUTES, Place(dispute.sentence.id, dispute.token))
