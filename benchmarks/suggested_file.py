"""Revising a file that was imported as suggested: its flags, its target, look-alikes and mends.

The text is Porttinari dev. With `--tune`, it is as many sentences of Bosque train.
"""

import argparse
import random
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from annotator._progress import silent
from annotator.corpus._model import Document, Sentence, word_key
from annotator.formats._details import layers
from annotator.review._navigation import Navigator
from annotator.review._session import Session
from annotator.review.attention._queue import Kind, QueueFilter, Survey, survey
from annotator.review.search._corpus_index import snapshot_of
from annotator.review.search._precedents import offer_after
from annotator.review.search._searching import context_of
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Place, Role
from annotator.taggers._protocol import Example
from annotator.taggers._registry import create_tagger
from annotator.taggers.layers._predictor import LayerPredictor
from benchmarks.common import corpus_path, print_table, read_corpus
from benchmarks.tune_risk import spoilt, trained

LAYERS = ("upos", "feats", "lemma")
WATCHED_SENTENCES = 60  # after these, only an Enter that brings a refit is measured
TARGET = 0.995
FIXES = 200


@contextmanager
def revising(
    text: Sequence[Sentence], taken_up: Sequence[str] = ()
) -> Iterator[tuple[Session, list[int]]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Project(Path(folder) / "file.annotator", create=True) as project,
    ):
        documents = [Document("text", text, "conllu")]
        [stored] = import_documents(
            project, documents, "suggested", Role.REVIEW, layers=taken_up
        ).documents
        session = Session(project)
        session.start()
        yield session, [each.id for each in project.sentences.bare.scan(stored.id)]


def surveyed(session: Session) -> Survey:
    """As the window has it, once it has tagged ahead."""
    session.pretag(again=True, wait=True)
    session.attention.ration(survey(session.project, session.layers.flags(), None, silent).forecast)
    return survey(session.project, session.layers.flags(), None, silent)


def with_slips(gold: Sequence[Sentence]) -> list[Sentence]:
    pairs = zip(gold, spoilt(gold, trained("hmm", gold[::4])), strict=True)
    return [replace(right, tags=each.tags) for right, each in pairs]


def with_past_errors(gold: Sequence[Sentence]) -> list[Sentence]:
    """Bosque's sentences, with the tags that its editors later corrected."""
    then: dict[str, dict[int, str]] = {}
    for line in corpus_path("bosque-past-errors.tsv").read_text("utf-8").splitlines()[1:]:
        sentence, number, _, tag, _ = line.split("\t")
        then.setdefault(sentence, {})[int(number) - 1] = tag
    olds = (then.get(each.kept.partition("# sent_id = ")[2].split()[0], {}) for each in gold)
    return [
        replace(each, tags=[old.get(at, tag) for at, tag in enumerate(each.tags)])
        for each, old in zip(gold, olds, strict=True)
    ]


