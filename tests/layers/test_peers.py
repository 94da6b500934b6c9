"""What the tag has, every layer has."""

import pytest

from annotator._progress import silent
from annotator.formats._reading import read_documents
from annotator.review._navigation import Navigator
from annotator.review._session import Session
from annotator.review.attention._queue import Kind, QueueFilter, survey
from annotator.review.attention._spot_check import draw_spot_check, still_to_correct
from annotator.review.learning._suggesting import suggest
from annotator.review.operations._decisions import decide, toggle_unsure
from annotator.review.operations._documents import change_documents
from annotator.review.search._precedents import offer_after
from annotator.review.search._searching import context_of
from annotator.review.transfer._importing import import_documents
from annotator.rules._language import parse_rules
from annotator.store._records import Role
from tests.layers.helper import I_DO, LAYERS, MASC, fill, go, start, text_of, treebank


@pytest.fixture
def session(project, tmp_path):
    session = start(fill(project, tmp_path, standing="untagged"))
    go(session, 0, 0)
    return session


def surveyed(session, wanted=None):
    return survey(session.project, session.layers.flags(), wanted, silent)


def test_verified_features_move_a_tag_that_is_not_verified(session):
    shown = session.cursor.layers
    for features, tag in ((MASC, "NOUN"), (I_DO, "VERB")):
        pinned = {**shown, "feats": decide(shown["feats"], {1: features}, "tester")}
        assert suggest(session.trainer.live, {}, pinned).layers["tag"].tags[1] == tag


def test_the_target_counts_a_token_as_wrong_if_any_layer_under_review_is(session):
    errors = {}
    for layers in (["tag"], ["feats"], ["lemma"], ["tag", "feats", "lemma"]):
        session.layers.review(layers)
        errors[len(layers), layers[0]] = surveyed(session).forecast.errors
    together = errors.pop((3, "tag"))
    assert 0 < max(errors.values()) < together <= sum(errors.values())


def test_a_queue_leads_to_the_layer_that_is_open(session):
    for number in range(3):
        go(session, number, 1)
        session.layers.review(["tag", "feats"])
        session.verify()
    session.layers.review(["tag", "feats", "lemma"])
    for queue in (QueueFilter("parou"), QueueFilter(kind=Kind.TARGET)):
        assert surveyed(session, queue).places
        Navigator(session).work_on(queue)
        assert session.layers.in_hand == "lemma"


def test_an_unsure_lemma_is_in_the_queue_of_doubts(session):
    go(session, 1, 2)
    place = session.cursor.place
    session.perform(toggle_unsure(*session.cursor.here("lemma")))
    go(session, 0, 0)
    Navigator(session).work_on(QueueFilter(kind=Kind.UNSURE))
    assert (session.cursor.place, session.layers.in_hand) == (place, "lemma")


def test_each_layer_learns_its_own_risk(session):
    go(session, 0, 2)
    session.fix("parir", "lemma")
    habits = {layer.name: layer.flags.risk.habits for layer in session.layers}
    assert habits["lemma"]["parou", "parar"] > 0
    assert not habits["tag"] and not habits["feats"]


def test_a_spot_check_of_lemmas_judges_lemmas(session):
    check = draw_spot_check(session.project.layer("lemma"), 100, 0)
    for token in check.draw.tokens:
        check.answer("lar" if token.word == "casa" else token.tag, "tester")
    check.settle("lar", "tester")
    assert check.statement().startswith("Lemma: ")
    assert [value for _, value in still_to_correct(check)] == ["lar"]
    assert {each.tag for each in check.draw.tokens if each.word == "parou"} == {"parar"}


def test_a_lemma_that_the_file_repeats_is_offered_elsewhere(project, tmp_path):
    session = start(fill(project, tmp_path))
    go(session, 0, 1)
    session.fix("canto", "lemma")
    fix = context_of(*session.cursor.here("lemma"))
    found = offer_after(fix, project.layer("lemma"), None, session.jobs, silent)
    assert [found.hits.line(at).words for at in range(len(found.hits))] == [["Eu", "canto", "."]]


@pytest.mark.parametrize("standing", ["untagged", "suggested"])
def test_reopening_tags_nothing_again(project, tmp_path, standing):
    fill(project, tmp_path, standing=standing, gold=standing == "untagged")
    text = treebank(tmp_path / "more.conllu", ["O gato parou ."])
    import_documents(project, read_documents(text), "gold", layers=LAYERS)
    start(project).close()
    reopened, asked = Session(project), []
    reopened.pretagger.tag_again = lambda live, ids, progress: asked.extend(ids)
    reopened.start()
    reopened.pretag(wait=True)
    assert asked == []
    reopened.pretag(again=True, wait=True)
    assert bool(asked) == (standing == "untagged")


def test_totals_follow_edits_in_each_layer(session):
    documents, layers = session.project.documents, session.layers.names
    tokens = text_of(session.project).tokens
    assert documents.totals(layers, Role.REVIEW) == (0, tokens)
    session.layers.review(["tag"])
    session.verify()
    assert documents.totals(["tag"], Role.REVIEW) == (4, tokens)
    assert documents.totals(layers, Role.REVIEW) == (0, tokens)
    session.layers.review(layers)
    session.verify()
    assert documents.totals(layers, Role.REVIEW) == (4, tokens)
    session.perform(change_documents([text_of(session.project).id], role=Role.HELD_OUT))
    assert documents.totals(layers, Role.REVIEW) == (0, 0)


def test_a_watched_word_is_counted_with_the_tag_out_of_review(session):
    assert "a" in session.tagset.watch
    session.layers.review(["lemma"])
    assert surveyed(session).by_word["a"] == 1


def test_a_rule_may_name_a_whole_bundle_of_features(session):
    tagset = session.layers["feats"].tagset
    assert not parse_rules(f"canto/{I_DO} -> {MASC}", tagset).warnings
    assert parse_rules(f"canto/{I_DO}|Case=Odd -> {MASC}", tagset).warnings
