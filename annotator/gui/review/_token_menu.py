"""The menu of a right click on a token, and copying the sentence as an example."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QMimeData, QObject, Qt
from PySide6.QtWidgets import QApplication, QMenu

from annotator._i18n import native_keys, tr
from annotator.analysis._query import quote
from annotator.gui._workspace import Workspace
from annotator.gui.review._keys import ReviewKeys
from annotator.gui.review._tag_chooser import TagChooser
from annotator.gui.text._text_view import TextView
from annotator.gui.widgets._direction import is_right_to_left
from annotator.review.describing._glossing import gloss
from annotator.store._records import UNSURE, VERIFIED, Citation, Place

_CANDIDATES = 5


class TokenMenu(QObject):
    """An entry presses the keys that it shows, so that the two ways cannot come to differ."""

    def __init__(
        self, workspace: Workspace, view: TextView, keys: ReviewKeys, chooser: TagChooser
    ) -> None:
        super().__init__(view)
        session = workspace.session
        self._workspace, self._project = workspace, session.project
        self._cursor, self._layers = session.cursor, session.layers
        self._view, self._keys, self._chooser = view, keys, chooser
        view.menu_requested.connect(self._show)

    def copy_example(self, *, for_latex: bool = False) -> None:
        sentence, layers = self._cursor.require(), self._layers
        example = gloss(
            self._project, sentence, [self._cursor.layers[name] for name in layers.visible[1:]]
        )
        data = QMimeData()
        data.setText(example.as_latex() if for_latex else example.as_text())
        if not for_latex:
            data.setHtml(example.as_html(right_to_left=is_right_to_left(sentence.words)))
        QApplication.clipboard().setMimeData(data)
        self._workspace.hinted.emit(
            tr("Copied.") if sentence.is_verified else tr("Copied, with tags not yet verified.")
        )

    def _show(self, place: Place, layer: str) -> None:
        if self._keys.is_waiting:  # the cursor may be about to move
            return
        came_from, had_in_hand = self._cursor.place, self._layers.in_hand
        with self._workspace.guard():
            self._cursor.go_to(place)
            self._layers.take_in_hand(layer or had_in_hand)
        if self._cursor.place != place:
            return
        menu = QMenu(self._view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._add_decisions(menu)
        if came_from and came_from != place and came_from.sentence_id == place.sentence_id:
            self._add_citing(menu, came_from, had_in_hand)
        self._add_the_rest(menu)
        menu.popup(self._view.below(place))

    def _add(self, menu: QMenu, text: str, act: str | Callable[[], object]) -> None:
        """`act` is the keys to press, or else a function."""
        text = text.replace("&", "&&")
        if isinstance(act, str):
            menu.addAction(f"{text}\t{native_keys(act)}", partial(self._keys.press, act))
        else:
            menu.addAction(text, act)

    def _add_decisions(self, menu: QMenu) -> None:
        sentence, token = self._layers.here()
        for key, offer in enumerate(self._chooser.candidates()[:_CANDIDATES], 1):
            self._add(menu, f"{offer.label}   {offer.description}", str(key))
        self._add(menu, tr("Type a tag"), "F2")
        menu.addSeparator()
        if sentence.states[token] == VERIFIED:
            self._add(menu, tr("Unverify the word"), "Backspace")
        is_unsure = sentence.states[token] == UNSURE
        self._add(menu, tr("No longer unsure") if is_unsure else tr("Mark as unsure"), "?")
        self._add(menu, tr("Write a note"), "Ctrl+M")

    def _add_citing(self, menu: QMenu, target: Place, layer: str) -> None:
        sentence, cited = self._cursor.require(layer), Citation(self._cursor.token)

        def cite() -> None:
            self._cursor.go_to(target)
            self._layers.take_in_hand(layer)
            self._view.point_at(cited)
            self._keys.press("Space")

        if decision := sentence.decisions.get(target.token):
            word = sentence.words[target.token]
            if any(each[:2] == cited[:2] for each in decision.evidence):
                self._add(menu, tr("Unmark as evidence for “{word}”", word=word), cite)
            else:
                self._add(menu, tr("Mark as evidence for “{word}”", word=word), cite)

    def _add_the_rest(self, menu: QMenu) -> None:
        sentence, token = self._cursor.here()
        menu.addSeparator()
        contractions = self._view.source_of(sentence).contractions
        wholes = [form for start, stop, form in contractions if start <= token < stop]
        for word in (sentence.words[token], *wholes):
            self._add(menu, tr("Search for “{word}”", word=word), partial(self._search, word))
        self._add(menu, tr("Queue every occurrence of this word"), "Ctrl+T")
        menu.addSeparator()
        self._add(menu, tr("&Edit or split the token…").replace("&", ""), "Ctrl+Shift+E")
        if wholes:
            self._add(menu, tr("&Rejoin the contraction").replace("&", ""), "Ctrl+Shift+R")
        if token:
            self._add(menu, tr("&Begin a sentence here").replace("&", ""), "Ctrl+Shift+B")
        menu.addSeparator()
        self._add(menu, tr("Copy as a glossed example"), "Ctrl+C")
        self._add(menu, tr("Copy for LaTeX"), partial(self.copy_example, for_latex=True))

    def _search(self, word: str) -> None:
        # Imported here, so that starting the program does not load the whole workbench.
        from annotator.gui.workbench._window import open_concordance

        page = open_concordance(self._workspace, self._view)
        page.query.setText(quote(word))
        page.search()
