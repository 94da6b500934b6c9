import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotator._errors import Cancelled
from annotator.corpus._tagset import Tagset
from annotator.formats._reading import ReadOptions, read_documents
from annotator.taggers._protocol import Example
from annotator.taggers.context._columns import Fact
from annotator.taggers.context._corpus import verb_like
from annotator.taggers.context._features import Templates
from annotator.taggers.context._spelling import spell
from annotator.taggers.context._table import HashTable, halve_precision
from annotator.taggers.context._tagger import ContextTagger
from tests.taggers.toy_language import accuracy, reloaded, same_state, sentences


@pytest.fixture(scope="module")
def trained():
    tagger = ContextTagger()
    tagger.fit(sentences(150))
    return tagger


@pytest.fixture
def tagger(trained):
    return reloaded(trained)


def read(corpora, name):
    documents = read_documents(corpora / name, ReadOptions(column="upos"))
    return [Example(s.words, s.tags) for document in documents for s in document.sentences]


def test_endings_and_right_context_decide_unseen_text(tagger):
    assert accuracy(tagger, sentences(100, seed=1)) == 1


def test_it_learns_from_zero_a_sentence_at_a_time():
    tagger = ContextTagger()
    for example in sentences(30):
        tagger.learn(example)
    assert accuracy(tagger, sentences(100, seed=1)) > 0.97


def test_a_new_tag_is_suggested_after_one_partial_lesson(tagger):
    words = ["ka", "buloson", "oh", "tamivit", "."]
    tagger.learn(Example(words, [None, None, "INTJ", None, None]))
    assert tagger.predict(words).tags == ["DET", "NOUN", "INTJ", "VERB", "PUNCT"]
    assert tagger.knows("OH")
    assert tagger.knows_each(["oh", "tamivit!", "Ka", "oh"]) == [True, False, True, True]
    assert tagger.knows_each([]) == []


def test_lessons_unwind_exactly_though_tables_grow_and_widen(tagger):
    draw, steps = random.Random(0), []
    for example in sentences(40, seed=2):
        tags = [draw.choice([tag, tag, f"T{draw.randrange(30)}"]) for tag in example.tags]
        tags[0] = draw.choice([tags[0], None])
        before = tagger.state(), tagger.predict(example.words).probabilities
        steps.append((example, before, tagger.learn(Example(example.words, tags, 2, {1: [3]}))))
    assert len(tagger.labels) > 24
    for example, (state, probabilities), unlearn in reversed(steps):
        unlearn()
        assert same_state(tagger.state(), state)
        assert np.array_equal(tagger.predict(example.words).probabilities, probabilities)


def test_an_undone_lesson_is_not_rehearsed(tagger):
    twin = reloaded(tagger)
    tagger.learn(Example(["ka", "buloson"], ["VERB", "ADP"]))()
    for each in (tagger, twin):
        each.learn(Example(["ka", "oh"], ["DET", "NOUN"]))
    assert same_state(tagger.state(), twin.state())


@pytest.mark.parametrize("train", [ContextTagger.fit, ContextTagger.adapt])
def test_an_unlearn_from_before_training_does_nothing(tagger, train):
    unlearn = tagger.learn(Example(["oh"], ["INTJ"]))
    train(tagger, [Example(["ah", "um"], ["X", "Y"])])
    state = tagger.state()
    unlearn()
    assert same_state(tagger.state(), state)


def distant_cue_sentences(count, seed, cite):
    """Only a word 15 or more places back tells the tag of `ke`."""
    draw, examples = random.Random(seed), []
    for _ in range(count):
        cue, tag = draw.choice([("more", "COMPARATIVE"), ("said", "COMPLEMENT")])
        gap = draw.randrange(15, 30)
        words, tags = [cue, *["la"] * gap, "ke", "la"], ["CUE", *["LA"] * gap, tag, "LA"]
        examples.append(Example(words, tags, evidence={gap + 1: [0]} if cite else {}))
    return examples


@pytest.mark.parametrize("online", [False, True])
def test_cited_words_teach_at_any_distance(online):
    def share_right(cite):
        tagger = ContextTagger(tagset=Tagset("no verbs", classes={"verb": ["VERB"]}))
        examples = distant_cue_sentences(20, 0, cite)
        if online:
            for example in examples:
                tagger.learn(example)
        else:
            tagger.fit(examples)
        unseen = distant_cue_sentences(40, 1, False)
        return tagger, np.mean([tagger.predict(e.words).tags[-2] == e.tags[-2] for e in unseen])

    assert share_right(cite=False)[1] < 0.75
    tagger, right = share_right(cite=True)
    assert right == 1
    sentences_with_cues = [[cue, *["la"] * 40, "ke", "la"] for cue in ("more", "said")]
    assert 0 in {at for words in sentences_with_cues for at, _ in tagger.leaned_on(words, 41)}


