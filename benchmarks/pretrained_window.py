"""Key latency and memory in the window with `pretrained`, Bosque, and new text for its encoder.

    python -m benchmarks.pretrained_window MODEL

MODEL is `pretrained` trained on Bosque. It needs a display; on a server, use `xvfb-run`.
"""

import argparse
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil
from PySide6.QtWidgets import QApplication

from annotator.formats._reading import read_documents
from annotator.review.learning._examples import trainable_tokens
from annotator.review.learning._reading_ahead import READING
from annotator.review.learning._warming import compile_once
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.taggers._registry import ENCODER_TAGGER
from benchmarks import typist
from benchmarks.common import corpus_path, print_table, timed

_KEYS = 225


def prepare(path: Path, model_file: Path) -> None:
    with Project(path, create=True) as project, model_file.open("rb") as stream:
        import_documents(project, read_documents(corpus_path("bosque-train.conllu")))
        import_documents(project, read_documents(corpus_path("macmorpho-dev.txt")), "untagged")
        import_documents(project, read_documents(corpus_path("bosque-dev.conllu")), "untagged")
        model = project.models.add(
            stream,
            tagger=ENCODER_TAGGER,
            options={},
            origin="requested",
            revision=project.revision,
            trained_tokens=trainable_tokens(project),
            held_out_tokens=0,
            held_out_accuracy=None,
        )
        chosen = project.preferences
        chosen.tagger, chosen.model, chosen.model_revision = model.tagger, model.id, model.revision
        chosen.automatic_refits = False


def megabytes_with_children() -> int:
    total = typist.resident_megabytes()
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            total += round(child.memory_info().rss / 1e6)
    return total


def measure(path: Path) -> None:
    window, session = typist.open_window(path)
    typist.wait_until(lambda: session.trainer.model)
    vectors, words = session.trainer.live.tagger.vectors, session.cursor.sentence.words
    peaks = [0]

    def watched(condition: Callable[[], object]) -> Callable[[], object]:
        return lambda: peaks.append(megabytes_with_children()) or condition()

    def row(label: str, going_on: Callable[[], object]) -> tuple:
        latencies = typist.review(window, typist.review_keys(watched(going_on), _KEYS))
        memory = typist.resident_megabytes(), max(peaks)
        peaks[:] = [0]
        return label, *typist.percentiles(latencies), *memory

    def is_reading() -> bool:
        return session.jobs.is_running(READING)

    _, seconds = timed(lambda: typist.wait_until(watched(lambda: vectors.has(words))))
    rows = [row("The encoder at work", is_reading)]
    typist.wait_until(lambda: not any(job.title for job in session.jobs.running()))
    rows.append(row("The encoder at rest", lambda: True))
    memory = "Window, MB", "Peak with the encoder's process"
    print_table(("Key to repaint, ms", "Keys", "Median", "95th", "Worst", *memory), rows)
    print(f"The first vectors came after {seconds:.1f} s, the encoder's first use included.")
    window.shut_down()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    model = parser.parse_args().model
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ANNOTATOR_HOME"] = folder
        compile_once(ENCODER_TAGGER, lambda *_: None)
        prepare(Path(folder) / "window.annotator", model)
        measure(Path(folder) / "window.annotator")
    application.quit()


if __name__ == "__main__":
    main()
