import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from annotator._i18n import set_language
from annotator.analysis._charts import BarChart
from annotator.analysis._table import Column, Table
from annotator.gui._workspace import Workspace
from annotator.gui.review._look_alikes import LookAlikes
from annotator.gui.workbench import _cycles
from annotator.gui.workbench._exhibits import save_exhibit
from annotator.gui.workbench._lines import LinesModel, Part
from annotator.gui.workbench._window import TITLES, open_workbench
from annotator.review.operations._decisions import retag
from annotator.review.operations._documents import change_documents
from annotator.review.workbench._cases import Case, store_audit
from annotator.store._project import Project
from tests.workbench.helper import GOLD, fix, place_of, sentences_of

LONG = 120_000  # ms; a cold compile in another process, on a busy machine


@pytest.fixture
def workspace(qtbot, session):
    session.close()
    session.project.close()
    workspace = Workspace(Project(session.project.path), author="first")
    workspace.start()
    qtbot.waitUntil(lambda: not workspace.jobs.running(), timeout=LONG)
    yield workspace
    workspace.close()


@pytest.fixture
def settle(qtbot, workspace):
    return lambda: qtbot.waitUntil(lambda: not workspace.jobs.running(), timeout=LONG)


@pytest.fixture
def turn_to(qtbot, workspace, settle):
    def turn_to(name):
        window = open_workbench(workspace, None, name)
        qtbot.waitUntil(window.isActiveWindow)
        settle()
        return window.page(name)

    return turn_to


def column(view, part):
    return [view.lines.text(row, part) for row in range(view.lines.rowCount())]


def verified(workspace, name, token):
    return [each.verified_tags()[token] for each in sentences_of(workspace.project, name)]


def look_for(qtbot, page, settle, query):
    page.query.setText(query)
    qtbot.keyClick(page.query, Qt.Key.Key_Return)
    settle()


def test_retagging_the_selection_is_one_undoable_step(qtbot, workspace, turn_to, settle):
    page = turn_to("concordance")
    look_for(qtbot, page, settle, "ela disse que/WPRO")
    assert column(page.view, Part.WHERE) == ["raw:2", "raw:3", "raw:4"]
    page.view.selectAll()
    assert page.retag_button.text() == "Retag 3 lines"
    page.tag.setFocus()
    qtbot.keyClick(page.tag, "c")
    qtbot.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_Return)
    qtbot.waitUntil(page.view.hasFocus)
    assert verified(workspace, "raw", 2) == [None, "C", "C", "C", None]
    assert column(page.view, Part.TAG) == ["C"] * 3
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    qtbot.waitUntil(lambda: column(page.view, Part.TAG) == ["WPRO"] * 3)
    assert verified(workspace, "raw", 2) == [None] * 5


def test_typing_retags_a_line_in_place(qtbot, workspace, turn_to, settle):
    page = turn_to("concordance")
    look_for(qtbot, page, settle, "mais ... que")
    page.view.setFocus()
    qtbot.keyClick(page.view, "c")
    qtbot.keyClick(
        QApplication.activePopupWidget() or page.view.findChild(QLineEdit), Qt.Key.Key_Return
    )
    qtbot.waitUntil(lambda: column(page.view, Part.REMARK) == ["verified"])
    assert sentences_of(workspace.project, "raw")[0].pins() == {4: "C"}


def test_sorting_opening_saving_and_a_wrong_query(qtbot, workspace, turn_to, settle, saving_as):
    page = turn_to("concordance")
    look_for(qtbot, page, settle, "que")
    page.view.horizontalHeader().setSortIndicator(Part.LEFT, Qt.SortOrder.DescendingOrder)
    settle()
    assert column(page.view, Part.LEFT)[0] == "mais caro e raro"
    qtbot.keyClick(page.view, Qt.Key.Key_Return)
    assert workspace.session.cursor.place == place_of(workspace.project, "raw", 0, 4)
    path = saving_as("lines.csv")
    page.save_button.click()
    settle()
    assert len(path.read_text(encoding="utf-8").splitlines()) == 48
    look_for(qtbot, page, settle, "que ...")
    assert "A gap needs" in page.status.text()


def test_painting_a_selection_does_not_visit_its_every_row(qtbot, turn_to, settle, monkeypatch):
    visited, flags = set(), LinesModel.flags
    monkeypatch.setattr(LinesModel, "flags", lambda me, at: visited.add(at.row()) or flags(me, at))
    page = turn_to("concordance")
    look_for(qtbot, page, settle, "_")
    page.view.selectAll()
    page.grab()
    assert 0 < len(visited) < page.view.lines.rowCount() / 2


