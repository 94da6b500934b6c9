"""A lesson reaches words that are like its own, and no others."""

import random

import numpy as np
import pytest

from annotator._resources import SAMPLE_CORPORA
from annotator.corpus._known_tagsets import known_tagset, with_evident_structure
from annotator.corpus._tagset import Tagset
from annotator.formats._reading import read_documents
from annotator.taggers._protocol import Example
from annotator.taggers._registry import create_tagger
from annotator.taggers.layers._predictor import LayerPredictor
from benchmarks import reach
from tests.taggers import test_layers
from tests.taggers.toy_language import reloaded, same_state, sentences

NISSO = Example(["Ele", "pensou", "nisso", "ontem", "."], ["PRO", "VB-D", "P+DEM", "ADV", "."])
ELSEWHERE = ["Ninguém", "acredita", "nisso", "agora", "."]


@pytest.fixture(scope="module")
def corpus():
    documents = read_documents(SAMPLE_CORPORA / "tagged")
    every = [Example(s.words, s.tags) for document in documents for s in document.sentences]
    return [example for example in every if "P+DEM" not in example.tags]


@pytest.fixture(scope="module")
def other_text(corpus):
    return corpus[-55:]


@pytest.fixture(scope="module", params=["context", "ensemble", "pretrained"])
def trained(request, corpus, tiny_encoder):
    options = {"encoder": tiny_encoder} if request.param == "pretrained" else {}
    tagger = create_tagger(request.param, options)
    tagger.fit(corpus[:70])
    return tagger


@pytest.fixture
def tagger(trained):
    return reloaded(trained)


def tags_of(tagger, text):
    return np.concatenate([each.tags for each in tagger.tag([e.words for e in text])])


def errors(tagger, text):
    return (tags_of(tagger, text) != np.concatenate([each.tags for each in text])).sum()


def fix(words, token, tag):
    return Example(words, [tag if at == token else None for at in range(len(words))])


@pytest.mark.parametrize("tag", ["P+DEM", "N-NEW", "FLAT"])
def test_three_uses_of_a_new_tag_change_no_other_word(tagger, other_text, tag):
    before = tags_of(tagger, other_text)
    for word in ("nisso", "disso", "naquilo"):
        tagger.learn(fix(["Ele", "pensou", word, "ontem", "."], 2, tag))
        assert np.array_equal(tags_of(tagger, other_text), before)
        assert tagger.predict(["Ninguém", "acredita", word, "agora", "."]).tags[2] == tag


@pytest.mark.parametrize("teach", ["learn", "adapt"])
def test_a_whole_sentence_with_a_new_tag_does_no_harm(tagger, other_text, teach):
    before = errors(tagger, other_text)
    tagger.learn(NISSO) if teach == "learn" else tagger.adapt([NISSO])
    assert "P+DEM" not in tags_of(tagger, other_text)
    assert errors(tagger, other_text) <= before + reach.LIMIT
    assert tagger.predict(ELSEWHERE).tags[2] == "P+DEM"


def test_many_uses_in_one_sentence_do_not_settle_a_tag(tagger):
    tagger.learn(Example(["nisso", "disso", "nisto", "disto", "naquilo"], ["P+DEM"] * 5))
    assert tagger.provisional()[tagger.labels.index("P+DEM")]
    assert tagger.predict(ELSEWHERE).tags[2] == "P+DEM"


def test_adapting_to_nothing_but_a_new_tag_keeps_it(tagger):
    tagger.adapt([fix(NISSO.words, 2, "P+DEM")])
    assert tagger.predict(ELSEWHERE).tags[2] == "P+DEM"


def test_a_common_word_takes_a_new_tag_only_in_a_like_context(tagger, other_text):
    before = tags_of(tagger, other_text)
    tagger.learn(fix(["Saiu", "cedo", "de", "propósito", "."], 2, "P-FIXED"))
    assert (tags_of(tagger, other_text) != before).sum() <= 2
    assert tagger.predict(["Ela", "veio", "cedo", "de", "propósito", "hoje"]).tags[3] == "P-FIXED"
    assert tagger.predict(["A", "casa", "de", "pedra", "caiu", "."]).tags[2] == "P"


def test_a_first_use_gives_way_where_it_is_corrected(tagger):
    tagger.learn(NISSO)
    tagger.learn(fix(ELSEWHERE, 2, "ADV"))
    assert tagger.predict(ELSEWHERE).tags[2] != "P+DEM"
    assert tagger.predict(NISSO.words).tags[2] == "P+DEM"


def test_first_uses_are_saved_and_exactly_unlearned_past_the_one_that_settles(tagger):
    steps = []
    for word in ("nisso", "disso", "nisto", "disto", "naquilo"):
        before = tagger.state()
        steps.append((before, tagger.learn(Example(["Creio", word], ["VB-P", "P+DEM"]))))
        live, saved = (each.predict(ELSEWHERE).probabilities for each in (tagger, reloaded(tagger)))
        assert np.array_equal(live, saved)
        np.testing.assert_allclose(live.sum(axis=1), 1, atol=1e-4)
    for before, unlearn in reversed(steps):
        unlearn()
        assert same_state(tagger.state(), before)


