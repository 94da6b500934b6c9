"""The one place where bytes become text: gzip, encodings, line ends."""

import codecs
import gzip
import hashlib
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain, pairwise
from pathlib import PurePosixPath
from typing import IO, Any

from annotator._errors import InputError
from annotator._i18n import number, tr
from annotator._progress import Progress, silent
from annotator.formats.io import _limits
from annotator.formats.io._encoding import choose_encoding
from annotator.formats.io._package import UNPACKING_ERRORS, Package, damaged
from annotator.formats.io._remarks import Remarks

_BLOCK = 1 << 18
# Control characters that mark places in `Sentence.kept`; in a file they can only be spacing.
_RESERVED = "\x1c\x1d\x1e\x1f"


class Source:
    """A file, or a member of an archive, that can be read as text any number of times."""

    def __init__(self, label: str, name: str, opener: Callable[[], IO[bytes]], size: int) -> None:
        self.label, self._open, self.size = _legible(label), opener, size
        self.path = PurePosixPath(re.sub(r"(?i)(?<=[^/])\.gz$", "", _legible(name)))
        self.packed_size = size
        self.wanted_encoding: str | None = None
        self.progress: Progress = silent
        self.companion: Source | None = None  # the text of a brat annotation file
        self.remarks = Remarks()
        self.skips_broken = False
        self.skipped: list[InputError] = []
        self._digest = ""
        self._whole = b""  # a small file, which detection would otherwise open several times

    def forget(self) -> None:
        """Free what was cached, as a folder's sources are all held until the last is read."""
        for name in ("head", "package"):
            self.__dict__.pop(name, None)
        self._whole = b""
        if self.companion:
            self.companion.forget()

    def error(self, line: int | None, cause: str, remedy: str = "") -> InputError:
        return InputError(self.label, line, cause, remedy)

    def no_column(self, wanted: str | None, names: Iterable[str]) -> InputError:
        cause = tr("There is no column “{column}”.", column=wanted)
        return self.error(None, cause, tr("Choose one of: {names}.", names=", ".join(names)))

    def broken(self, error: InputError) -> None:
        """Report a fault that spoils one sentence. It is raised, unless the user chose to skip
        such sentences: the reader then leaves that one out and goes on with the next."""
        if not self.skips_broken:
            error.skippable = True
            raise error
        self.skipped.append(error)

    @cached_property
    def start(self) -> bytes:
        """The first bytes, by which a file that is not text shows what it is."""
        first = next(self._blocks(), b"")
        self._whole = first if len(first) < _BLOCK else b""
        return first[:512]

    @cached_property
    def package(self) -> Package | None:
        """The parts of a zipped document, such as a `.docx`, which has no `head` or `lines`."""
        if not self.start.startswith(b"PK\x03\x04"):
            return None
        content = bytearray()
        for block in self._blocks():
            content += block
            if len(content) > _limits.WHOLE_FILE_CHARACTERS:
                raise self._too_large()
        return Package(self.label, bytes(content))

    def _blocks(self, progress: Progress = silent) -> Iterator[bytes]:
        limit = min(_limits.UNPACKED_BYTES, max(2**26, self.packed_size * _limits.UNPACKED_RATIO))
        activity, total = tr("Reading {name}", name=self.path.name), 0
        if self._whole:
            progress(1, activity)
            yield self._whole
            return
        try:
            with self._open() as raw:
                packed = raw.read(2) == b"\x1f\x8b"
                raw.seek(0)
                stream = gzip.GzipFile(fileobj=raw) if packed else raw
                while block := stream.read(_BLOCK):
                    total += len(block)
                    if total > limit:
                        raise self.error(
                            None,
                            tr("It unpacks to more than {size} MB.", size=number(limit >> 20)),
                            tr("If it really is a corpus, unpack it first."),
                        )
                    progress(min(1, raw.tell() / max(1, self.size)), activity)
                    yield block
        except (*UNPACKING_ERRORS, gzip.BadGzipFile) as error:
            raise damaged(self.label, error) from error
        except OSError as error:
            raise unreadable(self.label, error) from error

    @cached_property
    def habits(self) -> dict[str, Any]:
        """What a writer needs to save text as this file was saved."""
        if self.package:
            return {"encoding": "utf-8", "bom": False, "newline": "\n"}
        encoding, marked = choose_encoding(self._blocks(), self.wanted_encoding)
        start = next(self._blocks(), b"").decode(encoding, "replace")
        newline = "\r" if "\r" in start and "\n" not in start else "\n"
        if start.count("\r\n") * 2 > start.count("\n"):
            newline = "\r\n"
        return {"encoding": encoding, "bom": marked, "newline": newline}

    @cached_property
    def head(self) -> str:
        """The first whole lines, enough to tell the format."""
        head = ""
        for chunk in self._chunks(silent):
            head += chunk
            if len(head) >= _BLOCK // 2:
                break
        return head

    def _chunks(self, progress: Progress) -> Iterator[str]:
        """Runs of whole lines. Line ends stay as they are, except that a lone CR becomes LF."""
        encoding = self.habits["encoding"]
        decoder = codecs.getincrementaldecoder(encoding)()
        digest, line, rest, at_start = hashlib.sha256(), 1, "", True
        for block in chain(self._blocks(progress), [b""]):
            digest.update(block)
            try:
                text = rest + decoder.decode(block, final=not block)
            except UnicodeError as error:
                raise self._undecodable(error, line) from error
            if at_start and self.habits["bom"]:
                text = text.removeprefix("\ufeff")
            at_start = False
            if self.habits["newline"] == "\r":
                text = text.replace("\r", "\n")
            if "\0" in text:
                raise self.error(
                    line + text.count("\n", 0, text.index("\0")),
                    tr("This is not a text file, or not in {encoding}.", encoding=encoding),
                    tr("Save it as plain text in UTF-8, or choose its encoding."),
                )
            for character in _RESERVED:
                if character in text:
                    text = text.replace(character, " ")
            end = text.rfind("\n") + 1 if block else len(text)
            rest = text[end:]
            if len(rest) > _limits.LINE_CHARACTERS:
                raise self.error(
                    line + text.count("\n"),
                    tr(
                        "The line is longer than {limit} characters.",
                        limit=number(_limits.LINE_CHARACTERS),
                    ),
                    tr("Break it into shorter lines."),
                )
            line += text.count("\n")
            if end:
                yield text[:end]
        self._digest = digest.hexdigest()

    def content_digest(self, progress: Progress = silent) -> str:
        """Of the unpacked bytes, and of the companion's too."""
        if not self._digest:
            digest = hashlib.sha256()
            for block in self._blocks(progress):
                digest.update(block)
            self._digest = digest.hexdigest()
        if self.companion is None:
            return self._digest
        both = self._digest + self.companion.content_digest(progress)
        return hashlib.sha256(both.encode("ascii")).hexdigest()

    def _undecodable(self, error: UnicodeError, line: int) -> InputError:
        encoding, byte = self.habits["encoding"], "?"
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].decode(encoding, "replace").count("\n")
            byte = f"0x{error.object[error.start]:02X}"
        return self.error(
            line,
            tr(
                "A character (byte {byte}) cannot be read in the encoding {encoding}.",
                byte=byte,
                encoding=encoding,
            ),
            tr("The file may mix encodings: save it again as UTF-8, or choose its encoding."),
        )

    def chunks(self) -> Iterator[str]:
        """Runs of whole lines."""
        return self._chunks(self.progress)

    def ahead(self, signs: Iterable[str]) -> Iterator[str]:
        """`chunks` as far as any fault, for a look before reading, if the file has such a sign.

        Most files have none, and are not decoded for it.
        """
        sought = [sign.encode(self.habits["encoding"]) for sign in signs]
        with suppress(InputError):
            pairs = pairwise(chain([b""], self._blocks()))
            pieces = (piece for last, new in pairs for piece in (new, last[-99:] + new[:99]))
            if any(sign in piece for piece in pieces for sign in sought):
                yield from self._chunks(silent)

    def lines(self) -> Iterator[str]:
        """Each line with its line end."""
        return chain.from_iterable(io.StringIO(chunk, newline="\n") for chunk in self.chunks())

    def text(self) -> str:
        chunks, size = [], 0
        for chunk in self._chunks(self.progress):
            chunks.append(chunk)
            size += len(chunk)
            if size > _limits.WHOLE_FILE_CHARACTERS:
                raise self._too_large()
        return "".join(chunks)

    def _too_large(self) -> InputError:
        limit = number(_limits.WHOLE_FILE_CHARACTERS)
        cause = tr("A file in this format may hold at most {limit} characters.", limit=limit)
        return self.error(None, cause, tr("Divide it into several files."))


def _legible(name: str) -> str:
    """Python keeps a file name's undecodable bytes as surrogates, which no text may hold."""
    try:
        return name.encode("utf-8", "surrogateescape").decode("utf-8")
    except UnicodeDecodeError:
        return re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), name)


def unreadable(label: str, error: OSError) -> InputError:
    cause = tr("It cannot be read: {cause}.", cause=error.strerror or error)
    return InputError(
        label, None, cause, tr("Check the file's name, and that you are allowed to open it.")
    )
