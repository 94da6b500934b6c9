"""A row in the table of layers is all that the store, the session and the window need."""

from annotator.corpus._layers import LAYERS, Layer, ValueKind
from annotator.gui.workbench._window import open_workbench
from annotator.review.attention._queue import Kind, QueueFilter
from annotator.review.transfer._taking_up import take_up
from annotator.store._project import Project
from tests.gui.driver import Driver
from tests.layers.helper import fill, start, text_of


def test_a_new_layer_is_reviewed_counted_queued_and_searched(qtbot, tmp_path, monkeypatch):
    monkeypatch.setitem(LAYERS, "gloss", Layer("gloss", "Gloss", ValueKind.WORDS, "F12", "Type it"))
    with Project(tmp_path / "p.annotator", create=True) as project:
        fill(project, tmp_path, layers=())
        assert take_up(project, ["gloss"]) == ("gloss",)
        start(project).close()
        project.preferences.automatic_refits = False
    ui = Driver(qtbot)
    monkeypatch.setattr(ui, "settle", lambda: ui.wait(lambda: ui.session.trainer.live))
    ui.open(project.path)
    ui.press("Home", "Right", "F12")
    ui.tag("song")
    assert ui.page.inspector.layers.tabs.tabText(1) == "Gloss  F12"
    glosses = ui.project.layer("gloss")
    assert (
        glosses.sentences.get(ui.cursor.sentence.id).pins(),
        glosses.verified(text_of(ui.project)),
    ) == ({1: "song"}, 1)
    ui.window.workspace.navigator.work_on(QueueFilter(kind=Kind.TARGET))
    ui.wait(lambda: ui.cursor.token != 1 and ui.session.layers.in_hand == "gloss")
    workbench = open_workbench(ui.window.workspace, ui.page, "concordance")
    workbench.layer.choose("gloss")
    page = workbench.page("concordance")
    page.query.setText("/song")
    page.search()
    ui.wait(lambda: page.view.lines.rowCount() == 1)
    ui.window.shut_down()
