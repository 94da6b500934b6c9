"""What earlier work has to say of a token: precedents, a contradiction, and a fix's kin."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.analysis._concordance import Line
from annotator.analysis._evidence import DecidedToken
from annotator.analysis._look_alikes import TokenContext, same_mistakes, spelled_otherwise
from annotator.analysis._precedents import Precedents, contradicted, precedents
from annotator.corpus._layers import NORM
from annotator.review.jobs._jobs import Jobs
from annotator.review.jobs._workers import TAGGER, read_through
from annotator.review.layers._names import brief
from annotator.review.learning._live_model import LiveModel
from annotator.review.learning._loading import ModelSource
from annotator.review.search._cited import Explained, decisions_at
from annotator.review.search._corpus_index import Snapshot, snapshot_of
from annotator.review.search._searching import Found, context_of
from annotator.store._edits import Edit
from annotator.store._project import StoredLayer
from annotator.taggers._protocol import Pins, Words
from annotator.taggers._registry import RECOMMENDED

_DOUBTFUL_BELOW = 0.9
_LEADING_TAGS = 2
_MOST_CHECKED = 5  # of a verified sentence's doubtful tokens


class Precedent(NamedTuple):
    group: Precedents
    line: Line
    decision: DecidedToken


class Consultation:
    """Questions to the project as it stood at one moment. Ask them from a job."""

    def __init__(
        self,
        layer: StoredLayer,
        snapshot: Snapshot,
        explained: Explained,
        live: LiveModel | None,
        progress: Progress,
    ) -> None:
        self._progress = progress
        self._layer, self.snapshot, self._table = layer, snapshot, snapshot.table
        self._explained = snapshot.table.positions(explained.places())
        vectors = live.tagger.vectors if live else None
        self._vectors = vectors.cached if vectors else None

    def groups(self, context: TokenContext) -> list[Precedents]:
        self._progress(0, "")
        return precedents(self._table, context, self._vectors, self._explained)

    def are_by_ending(self, context: TokenContext, groups: Sequence[Precedents]) -> bool:
        """Whether they are of other words, for want of a verified token of this one."""
        names, keys = self._table.key_names.names, self._table.key
        return bool(groups) and names[keys[groups[0].hits.positions[0]]] != context.key()

    def best_of(self, groups: Sequence[Precedents], most: int) -> list[Precedent]:
        """The closest of the leading tags; each tag's closest with evidence or a note; others."""
        tags = range(len(groups))
        wanted = [(index, 0) for index in tags[:_LEADING_TAGS]]
        for index, group in enumerate(groups):
            explained = np.flatnonzero(np.isin(group.hits.positions, self._explained))
            wanted += [(index, rank) for rank in explained[:1].tolist()]
        wanted += [(at, rank) for rank in range(most) for at in tags if rank < len(groups[at].hits)]
        chosen = list(dict.fromkeys(wanted))[:most]
        return list(filter(None, (self._precedent(groups[at], rank) for at, rank in chosen)))

    def warning(self, context: TokenContext, groups: Sequence[Precedents] | None = None) -> str:
        """Empty unless the token's tag goes against a close precedent."""
        group = contradicted(context, self.groups(context) if groups is None else groups)
        if not (precedent := group and self._precedent(group, 0)):
            return ""
        decision = precedent.decision
        where = f"{decision.document}:{decision.sentence + 1}"
        return tr(
            "You tagged “{word}” {tag}, but a very similar case has {other} ({where}).",
            word=context.words[context.token],
            tag=brief(self._layer.name, context.tag),
            other=brief(self._layer.name, decision.tag),
            where=", ".join(filter(None, (where, decision.annotator))),
        )

    def _precedent(self, group: Precedents, rank: int) -> Precedent | None:
        self._progress(0, "")
        line = group.hits.line(rank)
        for decision in decisions_at(self._layer, [(line.sentence_id, line.token)]):
            marked = [citation.token for citation in decision.evidence]
            return Precedent(group, line._replace(marked=marked), decision)
        return None


def worth_checking(edit: Edit) -> list[TokenContext]:
    """In one layer: the token just decided, or the doubtful ones of a sentence just verified."""
    if edit.action != "edit" or edit.kind not in ("fix", "verify") or not edit.changes:
        return []
    before, after = edit.changes[0]
    if before is None or after is None:
        return []
    decided = [
        token
        for token, decision in after.decisions.items()
        if decision != before.decisions.get(token)
        and (edit.kind == "fix" or (decision.confidence or 0) < _DOUBTFUL_BELOW)
    ]
    return [context_of(after, token) for token in decided[:_MOST_CHECKED]]


def offer_after(
    fix: TokenContext, layer: StoredLayer, live: LiveModel | None, jobs: Jobs, progress: Progress
) -> Found:
    """`live` is the model, if it has learned the fix."""
    snapshot = snapshot_of(layer, progress)
    if layer.name == NORM:
        return Found(snapshot, spelled_otherwise(snapshot.table, fix))

    def predict(sentences: list[tuple[Words, Pins]], value: str) -> list[list[float]]:
        assert live is not None
        asked = ModelSource.of(live, jobs), sentences, value
        return read_through(jobs, _chances, layer, *asked, progress=progress, worker=TAGGER)

    # The older methods hardly move after one lesson, so their opinion would say nothing new.
    # And a tagger that knows little but this fix would ask for it everywhere.
    tagger = live.tagger if live and live.judges(layer.name) else None
    learns = tagger is not None and tagger.labels and tagger.name in RECOMMENDED
    return Found(snapshot, same_mistakes(snapshot.table, fix, predict if learns else None))


def _chances(
    layer: StoredLayer,
    model: ModelSource,
    sentences: list[tuple[Words, Pins]],
    value: str,
    progress: Progress,
) -> list[list[float]]:
    predictor, chances = model.load(layer.project).predictor, []
    for words, pins in sentences:
        progress(0, "")
        found = predictor.predict(words, {layer.name: pins})
        chances.append([found.chance(layer.name, token, value) for token in range(len(words))])
    return chances
