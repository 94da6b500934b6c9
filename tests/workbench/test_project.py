import json
import tracemalloc
from dataclasses import replace

import pytest

from annotator._errors import AnnotatorError, Cancelled
from annotator._progress import silent
from annotator.analysis._audit import Reason
from annotator.analysis._cycles import Verdict, correction_rates
from annotator.analysis._experiments import Merge
from annotator.review.operations._decisions import retag
from annotator.review.operations._documents import change_documents
from annotator.review.search._cited import cited_decisions
from annotator.review.search._corpus_index import snapshot_of
from annotator.review.search._searching import Search, search_project
from annotator.review.transfer._importing import import_documents
from annotator.review.workbench._cases import (
    Case,
    audit_dismissals,
    audit_project,
    standing,
    store_audit,
    stored_audit,
)
from annotator.review.workbench._colleague import compare_with_colleague
from annotator.review.workbench._experimenting import Experiment, run_experiment
from annotator.review.workbench._reporting import export_evidence, project_sections
from annotator.store._edits import Change, Edit
from annotator.store._project import Project
from annotator.store._records import Role
from tests.workbench.helper import GOLD, document, fix, make_project, place_of, sentences_of


def assert_index_is_true(project):
    table = snapshot_of(project.layer("tag")).table
    stored = [each for one in project.documents for each in project.sentences.scan(one.id)]
    assert table.ids.tolist() == [each.id for each in stored]
    for index, each in enumerate(stored):
        assert (table.words(index), table.tags(index)) == (each.words, each.tags)
        assert table.verified[table.span(index)].tolist() == [s == "v" for s in each.states]


def test_the_index_follows_every_kind_of_change(session):
    project = session.project
    first = snapshot_of(project.layer("tag"))
    steps = [
        lambda: fix(session, 0, 4, "C"),
        session.editor.undo,
        session.editor.redo,
        lambda: session.perform(retag([(place_of(project, "gold", n, 2), "C") for n in range(30)])),
        lambda: (session.trainer.refit(), session.pretag(again=True, wait=True)),
    ]
    for step in steps:
        step()
        assert_index_is_true(project)
    assert sentences_of(project, "raw")[4].tags[2] == "C"
    assert snapshot_of(project.layer("tag")).has_tokens_of(first)

    sentence = project.sentences.with_source.get(sentences_of(project, "raw")[1].id)
    respelt = replace(sentence, words=["Ella", *sentence.words[1:]])
    steps = [
        lambda: project.history.apply(Edit("respell", "first", [Change(sentence, respelt)])),
        lambda: import_documents(project, [document("more", ["fim/N"])]),
        lambda: session.perform(change_documents([sentence.document_id], removed=True)),
        session.editor.undo,
    ]
    for step in steps:
        step()
        assert_index_is_true(project)


def test_a_cancelled_read_forgets_no_suggestion(session):
    def cancel(share, activity):
        raise Cancelled

    snapshot_of(session.project.layer("tag"))
    sentence = sentences_of(session.project, "raw")[4]
    session.project.sentences.save_suggestions([replace(sentence, tags=["N"] * 4)], 9)
    with pytest.raises(Cancelled):
        snapshot_of(session.project.layer("tag"), cancel)
    assert_index_is_true(session.project)


