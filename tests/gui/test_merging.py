"""Updating, merging and settling conflicts in the window."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QFileDialog

import annotator
from annotator._api_team import Team
from annotator._progress import silent
from annotator.formats._reading import read_documents
from annotator.gui.merging._leftovers import Leftovers
from annotator.gui.merging._preview import MergePreview, propose_update
from annotator.gui.team._window import TeamWindow
from annotator.review._navigation import CONFLICTS, DISPUTES
from annotator.review.describing._history import history_of
from annotator.review.operations._tokens import Replacement, replace_tokens
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from tests.gui.driver import Driver
from tests.projects import fill, sentences_of
from tests.review.test_update import TEXT, conllu


class Linguist(Driver):
    def choose(self, text):
        next(a for a in self.window.menuBar().findChildren(QAction) if a.text() == text).trigger()

    def preview(self):
        self.wait(lambda: isinstance(QApplication.activeModalWidget(), MergePreview))
        return QApplication.activeModalWidget()

    def go_ahead(self):
        self.preview().apply_button.click()
        self.wait(lambda: not self.session.editor.busy)
        self.focus()


@pytest.fixture
def ui(qtbot, tmp_path):
    (tmp_path / "raw.txt").write_text(TEXT, "utf-8")
    with Project(tmp_path / "p.annotator", create=True) as project:
        import_documents(fill(project, raw=""), read_documents(tmp_path / "raw.txt"), "suggested")
    linguist = Linguist(qtbot)
    linguist.open(tmp_path / "p.annotator")
    yield linguist
    linguist.window.shut_down()


def test_a_second_import_leads_to_an_update_and_its_conflicts_to_a_queue(ui, tmp_path):
    ui.press("Right")
    ui.tag("npr")
    ui.press("Down", "Right", "Right")
    ui.tag("wpro")
    new = (
        TEXT.replace("moinho/N", "moinho/ADJ")
        .replace("que/C", "que/CONJ")
        .replace("rio/N", "rio/NPR")
    )
    (tmp_path / "raw.txt").write_text(
        "Era/SR-D tarde/ADV ./.\n" + new.rpartition("Choveu")[0], "utf-8"
    )
    ui.window.import_files([tmp_path / "raw.txt"])
    dialog = QApplication.activeModalWidget()
    ui.wait(dialog.update_button.isVisible)
    assert "another version of raw" in dialog.message.text() and dialog.update_button.isDefault()
    dialog.update_button.click()
    tabs = ui.preview().tabs
    assert [tabs.tabText(at) for at in range(tabs.count())] == [
        "In conflict",
        "Taken",
        "Dropped sentences (1)",
        "Added sentences (1)",
    ]
    assert sentences_of(ui.project)[0].words[0] == "O"
    ui.preview().resize(820, 260)
    ui.go_ahead()
    assert (ui.word, ui.cursor.sentence.number) == ("que", 3)
    assert [each.words[0] for each in ui.page.text.shown_sentences()][-3:] == ["O", "A", "Ninguém"]

    ui.choose("Conflicts…")
    leftovers = ui.page.findChild(Leftovers)
    ui.wait(lambda: leftovers.dropped.rows)
    leftovers.recover_button.click()
    ui.wait(lambda: not leftovers.dropped.rows)
    leftovers.settle_button.click()
    ui.focus()
    ui.wait(lambda: ui.word == "moinho")
    assert [(o.value, o.description) for o in ui.page.inspector.chooser.list.offers][1] == (
        "ADJ",
        "the file",
    )
    ui.window.setWindowState(Qt.WindowState.WindowNoState)
    ui.window.resize(1200, 600)
    ui.settle()
    ui.press("2", "Return")
    assert ui.word == "que"
    ui.press("Return")
    found = sentences_of(ui.project)
    assert [(each.pins(), each.rivals) for each in found[1:3]] == [
        ({1: "ADJ"}, {}),
        ({2: "WPRO"}, {}),
    ]
    assert found[-1].words[0] == "Choveu"
    for _ in range(4):
        ui.wait(lambda: not ui.page._keys.is_waiting)
        ui.press("Ctrl+Z")
    ui.wait(lambda: not ui.session.editor.busy)
    assert [each.tags[1] for each in sentences_of(ui.project)] == ["NPR", "N", "VB-D", "Q"]


def test_a_share_is_sent_back_merged_and_brought_up_to_date(ui, tmp_path, monkeypatch):
    share, sent, newer = (tmp_path / f"{name}.annotator" for name in ("share", "sent", "newer"))
    team = Team(ui.project)
    team.add("ana")
    team.assign("raw", "ana")
    team.hand_out("ana", share)
    ui.open(share)
    ui.tag("adv")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(sent), ""))
    ui.choose("Send back…")
    ui.wait(QApplication.activeModalWidget)
    QApplication.activeModalWidget().close()

    ui.open(tmp_path / "p.annotator")
    ui.choose("Work with a team…")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(sent), ""))
    ui.page.findChild(TeamWindow).people._merge()
    assert ui.preview().summary.text() == "Values taken: 1. Kept: 0. In conflict: 0."
    ui.go_ahead()
    assert ui.cursor.sentence.pins() == {0: "ADV"}
    team = Team(ui.project)
    team.assign("gold", "ana")
    team.hand_out("ana", newer)

    ui.open(share)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(newer)], ""))
    ui.choose("Update from a newer share…")
    ui.go_ahead()
    assert (len(ui.project.team.assignments), ui.cursor.sentence.pins()) == (2, {0: "ADV"})


def test_a_word_that_the_file_ousted_is_chosen_back_by_its_key(ui, tmp_path):
    seen = sentences_of(ui.project)[0]
    ui.session.perform(replace_tokens(seen, Replacement(1, 2, ["moynho"], ["N"])))
    (tmp_path / "raw.txt").write_text(TEXT.replace("moinho", "muinho"), "utf-8")
    propose_update(ui.window.workspace, ui.window, [tmp_path / "raw.txt"])
    ui.go_ahead()
    ui.window.workspace.navigator.work_on(CONFLICTS)
    ui.wait(lambda: ui.word == "muinho" and not ui.page._keys.is_waiting)
    assert [each.label for each in ui.page.inspector.chooser.list.offers] == ["N", "“moynho”"]
    ui.press("2")
    assert (ui.word, ui.cursor.sentence.rivals) == ("moynho", {})


def test_the_reason_and_the_history_of_a_verdict_name_its_layer(qtbot, tmp_path):
    path, shares = tmp_path / "raw.conllu", [tmp_path / f"{n}.annotator" for n in range(2)]
    path.write_text(conllu(("a", "Canto/VERB alto/ADV")), "utf-8")
    with annotator.open_project(tmp_path / "p.annotator", create=True) as project:
        project.add(path, "suggested", layers="lemma")
        project.team.add("ana", "bia")
        project.team.assign("raw", "ana", "bia")
        for person, share, lemma in zip(("ana", "bia"), shares, ("canto", "cantar"), strict=True):
            project.team.hand_out(person, share)
            with annotator.open_project(share) as opened:
                opened.correct("raw", 0, 0, lemma, layer="lemma")
                opened.team.finish("raw", person)
            project.team.merge(share)
    ui = Linguist(qtbot)
    ui.open(tmp_path / "p.annotator")
    ui.window.workspace.navigator.work_on(DISPUTES)
    ui.wait(lambda: ui.session.layers.in_hand == "lemma" and not ui.page._keys.is_waiting)
    ui.press("2", "Ctrl+M")
    ui.type("verbo")
    ui.press("Return")
    assert ui.cursor.sentence.note_on(0) == "Lemma: verbo"
    assert "Canto (Lemma), canto → cantar" in [
        each.summary for each in history_of(ui.project, None, None, silent)
    ]
    ui.window.shut_down()
