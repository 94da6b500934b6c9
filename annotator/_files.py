"""Writing files so that they appear whole or not at all, and keeping clear of project files."""

import errno
import os
import re
import secrets
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from annotator._errors import AnnotatorError, InputError
from annotator._i18n import tr

PROJECT_FILE = re.compile(r".*\.annotator(-wal|-shm|-journal|\.lock)?", re.IGNORECASE)
_PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5) if sys.platform == "win32" else ()  # in seconds


def _is_project(path: Path) -> bool:
    # By name alone: opening an open project's file would drop SQLite's locks on it.
    return bool(PROJECT_FILE.fullmatch(path.name)) and path.is_file()


def refuse_project(path: Path) -> None:
    """Call it before reading a file that the user chose."""
    if _is_project(path):
        remedy = tr("Open it as a project, or export from it first.")
        raise InputError(str(path), None, tr("This file belongs to a project."), remedy)


def cannot_write(path: Path, error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        remedy = tr("Free some space or choose another place.")
    elif isinstance(error, IsADirectoryError):
        remedy = tr("A folder has this name. Move it or choose another place.")
    elif isinstance(error, FileNotFoundError | NotADirectoryError):
        remedy = tr("Check that its folder exists.")
    elif isinstance(error, PermissionError):  # which is also what Windows says of an open file
        remedy = tr("Close it in other programs, or choose a place where you may write.")
    elif error.errno == errno.ENAMETOOLONG:
        remedy = tr("Choose a shorter name.")
    else:
        remedy = tr("Choose another place.")
    cause = tr("Cannot write {path}: {cause}.", path=path, cause=error.strerror or error)
    return f"{cause} {remedy}"


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise AnnotatorError(cannot_write(path, error)) from error


def move_over(source: Path, target: Path) -> Path:
    """`Path.replace`, which Windows refuses while a virus scanner or an indexer looks at either."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return source.replace(target)
        time.sleep(pause)
    return source.replace(target)


def _beside(path: Path, ending: str) -> Path:
    # Not in a temporary folder, whose owner-only permissions a file keeps on Windows.
    return path.with_name(f".annotator-{secrets.token_hex(6)}.{ending}")


class Drafts:
    """Files that are written beside their places, to take them together; see `all_or_nothing`."""

    def __init__(self) -> None:
        self._drafts: dict[Path, Path] = {}

    @contextmanager
    def write(self, path: Path) -> Iterator[BinaryIO]:
        if _is_project(path):
            raise AnnotatorError(tr("{path} is a project. Choose another name.", path=path))
        with _blaming(path):
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
            with self._drafts.setdefault(path, _beside(path, "part")).open("wb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())

    def put_in_place(self) -> None:
        """Old files are moved aside, to be put back if a later one cannot be replaced."""
        moved: dict[Path, Path | None] = {}
        try:
            for count, (path, draft) in enumerate(self._drafts.items(), 1):
                with _blaming(path):
                    if count < len(self._drafts):  # nothing can fail after the last
                        aside = _beside(path, "old")
                        moved[path] = move_over(path, aside) if path.exists() else None
                    move_over(draft, path)
        except BaseException as error:
            if stuck := _put_back(moved):
                remark = tr("These files could not be put back: {files}.", files="; ".join(stuck))
                raise AnnotatorError(f"{error} {remark}") from error
            raise
        remove_quietly(filter(None, moved.values()))

    def discard(self) -> None:
        remove_quietly(self._drafts.values())


def _put_back(moved: dict[Path, Path | None]) -> list[str]:
    """Returns those that it could not, each with the name that its old version has."""
    stuck = []
    for path, old in moved.items():
        try:
            if old:
                move_over(old, path)
            else:
                path.unlink(missing_ok=True)
        except OSError:
            stuck.append(f"{path} ({old.name})" if old else str(path))
    return stuck


def remove_quietly(paths: Iterable[Path]) -> None:
    """For tidying up, which must not fail over a file that is in use."""
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def all_or_nothing() -> Iterator[Drafts]:
    """The drafts replace their files only once the block has ended well."""
    drafts = Drafts()
    try:
        yield drafts
        drafts.put_in_place()
    finally:
        drafts.discard()


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A stream that replaces `path` only once the block has ended well."""
    with all_or_nothing() as drafts, drafts.write(path) as stream:
        yield stream
