import pytest

from annotator.gui.dialogs._import_dialog import ImportDialog
from annotator.gui.layers._dialog import ON_DEMAND, REVIEW, LayersDialog
from annotator.gui.widgets._forms import choose
from annotator.gui.workbench._window import open_workbench
from annotator.review.transfer._exporting import export_project
from annotator.store._project import Project
from tests.gui.driver import Driver
from tests.layers.helper import (
    LAYERS,
    MASC,
    PAST,
    TO_REVIEW,
    changed_cells,
    fill,
    start,
    text_of,
    token_on_screen,
    treebank,
)

PLURAL = PAST.replace("Sing", "Plur")


@pytest.fixture
def begin(qtbot, tmp_path):
    ui = Driver(qtbot)

    def begun(layers=LAYERS):
        with Project(tmp_path / "layers.annotator", create=True) as project:
            start(fill(project, tmp_path, layers=layers)).close()
            project.preferences.automatic_refits = False
        ui.open(project.path)
        return ui

    yield begun
    ui.window.shut_down()
    ui.window.deleteLater()


def exported(ui, folder):
    export_project(ui.project, folder / "out.conllu", documents=[text_of(ui.project)])
    return changed_cells(folder / "text.conllu", folder / "out.conllu")


def key_of(ui, value):
    return str([each.value for each in ui.page.inspector.chooser.list.offers].index(value) + 1)


def test_a_tag_a_feature_and_a_lemma_are_fixed_by_keyboard(begin, tmp_path):
    ui = begin()
    ui.walk_to("canto")
    ui.type("nou")
    ui.press("Return")
    assert token_on_screen(ui.session) == ["NOUN", MASC, "canto"]
    ui.press("Right", "F3")
    ui.press(key_of(ui, PLURAL))
    ui.press("Home", "F4")
    ui.type("ele")
    ui.press("Return")
    assert exported(ui, tmp_path) == [
        ("O", 3, "ele"),
        ("canto", 3, "canto"),
        ("canto", 4, "NOUN"),
        ("canto", 6, MASC),
        ("parou", 6, PLURAL),
    ]
    choose(ui.page.confusion.layer, "feats:Number")
    assert ui.matrix() == {("Plur", "Sing"): 1}
    ui.press("Return", "Home", "Right", "Right", "F3", "F2")
    assert (ui.cursor.sentence.number, ui.session.layers.in_hand) == (2, "tag")
    ui.type("plur")
    ui.press("Return")
    assert token_on_screen(ui.session) == ["VERB", PLURAL, "parar"]


def test_tab_and_enter_find_the_work_that_is_left_in_any_layer(begin):
    ui = begin()
    layers = ui.session.layers
    layers.review(["tag"])
    ui.press("Return", "Return", "Return", "Ctrl+Home")
    layers.review(["tag", "lemma"])
    ui.press("Return")
    assert ui.cursor.sentence.number == 2
    assert (ui.cursor.layers["lemma"].states, layers.visible) == ("iiii", ("tag", "lemma"))


def test_layers_are_taken_up_and_a_clash_is_mended(begin, tmp_path):
    ui = begin(layers=())
    bar = ui.page.inspector.layers
    assert bar.isHidden() and ui.page.confusion.layer.isHidden()
    dialog = LayersDialog(ui.window.workspace, ui.page)
    for layer in ("feats", "lemma"):
        choose(dialog.uses[layer], ON_DEMAND)
    dialog.accept()
    ui.wait(lambda: ui.session.layers.are_several and ui.session.layers.visible == ("tag",))
    ui.walk_to("canto")
    ui.type("nou")
    ui.press("Return")
    assert "Gender=Masc" in bar.clash.text() and bar.clash.isVisible()
    ui.press("Ctrl+Return")
    assert token_on_screen(ui.session) == ["NOUN", MASC, "canto"] and not bar.clash.isVisible()


def test_the_import_dialog_offers_the_layers_that_a_file_holds(begin, tmp_path):
    ui = begin(layers=())
    more = treebank(tmp_path / "more.conllu", TO_REVIEW[:1])
    dialog = ImportDialog(ui.window.workspace, [more], ui.page)
    ui.wait(lambda: dialog.found)
    assert not dialog.form.isRowVisible(dialog.layers.uses["xpos"])
    choose(dialog.layers.uses["feats"], ON_DEMAND)
    choose(dialog.layers.uses["lemma"], REVIEW)
    dialog.accept()
    ui.wait(lambda: ui.session.layers.reviewed == ("tag", "lemma"))
    assert ui.session.cursor.layers["lemma"].tags == ["o", "cantar", "parar", "."]


def test_the_concordance_changes_one_feature_of_many_tokens(begin, tmp_path):
    ui = begin()
    workbench = open_workbench(ui.window.workspace, ui.window, "concordance")
    choose(workbench.layer, "feats")
    page = workbench.page("concordance")
    page.query.setText("parou/*Number=Sing*")
    page.search()
    ui.wait(lambda: page.view.lines.rowCount() == 8)
    page.view.selectAll()
    page.tag.setText("Number=Plur")
    page.retag_selected()
    assert exported(ui, tmp_path) == [("parou", 6, PLURAL)] * 2


def test_precedents_and_look_alikes_are_of_the_layer_in_hand(begin):
    ui = begin()
    panel = ui.page.inspector.look_alikes
    ui.walk_to("parou")
    ui.press("F4")
    ui.wait(lambda: {row[0].group.tag for row in panel.lines.rows} == {"parar"})
    ui.press("Left")
    ui.tag("cantiga")
    ui.wait(lambda: "1 more “canto” → cantiga" in panel.offer_button.text())


def test_an_equals_sign_typed_as_a_lemma_is_the_word_in_small_letters(begin, tmp_path):
    ui = begin()
    ui.walk_to("canto")
    ui.press("F4")
    ui.tag("=")
    workbench = open_workbench(ui.window.workspace, ui.window, "concordance")
    choose(workbench.layer, "lemma")
    page = workbench.page("concordance")
    page.query.setText("a")
    page.search()
    ui.wait(lambda: page.view.lines.rowCount() == 7)
    page.view.selectAll()
    page.tag.setText("=")
    page.retag_selected()
    assert exported(ui, tmp_path) == [("canto", 3, "canto"), ("A", 3, "a")]
