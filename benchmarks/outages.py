"""Typing in a window whose server is 50 ms away, stalls and is cut off, while it is killed.

A colleague edits the same sentences meanwhile. The peer is the same typing on a project in a file.
It needs a display, so on a server run it under `xvfb-run`.
"""

import argparse
import atexit
import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from sqlalchemy import select

from annotator._locations import locate
from annotator._progress import silent
from annotator.formats._reading import read_documents
from annotator.review.operations._decisions import fix
from annotator.review.operations._operation import carry_out
from annotator.review.transfer._importing import import_documents
from annotator.store import _schema
from annotator.store._copying import copy_project
from annotator.store._project import Project
from annotator.store.merging._tokens import said_of
from benchmarks import history
from benchmarks.common import corpus_path, print_table
from benchmarks.server import Postgres, Relay, password_of

ROUND_TRIP, GAP = 0.05, 0.2
KEYS = (
    *("Tab", "2", "Shift+Left", "Space", "Right", "?", "Ctrl+Z", "Right", "2"),
    *("Ctrl+M", "A", "Return", "Left", "Return", "Return"),
)


def client(location: str) -> None:
    """Print each edit as the window shows it, and how long each key took to be done and painted."""
    from PySide6.QtGui import QKeySequence
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from benchmarks import typist

    application = QApplication([])
    window, session = typist.open_window(locate(location))
    window.activateWindow()
    typist.wait_until(lambda: session.trainer.live and application.focusWidget())
    database, asked = session.project.database, []

    def say(**news: object) -> None:
        print(json.dumps(news), flush=True)

    def shown(written) -> None:
        for before, after in written.edit.changes if written.edit else ():
            pairs = enumerate(zip(said_of(before), said_of(after), strict=True))
            changed = [(at, new.tag, new.remark) for at, (old, new) in pairs if old != new]
            say(sentence=after.id, shown=changed, ticket=sender and sender._waiting[-1].ticket)

    def watched(*arguments, **named):
        asked.extend([1] * database.keeps_window_waiting)
        return connection(*arguments, **named)

    if sender := session.project.history.sender:
        connection, database._connection = database._connection, watched
    database.watchers.append(shown)
    for number, key in enumerate(itertools.cycle(KEYS), 1):
        due, before = time.perf_counter() + GAP, len(asked)
        typist.rest(GAP)
        due, pressed = min(due, time.perf_counter()), QKeySequence(key)[0]
        QTest.keyClick(application.focusWidget(), pressed.key(), pressed.keyboardModifiers())
        application.processEvents()
        was_held = window.review._keys.is_waiting
        typist.wait_until(lambda: not window.review._keys.is_waiting)
        say(
            key=key,
            number=number,
            at=time.time(),
            ms=1000 * (time.perf_counter() - due),
            waited=was_held or len(asked) > before,
        )


class Run:
    def __init__(self, folder: Path) -> None:
        self._folder, self._outputs, self._unfinished = folder, [], []

    def start(self, location: object) -> subprocess.Popen:
        """It returns once the client is typing."""
        self._outputs.append(output := Path(tempfile.mkstemp(dir=self._folder)[1]))
        command = [sys.executable, "-m", "benchmarks.outages", "client", str(location)]
        environment = os.environ | {"PGPASSWORD": password_of("clara")}
        with output.open("w") as file:
            process = subprocess.Popen(command, stdout=file, cwd=history.ROOT, env=environment)
        atexit.register(process.kill)
        while not output.stat().st_size:
            assert process.poll() is None
            time.sleep(0.1)
        return process

    def kill(self, process: subprocess.Popen) -> None:
        """A key that is still waiting counts for as long as it has."""
        assert process.poll() is None, "the client died by itself"
        killed = time.time()
        process.kill()
        process.wait()
        if (seconds := killed - self.lines("key")[-1]["at"] - GAP) > 0.1:
            self._unfinished.append(
                {"key": "?", "at": killed, "ms": 1000 * seconds, "waited": True}
            )

    def lines(self, having: str) -> list[dict]:
        lines = (line for each in self._outputs for line in each.read_text().split("\n")[:-1])
        return [each for each in map(json.loads, lines) if having in each]

    def keys(self) -> list[object]:
        keys = self.lines("key") + self._unfinished
        times = [each["ms"] for each in keys]
        spread = (f"{each:.0f}" for each in np.percentile(times, [50, 95, 100]))
        return [len(keys), *spread, sum(ms > 100 for ms in times), sum(k["waited"] for k in keys)]


