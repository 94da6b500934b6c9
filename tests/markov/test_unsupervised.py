import itertools
import json
import math
import random
from collections import Counter

import numpy as np
import pytest
from typer.testing import CliRunner

from annotator._errors import AnnotatorError, InputError
from annotator.cli._main import app
from annotator.corpus._model import Phrase
from annotator.taggers._protocol import Example
from annotator.taggers.markov._ccm import ConstituentContextModel, span_posteriors, split_posteriors
from annotator.taggers.markov._induction import score_brackets, short_sentences
from tests.markov.helper import NOUNS, example, trained, treebank


def untagged(examples, weight=1.0):
    return [Example(each.words, [None] * len(each.words), weight) for each in examples]


@pytest.fixture
def dictionary(tmp_path):
    lines = ["a D P", "que\tWPRO C", "bela ADJ", "cantar INF", ". .", "", "viu VB N", "disse VB"]
    lines += [f"{noun} N" for noun in NOUNS] + ["caiu VB"]
    path = tmp_path / "dictionary.txt"
    path.write_text("\r\n".join(lines), encoding="utf-8-sig")
    return path


@pytest.mark.parametrize("start", ["jelinek", "kupiec"])
def test_likelihood_never_falls_and_tags_beat_chance(dictionary, start):
    gold = treebank()
    text = untagged(gold[:60]) + untagged(gold[60:], 3.0) + untagged([example("a/ nova/")])
    tagger = trained("hmm-em", text, dictionary=dictionary, start=start, rounds=15)
    steps = np.diff(tagger.log_likelihoods)
    assert steps.min() > -1e-3
    assert steps[0] > 100
    outcomes = Counter(
        tag == truth
        for each in gold
        for word, truth, tag in zip(
            each.words, each.tags, tagger.predict(each.words).tags, strict=True
        )
        if word == "viu"
    )
    assert outcomes[True] > 0.9 * outcomes.total()


@pytest.mark.parametrize("start", ["jelinek", "kupiec"])
def test_two_rounds_equal_brute_force(tmp_path, start):
    allowed = {"x": "A", "y": "AB", "z": "AB", "w": "B"}
    path = tmp_path / "dictionary.txt"
    path.write_text("\n".join(f"{w} {' '.join(t)}" for w, t in allowed.items()), encoding="utf-8")
    sentences = ["xyz", "zzw", "yxwx", "x"]
    seen = {word: word if start == "jelinek" else tags for word, tags in allowed.items()}
    passed, emitted = Counter(itertools.product("AB#", repeat=2)), Counter()
    for word in "".join(sentences):
        emitted.update({(tag, seen[word]): 1 / len(allowed[word]) for tag in allowed[word]})

    def chance(counts, pair):
        return counts[pair] / sum(count for key, count in counts.items() if key[0] == pair[0])

    likelihoods = []
    for _ in range(3):
        new_passed, new_emitted, likelihood = Counter(), Counter(), 0.0
        for words in sentences:
            paths = []
            for tags in itertools.product(*map(allowed.get, words)):
                steps = list(itertools.pairwise(["#", *tags, "#"]))
                pairs = list(zip(tags, map(seen.get, words), strict=True))
                factors = [chance(passed, s) for s in steps] + [chance(emitted, p) for p in pairs]
                paths.append((math.prod(factors), steps, pairs))
            total = sum(path[0] for path in paths)
            likelihood += math.log(total)
            for joint, steps, pairs in paths:
                for counts, keys in ((new_passed, steps), (new_emitted, pairs)):
                    for key in keys:
                        counts[key] += joint / total
        passed, emitted = new_passed, new_emitted
        likelihoods.append(likelihood)
    text = [Example(list(words), [None] * len(words)) for words in sentences]
    tagger = trained("hmm-em", text, dictionary=path, start=start, rounds=3)
    assert tagger.log_likelihoods == pytest.approx(likelihoods, rel=1e-5)


def test_verified_tags_give_the_dictionary_and_no_more():
    first, second = ["x/A y/A"] * 5 + ["x/B y/B"], ["x/A y/A"] + ["x/B y/B"] * 5
    taggers = [trained("hmm-em", list(map(example, lines))) for lines in (first, second)]
    assert np.array_equal(*(each.predict(["x", "y"]).probabilities for each in taggers))


