"""The encoder in the real window, with a tiny one served under the default's name."""

import shutil
from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from annotator._resources import SAMPLE_CORPORA
from annotator.formats._reading import read_documents
from annotator.gui.app._head_start import DOWNLOADING
from annotator.gui.dialogs._head_start_dialog import HeadStartDialog
from annotator.review.jobs._workers import TAGGER
from annotator.review.learning import _reading_ahead
from annotator.review.learning._live_model import LiveModel
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Place
from annotator.taggers._registry import create_tagger
from annotator.taggers.encoder import _vectors
from annotator.taggers.encoder._download import download
from annotator.taggers.encoder._finding import DEFAULT_ENCODER, download_folder, find
from annotator.taggers.layers._predictor import LayerPredictor
from tests.formats import mirror
from tests.gui.driver import Driver
from tests.pretrained.hub import files_of, hub, use_token
from tests.pretrained.tiny import write_encoder

RAW = SAMPLE_CORPORA / "untagged" / "a-faroleira.txt"
TAGGED = SAMPLE_CORPORA / "tagged" / "carta-01.txt"


@pytest.fixture
def server(monkeypatch, tiny_encoder):
    with hub(monkeypatch, DEFAULT_ENCODER, Path(tiny_encoder)) as serving:
        yield serving


@pytest.fixture(autouse=True)
def tagging_process_with_this_tests_folders():
    TAGGER.close()


@pytest.fixture
def ui(qtbot, server, monkeypatch):
    monkeypatch.setattr(_vectors, "_loaded", None)  # The window's own process never runs it.
    driver = Driver(qtbot)
    yield driver
    driver.window.shut_down()


def dialog_of(ui):
    ui.wait(lambda: isinstance(QApplication.activeModalWidget(), HeadStartDialog))
    return QApplication.activeModalWidget()


def add(ui, path, standing):
    before = len(list(ui.project.documents))
    ui.window.workspace.start_import(lambda progress: read_documents(path), standing)
    ui.wait(lambda: len(list(ui.project.documents)) > before and ui.cursor.sentence)


def unverified(ui):
    scans = (ui.project.sentences.scan(document.id) for document in ui.project.documents)
    return [sentence for scan in scans for sentence in scan if not sentence.is_verified]


def test_the_welcome_screen_offers_it_and_new_projects_then_use_it(ui, server, tmp_path):
    def offers():
        page = ui.window._page
        return [each for each in page.buttons if "encoder" in each.text()]

    (offer,) = offers()
    assert "1.1 GB, MIT licence" in offer.accessibleDescription()
    offer.click()
    dialog_of(ui).reject()
    assert not server.requests
    offer.click()
    dialog_of(ui).start.click()
    ui.wait(lambda: not offers())
    ui.window.open_project(tmp_path / "new.annotator", create=True)
    ui.wait(lambda: ui.page)
    assert ui.page.tagger_bar.tagger.currentText() == "Most accurate"


def test_a_failed_download_is_explained_and_resumed(ui, server, tmp_path):
    ui.open(tmp_path / "new.annotator")
    add(ui, TAGGED, "gold")
    offer = ui.window.head_start
    assert offer.isVisible() and "MIT" in offer.label.text()
    server.behaviour = "cut"
    offer.more.click()
    dialog_of(ui).start.click()
    ui.wait(lambda: "offline" in ui.window.banner.label.text())
    assert ui.session.trainer.choice[0] == "ensemble"
    server.behaviour, taggers = "sound", ui.page.tagger_bar.tagger
    taggers.activated.emit(taggers.findData("pretrained"))
    dialog = dialog_of(ui)
    assert "Resume" in dialog.start.text() and not dialog.corpus.isVisible()
    dialog.start.click()
    ui.wait(lambda: ui.session.trainer.choice[0] == "pretrained")


def test_a_gate_a_wrong_token_and_a_wrong_name_are_told_apart(ui, server, monkeypatch):
    def refused(message):
        ui.window.head_start.ask()
        dialog_of(ui).start.click()
        ui.wait(lambda: message in ui.window.banner.label.text())
        assert not find(DEFAULT_ENCODER)

    server.behaviour = "gated"
    refused("restricted access")
    server.model = "another/model"
    refused("Check the name")
    use_token(monkeypatch, "hf_wrong")
    refused("does not accept the access token")


