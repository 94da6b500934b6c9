"""Running heavy work in another process.

A thread that trains would fight the window for the interpreter lock. A process does not, can be
stopped at any moment, and gives all its memory back. Pickle crosses only the private pipes.
Every such process imports this module first, so it imports little.
"""

import json
import os
import pickle
import signal
import struct
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from enum import IntEnum, auto
from itertools import count
from pathlib import Path
from queue import Empty, SimpleQueue
from types import GeneratorType
from typing import IO, Any, TypeVar

from annotator._errors import AnnotatorError, Cancelled
from annotator._i18n import language, set_language, tr
from annotator._progress import Progress

Result = TypeVar("Result")

_BOOT = (
    "import json, sys; sys.path[:], low_priority = json.loads(sys.argv[1]); "
    "from annotator._processes import serve; serve(low_priority)"
)
_POLL_SECONDS = 0.05
_ITEMS_AHEAD = 16
_HEADER = struct.Struct("<BQQ")  # a message's kind, its call's number and its body's length
_call_numbers = count()


class _Kind(IntEnum):
    # From the parent.
    CALL = auto()
    TAKEN = auto()
    STOP = auto()
    # From the child.
    PROGRESS = auto()
    ITEM = auto()
    END = auto()
    ERROR = auto()
    # When the child has gone: for the call that it was carrying out, and for those behind it.
    DIED = auto()
    NOT_BEGUN = auto()


def run_in_process(function: Callable[..., Result], *arguments: Any, progress: Progress) -> Result:
    """`Worker.run` in a process for this call alone, which is killed if the caller cancels."""
    with closing(Worker()) as worker:
        return worker.run(function, *arguments, progress=progress)


def stream_from_process(
    function: Callable[..., Any], *arguments: Any, progress: Progress
) -> Generator[Any, None, None]:
    """The same for `Worker.stream`."""
    with closing(Worker()) as worker:
        yield from worker.stream(function, *arguments, progress=progress)


class Worker:
    """A process that starts at the first call and then stays, with whatever its modules cache.

    Any thread may call, and calls are carried out in turn. One that is cancelled stops at its next
    progress report or yield. If the process dies, that call fails and the next starts another.
    """

    def __init__(self, *, low_priority: bool = True) -> None:
        self._low_priority = low_priority
        self._lock = threading.RLock()  # the collector may close a stream on any thread
        self._child: _Child | None = None

    def run(self, function: Callable[..., Result], *arguments: Any, progress: Progress) -> Result:
        """`function(*arguments, progress)` in the process; it must be a module's own function."""
        [result] = self.stream(function, *arguments, progress=progress)
        return result

    def stream(
        self, function: Callable[..., Any], *arguments: Any, progress: Progress
    ) -> Generator[Any, None, None]:
        """The same for a generator function, which runs only a few items ahead of their reader.

        It keeps its turn until it ends or is closed, so its reader must not wait for another call.
        """
        yield from self.submit(function, *arguments).items(progress)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> "Call":
        """Put a call in line without waiting, so that the process is busy while the caller is."""
        return Call(self._running_child, pickle.dumps((language(), function, arguments)))

    @property
    def is_busy(self) -> bool:
        return self._child is not None and self._child.is_busy

    def close(self) -> None:
        """Kill the process. The calls that it has yet to finish fail."""
        with self._lock:
            child, self._child = self._child, None
        if child:
            child.kill()

    def _running_child(self) -> "_Child":
        with self._lock:
            if self._child is None or self._child.gone:
                self._child = _Child(self._low_priority)
            return self._child


class Call:
    """A call that a `Worker` has been given."""

    def __init__(self, running_child: Callable[[], "_Child"], request: bytes) -> None:
        self._running_child, self._request = running_child, request
        self._number = next(_call_numbers)
        self._inbox: _Inbox = SimpleQueue()
        self._ask()

    def _ask(self) -> None:
        self._child = self._running_child()
        self._child.ask(self._number, self._request, self._inbox)

    @property
    def has_answered(self) -> bool:
        return not self._inbox.empty()

    def items(self, progress: Progress) -> Generator[Any, None, None]:
        """What the function yields, or else the one thing that it returns."""
        latest = (0.0, "")
        try:
            while True:
                progress(*latest)
                try:
                    kind, body = self._inbox.get(timeout=_POLL_SECONDS)
                except Empty:
                    continue
                if kind == _Kind.PROGRESS:
                    latest = pickle.loads(body)
                elif kind == _Kind.ITEM:
                    self._child.channel.send(_Kind.TAKEN, self._number)
                    item, body = pickle.loads(body), b""  # a model is too large to hold twice
                    yield item
                elif kind == _Kind.END:
                    return
                elif kind == _Kind.ERROR:
                    raise pickle.loads(body)
                elif kind == _Kind.NOT_BEGUN:
                    self._ask()
                else:
                    raise AnnotatorError(
                        tr(
                            "The work in the background stopped unexpectedly; memory may have run "
                            "out. Close other programs and try again."
                        )
                    )
        finally:
            self._child.channel.send(_Kind.STOP, self._number)


_Inbox = SimpleQueue[tuple[int, bytes]]


