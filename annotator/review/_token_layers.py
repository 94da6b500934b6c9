"""The other layers of the sentence on screen, and which layer the keys act on.

As with the cursor's own copy, background results change no value here: what is verified was seen.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.corpus._layers import TAG
from annotator.review._cursor import Cursor
from annotator.review._events import Event
from annotator.review._mending import Mender
from annotator.review._passed import Passed
from annotator.review.layers._clashes import Clash, fitter_of
from annotator.review.layers._reading import other_layers
from annotator.review.learning._holding import suggested_values, with_opinion, with_tokens_of
from annotator.review.learning._layer_suggesting import (
    ByLayer,
    Suggested,
    predict_layers,
    suggest_layers,
)
from annotator.review.learning._student import Student
from annotator.rules._language import RuleSet
from annotator.store._layer_view import LeastVerified, in_layer
from annotator.store._moves import blank
from annotator.store._project import Project
from annotator.store._records import VERIFIED, Place, StoredSentence
from annotator.taggers.layers._prediction import LayeredPrediction


class TokenLayers:
    """`names` are the project's layers beside the tag; without any, this stands idle."""

    def __init__(
        self,
        project: Project,
        cursor: Cursor,
        passed: Passed,
        student: Callable[[], Student | None],
        rules: Callable[[], Mapping[str, RuleSet]],
        tell: Callable[[Event], None],
    ) -> None:
        self._project = project
        self._cursor = cursor
        self._passed = passed
        self._student = student
        self._rules = rules
        self._tell = tell
        self._main: StoredSentence | None = None  # the cursor's sentence that `_now` belongs to
        self._now = Suggested({}, None)
        self._on_arrival: ByLayer = {}
        self._ahead: tuple[StoredSentence | None, Suggested] = (None, self._now)
        self._hand: tuple[str, Place | None] = (TAG, None)
        self._clashes: tuple[object, int, list[Clash]] | None = None
        self.names: tuple[str, ...] = ()
        self.progress = LeastVerified(project, lambda: self.reviewed)
        self.read_project()

    def read_project(self) -> bool:
        """True if the project's layers are not those that it had."""
        before, self.names = self.names, other_layers(self._project)
        self.fitter = fitter_of(self._project)
        if before != self.names:
            self._main, self._now = None, Suggested({}, None)
            self._ahead = (None, self._now)
        return before != self.names

    @property
    def reviewed(self) -> tuple[str, ...]:
        """The tag among them, unless the linguist has left it out."""
        left_out = self._project.preferences.unreviewed_layers
        return tuple(layer for layer in (TAG, *self.names) if layer not in left_out) or (TAG,)

    def review(self, layers: Iterable[str]) -> None:
        chosen = set(layers) & {TAG, *self.names}
        if not chosen:
            raise AnnotatorError(tr("At least one layer must be under review."))
        left_out = [layer for layer in (TAG, *self.names) if layer not in chosen]
        self._project.preferences.unreviewed_layers = left_out
        self._clashes = None
        self._tell(Event.LAYERS | Event.FLAGS)

    @property
    def all_visible(self) -> bool:
        return self._project.preferences.show_all_layers

    def set_all_visible(self, visible: bool) -> None:
        self._project.preferences.show_all_layers = visible
        self._tell(Event.LAYERS)

    @property
    def visible(self) -> tuple[str, ...]:
        """Those to draw under the tags."""
        wanted = self.names if self.all_visible else (*self.reviewed, self.in_hand)
        return tuple(layer for layer in self.names if layer in wanted)

    @property
    def in_hand(self) -> str:
        """A layer under review stays in hand through the sentence; any other, for one token."""
        (layer, taken_at), place = self._hand, self._cursor.place
        if place and taken_at and (layer == TAG or layer in self.names):
            same_sentence = place.sentence_id == taken_at.sentence_id
            if place == taken_at or (same_sentence and layer in self.reviewed):
                return layer
        return self.reviewed[0]

    def take_in_hand(self, layer: str) -> None:
        if layer != TAG and layer not in self.names:
            raise AnnotatorError(tr("The project has no such layer. See Review ▸ Layers."))
        changed, self._hand = layer != self.in_hand, (layer, self._cursor.place)
        if changed:
            self._tell(Event.CURSOR)

    def step(self, direction: int) -> None:
        order = (TAG, *self.names)
        self.take_in_hand(order[(order.index(self.in_hand) + direction) % len(order)])

    @property
    def shown(self) -> ByLayer:
        self._catch_up()
        return self._now.layers

    def sentence_in(self, layer: str) -> StoredSentence:
        main = self._cursor.require()
        return main if layer == TAG else self.shown[layer]

    def here(self) -> tuple[StoredSentence, int]:
        """In the layer in hand."""
        return self.sentence_in(self.in_hand), self._cursor.token

    def under_review(self) -> list[StoredSentence]:
        return [self.sentence_in(layer) for layer in self.reviewed]

    def shifted(self, layer: str) -> set[int]:
        """The tokens whose value has moved since the linguist came to the sentence."""
        now, first = self.shown[layer], self._on_arrival[layer]
        tokens = enumerate(zip(first.tags, now.tags, now.states, strict=True))
        moved = {at for at, (old, new, state) in tokens if old and old != new and state != VERIFIED}
        return moved | self._passed.moved(now)

    def prediction(self) -> LayeredPrediction | None:
        """Made on demand for a verified sentence, which needs no decoding otherwise."""
        shown = self.shown
        if self._now.prediction is None and self._main is not None:
            pins = {layer: each.pins() for layer, each in shown.items()}
            self._now = Suggested(shown, predict_layers(self._student(), self._main, pins))
        return self._now.prediction

    def mender(self) -> Mender:
        return Mender(self.fitter, self._student(), self.names, self.reviewed)

    def clashes(self) -> list[Clash]:
        """Of the current token. They stay as first offered until it is edited or left."""
        shown, token = self.shown, self._cursor.token
        if self._main is None:
            return []
        if not self._clashes or self._clashes[0] is not shown or self._clashes[1] != token:
            self._clashes = shown, token, self.mender().clashes(self._main, shown, token)
        return self._clashes[2]

    def decode(self, main: StoredSentence) -> Suggested:
        """The other layers of any sentence, as they would be shown."""
        self._ahead = main, self._decoded(main, self._stored(main))
        return self._ahead[1]

    def follow_cursor(self) -> None:
        if self._main and self._cursor.sentence and self._main.id != self._cursor.sentence.id:
            self._main = None

    def decode_again(self) -> None:
        """At the linguist's wish, with the newest model and rules."""
        if shown := self.shown:
            self._now = self._decoded(self._cursor.require(), shown)
            self._tell(Event.CURSOR)

    def reconsider(self, shown: ByLayer) -> None:
        """Take the newest opinions and any missing values, and change none that is `shown`."""
        if shown:
            self._main = main = self._cursor.require()
            stored = self._stored(main)
            judged = {name: with_opinion(each, stored[name]) for name, each in shown.items()}
            self._now = self._decoded(main, judged, as_shown=True)

    def _stored(self, main: StoredSentence) -> ByLayer:
        found = (in_layer(self._project, layer).sentences.get(main.id) for layer in self.names)
        return {
            # An edit of the tokens may be stored that the cursor has yet to hear of.
            layer: each if each and each.words == main.words else blank(main, layer, main.owner)
            for layer, each in zip(self.names, found, strict=True)
        }

    def _decoded(
        self, main: StoredSentence, layers: ByLayer, *, as_shown: bool = False
    ) -> Suggested:
        fresh, prediction = suggest_layers(self._student(), self._rules(), main, layers)
        above = [main]
        for name, each in fresh.items():
            chance = partial(prediction.chance, name) if prediction else None
            above.append(self._passed.keep(each, above, chance, layers[name] if as_shown else None))
        return Suggested({each.layer: each for each in above[1:]}, prediction)

    def _catch_up(self) -> None:
        before, main = self._main, self._cursor.sentence
        if main is before or not self.names:
            return
        self._main = main
        if main is None:
            self._now = Suggested({}, None)
        elif before is None or (before.id, before.words, before.owner) != (
            main.id,
            main.words,
            main.owner,
        ):
            self._now = self._ahead[1] if self._ahead[0] is main else self.decode(main)
            self._on_arrival = self._now.layers
        elif (before.revision, before.tags) != (main.revision, main.tags):
            shown, stored = self._now.layers, self._stored(main)
            same = all(each.own_tags() == stored[name].own_tags() for name, each in shown.items())
            if same and before.tags == main.tags:
                layers = {name: each.with_records_of(stored[name]) for name, each in shown.items()}
                self._now = Suggested(layers, self._now.prediction)
            else:
                alike = [a == b for a, b in zip(before.tags, main.tags, strict=True)]
                layers = {name: _as_shown(stored[name], shown[name], alike) for name in shown}
                self._now = self._decoded(main, layers)


def _as_shown(stored: StoredSentence, shown: StoredSentence, alike: list[bool]) -> StoredSentence:
    """The store's suggestions may be older than the screen's, which stand under the same tag."""
    own = stored.own_tags()
    tokens = [at for at in suggested_values(shown) if alike[at] and at not in own]
    return replace(with_tokens_of(stored, shown, tokens), model=shown.model or stored.model)
