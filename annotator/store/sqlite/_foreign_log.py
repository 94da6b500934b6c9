"""Telling whether the log beside a project file is that file's own.

SQLite replays any `-wal` file that has the right name, and one left by another version of the
project destroys this one. So each transaction writes a random stamp, and the stamp before it, into
the file's header. A log then lists the only states of the file that it can be replayed on.
"""

import os
import secrets
import shutil
import sqlite3
import struct
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from annotator._files import move_over, remove_quietly
from annotator._i18n import tr
from annotator.store._database import ProjectReplaced, StoreError
from annotator.store.sqlite._backups import drafted, list_backups, unused_name, vouch_for

# From SQLite's file format.
HEADER_BYTES = 100
_JOURNAL_MODE, _IN_WAL_MODE = 18, b"\x02"
_STAMP, _EARLIER_STAMP = slice(60, 64), slice(68, 72)  # `user_version` and `application_id`
_LOG_HEADER = struct.Struct(">8xI4x8s8x")  # the size of a page, and the salt of the frames in force
_FRAME_HEADER = struct.Struct(">I4x8s8x")  # the page's number, and the salt


def stamp(connection: sqlite3.Connection) -> None:
    [earlier] = connection.execute("PRAGMA user_version").fetchone()
    connection.execute(f"PRAGMA application_id = {earlier}")
    connection.execute(f"PRAGMA user_version = {secrets.randbits(31)}")


def was_closed(header: bytes) -> bool:
    """Only a project that is open, or that crashed, is in WAL mode."""
    return header[_JOURNAL_MODE : _JOURNAL_MODE + 1] != _IN_WAL_MODE


def has_foreign_log(path: Path) -> bool:
    path = path.resolve()
    try:
        header, stamps = _header(path), _stamps_in(_log_of(path))
    except OSError:
        return False
    # A header that moves meanwhile is being written by the log's owner.
    if stamps is None or header != _header(path):
        return False
    return was_closed(header) or bool(stamps and header[_STAMP] not in stamps)


def set_log_aside(path: Path) -> ProjectReplaced:
    """Keep the log from the file, and rebuild the log's own version if a state of it is at hand."""
    other = name_for_other_version(path)
    log = _take_log(_log_of(path), _log_of(other))
    remove_quietly([path.with_name(f"{path.name}-shm")])
    stamps = (_stamps_in(log) or set()) - {bytes(4)}  # format 1 has no stamps to go by
    for base in (path, *(backup.path for backup in list_backups(path))):
        if _header(base)[_STAMP] in stamps:
            with suppress(sqlite3.Error, StoreError, OSError):
                _replay(log, base, other)
                return replaced(path, other)
    kept = move_over(log, other.with_suffix(".unmerged-log"))
    message = tr(
        "{path} was replaced by another version, which is whole. The last edits to the version "
        "before do not fit it, and were set aside as {log}. File ▸ More ▸ Restore a backup has "
        "earlier "
        "copies of that version.",
        path=path,
        log=kept.name,
    )
    return ProjectReplaced(message, None)


def _take_log(log: Path, target: Path) -> Path:
    try:
        return log.rename(target)
    except PermissionError:
        # Windows moves no open file. Once it is empty, no connection can fold it into the newcomer.
        with log.open("r+b") as source, target.open("xb") as copy:
            shutil.copyfileobj(source, copy)
            copy.flush()
            os.fsync(copy.fileno())
            source.truncate(0)
        return target


def name_for_other_version(path: Path) -> Path:
    return unused_name(path, f"{path.stem}-recovered-{datetime.now():%Y%m%d-%H%M%S}")


def replaced(path: Path, rescued: Path) -> ProjectReplaced:
    message = tr(
        "{path} was replaced or moved while it was in use. Nothing is lost: the version that you "
        "were working on is now {rescued}.",
        path=path,
        rescued=rescued,
    )
    return ProjectReplaced(message, rescued)


def _replay(log: Path, base: Path, target: Path) -> None:
    with drafted(target) as draft:
        shutil.copyfile(base, draft)
        shutil.copyfile(log, _log_of(draft))
        with closing(sqlite3.connect(draft)) as connection:
            vouch_for(connection, target)
    remove_quietly([log])


def _log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def _header(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEADER_BYTES)


def _stamps_in(log: Path) -> set[bytes] | None:
    """`None` for a log with nothing in it."""
    stamps: set[bytes] = set()
    with log.open("rb") as file:
        if len(header := file.read(_LOG_HEADER.size)) < _LOG_HEADER.size:
            return None
        page_bytes, salt = _LOG_HEADER.unpack(header)
        frame_bytes = _FRAME_HEADER.size + min(page_bytes, 1 << 16)
        while len(frame := file.read(frame_bytes)) == frame_bytes:
            number, its_salt = _FRAME_HEADER.unpack_from(frame)
            if its_salt != salt:
                break
            if number == 1:
                page = frame[_FRAME_HEADER.size :]
                stamps |= {page[_STAMP], page[_EARLIER_STAMP]}
    return stamps
