"""The keyboard is where the linguist takes it to be."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox, QSlider, QToolButton

from annotator.gui.workbench._window import open_workbench
from annotator.review.operations._decisions import retag
from tests.projects import candidates, place, sentences_of


def click(widget):
    if widget.focusPolicy() & Qt.FocusPolicy.ClickFocus:
        widget.setFocus(Qt.FocusReason.MouseFocusReason)
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


@pytest.fixture
def listed(review):
    """With the tokens of a matrix cell listed, and the cursor on the first."""
    review.session.perform(retag([(place(review.project, 1, 2), "P")]))
    review.click_cell("P", "D-F")
    review.wait(lambda: review.word == "a")
    return review


def test_closing_a_cell_s_list_gives_the_keys_to_the_text_and_not_to_the_note(listed):
    listed.session.set_note("rever")
    click(listed.page.tokens.findChild(QToolButton))
    listed.press("1", "Return")
    sentence = sentences_of(listed.project)[1]
    assert (sentence.note_on(2), sentence.is_verified) == ("rever", True)


def test_nor_does_the_note_get_them_if_the_list_goes_while_another_window_is_in_front(listed):
    workbench = open_workbench(listed.window.workspace, listed.page, "concordance")
    listed.wait(workbench.isActiveWindow)
    listed.page.tokens.hide()
    listed.window.activateWindow()
    listed.wait(listed.window.isActiveWindow)
    assert QApplication.focusWidget() is listed.page.text


def test_a_digit_after_a_click_on_a_cell_chooses_a_tag(listed):
    number = [tag for tag, _ in candidates(listed.session)].index("D-F") + 1
    listed.press(str(number))
    assert sentences_of(listed.project)[1].pins() == {2: "D-F"}


@pytest.mark.parametrize("control", [QSlider, QCheckBox])
def test_a_digit_after_a_click_on_a_flag_control_chooses_a_tag(review, control):
    review.press("Ctrl+B")
    click(next(each for each in review.page.queue.findChildren(control) if each.isVisible()))
    review.press("1")
    assert sentences_of(review.project)[0].pins() == {0: "D-F"}


def test_a_tag_typed_after_a_look_at_the_taggers_chooses_no_tagger(review):
    taggers = review.page.tagger_bar.tagger
    click(taggers)
    taggers.hidePopup()
    review.wait(lambda: review.window.isActiveWindow() and not QApplication.activePopupWidget())
    review.tag("n")
    assert review.session.trainer.choice[0] == "baseline"
    assert sentences_of(review.project)[0].pins() == {0: "N"}


def test_f6_comes_round_to_the_text_while_the_matrix_is_empty(review):
    review.press("Ctrl+B")
    visited = []
    for _ in range(3):
        review.press("F6")
        visited.append(QApplication.focusWidget())
    assert visited == [review.page.queue.ways, review.page.documents, review.page.text]


def test_leaving_a_word_s_queue_goes_back_to_the_place_in_the_text(review):
    review.press("Down", "Down", "Right", "Right")
    here = review.cursor.place
    review.press("Ctrl+T")
    review.wait(lambda: not review.window.workspace.navigator.ranking)
    review.press("Tab")
    assert review.cursor.sentence.id != here.sentence_id
    review.press("Ctrl+R")
    assert review.cursor.place == here
