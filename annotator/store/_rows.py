"""Sentences to and from the rows of the tables that they are spread over."""

import json
import math
import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar, cast

from annotator.corpus._model import word_key
from annotator.store._database import MalformedRow
from annotator.store._records import (
    SUGGESTED,
    UNTAGGED,
    VERIFIED,
    BareSentence,
    Citation,
    Cited,
    Decision,
    Rival,
    StoredSentence,
)
from annotator.store._schema import SEPARATOR, annotations, decisions, sentences, suggestions

Row = dict[str, Any]
AnySentence = TypeVar("AnySentence", bound=BareSentence)

_LONGEST_KEY = 200  # characters of a word; a server cannot index a much longer one

SENTENCE_COLUMNS = (
    *sentences.c["id", "document_id", "position", "words", "revision"],
    *annotations.c["tags", "states", "conflicts"],
    *suggestions.c["tags", "confidence", "marks", "model"],
)
DECISION_COLUMNS = tuple(decisions.c[name] for name in Decision._fields)


def pack_confidence(confidence: Sequence[float]) -> bytes:
    return struct.pack(f"<{len(confidence)}f", *confidence)


def unpack_confidence(packed: bytes | None, length: int) -> Sequence[float]:
    return struct.unpack(f"<{length}f", packed) if packed else (math.nan,) * length


def join_tags(tags: Sequence[str | None]) -> str:
    whole = cast("Sequence[str]", tags) if all(tags) else [tag or "" for tag in tags]
    return SEPARATOR.join(whole)


def split_tags(joined: str) -> list[str | None]:
    tags = cast("list[str | None]", joined.split(SEPARATOR))
    return tags if all(tags) else [tag or None for tag in tags]


def sentence_from_row(kind: type[AnySentence], layer: str, row: Sequence[Any]) -> AnySentence:
    """From `SENTENCE_COLUMNS` and the owner."""
    id_, document, position, words, revision, tags, states, conflicts, *suggestion, owner = row
    words = words.split(SEPARATOR)
    length = len(words)
    tags = split_tags(tags) if states else _no_tags(length)
    states = states or UNTAGGED * length
    if not length == len(tags) == len(states):
        raise MalformedRow(id_)
    suggested, confidence, marks, model = suggestion
    if marks is None or len(marks) != length or len(confidence) != 4 * length:
        confidence, marks, model = None, bytes(length), None
    elif suggested and UNTAGGED in states:
        tags, states = _filled_in(tags, states, split_tags(suggested))
    confidence = unpack_confidence(confidence, length)
    sentence = kind(
        *(id_, document, position, words, tags, states),
        *(confidence, marks, model, revision, layer, owner),
    )
    if conflicts and isinstance(sentence, StoredSentence):
        sentence.rivals = rivals_from_json(json.loads(conflicts))
    return sentence


def _no_tags(length: int) -> list[str | None]:
    return [None] * length


def _filled_in(
    tags: list[str | None], states: str, suggested: list[str | None]
) -> tuple[list[str | None], str]:
    if len(suggested) != len(tags):
        return tags, states
    if states.count(UNTAGGED) == len(states) and all(suggested):
        return suggested, SUGGESTED * len(states)
    open_tokens = [token for token, state in enumerate(states) if state == UNTAGGED]
    filled = list(states)
    for token in open_tokens:
        if suggested[token]:
            tags[token], filled[token] = suggested[token], SUGGESTED
    return tags, "".join(filled)


def annotation_key(sentence: BareSentence) -> Row:
    return {"sentence_id": sentence.id, "layer": sentence.layer, "owner": sentence.owner}


def values_row(
    sentence_id: int, layer: str, owner: str, values: Sequence[str | None], states: str
) -> Row:
    key = {"sentence_id": sentence_id, "layer": layer, "owner": owner}
    return key | {
        "tags": join_tags(values),
        "states": states,
        "verified": not states.strip(VERIFIED),
    }


def annotation_row(sentence: StoredSentence) -> Row:
    tags = sentence.tags
    if SUGGESTED in sentence.states:
        pairs = zip(tags, sentence.states, strict=True)
        tags = [None if state == SUGGESTED else tag for tag, state in pairs]
    states = sentence.states.replace(SUGGESTED, UNTAGGED)
    row = values_row(sentence.id, sentence.layer, sentence.owner, tags, states)
    return row | {
        "conflicts": json.dumps(rivals_json(sentence.rivals)) if sentence.rivals else None
    }


def rivals_json(rivals: Mapping[int, Sequence[Rival]]) -> list[Row]:
    return [
        rival._asdict() | {"token": token, "cited": [each._asdict() for each in rival.cited]}
        for token, its in sorted(rivals.items())
        for rival in its
    ]


def rivals_from_json(stored: Iterable[Row]) -> dict[int, tuple[Rival, ...]]:
    rivals: dict[int, tuple[Rival, ...]] = {}
    for named in map(dict, stored):
        token, cited = named.pop("token"), tuple(Cited(**each) for each in named.pop("cited"))
        named["ousters"] = tuple(named.get("ousters", ()))
        rivals[token] = tuple(dict.fromkeys([*rivals.get(token, ()), Rival(**named, cited=cited)]))
    return rivals


def suggestion_row(sentence: BareSentence, person: str, suggestion_round: int) -> Row:
    return {
        "sentence_id": sentence.id,
        "layer": sentence.layer,
        "person": person,
        "round": suggestion_round,
        "model": sentence.model,
        "tags": join_tags(sentence.tags) if SUGGESTED in sentence.states else "",
        "confidence": pack_confidence(sentence.confidence),
        "marks": sentence.marks,
    }


def citations_json(evidence: Iterable[Citation]) -> list[Row]:
    return [citation._asdict() for citation in evidence]


def citations_from_json(stored: Iterable[Row]) -> tuple[Citation, ...]:
    return tuple(Citation(**citation) for citation in stored)


def decision_rows(sentence: StoredSentence) -> list[Row]:
    key = annotation_key(sentence)
    return [
        {
            **key,
            **decision._asdict(),
            "token": token,
            "word": word_key(sentence.words[token])[:_LONGEST_KEY],
            "evidence": json.dumps(citations_json(cited)) if (cited := decision.evidence) else None,
            "heard": "\n".join(map(SEPARATOR.join, decision.heard)) or None,
        }
        for token, decision in sentence.decisions.items()
    ]


def decision_from_row(row: Sequence[Any]) -> Decision:
    """From `DECISION_COLUMNS`."""
    *plain, evidence, heard = row
    cited = citations_from_json(json.loads(evidence)) if evidence else ()
    pairs = tuple(line.partition(SEPARATOR)[::2] for line in heard.split("\n")) if heard else ()
    return Decision._make([*plain, cited, pairs])


def note_rows(sentence: StoredSentence) -> list[Row]:
    return [
        annotation_key(sentence)
        | {"token": token, "text": note.text, "author": note.author, "made_at": note.made_at}
        for token, note in sentence.notes.items()
    ]