def test_a_saved_dictionary_outlives_its_file(dictionary):
    tagger = trained("hmm-em", [], dictionary=dictionary)
    dictionary.unlink()
    tagger.adapt([example("Zé/NPR disse/")])
    assert tagger.predict(["Zé", "disse"]).tags == ["NPR", "VB"]


def test_without_a_dictionary_it_says_what_it_needs():
    with pytest.raises(AnnotatorError, match="dictionary option"):
        trained("hmm-em", untagged(treebank(2)))


@pytest.mark.parametrize(
    ("content", "line"), [(b"a D\ncasa\n", 2), ("a D\n\npé N".encode("latin-1"), 3), (None, None)]
)
def test_a_bad_dictionary_is_reported_with_its_line(tmp_path, content, line):
    path = tmp_path / "dictionary.txt"
    if content:
        path.write_bytes(content)
    with pytest.raises(InputError) as caught:
        trained("hmm-em", [], dictionary=path)
    assert caught.value.line == line


def binary_trees(start, stop):
    if stop == start + 1:
        return [{(start, stop)}]
    return [
        left | right | {(start, stop)}
        for cut in range(start + 1, stop)
        for left in binary_trees(start, cut)
        for right in binary_trees(cut, stop)
    ]


def test_inside_outside_equals_brute_force():
    odds, expected = np.random.default_rng(0).random((1, 7, 7)) * 3, np.zeros((7, 7))
    for tree in binary_trees(0, 6):
        for span in tree:
            expected[span] += math.prod(odds[0][each] for each in tree)
    assert span_posteriors(odds)[0] == pytest.approx(expected / expected[0, 6])


def test_split_distribution_has_kleins_closed_form():
    table = split_posteriors(7)
    assert table[0, 3] == table[4, 7] == pytest.approx(1 / 3)
    assert table[2, 5] == pytest.approx(2 / (3 * 4))


def test_brackets_skip_punctuation_and_what_cannot_be_wrong():
    phrases = [Phrase(0, 6, "S"), Phrase(0, 3, "NP"), Phrase(3, 6, "VP"), Phrase(4, 6, "NP")]
    (sentence,) = short_sentences(
        [example("a/D casa/N ,/, viu/V Ana/N ./,", phrases=phrases)], {","}
    )
    assert sentence == (("D", "N", "V", "N"), {(0, 2), (2, 4)})
    scores = score_brackets(ConstituentContextModel([sentence.tags]), [sentence])
    assert scores["random"].recall == pytest.approx(2 / 5)  # each is in two of the five trees
    assert scores["right_branching"] == (0.5, 0.5, 0.5)
    assert scores["upper_bound"] == (1, 1, 1)


def test_induction_finds_the_noun_phrase():
    sentences = short_sentences(treebank(400), {"."})
    model = ConstituentContextModel([sentence.tags for sentence in sentences])
    scores = score_brackets(model, sentences)
    assert scores["random"].f + 0.1 < scores["induced"].f <= scores["upper_bound"].f
    assert ("D", "N") in dict(model.constituents())


def induce(*arguments):
    return CliRunner().invoke(app, ["induce", *map(str, arguments)])


def test_induce_command(tmp_path):
    draw, trees, flat = random.Random(0), tmp_path / "trees.psd", tmp_path / "flat.txt"
    tree = "( (IP (NP (D a) (N {})) (VP (VB viu) (NP (D a) (N {}))) (. .)))\n\n"
    trees.write_text("".join(tree.format(*draw.sample(NOUNS, 2)) for _ in range(9)), "utf-8")
    flat.write_text("a/D casa/N caiu/VB ./.\n" * 5, "utf-8")
    report = json.loads(induce(flat, "--test", trees, "--json").stdout)
    assert (report["sentences"], report["scored_sentences"]) == (5, 9)
    assert report["scores"]["upper_bound"] == {"precision": 1, "recall": 1, "f": 1}
    assert "upper bound" in induce(trees).stdout
    assert "Not scored" in induce(flat).stderr
    assert "No short sentence has a phrase" in str(induce(trees, "--test", flat).exception)
