"""Trying settings of the `pretrained` tagger, on slices of the train files and never on dev.

    python -m benchmarks.tune_pretrained layers 4/8 3,4,5/7,8,9
    python -m benchmarks.tune_pretrained little|whole "" "epochs=6 vector_dropout=0.3"
    python -m benchmarks.tune_pretrained online "" rate=2

Each argument is a row: groups of layers, or changes to `HeadSettings` or `CorrectionPace`. Every
sixth stretch of 50 sentences of Bosque train is held out to score on. The ensemble is trained once
for all rows.
"""

import argparse
import copy
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from annotator._progress import silent
from annotator.taggers._protocol import Example
from annotator.taggers.context._corpus import count_tags, gold_labels
from annotator.taggers.context._labels import LabelSpace
from annotator.taggers.context._linear import decide
from annotator.taggers.encoder._encoder import Encoder
from annotator.taggers.encoder._finding import DEFAULT_ENCODER, require
from annotator.taggers.encoder._recipe import to_bytes, to_floats
from annotator.taggers.ensemble._tagger import EnsembleTagger
from annotator.taggers.pretrained._head import TaggedVectors, settings_for, trained_head
from annotator.taggers.pretrained._tagger import PretrainedTagger
from benchmarks.accuracy import Row, examples_of
from benchmarks.common import print_table

_LITTLE = (50, 220)  # sentences
_STARTS = (0, 1100, 2200)
_TWEETS = 900
_LAYER_SENTENCES = 500


def slices() -> tuple[list[Example], list[Example]]:
    examples = examples_of("bosque-train.conllu")
    held = np.arange(len(examples)) // 50 % 6 == 3
    return list(compress(examples, ~held)), list(compress(examples, held))


def changed(settings: Any, changes: str) -> Any:
    pairs = (change.split("=") for change in changes.split())
    return settings._replace(**{name: type(getattr(settings, name))(v) for name, v in pairs})


def headless(train: Sequence[Example], encoder: str) -> PretrainedTagger:
    tagger = PretrainedTagger({"encoder": encoder})
    EnsembleTagger.adapt(tagger, train)
    return tagger


def scores(base: PretrainedTagger, train: list[Example], held: list[Example], row: str) -> list:
    """Accuracy overall and on *que*, the mean confidence, and the two weights."""
    tagger = copy.copy(base)
    tagger.settings = changed(settings_for(sum(len(each.words) for each in train)), row)
    tagger.fit_head(train)
    tagged = tagger.tag([example.words for example in held])
    right = np.concatenate([np.array(a.tags) == b.tags for a, b in zip(held, tagged, strict=True)])
    que = np.concatenate([example.words for example in held]) == "que"
    confidence = np.concatenate([each.confidence for each in tagged]).mean()
    return [100 * right.mean(), 100 * right[que].mean(), 100 * confidence, *tagger._weights]


def heads(rows: Sequence[str], encoder: str, little: bool) -> None:
    train, held = slices()
    header = ["settings", "sentences", "all", "*que*", "confidence", "ensemble's weight", "head's"]

    def results() -> Iterator[Row]:
        for size in _LITTLE if little else [len(train)]:
            parts = [train[start : start + size] for start in (_STARTS if little else [0])]
            bases = [headless(part, encoder) for part in parts]
            for row in rows:
                runs = [scores(*pair, held, row) for pair in zip(bases, parts, strict=True)]
                yield [row, size, *(f"{mean:.2f}" for mean in np.mean(runs, axis=0))]

    print_table(header, results())


def online(rows: Sequence[str], encoder: str) -> None:
    """A model of news tags each tweet, and then learns it."""
    train, tweets = slices()[0], examples_of("dantestocks-train.conllu")[:_TWEETS]
    tagger = PretrainedTagger({"encoder": encoder})
    tagger.fit(train)
    tagger.vectors.prefetch([example.words for example in tweets])

    def errors(row: str) -> Row:
        tagger.pace = changed(PretrainedTagger.pace, row)
        wrong, lessons = 0, []
        for tweet in tweets:
            wrong += (np.array(tweet.tags) != tagger.predict(tweet.words).tags).sum()
            lessons.append(tagger.learn(tweet))
        for unlearn in reversed(lessons):
            unlearn()
        return [row, wrong]

    print_table(["pace", "errors"], map(errors, rows))


def layers(rows: Sequence[str], encoder: str) -> None:
    """The head alone, on vectors made of other layers."""
    train, held = (part[:_LAYER_SENTENCES] for part in slices())
    tagset = EnsembleTagger().settle_tagset(train)
    space = LabelSpace([]).extended(count_tags(train + held), tagset)
    gold = gold_labels(train, space)

    def accuracy(row: str) -> Row:
        groups = [list(map(int, group.split(","))) for group in row.split("/")]
        running = Encoder(require(encoder), groups=groups)
        seen, unseen = (
            to_bytes(np.concatenate(running.encode([example.words for example in part])))
            for part in (train, held)
        )
        material = TaggedVectors(seen, gold, np.ones(len(gold), np.float32))
        head, _ = trained_head(None, material, gold[:0], space, settings_for(len(gold)), 0, silent)
        best = decide(head.score(to_floats(unseen), space.width), space)[1]
        return [row, f"{100 * (best == gold_labels(held, space)).mean():.2f}"]

    print_table(["layers", "all"], map(accuracy, rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["layers", "little", "whole", "online"])
    parser.add_argument("rows", nargs="+")
    parser.add_argument("--encoder", default=DEFAULT_ENCODER)
    given = parser.parse_args()
    if given.table in ("little", "whole"):
        heads(given.rows, given.encoder, given.table == "little")
    else:
        {"layers": layers, "online": online}[given.table](given.rows, given.encoder)


if __name__ == "__main__":
    main()