def test_lines_of_a_removed_document_go_at_once(qtbot, workspace, turn_to, settle):
    page = turn_to("concordance")
    look_for(qtbot, page, settle, "que")
    raw = sentences_of(workspace.project, "raw")[0].document_id
    workspace.session.perform(change_documents([raw], removed=True))
    assert page.view.lines.rowCount() == 0
    qtbot.waitUntil(lambda: page.view.lines.rowCount() == 42)


def test_the_evidence_page_follows_the_review(qtbot, workspace, turn_to, settle):
    page = turn_to("evidence")
    assert page.results.exhibits == [] and not page.export_button.isEnabled()
    fix(workspace.session, 0, 4, "C", (0,))
    fix(workspace.session, 4, 1, "V", (2, "tag"))
    qtbot.waitUntil(lambda: page.view.lines.rowCount() == 2)
    page.word.choose("que")
    page.word.activated.emit(page.word.currentIndex())
    settle()
    assert page.results.exhibits[1].rows == [("que: WPRO → C", 1, 1, 1, 0, 0, 0, 4)]
    assert page.view.lines.line(0).marked == [0]


def test_the_audit_finds_a_slip_and_enter_mends_it(qtbot, workspace, turn_to, settle):
    workspace.session.perform(retag([(place_of(workspace.project, "gold", 3, 3), "N")]))
    page = turn_to("audit")
    qtbot.keyClick(page.queue.view, Qt.Key.Key_Return)
    assert "is running" in page.queue.view.empty_text
    settle()
    assert "li" in page.queue.detail.text() and page.queue.pending[0][1:4] == ("li", "N", "V")
    qtbot.keyClick(page.queue.view, Qt.Key.Key_Return)
    assert verified(workspace, "gold", 3) == ["V"] * 42


def test_fast_keys_settle_one_case_each(qtbot, workspace, turn_to, settle):
    places = [place_of(workspace.project, "gold", number, 2) for number in range(4)]
    store_audit(
        workspace.project.layer("tag"), [Case(place, "que", "WPRO", "C") for place in places]
    )
    queue = turn_to("audit").queue
    for key in (Qt.Key.Key_Return, Qt.Key.Key_Delete, Qt.Key.Key_Return):
        qtbot.keyClick(queue.view, key)
    settle()
    assert verified(workspace, "gold", 2)[:4] == ["C", "WPRO", "C", "WPRO"]
    assert [case.place for case in queue.pending] == places[3:]
    workspace.session.editor.undo()
    queue.restore_button.click()
    qtbot.waitUntil(lambda: [case.place for case in queue.pending] == places[1:2])


def test_the_audit_groups_repeats_and_follows_the_verdicts(qtbot, workspace, turn_to, settle):
    def case(number, token, *claim):
        return Case(place_of(workspace.project, "gold", number, token), *claim, [])

    ques = [case(number, 2, "que", "WPRO", "C") for number in range(4)]
    verbs = [case(number, 3, "li", "V", "N") for number in range(2)]
    store_audit(workspace.project.layer("tag"), [*verbs, *ques])
    queue = turn_to("audit").queue
    assert [queue.view.lines.text(row, Part.REMARK) for row in (0, 1)] == ["N  +1", "C  +3"]
    qtbot.keyClick(queue.view, Qt.Key.Key_Delete)
    assert queue.pending == [ques[0], verbs[1]]
    settle()
    qtbot.keyClick(queue.view, Qt.Key.Key_L, Qt.KeyboardModifier.ControlModifier)
    assert queue.pending == [*ques, verbs[1]]
    qtbot.keyClick(queue.view, Qt.Key.Key_Return)
    settle()
    assert verified(workspace, "gold", 2)[:5] == [*"CCCC", "WPRO"] and queue.pending == verbs[1:]


def test_the_casebook_is_saved_from_the_evidence_page(
    workspace, turn_to, settle, monkeypatch, tmp_path
):
    fix(workspace.session, 0, 4, "C", (0, "word"))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "b.md"), ""))
    turn_to("evidence").casebook_button.click()
    settle()
    assert "*mais* caro e raro **que**" in (tmp_path / "b.md").read_text("utf-8")


def test_adjudicating_a_colleagues_export(qtbot, workspace, turn_to, settle, tmp_path):
    theirs = [line.replace("WPRO", "C") for line in GOLD[:2]] + GOLD[2:]
    (tmp_path / "theirs.txt").write_text("\n".join(theirs), encoding="utf-8")
    page = turn_to("agreement")
    page.document.choose(sentences_of(workspace.project, "gold")[0].document_id)
    page.compare(tmp_path / "theirs.txt")
    settle()
    assert "99.0% (96.5–99.8%) of 210" in page.summary.text()
    page.queue.dismiss()
    page.queue.take()
    assert verified(workspace, "gold", 2)[:2] == ["WPRO", "C"]
    page.compare(tmp_path / "theirs.txt")
    settle()
    assert "99.5% (97.3–100.0%) of 210" in page.summary.text() and page.queue.pending == []


