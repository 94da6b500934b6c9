"""Making the shared set from the annotators' own: agreements at once, and the rest one by one."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.review.merging._conflicts import Dispute, Opinion, opinion_in, rival_opinions
from annotator.review.operations._decisions import if_changed, noted
from annotator.review.operations._operation import EditContext, Operation
from annotator.review.team._readings import SideBySide, readings_of
from annotator.store._database import Conflict
from annotator.store._edits import Change, DocumentChange, Part
from annotator.store._project import Project
from annotator.store._records import (
    SHARED,
    UNSURE,
    VERIFIED,
    Citation,
    Decision,
    Place,
    StoredDocument,
    StoredSentence,
    now,
)
from annotator.store._team import Duty
from annotator.store.merging._overlay import key_of

_Verdicts = Mapping[int, tuple[str, list[Opinion]]]  # by token: the tag, and what was said


class Docket(NamedTuple):
    agreements: int  # tokens that merging would verify
    disputes: list[Dispute]


def read_docket(
    project: Project, progress: Progress, among: Collection[int] | None = None
) -> Docket:
    agreements, disputes = 0, list[Dispute]()
    for document, readings in _open_readings(project, progress, among):
        agreements += len(_agreements(readings)) if _is_finished(project, document) else 0
        for token in range(len(readings.shared.words)):
            if _is_disputed(project, readings, token):
                shared = [opinion_in(readings.shared, token, SHARED)]
                opinions = [each for each in shared if each.tag] + _opinions(readings, token)
                disputes.append(Dispute(readings.shared, token, opinions))
    disputes.sort(key=lambda each: (each.sentence.document_id, each.sentence.position, each.token))
    return Docket(agreements, disputes)


def merge_agreements() -> Operation:
    """In the documents that everyone has finished."""

    def changes(context: EditContext) -> list[Part]:
        project = context.project
        project.team.require(Duty.ADJUDICATOR)
        return _agreed(
            context, [each.id for each in project.documents if _is_finished(project, each)]
        )

    return Operation("agreements", changes, title=tr("Merging the agreements"))


def _agreed(context: EditContext, ids: Collection[int]) -> list[Part]:
    project = context.project
    made: list[Part] = [
        Change(readings.shared, _with_verdicts(readings.shared, agreed, context.author))
        for _, readings in _open_readings(project, context.progress, ids)
        if (agreed := _agreements(readings))
    ]
    held = (project.documents[id_] for id_ in ids if project.documents[id_].holder)
    return made + [DocumentChange(d.id, {"holder": d.holder}, {"holder": SHARED}) for d in held]


def settle(dispute: Dispute, tag: str, *, is_held: bool = False) -> Operation:
    """The verdict takes the evidence of those who chose its tag, and records what each had said.

    In a document that one annotator's set stands for, and so `is_held`, nobody would see it. Their
    work is then merged along with it.
    """
    seen, token = dispute.sentence, dispute.token
    verdict = {token: (tag, dispute.opinions)}

    def changes(context: EditContext) -> list[Part]:
        context.project.team.require(Duty.ADJUDICATOR)
        is_still_held = context.project.documents[seen.document_id].holder
        made = _agreed(context, [seen.document_id]) if is_still_held else []
        before = after = _in_shared_set(context, seen)
        earlier = before.decisions.get(token)
        if earlier != seen.decisions.get(token) and earlier and earlier.author != context.author:
            raise Conflict
        for each in made:
            if isinstance(each, Change) and key_of(each.sentence) == key_of(seen):
                after = each.sentence
                made.remove(each)
                break
        return [Change(before, _with_verdicts(after, verdict, context.author)), *made]

    new = [] if tag in (each.tag for each in dispute.opinions) else [tag]
    title = tr("Merging the agreements") if is_held else ""
    return Operation("verdict", changes, Place(seen.id, token), new, title, layer=seen.layer)


def give_reason(seen: StoredSentence, token: int, text: str) -> Operation:
    """A note in the shared set, for an adjudicator whose own set is on screen."""

    def changes(context: EditContext) -> list[Change]:
        before = _in_shared_set(context, seen)
        return if_changed(before, noted(before, token, text, context.author))

    return Operation("note", changes, Place(seen.id, token))


def _in_shared_set(context: EditContext, seen: StoredSentence) -> StoredSentence:
    if context.project.documents[seen.document_id].owner == SHARED:
        return context.latest(seen)
    found = context.project.sentences_of(seen.layer, SHARED).get(seen.id)
    if not found or found.words != seen.words:
        raise Conflict
    return found


def _open_readings(
    project: Project, progress: Progress, among: Collection[int] | None
) -> Iterator[tuple[StoredDocument, SideBySide]]:
    wanted = [each for each in project.documents if among is None or each.id in among]
    documents = [each for each in wanted if not project.team.is_blind(each.id)]
    for done, document in enumerate(documents):
        for layer in project.layers:
            for readings in readings_of(project, document, layer):
                progress(done / len(documents), tr("Reading the text"))
                yield document, readings


def _is_finished(project: Project, document: StoredDocument) -> bool:
    assigned = project.team.assignees(document.id)
    return bool(assigned) and all(assigned.values())


def _opinions(readings: SideBySide, token: int) -> list[Opinion]:
    """A value that is in conflict within somebody's set is heard too."""
    found: dict[tuple[str, str | None], Opinion] = {}
    for person, each in readings.by_person.items():
        own = opinion_in(each, token, person)
        found[person, own.tag] = own
        for rival in rival_opinions(each, token):
            if same := found.get((person, rival.tag)):  # as a change of tokens leaves it
                notes = " ".join(dict.fromkeys(filter(None, (same.note, rival.note))))
                evidence = same.evidence or rival.evidence
                found[person, rival.tag] = same._replace(evidence=evidence, note=notes)
            elif rival.tag or rival.note:
                found[person, rival.tag] = rival._replace(person=person, can_come_back=False)
    return list(found.values())


