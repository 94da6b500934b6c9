"""The running text reads as it was written, to the eye and to a screen reader."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QMenu

from annotator._progress import silent
from annotator.analysis._confusion import Confusion
from annotator.formats._details import Details
from annotator.formats._options import ReadOptions
from annotator.formats._reading import read_documents
from annotator.gui.dialogs._mark_samples import MarkSample
from annotator.gui.text import _narrator
from annotator.gui.widgets._direction import directions, in_line_order, is_right_to_left
from annotator.gui.widgets._heat_map import HeatMap
from annotator.gui.widgets._theme import apply_theme, colours
from annotator.review.transfer._importing import import_documents
from annotator.store._records import UNSURE, Citation, Place
from tests.projects import named, place, sentences_of
from tests.workbench.test_contractions import SENTENCES, conllu

HEBREW = "הוא גר ב New York ( 1990 ) ."


@pytest.fixture
def treebank(review, tmp_path):
    (tmp_path / "casa.conllu").write_text(conllu(SENTENCES), encoding="utf-8")
    documents = read_documents(tmp_path / "casa.conllu", ReadOptions(), silent)
    import_documents(review.project, documents, "suggested")
    review.cursor.open_document(named(review.project, "casa").id)
    return review


def right_click(ui, token):
    text = ui.page.text
    point = text.centre_of(Place(ui.cursor.sentence.id, token)).toPoint()
    QTest.mouseClick(text.viewport(), Qt.MouseButton.RightButton, pos=point)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, QPoint())
    QApplication.sendEvent(text.viewport(), event)


def choose(beginning):
    menu = QApplication.activePopupWidget()
    [action] = [each for each in menu.actions() if each.text().startswith(beginning)]
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())


def test_a_contraction_is_drawn_over_its_parts_which_never_part_at_a_line_s_end(treebank):
    text, sentence = treebank.page.text, treebank.cursor.sentence
    source, typesetter = text.source_of(sentence), text._typesetter
    assert source.contractions == [(1, 3, "na"), (4, 6, "dele")]
    rows = [
        [cell.row for cell in typesetter.set(sentence, width, source).cells]
        for width in range(150, 450, 10)
    ]
    assert all(row[1] == row[2] and row[4] == row[5] for row in rows)
    assert any(row[0] != row[1] for row in rows)
    block, picture = text._blocks[0], text.viewport().grab().toImage()
    over = block.rectangle(1).united(block.rectangle(2)).translated(0, -block.cell_height - 1)
    inks = {
        picture.pixel(x, y)
        for x in range(int(over.left()), int(over.right()))
        for y in range(int(over.bottom()))
    }
    assert len(inks) > 5


def test_ctrl_c_copies_the_sentence_as_a_glossed_example(treebank):
    treebank.press("Ctrl+C")
    copied = QApplication.clipboard().mimeData()
    assert copied.text().splitlines()[:3] == [
        "Mora na casa dele",
        "",
        "Mora  em   a    casa  de   ele",
    ]
    assert "<td>ADP</td>" in copied.html()
    assert "not yet verified" in treebank.page.status.remark.text()
    QApplication.clipboard().clear()


def test_the_menu_acts_on_the_word_clicked(review):
    right_click(review, 2)
    choose("WPRO")
    right_click(review, 4)
    choose("Mark as unsure")
    first = sentences_of(review.project)[0]
    assert (first.pins(), first.states.index(UNSURE)) == ({2: "WPRO"}, 4)


def test_the_menu_cites_a_word_for_the_one_that_was_in_hand(review):
    review.walk_to("que")
    review.tag("WPRO")
    right_click(review, 1)
    choose("Mark as evidence for “que”")
    assert sentences_of(review.project)[0].decisions[2].evidence == (Citation(1),)
    assert review.word == "que"


def test_the_menu_searches_for_a_contraction(treebank):
    right_click(treebank, 2)
    choose("Search for “na”")
    [page] = [
        each.page("concordance")
        for each in QApplication.topLevelWidgets()
        if each.isVisible() and hasattr(each, "show_page")
    ]
    treebank.wait(lambda: page.view.lines.rowCount() == 2)


def test_the_menu_key_opens_the_menu_on_the_current_word(review):
    review.walk_to("que")
    event = QContextMenuEvent(QContextMenuEvent.Reason.Keyboard, QPoint(), QPoint())
    QApplication.sendEvent(review.page.text, event)
    choose("Edit or split")
    dialog = QApplication.activeModalWidget()
    assert dialog.text.text() == "que"
    dialog.reject()


@pytest.mark.parametrize(
    ("sentence", "order"),
    [
        (HEBREW, [0, 1, 2, 4, 3, 5, 6, 7, 8]),
        ("iPhone הוא טלפון .", [0, 1, 2, 3]),
        ("Ele disse שלום , עולם e saiu", [0, 1, 4, 3, 2, 5, 6]),
        ("Ele disse “ olá ”", [0, 1, 2, 3, 4]),
    ],
)
def test_a_stretch_in_the_other_direction_keeps_its_own_order(sentence, order):
    words = sentence.split()
    base = is_right_to_left(words)
    assert base == (not sentence.startswith("Ele"))
    assert in_line_order(range(len(words)), directions(words), base) == order


def test_hebrew_runs_from_the_right_and_the_arrows_and_clicks_follow_the_eye(review_of):
    review = review_of(raw=HEBREW)
    across = [review.page.text.centre_of(place(review.project, 0, at)).x() for at in range(5)]
    assert sorted(range(5), key=across.__getitem__) == [3, 4, 2, 1, 0]
    review.press("Left")
    assert review.word == "גר"
    review.click_word(place(review.project, 0, 4))
    assert review.word == "York"


def test_a_screen_reader_hears_the_sentence_once_and_then_each_word_with_its_flag(
    review, monkeypatch
):
    heard = []
    monkeypatch.setattr(_narrator, "announce", lambda widget, text: heard.append(text))
    review.press("Down", "Right")
    assert heard[0].startswith("Sentence 2: Ele bateu a porta . Ele, PRO, suggested")
    assert heard[1].startswith("bateu, VB-D, suggested. Flagged: ")
    assert heard[1].endswith("Word 2 of 5")
    assert (
        review.page.text.accessibleDescription() == f"{heard[1]}. Sentence 2: Ele bateu a porta ."
    )


def picture_of(sample):
    sample.setFixedSize(120, 70)
    return sample.grab().toImage()


def test_f1_draws_each_mark_differently(review):
    review.press("F1")
    pictures = [bytes(picture_of(each).bits()) for each in review.window.findChildren(MarkSample)]
    plain = [bytes(picture_of(MarkSample("", each)).bits()) for each in ("rio/N", "que/C")]
    assert len({*pictures, *plain}) == len(pictures) + 2 > 10


def test_the_mark_of_a_word_leaned_on_puts_nothing_over_its_letters(qtbot):
    plain = picture_of(MarkSample("", "avo/N", source=Details()))
    marked = picture_of(MarkSample("", "avo/N", focus={"leaned_on": [0]}))
    changed = {x for x in range(120) for y in range(70) if plain.pixel(x, y) != marked.pixel(x, y)}
    assert changed
    assert not changed & set(range(52, 68))


def test_the_matrix_is_enlarged_under_the_text_and_goes_back(review):
    review.tag("N")
    review.wait(review.matrix)
    heat_map = review.page.confusion.heat_map
    review.page.confusion.as_matrix.trigger()
    review.press("Ctrl+B")
    QApplication.processEvents()
    small = heat_map.size()
    review.press("F8")
    review.wait(
        lambda: heat_map.width() > 2 * small.width() and heat_map.height() > 1.4 * small.height()
    )
    assert (review.page.text.hasFocus(), review.page.text.height() > 100) == (True, True)
    review.press("F8")
    review.wait(lambda: heat_map.size() == small)


def test_tags_too_long_for_the_columns_are_numbered_and_written_out_in_the_rows(qtbot):
    confusion, heat_map = Confusion(), HeatMap()
    confusion.add("as", "DET|Gender=Fem|Number=Plur", "PRON|Gender=Fem|Number=Plur")
    qtbot.addWidget(heat_map)
    heat_map.resize(340, 220)
    heat_map.show()
    heat_map.show_matrix(confusion.matrix(None), proportions=False)
    assert heat_map.horizontalHeader().labels == ["1", "2"]
    assert heat_map.verticalHeader().labels == ["DET·Fem·Plur  1", "PRON·Fem·Plur  2"]
    assert heat_map.verticalHeader().width() > heat_map.fontMetrics().horizontalAdvance(
        "PRON·Fem·Plur  2"
    )
    heat_map.resize(900, 500)
    qtbot.waitUntil(lambda: heat_map.horizontalHeader().labels[0] == "DET·Fem·Plur")


def test_a_dark_menu_has_an_edge_against_the_page(review):
    apply_theme("dark")
    menu = QMenu(review.window)
    menu.addAction("Copy")
    assert menu.grab().toImage().pixelColor(0, 8).lightness() > colours().page.lightness() + 50


def test_a_dark_drop_down_list_is_dark(review):
    apply_theme("dark")
    box = QComboBox(review.window)
    box.addItems(["a", "b", "c"])
    box.showPopup()
    rows = box.view()
    behind = QPoint(2, rows.visualRect(box.model().index(2, 0)).center().y())
    lightness = rows.viewport().grab().toImage().pixelColor(behind).lightness()
    box.hidePopup()
    assert lightness == colours().window.lightness()
