import pytest

from annotator.review.search._cited import cited_decisions
from annotator.store._records import Citation
from tests.gui.driver import Driver
from tests.workbench.helper import make_project, place_of

RAW = ["mais caro que ouro", "mais belo e raro que prata", "o livro que li"]


@pytest.fixture
def driver(qtbot, tmp_path):
    with make_project(tmp_path / "p.annotator", raw=RAW) as project:
        project.preferences.automatic_refits = True
    driver = Driver(qtbot)
    driver.open(tmp_path / "p.annotator")
    yield driver
    driver.window.close()


def retag(driver, sentence, token, tag):
    driver.cursor.go_to(place_of(driver.project, "raw", sentence, token))
    driver.type(tag)
    driver.press("Return")


def test_the_question_mark_sets_a_word_aside_and_enter_leaves_it(driver):
    driver.cursor.go_to(place_of(driver.project, "raw", 2, 2))
    driver.type("?")
    assert "Unsure" in driver.page.inspector.facts.text()
    driver.press("Return")
    assert driver.cursor.sentence.states == "vv?v"


def test_earlier_evidence_is_shown_and_proposed_and_space_confirms_it(driver):
    inspector, text = driver.page.inspector, driver.page.text
    retag(driver, 0, 2, "C")
    driver.press("Shift+Left", "Shift+Left", "Space")
    driver.session.set_note("comparative")
    retag(driver, 1, 4, "C")
    driver.wait(lambda: text.pointer)
    assert "Because of “mais”?" in inspector.facts.text()
    remarks = [remark for _, remark in inspector.look_alikes.lines.rows if remark]
    assert remarks == [f"{driver.session.editor.author}: because of “mais” · comparative"]
    driver.press("Space")
    assert driver.cursor.sentence.decisions[4].evidence == (Citation(0, "word", proposed=True),)
    exported = [
        each.to_json()["evidence"][0] for each in cited_decisions(driver.project.layer("tag"))
    ]
    assert [each.get("proposed") for each in exported] == [None, True]
    assert text.pointer is None


def test_a_decision_against_a_close_precedent_is_warned_of_even_after_moving_on(driver):
    warning, hints = driver.page.inspector.look_alikes.warning, []
    driver.window.workspace.hinted.connect(hints.append)
    retag(driver, 2, 2, "C")
    driver.press("Up")
    expected = "You tagged “que” C, but a very similar case has WPRO (gold:1)."
    driver.wait(lambda: expected in hints)
    driver.cursor.go_to(place_of(driver.project, "raw", 2, 2))
    driver.wait(warning.isVisible)
    assert warning.text() == expected


@pytest.mark.parametrize(("key", "token"), [("Shift+Left", 3), ("Shift+Right", 5)])
def test_pointing_starts_from_the_token_in_hand_whatever_is_proposed(driver, key, token):
    retag(driver, 0, 2, "C")
    driver.press("Shift+Left", "Shift+Left", "Space")
    retag(driver, 1, 4, "C")
    driver.wait(lambda: driver.page.text.pointer)
    driver.press(key, "Space")
    assert driver.cursor.sentence.decisions[4].evidence == (Citation(token),)
