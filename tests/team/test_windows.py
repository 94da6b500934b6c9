"""Two annotators' windows and a coordinator's, on one server, from assignment to export."""

import traceback

import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from annotator._folders import user_folder
from annotator._locations import Server
from annotator._resources import SAMPLE_CORPORA
from annotator.formats._reading import read_documents
from annotator.gui.dialogs._history_dialog import HistoryDialog
from annotator.gui.team._connect_dialog import ConnectDialog
from annotator.gui.team._window import TeamWindow
from annotator.review.transfer._importing import import_documents
from annotator.review.workbench._casebook import casebook
from benchmarks.server import HOST, Relay, password_of
from benchmarks.typist import SENTENCE_OF_KEYS
from tests.gui.driver import Driver, picture
from tests.sites import Site


class Member(Driver):
    def connect(self, site, name, port=None):
        self.choose("Connect…")
        dialog = QApplication.activeModalWidget()
        dialog.host.setText(f"{HOST}:{port or site.postgres.port}")
        dialog.database.setText(site.database)
        dialog.user.setText(name)
        dialog.password.setText(password_of(name))
        dialog.encrypted.setChecked(False)
        dialog.remember.setChecked(False)
        dialog.connect_button.click()
        self.wait(lambda: self.page)
        self.focus()
        self.settle()
        return self

    def choose(self, text):
        actions = self.window.menuBar().findChildren(QAction)
        next(each for each in actions if each.text() == text).trigger()

    def stored(self):
        self.wait(lambda: self.page.status.team.text().endswith("all stored"))

    def listed(self):
        panel = self.page.documents
        return [panel.topLevelItem(row).text(0) for row in range(panel.topLevelItemCount())]


@pytest.fixture
def site(postgres, tmp_path):
    with Site(tmp_path, postgres) as made:
        texts = sorted((SAMPLE_CORPORA / "tagged").iterdir())
        for text in texts[:5]:
            standing = "suggested" if text in texts[:3] else "gold"
            import_documents(made.project, read_documents(text), standing)
        made.project.preferences.tagger = "baseline"
        yield made


@pytest.fixture
def member(qtbot):
    members = []

    def opened():
        members.append(Member(qtbot))
        members[-1].window.setWindowState(Qt.WindowState.WindowNoState)
        members[-1].window.resize(1366, 740)
        return members[-1]

    yield opened
    for each in members:
        each.window.shut_down()


