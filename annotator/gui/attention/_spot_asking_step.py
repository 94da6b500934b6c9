"""One word of a spot check at a time: first blind, and then with the two values that differ."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QLayout, QProgressBar, QWidget

from annotator._i18n import tr
from annotator.corpus._layers import LAYERS
from annotator.gui.widgets._controls import FLUSH, line_edit, stack
from annotator.gui.widgets._messages import plain_label, restyle
from annotator.gui.widgets._offer_list import OfferList
from annotator.gui.widgets._theme import colours
from annotator.review._layers import SessionLayers
from annotator.review.attention._spot_check import SpotCheck
from annotator.review.layers._fitting import TaggedWord
from annotator.review.offers._offers import LayerOffers, Offer

_KEYS = ("1", "2")


class AskingStep(QWidget):
    """`offers.clicked` gives the answer."""

    def __init__(self, layers: SessionLayers, buttons: QLayout) -> None:
        super().__init__()
        self._layers = layers
        self._blind: LayerOffers | None = None
        self._choices: list[Offer] = []
        self.meter = QProgressBar()
        self.meter.setAccessibleName(tr("Answered"))
        self.sentence = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        restyle(self.sentence, scale=1.25)
        self.question = plain_label(wrap=True)
        self._how = plain_label(
            tr(
                "One is the text's and one was yours, in random order. Type 1, 2 or another "
                "value, then Enter."
            ),
            wrap=True,
            quiet=True,
        )
        self.entry = line_edit(tr("Tag"), "")
        self.entry.textChanged.connect(self._complete)
        self.offers = OfferList()
        self.entry.installEventFilter(self.offers)
        parts = self.meter, (self.sentence, 1), self.question, self._how, self.entry, self.offers
        stack(*parts, buttons, on=self, margins=FLUSH)

    def ask(self, check: SpotCheck) -> None:
        disputed, layer = check.next_disputed, self._layers[check.layer.name]
        token = disputed or check.next_token
        assert token is not None
        self._blind = LayerOffers(
            layer.name, TaggedWord(token.word, None), None, {}, layer.completer, self._layers.fitter
        )
        values = check.choices(disputed) if disputed else []
        self._choices = [self._blind.candidates(value)[0] for value in values]
        self.meter.setFormat(tr("Second look: %v / %m") if disputed else "%v / %m")
        self.meter.setMaximum(len(check.disputed() or check.draw.tokens))
        self.meter.setValue(len(check.second_answers if disputed else check.answers))
        before, word, after = map(html.escape, (token.before, token.word, token.after))
        marked = f'<b><u style="color: {colours().accent.name()}">{word}</u></b>'
        self.sentence.setText(f"{before} {marked} {after}")
        question = ""
        if values:
            one, other = (each.label for each in self._choices)
            question = tr("Which is right: {one} or {other}?", one=one, other=other)
        self.question.setText(question)
        for each in (self.question, self._how):
            each.setVisible(bool(values))
        spoken = f"{token.before} [{token.word}] {token.after} {question}"
        self.entry.setAccessibleDescription(spoken.strip())
        self.entry.setPlaceholderText(tr(LAYERS[layer.name].prompt))
        self.entry.clear()
        self._complete()
        self.entry.setFocus()

    def _complete(self) -> None:
        """In no order of likelihood, and only once something is typed: nothing may hint."""
        typed, offers = self.entry.text().strip(), []
        if typed and self._blind:
            layer = self._layers[self._blind.layer]
            offers = [e for e in self._blind.completions(typed) if not layer.strangers([e.value])]
        if self._choices and typed in ("", *_KEYS):
            # Neither is marked at first, so that Enter from habit favours neither. A digit only
            # marks, as it may begin a lemma, or be one.
            itself = [each for each in offers if each.value == typed]
            marked = _KEYS.index(typed) if typed else -1
            self.offers.show_offers([*self._choices, *itself], marked, numbered=True)
            return
        hint = tr("Type the marked word's value, then Enter.")
        self.offers.show_offers(offers, 0, tr("Nothing in the tagset matches.") if typed else hint)
