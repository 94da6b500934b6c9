"""Undoing and redoing changes of tokens that were made before a layer was taken up."""

import pytest

from annotator.formats._reading import read_documents
from annotator.review.operations import _tokens
from annotator.review.operations._decisions import retag, set_note
from annotator.review.operations._operation import carry_out
from annotator.review.operations._tokens import Replacement
from annotator.review.transfer._exporting import export_project
from annotator.review.transfer._importing import import_documents
from annotator.review.transfer._taking_up import take_up
from annotator.store._records import Place, Role
from tests.projects import mark_finished

ROWS = [
    "Saiu/sair/VERB do/de+o/ADP bar/bar/NOUN ./_/PUNCT",
    "De/de/ADP repente/repente/NOUN choveu/chover/VERB",
]
CHANGES = {
    "split word": lambda text: _tokens.replace_tokens(
        text[0], Replacement(1, 2, ["de", "o"], ["ADP", "DET"], True)
    ),
    "join words": lambda text: _tokens.replace_tokens(
        text[1], Replacement(0, 2, ["De repente"], ["ADV"])
    ),
    "split sentence": lambda text: _tokens.split_sentence(text[0], 2),
    "join sentences": lambda text: _tokens.join_with_next_sentence(text[0], 0),
}
LEMMAS = [["sair", "de+o", "bar", "_"], ["de", "repente", "chover"]]


@pytest.fixture
def source(site, tmp_path):
    lines = []
    for row in ROWS:
        for number, token in enumerate(row.split(), 1):
            lines.append("\t".join([str(number), *token.split("/"), *"______"]))
        lines.append("")
    path = tmp_path / "text.conllu"
    path.write_bytes("\n".join([*lines, ""]).encode())
    import_documents(site.project, read_documents(path), "gold", Role.REVIEW)
    return path


def text(project, layer="tag"):
    [document] = project.documents
    return list(project.sentences_of(layer).scan(document.id))


def work(project):
    """With the check that the stored count agrees."""
    [document], found = project.documents, text(project, "lemma")
    count = project.team.verified().get((document.id, "lemma", document.owner), 0)
    assert count == sum(each.states.count("v") for each in found)
    return [(each.words, each.work()) for each in found]


def undo(project):
    project.history.undo(project.history.next_undo(), project.person or "me")


def redo(project):
    project.history.redo(project.history.next_redo(), project.person or "me")


def give_lemma(project, number, token, lemma):
    carry_out(project, retag([(Place(text(project)[number].id, token), lemma)], "lemma"))


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_of_tokens_is_undone_and_redone_with_the_new_layer(site, source, change, tmp_path):
    ana = site.as_person("ana")
    carry_out(ana, CHANGES[change](text(ana)))
    take_up(site.project, ["lemma"])
    taken_up = work(ana)
    give_lemma(ana, 0, 1, "outro")
    worked_on = work(ana)
    for _ in range(2):
        undo(ana)
        undo(ana)
        assert [each.tags for each in text(ana, "lemma")] == LEMMAS
        assert {state for each in text(ana, "lemma") for state in each.states} == {"v"}
        export_project(ana, tmp_path / "out.conllu")
        assert (tmp_path / "out.conllu").read_bytes() == source.read_bytes()
        redo(ana)
        assert work(ana) == taken_up
        redo(ana)
        assert work(ana) == worked_on


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_that_was_undone_before_is_redone(site, source, change):
    project = site.project
    carry_out(project, CHANGES[change](text(project)))
    words = [each.words for each in text(project)]
    undo(project)
    take_up(project, ["lemma"])
    taken_up = work(project)
    redo(project)
    lemmas = text(project, "lemma")
    assert [each.words for each in lemmas] == words
    assert (lemmas[0].tags[0], lemmas[-1].tags[-1]) == ("sair", "chover")
    undo(project)
    assert work(project) == taken_up


def test_a_colleagues_work_in_the_new_layer_outlasts_the_undo(site, source):
    ana, bia = site.as_person("ana"), site.as_person("bia")
    carry_out(ana, CHANGES["split word"](text(ana)))
    take_up(site.project, ["lemma"])
    give_lemma(bia, 0, 2, "o")
    give_lemma(bia, 0, 3, "boteco")
    for token, note in ((1, "um"), (2, "dois")):
        carry_out(bia, set_note(text(bia, "lemma")[0], token, note))
    worked_on = work(ana)
    undo(ana)
    first = text(ana, "lemma")[0]
    assert first.tags == ["sair", "de+o", "boteco", "_"]
    assert (first.decisions[2].author, first.note_on(1)) == ("bia", "um; dois")
    assert [(each.source, each.word, each.tag) for each in first.rivals[1]] == [("bia", "o", "o")]
    redo(ana)
    assert work(ana) == worked_on


def test_a_blind_annotator_is_not_given_the_files_gold_values(site, source):
    ana, _ = site.as_person("ana"), site.as_person("bia")
    [document] = site.project.documents
    site.project.team.assign({document.id: ["ana", "bia"]})
    carry_out(ana, CHANGES["split sentence"](text(ana)))
    take_up(site.project, ["lemma"])
    give_lemma(ana, 0, 0, "ir")
    undo(ana)
    undo(ana)
    assert not any(value for each in text(ana, "lemma") for value in each.tags)
    for person in ("ana", "bia"):
        mark_finished(site.project, document.id, person, True)
    assert [each.tags for each in text(site.project, "lemma")] == LEMMAS


@pytest.mark.parametrize("split_first", [True, False])
def test_the_file_is_not_credited_with_the_halves_of_a_split_token(site, source, split_first):
    project = site.project
    halves = Replacement(2, 3, ["b", "ar"], [None, None])
    carry_out(project, _tokens.replace_tokens(text(project)[0], halves))
    if not split_first:
        undo(project)
    take_up(project, ["lemma"])
    if not split_first:
        redo(project)
    for _ in range(2):
        assert text(project, "lemma")[0].tags == ["sair", "de+o", None, None, "_"]
        undo(project)
        assert (text(project, "lemma")[0].tags, text(project, "lemma")[0].states) == (
            LEMMAS[0],
            "vvvv",
        )
        redo(project)
