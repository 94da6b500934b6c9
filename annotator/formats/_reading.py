"""Reading a file, a folder or an archive as documents."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path

from annotator._errors import InputError
from annotator._i18n import number, tr
from annotator._progress import Progress, portion, silent
from annotator.corpus._model import Document, Sentence
from annotator.formats._format import Format, Kept
from annotator.formats._metadata_sheet import (
    SHEET_SUFFIXES,
    SHEETS,
    Sheet,
    not_a_text,
    sheets_among,
)
from annotator.formats._options import ReadOptions
from annotator.formats._registry import format_named
from annotator.formats._weighing import EarlierFiles, detect_format
from annotator.formats.detection._doubt import AmbiguousInput
from annotator.formats.detection._prose import remarks_on_prose
from annotator.formats.io import _limits
from annotator.formats.io._finding import find_sources
from annotator.formats.io._remarks import Remarks
from annotator.formats.io._source import Source
from annotator.formats.metadata._reading import with_texts

__all__ = [
    "ReadOptions",
    "content_digests",
    "read_documents",
    "read_paths",
    "remarks_on",
    "telling",
]

_DETECT = ReadOptions()


def read_documents(
    path: Path | str,
    options: ReadOptions = _DETECT,
    progress: Progress = silent,
    options_for: Callable[[str], ReadOptions | None] | None = None,
    sheets: Sequence[Sheet] = (),
) -> Iterator[Document]:
    """A document a file. Its sentences are a stream, and bad input raises as it is reached.

    `Document.kept` has `encoding` at once, and `column` and `columns` where there is a choice.
    When the stream ends it has `digest`, and `notes` if there are remarks for the user: these
    name each sentence that was skipped and, in the first document, each file that was left out.
    The first document's `recipe` has, under `SHEETS`, the `sheets` and any others among the files.
    `options_for` gives each document's own options by its name, or `None` to pass it over.
    """
    path, options = Path(path), options.with_listed_roles()
    chosen = format_named(options.format) if options.format else None
    sources, left_out = find_sources(path, pair_brat=chosen is None or chosen.name == "brat")
    notes = [tr("Files left out: {names}.", names=", ".join(left_out))] if left_out else []
    is_told = options.format or options.column or options.roles or options.word_column
    own_sheets = {} if (is_told or options_for) and len(sources) == 1 else sheets_among(sources)
    sources = [source for source in sources if source not in own_sheets]
    if own_sheets and not sources:
        raise not_a_text(next(iter(own_sheets)))
    sheets = [*sheets, *own_sheets.values()]
    notes += [
        tr("{name} describes the texts, so it is read as their metadata.", name=each.name)
        for each in sheets
    ]
    if not sources:
        raise InputError(str(path), None, tr("It holds no corpus files."), "".join(notes))
    stems = Counter(source.path.with_suffix("") for source in sources)
    total, done = max(1, sum(source.size for source in sources)), 0
    earlier = EarlierFiles()
    for source in sources:
        stem = source.path.with_suffix("")
        name = str(stem if stems[stem] == 1 else source.path)
        if (own := options_for(name) if options_for else options) is None:
            continue
        source.wanted_encoding, source.skips_broken = own.encoding, own.skip_broken
        source.progress = portion(progress, done / total, (done + source.size) / total)
        done += source.size
        format, kept, read = _opened(source, own.with_listed_roles(), earlier)
        sentences = _checked(
            with_texts(format.name, kept, read), source, kept, notes, alone=len(sources) == 1
        )
        recipe: Kept = {"name": name, "options": asdict(own)}
        recipe |= {SHEETS: sheets} if sheets and not options_for else {}
        yield Document(name, sentences, format.name, kept, recipe)
        notes, sheets = [], ()


def read_paths(
    paths: Sequence[Path], options: ReadOptions = _DETECT, progress: Progress = silent
) -> Iterator[Document]:
    """As `read_documents` for each, but that a table among them may describe the rest."""
    tables = {each for each in paths if each.suffix.lower() in SHEET_SUFFIXES and each.is_file()}
    found = {each: find_sources(each)[0] for each in paths} if tables and paths[1:] else {}
    every = sheets_among([source for its in found.values() for source in its])
    apart = {
        each: every[its[0]]
        for each, its in found.items()
        if each in tables and its and its[0] in every
    }
    texts, sheets = [each for each in paths if each not in apart], list(apart.values())
    for done, path in enumerate(texts or paths):
        step = portion(progress, done / len(texts or paths), (done + 1) / len(texts or paths))
        yield from read_documents(path, options, step, sheets=() if done else sheets)


def remarks_on(document: Document) -> list[str]:
    """Its reader's, each after its name. They are all there once its sentences were read."""
    return [f"{document.name}: {note}" for note in document.kept.get("notes", ())]


