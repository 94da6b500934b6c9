"""What the review loop asks of a tagger, for the variants as well as the defaults."""

import io
import random
import unicodedata

import numpy as np
import pytest

from annotator.corpus._model import Phrase
from annotator.taggers._model_file import read_model, write_model
from annotator.taggers._protocol import Example
from annotator.taggers._registry import create_tagger
from tests.markov.helper import example, fingerprint, trained, treebank

ONLINE = [
    ("ngram", {}),
    ("hmm", {}),
    ("hmm", {"order": 1, "unknown": "classes"}),
    ("hmm", {"smoothing": "laplace", "unknown": "rare"}),
    ("vlmm", {}),
    ("vlmm", {"right": "*", "own": "*", "compress": "*", "iob": "*"}),
    ("vlmm", {"right": "a", "compress": "que", "phrases": "induced", "combine": "product"}),
    ("vlmm-perceptron", {"epochs": 2}),
    ("vlmm-perceptron", {"epochs": 2, "spelling": False}),
    ("guided", {"epochs": 2}),
    ("guided", {"epochs": 2, "contexts": "variable", "beam": 1}),
    ("committee", {"members": "hmm, ngram, vlmm(own=que)", "method": "vote"}),
]
EVERY = [*ONLINE, ("hmm-em", {}), ("hmm-em", {"start": "jelinek"})]
LESSONS = ["Zé/NPR viu/VB a/CL", "a/ ilha/N ruiu/VB já/ADV", "a/D casa/X ./."]


def named(cases):
    return pytest.mark.parametrize(("name", "options"), cases, ids=list(map(str, cases)))


@named(EVERY)
def test_tags_new_text_alike_singly_in_a_batch_and_reloaded(name, options):
    tagger, test = trained(name, treebank(), **options), treebank(20, seed=5)
    stream = io.BytesIO()
    write_model(tagger, stream)
    sentences = [each.words for each in test]
    empty, *taggings = read_model(stream, "model").tag([[], *sentences])
    assert empty.tags == []
    for words, tagging in zip(sentences, taggings, strict=True):
        prediction = tagger.predict(words)
        assert prediction.tags == tagging.tags
        assert prediction.confidence() == pytest.approx(tagging.confidence, abs=1e-6)
        assert prediction.probabilities.sum(axis=1) == pytest.approx(1, abs=1e-4)
    pairs = zip(test, taggings, strict=True)
    right = np.concatenate([np.equal(gold.tags, tagging.tags) for gold, tagging in pairs])
    assert right.mean() > (0.85 if name in ("ngram", "hmm-em") else 0.99)


@named(ONLINE)
@pytest.mark.parametrize("size", [0, 40])
def test_lessons_are_reversed_exactly(name, options, size):
    tagger, history = trained(name, treebank(size), **options), []
    many = Example([f"w{at}" for at in range(300)], [f"T{at % 7}" for at in range(300)], 0.1)
    for lesson in [*map(example, LESSONS), many]:
        history.append((fingerprint(tagger), tagger.learn(lesson)))
        assert set(tagger.labels) >= set(lesson.tags) - {None}
        assert tagger.predict(lesson.words).probabilities.sum(axis=1) == pytest.approx(1, abs=1e-4)
    assert tagger.knows("ZÉ")
    for before, unlearn in reversed(history):
        unlearn()
        assert fingerprint(tagger) == before
    assert not tagger.knows("Zé")


@named([case for case in ONLINE if "unknown" not in case[1]])
def test_a_lesson_is_applied_at_once(name, options):
    tagger = trained(name, treebank(), **options)
    tagger.learn(example("a/D rainha/N viu/VB Évora/NPR ./."))
    words = unicodedata.normalize("NFD", "a casa viu Évora .").split()
    assert tagger.predict(words).tags == ["D", "N", "VB", "NPR", "."]


@named([case for case in EVERY if case[0] != "hmm-em"])
def test_a_pin_moves_its_neighbour(name, options):
    lines = [f"{word}/D canto/N" for word in ("o", "um", "este", "esse", "tal", "aquele")]
    lines += [f"{word}/PRO canto/VB" for word in ("eu", "me", "te", "lhe", "vos", "se")]
    examples = [example(line, phrases=[Phrase(0, 2, "NP")]) for line in lines] * 8
    tagger = trained(name, examples, **options)
    assert [tagger.predict(["?", "canto"], {0: tag}).tags[1] for tag in ("D", "PRO")] == ["N", "VB"]


@named([case for case in ONLINE if "iob" not in case[1]])
def test_weight_counts_and_untagged_tokens_do_not(name, options):
    examples = [example("x/A")] * 2 + [example("x/B", weight=9.0), example("x/ z/ y/A")]
    tagger = trained(name, [*examples, example("x/C", weight=0.0)], **options)
    assert tagger.predict(["x"]).tags == ["B"]
    assert sorted(tagger.labels) == ["A", "B"]
    assert not tagger.knows("z")


@named([case for case in EVERY if "iob" not in case[1]])
def test_500_tags_and_a_5000_word_sentence(name, options):
    draw = random.Random(0)
    numbers = [draw.randrange(500) for _ in range(5000)]
    long = Example([f"w{number}" for number in numbers], [f"T{number}" for number in numbers])
    tagger = trained(name, [long], **options)
    prediction = tagger.predict([word if at % 10 else "novo" for at, word in enumerate(long.words)])
    assert len(tagger.labels) == 500
    assert prediction.probabilities.sum(axis=1) == pytest.approx(1, abs=1e-3)
    assert np.equal(prediction.tags, long.tags).mean() > 0.5


@named(EVERY)
def test_the_same_text_gives_the_same_model(name, options):
    tagger, shares = create_tagger(name, options), []
    tagger.fit(treebank(10, seed=3))
    tagger.fit(treebank(), lambda share, _: shares.append(share))
    assert fingerprint(tagger) == fingerprint(trained(name, treebank(), **options))
    assert shares == sorted(shares)
    assert 0 <= shares[0] <= shares[-1] <= 1
