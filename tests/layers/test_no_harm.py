"""The rules of the loop, in the layers beside the tag."""

import pytest

from annotator._progress import silent
from annotator.corpus._tagset import Tagset
from annotator.formats._reading import read_documents
from annotator.review._choices import Choices
from annotator.review._navigation import Navigator
from annotator.review.attention._queue import Kind, survey
from annotator.review.layers._fitting import Fitter, TaggedWord
from annotator.review.layers._usage import Usage
from annotator.review.operations._tokens import Replacement, replace_tokens
from annotator.review.transfer._importing import import_documents
from annotator.store._records import Mark
from annotator.taggers._protocol import Example
from tests.layers.helper import FEM, GOLD, LAYERS, MASC, fill, go, start, text_of, treebank


@pytest.fixture
def begin(project, tmp_path):
    def begun(lines, standing, gold=GOLD, change=lambda text: text):
        project.preferences.tagger = "context"
        for name, text, trust in (("gold", gold, "gold"), ("text", lines, standing)):
            path = treebank(tmp_path / f"{name}.conllu", text)
            path.write_bytes(change(path.read_bytes()) if name == "text" else path.read_bytes())
            if text:
                import_documents(project, read_documents(path), trust, layers=LAYERS)
        return start(project)

    return begun


def flags(session):
    session.pretag(again=True, wait=True)
    return survey(session.project, session.layers.flags(), None, silent).by_kind[Kind.FLAGGED]


@pytest.mark.parametrize(("layer", "value"), [("lemma", "kasa"), ("feats", MASC)])
def test_a_passed_value_stays_and_stops_enter_once(begin, layer, value):
    session = begin(["casa parou . casa parou . casa parou ."], "untagged")
    navigator, shown = Navigator(session), session.cursor.layers[layer].tags[0]
    for token in (3, 6):
        go(session, 0, token)
        session.fix(value, layer)
    assert session.cursor.layers[layer].tags[0] == shown != value
    navigator.accept()
    assert (session.cursor.token, session.layers.in_hand) == (0, layer)
    assert [each.value for each in Choices(session).candidates()[:2]] == [shown, value]
    navigator.accept()
    assert session.cursor.layers[layer].verified_tags()[0] == shown


@pytest.mark.parametrize("standing", ["suggested", "untagged"])
def test_a_mend_agrees_with_the_article_and_is_flagged_as_a_guess(begin, standing):
    session = begin(["A falo parou ."], standing, gold=["O gato parou .", "Eu falo .", "A casa ."])
    go(session, 0, 1)
    session.fix("VERB")
    session.fix("NOUN")
    features = session.cursor.layers["feats"]
    assert features.tags[1] == FEM
    assert session.layers["tag"].flags.reasons(features, 1) == ["a guess, made to suit the new tag"]
    Navigator(session).accept()
    assert (session.layers.in_hand, session.cursor.sentence.is_verified) == ("feats", False)


def test_a_guess_is_still_flagged_after_tagging_again_and_mend_all_verifies_none(project, tmp_path):
    session = start(fill(project, tmp_path))
    session.layers.review(["tag"])
    go(session, 0, 1)
    session.fix("NOUN")
    session.perform(session.mender().mend_all())
    id_ = session.cursor.sentence.id
    go(session, 1, 0)
    session.pretag(again=True, wait=True)
    stored = project.layer("feats").sentences.get(id_)
    assert (stored.tags[1], stored.states[1]) == (MASC, "i")
    assert stored.marks[1] & Mark.GUESSED


def test_a_model_of_one_sentence_disputes_nothing_in_a_short_file(begin):
    session = begin(GOLD * 10, "suggested", gold=[])
    assert flags(session) == 0
    Navigator(session).accept()
    assert text_of(session.project).verified == 4
    assert flags(session) == 0