def flags(gold: Sequence[Sentence]) -> None:
    """Up to two thirds of the file, well past the tagger's taking over."""
    with revising(with_slips(gold), LAYERS) as (session, ids):
        navigator, rises = Navigator(session), {"A fix": [], "Enter": [], "A refit": []}
        first = before = surveyed(session).by_kind[Kind.FLAGGED]

        def note(step: str) -> None:
            nonlocal before
            now = surveyed(session).by_kind[Kind.FLAGGED]
            rises.get(step, []).append((now / before - 1, before, now))
            before = now

        for number, (id_, right) in enumerate(zip(ids[: len(ids) * 2 // 3], gold, strict=False)):
            session.cursor.go_to(Place(id_, 0))
            measure = note if number < WATCHED_SENTENCES else lambda step: None
            for token, tag in enumerate(right.tags):
                if tag and tag != session.cursor.require().tags[token]:
                    session.cursor.move_to(token)
                    session.fix(tag)
                    measure("A fix")
            for layer, values in layers("conllu", {}, right).items():
                for token, value in enumerate(values) if layer in session.layers.names else ():
                    if (value or "_") != session.cursor.layers[layer].tags[token]:
                        session.cursor.move_to(token)
                        session.fix(value or "_", layer)
                        measure("A fix")
            while session.cursor.require().id == id_:
                navigator.accept()
            measure("Enter")
            if session.trainer.is_due():
                note("")
                session.trainer.refit()
                note("A refit")
    rows = [
        (step, len(each), "{:+.1%}, from {:,} to {:,}".format(*max(each)))
        for step, each in rises.items()
    ]
    print_table((f"{first:,} flags at first", "Measured", "Largest rise"), rows)


def target(gold: Sequence[Sentence]) -> None:
    """A linguist who takes the riskiest token each time."""

    rows = []
    with revising(with_slips(gold)) as (session, ids):
        right = {id_: each.tags for id_, each in zip(ids, gold, strict=True)}
        navigator, looks, fixes, wanted = Navigator(session), 0, 0, [0, 1, 2, 3, 10, 30, 100]
        wrong = sum(
            given != tag
            for each in session.project.sentences.bare.get_many(ids).values()
            for given, tag in zip(each.tags, right[each.id], strict=True)
        )
        navigator.work_on(QueueFilter(kind=Kind.TARGET))
        while wanted:
            if fixes == wanted[0]:
                bounds = surveyed(session).forecast.bounds
                errors = "–".join(dict.fromkeys(f"{each.errors:.0f}" for each in bounds))
                to_go = "–".join(dict.fromkeys(f"{e.looks_to_reach(TARGET):,}" for e in bounds))
                rows.append((wanted.pop(0), looks, to_go, errors, wrong - fixes))
            sentence, token = session.cursor.here()
            tag = right[sentence.id][token] or ""
            looks, fixes = looks + 1, fixes + (tag != sentence.tags[token])
            session.fix(tag)
            navigator.next_flag()
    print_table(("Fixes", "Looks made", "Looks to go", "Errors estimated", "Errors left"), rows)


def look_alikes(gold: Sequence[Sentence]) -> None:
    """Each kind of error is fixed once, in its first case, and that is undone."""
    tokens = [(word_key(w), tag) for s in gold for w, tag in zip(s.words, s.tags, strict=True)]
    repeated = sorted(pair for pair, count in Counter(tokens).items() if 4 <= count <= 60)
    chance, tags = random.Random(0), sorted({tag for _, tag in tokens if tag})
    habits = {
        pair: chance.choice([tag for tag in tags if tag != pair[1]])
        for pair in chance.sample(repeated, 40)
    }
    habitual = [
        replace(
            s, tags=[habits.get((word_key(w), t), t) for w, t in zip(s.words, s.tags, strict=True)]
        )
        for s in gold
    ]
    rows = [
        ("40 words, each always wrong", *_offers(habitual, gold)),
        ("2% of an HMM's mistakes", *_offers(with_slips(gold), gold)),
    ]
    print_table(("Errors", "Fixes", "Other cases", "Of them offered", "Wrong offers"), rows)


def _offers(text: Sequence[Sentence], gold: Sequence[Sentence]) -> list[int]:
    with revising(text) as (session, ids):
        kinds: dict[tuple[str, str | None, str], list[Place]] = {}
        needed = {}
        for id_, given, right in zip(ids, text, gold, strict=True):
            for at, (word, old, new) in enumerate(
                zip(right.words, given.tags, right.tags, strict=True)
            ):
                needed[Place(id_, at)] = new
                if new and old != new:
                    kinds.setdefault((word_key(word), old, new), []).append(Place(id_, at))
        others = found = wrong = 0
        for (_, _, tag), (first, *rest) in kinds.items():
            session.cursor.go_to(first)
            session.fix(tag)
            snapshot, live = snapshot_of(session.project.layer("tag")), session.trainer.live
            hits = offer_after(
                context_of(*session.cursor.here()),
                session.project.layer("tag"),
                live,
                session.jobs,
                silent,
            ).hits
            offered = set(snapshot.table.places(hits.positions))
            others, found = others + len(rest), found + len(offered.intersection(rest))
            wrong += sum(needed[place] != tag for place in offered)
            session.editor.undo()
    return [len(kinds), others, found, wrong]


def mends(gold: Sequence[Sentence]) -> None:
    """The file has a weak model's tag and features on some words; only the tag is fixed."""
    features = [[each or "_" for each in layers("conllu", {}, s)["feats"]] for s in gold]
    weak = LayerPredictor(create_tagger("context"), ["feats"])
    pairs = list(zip(gold, features, strict=True))
    weak.fit([Example(s.words, s.tags, layers={"feats": each}) for s, each in pairs[::10]])
    text, planted = [], []
    for row, (right, given) in enumerate(zip(gold, weak.tag([s.words for s in gold]), strict=True)):
        tags, values = list(right.tags), list(features[row])
        wrong = [at for at, tag in enumerate(tags) if tag != given["tag"].tags[at]]
        for at in wrong[:1] if len(planted) < FIXES else ():
            tags[at], values[at] = given["tag"].tags[at], given["feats"].tags[at]
            planted.append((row, at))
        column = [None if each == "_" else each for each in values]
        # Nothing of the gold row is kept, as a mend may go back to what the file says.
        lemmas = layers("conllu", {}, right)["lemma"]
        text.append(Sentence(right.words, tags, layers={"feats": column, "lemma": lemmas}))
    outcomes: Counter[tuple[bool, bool]] = Counter()
    with revising(text, LAYERS) as (session, ids):
        for row, at in planted:
            session.cursor.go_to(Place(ids[row], at))
            session.fix(gold[row].tags[at] or "")
            shown = session.cursor.layers["feats"]
            outcomes[
                shown.tags[at] == features[row][at],
                at in session.layers["feats"].flags.flagged(shown),
            ] += 1
    rows = [
        (title, outcomes[right, True] + outcomes[right, False], outcomes[right, True])
        for title, right in (("Right", True), ("Wrong", False))
    ]
    print_table((f"Features after {len(planted)} fixes of the tag", "Words", "Flagged"), rows)


def main() -> None:
    parts = {each.__name__: each for each in (flags, target, look_alikes, mends)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="+", choices=parts)
    parser.add_argument("--tune", action="store_true")
    arguments = parser.parse_args()
    gold = read_corpus("porttinari-dev.conllu")
    if arguments.tune:
        gold = read_corpus("bosque-train.conllu")[: len(gold)]
    for name in arguments.part:
        parts[name](gold)


if __name__ == "__main__":
    main()