def storm(postgres: Postgres, database: str, run: Run, rounds: int) -> dict[str, int]:
    relay, chance, kills = Relay(postgres.port, ROUND_TRIP), random.Random(0), 0
    location, process = postgres.location(database, "clara", relay.port), None
    with Project(postgres.location(database, "ana")) as colleague:
        for number in range(rounds):
            process = process or run.start(location)
            time.sleep(chance.uniform(3, 6))
            relay.cut() if number % 2 else setattr(relay, "is_stalled", True)
            time.sleep(chance.uniform(5, 12))
            seen = colleague.sentences.get(run.lines("shown")[-1]["sentence"] - 1)
            for token in range(min(3, len(seen.words))):
                carry_out(colleague, fix(colleague.sentences.get(seen.id), token, "INTJ"))
            if number % 4 < 2 or number == rounds - 1:
                run.kill(process)
                process, kills = None, kills + 1
            relay.is_cut = relay.is_stalled = False
    relay.close()
    with Project(postgres.location(database, "clara")) as project:
        return {"Outages": rounds, "Kills during one": kills} | _account(project, run)


def _account(project: Project, run: Run) -> dict[str, int]:
    edits = run.lines("shown")
    last = {(e["sentence"], at): (tag, note) for e in edits for at, tag, note in e["shown"]}
    with project.database.reading() as connection:
        stored = set(connection.scalars(select(_schema.log.c.ticket)))
    said = {
        id_: said_of(each) for id_, each in project.sentences.get_many(i for i, _ in last).items()
    }

    def holds(place: tuple[int, int], tag: str | None, note: str) -> bool:
        now = said[place[0]][place[1]]
        # The colleague may have seen the value, and changed it on purpose.
        is_there = tag in (None, now.tag, *(each.tag for each in now.rivals))
        return (is_there or place in overwritten) and note == now.remark

    entries = project.history.log.entries(_schema.log.c.person == "ana")
    overwritten = {
        each.edit.place
        for each in entries
        if each.edit.changes[0].before.tags[each.step.token] == last.get(each.edit.place, [0])[0]
    }
    return {
        "Edits shown": len({each["ticket"] for each in edits}),
        "Of those, not on the server": len({each["ticket"] for each in edits} - stored),
        "Tokens in conflict": sum(bool(each.rivals) for its in said.values() for each in its),
        "Tokens without their last value or note": sum(not holds(p, *v) for p, v in last.items()),
    }


def set_up(folder: Path) -> Path:
    from annotator.review._session import Session

    with Project(folder / "local.annotator", create=True) as project:
        import_documents(project, read_documents(corpus_path("porttinari-dev.conllu")), "untagged")
        import_documents(project, read_documents(corpus_path("bosque-dev.conllu")), "gold")
        project.team.enrol("ana")
        session = Session(project)
        session.start()
        session.trainer.select("context")
        session.pretag(wait=True)
        session.close()
    return folder / "local.annotator"


def main() -> None:
    if sys.argv[1:2] == ["client"]:
        client(sys.argv[2])
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=12, help="of outage")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, Postgres(durable=True) as postgres:
        folder, os.environ["ANNOTATOR_HOME"] = Path(name), name
        database, path = postgres.new_database("clara", "ana"), set_up(folder)
        with Project(path, read_only=True) as project:
            copy_project(project, postgres.location(database, "clara"), silent)
        served, local = Run(folder), Run(folder)
        print_table(("", ""), storm(postgres, database, served, asked.rounds).items())
        with local.start(path) as process:
            time.sleep(5 * asked.rounds)
            local.kill(process)
        header = ("Key to repaint, ms", "Keys", "Median", "95th", "Worst", "Over 100")
        rows = [("Through the outages", *served.keys()), ("Peer: a file", *local.keys())]
        print_table((*header, "Waited for the server"), rows)
        slow = [each for each in served.lines("key") if each["ms"] > 100]
        rows = [(each["key"], each["number"], f"{each['ms']:.0f}") for each in slow]
        print_table(("Slow key", "Its number since the window opened", "ms"), rows)


if __name__ == "__main__":
    main()
