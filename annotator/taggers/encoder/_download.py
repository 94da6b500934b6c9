"""Downloading one revision of an encoder from Hugging Face."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from annotator._errors import AnnotatorError, InputError
from annotator._files import atomic_write
from annotator._i18n import number, tr
from annotator._progress import Progress, portion, silent
from annotator.taggers.encoder._checkpoint import (
    CONFIG,
    SHARD_LIST,
    TOKENISER,
    TOKENISER_CONFIG,
    VOCABULARY,
    WEIGHTS,
    Architecture,
    shard_names,
)
from annotator.taggers.encoder._finding import (
    MAIN,
    HubName,
    MissingEncoder,
    copies,
    download_folder,
    find,
    is_commit,
    is_hub_name,
    pointer,
    require,
)
from annotator.taggers.encoder._fingerprint import Fingerprint, hash_with
from annotator.taggers.encoder._hub import Remote, Revision, unless_unanswered
from annotator.taggers.encoder._refusals import explained
from annotator.taggers.encoder._transfer import borrow, bytes_held, fetch

_SPARE_BYTES = 100_000_000  # left free, so that the project can still be saved


def download(name: str, progress: Progress = silent) -> Path:
    """The encoder's folder, after fetching whatever of it this computer lacks.

    The hub is asked again only for a branch that is named, as in `NAME@main`.
    """
    repository, revision = HubName.of(name)

    def is_here() -> bool:
        return (not revision or is_commit(revision)) and find(name) is not None

    if is_hub_name(name) and not is_here():
        with _downloading(name, progress):
            if not is_here():
                chosen = Revision.resolve(repository, revision or MAIN, progress)
                chosen = chosen.with_safe_weights()
                _fetch_revision(chosen, progress)
                with atomic_write(pointer(name)) as stream:
                    stream.write(chosen.commit.encode())
    return require(name)


def download_recorded(name: str, wanted: Fingerprint, progress: Progress = silent) -> None:
    """Fetch the encoder that a model was trained with, whatever the name stands for by now."""
    repository, branch = HubName.of(name)
    revision = wanted.revision or branch or MAIN
    with _downloading(f"{repository}@{revision}", progress):
        chosen = Revision.resolve(repository, revision, progress)
        _fetch_revision(chosen if wanted.revision else _having(wanted, chosen), progress)


def _having(wanted: Fingerprint, newest: Revision) -> Revision:
    """For a model with no revision. The hub gives the weights' hash without sending them."""

    def candidates() -> Iterator[Revision]:
        yield newest
        with unless_unanswered():
            yield from newest.history()[1:]
            yield from (converted for converted, _ in newest.conversions())

    tried = []
    try:
        for revision in candidates():
            with suppress(InputError):  # A revision may lack files, or be of no use.
                tried.append(_folder(revision))
                hashes = [remote.etag for remote in _fetch_small_files(revision)]
                if hash_with(tried[-1], hashes, wanted.recipe) == wanted.hash:
                    tried.pop()
                    return revision
    finally:  # and not sooner, so that each could borrow the files of those before it
        for folder in tried:
            if not any(folder.glob("*.safetensors")):
                shutil.rmtree(folder, ignore_errors=True)
    raise MissingEncoder(
        tr(
            "No version of {name} on Hugging Face is the one that the model was trained"
            " with. Copy the encoder from the computer that trained it, or train the"
            " model again.",
            name=newest.repository,
        )
    )


@contextmanager
def _downloading(name: str, progress: Progress) -> Iterator[None]:
    folder = download_folder(name)
    with explained(name, folder):
        folder.mkdir(parents=True, exist_ok=True)
        with _alone_in(folder, progress):
            yield


@contextmanager
def _alone_in(folder: Path, progress: Progress) -> Iterator[None]:
    lock = FileLock(folder / "download.lock")
    while not lock.is_locked:
        try:
            lock.acquire(timeout=0.2)
        except Timeout:
            progress(0, tr("Waiting for another download of the encoder"))
    try:
        yield
    finally:
        lock.release()


def _folder(revision: Revision) -> Path:
    return download_folder(revision.repository) / revision.commit


def _fetch_small_files(revision: Revision) -> list[Remote]:
    """Returns the weights. They come last, so a folder that has them is whole."""
    folder, progress = _folder(revision), portion(revision.progress, 0, 0)

    def get(remote: Remote) -> None:
        folder.mkdir(exist_ok=True)
        borrow(remote, folder, copies(revision.repository), progress)
        fetch(remote, folder, progress)

    weights = revision.need(WEIGHTS, SHARD_LIST)
    get(revision.need(CONFIG))
    Architecture.read(folder / CONFIG)  # refuses an unusable model before its weights are fetched
    if settings := revision.first_of(TOKENISER_CONFIG):
        get(settings)
    get(revision.need(TOKENISER, VOCABULARY))
    if weights.file == WEIGHTS:
        return [weights]
    get(weights)
    return list(map(revision.need, shard_names(folder / SHARD_LIST)))


def _fetch_revision(revision: Revision, progress: Progress) -> None:
    folder, wanted = _folder(revision), _fetch_small_files(revision)
    for remote in wanted:
        borrow(remote, folder, copies(revision.repository), portion(progress, 0, 0))
    total, done = sum(remote.size for remote in wanted), 0
    needed = total - sum(bytes_held(remote, folder) for remote in wanted) + _SPARE_BYTES
    if needed > (free := shutil.disk_usage(folder).free):
        raise AnnotatorError(
            tr(
                "The encoder needs {needed} MB in {folder}, where {free} MB are free. Free some "
                "space and try again.",
                needed=_megabytes(needed),
                folder=folder,
                free=_megabytes(free),
            )
        )

    def report(share: float, activity: str) -> None:
        sizes = {"done": _megabytes(share * total), "total": _megabytes(total)}
        progress(share, activity or tr("Downloading the encoder: {done} of {total} MB", **sizes))

    for remote in wanted:
        fetch(remote, folder, portion(report, done / total, (done + remote.size) / total))
        done += remote.size


def _megabytes(size: float) -> str:
    return number(round(size / 1e6))
