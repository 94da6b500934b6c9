"""The correction loop: the sentence on screen, the edits made to it, and what follows from them.

The window, `simulate` and scripts all drive this class. Use it from one thread; its jobs report
back there.
"""

import logging
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Literal

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress
from annotator.corpus._layers import NORM, TAG, in_working_order
from annotator.corpus._tagset import Tagset
from annotator.review._cursor import Cursor
from annotator.review._editor import Editor
from annotator.review._events import Event, Listener, Notice
from annotator.review._follow_up import FollowUp
from annotator.review._layers import SessionLayers
from annotator.review._mending import Mender
from annotator.review._passed import Passed
from annotator.review.attention._attention import Attention
from annotator.review.attention._flags import FlagPolicy, confused_words
from annotator.review.attention._second_opinion import SecondOpinion
from annotator.review.jobs._jobs import Jobs
from annotator.review.jobs._workers import release_projects
from annotator.review.layers._clashes import Clash
from annotator.review.learning._pretagging import Pretagger
from annotator.review.learning._reading_ahead import ReaderAhead
from annotator.review.learning._suggesting import Chance, Suggested, suggest
from annotator.review.learning._training import Trainer
from annotator.review.operations import _decisions, _layers
from annotator.review.operations._operation import Operation
from annotator.store._database import StoreError
from annotator.store._edits import Edit, Written
from annotator.store._project import Project
from annotator.store._records import UNTAGGED, ByLayer, Citation, StoredSentence
from annotator.store._team import default_author

_log = logging.getLogger(__name__)
_ON_SCREEN = ~(Event.CONFUSION | Event.FLAGS | Event.REMARK | Event.WARNING)


