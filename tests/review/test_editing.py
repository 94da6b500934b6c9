import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annotator._errors import AnnotatorError
from annotator.review._session import Session, TagNotInSet
from annotator.review.attention._flags import Level
from annotator.review.operations import _tokens
from annotator.review.operations._decisions import retag
from annotator.review.operations._documents import change_documents
from annotator.review.operations._tokens import Replacement
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Citation, Note, Place
from tests.projects import document, fill, named, place, sentences_of, work_of_the_linguist


@pytest.fixture
def project(site):
    return site.project


def test_a_fix_records_who_what_was_shown_and_why(session):
    session.cursor.move_to(2)
    confidence = session.cursor.sentence.confidence[2]
    session.fix("WPRO")
    session.toggle_evidence(1)
    session.toggle_evidence(3, "tag")
    session.set_note("relativa")
    stored = sentences_of(session.project)[0]
    decision = stored.decisions[2]
    assert (decision.tag, decision.shown, decision.author) == ("WPRO", "C", session.editor.author)
    assert (decision.confidence, decision.model) == (confidence, "baseline #1")
    assert decision.evidence == (Citation(1, "word"), Citation(3, "tag"))
    assert (stored.states, stored.notes) == ("ssvsss", {2: Note("relativa")})
    kinds = [step.kind for step in session.project.history.recent(9)]
    assert kinds == ["note", "evidence", "evidence", "fix"]


def test_verifying_stores_what_was_on_screen_whatever_a_model_wrote_meanwhile(session):
    shown = list(session.cursor.sentence.tags)
    session.layers["tag"].rulebook.set_rules("")
    import_documents(session.project, [document("more", "porta/ADJ\n" * 9)])
    session.trainer.refit()
    session.pretag(wait=True)
    assert sentences_of(session.project)[0].tags[1] == "ADJ"
    session.verify()
    assert sentences_of(session.project)[0].tags == shown


def test_a_suggestion_made_before_an_edit_does_not_overwrite_it(session):
    stale = sentences_of(session.project)[0]
    session.fix("P")
    session.project.sentences.save_suggestions([stale], 99)
    assert sentences_of(session.project)[0].pins() == {0: "P"}


def test_undo_and_redo_work_after_a_restart(session, tmp_path):
    untouched = work_of_the_linguist(session.project)
    session.cursor.go_to(place(session.project, 1, 2))
    session.fix("P")
    session.toggle_evidence(1)
    session.verify()
    edited = work_of_the_linguist(session.project)
    session.close()
    session.project.close()
    with Project(session.project.location) as project:
        again = Session(project)
        again.start()
        assert again.cursor.place == place(project, 1, 2)
        assert [bool(again.editor.undo()) for _ in range(4)] == [True, True, True, False]
        assert work_of_the_linguist(project) == untouched
        assert again.layers["tag"].tallies.confusion.total == 0
        assert [bool(again.editor.redo()) for _ in range(4)] == [True, True, True, False]
        assert work_of_the_linguist(project) == edited


def test_a_new_edit_ends_what_could_be_redone(session):
    session.fix("P")
    session.editor.undo()
    session.fix("CL")
    assert not session.editor.redo()


def test_a_second_thought_counts_once_against_the_first_suggestion(session):
    session.cursor.move_to(2)
    session.fix("CONJ")
    session.fix("WPRO")
    assert session.layers["tag"].tallies.confusion.cells("que") == {("WPRO", "C"): 1}
    session.editor.undo()
    assert session.layers["tag"].tallies.confusion.cells("que") == {("CONJ", "C"): 1}


def test_a_tag_outside_the_set_is_refused_until_it_is_added(session):
    with pytest.raises(TagNotInSet):
        session.fix("NOVA")
    assert session.project.history.next_undo() is None
    session.add_tags(["NOVA"])
    session.fix("NOVA")
    assert "NOVA" in session.project.tagset()


def test_imported_suggestions_stay_and_are_flagged_where_the_tagger_disagrees(session):
    [added] = import_documents(session.project, [document("s", "casa/ADJ caiu/VB-D")], "suggested")[
        0
    ]
    session.pretag(wait=True)
    session.cursor.open_document(added.id)
    for sentence in (session.cursor.sentence, sentences_of(session.project, "s")[0]):
        assert (sentence.tags, sentence.states) == (["ADJ", "VB-D"], "ii")
        assert session.layers["tag"].flags.flagged(sentence) == [0]
        assert (
            session.layers["tag"].flags.reasons(sentence, 0)[0]
            == "the tagger disagrees with the file"
        )


