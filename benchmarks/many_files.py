"""Importing 3,000 small files, against the same text in one: `python -m benchmarks.many_files`.

The text is Mac-Morpho's, in files of the size of a short letter. Each figure is the least of
several imports through the Python API, each into a new project in a new process.
"""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path

import annotator
from benchmarks.common import corpus_path, print_table
from benchmarks.history import BASELINE, ROOT, measured_at, run_in

FORMATS = {"conllu": ".conllu", "slash": ".txt", "vertical": ".vrt", "text": ".txt"}
CORPUS = "macmorpho-train.txt"


def write_corpus(folder: Path, files: int, size: int) -> None:
    """In each format, a folder of `files` with `size` sentences each, and one of a single file."""
    read = annotator.read(corpus_path(CORPUS))[: files * size]
    sentences = [annotator.Sentence(each.words, each.tags) for each in read]
    for name, suffix in FORMATS.items():
        for shape, step in (("one", len(sentences)), ("many", size)):
            (folder / name / shape).mkdir(parents=True)
            for start in range(0, len(sentences), step):
                path = folder / name / shape / f"{start}{suffix}"
                annotator.write(sentences[start : start + step], path, format=name)


def import_once(source: Path) -> dict[str, float]:
    with (
        tempfile.TemporaryDirectory() as name,
        annotator.open_project(Path(name) / "new.annotator", create=True) as project,
    ):
        wall, cpu = time.perf_counter(), time.process_time()
        project.add(source)
        return {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}


def measure(folder: Path, clock: str, runs: int) -> dict[str, list[float]]:
    """By format, the seconds for one file and for many."""

    def least(source: Path) -> float:
        arguments = ("-m", "benchmarks.many_files", "--once", source)
        return min(json.loads(run_in(ROOT, *arguments))[clock] for _ in range(runs))

    return {name: [least(folder / name / shape) for shape in ("one", "many")] for name in FORMATS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=3000)
    parser.add_argument("--sentences", type=int, default=10, help="in each small file")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--clock", choices=("wall", "cpu"), default="wall")
    parser.add_argument("--json", type=Path, help="measure only this version, on a made corpus")
    parser.add_argument("--once", type=Path, help="time one import of this folder")
    given = parser.parse_args()
    if given.once:
        json.dump(import_once(given.once), sys.stdout)
        return
    if given.json:
        json.dump(measure(given.json, given.clock, given.runs), sys.stdout)
        return
    with tempfile.TemporaryDirectory() as name:
        write_corpus(Path(name), given.files, given.sentences)
        options = ("--clock", given.clock, "--runs", given.runs)
        versions = {
            BASELINE: measured_at(BASELINE, "many_files", name, *options),
            "this version": measure(Path(name), given.clock, given.runs),
        }
    print_table(
        ("Format", "Version", "One file", f"{given.files:,} files", "Ratio"),
        (
            (name, version, f"{one:.2f} s", f"{many:.2f} s", f"{many / one:.1f}×")
            for name in FORMATS
            for version, measured in versions.items()
            for one, many in [measured[name]]
        ),
    )


if __name__ == "__main__":
    main()
