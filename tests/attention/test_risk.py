import random

import pytest
from scipy.stats import binom

from annotator._progress import silent
from annotator.corpus._model import Document, Sentence
from annotator.review._navigation import Navigator
from annotator.review._session import Session
from annotator.review.attention._flags import FlagPolicy, Level
from annotator.review.attention._forecast import WORTH_A_LOOK, Forecast
from annotator.review.attention._queue import Kind, QueueFilter, survey
from annotator.review.attention._ranking import Ranking
from annotator.review.attention._risk import MODEL_CURVE, RiskModel
from annotator.review.attention._track_record import TrackRecord, Trial
from annotator.review.operations._decisions import retag, toggle_unsure
from annotator.review.simulation._by_queue import QueueReader
from annotator.review.simulation._gold import Gold
from annotator.review.transfer._importing import import_documents
from annotator.store._records import BareSentence, Mark, Place
from tests.projects import candidates, document, place, sentences_of


def bare(states, *confidence, marks=None):
    size = len(states)
    words = ["que"] * size
    return BareSentence(1, 1, 0, words, ["C"] * size, states, confidence, marks or bytes(size))


def test_risk_by_state():
    verified, unsure, untagged, suggested, imported = RiskModel().of(bare("v?-si", *[0.3] * 5))
    assert (verified, unsure, untagged) == (0, 0, 1)
    assert suggested == pytest.approx(0.7, abs=0.05)
    assert 0 < imported < suggested / 3


def test_tab_passes_a_confused_or_unknown_word_that_is_near_certain():
    policy = FlagPolicy(confused={"que": 4})
    sentence = bare("ss?", 0.99, 0.8, 0.1)
    assert policy.levels(sentence) == [Level.LIGHT, Level.DOUBTFUL, Level.NONE]
    assert (policy.flagged(sentence), policy.flagged(sentence, Level.LIGHT)) == ([1], [0, 1])
    assert FlagPolicy().levels(bare("s", 0.999, marks=bytes([Mark.UNKNOWN]))) == [Level.LIGHT]


def test_an_overconfident_tagger_is_recalibrated_and_no_other():
    record, sentence = TrackRecord(), bare("s", 0.99)
    for id_ in range(5000):
        record.take(id_, [Trial("brill", (str(id_), "N"), -4.5, id_ % 5 == 0)])
    assert record.risk_model("brill #2").of(sentence)[0] == pytest.approx(0.2, abs=0.08)
    assert record.risk_model("hmm #3").of(sentence) == RiskModel().of(sentence)


def test_corrections_raise_the_risk_of_that_word_and_tag_until_undone(start):
    session = start(raw="Ele viu a casa .\n" * 6)
    last = sentences_of(session.project)[-1]
    before = session.layers["tag"].flags.risk.of(last)
    session.perform(retag([(place(session.project, number, 3), "VB-P") for number in range(4)]))
    after = session.layers["tag"].flags.risk.of(last)
    assert after[3] > 1.5 * before[3]
    assert after[0] == pytest.approx(before[0], rel=0.1)
    reopened = Session(session.project)
    reopened.start()
    assert reopened.layers["tag"].flags.risk.of(last) == pytest.approx(after)
    session.editor.undo()
    assert session.layers["tag"].flags.risk.of(last) == pytest.approx(before)


def test_the_forecast_adds_up():
    forecast = Forecast([0.5, 0.1, 0.3, 0.1], tokens=100)
    assert (forecast.errors, forecast.accuracy) == pytest.approx((1, 0.99))
    assert forecast.at_stops(0.3) == pytest.approx((0.5, 0.8))
    assert [forecast.looks_to_reach(aim) for aim in (0.9, 0.994, 0.997, 1)] == [0, 1, 2, 4]
    assert Forecast().looks_to_reach(1) == 0


def test_a_weak_tagger_s_stops_are_rationed():
    assert Forecast([0.001] * 900 + [0.3] * 100).automatic_least_risk() == WORTH_A_LOOK
    weak = Forecast([at / 3000 for at in range(1, 1000)])
    assert 0.1 < weak.at_stops(weak.automatic_least_risk())[0] <= 1 / 6


def test_one_case_of_a_repeated_error_comes_first():
    ranking = Ranking(teaching=True)
    ranking.add(0, 0, ("raro", "N"), 0.5)
    for id_ in range(1, 51):
        ranking.add(id_, 0, ("rt", "N"), 0.2)
    for id_ in range(51, 1000):
        ranking.add(id_, 0, (",", ","), 0.005)
    assert [each.sentence_id for each in ranking.places()][:3] == [1, 0, 2]


def test_the_queue_to_a_target_passes_what_a_fix_has_taught(start):
    session = start(raw="Ele zumbe .\n" * 8 + "Ela troa .")
    navigator = Navigator(session)
    navigator.work_on(QueueFilter(kind=Kind.TARGET))
    assert session.cursor.place == place(session.project, 0, 1)
    session.fix("ADV")
    navigator.accept()
    assert session.cursor.place == place(session.project, 8, 1)
    assert sentences_of(session.project)[5].tags[1] == "ADV"


def test_unsure_and_noted_tokens_have_their_own_queues(session):
    doubt, note = place(session.project, 1, 1), place(session.project, 3, 0)
    session.cursor.go_to(doubt)
    session.perform(toggle_unsure(*session.cursor.here()))
    session.cursor.go_to(note)
    session.verify()
    session.set_note("see")
    navigator = Navigator(session)
    for kind, expected in ((Kind.UNSURE, doubt), (Kind.NOTED, note)):
        navigator.work_on(QueueFilter(kind=kind))
        assert session.cursor.place == expected
    navigator.work_on(QueueFilter(kind=Kind.TARGET))
    assert doubt not in navigator.survey.places


