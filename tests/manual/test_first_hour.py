"""What a newcomer meets: the tour, the palette, the marks and the manual. It draws pictures too."""

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from annotator._i18n import tr
from annotator._resources import MANUAL
from annotator.corpus._layers import FEATS, TAG
from annotator.gui._preferences import UserPreferences
from annotator.gui.app._palette import Palette, commands_in
from annotator.gui.dialogs._manual import PAGES, Manual
from annotator.gui.dialogs._mark_samples import mark_samples
from annotator.gui.review._tour import Step, Tour
from annotator.review._choices import Choices
from annotator.review.layers._names import what_differs
from annotator.store._project import Project
from tests.gui.driver import Driver, picture
from tests.projects import fill, place


@pytest.fixture
def start(qtbot):
    drivers = []

    def start(language="en"):
        UserPreferences().set("language", language)
        UserPreferences().set("author", "demo")
        drivers.append(Driver(qtbot))
        return drivers[-1]

    yield start
    for each in drivers:
        each.window.shut_down()
        each.window.deleteLater()


@pytest.fixture
def ui(start, tmp_path):
    with Project(tmp_path / "p.annotator", create=True) as project:
        fill(project)
    driver = start()
    driver.open(project.path)
    return driver


def in_demo(ui):
    ui.window.open_demo()
    ui.wait(lambda: ui.page)
    ui.focus()
    ui.settle()
    return ui.page.findChild(Tour)


@pytest.mark.parametrize(("language", "name"), [("en", "tour"), ("pt_BR", "tour-pt")])
def test_the_tour_is_carried_out_step_by_step_and_then_not_offered(start, language, name):
    ui = start(language)
    tour, coach = in_demo(ui), ui.page.coach
    assert (tour.step, coach.isVisible(), ui.page.queue.isVisible()) == (Step.FLAG, True, False)
    ui.press("Tab")
    assert "Benvinda" in coach.text.text()
    coach.buttons[0].click()
    ui.tag("npr")
    assert tour.step is Step.EVIDENCE
    ui.press("Shift+Left", "Space")
    assert tour.step is Step.LEARNED
    picture(ui.window, name)
    coach.buttons[0].click()
    ui.wait(lambda: tour.step is Step.MATRIX)
    assert tr("It is {tag} here too, though you never touched it.", tag="NPR") in coach.text.text()
    mistakes = ui.page.confusion.mistakes
    ui.wait(lambda: mistakes.rows)
    row = mistakes.visualRect(mistakes.model().index(0, 0))
    QTest.mouseClick(mistakes.viewport(), Qt.MouseButton.LeftButton, pos=row.center())
    assert tour.step is Step.ENDED
    ui.window.close_project()
    assert in_demo(ui) is None
    ui.window.open_demo(with_tour=True)
    ui.page.coach.buttons[0].click()
    assert (ui.page.findChild(Tour).step, ui.page.coach.isVisible()) == (Step.ENDED, False)


@pytest.mark.parametrize("typed", ["cite evid", "CITAR EVIDENCIA"])
def test_the_palette_finds_an_action_in_either_language_and_shows_its_key(ui, typed):
    ui.press("Right", "1", "Ctrl+K")
    ui.wait(QApplication.activeModalWidget)
    palette = QApplication.activeModalWidget()
    palette.entry.setText(typed)
    ui.wait(lambda: palette.listed)
    assert (palette.listed[0].name, palette.listed[0].keys) == (
        "Cite evidence",
        "Shift+← →, then Space",
    )
    palette.entry.returnPressed.emit()
    ui.wait(lambda: ui.page.text.pointer)
    ui.focus()
    ui.press("Space")
    assert [each.token for each in ui.cursor.sentence.decisions[1].evidence] == [0]


def test_the_palette_knows_everyday_words_and_clips_no_name(ui):
    palette = Palette(ui.window)
    palette.show()
    assert palette.list.columnWidth(0) >= palette.list.sizeHintForColumn(0)
    for name, words in {
        "Export…": ["spreadsheet", "Excel", "planilha", "save as"],
        "Import…": ["Word", "docx", "open text"],
        "Concordance…": ["search", "find", "buscar", "procurar"],
        "Join with the next token…": ["merge", "join", "juntar"],
        "Dark": ["dark", "theme", "tema", "dark mode"],
        "English": ["language", "idioma"],
    }.items():
        for typed in words:
            palette.entry.setText(typed)
            ui.wait(lambda name=name: name in [each.name for each in palette.listed])
    assert not palette.nothing.isVisible()
    palette.entry.setText("zzz")
    assert palette.nothing.isVisible()
    palette.reject()


