"""Search and contrast, for the public API."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from os import fspath
from pathlib import Path
from typing import Any
from warnings import warn

from annotator._api_team import FilePath
from annotator._errors import AnnotatorError
from annotator._locations import without_password
from annotator.corpus._layers import parse_layers
from annotator.formats._reading import ReadOptions
from annotator.review.search._corpus import Corpus
from annotator.review.workbench._asking import Question, corpus_at
from annotator.review.workbench._contrasting import asked_contrast


def search(
    query: str,
    path: FilePath,
    *,
    where: str | Iterable[str] = (),
    by: str | None = None,
    series: str | None = None,
    written: bool = False,
    modern: bool = False,
    spellings: bool = False,
    layer: str = "upos",
    format: str | None = None,
    encoding: str | None = None,
    column: str | None = None,
) -> list[dict[str, Any]]:
    """What `annotator search --json` prints for a corpus, or for a project, even an open one."""
    question = Question(query, where, by, series, written, modern, spellings)
    question.check()
    with _corpus(path, ReadOptions(format, encoding, column), layer) as corpus:
        return question.to_json(corpus)


def contrast(
    path: FilePath,
    word: str = "",
    tags: Sequence[str] = (),
    *,
    corrections: bool = False,
    suggested: bool = False,
    features: bool = False,
    where: str | Iterable[str] = (),
    layer: str = "upos",
    format: str | None = None,
    encoding: str | None = None,
    column: str | None = None,
) -> list[dict[str, Any]]:
    """What `annotator contrast --json` prints for a corpus, or for a project, even an open one."""
    choices = {"corrections": corrections, "suggested": suggested, "features": features}
    with _corpus(path, ReadOptions(format, encoding, column), layer) as corpus:
        return asked_contrast(corpus, word, tags, where=where, **choices).to_json()


@contextmanager
def _corpus(path: FilePath, options: ReadOptions, layer: str) -> Iterator[Corpus]:
    name, *others = parse_layers(layer)
    if others:
        raise AnnotatorError("This takes one layer.")
    with corpus_at(Path(without_password(fspath(path))), options, name) as corpus:
        for remark in corpus.remarks:
            warn(remark, stacklevel=4)
        yield corpus
