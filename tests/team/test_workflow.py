"""Assignment, blind annotation, adjudication and export, on both back ends."""

from collections import Counter
from dataclasses import replace

import pytest

from annotator._errors import AnnotatorError
from annotator._progress import silent
from annotator.analysis._alpha import krippendorffs_alpha
from annotator.review._session import Session
from annotator.review.describing._history import history_of
from annotator.review.operations import _tokens
from annotator.review.operations._decisions import toggle_unsure
from annotator.review.search._searching import Search, search_project
from annotator.review.team._adjudication import merge_agreements, read_docket, settle
from annotator.review.team._board import _pace, board
from annotator.review.team._colleagues import Colleagues
from annotator.review.team._exporting import set_of
from annotator.review.team._planning import divide
from annotator.review.transfer._exporting import export_project
from annotator.review.transfer._taking_up import take_up
from annotator.store._cases import Case
from annotator.store._edits import Written
from annotator.store._records import SHARED, Citation, Rival, Role, StoredDocument
from annotator.store._team import Duty
from tests.layers import helper as layers
from tests.projects import fill, mark_finished, named, place, sentences_of


def at_work(project):
    session = Session(project)
    session.start()
    session.trainer.refit()
    session.cursor.go_to(place(project, 0, 0))
    return session


def fix(session, token, tag, sentence=0):
    session.cursor.go_to(place(session.project, sentence, token))
    session.cursor.reload()
    session.fix(tag)


def finish(*sessions, finished=True):
    for each in sessions:
        mark_finished(each.project, named(each.project, "raw").id, each.project.person, finished)


def set_in(project, owner):
    return list(project.sentences_of("tag", owner).scan(named(project, "raw").id))


@pytest.fixture
def pair(site):
    fill(site.project)
    people = site.as_person("ana"), site.as_person("bia")
    site.project.team.assign({named(site.project, "raw").id: ["ana", "bia"]})
    return tuple(map(at_work, people))


def test_nothing_of_a_blind_set_reaches_anyone(site, pair):
    ana, bia = pair
    fix(ana, 1, "INTJ")
    ana.toggle_evidence(0)
    ana.set_note("segredo")
    ana.project.layer("tag").queue("audit").dismiss(
        [Case(ana.cursor.place, "porta", "INTJ", "")], "ana"
    )
    assert len(ana.project.layer("tag").queue("audit").dismissed()) == 1
    for session in (bia, at_work(site.project)):
        project = session.project
        session.trainer.refit()
        session.pretag(wait=True)
        session.layers["tag"].tallies.recount()
        assert "INTJ" not in session.trainer.live.tagger.labels
        assert [(s.pins(), s.notes) for s in sentences_of(project)] == [({}, {})] * 4
        with pytest.raises(AnnotatorError, match="No token has the tag"):
            search_project(project.layer("tag"), Search("/INTJ"))
        assert (
            list(project.layer("tag").decisions.scan()),
            history_of(project, "ana", None, silent),
        ) == (
            [],
            [],
        )
        assert (
            session.layers["tag"].tallies.confusion.total,
            project.layer("tag").queue("audit").dismissed(),
        ) == (0, [])
        assert read_docket(project, silent) == (0, [])
        assert board(project, silent)[1].rows[0][3:6] == [None] * 3
        with pytest.raises(AnnotatorError, match="blind"):
            set_of(project, "ana")
    assert len(search_project(ana.project.layer("tag"), Search("/INTJ")).hits) == 1


def test_a_sole_annotator_teaches_everyone_until_the_document_turns_blind(site):
    raw = named(fill(site.project), "raw").id
    ana, bia = site.as_person("ana"), site.as_person("bia")
    site.project.team.assign({raw: ["ana"]})
    fix(at_work(ana), 1, "INTJ")
    session = at_work(bia)
    Colleagues(session)
    assert "INTJ" in session.trainer.live.tagger.labels
    assert (bia.documents[raw].listed, bia.documents.with_role(Role.REVIEW)) == (False, [])
    with pytest.raises(AnnotatorError, match="not assigned"):
        fix(session, 2, "C")
    site.project.team.assign({raw: ["ana", "bia"]})
    bia.database.announce(Written(restructured=True))  # as the next poll would
    assert "INTJ" not in session.trainer.live.tagger.labels
    assert "INTJ" not in session.cursor.sentence.tags


def test_a_finished_document_is_reopened_before_it_is_edited(pair):
    finish(pair[0])
    with pytest.raises(AnnotatorError, match="Reopen"):
        fix(pair[0], 1, "NPR")
    finish(pair[0], finished=False)
    fix(pair[0], 1, "NPR")
    assert named(pair[0].project, "raw").verified == 1


def test_an_annotator_does_not_do_the_coordinators_work(pair):
    team = pair[0].project.team
    for act in (
        lambda: team.enrol("ana", Duty.COORDINATOR),
        lambda: team.assign({1: ["ana"]}),
        lambda: mark_finished(pair[0].project, 2, "bia", True),
        lambda: pair[0].editor.perform(merge_agreements()),
    ):
        with pytest.raises(AnnotatorError, match="role"):
            act()


