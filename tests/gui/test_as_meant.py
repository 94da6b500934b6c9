"""What is recorded is what the linguist meant, on the token that they were looking at."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from annotator.gui.review._token_actions import AllContractionsDialog
from annotator.gui.workbench._window import open_workbench
from annotator.review.learning._examples import training_examples
from annotator.review.operations._decisions import retag
from annotator.review.operations._documents import change_documents
from annotator.store._records import Citation, Place, Role
from tests.gui.driver import LateJobs
from tests.projects import document, named, place, sentences_of

LONG = "Ele viu a casa .\n" * 60


def verified(ui):
    return [each.is_verified for each in sentences_of(ui.project)]


def decided(ui):
    return [
        (each.words[token], tag)
        for each in sentences_of(ui.project)
        for token, tag in each.pins().items()
    ]


def evidence(ui):
    decisions = sentences_of(ui.project)[0].decisions
    return {token: each.evidence for token, each in decisions.items() if each.evidence}


def start_import(ui):
    late = LateJobs(ui)
    ui.window.workspace.start_import(
        lambda _: [document("novo", "Choveu muito ontem .")], "gold", Role.REVIEW
    )
    late.wait_for("import")
    return late


def start_large_edit(ui):
    late = LateJobs(ui)
    ui.session.perform(retag([(Place(each.id, 2), "P") for each in sentences_of(ui.project)]))
    return late


def split_token(ui, text):
    ui.press("Ctrl+Shift+E")
    dialog = QApplication.activeModalWidget()
    dialog.text.setText(text)
    QTest.keyClick(dialog.text, Qt.Key.Key_Return)
    ui.focus()


# Tab and Enter


def test_tab_past_the_last_flag_then_enter_verifies_the_sentence_that_was_read(review):
    review.press("End", "Left", "Tab", "Return")
    assert verified(review) == [True, False, False, False]


def test_a_second_tab_leaves_the_sentence_unverified(review):
    review.press("End", "Left", "Tab")
    assert review.cursor.sentence.number == 1
    assert "Enter verifies it" in review.page.status.remark.text()
    review.press("Tab")
    assert (review.cursor.sentence.number > 1, decided(review)) == (True, [])


def test_tab_rests_too_in_a_sentence_that_its_last_fix_completed(review):
    for tag in ("D-F", "N", "WPRO", "VB-D", "VB-D"):
        review.tag(tag)
        review.press("Right")
    review.type(".")
    review.press("Tab", "Return")
    assert verified(review) == [True, False, False, False]


def test_backspace_unverifies_a_word_and_brings_back_what_was_shown(review):
    review.walk_to("que")
    review.tag("WPRO")
    review.press("Return", "Up", "Right", "Right", "Backspace")
    first = sentences_of(review.project)[0]
    assert (sorted(first.pins()), sorted(first.decisions)) == ([0, 1, 3, 4, 5], [0, 1, 3, 4, 5])
    assert review.cursor.sentence.tags[2] == "C"
    review.wait(lambda: ("WPRO", "C") not in review.matrix())


def test_shift_backspace_unverifies_the_sentence_and_undo_restores_it(review):
    review.press("Return", "Up", "Shift+Backspace")
    assert (decided(review), named(review.project, "raw").verified) == ([], 0)
    review.press("Ctrl+Z")
    assert verified(review) == [True, False, False, False]


# Work that ends while the linguist is at something else


def test_a_token_dialog_edits_the_sentence_that_it_opened_on(review):
    review.press("Right", "Ctrl+Shift+E")
    dialog = QApplication.activeModalWidget()
    review.cursor.go_to(place(review.project, 2, 1))
    dialog.text.setText("janela")
    dialog.accept()
    assert [each.words[1] for each in sentences_of(review.project)][:3] == [
        "janela",
        "bateu",
        "bateu",
    ]


@pytest.mark.parametrize("begun", ["Ctrl+Shift+E", "Ctrl+M", "F2", "Right", "Shift+Right"])
def test_an_import_that_ends_leaves_the_cursor_of_someone_at_work(review, begun):
    review.cursor.open_document(named(review.project, "gold").id)
    late = start_import(review)
    review.press(begun)
    here = review.cursor.place
    late.release()
    assert (review.cursor.place, named(review.project, "novo").tokens) == (here, 4)


def test_an_import_that_ends_takes_an_idle_linguist_to_the_new_text(review):
    review.cursor.open_document(named(review.project, "gold").id)
    start_import(review).release()
    assert review.word == "Choveu"


def test_a_cell_s_list_that_comes_late_leaves_the_word_just_fixed(review):
    review.session.perform(retag([(place(review.project, 1, 2), "P")]))
    review.wait(review.matrix)
    late = LateJobs(review)
    review.click_cell("P", "D-F")
    review.page.text.setFocus()
    review.tag("N")
    late.wait_for("cell tokens")
    late.release()
    assert review.cursor.place == place(review.project, 0, 0)


def test_the_cursor_stays_on_its_word_when_contractions_before_it_are_split(review_of):
    review = review_of(
        gold="Na/P+D-F casa/N da/P+D-F porta/N caiu/VB-D ./.", raw="Na casa da porta caiu ."
    )
    review.walk_to("caiu")
    AllContractionsDialog(review.window.workspace, review.page).accept()
    review.wait(lambda: len(review.cursor.sentence.words) == 8)
    assert review.word == "caiu"


def test_keys_after_a_click_during_a_large_edit_go_to_the_word_clicked(review_of):
    review = review_of(raw=LONG)
    late = start_large_edit(review)
    review.click_word(place(review.project, 1, 1))
    review.tag("ADV")
    late.release()
    review.wait(lambda: len(decided(review)) == 61)
    assert ("viu", "ADV") in decided(review)


def test_keys_that_wait_do_not_follow_a_later_click(review):
    late = LateJobs(review)
    review.walk_to("que")
    review.press("Ctrl+T")
    review.tag("ADV")
    review.click_word(place(review.project, 1, 1))
    late.release()
    review.wait(lambda: not review.window.workspace.navigator.ranking)
    review.qtbot.wait(60)
    assert (review.word, decided(review)) == ("bateu", [])
    assert "were ignored" in review.page.status.remark.text()


def test_a_dialog_and_its_keys_wait_their_turn_behind_a_large_edit(review_of):
    review = review_of(raw=LONG)
    late = start_large_edit(review)
    review.press("Right", "Ctrl+Shift+E")
    review.tag("n")
    late.release()
    review.wait(lambda: review.cursor.sentence.words[1] != "viu" or len(decided(review)) > 60)
    assert (review.cursor.sentence.words[:2], len(decided(review))) == (["Ele", "n"], 60)


# Lists of tokens, after the tokens have moved


def test_a_word_s_queue_goes_to_that_word_after_a_split(review_of):
    review = review_of(raw="Ele disse que Ela sabe que caiu .")
    review.walk_to("que")
    review.press("Ctrl+T")
    review.wait(lambda: not review.window.workspace.navigator.ranking)
    review.press("Home")
    split_token(review, "E le")
    review.press("Tab")
    review.wait(lambda: review.cursor.token)
    assert (review.word, review.cursor.token) == ("que", 6)


def test_a_cell_s_list_goes_to_its_word_after_a_split(review):
    review.session.perform(retag([(place(review.project, 1, 2), "P")]))
    review.click_cell("P", "D-F")
    review.wait(lambda: review.word == "a")
    review.press("Return", "Home")
    split_token(review, "E le")
    review.page.tokens.lines.setFocus()
    review.press("Return")
    assert (review.word, review.cursor.token) == ("a", 3)


def test_lines_found_before_a_split_retag_nothing_after_it(review):
    page = open_workbench(review.window.workspace, review.page, "concordance").page("concordance")
    late = LateJobs(review)
    page.query.setText("porta")
    page.search()
    late.wait_for("lines")
    review.focus()
    split_token(review, "A h")
    late.release()
    page.view.selectAll()
    page.tag.setText("ADV")
    page.retag_selected()
    assert (decided(review), "has changed" in review.page.status.remark.text()) == ([], True)


def test_a_dialog_changes_nothing_in_a_document_removed_meanwhile(review):
    review.press("Ctrl+Shift+E")
    dialog = QApplication.activeModalWidget()
    review.session.perform(change_documents([named(review.project, "raw").id], removed=True))
    dialog.text.setText("Uma")
    dialog.accept()
    assert (sentences_of(review.project, "gold")[0].words[0], dialog.isVisible()) == ("Ele", True)


# Evidence


def test_evidence_goes_with_the_tag_that_it_was_given_for(review):
    review.walk_to("que")
    review.tag("WPRO")
    review.press("Shift+Left", "Space")
    assert evidence(review) == {2: (Citation(1),)}
    review.tag("C")
    assert evidence(review) == {}
    review.press("Ctrl+Z")
    assert evidence(review) == {2: (Citation(1),)}


def test_a_cited_tag_is_cited_no_more_once_it_is_changed(review):
    review.walk_to("que")
    review.tag("WPRO")
    review.press("Shift+Left", "Shift+Down", "Space", "Left")
    review.tag("ADV")
    assert evidence(review) == {}


def test_pointing_from_another_word_gives_the_last_fix_no_evidence(review):
    review.walk_to("que")
    review.tag("WPRO")
    review.click_word(place(review.project, 0, 4))
    review.press("Shift+Left", "Space")
    assert (evidence(review), "Choose a tag first" in review.page.status.remark.text()) == (
        {},
        True,
    )


def test_an_import_that_ends_leaves_the_pointer_where_it_is(review):
    review.walk_to("que")
    review.tag("WPRO")
    late = start_import(review)
    review.press("Shift+Right")
    late.release()
    review.press("Shift+Right", "Space")
    assert evidence(review) == {2: (Citation(4),)}


def test_a_cited_tag_does_not_train_as_a_cited_word(review):
    review.walk_to("que")
    review.tag("WPRO")
    review.press("Shift+Left", "Space", "Shift+Left", "Shift+Down", "Space")
    assert evidence(review) == {2: (Citation(0, "tag"), Citation(1))}
    cited = [
        each.evidence for each in training_examples(review.project.layer("tag")) if each.evidence
    ]
    assert [{token: list(words) for token, words in each.items()} for each in cited] == [{2: [1]}]


# The chooser


@pytest.mark.parametrize(
    ("typed", "tag"), [("vbp", "VB-P"), ("determinante fem", "D-F"), ("vb+p", "VB+P")]
)
def test_a_simple_tag_comes_before_a_contraction_unless_that_is_asked_for(review, typed, tag):
    review.press("Right")
    review.tag(typed)
    assert decided(review) == [("porta", tag)]


def test_punctuation_that_training_never_showed_is_not_tagged_as_a_word(review_of):
    review = review_of(raw='Ele disse " caiu " , ( sim ) !')
    sentence = review.cursor.sentence
    marks = [
        tag for word, tag in zip(sentence.words, sentence.tags, strict=True) if not word.isalpha()
    ]
    assert marks == ["QT", "QT", ",", "(", "(", "."]
