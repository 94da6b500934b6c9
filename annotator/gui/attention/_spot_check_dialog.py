"""The spot check: plan a sample, tag it blind, look again at what differs, and read the result."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMainWindow, QStackedLayout, QTreeWidget, QTreeWidgetItem, QWidget

from annotator._i18n import tr, tr_count
from annotator._progress import Progress
from annotator.corpus._layers import TAG
from annotator.gui._workspace import Workspace
from annotator.gui.attention._spot_asking_step import AskingStep
from annotator.gui.attention._spot_plan_step import PlanStep
from annotator.gui.widgets._controls import FLUSH, button, panel, row, shape_as_list, stack
from annotator.gui.widgets._forms import Dialog
from annotator.gui.widgets._messages import describe_failure, plain_label, refusals_to
from annotator.gui.widgets._table_export import TableExport
from annotator.review.attention._spot_check import (
    SpotCheck,
    disagreement_table,
    draw_spot_check,
    exact_interval,
    spot_checks,
    still_to_correct,
)
from annotator.review.attention._spot_plan import verdict
from annotator.review.learning._pretagging import PRETAGGING
from annotator.review.offers._offers import Offer
from annotator.review.operations._decisions import retag
from annotator.store._records import Role

_JOB = "spot check"


def open_spot_check(workspace: Workspace, parent: QWidget) -> None:
    """At the last one drawn, in any layer."""
    layers = [each.stored for each in workspace.session.layers]

    def read(progress: Progress) -> tuple[SpotCheck | None, int]:
        exact_interval(1, 1)  # its library is slow to load
        checks = [check for layer in layers for check in spot_checks(layer)]
        last = max(reversed(checks), key=lambda check: check.draw.made_at, default=None)
        return last, workspace.project.documents.totals([TAG], Role.REVIEW).tokens

    workspace.jobs.start(
        _JOB, read, lambda found: SpotCheckDialog(workspace, parent, *found).open()
    )


class SpotCheckDialog(Dialog):
    """Until the result is out, the window behind is covered, since it shows the tags."""

    def __init__(
        self, workspace: Workspace, parent: QWidget, check: SpotCheck | None, population: int
    ) -> None:
        window = parent.window()
        super().__init__(window, tr("Spot check"))
        self._workspace, self.check = workspace, check
        central = window.centralWidget() if isinstance(window, QMainWindow) else None
        self.curtain = QWidget(central or parent, autoFillBackground=True)
        self.curtain.resize(self.screen().virtualSize().expandedTo(window.size()))
        self.trouble = plain_label(wrap=True)
        self.draw_button = button(tr("Draw the sample"), self._draw)
        close = button(tr("Close"), self.reject)
        self.plan = PlanStep(workspace, population, self.draw_button, close)
        self.back_button = button(tr("Previous word"), self._take_back)
        anew = button(tr("New spot check…"), lambda: self._show(None))
        buttons = row(self.back_button, anew, None, button(tr("Go on later"), self.reject))
        self.asking = AskingStep(workspace.session.layers, buttons)
        self.asking.offers.clicked.connect(self._answer)
        self._result = self._result_step()
        self._steps = QStackedLayout()
        for step in (self.plan, self.asking, self._result):
            self._steps.addWidget(step)
        stack((self._steps, 1), self.trouble, on=self)
        self.resize(720, 480)
        self.finished.connect(self._leave)
        self._show(check)

    def _result_step(self) -> QWidget:
        self.statement = plain_label(wrap=True)
        self.statement.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.verdict = plain_label(wrap=True)
        self._since = plain_label(wrap=True, quiet=True)
        self.differences = QTreeWidget()
        self.differences.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        TableExport(self.differences)
        self.differences.itemActivated.connect(self._visit)
        self.correct_button = button(tr("Put my tags in the text"), self._correct)
        anew = button(tr("New spot check…"), lambda: self._show(None))
        buttons = row(self.correct_button, anew, None, button(tr("Close"), self.reject))
        parts = self.statement, self.verdict, self._since, self.differences
        return panel(*parts, buttons, margins=FLUSH)

    def _show(self, check: SpotCheck | None) -> None:
        self.check = check
        self.trouble.clear()
        self.curtain.setVisible(check is not None and not check.is_finished)
        self.curtain.raise_()
        self.draw_button.setDefault(check is None)
        if check is None:
            self._steps.setCurrentWidget(self.plan)
            self.plan.to_show.setFocus()
        elif check.is_finished:
            self._steps.setCurrentWidget(self._result)
            self._show_result(check)
        else:
            self._steps.setCurrentWidget(self.asking)
            self.asking.ask(check)
            given = check.answers if check.next_token else check.second_answers
            self.back_button.setEnabled(bool(given))

    def _show_result(self, check: SpotCheck) -> None:
        project, table = self._workspace.project, disagreement_table(check)
        self.statement.setText(check.statement())
        self.verdict.setText(verdict(check))
        self.verdict.setVisible(bool(self.verdict.text()))
        edits = project.revision - check.draw.revision
        self._since.setText(
            tr_count(
                edits,
                "This is the text as it was {count} edit ago.",
                "This is the text as it was {count} edits ago.",
            )
        )
        self._since.setVisible(edits > 0)
        self.differences.clear()
        stretching = tuple(column == 0 for column in range(len(table.columns)))
        shape_as_list(self.differences, tr("Disagreements"), stretching).setHeaderHidden(False)
        self.differences.setHeaderLabels(table.header())
        self.differences.addTopLevelItems([QTreeWidgetItem(each) for each in table.formatted()])
        self.correct_button.setEnabled(bool(still_to_correct(check)))
        self.differences.setFocus()

    def _draw(self) -> None:
        plan, jobs = self.plan, self._workspace.jobs
        size, seed = plan.sample_size.value(), plan.seed.value()
        work = partial(draw_spot_check, plan.layer.layer.stored, size, seed, wanted=plan.wanted)
        self.trouble.setText(tr("Drawing the sample, once the whole text is tagged…"))
        jobs.start(_JOB, work, self._show, failed=self._fail, after=PRETAGGING)

    def _fail(self, error: Exception) -> None:
        self.trouble.setText(describe_failure(error))

    def _answer(self, offer: Offer) -> None:
        assert self.check is not None
        give = self.check.answer if self.check.next_token else self.check.settle
        with refusals_to(self.trouble.setText):
            give(offer.value, self._workspace.session.editor.author)
            self._show(self.check)

    def _take_back(self) -> None:
        assert self.check is not None
        with self._workspace.guard():
            self.check.take_back()
        self._show(self.check)

    def _correct(self) -> None:
        assert self.check is not None
        operation = retag(still_to_correct(self.check), self.check.layer.name)
        self._workspace.with_new_tags(lambda: self._workspace.session.perform(operation), self)
        self.accept()

    def _visit(self, item: QTreeWidgetItem) -> None:
        assert self.check is not None
        token = self.check.disagreements()[self.differences.indexOfTopLevelItem(item)]
        self.accept()
        self._workspace.jump_to(token.place, self.check.layer.name)

    def _leave(self) -> None:
        self._workspace.jobs.cancel(_JOB)
        self.curtain.hide()
        self.curtain.deleteLater()
