"""Running heavy work in a process of its own.

A thread that trains would fight the window for the interpreter lock. A process does not, stops
the moment it is cancelled, and gives all its memory back. Pickle crosses only the private pipe.
"""

import inspect
import json
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

import annotator
from annotator._errors import AnnotatorError
from annotator._i18n import language, set_language, tr
from annotator._progress import Progress
from annotator.store._database import Disconnected

Result = TypeVar("Result")

_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from annotator.review.jobs._isolation import serve; serve()"
)
_POLL_SECONDS = 0.05


def run_in_process(function: Callable[..., Result], *arguments: Any, progress: Progress) -> Result:
    """`function(*arguments, progress)` in another process; it must be a module's own function."""
    [result] = stream_from_process(function, *arguments, progress=progress)
    return result


def stream_from_process(
    function: Callable[..., Any], *arguments: Any, progress: Progress
) -> Generator[Any, None, None]:
    """The same for a generator function, whose items arrive as it yields them."""
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    flags |= getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOT, json.dumps(_import_path())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if sys.stderr else subprocess.DEVNULL,  # a windowed program may have none
        creationflags=flags,
    )
    assert child.stdin and child.stdout
    inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(child.stdout, inbox), daemon=True).start()
    try:
        with suppress(BrokenPipeError):  # the listener reports the death
            pickle.dump((language(), function, arguments), child.stdin)
            child.stdin.flush()
        yield from _follow(inbox, progress)
    finally:
        child.kill()
        child.wait()
        with suppress(OSError):
            child.stdin.close()


def _import_path() -> list[str]:
    """Ours without the current folder, where a `json.py` may lie beside a corpus.

    The folder stays only if this very package was imported from it.
    """
    home, current = Path(annotator.__file__).resolve().parent.parent, Path().resolve()
    folders = [Path(entry).resolve() for entry in sys.path]
    return [str(folder) for folder in folders if folder != current or folder == home]


def _listen(pipe: IO[bytes], inbox: queue.SimpleQueue[tuple[str, Any]]) -> None:
    with pipe:
        try:
            while True:
                inbox.put(pickle.load(pipe))
        except Exception:
            inbox.put(("died", None))


def _follow(inbox: queue.SimpleQueue[tuple[str, Any]], progress: Progress) -> Iterator[Any]:
    latest = (0.0, "")
    while True:
        progress(*latest)
        try:
            kind, value = inbox.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if kind == "progress":
            latest = value
        elif kind == "item":
            yield value
        elif kind == "end":
            return
        elif kind == "error":
            raise value
        else:
            raise AnnotatorError(
                tr("The background process stopped unexpectedly; memory may have run out.")
            )


def serve() -> None:
    """The other process's whole life."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not land in the pipe
    if hasattr(os, "nice"):
        os.nice(10)
    sending = threading.Lock()
    last_report, last_activity = 0.0, ""

    def send(kind: str, value: Any = None) -> None:
        message = pickle.dumps((kind, value))
        with sending:
            pipe.write(message)
            pipe.flush()

    def report(share: float, activity: str) -> None:
        nonlocal last_report, last_activity
        if activity != last_activity or time.monotonic() - last_report > _POLL_SECONDS:
            last_report, last_activity = time.monotonic(), activity
            send("progress", (share, activity))

    try:
        code, function, arguments = pickle.load(sys.stdin.buffer)
        # On Windows, loading a library would block while a read on standard input is pending.
        lifeline = os.dup(0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        threading.Thread(target=_die_with_parent, args=(lifeline,), daemon=True).start()
        set_language(code)
        outcome = function(*arguments, report)
        for item in outcome if inspect.isgenerator(outcome) else [outcome]:
            send("item", item)
        send("end")
    except (BrokenPipeError, EOFError):
        pass
    except AnnotatorError as error:
        kind = Disconnected if isinstance(error, Disconnected) else AnnotatorError
        send("error", kind(str(error)))
    except Exception as error:
        failure = RuntimeError(f"{type(error).__name__}: {error}")
        failure.add_note(traceback.format_exc())
        send("error", failure)
    os._exit(0)


def _die_with_parent(lifeline: int) -> None:
    # Polls nothing: the pipe closes when the parent goes, however it goes.
    os.read(lifeline, 1)
    os._exit(1)
