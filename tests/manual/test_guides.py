"""The guides to revising, bootstrapping and error analysis in the real window, with their pictures.

The text is the model-labelled sample corpus, whose tags stand in for the linguist's.
"""

import pytest
from PySide6.QtWidgets import QApplication

from annotator._resources import SAMPLE_CORPORA
from annotator.corpus._model import Document
from annotator.formats._reading import ReadOptions, read_documents
from annotator.gui.widgets._forms import choose
from annotator.gui.workbench._window import open_workbench
from annotator.review._session import Session
from annotator.review.operations._decisions import retag
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Place, Role
from tests.gui.driver import Driver, picture
from tests.projects import named

TAGGED = SAMPLE_CORPORA / "tagged"


@pytest.fixture
def ui(qtbot):
    driver = Driver(qtbot)
    yield driver
    driver.window.shut_down()
    driver.window.deleteLater()


def samples():
    found = read_documents(TAGGED, ReadOptions(convention="keep"))
    return [Document(each.name, list(each.sentences), each.format, each.kept) for each in found]


def revise(session, document):
    stored = session.project.sentences.scan(named(session.project, document.name).id)
    pairs = zip(stored, document.sentences, strict=True)
    right = [(Place(it.id, at), tag) for it, gold in pairs for at, tag in enumerate(gold.tags)]
    session.add_tags(session.layers["tag"].strangers([tag for _, tag in right]))
    session.perform(retag(right))


def session_on(path, gold, raw, tagger, held_out=()):
    project = Project(path, create=True)
    project.preferences.tagger, project.preferences.automatic_refits = tagger, False
    import_documents(project, gold, "gold")
    import_documents(project, held_out, "gold", Role.HELD_OUT)
    import_documents(project, raw, "untagged")
    session = Session(project, author="ana")
    session.start()
    session.trainer.refit()
    session.pretag(wait=True)
    return session


def test_revising_finds_a_spoilt_tag_in_the_audit(ui, tmp_path):
    (folder := tmp_path / "corpus").mkdir()
    for each in TAGGED.iterdir():
        text = each.read_text("utf-8")
        spoilt = text.replace(" de/P ", " de/N ", each.name == "conto-01.txt")
        (folder / each.name).write_text(spoilt, "utf-8")
    ui.open(tmp_path / "corpus.annotator")
    ui.session.trainer.set_automatic(False)
    ui.window.import_files([folder])
    ui.wait(QApplication.activeModalWidget)
    importing = QApplication.activeModalWidget()
    ui.wait(lambda: importing.found and not importing._reading)
    choose(importing.standing, "suggested")
    ui.wait(lambda: not importing._reading)
    picture(importing, "revising-import")
    importing.accept()
    ui.wait(lambda: ui.cursor.sentence)
    bench = open_workbench(ui.window.workspace, ui.page, "audit")
    page = bench.page("audit")
    page.audit()
    ui.wait(lambda: page.queue.pending)
    assert ("de", "N", "P") in [case[1:4] for case in page.queue.pending[:10]]
    picture(bench, "revising-audit")


def test_bootstrapping_shows_whether_each_cycle_gained(ui, tmp_path):
    held_out, first, *later = samples()[:5]
    session = session_on(tmp_path / "p.annotator", [first], later, "context", [held_out])
    for each in later:
        revise(session, each)
        session.trainer.refit()
        session.pretag(wait=True)
    session.close()
    session.project.close()
    ui.open(session.project.path)
    bench = open_workbench(ui.window.workspace, ui.page, "cycles")
    page = bench.page("cycles")
    ui.wait(lambda: len(page.cycles) >= 4)
    assert "more than chance" in page.table.table.note
    picture(bench, "bootstrapping-cycles")


def test_error_analysis_goes_from_the_worst_word_to_its_contexts(ui, tmp_path):
    documents = samples()
    session = session_on(tmp_path / "p.annotator", documents[:6], documents[6:], "ngram")
    for each in documents[6:14]:
        revise(session, each)
    session.trainer.refit()
    session.close()
    session.project.close()
    ui.open(session.project.path)
    panel = ui.page.confusion
    ui.wait(lambda: panel.worst.words)
    assert "que" in [word for word, _ in panel.worst.words[:2]]
    panel.word.setCurrentText("que")
    panel.mistakes.activated.emit(panel.mistakes.model().index(0, 0))
    ui.wait(ui.page.tokens.isVisible)
    picture(ui.window, "analysis-mistakes")
    panel.contexts.click()
    bench = open_workbench(ui.window.workspace, ui.page, "contrast")
    page = bench.page("contrast")
    ui.wait(lambda: page.lead)
    assert {side.name for side in page.reading.asked.sides} == {"C", "WPRO"}
    picture(bench, "analysis-contrast")
