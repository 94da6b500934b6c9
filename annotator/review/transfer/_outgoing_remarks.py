"""A document's notes and evidence on their way out, against those that its file already has."""

from collections.abc import Iterable, Sequence

from annotator._i18n import tr, translatable
from annotator.corpus._model import Misc, Review
from annotator.formats.conllu._remarks import (
    Evidence,
    Remark,
    evidence_value,
    keys_of,
    note_value,
    remarks_of,
)
from annotator.formats.table._sheets import SPACING
from annotator.store._documents import Origin
from annotator.store._file_remarks import REMARKED
from annotator.store._records import (
    IMPORTED,
    SHARED,
    SUGGESTED,
    UNSURE,
    UNTAGGED,
    VERIFIED,
    SourcedSentence,
    StoredDocument,
    StoredSentence,
)

_STATUSES = {
    UNTAGGED: translatable("untagged"),
    SUGGESTED: translatable("suggested"),
    IMPORTED: translatable("suggested"),
    UNSURE: translatable("unsure"),
    VERIFIED: translatable("verified"),
}


class OutgoingRemarks:
    """What was read from the file is the project's, to change or remove. What was not, as in a
    colleague's own set, is only added to.
    """

    def __init__(self, document: StoredDocument, origin: Origin, *, evidence: bool) -> None:
        recipe = origin.recipe or {}
        self._format, self._with_evidence = document.format, evidence
        self._read = recipe.get(REMARKED, ()) if document.owner == SHARED else ()
        self._came_as_gold = recipe.get("state") == VERIFIED

    def misc(self, stored: SourcedSentence, others: Iterable[StoredSentence]) -> Misc:
        """An empty value takes its key out of the file."""
        filed, misc = remarks_of(self._format, stored.source()), Misc()
        for own in (stored, *others):
            its, keys = filed.get(own.layer, {}), keys_of(own.layer)
            cited = own.decisions.keys() if self._with_evidence else ()
            for token in sorted({*its, *own.notes, *cited}):
                old = its.get(token, Remark())
                new = Remark(self._note(own, token, old), self._evidence(own, token, old))
                values = note_value(new.note), evidence_value(new.evidence)
                for key, value, was, now in zip(keys, values, old, new, strict=True):
                    if was != now:
                        misc.setdefault(token, {})[key] = value
        return misc

    def review(self, stored: SourcedSentence, others: Sequence[StoredSentence]) -> list[Review]:
        """What was corrected or said in another layer begins with that layer's name."""
        filed = remarks_of(self._format, stored.source())
        statuses = {state: tr(_STATUSES[state]) for state in set(stored.states)}
        found = [Review(statuses[state]) for state in stored.states]
        for token, decision in stored.decisions.items():
            if decision.is_correction and stored.states[token] == VERIFIED:
                found[token] = Review(tr("corrected"))
        for own in (stored, *others):
            its, label = filed.get(own.layer, {}), "" if own is stored else f"{own.layer}: "
            for token in {*its, *own.notes, *own.decisions}:
                old, (status, evidence, note) = its.get(token, Remark()), found[token]
                decided = own.decisions.get(token)
                if label and decided and decided.is_correction and own.states[token] == VERIFIED:
                    status = _added(status, label, tr("corrected"))
                cited = ", ".join(
                    stored.words[at] + (f"/{stored.tags[at] or '?'}" if kind == "tag" else "")
                    for at, kind in self._evidence(own, token, old)
                )
                found[token] = Review(
                    status,
                    _added(evidence, label, cited),
                    _added(note, label, self._note(own, token, old)),
                )
        return found

    def _note(self, own: StoredSentence, token: int, old: Remark) -> str:
        note = own.note_on(token)
        if own.layer in self._read or note.startswith(old.note):
            return note
        return f"{old.note}; {note}" if note else old.note

    def _evidence(self, own: StoredSentence, token: int, old: Remark) -> Evidence:
        decision = own.decisions.get(token)
        if decision and decision.evidence and (self._with_evidence or old.evidence):
            return tuple((each.token, each.kind) for each in decision.evidence)
        was_taken_back = self._came_as_gold and own.layer in self._read
        return () if was_taken_back or (decision and decision.is_correction) else old.evidence


def _added(cell: str, label: str, text: str) -> str:
    """On one line, as a row of a table must be."""
    text = " ".join(SPACING.sub(" ", text).split())
    return "; ".join(filter(None, (cell, text and label + text)))
