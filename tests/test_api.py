import doctest
from pathlib import Path

import pytest

import annotator

ROOT = Path(__file__).parent.parent


def test_the_documented_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = str(ROOT / "docs" / "scripting.md")
    failed, attempted = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert (failed, attempted > 10) == (0, True)


def test_every_public_name_is_documented_and_every_module_is_private():
    page = (ROOT / "docs" / "scripting.md").read_text(encoding="utf-8")
    assert [name for name in annotator.__all__ if f"| `{name}" not in page] == []
    modules = [path.relative_to(ROOT) for path in (ROOT / "annotator").rglob("*.py")]
    assert [path for path in modules if not any(part[0] == "_" for part in path.parts)] == []


def test_writing_what_was_read_changes_only_the_edited_tag(fixtures, tmp_path):
    source = fixtures / "formats" / "kept.conllu"
    sentences = annotator.read(source)
    sentences[0].tags[2] = "ADJ"
    annotator.write(sentences, tmp_path / "out.conllu")
    expected = source.read_bytes().replace(b"saco\tNOUN", b"saco\tADJ")
    assert (tmp_path / "out.conllu").read_bytes() == expected


def test_a_string_is_not_taken_for_a_sentence():
    model = annotator.train([annotator.Sentence(["Sim"], ["ADV"])], "baseline")
    with pytest.raises(annotator.AnnotatorError, match="list of words"):
        annotator.tag(model, ["Sim", "senhor"])


def test_a_project_of_raw_text_takes_its_first_tag(tmp_path):
    (tmp_path / "raw.txt").write_text("Choveu muito.", encoding="utf-8")
    with annotator.open_project(tmp_path / "p.annotator", create=True) as project:
        project.add(tmp_path / "raw.txt")
        project.correct("raw", 0, 0, "V")
        assert next(project.sentences("raw")).tags[0] == "V"
