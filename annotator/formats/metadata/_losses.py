"""Saying so when a file is written without the metadata of its texts."""

from collections.abc import Iterator
from dataclasses import replace

from annotator._i18n import tr
from annotator.corpus._model import Document, Sentence
from annotator.formats._format import Format
from annotator.formats._losses import Losses
from annotator.formats.metadata._reading import TextFinder


def reporting_lost_fields(document: Document, target: Format, losses: Losses) -> Document:
    """In its own format, a document has the fields that its headers give."""
    is_native = document.format == target.name
    if not is_native and "texts" in target.holds:
        return document

    def sentences() -> Iterator[Sentence]:
        finder = TextFinder(document.format, document.kept)
        for count, sentence in enumerate(document.sentences):
            if sentence.opens or not count:
                found = finder.opened_by(sentence) if is_native else None
                wanted = sentence.opens.fields.values() if sentence.opens else ()
                written = "\n".join(found.fields.values()) if found else ""
                if any(part not in written for value in wanted for part in value.split("; ")):
                    losses.add(
                        tr(
                            "The file has no place for metadata. Export as CoNLL-U or TEI to keep "
                            "it, or save its table from File ▸ More ▸ Metadata."
                        )
                    )
            yield sentence

    return replace(document, sentences=sentences())
