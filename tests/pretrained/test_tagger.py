"""What `pretrained` adds to the contract in tests/taggers/test_protocol.py."""

import io
import random
import shutil

import numpy as np
import pytest

from annotator._errors import AnnotatorError
from annotator._resources import SAMPLE_CORPORA
from annotator.formats._reading import read_documents
from annotator.taggers._model_file import describe_model, read_model, write_model
from annotator.taggers._protocol import Example
from annotator.taggers._registry import create_tagger
from annotator.taggers.encoder import _vectors
from annotator.taggers.pretrained import _tagger
from annotator.taggers.pretrained._whitening import Whitening
from tests.pretrained.tiny import write_encoder
from tests.taggers.test_faulty_models import load, spoil

WORDS = ["A", "lição", "que", "ele", "zurziu", "a", "cansava", "."]


@pytest.fixture(scope="module")
def examples():
    documents = read_documents(SAMPLE_CORPORA / "tagged")
    return [Example(s.words, s.tags) for document in documents for s in document.sentences]


def copied(tagger):
    stream = io.BytesIO()
    write_model(tagger, stream)
    return read_model(stream, "model")


@pytest.fixture(scope="module")
def trained(examples, tiny_encoder):
    tagger = create_tagger("pretrained", {"encoder": tiny_encoder, "network_epochs": 2})
    tagger.fit(examples[:80])
    return tagger


@pytest.fixture
def tagger(trained):
    return copied(trained)


def accuracy(tagger, examples):
    taggings = tagger.tag([each.words for each in examples])
    right = [np.array(a.tags) == b.tags for a, b in zip(examples, taggings, strict=True)]
    return np.concatenate(right).mean()


def test_without_vectors_the_ensemble_answers_and_nothing_waits(tagger, examples, monkeypatch):
    ensemble = create_tagger("ensemble", {"network_epochs": 2})
    ensemble.fit(examples[:80])
    tagger.waits = False
    monkeypatch.setattr(_vectors, "_loaded", None)
    for each in (ensemble, tagger):
        each.learn(examples[90])
    expected = ensemble.predict(WORDS, {1: "N"}).probabilities
    np.testing.assert_allclose(tagger.predict(WORDS, {1: "N"}).probabilities, expected, atol=1e-5)
    assert tagger.leaned_on(WORDS, 2) == ensemble.leaned_on(WORDS, 2) != []


def test_prefetched_vectors_give_the_answer_that_waiting_gives(tagger, trained, examples):
    tagger.waits = False
    other = examples[90].words
    before = tagger.tag([WORDS, [], other])
    tagger.vectors.prefetch([WORDS])
    after = tagger.tag([WORDS, [], other])
    np.testing.assert_allclose(after[0].confidence, trained.predict(WORDS).confidence(), atol=1e-4)
    assert not np.allclose(after[0].confidence, before[0].confidence, atol=1e-2)
    np.testing.assert_allclose(after[2].confidence, before[2].confidence, atol=1e-5)


def test_it_learns_what_only_the_vectors_show(tiny_encoder):
    """The tag depends on a letter in mid-word, which no feature of the ensemble sees."""
    chance = random.Random(0)

    def example():
        middles = ["".join(chance.choices("bcdfghjk", k=4)) for _ in range(4)]
        words = [f"aaaaaa{middle}aaaaaa" for middle in middles]
        return Example(words, ["B" if "b" in middle else "C" for middle in middles])

    train, test = ([example() for _ in range(size)] for size in (150, 60))
    ensemble, joined = (
        create_tagger("ensemble"),
        create_tagger("pretrained", {"encoder": tiny_encoder}),
    )
    for each in (ensemble, joined):
        each.fit(train)
    assert accuracy(joined, test) > 0.85 > 0.75 > accuracy(ensemble, test)


def test_it_starts_from_nothing_and_unlearns_back_to_it(tiny_encoder, examples):
    tagger = create_tagger("pretrained", {"encoder": tiny_encoder})
    undo = [tagger.learn(each) for each in examples[:20]]
    before = tagger.predict(WORDS).probabilities
    assert accuracy(tagger, examples[:20]) > 0.8
    np.testing.assert_allclose(copied(tagger).predict(WORDS).probabilities, before, atol=2e-3)
    for unlearn in reversed([tagger.learn(each) for each in examples[20:30]]):
        unlearn()
    assert np.array_equal(tagger.predict(WORDS).probabilities, before)
    for unlearn in reversed(undo):
        unlearn()
    assert not tagger.labels


