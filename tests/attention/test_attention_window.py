import pytest
from PySide6.QtWidgets import QApplication

from annotator.gui.attention._spot_check_dialog import SpotCheckDialog, open_spot_check
from annotator.gui.attention._spot_plan_step import PlanStep
from annotator.review.attention._spot_check import draw_spot_check
from annotator.review.workbench._reporting import project_sections
from annotator.store._project import Project
from tests.gui.driver import Driver
from tests.layers import helper as with_layers
from tests.projects import fill, sentences_of


@pytest.fixture
def ui(qtbot, tmp_path, request):
    with Project(tmp_path / "p.annotator", create=True) as project:
        if getattr(request, "param", "") == "layers":
            with_layers.start(with_layers.fill(project, tmp_path)).close()
        else:
            fill(project)
    driver = Driver(qtbot)
    driver.open(tmp_path / "p.annotator")
    driver.wait(lambda: "Tab stops" in driver.page.queue.flags.bargain.text())
    yield driver
    driver.window.shut_down()
    driver.window.deleteLater()


def choose(ui, title):
    ways = ui.page.queue.ways
    items = map(ways.topLevelItem, range(ways.topLevelItemCount()))
    ways.itemClicked.emit(next(item for item in items if item.text(0) == title), 0)


def test_the_slider_says_what_it_buys(ui):
    flags = ui.page.queue.flags
    assert not flags.automatic.isVisible()
    flags.slider.setValue(flags.slider.maximum())
    ui.wait(lambda: "at 100.0% of the tokens, likely to hold 100%" in flags.bargain.text())
    flags.slider.setValue(0)
    ui.wait(lambda: "at 0.0% of the tokens, likely to hold 0%" in flags.bargain.text())
    flags.automatic.click()
    assert ui.project.preferences.threshold is None
    assert 0 < flags.slider.value() < flags.slider.maximum()


def spot_check(ui):
    ui.wait(lambda: ui.window.findChild(SpotCheckDialog) is None)
    open_spot_check(ui.window.workspace, ui.page)
    ui.wait(lambda: ui.window.findChild(SpotCheckDialog))
    dialog = ui.window.findChild(SpotCheckDialog)
    dialog.activateWindow()
    ui.wait(lambda: dialog.isAncestorOf(QApplication.focusWidget()))
    return dialog


def test_review_to_a_target_leads_to_a_plan_for_it(ui):
    box = ui.page.queue.target
    assert not box.isVisible()
    choose(ui, "To a target")
    ui.wait(lambda: box.isVisible() and "Looks to go" in box.estimate.text())
    box.target.setValue(50)
    ui.wait(lambda: "Reached" in box.estimate.text())
    box.spot_check.click()
    ui.wait(lambda: ui.window.findChild(SpotCheckDialog))
    plan = ui.window.findChild(SpotCheckDialog).plan
    assert plan.to_show.value() == 50
    estimate = ui.window.workspace.navigator.survey.forecast.accuracy
    assert plan.expected.value() == pytest.approx(100 * estimate, abs=0.01)


def test_the_size_follows_the_plan_and_can_be_set_by_hand(ui):
    plan = PlanStep(ui.window.workspace, 30_000)
    plan.expected.setValue(99.8)
    assert plan.sample_size.value() == 3149
    assert "3,149 looks" in plan.advice.text() and "736 would do" in plan.advice.text()
    plan.sample_size.setValue(1000)
    assert "3,149 looks" in plan.advice.text() and "about 14%" in plan.promise.text()
    plan.to_show.setValue(99.8)
    assert "No sample" in plan.advice.text()


def test_a_blind_pass_and_a_second_look_by_keyboard(ui):
    dialog = spot_check(ui)
    dialog.plan.sample_size.setValue(10)
    dialog.plan.seed.setValue(0)
    ui.press("Return")
    ui.wait(lambda: QApplication.focusWidget() is dialog.asking.entry)
    slip, error, neither = dialog.check.draw.tokens[:3]
    ui.press("Return")
    assert (dialog.asking.offers.offers, dialog.check.answers) == ([], {})
    while token := dialog.check.next_token:
        ui.tag("ADV" if token in (slip, error, neither) else token.tag)

    def shown():
        return [each.value for each in dialog.asking.offers.offers]

    assert sorted(shown()) == sorted(["ADV", slip.tag])
    ui.press("Return")
    assert not dialog.check.second_answers and not dialog.back_button.isEnabled()
    assert ui.window.childAt(ui.window.rect().center()) is dialog.curtain
    ui.tag(str(shown().index(slip.tag) + 1))
    order = shown()
    ui.press("Escape")
    dialog = spot_check(ui)
    assert (dialog.check.next_disputed, shown()) == (error, order)
    ui.press(*["Down"] * (order.index("ADV") + 1), "Return")
    ui.tag("INTJ")
    statement = dialog.statement.text()
    assert "7 agreed (70%)" in statement and "8 counted as right" in statement
    assert "under 99.50%" in dialog.verdict.text()
    assert not dialog.curtain.isVisible()
    assert dict(project_sections(ui.project.layer("tag")))["Spot check"][0].note == statement
    dialog.correct_button.click()
    pins = {(s.id, at): tag for s in sentences_of(ui.project) for at, tag in s.pins().items()}
    assert pins == {error.place: "ADV", neither.place: "INTJ"}


@pytest.mark.parametrize("ui", ["layers"], indirect=True)
@pytest.mark.parametrize(
    ("layer", "slip", "typed", "third"),
    [
        ("feats", "Number=Plur", "fem plur", "Gender=Fem|Number=Plur"),
        ("lemma", "lar", "1990", "1990"),
    ],
)
def test_a_second_look_in_another_layer(ui, layer, slip, typed, third):
    check = draw_spot_check(ui.project.layer(layer), 100, 0)
    while token := check.next_token:
        check.answer(slip if token.word in ("casa", ".") else token.tag, "me")
    dialog = spot_check(ui)
    while token := dialog.check.next_disputed:
        shown = [each.value for each in dialog.asking.offers.offers]
        assert sorted(shown) == sorted([slip, token.tag])
        ui.tag(typed if token.word == "casa" else str(shown.index(token.tag) + 1))
    [error] = dialog.check.errors()
    dialog.correct_button.click()
    stored = ui.project.layer(layer).sentences.get(error.place.sentence_id)
    assert stored.pins() == {error.place.token: third}
