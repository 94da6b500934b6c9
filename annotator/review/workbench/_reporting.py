"""What a project has on record, as the workbench's tables and charts."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from annotator._errors import AnnotatorError
from annotator._files import atomic_write
from annotator._i18n import number, tr
from annotator._progress import Progress, portion, silent
from annotator.analysis._concordance import Hits, line_at
from annotator.analysis._cycles import (
    Cycle,
    Verdict,
    accuracy_charts,
    correction_exhibits,
    cycle_table,
)
from annotator.analysis._evidence import (
    DecidedToken,
    citation_table,
    decisions_jsonl,
    evidence_exhibits,
)
from annotator.analysis._experiment_exhibits import frequency_exhibits
from annotator.analysis._report import Exhibit, Section
from annotator.analysis._table import Column, Table, table_csv
from annotator.analysis._token_table import OUTSIDE
from annotator.review.attention._spot_check import spot_check_tables
from annotator.review.search._cited import cited_decisions
from annotator.review.search._corpus_index import Snapshot, snapshot_of, text_mask
from annotator.review.search._searching import Found, corrections_by_word
from annotator.review.transfer._exporting import export_project
from annotator.review.workbench._cases import audit_dismissals, standing, stored_audit
from annotator.review.workbench._matrix import matrix_exhibits
from annotator.store._file_remarks import UNDATED
from annotator.store._project import Project, StoredLayer
from annotator.store._records import Role

_MOST_ROWS = 50
_EXCERPT = 5  # words on each side


def cited_lines(
    layer: StoredLayer, decisions: Sequence[DecidedToken], progress: Progress = silent
) -> tuple[Found, list[str]]:
    """The decisions as concordance lines with their evidence marked, and a remark on each."""
    snapshot = snapshot_of(layer, progress, suggestions=False)
    placed = [
        (at, each)
        for each in decisions
        if (at := snapshot.table.position(each.sentence_id, each.token)) is not None
    ]
    most = max((len(each.evidence) for each in decisions), default=0)
    marked = np.full((len(placed), most), OUTSIDE)
    for cited, (at, each) in zip(marked, placed, strict=True):
        cited[: len(each.evidence)] = [at + offset for offset in each.offsets()]
    hits = Hits(snapshot.table, np.array([at for at, _ in placed], np.int64), marked)
    remarks = [" · ".join(filter(None, (one.change, one.annotator, one.note))) for _, one in placed]
    return Found(snapshot, hits), remarks


def export_evidence(
    layer: StoredLayer, decisions: Sequence[DecidedToken], path: Path, progress: Progress = silent
) -> list[str]:
    """As the name's extension says; returns warnings. CoNLL-U is the whole of each document that
    holds one of the decisions, with all its evidence in MISC."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".jsonl", ".conllu"):
        raise AnnotatorError(tr("End the name of the file in .csv, .jsonl or .conllu."))
    if not decisions:
        raise AnnotatorError(tr("There is no evidence to export."))
    if suffix == ".conllu":
        names = {decision.document for decision in decisions}
        documents = [document for document in layer.project.documents if document.name in names]
        return export_project(
            layer.project, path, documents=documents, evidence=True, progress=progress
        )
    data = table_csv(citation_table(decisions)) if suffix == ".csv" else decisions_jsonl(decisions)
    with atomic_write(path) as stream:
        stream.write(data)
    return []


def cycles_of(project: Project) -> list[Cycle]:
    in_use, scored = project.preferences.model, project.models.held_out_errors()
    return [
        Cycle(
            model.id,
            model.made_at,
            model.tagger,
            model.trained_tokens,
            model.held_out_tokens,
            model.held_out,
            model.available,
            model.id == in_use,
            *scored.get(model.id, ("", ())),
        )
        for model in project.models.all()
        if model.origin != "imported"
    ]


