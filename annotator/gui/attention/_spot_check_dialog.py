"""The spot check: draw a sample, tag it blind, and read the interval."""

import html
import random
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFormLayout,
    QLabel,
    QMainWindow,
    QProgressBar,
    QSpinBox,
    QStackedLayout,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from annotator._i18n import number, percent, tr, tr_count
from annotator._progress import Progress
from annotator.corpus._layers import LAYERS
from annotator.gui._workspace import Workspace
from annotator.gui.layers._box import LayerBox
from annotator.gui.widgets._controls import (
    FLUSH,
    button,
    line_edit,
    panel,
    row,
    shape_as_list,
    stack,
)
from annotator.gui.widgets._forms import Dialog, name_fields
from annotator.gui.widgets._messages import describe_failure, plain_label, refusals_to, restyle
from annotator.gui.widgets._offer_list import Offer, OfferList
from annotator.gui.widgets._theme import colours
from annotator.review.attention._spot_check import (
    SpotCheck,
    disagreement_table,
    draw_spot_check,
    exact_interval,
    spot_checks,
    still_to_correct,
)
from annotator.review.layers._fitting import TaggedWord
from annotator.review.learning._pretagging import PRETAGGING
from annotator.review.offers._offers import LayerOffers
from annotator.review.operations._decisions import retag

_JOB = "spot check"
_USUAL_SIZE = 400


def open_spot_check(workspace: Workspace, parent: QWidget) -> None:
    """At the last one drawn, in any layer."""
    layers = [each.stored for each in workspace.session.layers]

    def read(progress: Progress) -> list[SpotCheck]:
        exact_interval(1, 1)  # its library is slow to load
        checks = [check for layer in layers for check in spot_checks(layer)]
        return sorted(checks, key=lambda check: check.draw.made_at)

    def show(checks: list[SpotCheck]) -> None:
        SpotCheckDialog(workspace, parent, checks[-1] if checks else None).open()

    workspace.jobs.start(_JOB, read, show)


