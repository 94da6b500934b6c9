import msgspec
import pytest

from annotator.corpus._model import Document, Sentence
from annotator.review.attention._spot_check import (
    draw_spot_check,
    exact_interval,
    spot_check_tables,
    spot_checks,
    still_to_correct,
)
from annotator.review.transfer._importing import import_documents
from annotator.store._cases import Case


def tags_of(project, standing="suggested"):
    text = [Sentence(["a", "casa", "caiu"], ["D-F", "N", "VB-D"]) for _ in range(70)]
    import_documents(project, [Document("text", text)], standing)
    return project.layer("tag")


def tag_blind(check, differing):
    while token := check.next_token:
        check.answer("ADV" if len(check.answers) < differing else token.tag, author(check))


def author(check):
    return check.layer.project.person


def test_a_second_look_is_kept_and_settles_the_result(site):
    tags_of(site.project)
    layer = site.as_person("ana").layer("tag")
    check = draw_spot_check(layer, 20, 0)
    slip, error, neither = check.draw.tokens[:3]
    check.answer("ADV", "ana")
    assert check.next_disputed is None
    tag_blind(check, 3)
    check.take_back()
    assert len(check.answers) == 20
    check.settle("ADV", "ana")
    check.take_back()
    check.settle(slip.tag, "ana")
    [check] = spot_checks(layer)
    assert (check.next_disputed, check.outcome()) == (error, None)
    [summary] = spot_check_tables(layer)
    assert (summary.rows[0][5:10], summary.note) == ([None] * 5, "")
    check.settle("ADV", "ana")
    check.settle("ADJ", "ana")
    check.take_back()
    [check] = spot_checks(layer)
    assert check.outcome() == (18, 20, exact_interval(18, 20))
    assert still_to_correct(check) == [(error.place, "ADV"), (neither.place, "ADJ")]
    summary, differences = spot_check_tables(layer)
    assert summary.rows[0][5:8] == [0.85, 3, 0.9]
    for said in ("17 agreed (85%)", "agreements got no second look", "accuracy of 90%"):
        assert said in summary.note
    assert [row[2:] for row in differences.rows] == [("ADV", e) for e in (slip.tag, "ADV", "ADJ")]


def test_the_order_of_the_two_values_tells_nothing(project):
    check = draw_spot_check(tags_of(project), 200, 0)
    tag_blind(check, 200)
    orders = [check.choices(each) for each in check.disputed()]
    assert 80 < sum(first == "ADV" for first, _ in orders) < 120
    [again] = spot_checks(check.layer)
    assert [again.choices(each) for each in again.disputed()] == orders
    token = again.draw.tokens[0]
    again.answers[token.place] = token.tag
    assert again.choices(msgspec.structs.replace(token, tag="ADV")) == orders[0]


def test_a_token_with_no_value_is_wrong_without_a_second_look(project):
    check = draw_spot_check(tags_of(project, "untagged"), 3, 0)
    tag_blind(check, 3)
    assert check.outcome().right == 0


@pytest.mark.parametrize("answered", [10, 9])
def test_a_check_from_before_second_looks_keeps_its_result_if_it_had_one(project, answered):
    layer = tags_of(project)
    draw = draw_spot_check(layer, 10, 0).draw
    older = {
        k: v for k, v in msgspec.to_builtins(draw).items() if k not in ("wanted", "second_look")
    }
    layer.queue("spot check 1").fill([], **older)
    cases = [Case(each.place, each.word, each.tag, each.tag) for each in draw.tokens[:answered]]
    cases[0] = cases[0]._replace(proposed="ADV")
    layer.queue(f"spot check 1 {project.person}").dismiss(cases, project.person)
    tag_blind(*spot_checks(layer), 0)
    [check] = spot_checks(layer)
    if answered == 10:
        assert check.outcome() == (9, 10, exact_interval(9, 10))
        assert "9 agreed: an accuracy of 90%" in check.statement()
        assert still_to_correct(check) == [(cases[0].place, "ADV")]
    else:
        assert check.next_disputed == draw.tokens[0]
