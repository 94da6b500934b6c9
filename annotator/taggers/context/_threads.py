"""Using a second core. Kernels release the GIL, and no result depends on the threads' timing."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from threading import Event

WORKERS = min(2, os.cpu_count() or 1)
_REPORT_EVERY = 0.05  # seconds


def run_together(
    jobs: Sequence[Callable[[], Iterator[float]]], report: Callable[[float], None]
) -> None:
    """Run jobs that yield their share done. `report` is called on this thread, and may cancel."""
    shares = [0.0] * len(jobs)
    stopped = Event()

    def run(at: int) -> None:
        steps = jobs[at]()
        while not stopped.is_set() and (share := next(steps, None)) is not None:
            shares[at] = share

    with ThreadPoolExecutor(WORKERS) as pool:
        try:
            pending = {pool.submit(run, at) for at in range(len(jobs))}
            while pending:
                report(sum(shares) / len(jobs))
                finished, pending = wait(pending, _REPORT_EVERY, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
        finally:
            stopped.set()
