"""The main job on a medieval chronicle with compound tags: from nothing, and by keyboard."""

from collections import Counter
from itertools import islice

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

import annotator
from annotator.gui.dialogs._export_dialog import ExportDialog
from annotator.gui.dialogs._import_dialog import ImportDialog
from benchmarks.old_text import chronicle
from tests.gui.driver import Driver
from tests.gui.eyes import Eyes

SENTENCES = 60


def answer(ui, kind, typed):
    ui.wait(lambda: isinstance(QApplication.activeModalWidget(), kind))
    dialog = QApplication.activeModalWidget()
    ui.wait(lambda: dialog.isAncestorOf(QApplication.focusWidget()))
    if kind is ImportDialog:
        dialog.standing.setFocus()
    ui.type(typed)
    ui.press("Return")
    ui.wait(lambda: not QApplication.activeModalWidget())


def choose(ui, tag):
    chooser = ui.page.inspector.chooser.list
    if key := next((str(n) for n, each in enumerate(chooser.offers, 1) if each.value == tag), None):
        ui.type(key)
        return
    ui.type(tag)
    ui.press("Return")
    ui.focus()


def test_sixty_sentences_are_revised_to_their_gold(qtbot, corpora, tmp_path, monkeypatch):
    gold, source = list(islice(chronicle(), SENTENCES)), corpora / "iswoc-cge1.conll"
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(source)], ""))
    ui, agreeing = Driver(qtbot), QTimer(interval=5)
    agreeing.timeout.connect(
        lambda: (
            isinstance(box := QApplication.activeModalWidget(), QMessageBox)
            and box.defaultButton().click()
        )
    )
    try:
        ui.open(tmp_path / "chronicle.annotator")
        ui.press("Ctrl+I")
        answer(ui, ImportDialog, "u")
        ui.wait(lambda: ui.cursor.sentence)
        ui.focus()
        agreeing.start()
        eyes, fixes, cited = Eyes(ui), Counter(), 0
        for right in gold:
            if right is gold[SENTENCES // 2]:
                ui.settle()  # a test types faster than the first refit runs
            id_ = ui.cursor.sentence.id
            ui.press("Home")
            for token, tag in enumerate(right.tags):
                ui.press(*["Right"] * (token > 0))
                if (shown := ui.cursor.sentence.tags[token]) != tag:
                    choose(ui, tag)
                    fixes[tag, shown] += 1
                    if token and fixes.total() % 10 == 0:
                        ui.press(*["Escape"] * bool(ui.page.text.pointer))
                        ui.press("Shift+Left", "Space")
                        cited += 1
                QApplication.processEvents()
            while ui.cursor.sentence.id == id_:
                assert ui.cursor.sentence.tags == right.tags
                ui.press("Return")
        ui.press("Ctrl+E")
        answer(ui, ExportDialog, str(tmp_path / "out.conll"))
        ui.wait(lambda: not ui.window.workspace.unfinished_work())
        exported = annotator.read(tmp_path / "out.conll")[:SENTENCES]
        assert [(s.words, s.tags) for s in exported] == [(s.words, s.tags) for s in gold]
        cells = ui.session.layers["tag"].tallies.confusion.cells(None)
        corrected = Counter({(tag, shown): n for (tag, shown), n in fixes.items() if shown})
        assert {cell: n for cell, n in cells.items() if n and cell[0] != cell[1]} == corrected
        ui.page.confusion.refresh()
        assert all(n == cells[cell] for cell, n in ui.matrix().items()) and ui.matrix()
        stored = ui.project.sentences.scan(ui.cursor.sentence.document_id)
        assert sum(len(d.evidence) for s in stored for d in s.decisions.values()) == cited > 10
        assert (eyes.faults, ui.session.trainer.model is None) == ([], False)
    finally:
        agreeing.stop()
        ui.window.shut_down()