def test_from_assignment_to_export(site, member, tmp_path):
    clara = member().connect(site, "clara")
    clara.choose("Work with a team…")
    team = clara.page.findChild(TeamWindow)
    team.resize(1000, 440)
    for name in ("ana", "bia"):
        team.people.name.setText(name)
        QTest.keyClick(team.people.name, Qt.Key.Key_Return)
        clara.wait(lambda name=name: name in team.people.people.rows and not team.people.busy)
        site.as_person(name)  # for a quick tagger
    for row, column in ((0, 2), (0, 3), (1, 2), (2, 3)):
        model = team.people.documents.model()
        model.setData(model.index(row, column), Qt.CheckState.Checked.value, Qt.CheckStateRole)
        clara.wait(lambda: not team.people.busy)

    ana, bia = member().connect(site, "ana"), member().connect(site, "bia")
    assert (ana.listed()[:2], bia.listed()[:2]) == (
        ["carta-01", "carta-02"],
        ["carta-01", "conselhos-01"],
    )
    assert "conselhos-01" not in ana.listed()
    ana.focus()
    ana.walk_to("que")
    disputed, was = ana.cursor.place, ana.cursor.sentence.tags[ana.cursor.token]
    ana.type("conj")
    ana.press("Return", "Shift+Left", "Space", "Ctrl+M")
    ana.type("liga duas frases")
    ana.press("Return")
    ana.stored()
    bia.wait(lambda: bia.project.revision == ana.project.revision)
    assert bia.project.sentences.get(disputed.sentence_id).pins() == {}
    for each in (ana, bia):
        each.focus()
        each.cursor.open_document(1)
        while each.cursor.sentence.document_id == 1:
            each.press("Return")
        each.stored()
        each.cursor.open_document(1)
        each.choose("Finish this document")
        each.wait(lambda each=each: each.page.documents.topLevelItem(0).text(1) == "finished")

    clara.wait(lambda: not clara.project.team.is_blind(1))
    team.setCurrentWidget(team.board)
    clara.wait(lambda: team.board.tables.exhibits)
    assert 0.99 < team.board.tables.exhibits[1].rows[0][4] < 1
    team.setCurrentWidget(page := team.adjudication)
    clara.wait(lambda: page.disputes.rows)
    page.merge_button.click()
    clara.wait(lambda: not clara.session.editor.busy and not page.merge_button.isEnabled())
    page.settle_button.click()
    clara.focus()
    clara.wait(
        lambda: clara.cursor.place == disputed and clara.window.workspace.navigator.hearing.left
    )
    [block] = [each for each in clara.page.text._blocks if each.sides]
    token = disputed.token
    assert block.sides == {token: [("CONJ ana", (token - 1,)), (f"{was} bia", ())]}
    assert "liga duas frases" in clara.page.inspector.facts.text()
    clara.settle()
    picture(clara.window, "team-adjudicate")
    clara.press("Return")
    assert "Choose a value" in clara.page.status.remark.text()
    clara.press("2", "1", "Ctrl+M")
    clara.type("coordena, como o e")
    clara.press("Return", "Return")
    clara.wait(lambda: clara.project.documents[1].verified == clara.project.documents[1].tokens)
    [entry] = casebook(clara.project.layer("tag"), "que")
    [reading] = [each for each in entry.readings if each.tag == "CONJ"]
    assert (reading.examples[0].note, len(reading.examples[0].evidence)) == (
        "coordena, como o e",
        1,
    )

    clara.choose("History…")
    history = clara.page.findChild(HistoryDialog)
    history.person.choose("ana")
    history.document.choose(1)
    clara.wait(lambda: history.isVisible() and history.table.topLevelItem(0).text(3) == "Finish")
    rows = map(history.table.topLevelItem, range(history.table.topLevelItemCount()))
    assert {each.text(1) for each in rows} == {"ana"}
    history.close()

    clara.choose("Export…")
    dialog = QApplication.activeModalWidget()
    assert dialog.whose.currentText() == "The adjudicated set"
    dialog.path.setText(str(tmp_path / "out"))
    dialog.export_button.click()
    clara.wait(lambda: list((tmp_path / "out").glob("carta-01*")))
    old = (SAMPLE_CORPORA / "tagged" / "carta-01.txt").read_text("utf-8")
    new = next((tmp_path / "out").glob("carta-01*")).read_text("utf-8")
    assert new == old.replace(f"que/{was}", "que/CONJ", 1)
    remembered = (user_folder("config") / "preferences.ini").read_text("utf-8")
    assert site.database in remembered and "s3cret" not in remembered


def test_a_window_shows_a_colleagues_edit_and_outlasts_a_lost_connection(site, member):
    site.as_person("ana")
    relay = Relay(site.postgres.port)
    clara, ana = member().connect(site, "clara"), member().connect(site, "ana", relay.port)
    ana.type("adv")
    ana.press("Return")
    clara.wait(lambda: clara.cursor.sentence.pins() == {0: "ADV"})
    clara.wait(lambda: clara.session.layers["tag"].tallies.confusion.total == 1)
    ana.stored()
    ana.wait(lambda: ana.project.sentences.covers(1, 0, 99))
    relay.cut()
    ana.wait(lambda: "does not answer" in ana.window.banner.label.text())
    ana.press("Right", "Ctrl+M")
    ana.type("sem rede")
    ana.press("Return", "Return")
    assert ana.page.status.team.text().endswith("not connected · 2 edits not stored yet")
    ana.press("Right", "Ctrl+Shift+B")
    ana.wait(lambda: "not done" in ana.window.banner.label.text())
    relay.is_cut = False
    ana.wait(lambda: "does not answer" not in ana.window.banner.label.text())
    assert ana.window.banner.isVisible() and "not done" in ana.window.banner.label.text()
    clara.wait(lambda: clara.cursor.sentence.is_verified)
    assert clara.cursor.sentence.note_on(1) == "sem rede"
    relay.close()


