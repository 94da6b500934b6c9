"""Training, queues, tallies and experiments keep to the texts that pass a filter."""

import pytest

from annotator._errors import AnnotatorError
from annotator._progress import silent
from annotator.corpus._model import Text
from annotator.review._navigation import Navigator
from annotator.review._session import Session
from annotator.review.attention._queue import Kind, QueueFilter
from annotator.review.learning._examples import training_examples
from annotator.review.learning._training_text import set_training_filter, trainable_tokens
from annotator.review.metadata._editing import remove_field, set_values
from annotator.review.operations._decisions import retag
from annotator.review.search._searching import Search, search_project
from annotator.review.transfer._importing import import_documents
from annotator.review.workbench._cases import audit_project
from annotator.review.workbench._colleague import compare_with_colleague
from annotator.review.workbench._experimenting import Experiment, run_experiment
from annotator.review.workbench._reporting import project_sections
from annotator.store._records import Place
from tests.search.letters import document, make_project, write_letters

OLD = [f"ho>o/D ffilho>filho/N dagua>de/P <>água/N {n}/NUM fl/[folio]" for n in range(12)]
NEW = [f"o/D filho/PRO vem/V {n}/NUM" for n in range(10)]
PERIODS = [(Text("old", {"date": "1550"}), OLD), (Text("new", {"date": "1850"}), NEW)]


@pytest.fixture
def session(tmp_path):
    with make_project(tmp_path, "suggested") as project:
        session = Session(project)
        session.start()
        yield session
        session.close()


@pytest.fixture(scope="module")
def periods(tmp_path_factory):
    slip = (Text("slip", {}), ["ho>o/D ffilho>folha/N +>,/PU ffilho>nada/[foreign]"])
    with make_project(tmp_path_factory.mktemp("periods"), texts=[*PERIODS, slip]) as project:
        yield project


def verify(session, query, value, layer="tag"):
    hits = search_project(session.project.layer(layer), Search(query)).hits
    places = map(Place._make, hits.table.places(hits.positions))
    session.perform(retag([(place, value) for place in places], layer))


def test_only_the_chosen_texts_teach(session):
    project, trainer = session.project, session.trainer
    verify(session, "hũa|he", "D")
    trainer.refit()
    set_training_filter(project, project.metadata.filter("genre=sermon"))
    trainer.load()
    assert trainer.is_due()
    trainer.refit()
    assert [each.words[0] for each in training_examples(project.layer("tag"))] == ["a"]
    verify(session, "boa|couza", "N")
    assert (trainable_tokens(project), trainer.model.trained_tokens) == (2, 1)
    trainer.load()  # and catches up with those edits
    assert [trainer.live.tagger.knows(word) for word in ("coisa", "boa")] == [True, False]
    assert not trainer.is_due()

    first = next(iter(project.metadata))
    session.perform(set_values({(first[:2], "genre"): "sermon"}))
    assert (trainable_tokens(project), trainer.is_due()) == (4, True)
    verify(session, "outra", "N")
    session.perform(remove_field("genre"))
    assert trainable_tokens(project) == 5


def test_both_back_ends_count_the_chosen_texts(site):
    project = site.project
    import_documents(project, [document()], "suggested", layers=["norm"])
    session = Session(project)
    verify(session, "hũa|he", "D")
    verify(session, "hũa|he|fl.2", "x", "norm")
    set_training_filter(project, sermons := project.metadata.filter("genre=sermon"))
    assert trainable_tokens(project) == trainable_tokens(project, "norm") == 1
    _, rows = project.layer("norm").decisions.tallies(project.metadata.condition(sermons))
    assert rows == [("he", "x", "é", 1)]


def test_a_queue_keeps_to_the_texts(session):
    navigator = Navigator(session)
    navigator.work_on(QueueFilter("coisa"))
    assert navigator.survey.by_word["coisa"] == 2
    navigator.keep_to(session.project.metadata.filter("date="))
    assert navigator.survey.by_word["coisa"] == 1
    assert navigator.survey.by_kind[Kind.TARGET] == 2
    assert session.cursor.sentence.words == ["outra", "coisa"]


def test_what_is_not_text_leaves_the_tallies_of_every_layer(session):
    def totals():
        return [session.layers[name].tallies.confusion.total for name in ("tag", "norm")]

    verify(session, "cara", "N")
    verify(session, "cara", "caro", "norm")
    assert totals() == [1, 1]
    verify(session, "cara", "[foreign]")
    assert totals() == [0, 0]
    session.editor.undo()
    assert totals() == [1, 1]


def experiment(project, layer="tag", where="", scored=""):
    filters = {"where": where, "scored_where": scored}
    parsed = {name: project.metadata.filter(text) for name, text in filters.items()}
    wanted = Experiment(["baseline"], "folds", 2, **parsed)
    return run_experiment(project.layer(layer), wanted, silent)


def test_an_experiment_trains_on_one_period_and_scores_another(periods):
    alone = experiment(periods, where="date=1850")[0]
    assert "Texts: date=1850. Training tokens: 20." in alone.note
    across = experiment(periods, where="date=1550", scored="date=1850")
    by_tag = next(each for each in across if getattr(each, "rows", [""])[0][:1] == ("D",))
    assert {row[0] for row in by_tag.rows} >= {"D", "PRO"}
    assert not any("[folio]" in row for each in across for row in getattr(each, "rows", ()))
    with pytest.raises(AnnotatorError, match="passes the filter date=1700"):
        experiment(periods, where="date=1700")


def test_the_model_of_spelling_is_scored_on_written_words(periods):
    [table] = experiment(periods, "norm", "date=1550")
    assert [(row[1], row[4]) for row in table.rows[:2]] == [(0.25, 48), (1, 48)]
    assert table.rows[0][-1] == "more than chance"
    assert table.rows[2][2] == 1  # of known words


def test_the_audit_finds_a_slip_of_spelling(periods):
    cases = audit_project(periods.layer("norm"), None, silent)
    assert cases[0][1:4] == ("ffilho", "folha", "filho")
    assert "nada" not in [case.tag for case in cases]


@pytest.mark.parametrize("layer", ["tag", "norm"])
def test_agreement_and_the_report_count_only_text(letters, tmp_path, layer):
    stored, theirs = letters.layer(layer), write_letters(tmp_path / "theirs.conllu")
    compared = compare_with_colleague(stored, next(iter(letters.documents)).id, theirs, silent)
    assert (compared.agreement.pairs.total(), compared.agreement.observed) == (22, 1)
    assert compared.agreement.untagged == 0
    assert project_sections(stored)[0].exhibits[0].rows[0][2:] == (22, 22)