def regular_file():
    chance = random.Random(0)
    nouns, verbs = ([f"{stem}{n}" for n in "abcdefghijkl"] for stem in ("cas", "fal"))
    sentences = [
        Sentence(
            ["a", chance.choice(nouns), chance.choice(verbs), "a", chance.choice(nouns), "."],
            ["D-F", "N", "VB-P", "D-F", "N", "."],
        )
        for _ in range(200)
    ]
    sentences[7].tags[2] = "N"
    return Document("file", sentences)


def test_a_file_s_own_tags_find_its_slip_and_a_young_tagger_leaves_that_alone(start):
    session = start(raw="")
    import_documents(session.project, [regular_file()], "suggested")
    slip = Place(sentences_of(session.project, "file")[7].id, 2)

    def stops():
        sentences = sentences_of(session.project, "file")
        return [
            (each.id, token)
            for each in sentences
            for token in session.layers["tag"].flags.flagged(each)
        ]

    assert stops() == [slip]
    session.cursor.go_to(place(session.project, 0, 0, "file"))
    session.verify()
    session.trainer.refit()
    session.pretag(wait=True)
    assert stops() == [slip]
    reopened = Session(session.project)
    reopened.start()
    reopened.cursor.go_to(slip)
    assert reopened.layers["tag"].flags.flagged(reopened.cursor.sentence) == [2]
    assert candidates(reopened)[1][0] == "VB-P"


def test_a_tagger_that_has_seen_less_than_a_short_file_disputes_nothing(start):
    session = start(raw="")
    import_documents(session.project, [document("s", "casa/ADJ caiu/VB-D\n" * 40)], "suggested")
    session.pretag(wait=True)
    session.cursor.go_to(place(session.project, 3, 0, "s"))
    for sentence in (session.cursor.sentence, *sentences_of(session.project, "s")):
        assert not any(session.layers["tag"].flags.levels(sentence))


def test_the_forecast_is_a_range_that_narrows():
    def looks(decisions):
        record = TrackRecord()
        for id_ in range(decisions):
            record.take(id_, [Trial("", (str(id_), "N"), 3.0, id_ % 5 == 0)])
        model = record.risk_model(None)
        risks = model.of(bare("i" * 5000, *(1 - 0.999**at for at in range(1, 5001))))
        return [each.looks_to_reach(0.995) for each in Forecast(risks, 0, model.leeway(1)).bounds]

    first, after_a_fix, later, settled = map(looks, (0, 1, 200, 1000))
    assert first[0] < later[0] < later[1] < first[1]
    assert after_a_fix == pytest.approx(first, rel=0.1)
    assert 0 < settled[1] - settled[0] < later[1] - later[0]


def test_an_error_that_a_file_repeats_does_not_make_its_other_words_riskier():
    record, others = TrackRecord(), bare("i", 0.5)
    record.take(0, [Trial("", ("ainda", "ADJ"), -6.0, True)])
    after_one = record.risk_model(None).of(others)
    for id_ in range(1, 24):
        record.take(id_, [Trial("", ("ainda", "ADJ"), -7.0, True)])
    assert record.risk_model(None).of(others) == pytest.approx(after_one)
    for id_ in range(24):
        record.take(id_, [])
    assert record.risk_model(None).of(others) == RiskModel().of(others)


def after_decisions(source, count):
    """Of which as many were corrections as their doubt foretold."""
    record = TrackRecord()
    for id_ in range(count):
        record.take(id_, [Trial(source, (str(id_), "N"), 0 if source else 5.5, id_ % 2 == 0)])
    return record.risk_model(source or None)


def test_low_risks_count_for_more_once_the_model_has_learned_and_flags_stay():
    risks = [0.0, 1.0] + [0.002] * 9000 + [0.3] * 998
    assert RiskModel().bend(0) == RiskModel().bend(1) == 0
    plain = Forecast(risks)
    learned = Forecast(risks, bend=after_decisions("context", 1500).bend(0))
    assert 8 < learned.errors - plain.errors < 10
    assert learned.at_stops(0.003)[0] == plain.at_stops(0.003)[0]
    assert learned.automatic_least_risk() == plain.automatic_least_risk()
    assert learned.looks_to_reach(0.998) > plain.looks_to_reach(0.998)
    assert Forecast(risks, bend=after_decisions("", 1500).bend(1)).errors < plain.errors


@pytest.mark.parametrize("risk", [0.0005, 0.005, 0.05])
def test_the_worse_end_allows_for_luck_however_well_the_risks_are_known(risk):
    best, worst = Forecast([risk] * 10_000).bounds
    assert 0.93 < binom.cdf(worst.errors, 10_000, risk) < 0.995
    assert binom.cdf(best.errors, 10_000, risk) < 0.13


def test_a_survey_bends_the_risks_by_the_track_record(session):
    def errors(evidence):
        model = RiskModel(MODEL_CURVE._replace(shift=-6, evidence=evidence))
        return survey(
            session.project, {"tag": FlagPolicy(risk=model)}, None, silent
        ).forecast.errors

    assert errors(300) > 1.2 * errors(0) > 0


def test_the_simulated_linguist_counts_its_looks_at_a_file(start):
    session, gold = start(raw=""), regular_file().sentences
    gold[7].tags[2] = "VB-P"
    import_documents(session.project, [regular_file()], "suggested")
    ids = [each.id for each in sentences_of(session.project, "file")]
    reader = QueueReader(session, ids, [Gold(each.words, {"tag": each.tags}) for each in gold])
    assert len(reader.wrong()) == 1
    reader.look()
    assert (reader.looked_at, reader.corrections, reader.wrong()) == (1, 1, set())
