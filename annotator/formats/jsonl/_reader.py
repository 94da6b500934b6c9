"""Reading a sentence from each line."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from unicodedata import is_normalized

from annotator._i18n import tr, translatable
from annotator.corpus._model import Sentence
from annotator.formats._copies import are_copies
from annotator.formats._format import Kept, composed
from annotator.formats._options import ReadOptions
from annotator.formats.io import _limits
from annotator.formats.io._source import Source
from annotator.formats.jsonl import _keys
from annotator.formats.jsonl._layouts import refusal, span_key
from annotator.formats.jsonl._line import Record, decoded
from annotator.formats.jsonl._objects import as_lists

_FORBIDDEN = re.compile("[\0\t\n\r\x1c-\x1f\ud800-\udfff]")
_SAMPLE = 300


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and bool(value.strip()) and not _FORBIDDEN.search(value)


class _Tags(dict[Any, str | None]):
    """The tag that a value stands for; raises `TypeError` if it is none."""

    def __missing__(self, value: Any) -> str | None:
        if value in (None, ""):
            return self.setdefault(value, None)
        if type(value) is int:  # -100 and the like mark a token to ignore
            return self.setdefault(value, str(value) if value >= 0 else None)
        if not _is_text(value):
            raise TypeError
        return self.setdefault(value, composed(value.strip()))


class Fields:
    """Takes a document's words and tags from its records; raises `ValueError` with the cause."""

    def __init__(self, kept: Kept) -> None:
        keys: list[str] = kept.get("keys") or ["words", "tags"]
        self.word_key, self.tag_key = keys
        self.copies: list[str] = kept.get("copies", [])  # the keys that repeat the tags
        self._known = _Tags()

    def words(self, record: Record) -> list[str]:
        words = record.get(self.word_key) if isinstance(record, dict) else None
        if isinstance(words, list) and words:
            if len(words) > _limits.SENTENCE_TOKENS:
                raise ValueError(_limits.too_many_words()[0])
            try:
                text = " ".join(words)
            except TypeError:
                text = ""
            if text.split() == words and text.isprintable() and is_normalized("NFC", text):
                return words
            if all(map(_is_text, words)):
                return [composed(word.strip()) for word in words]
        if not isinstance(record, dict) or self.word_key not in record:
            raise ValueError(tr("The line has no “{key}”.", key=self.word_key))
        cause = tr(
            "“{key}” must be a list of words without tabs or line breaks.", key=self.word_key
        )
        raise ValueError(cause)

    def tags(self, record: Record, size: int) -> list[str | None]:
        tags = record.get(self.tag_key)
        if tags is None:
            return [None] * size
        if isinstance(tags, list) and len(tags) == size:
            try:
                return list(map(self._known.__getitem__, tags))
            except TypeError:
                pass
        raise ValueError(tr("“{key}” must have a tag, or null, for each word.", key=self.tag_key))

    def sentence(self, record: Record, kept: str) -> Sentence:
        words = self.words(record)
        tags, confidence = self.tags(record, len(words)), record.get("confidence")
        if confidence is not None and not (
            isinstance(confidence, list)
            and len(confidence) == len(words)
            and all(isinstance(value, int | float) and 0 <= value <= 1 for value in confidence)
        ):
            raise ValueError(tr("“confidence” must have a number from 0 to 1 for each word."))
        if places := _keys.word_places(record, len(words)):
            words, tags = [words[at] for at in places], [tags[at] for at in places]
            confidence = confidence and [confidence[at] for at in places]
        return Sentence(words, tags, confidence, kept)


def choose_keys(source: Source, options: ReadOptions, kept: Kept) -> None:
    if re.match(r"\s*\[[\s\[]*\{", source.head):
        cause = tr("This is one JSON array, not JSON Lines.")
        raise source.error(1, cause, tr("Save it with one object a line, and no outer brackets."))
    records = []
    for line in source.head.split("\n")[:_SAMPLE]:
        with suppress(ValueError, RecursionError):  # it is reported when it is read
            records.append(as_lists(decoded(line)))
    records = [record for record in records if isinstance(record, dict)]
    named = options.word_column
    worded = [each for each in records if (named or _keys.word_key(each)) in each]
    if not worded and (error := refusal(source, records)):
        raise source.no_column(named, records[0]) if named and records else error
    words = named or _keys.word_key(worded[0] if worded else {})
    columns: dict[str, list[Any]] = defaultdict(list)
    for record in records:
        for key in _keys.lists_of(record, words):
            columns[key] += record[key]
    tags = _keys.tag_key(columns, words)
    # A flag may be meant for other files of the same command, such as CoNLL-U's `upos`.
    if options.column and options.column not in columns and set(columns) - {"tags"}:
        raise source.no_column(options.column, columns)
    tags = options.column if options.column and options.column in columns else tags
    kept |= {"column": tags, "columns": list(dict.fromkeys([tags, *columns]))}
    if (words, tags) != ("words", "tags"):
        kept["keys"] = [words, tags]
    others = (
        key for key in columns if key != tags and len(columns[key]) == len(columns.get(tags, ()))
    )
    if copies := [key for key in others if are_copies(columns[tags], columns[key])]:
        kept["copies"] = copies
    remarks = source.remarks
    if _keys.are_numbers(columns.get(tags, [])):
        message = translatable(
            "The tags in “{example}” are numbers, whose names the file does not give. A tag table "
            "can name them."
        )
        remarks.add(message, None, tags)
    elif _keys.are_entities(columns.get(tags, [])):
        remarks.add(translatable("The tags in “{example}” look like entity labels."), None, tags)
    elif columns and tags not in columns:
        message = translatable("It is read as untagged: no parts of speech are in {example}.")
        remarks.add(message, None, ", ".join(columns))
    if any(isinstance(each.get("sents"), list) and each["sents"][1:] for each in records):
        message = translatable(
            "Each line is read as one sentence; the divisions in “{example}” are ignored."
        )
        remarks.add(message, None, "sents")
    if spans := next(filter(None, map(span_key, records)), None):
        message = translatable("The labels in “{example}” are kept for export but are not read.")
        remarks.add(message, None, spans)


def read_lines(source: Source, kept: Kept) -> Iterator[Sentence]:
    """Lines without words are kept with the next sentence."""
    fields, waiting = Fields(kept), list[str]()
    for line_number, line in enumerate(source.lines(), 1):
        if not line.strip().lstrip("\ufeff"):
            waiting.append(line)
            continue
        try:
            record = _record(line)
            if _is_empty(record, fields):
                waiting.append(line)
                continue
            sentence = fields.sentence(record, "".join([*waiting, line]) if waiting else line)
        except ValueError as error:
            example = f'{{"{fields.word_key}": ["Chove"], "{fields.tag_key}": ["VERB"]}}'
            remedy = tr("Each line should be like {example}", example=example)
            source.broken(source.error(line_number, str(error), remedy))
            continue
        waiting = []
        yield sentence
    if waiting:
        kept["tail"] = "".join(waiting)


def _is_empty(record: Any, fields: Fields) -> bool:
    is_wordless = isinstance(record, dict) and record.get(fields.word_key) == []
    return is_wordless and not record.get(fields.tag_key)


def _record(line: str) -> Any:
    try:
        return as_lists(decoded(line))
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", error)
        raise ValueError(tr("The line is not JSON ({cause}).", cause=cause)) from None
