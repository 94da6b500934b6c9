import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QTableView,
    QTreeView,
)

from annotator.analysis._casebook_text import casebook_markdown
from annotator.corpus._layers import TAG
from annotator.gui.rules._window import RulesWindow
from annotator.gui.widgets._table_export import TableExport
from annotator.gui.workbench._window import TITLES, Workbench, open_workbench
from annotator.review.workbench._casebook import casebook
from annotator.store._project import Project
from tests.findings.helper import revise
from tests.gui.driver import Driver
from tests.projects import place


@pytest.fixture(scope="module")
def revised(tmp_path_factory):
    with Project(tmp_path_factory.mktemp("revised") / "p.annotator", create=True) as project:
        revise(project)
    return project.path


@pytest.fixture
def ui(qtbot, revised, tmp_path):
    driver = Driver(qtbot)
    driver.open(shutil.copy(revised, tmp_path / "p.annotator"))
    driver.wait(lambda: driver.page.confusion.mistakes.rows)
    yield driver
    driver.window.shut_down()
    driver.window.deleteLater()


def window_of(ui, kind):
    ui.wait(lambda: isinstance(QApplication.activeWindow(), kind))
    return QApplication.activeWindow()


def contexts(ui):
    panel = ui.page.confusion
    panel.worst.linkActivated.emit("0")
    QTest.mouseClick(panel.contexts, Qt.MouseButton.LeftButton)
    page = window_of(ui, Workbench).page("contrast")
    ui.wait(page.cues.hasFocus)
    return page


def copied(ui, view):
    view.window().activateWindow()
    view.setFocus()
    ui.wait(view.hasFocus)
    ui.press("Ctrl+C")
    return [line.split("\t") for line in QApplication.clipboard().text().splitlines()]


def test_from_the_worst_word_to_its_contexts_a_queue_and_files(ui, saving_as):
    panel = ui.page.confusion
    assert panel.worst.words == [("que", 12)]
    assert "suggestions right: 54% of 26 (35–72%)" in ui.page.status.standing.text()
    sentences = ui.project.sentences
    # As a model that had not learned from the fixes would leave them.
    ui.session.layers[TAG].rulebook.set_rules("que -> WPRO")
    ui.wait(lambda: sentences.get(place(ui.project, 15, 2).sentence_id).tags[2] == "WPRO")
    page = contexts(ui)
    assert page.form.corrections.isChecked()
    assert "“mais” comes just before, it is C in 100% of 12" in page.detail.text()
    assert "cited in 1 of the 2" in page.detail.text()
    ui.press("Q")
    ui.focus()
    navigator = ui.window.workspace.navigator
    assert (ui.cursor.place, navigator.chosen.left) == (place(ui.project, 12, 2), 4)
    ui.tag("c")
    assert navigator.chosen.left == 3
    ui.press("Ctrl+Z")
    assert navigator.chosen.left == 4
    ui.press("Return", "Ctrl+Z")
    assert navigator.chosen.left == 4
    seen = []
    while navigator.chosen.left:
        seen.append(ui.cursor.place)
        ui.press("Return")
    assert seen == [place(ui.project, number, 2) for number in range(12, 16)]
    for action, name in zip(panel.save_button.menu().actions(), ("m.png", "m.tex"), strict=True):
        path = saving_as(name)
        action.trigger()
        ui.wait(path.exists)
    assert "Confusion matrix: “que”" in path.read_text("utf-8")


def test_one_key_makes_a_cue_a_casebook_entry_a_search_or_a_rule(ui):
    page = contexts(ui)
    ui.press("C", "C")
    [entry] = casebook(ui.project.layer(TAG))
    assert casebook_markdown("p", [entry]).count("**C after mais**: Tokens shown as WPRO") == 1
    page.kept_button.menu().actions()[0].trigger()
    assert not casebook(ui.project.layer(TAG))[0].contexts
    ui.press("S")
    lines = page.window().page("concordance")
    ui.wait(lambda: lines.view.lines.rowCount() == 18)
    page.window().show_page("contrast")
    ui.wait(page.cues.hasFocus)
    ui.press("R")
    drafting = window_of(ui, RulesWindow).written.drafting
    ui.wait(lambda: drafting.effects.rows)
    [effect] = drafting.effects.rows
    assert (effect.rule, effect.counts["fixed"], effect.counts["broke"]) == (
        "que/WPRO after mais -> C",
        12,
        0,
    )