def test_what_is_tucked_away_comes_forward_when_taken_up(ui):
    def places(name):
        return [e.place for e in commands_in(ui.window.menuBar().actions()) if e.name == name]

    assert places("Rules…") == ["Tagger ▸ More"]
    assert places("Brill rules") == ["Tagger ▸ Choose the tagger ▸ Methods from the papers"]
    ui.session.layers[TAG].rulebook.set_rules("que -> C")
    assert places("Rules…") == ["Tagger", "Tagger ▸ More"]
    ui.press("Ctrl+T")
    ui.wait(ui.page.queue.isVisible)


def test_one_always_keeps_the_tag_and_the_other_digits_stay(ui):
    ui.window.workspace.jump_to(place(ui.project, 0, 2))
    chooser = ui.page.inspector.chooser
    before = [each.value for each in chooser.candidates()]
    ui.press("3")
    assert [each.value for each in chooser.candidates()] == [*before[2::-1], *before[3:]]
    ui.press("1")
    assert ui.cursor.sentence.pins() == {2: before[2]}
    for token in range(6):
        ui.cursor.move_to(token)
        assert Choices(ui.session).candidates()[0].value == ui.cursor.sentence.tags[token]


def test_candidates_with_features_say_only_what_differs():
    old = "Gender=Fem|Number=Sing|Person=3|PronType=Prs"
    assert what_differs(FEATS, old, "Number=Plur|Person=1|PronType=Prs") == "Plur Person=1 −Gender"
    assert what_differs(TAG, f"PRON|{old}", f"PRON|{old.replace('Prs', 'Dem')}") == "Dem"
    assert what_differs(TAG, f"PRON|{old}", f"DET|{old}") == what_differs(TAG, "N", "N-P") == ""


def test_evidence_is_suggested_once_after_a_few_fixes(ui):
    for _ in range(3):
        assert not ui.page.coach.isVisible()
        ui.tag("adv")
        ui.press("Right")
    assert ui.page.coach.isVisible() and ui.page.text.hasFocus()
    ui.press("Left", "Shift+Left", "Space")
    assert not ui.page.coach.isVisible() and UserPreferences().number("knows evidence")


def test_six_marks_are_usual_and_each_is_explained_under_the_pointer(ui):
    def tip(token):
        centre = ui.page.text.centre_of(place(ui.project, 0, token))
        return "\n".join(ui.page.tips.about(*ui.page.text.token_under(centre)))

    assert sum(not each.is_further for each in mark_samples()) == 6
    assert "Flagged: it needs a look" in tip(2) and "often confused" in tip(2)
    ui.tag("p")
    ui.press("Shift+Right", "Space", "Right", "?", "Right", "Right")
    assert "Corrected from D-F to P" in tip(0) and "Evidence for A: “porta”" in tip(0)
    assert "Unsure" in tip(1) and "Evidence for A: “porta”" in tip(1)
    ui.session.shifted = lambda sentence: {1, 2}
    assert "changed with your fix" in tip(2) and "changed with your fix" not in tip(1)
    del ui.session.shifted
    usual = ui.page.text.grab().toImage()
    ui.page.toggle_marks()
    assert ui.page.text.grab().toImage() != usual


def test_the_manual_opens_offline_and_follows_its_links(ui):
    assert sorted(PAGES) == sorted(page.stem for page in MANUAL.glob("*.md"))
    ui.press("Shift+F1")
    manual = ui.window.findChild(Manual)
    manual.follow(QUrl("workbench.md#contrast"))
    assert manual.reader.textCursor().block().text() == "Contrast"
    assert manual.reader.verticalScrollBar().value() > 0
    manual.back.click()
    assert manual.page == "reviewing"
    manual.wanted.setText("clopper")
    manual.find_next()
    assert manual.reader.textCursor().selectedText() == "Clopper"
    assert 500 < manual.reader.loadResource(0, QUrl("images/tour.png")).width() <= 660
    assert not manual.pages.findItems("*", Qt.MatchFlag.MatchContains)
    manual.wanted.setText("zzzz")
    manual.find_next()
    assert manual.not_found.isVisible()
    manual.wanted.setText("zzz")
    assert not manual.not_found.isVisible()


def test_a_warning_is_dismissed_by_keyboard(ui):
    ui.window.banner.warn("Something was left out.")
    palette = Palette(ui.window)
    palette.entry.setText("dismiss")
    palette.entry.returnPressed.emit()
    ui.wait(ui.window.banner.isHidden)
