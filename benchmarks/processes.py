"""Running Python in a process of its own, with its time and memory watched from outside."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.history import ROOT, environment_for

_SAMPLE_SECONDS = 0.05
_SAMPLES_A_CENSUS = 5  # finding children reads the whole table of processes


class Run(NamedTuple):
    output: str
    seconds: float
    peak_megabytes: int
    peak_megabytes_of_children: int  # of all of them together
    cores_busy: float


def _resident(processes: list[psutil.Process]) -> int:
    total = 0
    for each in processes:
        with suppress(psutil.Error):
            total += each.memory_info().rss
    return round(total / 1e6)


def run(module: str, *arguments: object, tree: Path = ROOT) -> Run:
    """Memory is sampled, so that it works on every system."""
    started, cpu = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, "-m", module, *map(str, arguments)]
    peak = peak_of_children = samples = 0
    children: list[psutil.Process] = []
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, cwd=tree, env=environment_for(tree)
    ) as running:
        process, output = psutil.Process(running.pid), None
        while output is None:
            # Read a sample after they are found, since a new child is briefly its parent's copy.
            peak_of_children = max(peak_of_children, _resident(children))
            peak = max(peak, _resident([process]))
            if samples % _SAMPLES_A_CENSUS == 0:
                with suppress(psutil.Error):
                    children = process.children(recursive=True)
            samples += 1
            with suppress(subprocess.TimeoutExpired):
                output = running.communicate(timeout=_SAMPLE_SECONDS)[0]
    if running.returncode:
        raise SystemExit(f"{command} failed")
    seconds = time.perf_counter() - started
    return Run(output, seconds, peak, peak_of_children, (sum(os.times()[2:4]) - cpu) / seconds)
