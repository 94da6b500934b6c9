import json

import pytest
from typer.testing import CliRunner

from annotator._errors import AnnotatorError
from annotator.cli._main import app
from annotator.review.operations._decisions import toggle_unsure
from annotator.review.workbench._casebook import casebook, write_casebook
from tests.workbench.helper import fix, place_of


@pytest.fixture
def project(session):
    fix(session, 0, 4, "C", (0, "word"))
    session.set_note("Comparative <i>*que*</i>")
    fix(session, 1, 2, "C", (1, "tag"))
    fix(session, 2, 2, "C", (1, "tag"))
    fix(session, 2, 4, "PRO")
    session.cursor.go_to(place_of(session.project, "raw", 3, 4))
    session.perform(toggle_unsure(*session.cursor.here()))
    session.editor.author = "second"
    session.cursor.go_to(place_of(session.project, "raw", 0, 4))
    session.set_note("Comparative <i>*que*</i>!")
    return session.project


def test_each_tag_of_a_hard_word_has_its_cues_and_an_example_of_each(project):
    que, doubt = casebook(project.layer("tag"))
    relative, conjunction = que.readings
    assert (que.word, relative.tag, relative.tokens, len(relative.examples)) == (
        "que",
        "WPRO",
        30,
        3,
    )
    assert (conjunction.tokens, conjunction.corrected_from) == (15, {"WPRO": 3})
    assert conjunction.cues == [(("V", True, True), 2), (("mais", False, True), 1)]
    assert [each.words[0] for each in conjunction.examples[:2]] == ["ela", "mais"]
    assert [each.key for each in doubt.open_cases] == ["<b>logo<"]
    assert [entry.word for entry in casebook(project.layer("tag"), "Hoje")] == ["hoje"]


def test_the_text_and_notes_are_never_taken_for_markup(project, tmp_path):
    for name in ("book.html", "book.md"):
        write_casebook(tmp_path / name, "small", casebook(project.layer("tag")))
    page, text = ((tmp_path / name).read_text("utf-8") for name in ("book.html", "book.md"))
    assert "<em>mais</em> caro e raro <b>que</b> ouro" in page
    assert "&lt;i&gt;*que*&lt;/i&gt;! (second)" in page and "<b>logo" not in page
    assert "- *mais* caro e raro **que** ouro  \n  raw:1, first" in text
    assert r"\<i\>\*que\*\</i\>" in text and "Cues: V before it (2); “mais” before it (1)." in text


def test_the_command_prints_json_and_refuses_what_it_cannot_write(project, tmp_path):

    def run(*more):
        arguments = ["casebook", str(tmp_path / "small.annotator"), *more]
        return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout

    [entry] = json.loads(run("--word", "que", "--json"))
    assert entry["tags"][1]["cues"][0] == {"name": "V", "is_tag": True, "before": True, "times": 2}
    assert "## que" in run()
    with pytest.raises(AnnotatorError, match=r"\.html or \.md"):
        run("-o", str(tmp_path / "book.pdf"))
    with pytest.raises(AnnotatorError, match="empty"):
        run("--word", "livro", "-o", str(tmp_path / "book.md"))
