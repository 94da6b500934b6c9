import io
from collections import Counter
from itertools import islice, product

import numpy as np
import pytest

from annotator.taggers._model_file import read_model, write_model
from annotator.taggers._registry import create_tagger
from annotator.taggers.brill._kernels import Objective
from annotator.taggers.brill._layout import Numbering, Stage, WordEntry, templates
from annotator.taggers.brill._learner import UNIT, RuleLearner
from tests.rules.helper import examples, sample

STAGE = Stage("context", templates("tag[-1], tag[1:3], word[0] tag[1], word[-2:-1] tag[-1] tag[1]"))
RACE = ["to/TO race/VB", "the/DT race/NN ends/VB", "a/DT race/NN", "to/TO go/VB"] * 10


def trained(lines, **options):
    tagger = create_tagger("brill", options)
    tagger.fit(examples(*lines))
    return tagger


def rescan(sentences, tags, gold, penalty):
    """Every rule's score, counted from nothing as Brill describes it."""
    scores = Counter()
    for entries, current, right in zip(sentences, tags, gold, strict=True):
        values = {"tag": current, "word": [entry.name for entry in entries]}
        for token, template in product(range(len(entries)), STAGE.templates):
            seen = [
                {
                    (name, low, high, values[name][at] if 0 <= at < len(entries) else "\n")
                    for at in range(token + low, token + high + 1)
                }
                for name, low, high in template
            ]
            for tests, new in product(product(*seen), entries[token].allowed or "ABC"):
                if right[token] is not None and new != current[token]:
                    gain = (new == right[token]) - penalty * (current[token] == right[token])
                    scores[current[token], new, tests] += gain
    return scores


@pytest.mark.parametrize("penalty", [1, 3])
def test_incremental_scores_pick_what_a_full_rescan_would(penalty):
    random = np.random.default_rng(penalty)
    lexicon = [
        WordEntry(word, start, {start: 1}, allowed, [word])
        for word, start, allowed in zip(
            "vwxyz", "AABCA", [None, ("A", "B"), None, ("B", "C"), None], strict=True
        )
    ]
    sentences = [[lexicon[at] for at in random.integers(5, size=6)] for _ in range(50)]
    gold = [[[*"AABBCC", None][at] for at in random.integers(7, size=6)] for _ in sentences]
    layout = Numbering("ABC", {"tag": str}, ["word"])
    text, tokens, _ = layout.text(sentences)
    right = np.full(len(text.tags), -1, np.int32)
    right[tokens] = ["ABC".find(tag or "?") for tags in gold for tag in tags]
    weights = np.full(len(right), UNIT, np.int32)
    shapes = layout.template_array(STAGE.templates)
    lessons = RuleLearner(Objective(text, shapes, right, weights, penalty, UNIT), tokens).lessons()

    def scores():
        tags = [["ABC"[tag] for tag in row] for row in text.tags[tokens].reshape(-1, 6)]
        return rescan(sentences, tags, gold, penalty)

    before, count = scores(), 0
    for lesson in islice(lessons, 200):
        rule = layout.learned_rule(STAGE, lesson)
        assert before[rule.old, rule.new, rule.tests] == max(before.values())
        assert rule.fixed - penalty * rule.broke == max(before.values())
        before, count = scores(), count + 1
    assert count > 20
    assert max(before.values()) < 1


def test_a_contextual_rule_is_learned_and_reads_as_a_sentence():
    tagger = trained(RACE)
    assert tagger.predict(["to", "race"]).tags == ["TO", "VB"]
    assert tagger.trail(["to", "race"], 1) == [
        "Lexicon: NN, the word's commonest tag (20 of 30).",
        "Context: Change NN to VB if the previous word is tagged TO.",
    ]
    assert tagger.leaned_on(["to", "race"], 1) == [(0, 1.0)]
    ((rule, right, tried),) = tagger.learned_rules()
    # Every twelfth sentence is held out, and those four are all "to race".
    assert (rule.fixed, rule.broke, right, tried) == (6, 0, 4, 4)


def test_a_pin_steers_its_neighbour():
    assert trained(RACE).predict(["the", "race"], {0: "TO"}).tags == ["TO", "VB"]


def test_a_rule_stays_off_after_training_on_more_and_saving():
    ((rule, *_),) = trained(RACE).learned_rules()
    stream = io.BytesIO()
    write_model(trained(RACE * 2, disabled=rule.id), stream)
    tagger = read_model(stream, "model")
    assert [each.rule.id for each in tagger.learned_rules()] == [rule.id]
    assert tagger.predict(["to", "race"]).tags == ["TO", "NN"]


def test_restriction_keeps_a_known_word_to_its_tags():
    lines = [*RACE, "the/DT dog/NN"]
    assert trained(lines).predict(["to", "dog"]).tags[1] == "NN"
    assert trained(lines, restrict=False).predict(["to", "dog"]).tags[1] == "VB"


def test_a_heavy_penalty_forbids_rules_that_break():
    lines = [*RACE, *RACE, "x/DT", "to/TO race/NN"]
    assert [each.rule.broke for each in trained(lines).learned_rules()] == [1]
    assert not any(each.rule.broke for each in trained(lines, penalty=100).learned_rules())


@pytest.fixture(scope="module")
def on_sample():
    tagger = create_tagger("brill")
    tagger.fit(sample())
    return tagger


def test_unknown_words_are_tagged_by_their_form(on_sample):
    tags = on_sample.predict(["O", "velho", "Zebedeu", "tuitou", "as", "blorfas", "."]).tags
    assert tags[2:6] == ["NPR", "VB-D", "D-F-P", "N-P"]


def test_every_rule_can_be_read_and_told_apart(on_sample):
    rules = [each.rule for each in on_sample.learned_rules()]
    assert {rule.stage for rule in rules} == {"unknown", "context"}
    assert all(rule.describe().startswith(f"Change {rule.old} to {rule.new} if") for rule in rules)
    assert len({rule.id for rule in rules}) == len({rule.step() for rule in rules})


def test_confidence_is_calibrated_on_new_text():
    cut = len(sample()) * 4 // 5
    tagger = create_tagger("brill")
    tagger.fit(sample()[:cut])
    taggings = tagger.tag([each.words for each in sample()[cut:]])
    sure = np.concatenate([each.confidence for each in taggings])
    given = np.concatenate([each.tags for each in taggings])
    right = given == np.concatenate([each.tags for each in sample()[cut:]])
    assert sure.mean() == pytest.approx(right.mean(), abs=0.05)
    assert sure[right].mean() > sure[~right].mean() + 0.2


def test_a_loaded_model_takes_in_new_words_and_tags():
    tagger = trained(RACE)
    tagger.adapt(examples("oh/UH the/_"))
    assert tagger.predict(["oh", "to", "race"]).tags == ["UH", "TO", "VB"]