def test_going_back_to_an_earlier_model(qtbot, workspace, turn_to, settle, monkeypatch):
    monkeypatch.setattr(_cycles, "confirm", lambda *_: True)
    page, trainer = turn_to("cycles"), workspace.session.trainer
    first = trainer.model.id
    trainer.refit()
    qtbot.waitUntil(lambda: [cycle.in_use for cycle in page.cycles] == [False, True], timeout=LONG)
    settle()
    page.table.selectRow(0)
    page.back_button.click()
    settle()
    assert trainer.model.id == first and page.cycles[0].in_use


def test_an_experiment_goes_into_the_report(turn_to, settle, saving_as):
    page = turn_to("experiments")
    page.run_button.click()
    page.cancel()
    settle()
    assert page.results.exhibits == []
    page.run_button.click()
    settle()
    path = saving_as("report.html")
    turn_to("report").html_button.click()
    settle()
    assert "Precision and recall of baseline" in path.read_text(encoding="utf-8")


def test_a_chart_saves_as_png(turn_to, settle, saving_as):
    path = saving_as("chart.png")
    save_exhibit(turn_to("cycles"), BarChart("t", "x", "y", ["a"], {"": [1]}))
    settle()
    image = QImage(str(path))
    assert image.pixelColor(381 * 3, image.height() // 2).name() == "#0072b2"


@pytest.mark.parametrize("language", ["en", "pt_BR"])
def test_every_page_fits_a_small_screen(workspace, turn_to, language):
    set_language(language)
    fix(workspace.session, 0, 4, "C", (0,))
    for name in TITLES:
        window = turn_to(name).window()
        assert not window.grab().isNull()
    assert window.minimumSizeHint().width() <= 1200 and window.minimumSizeHint().height() <= 680


def test_a_fix_offers_its_look_alikes_and_an_undo_withdraws_them(qtbot, workspace, settle):
    panel = LookAlikes(workspace)
    qtbot.addWidget(panel)
    panel.show()
    workspace.jump_to(place_of(workspace.project, "raw", 1, 2))
    qtbot.waitUntil(lambda: bool(panel.lines.rows))
    assert [each.group.tag for each, _ in panel.lines.rows] == ["C", "C", "WPRO", "WPRO"]
    workspace.session.fix("C")
    qtbot.waitUntil(panel.offer_button.isVisible)
    workspace.session.editor.undo()
    assert not panel.offer_button.isVisible()

    workspace.session.fix("C")
    panel.accept_offer()
    settle()
    assert verified(workspace, "raw", 2) == [None, "C", None, None, None]
    page = open_workbench(workspace, None, "concordance").page("concordance")
    qtbot.keyClick(page.tag, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: verified(workspace, "raw", 2) == [None, "C", "C", "C", None])


def test_an_empty_project_says_what_is_missing(qtbot, tmp_path):
    workspace = Workspace(Project(tmp_path / "empty.annotator", create=True))
    warnings = []
    workspace.warned.connect(warnings.append)
    for name in TITLES:
        window = open_workbench(workspace, None, name)
        qtbot.waitUntil(lambda: not workspace.jobs.running())
        assert (window.page(name).status.text(), window.grab().isNull()) == ("", False)
    window.page("concordance").search()
    window.page("audit").audit()
    qtbot.waitUntil(lambda: not workspace.jobs.running(), timeout=LONG)
    assert window.page("concordance").status.text() == "0 lines"
    assert "at least 5 different tagged sentences" in window.page("audit").status.text()
    workspace.close()
    assert not window.isVisible() and warnings == []


@pytest.mark.parametrize(
    ("style", "row"), [("commas", "a;b,0.25,3"), ("semicolons", '"a;b";0,25;3')]
)
def test_the_save_dialog_offers_both_kinds_of_csv(
    style, row, turn_to, settle, monkeypatch, tmp_path
):
    def choose(parent, title, start, filters):
        [chosen] = [each for each in filters.split(";;") if f"with {style}" in each]
        return str(tmp_path / "table"), chosen

    monkeypatch.setattr(QFileDialog, "getSaveFileName", choose)
    save_exhibit(
        turn_to("cycles"), Table("t", [Column(name) for name in "xyz"], [["a;b", 0.25, 3]])
    )
    settle()
    assert (tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines()[1] == row
