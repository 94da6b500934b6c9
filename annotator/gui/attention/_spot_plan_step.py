"""Before the draw: what a spot check is to show, and the looks that this takes."""

import math
import random

from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QPushButton, QSpinBox, QWidget

from annotator._i18n import tr
from annotator.gui._workspace import Workspace
from annotator.gui.layers._box import LayerBox
from annotator.gui.widgets._controls import FLUSH, row, stack
from annotator.gui.widgets._forms import name_fields
from annotator.gui.widgets._messages import plain_label
from annotator.review.attention._spot_plan import FEWEST_LOOKS, MOST_LOOKS, plan, what_it_buys


def _accuracy_box(share: float) -> QDoubleSpinBox:
    box = QDoubleSpinBox(minimum=0, maximum=100, singleStep=0.1, suffix="%")
    box.setValue(100 * share)
    return box


def _share(box: QDoubleSpinBox) -> float:
    return round(box.value() / 100, 4)


class PlanStep(QWidget):
    """The size follows the two accuracies whenever either changes."""

    def __init__(self, workspace: Workspace, population: int, *buttons: QPushButton) -> None:
        super().__init__()
        self._population = population
        self._planned_for: tuple[float, float] | None = None
        survey, target = workspace.navigator.survey, workspace.project.preferences.target
        estimate = math.floor(10_000 * survey.forecast.accuracy) / 10_000 if survey else target
        self.layer = LayerBox(workspace)
        self.layer.choose(workspace.session.layers.in_hand)
        self.to_show, self.expected = _accuracy_box(target), _accuracy_box(estimate)
        self.sample_size = QSpinBox(singleStep=100)
        self.sample_size.setRange(min(FEWEST_LOOKS, population), min(MOST_LOOKS, population))
        self.seed = QSpinBox(maximum=999_999, value=random.randrange(1000))
        self.advice, self.promise = plain_label(wrap=True), plain_label(wrap=True, quiet=True)
        about = tr(
            "You tag a random sample of the text under review, with its tags hidden, and then "
            "look again wherever you and the text differ. That measures the accuracy of the whole "
            "text. You can stop and come back. The report lists every check."
        )
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        if workspace.session.layers.are_several:
            form.addRow(tr("Layer"), self.layer)
        form.addRow(tr("Accuracy to show"), self.to_show)
        form.addRow(tr("Accuracy that you expect"), self.expected)
        form.addRow(tr("Looks"), self.sample_size)
        form.addRow(tr("Seed"), self.seed)
        name_fields(form)
        if survey:
            source = tr("At first the model's estimate, which takes verified tags to be right.")
            form.insertRow(form.rowCount() - 2, "", plain_label(source, quiet=True))
        parts = plain_label(about, wrap=True), form, self.advice, self.promise
        stack(*parts, None, row(None, *buttons), on=self, margins=FLUSH, spacing=10)
        self.to_show.valueChanged.connect(self._plan)
        self.expected.valueChanged.connect(self._plan)
        self.sample_size.valueChanged.connect(self._say_what_it_buys)
        self._plan()

    @property
    def wanted(self) -> float:
        return _share(self.to_show)

    def _plan(self) -> None:
        if not self._population:
            self.advice.setText(tr("A spot check needs a document whose role is “to review”."))
            return
        accuracies = self.wanted, _share(self.expected)
        if accuracies == self._planned_for:  # Enter signals a change, and must keep a typed size
            return
        self._planned_for = accuracies
        size, advice = plan(*accuracies, self._population)
        self.advice.setText(advice)
        self.sample_size.setValue(size)
        self._say_what_it_buys()

    def _say_what_it_buys(self) -> None:
        size, expected = self.sample_size.value(), _share(self.expected)
        self.promise.setText(what_it_buys(self.wanted, expected, self._population, size))