class SpotCheckDialog(Dialog):
    """While a sample is tagged, the window behind is covered, since it shows the tags."""

    def __init__(self, workspace: Workspace, parent: QWidget, check: SpotCheck | None) -> None:
        window = parent.window()
        super().__init__(window, tr("Spot check"))
        self._workspace, self.check = workspace, check
        central = window.centralWidget() if isinstance(window, QMainWindow) else None
        self.curtain = QWidget(central or parent, autoFillBackground=True)
        self.curtain.resize(self.screen().virtualSize().expandedTo(window.size()))
        self.trouble = plain_label(wrap=True)
        self._steps = QStackedLayout()
        for step in (self._drawing_step(), self._tagging_step(), self._result_step()):
            self._steps.addWidget(step)
        stack((self._steps, 1), self.trouble, on=self)
        self.resize(720, 440)
        self.finished.connect(self._leave)
        self._show(check)

    def _drawing_step(self) -> QWidget:
        about = tr(
            "You tag a random sample of the text under review, with its tags hidden. How often "
            "you agree with them gives the accuracy of the whole text, with an exact 95% interval. "
            "You can stop and come back. The report lists every check."
        )
        self.sample_size = QSpinBox(minimum=10, maximum=5000, singleStep=100, value=_USUAL_SIZE)
        self.seed = QSpinBox(maximum=999_999, value=random.randrange(1000))
        self._promise = plain_label(wrap=True, quiet=True)
        self.sample_size.valueChanged.connect(self._say_what_it_buys)
        self._say_what_it_buys()
        self.draw_button = button(tr("Draw the sample"), self._draw)
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        self.layer = LayerBox(self._workspace)
        self.layer.choose(self._workspace.session.layers.in_hand)
        if self._workspace.session.layers.are_several:
            form.addRow(tr("Layer"), self.layer)
        form.addRow(tr("Tokens"), self.sample_size)
        form.addRow(tr("Seed"), self.seed)
        name_fields(form)
        buttons = row(None, self.draw_button, button(tr("Close"), self.reject))
        intro = plain_label(about, wrap=True)
        return panel(intro, form, self._promise, None, buttons, margins=FLUSH)

    def _tagging_step(self) -> QWidget:
        self.meter = QProgressBar(format="%v / %m")
        self.meter.setAccessibleName(tr("Answered"))
        self.sentence = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        restyle(self.sentence, scale=1.25)
        self.entry = line_edit(tr("Tag"), "")
        self.entry.textChanged.connect(self._complete)
        self.offers = OfferList()
        self.offers.clicked.connect(self._answer)
        self.entry.installEventFilter(self.offers)
        back = button(tr("Previous word"), self._take_back)
        anew = button(tr("New spot check…"), lambda: self._show(None))
        buttons = row(back, anew, None, button(tr("Go on later"), self.reject))
        parts = self.meter, (self.sentence, 1), self.entry, self.offers
        return panel(*parts, buttons, margins=FLUSH)

    def _result_step(self) -> QWidget:
        self.statement = plain_label(wrap=True)
        self.statement.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._since = plain_label(wrap=True, quiet=True)
        self.differences = shape_as_list(QTreeWidget(), tr("Disagreements"), (True, False, False))
        self.differences.setHeaderHidden(False)
        self.differences.itemActivated.connect(self._visit)
        self.correct_button = button(tr("Put my tags in the text"), self._correct)
        anew = button(tr("New spot check…"), lambda: self._show(None))
        buttons = row(self.correct_button, anew, None, button(tr("Close"), self.reject))
        return panel(self.statement, self._since, self.differences, buttons, margins=FLUSH)

    def _show(self, check: SpotCheck | None) -> None:
        self.check = check
        self.trouble.clear()
        token = check.next_token if check else None
        self.curtain.setVisible(token is not None)
        self.curtain.raise_()
        self._steps.setCurrentIndex(1 if token else 2 if check else 0)
        self.draw_button.setDefault(check is None)
        if check and token:
            self.meter.setMaximum(len(check.draw.tokens))
            self.meter.setValue(len(check.answers))
            before, word, after = map(html.escape, (token.before, token.word, token.after))
            marked = f'<b><u style="color: {colours().accent.name()}">{word}</u></b>'
            self.sentence.setText(f"{before} {marked} {after}")
            self.entry.setAccessibleDescription(f"{token.before} [{token.word}] {token.after}")
            self.entry.setPlaceholderText(tr(LAYERS[check.layer.name].prompt))
            self.entry.clear()
            self._complete()
            self.entry.setFocus()
        elif check:
            self._show_result(check)

    def _show_result(self, check: SpotCheck) -> None:
        project, table = self._workspace.project, disagreement_table(check)
        self.statement.setText(check.statement())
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
        self.differences.setHeaderLabels(table.header())
        self.differences.addTopLevelItems([QTreeWidgetItem(each) for each in table.formatted()])
        self.correct_button.setEnabled(bool(still_to_correct(check)))

    def _say_what_it_buys(self) -> None:
        size = self.sample_size.value()
        wrong = max(1, round(size / 100))
        self._promise.setText(
            tr(
                "With no disagreement, the accuracy would be at least {clean}; with {wrong}, at "
                "least {low}.",
                clean=percent(exact_interval(size, size)[0]),
                wrong=number(wrong),
                low=percent(exact_interval(size - wrong, size)[0]),
            )
        )

    def _draw(self) -> None:
        workspace, size, seed = self._workspace, self.sample_size.value(), self.seed.value()
        work = partial(draw_spot_check, self.layer.layer.stored, size, seed)
        self.trouble.setText(tr("Drawing the sample, once the whole text is tagged…"))
        workspace.jobs.start(_JOB, work, self._show, failed=self._fail, after=PRETAGGING)

    def _fail(self, error: Exception) -> None:
        self.trouble.setText(describe_failure(error))

    def _complete(self) -> None:
        """In no order of likelihood, and only once something is typed: nothing may hint."""
        typed, layers, offers = self.entry.text().strip(), self._workspace.session.layers, []
        if typed and self.check and (token := self.check.next_token):
            layer = layers[self.check.layer.name]
            blind = LayerOffers(
                layer.name, TaggedWord(token.word, None), None, {}, layer.completer, layers.fitter
            )
            offers = [
                each for each in blind.completions(typed) if not layer.strangers([each.value])
            ]
        hint = tr("Type the marked word's value, then Enter.")
        self.offers.show_offers(offers, 0, tr("Nothing in the tagset matches.") if typed else hint)

    def _answer(self, offer: Offer) -> None:
        assert self.check is not None
        with refusals_to(self.trouble.setText):
            self.check.answer(offer.value, self._workspace.session.editor.author)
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