def _verified_tags(readings: SideBySide, token: int) -> set[str | None]:
    sets = readings.by_person.values()
    return {each.tags[token] if each.states[token] == VERIFIED else None for each in sets}


def _has_conflict(readings: SideBySide, token: int) -> bool:
    return any(token in each.rivals for each in readings.by_person.values())


def _agreements(readings: SideBySide) -> _Verdicts:
    agreed = {}
    for token, state in enumerate(readings.shared.states):
        tags = _verified_tags(readings, token)
        is_open = state not in (VERIFIED, UNSURE) and not _has_conflict(readings, token)
        if is_open and len(tags) == 1 and (tag := tags.pop()):
            agreed[token] = tag, _opinions(readings, token)
    return agreed


def _is_disputed(project: Project, readings: SideBySide, token: int) -> bool:
    shared, sets = readings.shared, readings.by_person.values()
    if not sets or shared.states[token] == UNSURE:
        return shared.states[token] == UNSURE
    if shared.states[token] != VERIFIED:
        is_doubted = any(each.states[token] == UNSURE for each in sets)
        return (
            is_doubted or _has_conflict(readings, token) or len(_verified_tags(readings, token)) > 1
        )
    # A verdict stands until somebody says something else that it has not heard.
    verdict = shared.decisions.get(token)
    heard = {(project.team.name_now(who), tag) for who, tag in (verdict.heard if verdict else ())}
    return any(
        said.tag not in (None, shared.tags[token]) and (person, said.tag) not in heard
        for person, each in readings.by_person.items()
        for said in (each.decisions.get(token), *each.rivals.get(token, ()))
        if said
    )


def _evidence_for(tag: str, opinions: list[Opinion]) -> tuple[Citation, ...]:
    cited = {
        each.token: each
        for opinion in opinions
        for each in opinion.evidence
        if opinion.tag == tag and each.kind == "word"  # a cited tag was their own
    }
    return tuple(sorted(cited.values()))


def _with_verdicts(sentence: StoredSentence, verdicts: _Verdicts, author: str) -> StoredSentence:
    """No suggestion was shown for them, so they do not enter the confusion matrix."""
    tags, states, decisions = list(sentence.tags), list(sentence.states), dict(sentence.decisions)
    for token, (tag, opinions) in verdicts.items():
        tags[token], states[token] = tag, VERIFIED
        heard = tuple((each.person, each.tag) for each in opinions if each.person and each.tag)
        evidence = _evidence_for(tag, opinions)
        decisions[token] = Decision(tag, None, None, None, author, now(), evidence, heard)
    return replace(sentence, tags=tags, states="".join(states), decisions=decisions)