def test_a_new_tag_is_suggested_after_a_few_lessons(tagger):
    for verb in ("zurziu", "zangou", "zombou"):
        tagger.learn(Example(["Ele", verb, "oxalá", "."], ["PRO", "VB-D", "NOVA", "."]))
    assert tagger.predict(["Ela", "disse", "oxalá", "."]).tags[2] == "NOVA"


def test_a_base_model_is_continued_with_new_tags(tagger, examples):
    renamed = [
        Example(each.words, ["PREP" if tag == "P" else tag for tag in each.tags])
        for each in examples[80:140]
    ]
    before = accuracy(tagger, examples[200:])
    tagger.adapt(renamed)
    assert tagger.predict(["Gosta", "de", "pão", "."]).tags[1] == "PREP"
    assert accuracy(tagger, renamed) > 0.9
    assert accuracy(tagger, examples[200:]) > before - 0.1


def test_a_huge_corpus_trains_the_head_on_a_sample(tiny_encoder, examples, monkeypatch):
    monkeypatch.setattr(_tagger, "_MOST_TOKENS", 200)
    tagger = create_tagger("pretrained", {"encoder": tiny_encoder})
    tagger.fit(examples[:40])
    assert 200 <= sum(len(e.words) for e in examples[:40] if tagger.vectors.has(e.words)) < 260


def test_the_ensemble_is_usable_before_the_encoder_has_run(tiny_encoder, examples):
    tagger = create_tagger("pretrained", {"encoder": tiny_encoder})
    stages = [tagger.vectors.has(examples[0].words) for _ in tagger.fit_in_stages(examples[:9])]
    assert stages == [False, True]


def test_a_model_refuses_another_encoder_but_not_a_copy_of_its_own(tmp_path, examples):
    folder = write_encoder(tmp_path / "encoder")
    tagger = create_tagger("pretrained", {"encoder": folder})
    tagger.fit(examples[:5])
    expected = tagger.predict(WORDS).tags
    write_encoder(folder, seed=1)
    loaded = copied(tagger)
    for use in (lambda: loaded.tag([WORDS]), lambda: loaded.adapt(examples[:5])):
        with pytest.raises(AnnotatorError, match="trained with a different encoder"):
            use()
    shutil.rmtree(folder)
    write_encoder(folder)
    assert loaded.predict(WORDS).tags == expected


def test_a_relative_folder_holds_from_any_directory(tmp_path, monkeypatch):
    folder = write_encoder(tmp_path / "mine")
    monkeypatch.chdir(tmp_path)
    assert create_tagger("pretrained", {"encoder": "mine"}).options["encoder"] == str(folder)


def test_a_committee_passes_on_that_nothing_may_wait(tiny_encoder, examples):
    members = f"baseline, pretrained(encoder={tiny_encoder})"
    committee = create_tagger("committee", {"members": members})
    committee.fit(examples[:5])
    committee.waits = False
    committee.predict(WORDS)
    assert committee.vectors.has(examples[0].words) and not committee.vectors.has(WORDS)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_model_whose_own_parts_disagree_is_refused_or_works(tiny_encoder, examples):
    tagger = create_tagger("pretrained", {"encoder": tiny_encoder})
    tagger.fit(examples[:3])
    tagger.learn(examples[3])
    header, arrays = describe_model(tagger)
    own = {name: each for name, each in arrays.items() if name.startswith(("head", "lessons"))}
    own_state = {key: header["state"][key] for key in ("encoder", "weights")}
    refused = 0
    for seed in range(120):
        changed, spoilt = spoil(header | {"state": own_state}, own, random.Random(seed))
        if isinstance(changed["state"], dict):
            shared = {key: each for key, each in header["state"].items() if key not in own_state}
            changed["state"] = shared | changed["state"]
        whole = {f"{name}.npy": each for name, each in (arrays | spoilt).items()}
        try:
            loaded = load(changed | {"kind": "annotator-model", "version": 1}, whole)
            assert np.isfinite(loaded.predict(WORDS).confidence()).all(), seed
            loaded.learn(examples[4])
        except AnnotatorError:
            refused += 1
    assert 40 < refused < 120


def test_whitening_damps_a_large_direction_and_can_be_folded_into_weights():
    draw = np.random.default_rng(0)
    vectors = draw.standard_normal((400, 200), np.float32)
    vectors[:, 0] *= 12
    whitening, weights = Whitening.of(vectors, seed=0), draw.standard_normal((200, 3), np.float32)
    spreads = whitening(vectors).std(axis=0)
    assert spreads[0] < 5 * spreads[1:].mean()
    assert np.square(whitening(vectors)).mean() == pytest.approx(1, abs=0.01)
    folded = vectors @ whitening(weights.T).T
    np.testing.assert_allclose(folded, whitening(vectors) @ weights, atol=1e-3)
