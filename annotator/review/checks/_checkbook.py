"""A project's checks at work: their settings, and what they find on screen and in the text."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._processes import run_in_process
from annotator._progress import Progress, portion
from annotator.corpus._field_filter import EVERY_TEXT, FieldFilter
from annotator.corpus._layers import FEATS, NO_VALUE, TAG, XPOS
from annotator.corpus._lexicon import Lexicon
from annotator.formats._lexicon_file import read_allowed_values, read_lexicon
from annotator.review._events import Event, Notice
from annotator.review._session import Session
from annotator.review.attention._queue import within
from annotator.review.checks._scanning import (
    CHECKS,
    Failure,
    checker_of,
    failures_in,
    failures_to_review,
)
from annotator.review.describing._sentence_context import ContextReader
from annotator.review.jobs._workers import quickest, read_through
from annotator.review.learning._pretagging import PRETAGGING
from annotator.rules.checks._checker import Checker, parse_set
from annotator.rules.checks._portuguese import SHIPPED
from annotator.store._lexicon import LexiconStore
from annotator.store._records import ByLayer, Place

_LEXICON = "import lexicon"


class Checkbook:
    """`found` holds the failures by sentence, in the text's order, once it has been surveyed."""

    def __init__(self, session: Session) -> None:
        self._session, self._project = session, session.project
        self._settings = session.project.settings
        self._verdicts = session.project.layer(TAG).queue(CHECKS)
        self.context = ContextReader(session.project, session.cursor)
        self.lexicons = LexiconStore(session.project)
        self.lexicon: Lexicon | None = None
        self.found: dict[int, list[Failure]] | None = None
        self.kept = frozenset(self._verdicts.dismissed())
        self._checker = Checker([], None)
        self._shown: tuple[object, list[Failure]] = (None, [])
        self._waiting: list[Callable[[], object]] = []
        self.is_survey_owed = True  # false while one runs, and after one was stopped or failed
        self._chosen: object = None
        self._counted: tuple[FieldFilter, list[Place], int | None] = EVERY_TEXT, [], None
        self._survey_seconds = 0.0
        session.listeners.insert(0, self._follow)  # before the widgets that ask it
        self._reload()
        if self.lexicons.record():
            self._session.jobs.start(_LEXICON, lambda _: self.lexicons.load(), self._take_lexicon)

    @property
    def applies(self) -> bool:
        """Whether any check could fail in the sentence on screen."""
        context = self.context.current()
        return self._checker.applies(context.layers if context else {})

    # The sentence on screen

    def on_screen(self) -> list[Failure]:
        return self._failures_of(self._session.cursor.layers)

    def failing(self, shown: ByLayer) -> list[int]:
        """The tokens of any sentence."""
        return [each.finding.token for each in self._failures_of(shown)]

    def _failures_of(self, shown: ByLayer) -> list[Failure]:
        context = self.context.of(shown[TAG]) if shown else None
        if context is None or not self._checker.applies(context.layers):
            return []
        sentence, layers = shown[TAG], dict(context.layers)
        for layer in shown.keys() - {TAG}:
            pairs = zip(shown[layer].tags, layers.get(layer) or shown[layer].tags, strict=True)
            layers[layer] = [None if (new or old) == NO_VALUE else new or old for new, old in pairs]
        key = (sentence.id, sentence.words, sentence.tags, layers)
        if key != self._shown[0]:
            self._shown = key, failures_in(self._checker, sentence, layers, context.tree, self.kept)
        return self._shown[1]

    def at_cursor(self) -> list[Failure]:
        return [each for each in self.on_screen() if each.case.place == self._session.cursor.place]

    def let_stand(self) -> None:
        """The current token is right as it is, whatever its checks say."""
        if not (cases := [each.case for each in self.at_cursor()]):
            raise AnnotatorError(tr("This word fails no check."))
        self._verdicts.dismiss(cases, self._session.editor.author)
        self.kept, self._shown = self.kept.union(cases), (None, [])
        self._follow(Notice(Event.CURSOR))
        self._session.tell(Event.QUEUE)

    def bring_back(self) -> None:
        self._verdicts.reopen(self.kept)
        self.kept = frozenset()
        self._reload()

    # The whole text

    def failures(self) -> list[Failure]:
        return [failure for failures in (self.found or {}).values() for failure in failures]

    def may_fail(self, place: Place) -> bool:
        """Unless it is known to have been mended."""
        failures = None if self.found is None else self.found.get(place.sentence_id, [])
        return failures is None or any(each.case.place == place for each in failures)

    def places(self) -> list[Place]:
        return list(dict.fromkeys(failure.case.place for failure in self.failures()))

    def count(self, where: FieldFilter) -> int | None:
        """Of the words that fail in those texts, as last surveyed; `None` until they have been."""
        if self.found is not None and self._counted[:2] != (where, places := self.places()):
            self._counted = where, places, len(within(self._project, where, places))
        return self._counted[2]

    def survey(self, ended: Callable[[], object] | None = None, *, quietly: bool = False) -> None:
        """Only on request, since it reads every sentence's source. `ended` is always called."""
        jobs = self._session.jobs
        self._waiting += [ended] if ended else []
        self.is_survey_owed = False

        def work(progress: Progress) -> list[Failure]:
            started, worker = time.monotonic(), quickest(self._project)
            found = read_through(
                jobs, failures_to_review, self._project, progress=progress, worker=worker
            )
            self._survey_seconds = time.monotonic() - started
            return found

        def finish(failures: list[Failure]) -> None:
            self.found = {}
            for failure in failures:
                self.found.setdefault(failure.case.place.sentence_id, []).append(failure)
            self._session.tell(Event.QUEUE)
            call_back()

        def call_back() -> None:
            waiting, self._waiting = self._waiting, []
            for each in waiting:
                jobs.post(each)

        def stopped() -> None:
            if jobs.in_background:
                call_back()  # posted, so it comes after `finish` if that is to come

        title, after = ("", PRETAGGING) if quietly else (tr("Checking"), "")
        delay = quietly * max(1, 8 * self._survey_seconds)  # a mere count takes little of the time
        jobs.start(CHECKS, work, finish, title=title, ended=stopped, delay=delay, after=after)

    # Settings

    def is_on(self, name: str) -> bool:
        return name not in self._settings.checks_off

    def switch(self, name: str, on: bool) -> None:
        off = set(self._settings.checks_off)
        self._settings.checks_off = sorted(off - {name} if on else off | {name})
        self._reload()

    def text_of(self, name: str) -> str:
        shipped = SHIPPED[name].text() if name in SHIPPED else ""
        return self._settings.checks.get(name, shipped)

    def set_text(self, name: str, text: str | None) -> None:
        """`None` goes back to the set as it ships."""
        parse_set(name, text, self._session.tagset)
        texts = {key: each for key, each in self._settings.checks.items() if key != name}
        is_shipped = text is None or (name in SHIPPED and text == SHIPPED[name].text())
        self._settings.checks = texts if is_shipped else {**texts, name: text or ""}
        self._reload()

    def allowed(self, layer: str) -> Sequence[str]:
        return self._settings.allowed.get(layer, ())

    def load_allowed(self, layer: str, path: Path) -> None:
        def work(progress: Progress) -> list[str]:
            return read_allowed_values(path, layer)

        self._session.jobs.start("import allowed", work, lambda new: self.set_allowed(layer, new))

    def set_allowed(self, layer: str, values: Sequence[str]) -> None:
        """For features and XPOS, they also become what can be typed."""
        others = {key: each for key, each in self._settings.allowed.items() if key != layer}
        with self._project.database.writing():
            self._settings.allowed = {**others, layer: values} if values else others
            if values and layer in (FEATS, XPOS) and layer in self._project.layers:
                tagset = self._project.layers.tagset(layer)
                tagset.tags = {value: tagset.tags.get(value, {}) for value in values}
                self._project.layers.set_tagset(layer, tagset)
        self._reload()

    def load_lexicon(self, paths: Sequence[Path]) -> None:
        """With no paths, do without one."""

        def work(progress: Progress) -> Lexicon | None:
            lexicon, reading = None, portion(progress, 0, 0.9)
            if paths and self._session.jobs.in_background:  # sorting would stall the window
                lexicon = run_in_process(read_lexicon, paths, progress=reading)
            elif paths:
                lexicon = read_lexicon(paths, reading)
            self.lexicons.replace(lexicon, [path.name for path in paths])
            return lexicon

        def done(lexicon: Lexicon | None) -> None:
            self._take_lexicon(lexicon)
            self._session.decode_again()
            self._session.pretag(again=True)

        self._session.jobs.start(
            _LEXICON, work, done, title=tr("Reading the lexicon"), irrevocable=True
        )

    def _take_lexicon(self, lexicon: Lexicon | None) -> None:
        self.lexicon = lexicon
        self._lend_lexicon()
        self._reload()

    def _lend_lexicon(self) -> None:
        if live := self._session.trainer.live:
            live.predictor.lexicon = self.lexicon

    def _choices(self) -> object:
        return self._settings.checks, self._settings.checks_off, self._settings.allowed

    def _forget(self) -> None:
        self._shown, self.found, self.is_survey_owed = (None, []), None, True
        if self._session.jobs.is_running(CHECKS):  # on what no longer holds
            self.survey()

    def _reload(self) -> None:
        self._chosen = self._choices()
        try:
            self._checker = checker_of(self._project, self.lexicon)
        except AnnotatorError as error:
            self._checker = Checker([], None)
            self._session.warn(tr("The checks are off until mended. {error}", error=error))
        self._forget()
        self._session.tell(Event.QUEUE)

    def _follow(self, notice: Notice) -> None:
        if notice.what & Event.MODEL:
            self._lend_lexicon()
        if notice.what & Event.STRUCTURE:
            self.context.forget()
            self._forget()
        if notice.what & Event.TAGSET or self._chosen != self._choices():  # a colleague's, maybe
            self._reload()
        sentence = self._session.cursor.sentence
        if self.found is None or sentence is None:
            return
        is_new = notice.what & (Event.CURSOR | Event.EDITED)
        if is_new and (sentence.id in self.found or self.on_screen()):
            self.found[sentence.id] = self.on_screen()
        if notice.edit and any(each.sentence.id != sentence.id for each in notice.edit.changes):
            self._forget()
