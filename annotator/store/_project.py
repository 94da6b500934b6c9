"""A project, as one person sees it: documents, annotations, history, settings and models."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Self

from annotator._errors import AnnotatorError
from annotator._i18n import tr, tr_count
from annotator._locations import Location, Server, locate
from annotator._progress import Progress, silent
from annotator.corpus._layers import TAG
from annotator.corpus._tagset import Tagset
from annotator.store._cases import CaseQueue
from annotator.store._counters import Counters
from annotator.store._decisions import Decisions
from annotator.store._delivery import Delivery
from annotator.store._documents import Documents
from annotator.store._edits import Edit, Written
from annotator.store._following import Follower
from annotator.store._history import History
from annotator.store._layers import Layers
from annotator.store._metadata import Metadata
from annotator.store._models import Models
from annotator.store._moves import blank
from annotator.store._opening import open_database
from annotator.store._outbox import Outbox
from annotator.store._records import BareSentence, ByLayer, StoredDocument, StoredSentence
from annotator.store._sending import Sender
from annotator.store._sentences import Sentences, alongside
from annotator.store._settings import Preferences, Settings
from annotator.store._sweeping import sweep_abandoned_imports
from annotator.store._team import Duty, Team

SUFFIX = ".annotator"


class Address(NamedTuple):
    """All that another process needs to read a project as the same person."""

    location: Location
    person: str | None = None

    def read(self) -> "Project":
        return Project(self.location, read_only=True, person=self.person)


class Project:
    """A file has one writing process at a time, and a server any number. Thread-safe.

    `person` is whose annotations, undo, preferences and models these are. On a server it is the
    login. Someone who works alone on a file needs no name: they work on the shared set.
    `sentences` reads the text with its tags, which every project has; `layer` gives any layer.
    """

    def __init__(
        self,
        location: Location,
        *,
        create: bool = False,
        read_only: bool = False,
        person: str | None = None,
        progress: Progress = silent,
    ) -> None:
        location = locate(location)
        self.name = location.stem
        self.folder = location.parent if isinstance(location, Path) else Path.home()
        self.database = database = open_database(location, create, read_only, progress)
        self.location = database.location if isinstance(location, Server) else location
        self._sender: Sender | None = None
        try:
            self.counters = Counters(database)
            self.settings = Settings(database, self.counters)
            self.layers = Layers(database, self.counters)
            named = self.settings.working_as if person is None else person
            self._open_as(database.login or named)
            if self.is_on_server and not read_only:
                self._merge_outbox()
        except BaseException:
            self.close()
            raise
        self.keep_up()

    def keep_up(self) -> None:
        """With all that is written from now on."""
        self.database.watchers.append(self._keep_up)

    def _open_as(self, person: str) -> None:
        database = self.database
        self.person = person
        self.address = Address(self.location, person)
        self.preferences = Preferences(database, person)
        self.documents = Documents(database, person)
        self.metadata = Metadata(database, self.documents)
        self.team = Team(database, person, self.counters, self.settings, self.documents)
        self._follower: Follower | None = None
        self._readers: dict[tuple[str, str | None], Sentences] = {}
        self.models = Models(database, TAG, person)
        self.sentences = self.sentences_of(TAG)
        parts = (self.counters, self.documents, self.metadata, self.settings, self.preferences)
        self.history = History(database, person, *parts, self.team, self.sentences_of)
        self.team.apply = self.history.apply

    def seen_by(self, person: str) -> Self:
        """The same open project, as somebody else sees it just now."""
        other = copy.copy(self)
        other._sender = None
        other._open_as(person)
        return other

    @property
    def path(self) -> Path:
        assert isinstance(self.location, Path)
        return self.location

    @property
    def is_on_server(self) -> bool:
        return isinstance(self.location, Server)

    def _merge_outbox(self) -> None:
        """What an earlier run could not send goes first."""
        parts = (self.counters, self.documents, self.team, self.history.log)
        outbox = Outbox(self.settings.identity, self.location.stem, self.person)
        self._sender = sender = Sender(Delivery(self.database, self.person, *parts), outbox)
        left, news = sender.unsent, list[Written]()
        self.database.watchers.append(news.append)
        sender.flush()
        self.database.watchers.pop()
        if stored := left - len(sender.refused):
            message = tr_count(
                stored,
                "{count} edit that had waited on this computer is now stored.",
                "{count} edits that had waited on this computer are now stored.",
            )
            news.insert(0, Written(warning=message))
        if warnings := dict.fromkeys(each.warning for each in news if each.warning):
            self.database.warnings.append(" ".join(warnings))

    def go_live(self) -> None:
        """On a server: follow the colleagues, and stop making small edits wait for it."""
        if self._sender is not None:
            parts = (self.counters, self.documents, self.layers, self._sender.unsent_edits)
            self._follower = Follower(self.database, self.person, *parts)
            self.sentences, self.history.sender = self.sentences_of(TAG), self._sender
            self.database.go_live(self._follower.poll)

    def keep_near(self, sentence: BareSentence | None) -> None:
        if self._follower is not None:
            self._follower.near = sentence
            if sentence and not self._follower.has_room(sentence):
                self.database.poll_soon()

    def expect(self, sentence_ids: Iterable[int]) -> None:
        """Where the cursor will go next, apart from straight on."""
        if self._follower is not None:
            self._follower.next = list(sentence_ids)

    @property
    def is_fetching(self) -> bool:
        """Whether text that was not at hand is on its way."""
        return bool(self._follower and self._follower.is_fetching and not self.database.trouble)

    def _keep_up(self, written: Written) -> None:
        edit, follower = written.edit, self._follower
        if written.restructured:
            self.reload()
        elif edit:
            self.metadata.follow(edit)
        if follower and (written.restructured or (edit and edit.restructures())):
            follower.start_over()
        elif follower and edit:
            follower.take(edit, is_stored=written.is_stored)

    def reload(self) -> None:
        for part in (self.settings, self.layers, self.team, self.metadata):
            part.reload()
        self.documents.refresh()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def revision(self) -> int:
        return self.counters.revision

    def tagset(self) -> Tagset:
        return self.layers.tagset(TAG)

    def sentences_of(self, layer: str, owner: str | None = None) -> Sentences:
        """Without an `owner`, the set that this person works on in each document."""
        if owner is None and self._follower is not None:
            return self._follower.nearby(layer)
        if (layer, owner) not in self._readers:
            self._readers[layer, owner] = Sentences(self.database, layer, owner, self.person)
        return self._readers[layer, owner]

    def layer(self, name: str) -> "StoredLayer":
        if name not in self.layers:
            raise AnnotatorError(tr("The project has no such layer. See Review ▸ Layers."))
        return StoredLayer(self, name)

    def in_layers(
        self, sentences: Sequence[StoredSentence], layers: Iterable[str]
    ) -> list[ByLayer]:
        """Each sentence in all those layers; blank in one whose tokens have changed meanwhile."""
        names = list(layers) if sentences else []
        readers = {name: self.sentences_of(name) for name in names if name != sentences[0].layer}
        found: list[ByLayer] = []
        for given, read in zip(sentences, alongside(sentences, readers), strict=True):
            read[given.layer] = given
            found.append(
                {name: read.get(name) or blank(given, name, given.owner) for name in names}
            )
        return found

    def bare_in(
        self, sentences: Sequence[BareSentence], layers: Iterable[str]
    ) -> list[dict[str, BareSentence]]:
        """Like `in_layers`, reading less; a layer whose tokens have changed is left out."""
        return alongside(sentences, {name: self.sentences_of(name).bare for name in layers})

    def own_part(self, edit: Edit) -> Edit:
        """The edit without its changes to sets that this person is not on."""
        changes = [
            change
            for change in edit.changes
            if change.sentence.owner == self.documents[change.sentence.document_id].owner
        ]
        return replace(edit, changes=changes)

    def sweep(self) -> None:
        """Reclaim the invisible remains of an import that a crash cut short."""
        if self.team.duty is Duty.COORDINATOR:
            sweep_abandoned_imports(self.database)

    def close(self) -> None:
        self.database.close()
        if self._sender is not None:
            self._sender.close()


class StoredLayer(NamedTuple):
    """One layer of a project, in the sets that the person works on."""

    project: Project
    name: str

    @property
    def sentences(self) -> Sentences:
        return self.project.sentences_of(self.name)

    @property
    def decisions(self) -> Decisions:
        return self.decisions_of(self.project.person)

    def decisions_of(self, person: str) -> Decisions:
        """In the sets that they work on; whoever asks must leave out what is blind."""
        return Decisions(self.project.database, self.name, person)

    def tagset(self) -> Tagset:
        return self.project.layers.tagset(self.name)

    def queue(self, name: str) -> CaseQueue:
        project = self.project
        return CaseQueue(project.database, project.team, name, self.name, project.person)

    def verified(self, document: StoredDocument) -> int:
        return self.project.documents.verified(document, [self.name])

    @property
    def rules(self) -> str:
        settings = self.project.settings
        return settings.rules if self.name == TAG else settings.layer_rules.get(self.name, "")

    def set_rules(self, text: str) -> None:
        settings = self.project.settings
        if self.name == TAG:
            settings.rules = text
        else:
            settings.layer_rules = {**settings.layer_rules, self.name: text}
