"""A spreadsheet shows the status, the evidence and the note of each word, and imports again."""

import csv

import pytest
from openpyxl import load_workbook

from annotator._resources import SAMPLE_CORPORA
from annotator.formats._reading import read_documents
from annotator.formats._writing import write_documents
from annotator.review.operations._decisions import fix, set_note, toggle_evidence
from annotator.review.operations._operation import carry_out
from annotator.review.transfer._exporting import export_project
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Citation
from tests.formats.helper import load, saved

TEXT = 'Sei/VB-P que/WPRO 007/NUM =1+1/N "/QT ./.\nEla/PRO vem/VB-P ./.\n'
NOTE = '=ver "isto",\tdepois;\nfim'
TABLES = {"xlsx": ".xlsx", "csv": ".csv", "csv-semicolons": ".csv", "tsv": ".tsv"}


def revise(project, path):
    (document,) = import_documents(project, read_documents(path), "suggested").documents
    for step, *arguments in (
        (fix, 0, "VB-P"),
        (fix, 1, "C"),
        (toggle_evidence, 1, Citation(0, "tag")),
        (toggle_evidence, 1, Citation(2)),
        (set_note, 1, NOTE),
    ):
        first = next(iter(project.sentences.scan(document.id)))
        carry_out(project, step(project.sentences.get_many([first.id])[first.id], *arguments))
    return [(each.words, each.tags) for each in project.sentences.scan(document.id)]


def tokens(path):
    return [(each.words, each.tags) for each in load(path).sentences]


def test_a_new_workbook(project, tmp_path):
    revise(project, saved(tmp_path, "a.txt", TEXT))
    out = tmp_path / "out.xlsx"
    assert export_project(project, out, review_columns=True) == []
    sheet = load_workbook(out).active
    assert list(sheet.values)[:5] == [
        ("sentence", "word", "tag", "status", "evidence", "note"),
        (1, "Sei", "VB-P", "verified", None, None),
        (1, "que", "C", "corrected", "Sei/VB-P, 007", '=ver "isto", depois; fim'),
        (1, "007", "NUM", "suggested", None, None),
        (1, "=1+1", "N", "suggested", None, None),
    ]
    assert sheet["F3"].data_type == sheet["B5"].data_type == "s"
    assert sheet.freeze_panes == "A2" and sheet["A1"].font.b and not sheet["A2"].font.b


@pytest.mark.parametrize("to", TABLES)
@pytest.mark.parametrize("is_long", [False, True])
def test_it_imports_again_and_gains_the_columns_once(project, tmp_path, to, is_long):
    long = SAMPLE_CORPORA / "tagged" / "carta-01.txt"
    expected = revise(project, long if is_long else saved(tmp_path, "a.txt", TEXT))
    out, again = (tmp_path / (name + TABLES[to]) for name in ("out", "again"))
    export_project(project, out, to, review_columns=True)
    assert tokens(out) == expected
    table = load(out).kept["table"]
    assert not any(table.get(role) for role in ("lemma", "tag2", "feats", "norm", "written"))
    with Project(tmp_path / "b.annotator", create=True) as other:
        import_documents(other, read_documents(out))
        assert not other.metadata.fields
        export_project(other, again, to, review_columns=True)
    assert tokens(again) == expected and load(again).kept["table"]["width"] == 6


@pytest.mark.parametrize(
    "text",
    [
        "word,tag,note\nSei,VB-P,x\nque,WPRO,\nvem,VB-P,\n.,.,",
        "Sei,VB-P\nque,WPRO\nvem,VB-P\n.,.\n",
    ],
)
def test_an_imported_table_gains_them_only_when_asked(project, tmp_path, text):
    expected = revise(project, saved(tmp_path, "a.csv", text))
    export_project(project, out := tmp_path / "out.csv")
    assert out.read_text("utf-8") == text.replace("WPRO", "C")
    export_project(project, out, review_columns=True)
    rows = list(csv.reader(out.read_text("utf-8").splitlines()))
    assert rows[0][-3:] == ["status", "evidence", "note"]
    assert rows[2][-3:] == ["corrected", "Sei/VB-P, vem", '\'=ver "isto", depois; fim']
    assert tokens(out) == expected


def test_an_imported_workbook_gains_them(project, tmp_path):
    write_documents(read_documents(saved(tmp_path, "a.txt", TEXT)), source := tmp_path / "a.xlsx")
    expected = revise(project, source)
    export_project(project, out := tmp_path / "out.xlsx", review_columns=True)
    rows = list(load_workbook(out).active.values)
    assert rows[0][3:] == ("status", "evidence", "note")
    assert rows[2][:5] == (1, "que", "C", "corrected", "Sei/VB-P, 007")
    assert tokens(out) == expected


def test_a_note_does_not_name_a_sentence(tmp_path):
    rows = [
        "Sei,VB-P,verified,,minha nota",
        *(f"{each},verified,," for each in (".,.", "Vem,VB-P", ".,.")),
    ]
    path = saved(tmp_path, "a.csv", "\n".join(["word,tag,status,evidence,note", *rows]))
    assert load(path).kept["table"]["sentence"] is None


def test_a_corrected_lemma_shows_in_the_status(project, tmp_path):
    path = saved(tmp_path, "a.conllu", "1\tjazian\tjazian\tVERB\t_\t_\t0\troot\t_\t_\n\n")
    found = import_documents(project, read_documents(path), "suggested", layers=["lemma"])
    lemmas = project.layer("lemma").sentences
    (first,) = lemmas.scan(found.documents[0].id)
    carry_out(project, fix(lemmas.get_many([first.id])[first.id], 0, "jazer"))
    export_project(project, out := tmp_path / "out.csv", review_columns=True)
    (row,) = csv.DictReader(out.read_text("utf-8-sig").splitlines())
    assert row["status"] == "suggested; lemma: corrected"
