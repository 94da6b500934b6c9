"""Projects of a million and of ten million tokens, and tagging a stream of 27 million.

The corpus is Mac-Morpho train, repeated. Each measurement has a process of its own, so that its
peak memory is its own. It needs a display; on a server, run it under `xvfb-run`.
"""

import argparse
import itertools
import json
import os
import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from benchmarks.common import corpus_path, print_table, timed
from benchmarks.processes import run

CORPUS = "macmorpho-train.txt"
TRAINING_CORPUS = "macmorpho-dev.txt"
KEY_SECONDS = 0.2  # slow enough for background jobs to be at work when each key comes


def repeat_corpus(path: Path, tokens: int) -> int:
    written = 0
    with path.open("w", encoding="utf-8") as file:
        for line in itertools.cycle(corpus_path(CORPUS).read_text(encoding="utf-8").splitlines()):
            file.write(line + "\n")
            written += len(line.split())
            if written >= tokens:
                break
    return written


def bare_sqlite(corpus: Path, database: Path) -> None:
    """The peer for import: the standard library putting a row a token into an indexed table."""
    with corpus.open(encoding="utf-8") as lines, closing(sqlite3.connect(database)) as connection:
        connection.execute("CREATE TABLE tokens (sentence, word, tag)")
        connection.execute("CREATE INDEX by_sentence ON tokens (sentence)")
        rows = ((n, *t.rsplit("_", 1)) for n, line in enumerate(lines) for t in line.split())
        with connection:
            connection.executemany("INSERT INTO tokens VALUES (?, ?, ?)", rows)


def in_the_window(path: Path, launched: float) -> dict[str, object]:
    from PySide6.QtWidgets import QApplication

    from annotator.review.learning._pretagging import PRETAGGING
    from benchmarks import typist

    application = QApplication([])
    window, session = typist.open_window(path)
    figures: dict[str, object] = {"Open, from process start, s": f"{time.time() - launched:.2f}"}
    typist.wait_until(lambda: session.jobs.is_running(PRETAGGING))
    started = time.perf_counter()

    def type_while(condition: Callable[[], object], keys: int) -> str:
        latencies = typist.review(window, typist.review_keys(condition, keys), KEY_SECONDS)
        enter = typist.percentiles(latencies, "Return")[2]
        del latencies["Return"]
        return f"{typist.percentiles(latencies)[2]} / {enter}"

    busy = type_while(lambda: session.jobs.is_running(PRETAGGING), 135)
    typist.wait_until(lambda: not session.jobs.is_running(PRETAGGING))
    figures["Pre-tag in the window, s"] = f"{time.perf_counter() - started:.1f}"
    figures["Other keys / Enter while pre-tagging, 95th, ms"] = busy
    figures["Other keys / Enter just afterwards, 95th, ms"] = type_while(lambda: True, 270)
    window.close()
    application.quit()
    return figures


def measure_project(folder: Path, size: int, model: Path) -> dict[str, object]:
    from annotator.review._session import Session
    from annotator.store._project import Project

    corpus, project = folder / "corpus.txt", folder / f"{size}.annotator"
    tokens = repeat_corpus(corpus, size)
    _, seconds, megabytes, *_ = run("annotator", "import", project, corpus, "--as", "untagged")
    peer_seconds = timed(lambda: bare_sqlite(corpus, folder / f"{size}.sqlite"))[1]
    figures: dict[str, object] = {
        "Import, s": f"{seconds:.1f}",
        "Import, tokens a second": f"{tokens / seconds:,.0f}",
        "Peer: bare `sqlite3`, a row a token, tokens a second": f"{tokens / peer_seconds:,.0f}",
        "Import, peak MB": megabytes,
    }
    with Project(project) as opened:
        session = Session(opened)
        session.trainer.import_base(model)
        session.trainer.set_automatic(False)
    output, _, megabytes, *_ = run("benchmarks.scale", "--window", project, time.time())
    figures |= json.loads(output) | {"Window, peak MB": megabytes}
    _, seconds, megabytes, *_ = run("annotator", "export", project, folder / "out.txt")
    size_on_disk = round(project.stat().st_size / 1e6)
    return figures | {
        "Export, s": f"{seconds:.1f}",
        "Export, peak MB": megabytes,
        "File, MB": size_on_disk,
    }


def measure_stream(folder: Path, size: int, model: Path) -> tuple[object, ...]:
    tokens = repeat_corpus(folder / "corpus.txt", size)
    _, seconds, megabytes, _, cores = run(
        "annotator", "tag", model, folder / "corpus.txt", "-o", folder / "out.txt"
    )
    return f"{tokens:,}", f"{seconds:.0f}", f"{tokens / seconds:,.0f}", megabytes, f"{cores:.1f}"


def measure_refit(folder: Path, size: int) -> tuple[object, ...]:
    tokens = repeat_corpus(folder / "corpus.txt", size)
    _, seconds, megabytes, *_ = run(
        "annotator", "train", folder / "corpus.txt", "-o", folder / "big"
    )
    return f"{tokens:,}", f"{seconds:.0f}", megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=int, nargs="*", default=[1_000_000, 10_000_000])
    parser.add_argument("--streams", type=int, nargs="*", default=[1_000_000, 27_000_000])
    parser.add_argument("--refits", type=int, nargs="*", default=[1_000_000])
    parser.add_argument("--window", nargs=2, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.window:
        print(json.dumps(in_the_window(Path(asked.window[0]), float(asked.window[1]))))
        return
    with tempfile.TemporaryDirectory() as name:
        folder, os.environ["ANNOTATOR_HOME"] = Path(name), name
        model = folder / "model"
        run("annotator", "train", corpus_path(TRAINING_CORPUS), "-o", model)
        if columns := [measure_project(folder, size, model) for size in asked.projects]:
            rows = [(figure, *(column[figure] for column in columns)) for figure in columns[0]]
            print_table(("Tokens", *(f"{size:,}" for size in asked.projects)), rows)
        header = ("`annotator tag`, tokens", "Seconds", "Tokens a second", "Peak MB", "Cores busy")
        print_table(header, (measure_stream(folder, size, model) for size in asked.streams))
        header = ("Training `ensemble`, tokens", "Seconds", "Peak MB")
        print_table(header, (measure_refit(folder, size) for size in asked.refits))


if __name__ == "__main__":
    main()
