import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import accuracy_score, precision_recall_fscore_support

from annotator.analysis._scores import Scores, Tally, lexicon_of, score
from annotator.corpus._model import Sentence

TRAIN = [Sentence(["A", "casa", "a", "nunca"], ["D", "N", "P", None])]


def test_words_are_known_and_ambiguous_by_the_training_text():
    gold = [Sentence(["a", "Casa", "nunca", "a", "fim"], ["D", "N", "ADV", "P", None])]
    scores = score(TRAIN, gold, [["D", "N", "N", "D", "N"]])
    assert scores.all == Tally(2, 4)
    assert scores.known == Tally(2, 3)
    assert scores.unknown == Tally(0, 1)
    assert scores.ambiguous == scores.word("A") == Tally(1, 2)
    assert scores.word("que").accuracy is None
    assert scores.worst_words() == [("a", 1, 2, "P", "D"), ("nunca", 1, 1, "ADV", "N")]


def test_folds_pool_with_a_lexicon_each():
    scores = Scores()
    gold = [Sentence(["casa"], ["N"])]
    scores.add(gold, [["N"]], lexicon_of(TRAIN))
    scores.add(gold, [["V"]], {})
    assert (scores.all, scores.known, scores.unknown) == (Tally(1, 2), Tally(1, 1), Tally(0, 1))


def test_a_short_prediction_is_refused():
    with pytest.raises(ValueError):
        score(TRAIN, TRAIN, [["D"]])


@given(st.lists(st.tuples(st.sampled_from("ABCD"), st.sampled_from("BCDE")), min_size=1))
def test_per_tag_scores_equal_scikit_learns(pairs):
    gold, predicted = map(list, zip(*pairs, strict=True))
    scores = score([], [Sentence(["w"] * len(gold), gold)], [predicted])
    tags, *ours = zip(*scores.per_tag(), strict=True)
    assert set(tags) == {*gold, *predicted}
    theirs = precision_recall_fscore_support(gold, predicted, labels=tags, zero_division=0)
    for our_column, their_column in zip(ours, theirs, strict=True):
        assert our_column == pytest.approx(tuple(their_column))
    assert scores.all.accuracy == pytest.approx(accuracy_score(gold, predicted))