class TagNotInSet(AnnotatorError):
    """Ask the linguist, call `Session.add_tags`, and try again."""

    def __init__(self, tag: str, layer: str = TAG) -> None:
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
        self.follow_up = FollowUp()
        self.attention = Attention(project, self.jobs, self._risk_changed)
        self.second_opinion = SecondOpinion(project, self.jobs, self._judged)
        self.trainer = Trainer(project, self.jobs, self._adopted, self.warn)
        self.passed = Passed()
        self.pretagger = Pretagger(
            project, self.jobs, self.passed.keep, lambda: self.tell(Event.SUGGESTIONS)
        )
        self.reader = ReaderAhead(project, self.jobs, self._take_vectors, self.warn)
        self.cursor = Cursor(project, self.suggest, self.follow_up, self.tell)
        self.layers = SessionLayers(
            project, self.jobs, self.cursor, self.tell, self._recounted, self._rules_changed
        )
        author = project.person or author or default_author()
        self.editor = Editor(
            project, self.jobs, self.cursor, author, self._require_tags, self.layers.take_in_hand
        )
        self._read_flags()

    @property
    def tagset(self) -> Tagset:
        """Of the tags, which also says how the language's text is cut and checked."""
        return self.layers[TAG].tagset

    def start(self) -> None:
        self.project.database.watchers.append(self._hear)
        for warning in self.project.database.warnings:
            self.warn(warning)
        self._load_rules()
        self.listeners.append(self._read_ahead)
        self.cursor.resume()
        for layer in self.layers:
            layer.tallies.recount()
        self.attention.start()
        self.trainer.load()
        self.jobs.start("sweeping", lambda progress: self.project.sweep())

    def close(self) -> None:
        with suppress(ValueError):
            self.project.database.watchers.remove(self._hear)
        self.jobs.close()
        if self.jobs.in_background:
            release_projects()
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
        self, layers: ByLayer, *, as_shown: bool = False, untouched: Collection[str] = ()
    ) -> Suggested:
        """Passed values stay; with `as_shown`, all. `untouched` layers keep their flags too."""

        def keep(
            fresh: StoredSentence, above: Sequence[StoredSentence], chance: Chance | None
        ) -> StoredSentence:
            given = layers[fresh.layer]
            if fresh.layer in untouched:
                return given
            return self.passed.keep(fresh, above, chance, given if as_shown else None)

        return suggest(self.trainer.live, self.layers.rules(), layers, keep)

    def shifted(self, sentence: StoredSentence) -> set[int]:
        """The tokens on screen whose value changed with a fix."""
        moved = self.passed.moved(sentence) if self.cursor.is_decoded else ()
        return self.cursor.shifted(sentence.layer).union(moved)

    def decode_again(self) -> None:
        """At the linguist's wish, so the passed values may change too."""
        self.passed.release(here=True)
        self.cursor.decode_again()

    def mender(self) -> Mender:
        layers = self.layers
        return Mender(
            layers.fitter,
            self.trainer.live,
            layers.names[1:],
            layers.reviewed,
            self.cursor.shown,
        )

    def clashes(self) -> list[Clash]:
        """Of the current token."""
        return self.mender().clashes(self.cursor.token) if self.cursor.sentence else []

    # Edits. Those of the current token have short forms.

    def perform(self, operation: Operation, done: Callable[[], object] | None = None) -> None:
        self.editor.perform(self.mender().following(operation), done)

    def fix(self, tag: str, layer: str = TAG) -> None:
        self.perform(_decisions.fix(*self.cursor.here(layer), tag))

    def verify(self) -> None:
        """The sentence, in the layers under review."""
        reviewed = self.layers.under_review()
        for sentence in reviewed:
            if UNTAGGED in sentence.states:
                self.cursor.move_to(sentence.states.index(UNTAGGED))
                self.layers.take_in_hand(sentence.layer)
                raise AnnotatorError(
                    tr("This word has no value here yet. Choose or type one.")
                    if self.layers.are_several
                    else tr("Every word needs a tag first. Type one for this word.")
                )
        self.perform(_layers.verify(reviewed, self.cursor.layers.values(), self.cursor.token))

    def verify_token(self) -> None:
        """In the layers under review, as far as it has values in them."""
        self.perform(_layers.verify_token(self.layers.under_review(), *self.cursor.here()))

    def unverify(self, *, whole: bool = False) -> None:
        """The token in the layer in hand, or the `whole` sentence in those under review."""
        seen = self.layers.under_review() if whole else [self.layers.here()[0]]
        self.perform(_layers.unverify(seen, self.cursor.token, whole=whole))

    def mend(self) -> None:
        """Take what is offered for the current token's clashes."""
        mends = [(self.cursor.layers[each.layer], each.mend) for each in self.clashes()]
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
        edit, reshaped = self.project.own_part(whole), whole.restructures()
        self.passed.follow_edit(edit)
        try:
            self.follow_up.add(partial(self._learn, edit))
        finally:
            # The edit is stored, so the screen must show it even if the tagger failed.
            self.cursor.follow(edit, {change.sentence.id for change in whole.changes})
            what = Event.EDITED | Event.CONFUSION
            self.tell(what | Event.STRUCTURE if reshaped else what, edit)
        self.follow_up.add(partial(self._pass_lesson_on, reshaped))

    def _learn(self, edit: Edit) -> None:
        for layer in self.layers:
            layer.tallies.follow(edit)
        self.attention.follow(edit)
        self._read_flags()
        self.trainer.teach(edit)

    def _pass_lesson_on(self, reshaped: bool) -> None:
        live, current = self.trainer.live, self.cursor.sentence
        if live and current and self.jobs.in_background:
            self.pretagger.tag_ahead(live, current)
            if reshaped and live.trust.expects_vectors and live.lacks_vectors(current):
                self.remark(
                    tr("The encoder is reading the new words. The other tags stay as they are.")
                )

    def reload(self, edited: Collection[int], *, restructured: bool) -> None:
        """After changes that did not come as an edit: a colleague's, or of the assignments."""
        if restructured:
            self._take_layers()
        current = self.cursor.sentence
        if current and (restructured or current.id in edited):
            self.cursor.reload()
        for layer in self.layers:
            layer.tallies.recount()
        if restructured:
            self._load_rules()
            self._take_documents()
        else:
            self.tell(Event.SUGGESTIONS)

    def _take_documents(self) -> None:
        self.trainer.take_import()
        self._take_layers()
        if self.cursor.sentence is None:
            self.cursor.resume()
        self._choose_judge(new_text=True)
        self.tell(Event.STRUCTURE)
        self.pretag()

    # What the edits work with

    def set_tagset(self, tagset: Tagset, layer: str = TAG) -> None:
        self.project.layers.set_tagset(layer, tagset)
        self._take_layers()

    def add_tags(self, tags: Iterable[str], layer: str = TAG) -> None:
        tagset = self.layers[layer].tagset.copy()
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
        live = self.trainer.live
        if live and live.can_suggest and (self.jobs.in_background or wait):
            self.pretagger.finish_round(live, self.cursor.sentence)

    def _note_what_is_passed(self) -> None:
        if self.cursor.sentence and self.cursor.is_decoded:
            names = in_working_order(
                {TAG, *self.layers.reviewed, *{NORM} & self.cursor.layers.keys()}
            )
            shown = [self.cursor.layers[name] for name in names]
            finished = all(each.is_verified for each in self.layers.under_review())
            self.passed.follow(shown, self.cursor.token, self.cursor.moves, finished=finished)

    def _read_ahead(self, notice: Notice) -> None:
        live = self.trainer.live
        if live and notice.what & (Event.CURSOR | Event.STRUCTURE | Event.MODEL):
            whole = not notice.what & (Event.CURSOR | Event.EDITED)
            self.reader.follow(live.tagger.vectors, self.cursor.sentence, whole=whole)
            live.trust.expects_vectors = not self.reader.has_given_up

    def _take_vectors(self, ids: list[int], progress: Progress) -> None:
        def show() -> None:
            if self.cursor.sentence and self.cursor.sentence.id in ids:
                self.cursor.reconsider()
                self.tell(Event.SUGGESTIONS | Event.FLAGS)

        self.jobs.post(show)
        if (live := self.trainer.live) and live.tagger.labels:
            self.pretagger.tag_again(live, ids, progress)

    def _require_tags(self, tags: Collection[str], layer: str) -> None:
        state = self.layers[layer]
        if strangers := state.strangers(tags):
            tagset = state.tagset.copy()
            for tag in tagset.adopt(strangers):
                raise TagNotInSet(tag, layer)
            self.set_tagset(tagset, layer)

    def _take_layers(self) -> None:
        """And their tagsets."""
        new = self.layers.read_project()
        tagsets = {layer: layer.stored.tagset() for layer in self.layers}
        if not new and all(layer.tagset == tagset for layer, tagset in tagsets.items()):
            return
        for layer, tagset in tagsets.items():
            layer.tagset = tagset
        self._load_rules()
        self._read_flags()
        if new:
            self.cursor.take_new_layers()
        for layer in self.layers if new else ():  # the words may be others now
            layer.tallies.recount()
        self.tell(Event.TAGSET | Event.FLAGS | (Event.LAYERS if new else Event(0)))

    def _load_rules(self) -> None:
        for layer in self.layers:
            try:
                layer.rulebook.load()
            except AnnotatorError as error:
                self.warn(tr("The project's rules are off until mended. {error}", error=error))

    def _rules_changed(self) -> None:
        self.passed.release(here=False)
        self.decode_again()
        self.pretag(again=True)

    def _read_flags(self) -> None:
        chosen, live, attention = self.project.preferences, self.trainer.live, self.attention
        marked = chosen.flag_unknown_words, chosen.flag_confused_words
        cross_validated = {TAG: chosen.confusable}
        for layer in self.layers:
            errors = cross_validated.get(layer.name, {}), layer.tallies.confusion
            risk = attention.records[layer.name].risk_model(live.label if live else None)
            confused = confused_words(layer.tagset.watch, *errors)
            layer.flags = FlagPolicy(attention.least_risk, *marked, confused, risk)

    def _risk_changed(self) -> None:
        self._read_flags()
        self.tell(Event.FLAGS)

    def _choose_judge(self, *, new_text: bool = False) -> None:
        if live := self.trainer.live:
            trained = self.trainer.model.trained_tokens if self.trainer.model else 0
            has_base = self.trainer.base_model is not None
            self.second_opinion.consider(live, trained, has_base, new_text)

    def _judged(self, by_tagger: bool) -> None:
        self.cursor.reconsider()
        self.tell(Event.SUGGESTIONS | Event.MODEL | Event.FLAGS)
        if by_tagger:
            self.pretag()

    def _recounted(self) -> None:
        self._read_flags()
        self.tell(Event.CONFUSION | Event.FLAGS)

    def _adopted(self, fresh: bool) -> None:
        self._take_layers()
        self._read_flags()
        self._choose_judge()
        if fresh and self.trainer.model and self.trainer.model.origin == "requested":
            self.passed.release(here=False)
        self.cursor.reconsider()
        self.tell(Event.MODEL | Event.FLAGS)
        self.pretag(again=fresh)
