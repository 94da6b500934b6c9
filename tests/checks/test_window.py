import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from annotator.gui.checks._window import open_checks
from annotator.review.attention._queue import Kind, QueueFilter
from annotator.rules.checks._checker import TITLES
from annotator.store._project import Project
from annotator.store._records import Citation
from tests.checks.treebank import add_treebank
from tests.gui.driver import Driver

QUEUE = QueueFilter(kind=Kind.CHECKS)


@pytest.fixture
def driver(qtbot, tmp_path):
    with Project(tmp_path / "p.annotator", create=True) as project:
        project.preferences.tagger = "baseline"
        add_treebank(project, tmp_path)
    driver = Driver(qtbot)
    driver.open(tmp_path / "p.annotator")
    yield driver
    driver.window.close()


def here(driver):
    return driver.cursor.sentence.number, driver.cursor.token


def checks_window(driver, name):
    workspace = driver.window.workspace
    window = open_checks(workspace, driver.page)
    window.sets.selectRow(list(TITLES).index(name))
    return window


def failing(driver, window, words):
    driver.wait(lambda: [each.case.form for each in window.failures.rows] == words)


def test_a_retag_shows_its_failed_check_at_once_and_undo_clears_it(driver):
    label = driver.page.inspector.failed_checks
    driver.walk_to("subiu")
    assert not label.isVisible()
    driver.session.fix("NOUN")
    assert label.isVisible()
    assert "NOUN does not take Mood=Ind" in label.text()
    driver.press("Ctrl+Z")
    assert not label.isVisible()


def test_the_queue_visits_each_failure_and_enter_lets_one_stand(driver):
    workspace = driver.window.workspace
    workspace.navigator.work_on(QUEUE)
    driver.wait(lambda: here(driver) == (2, 1))
    driver.press("Return")
    assert here(driver) == (3, 2)
    assert [each.case.form for each in workspace.navigator.checks.failures()] == ["subiu"]
    driver.press("Shift+Tab")
    assert (here(driver), workspace.navigator.checks.at_cursor()) == ((2, 1), [])
    driver.session.fix("PROPN")
    assert "PROPN does not take" in driver.page.inspector.failed_checks.text()


def test_a_set_is_switched_off_edited_and_restored(driver):
    window = checks_window(driver, "lemmas")
    failing(driver, window, ["subiu"])
    model = window.sets.model()
    model.setData(window.sets.currentIndex().siblingAtColumn(0), 0, Qt.ItemDataRole.CheckStateRole)
    failing(driver, window, [])
    assert driver.project.settings.checks_off == ["lemmas"]
    driver.window.workspace.navigator.checks.switch("lemmas", True)
    editing = window.set_editor
    editing.editor.setPlainText("rio -> NOUN")
    assert "Line 1" in editing.status.text()
    assert not editing.save_button.isEnabled()
    editing.editor.setPlainText('rio -> "wet"')
    window.sets.selectRow(0)
    window.sets.selectRow(list(TITLES).index("lemmas"))  # the draft comes back
    editing.save_button.click()
    failing(driver, window, ["rio"])
    editing.restore_button.click()
    editing.save_button.click()
    assert driver.project.settings.checks == {}


def test_a_lexicon_and_allowed_values_are_loaded_and_outlast_the_sitting(
    driver, tmp_path, monkeypatch
):
    words, lemmas = tmp_path / "words.tsv", tmp_path / "lemmas.txt"
    words.write_text("o\to\nrio\trio\ncanto\tcanto\nsubiu\tsubir\n")
    lemmas.write_text("o\nrio\nmar\nsubir\nsubiu\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(words)], ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(lemmas), ""))
    window = checks_window(driver, "lexicon")
    window.lexicon.load_button.click()
    failing(driver, window, ["mar", "subiu"])
    assert window.lexicon.state.text() == "Entries: 4, from words.tsv."
    window = checks_window(driver, "allowed")
    window.allowed.load_buttons["lemma"].click()
    failing(driver, window, ["canto"])
    window.close()
    driver.window.close_project()
    driver.open(tmp_path / "p.annotator")
    driver.wait(lambda: driver.session.trainer.live.predictor.lexicon)
    assert len(driver.window.workspace.navigator.checks.allowed("lemma")) == 5


def test_the_id_comments_and_tree_are_shown_and_one_key_cites_the_head(driver):
    strip = driver.page.context
    driver.walk_to("rio")
    assert strip.source.text() == "a-10   ·   nota = sobre rio"
    assert strip.arcs.accessibleDescription() == "nsubj(subiu, rio); det(rio, O)"
    driver.session.fix("PROPN")
    driver.press("Ctrl+D")
    assert driver.cursor.sentence.decisions[1].evidence == (Citation(2),)


@pytest.mark.parametrize(("typed", "number"), [("a-1", 2), ("A-", 1), ("#7", 3), ("2", 2)])
def test_going_to_an_id_or_a_number(driver, typed, number):
    driver.press("Down" if number == 1 else "Home", "Ctrl+G")
    driver.wait(QApplication.activeModalWidget)
    dialog = QApplication.activeModalWidget()
    dialog.setTextValue(typed)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    driver.wait(lambda: here(driver)[0] == number)


def test_tab_stops_at_a_failed_check_that_no_model_doubts(driver):
    driver.session.set_flags(threshold=0.0, unknown_words=False, confused_words=False)
    stops = []
    for _ in range(4):
        driver.press("Tab")
        stops += [] if driver.cursor.resting else [here(driver)]
    assert stops == [(2, 1), (3, 2)]
