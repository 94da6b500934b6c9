"""Writing documents to one file, or to a folder with a file each."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from annotator._errors import AnnotatorError
from annotator._files import Drafts, all_or_nothing, cannot_write
from annotator._i18n import tr, translatable
from annotator.corpus._model import Document
from annotator.corpus._tagset import Tagset
from annotator.formats._details import details
from annotator.formats._extras import Extras
from annotator.formats._format import REVIEW, Export, Format, Kept
from annotator.formats._losses import Losses
from annotator.formats._registry import FORMATS, format_named
from annotator.formats.conllu._plus import as_target
from annotator.formats.io._output import save
from annotator.formats.metadata._losses import reporting_lost_fields

_SAMPLE = 200
_UNSAFE_IN_NAME = re.compile(r'[\0-\x1f<>:"/\\|?*]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


def write_documents(
    documents: Iterable[Document],
    path: Path | str,
    to: str | None = None,
    *,
    tagset: Tagset | None = None,
    review_columns: bool = False,
) -> list[str]:
    """Write everything or nothing, and return warnings on what the target could not hold.

    `path` is a folder if one is there, or if it has no extension. Without `to`, a file's extension
    names the format, and in a folder each document keeps its own. With `review_columns`, a
    spreadsheet shows each sentence's `review`.
    """
    path, chosen = Path(path), format_named(to) if to else None
    try:
        is_folder = path.is_dir() or not (path.suffix or path.exists())
        with _made_folder(path if is_folder else None), all_or_nothing() as drafts:
            writer = _Writer(drafts, tagset, review_columns)
            if is_folder:
                writer.to_folder(documents, path, chosen)
            else:
                stream = iter(documents)
                first = list(islice(stream, 1))
                format = chosen or format_for(path, first[0].format if first else "")
                writer.to_file(chain(first, stream), path, format)
    except OSError as error:
        raise AnnotatorError(cannot_write(path, error)) from error
    return writer.losses.messages()


def format_for(path: Path, own: str) -> Format:
    """The format that a file name asks for, given the one that the document came in."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    matching = [format for format in FORMATS.values() if suffix in format.extensions]
    if not matching:
        raise AnnotatorError(
            tr(
                "The name {name} does not say which format to write. Choose one (--to): {names}.",
                name=path.name,
                names=", ".join(name for name, f in FORMATS.items() if f.from_any and f.writable),
            )
        )
    return next((format for format in matching if format.name == own), matching[0])


def extension_of(format: Format) -> str:
    return format.extensions[0] if format.extensions else ".txt"


@contextmanager
def _made_folder(folder: Path | None) -> Iterator[None]:
    """A folder that was made for an export goes again if that fails."""
    if folder is None or folder.is_dir():
        yield
        return
    folder.mkdir()
    try:
        yield
    except BaseException:
        with suppress(OSError):
            folder.rmdir()
        raise


