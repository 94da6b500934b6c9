"""The sentences that an update dropped: listing them, and putting them back with all their work."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection

from annotator._i18n import tr
from annotator.review.merging._plan import Listed
from annotator.review.operations._operation import EditContext, Operation
from annotator.store._edits import RECOVER, Part, Placing
from annotator.store._project import Project
from annotator.store._records import set_aside
from annotator.store._sentences import IN_TEXT, texts_of, worked_on


def dropped_sentences(project: Project) -> list[Listed]:
    found = [
        s for s in project.sentences.bare.where(~IN_TEXT) if s.document_id in project.documents
    ]
    found.sort(key=lambda each: (each.document_id, -each.position))
    with_work = worked_on(project.database, [each.id for each in found])
    return [
        Listed(each.document_id, each.id, each.number, " ".join(each.words), each.id in with_work)
        for each in found
    ]


def recover(dropped: Collection[Listed]) -> Operation:
    """Each goes back to its place. It takes no whole position, since those are the file's."""

    def parts(context: EditContext) -> list[Part]:
        ids = {each.sentence_id for each in dropped}
        return [
            _placing(context.project, id_, ids) for id_ in sorted({d.document_id for d in dropped})
        ]

    return Operation(RECOVER, parts, title=tr("Recovering"))


def _placing(project: Project, document_id: int, ids: Collection[int]) -> Placing:
    texts, dropped = texts_of(project.database, document_id)
    positions = {each.id: each.position for each in (*texts, *dropped)}
    runs: defaultdict[int, list[int]] = defaultdict(list)  # by the sentence that they are to follow
    places = [each.position for each in texts]
    for text in dropped:
        if text.id in ids:
            runs[bisect_left(places, int(set_aside(text.position))) - 1].append(text.id)
    if leading := runs.pop(-1, None):
        runs[0] = [*leading[1:], texts[0].id, *runs[0]]
    moves = [(leading[0], positions[leading[0]], 0.0)] if leading else []
    for at, run in runs.items():
        limit = min([math.floor(places[at]) + 1, *places[at + 1 : at + 2]])
        step = (limit - places[at]) / (len(run) + 1)
        moves += [(id_, positions[id_], places[at] + n * step) for n, id_ in enumerate(run, 1)]
    return Placing(document_id, moves, (sum(positions), sum(positions)))
