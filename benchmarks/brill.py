"""The Brill and Tycho Brahe taggers and the deconjugator, trained on Bosque and scored on its dev.

python -m benchmarks.brill [PART…] [--sentences N]
"""

import argparse
from collections.abc import Sequence
from typing import Any

import nltk  # type: ignore[import-untyped]
import numpy as np
from nltk.tag.brill import brill24  # type: ignore[import-untyped]

from annotator.analysis._scores import Scores, score
from annotator.corpus._model import Sentence
from annotator.corpus.verbs._deconjugator import Reading, deconjugate
from annotator.taggers._model_file import describe_model, rebuild_model
from annotator.taggers._protocol import Example, Tagger
from annotator.taggers._registry import create_tagger
from annotator.taggers.tycho._tagger import TychoTagger
from benchmarks.common import corpus_path, print_table, read_corpus, timed

Corpus = Sequence[Sentence]


def share(accuracy: float | None) -> str:
    return "—" if accuracy is None else f"{100 * accuracy:.2f}"


def bosque(column: str, most: int | None) -> tuple[Corpus, Corpus]:
    train, dev = (read_corpus(f"bosque-{part}.conllu", column) for part in ("train", "dev"))
    return train[:most], dev[:most]


def trained(name: str, train: Corpus, **options: object) -> Tagger:
    tagger = create_tagger(name, options)
    tagger.fit([Example(each.words, each.tags) for each in train])
    return tagger


def tags_of(tagger: Tagger, dev: Corpus) -> list[list[str]]:
    return [tagging.tags for tagging in tagger.tag([each.words for each in dev])]


def nltk_brill(train: Corpus) -> Any:
    """The 24 templates of Brill (1995) and 300 rules, over word and suffix look-up."""
    pairs = [list(zip(each.words, each.tags, strict=True)) for each in train]
    start = nltk.UnigramTagger(
        pairs, backoff=nltk.AffixTagger(pairs, backoff=nltk.DefaultTagger("NOUN"))
    )
    return nltk.BrillTaggerTrainer(start, brill24(), deterministic=True).train(pairs, 300)


def speed(most: int | None) -> None:
    train, dev = bosque("upos", most)
    tokens = sum(len(each.words) for each in dev)
    tags_of(trained("brill", train[:50]), dev[:1])  # loads the compiled kernels

    def row(name: str, scores: Scores, training: float, tagging: float) -> list[object]:
        tallies = (scores.all, scores.unknown, scores.word("que"), scores.word("a"))
        accuracies = [share(tally.accuracy) for tally in tallies]
        return [name, *accuracies, f"{training:.1f}", f"{tokens / tagging:,.0f}"]

    ours, our_training = timed(lambda: trained("brill", train))
    tags, tagging = timed(lambda: tags_of(ours, dev))
    rows = [row("brill", score(train, dev, tags), our_training, tagging)]
    peer, peer_training = timed(lambda: nltk_brill(train))
    tags, tagging = timed(lambda: [[tag for _, tag in peer.tag(each.words)] for each in dev])
    rows.append(row("NLTK Brill", score(train, dev, tags), peer_training, tagging))
    print_table(["Bosque UPOS", "all", "unknown", "*que*", "*a*", "train s", "tokens/s"], rows)
    print(f"brill trains {peer_training / our_training:.1f} times as fast as NLTK's.\n")


def basic_and_whole(tagger: Tagger, dev: Corpus) -> list[str]:
    assert tagger.tagset is not None
    basic = tagger.tagset.basic
    pairs = [
        (given, right)
        for tags, sentence in zip(tags_of(tagger, dev), dev, strict=True)
        for given, right in zip(tags, sentence.tags, strict=True)
        if right is not None
    ]
    return [
        share(sum(basic(given) == basic(right) for given, right in pairs) / len(pairs)),
        share(sum(given == right for given, right in pairs) / len(pairs)),
    ]


