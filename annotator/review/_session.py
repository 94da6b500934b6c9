"""The correction loop: the sentence on screen, the edits made to it, and what follows from them.

The window, `simulate` and scripts all drive this class. Use it from one thread; its jobs report
back there.
"""

import logging
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import Literal

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress
from annotator.corpus._tagset import Tagset
from annotator.review._cursor import Cursor
from annotator.review._editor import Editor
from annotator.review._events import Event, Listener, Notice
from annotator.review._flags import FlagPolicy, confused_words
from annotator.review._layer_state import LayerState
from annotator.review._passed import Passed
from annotator.review._rulebook import Rulebook
from annotator.review._token_layers import TokenLayers
from annotator.review.attention._attention import Attention
from annotator.review.attention._second_opinion import SecondOpinion
from annotator.review.jobs._jobs import Jobs
from annotator.review.learning._holding import with_opinion
from annotator.review.learning._pretagging import Pretagger
from annotator.review.learning._reading_ahead import ReaderAhead
from annotator.review.learning._suggesting import suggest
from annotator.review.learning._training import Trainer
from annotator.review.operations import _decisions, _layers
from annotator.review.operations._operation import Operation
from annotator.review.queries._tallies import Tallies
from annotator.rules._language import RuleSet
from annotator.store._database import StoreError
from annotator.store._edits import Edit, Written
from annotator.store._layer_view import in_layer
from annotator.store._project import Project
from annotator.store._records import MAIN_LAYER, UNTAGGED, Citation, StoredSentence
from annotator.store._team import default_author
from annotator.taggers._protocol import Prediction

_log = logging.getLogger(__name__)
_ON_SCREEN = ~(Event.CONFUSION | Event.FLAGS | Event.REMARK | Event.WARNING)


class TagNotInSet(AnnotatorError):
    """Ask the linguist, call `Session.add_tags`, and try again."""

    def __init__(self, tag: str, layer: str = MAIN_LAYER) -> None:
        super().__init__(tr("'{tag}' is not in the project's tagset. Add it first.", tag=tag))
        self.tag, self.layer = tag, layer


