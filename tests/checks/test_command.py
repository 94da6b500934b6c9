import json
from pathlib import Path

import pytest

from annotator.corpus._lexicon import Entry, Lexicon
from annotator.store._lexicon import LexiconStore
from annotator.store._project import Project
from tests.checks.treebank import TEXT, add_treebank
from tests.commands.test_core_commands import run  # noqa: F401

FAULTS = [(1, 1, "features-allowed"), (2, 2, "lemmas")]


@pytest.fixture
def check(run):  # noqa: F811
    Path("rios.conllu").write_text(TEXT, encoding="utf-8")

    def checking(arguments):
        found = json.loads(run(f"check {arguments} --json"))
        return [(each["sentence"], each["token"], each["check"]) for each in found]

    return checking


def test_a_file_s_failures_are_listed(check, run):  # noqa: F811
    assert check("rios.conllu") == FAULTS
    assert check("rios.conllu --off lemmas") == FAULTS[:1]
    line = "rios, a-1, word 2, canto: NOUN does not take Mood=Ind. [features-allowed]"
    assert line in run("check rios.conllu").splitlines()
    assert run("check rios.conllu --strict") == 1


def test_own_checks_a_lexicon_and_allowed_values(check):
    Path("own").write_text('mar -> "salty"')
    Path("words").write_text("o\to\nrio\trio\ncanto\tcanto\nsubiu\tsubir\nsubiu\tsubiu\n")
    Path("lemmas").write_text("o\nrio\nmar\nsubir\nsubiu\n")
    flags = (
        "--checks own --lexicon words --allowed lemma=lemmas --off lemmas --off features-allowed"
    )
    assert check(f"rios.conllu {flags}") == [(1, 1, "allowed"), (2, 1, "own"), (2, 1, "lexicon")]


def test_wrong_flags_are_explained(check, run):  # noqa: F811
    Path("own").write_text("\nmar -> NOUN")
    assert "own, line 2" in run("check rios.conllu --checks own")
    assert "Choose among: values" in run("check rios.conllu --off agrement")
    assert "LAYER=FILE" in run("check rios.conllu --allowed own")


def test_a_project_is_checked_with_its_own_settings(check, tmp_path):
    with Project(tmp_path / "p.annotator", create=True) as project:
        add_treebank(project, tmp_path)
        assert check("p.annotator") == FAULTS
        project.settings.checks_off = ["lemmas"]
        assert check("p.annotator") == FAULTS[:1]


def test_a_lexicon_is_stored_replaced_and_removed(site):
    store = LexiconStore(site.project)
    for lemma in ("rio", "rir"):
        store.replace(Lexicon.of([Entry("rio", lemma, "_")]), ["words.tsv"])
        assert [each.lemma for each in store.load().entries("rio")] == [lemma]
    store.replace(None)
    assert store.load() is None


def test_the_shipped_checks_find_the_validator_s_errors(corpora, tmp_path):
    from benchmarks.checks import compare

    blocks = (corpora / "dantestocks-dev.conllu").read_text(encoding="utf-8").split("\n\n")
    clean = tmp_path / "clean.conllu"
    clean.write_text("\n\n".join([*blocks[:150], ""]), encoding="utf-8")
    errors, found = compare(clean, tmp_path / "spoilt.conllu", 0)
    assert errors.total() > 40
    assert found.total() >= 0.95 * errors.total()
