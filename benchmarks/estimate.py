"""Whether the estimate flatters: the truth when the window says that a target is reached.

With `--tune`, the texts are slices of training files, on which the bends of `_risk.py` were chosen.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from annotator.corpus._model import Sentence
from annotator.review.simulation._by_queue import QueueReader
from benchmarks.attention import Review, answers, from_bosque, with_model
from benchmarks.common import print_table, read_corpus
from benchmarks.suggested_file import revising, with_past_errors, with_slips

TARGETS = (0.99, 0.995)
BOSQUE, TWEETS, MAC_MORPHO = (
    "bosque-train.conllu",
    "dantestocks-train.conllu",
    "macmorpho-train.txt",
)
Text = tuple[str, list[Sentence], Review]  # a title, the right tags, and the session that has none


def reported(name: str, models: Path) -> Iterator[Text]:
    bosque, porttinari = read_corpus("bosque-dev.conllu"), read_corpus("porttinari-dev.conllu")
    yield "Bosque dev", bosque, from_bosque(name, models, bosque)
    yield "Porttinari dev", porttinari, from_bosque(name, models, porttinari)
    yield "A file: Porttinari dev, with slips", porttinari, revising(with_slips(porttinari))
    yield "A file: Bosque dev, with past errors", bosque, revising(with_past_errors(bosque))


def _split(text: list[Sentence], parts: int, held: int) -> tuple[list[Sentence], list[Sentence]]:
    """In runs of 50 sentences: the rest, and one part."""
    rest = [each for at, each in enumerate(text) if at // 50 % parts != held]
    return rest, [each for at, each in enumerate(text) if at // 50 % parts == held]


def tuned_on(name: str, models: Path) -> Iterator[Text]:
    bosque, tweets, mac_morpho = map(read_corpus, (BOSQUE, TWEETS, MAC_MORPHO))
    rest, held = _split(bosque, 12, 6)
    for title, (training, gold) in {
        "Bosque": _split(bosque, 8, 3),
        "Bosque from little": (rest[::8], held),
        "Tweets": _split(tweets, 4, 1),
        "Tweets from Bosque": (_split(bosque, 8, 3)[0], _split(tweets, 6, 2)[1]),
        "Mac-Morpho": _split(mac_morpho[:5000], 6, 1),
        "Chronicle": _split(read_corpus("iswoc-cge1.conll"), 2, 1),
    }.items():
        yield title, gold, with_model(name, models / f"{title}-{name}.model", training.copy, gold)
    files: dict[str, tuple[list[Sentence], Callable[[list[Sentence]], list[Sentence]]]] = {
        "Bosque, with slips": (bosque[:842], with_slips),
        "tweets, with slips": (tweets[:800], with_slips),
        "Mac-Morpho, with slips": (mac_morpho[:800], with_slips),
        "Bosque, with past errors": (bosque[:1100], with_past_errors),
        "more of Bosque, with past errors": (bosque[4500:5400], with_past_errors),
    }
    for title, (gold, spoil) in files.items():
        yield f"A file: {title}", gold, revising(spoil(gold))


def follow(reader: QueueReader) -> list[list[str]]:
    """A row for each target. The figures are read at each new ranking, as the window's are."""
    reached: dict[float, list[str]] = {}
    announced: dict[float, list[str]] = {}
    survey, tokens, goes_on = None, len(reader.right), True
    while goes_on and min(len(reached), len(announced)) < len(TARGETS):
        if reader.navigator.survey is not survey and (survey := reader.navigator.survey):
            truth, looks = 1 - len(reader.wrong()) / tokens, f"{reader.looked_at / tokens:.1%}"
            best, worst = (each.accuracy for each in survey.forecast.bounds)
            for target in TARGETS:
                if truth >= target:
                    estimate = f"{survey.forecast.accuracy:.2%} ({worst:.2%}–{best:.2%})"
                    reached.setdefault(target, [looks, f"{truth:.2%}", estimate])
                if worst >= target:
                    announced.setdefault(target, [looks, f"{truth:.2%}"])
        goes_on = reader.look()
    return [
        [f"{each:.1%}", *reached.get(each, "–––"), *announced.get(each, "––")] for each in TARGETS
    ]


def rows(texts: Iterator[Text], wanted: str) -> Iterator[list[str]]:
    for title, gold, review in texts:
        if wanted in title:
            with review as (session, ids):
                yield from (
                    [title, *row] for row in follow(QueueReader(session, ids, answers(gold)))
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tune", action="store_true")
    parser.add_argument("--tagger", default="ensemble")
    parser.add_argument("--text", default="", help="only those with this in their title")
    parser.add_argument("--models", type=Path, help="a folder that keeps the trained models")
    arguments = parser.parse_args()
    header = ("", "Target", "Looks to reach it", "Truth", "Estimate", "Looks until said", "Truth")
    with tempfile.TemporaryDirectory() as folder:
        choose = tuned_on if arguments.tune else reported
        texts = choose(arguments.tagger, arguments.models or Path(folder))
        print_table(header, rows(texts, arguments.text))


if __name__ == "__main__":
    main()