@pytest.mark.parametrize(
    "change",
    [
        lambda data, arrays: arrays.pop("uses_taught"),
        lambda data, arrays: arrays.update(uses_labels=np.array([9999])),
        lambda data, arrays: arrays.update(uses_taught=np.array([0])),
        lambda data, arrays: arrays.update(uses_near_tags=np.zeros((1, 3), np.uint32)),
    ],
)
def test_first_uses_that_do_not_fit_are_refused(tagger, change):
    tagger.learn(NISSO)
    with pytest.raises((ValueError, KeyError)):
        reloaded(tagger, change)


def test_a_tag_used_often_spreads_to_new_words_of_its_kind():
    tagger = create_tagger("context")
    tagger.fit(sentences(150))
    for stem in ("bal", "dem", "fir", "gop", "lun", "mar", "nit", "pol"):
        tagger.learn(Example(["ka", f"{stem}ezu", "tamivit"], ["DET", "NAME", "VERB"]))
    assert tagger.predict(["ka", "rutezu", "garevit"]).tags == ["DET", "NAME", "VERB"]


def test_an_ordinary_sentence_does_not_unsettle_a_small_model(corpus, other_text):
    tagger = create_tagger("context")
    tagger.fit(corpus[:100])
    before, added = errors(tagger, other_text), []
    for example in random.Random(0).sample(corpus[100:-55], 40):
        unlearn = tagger.learn(example)
        added.append(errors(tagger, other_text) - before)
        unlearn()
    assert max(added) <= reach.LIMIT


def test_each_rare_tag_of_the_sample_is_learned_without_harm():
    found = list(reach.outcomes(reach.SUITES["sample"]._replace(tokens=1000), "context", seed=7))
    assert len(found) > 40
    assert max(max(each.by_fix, each.by_sentence) for each in found) <= reach.LIMIT
    assert all(each.between_same_words for each in found)


def test_a_new_feature_value_and_lemma_rule_stay_with_their_word():
    predictor = test_layers.trained()
    text = [example.words for example in test_layers.sentences(60, seed=1)]

    def values():
        return [{layer: each.tags for layer, each in by.items()} for by in predictor.tag(text)]

    before, features = values(), "Degree=Dim|Gender=Masc|Number=Sing"
    lesson = fix(["O", "patinho", "cantou", "."], 1, "NOUN")
    lesson.layers = {"feats": [None, features, None, None], "lemma": [None, "pato", None, None]}
    predictor.learn(lesson)
    assert values() == before
    found = predictor.predict(["O", "patinho", "pulou", "."]).values
    assert (found["feats"][1], found["lemma"][1]) == (features, "pato")


def test_the_first_features_of_a_tag_do_not_take_it_from_other_words():
    predictor = LayerPredictor(create_tagger("context", tagset=known_tagset("upos")), ["feats"])
    cries = [Example([cry, "."], ["INTJ", "PUNCT"]) for cry in ("Ah", "Oh", "Ui")] * 4
    predictor.fit([*test_layers.sentences(120), *cries])
    predictor.learn(Example(["Ah", "."], ["INTJ", "PUNCT"], layers={"feats": ["_", "_"]}))
    assert predictor.predict(["Ui", "."]).main.tags[0] == "INTJ"


@pytest.mark.parametrize(
    "parts",
    [["Nb", "-s", "-m"], ["V-", "-s", "-i"], ["V", "-s", "-i"], ["Nb", "-NUMBs", "-GENDm"], ["R-"]],
)
def test_a_fine_tag_joined_to_its_features_divides_at_them(parts):
    assert Tagset("joined", structure="suffixes").parts("".join(parts)) == parts


def test_a_tagset_that_began_empty_is_learned_by_its_parts():
    stems, cases, numbers = "bdfglmnprt", "abcde", "uvwxyz"
    tagger = create_tagger("context", tagset=Tagset("derived"))
    tagger.fit(
        [
            Example([f"{case}{stem * 4}{number}"], [f"N--{case}-{number}"])
            for stem in stems
            for case in cases
            for number in numbers
            if (case, number) != ("a", "u") or stem == "b"
        ]
    )
    assert tagger.state()[0]["labels"][-1]["units"] == ["N-", "-a", "-u"]
    assert tagger.predict(["attttu"]).tags == ["N--a-u"]


def test_a_structure_shows_as_tags_arrive_but_a_shipped_one_stands():
    tags = ["G-", "V--s-i", "S--s-m", "Nb-s-m", "R-", "S--p-m", "Nb-p-m"]
    found = [with_evident_structure(Tagset("derived"), tags[:n]).structure for n in (0, 5, 7)]
    assert found == ["flat", "flat", "suffixes"]
    assert with_evident_structure(known_tagset("upos"), tags).structure == "flat"
