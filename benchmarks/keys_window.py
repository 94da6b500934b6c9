"""What `benchmarks.keys` does inside a window's process. It prints what it saw, as JSON.

It drives two versions, so it goes by keys and by the widgets' accessible names where it can.
"""

import itertools
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QApplication, QComboBox

from benchmarks import typist

PRETAGGING = "pretagging"
_SETTLING_SECONDS = 1.0
_STEPS = 4  # every sentence has twice as many words, so there is room on one side
_MOST_ENTERS = 20  # in a sentence, as Enter first stops at each word that has changed unseen


def settle(session: Any) -> float:
    """Wait until the model is loaded and the window at rest. Returns the seconds of pre-tagging."""
    pretagging, last_busy = 0.0, (now := time.perf_counter())
    while now - last_busy < _SETTLING_SECONDS:
        was_pretagging, before = session.jobs.is_running(PRETAGGING), now
        typist.rest(0.005)
        now = time.perf_counter()
        pretagging += (now - before) * was_pretagging
        is_loading = not session.trainer.model
        if was_pretagging or is_loading or any(job.title for job in session.jobs.running()):
            last_busy = now
    return pretagging


class Reviewer:
    """Fixes a value in each layer of a sentence and verifies it; now and then, one with no fix."""

    def __init__(self, window: Any, session: Any, before_key: Callable[[], object]) -> None:
        text = typist.text_of(window)
        self._typist = typist.Typist(text, text.viewport())
        self._cursor, self._before_key = session.cursor, before_key
        self._edits = 0
        self.strokes: list[dict[str, Any]] = []
        session.project.database.watchers.append(self._count_edit)

    def review(self, rounds: int) -> None:
        for number in range(rounds):
            self._fix_each_layer(with_evidence=number % 4 == 0)
            self._verify()
            if number % 2:
                self._press("Tab")
                self._verify()

    def _fix_each_layer(self, *, with_evidence: bool) -> None:
        arrow, steps = "Left" if self._cursor.token >= _STEPS else "Right", _STEPS
        for fixes_to_come in (2, 1, 0):
            # Many a word has only one lemma on offer, and then the next word is tried.
            while not self._press("2", self._edit_count, is_edit=True) and steps > fixes_to_come:
                self._press(arrow, self._place)
                steps -= 1
            if fixes_to_come == 2 and with_evidence:
                self._press(f"Shift+{arrow}")
                self._press("Space", self._edit_count)
            if fixes_to_come:
                self._press(arrow, self._place)
                self._press("Ctrl+Down")  # the next layer, whichever is in hand
                steps -= 1

    def _verify(self) -> None:
        sentence = self._place()[0]
        for _ in range(_MOST_ENTERS):
            self._press("Return", self._place, is_edit=True)
            if self._place()[0] != sentence:
                return
        raise SystemExit("Enter does not leave the sentence. Is the text too short?")

    def _press(
        self, key: str, changing: Callable[[], object] | None = None, *, is_edit: bool = False
    ) -> bool:
        self._before_key()
        place = self._place()
        timing = self._typist.press(key, changing, until_free=is_edit)
        has_left = self._place()[0] != place[0]
        self.strokes.append({"key": key, "place": place, "has_left": has_left, **timing._asdict()})
        return timing.painted is not None

    def _place(self) -> tuple[int, int]:
        return self._cursor.place.sentence_id, self._cursor.place.token

    def _edit_count(self) -> int:
        return self._edits

    def _count_edit(self, written: Any) -> None:
        self._edits += written.edit is not None


def show_lemma_matrix(window: Any) -> None:
    box = typist.named(window, QComboBox, "Layer in the matrix")
    box.setCurrentIndex(box.findText("Lemma"))
    if not (box.isVisible() and box.currentText() == "Lemma"):
        raise SystemExit("The lemma matrix could not be opened.")


def review(location: str, condition: str, rounds: str) -> list[dict[str, Any]]:
    window, session = typist.open_window(location)

    def keep_pretagging() -> None:
        if condition == "busy" and not session.jobs.is_running(PRETAGGING):
            session.pretag(again=True)

    if condition == "busy":
        typist.wait_until(lambda: session.trainer.model and session.jobs.is_running(PRETAGGING))
        typist.rest(3 * _SETTLING_SECONDS)  # for it to be under way, in whichever process
    else:
        settle(session)
    if condition == "matrix":
        show_lemma_matrix(window)
        settle(session)
    reviewer = Reviewer(window, session, keep_pretagging)
    reviewer.review(int(rounds))
    typist.rest(_SETTLING_SECONDS)  # for the last edit to reach a server
    window.shut_down()
    return reviewer.strokes


def pretag(location: str) -> float:
    """The time of day at which a project with no suggestions had them all."""
    window, session = typist.open_window(location)
    typist.wait_until(lambda: session.trainer.model and session.jobs.is_running(PRETAGGING))
    typist.wait_until(lambda: not session.jobs.is_running(PRETAGGING))
    finished = time.time()
    window.shut_down()
    return finished


def look(location: str) -> float:
    window, session = typist.open_window(location)
    seconds = settle(session)
    window.shut_down()
    return seconds


def peer(path: str, count: str) -> list[float | None]:
    editor = typist.open_plain_editor(Path(path).read_text(encoding="utf-8"))
    typing = typist.Typist(editor, editor.viewport())
    keys = itertools.islice(itertools.cycle(typist.PLAIN_KEYS), int(count))
    return [typing.press(key).painted for key in keys]


def main() -> None:
    application = QApplication([])
    task = {each.__name__: each for each in (review, pretag, look, peer)}[sys.argv[1]]
    print(json.dumps(task(*sys.argv[2:])))
    application.quit()


if __name__ == "__main__":
    main()
