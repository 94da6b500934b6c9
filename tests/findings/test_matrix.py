import csv
import json
import pickle
import shutil
import subprocess
from collections import Counter
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QImage
from scipy.stats import binomtest
from typer.testing import CliRunner

import annotator
from annotator.analysis._cycles import Cycle, cycle_table
from annotator.analysis._rates import Rate
from annotator.analysis._report import clipboard_html, write_exhibit
from annotator.analysis._table import Column, Table, table_tsv
from annotator.analysis.matrix._figure import MatrixFigure
from annotator.cli._main import app
from annotator.corpus._layers import TAG
from annotator.review._session import Session
from annotator.review.operations._documents import change_documents
from annotator.review.workbench._matrix import asked_matrix
from annotator.review.workbench._reporting import cycles_of
from annotator.store._records import Role
from tests.findings.helper import revise
from tests.projects import fill, mark_finished, named, place

AWKWARD = ["=1+1", "<b>&", r"\input{x}%", "[a]*", "$_^~#", '"|', "ſẽq̃", "😀→", "--", "a\x00b", "»ð"]


def run(project, line):
    result = CliRunner().invoke(app, [*line.split(), str(project.path)], catch_exceptions=False)
    return json.loads(result.stdout) if "--json" in line else result.stdout


@pytest.mark.parametrize(
    ("rate", "text"),
    [
        (Rate(4, 4), "100% of 4 (51–100%)"),
        (Rate(0, 4), "0% of 4 (0–49%)"),
        (Rate(283, 381), "74.3% of 381 (69.6–78.5%)"),
        (Rate(99_999, 100_000), "99.99% of 100,000"),
    ],
)
def test_an_accuracy_reads_no_better_than_its_count_allows(rate, text):
    assert pickle.loads(pickle.dumps(rate)).describe() == text
    wilson = binomtest(rate.hits, rate.total).proportion_ci(method="wilson")
    assert rate.interval == pytest.approx(tuple(wilson), abs=1e-6)


def test_cycles_on_the_same_text_are_tested_and_others_are_not_compared():
    def cycle(errors, text="same"):
        accuracy = Rate(200 - sum(errors), 200)
        return Cycle(1, "2026-01-01T00:00", "hmm", 9, 200, accuracy, True, False, text, errors)

    steps = [cycle([1] * wrong + [0] * (20 - wrong)) for wrong in (20, 16, 12, 2)]
    table = cycle_table(steps)
    assert [row[-1] for row in table.rows][1::2] == [
        "+2.00 points: could be chance",
        "+5.00 points: more than chance",
    ]
    assert table.note == "From cycle 1 to cycle 4, +9.00 points: more than chance (p < 0.0001)."
    assert cycle_table([steps[0], cycle([0] * 20, "other")]).rows[1][-2:] == (
        None,
        "other held-out text",
    )


def test_each_training_records_its_errors_by_sentence(site):
    project = fill(site.project, raw="Ele/PRO viu/N ./.\nA/D-F casa/N ./.")
    session = Session(project)
    session.start()
    session.perform(change_documents([named(project, "raw").id], role=Role.HELD_OUT))
    session.trainer.refit()
    session.trainer.refit()
    before, after = cycles_of(project)[-2:]
    assert (after.errors, after.text, after.accuracy.describe()[:8]) == (
        [1, 0],
        before.text,
        "83% of 6",
    )
    session.close()


