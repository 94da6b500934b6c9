import logging
import shutil

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent, QInputMethodEvent, QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenu,
    QSlider,
)

from annotator.gui.dialogs._import_dialog import ImportDialog
from annotator.gui.dialogs._tagger_options import TaggerOptionsDialog
from annotator.gui.widgets._theme import apply_theme
from annotator.review.learning._training import TRAINING
from annotator.review.operations._decisions import retag
from annotator.review.operations._documents import change_documents
from annotator.store._project import Project
from annotator.store._records import Citation, Note, Place
from annotator.taggers._registry import TAGGERS, tagger_class
from tests.gui.driver import Driver
from tests.projects import RAW, candidates, fill, named, place, sentences_of, work_of_the_linguist


@pytest.fixture
def driver(qtbot):
    driver = Driver(qtbot)
    yield driver
    driver.window.shut_down()
    driver.window.deleteLater()
    apply_theme("light")


@pytest.fixture
def open_with(driver, tmp_path):
    def opened(**contents):
        with Project(tmp_path / "p.annotator", create=True) as project:
            fill(project, **contents)
        driver.open(project.path)
        return driver

    return opened


@pytest.fixture
def ui(open_with):
    return open_with()


def answer_next_dialog(key):
    QTimer.singleShot(0, lambda: QTest.keyClick(QApplication.activeModalWidget(), key))


def import_by_keyboard(ui, path, steps_down):
    ui.window.import_files([path])
    dialog = QApplication.activeModalWidget()
    ui.wait(lambda: dialog.found)
    for key in [Qt.Key.Key_Home, *[Qt.Key.Key_Down] * steps_down, Qt.Key.Key_Return]:
        QTest.keyClick(dialog.standing, key)
    ui.wait(lambda: any(each.name == path.stem for each in ui.project.documents))
    ui.focus()


def test_the_whole_loop_on_a_real_corpus(driver, corpora, tmp_path):
    ui, source = driver, corpora / "porttinari-dev.conllu"
    with Project(tmp_path / "p.annotator", create=True) as project:
        project.preferences.tagger = "context"
    ui.open(project.path)
    import_by_keyboard(ui, corpora / "bosque-train.conllu", 0)
    import_by_keyboard(ui, source, 2)
    ui.settle()
    ui.wait(lambda: None not in sentences_of(ui.project, source.stem)[-1].tags)

    fixes = {}
    for word in ("que", "a"):
        ui.walk_to(word)
        shown, (chosen, before) = (
            ui.cursor.sentence.tags[ui.cursor.token],
            candidates(ui.session)[1],
        )
        ui.press("2", "Shift+Left", "Space")
        fixes[ui.cursor.place] = chosen
        ui.wait(lambda shown=shown, chosen=chosen: ui.matrix().get((chosen, shown)))
        ui.press("Right", "Left")
        assert dict(candidates(ui.session))[chosen] > before
    ui.press("Return")
    here, work = ui.cursor.place, work_of_the_linguist(ui.project)

    # The files as a kill would leave them: copied while open, the log not folded in.
    with ui.project.database.writing():
        for suffix in ("", "-wal"):
            shutil.copyfile(f"{project.path}{suffix}", tmp_path / f"killed.annotator{suffix}")
    ui.open(tmp_path / "killed.annotator")
    assert (ui.cursor.place, work_of_the_linguist(ui.project)) == (here, work)
    for (sentence_id, token), tag in fixes.items():
        decision = ui.project.sentences.get(sentence_id).decisions[token]
        assert (decision.tag, decision.evidence) == (tag, (Citation(token - 1),))

    ui.press("Ctrl+E")
    dialog = QApplication.activeModalWidget()
    dialog.path.setText(str(tmp_path / "out.conllu"))
    QTest.keyClick(dialog.path, Qt.Key.Key_Return)
    ui.wait((tmp_path / "out.conllu").exists)
    old, new = (
        [line.split(b"\t") for line in path.read_bytes().split(b"\n")]
        for path in (source, tmp_path / "out.conllu")
    )
    assert old != new
    assert [row[:3] + row[4:] for row in old] == [row[:3] + row[4:] for row in new]


