"""The tokens that the linguist means to come back to, in the order of the text."""

from collections.abc import Callable, Iterable

from annotator.store._doubts import HAS_NOTES, HAS_UNSURE
from annotator.store._project import Project
from annotator.store._records import UNSURE, BareSentence, Place, StoredSentence
from annotator.store._sentences import IN_TEXT, Condition


def unsure_places(project: Project, layers: Iterable[str]) -> list[Place]:
    return _places(project, layers, HAS_UNSURE, unsure_tokens)


def noted_places(project: Project, layers: Iterable[str]) -> list[Place]:
    return _places(project, layers, HAS_NOTES, lambda sentence: sentence.notes)


def _places(
    project: Project,
    layers: Iterable[str],
    condition: Condition,
    tokens: Callable[[StoredSentence], Iterable[int]],
) -> list[Place]:
    found = {
        (sentence.document_id, sentence.position, Place(sentence.id, token))
        for layer in layers
        for sentence in project.sentences_of(layer).where(condition, IN_TEXT)
        if sentence.document_id in project.documents
        for token in tokens(sentence)
    }
    return [place for *_, place in sorted(found)]


def unsure_tokens(sentence: BareSentence) -> list[int]:
    if UNSURE not in sentence.states:
        return []
    return [token for token, state in enumerate(sentence.states) if state == UNSURE]
