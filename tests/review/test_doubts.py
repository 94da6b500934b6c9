from annotator.review._navigation import Navigator
from annotator.review.attention._doubts import noted_places, unsure_places
from annotator.review.attention._queue import Kind, QueueFilter
from annotator.review.learning._examples import training_examples
from annotator.review.operations._decisions import toggle_unsure
from annotator.review.search._searching import Search, search_project
from annotator.review.transfer._exporting import export_project
from annotator.review.transfer._importing import import_documents
from annotator.store._records import IMPORTED, SUGGESTED, UNSURE
from tests.projects import document, named, place, sentences_of


def doubt(session):
    session.perform(toggle_unsure(*session.cursor.here()))


def found(project, **filters):
    hits = search_project(project.layer("tag"), Search(**filters)).hits
    return hits.table.places(hits.positions)


def test_verifying_the_sentence_leaves_an_unsure_token_unverified_and_untaught(session, project):
    session.cursor.go_to(place(project, 0, 2))
    session.fix("CONJS")
    doubt(session)
    session.verify()
    stored = sentences_of(project)[0]
    assert (stored.states, stored.tags[2]) == ("vv?vvv", "CONJS")
    assert 2 not in stored.decisions and named(project, "raw").verified == 5
    assert all("CONJS" not in example.tags for example in training_examples(project.layer("tag")))
    assert "CONJS" not in session.trainer.live.tagger.labels


def test_a_token_with_no_tag_can_be_set_aside(start, project):
    session = start(gold="", raw="Oxalá")
    doubt(session)
    session.verify()
    assert sentences_of(project)[0].states == UNSURE
    doubt(session)
    assert sentences_of(project)[0].states == "-"


def test_the_same_key_gives_the_tag_back_to_the_model_or_the_file(session, project):
    import_documents(project, [document("file", "Ele/PRO caiu/N")], "suggested")
    for name, state in (("raw", SUGGESTED), ("file", IMPORTED)):
        session.cursor.go_to(place(project, 0, 1, name))
        before = session.cursor.sentence.tags[1]
        doubt(session)
        doubt(session)
        assert (session.cursor.sentence.states[1], session.cursor.sentence.tags[1]) == (
            state,
            before,
        )


def test_settling_a_doubt_is_a_verdict_on_the_suggestion_and_can_be_undone(session, project):
    session.cursor.go_to(place(project, 0, 2))
    shown = session.cursor.sentence.tags[2]
    doubt(session)
    session.fix("CONJS")
    decision = session.cursor.sentence.decisions[2]
    assert (decision.shown, decision.model) == (shown, session.trainer.live.label)
    assert unsure_places(project, ["tag"]) == []
    session.editor.undo()
    assert unsure_places(project, ["tag"]) == [place(project, 0, 2)]


def test_unsure_tokens_and_notes_are_listed_and_searched(session, project):
    doubted, noted = place(project, 2, 1), [place(project, 1, 0, "gold"), place(project, 1, 3)]
    assert found(project, state="unsure") == []
    session.cursor.go_to(doubted)
    doubt(session)
    for each in noted:
        session.cursor.go_to(each)
        session.set_note("ask")
    assert unsure_places(project, ["tag"]) == found(project, state="unsure") == [doubted]
    assert doubted not in found(project, state="suggested") + found(project, state="untagged")
    assert noted_places(project, ["tag"]) == found(project, noted=True) == noted
    assert found(project, query="porta", noted=True) == noted[1:]
    assert noted_places(project, "lemma") == []


def test_enter_in_the_queue_of_doubts_settles_one_and_goes_to_the_next(session, project):
    doubts = [place(project, 0, 2), place(project, 3, 2)]
    for each in doubts:
        session.cursor.go_to(each)
        doubt(session)
    navigator = Navigator(session)
    navigator.work_on(QueueFilter(kind=Kind.UNSURE))
    assert session.cursor.place == doubts[0]
    navigator.accept()
    assert [session.cursor.place] == unsure_places(project, ["tag"]) == doubts[1:]


def test_an_export_says_that_it_holds_doubts(session, project, tmp_path):
    doubt(session)
    assert "1 word is still unsure." in export_project(project, tmp_path / "out.conllu")
