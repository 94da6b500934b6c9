from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from annotator._errors import Cancelled
from annotator.taggers._protocol import Example
from annotator.taggers.context._tagger import ContextTagger
from annotator.taggers.ensemble._blas import single_threaded
from annotator.taggers.ensemble._lstm import Packing
from annotator.taggers.ensemble._network import (
    FORECAST_WEIGHT,
    WORD_CLASSES,
    DenseWeights,
    gradients,
    input_gradients,
)
from annotator.taggers.ensemble._tagger import EnsembleTagger
from tests.taggers.toy_language import accuracy, reloaded, same_state, sentences

OPTIONS = {"network_epochs": 3}
LENGTHS = np.array([3, 1, 5, 3])


@pytest.fixture(scope="module")
def trained():
    tagger = EnsembleTagger(OPTIONS)
    tagger.fit(sentences(200))
    return tagger


def reference_loss(layers, inputs, directions, classes, forecast_weight):
    """The same network written plainly, a token at a time and in double precision."""
    loss, size = 0.0, layers.recurrent.shape[1]
    for stop, length in zip(LENGTHS.cumsum(), LENGTHS, strict=True):
        tokens = list(range(stop - length, stop))
        loss += (directions[tokens] @ layers.unit_bias).sum()
        for side, order in enumerate((tokens, tokens[::-1])):
            state = cell = np.zeros(size)
            for token, coming in zip(order, [*classes[order[1:]], 0], strict=True):
                gates = inputs[token] @ layers.entry[side] + state @ layers.recurrent[side]
                gates = (gates + layers.gate_bias[side]).reshape(4, size)
                admit, keep, show = 1 / (1 + np.exp(-gates[:3]))
                cell = admit * np.tanh(gates[3]) + keep * cell
                state = show * np.tanh(cell)
                loss += state @ layers.exit[side] @ directions[token]
                forecast = state @ layers.forecast[side]
                loss += forecast_weight * (np.log(np.exp(forecast).sum()) - forecast[coming])
    return loss


def test_gradients_match_finite_differences_of_a_plain_lstm():
    random, tokens = np.random.default_rng(0), LENGTHS.sum()
    layers = DenseWeights(
        *(random.normal(0, 0.5, s).astype(np.float32) for s in DenseWeights.shapes(8, 5, 4))
    )
    inputs = random.standard_normal((tokens, 8), np.float32)
    directions = random.standard_normal((tokens, 4), np.float32)
    classes = random.integers(1, WORD_CLASSES, tokens)
    given = layers, inputs, Packing.of(LENGTHS), lambda units: directions
    slopes, input_slopes = gradients(*given, np.ones((2, tokens, 5), np.float32), classes)
    checks = [(at, slope, FORECAST_WEIGHT) for at, slope in enumerate((*slopes, input_slopes))]
    for at, slope, forecast_weight in [*checks, (len(layers), input_gradients(*given), 0)]:
        for _ in range(4):
            nudge, losses = 1e-5 * random.standard_normal(slope.shape), []
            for sign in (1, -1):
                moved = [array.astype(float) for array in (*layers, inputs)]
                moved[at] += sign * nudge
                rest = moved[-1], directions, classes, forecast_weight
                losses.append(reference_loss(DenseWeights(*moved[:-1]), *rest))
            assert (slope * nudge).sum() == pytest.approx((losses[0] - losses[1]) / 2, rel=2e-3)


def test_the_network_alone_learns_the_language(trained):
    alone = reloaded(trained, lambda data, arrays: data.update(scales=[0.0, 1.0]))
    assert accuracy(alone, sentences(100, seed=1)) > 0.99


def test_the_first_stage_is_context_and_the_second_is_a_plain_fit(trained):
    context, staged = ContextTagger(), EnsembleTagger(OPTIONS)
    context.fit(sentences(200))
    words = ["ka", "oh", "ka", "."]
    stages = [reloaded(staged) for _ in staged.fit_in_stages(sentences(200))]
    assert len(stages) == 2
    assert np.array_equal(
        stages[0].predict(words).probabilities, context.predict(words).probabilities
    )
    assert same_state(stages[1].state(), trained.state())


def test_with_little_text_it_is_context():
    context, ensemble = ContextTagger(), EnsembleTagger()
    context.fit(sentences(20))
    assert len(list(ensemble.fit_in_stages(sentences(20)))) == 1
    assert same_state((None, ensemble.state()[1]), (None, context.state()[1]))


def test_lessons_move_the_network_are_saved_and_unwind_exactly(trained):
    tagger, words = reloaded(trained), ["ka", "oh", "buloson"]
    undos = [tagger.learn(Example(words, ["ADP", f"T{at % 2}", "VERB"])) for at in range(12)]
    assert len(tagger.state()[1]["network_keys"]) > len(trained.state()[1]["network_keys"])
    assert np.array_equal(
        reloaded(tagger).predict(words).probabilities, tagger.predict(words).probabilities
    )
    for unlearn in reversed(undos):
        unlearn()
    assert same_state(tagger.state(), trained.state())


def test_adapting_widens_the_network_for_new_tags(trained):
    tagger = reloaded(trained)
    tagger.adapt([Example(["ka", f"w{at % 6}"], ["DET", f"T{at % 6}"]) for at in range(60)])
    assert tagger.predict(["ka", "w4"]).tags == ["DET", "T4"]
    assert (
        tagger.state()[1]["network_unit_bias"].size > trained.state()[1]["network_unit_bias"].size
    )
    assert accuracy(reloaded(tagger), sentences(50, seed=1)) > 0.98


def test_one_huge_sentence_trains_and_a_batch_with_empty_ones_tags():
    examples = sentences(250)
    words, tags = ([x for e in examples for x in getattr(e, name)] for name in ("words", "tags"))
    tagger = EnsembleTagger(OPTIONS)
    tagger.fit([Example(words, tags)])
    empty, whole = tagger.tag([[], words])
    assert empty.tags == []
    assert whole.tags == tags


def test_cancelling_stops_the_network_too():
    def cancel(share, activity):
        if share > 0.5:
            raise Cancelled

    tagger = EnsembleTagger({"network_epochs": 100})
    with pytest.raises(Cancelled):
        tagger.fit(sentences(200), cancel)
    assert tagger.state()[0]["network"] is None


def test_warming_up_reports_progress():
    shares = []
    EnsembleTagger.warm_up(lambda share, activity: shares.append(share))
    assert len(set(shares)) > 3
    assert shares == sorted(shares)


@pytest.mark.parametrize("name", [*DenseWeights._fields, "embeddings", "keys"])
def test_a_network_of_mismatched_shapes_is_refused(trained, name):
    def lengthen(data, arrays):
        arrays[f"network_{name}"] = arrays[f"network_{name}"].repeat(2, axis=-1)

    with pytest.raises(ValueError):
        reloaded(trained, lengthen)


def test_blas_threads_come_back_when_the_last_user_leaves():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    first, second = single_threaded(), single_threaded()
    with single_threaded():
        pass
    with threadpool_limits(2, "blas"):
        before = threads()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() <= {1}
        second.__exit__(None, None, None)
        assert threads() == before


def test_blas_is_held_to_one_thread_whichever_thread_asks():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    def limited():
        with single_threaded():
            return threads()

    assert limited() == {1}
    with threadpool_limits(2), ThreadPoolExecutor(1) as pool:
        assert pool.submit(limited).result() == {1}
        assert threads() == {2}
