import json

import pytest
from scipy.stats import binomtest, hypergeom
from typer.testing import CliRunner

from annotator._errors import AnnotatorError
from annotator.cli._main import app
from annotator.review.attention._spot_check import (
    draw_spot_check,
    exact_interval,
    spot_check_tables,
    spot_checks,
    still_to_correct,
)
from annotator.review.operations._decisions import retag
from tests.projects import GOLD, fill, sentences_of, work_of_the_linguist


@pytest.mark.parametrize(("right", "size"), [(0, 9), (7, 20), (396, 400), (400, 400)])
def test_the_interval_is_the_exact_binomial_one(right, size):
    assert exact_interval(right, size) == pytest.approx(binomtest(right, size).proportion_ci())


@pytest.mark.parametrize("wrong", [0, 10, 50, 170, 900])
def test_the_interval_holds_at_least_95_times_in_100(wrong):
    population, size = 10_000, 200
    intervals = {right: exact_interval(right, size) for right in range(size + 1)}
    held = [n for n, (low, high) in intervals.items() if low <= 1 - wrong / population <= high]
    assert hypergeom(population, population - wrong, size).pmf(held).sum() >= 0.95


def test_a_seed_gives_one_sample_of_the_text_under_review(session):
    project = session.project
    first, same, other = (
        draw_spot_check(project.layer("tag"), 8, seed).draw.tokens for seed in (1, 1, 2)
    )
    assert first == same != other
    everything = draw_spot_check(project.layer("tag"), 500, 0).draw.tokens
    assert sorted((each.place, each.word, each.tag) for each in everything) == [
        ((sentence.id, token), *pair)
        for sentence in sentences_of(project)
        for token, pair in enumerate(zip(sentence.words, sentence.tags, strict=True))
    ]


def test_answers_are_kept_change_nothing_and_give_a_result_only_when_whole(session):
    project, untouched = session.project, work_of_the_linguist(session.project)
    check = draw_spot_check(project.layer("tag"), 5, 0)
    check.answer("C", "me")
    check.take_back()
    check.answer("ADV", "me")
    [check] = spot_checks(project.layer("tag"))
    while token := check.next_token:
        assert check.outcome() is None
        check.answer(token.tag, "me")
    assert check.outcome() is None
    check.settle("ADV", "me")
    check.take_back()
    assert check.outcome() == (4, 5, exact_interval(4, 5))
    assert work_of_the_linguist(project) == untouched
    assert still_to_correct(check) == [(check.draw.tokens[0].place, "ADV")]
    session.perform(retag(still_to_correct(check)))
    assert not still_to_correct(check)
    draw_spot_check(project.layer("tag"), 5, 1)
    summary, differences = spot_check_tables(project.layer("tag"))
    assert [(row[4], row[7], row[-1]) for row in summary.rows] == [(5, 0.8, 1), (0, None, 0)]
    assert "accuracy of 80%" in summary.note
    assert differences.rows[0][2] == "ADV"


def test_training_text_alone_cannot_be_checked(project):
    with pytest.raises(AnnotatorError, match="to review"):
        draw_spot_check(fill(project, raw="").layer("tag"), 10, 0)


@pytest.fixture
def simulate(tmp_path):
    (tmp_path / "train.txt").write_text(GOLD, encoding="utf-8")
    text = "Ele/PRO zumbe/ADV ./.\nEla/PRO troa/ADJ ./.\nA/D-F casa/N caiu/VB-D ./.\n" * 2
    (tmp_path / "review.txt").write_text(text, encoding="utf-8")
    files = [f"--{name}={tmp_path / name}.txt" for name in ("train", "review")]
    return lambda *more: CliRunner().invoke(app, ["simulate", "--tagger=baseline", *files, *more])


def test_simulate_counts_stops_and_the_errors_at_them(simulate):
    found = json.loads(simulate("--json").stdout)
    assert found["corrections"] == found["errors_at_stops"] == 2 <= found["stops"] <= 20


@pytest.mark.parametrize(
    ("share", "looks", "accuracy"), [("0", 0, 0.8), ("0.05", 1, 0.9), ("0.1", 2, 1), ("1", 20, 1)]
)
def test_simulate_looks_at_a_share(simulate, share, looks, accuracy):
    found = json.loads(simulate("--look", share, "--spot-check", "20", "--json").stdout)
    assert (found["looked_at"], found["accuracy"]) == (looks, pytest.approx(accuracy))
    assert found["interval"] == pytest.approx(exact_interval(round(20 * accuracy), 20))


@pytest.mark.parametrize(
    "flags", ["--look 5", "--look nan", "--spot-check 5", "--look .1 --spot-check 0"]
)
def test_simulate_refuses_what_makes_no_sense(simulate, flags):
    assert isinstance(simulate(*flags.split()).exception, AnnotatorError)
