"""Writing a file so that it appears whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from annotator._errors import AnnotatorError
from annotator._i18n import tr


def _is_project(path: Path) -> bool:
    # By name alone: opening an open project's file would drop SQLite's locks on it.
    return path.suffix == ".annotator" and path.exists()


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
        raise AnnotatorError(
            tr(
                "Cannot write {path}: {cause}. Free some space or choose another place.",
                path=path,
                cause=error.strerror or error,
            )
        ) from error