def test_a_file_s_own_lemmas_find_its_slip_and_a_young_model_leaves_that_alone(begin):
    def slip(text):
        before, _, after = text.rpartition(b"\tparar\t")
        return before + b"\tparo\t" + after

    nouns, verbs = ("O gato", "A casa", "O vento"), ("parou", "mudou")
    clauses = [f"{noun} {verb} ." for noun in nouns for verb in verbs]
    lines = [f"{a} {b} {c}" for a in clauses for b in clauses for c in clauses[:3]]
    session = begin(lines, "suggested", gold=[], change=slip)
    assert flags(session) == 1
    Navigator(session).accept()
    assert flags(session) == 1
    go(session, len(lines) - 1, 10)
    session.layers.take_in_hand("lemma")
    assert session.layers["tag"].flags.flagged(session.cursor.layers["lemma"]) == [10]
    assert [each.value for each in Choices(session).candidates()[:2]] == ["paro", "parar"]


def test_a_token_edit_carries_the_values_on_screen(begin):
    session = begin(["O gato parou .", "A casa parou ."], "untagged")
    go(session, 0, 2)
    session.fix("parrar", "lemma")
    go(session, 1, 0)
    session.perform(replace_tokens(session.cursor.sentence, Replacement(0, 1, ["a"], ["DET"])))
    stored = session.project.layer("lemma").sentences.get(session.cursor.sentence.id)
    assert stored.tags[2] == "parrar"


def test_a_redo_before_the_model_has_loaded_gets_its_lemmas_when_it_has(begin):
    session = begin(["O gato parou .", "A casa parou ."], "untagged")
    split = Replacement(1, 2, ["vento", "mudou"], ["NOUN", "VERB"])
    session.perform(replace_tokens(session.cursor.sentence, split))
    session.editor.undo()
    live, session.trainer.live = session.trainer.live, None
    session.editor.redo()
    assert session.cursor.layers["lemma"].tags == ["o", None, None, "parar", "."]
    live.predictor.learn(Example(["parou"], ["VERB"], layers={"lemma": ["parrar"]}))
    session.trainer._adopt(live, session.trainer.model, fresh=False)
    assert session.cursor.layers["lemma"].tags == ["o", "vento", "mudar", "parar", "."]


def test_a_token_edit_can_be_undone_after_its_sentence_has_gained_values(begin):
    session = begin(["O gato parou ."], "untagged")
    session.perform(replace_tokens(session.cursor.sentence, Replacement(1, 2, ["vento"], ["NOUN"])))
    session.verify()
    session.editor.undo()
    session.editor.undo()
    assert session.cursor.sentence.words[1] == "gato"


def test_a_model_of_one_sentence_has_no_say_in_a_mend_of_a_file(begin):
    session = begin(["A casa mudou .", "Eu falo .", *GOLD * 10], "suggested", gold=[])
    session.verify()
    go(session, 1, 1)
    session.fix("NOUN")
    assert session.cursor.layers["feats"].tags[1] == MASC  # the commonest in the file


def test_a_mend_keeps_a_rare_feature_that_suits_the_tag_and_flags_it(begin):
    def change(text):
        rare = b"ADV\t_\tExtPos=ADV"
        return text.replace(b"ADV\t_\t_", rare.replace(b"ADV\t", b"ADJ\t"), 1).replace(
            b"ADV\t_\t_", rare, 1
        )

    session = begin(["O gato parou ontem ."] * 40, "suggested", gold=[], change=change)
    go(session, 0, 3)
    session.fix("ADV")
    features = session.cursor.layers["feats"]
    assert (features.tags[3], session.layers["tag"].flags.flagged(features)) == ("ExtPos=ADV", [3])


def test_a_name_that_becomes_a_noun_loses_the_capital_of_its_lemma(begin):
    def change(text):
        return text.replace(b"casa\tcasa\tNOUN", b"Casa\tCasa\tPROPN", 1)

    session = begin(["A casa parou .", *GOLD], "suggested", gold=[], change=change)
    go(session, 0, 1)
    session.fix("NOUN")
    assert session.cursor.layers["lemma"].tags[1] == "casa"


def test_no_lemma_clashes_in_a_tagset_that_names_no_verbs():
    fitter = Fitter(Usage({}), Tagset("derived", tags={"V-s-i": {}}))
    assert fitter.surely_fitting("lemma", TaggedWord("matou", "V-s-i"), "matar") == "matar"