def test_training_that_an_outage_breaks_off_begins_again(site, member):
    site.as_person("ana")
    relay = Relay(site.postgres.port)
    ana = member().connect(site, "ana", relay.port)
    before, others = ana.session.trainer.model.id, set(psutil.Process().children())
    ana.choose("Train and retag")
    relay.cut()
    ana.wait(ana.window.banner.isVisible)
    ana.wait(lambda: set(psutil.Process().children()) <= others)
    assert "You can go on" in ana.window.banner.label.text()
    relay.is_cut = False
    ana.wait(lambda: ana.session.trainer.model.id != before)
    relay.close()


def test_closing_on_one_unsent_edit_asks_and_the_edit_is_sent_next_time(site, member, monkeypatch):
    site.as_person("ana")
    relay, questions = Relay(site.postgres.port), []
    ana = member().connect(site, "ana", relay.port)
    ana.wait(lambda: ana.project.sentences.covers(1, 0, 99))
    relay.is_stalled = True
    ana.tag("adv")
    monkeypatch.setattr(
        "annotator.gui.app._main_window.confirm", lambda *asked, **_: not questions.append(asked[1])
    )
    ana.window.close_project()
    relay.close()
    assert questions[0].startswith("1 edit has not reached the server")
    ana.connect(site, "ana")
    assert "1 edit that had waited" in ana.window.banner.label.text()
    assert site.project.sentences.get(1).pins() == {0: "ADV"}


@pytest.mark.parametrize("layers", [(), ("feats", "lemma")])
def test_no_key_of_the_review_asks_the_server(postgres, corpora, member, tmp_path, layers):
    with Site(tmp_path, postgres) as site:
        sentences = (corpora / "porttinari-dev.conllu").read_text("utf-8").split("\n\n")
        for name, part, standing in (
            ("gold", sentences[:60], "gold"),
            ("raw", sentences[60:500], "suggested"),
        ):
            (tmp_path / f"{name}.conllu").write_text("\n\n".join([*part, ""]), "utf-8")
            import_documents(
                site.project, read_documents(tmp_path / f"{name}.conllu"), standing, layers=layers
            )
        site.project.preferences.tagger = "baseline"
        clara = member().connect(site, "clara")
        database, asked = clara.project.database, []
        connection = database._connection

        def watched(*arguments, **named):
            if database.keeps_window_waiting:
                asked.append("".join(traceback.format_stack(limit=14)))
            return connection(*arguments, **named)

        def press(*keys):
            for key in keys:
                clara.press(key)
                clara.wait(lambda: not clara.page._keys.is_waiting)

        database._connection = watched
        for _ in range(3):
            press(
                *SENTENCE_OF_KEYS,
                "Ctrl+Z",
                "Ctrl+Shift+Z",
                "Down",
                "?",
                "PgDown",
                "Ctrl+M",
                "A",
                "Return",
            )
        press("Ctrl+End")
        assert clara.cursor.sentence.number == 440
        press("Ctrl+R", *["2", "Return", "Tab"] * 4, "Ctrl+R")
        clara.stored()
        clara.session.trainer.refit()
        clara.settle()
        assert not asked, asked[0]
        assert len(site.project.history.recent(99)) > 15
        clara.window.shut_down()


@pytest.mark.parametrize(
    ("saved", "ticked", "used"),
    [
        ("sslmode=prefer", True, "sslmode=require"),
        ("sslmode=disable&connect_timeout=9", True, "connect_timeout=9&sslmode=require"),
        ("sslmode=verify-full", True, "sslmode=verify-full"),
        ("sslmode=require", False, ""),
        ("sslmode=disable", False, "sslmode=disable"),
    ],
)
def test_the_box_that_demands_encryption_has_the_last_word(qtbot, saved, ticked, used):
    dialog = ConnectDialog(None, Server(f"postgresql://ana@{HOST}/corpus?{saved}"), print)
    dialog.encrypted.setChecked(ticked)
    assert dialog.server().url.partition("?")[2] == used
