"""The accuracy that the linguist aims at, and how far off the model thinks it is."""

import math

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from annotator._i18n import number, percent, tr
from annotator.gui._workspace import Workspace
from annotator.gui.attention._spot_check_dialog import open_spot_check
from annotator.gui.widgets._controls import FLUSH, button, row, stack
from annotator.gui.widgets._messages import plain_label, section_title
from annotator.review._events import Event
from annotator.review.attention._forecast import Forecast


class TargetBox(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._session, self._navigator = workspace.session, workspace.navigator
        self.target = QDoubleSpinBox(minimum=50, maximum=100, singleStep=0.1, suffix="%")
        self.target.setKeyboardTracking(False)
        self.target.setAccessibleName(tr("Target accuracy"))
        self.target.setValue(100 * workspace.project.preferences.target)
        self.target.valueChanged.connect(workspace.guarded(self._aim))
        self.target.lineEdit().returnPressed.connect(workspace.jumped)
        self.estimate = plain_label(wrap=True)
        self.spot_check = button(tr("Spot check…"), lambda: open_spot_check(workspace, self))
        stack(
            row(section_title(tr("Target")), None, self.target),
            self.estimate,
            self.spot_check,
            on=self,
            margins=FLUSH,
            spacing=4,
        )
        workspace.follow(self, Event.QUEUE, self._refresh)

    def _aim(self) -> None:
        self._session.set_target(self.target.value() / 100)

    def _refresh(self) -> None:
        if (survey := self._navigator.survey) is None:
            return
        best, worst = survey.forecast.bounds
        target = self._session.project.preferences.target
        # Rounded down, so that it never seems to meet a target that it falls short of.
        digits = 2 if survey.forecast.is_settled else 1
        scale = 100 * 10**digits
        shares = (percent(math.floor(scale * e.accuracy) / scale, digits) for e in (worst, best))
        lines = [
            tr("The model's estimate:"),
            tr("Accuracy: {share}", share="–".join(dict.fromkeys(shares))),
            tr("Errors left: about {count}", count=rough_span(best.errors, worst.errors)),
            tr("Looks to go: about {count}", count=looks_to_go(survey.forecast, target))
            if worst.looks_to_reach(target)
            else tr("Reached. Test it with a spot check."),
        ]
        if not survey.forecast.is_settled:
            lines.append(tr("The range narrows as you work."))
        self.estimate.setText("\n".join(lines))


def looks_to_go(forecast: Forecast, target: float) -> str:
    return rough_span(*(each.looks_to_reach(target) for each in forecast.bounds))


def rough_span(*ends: float) -> str:
    """To two digits, as further ones would only flicker."""
    return "–".join(dict.fromkeys(number(float(f"{each:.2g}")) for each in ends))
