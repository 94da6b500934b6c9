"""What was passed stays as it was shown."""

import pytest

import annotator
from annotator.corpus._model import Document
from annotator.review._navigation import Navigator
from annotator.review._passed import Passed
from annotator.review.attention._flags import Level
from annotator.review.attention._queue import QueueFilter
from annotator.review.operations._decisions import retag
from annotator.review.operations._tokens import Replacement, replace_tokens
from annotator.review.simulation._replaying import simulate
from annotator.store._records import Mark
from tests.projects import GOLD, candidates, document, place, sentence, sentences_of

TEXT = "Ele zum a zum e zum .\nEla viu a casa ."


@pytest.fixture
def fixed(start):
    """The middle one of three unknown words has been fixed. Also gives the tag that they had."""
    session = start(raw=TEXT)
    shown = session.cursor.sentence.tags[1]
    session.cursor.move_to(3)
    session.fix("ADV")
    return session, Navigator(session), shown


def tags(session):
    return session.cursor.sentence.tags[1::2]


def test_a_fix_moves_the_words_ahead_and_flags_those_behind(fixed):
    session, _, shown = fixed
    assert tags(session) == [shown, "ADV", "ADV"]
    assert session.cursor.shifted("tag") == {5}
    session.set_flags(threshold=0.01, unknown_words=False, confused_words=False)
    assert session.layers["tag"].flags.levels(session.cursor.sentence)[1] is Level.DOUBTFUL


def test_enter_stops_there_once_with_the_proposal_on_key_two(fixed):
    session, navigator, shown = fixed
    navigator.accept()
    assert (session.cursor.token, session.cursor.sentence.is_verified) == (1, False)
    assert [tag for tag, _ in candidates(session)[:2]] == [shown, "ADV"]
    navigator.accept()
    assert sentences_of(session.project)[0].verified_tags()[1::2] == [shown, "ADV", "ADV"]


def test_enter_does_not_stop_where_the_linguist_has_looked_again(fixed):
    session, navigator, _ = fixed
    session.cursor.move_to(1)
    session.cursor.rest()
    navigator.accept()
    assert sentences_of(session.project)[0].is_verified


def test_going_back_does_not_free_the_words_that_were_read(start):
    session = start(raw=TEXT)
    shown = tags(session)
    session.cursor.rest()
    session.cursor.move_to(1)
    session.fix("ADV")
    assert tags(session) == ["ADV", *shown[1:]]


def test_a_sentence_that_was_left_keeps_its_tags_until_training_is_asked_for(fixed):
    session, navigator, shown = fixed
    navigator.step_sentence(1)
    session.pretag(again=True, wait=True)
    assert sentences_of(session.project)[0].tags[1] == shown
    navigator.step_sentence(-1)
    assert tags(session)[0] == shown
    navigator.step_sentence(1)
    session.trainer.refit()
    navigator.step_sentence(-1)
    assert tags(session)[0] == "ADV"
    navigator.accept()
    assert (session.cursor.token, session.cursor.sentence.is_verified) == (1, False)


def test_what_esc_moves_is_not_verified_unseen(fixed):
    session, navigator, _ = fixed
    session.decode_again()
    assert tags(session)[0] == "ADV"
    navigator.accept()
    assert (session.cursor.token, session.cursor.sentence.is_verified) == (1, False)


def test_a_passed_word_is_followed_through_a_split(fixed):
    session, _, shown = fixed
    split = Replacement(0, 1, ["E", "ele"], [None, None])
    session.perform(replace_tokens(session.cursor.sentence, split))
    assert session.cursor.sentence.tags[2] == shown


def test_a_queue_passes_only_its_own_word(start):
    session = start(raw=TEXT)
    session.cursor.go_to(place(session.project, 1, 0))
    Navigator(session).work_on(QueueFilter("a"))
    session.cursor.go_to(place(session.project, 0, 3))
    session.fix("ADV")
    assert tags(session) == ["ADV"] * 3


def test_a_new_model_flags_the_sentence_in_view_and_changes_none_of_it(start):
    session = start(raw="Ela viu a casa .\n" + "casa caiu .\n" * 5)
    shown = session.cursor.sentence.tags
    session.perform(retag([(place(session.project, row, 0), "VB-P") for row in range(1, 6)]))
    session.trainer.refit()
    current = session.cursor.sentence
    assert current.tags == shown and current.marks[3] & Mark.DISPUTED
    assert session.passed.proposal(current, 3) == "VB-P"


def test_a_script_passes_nothing(tmp_path):
    (tmp_path / "gold.txt").write_text(GOLD, encoding="utf-8")
    (tmp_path / "raw.txt").write_text("zum a zum.", encoding="utf-8")
    with annotator.open_project(tmp_path / "p.annotator", create=True) as project:
        project.add(tmp_path / "gold.txt")
        project.add(tmp_path / "raw.txt", "untagged")
        project.pretag("baseline")
        project.correct("raw", 0, 2, "ADV")
        project.pretag()
        assert next(project.sentences("raw")).tags[0] == "ADV"


def test_the_simulated_linguist_reads_once_and_would_notice_a_harm(monkeypatch):
    def replayed():
        review = Document("text", [sentence("Ele/PRO zum/VB-D zum/ADV zum/ADV ./.")])
        return simulate("baseline", {}, [document("gold", GOLD)], [review])

    found = replayed()
    assert (found.corrections, found.left_wrong) == (1, 0)
    monkeypatch.setattr(Passed, "follow", lambda *_, **__: None)
    found = replayed()
    assert (found.corrections, found.left_wrong) == (1, 1)


def test_back_from_a_queue_the_words_behind_the_cursor_are_passed(start):
    session = start(raw=TEXT)
    navigator, shown = Navigator(session), session.cursor.sentence.tags[1]
    session.cursor.move_to(3)
    navigator.work_on(QueueFilter("casa"))
    navigator.work_on(None)
    session.fix("ADV")
    assert tags(session) == [shown, "ADV", "ADV"]
