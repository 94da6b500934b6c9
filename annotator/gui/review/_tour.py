"""The demo's tour: five steps, each of which ends when the user has carried it out."""

from enum import IntEnum
from functools import partial

from PySide6.QtCore import QObject

from annotator._i18n import tr
from annotator.corpus._layers import TAG
from annotator.gui._preferences import UserPreferences
from annotator.gui.review._coach import Button, new_decisions
from annotator.gui.review._review_page import ReviewPage
from annotator.review._events import Event, Notice
from annotator.store._records import VERIFIED, Place, Role, StoredSentence

TOUR_ENDED = "tour ended"
_NAME, _ITS_TAG = "Benvinda", "NPR"  # which the demo's taggers take for a common noun


class Step(IntEnum):
    FLAG = 1
    FIX = 2
    EVIDENCE = 3
    LEARNED = 4
    MATRIX = 5
    ENDED = 6


class Tour(QObject):
    """It suggests a word to fix, and follows whichever the user does fix."""

    def __init__(self, page: ReviewPage, preferences: UserPreferences) -> None:
        super().__init__(page)
        self._page, self._preferences, self._coach = page, preferences, page.coach
        self._session, self._cursor = page.workspace.session, page.workspace.session.cursor
        self._start = self._cursor.place
        self._fixed: tuple[Place, str, str] = Place(0, 0), "", ""  # with its word and new tag
        self.step = Step.FLAG
        page.workspace.changed.connect(self._follow)
        page.confusion.cell_chosen.connect(self._see_matrix)
        self.begin()

    def begin(self) -> None:
        self._start = self._cursor.place
        self._say(
            Step.FLAG,
            tr(
                "Under each word is the tag that the tagger suggests. Amber words are flags: it is"
                " unsure of them. Press Tab until you reach one. Rest the mouse on any mark to see"
                " what it means."
            ),
        )

    def _say(self, step: Step, text: str, *buttons: Button) -> None:
        self.step = step
        title = tr("Step {step} of 5", step=int(step))
        self._coach.say(title, text, *buttons, (tr("Skip the tour"), self._close))

    def _way_to(self, place: Place) -> Button:
        return tr("Take me there"), partial(self._page.workspace.jump_to, place)

    def _follow(self, notice: Notice) -> None:
        made = new_decisions(notice.edit.in_layer(TAG) if notice.edit else None)
        fixes = [(place, it.tag) for place, it in made if it.is_correction]
        if self.step <= Step.FIX and fixes and (sentence := self._sentence(fixes[0][0])):
            place, tag = fixes[0]
            self._fixed = place, sentence.words[place.token], tag
            self._ask_for_evidence()
        elif self.step is Step.EVIDENCE and any(it.evidence for _, it in made):
            self._show_learning()
        elif notice.what & (Event.CURSOR | Event.DECODED) and self._cursor.sentence:
            self._follow_cursor(*self._cursor.here())

    def _follow_cursor(self, sentence: StoredSentence, token: int) -> None:
        place, word, tag = self._fixed
        is_another_use = sentence.words[token] == word and self._cursor.place != place
        is_another_use &= self._cursor.is_decoded
        if self.step is Step.FLAG and self._start is None:
            self._start = self._cursor.place
        elif self.step is Step.FLAG and self._cursor.place != self._start:
            if token in self._session.layers[TAG].flags.flagged(sentence):
                self._ask_for_fix()
        elif self.step is Step.LEARNED and is_another_use:
            self._ask_for_matrix(
                tr("It is {tag} here too, though you never touched it.", tag=tag)
                if sentence.tags[token] == tag
                else tr("Here it kept another tag: it weighs your fix against the context.")
            )

    def _sentence(self, place: Place) -> StoredSentence | None:
        return self._session.project.sentences.get(place.sentence_id)

    def _open_use(self, word: str) -> tuple[Place, int] | None:
        """The first that is not verified, with its sentence's number. The demo is short."""
        project = self._session.project
        uses = (
            (Place(sentence.id, token), sentence.number)
            for document in project.documents.with_role(Role.REVIEW)
            if document.id == self._cursor.require().document_id
            for sentence in project.sentences.scan(document.id)
            for token, each in enumerate(sentence.words)
            if each == word and sentence.states[token] != VERIFIED
        )
        return next(uses, None)

    def _ask_for_fix(self) -> None:
        use = self._open_use(_NAME)
        if use and (sentence := self._sentence(use[0])) and sentence.tags[use[0].token] != _ITS_TAG:
            text = tr(
                "Not every flag is an error, but here is one: “{word}” in sentence {number} is a"
                " name. Click it, type npr (proper noun) and press Enter.",
                word=_NAME,
                number=use[1],
            )
            self._say(Step.FIX, text, self._way_to(use[0]))
        else:
            text = tr(
                "Find a wrong tag and fix it: press the number of the right one, listed on the"
                " right, or type it and press Enter."
            )
            self._say(Step.FIX, text)

    def _ask_for_evidence(self) -> None:
        text = tr(
            "Now record why. Press Shift+← or Shift+→ to point at the word that told you, then"
            " Space to mark it as evidence."
        )
        if self._fixed[1] == _NAME:
            text = tr(
                "Now record why. Press Shift+← to point at the word that told you, “Chamava-se”,"
                " then Space to mark it as evidence."
            )
        self._say(Step.EVIDENCE, text)

    def _show_learning(self) -> None:
        word = self._fixed[1]
        if use := self._open_use(word):
            text = tr(
                "The tagger learned from your fix at once. See what it now makes of “{word}” in"
                " sentence {number}.",
                word=word,
                number=use[1],
            )
            self._say(Step.LEARNED, text, self._way_to(use[0]))
        else:
            self._say(
                Step.LEARNED,
                tr(
                    "The tagger learned from your fix at once, and uses it in the text that"
                    " follows."
                ),
                (tr("Next"), partial(self._ask_for_matrix, "")),
            )

    def _ask_for_matrix(self, seen: str) -> None:
        text = tr(
            "Each fix is also counted under Confusion, at the bottom right. Click your fix there to"
            " list its cases."
        )
        self._say(Step.MATRIX, f"{seen} {text}".lstrip())

    def _see_matrix(self) -> None:
        if self.step is Step.MATRIX:
            self._end()
            self._coach.say(
                tr("That is all."),
                tr(
                    "Enter verifies a sentence and goes on, and everything is saved as you go. For"
                    " your own text, choose File ▸ New from files. Ctrl+K finds any command."
                ),
                (tr("Close"), self._coach.hide),
            )

    def _end(self) -> None:
        self.step = Step.ENDED
        self._preferences.set(TOUR_ENDED, 1)

    def _close(self) -> None:
        self._end()
        self._coach.hide()