class _Channel:
    """Messages over two pipes. A thread writes them, since a full pipe must not stop the work."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._unsent: SimpleQueue[tuple[bytes, bytes] | None] = SimpleQueue()
        threading.Thread(target=self._write, args=(outgoing,), daemon=True).start()

    def send(self, kind: _Kind, number: int, body: bytes = b"") -> None:
        self._unsent.put((_HEADER.pack(kind, number, len(body)), body))

    def listen(self, hear: Callable[[int, int, bytes], None]) -> None:
        """Hand on each message until the other process goes, however it goes."""
        with suppress(OSError, MemoryError), self._incoming as pipe:
            while len(header := pipe.read(_HEADER.size)) == _HEADER.size:
                kind, number, length = _HEADER.unpack(header)
                if len(body := pipe.read(length)) < length:
                    break
                hear(kind, number, body)
                del body  # or it would be held for as long as the pipe is silent
        self._unsent.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # `listen` notices that the other process has gone
            while message := self._unsent.get():
                pipe.writelines(message)
                pipe.flush()
                del message


class _Child:
    """One process, as its parent sees it."""

    def __init__(self, low_priority: bool) -> None:
        flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        if low_priority:
            flags |= getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, json.dumps([_import_path(), low_priority])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if sys.stderr else subprocess.DEVNULL,  # a windowed program may have none
            creationflags=flags,
        )
        assert self._process.stdin and self._process.stdout
        self.channel = _Channel(self._process.stdout, self._process.stdin)
        self.gone = False
        self._lock = threading.RLock()
        self._inboxes: deque[_Inbox] = deque()  # of the unfinished calls, in their turn
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def is_busy(self) -> bool:
        return bool(self._inboxes)

    def ask(self, number: int, request: bytes, inbox: _Inbox) -> None:
        with self._lock:
            if self.gone:
                inbox.put((_Kind.DIED, b""))
            else:
                self._inboxes.append(inbox)
                self.channel.send(_Kind.CALL, number, request)

    def kill(self, for_waiting_calls: _Kind = _Kind.DIED) -> None:
        with self._lock:
            self.gone = True
            inboxes, self._inboxes = self._inboxes, deque()
        self._process.kill()
        self._process.wait()
        for turn, inbox in enumerate(inboxes):
            inbox.put((for_waiting_calls if turn else _Kind.DIED, b""))

    def _listen(self) -> None:
        self.channel.listen(self._hear)
        self.kill(_Kind.NOT_BEGUN)

    def _hear(self, kind: int, number: int, body: bytes) -> None:
        with self._lock:
            if self._inboxes:
                self._inboxes[0].put((kind, body))
                if kind in (_Kind.END, _Kind.ERROR):
                    self._inboxes.popleft()


def _import_path() -> list[str]:
    """Ours without the current folder, where a `json.py` may lie beside a corpus.

    The folder stays only if this very package was imported from it.
    """
    home, current = Path(__file__).resolve().parent.parent, Path().resolve()
    folders = [Path(entry).resolve() for entry in sys.path]
    return [str(folder) for folder in folders if folder != current or folder == home]


def serve(low_priority: bool) -> None:
    """The child's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the process that started it ends it
    if low_priority and hasattr(os, "nice"):
        os.nice(10)
    channel = _Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    # On Windows, loading a library would block while a read on standard input is pending.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # a stray print must not land in the pipe
    waiting: SimpleQueue[_Task] = SimpleQueue()
    unfinished: dict[int, _Task] = {}

    def hear(kind: int, number: int, body: bytes) -> None:
        if kind == _Kind.CALL:
            unfinished[number] = _Task(channel, number, body)
            waiting.put(unfinished[number])
        elif task := unfinished.get(number):
            task.stopped |= kind == _Kind.STOP
            task.room.release()

    def live_as_long_as_parent() -> None:
        channel.listen(hear)
        os._exit(0)

    threading.Thread(target=live_as_long_as_parent, daemon=True).start()
    try:
        while True:
            task = waiting.get()
            task.carry_out()
            del unfinished[task.number], task
    finally:
        os._exit(1)  # after a `SystemExit`, say; a thread that is left must not keep it half alive


class _Task:
    """A call, as the child sees it."""

    def __init__(self, channel: _Channel, number: int, request: bytes) -> None:
        self._channel, self.number, self._request = channel, number, request
        self.stopped = False
        self.room = threading.Semaphore(_ITEMS_AHEAD)
        self._reported_at, self._activity = 0.0, ""

    def carry_out(self) -> None:
        try:
            self._check()
            code, function, arguments = pickle.loads(self._request)
            set_language(code)
            outcome = function(*arguments, self._report)
            if isinstance(outcome, GeneratorType):
                with closing(outcome):
                    for item in outcome:
                        self._send(_Kind.ITEM, item)
                        self.room.acquire()
                        self._check()
            else:
                self._send(_Kind.ITEM, outcome)
            self._send(_Kind.END, None)
        except Exception as error:
            self._channel.send(_Kind.ERROR, self.number, _pickled_error(error))

    def _check(self) -> None:
        if self.stopped:
            raise Cancelled

    def _send(self, kind: _Kind, value: object) -> None:
        self._channel.send(kind, self.number, pickle.dumps(value))

    def _report(self, share: float, activity: str) -> None:
        self._check()
        if activity != self._activity or time.monotonic() - self._reported_at > _POLL_SECONDS:
            self._reported_at, self._activity = time.monotonic(), activity
            self._send(_Kind.PROGRESS, (share, activity))


def _pickled_error(error: Exception) -> bytes:
    """One that is meant for the user keeps its class. Any other is a bug, and keeps its trace."""
    if isinstance(error, AnnotatorError | OSError):
        with suppress(Exception):
            return pickle.dumps(error)
        return pickle.dumps(AnnotatorError(str(error)))
    failure = RuntimeError(f"{type(error).__name__}: {error}")
    failure.add_note(traceback.format_exc())
    return pickle.dumps(failure)
