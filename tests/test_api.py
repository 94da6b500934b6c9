import doctest
from pathlib import Path

import pytest

import annotator

ROOT = Path(__file__).parent.parent


def test_the_documented_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = str(ROOT / "docs" / "api.md")
    failed, attempted = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert (failed, attempted > 10) == (0, True)


def test_every_public_name_is_documented_and_every_module_is_private():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in annotator.__all__ if f"| `{name}" not in page] == []
    assert [path for path in (ROOT / "annotator").rglob("*.py") if path.name[0] != "_"] == []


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