def test_the_models_revision_is_fetched_beside_a_newer_one(ui, server, tmp_path, monkeypatch):
    ui.open(tmp_path / "new.annotator")
    first, tagger = server.refs["main"], create_tagger("pretrained")
    tagger.obtain()
    shutil.rmtree(tagger.vectors.check())
    server.commit(files_of(write_encoder(tmp_path / "newer", seed=1)))
    newer = download(DEFAULT_ENCODER)
    assert not tagger.vectors.is_available()
    monkeypatch.setattr(ui.session.trainer, "live", LiveModel(LayerPredictor(tagger), "", 0))
    monkeypatch.setattr(ui.window.head_start, "_use", lambda *_: None)  # which would train
    ui.window.head_start.ask()
    dialog = dialog_of(ui)
    assert "Download" in dialog.start.text()
    dialog.start.click()
    ui.wait(lambda: not tagger.vectors.was_missing)
    assert tagger.vectors.check().name == first
    assert find(DEFAULT_ENCODER) == newer


def test_one_action_takes_raw_portuguese_to_tags(ui, server, tmp_path, monkeypatch):
    words = [("O", "DET"), ("mar", "NOUN"), ("subia", "VERB"), ("a", "ADP"), (".", "PUNCT")]
    rows = [f"{n}\t{w}\t_\t{tag}" + "\t_" * 6 for n, (w, tag) in enumerate(words, 1)]
    content = ("\n".join(rows) + "\n\n").encode() * 9
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(RAW)], ""))
    project = str(tmp_path / "raw.annotator")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (project, ""))
    with mirror.mirror(monkeypatch, content) as corpora:
        ui.window.ask_raw_portuguese()
        dialog = dialog_of(ui)
        assert not server.requests and not corpora.requests
        dialog.start.click()
        ui.wait(lambda: not ui.window.jobs.is_running(DOWNLOADING) and ui.project.tagset().tags)
    ui.settle()
    tagger = ui.session.trainer.live.tagger
    assert (tagger.name, ui.session.tagset.name) == ("pretrained", "upos")
    ui.wait(lambda: all(tagger.vectors.has(s.words) and all(s.tags) for s in unverified(ui)))
    assert ui.project.documents[ui.cursor.sentence.document_id].name.startswith("a-faroleira")


def test_vectors_retag_the_text_but_not_the_sentence_in_view(ui, tmp_path):
    download(DEFAULT_ENCODER)
    ui.open(tmp_path / "new.annotator")
    add(ui, TAGGED, "gold")
    ui.settle()
    add(ui, RAW, "untagged")
    ui.wait(lambda: ui.cursor.sentence.id == unverified(ui)[0].id)
    shown, tagger = ui.cursor.sentence, ui.session.trainer.live.tagger
    assert all(shown.tags) and not tagger.vectors.has(shown.words)
    ui.wait(lambda: all(tagger.vectors.has(each.words) for each in unverified(ui)))
    ui.settle()
    assert ui.cursor.sentence.tags == shown.tags
    for stored in unverified(ui)[1:]:
        joint = tagger.predict(stored.words).confidence()
        assert list(stored.confidence) == pytest.approx(joint, abs=0.01)

    # Without its encoder the project still opens, tags and trains.
    ui.window.close_project()
    shutil.rmtree(download_folder(DEFAULT_ENCODER))
    ui.open(tmp_path / "new.annotator")
    ui.wait(lambda: "carries on without its encoder" in ui.window.banner.label.text())
    before = ui.session.trainer.model.id
    ui.press("Return", "F5")
    ui.wait(lambda: ui.session.trainer.model.id != before)
    assert all(ui.cursor.sentence.tags) and not find(DEFAULT_ENCODER)


def test_the_sentences_ahead_of_the_cursor_are_read_first(tmp_path, tiny_encoder, monkeypatch):
    monkeypatch.setattr(_reading_ahead, "_RUN", 4)
    with Project(tmp_path / "p.annotator", create=True) as project:
        (document,) = import_documents(project, read_documents(RAW), "untagged").documents
        ids = [sentence.id for sentence in project.sentences.scan(document.id)]
        given = project.address, tiny_encoder, None, Place(ids[20], 0), lambda *_: None
        runs = _reading_ahead._read_all(*given)
        assert next(runs) == ids[20:26]
        project.preferences.place = Place(ids[5], 0)
        assert next(runs) == ids[5:9]
        assert sorted([*ids[20:26], *ids[5:9], *(each for run in runs for each in run)]) == ids
