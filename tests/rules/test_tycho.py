import io

import numpy as np
import pytest

from annotator._errors import InputError
from annotator.corpus._known_tagsets import known_tagset
from annotator.rules._language import parse_rules
from annotator.rules._preview import TrialSentence, preview
from annotator.taggers._model_file import read_model, write_model
from annotator.taggers._registry import create_tagger
from annotator.taggers.tycho._morphology import Morphology
from annotator.taggers.tycho._starters import starter_rules
from tests.rules.helper import TYCHO, examples, sample

LINE = "Jejua/VB-P o/D enfermo/N para/P recuperar/VB a/D-F saúde/N sustentam/VB-P"


def trained(lines, tagset=TYCHO, **options):
    tagger = create_tagger("tycho", options, tagset)
    tagger.fit(examples(*lines))
    return tagger


REFINED = """
umas/D-UM-F-P nestas/P+D-F-P comigo/P+PRO felizes/ADJ-G-P belíssima/ADJ-S-F casas/N-P país/N
cantávamos/VB-D dar-te-ei/VB-R!CL deu-se-lhe/VB-D+SE+CL fizesse/VB-SD amadas/VB-AN-F-P
amá-lo/VB+CL falarem/VB-F tiver/TR-SR sendo/SR-G tuitaram/VB-D
"""


@pytest.mark.parametrize("case", REFINED.split())
def test_the_refiner_completes_a_tag_that_it_was_never_taught(case):
    word, tag = case.split("/")
    assert Morphology(TYCHO, ()).refine(word, TYCHO.basic(tag)) == tag


def test_the_papers_examples_pass_through_every_stage():
    tagger, words = trained([LINE]), ["umas", "a", "sustentam"]
    prediction = tagger.predict(words)
    assert prediction.tags == ["D-UM-F-P", "CL", "VB-P"]
    assert prediction.probabilities.sum(axis=1) == pytest.approx(1)
    assert [step.split(":")[0] for step in tagger.trail(words, 0)] == [
        "Lexicon",
        "Pre-corrector",
        "Refiner",
    ]
    assert tagger.trail(words, 1)[-1] == "Post-corrector: a/{D-F P} before @finite -> CL"


def test_no_corrector_touches_a_pin():
    tags = trained([LINE]).predict(["umas", "a", "sustentam"], {0: "N", 1: "D-F"}).tags
    assert tags == ["N", "D-F", "VB-P"]


def test_edited_correctors_replace_the_starters_and_travel_with_the_model():
    stream = io.BytesIO()
    write_model(trained([LINE], pre_corrector="o -> N-P", post_corrector=""), stream)
    assert read_model(stream, "m").predict(["o", "a", "sustentam"]).tags == ["N", "D-F", "VB-P"]


def test_a_broken_corrector_is_named():
    with pytest.raises(InputError, match="Post-corrector, line 2"):
        trained([LINE], post_corrector="a -> X\nb")


def test_a_confirmed_verb_settles_the_tense():
    words = ["blorfa"]
    options = {"pre_corrector": "blorfa -> VB"}
    assert trained([LINE], **options).predict(words).tags == ["VB-P"]
    assert trained([LINE], verbs="blorfer", **options).predict(words).tags == ["VB-SP"]


def test_feedback_lets_learned_rules_see_a_correction():
    lines = ["to/TO race/VB", "the/DT race/NN ends/VB", "a/DT race/NN", "to/TO go/VB"] * 10
    options = {"tagset": None, "post_corrector": "a -> TO"}
    assert trained(lines, **options).predict(["a", "race"]).tags == ["TO", "NN"]
    again = trained(lines, feedback=True, **options)
    assert again.predict(["a", "race"]).tags == ["TO", "VB"]
    assert again.trail(["a", "race"], 1)[-1] == "Feedback: NN to VB on the second pass."


def test_a_flat_tagset_has_no_refiner():
    tagger = trained(["o/DET mar/NOUN"], known_tagset("upos"))
    assert tagger.trail(["o"], 0) == ["Lexicon: DET, the word's commonest tag (1 of 1)."]


def test_agreement_is_learned_from_context_and_untagged_words_serve_as_context():
    lines = ["o/DET|Gender=Masc", "a/DET|Gender=Fem"] * 2
    for number in range(10):
        lines += [f"o/_ N1{number}x/PROPN|Gender=Masc", f"a/_ N2{number}x/PROPN|Gender=Fem"]
    tagger = trained(lines, None)
    assert tagger.predict(["a", "N3x"]).tags[1] == "PROPN|Gender=Fem"
    assert tagger.predict(["o", "N3x"]).tags[1] == "PROPN|Gender=Masc"


def test_batches_agree_with_single_sentences_and_beat_plain_brill():
    train, test = sample()[::2], sample()[1::2]
    accuracy = {}
    for name in ("brill", "tycho"):
        tagger = create_tagger(name, tagset=TYCHO)
        tagger.fit(train)
        taggings = tagger.tag([each.words for each in test])
        for example, tagging in zip(test[:70], taggings, strict=False):
            prediction = tagger.predict(example.words)
            assert prediction.tags == tagging.tags
            assert prediction.confidence() == pytest.approx(tagging.confidence)
        given = np.concatenate([each.tags for each in taggings])
        accuracy[name] = np.mean(given == np.concatenate([each.tags for each in test]))
    assert accuracy["tycho"] > accuracy["brill"] + 0.02


@pytest.mark.parametrize("stage", ["pre", "post", "refiner"])
def test_starter_rules_name_only_tags_that_exist(stage):
    rules = parse_rules(starter_rules(TYCHO, stage), TYCHO)
    assert rules
    assert rules.warnings == []


@pytest.mark.parametrize("stage", ["pre", "post"])
def test_starter_correctors_leave_right_tags_alone(stage):
    view = TYCHO.basic if stage == "pre" else str
    tagged = [(each.words, list(map(view, each.tags))) for each in sample()]
    cases = [TrialSentence(0, words, tags, tags) for words, tags in tagged]
    result = preview(parse_rules(starter_rules(TYCHO, stage), TYCHO), cases)
    assert result.broke < result.verified_tokens / 1000, [
        each.examples for each in result.effects if each.examples
    ]
