"""Writing a file so that it appears whole or not at all, and keeping clear of project files."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from annotator._errors import AnnotatorError, InputError
from annotator._i18n import tr

PROJECT_FILE = re.compile(r".*\.annotator(-wal|-shm|-journal|\.lock)?", re.IGNORECASE)


def _is_project(path: Path) -> bool:
    # By name alone: opening an open project's file would drop SQLite's locks on it.
    return bool(PROJECT_FILE.fullmatch(path.name)) and path.is_file()


def refuse_project(path: Path) -> None:
    """Call it before reading a file that the user chose."""
    if _is_project(path):
        remedy = tr("Open it as a project, or export from it first.")
        raise InputError(str(path), None, tr("This file belongs to a project."), remedy)


def cannot_write(path: Path, error: OSError) -> str:
    return tr(
        "Cannot write {path}: {cause}. Free some space or choose another place.",
        path=path,
        cause=error.strerror or error,
    )


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A stream that replaces `path` only once the block has ended well."""
    if _is_project(path):
        raise AnnotatorError(tr("{path} is a project. Choose another name.", path=path))
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        stream = draft.open("xb")
        try:
            with stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise AnnotatorError(cannot_write(path, error)) from error
