from pathlib import Path

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from annotator import gui
from annotator.corpus._model import Document, Sentence
from annotator.gui._workspace import Workspace
from annotator.gui.rules._window import open_rules
from annotator.review.jobs import _workers
from annotator.review.operations._decisions import retag
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Place
from tests.projects import suggested
from tests.rules.helper import fill, sample, split


class Desk:
    """A project open in a workspace, which can be closed and opened again."""

    def __init__(self, qtbot, path):
        self._qtbot, self._path = qtbot, path
        self.parent = QWidget()
        qtbot.addWidget(self.parent)
        with Project(path, create=True) as project:
            self.ids = fill(project)
        self.start()

    def start(self):
        self.workspace = Workspace(Project(self._path))
        self.project, self.session = self.workspace.project, self.workspace.session
        self.workspace.start()
        self.settle()

    def restart(self):
        self.workspace.close()
        self.start()

    def settle(self):
        self._qtbot.waitUntil(lambda: not self.workspace.jobs.running(), timeout=90_000)

    def open(self, page):
        window = open_rules(self.workspace, self.parent, page)
        self.settle()
        return window

    def add(self, sentences, standing):
        import_documents(self.project, [Document("more", sentences)], standing)
        self.session.trainer.refit()
        self.settle()


@pytest.fixture
def desk(qtbot, tmp_path):
    desk = Desk(qtbot, tmp_path / "p.annotator")
    yield desk
    desk.workspace.close()


def write(desk, drafting, text):
    drafting.editor.replace_text(text)
    drafting.refresh()
    desk.settle()


def press_in_next_dialog(button_of):
    QTimer.singleShot(0, lambda: button_of(QApplication.activeModalWidget()).click())


def test_one_window_serves_every_page(desk):
    window = desk.open("rules")
    assert desk.open("verbs") is window
    assert window.tabs.currentWidget() is window.verbs


def test_a_mistake_is_marked_and_cannot_be_saved_but_is_not_lost(desk, qtbot):
    drafting = desk.open("rules").written.drafting
    qtbot.keyClicks(drafting.editor, "a before @nothing -> CL")
    qtbot.waitUntil(lambda: drafting.status.text().startswith("Line 1: The tagset has no class"))
    assert len(drafting.editor.extraSelections()) == 1
    qtbot.keyClicks(drafting.editor, "X")
    drafting.save_button.click()
    assert desk.project.settings.rules == ""
    desk.restart()
    assert desk.open("rules").written.drafting.editor.toPlainText() == "a before @nothing -> CLX"


@pytest.mark.parametrize("short_text", [0, 1000])
def test_the_preview_shows_damage_and_leads_to_it(desk, monkeypatch, short_text):
    monkeypatch.setattr(_workers, "_SHORT_TEXT", short_text)
    desk.session.perform(retag([(Place(desk.ids[0], 1), "CL")]))
    drafting = desk.open("rules").written.drafting
    write(desk, drafting, "a -> CL")
    assert drafting.summary.text().endswith("1 fixed, 2 broken.")
    drafting.effects.selectRow(0)
    assert [each.outcome for each in drafting.examples.rows] == ["broke", "broke", "fixed"]
    drafting.examples.opened.emit(drafting.examples.rows[1])
    assert desk.session.cursor.require().words[desk.session.cursor.token + 1] == "mesa"


def test_an_accepted_proposal_tags_new_text_and_leaves_the_draft_unsaved(desk):
    desk.add([Sentence(*split("Ela/_ a/_ quer/_")), Sentence(*split("a/_ quer/_"))], "untagged")
    first, second = desk.project.sentences.scan(list(desk.project.documents)[-1].id)
    fixes = [(Place(each, 1), "CL") for each in desk.ids]
    desk.session.perform(retag([(Place(second.id, 0), "P"), *fixes]))
    written = desk.open("rules").written
    write(desk, written.drafting, "# a thought")
    written.proposals.table.selectRow(0)
    written.proposals.accept_button.click()
    desk.settle()
    rule = "a/D-F before @verb -> CL\n"
    assert desk.project.settings.rules == rule
    assert written.drafting.editor.toPlainText() == f"# a thought\n{rule}"
    assert written.proposals.table.rows == []
    assert suggested(desk.session, first).layers["tag"].tags[1] == "CL"
    assert (
        suggested(desk.session, desk.project.sentences.get(second.id)).layers["tag"].tags[0] == "P"
    )


