"""The work in a share that a project does not have yet, and the state that it started from.

A share's log says what every edit found and left. A project keeps a receipt for each entry that it
has merged, so the first one without a receipt marks the common base, in any copy of any share.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from annotator.review.describing._history import summary_of
from annotator.store._edits import FOR_EVERYONE, Edit, Step
from annotator.store._log import Logged
from annotator.store._moves import blank, carried, moves_between
from annotator.store._project import Project
from annotator.store._records import StoredSentence
from annotator.store._said import Said, said_of, saying
from annotator.store.merging._overlay import Key, Work, key_of, stretches_of

_Bases = dict[Key, StoredSentence]


class Pending(NamedTuple):
    steps: dict[str, Step]  # by fingerprint
    works: dict[int, list[Work]]  # by document
    finished: dict[int, tuple[bool, bool]]  # by document: at the base, and now
    earlier: dict[Key, list[StoredSentence]]  # the states that each has been through since


def pending_in(share: Project, merged: Collection[str]) -> Pending:
    steps, finished, bases = {}, dict[int, tuple[bool, bool]](), _Bases()
    earlier, before_update = defaultdict(list), dict[int, _Bases]()
    fingerprint = f"{share.settings.share_id} {share.settings.share_of}"
    for entry in share.history.log.entries():
        fingerprint = _fingerprint(fingerprint, entry)
        if fingerprint in merged:
            continue
        step, edit = entry.step, entry.edit
        steps[fingerprint] = step._replace(remark=summary_of(edit), document_id=_document(edit))
        if edit.kind not in FOR_EVERYONE:
            for before, after in edit.changes:
                assert before is not None and after is not None
                bases.setdefault(key_of(before), before)
                earlier[key_of(after)].append(after)
            for id_, _, was, now in edit.assignments:
                finished[id_] = finished.get(id_, (bool(was),))[0], bool(now)
        elif edit.action == "undo" and entry.target in before_update:
            bases = dict(before_update[entry.target])
        else:
            before_update[entry.target or step.revision] = dict(bases)
            bases = _after_update(bases, edit) if bases else bases
    return Pending(steps, _works(share, bases), finished, earlier)


def _fingerprint(previous: str, entry: Logged) -> str:
    step = entry.step
    heading = f"{previous} {step.revision} {step.action} {step.made_at}".encode()
    return hashlib.sha256(heading + entry.packed).hexdigest()[:24]


def _document(edit: Edit) -> int | None:
    return next(iter(ids)) if len(ids := edit.document_ids()) == 1 else None


def _works(share: Project, bases: _Bases) -> dict[int, list[Work]]:
    wanted, works = defaultdict(list), defaultdict(list)
    for id_, layer, owner in bases:
        wanted[layer, owner].append(id_)
    for (layer, owner), ids in wanted.items():
        for now in share.sentences_of(layer, owner).with_source.get_many(ids).values():
            base = bases[key_of(now)]
            base = base if base.words == now.words else blank(now, layer, owner)
            if base.work() != now.work():
                works[now.document_id].append(Work(base, now))
    return works


def _after_update(bases: _Bases, edit: Edit) -> _Bases:
    """What an update brought into the share is not its holder's work, so the bases take it too."""
    found = {}
    for old, new in _by_set(edit):
        if any(key_of(each) in bases for each in old):
            sides: list[Sequence[StoredSentence]] = [[bases.get(key_of(e), e) for e in old], old]
            if [(each.id, each.words) for each in old] != [(each.id, each.words) for each in new]:
                moves = list(moves_between(old, new))
                sides = [carried(side, new, moves) for side in sides]
            for base, before, after in zip(*sides, new, strict=True):
                said = map(_followed, said_of(base), said_of(before), said_of(after))
                found[key_of(after)] = saying(after, list(said))
    replaced = {key_of(change.sentence) for change in edit.changes}
    found = {key: base for key, base in bases.items() if key not in replaced} | found
    after = {key_of(after): after for _, after in edit.changes if after}
    for (known,) in edit.bases:  # where the project's own state is known, that is the base
        key = key_of(known)
        if (now := after.get(key)) is not None:
            tokens = zip(said_of(known), said_of(now), said_of(found.get(key, now)), strict=True)
            found[key] = saying(known, [its if its != own else base for its, own, base in tokens])
    return found


def _by_set(edit: Edit) -> list[tuple[list[StoredSentence], list[StoredSentence]]]:
    recut, stretches = defaultdict(list), []
    for change in edit.changes:
        before, after = change
        if before and after and not change.recuts():
            stretches.append(([before], [after]))
        else:
            recut[key_of(change.sentence)[1:]].append(change)
    return stretches + [stretch for changes in recut.values() for stretch in stretches_of(changes)]


def _followed(base: Said, before: Said, after: Said) -> Said:
    if base == before:
        return after
    value = after if (after.value, after.decision) != (before.value, before.decision) else base
    return value._replace(
        note=after.note if after.note != before.note else base.note, rivals=base.rivals
    )