def test_evidence_outside_the_sentence_is_ignored(tagger):
    twin = reloaded(tagger)
    tagger.learn(Example(["ka", "oh"], ["DET", "NOUN"], evidence={0: [0, 7, -1], 9: [0]}))
    twin.learn(Example(["ka", "oh"], ["DET", "NOUN"]))
    assert same_state(tagger.state(), twin.state())


def test_it_leans_on_the_word_that_decides(tagger):
    words = ["ka", "buloson", "tamivit", "ka", "garevit", "."]
    assert tagger.leaned_on(words, 3)[0][0] == 4


def test_a_pin_changes_its_neighbour():
    examples = [Example(["x", f"{at}son"], ["DET", "NOUN"]) for at in range(30)]
    examples += [Example(["x", f"{at}vit"], ["ADP", "VERB"]) for at in range(30)]
    tagger = ContextTagger()
    tagger.fit(examples)
    assert tagger.predict(["x", "?"], {1: "NOUN"}).tags[0] == "DET"
    assert tagger.predict(["x", "?"], {1: "VERB"}).tags[0] == "ADP"


@pytest.mark.parametrize("heavier", ["A", "B"])
def test_the_weightier_text_wins_a_disagreement(heavier):
    tagger = ContextTagger()
    tagger.fit([Example(["x"], [tag], 3 if tag == heavier else 1) for tag in "AB" * 40])
    assert tagger.predict(["x"]).tags == [heavier]


def test_adapting_takes_new_tags_and_keeps_the_rest(tagger):
    project = [Example(["ka", f"{at}zu", "."], ["DET", "NAME", "PUNCT"]) for at in range(12)]
    tagger.adapt(project)
    assert tagger.predict(["ka", "99zu", "."]).tags[1] == "NAME"
    assert accuracy(tagger, sentences(50, seed=1)) == 1


def test_a_combination_seen_once_is_learned_from_its_parts():
    stems, cases, numbers = "bdfglmnprt", "abcde", "uvwxyz"
    examples = [
        Example([f"{case}{stem}{stem}{stem}{stem}{number}"], [f"N|Case={case}|Number={number}"])
        for stem, case, number in product(stems, cases, numbers)
        if (case, number) != ("a", "u") or stem == "b"
    ]
    tagger = ContextTagger(tagset=Tagset("parts", structure="features"))
    tagger.fit(examples)
    assert tagger.predict(["attttu"]).tags == ["N|Case=a|Number=u"]


def test_tags_with_the_same_parts_in_another_order_stay_apart():
    tagger = ContextTagger(tagset=Tagset("parts", structure="suffixes"))
    fillers = [Example([f"w{at}"], [f"N-{at}"]) for at in range(30)] * 3
    tagger.fit([*fillers, *[Example(["one"], ["V-A-B"]), Example(["two"], ["V-B-A"])] * 2])
    assert [tagger.predict([word]).tags for word in ("one", "two")] == [["V-A-B"], ["V-B-A"]]


def test_batches_keep_empty_and_huge_sentences_in_place(tagger):
    huge = [word for example in sentences(1700, seed=3) for word in example.words]
    batch = [[], huge, [], ["ka", "buloson"], []]
    tagged = tagger.tag(batch)
    assert len(huge) > 10_000
    assert [each.tags for each in tagged] == [tagger.predict(words).tags for words in batch]
    assert tagger.tag([]) == []


def test_fitting_nothing_leaves_an_untrained_tagger(tagger):
    tagger.fit([Example(["ka"], [None]), Example([], [])])
    assert tagger.labels == []
    assert reloaded(tagger).labels == []


@pytest.mark.parametrize("after", [0.05, 0.6])
def test_training_stops_when_cancelled(after):
    def cancel(share, activity):
        if share > after:
            raise Cancelled

    with pytest.raises(Cancelled):
        ContextTagger().fit(sentences(50), cancel)


