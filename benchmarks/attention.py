"""Where Tab stops, how many looks reach a target, and whether the estimates can be trusted."""

import argparse
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from annotator._progress import silent
from annotator._resources import SAMPLE_CORPORA
from annotator.corpus._layers import TAG
from annotator.corpus._model import Document, Sentence
from annotator.formats._reading import ReadOptions, read_documents
from annotator.review._navigation import Navigator
from annotator.review._session import Session
from annotator.review.attention._forecast import Forecast
from annotator.review.attention._queue import survey
from annotator.review.attention._spot_check import exact_interval
from annotator.review.attention._spot_sample import sample_positions
from annotator.review.simulation._by_queue import QueueReader
from annotator.review.simulation._gold import Gold
from annotator.review.simulation._replaying import Simulation, rehearsal, replay, simulate
from annotator.review.transfer._demo import open_demo
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Role
from annotator.taggers._model_file import save_model
from annotator.taggers._registry import DEFAULT_TAGGER
from benchmarks.common import print_table, read_corpus
from benchmarks.tune_risk import spoilt, trained

TARGET = 0.995
ESTIMATED_AFTER = (0, 500, 1000)  # looks
SAMPLES = 1000
STANDING = ("Stops", "Errors foretold at them", "Errors at them")
Review = AbstractContextManager[tuple[Session, list[int]]]


def from_bosque(name: str, models: Path, gold: list[Sentence]) -> Review:
    path = models / f"bosque-{name}.model"
    return with_model(name, path, lambda: read_corpus("bosque-train.conllu"), gold)


@contextmanager
def with_model(
    name: str, path: Path, training: Callable[[], list[Sentence]], gold: list[Sentence]
) -> Iterator[tuple[Session, list[int]]]:
    """The model is trained once and kept at `path`. It learns from each fix, with no refit."""
    if not path.exists():
        save_model(trained(name, training()), path)
    with rehearsal(name, {}, [], [Document("text", gold, "conllu")], silent) as (session, ids):
        session.trainer.set_automatic(False)
        session.trainer.import_base(path)
        yield session, ids


def answers(gold: Sequence[Sentence]) -> list[Gold]:
    return [Gold(each.words, {TAG: each.tags}) for each in gold]


def forecast(session: Session) -> Forecast:
    return survey(session.project, session.layers.flags(), None, silent).forecast


def stops(names: Sequence[str], models: Path) -> None:
    gold, rows = read_corpus("bosque-dev.conllu"), []
    for name in names:
        with from_bosque(name, models, gold) as (session, ids):
            rows.append((f"`{name}` before any fix", *_standing(session), _caught(session, gold)))
            found = replay(session, ids, answers(gold), silent)
            rows.append((f"`{name}` in a simulated review", *_simulated(found)))
    print_table(("Bosque dev", *STANDING), rows)


def _simulated(found: Simulation) -> list[str]:
    stops, caught = found.stops / found.tokens, found.errors_at_stops / found.corrections
    return [f"{stops:.1%}", "–", f"{caught:.1%}"]


def looks(names: Sequence[str], models: Path, corpus: str, *, to_target: bool) -> None:
    gold, rows, coverage = read_corpus(corpus), [], []
    for name in names:
        with from_bosque(name, models, gold) as (session, ids):
            looker, estimates = QueueReader(session, ids, answers(gold)), []
            tokens, reached = len(looker.right), ""
            while looker.looked_at <= max(ESTIMATED_AFTER) or (to_target and not reached):
                if looker.looked_at in ESTIMATED_AFTER:
                    estimates.append(f"{forecast(session).errors:.0f} for {len(looker.wrong())}")
                if to_target and looker.looked_at % 25 == 0:
                    accuracy = 1 - len(looker.wrong()) / tokens
                    standing = f"{looker.looked_at / tokens:.1%}"
                    if not reached and accuracy >= TARGET:
                        reached = standing
                looker.look()
            rows.append((f"`{name}`", *estimates, reached or "–"))
            wrong = looker.wrong()
            coverage.append(_coverage(name, [place not in wrong for place in looker.right]))
    after = [f"Errors estimated after {count} looks" for count in ESTIMATED_AFTER]
    print_table((corpus, *after, f"Looked at for {TARGET:.1%}"), rows)
    print_table(("Intervals that hold", "Accuracy", "Sample of 100", "400", "2,000"), coverage)