def test_the_command_and_the_api_give_counts_shares_precision_and_recall(project, tmp_path):
    revise(project)
    found = run(project, "matrix --word QUE --json")
    assert (found["labels"], found["counts"]) == (["WPRO", "C"], [[14, 0], [12, 0]])
    assert (found["precision"], found["recall"]) == ([14 / 26, None], [1, 0])
    run(project, f"matrix --shares -o {tmp_path / 'm.csv'}")
    rows = list(csv.reader((tmp_path / "m.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0][1:6] == ["WPRO", "C", "Tokens", "Precision", "Recall"]
    assert rows[2][:6] == ["C", "1.0", "0.0", "12", "", "0.0"]
    project.close()
    with annotator.open_project(project.path) as opened:
        assert opened.matrix(tmp_path / "m.png", word="que", person="ana") == found
    picture = QImage(str(tmp_path / "m.png"))
    assert picture.width() > 1000 and picture.allGray() and picture.pixelColor(0, 0).value() == 255
    assert min(picture.pixelColor(x, 50).value() for x in range(400)) < 60  # the title's ink


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-o m.pdf", r"one of: \.svg \.png \.csv \.tex"),
        ("--word nada", "“nada” is empty"),
        ("--person rui", "These have: ana"),
        ("--feature Number", "layer feats"),
        ("--layer lemma", "no such layer"),
    ],
)
def test_a_matrix_that_cannot_be_made_says_why(project, line, cause):
    with pytest.raises(annotator.AnnotatorError, match=cause):
        run(revise(project), f"matrix {line}")


def test_the_report_has_the_matrix_and_the_worst_word(project, tmp_path):
    run(revise(project), f"report -o {tmp_path / 'out'}")
    names = [each.name[3:] for each in (tmp_path / "out").iterdir()]
    assert {
        "confusion-matrix-basic-tags.svg",
        "confusion-matrix-que.csv",
        "words-corrected-most.csv",
    } < {*names}


def test_a_colleagues_matrix_waits_until_the_document_is_not_blind(project):
    fill(project, raw="Ele/PRO viu/N ./.", standing="suggested")
    document = named(project, "raw").id
    project.team.assign({document: [project.team.enrol(name) for name in ("ana", "rui")]})
    for name, tag in (("ana", "VB-D"), ("rui", "N")):
        session = Session(project.seen_by(name))
        session.start()
        session.cursor.go_to(place(session.project, 0, 1))
        session.fix(tag)
        session.close()
    with pytest.raises(annotator.AnnotatorError, match="without 1 blind document is empty"):
        asked_matrix(project.layer(TAG), person="ana")
    assert asked_matrix(project.seen_by("rui").layer(TAG), person="rui").pairs == {("N", "N"): 1}
    for name in ("ana", "rui"):
        mark_finished(project, document, name, True)
    assert asked_matrix(project.layer(TAG), person="Ana").pairs == {("VB-D", "N"): 1}


def figure(tags, **options):
    pairs = Counter({(tag, tag): 1000 + at for at, tag in enumerate(tags)})
    pairs.update({(tag, tags[at - 1]): at + 1 for at, tag in enumerate(tags)})
    return MatrixFigure(" ".join(tags[:11]), pairs, ("verified", "suggested"), **options)


def test_pooling_loses_no_token_and_keeps_each_tags_own_scores():
    whole = figure([f"T{n}" for n in range(50)])
    grid, everything = whole.grid(40), whole.grid(100)
    assert (len(grid.labels), grid.pooled) == (41, 10)
    assert sum(map(sum, grid.counts)) == whole.pairs.total()
    assert grid.scores[:40] == everything.scores[:40]


def test_forty_tags_fit_a_page_in_type_of_six_points(tmp_path):
    write_exhibit(tmp_path / "m.svg", figure([f"VB-{n}" for n in range(40)]))
    drawing = ElementTree.parse(tmp_path / "m.svg").getroot()
    points_across = 180 / 25.4 * 72
    assert int(drawing.get("font-size")) * points_across / int(drawing.get("width")) >= 6
    inks = {each.get("fill") for each in drawing.iter()} - {None, "none"}
    assert all(ink[1:3] == ink[3:5] == ink[5:7] for ink in inks)


def test_text_stays_text(tmp_path):
    write_exhibit(tmp_path / "m.svg", figure(AWKWARD))
    drawn = {each.text for each in ElementTree.parse(tmp_path / "m.svg").iter()}
    assert drawn >= {tag.replace("\x00", "\ufffd") for tag in AWKWARD}
    table = Table("t", [Column("=x"), Column("n", "count")], [("-se", -3), ("<i>\ta", 1)])
    assert table_tsv(table) == "'=x\tn\n'-se\t-3\n\"<i>\ta\"\t1\n"
    assert "&lt;i&gt;" in clipboard_html(table)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("more", [0, 30])
def test_the_latex_compiles_alone_and_inside_a_paper(tmp_path, more):
    matrix = figure([*AWKWARD, *(f"T{n}" for n in range(more))], shares=bool(more))
    write_exhibit(tmp_path / "m.tex", matrix)
    write_exhibit(tmp_path / "t.tex", Table("%", [Column("&")], [[tag] for tag in AWKWARD * 9]))
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,graphicx,colortbl}"
        r"\begin{document}\input{m}\input{t}\typeout{THE END}\end{document}"
    )
    for name in ("m", "t", "paper"):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stdout[-600:]
    assert b"THE END" in done.stdout
