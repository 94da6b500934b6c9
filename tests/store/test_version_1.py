"""Files of format version 1, made once from the sample corpora. Every release must open them."""

import json
import shutil
from pathlib import Path

import pytest

import annotator
from annotator.review._session import Session
from annotator.review.transfer._exporting import export_project
from annotator.store._project import Project
from annotator.store._records import Citation, Note, Role
from tests.projects import named, sentences_of

FOLDER = Path(__file__).parent.parent / "fixtures" / "version-1"
EXPECTED = json.loads((FOLDER / "models" / "expected.json").read_text(encoding="utf-8"))
WORDS = EXPECTED.pop("words")


@pytest.fixture
def old(tmp_path):
    with Project(Path(shutil.copy(FOLDER / "project.annotator", tmp_path))) as project:
        yield project


@pytest.mark.parametrize("name", EXPECTED)
def test_a_model_tags_as_it_did(name):
    model = annotator.load_model(FOLDER / "models" / f"{name}.model")
    assert annotator.tag(model, [WORDS])[0].tags == EXPECTED[name]


def test_the_documents_and_decisions_are_whole(old):
    assert [(each.name, each.role, each.tokens, each.verified) for each in old.documents] == [
        ("gold", Role.TRAINING, 152, 152),
        ("held", Role.HELD_OUT, 38, 38),
        ("raw", Role.REVIEW, 16, 1),
        ("tree", Role.HELD_OUT, 12, 12),
    ]
    sentence = sentences_of(old)[0]
    decision = sentence.decisions[6]
    assert (sentence.words, sentence.notes) == (WORDS, {6: Note("comparativa")})
    assert (decision.tag, decision.author, decision.evidence) == ("C", "linguist", (Citation(5),))


def test_the_model_rules_and_history_still_work(old):
    session = Session(old)
    session.start()
    assert (session.trainer.model.id, session.trainer.model.tagger) == (1, "context")
    assert [rule.text for rule in session.layers["tag"].rulebook.rules] == [
        "a/D-F before @verb -> CL"
    ]
    session.editor.redo()
    assert sentences_of(old)[0].pins() == {2: "WPRO", 6: "C"}
    assert [session.editor.undo().kind for _ in range(4)] == ["fix", "note", "evidence", "fix"]
    assert sentences_of(old)[0].pins() == {6: "CONJ"}


def test_an_imported_file_comes_back_byte_for_byte(old, fixtures, tmp_path):
    export_project(old, tmp_path / "out.conllu", documents=[named(old, "tree")])
    original = (fixtures / "formats" / "tree.conllu").read_bytes()
    assert (tmp_path / "out.conllu").read_bytes() == original
