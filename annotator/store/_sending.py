"""A window's small edits on a server: into the outbox and onto the screen, and then sent."""

import logging
import secrets
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from annotator._errors import AnnotatorError
from annotator._i18n import tr, tr_count
from annotator.store._database import Conflict, Disconnected, LoginRefused
from annotator.store._delivery import Delivery
from annotator.store._edits import Change, Edit, Step, Written
from annotator.store._log import step_of
from annotator.store._outbox import Letter, Outbox
from annotator.store._records import now
from annotator.store.merging._overlay import MergedToken

_BATCH = 100  # edits in one transaction
_ATTEMPTS = 8
_REMEMBERED = 1000  # edits that can be undone without asking the server
_PROVISIONAL = 2**30  # above any revision that a server gives

_log = logging.getLogger(__name__)


class Sender:
    """It takes over what an earlier run left in the outbox. An edit that the server refuses stays
    there as `refused`, and holds up no other.
    """

    def __init__(self, delivery: Delivery, outbox: Outbox) -> None:
        self._delivery, self._outbox, self._database = delivery, outbox, delivery.database
        self._lock = threading.Lock()
        self._waiting = outbox.letters()
        self.refused: list[Letter] = []
        self._numbers = count(_PROVISIONAL)
        self._steps: dict[int, Letter] = {}
        self._stacks: dict[bool, list[int]] = {False: [], True: []}  # by whether they are undone
        self.knows_redoable = False  # that there are none but those on its stack

    @property
    def unsent(self) -> int:
        return len(self._waiting)

    def unsent_edits(self) -> list[Edit]:
        return [letter.edit for letter in list(self._waiting)]

    def send(self, edit: Edit, target: Step | None = None) -> Edit:
        """The edit as it is shown meanwhile. It is on this computer's disk when this returns."""
        number = next(self._numbers)
        changes = [Change(old, new and replace(new, revision=number)) for old, new in edit.changes]
        edit = replace(edit, changes=changes, revision=self._delivery.counters.revision + 1)
        undone = self._steps[target.revision].ticket if target else None
        letter = Letter(edit, secrets.token_hex(12), undone, now())
        self._outbox.put(letter)
        for each in (each for each in self.refused if each.ticket == undone):
            self.discard(each)  # or the next try would bring back what was undone
        with self._lock:
            self._waiting = [*self._waiting, letter]
        if target:
            self._stacks[edit.action == "undo"].append(self._stacks[edit.action != "undo"].pop())
        else:
            self._remember(number, letter)
        try:
            self._database.announce(Written(edit))
        finally:
            self._database.later(self.flush)
        return edit

    def flush(self) -> None:
        """Store what is waiting. It raises only if the server cannot be reached."""
        waiting = self._waiting
        for start in range(0, len(waiting), _BATCH):
            self._store(waiting[start : start + _BATCH])

    def _store(self, letters: Sequence[Letter]) -> None:
        try:
            conflicts = self._insist(letters)
        except (Disconnected, LoginRefused):
            raise
        except Exception as error:
            if len(letters) == 1:
                self._set_aside(letters[0], error)
            for letter in letters if len(letters) > 1 else ():
                self._store([letter])
        else:
            self._outbox.remove([letter.ticket for letter in letters])
            self._done(letters, Written(link_changed=True, warning=_of_conflicts(conflicts)))

    def _insist(self, letters: Sequence[Letter]) -> list[MergedToken]:
        for _ in range(_ATTEMPTS):
            with suppress(Conflict):
                return self._delivery.store(letters)
        raise Conflict

    def _set_aside(self, letter: Letter, error: Exception) -> None:
        if not isinstance(error, AnnotatorError):
            _log.error("An edit could not be stored", exc_info=error)
        refusal = str(error).partition("\n")[0]
        self._outbox.set_refusal(letter.ticket, refusal)
        self.refused = [*self.refused, letter._replace(refusal=refusal)]
        warning = tr(
            "The server refused your work in {name}. {cause} It is kept under Review ▸ More ▸ "
            "Conflicts.",
            name=", ".join(self._delivery.documents[n].name for n in letter.edit.document_ids()),
            cause=refusal,
        )
        ids = [change.sentence.id for change in letter.edit.changes]
        news = Written(edited_elsewhere=ids, restructured=True)
        self._done([letter], news._replace(warning=warning * (refusal != letter.refusal)))

    def _done(self, letters: Sequence[Letter], news: Written) -> None:
        tickets = {letter.ticket for letter in letters}
        with self._lock:
            self._waiting = [each for each in self._waiting if each.ticket not in tickets]
        self._database.announce(news)

    def try_again(self) -> None:
        with self._lock:
            self._waiting, self.refused = [*self.refused, *self._waiting], []
        self._database.later(self.flush)

    def discard(self, letter: Letter) -> None:
        self._outbox.remove([letter.ticket])
        self.refused = [each for each in self.refused if each.ticket != letter.ticket]

    def close(self) -> None:
        self._outbox.close()

    # The top of the person's undo stack, so that Ctrl+Z need not ask the server.

    def top(self, *, undone: bool) -> Step | None:
        if not (stack := self._stacks[undone]):
            return None
        letter = self._steps[stack[-1]]
        return step_of(letter.edit, letter.made_at)._replace(revision=stack[-1])

    def holds(self, step: Step) -> bool:
        return step.revision in self._steps

    def read(self, step: Step) -> Edit:
        return self._steps[step.revision].edit

    def pass_over(self, step: Step) -> None:
        ticket, log = self._steps[step.revision].ticket, self._delivery.log
        for stack in self._stacks.values():
            stack[:] = [each for each in stack if each != step.revision]

        def unstack() -> None:
            for revision in log.revisions_of([ticket]).values():
                log.unstack(revision)

        self._database.later(unstack)

    def forget_steps(self) -> None:
        """An edit has been stored in another way, and only the server knows the stack now."""
        self._steps, self._stacks, self.knows_redoable = {}, {False: [], True: []}, False

    def _remember(self, number: int, letter: Letter) -> None:
        done = [*self._stacks[False][-_REMEMBERED:], number]
        self._steps = {each: self._steps.get(each, letter) for each in done}
        self._stacks, self.knows_redoable = {False: done, True: []}, True


def _of_conflicts(conflicts: Sequence[MergedToken]) -> str:
    if not conflicts:
        return ""
    sentence, outcome = conflicts[0]
    return tr_count(
        len({(each.sentence.id, each.outcome.token) for each in conflicts}),
        "{count} of your edits, to “{word}”, differs from a colleague's. Both are"
        " kept as a conflict.",
        "{count} of your edits, the first to “{word}”, differ from a colleague's."
        " All are kept as conflicts.",
        word=sentence.words[outcome.token],
    )
