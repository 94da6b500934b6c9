"""A linguist who knows the gold tags, replayed through the same session as the window."""

import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress, portion, silent
from annotator.corpus._layers import TAG
from annotator.corpus._model import Document, Sentence, word_key
from annotator.formats._details import details
from annotator.review._reading_once import Effort, read_once
from annotator.review._session import Session
from annotator.review.attention._forecast import Forecast
from annotator.review.learning._suggesting import suggest_many
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Role
from annotator.taggers._protocol import Tagger
from annotator.taggers._registry import create_tagger

_SURVEYED_SENTENCES = 150


@dataclass
class Simulation:
    tokens: int = 0
    corrections: int = 0
    corrections_without_learning: int = 0
    stops: int = 0  # tokens flagged for Tab when the linguist came to them, or that stopped Enter
    errors_at_stops: int = 0  # the corrections made there
    left_wrong: int = 0  # tags that were wrong when Enter verified them
    tokens_by_word: Counter[str] = field(default_factory=Counter)
    corrections_by_word: Counter[str] = field(default_factory=Counter)
    tagger: Tagger | None = None  # as the review left it

    def totals(self) -> dict[str, Any]:
        names = "tokens corrections corrections_without_learning stops errors_at_stops left_wrong"
        return {name: getattr(self, name) for name in names.split()}

    def details(self) -> dict[str, Any]:
        return {"corrections_by_word": dict(self.corrections_by_word.most_common(20))}


def simulate(
    name: str,
    options: Mapping[str, object],
    train: Iterable[Document],
    review: Iterable[Document],
    *,
    cite_heads: bool = False,
    progress: Progress = silent,
) -> Simulation:
    """Read each sentence once, fixing each wrong tag on coming to it, and then verify.

    The count without learning is made the same way, pins included, with the first model frozen.
    `cite_heads` gives each fix the token's syntactic head, and that head's head, as evidence.
    """
    documents, gold = gold_to_replay(review)
    if cite_heads and not any(details(*pair).heads for pair in gold):
        raise AnnotatorError(tr("Citing heads needs a CoNLL-U treebank with its HEAD column."))
    with rehearsal(name, options, train, documents, progress) as (session, ids):
        return replay(session, ids, gold, cite_heads, portion(progress, 0.3, 1))


def gold_to_replay(review: Iterable[Document]) -> tuple[list[Document], list[tuple[str, Sentence]]]:
    """The documents, and their sentences, each with its format."""
    documents = [replace(each, sentences=[s for s in each.sentences if s.words]) for each in review]
    gold = [(each.format, sentence) for each in documents for sentence in each.sentences]
    if not any(any(sentence.tags) for _, sentence in gold):
        raise AnnotatorError(tr("The text to review has no tags to replay. Give a tagged file."))
    return documents, gold


@contextmanager
def rehearsal(
    name: str,
    options: Mapping[str, object],
    train: Iterable[Document],
    review: Sequence[Document],
    progress: Progress,
    layers: Sequence[str] = (),
) -> Iterator[tuple[Session, list[int]]]:
    """A trained session on a passing project, and the sentences to review, without their tags."""
    chosen = create_tagger(name, options).options
    tags = {tag for document in review for each in document.sentences for tag in each.tags if tag}
    with (
        tempfile.TemporaryDirectory() as folder,
        Project(Path(folder) / "simulation.annotator", create=True) as project,
    ):
        progress(0, tr("Training"))
        import_documents(project, train, "gold", Role.TRAINING, layers=layers)
        stored = import_documents(project, review, "untagged", Role.REVIEW, layers=layers).documents
        project.preferences.tagger, project.preferences.options = name, chosen
        session = Session(project, author="simulation")
        session.start()
        session.add_tags(tags)
        session.trainer.refit()
        yield session, [s.id for each in stored for s in project.sentences.bare.scan(each.id)]


def replay(
    session: Session,
    ids: Sequence[int],
    gold: Sequence[tuple[str, Sentence]],
    cite_heads: bool,
    progress: Progress,
) -> Simulation:
    assert session.trainer.student is not None
    frozen = session.trainer.student.tagger
    result = Simulation(
        corrections_without_learning=sum(_fixes_needed(frozen, each) for _, each in gold)
    )
    surveyed_with, effort = None, Effort()
    for done, (sentence_id, (document_format, right)) in enumerate(zip(ids, gold, strict=True)):
        progress(done / len(gold), tr("Reviewing"))
        heads = details(document_format, right).heads if cite_heads else None
        if session.trainer.student is not surveyed_with or done % _SURVEYED_SENTENCES == 0:
            surveyed_with = session.trainer.student
            _ration_stops(session, ids[done:])
        read_once(session, sentence_id, {TAG: right.tags}, effort, partial(_cite, session, heads))
        tagged = zip(right.words, right.tags, strict=True)
        result.tokens_by_word.update(word_key(word) for word, tag in tagged if tag)
        session.trainer.refit_if_due()
    result.tokens = result.tokens_by_word.total()
    result.corrections, result.corrections_by_word = effort.by_word.total(), effort.by_word
    result.stops, result.errors_at_stops = effort.stops, effort.errors_at_stops
    result.left_wrong = effort.left_wrong
    result.tagger = session.trainer.student.tagger
    return result


def _ration_stops(session: Session, ids: Sequence[int]) -> None:
    """What the window does from its survey of all the suggestions, here from a sample of them."""
    assert session.trainer.student is not None
    sample = session.project.sentences.get_many(ids[:: len(ids) // _SURVEYED_SENTENCES + 1])
    suggested = suggest_many(session.trainer.student, None, list(sample.values()))
    risks = [risk for sentence in suggested for risk in session.flags.risk.of(sentence)]
    session.attention.ration(Forecast(risks))


def _fixes_needed(tagger: Tagger, right: Sentence) -> int:
    if not tagger.labels:
        return len(right.tags) - right.tags.count(None)
    pins: dict[int, str] = {}
    shown = tagger.predict(right.words).tags
    for token, tag in enumerate(right.tags):
        if tag and tag != shown[token]:
            pins[token] = tag
            shown = tagger.predict(right.words, pins).tags
    return len(pins)


def _cite(session: Session, heads: Sequence[int | None] | None, token: int) -> None:
    for cited in _two_heads_up(heads, token) if heads else ():
        session.toggle_evidence(cited)


def _two_heads_up(heads: Sequence[int | None], token: int) -> list[int]:
    cited: list[int] = []
    head = heads[token]
    while head is not None and head >= 0 and head not in (token, *cited) and len(cited) < 2:
        cited.append(head)
        head = heads[head]
    return cited