def test_typing_a_tag_undoing_and_redoing_move_the_matrix(ui):
    ui.walk_to("que")
    ui.type("wpr")
    ui.press("Return")
    ui.wait(lambda: ui.matrix() == {("WPRO", "C"): 1})
    assert "Corrected from C to WPRO" in ui.page.inspector.facts.text()
    ui.press("Down", "Ctrl+Z")
    ui.wait(lambda: ui.matrix() == {})
    assert (ui.cursor.place, ui.cursor.sentence.tags[2]) == (place(ui.project, 0, 2), "C")
    ui.press("Ctrl+Shift+Z")
    ui.wait(lambda: ui.matrix() == {("WPRO", "C"): 1})


def test_evidence_by_keys_and_by_click(ui):
    ui.walk_to("que")
    ui.press("2", "Shift+Right", "Shift+Down", "Space")
    ui.click_word(place(ui.project, 0, 0), Qt.KeyboardModifier.ControlModifier)
    evidence = sentences_of(ui.project)[0].decisions[2].evidence
    assert evidence == (Citation(0, "word"), Citation(3, "tag"))


def test_a_matrix_cell_lists_its_tokens_and_goes_to_them(ui):
    ui.session.perform(retag([(place(ui.project, number, 2), "P") for number in (1, 2)]))
    ui.wait(ui.matrix)
    heat_map, labels = ui.page.confusion.heat_map, ui.page.confusion.heat_map.cells.matrix.labels
    cell = heat_map.visualRect(heat_map.cells.index(labels.index("P"), labels.index("D-F")))
    QTest.mouseClick(heat_map.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    ui.wait(lambda: ui.cursor.place == place(ui.project, 1, 2))
    ui.press("Down")
    assert ui.cursor.place == place(ui.project, 2, 2)


@pytest.mark.parametrize(("answer", "added"), [(Qt.Key.Key_A, True), (Qt.Key.Key_Return, False)])
def test_a_tag_outside_the_set_asks_first(ui, answer, added):
    ui.type("zzz")
    answer_next_dialog(answer)
    ui.press("Return")
    assert ("ZZZ" in ui.project.tagset(), ui.cursor.sentence.tags[0] == "ZZZ") == (added, added)


def test_a_note_is_kept_when_the_window_closes_mid_typing(ui):
    ui.press("Ctrl+M")
    ui.type("ver depois")
    path = ui.project.path
    ui.window.close()
    with Project(path) as project:
        assert sentences_of(project)[0].notes == {0: Note("ver depois")}


def test_a_dead_key_starts_a_tag_and_reaches_a_note(ui):
    def compose(text):
        event = QInputMethodEvent()
        event.setCommitString(text)
        QApplication.sendEvent(QApplication.focusWidget(), event)

    compose("ã")
    compose("é")
    assert ui.page.inspector.chooser.entry.text() == "ãé"
    ui.press("Escape", "Ctrl+M")
    compose("ç")
    ui.press("Return")
    assert ui.cursor.sentence.notes == {0: Note("ç")}


def post_keys(window, keys):
    for key, text in keys:
        event = QKeyEvent(QKeyEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier, text)
        QApplication.postEvent(window.windowHandle(), event)


def test_two_hundred_keys_sent_at_once_during_a_refit_all_land(open_with):
    ui = open_with(raw=RAW.lstrip() * 4)
    letters = ["npc"[index % 3] for index in range(67)]
    ui.press("F5")
    for letter in letters:
        post_keys(
            ui.window,
            [(ord(letter.upper()), letter), (Qt.Key.Key_Return, ""), (Qt.Key.Key_Right, "")],
        )
    QApplication.processEvents()
    tags = [tag for each in sentences_of(ui.project) for tag in each.verified_tags()]
    assert tags[:68] == [*map(str.upper, letters), None]


def test_keys_wait_for_a_large_edit(open_with):
    ui = open_with(raw="Ele viu a casa .\n" * 60)
    ui.session.perform(retag([(Place(each.id, 2), "P") for each in sentences_of(ui.project)]))
    assert ui.session.editor.busy
    ui.type("n")
    ui.press("Return", "Right")
    ui.wait(lambda: ui.cursor.token == 1)
    assert sentences_of(ui.project)[0].pins() == {0: "N", 2: "P"}


def test_undo_waits_for_a_large_edit_too(open_with):
    ui = open_with(raw="Ele viu a casa .\n" * 60)
    ui.session.perform(retag([(Place(each.id, 2), "P") for each in sentences_of(ui.project)]))
    ui.press("Ctrl+Z", "Right")
    ui.wait(lambda: ui.cursor.token == 3)
    assert [each for each in sentences_of(ui.project) if each.pins()] == []


def test_a_note_being_typed_follows_its_word_into_a_new_sentence(ui):
    ui.walk_to("que")
    ui.press("Ctrl+M")
    ui.type("ver")
    ui.press("Ctrl+Shift+B")
    assert [each.notes for each in sentences_of(ui.project)[:2]] == [{}, {0: Note("ver")}]


def test_a_tag_being_typed_is_dropped_when_the_cursor_is_moved(ui):
    ui.type("n")
    ui.session.cursor.move_to(3)
    assert (ui.page.inspector.chooser.entry.text(), ui.page.text.hasFocus()) == ("", True)


def test_closing_during_an_export_asks_first(ui):
    ui.session.jobs.start("export x", lambda progress: None, delay=60, title="Exporting")
    answer_next_dialog(Qt.Key.Key_Return)
    assert not ui.window.close()
    answer_next_dialog(Qt.Key.Key_L)
    assert ui.window.close()


def test_another_tagger_does_not_silently_drop_the_base_model(ui, tmp_path):
    trainer = ui.session.trainer
    trainer.export(tmp_path / "base.model")
    trainer.import_base(tmp_path / "base.model")
    ui.wait(lambda: trainer.base_model)
    answer_next_dialog(Qt.Key.Key_Return)
    ui.page.tagger_bar.select("ngram")
    assert (trainer.base_model is not None, trainer.choice[0]) == (True, "baseline")


def test_a_model_is_not_scored_on_text_that_it_trained_on(ui):
    ui.session.trainer.set_automatic(False)
    ui.session.perform(change_documents([named(ui.project, "gold").id], role="held-out"))
    ui.page.confusion.held_out.trigger()
    assert (ui.matrix(), "F5" in ui.page.confusion.caption.text()) == ({}, True)


def test_the_queue_narrowed_to_a_word_takes_keys_typed_while_it_is_ranked(ui):
    ui.walk_to("que")
    ui.press("Ctrl+T", "Return", "Return")
    ui.wait(lambda: named(ui.project, "raw").verified == 2)
    decided = [each.words[token] for each in sentences_of(ui.project) for token in each.pins()]
    assert decided == ["que", "que"]


def test_selecting_a_tagger_trains_it_and_cancelling_keeps_the_old(ui):
    bar, trainer = ui.page.tagger_bar, ui.session.trainer
    listed = list(map(bar.tagger.itemData, range(bar.tagger.count())))
    assert listed == ["pretrained", "ensemble", "context", None, "baseline", None]
    bar.tagger.activated.emit(len(listed) - 1)
    ui.wait(QApplication.activePopupWidget)
    bar.tagger.hidePopup()
    ui.focus()
    bar.tagger.activated.emit(bar.tagger.findData("ngram"))
    ui.page.status.meter.poll()
    ui.page.status.meter.cancel.click()
    ui.wait(lambda: not ui.session.jobs.is_running(TRAINING))
    assert trainer.live.tagger.name == "baseline"
    ui.press("F5")
    ui.wait(lambda: trainer.live.tagger.name == "ngram")


@pytest.mark.parametrize("name", TAGGERS)
def test_the_options_form_starts_at_the_defaults(qtbot, name):
    dialog = TaggerOptionsDialog(tagger_class(name), {}, None)
    qtbot.addWidget(dialog)
    assert dialog.options() == {}


def test_a_failing_job_is_shown_and_logged_and_the_review_goes_on(ui, caplog):
    with caplog.at_level(logging.ERROR):
        ui.session.jobs.start("doomed", lambda progress: 1 / 0, title="Doomed")
        ui.wait(ui.window.banner.isVisible)
    assert "ZeroDivisionError" in ui.window.banner.label.text()
    assert "ZeroDivisionError" in caplog.text
    ui.press("Return")
    assert sentences_of(ui.project)[0].is_verified


def test_a_long_document_keeps_only_a_page_and_follows_the_cursor(open_with):
    ui = open_with(raw="Ele viu a casa .\n" * 500 + "palavra " * 900)
    for keys in (["PgDown"] * 3, ["Ctrl+End", "End"], ["Ctrl+Home"]):
        ui.press(*keys)
        assert (
            ui.page.text.viewport()
            .rect()
            .contains(ui.page.text.centre_of(ui.cursor.place).toPoint())
        )
        assert len(ui.page.text.shown_sentences()) < 30


def test_dropping_a_file_offers_to_import_it(ui, tmp_path):
    (tmp_path / "novo.txt").write_text("Choveu muito.", encoding="utf-8")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "novo.txt")])
    no_keys = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    ui.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *no_keys))
    ui.wait(lambda: isinstance(QApplication.activeModalWidget(), ImportDialog))
    assert QApplication.activeModalWidget().paths == [tmp_path / "novo.txt"]


