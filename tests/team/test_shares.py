"""Shares and the team's records, through the commands and the API, on both back ends."""

import json
import shutil
from datetime import timedelta

import pytest
from typer.testing import CliRunner

import annotator
from annotator._api_team import Team
from annotator._errors import AnnotatorError
from annotator._progress import silent
from annotator.cli._main import app
from annotator.review.describing._history import history_of
from annotator.review.merging._conflicts import conflicts_in, resolve
from annotator.review.operations import _decisions, _tokens
from annotator.review.operations._operation import carry_out
from annotator.review.team._adjudication import read_docket, settle
from annotator.review.team._exporting import export_set
from annotator.store._project import Project
from annotator.store._records import SHARED, Citation
from tests.projects import fill, sentences_of
from tests.team.life import Clock
from tests.team.test_workflow import at_work, set_in


@pytest.fixture
def team(site):
    team = Team(fill(site.project))
    team.add("ana", "bia")
    team.assign("raw", "ana", "bia")
    return team


@pytest.fixture
def share(team, tmp_path):
    def handed_out(name, person="ana"):
        team.hand_out(person, tmp_path / f"{name}.annotator")
        return tmp_path / f"{name}.annotator"

    return handed_out


def fix(where, token, tag, sentence=0):
    if not isinstance(where, Project):
        with Project(where) as opened:
            return fix(opened, token, tag, sentence)
    return carry_out(where, _decisions.fix(sentences_of(where)[sentence], token, tag))


def counts(result):
    return result["taken"], result["kept"], result["conflicts"]


def undo(project):
    project.history.undo(project.history.next_undo(), project.person)


def finish_in(path):
    with annotator.open_project(path) as opened:
        opened.team.finish("raw", "ana")


def test_two_shares_of_one_person_both_count_and_a_clash_keeps_both(site, team, share):
    one, two = share("one"), share("two")
    for path, token, tag in ((one, 0, "D-F"), (two, 1, "N"), (one, 2, "C"), (two, 2, "WPRO")):
        fix(path, token, tag)
    assert counts(team.merge(two, dry_run=True)) == (2, 0, 0)
    assert counts(team.merge(one)) == (2, 0, 0)
    second = team.merge(two)
    assert (counts(second), second["in_conflict"]) == ((1, 1, 1), [])  # as it is blind
    assert counts(team.merge(one)) == counts(team.merge(two)) == (0, 0, 0)
    merged = set_in(site.project, "ana")[0]
    assert (merged.pins(), merged.rivals[2][0].tag) == ({0: "D-F", 1: "N", 2: "C"}, "WPRO")
    for name in ("ana", "bia"):
        team.finish("raw", name)
    [*_, dispute] = read_docket(site.project, silent).disputes
    assert [each[:2] for each in dispute.opinions] == [("ana", "C"), ("ana", "WPRO"), ("bia", None)]


def test_an_older_copy_undoes_nothing_and_an_undone_merge_unfinishes(site, team, share, tmp_path):
    path, project = share("one"), site.project
    fix(path, 1, "N")
    older = shutil.copy(path, tmp_path / "older.annotator")
    fix(path, 1, "NPR")
    finish_in(path)

    def state():
        return set_in(project, "ana")[0].pins(), project.team.assignees(2)["ana"]

    team.merge(path)
    assert (counts(team.merge(older)), state()) == ((0, 0, 0), ({1: "NPR"}, True))
    undo(project)
    assert state() == ({}, False)
    team.merge(older)
    assert state() == ({1: "N"}, False)
    assert (counts(team.merge(path)), state()) == ((1, 0, 0), ({1: "NPR"}, True))
    team.reopen("raw", "ana")
    team.merge(path)
    assert state() == ({1: "NPR"}, False)


def test_a_merge_follows_splits_and_takes_what_was_undone_since(site, team, share):
    path, project = share("one"), site.project
    with Project(path) as opened:
        fix(opened, 3, "VB-D")
        carry_out(opened, _decisions.toggle_evidence(sentences_of(opened)[0], 3, Citation(2)))
        fix(opened, 1, "VB-P", sentence=2)
        with pytest.raises(AnnotatorError, match="share"):
            carry_out(opened, _tokens.split_sentence(sentences_of(opened)[0], 2))
    carry_out(project, _tokens.split_sentence(sentences_of(project)[0], 2))
    team.merge(path)
    with Project(path) as opened:
        undo(opened)
    team.merge(path)
    merged = set_in(project, "ana")
    assert [each.pins() for each in merged] == [{}, {1: "VB-D"}, {}, {}, {}]
    assert (merged[1].decisions[1].author, merged[1].decisions[1].evidence) == (
        "ana",
        (Citation(0),),
    )


