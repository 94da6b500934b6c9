"""What benchmarks share: the real corpora, a stopwatch and Markdown tables."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from annotator.corpus._model import Sentence
from annotator.formats._reading import ReadOptions, read_documents

Result = TypeVar("Result")


def corpus_path(name: str) -> Path:
    folder = os.environ.get("ANNOTATOR_CORPORA")
    if not folder:
        raise SystemExit("Set ANNOTATOR_CORPORA to the folder that holds the real corpora.")
    return Path(folder) / name


def read_corpus(name: str, column: str | None = None) -> list[Sentence]:
    documents = read_documents(corpus_path(name), ReadOptions(column=column))
    return [sentence for document in documents for sentence in document.sentences]


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
