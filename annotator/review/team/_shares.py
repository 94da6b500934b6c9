"""Merging back the share of a project that somebody has worked on in a file of their own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from annotator._errors import AnnotatorError, InputError
from annotator._i18n import tr, tr_count
from annotator._progress import Progress, silent
from annotator.review.merging._files import id_giver
from annotator.review.merging._plan import Plan, value_of
from annotator.review.team._pending import Pending, pending_in
from annotator.store._copying import write_copy
from annotator.store._edits import MERGE, Assignment, Change, Receipts, Step
from annotator.store._people import under_name
from annotator.store._project import Project
from annotator.store._records import now
from annotator.store._sentences import texts_of
from annotator.store.merging._overlay import MergedToken, Overlay, Work, key_of
from annotator.store.sqlite._opening import is_left_open


def plan_merge(project: Project, path: Path, progress: Progress = silent) -> Plan:
    """Of what the project lacks; so the same file, or an older copy of it, adds nothing."""
    project.team.require()
    was_open = is_left_open(path)
    with share_of(project, path) as share:
        person = project.team.name_now(share.settings.share_of)
        plan = Plan(project, MERGE, f"{person}, {path.name}")
        pending = pending_in(share, merged := project.history.log.fingerprints())
        overlay = Overlay(project.database, id_giver(project))
        for sentence, outcome in lay_pending(
            overlay, share, pending, project.team.name_now, progress
        ):
            plan.values.append(value_of(sentence, outcome))
            plan.bring_tags(sentence.layer, [outcome.theirs.tag])
        steps = pending.steps | _finish(plan, share, pending, merged)
    plan.parts += overlay.changes()
    if steps:
        own = {key: step._replace(author=person) for key, step in steps.items()}
        plan.parts.append(Receipts(own))
    if was_open:
        plan.warnings.append(
            tr(
                "{name} was copied while it was open, so it may lack the last edits. "
                "Ask {person} to use Team ▸ Send back, and merge that file too.",
                name=path.name,
                person=person,
            )
        )
    _warn_of_places(plan, person, pending)
    plan.settle_tagsets()
    return plan


@contextmanager
def share_of(project: Project, path: Path) -> Iterator[Project]:
    with Project(path, read_only=True) as share:
        if not share.settings.share_of or share.settings.identity != project.settings.identity:
            cause = tr("This is not a share of this project.")
            raise InputError(
                str(path), None, cause, tr("Choose a share that was handed out from this project.")
            )
        yield share


def lay_pending(
    overlay: Overlay,
    share: Project,
    pending: Pending,
    name_now: Callable[[str], str],
    progress: Progress,
) -> Iterator[MergedToken]:
    person = name_now(share.settings.share_of)
    for done, (document_id, works) in enumerate(pending.works.items()):
        progress(done / len(pending.works), tr("Comparing"))
        if not share.settings.share_id:
            overlay.read((work.base.id, work.base.layer, person) for work in works)
            works = [_past_old_merges(overlay, work, pending, person) for work in works]
        own = [Work(*(under_name(side, name_now) for side in work)) for work in works]
        yield from overlay.lay(own, person, [*chain(*texts_of(share.database, document_id))])


def _past_old_merges(overlay: Overlay, work: Work, pending: Pending, person: str) -> Work:
    """Format 2 merged without receipts, but left a sentence exactly as the share once had it."""
    ours = overlay.current((work.base.id, work.base.layer, person))
    for state in reversed(pending.earlier.get(key_of(work.base), ())):
        if ours and state.decisions and (state.words, state.work()) == (ours.words, ours.work()):
            return work._replace(base=state) if state.words == work.theirs.words else work
    return work


def _finish(plan: Plan, share: Project, pending: Pending, merged: set[str]) -> dict[str, Step]:
    """Only a finishing or a reopening that is new counts. Returns any further receipts."""
    team, holder = plan.project.team, share.settings.share_of
    person, changed, steps = team.name_now(holder), dict(pending.finished), {}
    for id_, people in share.team.assignments.items() if not share.settings.share_id else ():
        # Format 2 did not log it, so it is taken once for each state of such a share.
        key = f"{holder} finished {id_} at {share.revision}"
        if people.get(holder) and id_ not in changed and key not in merged:
            changed[id_] = False, True
            steps[key] = Step(0, "finish", person, now(), None, None, 0, "edit", id_, person)
    for id_, (was, is_now) in changed.items():
        before = team.assignees(id_).get(person)
        if before is not None and was == before != is_now:
            plan.parts.append(Assignment(id_, person, before, is_now))
            named = {"person": person, "name": plan.project.documents[id_].name}
            if is_now:
                plan.news.append(tr("{person} has finished {name}.", **named))
            else:
                plan.news.append(tr("{person} has reopened {name}.", **named))
    return steps


def _warn_of_places(plan: Plan, person: str, pending: Pending) -> None:
    project = plan.project
    names = [
        project.documents[id_].name
        for id_ in pending.works
        if person not in project.team.assignees(id_)
    ]
    if names:
        plan.warnings.append(
            tr(
                "No longer assigned to {person}: {names}. Their work there is kept, "
                "and counts if they are assigned again.",
                person=person,
                names=", ".join(names),
            )
        )
    if aside := {
        c.sentence.id for c in plan.parts if isinstance(c, Change) and c.sentence.is_dropped
    }:
        plan.warnings.append(
            tr_count(
                len(aside),
                "{count} sentence that they worked on is a dropped one. It keeps their work.",
                "{count} sentences that they worked on are dropped ones. They keep their work.",
            )
        )


def send_back(share: Project, target: Path, progress: Progress = silent) -> None:
    """One whole file, which is safe to send even though the share stays open."""
    if not share.settings.share_of:
        raise AnnotatorError(tr("Only a share can be sent back."))
    write_copy(share, target, progress)
