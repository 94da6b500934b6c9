"""A project of a million tokens on PostgreSQL: its clients are killed, and its server crashes."""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from sqlalchemy import func, select

from annotator._locations import Server
from annotator._progress import silent
from annotator.formats._reading import read_documents
from annotator.review.operations._decisions import fix
from annotator.review.operations._operation import EditContext
from annotator.review.transfer._importing import import_documents
from annotator.store import _log_entries, _schema
from annotator.store._database import Conflict, StoreError
from annotator.store._edits import Edit
from annotator.store._project import Project
from annotator.store._records import VERIFIED, Place
from annotator.store._team import Duty
from benchmarks.common import print_table, timed
from benchmarks.server import Postgres, password_of

TAGS = ("N", "V", "ADJ", "PREP", "ART")
CROWDED_SENTENCES = 20  # half of all edits go to these, so that clients meet


def client(server: Server, last_sentence: int, seed: int) -> None:
    """Print each edit once the server has acknowledged it."""
    chance, project = random.Random(seed), None
    while True:
        try:
            project = project or Project(server)
            wanted = chance.randint(1, chance.choice((CROWDED_SENTENCES, last_sentence)))
            seen = project.sentences.get(wanted)
            token, tag = chance.randrange(len(seen.words)), chance.choice(TAGS)
            changes = fix(seen, token, tag).changes(
                EditContext(project, project.person, {seen.layer: seen}, silent)
            )
            edit = Edit("fix", project.person, changes, place=Place(seen.id, token))
            if changes:
                try:
                    stored = project.history.apply(edit)
                except Conflict:
                    stored = project.history.apply(project.history.rebase(edit))
                print(stored.revision, seen.id, token, tag, flush=True)
        except Conflict:
            print("refused", flush=True)
        except StoreError:
            time.sleep(0.3)
        time.sleep(chance.uniform(0, 0.4))


def crowd(
    postgres: Postgres, database: str, names: list[str], seconds: float, folder: Path
) -> dict:
    with (
        Project(postgres.location(database, "clara")) as project,
        project.database.reading() as read,
    ):
        last_sentence = read.scalar(select(func.max(_schema.sentences.c.id)))
    chance, kills, outputs = random.Random(0), 0, []

    def start(name: str) -> subprocess.Popen:
        outputs.append(folder / f"client-{len(outputs)}.txt")
        arguments = (postgres.location(database, name).url, last_sentence, len(outputs))
        with outputs[-1].open("w") as output:
            return subprocess.Popen(
                [sys.executable, "-m", "benchmarks.team", "client", *map(str, arguments)],
                stdout=output,
                cwd=Path(__file__).parent.parent,
                env=os.environ | {"PGPASSWORD": password_of(name)},
            )

    clients = {name: start(name) for name in names}
    try:
        while not all(each.stat().st_size for each in outputs):
            assert all(each.poll() is None for each in clients.values())
            time.sleep(0.1)
        began, crashes = time.monotonic(), [seconds / 3, 2 * seconds / 3]
        while (elapsed := time.monotonic() - began) < seconds:
            time.sleep(chance.uniform(0, seconds / 20))
            name = chance.choice(names)
            assert clients[name].poll() is None, "a client died by itself"
            clients[name].kill()
            clients[name].wait()
            clients[name], kills = start(name), kills + 1
            if crashes and elapsed > crashes[0]:
                crashes.pop(0)
                postgres.crash()
                postgres.start()
    finally:
        for each in clients.values():
            each.kill()
            each.wait()
    lines = [line for each in outputs for line in each.read_text().split("\n")[:-1]]
    acknowledged = [line.split() for line in lines if line != "refused"]
    with Project(postgres.location(database, "clara")) as project:
        faults = _faults(project, acknowledged)
    return {
        "Clients": len(names),
        "Killed": kills,
        "Server crashes": 2 - len(crashes),
        "Edits acknowledged": len(acknowledged),
        "Refused, as a colleague had just changed that word": lines.count("refused"),
    } | faults


def _faults(project: Project, acknowledged: list[list[str]]) -> dict[str, int]:
    logged, expected = {}, {}
    with project.database.reading() as connection:
        for entry in connection.execute(select(_schema.log).order_by("revision")):
            [(_, after)] = _log_entries.decode(entry.version, entry.changes)
            expected[after.id, entry.token] = tag = after.tags[entry.token]
            logged[str(entry.revision)] = [str(after.id), str(entry.token), tag]
        decisions = connection.scalar(select(func.count()).select_from(_schema.decisions))
        states = connection.scalars(select(_schema.annotations.c.states))
        verified = sum(each.count(VERIFIED) for each in states)
    stored = project.sentences.get_many({id_ for id_, _ in expected})
    counts = {verified, decisions, len(expected), sum(each.verified for each in project.documents)}
    return {
        "Acknowledged but not in the log": sum(logged.get(r) != rest for r, *rest in acknowledged),
        "Tokens without their last edit": sum(
            stored[id_].pins().get(token) != tag for (id_, token), tag in expected.items()
        ),
        "Counts that disagree": len(counts) - 1,
    }


def set_up(postgres: Postgres, names: list[str], corpus: Path) -> str:
    database = postgres.new_database("clara", *names)
    with Project(postgres.location(database, "clara"), create=True) as project:
        import_documents(project, read_documents(corpus), "untagged")
        for name in names:
            project.team.enrol(name, Duty.ANNOTATOR)
    return database


def main() -> None:
    if sys.argv[1:2] == ["client"]:
        client(Server(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]))
    from benchmarks.scale import repeat_corpus

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tokens", type=int, default=1_000_000)
    parser.add_argument("--seconds", type=float, default=120)
    asked, names = parser.parse_args(), [f"client{number}" for number in range(20)]
    with tempfile.TemporaryDirectory() as name, Postgres(durable=True) as postgres:
        folder, os.environ["ANNOTATOR_HOME"] = Path(name), name
        repeat_corpus(folder / "corpus.txt", asked.tokens)
        database, seconds = timed(lambda: set_up(postgres, names, folder / "corpus.txt"))
        print(f"Imported in {seconds:.1f} s.\n")
        print_table(("", ""), crowd(postgres, database, names, asked.seconds, folder).items())


if __name__ == "__main__":
    main()
