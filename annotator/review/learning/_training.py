"""Which model answers: loading it, choosing another tagger, and refitting in the background."""

import io
import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from annotator._errors import AnnotatorError, InputError
from annotator._i18n import tr
from annotator._processes import stream_from_process
from annotator._progress import Progress
from annotator.corpus._known_tagsets import recognise_tagset
from annotator.corpus._layers import NORM, TAG
from annotator.review.jobs._jobs import Jobs
from annotator.review.layers._reading import other_layers
from annotator.review.learning._demo_lessons import (
    learn_from_demo,
    require_demo_tagset,
    takes_demo_tags,
)
from annotator.review.learning._examples import revised_by
from annotator.review.learning._live_model import LiveModel
from annotator.review.learning._loading import stored_predictor, untrained_predictor
from annotator.review.learning._options import chosen_options, options_to_train
from annotator.review.learning._refit import Confusable, Fitted, refit
from annotator.review.learning._training_text import (
    TRAINED_ROLES,
    trainable_tokens,
    training_filter,
)
from annotator.review.learning._warming import (
    compile_once,
    prepare_spelling,
    start_tagging_process,
    warm_up_all,
)
from annotator.store._edits import Edit
from annotator.store._project import Project
from annotator.store._records import StoredModel
from annotator.taggers._registry import (
    ENCODER_TAGGER,
    RECOMMENDED,
    TAGGERS,
    create_tagger,
    tagger_class,
)
from annotator.taggers.layers._file import (
    load_predictor,
    read_predictor,
    save_predictor,
    write_predictor,
)
from annotator.taggers.layers._predictor import LayerPredictor

TRAINING = "training"  # the job's key; loading shares it, so that the later request wins
BASE_MODEL = "base model"

_MOST_LESSONS_AT_ONCE = 8  # a larger edit waits for a refit
# A refit falls due once the verified text has grown by this share, within these bounds in tokens.
_GROWTH_ONLINE = (0.2, 100, 20_000)
_GROWTH_OFFLINE = (0.05, 1, 500)
_TOKENS_TO_GUESS = 20
# How many times its text an early stage of training needs to do better than a finished model.
_STAGE_CATCHES_UP, _STAGE_CATCHES_UP_WITH_ENCODER = 2, 20
_SHORTEST_REST_SECONDS = 3.0

_log = logging.getLogger(__name__)