def stages(most: int | None) -> None:
    """One model, with its stages switched on one after another."""
    train, dev = bosque("upos+feats", most)
    tagger = trained("tycho", train)
    assert isinstance(tagger, TychoTagger)
    header, arrays = describe_model(tagger)
    rules = [listed.rule for listed in tagger.learned_rules()]
    steps = {
        "lexicon": "Commonest basic tag, and the refiner's first guess",
        "unknown": "+ rules for unknown words",
        "context": "+ contextual rules",
        "pre": "+ pre-corrector",
        "form": "+ refiner's rules for unseen words",
        "refiner": "+ refiner's contextual rules",
        "post": "+ post-corrector",
        "feedback": "+ feedback",
    }
    rows = []
    for count, (step, title) in enumerate(steps.items(), 1):
        on = list(steps)[:count]
        options = {
            **header["options"],
            "disabled": " ".join(rule.id for rule in rules if rule.stage not in on),
            "feedback": "feedback" in on,
            **{f"{stage}_corrector": "" for stage in ("pre", "post") if stage not in on},
        }
        partial = rebuild_model({**header, "options": options}, arrays)
        learned = sum(rule.stage == step for rule in rules)
        rows.append([title, learned or "", *basic_and_whole(partial, dev)])
    print_table(["tycho, Bosque UPOS+FEATS", "learned rules", "basic tags", "whole tags"], rows)


def penalties(most: int | None) -> None:
    train, dev = bosque("upos+feats", most)
    settings: dict[str, dict[str, object]] = {str(n): {"penalty": n} for n in (1, 2, 4, 8, 100)}
    settings["1, `restrict=false`"] = {"restrict": False}
    print_table(
        ["Penalty", "basic tags", "whole tags"],
        (
            [title, *basic_and_whole(trained("tycho", train, **options), dev)]
            for title, options in settings.items()
        ),
    )


def confidence(most: int | None) -> None:
    train, dev = bosque("upos", most)
    taggings = trained("brill", train).tag([each.words for each in dev])
    sure = np.concatenate([tagging.confidence for tagging in taggings])
    wrong = np.array([tag for each in taggings for tag in each.tags]) != np.array(
        [tag for each in dev for tag in each.tags]
    )
    caught = wrong[np.argsort(sure, kind="stable")[: len(sure) // 10]].sum() / wrong.sum()
    print_table(
        ["Accuracy", "mean confidence", "errors in the least confident tenth"],
        [[share(1 - wrong.mean()), share(sure.mean()), share(caught)]],
    )


def is_gold(reading: Reading, lemma: str, features: dict[str, str]) -> bool:
    """A feature that the treebank leaves out, such as the tense of "falaram", is not compared."""
    slot = reading.slot
    ours = {"Mood": slot.mood, "Tense": slot.tense, "Person": slot.person, "Number": slot.number}
    return (reading.infinitive, slot.form) == (lemma.lower(), "Fin") and all(
        features[name] == str(value) for name, value in ours.items() if name in features
    )


def verbs(most: int | None) -> None:
    lines = corpus_path("bosque-dev.conllu").read_text(encoding="utf-8").splitlines()
    finite = [
        (row[1], row[2], dict(feature.split("=") for feature in row[5].split("|")))
        for row in (line.split("\t") for line in lines)
        if len(row) == 10 and row[3] in ("VERB", "AUX") and "VerbForm=Fin" in row[5]
    ][:most]
    found = readings = 0
    for form, lemma, features in finite:
        candidates = deconjugate(form)
        found += any(is_gold(reading, lemma, features) for reading in candidates)
        readings += len(candidates)
    print_table(
        ["Finite verbs", "gold among the readings", "mean readings"],
        [[f"{len(finite):,}", share(found / len(finite)), f"{readings / len(finite):.2f}"]],
    )


def main() -> None:
    parts = {part.__name__: part for part in (speed, stages, penalties, confidence, verbs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--sentences", type=int, help="use only the first so many")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name in arguments.parts or parts:
        parts[name](arguments.sentences)


if __name__ == "__main__":
    main()
