"""Background work with progress and cancelling. A newer job cancels the one it supersedes."""

import logging
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

from annotator._errors import AnnotatorError, Cancelled
from annotator._progress import Progress
from annotator.store._database import Disconnected

Result = TypeVar("Result")
Dispatch = Callable[[Callable[[], None]], None]

_log = logging.getLogger(__name__)
_CLOSING_SECONDS = 3.0
_LONGEST_HOLD_SECONDS = 0.1  # a job may have a lock that the owner waits for
_RETRY_SECONDS = 2.0
_WATCH_SECONDS = 0.2


class Job:
    """A job with a `title` is shown to the user, who may cancel it."""

    def __init__(self, key: str, title: str, may_run: threading.Event) -> None:
        self._may_run = may_run
        self._stopped = threading.Event()
        self.key = key
        self.title = title
        self.share = 0.0
        self.activity = ""

    @property
    def cancelled(self) -> bool:
        return self._stopped.is_set()

    def cancel(self) -> None:
        self._stopped.set()

    def wait(self, seconds: float) -> None:
        if self._stopped.wait(seconds):
            raise Cancelled

    def report(self, share: float, activity: str) -> None:
        self._may_run.wait(_LONGEST_HOLD_SECONDS)
        if self.cancelled:
            raise Cancelled
        self.share, self.activity = share, activity


class _Order(NamedTuple):
    work: Callable[[Progress], Any]
    done: Callable[[Any], object] | None
    failed: Callable[[Exception], object] | None
    ended: Callable[[], object] | None
    irrevocable: bool


class Jobs:
    """`dispatch` runs a callback on the thread that owns the session. Without one, each job runs
    at once in the caller and its errors propagate, which is what a script wants.
    """

    def __init__(self, dispatch: Dispatch | None = None) -> None:
        self._dispatch = dispatch
        self._current: dict[str, Job] = {}
        # Held here and not by the threads, so that a closed dialog is let go on the owner's.
        self._orders: dict[Job, _Order] = {}
        self._threads: list[threading.Thread] = []
        self._closed = False
        self._owner = threading.current_thread()
        self._may_run = threading.Event()
        self._may_run.set()
        self.on_error: Callable[[Job, Exception], None] = lambda job, error: None
        self.is_cut_off: Callable[[], object] = lambda: False

    @property
    def in_background(self) -> bool:
        return self._dispatch is not None

    def start(
        self,
        key: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], object] | None = None,
        *,
        title: str = "",
        failed: Callable[[Exception], object] | None = None,
        ended: Callable[[], object] | None = None,
        irrevocable: bool = False,
        repeatable: bool = False,
        delay: float = 0,
        after: str = "",
    ) -> Job:
        """Then, on the owner's thread: `ended` in any case, unless a newer job took the key; and
        `done` if `work` returned, or `failed` (by default `on_error`) if it raised.

        A cancelled job gets only `ended`. But what `irrevocable` work has stored or opened stands,
        so a cancel that came too late to stop it is ignored. `repeatable` work that loses its
        server begins again when that is back. In the background, work begins `delay` seconds
        from now, and once no job runs under the key `after`.
        """
        self.cancel(key)
        job = Job(key, title, self._may_run)
        if self._closed:
            return job
        if repeatable and self.in_background:
            work = partial(self._through_outages, job, work)
        if (delay or after) and self.in_background:
            work = partial(self._when_due, job, delay, after, work)
        self._current[key], self._orders[job] = job, _Order(work, done, failed, ended, irrevocable)
        if self.in_background:
            thread = threading.Thread(target=self._run, args=(job,), name=key, daemon=True)
            self._threads = [*(each for each in self._threads if each.is_alive()), thread]
            thread.start()
        else:
            self._run(job)
        return job

    def _when_due(
        self,
        job: Job,
        delay: float,
        after: str,
        work: Callable[[Progress], Result],
        progress: Progress,
    ) -> Result:
        job.wait(delay)
        while self.is_running(after):
            job.wait(_WATCH_SECONDS)
        return work(progress)

    def _through_outages(
        self, job: Job, work: Callable[[Progress], Result], progress: Progress
    ) -> Result:
        while True:
            with suppress(Disconnected):
                if not self.is_cut_off():
                    return work(progress)
            job.wait(_RETRY_SECONDS)

    def _run(self, job: Job) -> None:
        outcome: tuple[Any, Exception | None]
        try:
            outcome = self._orders[job].work(job.report), None
        except Exception as error:
            outcome = None, error
            if self.in_background:
                self._log(job, error)
                _drop_frames(error)
        self.post(partial(self._finish, job, *outcome))

    def _finish(self, job: Job, result: Any, error: Exception | None) -> None:
        order = self._orders.pop(job)
        if self._current.get(job.key) is not job:
            return
        del self._current[job.key]
        if order.ended:
            order.ended()
        if isinstance(error, Cancelled) or (job.cancelled and not order.irrevocable):
            return
        if error is None:
            if order.done:
                order.done(result)
        elif order.failed:
            order.failed(error)
        elif self.in_background:
            self.on_error(job, error)
        else:
            raise error

    def post(self, callback: Callable[[], object]) -> None:
        """From any thread: run `callback` on the owner's, unless all is closed by then."""

        def guarded() -> None:
            if not self._closed:
                callback()

        if self._dispatch is None:
            guarded()
        elif not self._closed:
            self._dispatch(guarded)

    def on_owner(self, callback: Callable[[], object]) -> None:
        """Like `post`, but at once if this is the owner's thread."""
        callback() if threading.current_thread() is self._owner else self.post(callback)

    def hold(self, is_held: bool) -> None:
        """Held jobs stop at their next report, and leave the interpreter to the owner."""
        self._may_run.clear() if is_held else self._may_run.set()

    def is_running(self, key: str) -> bool:
        return key in self._current

    def running(self) -> list[Job]:
        return list(self._current.values())

    def cancel(self, key: str) -> None:
        if key in self._current:
            self._current[key].cancel()

    def close(self) -> None:
        self._closed = True
        for job in self.running():
            job.cancel()
        self._current.clear()
        deadline = time.monotonic() + _CLOSING_SECONDS
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        if not any(thread.is_alive() for thread in self._threads):
            self._orders.clear()

    def _log(self, job: Job, error: Exception) -> None:
        if not self._closed and not isinstance(error, Cancelled | Disconnected):
            expected = isinstance(error, AnnotatorError)
            _log.error("Job %s failed: %s", job.key, error, exc_info=None if expected else error)


def _drop_frames(error: BaseException | None) -> None:
    """A traceback keeps alive all that the work had read."""
    if error is not None and error.__traceback__ is not None:
        traceback.clear_frames(error.__traceback__)
        error.__traceback__ = None
        _drop_frames(error.__cause__)
        _drop_frames(error.__context__)
