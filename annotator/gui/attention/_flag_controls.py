"""Where Tab stops, what that buys, and which light marks are drawn."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider, QWidget

from annotator._i18n import percent, tr
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import FLUSH, check_box, row, stack, timer, tool_button
from annotator.gui.widgets._messages import plain_label, plain_tooltip, section_title
from annotator.review._events import Event

_SETTLE_MS = 40
# The least risk at each of the slider's steps, in percent.
_STEPS = (100, 75, 50, 40, 30, 25, 20, 15, 12, 10, 8, 7, 5.5, 4, 3, 2, 1.5, 1, 0.5, 0.2, 0.1, 0)


class FlagControls(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        session, preferences = workspace.session, workspace.project.preferences
        self._workspace, self._session, self._navigator = workspace, session, workspace.navigator
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, len(_STEPS) - 1)
        self.slider.setPageStep(3)
        self.slider.setAccessibleName(tr("How often Tab stops"))
        self.automatic = tool_button(tr("Reset"), lambda: self._apply(None))
        self.automatic.setToolTip(tr("Let the program choose where Tab stops"))
        self.bargain = plain_label(wrap=True, quiet=True)
        self.unknown_words = check_box(tr("Unknown words"), preferences.flag_unknown_words)
        self.confused_words = check_box(tr("Often-confused words"), preferences.flag_confused_words)
        self._settling = timer(
            self, _SETTLE_MS, lambda: self._apply(1 - _STEPS[self.slider.value()] / 100)
        )
        self.slider.valueChanged.connect(lambda: self._settling.start())
        layout = stack(
            section_title(tr("Flags")),
            row(self.slider, self.automatic),
            self.bargain,
            on=self,
            margins=FLUSH,
            spacing=4,
        )
        for box in (self.unknown_words, self.confused_words):
            box.setToolTip(tr("A dotted mark, which Tab passes unless the risk is high"))
            box.toggled.connect(lambda: self._apply(session.project.preferences.threshold))
            layout.addWidget(box)
        workspace.follow(self, Event.QUEUE | Event.FLAGS, self._refresh, now=True)

    def _refresh(self) -> None:
        least, survey = self._session.attention.least_risk, self._navigator.survey
        if not (self._settling.isActive() or self.slider.isSliderDown()):
            distances = [abs(step - 100 * least) for step in _STEPS]
            with QSignalBlocker(self.slider):
                self.slider.setValue(distances.index(min(distances)))
        self.slider.setToolTip(
            plain_tooltip(tr("Tab stops at a risk of {risk} or more", risk=percent(least)))
        )
        if not self.slider.isSliderDown():  # or the slider would change its length in the hand
            self.automatic.setVisible(self._session.project.preferences.threshold is not None)
        text = tr("Nothing to flag yet.")
        if survey and survey.forecast.waiting:
            tokens, errors = survey.forecast.at_stops(least)
            text = tr(
                "Tab stops at {tokens} of the tokens, likely to hold {errors} of the errors.",
                tokens=percent(tokens),
                errors=percent(errors, 0),
            )
        self.bargain.setText(text)

    def _apply(self, threshold: float | None) -> None:
        with self._workspace.guard():
            self._session.set_flags(
                threshold=threshold,
                unknown_words=self.unknown_words.isChecked(),
                confused_words=self.confused_words.isChecked(),
            )
