"""The people on a project, what each is assigned, and so what each may see and write.

A server holds everyone to the same rules (`postgres/rights.sql`). These give the plain reasons.
"""

import getpass
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import StrEnum

from sqlalchemy import Connection, delete, select

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.store._assigning import is_blind
from annotator.store._counters import Counters
from annotator.store._database import Database
from annotator.store._documents import Documents
from annotator.store._edits import FOR_EVERYONE, RESOLVE, Assignment, Edit, Written
from annotator.store._people import pass_on_tagger, rename_person
from annotator.store._records import SHARED, Role
from annotator.store._schema import assignments, documents, people, progress
from annotator.store._settings import Settings


def default_author() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "?"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split())).casefold()


class Duty(StrEnum):
    ANNOTATOR = "annotator"
    ADJUDICATOR = "adjudicator"
    COORDINATOR = "coordinator"


@dataclass(eq=False)
class Team:
    """As one person sees it. Whoever works without a name has a coordinator's rights."""

    _database: Database
    _person: str
    _counters: Counters
    _settings: Settings
    _documents: Documents
    # The history's, which checks each edit with the team.
    apply: Callable[[Edit], object] = field(init=False)

    def __post_init__(self) -> None:
        self._sealed: set[int] = set()
        self.people: Mapping[str, Duty] = {}
        self.assignments: Mapping[int, Mapping[str, bool]] = {}  # by document: who has finished
        self.reload()

    def reload(self) -> None:
        assigned: dict[int, dict[str, bool]] = {}
        with self._database.reading() as connection:
            listed = connection.execute(select(people).order_by(people.c.name)).all()
            for row in connection.execute(select(assignments).order_by(assignments.c.person)):
                assigned.setdefault(row.document_id, {})[row.person] = row.finished
            self._sealed = set(connection.scalars(select(documents.c.id).where(documents.c.sealed)))
        self.people, self.assignments = {name: Duty(duty) for name, duty in listed}, assigned

    @property
    def duty(self) -> Duty:
        alone = self._person == SHARED
        return Duty.COORDINATOR if alone else self.people.get(self._person, Duty.ANNOTATOR)

    def assignees(self, document_id: int) -> Mapping[str, bool]:
        return self.assignments.get(document_id, {})

    def is_blind(self, document_id: int) -> bool:
        return is_blind(list(self.assignees(document_id).values()), document_id in self._sealed)

    def may_see(self, document_id: int, owner: str) -> bool:
        if owner == self._person or not self.is_blind(document_id):
            return True
        return owner == SHARED and self._person not in self.assignees(document_id)

    def require(self, *duties: Duty) -> None:
        """Or a coordinator's."""
        if self.duty not in (Duty.COORDINATOR, *duties):
            raise AnnotatorError(tr("Your role does not allow that. Ask the coordinator."))

    def check(self, edit: Edit) -> None:
        is_share = bool(self._settings.share_of)
        if edit.kind in FOR_EVERYONE:
            if not is_share:  # whose holder brings it up to date
                self.require()
            return
        if edit.changes_metadata():
            self.require()
        if edit.document_changes:
            self.require(Duty.ADJUDICATOR)
        for each in edit.assignments:
            if each.person != self._person or None in (each.before, each.after):
                self.require()
        if is_share and any(change.reshapes() for change in edit.changes):
            raise AnnotatorError(
                tr("Tokens cannot be changed in a share. Leave a note for the coordinator.")
            )
        if not (edit.kind == RESOLVE and self.duty is Duty.COORDINATOR):
            for document_id, owner in {
                (c.sentence.document_id, c.sentence.owner) for c in edit.changes
            }:
                self._check_set(document_id, owner)

    def _check_set(self, document_id: int, owner: str) -> None:
        assigned = self.assignees(document_id)
        if owner == SHARED and self.duty is Duty.ANNOTATOR:
            if self._documents[document_id].role is not Role.REVIEW and not assigned:
                raise AnnotatorError(
                    tr("This text trains or tests everyone's tagger. Ask the coordinator.")
                )
            allowed = not (assigned or self._settings.share_of)
        else:
            allowed = owner == SHARED or (owner == self._person and owner in assigned)
        if not allowed:
            raise AnnotatorError(tr("This document is not assigned to you."))
        if assigned.get(owner):
            raise AnnotatorError(tr("You have finished this document. Reopen it to edit it."))

    def find(self, name: str) -> str | None:
        """The person who has or had that name, whatever its capitals and spacing."""
        names = {_folded(each): each for each in (*self._settings.former_names, *self.people)}
        found = name if name in self.people else names.get(_folded(name))
        found = found and self.name_now(found)
        return found if found in self.people else None

    def named(self, name: str) -> str:
        if (found := self.find(name)) is None:
            raise AnnotatorError(tr("{name} is not on the team. Add them first.", name=name))
        return found

    @property
    def has_renamed(self) -> bool:
        return bool(self._settings.former_names)

    def name_now(self, name: str) -> str:
        """Logs and shares keep the name that a person had."""
        return self._settings.former_names.get(name, name)

    def enrol(self, name: str, duty: Duty | None = None) -> str:
        """Add a person, or change their duty. Returns their name as the team has it."""
        self.require()
        name = self.find(name) or self._unused(name)
        duty = duty or self.people.get(name, Duty.ANNOTATOR)
        if name == self._person and duty is not Duty.COORDINATOR:
            raise AnnotatorError(tr("Ask another coordinator to change your own role."))
        with self._changing() as connection:
            connection.execute(self._database.upsert(people), {"name": name, "role": duty})
        return name

    def login_warnings(self) -> list[str]:
        names = ", ".join(self._database.without_login(self.people))
        message = tr(
            "The server has no login spelt exactly as {names}. "
            "Create it, or rename the person to their login.",
            names=names,
        )
        return [message] if names else []

    def _unused(self, typed: str, by: str = "") -> str:
        """A former name stays its bearer's, since old entries of the log and old shares have it."""
        name = unicodedata.normalize("NFC", " ".join(typed.split()))
        if not name or not name.isprintable():
            raise AnnotatorError(tr("Type the person's name."))
        if (bearer := self._settings.former_names.get(name, by)) != by:
            raise AnnotatorError(
                tr("{name} was the name of {other}. Choose another.", name=name, other=bearer)
            )
        return name

    def rename(self, name: str, new_name: str) -> None:
        """All their work goes with them. Given a colleague's name, the two become one person."""
        self.require()
        old = self.named(name)
        new = self._unused(new_name, by=old)
        if new == old:
            return
        if old == self._person:
            raise AnnotatorError(tr("Ask another coordinator to rename you."))
        new = next((n for n in self.people if n != old and _folded(n) == _folded(new)), new)
        former = {
            was: new if now == old else now for was, now in self._settings.former_names.items()
        }
        former.pop(new, None)
        with self._changing() as connection:
            rename_person(connection, old, new)
            self._settings.former_names = former | {old: new}

    def dismiss(self, name: str) -> None:
        self.require()
        if name == self._person or any(name in each for each in self.assignments.values()):
            raise AnnotatorError(
                tr(
                    "{name} cannot be removed. Reassign their documents first; you cannot remove"
                    " yourself.",
                    name=name,
                )
            )
        with self._changing() as connection:
            connection.execute(delete(people).filter_by(name=name))

    def assign(self, plan: Mapping[int, Collection[str]], author: str = "") -> None:
        """Each document gets exactly these people. The work of someone taken off it is kept."""
        self.require()
        changes, remarks = [], []
        for document_id, names in plan.items():
            before, after = self.assignees(document_id), set(map(self.named, names))
            own = [Assignment(document_id, who, before[who], None) for who in before.keys() - after]
            own += [Assignment(document_id, who, None, False) for who in after - before.keys()]
            changes += own
            remarks += [f"{'−' if each.after is None else '+'}{each.person}" for each in own]
        if changes:
            with self._database.writing() as connection:
                for name in {each.person for each in changes if each.before is None}:
                    pass_on_tagger(connection, self._person, name)
            author = self._person or author or default_author()
            remark = " ".join(sorted(set(remarks)))
            self.apply(Edit("assign", author, assignments=changes, remark=remark))

    def verified(self) -> dict[tuple[int, str, str], int]:
        """Tokens, by document, layer and owner."""
        return {tuple(row[:3]): row.verified for row in self._database.rows(select(progress))}

    @contextmanager
    def _changing(self) -> Iterator[Connection]:
        with self._database.writing() as connection:
            self._counters.next_revision(restructures=True)
            yield connection
        self._database.announce(Written(restructured=True))
