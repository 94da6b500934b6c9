"""The default tagger's speed and memory, beside its peers in one run. Use a quiet machine.

    python -m benchmarks.speed [peers] [large] [--sentences N]

`peers` trains everything on Bosque, then times one-sentence calls and the start from a saved
model. `large` trains the ensemble on UPOS and on UPOS+FEATS, each in a process of its own.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import psutil  # type: ignore[import-untyped]

from annotator.taggers._model_file import save_model
from annotator.taggers._protocol import Example, Tagger, Words
from annotator.taggers._registry import create_tagger
from annotator.taggers.ensemble._tagger import EnsembleTagger
from benchmarks.accuracy import OURS, Row, examples_of
from benchmarks.common import print_table, timed
from benchmarks.peers import PEERS

_REPEATS = 3
_MEGABYTE = 1e6
_START = """
import sys, pathlib
from annotator.taggers._model_file import load_model
load_model(pathlib.Path(sys.argv[1])).predict(["Disse", "que", "não", "viria", "."])
print("tagged", flush=True)
"""
_COMPILE = f"from {EnsembleTagger.__module__} import EnsembleTagger as E; E.warm_up(); print()"


def _tokens_a_second(tag: Callable[[Sequence[Words]], object], dev: Sequence[Example]) -> float:
    """Words in to tags out, at best of a few runs. No tagger keeps anything between runs."""
    words = [example.words for example in dev]
    return sum(map(len, words)) / min(timed(partial(tag, words))[1] for _ in range(_REPEATS))


def _seconds_to_answer(*arguments: str, **environment: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-c", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | environment) as process:
        assert process.stdout is not None
        if not process.stdout.readline():
            raise SystemExit("The timed process failed.")
        return time.perf_counter() - start


def _latencies(tagger: Tagger, review: Sequence[Example]) -> list[str]:
    seconds = [
        (
            timed(partial(tagger.predict, example.words))[1],
            timed(partial(tagger.leaned_on, example.words, len(example.words) // 2))[1],
            timed(partial(tagger.learn, example))[1],
        )
        for example in review
    ]
    quantiles = 1000 * np.percentile(seconds, [50, 95], axis=0).T
    return [f"{median:.1f} / {worst:.1f}" for median, worst in quantiles]


def beside_peers(sentences: int | None) -> None:
    train, dev = examples_of("bosque-train.conllu")[:sentences], examples_of("bosque-dev.conllu")
    measured = {}
    for name, train_peer in PEERS.items():
        tag, seconds = timed(partial(train_peer, train))
        measured[name] = seconds, _tokens_a_second(tag, dev[:sentences])
    taggers = {f"`{name}`": create_tagger(name) for name in OURS}
    for name, tagger in taggers.items():
        seconds = timed(partial(tagger.fit, train))[1]
        measured[name] = seconds, _tokens_a_second(tagger.tag, dev[:sentences])
    crf_seconds, crf_rate = measured["CRFsuite"]
    print_table(
        ["Bosque", "training, s", "speed against CRFsuite", "tokens/s", "against CRFsuite"],
        (
            [name, f"{s:.1f}", f"{crf_seconds / s:.1f}×", f"{rate:,.0f}", f"{rate / crf_rate:.1f}×"]
            for name, (s, rate) in measured.items()
        ),
    )

    def rows(folder: Path) -> Iterator[Row]:
        path = folder / "model"
        for name, tagger in taggers.items():
            save_model(tagger, path)
            start = min(_seconds_to_answer(_START, str(path)) for _ in range(_REPEATS))
            size = path.stat().st_size / _MEGABYTE
            yield [name, *_latencies(tagger, dev[:300]), f"{size:.0f}", f"{start:.2f}"]

    with tempfile.TemporaryDirectory() as folder:
        calls = [f"`{call}`, ms (median / 95%)" for call in ("predict", "leaned_on", "learn")]
        print_table(["", *calls, "model, MB", "start to first tags, s"], rows(Path(folder)))
        seconds = _seconds_to_answer(_COMPILE, NUMBA_CACHE_DIR=folder)
    print(f"The first-ever compile takes {seconds:.0f} s.\n")


def _peak_memory() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, `ru_maxrss` would include the parent's peak.
        return 1024 * int(status.read_text(encoding="utf-8").split("VmHWM:")[1].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _train_alone(column: str, sentences: int | None) -> tuple[int, float, float]:
    train = examples_of("bosque-train.conllu", column)[:sentences]
    EnsembleTagger.warm_up()
    tagger = EnsembleTagger()
    seconds = timed(partial(tagger.fit, train))[1]
    return len(tagger.labels), seconds, _peak_memory()


def large_tagset(sentences: int | None) -> None:
    columns = ("upos", "upos+feats")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        results = list(pool.map(partial(_train_alone, sentences=sentences), columns))
    print_table(
        ["`ensemble`", "tags", "training, s", "against UPOS", "peak memory, MB"],
        (
            [column.upper(), tags, f"{s:.1f}", f"{s / results[0][1]:.1f}×", round(peak / _MEGABYTE)]
            for column, (tags, s, peak) in zip(columns, results, strict=True)
        ),
    )


def main() -> None:
    tables = {"peers": beside_peers, "large": large_tagset}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*")
    parser.add_argument("--sentences", type=int, help="use only the first so many, as a check")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"no table named {', '.join(unknown)}; choose from {', '.join(tables)}")
    EnsembleTagger.warm_up()
    for name in arguments.tables or tables:
        tables[name](arguments.sentences)


if __name__ == "__main__":
    main()
