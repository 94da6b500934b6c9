"""A project's documents, back out as files."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from annotator._errors import AnnotatorError
from annotator._i18n import tr, tr_count
from annotator._progress import Progress, silent
from annotator.corpus._layers import NORM
from annotator.corpus._model import Document, Sentence
from annotator.formats._writing import write_documents
from annotator.formats.conllu._columns import sparing_upos
from annotator.review.layers._clashes import describe, fitter_of, listing, stale_values
from annotator.review.layers._reading import other_layers, values_of
from annotator.review.metadata._exporting import OutgoingTexts
from annotator.review.transfer._outgoing_remarks import OutgoingRemarks
from annotator.store._doubts import conflicts_by_set
from annotator.store._project import Project
from annotator.store._records import (
    SUGGESTED,
    UNSURE,
    BareSentence,
    SourcedSentence,
    StoredDocument,
)


def export_project(
    project: Project,
    path: Path,
    to: str | None = None,
    *,
    documents: Iterable[StoredDocument] | None = None,
    verified_only: bool = False,
    evidence: bool = False,
    review_columns: bool = False,
    progress: Progress = silent,
) -> list[str]:
    """Write atomically and return the warnings. `verified_only` keeps the sentences that are
    verified throughout; `evidence` adds the citations to CoNLL-U's MISC, where notes always go.
    `review_columns` gives a spreadsheet each token's status, evidence and note.
    """
    if path.exists() and isinstance(project.location, Path) and path.samefile(project.location):
        raise AnnotatorError(tr("{path} is a project. Choose another name.", path=path))
    chosen = list(project.documents if documents is None else documents)
    if not chosen:
        raise AnnotatorError(tr("There is no text yet. Import a corpus first."))
    total = sum(document.tokens for document in chosen)
    tokens = untagged = unsure = guessed = 0
    layers, fitter = other_layers(project), fitter_of(project)
    reviewed = [each for each in layers if each not in project.preferences.unreviewed_layers]
    clashes: list[str] = []
    is_one_file, follows_fields = bool(path.suffix) and not path.is_dir(), False
    tagset, moved = project.tagset(), dict[str, None]()
    origins = project.documents.origins()

    def sentences(document: StoredDocument, texts: OutgoingTexts) -> Iterator[Sentence]:
        nonlocal tokens, untagged, unsure, guessed
        remarks = OutgoingRemarks(
            document, origins[document.id], evidence=evidence or review_columns
        )
        for page in project.sentences.with_source.pages(document.id):
            progress(tokens / max(total, 1), tr("Exporting"))
            tokens += sum(len(stored.words) for stored in page)
            texts.see(page)
            if verified_only:
                page = _verified(project, page, reviewed)
            clashes.extend(
                f"{document.name} {each.number}: {each.words[at]}/{each.tags[at]}, "
                + describe(found)
                for each, at, found in stale_values(project, fitter, page)
            )
            values = values_of(project, page) if layers else [{}] * len(page)
            ids = [each.id for each in page]
            others = [project.sentences_of(layer).get_many(ids) for layer in layers]
            if NORM in layers:
                guessed += sum(map(_guessed_spellings, others[layers.index(NORM)].values()))
            for stored, own in zip(page, values, strict=True):
                untagged += stored.tags.count(None)
                unsure += stored.states.count(UNSURE)
                sentence = _outgoing(stored)
                beside = [its[stored.id] for its in others if stored.id in its]
                sentence.misc = remarks.misc(stored, beside)
                if review_columns:
                    sentence.review = remarks.review(stored, beside)
                sentence.layers = {layer: own[layer] for layer in layers if layer in own}
                if NORM in layers:
                    sentence.layers.setdefault(NORM, [None] * len(stored.words))
                texts.mark(stored, sentence)
                yield sentence

    def outgoing(each: StoredDocument) -> Document:
        nonlocal follows_fields
        kept = project.documents.kept(each.id)
        texts = OutgoingTexts(
            project, each, kept, needs_boundary=follows_fields, is_partial=verified_only
        )
        has_fields = any(text.fields for text in project.metadata.stored(each.id))
        follows_fields |= is_one_file and has_fields
        stream = sentences(each, texts)
        first = list(islice(stream, 1))  # which brings the header in `kept` up to date
        document = Document(each.name, chain(first, stream), each.format, kept)
        if "xpos" not in layers:  # or else the tags were meant for UPOS, and XPOS is taken
            document, remarks = sparing_upos(document, tagset.tags)
            moved.update(dict.fromkeys(remarks))
        return document

    warnings = write_documents(
        map(outgoing, chosen), path, to, tagset=tagset, review_columns=review_columns
    )
    warnings += moved
    if untagged:
        warnings.append(
            tr_count(untagged, "{count} word has no tag.", "{count} words have no tag.")
        )
    if unsure:
        warnings.append(
            tr_count(unsure, "{count} word is still unsure.", "{count} words are still unsure.")
        )
    if guessed:
        warnings.append(
            tr_count(
                guessed,
                "{count} modern spelling is only a suggestion.",
                "{count} modern spellings are only suggestions.",
            )
        )
    conflicts = conflicts_by_set(project.database)
    if count := sum(conflicts[each.id, each.owner] for each in chosen):
        warnings.append(
            tr_count(
                count,
                "{count} conflict is still open, and only one of its values was written.",
                "{count} conflicts are still open, and only one value of each was written.",
            )
        )
    return [*warnings, listing(clashes)] if clashes else warnings


def _verified(
    project: Project, page: list[SourcedSentence], layers: Iterable[str]
) -> list[SourcedSentence]:
    """In the tags and in `layers`, but for one of which the sentence's file said nothing."""
    page = [sentence for sentence in page if sentence.is_verified]
    return [
        sentence
        for sentence, others in zip(page, project.bare_in(page, layers), strict=True)
        if all(each.is_verified or not any(each.tags) for each in others.values())
    ]


def _guessed_spellings(spelling: BareSentence) -> int:
    tokens = zip(spelling.states, spelling.words, spelling.tags, strict=True)
    return sum(state == SUGGESTED and modern != word for state, word, modern in tokens)


def _outgoing(stored: SourcedSentence) -> Sentence:
    sentence = Sentence(stored.words, stored.tags, kept=stored.kept)
    if stored.states.count(SUGGESTED) == len(stored.states):
        sentence.confidence = list(stored.confidence)
    return sentence
