"""The table of metadata and the filter of the documents, by keyboard."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu

from annotator.gui.metadata._window import open_metadata
from annotator.store._records import Role
from tests.metadata.samples import texts_of, written


def test_fields_are_added_typed_pasted_and_filtered_by(review, tmp_path, monkeypatch):
    ui, panel = review, review.page.documents
    assert not panel.filter.isVisible() and not ui.page.status.text.isVisible()
    window = open_metadata(ui.window.workspace, ui.page)

    def back_in_table():
        window.activateWindow()
        ui.wait(lambda: QApplication.focusWidget() is window.table)

    back_in_table()
    ui.press("Alt+A")
    ui.wait(
        lambda: (
            QApplication.activeModalWidget() and QApplication.activeModalWidget().name.hasFocus()
        )
    )
    ui.type("date")
    ui.press("Return")
    back_in_table()
    for value in ("c. 1600", "soon"):
        ui.tag(value)
        back_in_table()
    assert texts_of(ui.project) == [("gold", {"date": "c. 1600"}), ("raw", {"date": "soon"})]
    assert "“soon” is not a year" in window.status.text()

    QApplication.clipboard().setText("1550\n1750\n")
    ui.press("Ctrl+V")
    assert "Nothing was pasted" in window.status.text()
    ui.press("Up", "Ctrl+V", "Delete", "Ctrl+Z")
    assert [its["date"] for _, its in texts_of(ui.project)] == ["1550", "1750"]

    table = written(tmp_path, "t.csv", "name,genre\nraw.txt,letter\nlost,sermon\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(table), ""))
    ui.press("Alt+R")
    ui.wait(window.problems.isVisible)
    assert "row 3" in window.problems.toPlainText()
    ui.wait(lambda: window.table.model().columnCount() == 3)

    window.close()
    ui.focus()
    here = ui.page.status.text
    assert here.isVisible() and here.text() == "raw · 1750" and "genre: letter" in here.toolTip()
    panel.filter.setFocus()
    ui.type("date<1600")
    ui.press("Return")
    assert [panel.topLevelItem(at).text(0) for at in range(panel.topLevelItemCount())] == ["gold"]
    panel.filter.set_text("")
    panel.filter.setFocus()
    QTest.keyClicks(panel.filter.line, "genre=le")
    offers = panel.filter.line.completer().popup()
    assert offers.isVisible()
    QTest.keyClick(offers, Qt.Key.Key_Down)
    QTest.keyClick(offers, Qt.Key.Key_Return)
    ui.wait(lambda: panel.filter.value.text == "genre=letter")
    assert not offers.isVisible()
    panel.filter.set_text("date<1600")
    panel.fill_menu(menu := QMenu(panel))
    menu.findChild(QMenu).actions()[-1].trigger()
    assert [each.role for each in ui.project.documents] == [Role.HELD_OUT, Role.REVIEW]