def test_a_share_holds_nothing_blind_and_a_stranger_is_refused(site, team, share, tmp_path):
    fix(site.as_person("bia"), 1, "INTJ")
    assert b"INTJ" not in share("one").read_bytes().replace(b'"INTJ"', b"")  # but for the tagset
    Project(tmp_path / "other.annotator", create=True).close()
    with pytest.raises(AnnotatorError, match="not a share"):
        team.merge(tmp_path / "other.annotator")
    for taken in ("other", "one"):
        with pytest.raises(AnnotatorError, match="already exists"):
            share(taken, "bia")


def test_a_copy_of_an_open_share_is_warned_of_and_send_back_is_whole(team, share, tmp_path):
    path, sent = share("one"), tmp_path / "sent.annotator"
    with annotator.open_project(path) as opened:
        opened.team.send_back(sent)
        fix(opened._store, 1, "N")
        opened.team.send_back(sent)
        copy = shutil.copy(path, tmp_path / "copy.annotator")
        with pytest.raises(AnnotatorError, match="already exists"):
            opened.team.send_back(path)
    for _ in range(2):
        careless = team.merge(copy)
        assert careless["taken"] == 0 and "copied while it was open" in careless["warnings"][0]
    whole = team.merge(sent)
    assert (whole["taken"], whole["warnings"]) == (1, [])


def test_a_share_is_brought_up_to_date_in_place(site, team, share):
    one, two, project = share("one"), share("two"), site.project
    for path, token, tag in ((one, 0, "D-F"), (one, 4, "N"), (two, 1, "N"), (two, 4, "VB-D")):
        fix(path, token, tag)
    team.merge(two)
    carry_out(project, _tokens.split_sentence(sentences_of(project)[0], 3))
    fill(project, gold="", raw="Um rio novo .")
    project.team.assign({3: ["ana"]})
    share("one")
    with Project(one) as opened:
        assert [each.pins() for each in sentences_of(opened)[:2]] == [
            {0: "D-F", 1: "N"},
            {1: "VB-D"},
        ]
        assert (len(conflicts_in(opened)), opened.team.assignments) == (
            1,
            {2: {"ana": False}, 3: {"ana": False}},
        )
        undo(opened)
        assert (sentences_of(opened)[0].pins(), 3 in opened.documents) == (
            {0: "D-F", 4: "N"},
            False,
        )
        opened.history.redo(opened.history.next_redo(), "ana")
        [conflict] = conflicts_in(opened)
        carry_out(opened, resolve(conflict.sentence, 1, "N"))
    assert counts(team.merge(one)) == (2, 0, 0)
    assert [(s.pins(), s.rivals) for s in set_in(project, "ana")[:2]] == [
        ({0: "D-F", 1: "N"}, {}),
        ({1: "N"}, {}),
    ]


@pytest.fixture
def disputed(site, team):
    """Both have finished; they agree on the first word, and not on the third."""
    people = site.as_person("ana"), site.as_person("bia")
    for person, tag in zip(people, ("C", "WPRO"), strict=True):
        fix(person, 0, "D-F")
        fix(person, 2, tag)
        team.finish("raw", person.person)
    return people


def exported(project, path, owner=SHARED):
    warnings = export_set(project, owner, path / "out.txt", among=[2])
    return (path / "out.txt").read_text("utf-8").splitlines()[0], " ".join(warnings)


def test_verdicts_stay_whoever_is_assigned(site, team, disputed, tmp_path):
    assert "1 dispute is still open" in exported(site.project, tmp_path)[1]
    assert "agree on is not merged" in exported(site.project, tmp_path)[1]
    assert team.agree() == {"merged": 1, "disputes": 1}
    carry_out(site.project, settle(read_docket(site.project, silent).disputes[0], "CONJ"))
    text, warnings = exported(site.project, tmp_path)
    assert "que/CONJ" in text and "dispute" not in warnings
    for names in (["ana"], [], ["bia"], ["ana", "bia"]):
        team.assign("raw", *names)
        assert exported(site.project, tmp_path)[0] == text


