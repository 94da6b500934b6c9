import random
from collections import Counter

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from annotator._errors import AnnotatorError
from annotator.analysis._agreement import agreement_exhibits, cohens_kappa, measure_agreement
from annotator.analysis._alignment import align
from annotator.taggers._protocol import Example
from tests.analysis.helper import example


@given(st.lists(st.tuples(st.sampled_from("ABC"), st.sampled_from("ABD")), min_size=1))
def test_kappa_equals_scikit_learns(pairs):
    first, second = zip(*pairs, strict=True)
    assume(len({*first, *second}) > 1)
    words = [f"w{index}" for index in range(len(pairs))]
    agreement = measure_agreement([Example(words, first)], [Example(words, second)])
    assert agreement.kappa == pytest.approx(cohen_kappa_score(first, second))
    assert agreement.observed == pytest.approx(sum(a == b for a, b in pairs) / len(pairs))


def test_kappa_is_undefined_with_one_tag():
    assert cohens_kappa(Counter({("N", "N"): 3})) is None


def test_other_tokenisation_is_reported_and_not_counted():
    first = [example("Saiu/V da/P+D casa/N ./."), example("Disse/V que/C não/NEG vem/V logo")]
    second = [example("Saiu/V de/P a/D casa/N ./. Disse/V que/WPRO não/NEG vem/V logo/ADV")]
    agreement = measure_agreement(first, second)
    assert agreement.pairs.total() == 7
    assert agreement.differences == [(1, 1, "que", "C", "WPRO")]
    assert agreement.mismatches == [(0, 1, ["da"], ["de", "a"])]
    assert (agreement.untagged, agreement.unaligned) == (1, (1, 2))


def test_a_token_that_could_be_either_of_two_is_left_out():
    first = [example("Foi/V a/D feira/N cedo/ADV")]
    second = [example("Foi/V a/P a/D feira/N cedo/ADV")]
    agreement = measure_agreement(first, second)
    assert agreement.differences == []
    assert agreement.mismatches == [(0, 1, ["a"], ["a", "a"])]


def test_a_split_clitic_is_not_taken_for_the_contraction_after_it():
    split = [example("Ontem/ADV cedo/ADV sentamo/V nos/CL em/P os/D bancos/N de/P pedra/N")]
    whole = [example("Ontem/ADV cedo/ADV sentamo-nos/V+CL nos/P+D bancos/N de/P pedra/N")]
    agreement = measure_agreement(split, whole)
    assert (agreement.pairs.total(), agreement.differences) == (5, [])


def test_different_texts_and_untagged_ones_are_refused():
    with pytest.raises(AnnotatorError, match="not two versions"):
        measure_agreement([example("um/D gato/N de/P rua/N")], [example("o/D mar/N de/P sal/N")])
    with pytest.raises(AnnotatorError, match="not two versions"):
        measure_agreement([], [example("um/D")])
    with pytest.raises(AnnotatorError, match="No token is tagged"):
        measure_agreement([example("um gato")], [example("um/D gato/N")])


def test_a_replaced_passage_is_not_matched_by_its_common_words():
    before, after = [f"b{n}" for n in range(30)], [f"a{n}" for n in range(30)]
    ours = [word for n in range(5) for word in (*(f"x{n}{k}" for k in range(8)), "de")]
    theirs = [word for n in range(5) for word in (*(f"y{n}{k}" for k in range(8)), "de")]
    pairs = align([*before, *ours, "x", *after], [*before, *theirs, "y", "y", *after])
    assert not [ours for ours, _ in pairs if 30 <= ours < 30 + 36]


@pytest.mark.parametrize("seed", range(5))
def test_every_aligned_pair_is_the_same_token(seed):
    chance = random.Random(seed)
    ours = [f"w{int(chance.paretovariate(0.4))}" for _ in range(4000)]
    theirs, origin = [], []
    for position, word in enumerate(ours):
        if not 1000 <= position < 1400:
            pieces = [word + "-", "-se"] if chance.random() < 0.05 else [word]
            theirs += pieces
            origin += [position] * len(pieces)
    pairs = align(ours, theirs)
    assert len(pairs) > 0.9 * 3600
    assert [pair for pair in pairs if origin[pair[1]] != pair[0]] == []


def test_the_matrix_counts_every_token_however_many_tags():
    words = [f"w{index}" for index in range(60)]
    first, second = Example(words, words), Example(words, [*words[:50], *["X"] * 10])
    matrix = agreement_exhibits(measure_agreement([first], [second]), "A", "B")[1]
    assert sum(cell or 0 for row in matrix.rows for cell in row[1:]) == 60
    assert sum(matrix.rows[row][column] for row, column in matrix.heat) == 10
