"""Storing the edits of an outbox on the server, merged with whatever colleagues did meanwhile."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, NoReturn

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.store._counters import Counters
from annotator.store._database import Database
from annotator.store._documents import Documents
from annotator.store._edits import Change, Edit
from annotator.store._log import Log, LogEntry
from annotator.store._outbox import Letter
from annotator.store._team import Team
from annotator.store._writing import write_edit
from annotator.store.merging._overlay import MergedToken, Overlay, Work, key_of


class Delivery(NamedTuple):
    database: Database
    person: str
    counters: Counters
    documents: Documents
    team: Team
    log: Log

    def store(self, letters: Sequence[Letter]) -> list[MergedToken]:
        """In one transaction, whose round trips are few however many they are. Returns their
        conflicts. It is a `Conflict` only if a colleague writes in between, and may be tried again.
        """
        tickets = {each.ticket for each in letters} | {each.target or "" for each in letters}
        revisions = self.log.revisions_of(tickets)
        letters = [each for each in letters if each.ticket not in revisions]
        if not letters:
            return []
        overlay = Overlay(self.database, _refuse_orphan)
        overlay.read(key_of(c.sentence) for each in letters for c in each.edit.changes)
        findings, rows = [], []
        for letter in letters:
            self.team.check(letter.edit)
            edit, found = _laid(overlay, letter.edit)
            findings += found
            rows.append(self.log.row(LogEntry(edit, None, letter.ticket, letter.made_at)))
        whole = Edit("", "", overlay.changes())
        retracts = any(change.retracts() for change in whole.changes)
        with self.database.writing() as connection:
            last = self.counters.next_revision(len(rows), retracts=retracts)
            write_edit(self.database, whole, last, self.person)
            for revision, (letter, row) in enumerate(
                zip(letters, rows, strict=True), last + 1 - len(rows)
            ):
                revisions[letter.ticket] = revision
                row |= {"revision": revision, "target": revisions.get(letter.target or "")}
            self.log.append(connection, rows)
        self.documents.refresh(whole.document_ids())
        return [each for each in findings if each.outcome.fate == "conflict"]


def _laid(overlay: Overlay, edit: Edit) -> tuple[Edit, list[MergedToken]]:
    """The edit as it is to be logged."""
    as_made, works = {}, defaultdict(list)
    for before, after in edit.changes:
        assert before is not None and after is not None
        current = overlay.current(key_of(before))
        if current and (current.words, current.work()) == (before.words, before.work()):
            overlay.put(replace(after, position=current.position))
            as_made[key_of(before)] = Change(before, after)  # with the suggestions on screen
        elif before.work() != after.work():
            works[before.document_id].append(Work(before, after))
    findings = [each for its in works.values() for each in overlay.lay(its, edit.author)]
    changes = [as_made.get(key_of(each.sentence), each) for each in overlay.latest_changes()]
    return replace(edit, changes=changes), findings


def _refuse_orphan() -> NoReturn:
    raise AnnotatorError(tr("That sentence is no longer in the project."))
