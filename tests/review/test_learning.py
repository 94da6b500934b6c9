import pytest
from sqlalchemy import update

from annotator._errors import AnnotatorError, Cancelled
from annotator.formats._reading import read_documents
from annotator.review._navigation import Navigator
from annotator.review._session import Session
from annotator.review.attention._queue import Kind, QueueFilter
from annotator.review.learning._examples import REVIEWED_WEIGHT, training_examples
from annotator.review.learning._refit import refit
from annotator.review.operations._decisions import retag
from annotator.review.operations._documents import change_documents
from annotator.review.simulation._replaying import simulate
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Role
from annotator.store._schema import model_pieces
from annotator.taggers._model_file import load_model
from tests.projects import GOLD, document, fill, named, place, sentences_of, suggested


def suggestion(session, number, token):
    return suggested(session, sentences_of(session.project)[number]).layers["tag"].tags[token]


def fix(session, number, token, tag):
    session.cursor.go_to(place(session.project, number, token))
    session.fix(tag)


@pytest.mark.parametrize("tagger", ["baseline", "context"])
def test_a_verified_sentence_changes_the_next_and_an_undone_one_stops_teaching(start, tagger):
    session = start(tagger=tagger)
    following = sentences_of(session.project)[2]
    before = suggested(session, following).prediction.main.probabilities
    fix(session, 1, 1, "VB-SD")
    Navigator(session).accept()
    assert session.cursor.sentence.id == following.id
    assert session.cursor.sentence.tags[1] == "VB-SD"
    session.editor.undo()
    session.editor.undo()
    assert (suggested(session, following).prediction.main.probabilities == before).all()
    assert not session.trainer.is_due()


def test_a_sentence_edited_again_after_others_is_not_learned_twice(session):
    fix(session, 1, 1, "ADV")
    fix(session, 0, 0, "D-F")
    fix(session, 1, 1, "VB-P")
    assert session.trainer.live.tagger.state()[0]["counts"]["bateu"] == {"VB-P": 1}
    assert not session.trainer.is_due()


def test_a_fix_that_a_refit_took_in_is_unlearned_by_the_next(session):
    fix(session, 1, 1, "ADV")
    session.trainer.refit()
    session.editor.undo()
    assert session.trainer.is_due()
    session.trainer.refit_if_due()
    assert not session.trainer.live.tagger.knows("bateu")


def test_lessons_since_the_last_refit_survive_a_restart(session):
    fix(session, 1, 1, "ADV")
    again = Session(session.project)
    again.start()
    assert suggestion(again, 2, 1) == "ADV"
    assert again.trainer.model.id == session.trainer.model.id


@pytest.mark.parametrize("tagger", ["baseline", "context", "ensemble"])
def test_it_works_from_zero(start, tagger):
    session = start(gold=None, tagger=tagger)
    assert session.cursor.sentence.tags == [None] * 6
    with pytest.raises(AnnotatorError, match="needs a tag"):
        session.verify()
    session.add_tags(["NOVA"])
    fix(session, 1, 0, "PRO")
    fix(session, 1, 1, "NOVA")
    assert [suggestion(session, 2, 1), suggestion(session, 3, 0)] == ["NOVA", "PRO"]
    assert suggestion(session, 2, 3) is None  # two lessons are too few to guess from
    session.editor.undo()
    session.editor.undo()
    assert suggestion(session, 2, 1) is None


def test_a_tagger_that_cannot_learn_online_is_refitted(start):
    session = start(tagger="brill")
    for token, tag in enumerate(["PRO", "ADV", "D-F", "N", "."]):
        fix(session, 1, token, tag)
    session.trainer.refit_if_due()
    assert suggestion(session, 2, 1) == "ADV"


def test_held_out_documents_are_scored_and_never_taught(session):
    project = session.project
    import_documents(project, [document("test", "casa/N zumbe/VB-I")], role=Role.HELD_OUT)
    session.perform(retag([(place(project, 0, 1, "test"), "VB-SP")]))
    assert not session.trainer.live.tagger.knows("zumbe")
    session.trainer.refit()
    assert not session.trainer.live.tagger.knows("zumbe")
    assert (session.trainer.model.held_out_tokens, session.trainer.model.held_out_accuracy) == (
        2,
        0.5,
    )


def test_reviewed_text_outweighs_the_general_corpus(session):
    session.verify()
    weights = [example.weight for example in training_examples(session.project.layer("tag"))]
    assert weights == [1.0] * 5 + [REVIEWED_WEIGHT]


def test_in_the_queue_only_decided_tokens_are_verified_and_they_teach(session):
    navigator = Navigator(session)
    navigator.work_on(QueueFilter("bateu"))
    assert session.cursor.place == place(session.project, 1, 1)
    session.fix("VB-P")
    navigator.accept()
    assert session.cursor.place == place(session.project, 2, 1)
    assert session.cursor.sentence.tags[1] == "VB-P"
    navigator.accept()
    assert [each.states for each in sentences_of(session.project)[1:3]] == ["svsss"] * 2


