"""How the team's work stands: progress, pace and agreement, by person, document and layer."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime
from itertools import combinations, pairwise
from typing import Any

from annotator._i18n import percent, tr
from annotator._progress import Progress
from annotator.analysis._agreement import cohens_kappa
from annotator.analysis._alpha import krippendorffs_alpha
from annotator.analysis._rates import Rate, plain
from annotator.analysis._table import Cell, Column, Table
from annotator.corpus._layers import TAG
from annotator.corpus._written import NOT_TEXT
from annotator.review.team._readings import readings_of
from annotator.store._project import Project
from annotator.store._records import SHARED, StoredDocument

_LONGEST_PAUSE_SECONDS = 300
_SHORTEST_SITTING_SECONDS = 60

Units = Counter[tuple[str | None, ...]]  # tokens, by each annotator's verified tag


def board(project: Project, progress: Progress) -> list[Table]:
    team, verified = project.team, project.team.verified()
    documents = [each for each in project.documents if team.assignees(each.id)]
    pairs: dict[tuple[str, str], Counter[tuple[str, str]]] = defaultdict(Counter)
    by_document: list[list[Cell]] = []
    for done, document in enumerate(documents):
        people = team.assignees(document.id)
        for layer in project.layers:
            progress(done / len(documents), tr("Reading the text"))
            units = _units(project, document, layer)
            for (first, one), (second, other) in combinations(enumerate(people), 2):
                pairs[one, layer] += _pairs(units, first, second)
                pairs[other, layer] += _pairs(units, second, first)
            shares = {
                who: verified.get((document.id, layer, who), 0) / document.tokens
                for who in (*people, SHARED)
            }
            state = ", ".join(
                f"{who} {percent(shares[who], 0)}{' ✓' * finished}"
                for who, finished in people.items()
            )
            by_document.append([document.name, layer, state, *_agreement(units), shares[SHARED]])
    by_person: list[list[Cell]] = []
    for person in team.people:
        theirs = [each for each in documents if person in team.assignees(each.id)]
        tokens = sum(each.tokens for each in theirs)
        finished = sum(team.assignees(each.id)[person] for each in theirs)
        for layer in project.layers if theirs else ():
            count = sum(verified.get((each.id, layer, person), 0) for each in theirs)
            pace = _pace(project.layer(layer).decisions.moments(person))
            met = pairs[person, layer]
            kappa = cohens_kappa(met) if met else None
            by_person.append([person, layer, len(theirs), finished, count / tokens, pace, kappa])
    return [_people_table(by_person), _documents_table(by_document)] if documents else []


def _units(project: Project, document: StoredDocument, layer: str) -> Units:
    units: Units = Counter()
    if len(project.team.assignees(document.id)) > 1 and not project.team.is_blind(document.id):
        not_text = {
            (readings.shared.id, token)
            for readings in readings_of(project, document, TAG)
            for each in readings.by_person.values()
            for token, tag in enumerate(each.tags)
            if tag in NOT_TEXT
        }
        for shared, by_person in readings_of(project, document, layer):
            tokens = enumerate(zip(*(s.verified_tags() for s in by_person.values()), strict=True))
            units.update(tags for token, tags in tokens if (shared.id, token) not in not_text)
    return units


def _pairs(units: Units, first: int, second: int) -> Counter[tuple[str, str]]:
    pairs: Counter[tuple[str, str]] = Counter()
    for tags, count in units.items():
        if (one := tags[first]) and (other := tags[second]):
            pairs[one, other] += count
    return pairs


def _agreement(units: Units) -> tuple[Cell, Cell, Cell]:
    """The share of the tokens on which all agree, kappa if there are two people, and alpha."""
    given: Counter[tuple[str, ...]] = Counter()
    for tags, count in units.items():
        if len(values := tuple(filter(None, tags))) > 1:
            given[values] += count
    if not given:
        return None, None, None
    unanimous = sum(count for values, count in given.items() if len(set(values)) == 1)
    kappa = cohens_kappa(_pairs(units, 0, 1)) if len(next(iter(units))) == 2 else None
    return Rate(unanimous, given.total()), kappa, krippendorffs_alpha(given)


def _pace(moments: Sequence[tuple[str, int]]) -> int | None:
    """Tokens an hour, leaving out the breaks and what came straight after them."""
    seconds = tokens = 0.0
    for (earlier, _), (later, count) in pairwise(moments):
        pause = (datetime.fromisoformat(later) - datetime.fromisoformat(earlier)).total_seconds()
        if pause <= _LONGEST_PAUSE_SECONDS:
            seconds, tokens = seconds + pause, tokens + count
    return round(3600 * tokens / seconds) if seconds >= _SHORTEST_SITTING_SECONDS else None


def _people_table(rows: list[list[Cell]]) -> Table:
    columns = [
        Column(tr("Person")),
        Column(tr("Layer")),
        Column(tr("Documents"), "count"),
        Column(tr("Finished"), "count"),
        Column(tr("Verified"), "share"),
        Column(tr("Tokens an hour"), "count"),
        Column(tr("Kappa with colleagues"), "decimal"),
    ]
    return Table(tr("By person"), columns, rows, tr("Pauses of over five minutes are not counted."))


def _documents_table(rows: list[list[Cell]]) -> Table:
    columns = [
        Column(tr("Document")),
        Column(tr("Layer")),
        Column(tr("Annotators")),
        Column(tr("All agree"), "share"),
        Column(tr("Cohen's kappa"), "decimal"),
        Column(tr("Krippendorff's alpha"), "decimal"),
        Column(tr("Adjudicated"), "share"),
    ]
    note = tr("Agreement appears once all of a document's annotators have finished it (✓).")
    return Table(tr("By document"), columns, rows, note)


def board_json(project: Project, progress: Progress) -> dict[str, Any]:
    """The same figures, under keys that no language changes."""
    team, tables = project.team, board(project, progress)
    by_person, by_document = (table.rows for table in tables) if tables else ([], [])
    person_keys = ("name", "layer", "documents", "finished", "verified", "tokens_an_hour", "kappa")
    document_keys = ("name", "layer", "annotators", "all_agree", "kappa", "alpha", "adjudicated")
    assigned = (d.id for d in project.documents if team.assignees(d.id) for _ in project.layers)
    return {
        "roles": {name: duty.value for name, duty in team.people.items()},
        "people": [dict(zip(person_keys, row, strict=True)) for row in by_person],
        "documents": [
            dict(zip(document_keys, map(plain, row), strict=True))
            | {"annotators": dict(team.assignees(id_)), "blind": team.is_blind(id_)}
            for row, id_ in zip(by_document, assigned, strict=True)
        ],
    }
