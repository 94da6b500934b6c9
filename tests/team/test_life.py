"""ANNOTATOR_RANDOM_SESSIONS=100 searches for longer."""

import os

import pytest

from annotator._progress import silent
from annotator.review.operations._operation import carry_out
from annotator.review.team._shares import plan_merge
from annotator.store._copying import copy_project
from annotator.store._counting import recount
from annotator.store._project import Project
from annotator.store._records import SHARED
from annotator.store._said import said_of
from tests.team.life import Clock, Life, everything, facts_in

SEEDS = range(int(os.environ.get("ANNOTATOR_RANDOM_SESSIONS", 4)))


def by_token(project, ids):
    return {
        (each.id, each.layer, each.owner, token): said
        for each in everything(project)
        if each.id in ids
        for token, said in enumerate(said_of(each))
    }


def counts(project):
    project.documents.refresh()
    verified = {key: count for key, count in project.team.verified().items() if count}
    return [each.tokens for each in project.documents], verified


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lost_and_the_order_of_merges_does_not_matter(site, seed, tmp_path, monkeypatch):
    monkeypatch.setattr("annotator.store._records.datetime", Clock)
    with Life(site, tmp_path, seed) as life:
        life.live(120)
        project, diary = site.project, "\n".join(map(str, life.diary))
        verdicts = {f for f in life.live_facts() if str(f[1]).startswith("verdict")}
        adjudicated = project.seen_by(SHARED)
        seen = [s for layer in project.layers for s in adjudicated.sentences_of(layer).where()]
        assert verdicts <= facts_in(seen), diary

        life.gather()
        copy_project(project, tmp_path / "other.annotator", silent)
        # Work whose text is gone comes as new dropped sentences, which do depend on the order.
        shares, ids = list(life.shares), {each.id for each in everything(project)}
        with Project(tmp_path / "other.annotator") as other:
            for target, order in ((project, shares), (other, [*shares[::-1], *shares])):
                for path in order:
                    carry_out(target, plan_merge(target, path).operation())
                assert life.live_facts() - facts_in(everything(target)) == set(), diary
            first, second = by_token(project, ids), by_token(other, ids)
        differing = [
            (key, first[key], second[key])
            for key in first.keys() & second.keys()
            if not (first[key].rivals or second[key].rivals)
            and first[key].content() != second[key].content()
        ]
        assert differing == [], diary

        counted = counts(project)
        recount(project.database, life.documents.values())
        assert counted == counts(project), diary