def _coverage(name: str, right: Sequence[bool]) -> list[str]:
    accuracy, row = sum(right) / len(right), []
    for size in (100, 400, 2000):
        samples = (sample_positions(len(right), size, seed) for seed in range(SAMPLES))
        intervals = (exact_interval(sum(right[at] for at in each), size) for each in samples)
        row.append(f"{sum(low <= accuracy <= high for low, high in intervals) / SAMPLES:.1%}")
    return [f"`{name}`", f"{accuracy:.2%}", *row]


def _standing(session: Session) -> list[str]:
    session.pretag(wait=True)
    session.attention.ration(forecast(session))
    return [
        f"{share:.1%}"
        for share in forecast(session).at_stops(session.layers["tag"].flags.least_risk)
    ]


def _caught(session: Session, gold: Sequence[Sentence]) -> str:
    [document] = session.project.documents
    caught = [
        token in session.layers["tag"].flags.flagged(sentence)
        for sentence, right in zip(session.project.sentences.scan(document.id), gold, strict=True)
        for token, tag in enumerate(sentence.tags)
        if tag != right.tags[token]
    ]
    return f"{sum(caught) / len(caught):.1%}"


def _after_two_sentences(project: Project, sentences: list[Sentence]) -> Session:
    import_documents(project, [Document("text", sentences, "conllu")], "suggested", Role.REVIEW)
    session = Session(project)
    session.start()
    navigator = Navigator(session)
    navigator.accept()
    navigator.accept()
    session.trainer.refit()
    return session


def first_minutes(folder: Path) -> None:
    rows = []
    with open_demo(folder / "demo.annotator") as project:
        session = Session(project)
        session.start()
        session.trainer.refit()
        rows.append(("The demo", *_standing(session), "–"))
    tagged = list(read_documents(SAMPLE_CORPORA / "tagged", ReadOptions(convention="keep")))
    found = simulate(DEFAULT_TAGGER, {}, tagged[:-3], tagged[-3:])
    rows.append(("Three of its tagged texts, from the others", *_simulated(found)))
    gold = read_corpus("porttinari-dev.conllu")
    with Project(folder / "clean.annotator", create=True) as project:
        rows.append(
            ("Porttinari as suggested", *_standing(_after_two_sentences(project, gold)), "–")
        )
    rival = trained("hmm", read_corpus("porttinari-dev.conllu")[::4])
    file = [Sentence(each.words, each.tags) for each in spoilt(gold, rival)]
    with Project(folder / "spoilt.annotator", create=True) as project:
        session = _after_two_sentences(project, file)
        rows.append(("The same with 2% mistakes", *_standing(session), _caught(session, gold)))
    print_table(("", *STANDING), rows)


def main() -> None:
    parts = ("stops", "first", "target", "elsewhere")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=parts)
    parser.add_argument("--tagger", action="append")
    parser.add_argument("--models", type=Path, help="a folder that keeps the trained models")
    arguments = parser.parse_args()
    names, wanted = arguments.tagger or ["ensemble", "pretrained"], arguments.part or parts
    with tempfile.TemporaryDirectory() as folder:
        models = arguments.models or Path(folder)
        if "stops" in wanted:
            stops(names, models)
        if "first" in wanted:
            first_minutes(Path(folder))
        if "target" in wanted:
            looks(names, models, "bosque-dev.conllu", to_target=True)
        if "elsewhere" in wanted:
            looks(names, models, "porttinari-dev.conllu", to_target=False)


if __name__ == "__main__":
    main()
