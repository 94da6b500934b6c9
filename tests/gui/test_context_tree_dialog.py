import pytest
from PySide6.QtWidgets import QWidget

from annotator.corpus._model import Document, Sentence
from annotator.gui._workspace import Workspace
from annotator.gui.dialogs._context_tree import open_context_tree
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from tests.markov.helper import treebank

PATIENCE_MS = 120_000


@pytest.fixture
def workspace(qtbot, tmp_path):
    workspace = Workspace(Project(tmp_path / "p.annotator", create=True))
    gold = [Sentence(list(each.words), list(each.tags)) for each in treebank()]
    raw = Sentence(["<b>que", "viu"], [None, None])
    import_documents(workspace.project, [Document("gold", gold), Document("raw", [raw])], "gold")
    workspace.project.preferences.tagger = "baseline"
    workspace.start()
    yield workspace
    workspace.close()


def test_it_says_what_to_select_then_shows_the_trees(qtbot, workspace):
    parent = QWidget()
    qtbot.addWidget(parent)
    dialog = open_context_tree(workspace, parent)
    qtbot.waitUntil(lambda: "Choose the tagger" in dialog.notice.text(), timeout=PATIENCE_MS)
    assert open_context_tree(workspace, parent) is dialog

    workspace.session.trainer.select("vlmm", {"own": "que", "cutoff": 5})
    qtbot.waitUntil(lambda: dialog.chooser.count() == 2, timeout=PATIENCE_MS)
    root = dialog.tree.topLevelItem(0)
    rows = {root.child(at).text(0): root.child(at) for at in range(root.childCount())}
    assert rows["D __"].text(3) == "N 100%"
    rows["VB __"].setExpanded(True)
    assert rows["VB __"].child(0).text(0).endswith(" VB __")

    dialog.chooser.setCurrentIndex(1)
    assert dialog.chooser.currentText() == "Left context of “que”"
    assert dialog.tree.topLevelItem(0).child(0).text(3) in ("C 100%", "WPRO 100%")
    qtbot.waitUntil(lambda: "Current word: <b>que" in dialog.trail.text(), timeout=PATIENCE_MS)
    assert "The word is unknown" in dialog.trail.text()

    workspace.closing.emit()
    assert not dialog.isVisible()
