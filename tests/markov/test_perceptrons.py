from collections import Counter

import numpy as np
import pytest

from annotator.taggers.guided import _search
from annotator.taggers.markov._context_tree import CHAIN_ROOT
from annotator.taggers.markov._text import FlatText
from annotator.taggers.markov._weights import Average, HashedWeights, nudge, weight_index
from tests.markov.helper import example, noise, trained


def test_the_update_of_the_thesis():
    """Section 6.2, plus the unigram and the sentence's boundaries, which it leaves out."""
    true = example("tornaram/VB-D a/P bradar/VB as/D-F-P sentinelas/N-P")
    wrong = example("tornaram/VB-D a/P bradar/N as/D-F-P sentinelas/N-P")
    tagger = trained("vlmm-perceptron", [true, wrong], order=4, density=1, spelling=False)
    weights = tagger._weights.values
    weights[:] = 0
    evidence = tagger._evidence(FlatText([true.words]), {})
    numbered = [np.array(list(map(tagger.labels.index, e.tags)), np.int32) for e in (true, wrong)]
    tagger._update(evidence, *numbered, 1.0)

    def weight(*tags):
        *context, tag = map(tagger.labels.index, tags)
        path = tagger._forest.paths(np.array([CHAIN_ROOT]), np.array([context[::-1]]))
        return weights[weight_index(path[0, -1], tag)]

    for tags, sign in ((true.tags, 1), (wrong.tags, -1)):
        assert weights[weight_index(evidence.features[2, 0], tagger.labels.index(tags[2]))] == sign
        around = [
            tags[start:stop] for start in range(3) for stop in range(3, 6) if stop > start + 1
        ]
        assert [weight(*each) for each in around] == [sign] * 8
    assert weight("VB-D", "P") == weight("D-F-P", "N-P") == 0
    assert weights.sum() == 0


def test_the_lazy_average_is_the_mean_after_each_sentence():
    weights, average, seen = HashedWeights(), Average(), []
    for change in (1.0, 0.0, -3.0, 2.0, 0.0):
        ledger = np.empty((1, 3))
        average.record(ledger[: nudge(weights.values, ledger, 0, 7, 1, change)])
        seen.append(weights.values[weight_index(7, 1)])
    average.apply(weights)
    assert weights.values[weight_index(7, 1)] == pytest.approx(np.mean(seen))


def test_guided_tags_the_easy_word_first_and_uses_it():
    lines = ["a/P cantar/VB", "a/D casa/N", "a/P falar/VB", "a/D vila/N"]
    tagger = trained("guided", list(map(example, lines)) * 10)
    assert tagger.predict(["a", "nadar"]).tags == ["P", "VB"]
    assert [tagger.predict(["a", "x"], {1: tag}).tags[0] for tag in ("VB", "N")] == ["P", "D"]
    assert tagger.trail(["a", "cantar"], 0) == [
        "Tagged at step 2 of 2.",
        "Already tagged beside it: cantar/VB",
    ]


def test_only_variable_contexts_see_four_tags_away():
    lines = ["mais/ADV x/X y/Y z/Z que/C", "vinho/N x/X y/Y z/Z que/WPRO"]
    lines += ["se/C y/Y z/Z x/X vem/VB", "se/CL y/Y z/Z x/X lá/ADV"]
    examples = list(map(example, lines)) * 40
    for contexts, expected in (("trigram", 2), ("variable", 4)):
        tagger = trained("guided", examples, contexts=contexts)
        right = Counter(tagger.predict(each.words).tags == each.tags for each in examples[:4])
        assert right[True] == expected


def reference_search(tagger, words):
    """Algorithm 4 in plain Python, with whole hypotheses: (X, U, tags) for each span."""
    model, evidence = tagger._model(), tagger._evidence(FlatText([words]), {})
    spans, waiting, order = {}, set(range(len(words))), []

    def candidate(token):
        left = next((span for span in spans if span[1] == token), (token, token))
        right = next((span for span in spans if span[0] == token + 1), (token + 1, token + 1))
        alone, by_state, by_tag = np.zeros(evidence.tags.shape[1]), {}, {}
        count = _search.score_token(model.weights, evidence, token, _search.TRUST, alone)
        for left_score, _, before in spans.get(left, [(0, 0, ())]):
            for right_score, _, after in spans.get(right, [(0, 0, ())]):
                start = (_search.BOUNDARY,) * (left[0] == 0)
                end = (_search.BOUNDARY,) * (right[1] == len(words))
                sides = [(*side, -1, -1)[:2] for side in (before[::-1] + start, after + end)]
                features = np.empty(32, np.int32)
                size = _search._context_features(
                    model, evidence.features[token, 0], np.array(sides), features
                )
                for tag, action in zip(evidence.tags[token, :count].tolist(), alone, strict=False):
                    action += sum(
                        float(model.weights[weight_index(f, tag)]) for f in features[:size]
                    )
                    tags = (*before, tag, *after)
                    entry, state = (
                        (left_score + right_score + action, action, tags),
                        (tags[:2], tags[-2:]),
                    )
                    by_state[state] = max(by_state.get(state, entry), entry)
                    by_tag[tag] = max(by_tag.get(tag, entry[0]), entry[0])
        best, rival, *_ = [*sorted(by_tag.values(), reverse=True), -np.inf]
        return sorted(by_state.values(), reverse=True)[: model.beam], left, right, best - rival

    def confidence(token):
        return candidate(token)[3]

    while waiting:
        token = max(sorted(waiting), key=confidence)
        hypotheses, left, right, _ = candidate(token)
        spans = {span: kept for span, kept in spans.items() if span not in (left, right)}
        spans[left[0], right[1]] = hypotheses
        waiting.remove(token)
        order.append(token)
    return list(spans[0, len(words)][0][2]), order


@pytest.mark.parametrize("beam", [1, 3])
def test_the_search_equals_a_plain_reading_of_algorithm_4(beam):
    tagger = trained("guided", noise(200), beam=beam, epochs=2)
    for each in noise(25, seed=1):
        decoding, turns = tagger._decode_in_turns(FlatText([each.words]), {})
        assert (decoding.best.tolist(), np.argsort(turns).tolist()) == reference_search(
            tagger, each.words
        )