def progress_exhibits(
    layer: StoredLayer, cycles: Sequence[Cycle], progress: Progress
) -> list[Exhibit]:
    """Mending text that came as gold is no verdict on a suggestion, and is left out."""
    snapshot = snapshot_of(layer, progress, suggestions=False)
    reviewed = [document.id for document in layer.project.documents.with_role(Role.REVIEW)]
    under_review = set(snapshot.table.ids[np.isin(snapshot.documents, reviewed)].tolist())
    table, verdicts = snapshot.table, []
    not_text = set(table.places(np.flatnonzero(~text_mask(layer, table))))
    for done, (place, _, decision) in enumerate(layer.decisions.scan()):
        if done % 2000 == 0:
            progress(0, tr("Reading the text"))
        if place in not_text or decision.made_at == UNDATED:
            continue
        if decision.shown is not None and (decision.model or place.sentence_id in under_review):
            verdicts.append(Verdict(decision.made_at, decision.author, decision.is_correction))
    return [*accuracy_charts(cycles), *correction_exhibits(verdicts)]


def project_sections(layer: StoredLayer, progress: Progress = silent) -> list[Section]:
    """All that needs no training."""
    snapshot = snapshot_of(layer, portion(progress, 0, 0.5), suggestions=False)
    cycles, rest = cycles_of(layer.project), portion(progress, 0.5, 1)
    history = [cycle_table(cycles)] if cycles else []
    return [
        Section(tr("Corpus"), _corpus_exhibits(layer, snapshot)),
        Section(tr("Spot check"), [*spot_check_tables(layer)]),
        Section(tr("Corrections"), [*_correction_tables(layer), *matrix_exhibits(layer)]),
        Section(tr("Cycles"), [*history, *progress_exhibits(layer, cycles, rest)]),
        Section(tr("Evidence"), evidence_exhibits(cited_decisions(layer, rest))),
        Section(tr("Audit"), _audit_tables(layer, snapshot)),
    ]


def _corpus_exhibits(layer: StoredLayer, snapshot: Snapshot) -> list[Exhibit]:
    roles = {
        Role.REVIEW: tr("to review"),
        Role.TRAINING: tr("training only"),
        Role.HELD_OUT: tr("held out"),
    }
    table, not_text = snapshot.table, ~text_mask(layer, snapshot.table)
    left_out, left_out_verified = (
        Counter(snapshot.documents[table.sentence[mask]].tolist())
        for mask in (not_text, not_text & table.verified)
    )
    documents = Table(
        tr("Documents"),
        [
            Column(tr("Document")),
            Column(tr("Role")),
            Column(tr("Tokens"), "count"),
            Column(tr("Verified"), "count"),
        ],
        [
            (
                each.name,
                roles[each.role],
                each.tokens - left_out[each.id],
                layer.verified(each) - left_out_verified[each.id],
            )
            for each in layer.project.documents
        ],
    )
    if left_out:
        documents.note = tr(
            "Not text, and so not counted: {count}.", count=number(left_out.total())
        )
    counts = np.bincount(table.tag[table.verified & ~not_text]).tolist()
    frequencies = +Counter(dict(zip(table.tag_names.names, counts, strict=False)))
    return [documents, *frequency_exhibits(frequencies)] if documents.rows else []


def _correction_tables(layer: StoredLayer) -> list[Exhibit]:
    commonest = corrections_by_word(layer).most_common(_MOST_ROWS)
    columns = [
        Column(tr("Word")),
        Column(tr("Was on screen")),
        Column(tr("Corrected to")),
        Column(tr("Tokens"), "count"),
    ]
    rows = [(word, *confusion, count) for (word, confusion), count in commonest]
    return [Table(tr("Commonest corrections"), columns, rows)] if rows else []


def _audit_tables(layer: StoredLayer, snapshot: Snapshot) -> list[Exhibit]:
    dismissed, table = audit_dismissals(layer), snapshot.table
    cases, positions = standing(
        table, (each for each in stored_audit(layer) or () if each not in dismissed)
    )
    rows = []
    for case, position in zip(cases[:_MOST_ROWS], positions.tolist(), strict=False):
        (sentence_id, token), reasons = case.place, "; ".join(map(str, case.reasons))
        document_id, number = snapshot.source(sentence_id)
        words = list(line_at(table, position).words)
        words[token] = f"[{words[token]}]"
        excerpt = " ".join(filter(None, words[max(0, token - _EXCERPT) : token + _EXCERPT + 1]))
        where = f"{layer.project.documents[document_id].name}:{number}"
        rows.append((where, excerpt, case.tag, case.proposed, reasons))
    titles = (tr("Where"), tr("Text"), tr("Tag"), tr("Proposed"), tr("Why"))
    return [Table(tr("Likeliest errors"), [Column(each) for each in titles], rows)] if rows else []