def test_rules_follow_the_tagger_and_spare_verified_tags(session):
    session.perform(retag([(place(session.project, 2, 2), "D-F")]))
    session.layers["tag"].rulebook.set_rules("a/D-F after bateu -> P")
    session.pretag(wait=True)
    assert [each.tags[2] for each in sentences_of(session.project)[1:3]] == ["P", "D-F"]


def test_many_retags_are_one_step(start):
    session = start(raw="Ele viu a casa .\n" * 80)
    session.perform(retag([(Place(each.id, 2), "P") for each in sentences_of(session.project)]))
    assert session.layers["tag"].tallies.confusion.cells("a") == {("P", "D-F"): 80}
    session.editor.undo()
    assert named(session.project, "raw").verified == 0


def test_a_removed_document_comes_back_with_undo(session):
    session.verify()
    before = work_of_the_linguist(session.project)
    session.perform(change_documents([named(session.project, "raw").id], removed=True))
    assert [each.name for each in session.project.documents] == ["gold"]
    assert session.layers["tag"].tallies.confusion.total == 0
    session.editor.undo()
    assert work_of_the_linguist(session.project) == before
    assert session.layers["tag"].tallies.confusion.total == 6


def test_evidence_and_notes_follow_their_tokens(session):
    session.cursor.move_to(2)
    session.fix("WPRO")
    session.toggle_evidence(1)
    session.set_note("ver")
    session.perform(
        _tokens.replace_tokens(
            session.cursor.sentence, Replacement(1, 2, ["por", "ta"], ["P", "N"])
        )
    )
    sentence = sentences_of(session.project)[0]
    assert sentence.decisions[3].evidence == (Citation(1), Citation(2))
    assert sentence.notes == {3: Note("ver")}
    session.cursor.move_to(2)
    with pytest.raises(AnnotatorError, match="evidence for 'que'"):
        session.perform(_tokens.split_sentence(*session.cursor.here()))
    session.cursor.move_to(1)
    session.perform(_tokens.split_sentence(*session.cursor.here()))
    second = sentences_of(session.project)[1]
    assert (second.words[2], second.decisions[2].evidence) == ("que", (Citation(0), Citation(1)))
    assert second.number == 1


ACTIONS = {
    "fix": lambda session, n: session.fix(["N", "P", "C"][n % 3]),
    "verify": lambda session, n: session.verify(),
    "cite": lambda session, n: session.toggle_evidence(n % len(session.cursor.sentence.words)),
    "note": lambda session, n: session.set_note(f"nota {n}"),
    "split": lambda session, n: session.perform(_tokens.split_sentence(*session.cursor.here())),
    "join": lambda session, n: session.perform(
        _tokens.join_with_next_sentence(*session.cursor.here())
    ),
    "cut": lambda session, n: session.perform(
        _tokens.replace_tokens(
            session.cursor.sentence,
            Replacement(session.cursor.token, session.cursor.token + 1, ["x", "y"], ["N", None]),
        )
    ),
    "unverify": lambda session, n: session.unverify(whole=n % 2),
    "undo": lambda session, n: session.editor.undo(),
    "redo": lambda session, n: session.editor.redo(),
}


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.sampled_from(sorted(ACTIONS)), st.integers(0, 11)), min_size=8, max_size=30
    )
)
def test_any_run_of_edits_keeps_the_counts_true_and_can_be_undone(tmp_path_factory, steps):
    with Project(tmp_path_factory.mktemp("run") / "p.annotator", create=True) as project:
        session = Session(fill(project))
        session.start()
        session.trainer.refit()
        untouched = work_of_the_linguist(project)
        for action, n in steps:
            sentences = sentences_of(project)
            session.cursor.go_to(Place(sentences[n % 2 % len(sentences)].id, n % 5))
            with contextlib.suppress(AnnotatorError):
                ACTIONS[action](session, n)
        sentences, raw = sentences_of(project), named(project, "raw")
        assert raw.tokens == sum(len(each.words) for each in sentences)
        assert raw.verified == sum(len(each.pins()) for each in sentences)
        live = dict(session.layers["tag"].tallies.confusion.cells())
        session.layers["tag"].tallies.recount()
        assert live == session.layers["tag"].tallies.confusion.cells()
        while session.editor.undo():
            pass
        assert work_of_the_linguist(project) == untouched


def test_a_young_tagger_does_not_cast_doubt_on_a_file_that_knows_more(session):
    text = document("s", "Ninguém/Q-NEG zumbia/VB-D depressa/ADV")
    import_documents(session.project, [text], "suggested")
    session.pretag(wait=True)
    assert Level.DOUBTFUL not in session.layers["tag"].flags.levels(
        sentences_of(session.project, "s")[0]
    )
