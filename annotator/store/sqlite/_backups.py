"""Rotating copies of a project, kept in the user's data folder."""

import hashlib
import secrets
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from annotator._files import atomic_write, move_over, remove_quietly
from annotator._folders import user_folder
from annotator._i18n import tr
from annotator._progress import Progress
from annotator.store._database import DamagedProject
from annotator.store.sqlite._errors import explained

KEPT_RECENT = 4
KEPT_DAYS = 7
_STAMP = "%Y%m%dT%H%M%S%fZ"
_PAGES_A_STEP = 1024


class Backup(NamedTuple):
    path: Path
    made_at: datetime
    label: str  # set on the copy made before a migration, which is never rotated away


@contextmanager
def drafted(target: Path) -> Iterator[Path]:
    """Where to make a project file, which then takes the target's place whole or not at all."""
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    try:
        draft.touch()
        yield draft
        move_over(draft, target)
    finally:
        remove_quietly(Path(f"{draft}{suffix}") for suffix in ("", "-wal", "-shm"))


def backup_folder(project: Path) -> Path:
    # By path, since a damaged file cannot say who it is.
    digest = hashlib.sha256(bytes(project.resolve())).hexdigest()[:10]
    return user_folder("data") / "backups" / f"{project.stem}-{digest}"


def list_backups(project: Path) -> list[Backup]:
    """Newest first."""
    found = []
    for path in backup_folder(project).glob("*.annotator"):
        stamp, _, label = path.stem.partition("-")
        try:
            found.append(Backup(path, datetime.strptime(stamp, _STAMP).replace(tzinfo=UTC), label))
        except ValueError:
            continue  # not one of ours
    return sorted(found, key=lambda backup: backup.made_at, reverse=True)


def back_up(project: Path, copy_to: Callable[[Path], None], label: str) -> None:
    folder = backup_folder(project)
    folder.mkdir(parents=True, exist_ok=True)
    remove_quietly(folder.glob("*.part*"))
    name = "-".join(filter(None, [datetime.now(UTC).strftime(_STAMP), label]))
    with drafted(folder / f"{name}.annotator") as draft:
        copy_to(draft)
    remove_quietly(old.path for old in outdated(list_backups(project)))


def copy_database(
    source: sqlite3.Connection, project: Path, target: Path, progress: Progress
) -> None:
    def report(status: int, remaining: int, total: int) -> None:
        progress(1 - remaining / max(total, 1), tr("Backing up"))

    with explained(target), closing(sqlite3.connect(target)) as copy:
        # An open read keeps one snapshot; without it each edit would restart the copy.
        source.execute("BEGIN")
        try:
            source.execute("SELECT count(*) FROM sqlite_master").fetchall()
            source.backup(copy, pages=_PAGES_A_STEP, progress=report)
        finally:
            source.rollback()
        vouch_for(copy, project)  # a copy of a damaged file must not push the sound ones out


def vouch_for(copy: sqlite3.Connection, project: Path) -> None:
    """Make it one plain file, and raise unless it is sound."""
    copy.execute("PRAGMA journal_mode = DELETE")
    try:
        verdict = copy.execute("PRAGMA quick_check(1)").fetchone()[0]
    except sqlite3.DatabaseError:
        verdict = None
    if verdict != "ok":
        raise DamagedProject(project)


def outdated(backups: list[Backup]) -> list[Backup]:
    """All but the newest few and the last of each recent working day."""
    automatic = [backup for backup in backups if not backup.label]
    last_of_day = {backup.made_at.date(): backup for backup in reversed(automatic)}
    kept = {*automatic[:KEPT_RECENT], *list(last_of_day.values())[-KEPT_DAYS:]}
    return [backup for backup in automatic if backup not in kept]


def restore(backup: Backup, project: Path) -> Path:
    """Put the backup beside the project under a new name, so that restoring loses nothing."""
    target = unused_name(project, f"{project.stem}-{backup.made_at.astimezone():%Y%m%d-%H%M}")
    with backup.path.open("rb") as source, atomic_write(target) as stream:
        shutil.copyfileobj(source, stream)
    return target


def unused_name(project: Path, stem: str) -> Path:
    target, copies = project.with_name(f"{stem}.annotator"), 1
    while target.exists():
        copies += 1
        target = project.with_name(f"{stem}-{copies}.annotator")
    return target
