"""Earlier versions, taken from the repository's history, to measure beside this one."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
BASELINE = "e166fb6"  # the last version whose weights learned a tag from its first use


def unpack(commit: str, folder: Path) -> bool:
    """False in a copy that has no history."""
    command = ["git", "archive", commit]
    archive = shutil.which("git") and subprocess.run(command, cwd=ROOT, capture_output=True).stdout
    if archive:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(folder)
    return bool(archive)


def with_todays_benchmarks(commit: str, tree: Path) -> Path:
    """A tree that is already there is kept, and with it the kernels that it has compiled."""
    if not (tree / "annotator").exists() and not unpack(commit, tree):
        raise SystemExit(f"This copy has no history to take {commit} from.")
    shutil.copytree(ROOT / "benchmarks", tree / "benchmarks", dirs_exist_ok=True)
    return tree


def environment_for(tree: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(tree)}


def run_in(tree: Path, *arguments: object) -> str:
    """What Python prints, given these arguments and that tree's `annotator`."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(command, cwd=tree, env=environment_for(tree), text=True)


def measured_at(commit: str, benchmark: str, *arguments: object) -> Any:
    """What one of today's benchmarks prints with `--json`, for that commit's `annotator`."""
    with tempfile.TemporaryDirectory() as name:
        tree = with_todays_benchmarks(commit, Path(name))
        return json.loads(run_in(tree, "-m", f"benchmarks.{benchmark}", "--json", *arguments))
