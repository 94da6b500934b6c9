"""The `pretrained` tagger's accuracy, corrections and speed, beside `ensemble` and transformers.

    python -m benchmarks.pretrained [bosque] [little] [macmorpho] [bosque-feats] [corrections]
    python -m benchmarks.pretrained speed oracle --oracle PYTHON_WITH_TRANSFORMERS

`--encoder` names another encoder, which must be on this computer (`annotator encoder`).
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from annotator.formats._reading import ReadOptions, read_documents
from annotator.review.simulation._replaying import simulate
from annotator.taggers._protocol import Example, Tagger, Words
from annotator.taggers.encoder._checkpoint import CONFIG, Architecture
from annotator.taggers.encoder._encoder import Encoder
from annotator.taggers.encoder._finding import DEFAULT_ENCODER, require
from annotator.taggers.encoder._recipe import layer_groups, to_bytes, to_floats
from annotator.taggers.ensemble._tagger import EnsembleTagger
from annotator.taggers.pretrained._tagger import PretrainedTagger
from benchmarks.accuracy import CORPORA, Row, calibration, examples_of, outcomes, percent
from benchmarks.common import corpus_path, print_table, timed

_TIMED_SENTENCES = 400
_HEADER = ["all", "unknown", "*que*", "*a*", "errors flagged", "calibration error", "head, s"]


def _scores(tagger: Tagger, train: Sequence[Example], dev: Sequence[Example]) -> list[str]:
    right, _ = outcomes(tagger, dev)
    forms = np.concatenate([example.words for example in dev])
    seen = {word for example in train for word in example.words}
    groups = [np.array([form not in seen for form in forms]), forms == "que", forms == "a"]
    by_group = (percent(right[group].mean(), 1) for group in groups)
    return [percent(right.mean()), *by_group, *calibration(tagger, dev)]


def _both(train: Sequence[Example], dev: Sequence[Example], encoder: str) -> Iterator[Row]:
    """The ensemble is a part of `pretrained`, so one training gives both."""
    ensemble, tagger = EnsembleTagger(), PretrainedTagger({"encoder": encoder})
    ensemble.fit(train)
    tokens = f"{sum(len(example.words) for example in train):,}"
    yield [tokens, "`ensemble`", *_scores(ensemble, train, dev), ""]
    vars(tagger).update(vars(ensemble) | {"options": tagger.options})
    tagger.vectors.prefetch(sorted((example.words for example in train), key=len))
    _, seconds = timed(lambda: tagger.fit_head(train))
    yield [tokens, "`pretrained`", *_scores(tagger, train, dev), f"{seconds:.1f}"]


def accuracy(corpus: str, encoder: str, sizes: Sequence[int | None] = (None,)) -> None:
    pattern, column = CORPORA[corpus]
    train, dev = (examples_of(pattern.format(part), column) for part in ("train", "dev"))
    rows = (row for size in sizes for row in _both(train[:size], dev, encoder))
    print_table([f"{corpus}, tokens", "", *_HEADER], rows)


def corrections(encoder: str) -> None:
    def row(files: tuple[str | None, str]) -> Row:
        train, review = (
            read_documents(corpus_path(file), ReadOptions(column="upos")) if file else ()
            for file in files
        )
        result = simulate("pretrained", {"encoder": encoder}, train, review)
        return [files[1], files[0] or "nothing", result.tokens, result.corrections]

    runs = [(None, "porttinari-dev.conllu"), ("bosque-train.conllu", "dantestocks-dev.conllu")]
    print_table(["reviewed", "from", "tokens", "corrections"], map(row, runs))


def run_transformers(
    python: str, folder: Path, sentences: Sequence[Words], ours: Encoder
) -> tuple[np.ndarray, float]:
    """The vectors that `ours` should give, and the seconds that transformers took."""
    with tempfile.TemporaryDirectory() as scratch:
        given, taken = Path(scratch) / "sentences.json", Path(scratch) / "output.npz"
        given.write_text(json.dumps(sentences), encoding="utf-8")
        peer = Path(__file__).with_name("transformers_peer.py")
        subprocess.run([python, peer, folder, given, taken], check=True)
        with np.load(taken) as output:
            means, seconds = output["means"], float(output["seconds"])
    groups = layer_groups(Architecture.read(folder / CONFIG).layers)
    joined = np.hstack([means[:, group].sum(axis=1) for group in groups])
    return (joined - ours.mean) / ours.spread, seconds


def cosines(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    return (first * second).sum(axis=1) / lengths


def speed(encoder: str, python: str) -> None:
    """From words to vectors, with no cache. Loading is timed on neither side."""
    sentences = [each.words for each in examples_of("bosque-dev.conllu")[:_TIMED_SENTENCES]]
    folder = require(encoder)
    ours = Encoder(folder)
    ours.encode(sentences[:2])
    vectors, seconds = timed(lambda: [to_bytes(each) for each in ours.encode(sentences)])
    _, theirs = run_transformers(python, folder, sentences, ours)
    words = sum(map(len, vectors))
    rows = [
        [name, f"{words / time:,.0f}", f"{theirs / time:.1f}×"]
        for name, time in (("transformers on torch, whole model", theirs), ("ours", seconds))
    ]
    print_table(["", "words a second", "against transformers"], rows)


def oracle(encoder: str, python: str) -> None:
    """On words alone, as transformers would put a space before each punctuation mark."""
    dev = examples_of("bosque-dev.conllu")[:50]
    sentences = [words for each in dev if (words := list(filter(str.isalpha, each.words)))]
    folder = require(encoder)
    exact, quantised = Encoder(folder, quantised=False), Encoder(folder)
    expected, _ = run_transformers(python, folder, sentences, exact)
    found = {
        "exact": np.concatenate(exact.encode(sentences)),
        "8-bit, as stored": to_floats(to_bytes(np.concatenate(quantised.encode(sentences)))),
    }
    alike = {name: cosines(vectors, expected) for name, vectors in found.items()}
    rows = [[name, f"{each.mean():.4f}", f"{each.min():.4f}"] for name, each in alike.items()]
    print_table(["cosine with transformers", "mean", "least"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tables", nargs="+", choices=[*CORPORA, "little", "corrections", "speed", "oracle"]
    )
    parser.add_argument("--encoder", default=DEFAULT_ENCODER)
    parser.add_argument("--oracle", help="a Python that has torch and transformers")
    given = parser.parse_args()
    for table in given.tables:
        if table in CORPORA:
            accuracy(table, given.encoder)
        elif table == "little":
            accuracy("bosque", given.encoder, (20, 60, 250, 1000))
        elif table == "corrections":
            corrections(given.encoder)
        elif not given.oracle:
            parser.error(f"{table} needs --oracle")
        else:
            (speed if table == "speed" else oracle)(given.encoder, given.oracle)


if __name__ == "__main__":
    main()