def test_a_verdict_on_a_sole_annotators_doubt_is_seen_with_their_work(site, team, tmp_path):
    team.assign("raw", "ana")
    fix(ana := site.as_person("ana"), 0, "D-F")
    carry_out(ana, _decisions.toggle_unsure(sentences_of(ana)[0], 2))
    carry_out(site.project, settle(read_docket(site.project, silent).disputes[0], "CONJ"))
    assert sentences_of(site.project)[0].pins() == {0: "D-F", 2: "CONJ"}


@pytest.mark.parametrize("days", [-9, 9])
def test_no_clock_decides_whether_a_verdict_is_disputed(site, team, disputed, monkeypatch, days):
    monkeypatch.setattr("annotator.store._records.datetime", Clock)
    monkeypatch.setattr(Clock, "skew", timedelta(days=days))
    carry_out(site.project, settle(read_docket(site.project, silent).disputes[0], "C"))
    monkeypatch.undo()
    assert read_docket(site.project, silent).disputes == []
    team.reopen("raw", "bia")
    fix(disputed[1], 2, "CONJ")
    team.finish("raw", "bia")
    assert [each.token for each in read_docket(site.project, silent).disputes] == [2]


def test_a_verdict_outside_the_tagset_is_refused(site, disputed):
    dispute = read_docket(site.project, silent).disputes[0]
    with pytest.raises(AnnotatorError, match="not in the project's tagset"):
        at_work(site.project).editor.perform(settle(dispute, "2"))


@pytest.mark.parametrize(("words", "listed"), [("a h", [0, 1, 3]), ("A h", [1, 3])])
def test_both_halves_of_a_split_token_reach_the_adjudicator(site, disputed, words, listed):
    halves = _tokens.Replacement(0, 1, words.split(), [None, None])
    carry_out(site.project, _tokens.replace_tokens(sentences_of(site.project)[0], halves))
    assert [each.token for each in read_docket(site.project, silent).disputes] == listed


def test_taking_somebody_off_lifts_no_blindness_and_leaves_a_trace(site, team, tmp_path):
    ana, bia = site.as_person("ana"), site.as_person("bia")
    fix(ana, 1, "INTJ")
    team.assign("raw", "ana")
    assert [sentences_of(each)[0].pins() for each in (ana, bia, site.project)] == [
        {1: "INTJ"},
        {},
        {},
    ]
    assert bia.sentences_of("tag", "ana").get(6).pins() == ({} if site.postgres else {1: "INTJ"})
    with pytest.raises(AnnotatorError, match="blind"):
        exported(site.project, tmp_path, "ana")
    assert "Still under blind" in exported(site.project, tmp_path)[1]
    team.assign("gold", "ana")
    assert "Left out, as still under blind annotation: raw." in export_set(
        site.project, "ana", tmp_path / "a.txt"
    )
    seen = [each.summary for each in history_of(bia, None, 2, silent)]
    assert seen == ["−bia", "+ana +bia"]
    team.finish("raw", "ana")
    assert [each.summary for each in history_of(bia, "ana", 2, silent)] == ["porta, ? → INTJ"]
    assert "porta/INTJ" in exported(site.project, tmp_path, "ana")[0]


def test_the_history_holds_what_was_done_in_shares(site, team, share):
    team.assign("raw", "ana")
    fix(path := share("one"), 1, "N")
    team.merge(path)
    found = history_of(site.project, None, 2, silent)[:2]
    assert [(each.step.kind, each.where, each.summary, each.in_share) for each in found] == [
        ("merge", "raw", "ana, one.annotator", False),
        ("fix", "raw:1", "porta, ? → N", True),
    ]


def test_a_person_has_one_name_and_can_change_it(site, team, share):
    project, path = site.project, share("one")
    team.add("Ana", " ANA ")
    assert sorted(project.team.people.keys() - {"clara"}) == ["ana", "bia"]
    fix(site.as_person("ana"), 0, "D-F")
    fix(path, 1, "N")
    team.rename("Ana", "eva")
    team.merge(path)
    merged = set_in(project, "eva")[0]
    assert (merged.pins(), {d.author for d in merged.decisions.values()}) == (
        {0: "D-F", 1: "N"},
        {"eva"},
    )
    undo(site.as_person("eva"))
    assert (set_in(project, "eva")[0].pins(), set_in(project, "ana")[0].pins()) == ({1: "N"}, {})
    assert project.team.assignees(2) == {"bia": False, "eva": False}
    with pytest.raises(AnnotatorError, match="cannot become one person"):
        team.rename("eva", "bia")
    share("one", "eva")
    fix(path, 2, "C")
    team.merge(path)
    assert set_in(project, "eva")[0].pins() == {1: "N", 2: "C"}


