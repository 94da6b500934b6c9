"""A tag against its other columns, by each way in: a file, a project and the window."""

import json
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from typer.testing import CliRunner

from annotator._progress import silent
from annotator.cli._main import app
from annotator.formats._reading import ReadOptions, read_documents
from annotator.gui._workspace import Workspace
from annotator.gui.workbench._lines import Part
from annotator.gui.workbench._window import open_workbench
from annotator.review._session import Session
from annotator.review.operations._decisions import retag
from annotator.review.transfer._importing import import_documents
from annotator.review.workbench._cases import audit_project
from annotator.review.workbench._witnesses import witnesses_in_project
from annotator.store._project import Project
from annotator.store._records import Place

LONG = 120_000  # ms; a cold compile in another process, on a busy machine
RIGHT, WRONG = 800, 30


def sentence(number, tag, is_adjective):
    """Only the columns tell an adjective from a noun: the words and their order do not."""
    word = f"w{number % 47}o"
    features, relation = ("Degree=Pos", "amod") if is_adjective else ("Gender=Masc", "appos")
    return (
        f"1\t{number}\t{number}\tNUM\t_\t_\t0\troot\t_\t_\n"
        f"2\t{word}\t{word}\t{tag}\t_\t{features}\t1\t{relation}\t_\t_\n\n"
    )


@pytest.fixture
def file(tmp_path):
    right = [sentence(n, "ADJ" if n % 5 else "NOUN", n % 5) for n in range(RIGHT)]
    wrong = [sentence(RIGHT + n, "NOUN", True) for n in range(WRONG)]
    (tmp_path / "text.conllu").write_text("".join(right + wrong), "utf-8")
    return tmp_path / "text.conllu"


def project_of(file, standing="gold", layers=()):
    project = Project(file.with_suffix(".annotator"), create=True)
    project.preferences.tagger, project.preferences.automatic_refits = "baseline", False
    import_documents(project, read_documents(file, ReadOptions()), standing, layers=layers)
    return project


def audited(path):
    result = CliRunner().invoke(app, ["audit", str(path), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def sentences(project):
    return list(project.sentences.scan(next(iter(project.documents)).id))


def test_the_command_hears_a_files_columns_with_no_flag(file):
    found = audited(file)[:WRONG]
    assert {each["sentence"] for each in found} == set(range(RIGHT, RIGHT + WRONG))
    for each in found:
        cues = {reason["kind"]: reason["cue"] for reason in each["reasons"]}
        assert cues["relation"] == "amod" and "Degree" in cues.get("feature", cues.get("features"))
    assert {each["suggested"] for each in found} == {"ADJ"}
    assert {each["group"] for each in found} == {0} and len(
        {each["form"] for each in found}
    ) == WRONG


@pytest.mark.parametrize("layers", [(), ("feats", "lemma")])
def test_a_project_is_audited_as_its_file_is(file, layers):
    expected = audited(file)
    with project_of(file, layers=layers) as project:
        cases = audit_project(project.layer("tag"), None, silent)
    assert audited(project.path) == expected
    reasons = [[reason._asdict() for reason in case.reasons] for case in cases]
    assert reasons == [each["reasons"] for each in expected]


def features_heard(project, number):
    stored = sentences(project)[number]
    columns = witnesses_in_project(project.layer("tag"), stored.document_id, [stored])[0]
    assert columns["relation"] == ["root", "amod"]
    return columns["feats"][1]


@pytest.mark.parametrize("layers", [(), ("feats",)])
def test_the_files_features_do_not_ask_for_a_corrected_tag_back(file, layers):
    with project_of(file, "suggested", layers) as project:
        session = Session(project, author="first")
        session.start()
        session.perform(retag([(Place(sentences(project)[1].id, 1), "VERB")]))
        session.close()
        assert [features_heard(project, number) for number in (1, 2)] == [None, "Degree=Pos"]


def test_a_models_features_are_no_witness(file, monkeypatch):
    with project_of(file, "suggested", ("feats",)) as project:
        read = project.bare_in

        def as_suggested(page, names):
            found = read(page, names)
            return [{"feats": replace(each["feats"], states="ss")} for each in found]

        assert features_heard(project, 1) == "Degree=Pos"
        monkeypatch.setattr(project, "bare_in", as_suggested)
        assert features_heard(project, 1) is None


def test_one_key_settles_many_words_but_only_those_on_screen(qtbot, file):
    workspace = Workspace(project_of(file), author="first")

    def settle():
        qtbot.waitUntil(lambda: not workspace.jobs.running(), timeout=LONG)

    def mended():
        return {each.id for each in sentences(workspace.project)[RIGHT:] if each.tags[1] == "ADJ"}

    try:
        workspace.start()
        window = open_workbench(workspace, None, "audit")
        window.resize(window.width(), 520)
        qtbot.waitUntil(window.isActiveWindow)
        settle()
        page = window.page("audit")
        queue, view = page.queue, page.queue.view
        qtbot.keyClick(view, Qt.Key.Key_Return)
        settle()
        assert "A rare tag for the relation amod, which is ADJ" in queue.detail.text()
        assert view.lines.text(0, Part.REMARK) == f"ADJ  +{WRONG - 1}"
        saved = view.export.source(None)(lambda *_: None).rows
        assert sum("relation amod" in row[-1] and row[-2] == "ADJ" for row in saved) == WRONG
        seen = set()
        for _ in range(2):
            qtbot.keyClick(view, Qt.Key.Key_L, Qt.KeyboardModifier.ControlModifier)
            settle()
            rows = view.selected_rows()
            assert len({queue.pending[row].form for row in rows}) > 3
            for row in rows:
                cell = view.visualRect(view.lines.index(row, Part.TAG))
                assert view.viewport().rect().contains(cell)
            assert seen or page.status.text().startswith(f"Selected: {len(rows)} of ")
            seen |= {queue.pending[row].place.sentence_id for row in rows}
            qtbot.keyClick(view, Qt.Key.Key_Return)
            settle()
            assert mended() == seen
    finally:
        workspace.close()
