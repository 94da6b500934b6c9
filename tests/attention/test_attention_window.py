import pytest
from PySide6.QtWidgets import QApplication

from annotator.gui.attention._spot_check_dialog import SpotCheckDialog
from annotator.review.workbench._reporting import project_sections
from annotator.store._project import Project
from tests.gui.driver import Driver
from tests.projects import fill


@pytest.fixture
def ui(qtbot, tmp_path):
    with Project(tmp_path / "p.annotator", create=True) as project:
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


def test_review_to_a_target_and_a_blind_spot_check(ui):
    box = ui.page.queue.target
    assert not box.isVisible()
    choose(ui, "To a target")
    ui.wait(lambda: box.isVisible() and "Looks to go" in box.estimate.text())
    box.target.setValue(50)
    ui.wait(lambda: "Reached" in box.estimate.text())
    box.spot_check.click()
    ui.wait(lambda: ui.window.findChild(SpotCheckDialog))
    dialog = ui.window.findChild(SpotCheckDialog)
    dialog.sample_size.setValue(10)
    dialog.draw_button.click()
    ui.wait(lambda: QApplication.focusWidget() is dialog.entry)
    first = dialog.check.next_token
    ui.press("Return")
    assert (dialog.offers.offers, dialog.check.answers) == ([], {})
    assert ui.window.childAt(ui.window.rect().center()) is dialog.curtain
    while token := dialog.check.next_token:
        ui.type("ADV" if token is first else token.tag)
        ui.press("Return")
    assert "9 agreed" in dialog.statement.text()
    assert not dialog.curtain.isVisible()
    assert (
        dict(project_sections(ui.project.layer("tag")))["Spot check"][0].note
        == dialog.statement.text()
    )
    dialog.correct_button.click()
    assert ui.project.sentences.get(first.place.sentence_id).pins() == {first.place.token: "ADV"}