def test_the_queue_goes_riskiest_first(session):
    navigator = Navigator(session)
    navigator.work_on(QueueFilter())
    seen = []
    for _ in range(navigator.survey.by_kind[Kind.FLAGGED]):
        seen.append(
            -session.layers["tag"].flags.risk.of(session.cursor.sentence)[session.cursor.token]
        )
        navigator.next_flag()
    assert len(set(seen)) > 2
    assert seen == sorted(seen)


def test_tab_visits_each_flag_across_sentences_and_back(session):
    navigator = Navigator(session)
    expected = [
        (each.id, token)
        for each in sentences_of(session.project)
        for token in session.layers["tag"].flags.flagged(each)
    ]
    visited = [session.cursor.place]
    for direction in [1] * (len(expected) - 1) + [-1] * (len(expected) - 1):
        navigator.next_flag(direction)
        if session.cursor.resting:
            assert session.cursor.sentence.id == visited[-1].sentence_id
            navigator.next_flag(direction)
        visited.append(session.cursor.place)
    assert visited == expected + expected[-2::-1]


def test_repeated_corrections_make_a_word_often_confused(start):
    session = start(raw="Ele viu a casa .\n" * 6)
    assert "casa" not in session.layers["tag"].flags.confused
    session.perform(retag([(place(session.project, number, 3), "VB-P") for number in range(3)]))
    assert session.layers["tag"].flags.confused["casa"] == 3


def test_cross_validation_finds_the_confused_words_of_a_real_corpus(project, corpora):
    import_documents(project, read_documents(corpora / "porttinari-dev.conllu"))
    project.preferences.tagger = "baseline"
    session = Session(project)
    session.start()
    session.trainer.refit_if_due()
    assert session.layers["tag"].flags.confused["que"] > 50
    assert "de" not in session.layers["tag"].flags.confused


def test_a_damaged_stored_model_is_rebuilt(session):
    with session.project.database.writing() as connection:
        connection.execute(update(model_pieces).values(data=b"rubbish"))
    again, warnings = Session(session.project), []
    again.listeners.append(lambda notice: notice.message and warnings.append(notice.message))
    again.start()
    assert "damaged" in warnings[0]
    assert suggestion(again, 0, 1) == "N"


def test_going_back_to_an_earlier_model(session):
    first = session.trainer.model.id
    fix(session, 1, 1, "ADV")
    session.trainer.refit()
    session.trainer.go_back_to(first)
    session.trainer.refit_if_due()
    assert not session.trainer.live.tagger.knows("bateu")


def test_a_model_exported_from_one_project_is_the_base_of_another(session, tmp_path):
    fix(session, 1, 1, "ADV")
    session.trainer.export(tmp_path / "base.model")
    assert load_model(tmp_path / "base.model").knows("bateu")
    with Project(tmp_path / "other.annotator", create=True) as project:
        other = Session(fill(project, gold="zumbe/VB-P", raw="bateu zumbe casa", tagger="hmm"))
        other.start()
        other.trainer.import_base(tmp_path / "base.model")
        assert suggested(other, sentences_of(project)[0]).layers["tag"].tags == ["ADV", "VB-P", "N"]


def test_a_tagger_keeps_its_options_while_another_is_tried(session):
    session.trainer.select("hmm", {"order": "1"})
    chosen = session.trainer.choice
    session.trainer.select("baseline")
    session.trainer.select("hmm")
    assert session.trainer.choice == chosen != ("hmm", {})


def test_simulation_counts_one_correction_for_what_it_then_knows():
    review = document("review", "Ele/PRO zumbe/ADV ./.\n" * 4)
    result = simulate("baseline", {}, [document("gold", GOLD)], [review])
    assert (result.tokens, result.corrections, result.corrections_without_learning) == (12, 1, 4)


def test_exporting_a_model_that_knows_held_out_text_says_so(session, tmp_path):
    assert session.trainer.export(tmp_path / "model")
    session.perform(change_documents([named(session.project, "gold").id], role="held-out"))
    assert not session.trainer.export(tmp_path / "model")


def test_an_undo_in_the_queue_skips_no_token(session):
    navigator = Navigator(session)
    navigator.work_on(QueueFilter("a"))
    navigator.accept()
    second = session.cursor.place
    session.editor.undo()
    navigator.accept()
    assert session.cursor.place == second


def test_training_that_was_cut_short_is_taken_up_at_the_next_opening(session, monkeypatch):
    def first_stage_only(*arguments):
        yield next(refit(*arguments))
        raise Cancelled

    assert not session.trainer.is_due()
    monkeypatch.setattr("annotator.review.learning._training.refit", first_stage_only)
    session.trainer.refit()
    reopened = Session(session.project)
    reopened.start()
    assert reopened.trainer.is_due()
