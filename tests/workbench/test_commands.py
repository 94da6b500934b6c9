import json

import pytest
from typer.testing import CliRunner

from annotator._errors import AnnotatorError
from annotator.cli._main import app
from annotator.review.transfer._importing import import_documents
from annotator.store._records import Role
from tests.workbench.helper import GOLD, document, fix


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    slip = GOLD[3].replace("li/V", "li/N")
    for name, lines in {"a.txt": GOLD, "b.txt": [*GOLD[:3], slip, *GOLD[4:]]}.items():
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    (tmp_path / "raw.txt").write_text("Um texto sem etiquetas.\n", encoding="utf-8")

    def run(line, *more):
        result = CliRunner().invoke(app, [*line.split(), *more], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout) if "--json" in line else result.stdout

    return run


def test_evaluate(run):
    scores = run("evaluate --tagger baseline --train a.txt --test b.txt --word li --json")
    assert scores["all"] == {"tokens": 210, "right": 197, "accuracy": 197 / 210}
    assert (scores["ambiguous"]["right"], scores["words"]["li"]["right"]) == (30, 29)
    assert run("evaluate --tagger baseline --folds 3 a.txt --json")["all"]["tokens"] == 210
    assert "93.8% (89.6–96.4%)" in run("evaluate --tagger baseline --train a.txt --test b.txt")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("evaluate --tagger baseline a.txt", "Give either"),
        ("evaluate --tagger baseline --train a.txt --folds 2 a.txt", "Give either"),
        ("evaluate --tagger baseline --folds 1 a.txt", "at least 2"),
        ("evaluate --tagger nobody --folds 2 a.txt", "no tagger named"),
        ("evaluate --tagger baseline --train a.txt --test raw.txt", "raw.txt: It has no tags"),
        ("agreement a.txt missing.txt", "missing.txt"),
        ("report missing.annotator -o r.html", "no project"),
        ("report missing.annotator -o r.pdf", "neither"),
    ],
)
def test_refusals(run, line, cause):
    with pytest.raises(AnnotatorError, match=cause):
        run(line)


def test_a_project_is_not_trained_on_its_held_out_documents(run, session):
    import_documents(session.project, [document("kept", ["novo/X"])], role=Role.HELD_OUT)
    scores = run("evaluate --tagger baseline --train small.annotator --test small.annotator --json")
    assert scores["unknown"] == {"tokens": 1, "right": 0, "accuracy": 0}


def test_experiment(run, tmp_path):
    line = "experiment --tagger baseline --tagger ngram --folds 3 a.txt --curves --merge-word que"
    found = run(f"{line} -o r.html --json")
    best, other = found["taggers"]
    assert (best["tagger"], best["p"], other["p"] < 0.05) == ("ngram", None, True)
    assert found["curves"][0]["tagger"] == "ngram"
    assert found["merged"]["baseline"]["retrained"]["words"]["que"]["accuracy"] == 1
    assert "Learning curves" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_audit(run):
    first = run("audit b.txt --json")[0]
    keys = ("sentence", "token", "form", "tag", "suggested")
    assert [first[key] for key in keys] == [3, 3, "li", "N", "V"]
    assert 0.5 < first["score"] <= 1 and first["repeats"] == 0


def test_audit_with_an_encoder(run, tiny_encoder):
    first = run("audit b.txt --json --tagger pretrained --set", f"encoder={tiny_encoder}")[0]
    assert (first["form"], first["suggested"]) == ("li", "V")


def test_agreement(run):
    found = run("agreement a.txt b.txt --json")
    assert found["observed"] == pytest.approx(209 / 210)
    assert 0.99 < found["kappa"] < found["observed"]
    assert "99.5% (97.3–100.0%)" in run("agreement a.txt b.txt")


def test_search(run, session):
    assert run("search --json", "que /N", "b.txt") == [
        {
            "sentence": 3,
            "token": 2,
            "form": "que",
            "tag": "WPRO",
            "left": "o livro",
            "right": "li 3",
            "document": "b",
            "text": "b",
            "sentence_id": "4",
            "fields": {},
        }
    ]
    assert "raro  que/WPRO  ouro" in run("search", "mais ... que", str(session.project.path))


def test_evidence_and_report_read_a_project_that_is_open(run, session, tmp_path):
    fix(session, 0, 4, "C", (0,))
    assert run("evidence small.annotator --word QUE --json")[0]["evidence"][0]["form"] == "mais"
    run("report small.annotator -o r.html")
    run("report small.annotator -o tables")
    assert "Where the evidence lies" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert {path.suffix for path in (tmp_path / "tables").iterdir()} == {".csv", ".svg"}
