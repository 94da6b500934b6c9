"""What the window says must agree with what it shows."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from annotator.corpus._layers import TAG
from annotator.gui.confusion._words import WorstWords
from annotator.gui.widgets._job_meter import JobMeter
from annotator.gui.widgets._theme import apply_theme, colours
from annotator.review.attention._flags import Level
from annotator.review.describing._describing import describe_flag
from annotator.review.describing._explaining import explain
from annotator.store._records import Mark
from tests.gui.driver import Driver
from tests.workbench.helper import make_project, place_of


@pytest.fixture
def ui(qtbot, tmp_path):
    with make_project(tmp_path / "p.annotator", raw=["o livro que li", "o xlivro"]) as project:
        project.preferences.automatic_refits = True
    driver = Driver(qtbot)
    driver.open(tmp_path / "p.annotator")
    yield driver
    driver.window.close()


def test_a_disputed_tag_is_not_called_likelier(ui, monkeypatch):
    ui.cursor.go_to(place_of(ui.project, "raw", 0, 1))
    ui.wait(lambda: ui.session.trainer.live and ui.cursor.is_decoded)
    layer, sentence = ui.session.layers[TAG], ui.cursor.sentence
    tagger = type(ui.session.trainer.live.tagger)
    monkeypatch.setattr(tagger, "leaned_on", lambda *asked: [(1, 1.0)])

    def said(mark):
        odd = replace(sentence, tags=("ADV",) * 4, marks=(mark,) * 4)
        return " ".join(
            explain(ui.session.trainer.live, layer.rulebook, layer.tagset, odd, 2).lines
        )

    assert "ADV is likelier" in said(0)
    assert "likelier" not in said(Mark.DISPUTED)


def test_a_dotted_word_is_not_called_flagged():
    assert describe_flag(["unknown word"], Level.LIGHT) == "Worth a glance: unknown word"
    assert describe_flag(["no tag yet"], Level.DOUBTFUL) == "Flagged: no tag yet"


def test_the_heading_tells_precedents_by_ending_from_those_of_the_word(ui):
    title = ui.page.inspector.look_alikes.title
    ui.cursor.go_to(place_of(ui.project, "raw", 1, 1))
    ui.wait(lambda: "same ending" in title.text())
    ui.cursor.go_to(place_of(ui.project, "raw", 0, 2))
    ui.wait(lambda: "similar verified" in title.text())


@pytest.mark.parametrize(
    ("activity", "said"),
    [("Training: first pass",) * 2, ("Reading", "Training: Reading"), ("", "Training")],
)
def test_the_meter_says_the_title_once(qtbot, activity, said):
    job = SimpleNamespace(title="Training", activity=activity, cancelled=False, share=0)
    meter = JobMeter(SimpleNamespace(running=lambda: [job]))
    qtbot.addWidget(meter)
    meter.poll()
    assert meter.label.text() == said


def test_the_worst_words_follow_the_theme(ui):
    words = ui.page.findChild(WorstWords)
    words.show_words([("que", 3)])
    for theme in ("dark", "light"):
        apply_theme(theme)
        ui.wait(lambda: colours().accent.name() in words.text())
