"""The spelling columns of word types, hashed straight from their code points."""

import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from annotator.taggers.context._columns import TYPE_COLUMNS, Fact
from annotator.taggers.context._table import kernel

_END = ord("\n")
_HYPHEN = ord("-")
_UPPER, _LOWER, _DIGIT, _SYMBOL = map(ord, "Xx9$")
_KINDS = {"Lu": _UPPER, "Lt": _UPPER, "Nd": _DIGIT, "So": _SYMBOL}
_KINDS |= dict.fromkeys(("Ll", "Lm", "Lo", "Mn", "Mc"), _LOWER)
_TABULATED = 0x3400  # Ideographs and syllables follow, up to the surrogates.
_LETTERS_END = 0xD800
_MULTIPLIER = 0x2545F4914F6CDD1D
_SHORTEST_STEM = 3


@cache
def _characters() -> np.ndarray:
    """For each code point, its mark in a shape and its plain form."""
    table = []
    for code in range(_TABULATED):
        kind = _KINDS.get(unicodedata.category(chr(code)), code)
        table.append(
            (kind, kind if kind == _DIGIT else ord(unicodedata.normalize("NFD", chr(code))[0]))
        )
    return np.array(table, np.int64)


@kernel
def mix(state: int, value: int) -> int:
    """Fold a value into a 32-bit hash."""
    return (((state << 31) + state + value + 1) * _MULTIPLIER >> 31) & 0xFFFFFFFF


@kernel
def _hash(codes: np.ndarray, start: int, stop: int, state: int) -> int:
    for at in range(start, stop):
        state = mix(state, np.int64(codes[at]))
    return state


@kernel
def _spell_as_written(codes: np.ndarray, characters: np.ndarray, out: np.ndarray) -> None:
    start = 0
    for word in range(len(out)):
        stop, shape, first, last = start, np.int64(Fact.SHAPE.value), 0, 0
        while codes[stop] != _END:
            code = codes[stop]
            kind = _LOWER if code < _LETTERS_END else _SYMBOL
            if code < _TABULATED:
                kind = characters[code, 0]
            if kind != last:
                shape = mix(shape, kind)
            first, last = first or kind, kind
            stop += 1
        out[word, Fact.FORM.value] = _hash(codes, start, stop, np.int64(Fact.FORM.value))
        out[word, Fact.SHAPE.value] = shape
        out[word, Fact.CASE.value] = mix(first, last)
        start = stop + 1


@kernel
def _spell_lowered(codes: np.ndarray, characters: np.ndarray, out: np.ndarray) -> None:
    start = 0
    for word in range(len(out)):
        stop, plain, last, hyphen = start, np.int64(Fact.PLAIN.value), 0, 0
        while codes[stop] != _END:
            code: Any = np.int64(codes[stop])
            if code == _HYPHEN and hyphen == 0 and stop > start:
                hyphen = stop
            if code < _TABULATED:
                code = characters[code, 1]
            if code != last:
                plain = mix(plain, code)
            last = code
            stop += 1
        seed = np.int64(Fact.STEM0.value)
        out[word, Fact.WORD.value] = _hash(codes, start, stop, seed + 1)
        out[word, Fact.PLAIN.value] = plain
        out[word, Fact.LENGTH.value] = 1 + min(stop - start, 12)
        if hyphen:
            out[word, Fact.HEAD.value] = _hash(codes, max(start, hyphen - 3), hyphen, seed)
        suffix = prefix = seed
        for size in range(5):
            if size < stop - start:
                suffix = mix(suffix, np.int64(codes[stop - 1 - size]))
                prefix = mix(prefix, np.int64(codes[start + size]))
            out[word, Fact.SUFFIX1.value + size] = suffix
            if size < 4:
                out[word, Fact.PREFIX1.value + size] = prefix
                if stop - start - size >= _SHORTEST_STEM:
                    out[word, Fact.STEM0.value + size] = _hash(codes, start, stop - size, seed)
        start = stop + 1


def _code_points(text: str) -> np.ndarray:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32)


def spell(words: Sequence[str]) -> np.ndarray:
    """A row for each word, with the spelling columns filled and room for the lexicon's."""
    text = "\n".join(words) + "\n"
    if text.count("\n") != len(words):
        text = "".join(word.replace("\n", " ") + "\n" for word in words)
    text = unicodedata.normalize("NFC", text)
    out = np.zeros((len(words), TYPE_COLUMNS), np.uint32)
    _spell_as_written(_code_points(text), _characters(), out)
    _spell_lowered(_code_points(text.lower()), _characters(), out)
    return out
