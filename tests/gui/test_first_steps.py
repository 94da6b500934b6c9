"""Raw text in a new project, and the review of it in a spreadsheet."""

import pytest
from openpyxl import load_workbook
from PySide6.QtWidgets import QApplication

from annotator._resources import SAMPLE_CORPORA
from annotator.formats._reading import read_documents
from annotator.gui.dialogs._export_dialog import ExportDialog
from annotator.gui.dialogs._import_dialog import ImportDialog
from annotator.gui.widgets._forms import choose
from tests.gui.driver import Driver

RAW = SAMPLE_CORPORA / "untagged" / "a-faroleira.txt"


@pytest.fixture
def ui(qtbot, tmp_path, monkeypatch):
    monkeypatch.setenv("ANNOTATOR_MIRROR", "http://127.0.0.1:9")
    driver = Driver(qtbot)
    driver.window.open_project(tmp_path / "new.annotator", create=True)
    driver.wait(lambda: driver.page)
    yield driver
    driver.window.shut_down()


def add(ui, path, standing):
    ui.window.workspace.start_import(lambda progress: read_documents(path), standing)
    ui.wait(lambda: ui.cursor.sentence)


def test_an_untaught_tagger_says_so_and_can_start_from_the_demo(ui):
    dialog = ImportDialog(ui.window.workspace, [RAW], ui.window)
    ui.wait(lambda: "learned nothing yet" in dialog.help.text())
    dialog.reject()
    add(ui, RAW, "untagged")
    offer, hints = ui.window.head_start, []
    assert offer.demo.isVisible() and offer.more.isVisible()
    offer.decline.click()
    ui.window.workspace.hinted.connect(hints.append)
    ui.page.tagger_bar.train()
    assert "nothing to learn from" in hints[-1] and offer.isVisible()

    offer.more.click()
    ui.wait(QApplication.activeModalWidget)
    download = QApplication.activeModalWidget()
    download.encoder.setChecked(False)
    download.start.click()
    assert not offer.isVisible()
    ui.wait(lambda: ui.window.banner.isVisible() and offer.isVisible())

    offer.demo.click()
    ui.wait(lambda: all(ui.cursor.sentence.tags))
    assert ui.session.tagset.name == "tycho-brahe" and not offer.isVisible()
    assert len(list(ui.project.documents)) == 1


def test_the_demo_is_not_offered_for_other_tags(ui, tmp_path):
    (path := tmp_path / "a.txt").write_text("O/DET mar/NOUN subia/VERB ./PUNCT\n")
    add(ui, path, "suggested")
    assert not ui.window.head_start.demo.isVisible()


def test_only_a_new_table_has_the_review_unasked(ui, tmp_path):
    (path := tmp_path / "a.csv").write_text("word,tag\nO,DET\nmar,NOUN\n.,PUNCT\n")
    add(ui, path, "suggested")
    dialog = ExportDialog(ui.window.workspace, ui.window)
    assert dialog.evidence.isEnabled() and not dialog.evidence.isChecked()
    choose(dialog.format, "xlsx")
    assert dialog.format.currentIndex() == 1 and dialog.evidence.isChecked()
    dialog.path.setText(str(out := tmp_path / "out.xlsx"))
    dialog.accept()
    ui.wait(out.exists)
    assert list(load_workbook(out).active.values)[1] == (1, "O", "DET", "suggested", None, None)