def test_adjudication_merges_agreements_and_queues_the_rest(site, pair, tmp_path):
    ana, bia = pair
    for session, tags in ((ana, ["D-F", "N", "WPRO", "VB-D"]), (bia, ["D-F", "N", "C", "VB-D"])):
        for token, tag in enumerate(tags):
            fix(session, token, tag)
    fix(ana, 2, "WPRO")
    ana.toggle_evidence(1)
    ana.set_note("relativa")
    bia.cursor.move_to(4)
    bia.perform(toggle_unsure(*bia.cursor.here()))
    finish(ana, bia)
    judge = at_work(site.as_person("davi", Duty.ADJUDICATOR))
    project = judge.project
    agreements, (differing, doubted) = read_docket(project, silent)
    assert (agreements, differing.token, doubted.token) == (3, 2, 4)
    assert [each[:5] for each in differing.opinions] == [
        ("ana", "WPRO", False, (Citation(1),), "relativa"),
        ("bia", "C", False, (), ""),
    ]
    people, documents = board(project, silent)
    assert documents.rows[0][3:5] == [0.75, pytest.approx(9 / 13)]
    assert [row[:4] for row in people.rows] == [["ana", "tag", 1, 1], ["bia", "tag", 1, 1]]

    judge.editor.perform(merge_agreements())
    judge.editor.perform(settle(differing, "WPRO"))
    verdict = set_in(project, SHARED)[0].decisions[2]
    assert (verdict.tag, verdict.author, verdict.evidence) == ("WPRO", "davi", (Citation(1),))
    assert [each.token for each in read_docket(project, silent).disputes] == [4]
    for owner, expected in ((SHARED, "que/WPRO"), ("bia", "que/C")):
        view, chosen = set_of(project, owner, [named(project, "raw").id])
        export_project(view, tmp_path / "out.txt", documents=chosen)
        assert expected in (tmp_path / "out.txt").read_text("utf-8").splitlines()[0]
    judge.editor.undo()
    assert set_in(project, SHARED)[0].pins() == {0: "D-F", 1: "N", 3: "VB-D"}
    judge.editor.undo()
    assert (set_in(project, SHARED)[0].pins(), read_docket(project, silent).agreements) == ({}, 3)


def test_layers_taken_up_after_assignment_are_annotated_and_adjudicated(site, tmp_path):
    layers.fill(site.project, tmp_path, layers=(), tagger="baseline")
    people = site.as_person("ana"), site.as_person("bia")
    [document] = site.project.documents.with_role(Role.REVIEW)
    site.project.team.assign({document.id: ["ana", "bia"]})
    take_up(site.project, ["feats", "lemma"])
    for project, lemma in zip(people, ("um", "outro"), strict=True):
        session = layers.start(project)
        assert set(session.cursor.layers["lemma"].states) == {"i"}
        session.fix(lemma, "lemma")
        session.verify()
        mark_finished(project, document.id, project.person, True)
    agreements, [dispute] = read_docket(site.project, silent)
    assert agreements == 3 * len(dispute.sentence.words) - 1
    assert (dispute.sentence.layer, [each.tag for each in dispute.opinions]) == (
        "lemma",
        ["um", "outro"],
    )


def test_a_change_of_tokens_carries_a_blind_colleagues_work_there_and_back(site, pair):
    ana, bia = pair
    fix(bia, 1, "NPR")
    bia.set_note("nome?")
    fix(bia, 3, "VB-D")
    bia.toggle_evidence(2)
    before = set_in(bia.project, "bia")[0]
    ana.perform(
        _tokens.replace_tokens(
            ana.cursor.sentence, _tokens.Replacement(1, 2, ["por", "ta"], [None] * 2)
        )
    )
    ana.perform(_tokens.split_sentence(ana.cursor.sentence, 3))
    first, second = set_in(bia.project, "bia")[:2]
    assert (first.own_tags(), first.note_on(1)) == ({1: ("?", "NPR"), 2: ("?", None)}, "nome?")
    assert first.rivals == {1: (Rival("text", "bia", "porta", "NPR", "v"),)}
    assert (second.pins(), second.decisions[1].evidence) == ({1: "VB-D"}, (Citation(0),))
    assert (named(bia.project, "raw").verified, named(bia.project, "raw").tokens) == (1, 22)
    ana.editor.undo()
    ana.editor.undo()
    after = set_in(bia.project, "bia")[0]
    assert (after.words, after.notes) == (before.words, before.notes)
    assert (after.own_tags()[1], after.decisions) == (("?", "NPR"), {3: before.decisions[3]})


def test_alpha_equals_krippendorffs_worked_example():
    """Computing Krippendorff's Alpha-Reliability: four observers, twelve units, values missing."""
    observers = ["123321412...", "1233224125.3", ".3332342251.", "12332441251."]
    units = Counter(tuple("".join(each).replace(".", "")) for each in zip(*observers, strict=True))
    assert round(krippendorffs_alpha(units), 3) == 0.743
    assert krippendorffs_alpha({("N", "N"): 5}) is None


def test_documents_are_divided_evenly_with_the_chosen_overlap():
    blank = StoredDocument(0, "", Role.REVIEW, "", None, 100, 0)
    plan = divide([replace(blank, id=id_) for id_ in range(20)], ["a", "b", "c", "d"], 0.2)
    assert Counter(len(set(people)) for people in plan.values()) == {1: 16, 2: 4}
    assert set(Counter(name for people in plan.values() for name in people).values()) == {6}


def test_pace_leaves_out_the_breaks():
    moments = [("10:00:00", 5), ("10:01:00", 20), ("12:00:00", 9), ("12:01:00", 40)]
    assert _pace([(f"2026-01-05T{time}+00:00", count) for time, count in moments]) == 1800
