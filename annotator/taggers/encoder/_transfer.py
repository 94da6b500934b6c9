"""Fetching one file from Hugging Face, so that it can be cancelled and resumed.

The hub's own `hf_hub_download` throws away what it has when it is interrupted, so the bytes are
fetched here, through its client: its settings for tokens, mirrors and working offline all hold.
"""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

from huggingface_hub import constants, get_session
from huggingface_hub.utils import build_hf_headers, hf_raise_for_status, httpx

from annotator._errors import AnnotatorError
from annotator._files import move_over
from annotator._i18n import tr
from annotator._progress import Progress, portion
from annotator.formats._public_corpora import blob_id
from annotator.taggers.encoder._fingerprint import file_hash
from annotator.taggers.encoder._hub import LEAST_PATIENCE, Remote

_TRIES = 3  # at a file whose connection keeps being cut


def borrow(remote: Remote, folder: Path, others: list[Path], progress: Progress) -> None:
    """Link to the same file in another revision, if one has it, in place of fetching it."""
    path = folder / remote.file
    for other in (each / remote.file for each in others):
        is_wanted = other.is_file() and not path.exists()
        if is_wanted and _is_sound(other, remote, progress, if_unsure=False):
            with suppress(OSError):
                path.hardlink_to(other.resolve())


def _draft(remote: Remote, folder: Path) -> Path:
    """Shared by the revisions, and named by the file's version, so that two are never spliced."""
    version = hashlib.sha256(remote.etag.encode()).hexdigest()[:12]
    return folder.parent / f"{remote.file}.{version}.part"


def bytes_held(remote: Remote, folder: Path) -> int:
    paths = folder / remote.file, _draft(remote, folder)
    return next((path.stat().st_size for path in paths if path.is_file()), 0)


def fetch(remote: Remote, folder: Path, progress: Progress) -> None:
    path, draft = folder / remote.file, _draft(remote, folder)
    if path.is_file() and _is_sound(path, remote, progress):
        return
    for outdated in {path, *draft.parent.glob(f"{remote.file}.*.part")} - {draft}:
        outdated.unlink(missing_ok=True)
    for tries_left in reversed(range(_TRIES)):
        held = bytes_held(remote, folder)
        try:
            if held < remote.size:
                _continue(remote, draft, held, progress)
        except (httpx.TransportError, ConnectionError):
            if not tries_left or bytes_held(remote, folder) == held:
                raise
    if not _is_sound(draft, remote, progress):
        draft.unlink()
        raise AnnotatorError(
            tr(
                "The download of {name} does not match the published file, so it was"
                " discarded. This network may be blocking it or asking you to log in; try"
                " another network.",
                name=remote.file,
            )
        )
    move_over(draft, path)


def _continue(remote: Remote, draft: Path, held: int, progress: Progress) -> None:
    headers = build_hf_headers() | {"Accept-Encoding": "identity"}
    if held:
        headers["Range"] = f"bytes={held}-"
    patience = max(LEAST_PATIENCE, constants.HF_HUB_DOWNLOAD_TIMEOUT)
    with get_session().stream("GET", remote.url, headers=headers, timeout=patience) as reply:
        hf_raise_for_status(reply)
        with draft.open("ab" if reply.status_code == 206 else "wb") as stream:
            for block in reply.iter_bytes():
                stream.write(block)
                if stream.tell() > remote.size:
                    return
                progress(stream.tell() / remote.size, "")
            if stream.tell() < remote.size:
                raise ConnectionError(tr("the connection was cut"))


def _is_sound(path: Path, remote: Remote, progress: Progress, if_unsure: bool = True) -> bool:
    """The hub names a large file by its SHA-256, and a small one as git does."""
    if path.stat().st_size != remote.size:
        return False
    if re.fullmatch("[0-9a-f]{64}", remote.etag):
        return file_hash(path, portion(progress, 1, 1)) == remote.etag
    if re.fullmatch("[0-9a-f]{40}", remote.etag):
        return blob_id(path.read_bytes()) == remote.etag
    return if_unsure