def test_a_rejection_is_remembered_until_taken_back(desk):
    desk.session.perform(retag([(Place(each, 1), "CL") for each in desk.ids]))
    proposals = desk.open("rules").written.proposals
    proposals.table.selectRow(0)
    proposals.reject_button.click()
    desk.restart()
    proposals = desk.open("rules").written.proposals
    assert proposals.table.rows == []
    proposals.restore_button.click()
    desk.settle()
    assert len(proposals.table.rows) == 1


def test_rules_go_to_a_file_and_back(desk, tmp_path):
    drafting = desk.open("rules").written.drafting
    write(desk, drafting, "à -> P")
    drafting.export_file(tmp_path / "r.rules")
    drafting.import_file(tmp_path / "r.rules")
    assert drafting.editor.toPlainText() == "à -> P\nà -> P\n"
    drafting.import_file(tmp_path / "missing.rules")
    assert "missing.rules" in drafting.status.text()


def test_a_learned_rule_stays_off_after_a_refit_and_a_restart(desk, qtbot):
    desk.add([Sentence(each.words, each.tags) for each in sample()[:150]], "gold")
    learned = desk.open("learned").learned
    assert "baseline does not" in learned.table.empty_text
    learned.use_button.click()
    desk.settle()
    learned.refresh()
    desk.settle()
    rule = learned.table.rows[0]
    learned.table.setCurrentIndex(learned.table.model().index(0, 3))
    qtbot.keyClick(learned.table, Qt.Key.Key_Space)
    desk.settle()
    desk.restart()
    assert desk.session.trainer.live.tagger.options["disabled"] == rule.id
    learned = desk.open("learned").learned
    learned.only_off.setChecked(True)
    assert [each.sentence for each in learned.table.rows] == [rule.sentence]


def test_an_edited_corrector_reaches_the_tagger(desk):
    correctors = desk.open("correctors").correctors
    assert "{e ou mas} -> CONJ" in correctors.pre.editor.toPlainText()
    write(desk, correctors.pre, "casa -> ADJ")
    correctors.pre.save_button.click()
    assert "not the one in use" in correctors.pre.status.text()
    correctors.use_button.click()
    correctors.pre.save_button.click()
    desk.settle()
    assert desk.session.trainer.live.tagger.predict(["casa"]).tags == ["ADJ-F"]
    desk.session.trainer.select("baseline")
    correctors.pre.refresh()
    desk.settle()
    assert (correctors.pre.editor.toPlainText(), correctors.pre.is_unsaved) == (
        "casa -> ADJ",
        False,
    )


@pytest.mark.parametrize(("page", "tagger"), [("learned", "brill"), ("correctors", "tycho")])
def test_a_button_asks_before_dropping_the_base_model(desk, tmp_path, monkeypatch, page, tagger):
    desk.add([Sentence(*split("a/D-F casa/N"))], "gold")
    trainer = desk.session.trainer
    trainer.export(tmp_path / "base.model")
    trainer.import_base(tmp_path / "base.model")
    desk.settle()
    use_button = getattr(desk.open(page), page).use_button
    press_in_next_dialog(lambda box: box.defaultButton())
    use_button.click()
    assert (trainer.base_model is not None, trainer.choice[0]) == (True, "baseline")
    monkeypatch.setattr(trainer, "refit", lambda: None)
    press_in_next_dialog(lambda box: next(b for b in box.buttons() if "Stop" in b.text()))
    use_button.click()
    assert (trainer.base_model, trainer.choice[0]) == (None, tagger)


def test_no_widget_changes_the_tagger_without_that_question():
    sources = Path(gui.__file__).parent.rglob("*.py")
    callers = {path.name for path in sources if "trainer.select(" in path.read_text("utf-8")}
    # The menu's item is itself the order to drop the model.
    assert callers - {"_project_menus.py"} == {"_tagger_choice.py"}


def test_a_deduced_verb_is_confirmed_removed_or_dismissed(desk):
    verbs = desk.open("verbs").verbs
    assert [each.infinitive for each in verbs.table.rows] == ["tuitar"]
    verbs.table.selectRow(0)
    verbs.confirm_button.click()
    desk.settle()
    assert (desk.project.settings.verbs, verbs.table.rows) == (["tuitar"], [])
    verbs.infinitive.setEditText("tuitou")
    verbs.confirm_button.click()
    assert verbs.confirmed.rows == ["tuitar"]
    verbs.confirmed.selectRow(0)
    verbs.remove_button.click()
    desk.settle()
    verbs.table.selectRow(0)
    verbs.dismiss_button.click()
    desk.settle()
    assert desk.project.settings.dismissed_verbs == ["tuitar"]
    assert verbs.table.rows == verbs.confirmed.rows == []
