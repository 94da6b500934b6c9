import io
import json
import random
import zipfile

import numpy as np
import pytest

from annotator._errors import InputError
from annotator.corpus._known_tagsets import known_tagset
from annotator.corpus._lexicon import Entry, Lexicon
from annotator.taggers._model_file import read_model, write_model
from annotator.taggers._protocol import Example
from annotator.taggers._registry import create_tagger
from annotator.taggers.layers._file import read_predictor, write_predictor
from annotator.taggers.layers._predictor import LayerPredictor

LAYERS = ("xpos", "feats", "lemma")
PAST = "Mood=Ind|Number={}|Person=3|Tense=Past|VerbForm=Fin"
WORDS = ["Os", "patos", "nadaram", "."]


def sentences(count, seed=0):
    draw, examples = random.Random(seed), []
    for _ in range(count):
        noun = draw.choice(["gat", "rat", "menin", "alun", "porc", "lob"])
        verb = draw.choice(["cant", "fal", "salt", "chor", "pul"])
        vowel, gender = draw.choice([("o", "Masc"), ("a", "Fem")])
        s, ending, number = draw.choice([("", "ou", "Sing"), ("s", "aram", "Plur")])
        agreement = f"Gender={gender}|Number={number}"
        words = [vowel.upper() + s, noun + vowel + s, verb + ending, "."]
        layers = {
            "xpos": ["art", "n|c", "v-fin", "pu"],
            "feats": [f"{agreement}|PronType=Art", agreement, PAST.format(number), "_"],
            "lemma": ["o", noun + vowel, verb + "ar", "."],
        }
        examples.append(Example(words, ["DET", "NOUN", "VERB", "PUNCT"], layers=layers))
    return examples


def trained(name="context", layers=LAYERS):
    predictor = LayerPredictor(create_tagger(name, tagset=known_tagset("upos")), layers)
    predictor.fit(sentences(120))
    return predictor


def saved(predictor):
    stream = io.BytesIO()
    write_predictor(predictor, stream)
    return stream.getvalue()


@pytest.fixture
def predictor():
    return trained()


@pytest.mark.parametrize("name", ["context", "ensemble", "baseline"])
def test_every_layer_is_predicted_and_a_batch_says_the_same(name):
    predictor = trained(name)
    words = ["As", "ratas", "pularam", "."]
    found = predictor.predict(words)
    assert found.values["xpos"] == ["art", "n|c", "v-fin", "pu"]
    assert found.values["feats"][1:] == ["Gender=Fem|Number=Plur", PAST.format("Plur"), "_"]
    assert found.values["lemma"] == ["o", "rata", "pular", "."]
    _, empty, batch = predictor.tag([WORDS, [], words])
    assert {layer: each.tags for layer, each in batch.items()} == found.values
    assert empty["tag"].tags == []
    for layer, each in batch.items():
        assert each.confidence == pytest.approx(found.confidence[layer], abs=1e-4)


def test_new_words_take_the_edits_of_words_like_them(predictor):
    assert predictor.predict(WORDS).values["lemma"] == ["o", "pato", "nadar", "."]


def test_the_deconjugator_gives_an_irregular_verb_its_lemma(predictor):
    found = predictor.predict(["Os", "gatos", "trouxeram", "."], {"tag": {2: "VERB"}})
    assert found.values["lemma"][2] == "trazer"


def test_chances_sum_to_one_for_each_layer(predictor):
    found = predictor.predict(WORDS)
    for layer in ("tag", *LAYERS):
        assert sum(p for _, p in found.candidates(layer, 1, 99)) == pytest.approx(1, abs=0.01)


def test_a_pinned_tag_takes_the_other_layers_with_it(predictor):
    found = predictor.predict(WORDS, {"tag": {2: "NOUN"}})
    assert found.values["xpos"][2] == "n|c"
    assert "Mood" not in found.values["feats"][2]
    assert found.values["lemma"][2] != "nadar"


def test_pinned_features_move_a_doubtful_tag(predictor):
    tags = [
        predictor.predict(["xyz"], {"feats": {0: features}}).values["tag"]
        for features in (PAST.format("Sing"), "Gender=Fem|Number=Sing")
    ]
    assert tags == [["VERB"], ["NOUN"]]


