"""A random linguist works the real window, and the project must hold just what they meant.

Background jobs report at random moments, even between two keys, and keys are typed ahead of large
edits. `ANNOTATOR_RANDOM_SESSIONS` says how many sessions to run, for a longer search.
"""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from annotator.gui.workbench._window import open_workbench
from annotator.review import _editor
from annotator.review.operations import _decisions
from annotator.store._records import UNSURE, Place, Role
from tests.gui.hands import SESSIONS, Hands
from tests.gui.meant import Meant
from tests.projects import RAW, document

TAGS = ("N", "P", "C", "WPRO", "D-F", "ADV", "P+DEM", "P+D-F-P")
PROJECTS = {
    "by the commonest tag": {},
    "by the parts of tags": {"tagger": "context"},
    "suggested": {
        "tagger": "context",
        "raw": RAW.replace(" ", "/N ").replace(".", "./."),
        "standing": "suggested",
    },
}
FORMS = ("que", "a", "casa", "rio")
IMPORTED = "Ela viu que a casa caiu .\nChoveu ."
ACTIONS = {}


def action(weight):
    return lambda method: ACTIONS.setdefault(method, weight) and method


class Linguist(Hands):
    """Learns nothing from the window but what it shows: tags, candidates and the cursor."""

    def __init__(self, ui, seed):
        super().__init__(ui, seed)
        self.meant = Meant()
        self.meant.add_document(RAW)
        self.queued = self.left_text_at = None

    def act(self):
        [chosen] = self.random.choices(list(ACTIONS), list(ACTIONS.values()))
        if self.meant.here is None:
            self.look()
        self.diary.append(f"{chosen.__name__} at {self.meant.word.form}:")
        chosen(self)
        if not self.is_waiting() or self.random.random() < 0.3:
            self.look()

    def word_in_hand(self):
        row = [each.id for each in self.stored()].index(self.ui.cursor.sentence.id)
        return self.meant.sentences[row][self.ui.cursor.token]

    def look(self):
        """Wait for the window, and hold it to what was meant. Returns the tags that it shows."""
        self.wait_until(lambda: not self.is_waiting())
        meant, stored, shown = self.meant, self.stored(), self.ui.cursor.sentence
        assert list(map(record_of, stored)) == meant.record()
        if meant.here is None:
            meant.here = self.word_in_hand().id
        assert self.word_in_hand() == meant.word
        assert record_of(shown) == meant.record()[meant.sentences.index(meant.sentence)]
        for sentence, words in zip(stored, meant.sentences, strict=True):
            tags = {word.id: tag for word, tag in zip(words, sentence.tags, strict=True)}
            assert all(word.cited_tags.items() <= tags.items() for word in words)
        assert self.ui.page.inspector.note.text() == meant.word.note
        assert QApplication.activeModalWidget() is None
        return list(shown.tags)

    def look_for_the_cursor(self):
        self.meant.here = None
        self.look()

    def click(self, row, token, modifiers=Qt.KeyboardModifier.NoModifier):
        """False if the word is out of sight."""
        place, text = Place(self.stored()[row].id, token), self.ui.page.text
        centre = text.centre_of(place)
        if centre is None or not text.viewport().rect().adjusted(0, 12, 0, 0).contains(
            centre.toPoint()
        ):
            return False
        self.diary[-1] += f" click {row}.{token}"
        text.setFocus(Qt.FocusReason.MouseFocusReason)
        self.ui.click_word(place, modifiers)
        return True

    # Moving

    @action(14)
    def move(self):
        key = self.random.choice(["Left", "Right", "Right", "Right", "Up", "Down", "Home", "End"])
        self.press(key)
        self.meant.move(key)

    @action(5)
    def click_a_word(self):
        if self.ui.page._keys._held:  # a click would drop them
            self.look()
        row = self.random.randrange(len(self.meant.sentences))
        token = self.random.randrange(len(self.meant.sentences[row]))
        if self.click(row, token):
            self.meant.here = self.meant.sentences[row][token].id

    @action(8)
    def tab(self):
        self.look()
        was_resting = self.ui.cursor.resting
        self.press("Tab")
        self.follow_tab(was_resting)

    def follow_tab(self, was_resting):
        meant = self.meant
        word, sentence = meant.word, meant.sentence
        self.look_for_the_cursor()
        if self.queued:
            self.check_queue(word)
        else:
            assert meant.words.index(meant.word) >= meant.words.index(word)
            assert meant.sentence is sentence or was_resting

    def check_queue(self, last):
        word = self.meant.word
        if word is not last:
            assert word.id in self.queued[1] or word.form.lower() == self.queued[0]
            assert word.tag is None

    @action(2)
    def queue_the_word(self):
        self.look()
        word = self.meant.word
        if not self.queued:
            self.left_text_at = word.id
        self.queued = (word.form.lower(), set())
        self.press("Ctrl+T")
        self.look_for_the_cursor()
        self.check_queue(word)

    @action(4)
    def leave_the_queue(self):
        if self.queued:
            self.press("Ctrl+R")
            is_there = any(word.id == self.left_text_at for word in self.meant.words)
            self.meant.here, self.queued = self.left_text_at if is_there else None, None

    @action(2)
    def open_a_matrix_cell(self):
        self.look()
        self.ui.page.confusion.refresh()
        if cells := sorted(self.ui.matrix()):
            tag, shown = self.random.choice(cells)
            self.ui.click_cell(tag, shown)
            self.wait_until(lambda: not self.ui.session.jobs.is_running("cell tokens"))
            self.look_for_the_cursor()
            assert self.meant.word.tag == tag
            self.press("Return") if self.random.random() < 0.5 else self.ui.page.tokens.hide()

    # Deciding

    @action(7)
    def take_a_candidate(self):
        self.look()
        if offers := self.ui.page.inspector.chooser.list.offers:
            offer = self.random.choice(offers)
            self.type(str(offers.index(offer) + 1))
            with self.meant.step():
                self.meant.decide(self.meant.word, offer.value)

    @action(10)
    def type_a_tag(self):
        tag, key = self.random.choice(TAGS), self.random.choice(["Return"] * 3 + ["Tab", "Escape"])
        if key == "Tab":
            self.look()
        was_resting = self.ui.cursor.resting
        self.type(tag.lower())
        self.press(key)
        if key != "Escape":
            with self.meant.step():
                self.meant.decide(self.meant.word, tag)
        if key == "Tab":
            self.follow_tab(was_resting)

    @action(4)
    def enter(self):
        self.look()
        self.keyboard()
        meant, shown = self.meant, list(self.ui.cursor.sentence.tags)
        last, pairs = meant.word, list(zip(meant.sentence, shown, strict=True))
        id_, revision = self.ui.cursor.sentence.id, self.ui.project.revision
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        self.ui.pause()
        chosen = [pairs[meant.token]] if self.queued else pairs
        remark = self.ui.page.status.remark.text()
        has_stopped = (self.ui.cursor.sentence.id, self.ui.project.revision) == (id_, revision)
        if has_stopped and f"“{self.ui.word}”" in remark and "Enter" in remark:
            self.look_for_the_cursor()
            return
        if all(tag for _, tag in chosen):
            with meant.step():
                for word, tag in chosen:
                    if self.queued or not word.unsure:
                        meant.decide(word, tag)
        self.look_for_the_cursor()
        if self.queued:
            self.check_queue(last)

    @action(5)
    def unverify(self):
        meant, is_whole = self.meant, self.random.random() < 0.4
        self.press("Shift+Backspace" if is_whole else "Backspace")
        with meant.step():
            taken_back = meant.sentence if is_whole else [meant.word]
            for word in taken_back:
                word.forget_decision()
            self.see_which_citations_stand({word.id for word in taken_back})

    def see_which_citations_stand(self, ids):
        """A word that is unverified goes back to its first tag, which may be the one cited."""
        meant = self.meant
        if any(word.cited_tags.keys() & ids for word in meant.sentence):
            self.wait_until(lambda: not self.is_waiting())
            for word, (*_, evidence) in zip(
                meant.sentence, record_of(self.ui.cursor.sentence), strict=False
            ):
                standing = {meant.sentence[at].id for at, kind in evidence if kind == "tag"}
                for gone in ids - standing:
                    word.cited_tags.pop(gone, None)

    @action(2)
    def doubt(self):
        self.type("?")
        with self.meant.step():
            self.meant.toggle_unsure()

    @action(8)
    def give_evidence(self):
        meant, kind = self.meant, self.random.choice(["word", "tag"])
        token, shown = self.random.randrange(len(meant.sentence)), self.look()
        if token == meant.token:
            return
        if kind == "word" and self.random.random() < 0.5:
            row = meant.sentences.index(meant.sentence)
            if not self.click(row, token, Qt.KeyboardModifier.ControlModifier):
                return
        else:
            self.point_at(token)
            self.press("Shift+Down" if kind == "tag" else "Shift+Up")
            shown = list(self.ui.cursor.sentence.tags)
            self.press("Space")
        with meant.step():
            meant.toggle_evidence(meant.sentence[token], kind, shown[token])

    def point_at(self, token):
        text = self.ui.page.text
        for _ in range(2 * len(self.meant.sentence)):
            pointer = text.pointer
            if pointer and pointer.token == token and not pointer.proposed:
                return
            at = pointer.token if pointer and not pointer.proposed else self.meant.token
            self.press("Shift+Right" if token > at else "Shift+Left")
        pytest.fail("The pointer never reached the word.")

    @action(4)
    def write_a_note(self):
        """In one go: a pause of seconds would store the half of it, as a step of its own."""
        text = self.random.choice("xyz")
        self.press("Ctrl+M", "End")
        self.type(text)
        self.press(self.random.choice(["Return", "Escape"]))
        with self.meant.step():
            self.meant.word.note += text

    @action(7)
    def undo(self):
        self.press("Ctrl+Z")
        self.meant.retrace(self.meant.done, self.meant.undone)

    @action(4)
    def redo(self):
        self.press("Ctrl+Y")
        self.meant.retrace(self.meant.undone, self.meant.done)

    # Changing the text

    @action(4)
    def retype_or_split(self):
        forms = self.random.sample(FORMS, self.random.choice([1, 2]))
        self.press("Ctrl+Shift+E")
        self.type(" ".join(forms))
        if self.random.random() < 0.2:
            self.press("Escape")
            return
        self.press("Return")
        with self.meant.step(on_the_word=False):
            if len(forms) == 1:
                if self.queued:
                    self.queued[1].add(self.meant.here)
                self.meant.word.form = forms[0]
            else:
                self.meant.replace(1, forms)

    @action(2)
    def join_tokens(self):
        pair = self.meant.sentence[self.meant.token :][:2]
        if len(pair) == 2:
            self.press("Ctrl+Shift+J", "Return")
            with self.meant.step(on_the_word=False):
                self.meant.replace(2, [pair[0].form + pair[1].form])

    @action(2)
    def begin_a_sentence(self):
        self.press("Ctrl+Shift+B")
        with self.meant.step(on_the_word=False):
            self.meant.begin_sentence()

    @action(2)
    def join_sentences(self):
        self.press("Ctrl+Shift+N")
        with self.meant.step(on_the_word=False):
            self.meant.join_sentences()

    # Slow work

    @action(3)
    def retag_from_the_concordance(self):
        self.look()
        form, tag = self.random.choice(FORMS), self.random.choice(TAGS)
        self.diary[-1] += f" {form} as {tag}"
        page = open_workbench(self.ui.window.workspace, self.ui.page, "concordance").page(
            "concordance"
        )
        self.wait_until(lambda: not (page.busy or page.stale))
        page.document.choose(self.ui.cursor.sentence.document_id)
        page.query.setText(form)
        page.search()
        self.wait_until(lambda: not page.busy)
        page.view.selectAll()
        page.tag.setText(tag)
        page.retag_selected()
        page.window().hide()
        with self.meant.step(on_the_word=False):
            for sentence in self.meant.document:
                for word in sentence:
                    if word.form.lower() == form:
                        self.meant.decide(word, tag)

    @action(1)
    def import_more(self):
        self.look()
        if len(self.meant.documents) < 3:
            arriving = document(f"novo {len(self.meant.documents)}", IMPORTED)
            self.ui.window.workspace.start_import(lambda _: [arriving], "untagged", Role.REVIEW)
            self.late.wait_for("import")
            self.meant.add_document(IMPORTED)

    @action(2)
    def tag_the_rest_again(self):
        self.ui.session.pretag(again=True)

    @action(0.3)
    def train(self):
        self.press("F5")


def record_of(sentence):
    return [
        (
            word,
            tag,
            sentence.states[token] == UNSURE,
            sentence.note_on(token),
            {cited[:2] for cited in sentence.decisions[token].evidence} if tag else set(),
        )
        for token, (word, tag) in enumerate(
            zip(sentence.words, sentence.verified_tags(), strict=True)
        )
    ]


@pytest.mark.parametrize("seed", range(SESSIONS))
@pytest.mark.parametrize("kind", PROJECTS)
def test_the_project_holds_what_was_meant(review_of, monkeypatch, kind, seed):
    for module in (_decisions, _editor):  # so that an edit of two sentences is made in a job
        monkeypatch.setattr(module, "LARGE_EDIT", 1)
    Linguist(review_of(**PROJECTS[kind]), f"{kind} {seed}").work()