def test_a_mistake_opens_its_examples_and_each_table_copies_with_headings(ui):
    panel = ui.page.confusion
    cell = panel.mistakes.visualRect(panel.mistakes.model().index(0, 0))
    QTest.mouseClick(panel.mistakes.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    lines = ui.page.tokens.lines
    ui.wait(lambda: lines.topLevelItemCount() == 12)
    assert copied(ui, lines) == [
        ["Where", "Left", "Word", "Right"],
        ["raw:1", "é mais", "que", "prata0 ."],
    ]
    assert copied(ui, panel.mistakes)[1] == ["WPRO → C", "12", "que 12"]
    panel.as_matrix.trigger()
    panel.heat_map.setCurrentIndex(panel.heat_map.cells.index(1, 0))
    assert [row[:4] for row in copied(ui, panel.heat_map)][1:] == [["C", "12", "0", "12"]]
    assert "<table>" in QApplication.clipboard().mimeData().html()


def test_a_table_is_saved_whole_whatever_is_selected(ui, saving_as):
    page = open_workbench(ui.window.workspace, ui.page, "concordance").page("concordance")
    page.look_for("que", "")
    ui.wait(lambda: page.view.lines.rowCount() == 52)
    assert len(copied(ui, page.view)) == 2
    path = saving_as("lines.csv")
    ui.press("Ctrl+Shift+S")
    ui.wait(path.exists)
    assert len(path.read_text("utf-8-sig").splitlines()) == 53


def test_no_table_lacks_the_export(ui):
    bench = open_workbench(ui.window.workspace, ui.page, "report")
    pages = [ui.page, *map(bench.page, TITLES), RulesWindow(ui.window.workspace, ui.page)]
    views = [view for page in pages for view in page.findChildren(QAbstractItemView)]
    tables = [view for view in views if isinstance(view, QTableView | QTreeView)]
    lacking = [view for view in tables if not view.findChild(TableExport)]
    assert len(tables) > 15 and lacking == [ui.page.queue.ways]


def test_the_matrix_keeps_to_one_persons_decisions(ui):
    panel = ui.page.confusion
    ui.window.workspace.jump_to(place(ui.project, 12, 3))
    ui.tag("adj")
    ui.wait(lambda: len(panel.mistakes.rows) == 2)
    panel.people.parent().aboutToShow.emit()
    ui.wait(lambda: len(panel.people.actions()) == 3)
    next(each for each in panel.people.actions() if each.text() == "ana").trigger()
    ui.wait(lambda: [each.tokens for each in panel.mistakes.rows] == [12])
    assert panel.figure().title == "Confusion matrix: ana"


def test_a_table_gives_no_heading_for_a_column_that_it_lacks(ui):
    page = contexts(ui)
    page.take(page.reading.asked)
    for model in (page.cues.model(), ui.page.confusion.heat_map.model()):
        assert model.headerData(model.columnCount(), Qt.Orientation.Horizontal) is None


def test_several_cases_stay_selected_to_be_copied(ui):
    panel, lines = ui.page.confusion, ui.page.tokens.lines
    panel.mistakes.clicked.emit(panel.mistakes.model().index(0, 0))
    ui.wait(lambda: lines.topLevelItemCount() and lines.isVisible())
    for row, held in enumerate((Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier)):
        lines.setFocus()
        point = lines.visualItemRect(lines.topLevelItem(row)).center()
        QTest.mouseClick(lines.viewport(), Qt.MouseButton.LeftButton, held, point)
    ui.press("Ctrl+C")
    assert len(QApplication.clipboard().text().splitlines()) == 3


def test_too_few_cases_for_any_context_say_what_to_do(ui):
    page = contexts(ui)
    page.take(page.reading.asked._replace(word="mais"))
    ui.wait(lambda: "Verify more, and ask again" in page.cues.empty_text)
