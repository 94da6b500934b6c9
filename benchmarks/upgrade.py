"""This version beside the first release, on a million tokens; and the migration between them.

Each runs its own `benchmarks.scale`. That needs a display; on a server, run it under `xvfb-run`.
"""

import argparse
import os
import tempfile
from pathlib import Path

from annotator.store._project import Project
from benchmarks import first_release, history
from benchmarks.common import print_table, timed
from benchmarks.scale import repeat_corpus

TOKENS = 1_000_000
MAKE_OLD_PROJECT = """
import sys, annotator
with annotator.open_project(sys.argv[1], create=True) as project:
    project.add(sys.argv[2], "gold")
    project.add(sys.argv[2], "untagged")
    project.pretag("baseline")
"""


def scale(tree: Path) -> dict[str, str]:
    sizes = ("--projects", TOKENS, "--streams", "--refits")
    table = history.run_in(tree, "-m", "benchmarks.scale", *sizes).partition("\n\n")[0]
    return dict(line.strip("| ").split(" | ") for line in table.splitlines()[2:])


def migration(tree: Path) -> None:
    """Half of the tokens are gold, and half are pre-tagged."""
    path = tree / "old.annotator"
    repeat_corpus(tree / "corpus.txt", TOKENS // 2)
    history.run_in(tree, "-c", MAKE_OLD_PROJECT, path, tree / "corpus.txt")
    before = path.stat().st_size
    seconds = timed(lambda: Project(path).close())[1]
    row = (f"{seconds:.1f}", f"{before / 1e6:.1f}", f"{path.stat().st_size / 1e6:.1f}")
    print_table(("Backup and migration, s", "MB before", "MB after"), [row])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only-migration", action="store_true")
    with tempfile.TemporaryDirectory() as name:
        tree, os.environ["ANNOTATOR_HOME"] = Path(name), name
        if not first_release.unpack(tree):
            raise SystemExit("This copy has no history to take the first release from.")
        migration(tree)
        if not parser.parse_args().only_migration:
            old, new = scale(tree), scale(history.ROOT)
            print_table(("", "0.1.0", "This version"), [(key, old[key], new[key]) for key in old])


if __name__ == "__main__":
    main()
