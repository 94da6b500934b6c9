import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from annotator.gui._workspace import Workspace
from annotator.gui.confusion._panel import ConfusionPanel
from annotator.gui.dialogs._training_text_dialog import TrainingTextDialog
from annotator.gui.workbench._lines import Part
from annotator.gui.workbench._window import open_concordance
from annotator.review._session import Session
from tests.search.letters import make_project
from tests.search.test_filters import verify
from tests.workbench import helper


@pytest.fixture
def opened(qtbot, monkeypatch):
    """A workspace that has no model to load."""
    monkeypatch.setattr("annotator.review.learning._training.Trainer.load", lambda *_, **__: None)
    made = []

    def opened(project):
        made.append(Workspace(project))
        made[0].start()
        return made[0]

    yield opened
    made[0].close()


def concordance(qtbot, workspace, layer=""):
    page = open_concordance(workspace, None, layer)
    qtbot.waitUntil(page.isActiveWindow)
    page.setFocus()

    def press(key, modifier=Qt.KeyboardModifier.NoModifier):
        qtbot.keyClick(QApplication.focusWidget(), key, modifier)
        qtbot.waitUntil(lambda: not page.busy)

    return page, press


def column(page, part):
    return [page.view.lines.text(row, part) for row in range(page.view.lines.rowCount())]


def test_from_a_word_to_its_spellings_its_plot_and_a_period_s_lines(
    qtbot, opened, tmp_path, monkeypatch
):
    page, press = concordance(qtbot, opened(make_project(tmp_path)))
    page.query.setText("cousa|coisa")
    press(Qt.Key.Key_Return)
    assert page.status.text() == "7 lines · not text, and so not counted: 1"
    page.spellings.setFocus()
    press(Qt.Key.Key_Down)
    assert column(page, Part.WORD) == ["Cousa", "cousa"]
    page.modern.click()
    assert column(page, Part.WORD) == ["Coisa", "coisa"]

    press(Qt.Key.Key_G, Qt.KeyboardModifier.ControlModifier)
    assert (page.counts.step.value, page.counts.series.value) == (25, "alternative")
    assert [row.by_series for row in page.counts.counted.rows[::2]] == [
        *({"cousa": 2}, {"cousa": 1, "coisa": 1})
    ]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "p.png"), ""))
    page.counts.save_plot.click()
    qtbot.waitUntil((tmp_path / "p.png").exists)
    for key in (*[Qt.Key.Key_Tab] * 3, Qt.Key.Key_Down, Qt.Key.Key_Return):
        press(key)
    assert (page.status.text(), page.view.hasFocus()) == ("1 line · date: 1575–1599", True)

    page.form.where.set_text("genre=letter; date>1700")
    qtbot.waitUntil(lambda: column(page, Part.WHERE) == ["letters:4"] * 2)


def test_spellings_are_edited_in_bulk(qtbot, opened, tmp_path):
    page, press = concordance(qtbot, opened(make_project(tmp_path, "suggested")), "norm")
    page.query.setText("cousa|,")
    press(Qt.Key.Key_Return)
    page.view.selectAll()
    page.tag.setText("=")
    page.retag_selected()
    assert "4 lines" in page.status.text()
    assert "1 line is left as it was" in page.status.text()
    qtbot.waitUntil(lambda: column(page, Part.TAG) == ["couſa", "Cousa", ",", "cousa", "cousa"])


def test_the_matrix_and_the_training_keep_to_a_filter(qtbot, opened, tmp_path, monkeypatch):
    project = make_project(tmp_path, "suggested")
    verify(Session(project), "hũa|he", "N")
    workspace = opened(project)
    qtbot.addWidget(panel := ConfusionPanel(workspace))
    panel.layer.fill()
    panel.layer.setCurrentIndex(panel.layer.findData("tag"))
    panel.where.set_text("genre=sermon")
    qtbot.waitUntil(lambda: panel.heat_map.cells.matrix.labels == ["N", "V"])
    verify(workspace.session, "couza|boa", "C")
    qtbot.waitUntil(lambda: sorted(panel.heat_map.cells.matrix.labels) == ["C", "N", "V"])

    refits = []
    monkeypatch.setattr(workspace.session.trainer, "refit", lambda: refits.append(True))
    dialog = TrainingTextDialog(workspace, panel)
    dialog.where.line.setText("genre>1")
    dialog.accept()
    dialog.where.line.setText("genre=letter")
    dialog.accept()
    assert (project.settings.training_where, refits) == ("genre=letter", [True])
    assert dialog.passing.text() == "Texts: 3 of 4."


def test_a_project_without_spellings_or_fields_shows_none_of_it(qtbot, opened, tmp_path):
    page, press = concordance(qtbot, opened(helper.make_project(tmp_path / "plain.annotator")))
    page.query.setText("que")
    press(Qt.Key.Key_Return)
    new = (
        page.form.as_written,
        page.modern,
        page.form.where,
        page.spellings,
        page.tabs.tabBar(),
        page.counts,
    )
    assert (page.status.text(), [each for each in new if each.isVisible()]) == ("47 lines", [])