class Session:
    """Call `start` once the listeners are in place. It hears of every write to the project,
    whoever makes it, and passes one `Notice` on to them. Where it is `scripted`, nobody reads the
    cursor's sentence, so none of it counts as passed.
    """

    def __init__(
        self,
        project: Project,
        jobs: Jobs | None = None,
        author: str = "",
        *,
        scripted: bool = False,
    ) -> None:
        self._is_scripted = scripted
        self.project = project
        self.jobs = jobs or Jobs()
        self.listeners: list[Listener] = []
        self.tagset = project.tagset()
        self.flags = FlagPolicy()
        self.attention = Attention(project, self.jobs, self._risk_changed)
        self.second_opinion = SecondOpinion(project, self.jobs, self._judged)
        self.rulebook = Rulebook(project, self._rules_changed)
        self.trainer = Trainer(project, self.jobs, self._adopted, self.warn)
        self._others: dict[str, LayerState] = {}
        self.passed = Passed()
        self.pretagger = Pretagger(
            project,
            self.jobs,
            self._layer_rules,
            self.passed.keep,
            lambda: self.tell(Event.SUGGESTIONS),
        )
        self.reader = ReaderAhead(project, self.jobs, self._take_vectors, self.warn)
        self.tallies = Tallies(project, self.jobs, self._recounted)
        self.cursor = Cursor(project, self.suggest, self.passed.proposal, self._moved)
        self.layers = TokenLayers(
            project,
            self.cursor,
            self.passed,
            lambda: self.trainer.student,
            self._layer_rules,
            self.tell,
        )
        author = project.person or author or default_author()
        self.editor = Editor(
            project, self.jobs, self.cursor, author, self._require_tags, lambda: self.layers.shown
        )
        self._read_flags()

    def start(self) -> None:
        self.project.database.watchers.append(self._hear)
        for warning in self.project.database.warnings:
            self.warn(warning)
        self._load_rules()
        self._take_layers()
        self.listeners.append(self._read_ahead)
        self.cursor.resume()
        self.tallies.recount()
        self.attention.start()
        self.trainer.load()
        self.jobs.start("sweeping", lambda progress: self.project.sweep())

    def close(self) -> None:
        with suppress(ValueError):
            self.project.database.watchers.remove(self._hear)
        self.jobs.close()
        self.remember_place()

    def tell(self, what: Event, edit: Edit | None = None, message: str = "") -> None:
        if what & _ON_SCREEN and not self._is_scripted:
            self._note_what_is_passed()
        for listener in list(self.listeners):
            listener(Notice(what, edit, message))

    def remark(self, message: str) -> None:
        self.tell(Event.REMARK, message=message)

    def warn(self, message: str) -> None:
        _log.warning(message)
        self.tell(Event.WARNING, message=message)

    def remember_place(self) -> None:
        place = self.cursor.place
        if place and place != self.project.preferences.place and not self.project.history.unsent:
            with suppress(StoreError):  # the next edit will say what is wrong with the disk
                self.project.preferences.place = place

    def suggest(
        self, sentence: StoredSentence, *, as_shown: bool = False
    ) -> tuple[StoredSentence, Prediction | None]:
        """Passed tags stay, and with `as_shown` all do."""
        student, prediction, fresh = self.trainer.student, None, sentence
        if student:
            fresh, prediction = suggest(student, self.rulebook.rules, sentence)
        chance = prediction.chance if prediction else None
        kept = self.passed.keep(fresh, (), chance, sentence if as_shown else None)
        return kept, self.second_opinion.advise(kept, prediction)

    def in_layer(self, layer: str) -> LayerState:
        own = LayerState(self.project, self.tagset, self.tallies, self.rulebook)
        return own if layer == MAIN_LAYER else self._others[layer]

    def decode_again(self) -> None:
        """At the linguist's wish, so the passed values may change too."""
        for part in (self.cursor, self.layers):
            self.passed.release(here=True)
            part.decode_again()

    # Edits. Those of the current token have short forms.

    def perform(self, operation: Operation, done: Callable[[], object] | None = None) -> None:
        self.editor.perform(self.layers.mender().following(operation), done)

    def fix(self, tag: str, layer: str = MAIN_LAYER) -> None:
        self.perform(_decisions.fix(self.layers.sentence_in(layer), self.cursor.token, tag))

    def verify(self) -> None:
        """The sentence, in the layers under review."""
        reviewed = self.layers.under_review()
        for sentence in reviewed:
            if UNTAGGED in sentence.states:
                self.cursor.move_to(sentence.states.index(UNTAGGED))
                self.layers.take_in_hand(sentence.layer)
                if sentence.layer == MAIN_LAYER:
                    raise AnnotatorError(
                        tr("Every word needs a tag first. Type one for this word.")
                    )
                raise AnnotatorError(tr("This word has no value here yet. Choose or type one."))
        self.perform(_layers.verify(reviewed, self.layers.shown.values(), self.cursor.token))

    def verify_token(self) -> None:
        """In the layers under review, as far as it has values in them."""
        self.perform(_layers.verify_token(self.layers.under_review(), self.cursor.token))

    def unverify(self, *, whole: bool = False) -> None:
        """The token in the layer in hand, or the `whole` sentence in those under review."""
        seen = self.layers.under_review() if whole else [self.layers.here()[0]]
        self.perform(_layers.unverify(seen, self.cursor.token, whole=whole))

    def mend(self) -> None:
        """Take what is offered for the current token's clashes."""
        mends = [(self.layers.shown[each.layer], each.mend) for each in self.layers.clashes()]
        if not mends:
            raise AnnotatorError(tr("This word has no clash to mend."))
        self.perform(_layers.mend(mends, self.cursor.token))

    def toggle_evidence(self, token: int, kind: Literal["word", "tag"] = "word") -> None:
        self.perform(_decisions.toggle_evidence(*self.layers.here(), Citation(token, kind)))

    def set_note(self, text: str) -> None:
        self.perform(_decisions.set_note(*self.cursor.here(), text))

    # What follows from a write

    def _hear(self, written: Written) -> None:
        if edit := written.edit:
            self.jobs.on_owner(lambda: self._absorb(edit))
        elif written.imported:
            self.jobs.on_owner(self._take_documents)

    def _absorb(self, whole: Edit) -> None:
        edit = self.project.own_part(whole)
        self.passed.follow_edit(edit)
        self.tallies.follow(edit)
        self.attention.follow(edit)
        for layer, other in self._others.items():
            other.tallies.follow(self.project.own_part(whole, layer))
        self._read_flags()
        try:
            self.trainer.teach(whole)
        finally:
            # The edit is stored, so the screen must show it even if the tagger failed.
            self.cursor.follow(edit, {change.sentence.id for change in whole.changes})
            reshaped = whole.restructures()
            what = Event.EDITED | Event.CONFUSION
            self.tell(what | Event.STRUCTURE if reshaped else what, edit)
        student, current = self.trainer.student, self.cursor.sentence
        if student and current and self.jobs.in_background:
            self.pretagger.tag_ahead(student, self.rulebook.rules, current)
            if reshaped and student.expects_vectors and student.lacks_vectors(current.words):
                self.remark(tr("The encoder is reading the new words. The other tags stay."))

    def take_stock(self, edited: Collection[int], *, restructured: bool) -> None:
        """After changes that did not come as an edit: a colleague's, or of the assignments."""
        current = self.cursor.sentence
        if current and (restructured or current.id in edited):
            self.cursor.reload()
        for layer in (MAIN_LAYER, *self._others):
            self.in_layer(layer).tallies.recount()
        if restructured:
            self._load_rules()
            self._take_documents()
        else:
            self.tell(Event.SUGGESTIONS)

    def _take_documents(self) -> None:
        self._take_tagset()
        self.trainer.take_import()
        self._take_layers()
        if self.cursor.sentence is None:
            self.cursor.resume()
        self._choose_judge(new_text=True)
        self.tell(Event.STRUCTURE)
        self.pretag()

    # What the edits work with

    def set_tagset(self, tagset: Tagset, layer: str = MAIN_LAYER) -> None:
        self.project.layers.set_tagset(layer, tagset)
        self._take_tagset()
        self._take_layers()

    def add_tags(self, tags: Iterable[str], layer: str = MAIN_LAYER) -> None:
        tagset = self.in_layer(layer).tagset.copy()
        for tag in tags:
            if not tag or any(character.isspace() for character in tag):
                raise AnnotatorError(tr("A tag cannot be empty or hold a space."))
            tagset.tags.setdefault(tag, {})
        self.set_tagset(tagset, layer)

    def set_flags(
        self, *, threshold: float | None, unknown_words: bool, confused_words: bool
    ) -> None:
        preferences = self.project.preferences
        with self.project.database.writing(durable=False):
            preferences.threshold = threshold
            preferences.flag_unknown_words = unknown_words
            preferences.flag_confused_words = confused_words
        self._read_flags()
        self.tell(Event.FLAGS)

    def set_target(self, accuracy: float) -> None:
        self.project.preferences.target = accuracy
        self.tell(Event.QUEUE)

    def pretag(self, *, again: bool = False, wait: bool = False) -> None:
        """Bring the stored suggestions up to date. A script gets them only if it will `wait`."""
        if again:
            self.pretagger.open_round()
        student = self.trainer.student
        if student and student.tagger.labels and (self.jobs.in_background or wait):
            self.pretagger.finish_round(student, self.rulebook.rules, self.cursor.sentence)

    def _moved(self) -> None:
        self.layers.follow_cursor()
        self.tell(Event.CURSOR)

    def _note_what_is_passed(self) -> None:
        if sentence := self.cursor.sentence:
            reviewed = self.layers.under_review()
            shown = [sentence, *(each for each in reviewed if each.layer != MAIN_LAYER)]
            finished = all(each.is_verified for each in reviewed)
            self.passed.follow(shown, self.cursor.token, self.cursor.moves, finished=finished)

    def _read_ahead(self, notice: Notice) -> None:
        student = self.trainer.student
        if student and notice.what & (Event.CURSOR | Event.STRUCTURE | Event.MODEL):
            whole = not notice.what & (Event.CURSOR | Event.EDITED)
            self.reader.follow(student.tagger.vectors, self.cursor.sentence, whole=whole)
            student.expects_vectors = not self.reader.has_given_up

    def _take_vectors(self, ids: list[int], progress: Progress) -> None:
        def show() -> None:
            if self.cursor.sentence and self.cursor.sentence.id in ids:
                self._reconsider()
                self.tell(Event.SUGGESTIONS | Event.FLAGS)

        self.jobs.post(show)
        if (student := self.trainer.student) and student.tagger.labels:
            self.pretagger.tag_again(student, self.rulebook.rules, ids, progress)

    def _require_tags(self, tags: Collection[str], layer: str) -> None:
        state = self.in_layer(layer)
        if strangers := state.strangers(list(tags)):
            tagset = state.tagset.copy()
            for tag in tagset.adopt(strangers):
                raise TagNotInSet(tag, layer)
            self.set_tagset(tagset, layer)

    def _take_layers(self) -> None:
        changed = self.layers.read_project()
        for layer in self.layers.names:
            view = in_layer(self.project, layer)
            if layer not in self._others:
                tallies = Tallies(view, self.jobs, lambda: self.tell(Event.CONFUSION))
                rulebook = Rulebook(view, self._rules_changed)
                self._others[layer] = LayerState(view, view.tagset(), tallies, rulebook)
                tallies.recount()
            self._others[layer].tagset = view.tagset()
            self._load_rules(self._others[layer].rulebook)
        if changed:
            self.tell(Event.LAYERS | Event.FLAGS)

    def _layer_rules(self) -> dict[str, RuleSet]:
        books = {layer: each.rulebook for layer, each in list(self._others.items())}
        return {layer: book.rules for layer, book in books.items() if book.rules}

    def _take_tagset(self) -> None:
        tagset = self.project.tagset()
        if tagset != self.tagset:
            self.tagset = tagset
            self._load_rules()
            self._read_flags()
            self.tell(Event.TAGSET | Event.FLAGS)

    def _load_rules(self, rulebook: Rulebook | None = None) -> None:
        try:
            (rulebook or self.rulebook).load()
        except AnnotatorError as error:
            self.warn(tr("The project's rules are off until mended. {error}", error=error))

    def _rules_changed(self) -> None:
        self.passed.release(here=False)
        self.decode_again()
        self.pretag(again=True)

    def _read_flags(self) -> None:
        chosen = self.project.preferences
        confused = confused_words(self.tagset.watch, chosen.confusable, self.tallies.confusion)
        student, attention = self.trainer.student, self.attention
        risk = attention.record.risk_model(student.label if student else None)
        marked = chosen.flag_unknown_words, chosen.flag_confused_words
        self.flags = FlagPolicy(attention.least_risk, *marked, confused, risk)

    def _risk_changed(self) -> None:
        self._read_flags()
        self.tell(Event.FLAGS)

    def _choose_judge(self, *, new_text: bool = False) -> None:
        if student := self.trainer.student:
            trained = self.trainer.model.trained_tokens if self.trainer.model else 0
            has_base = self.trainer.base_model is not None
            self.second_opinion.consider(student, trained, has_base, new_text)

    def _reconsider(self) -> None:
        """What is on screen gets the newest flags and candidates; no value changes."""
        current, layers = self.cursor.sentence, self.layers.shown
        if current is not None:
            if not current.is_verified:
                stored = self.project.sentences.bare.get(current.id) or current
                self.cursor.take_opinion(
                    *self.suggest(with_opinion(current, stored), as_shown=True)
                )
            self.layers.reconsider(layers)

    def _judged(self, by_tagger: bool) -> None:
        self._reconsider()
        self.tell(Event.SUGGESTIONS | Event.MODEL | Event.FLAGS)
        if by_tagger:
            self.pretag()

    def _recounted(self) -> None:
        self._read_flags()
        self.tell(Event.CONFUSION | Event.FLAGS)

    def _adopted(self, fresh: bool) -> None:
        self._take_tagset()
        self._read_flags()
        self._choose_judge()
        if fresh and self.trainer.model and self.trainer.model.origin == "requested":
            self.passed.release(here=False)
        self._reconsider()
        self.tell(Event.MODEL | Event.FLAGS)
        self.pretag(again=fresh)
