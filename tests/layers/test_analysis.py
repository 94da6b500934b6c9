import json

import pytest
from typer.testing import CliRunner

from annotator._progress import silent
from annotator.cli._main import app
from annotator.review.attention._spot_check import exact_interval
from annotator.review.workbench._cases import audit_project
from annotator.review.workbench._colleague import compare_with_colleague
from annotator.review.workbench._experimenting import Experiment, run_experiment
from tests.layers.helper import GOLD, TO_REVIEW, fill, go, start, text_of, treebank


def run(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


@pytest.fixture
def gold(tmp_path):
    return treebank(tmp_path / "gold.conllu", GOLD * 6)


@pytest.fixture
def spoilt(gold):
    path = gold.with_name("spoilt.conllu")
    path.write_bytes(gold.read_bytes().replace(b"mudou\tmudar", b"mudou\tmudou", 1))
    return path


def test_the_commands_work_on_a_layer_of_a_file_or_a_project(gold, spoilt, tmp_path):
    project = tmp_path / "p.annotator"
    run("import", project, spoilt, "--layers", "upos,feats,lemma")
    for source in (spoilt, project):
        forms = {each["form"] for each in run("search", "/mudar", source, "--layer", "lemma")}
        assert forms == {"mudou", "mudaram"}
        first = run("audit", source, "--layer", "lemma")[0]
        assert (first["sentence"], first["tag"], first["suggested"]) == (1, "mudou", "mudar")
        assert run("agreement", gold, source, "--layer", "lemma")["observed"] == pytest.approx(
            113 / 114
        )


def test_a_project_is_audited_compared_and_experimented_on_in_a_layer(project, tmp_path):
    session = start(fill(project, tmp_path))
    go(session, 1, 2)
    session.fix("parou", "lemma")
    lemmas = project.layer("lemma")
    assert audit_project(lemmas, None, silent)[0][1:4] == ("parou", "parou", "parar")
    theirs = treebank(tmp_path / "theirs.conllu", TO_REVIEW)
    [case] = compare_with_colleague(lemmas, text_of(project).id, theirs, silent).cases
    assert (case.tag, case.proposed) == ("parou", "parar")
    [table] = run_experiment(lemmas, Experiment(["baseline"], "folds", 2), silent)
    assert 0.6 < table.rows[0][2] < 1


def test_a_layer_has_rules_of_its_own(project, tmp_path):
    session = start(fill(project, tmp_path, standing="untagged"))
    go(session, 1, 2)
    session.layers["lemma"].rulebook.set_rules("parou/parar after casa -> cair")
    assert session.cursor.layers["lemma"].tags == ["o", "casa", "cair", "."]
    assert not session.layers["tag"].rulebook.text


def test_learning_saves_corrections_in_a_simulation(gold, tmp_path):
    review = treebank(tmp_path / "review.conllu", ["O gato parou ."] * 8)
    review.write_bytes(review.read_bytes().replace(b"\tgato\tNOUN", b"\tfelino\tNOUN"))
    counts = run(
        *("simulate", "--train", gold, "--review", review, "--tagger", "context"),
        *("--layers", "upos,feats,lemma"),
    )
    assert counts["layers"]["lemma"] == {"corrections": 1, "corrections_without_learning": 8}
    assert (counts["tokens"], counts["corrections"]) == (32, 1)
    assert counts["errors_at_stops"] <= min(1, counts["stops"])


@pytest.mark.parametrize(("share", "accuracy"), [("0", 0.75), ("1", 1)])
def test_a_simulation_looks_and_checks_in_every_layer(gold, tmp_path, share, accuracy):
    review = treebank(tmp_path / "review.conllu", ["O gato parou ."] * 8)
    review.write_bytes(review.read_bytes().replace(b"\tgato\tNOUN", b"\tfelino\tNOUN"))
    found = run(
        *("simulate", "--train", gold, "--review", review, "--tagger", "context"),
        *("--layers", "upos,feats,lemma", "--look", share, "--spot-check", "32"),
    )
    assert (found["looked_at"], found["accuracy"]) == (32 * int(share), accuracy)
    assert found["interval"] == pytest.approx(exact_interval(round(32 * accuracy), 32))
