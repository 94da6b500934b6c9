import pytest

import annotator
from annotator._errors import AnnotatorError
from annotator.review._session import TagNotInSet
from annotator.review.operations._decisions import retag
from annotator.review.operations._tokens import Replacement, replace_tokens
from annotator.review.transfer._exporting import export_project
from annotator.review.transfer._taking_up import layers_in_files, take_up
from tests.layers.helper import (
    FEM,
    I_DO,
    MASC,
    changed_cells,
    fill,
    go,
    start,
    text_of,
    token_on_screen,
)

AS_IN_THE_FILE, MENDED = ["VERB", I_DO, "cantar"], ["NOUN", MASC, "canto"]
MENDED_CELLS = [("canto", 3, "canto"), ("canto", 4, "NOUN"), ("canto", 6, MASC)]


@pytest.fixture
def begin(project, tmp_path):
    def begun(**how):
        session = start(fill(project, tmp_path, **how))
        go(session, 0, 1)
        return session

    return begun


@pytest.fixture
def export(project, tmp_path):
    def exported(**how):
        out = tmp_path / "out.conllu"
        warnings = export_project(project, out, documents=[text_of(project)], **how)
        return out.read_text() if how else changed_cells(tmp_path / "text.conllu", out), warnings

    return exported


def states(session):
    return {name: session.cursor.require(name).states for name in ("tag", "feats", "lemma")}


def test_an_untouched_text_is_exported_byte_for_byte(begin, export):
    begin().verify()
    assert export() == ([], [])


@pytest.mark.parametrize("gold", [True, False])
def test_one_fix_mends_the_token_and_one_undo_takes_it_back(begin, export, gold):
    session = begin(gold=gold)
    session.fix("NOUN")
    # With nothing to learn from, the only noun in the files is feminine; the article is not.
    assert token_on_screen(session) == MENDED
    assert session.cursor.shifted("feats") == session.cursor.shifted("lemma") == {1}
    assert states(session) == {"tag": "ivii", "feats": "iiii", "lemma": "iiii"}
    assert export() == (MENDED_CELLS, [])
    session.editor.undo()
    assert token_on_screen(session) == AS_IN_THE_FILE
    assert not session.cursor.shifted("feats")
    assert export() == ([], [])


def test_going_back_to_the_first_tag_brings_back_the_values_of_the_file(begin, export):
    session = begin()
    session.fix("NOUN")
    session.fix("VERB")
    assert export() == ([], [])
    session.fix("ADV")
    session.unverify()
    assert token_on_screen(session) == AS_IN_THE_FILE


def test_a_lemma_that_was_typed_outlasts_a_change_of_tag(begin):
    session = begin()
    session.fix("kanto", "lemma")
    session.fix("NOUN")
    assert token_on_screen(session) == ["NOUN", MASC, "kanto"]


def test_a_bulk_edit_mends_every_token(begin, export):
    session = begin()
    place = session.cursor.place
    go(session, 2, 0)
    session.perform(retag([(place, "NOUN")]))
    assert export() == (MENDED_CELLS, [])


@pytest.mark.parametrize("at_once", [False, True])
def test_out_of_review_a_clash_is_shown_listed_and_mended_on_request(begin, export, at_once):
    session = begin()
    session.layers.review(["tag"])
    session.fix("NOUN")
    assert token_on_screen(session) == ["NOUN", I_DO, "cantar"]
    assert session.clashes() == [("feats", I_DO, MASC), ("lemma", "cantar", "canto")]
    [warning] = export()[1]
    assert "text 1: canto/NOUN" in warning and "cantar" in warning
    session.perform(session.mender().mend_all()) if at_once else session.mend()
    assert session.clashes() == []
    assert export() == (MENDED_CELLS, [])


def test_confirming_a_value_ends_its_clash(begin):
    session = begin()
    session.layers.review(["tag"])
    session.fix("NOUN")
    session.fix("cantar", "lemma")
    assert [clash.layer for clash in session.clashes()] == ["feats"]


def test_a_gold_value_that_clashes_is_not_learned_from(begin):
    session = begin(standing="gold")
    session.layers.review(["tag"])
    session.fix("NOUN")
    assert states(session)["feats"] == "vivv"
    learned = session.trainer.live.predictor.companions["feats"].pairs.labels
    assert not [label for label in learned if label.startswith("NOUN|") and "Mood" in label]


def test_without_layers_the_export_still_tells_of_a_clash(begin, export):
    session = begin(layers=())
    session.fix("NOUN")
    cells, [warning] = export()
    assert cells == [("canto", 4, "NOUN")] and "canto/NOUN" in warning


