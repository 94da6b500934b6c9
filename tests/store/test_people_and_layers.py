"""Several writers, several people and several layers in one project."""

from dataclasses import replace

import msgspec
import pytest
from sqlalchemy import delete, select

from annotator._errors import AnnotatorError
from annotator.corpus._layers import NO_VALUE
from annotator.review._session import Session
from annotator.review.operations import _decisions, _tokens
from annotator.store import _schema
from annotator.store._database import Conflict
from annotator.store._edits import Change, Edit
from tests.projects import fill, named, place, sentences_of, work_of_the_linguist


@pytest.fixture
def project(site):
    return site.project


def session_of(project, *, hears=True):
    """One that does not hear stands for a writer in another process."""
    session = Session(project)
    session.start()
    session.trainer.refit()
    session.cursor.go_to(place(project, 0, 0))
    if not hears:
        watchers, me = project.database.watchers, session.editor.author
        watchers[watchers.index(session._hear)] = lambda written: (
            written.edit and written.edit.author == me and session._hear(written)
        )
    return session


def fix(session, token, tag):
    session.cursor.move_to(token)
    session.fix(tag)


@pytest.fixture(params=[True, False], ids=["hearing", "unaware"])
def pair(site, request):
    fill(site.project)
    other = site.as_person("bia")
    return session_of(site.project), session_of(other, hears=request.param)


def test_two_writers_fixes_to_one_sentence_both_stand(project, pair):
    fix(pair[0], 1, "NPR")
    fix(pair[1], 2, "C")
    assert sentences_of(project)[0].pins() == {1: "NPR", 2: "C"}
    assert pair[1].cursor.sentence.pins() == {1: "NPR", 2: "C"}
    assert [named(each.project, "raw").verified for each in pair] == [2, 2]
    pair[0].layers["tag"].tallies.recount()
    assert pair[0].layers["tag"].tallies.confusion.total == 2


def test_a_fix_that_has_not_seen_anothers_to_the_same_word_is_refused(project, site):
    first, second = session_of(fill(project)), session_of(site.as_person("bia"), hears=False)
    fix(first, 1, "NPR")
    with pytest.raises(Conflict):
        fix(second, 1, "ADV")
    assert sentences_of(project)[0].pins() == second.cursor.sentence.pins() == {1: "NPR"}


def test_a_write_names_the_revision_that_it_read(project):
    read = sentences_of(fill(project))[0]
    edit = Edit(
        "fix", project.person, [Change(read, replace(read, tags=["N"] * 6, states="v" * 6))]
    )
    project.history.apply(edit)
    before = work_of_the_linguist(project), project.revision
    with pytest.raises(Conflict):
        project.history.apply(edit)
    assert (work_of_the_linguist(project), project.revision) == before


def test_undo_takes_back_only_ones_own_and_the_log_only_grows(project, pair):
    fix(pair[0], 1, "NPR")
    fix(pair[1], 2, "C")
    pair[0].editor.undo()
    assert (sentences_of(project)[0].pins(), pair[0].editor.undo()) == ({2: "C"}, None)
    fix(pair[0], 3, "N")
    assert pair[0].editor.redo() is None
    with project.database.reading() as connection:
        entries = connection.execute(
            select(*_schema.log.c["action", "person"]).order_by("revision")
        ).all()
    me = project.person
    assert entries == [("edit", me), ("edit", "bia"), ("undo", me), ("edit", me)]


def test_an_undo_that_would_take_a_colleagues_fix_is_skipped(project, site):
    first, second = session_of(fill(project)), session_of(site.as_person("bia"))
    fix(first, 0, "P")
    fix(first, 1, "NPR")
    second.cursor.reload()
    fix(second, 1, "ADV")
    with pytest.raises(AnnotatorError, match="skipped"):
        first.editor.undo()
    first.editor.undo()
    assert sentences_of(project)[0].pins() == {1: "ADV"}


def test_layers_and_owners_are_apart_and_follow_a_change_of_tokens(project, site):
    raw = named(fill(project), "raw")
    other, _ = site.as_person("bia"), site.as_person("ana")
    project.team.assign({raw.id: ["ana", "bia"]})
    session, colleague = session_of(project), session_of(other)
    fix(colleague, 3, "NPR")
    lemmas = project.sentences_of("lemma")
    blank = lemmas.get(session.cursor.sentence.id)
    said = replace(blank, tags=[None, None, "que", "ver", None, NO_VALUE], states="--?v-v")
    project.history.apply(Edit("fix", project.person, [Change(blank, said)]))
    assert (sentences_of(project)[0].pins(), named(project, "raw").verified) == ({}, 0)
    assert (
        named(colleague.project, "raw").verified
        == colleague.layers["tag"].tallies.confusion.total
        == 1
    )
    session.perform(_tokens.split_sentence(session.cursor.sentence, 2))
    rest = session.cursor.sentence.id
    assert (lemmas.get(rest).tags, lemmas.get(rest).states) == (said.tags[2:], "?v-v")
    assert colleague.project.sentences.get(rest).decisions[1].author == "bia"
    session.editor.undo()
    assert colleague.project.sentences.get(blank.id).pins() == {3: "NPR"}
    assert lemmas.get(blank.id).states == said.states


def test_a_change_of_tokens_that_leaves_an_annotation_behind_is_refused(project):
    gold = sentences_of(fill(project), "gold")[0]
    lemmas = project.sentences_of("lemma").with_source.get(gold.id)
    with pytest.raises(Conflict):
        project.history.apply(Edit("tokens", "a", [Change(lemmas, None)]))


def test_deleting_the_suggestions_loses_no_work(project):
    session = session_of(fill(project))
    session.pretag(wait=True)
    session.perform(_decisions.fix(session.cursor.sentence, 1, "NPR"))
    before = work_of_the_linguist(project)
    with project.database.writing() as connection:
        assert connection.execute(delete(_schema.suggestions)).rowcount == 4
    assert (work_of_the_linguist(project), sentences_of(project)[0].states) == (before, "-v----")


def test_settings_are_typed_and_preferences_are_each_persons(project, site):
    project.settings.verbs = ["tuitar"]
    site.as_person("bia").preferences.threshold = 0.5
    with pytest.raises(msgspec.ValidationError):
        project.preferences.threshold = "high"
    with pytest.raises(KeyError):
        project.preferences.treshold = 0.5
    with site.as_person("bia").address.read() as again:
        assert (again.settings.verbs, again.preferences.threshold) == (["tuitar"], 0.5)
        assert project.preferences.threshold != 0.5
