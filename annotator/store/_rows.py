"""Sentences to and from table rows, and to and from the JSON of the history."""

import json
import math
import struct
from collections.abc import Sequence
from typing import Any, cast

from annotator.corpus._model import word_key
from annotator.store._database import MalformedRow
from annotator.store._records import Citation, Decision, StoredSentence
from annotator.store._schema import SEPARATOR, decisions, sentences

SENTENCE_COLUMNS = tuple(
    sentences.c[name]
    for name in (
        *("id", "document_id", "position", "words", "tags", "states"),
        *("confidence", "marks", "model", "notes", "revision"),
    )
)
DECISION_COLUMNS = tuple(decisions.c[name] for name in Decision._fields)


def pack_confidence(confidence: Sequence[float]) -> bytes:
    return struct.pack(f"<{len(confidence)}f", *confidence)


def unpack_confidence(packed: bytes, length: int) -> Sequence[float]:
    return struct.unpack(f"<{length}f", packed) if packed else (math.nan,) * length


def join_tags(tags: Sequence[str | None]) -> str:
    whole = cast("Sequence[str]", tags) if all(tags) else [tag or "" for tag in tags]
    return SEPARATOR.join(whole)


def split_tags(joined: str) -> list[str | None]:
    tags = cast("list[str | None]", joined.split(SEPARATOR))
    return tags if all(tags) else [tag or None for tag in tags]


def word_columns(words: Sequence[str]) -> dict[str, Any]:
    joined = SEPARATOR.join(words)
    return {"words": joined, "keys": f"{SEPARATOR}{word_key(joined)}{SEPARATOR}"}


def suggestion_columns(sentence: StoredSentence) -> dict[str, Any]:
    return {
        "tags": join_tags(sentence.tags),
        "states": sentence.states,
        "confidence": pack_confidence(sentence.confidence),
        "marks": sentence.marks,
        "model": sentence.model,
    }


def annotation_columns(sentence: StoredSentence, revision: int) -> dict[str, Any]:
    """All but the sentence's words and its place."""
    return {
        "revision": revision,
        "verified": sentence.is_verified,
        "suggestion_round": 0,
        "notes": json.dumps(sorted(sentence.notes.items())) if sentence.notes else None,
        **suggestion_columns(sentence),
    }


def sentence_row(sentence: StoredSentence, revision: int) -> dict[str, Any]:
    return {
        "document_id": sentence.document_id,
        "position": sentence.position,
        **word_columns(sentence.words),
        **annotation_columns(sentence, revision),
    }


def sentence_from_row(row: Sequence[Any]) -> StoredSentence:
    """From `SENTENCE_COLUMNS`."""
    id_, document, position, words, tags, states, confidence, marks, model, notes, revision = row
    words, tags = words.split(SEPARATOR), split_tags(tags)
    if not len(words) == len(tags) == len(states) or len(confidence) not in (0, 4 * len(states)):
        raise MalformedRow(id_)
    return StoredSentence(
        id_,
        document,
        position,
        words,
        tags,
        states,
        unpack_confidence(confidence, len(states)),
        marks or bytes(len(states)),
        model,
        notes=dict(json.loads(notes)) if notes else {},
        revision=revision,
    )


def decision_rows(sentence: StoredSentence) -> list[dict[str, Any]]:
    return [
        {
            **decision._asdict(),
            "sentence_id": sentence.id,
            "token": token,
            "word": word_key(sentence.words[token]),
            "evidence": json.dumps(decision.evidence) if decision.evidence else None,
        }
        for token, decision in sentence.decisions.items()
    ]


def decision_from_row(row: Sequence[Any]) -> Decision:
    """From `DECISION_COLUMNS`."""
    return _decision([*row[:-1], json.loads(row[-1]) if row[-1] else ()])


def _decision(values: Sequence[Any]) -> Decision:
    return Decision._make([*values[:-1], tuple(Citation(*pair) for pair in values[-1])])


def snapshot(sentence: StoredSentence | None) -> list[Any] | None:
    if sentence is None:
        return None
    return [
        sentence.id,
        sentence.document_id,
        sentence.position,
        SEPARATOR.join(sentence.words),
        join_tags(sentence.tags),
        sentence.states,
        pack_confidence(sentence.confidence).hex() if sentence.model else "",
        sentence.marks.hex() if any(sentence.marks) else "",
        sentence.model,
        list(sentence.decisions.items()),
        list(sentence.notes.items()),
        sentence.kept,
    ]


def from_snapshot(values: list[Any] | None) -> StoredSentence | None:
    if values is None:
        return None
    *columns, confidence, marks, model, decided, notes, kept = values
    sentence = sentence_from_row(
        [*columns, bytes.fromhex(confidence), bytes.fromhex(marks), model, None, 0]
    )
    sentence.decisions = {token: _decision(decision) for token, decision in decided}
    sentence.notes = dict(notes)
    sentence.kept = kept
    return sentence
