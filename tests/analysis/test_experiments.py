from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotator._errors import AnnotatorError, Cancelled
from annotator.analysis._experiments import (
    Merge,
    Recipe,
    compare,
    learning_curves,
    run_trial,
)
from annotator.analysis._significance import holm, paired_p_value
from annotator.analysis._splits import Split, k_folds, train_dev_test
from annotator.analysis._study import Study, run_study
from tests.analysis.helper import example

BASELINE = Recipe("baseline")
CORPUS = [example(f"o/D w{n}/N que/{'C' if n % 4 == 0 else 'WPRO'}") for n in range(40)]


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=9))
def test_the_p_value_equals_trying_every_swap(pairs):
    differences = [first - second for first, second in pairs]
    totals = [sum(signed) for signed in product(*((each, -each) for each in differences))]
    expected = sum(abs(total) >= abs(sum(differences)) for total in totals) / len(totals)
    assert paired_p_value(*zip(*pairs, strict=True)) == pytest.approx(expected, abs=1e-12)


def test_holms_correction():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def words_of(examples):
    return {tuple(each.words) for each in examples}


def test_folds_score_each_sentence_once_and_never_on_a_copy():
    splits = k_folds(CORPUS * 2, 4, seed=1)
    assert sum(len(split.test) for split in splits) == 80
    assert not any(words_of(split.train) & words_of(split.test) for split in splits)
    assert splits == k_folds(CORPUS * 2, 4, seed=1) != k_folds(CORPUS * 2, 4, seed=2)


def test_train_dev_and_test_are_apart():
    dev, test = train_dev_test(CORPUS, seed=0)
    assert dev.train == test.train
    assert [len(part) for part in (dev.train, dev.test, test.test)] == [32, 4, 4]
    assert len(words_of([*dev.train, *dev.test, *test.test])) == 40


@pytest.mark.parametrize("folds", [1, 41])
def test_impossible_folds_are_refused(folds):
    with pytest.raises(AnnotatorError, match="at least"):
        k_folds(CORPUS, folds, seed=0)


def test_a_trial_pools_its_folds():
    scores = run_trial(BASELINE, k_folds(CORPUS, 4, seed=0)).scores
    assert (scores.all.tokens, scores.unknown.tokens) == (120, 40)
    assert scores.word("que").accuracy == 0.75


def test_nothing_to_train_on_or_to_score():
    with pytest.raises(AnnotatorError, match="train on"):
        run_trial(BASELINE, [Split([example("o")], CORPUS)])
    with pytest.raises(AnnotatorError, match="score against"):
        run_trial(BASELINE, [Split(CORPUS, [])])


def test_a_trial_can_be_cancelled():
    def cancel(share, activity):
        raise Cancelled

    with pytest.raises(Cancelled):
        run_trial(BASELINE, k_folds(CORPUS, 4, seed=0), cancel)


def test_a_tagger_does_not_differ_from_itself():
    assert compare([BASELINE, BASELINE], k_folds(CORPUS, 2, seed=0)).p_values == [None, 1.0]


def test_learning_curves_double_up_to_the_whole():
    points = learning_curves([BASELINE], Split(CORPUS[:32], CORPUS[32:]), seed=0)
    assert [point.training_tokens for point in points] == [3, 6, 12, 24, 48, 96]


@pytest.mark.parametrize("merge", [Merge(("C", "WPRO")), Merge(words=("que",))])
def test_merging_removes_the_errors_between_the_merged_tags(merge):
    outcome = run_study(Study([BASELINE], merge=merge), k_folds(CORPUS, 4, seed=0)).merges[
        "baseline"
    ]
    assert [scores.word("que").accuracy for scores in outcome] == [0.75, 1, 1]
    assert {scores.ambiguous.tokens for scores in outcome} == {40}


def test_a_merge_can_be_kept_to_one_word():
    merge = Merge(("C", "WPRO"), ("que",))
    assert merge.apply(["Que", "quem", "que"], ["WPRO", "WPRO", None]) == ["C", "WPRO", None]


@pytest.mark.parametrize("merge", [Merge(), Merge(("C",)), Merge(("C", "X")), Merge((), ("se",))])
def test_a_merge_of_nothing_is_refused(merge):
    with pytest.raises(AnnotatorError):
        run_study(Study([BASELINE], merge=merge), k_folds(CORPUS, 2, seed=0))
