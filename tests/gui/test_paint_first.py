"""A key stores and paints its edit; learning and decoding follow, and never behind the next key."""

import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtTest import QTest

from annotator.review.learning import _pretagging
from annotator.review.learning._live_model import LiveModel
from tests.projects import candidates, sentences_of

TEXT = "Ele zum a zum e zum .\nEla zum a casa ."


@pytest.fixture
def ui(review_of, monkeypatch):
    """On the first of three unknown words. The stored suggestions stay as they are."""
    monkeypatch.setattr(_pretagging.Pretagger, "tag_ahead", lambda *_: None)
    ui = review_of(raw=TEXT)
    ui.press("Right")
    return ui


def strike(ui, key):
    """With no time after it for anything else."""
    QTest.keyClick(ui.page.text, key)


def fix(ui):
    """Returns the tag that the word had, and the one that it has now."""
    old, new = (tag for tag, _ in candidates(ui.session)[:2])
    strike(ui, Qt.Key.Key_2)
    return old, new


def test_a_fix_is_stored_and_painted_before_it_is_learned(ui, monkeypatch):
    happened, teach = [], LiveModel.teach

    class Watch(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint:
                happened.append(("painted", sentences_of(ui.project)[0].pins()))
            return False

    monkeypatch.setattr(
        LiveModel, "teach", lambda *given: happened.append("taught") or teach(*given)
    )
    ui.page.text.viewport().installEventFilter(Watch(ui.page))
    old, new = fix(ui)
    assert happened == [("painted", {1: new})]
    assert ui.cursor.sentence.tags[1::2] == [new, old, old]
    ui.wait(lambda: ui.cursor.sentence.tags[1::2] == [new] * 3)
    assert "taught" in happened


def test_enter_hard_upon_a_fix_verifies_what_was_on_screen(ui):
    old, new = fix(ui)
    strike(ui, Qt.Key.Key_Return)
    assert sentences_of(ui.project)[0].verified_tags()[1::2] == [new, old, old]


def test_a_key_typed_while_the_sentence_is_decoded_still_finds_it_unmoved(ui):
    old, new = fix(ui)
    for _ in ("learning", "decoding"):
        assert ui.session.follow_up.step()
    strike(ui, Qt.Key.Key_Return)
    assert sentences_of(ui.project)[0].verified_tags()[1::2] == [new, old, old]


def test_an_arrow_hard_upon_a_fix_lets_the_words_ahead_follow_it(ui):
    _, new = fix(ui)
    strike(ui, Qt.Key.Key_Right)
    assert ui.cursor.sentence.tags[1::2] == [new] * 3


@pytest.mark.parametrize("has_waited", [True, False])
def test_the_next_sentence_shows_its_stored_tags_until_it_is_decoded(ui, has_waited):
    old, new = fix(ui)
    ui.pause()
    strike(ui, Qt.Key.Key_Return)
    assert (ui.cursor.sentence.number, ui.cursor.sentence.tags[1]) == (2, old)
    if has_waited:
        ui.pause()
        assert not ui.session.passed.moved(ui.cursor.sentence)
    strike(ui, Qt.Key.Key_Return)
    assert sentences_of(ui.project)[1].pins()[1] == (new if has_waited else old)


def test_the_tagging_process_has_learned_each_fix(review_of):
    ui = review_of(raw=TEXT)
    ui.press("Right")
    old, new = fix(ui)
    ui.wait(lambda: sentences_of(ui.project)[1].tags[1] == new)
    ui.press("Ctrl+Z")
    ui.wait(lambda: sentences_of(ui.project)[1].tags[1] == old)
