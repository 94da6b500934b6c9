"""Keeping BLAS on the calling thread.

These products are too small to share: its own threads only add delay, compete with ours, and
make the rounding depend on the number of cores.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from threading import Lock
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = Lock()
_limits: list[Any] = []  # The setting is the whole process's: the last user out restores it.


@cache
def _controller() -> ThreadpoolController:
    import_module("scipy.linalg.cython_blas")  # the copy of BLAS that numba calls
    return ThreadpoolController().select(user_api="blas")


def _let_any_thread_set_limits() -> None:
    # From version 3.8, threadpoolctl silently ignores all but the first thread that set a limit.
    for library in _controller().lib_controllers:
        if clear := getattr(library, "clear_controlling_thread", None):
            clear(force=True)


@contextmanager
def single_threaded() -> Iterator[None]:
    with _lock:
        _let_any_thread_set_limits()
        _limits.append(None if _limits else _controller().limit(limits=1))
    try:
        yield
    finally:
        with _lock:
            _let_any_thread_set_limits()
            if limit := _limits.pop():
                limit.restore_original_limits()
                _let_any_thread_set_limits()
