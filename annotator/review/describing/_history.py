"""The history of the whole team, and a few words on what each edit did."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from sqlalchemy import or_

from annotator._i18n import tr_count
from annotator._progress import Progress
from annotator.corpus._layers import TAG
from annotator.review.layers._names import title_of
from annotator.store._edits import FOR_EVERYONE, RESOLVE, Edit, Step
from annotator.store._project import Project
from annotator.store._schema import log, receipts

MOST_STEPS = 500


class Happening(NamedTuple):
    step: Step
    where: str
    summary: str
    in_share: bool = False


def history_of(
    project: Project, person: str | None, document_id: int | None, progress: Progress
) -> list[Happening]:
    """Newest first, in the order of storing and not by any clock. A merge is followed by the edits
    that it took in. Colleagues' edits in blind documents are left out.
    """
    found = list(islice(_logged(project, person, document_id, progress), MOST_STEPS))
    conditions = [receipts.c.author == person] if person else []
    conditions += [receipts.c.document_id == document_id] if document_id else []
    for step in project.history.log.merged(*conditions, most=MOST_STEPS):
        if step.kind not in FOR_EVERYONE and (not step.size or _may_see(project, step)):
            found.append(Happening(step, "", step.remark, in_share=True))
    found = sorted(found, key=lambda each: (-each.step.revision, each.in_share))[:MOST_STEPS]
    texts = project.sentences.bare.get_many({each.step.sentence_id or 0 for each in found})

    def where(step: Step) -> str:
        if sentence := texts.get(step.sentence_id or 0):
            return f"{project.documents[sentence.document_id].name}:{sentence.number}"
        return project.documents[step.document_id].name if step.document_id else ""

    return [each._replace(where=where(each.step)) for each in found]


def _may_see(project: Project, step: Step) -> bool:
    team = project.team
    documents = [step.document_id] if step.document_id else team.assignments
    return all(team.may_see(id_, step.author) for id_ in documents)


def _logged(
    project: Project, person: str | None, document_id: int | None, progress: Progress
) -> Iterator[Happening]:
    conditions = [log.c.author == person] if person else []
    if document_id:
        conditions.append(or_(log.c.document_id == document_id, log.c.document_id.is_(None)))
    for step, edit, *_ in project.history.log.entries(*conditions, backwards=True):
        progress(0, "")
        sets = {(change.sentence.document_id, change.sentence.owner) for change in edit.changes}
        is_open = edit.kind in FOR_EVERYONE or all(project.team.may_see(*each) for each in sets)
        if is_open and (not document_id or document_id in edit.document_ids()):
            yield Happening(step, "", summary_of(edit))


def summary_of(edit: Edit) -> str:
    size = len({change.sentence.id for change in edit.changes})
    if edit.remark or size != 1:
        return edit.remark or (
            tr_count(size, "{count} sentence", "{count} sentences") if size else ""
        )
    before, after = edit.changes[0]
    if before is None or after is None or edit.place is None:
        return ""
    token = min(edit.place.token, len(after.words) - 1)
    word = after.words[token]
    if edit.kind == "note":
        return f"{word}, “{after.note_on(token)}”"
    if edit.kind == "unsure":
        return word
    if edit.kind in ("fix", "retag", "mend", "verdict", RESOLVE):
        word += f" ({title_of(after.layer)})" * (after.layer != TAG)
        old, new = before.tags[token], after.tags[token]
        return f"{word}, {new} ✓" if old == new else f"{word}, {old or '?'} → {new or '?'}"
    for token, decision in after.decisions.items() if edit.kind == "evidence" else ():
        earlier = before.decisions[token].evidence if token in before.decisions else ()
        for cited, *_ in set(decision.evidence) ^ set(earlier):
            return f"{after.words[token]} ← {after.words[cited]}"
    return " ".join(after.words[:10])
