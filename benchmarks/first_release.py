"""The first release, as a peer and a maker of old files."""

from pathlib import Path

from benchmarks import history

COMMIT = "d812abe"


def unpack(folder: Path) -> bool:
    """False in a copy that has no history."""
    return history.unpack(COMMIT, folder)


def make_project(tree: Path, path: Path, edits: int) -> str:
    return history.run_in(tree, history.ROOT / "benchmarks" / "format_1_project.py", path, edits)
