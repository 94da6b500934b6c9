"""A window's two threads for the server: one sends its edits in order, and one asks for news."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable

from annotator._i18n import tr
from annotator.store._database import Disconnected, LoginRefused

_POLL_SECONDS = 0.5
_CLOSING_SECONDS = 1.5
# How long each thread bears a silent server. Any other waits until the polling finds it gone.
_WINDOWS_PATIENCE, _POLLING_PATIENCE, _SENDING_PATIENCE, _LEAST_PATIENCE = 1.5, 3, 40, 1

_log = logging.getLogger(__name__)


class Link:
    """Work that meets a lost connection is tried again until it returns, so it must be harmless
    to do twice. `changed` is called when the connection goes or comes back.
    """

    def __init__(self, poll: Callable[[], None], changed: Callable[[], None]) -> None:
        self._poll = poll
        self._changed = changed
        self._waiting: deque[Callable[[], None]] = deque()
        self._done = 0
        self._closed = False
        self._news = threading.Condition()
        self._poll_is_due = threading.Event()
        self.window = threading.current_thread()
        self._sending = threading.Thread(target=self._send_all, name="server link", daemon=True)
        self._polling = threading.Thread(target=self._keep_polling, name="server news", daemon=True)
        # Apart, since a server that has turned read-only still answers.
        self._troubles: dict[threading.Thread, Exception | None] = {}

    def start(self) -> None:
        self._sending.start()
        self._polling.start()

    @property
    def trouble(self) -> Exception | None:
        return self._troubles.get(self._polling) or self._troubles.get(self._sending)

    def gives_up(self, silence: float) -> bool:
        """Whether this thread should stop waiting for an answer."""
        thread = threading.current_thread()
        patience = {
            self.window: _WINDOWS_PATIENCE,
            self._polling: _POLLING_PATIENCE,
            self._sending: _SENDING_PATIENCE,
        }
        is_gone = thread is not self._polling and self._troubles.get(self._polling) is not None
        limit = _LEAST_PATIENCE if is_gone else patience.get(thread, float("inf"))
        return self._closed or silence > limit

    def send(self, work: Callable[[], None]) -> None:
        with self._news:
            self._waiting.append(work)
            self._news.notify_all()

    def poll_soon(self) -> None:
        self._poll_is_due.set()

    def catch_up(self) -> None:
        """Wait for all that has been sent so far, so that a reader sees its own edits."""
        thread = threading.current_thread()
        if thread in (self._sending, self._polling):
            return
        caught_up = self.wait(2 * _WINDOWS_PATIENCE if thread is self.window else None)
        if self.trouble is not None:
            raise Disconnected(str(self.trouble))
        if not caught_up:
            raise Disconnected(tr("Your last edits are still being sent. Try again in a moment."))

    def wait(self, seconds: float | None) -> bool:
        with self._news:
            goal = self._done + len(self._waiting)
            return bool(
                self._news.wait_for(
                    lambda: self._done >= goal or self.trouble or self._closed, seconds
                )
            )

    def close(self) -> None:
        self.wait(_CLOSING_SECONDS)
        with self._news:
            self._closed = True
            self._news.notify_all()
        self.poll_soon()
        deadline = time.monotonic() + _POLL_SECONDS
        for thread in (self._sending, self._polling):
            thread.join(max(0, deadline - time.monotonic()))

    def _keep_polling(self) -> None:
        while not self._closed:
            self._poll_is_due.clear()
            if self._attempt(self._poll):
                self._poll_is_due.wait(_POLL_SECONDS)
            else:
                self._rest()

    def _send_all(self) -> None:
        while True:
            with self._news:
                self._news.wait_for(lambda: self._waiting or self._closed)
            if self._closed:
                return
            if self._troubles.get(self._polling) or not self._attempt(self._waiting[0]):
                self._rest()
                continue
            with self._news:
                self._waiting.popleft()
                self._done += 1
                self._news.notify_all()

    def _rest(self) -> None:
        with self._news:
            self._news.wait_for(lambda: self._closed, _POLL_SECONDS)

    def _attempt(self, work: Callable[[], None]) -> bool:
        trouble = None
        try:
            work()
        except (Disconnected, LoginRefused) as error:
            trouble = error
        except Exception:
            if not self._closed:
                _log.exception("Work for the server failed")
        self._note(threading.current_thread(), trouble)
        return trouble is None

    def note_loss(self, trouble: Exception) -> None:
        """Met by another thread. The next poll shows whether it lasts."""
        if threading.current_thread() not in (self._sending, self._polling):
            self._note(self._polling, trouble)

    def _note(self, thread: threading.Thread, trouble: Exception | None) -> None:
        with self._news:
            had_trouble, self._troubles[thread] = self.trouble is not None, trouble
            is_news = had_trouble != (self.trouble is not None)
            self._news.notify_all()
        if is_news and not self._closed:
            self._changed()