def test_annotators_leave_the_training_text_alone_and_start_with_the_tagger(site, team, share):
    ana = site.as_person("ana")
    with pytest.raises(AnnotatorError, match="everyone's tagger"):
        carry_out(ana, _decisions.fix(sentences_of(ana, "gold")[0], 0, "N"))
    site.project.preferences.tagger, site.project.preferences.options = "hmm", {"order": 1}
    team.add("davi")
    team.assign("raw", "davi")
    with Project(share("one", "davi")) as opened:
        for each in (opened, site.project.seen_by("davi")):
            assert (each.preferences.tagger, each.preferences.options) == ("hmm", {"order": 1})


def test_the_commands_run_a_team(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Project("p.annotator", create=True) as project:
        fill(project).settings.working_as = "somebody"

    def run(line):
        result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert result.exit_code == 0
        return json.loads(result.stdout) if "--json" in line else result.stdout

    run("team add p.annotator ana bia")
    run("team assign p.annotator raw Ana bia")
    for name, tag in (("ana", "C"), ("bia", "WPRO")):
        run(f"team hand-out p.annotator {name} -o {name}.annotator")
        fix(tmp_path / f"{name}.annotator", 2, tag)
        fix(tmp_path / f"{name}.annotator", 0, "D-F")
        run(f"team send-back {name}.annotator -o sent-{name}.annotator")
        assert "Values taken: 2." in run(f"team merge p.annotator sent-{name}.annotator")
        assert run("team board p.annotator --json")["documents"][0]["blind"]
        run(f"team finish p.annotator raw {name}")
    board = run("team board p.annotator --json")
    assert (board["documents"][0]["annotators"], board["documents"][0]["all_agree"]) == (
        {"ana": True, "bia": True},
        0.5,
    )
    assert "By person" in run("team board p.annotator")
    assert run("team agree p.annotator --json") == {"merged": 1, "disputes": 1}
    assert run("update ana.annotator p.annotator --json")["conflicts"] == 0
    run("team assign p.annotator raw")
    assert run("team board p.annotator --json")["documents"] == []


def test_a_clashing_note_stays_with_its_writers_value_under_their_new_name(site, team, share):
    one, two = share("one"), share("two")
    for path, tag in ((one, "C"), (two, "WPRO")):
        fix(path, 2, tag)
        team.merge(path)
    for path, note in ((one, "liga"), (two, "retoma")):
        with Project(path) as opened:
            carry_out(opened, _decisions.set_note(sentences_of(opened)[0], 2, note))
        team.merge(path)
    team.rename("ana", "eva")
    [rival] = set_in(site.project, "eva")[0].rivals[2]
    assert (rival.source, rival.tag, rival.note) == ("eva", "WPRO", "retoma")
    with Project(share("one", "eva")) as opened:
        [rival] = sentences_of(opened)[0].rivals[2]
        assert rival.source == opened.person


def test_a_name_that_is_no_login_is_warned_of(site, team):
    team.add("Davi", "eva")
    warnings = site.project.team.login_warnings()
    assert ["as Davi. " in each for each in warnings] == [True] * bool(site.postgres)


def test_after_a_change_of_tokens_each_person_is_heard_once(site, team, share):
    paths = {name: share(name, name) for name in ("ana", "bia")}
    for name, tag in (("ana", "C"), ("bia", "WPRO")):
        fix(paths[name], 2, tag)
    parts = _tokens.Replacement(2, 3, ["q", "ue"], [None, None])
    carry_out(site.project, _tokens.replace_tokens(sentences_of(site.project)[0], parts))
    for name, path in paths.items():
        team.merge(path)
        team.finish("raw", name)
    heard = [[each[:2] for each in d.opinions] for d in read_docket(site.project, silent).disputes]
    assert heard == [[("ana", "C"), ("bia", "WPRO")], [("ana", None), ("bia", None)]]
