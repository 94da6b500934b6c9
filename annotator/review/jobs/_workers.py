"""The two processes that stay beside the window: one tags, and one reads the whole text.

They write nothing, and have a project open only during a call.
"""

import time
from collections.abc import Callable, Generator, Iterator
from typing import Any, TypeVar, TypeVarTuple

from annotator._errors import AnnotatorError, Cancelled
from annotator._processes import Worker, run_in_process
from annotator._progress import Progress
from annotator.corpus._layers import TAG
from annotator.review.jobs._jobs import Jobs
from annotator.store._project import Address, Project, StoredLayer
from annotator.store._records import Role

Item = TypeVar("Item")
Subject = TypeVar("Subject", Project, StoredLayer)
Arguments = TypeVarTuple("Arguments")

TAGGER, READER = Worker(), Worker()
_RELEASE_SECONDS = 0.5
_SHORT_TEXT = 20_000  # tokens


def stream_through(
    jobs: Jobs,
    worker: Worker,
    function: Callable[[Project, *Arguments, Progress], Iterator[Item]],
    project: Project,
    *arguments: *Arguments,
    progress: Progress,
) -> Generator[Item, None, None]:
    """What `function(project, *arguments, progress)` yields; for a script, in this process."""
    if jobs.in_background:
        yield from worker.stream(_yielding, project.address, function, arguments, progress=progress)
    else:
        yield from function(project, *arguments, progress)


def read_through(
    jobs: Jobs,
    function: Callable[[Subject, *Arguments, Progress], Item],
    subject: Subject,
    *arguments: *Arguments,
    progress: Progress,
    worker: Worker | None = None,
) -> Item:
    """`function(subject, *arguments, progress)`, in a `worker` or else in a process of its own."""
    if not jobs.in_background:
        return function(subject, *arguments, progress)
    project, layer = subject if isinstance(subject, StoredLayer) else (subject, None)
    run = worker.run if worker else run_in_process
    return run(_returning, project.address, layer, function, arguments, progress=progress)


def quickest(project: Project) -> Worker | None:
    """For a reading of the whole text: `READER`, unless the queues would have to wait for it."""
    return READER if project.documents.totals([TAG], *Role).tokens <= _SHORT_TEXT else None


def _yielding(
    address: Address,
    function: Callable[..., Iterator[Item]],
    arguments: tuple[Any, ...],
    progress: Progress,
) -> Iterator[Item]:
    with address.read() as project:
        yield from function(project, *arguments, progress)


def _returning(
    address: Address,
    layer: str | None,
    function: Callable[..., Item],
    arguments: tuple[Any, ...],
    progress: Progress,
) -> Item:
    with address.read() as project:
        return function(project.layer(layer) if layer else project, *arguments, progress)


def release_projects() -> None:
    """Once the jobs are cancelled: a file cannot be left whole while another process reads it."""
    deadline = time.monotonic() + _RELEASE_SECONDS

    def until_deadline(share: float, activity: str) -> None:
        if time.monotonic() > deadline:
            raise Cancelled

    for worker in (each for each in (TAGGER, READER) if each.is_busy):
        try:
            worker.run(_nothing, progress=until_deadline)
        except (Cancelled, AnnotatorError):
            worker.close()


def _nothing(progress: Progress) -> None:
    return