def test_a_damaged_project_offers_its_backup(ui):
    ui.press("Return")
    work, path, done = work_of_the_linguist(ui.project), ui.project.path, []
    ui.window.workspace.back_up(done.append)
    ui.wait(lambda: done)
    ui.window.close_project()
    path.write_bytes(b"rubbish" * 999)
    accepting = QTimer(interval=20)
    accepting.timeout.connect(lambda: (d := QApplication.activeModalWidget()) and d.accept())
    accepting.start()
    ui.open(path)
    accepting.stop()
    assert work_of_the_linguist(ui.project) == work


def test_the_demo_opens_on_raw_text_with_tagged_text_to_train_on(driver):
    driver.window.open_demo()
    driver.wait(lambda: driver.page)
    documents = driver.project.documents
    assert documents[driver.cursor.sentence.document_id].verified == 0
    assert sum(each.verified for each in documents) >= 5000
    assert driver.window.preferences.recent_projects() == [driver.project.path.resolve()]


def test_changing_the_language_rebuilds_the_window_at_the_same_place(ui):
    ui.press("Down")
    page, here = ui.page, ui.cursor.place
    [portuguese] = [
        action
        for menu in ui.window.menuBar().findChildren(QMenu)
        for action in menu.actions()
        if action.text().startswith("Português")
    ]
    portuguese.trigger()
    ui.wait(lambda: ui.page not in (None, page))
    assert (ui.window.menuBar().actions()[0].text(), ui.cursor.place) == ("&Arquivo", here)


def test_the_window_fits_a_small_screen_names_its_controls_and_shows_text_as_text(open_with):
    ui = open_with(raw="<b>" + "longa" * 80 + " a")
    assert ui.window.minimumSizeHint().width() <= 1100
    assert ui.window.minimumSizeHint().height() <= 640
    kinds = (QLineEdit, QComboBox, QSlider, QAbstractItemView)
    controls = [each for kind in kinds for each in ui.page.findChildren(kind) if each.isVisible()]
    inner = [
        each for each in controls if isinstance(each, QHeaderView) or each.parent() in controls
    ]
    assert [each for each in controls if not each.accessibleName() and each not in inner] == []
    labels = [label for label in ui.page.findChildren(QLabel) if "<b>" in label.text()]
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
