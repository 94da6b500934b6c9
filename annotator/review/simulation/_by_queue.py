"""A linguist who knows the gold values, and looks only where the queue to a target leads."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.corpus._layers import TAG
from annotator.corpus._model import Document
from annotator.corpus._word_list import WordList
from annotator.review._navigation import Navigator
from annotator.review._session import Session
from annotator.review.attention._queue import Kind, QueueFilter, survey
from annotator.review.attention._spot_check import draw_spot_check, exact_interval
from annotator.review.operations._decisions import toggle_unsure
from annotator.review.simulation._gold import Gold, gold_to_replay
from annotator.review.simulation._replaying import rehearsal
from annotator.store._records import UNSURE, VERIFIED, Place


class Looking(NamedTuple):
    """`accuracy` is the whole text's afterwards, and `interval` a spot check's estimate of it.

    A token counts as right if it is so in every layer. A correction is one value.
    """

    tokens: int
    looked_at: int
    corrections: int
    accuracy: float
    estimated_accuracy: float
    interval: tuple[float, float] | None


def simulate_looking(
    name: str,
    options: Mapping[str, object],
    train: Iterable[Document],
    review: Iterable[Document],
    share: float,
    *,
    layers: Sequence[str] = (),
    word_list: WordList | None = None,
    spot_check: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Looking:
    """The spot check's tokens are not among those looked at, and none of them is corrected."""
    if not 0 <= share <= 1:
        raise AnnotatorError(tr("The share to look at lies between 0 and 1, such as 0.05 for 5%."))
    if spot_check is not None and spot_check < 1:
        raise AnnotatorError(tr("A spot check needs at least one token."))
    documents, gold = gold_to_replay(review, layers)
    with rehearsal(name, options, train, documents, progress, layers, word_list) as (session, ids):
        looker = QueueReader(session, ids, gold)
        tokens = len(looker.right)
        looks = int(share * tokens + 1e-6)
        while looker.looked_at < looks and looker.look():
            progress(0.3 + 0.7 * looker.looked_at / looks, tr("Reviewing"))
        session.pretag(again=True, wait=True)
        return Looking(
            tokens,
            looker.looked_at,
            looker.corrections,
            1 - len(looker.wrong()) / tokens,
            survey(session.project, session.layers.flags(), None, silent).forecast.accuracy,
            looker.spot_check(spot_check, seed) if spot_check else None,
        )


class QueueReader:
    """It sees one token at a time, and never its neighbours. One with no gold tag is set aside."""

    def __init__(self, session: Session, ids: Sequence[int], gold: Sequence[Gold]) -> None:
        self._session = session
        self._ids = ids
        tokens = {
            Place(id_, token): {name: v for name, its in each.values.items() if (v := its[token])}
            for id_, each in zip(ids, gold, strict=True)
            for token in range(len(each.words))
        }
        counted = (
            Place(id_, at) for id_, each in zip(ids, gold, strict=True) for at in each.counted()
        )
        self.right = {place: tokens[place] for place in counted}
        self._without_gold = tokens.keys() - self.right.keys()
        self.looked_at = self.corrections = 0
        session.pretag(wait=True)
        self.navigator = Navigator(session)
        self.navigator.work_on(QueueFilter(kind=Kind.TARGET))

    def look(self) -> bool:
        """False once nothing is left."""
        session, cursor = self._session, self._session.cursor
        if self.looked_at == len(self.right):
            return False
        looked_at = self.looked_at
        while self.looked_at == looked_at:
            right = self.right.get(Place(cursor.require().id, cursor.token), {})
            first = TAG if TAG in right else session.layers.reviewed[0]
            is_open = cursor.require(first).states[cursor.token] not in (VERIFIED, UNSURE)
            self.looked_at += bool(right) and is_open
            for layer in session.layers.reviewed:
                sentence, token = cursor.here(layer)
                if layer in right and sentence.states[token] != VERIFIED:
                    self.corrections += right[layer] != sentence.tags[token]
                    session.fix(right[layer], layer)
                elif token not in sentence.own_tags():
                    session.perform(toggle_unsure(sentence, token))
            session.trainer.refit_if_due()
            self.navigator.next_flag()
        return True

    def wrong(self) -> set[Place]:
        """In the text as it is stored."""
        project = self._session.project
        stored = {
            name: project.sentences_of(name).bare.get_many(self._ids) for name in project.layers
        }
        return {
            at
            for at, values in self.right.items()
            for name, value in values.items()
            if stored[name][at.sentence_id].tags[at.token] != value
        }

    def spot_check(self, size: int, seed: int) -> tuple[float, float]:
        """The same seed draws the same tokens in every layer."""
        project, wrong = self._session.project, set()
        for layer in map(project.layer, self._session.layers.reviewed):
            check = draw_spot_check(layer, size, seed, left_out=self._without_gold)
            with project.database.writing(durable=False):
                for token in check.draw.tokens:
                    check.answer(self.right[token.place].get(layer.name, token.tag), "simulation")
            wrong |= {each.place for each in check.disagreements()}
        return exact_interval(len(check.draw.tokens) - len(wrong), len(check.draw.tokens))
