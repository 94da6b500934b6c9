"""Corrections in a review of a medieval chronicle from nothing, with compound tags.

    python -m benchmarks.old_text [--taggers pretrained ensemble] [--against COMMIT]

A tag is the treebank's fine tag with number, gender and mood, as in `Nb-s-m` and `V--p-i`.
"""

import argparse
import json
from collections.abc import Iterator

import annotator
from annotator import Sentence
from benchmarks.common import corpus_path, print_table
from benchmarks.history import BASELINE, measured_at

_FEATURES = ("NUMB", "GEND", "MOOD")


def joined_tag(fine: str, features: str) -> str:
    values = {feature[:4]: feature[4:] for feature in features.split("|")}
    return "-".join([fine, *(values[name] for name in _FEATURES if name in values)])


def chronicle() -> Iterator[Sentence]:
    text = corpus_path("iswoc-cge1.conll").read_text(encoding="utf-8")
    for block in text.strip().split("\n\n"):
        rows = [line.split("\t") for line in block.splitlines() if line]
        yield Sentence([row[1] for row in rows], [joined_tag(row[4], row[5]) for row in rows])


def corrections(tagger: str) -> int:
    return annotator.simulate(chronicle(), tagger=tagger)["corrections"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--taggers", nargs="+", default=["pretrained", "ensemble"])
    parser.add_argument("--against", default=BASELINE, metavar="COMMIT")
    parser.add_argument("--json", action="store_true", help="this version alone")
    given = parser.parse_args()
    now = {tagger: corrections(tagger) for tagger in given.taggers}
    if given.json:
        print(json.dumps(now))
        return
    then = measured_at(given.against, "old_text", "--taggers", *given.taggers)
    tokens = sum(len(sentence.words) for sentence in chronicle())
    rows = (
        [f"`{name}`", f"{then[name]:,}", f"{now[name]:,}", f"{1 - now[name] / then[name]:.1%}"]
        for name in now
    )
    print_table([f"Corrections in {tokens:,} tokens", given.against, "This version", "Fewer"], rows)


if __name__ == "__main__":
    main()