@pytest.mark.parametrize(
    "change",
    [
        lambda data, arrays: data["first_templates"].append("WORD+9"),
        lambda data, arrays: data["second_templates"].append("NO_SUCH_COLUMN"),
        lambda data, arrays: data["labels"].pop(),
        lambda data, arrays: data["scales"].append(1.0),
        lambda data, arrays: arrays.update(first_keys=arrays["first_keys"][1:]),
        lambda data, arrays: arrays.update(first_keys=arrays["first_keys"].astype(np.int64)),
        lambda data, arrays: arrays.update(second_present=arrays["second_present"][:, :0]),
        lambda data, arrays: arrays["second_values"].fill(np.nan),
        lambda data, arrays: arrays["lexicon_keys"].fill(7),
        lambda data, arrays: arrays.update(lexicon_values=np.tile(arrays["lexicon_values"], 2)),
    ],
)
def test_a_state_that_does_not_fit_together_is_refused(trained, change):
    with pytest.raises((ValueError, KeyError)):
        reloaded(trained, change)


@given(
    st.lists(
        st.lists(st.sampled_from("aZ9- \n\0İΣß\u0301語🔥\ud800")).map("".join),
        min_size=1,
        max_size=6,
    )
)
def test_a_word_is_spelled_the_same_in_any_company(words):
    assert np.array_equal(spell(words), np.concatenate([spell([word]) for word in words]))


def test_spelling_columns_group_what_they_should():
    def same(column, *words):
        return len(set(spell(words)[:, column])) == 1

    assert same(Fact.FORM, "ação", "ac\u0327a\u0303o")
    assert same(Fact.WORD, "Ação", "AÇÃO") and not same(Fact.FORM, "Ação", "AÇÃO")
    assert same(Fact.PLAIN, "você", "voceee") and not same(Fact.WORD, "você", "voce")
    assert same(Fact.SHAPE, "Covid-19", "Ил-2") and not same(Fact.SHAPE, "Covid", "covid")
    assert same(Fact.SUFFIX3, "ação", "noção") and not same(Fact.SUFFIX4, "ação", "noção")


def test_keys_never_change_because_saved_models_depend_on_them():
    tagger = ContextTagger(tagset=Tagset("pinned", classes={"verb": ["V"]}))
    words, tags = ["Disse-lhe", "que", "não", "viria"], ["V", "C", "NEG", "V"]
    tagger.learn(Example(words, tags, evidence={1: [0]}))
    sheet = tagger._read([words], dict(enumerate(tags))).sheet
    templates = Templates([*list(Fact.__members__)[:37], "WORD-1 TAGS BASIC+2"])
    keys = sheet.keys(templates, slice(None)), tagger.state()[1]["cues_keys"]
    assert [int(each.sum()) for each in keys] == [369726223363, 2107229685]


@given(st.lists(st.lists(st.integers(0, 40).map(lambda key: key * 512), max_size=30), max_size=6))
def test_a_table_of_colliding_keys_undoes_its_changes(batches):
    table, journal, snapshots = HashTable(1, np.int32), [], []
    every_key = np.arange(41, dtype=np.uint32) * 512
    for batch in batches:
        snapshots.append(table.values[table.find(every_key)])
        keys = np.array(batch, np.uint32)
        with table.recording(keys, journal):
            table.reserve(100 * len(batch))
            rows = table.add(keys)
            table.values[rows[rows > 0]] += 1
    counts = [sum(key in batch for batch in batches) for key in every_key[1:]]
    assert table.values[table.find(every_key[1:]), 0].tolist() == counts
    while journal:
        journal.pop()()
        assert np.array_equal(table.values[table.find(every_key)], snapshots.pop())


def test_verbs_are_recognised_without_the_tagsets_help(corpora):
    assert verb_like(read(corpora, "bosque-dev.conllu"), Tagset("bare")) == {"VERB"}


def test_bosque_is_tagged_accurately_and_with_honest_probabilities(corpora):
    tagger, dev = ContextTagger(), read(corpora, "bosque-dev.conllu")
    tagger.fit(read(corpora, "bosque-train.conllu"))
    confidence = np.concatenate([each.confidence for each in tagger.tag([e.words for e in dev])])
    right = accuracy(tagger, dev)
    assert right >= 0.969
    assert abs(confidence.mean() - right) < 0.01


def test_precision_is_halved_exactly_as_numpy_does():
    random = np.random.default_rng(0)
    values = (random.standard_normal((400, 64)) * 10 ** random.uniform(-9, 3, (400, 64))).astype(
        "f"
    )
    values[0] = 1 + np.arange(64) * 2.0**-11  # ties
    expected = values.astype(np.float16).astype(np.float32)
    halve_precision(values, np.arange(400))
    assert np.array_equal(values, expected)
