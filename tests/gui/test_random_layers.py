"""A random linguist reviews three layers in the real window, and verifies only what they saw.

`ANNOTATOR_RANDOM_SESSIONS` says how many sessions to run, for a longer search.
"""

import pytest

from annotator.formats._reading import read_documents
from annotator.review import _editor
from annotator.review.operations import _decisions
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Place
from tests.gui.driver import Driver
from tests.gui.hands import SESSIONS, Hands
from tests.layers.helper import GOLD, LAYERS, start, treebank

TEXT = [
    "O canto parou ontem .",
    "A casa parou . A casa mudou .",
    "Eu canto . O canto mudou .",
    "casas mudaram ontem . O vento parou .",
    "O gato mudou . Eu falo ontem .",
]
TYPED = {
    "tag": ("noun", "verb", "adv", "det", "adj"),
    "feats": ("plur", "sing", "fem", "masc", "_"),
    "lemma": ("canto", "cantar", "parrar", "x"),
}
ACTIONS = {}


def action(weight):
    return lambda method: ACTIONS.setdefault(method, weight) and method


class Reviewer(Hands):
    def __init__(self, ui, seed):
        super().__init__(ui, seed)
        self.done, self.undone = [], []  # the records on the other side of each step

    def record(self):
        """All that is not left to a model."""
        views = [self.ui.project.layer(layer).sentences for layer in TYPED]
        return [
            (each.words, [view.get(each.id).own_tags() for view in views]) for each in self.stored()
        ]

    def act(self):
        [chosen] = self.random.choices(list(ACTIONS), list(ACTIONS.values()))
        self.diary.append(f"{chosen.__name__} at {self.ui.word}:")
        before, step = self.record(), self.ui.project.history.next_undo()
        chosen(self)
        self.look()
        is_retraced = chosen in (Reviewer.undo, Reviewer.redo, Reviewer.undo_and_redo)
        if not is_retraced and self.ui.project.history.next_undo() != step:
            self.done.append(before)
            self.undone.clear()

    def look(self):
        self.wait_until(lambda: not self.is_waiting())
        screen, live = self.eyes.screen(), self.ui.session.trainer.live
        for layer, shown in screen.items():
            stored = self.ui.project.layer(layer).sentences.get(shown.id)
            assert (shown.words, shown.own_tags()) == (stored.words, stored.own_tags())
        if live.predictor.taught("lemma"):
            tokens = zip(
                screen["tag"].tags, screen["lemma"].tags, screen["lemma"].states, strict=True
            )
            assert all(lemma or state == "?" for tag, lemma, state in tokens if tag)

    @action(16)
    def move(self):
        self.press(self.random.choice(["Left", "Right", "Right", "Right", "Up", "Down", "End"]))

    @action(8)
    def tab(self):
        self.press(self.random.choice(["Tab", "Tab", "Shift+Tab"]))

    @action(6)
    def take_another_layer(self):
        self.press(self.random.choice(["Ctrl+Down", "Ctrl+Up"]))

    @action(2)
    def switch_between_text_and_queue(self):
        self.press("Ctrl+R")

    @action(6)
    def take_a_candidate(self):
        self.type(self.random.choice("123"))

    @action(12)
    def type_a_value(self):
        self.type(self.random.choice(TYPED[self.ui.session.layers.in_hand]))
        has_offer = self.ui.page.inspector.chooser.list.offers
        self.press(self.random.choice(["Return", "Return", "Tab"]) if has_offer else "Escape")

    @action(8)
    def enter(self):
        self.press("Return")

    @action(5)
    def unverify(self):
        self.press(self.random.choice(["Backspace", "Shift+Backspace"]))

    @action(1)
    def doubt(self):
        self.type("?")

    @action(2)
    def ask_the_newest_model(self):
        self.press("Escape")

    def retrace(self, key, source, target):
        before = self.record()
        self.press(key)
        self.look()
        if source:
            target.append(before)
            assert self.record() == source.pop()

    @action(6)
    def undo(self):
        self.retrace("Ctrl+Z", self.done, self.undone)

    @action(3)
    def redo(self):
        self.retrace("Ctrl+Y", self.undone, self.done)

    @action(3)
    def undo_and_redo(self):
        self.undo()
        self.redo()

    @action(3)
    def retype_or_split(self):
        self.press("Ctrl+Shift+E")
        self.type(self.random.choice(["vento", "o gato", "falo"]))
        self.press("Return")

    @action(2)
    def begin_or_join_a_sentence(self):
        self.press(self.random.choice(["Ctrl+Shift+B", "Ctrl+Shift+N"]))

    @action(2)
    def retag_a_word_everywhere(self):
        word, tag = self.ui.word, self.random.choice(TYPED["tag"]).upper()
        places = [
            Place(each.id, at)
            for each in self.stored()
            for at, form in enumerate(each.words)
            if form == word
        ]
        self.ui.session.perform(_decisions.retag((place, tag) for place in places))

    @action(2)
    def tag_the_rest_again(self):
        self.ui.session.pretag(again=True)

    @action(0.5)
    def train(self):
        self.press("F5")


@pytest.fixture
def ui(qtbot):
    driver = Driver(qtbot)
    yield driver
    driver.window.shut_down()
    driver.window.deleteLater()


@pytest.mark.parametrize("seed", range(SESSIONS))
@pytest.mark.parametrize("standing", ["untagged", "suggested", "from nothing"])
def test_each_verified_value_was_seen(ui, tmp_path, monkeypatch, standing, seed):
    for module in (_decisions, _editor):  # so that an edit of two sentences is made in a job
        monkeypatch.setattr(module, "LARGE_EDIT", 1)
    files = [("gold", GOLD, "gold"), ("text", TEXT, standing)]
    if standing == "from nothing":
        files = [("text", TEXT, "untagged")]
    with Project(tmp_path / "layers.annotator", create=True) as project:
        project.preferences.tagger = "context"
        project.preferences.automatic_refits = standing == "from nothing"
        for name, lines, trust in files:
            documents = read_documents(treebank(tmp_path / f"{name}.conllu", lines))
            import_documents(project, documents, trust, layers=LAYERS)
        start(project).close()
    ui.open(project.path)
    Reviewer(ui, f"{standing} {seed}").work()
