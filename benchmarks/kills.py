"""Kill a working process at seeded random moments, and check what it left.

The file must pass SQLite's checks and equal an undisturbed replay of the acknowledged steps, or
of one step more: a step may commit and die before it is acknowledged.
"""

import argparse
import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from annotator.review.learning._loading import stored_predictor
from annotator.store._project import Project
from benchmarks import first_release, history, victim
from benchmarks.common import print_table, timed

LONGEST_LIFE_SECONDS = 0.35


class Outcome(NamedTuple):
    acknowledged: int
    faults: list[str]


def _start_victim(scenario: str, seed: int, path: Path) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-m", "benchmarks.victim", scenario, str(seed), str(path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=Path(__file__).parent.parent,
        env=os.environ | {"ANNOTATOR_HOME": str(path.parent)},
    )


@cache
def _format_1_project() -> bytes:
    with tempfile.TemporaryDirectory() as name:
        tree, path = Path(name), Path(name) / "old.annotator"
        if not first_release.unpack(tree):
            return (history.ROOT / "tests/fixtures/version-1/project.annotator").read_bytes()
        first_release.make_project(tree, path, 300)
        return path.read_bytes()


def _create(scenario: str, path: Path) -> None:
    path.write_bytes(_format_1_project()) if scenario == "migration" else victim.create(path)


@cache
def _longest_life(scenario: str) -> float:
    """A migration happens once, so its kills are spread to just past its end on this machine."""
    if scenario != "migration":
        return LONGEST_LIFE_SECONDS
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "timed.annotator"
        _create(scenario, path)
        with _start_victim(scenario, 0, path) as process:
            assert process.stdout is not None
            process.stdout.readline()
            return 1.25 * timed(process.stdout.readline)[1]


def kill_once(scenario: str, seed: int, folder: Path) -> Outcome:
    path, replay = folder / "killed.annotator", folder / "replay.annotator"
    _create(scenario, path)
    shutil.copyfile(path, replay)
    life = random.Random(f"{scenario} {seed}").uniform(0, _longest_life(scenario))
    with _start_victim(scenario, seed, path) as process:
        assert process.stdout is not None
        process.stdout.readline()
        time.sleep(life)
        faults = [] if process.poll() is None else ["the process ended before it was killed"]
        process.kill()
        acknowledged = process.stdout.read().count(b"done")
    faults += _integrity_faults(path)
    if scenario == "migration":
        return Outcome(acknowledged, faults + _migration_faults(path, replay, acknowledged))
    with Project(path) as killed, Project(replay) as twin:
        remaining = victim.steps(scenario, seed, twin)
        list(islice(remaining, acknowledged))
        if _contents(killed) != _contents(twin):
            next(remaining)
            if _contents(killed) != _contents(twin):
                faults.append("the file is not what the acknowledged steps should have left")
        for model in killed.models.all():
            if model.available:
                stored_predictor(killed, model.id)  # raises if it was stored in part
    return Outcome(acknowledged, faults)


def _integrity_faults(path: Path) -> list[str]:
    with closing(sqlite3.connect(path)) as connection:
        found = connection.execute("PRAGMA integrity_check").fetchall()
        found += connection.execute("PRAGMA foreign_key_check").fetchall()
    return [str(row) for row in found if row != ("ok",)]


def _migration_faults(path: Path, original: Path, acknowledged: int) -> list[str]:
    """The file is the old one row for row, or else wholly migrated."""

    def rows(file: Path) -> list[str]:
        with closing(sqlite3.connect(file)) as connection:
            return sorted(connection.iterdump())

    found, before = rows(path), rows(original)
    Project(original).close()
    allowed = [rows(original)] if acknowledged else [before, rows(original)]
    return [] if found in allowed else ["half migrated"]


def _contents(project: Project) -> list[object]:
    contents: list[object] = [[step.kind for step in project.history.recent(100_000)]]
    for document in project.documents:
        contents.append((document.name, document.tokens, document.verified))
        for sentence in project.sentences.with_source.scan(document.id):
            decided = {
                token: (d.tag, d.shown, d.evidence) for token, d in sentence.decisions.items()
            }
            contents.append(
                (sentence.words, sentence.verified_tags(), decided, sentence.notes, sentence.kept)
            )
    return contents


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    each = parser.parse_args().kills // len(victim.SCENARIOS)
    rows, faults = [], []
    for scenario in victim.SCENARIOS:
        outcomes = []
        for seed in range(each):
            with tempfile.TemporaryDirectory() as folder:
                outcomes.append(kill_once(scenario, seed, Path(folder)))
            faults += [f"{scenario}, seed {seed}: {fault}" for fault in outcomes[-1].faults]
        steps = sum(outcome.acknowledged for outcome in outcomes)
        rows.append((scenario, each, steps, sum(bool(outcome.faults) for outcome in outcomes)))
    print_table(("Killed during", "Kills", "Steps acknowledged", "Faults"), rows)
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main()
