"""Typed settings, read from memory. Assigning to one stores it; treat its value as read-only."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, get_type_hints

import msgspec
from sqlalchemy import Table, select

from annotator.analysis._casebook import KeptCue
from annotator.corpus._written import SpellingShown
from annotator.store._counters import Counters
from annotator.store._database import Database, MalformedRow
from annotator.store._records import Place
from annotator.store._schema import preferences, settings
from annotator.taggers._registry import DEFAULT_TAGGER

_declared: Callable[[type], dict[str, Any]] = cache(get_type_hints)


class _Stored:
    # Those that change too often to wait for the disk, and that a power cut may take.
    _passing: ClassVar[frozenset[str]] = frozenset()
    _database: Database
    _table: Table
    _key: dict[str, str]

    def __init__(self, database: Database, table: Table, **key: str) -> None:
        vars(self).update(_database=database, _table=table, _key=key)
        self.reload()

    def reload(self) -> None:
        with self._database.reading() as connection:
            query = select(self._table.c.name, self._table.c.value).filter_by(**self._key)
            for name, value in connection.execute(query).all():
                if name in _declared(type(self)) and not name.startswith("_"):
                    try:
                        vars(self)[name] = self._typed(name, value)
                    except msgspec.ValidationError as error:
                        raise MalformedRow(name) from error

    def _store(self, name: str, value: object) -> None:
        plain = msgspec.to_builtins(value)
        typed = self._typed(name, plain)

        def write() -> None:
            with self._database.writing(durable=name not in self._passing) as connection:
                self._tell_colleagues(name)
                row = {**self._key, "name": name, "value": plain}
                connection.execute(self._database.upsert(self._table), row)
                if name not in self._passing:
                    self._database.after_commit(lambda: vars(self).update({name: typed}))

        if name in self._passing:
            self._database.later(write)
            vars(self)[name] = typed
        else:
            write()

    def _tell_colleagues(self, name: str) -> None:
        return

    def _typed(self, name: str, plain: object) -> object:
        return msgspec.convert(plain, _declared(type(self))[name])

    __setattr__ = _store


class Settings(_Stored):
    """What holds for everyone on the project."""

    rules: str = ""
    rejected_rules: Sequence[str] = ()
    verbs: Sequence[str] = ()
    dismissed_verbs: Sequence[str] = ()
    layer_rules: Mapping[str, str] = {}  # `rules` are the tag's
    # How often the files give each value of a layer to each tag.
    usage: Mapping[str, Mapping[str, Mapping[str, int]]] = {}
    checks: Mapping[str, str] = {}  # by set: the user's own, and the shipped ones that were changed
    checks_off: Sequence[str] = ()
    allowed: Mapping[str, Sequence[str]] = {}  # values, by layer
    training_where: str = ""  # a filter by fields: the only texts that are learned from
    casebook: Sequence[KeptCue] = ()
    backed_up: int = 0  # the revision of the newest backup

    identity: str = ""  # what a project and its shares have in common
    share_of: str = ""  # in a share, whose it is
    share_id: str = ""  # and what tells it from their other shares; its copies have the same
    share_revision: int = 0  # and the project's revision that it is up to date with
    former_names: Mapping[str, str] = {}  # of those who were renamed, with their names now
    working_as: str = ""  # who opens a file, which has no login

    _passing = frozenset({"backed_up"})
    _counters: Counters

    def __init__(self, database: Database, counters: Counters) -> None:
        vars(self)["_counters"] = counters
        super().__init__(database, settings)

    def _tell_colleagues(self, name: str) -> None:
        self._counters.note_setup()


class Preferences(_Stored):
    """One person's place, flags and tagger."""

    place: Place | None = None
    threshold: float | None = None  # Tab stops where a tag is less likely right; else automatic
    target: float = 0.995  # the accuracy to review to
    flag_unknown_words: bool = True
    flag_confused_words: bool = True
    rule_drafts: Mapping[str, str] = {}
    tagger: str = DEFAULT_TAGGER
    given_tagger: str | None = None  # the coordinator's, as last passed on
    options: Mapping[str, Any] = {}
    options_by_tagger: Mapping[str, Mapping[str, Any]] = {}  # so that trying another loses none
    automatic_refits: bool = True
    base_model: int | None = None
    model: int | None = None
    model_revision: int = 0  # the model has learned the edits up to this one
    training_unfinished: bool = False  # the model is an early stage of a refit
    confusable: Mapping[str, tuple[int, int]] = {}  # cross-validation's errors and occurrences
    suggestion_round: int = 1
    unreviewed_layers: Sequence[str] = ()
    show_all_layers: bool = False
    spelling_shown: SpellingShown = "both"

    _passing = frozenset(
        {"place", "threshold", "flag_unknown_words", "flag_confused_words", "rule_drafts"}
        | {"training_unfinished", "confusable", "suggestion_round"}
    )

    def __init__(self, database: Database, person: str) -> None:
        super().__init__(database, preferences, person=person)
