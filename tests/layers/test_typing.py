import pytest

from annotator.corpus._known_tagsets import known_tagset, recognise_tagset
from annotator.review.layers._features import features_tagset
from annotator.review.layers._fitting import Fitter, TaggedWord
from annotator.review.layers._usage import Usage
from annotator.review.offers._completion import Completer
from annotator.review.offers._offers import LayerOffers
from tests.layers.helper import FEM, PAST, WORDS

PLURAL = PAST.replace("Sing", "Plur")
USAGE = {"feats": {"VERB": {PAST: 30, PLURAL: 10}, "DET": {"Definite=Ind|PronType=Art": 30}}}


def offers(layer, present, word="parou", tag="VERB"):
    fitter = Fitter(Usage(USAGE), known_tagset("upos"))
    return LayerOffers(
        layer, TaggedWord(word, tag), present, {}, Completer(features_tagset([])), fitter
    )


@pytest.mark.parametrize(
    ("typed", "features"),
    [
        ("plur", PLURAL),
        ("pl", PLURAL),
        ("Number=Plur", PLURAL),
        ("num=p", PLURAL),
        ("ind", PAST),
        ("subjuntivo", PAST.replace("Ind", "Sub")),
        ("plur per=1", PLURAL.replace("3", "1")),
        ("-tense", PAST.replace("|Tense=Past", "")),
        ("_", "_"),
    ],
)
def test_typing_changes_one_feature_and_keeps_the_rest(typed, features):
    assert offers("feats", PAST).completions(typed)[0].value == features


def test_a_misspelt_feature_is_never_offered():
    found = offers("feats", PAST).completions("Gendr=Fem")
    assert [(each.label, each.description) for each in found] == [
        ("Gender=Fem", "not used with VERB")
    ]
    assert offers("feats", PAST).completions("Number=Dual")[-1].description == "add as a new value"


def test_candidates_name_what_they_would_change():
    labels = [each.label for each in offers("feats", PAST).candidates()]
    assert labels == ["Ind·Sing·3·Past·Fin", "Plur"]


def test_a_lemma_has_candidates_and_is_taken_as_typed():
    assert [each.value for each in offers("lemma", "ir", "foi").candidates()] == [
        "ir",
        "ser",
        "foi",
    ]
    assert [each.value for each in offers("lemma", "parar").completions("par")][:2] == [
        "par",
        "parar",
    ]


def test_a_feature_in_the_tag_is_changed_in_place():
    tags = [f"{tag}|{features}".removesuffix("|_") for _, tag, features in WORDS.values()]
    tagset = recognise_tagset(dict.fromkeys([*tags, "ADJ|Gender=Fem|Number=Plur"], 1))
    completer, verb = Completer(tagset), f"VERB|{PAST}"
    assert completer.complete("plur", {}, verb)[0] == f"VERB|{PLURAL}"
    assert completer.complete("Number=Plur", {}, verb) == [f"VERB|{PLURAL}"]
    assert completer.complete("noun", {}, verb)[0].startswith("NOUN")
    assert completer.as_new_tags("Gendr=Fem") == completer.as_new_tags("NOUN|Gendr=Fem") == []
    assert completer.as_new_tags(f"PROPN|{FEM}") == [f"PROPN|{FEM}"]


@pytest.mark.parametrize(
    ("present", "typed", "first"),
    [
        ("P+D-F", "plur", "P+D-F-P"),
        ("P+D-F", "-p", "P+D-F-P"),
        ("D-F-P", "-f", "D-P"),
        ("D-P", "-f", "D-F-P"),
        ("VB-D", "-sp", "VB-SP"),
        ("SR-D", "present", "SR-P"),
        ("VB-D", "+cl", "VB-D+CL"),
        ("P", "determiner", "D"),
    ],
)
def test_one_part_of_a_tycho_brahe_tag_is_changed(present, typed, first):
    assert Completer(known_tagset("tycho-brahe")).complete(typed, {}, present)[0] == first