def telling(documents: Iterable[Document], tell: Callable[[str], object]) -> Iterator[Document]:
    """The documents. `tell` gets the remarks on each when its last sentence has been read."""

    def sentences(document: Document) -> Iterator[Sentence]:
        yield from document.sentences
        for remark in remarks_on(document):
            tell(remark)

    return (replace(document, sentences=sentences(document)) for document in documents)


def _opened(
    source: Source, options: ReadOptions, earlier: EarlierFiles
) -> tuple[Format, Kept, Iterator[Sentence]]:
    try:
        chosen = options.format and not source.package and format_named(options.format)
        format = chosen or detect_format(source, earlier)
        kept: Kept = dict(source.habits)
        source.remarks = Remarks()  # without those of a reading that was given up
        if not chosen and format.name == "text":
            for remark in remarks_on_prose(source.head):
                source.remarks.say(remark)
        return format, kept, format.read(source, options, kept)
    except AmbiguousInput as doubt:
        for alternative in doubt.alternatives:
            if alternative.options in options.answers:
                return _opened(source, replace(options, **alternative.options), earlier)
        raise


def content_digests(path: Path, options: ReadOptions, progress: Progress) -> dict[str, str]:
    """What `Document.kept["digest"]` will be for each file, without parsing any."""
    sources, _ = find_sources(path, pair_brat=options.format in (None, "brat"))
    return {str(source.path): source.content_digest(progress) for source in sources}


def _checked(
    sentences: Iterator[Sentence], source: Source, kept: Kept, notes: list[str], alone: bool
) -> Iterator[Sentence]:
    count = 0
    for count, sentence in enumerate(sentences, 1):
        if max(map(len, sentence.words)) > _limits.WORD_CHARACTERS:
            raise source.error(
                None,
                tr(
                    "Sentence {sentence} has a word of more than {limit} characters.",
                    sentence=count,
                    limit=number(_limits.WORD_CHARACTERS),
                ),
                tr("Check that this is a corpus, and that the right format is chosen."),
            )
        yield sentence
    if alone and not count:
        raise next(iter(source.skipped), None) or source.error(
            None,
            tr("It holds no words."),
            tr("Check that this is a corpus, and that the right format is chosen."),
        )
    remarks = [*notes, *kept.get("notes", ()), *source.remarks.messages()]
    remarks += map(_skip_note, source.skipped)
    if not count:
        remarks.append(tr("It holds no words."))
    if remarks:
        kept["notes"] = remarks
    if source.skipped:
        kept["skipped"] = [[error.line, error.cause] for error in source.skipped]
    kept["digest"] = source.content_digest()
    source.forget()


def _skip_note(error: InputError) -> str:
    if error.line is None:
        return tr("A sentence was skipped. {cause}", cause=error.cause)
    if error.spares_sentences:
        return tr("Line {line} was skipped. {cause}", line=error.line, cause=error.cause)
    return tr(
        "The sentence at line {line} was skipped. {cause}", line=error.line, cause=error.cause
    )
