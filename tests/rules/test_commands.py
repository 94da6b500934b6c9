import json

import pytest
from typer.testing import CliRunner

from annotator._errors import AnnotatorError, InputError
from annotator.cli._main import app
from annotator.review._session import Session
from annotator.review.operations._decisions import retag
from annotator.store._project import Project
from annotator.store._records import Place
from annotator.taggers._model_file import save_model
from annotator.taggers._registry import create_tagger
from tests.rules.helper import ARTICLES, CLITICS, fill, sample


def rules(*arguments):
    result = CliRunner().invoke(app, ["rules", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path / "p.annotator", create=True) as project:
        ids = fill(project)
        session = Session(project)
        session.start()
        session.perform(retag([(Place(each, 1), "CL") for each in ids]))
    return project.path


def test_proposals_are_a_file_of_rules_that_can_be_previewed(project, tmp_path):
    file = tmp_path / "mine.rules"
    file.write_text(rules("propose", project) + "a before casa -> P\n", encoding="utf-8")
    result = json.loads(rules("preview", file, project, "--json"))
    assert [(each["rule"], each["fixed"], each["broke"]) for each in result["rules"]] == [
        ("a/D-F before @verb -> CL", 4, 0),
        ("a before casa -> P", 0, 1),
    ]
    assert "Together: 4 fixed, 1 broken" in rules("preview", file, project)
    assert json.loads(rules("propose", project, "--json"))[0]["from_evidence"] is False


def test_rules_are_applied_to_a_file(tmp_path):
    file, corpus, out = (tmp_path / name for name in ("r.rules", "in.txt", "out.txt"))
    file.write_text("a/D-F before @finite -> CL", encoding="utf-8-sig")
    corpus.write_text("\n".join([*ARTICLES, *CLITICS, ""]), encoding="utf-8")
    assert json.loads(rules("apply", file, corpus, "-o", out, "--json"))[0]["changed"] == 4
    mended = [line.replace("a/D-F", "a/CL") for line in CLITICS]
    assert out.read_text(encoding="utf-8").splitlines() == [*ARTICLES, *mended]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"# ok\na before", "line 2: The rule gives no tag"), (b"\n\xe0 -> P", "line 2.*UTF-8")],
)
def test_a_bad_file_of_rules_is_refused_with_its_line(project, tmp_path, content, cause):
    (tmp_path / "bad.rules").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.rules, {cause}"):
        rules("preview", tmp_path / "bad.rules", project)


def test_learned_rules_are_listed(tmp_path):
    taggers = {name: create_tagger(name) for name in ("brill", "baseline")}
    for name, tagger in taggers.items():
        tagger.fit(sample()[:100])
        save_model(tagger, tmp_path / name)
    listed = json.loads(rules("learned", tmp_path / "brill", "--json"))
    assert [each["id"] for each in listed] == [x.rule.id for x in taggers["brill"].learned_rules()]
    assert listed[0]["id"] in rules("learned", tmp_path / "brill")
    with pytest.raises(AnnotatorError, match="has no rules"):
        rules("learned", tmp_path / "baseline")