class Trainer:
    """`live` is the tagger that answers now, or `None` while the first one loads.

    `adopted(fresh)` is called when it is replaced; `fresh` says that stored suggestions are stale.
    """

    def __init__(
        self,
        project: Project,
        jobs: Jobs,
        adopted: Callable[[bool], None],
        warn: Callable[[str], None],
    ) -> None:
        self._project = project
        self._preferences = project.preferences
        self._jobs = jobs
        self._adopted = adopted
        self._warn = warn
        self.live: LiveModel | None = None
        self.model: StoredModel | None = None
        self._interrupted = False  # after a cancel or a failure, wait to be asked
        self._rest_until = 0.0
        self._where = training_filter(project)
        self._request = 0  # rises with each wish for a model, so that a stale one is not adopted

    @property
    def choice(self) -> tuple[str, dict[str, Any]]:
        """The tagger that the linguist selected, and its options."""
        return self._preferences.tagger, dict(self._preferences.options)

    def options_of(self, name: str) -> dict[str, Any]:
        return chosen_options(self._preferences, name)

    def _recipe(self) -> tuple[str, dict[str, Any]]:
        return self._preferences.tagger, options_to_train(self._project, self._preferences.tagger)

    @property
    def base_model(self) -> int | None:
        return self._preferences.base_model

    @property
    def automatic(self) -> bool:
        return self._preferences.automatic_refits

    @property
    def can_suggest(self) -> bool:
        """Whether the tagger has, or is about to have, learned enough to suggest tags."""
        if self.base_model is not None or (self.live and self.model and self.live.trust.guesses):
            return True
        return trainable_tokens(self._project) >= _TOKENS_TO_GUESS

    @property
    def can_start_from_demo(self) -> bool:
        return takes_demo_tags(self._project) and not self.can_suggest

    def set_automatic(self, automatic: bool) -> None:
        self._preferences.automatic_refits = automatic
        self.resume()

    def start_afresh(self) -> None:
        """Give up the model, and answer with none until another is trained."""
        self._request += 1
        self.live = self.model = None
        self._use(None, 0)
        self.resume()
        self.load(fresh=True)

    def take_import(self) -> None:
        live = self.live
        if live:
            live.take_layers(other_layers(self._project))
        before, self._where = self._where, training_filter(self._project)
        if live and (self._project.counters.gold_imported > live.revision or before != self._where):
            live.outdated, live.revision = True, self._project.revision
            self._allow_guessing()
        self.resume()

    def resume(self) -> None:
        self._interrupted = False
        self._rest_until = 0.0

    def load(self, *, fresh: bool = False) -> None:
        """Take up the project's stored model; a damaged one is rebuilt from the verified text."""
        project = self._project
        model_id, revision = self._preferences.model, self._preferences.model_revision

        def work(progress: Progress) -> tuple[LiveModel, StoredModel | None]:
            model = project.models.get(model_id)
            if self._jobs.in_background:
                name = model.tagger if model else self.choice[0]
                compile_once(name, progress)
                if NORM in project.layers:
                    prepare_spelling(progress)
                start_tagging_process(name)
            if model is not None:
                try:
                    return self._enrol(stored_predictor(project, model.id), model, revision), model
                except InputError as error:
                    _log.error("Stored model %s: %s", model.id, error)
                    project.models.discard(model.id)
            return self._enrol(self._untrained(), None, 0), None

        def done(loaded: tuple[LiveModel, StoredModel | None]) -> None:
            live, model = loaded
            live.trust.stands_in = is_damaged = model_id is not None and model is None
            self._adopt(live, model, fresh=fresh)
            if is_damaged:
                self._warn(
                    tr(
                        "What the tagger had learned (its model) was damaged, so it is being "
                        "trained again."
                    )
                )
                self._use(None, 0)
                self.refit(origin="automatic")

        self._jobs.start(
            TRAINING, work, done, title=tr("Loading the tagger"), irrevocable=True, repeatable=True
        )

    def select(self, name: str, options: Mapping[str, object] | None = None) -> None:
        """The old model goes on answering until the new one is trained."""
        remembered = dict(self._preferences.options_by_tagger)
        if options is not None:
            checked = create_tagger(name, options).options
            remembered[name] = {option: checked[option] for option in options}
        elif name not in TAGGERS:
            tagger_class(name)  # raises, listing the names
        with self._project.database.writing():
            self._preferences.options_by_tagger = remembered
            self._choose(name, remembered.get(name, {}), None)
        self.refit()

    def refit(self, origin: str = "requested") -> None:
        self._request += 1
        request = self._request
        if not self.has_material():
            self._use(None, 0)
            self.load(fresh=True)
            return
        started = time.monotonic()
        in_stages = self._jobs.in_background and not self._beats_an_early_stage()

        def work(progress: Progress) -> None:
            arguments = (self._project.address, *self._recipe(), self.base_model, in_stages)
            if self._jobs.in_background:
                lenient = partial(refit, needs_encoder=False)  # `ReaderAhead` says what is missing
                outcomes = stream_from_process(lenient, *arguments, progress=progress)
            else:
                outcomes = refit(*arguments, progress)
            with closing(outcomes):
                self._receive(outcomes, origin, request)

        def done(_: None) -> None:
            self._interrupted = False
            # The rest keeps steady editing from occupying a core for good.
            ended = time.monotonic()
            self._rest_until = ended + max(3 * (ended - started), _SHORTEST_REST_SECONDS)
            self._adopted(False)

        self._interrupted = True
        self._jobs.start(TRAINING, work, done, title=tr("Training"), repeatable=True)

    def _receive(self, outcomes: Iterator[Fitted | Confusable], origin: str, request: int) -> None:
        project = self._project
        earlier_stage = None
        for outcome in outcomes:
            if isinstance(outcome, Confusable):
                self._preferences.confusable = outcome.words
                continue
            stream = io.BytesIO(outcome.model_file)
            model = project.models.add(stream, origin=origin, **outcome.record)
            live = self._enrol(read_predictor(stream, project.name), model, model.revision)
            with project.database.writing(durable=False):
                if request != self._request:
                    project.models.forget(model.id)
                    return
                self._use(model.id, model.revision)
                self._preferences.training_unfinished = True
            self._jobs.post(partial(self._adopt_if_wanted, live, model, request))
            if earlier_stage is not None:
                project.models.forget(earlier_stage.id)
            earlier_stage = model
        self._preferences.training_unfinished = False
        project.models.prune([earlier_stage.id if earlier_stage else None, self.base_model])

    def refit_if_due(self, *, idle: bool = False) -> None:
        resting = self._jobs.in_background and time.monotonic() < self._rest_until
        waiting = self._interrupted or resting or self._jobs.is_running(TRAINING)
        if self.automatic and not waiting and self.is_due(idle=idle):
            self.refit(origin="automatic")

    def is_due(self, *, idle: bool = False) -> bool:
        """`idle` says that the linguist has paused, so that even a small gain is worth a refit."""
        if self.live is None:
            return False
        tagger, (name, options) = self.live.tagger, self.choice
        if self.live.outdated or tagger.name != name:
            return True
        if self.model and self._preferences.training_unfinished:
            return True  # the project was closed while an early stage answered
        if any(tagger.options.get(option) != value for option, value in options.items()):
            return True
        trained = self.model.trained_tokens if self.model else 0
        growth = trainable_tokens(self._project) - trained
        share, fewest, most = _GROWTH_ONLINE if tagger.learns_online else _GROWTH_OFFLINE
        if idle and not tagger.learns_online:
            return growth > 0
        return growth >= min(max(share * trained, fewest), most)

    def teach(self, edit: Edit) -> None:
        live = self.live
        if live is None:
            return
        revised = revised_by(self._project, edit, live.predictor.layers)
        lessons = list(islice(revised, _MOST_LESSONS_AT_ONCE + 1))
        if len(lessons) > _MOST_LESSONS_AT_ONCE:
            live.outdated = True
        else:
            for lesson in lessons:
                live.teach(lesson)
        if edit.retracts_documents() or (
            edit.changes_metadata() and training_filter(self._project)
        ):
            live.outdated = True
            self.resume()
        self._allow_guessing()

    def _allow_guessing(self) -> None:
        if self.live is not None:
            is_fitted = self.model and (self.model.trained_tokens or self.base_model is not None)
            is_of_tags = is_fitted or (self.model and NORM not in self._project.layers)
            taught = bool(is_of_tags) or trainable_tokens(self._project) >= _TOKENS_TO_GUESS
            self.live.trust.guesses = taught
            awaits = NORM in self._project.layers and not self.live.predictor.taught(NORM)
            self.live.trust.spells = not (awaits and trainable_tokens(self._project, NORM))

    def go_back_to(self, model_id: int) -> None:
        """Answer with an earlier model as it was. Automatic refits stop, or they would undo it."""
        model = self._project.models.get(model_id)
        if model is None or not model.available:
            raise AnnotatorError(
                tr("That model is no longer kept; only its figures are. Choose a later cycle.")
            )
        self._request += 1
        with self._project.database.writing():
            self._use(model.id, self._project.revision)
            self._choose(model.tagger, model.options, self.base_model)
            self._preferences.automatic_refits = False
        self.load(fresh=True)

    def import_base(self, path: Path) -> None:
        """Start from a saved model: each refit continues it on the project's verified text."""
        self._start_from(lambda progress: load_predictor(path), tr("Reading the model"))

    def start_from_demo(self, ended: Callable[[], object] | None = None) -> None:
        """As from a saved model, so that none of the demo's sentences enters the project."""
        require_demo_tagset(self._project)
        learn = partial(learn_from_demo, self._project, *self._recipe(), self._jobs.in_background)
        self._start_from(learn, tr("Learning from the demo"), ended)

    def _start_from(
        self,
        obtain: Callable[[Progress], LayerPredictor],
        title: str,
        ended: Callable[[], object] | None = None,
    ) -> None:
        project = self._project

        def work(progress: Progress) -> StoredModel:
            predictor = obtain(progress)
            tagger, stream = predictor.tagger, io.BytesIO()
            write_predictor(predictor, stream)
            stream.seek(0)
            if not project.tagset().tags:
                tagset = tagger.tagset or recognise_tagset(Counter(tagger.labels))
                project.layers.set_tagset(TAG, tagset)
            record = {"tagger": tagger.name, "options": tagger.options, "origin": "imported"}
            return project.models.add(
                stream,
                revision=0,
                trained_tokens=0,
                held_out_tokens=0,
                held_out_accuracy=None,
                **record,
            )

        def done(model: StoredModel) -> None:
            self._choose(model.tagger, {}, model.id)
            self.refit()

        self._jobs.start(BASE_MODEL, work, done, title=title, ended=ended, irrevocable=True)

    def export(self, path: Path) -> bool:
        """Save the model as it answers now; false if a refit is owed. Call it from a job."""
        model_id, revision = self._preferences.model, self._preferences.model_revision
        # A copy of its own, since saving the live one would hold its lock for long.
        project = self._project
        predictor = self._untrained() if model_id is None else stored_predictor(project, model_id)
        tagger = predictor.tagger
        if tagger.vectors:
            tagger.waits = tagger.vectors.is_available()
        live = LiveModel(predictor, "", revision)
        live.catch_up(self._project)
        if not (tagger.labels or predictor.taught(NORM)):
            raise AnnotatorError(
                tr("The tagger has not been trained yet. Verify or import some tagged text.")
            )
        save_predictor(predictor, path)
        return model_id is None or not live.outdated

    def _untrained(self) -> LayerPredictor:
        return untrained_predictor(self._project, *self._recipe())

    def _has_verified_text(self) -> bool:
        """Of a kind that can be learned by itself: the other layers go with the tags."""
        layers = {TAG, NORM}.intersection(self._project.layers)
        return any(trainable_tokens(self._project, layer) for layer in layers)

    def _choose(self, name: str, options: Mapping[str, Any], base_model: int | None) -> None:
        with self._project.database.writing():
            self._preferences.tagger, self._preferences.options = name, options
            self._preferences.base_model = base_model
        if self.live:
            self.live.trust.stands_in = self.live.tagger.name != name

    def _use(self, model_id: int | None, revision: int) -> None:
        with self._project.database.writing():
            self._preferences.model, self._preferences.model_revision = model_id, revision

    def _beats_an_early_stage(self) -> bool:
        live, tokens = self.live, trainable_tokens(self._project)
        if live is None or live.tagger.name not in (*RECOMMENDED, self.choice[0]):
            return False
        trained = self.model.trained_tokens if self.model else 0
        learned = tokens if live.tagger.learns_online and not live.outdated else trained
        has_encoder = live.tagger.name == ENCODER_TAGGER and live.trust.expects_vectors
        factor = _STAGE_CATCHES_UP_WITH_ENCODER if has_encoder else _STAGE_CATCHES_UP
        return factor * learned >= tokens

    def has_material(self) -> bool:
        if self._has_verified_text() or self.base_model is not None:
            return True
        has_text = bool(self._project.documents.with_role(*TRAINED_ROLES))
        return has_text and tagger_class(self.choice[0]).learns_from_untagged

    def _enrol(
        self, predictor: LayerPredictor, model: StoredModel | None, revision: int
    ) -> LiveModel:
        """Make a tagger ready to answer; the slow part, done in a job."""
        tagger = predictor.tagger
        tagger.waits = not self._jobs.in_background
        warm_up_all(predictor)
        label = f"{tagger.name} #{model.id}" if model else tagger.name
        live = LiveModel(predictor, label, revision, model.id if model else None)
        live.take_layers(other_layers(self._project))
        live.catch_up(self._project)
        return live

    def _adopt_if_wanted(self, live: LiveModel, model: StoredModel, request: int) -> None:
        if request == self._request:
            self._adopt(live, model, fresh=True)

    def _adopt(self, live: LiveModel, model: StoredModel | None, *, fresh: bool) -> None:
        live.take_layers(other_layers(self._project))
        live.catch_up(self._project)  # the few edits made since `_enrol`
        if model is None and not self._has_verified_text():
            live.outdated = False  # there is nothing to refit on, and nothing was learned
        live.trust.stands_in |= live.tagger.name != self.choice[0]
        self.live, self.model = live, model
        self._allow_guessing()
        self._adopted(fresh)