def test_a_tag_never_seen_has_no_features_to_suggest(predictor):
    found = predictor.predict(WORDS, {"tag": {1: "SYM"}})
    assert found.values["feats"][1] is None
    assert np.isnan(found.confidence["feats"][1])


@pytest.mark.parametrize("name", ["context", "ensemble"])
@pytest.mark.parametrize(
    ("layer", "value"), [("lemma", "Pato"), ("feats", "Number=Ptan"), ("xpos", "prop")]
)
def test_a_lesson_in_one_layer_is_learned_at_once_and_taken_back_exactly(name, layer, value):
    predictor = trained(name)
    before = saved(predictor)
    lesson = Example(WORDS, [None] * 4, layers={layer: [None, value, None, None]})
    chance = predictor.predict(WORDS).chance(layer, 1, value)
    journal = [predictor.learn(lesson), predictor.learn(lesson), predictor.learn(lesson)]
    assert predictor.predict(WORDS).chance(layer, 1, value) > max(chance, 0.4)
    for unlearn in reversed(journal):
        unlearn()
    assert saved(predictor) == before


def test_a_tag_corrected_alone_is_not_outvoted_by_the_features(predictor):
    for _ in range(3):
        predictor.learn(Example(WORDS, [None, "VERB", None, None]))
    assert predictor.predict(WORDS).values["tag"][1] == "VERB"


def test_it_learns_from_nothing():
    predictor = LayerPredictor(create_tagger("context"), LAYERS)
    first = sentences(1)[0]
    unlearn = predictor.learn(first)
    assert predictor.predict(first.words).values == {"tag": first.tags, **first.layers}
    unlearn()
    assert not predictor.tagger.labels
    assert predictor.learned_layers() == []


def test_a_lexicon_decides_for_a_word_never_seen(predictor):
    predictor.lexicon = Lexicon.of([Entry("cães", "cão", "Gender=Masc|Number=Plur", "NOUN")])
    found = predictor.predict(["Cães", "."], {"tag": {0: "NOUN"}})
    assert (found.values["lemma"][0], found.values["feats"][0]) == (
        "cão",
        "Gender=Masc|Number=Plur",
    )


def test_stages_end_where_fitting_does(predictor):
    staged = LayerPredictor(create_tagger("context", tagset=known_tagset("upos")), LAYERS)
    assert list(staged.fit_in_stages(sentences(120))) == [None]
    assert saved(staged) == saved(predictor)


def test_a_saved_predictor_says_the_same_and_holds_a_plain_model(predictor):
    twin = read_predictor(io.BytesIO(saved(predictor)), "m")
    assert twin.predict(WORDS).values == predictor.predict(WORDS).values
    assert saved(twin) == saved(predictor)
    assert read_model(io.BytesIO(saved(predictor)), "m").labels == predictor.tagger.labels


def test_without_layers_the_file_is_that_of_its_tagger():
    predictor, plain = trained(layers=()), io.BytesIO()
    write_model(predictor.tagger, plain)
    assert saved(predictor) == plain.getvalue()
    assert json.loads(zipfile.ZipFile(plain).read("model.json"))["version"] == 1
    assert read_predictor(plain, "m").layers == ()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda layers: layers.update(gloss=None),
        lambda layers: layers["feats"]["counts"].update(NEW=1),
        lambda layers: layers["lemma"].append(["a", "X", "", "", False, 1]),
        lambda layers: layers["lemma"].append(["a", "X"]),
        lambda layers: layers["xpos"].pop("model"),
    ],
)
def test_a_damaged_layer_is_refused(predictor, spoil):
    spoilt = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(predictor))) as old, zipfile.ZipFile(spoilt, "w") as new:
        header = json.loads(old.read("model.json"))
        spoil(header["layers"])
        for name in old.namelist():
            new.writestr(name, json.dumps(header) if name == "model.json" else old.read(name))
    with pytest.raises(InputError, match="damaged"):
        read_predictor(spoilt, "m")