class _Writer:
    def __init__(self, drafts: Drafts, tagset: Tagset | None, review_columns: bool) -> None:
        self._review_columns = review_columns
        self.drafts, self.tagset, self.losses = drafts, tagset, Losses()
        self._brat_types: dict[tuple[str, ...], str] = {}  # a line of each, from every file so far

    def to_folder(self, documents: Iterable[Document], folder: Path, chosen: Format | None) -> None:
        used = set()
        for document in documents:
            # Plain text cannot hold the tags, which are the point of an export.
            own = document.format if document.format in FORMATS else "text"
            format = chosen or FORMATS[own if own != "text" and FORMATS[own].writable else "conllu"]
            stem = base = _file_stem(document.name)
            serial = 1
            while stem.casefold() in used:
                serial += 1
                stem = f"{base}-{serial}"
            used.add(stem.casefold())
            self.to_file([document], folder / (stem + extension_of(format)), format)

    def to_file(self, documents: Iterable[Document], path: Path, format: Format) -> None:
        habits: Kept = {}
        state: dict[str, Any] = {REVIEW: self._review_columns and REVIEW in format.holds}
        texts = self._texts(documents, format, habits, state)
        if format.packages:
            content = format.pack("".join(texts), state)
            with self.drafts.write(path.resolve()) as stream:
                stream.write(content)
            return
        if format.name != "brat":
            save(self.drafts, path, texts, habits, self.losses)
            return
        path, annotations = path.with_suffix(".ann"), list(texts)
        # The files of a folder share one configuration.
        for line in state.get("lines", ()):
            self._brat_types[line[:1], *line.split()[1:2]] = line
        state["lines"] = list(self._brat_types.values())
        for file, text in format.companions(path, state).items():
            save(self.drafts, file, [text], {}, self.losses)
        save(self.drafts, path, annotations, {}, self.losses)

    def _texts(
        self, documents: Iterable[Document], format: Format, habits: Kept, state: dict[str, Any]
    ) -> Iterator[str]:
        dialect: Kept = {}
        last = "\n"
        documents, is_shared = _with_company(documents, format)
        for index, given in enumerate(documents):
            given = reporting_lost_fields(given, format, self.losses)
            document = as_target(given, format, self.losses)
            stream = iter(document.sentences)
            sample = list(islice(stream, _SAMPLE))
            native = document.format == format.name
            if not format.writable:
                raise AnnotatorError(
                    tr(
                        "{format} can be read but not written. Choose another format.",
                        format=tr(format.title),
                    )
                )
            if not native and not format.from_any:
                raise AnnotatorError(
                    tr(
                        "Only a document that came as {format} can be written in it, and "
                        "“{name}” did not. Choose another format.",
                        format=tr(format.title),
                        name=document.name,
                    )
                )
            if not index and native and not is_shared:
                habits |= {
                    k: v for k, v in document.kept.items() if k in ("encoding", "bom", "newline")
                }
                keys = ("newline", *(format.dialect or ()))
                dialect = {key: document.kept[key] for key in keys if key in document.kept}
            elif not index and ".csv" in format.extensions:
                habits["bom"] = True  # or Excel misreads the accents
            elif native and not _agrees(format, dialect, document.kept):
                native = False
                self.losses.add(
                    translatable(
                        "To share one file, documents such as “{example}” lost their own markup "
                        "and extra columns. Export to a folder to keep them."
                    ),
                    document.name,
                )
            extras = Extras(document, format, self.losses, sample, native, state)
            sentences = extras.taken(chain(sample, stream))
            sample = list(islice(sentences, _SAMPLE))
            extras.report_losses()
            export = Export(
                document.name,
                chain(sample, sentences),
                sample,
                document.kept if native else dialect,
                native,
                partial(details, document.format),
                extras.layers,
                self.tagset,
                self.losses,
                state,
                extras.spellings.modern_first,
            )
            if not last.endswith("\n") and not _ends_its_own_lines(format):
                yield export.newline
            for text in filter(None, format.write(export)):
                yield (last := text)
        yield format.finish(state)


def _with_company(documents: Iterable[Document], format: Format) -> tuple[Iterable[Document], bool]:
    """The documents, and whether the first must give up its markup since others share its file."""
    stream = iter(documents)
    first = list(islice(stream, 1))
    if not (format.native_only_alone and first and first[0].format == format.name):
        return chain(first, stream), False
    read = replace(first[0], sentences=list(first[0].sentences))  # before the next is opened
    second = list(islice(stream, 1))
    return chain([read], second, stream), bool(second)


def _ends_its_own_lines(format: Format) -> bool:
    return bool(format.packages) or format.name in ("conllu", "conllup", "edictor")


def _agrees(format: Format, dialect: Kept, kept: Kept) -> bool:
    if format.dialect is None:
        return False
    return all((dialect.get(key) or None) == (kept.get(key) or None) for key in format.dialect)


def _file_stem(name: str) -> str:
    stem = _UNSAFE_IN_NAME.sub("_", name).strip(" .")[:100] or "document"
    return f"_{stem}" if _DEVICE.fullmatch(stem) else stem