def test_enter_verifies_only_the_layers_under_review(begin, export):
    session = begin()
    session.layers.review(["tag", "lemma"])
    session.verify()
    assert states(session) == {"tag": "vvvv", "feats": "iiii", "lemma": "vvvv"}
    assert session.project.layer("lemma").verified(text_of(session.project)) == 4
    assert "canto" in export(verified_only=True)[0]
    session.layers.review(["tag", "feats"])
    assert "canto" not in export(verified_only=True)[0]
    session.editor.undo()
    assert set(states(session).values()) == {"iiii"}
    with pytest.raises(AnnotatorError):
        session.layers.review([])


def test_untagged_text_gets_every_layer_suggested(begin, export):
    session = begin(standing="untagged")
    go(session, 1, 1)
    assert token_on_screen(session) == ["NOUN", FEM, "casa"]
    assert set(states(session).values()) == {"ssss"}
    assert [cell for cell in export()[0] if cell[0] != "canto"] == []


def test_a_lemma_is_learned_at_once_and_unlearned_by_undo(begin):
    session = begin(standing="untagged")

    def suggested():
        go(session, 1, 2)
        return token_on_screen(session)[2]

    go(session, 0, 2)
    session.fix("parrar", "lemma")
    assert suggested() == "parrar"
    session.editor.undo()
    assert session.cursor.token == 2 and session.cursor.sentence.number == 1
    assert suggested() == "parar"
    assert not session.trainer.live.outdated


def test_each_layer_has_its_own_evidence_and_confusion(begin):
    session = begin()
    session.fix(I_DO.replace("Sing", "Plur"), "feats")
    session.layers.take_in_hand("feats")
    session.toggle_evidence(0)
    assert session.cursor.layers["feats"].decisions[1].evidence[0].token == 0
    assert not session.cursor.sentence.decisions
    errors = [session.layers[name].tallies.confusion.errors for name in ("tag", "feats", "lemma")]
    assert errors == [0, 1, 0]


def test_a_feature_outside_the_tagset_is_refused(begin):
    with pytest.raises(TagNotInSet, match="Gendr=Fem"):
        begin().fix("Gendr=Fem|Number=Sing", "feats")


def test_a_project_takes_up_the_layers_of_its_files(begin, export):
    session = begin(layers=())
    session.fix("NOUN")
    assert layers_in_files(session.project) == ("feats", "lemma")
    assert take_up(session.project, ["upos", "lemma", "feats"]) == ("feats", "lemma")
    assert states(session) == {"tag": "ivii", "feats": "iiii", "lemma": "iiii"}
    gold, text = session.project.documents
    assert tuple(map(session.project.layer("feats").verified, (gold, text))) == (gold.tokens, 0)
    assert session.trainer.is_due()
    session.trainer.refit()
    session.mend()
    assert export() == (MENDED_CELLS, [])


def test_new_tokens_get_values_in_every_layer(begin):
    session = begin()
    new = Replacement(1, 2, ["gato", "mudou"], ["NOUN", "VERB"])
    session.perform(replace_tokens(session.cursor.sentence, new))
    assert session.cursor.layers["lemma"].tags == ["o", "gato", "mudar", "parar", "."]
    session.editor.undo()
    assert token_on_screen(session) == AS_IN_THE_FILE


@pytest.mark.parametrize("gold", [True, False])
def test_a_lemma_is_learned_for_good_while_the_tags_are_not_under_review(begin, gold):
    session = begin(gold=gold)
    session.layers.review(["lemma"])
    go(session, 0, 2)
    session.fix("parrar", "lemma")
    session.verify()
    session.trainer.refit()
    go(session, 1, 2)
    assert session.cursor.prediction().values["lemma"][2] == "parrar"
    text = text_of(session.project)
    assert (text.verified, session.layers.verified(text)) == (0, 4)


def test_a_lemma_with_a_tab_is_refused(begin):
    with pytest.raises(AnnotatorError, match="tab"):
        begin().fix("can\tto", "lemma")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.tsv", "word\ttag\tlemma\r\nRios\tNOUN\trios\r\nsobem\tVERB\tsubir\r\n"),
        (
            "t.xml",
            '<TEI><text><s><w pos="NOUN" lemma="rios">Rios</w> '
            '<w lemma="subir" pos="VERB">sobem</w></s></text></TEI>',
        ),
    ],
)
def test_in_other_formats_only_the_lemma_changes(tmp_path, name, text):
    (tmp_path / name).write_bytes(text.encode())
    with annotator.open_project(tmp_path / "other.annotator", create=True) as project:
        project.add(tmp_path / name, "suggested", layers="lemma")
        project.correct("t", 0, 0, "rio", layer="lemma")
        project.export(tmp_path / f"out-{name}")
    assert (tmp_path / f"out-{name}").read_bytes().decode() == text.replace("rios", "rio")