def test_catching_up_with_pretagging_holds_no_object_for_each_token(session):
    project, count = session.project, 3000
    import_documents(project, [document("long", ["casa/N " * 9 + "fim/N"] * count)], "untagged")
    snapshot_of(project.layer("tag"))
    tagged = [replace(each, tags=["N"] * 10) for each in sentences_of(project, "long")]
    project.sentences.save_suggestions(tagged, 9)
    tracemalloc.start()
    snapshot_of(project.layer("tag"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak / (10 * count) < 60
    assert_index_is_true(project)


def test_a_search_narrows_to_a_document_and_a_confusion(session):
    project = session.project
    fix(session, 1, 2, "C")
    raw = sentences_of(project, "raw")[0].document_id

    def count(**conditions):
        return len(search_project(project.layer("tag"), Search("que", **conditions)).hits)

    assert (count(), count(document_id=raw)) == (47, 5)
    assert count(confusion=("WPRO", "C"), document_id=raw) == 1
    assert count(confusion=("C", "WPRO")) == 0


def test_the_audit_queue_and_its_dismissals_outlast_the_sitting(tmp_path):
    with make_project(tmp_path / "p.annotator") as project:
        case = Case(
            place_of(project, "gold", 0, 2), "que", "WPRO", "C", [Reason("model", "C", 0.5)]
        )
        store_audit(project.layer("tag"), [case])
        audit_dismissals(project.layer("tag")).add([case], "first")
    with Project(tmp_path / "p.annotator") as project:
        assert stored_audit(project.layer("tag")) == [case]
        assert case._replace(proposed="N") in audit_dismissals(project.layer("tag"))
        assert case._replace(tag="N") not in audit_dismissals(project.layer("tag"))
        stale = [case._replace(tag="C"), case._replace(form="se")]
        assert standing(snapshot_of(project.layer("tag")).table, [case, *stale])[0] == [case]


def test_the_audit_covers_a_files_own_tags_but_not_a_models(session, tmp_path):
    slip = GOLD[0].replace("li/V", "li/N")
    with Project(tmp_path / "revised.annotator", create=True) as project:
        import_documents(project, [document("file", [*GOLD[1:], slip])], "suggested")
        first = audit_project(project.layer("tag"), None, silent)[0]
        assert first[:4] == (place_of(project, "file", 41, 3), "li", "N", "V")
        assert standing(snapshot_of(project.layer("tag")).table, [first])[0] == [first]
    suggested = {each.id for each in sentences_of(session.project, "raw")}
    cases = audit_project(session.project.layer("tag"), None, silent)
    assert not suggested & {case.place.sentence_id for case in cases}


def test_a_colleagues_project_is_searched_for_the_same_text(session, tmp_path):
    theirs = tmp_path / "colleague.annotator"
    changed = [GOLD[0].replace("WPRO", "C"), *GOLD[1:]]
    with make_project(theirs, gold=["outro/D texto/N aqui/ADV"]) as project:
        import_documents(project, [document("renamed", changed)])
    gold = sentences_of(session.project, "gold")[0]
    meeting = compare_with_colleague(session.project.layer("tag"), gold.document_id, theirs, silent)
    assert meeting.theirs == "colleague.annotator (renamed)"
    assert meeting.cases == [Case((gold.id, 2), "que", "WPRO", "C")]


def test_suggestions_are_nobodys_opinion(session, tmp_path):
    make_project(tmp_path / "colleague.annotator").close()
    raw = sentences_of(session.project, "raw")[0].document_id
    with pytest.raises(AnnotatorError, match="only verified"):
        compare_with_colleague(
            session.project.layer("tag"), raw, tmp_path / "colleague.annotator", silent
        )


def test_experiments_never_train_on_held_out_text(session):
    project = session.project
    with pytest.raises(AnnotatorError, match="hold out"):
        run_experiment(project.layer("tag"), Experiment(["baseline"], "held-out"), silent)
    import_documents(project, [document("kept", ["novo/X novo/X"])], role=Role.HELD_OUT)
    summary, *_ = run_experiment(project.layer("tag"), Experiment(["baseline"], "held-out"), silent)
    assert summary.rows[0][:4] == ("baseline", 0, None, 0)
    everything = Experiment(["baseline"], "folds", curves=True, merge=Merge(words=("que",)))
    *_, frequencies = run_experiment(project.layer("tag"), everything, silent)
    assert "X" not in [row[0] for row in frequencies.rows]


def test_evidence_exports_in_three_formats(session, tmp_path):
    fix(session, 0, 4, "C", (0,), (3, "tag"))
    decisions = cited_decisions(session.project.layer("tag"))
    for name in ("e.csv", "e.jsonl", "e.conllu"):
        export_evidence(session.project.layer("tag"), decisions, tmp_path / name)
    record = json.loads((tmp_path / "e.jsonl").read_text(encoding="utf-8"))
    assert (record["shown"], record["tag"], record["annotator"]) == ("WPRO", "C", "first")
    assert [(each["offset"], each["cited"]) for each in record["evidence"]] == [
        (-4, "word"),
        (-1, "tag"),
    ]
    assert "raw,0,4,que,WPRO,C,word,-4,mais" in (tmp_path / "e.csv").read_text(encoding="utf-8")
    assert "Evidence=word:1,tag:4" in (tmp_path / "e.conllu").read_text(encoding="utf-8")
    with pytest.raises(AnnotatorError, match="End the name"):
        export_evidence(session.project.layer("tag"), decisions, session.project.path)


def test_the_report_has_what_the_project_recorded(session):
    fix(session, 1, 2, "C", (1,))
    session.verify()
    session.perform(retag([(place_of(session.project, "gold", 0, 2), "C")]))
    tables = {
        each.title: each
        for _, shown in project_sections(session.project.layer("tag"))
        for each in shown
    }
    assert tables["Commonest corrections"].rows == [("que", "WPRO", "C", 2)]
    assert tables["Work by day and annotator"].rows[0][1:] == ("first", 4, 1, 25)
    assert tables["Training cycles"].rows[0][2:4] == ("baseline", 210)
    assert tables["Cited words"].rows == [("disse", 1, 1, 0, 1)]


def test_correction_rates_go_by_time():
    late = [Verdict("2026-02", "", index < 5) for index in range(100)]
    early = [Verdict("2026-01", "", index < 20) for index in range(100)]
    assert correction_rates([*late, *early]) == [(100, 20), (200, 5)]
