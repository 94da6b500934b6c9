"""Telling a file's encoding from its bytes."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from annotator._errors import AnnotatorError
from annotator._i18n import tr

MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-8": codecs.BOM_UTF8,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_USUAL = set("áàâãçéêíóôõúüñèÁÀÂÃÇÉÊÍÓÔÕÚºª«»“”‘’–—…°§€£\xa0")
_WESTERN = ("cp1252", "mac-roman", "cp850")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{4,}")


def canonical(encoding: str) -> str:
    """Python's own name for a text encoding."""
    try:
        "".encode(encoding)
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise AnnotatorError(
            tr(
                "There is no character encoding called “{name}”. Try utf-8, utf-16, cp1252"
                " or latin-1.",
                name=encoding,
            )
        ) from None


def choose_encoding(blocks: Iterator[bytes], wanted: str | None) -> tuple[str, bool]:
    """The encoding, and whether a byte-order mark comes first. Reads only as far as it must."""
    first = next(blocks, b"")
    marked = next((name for name, mark in MARKS.items() if first.startswith(mark)), None)
    if wanted:
        name = canonical(wanted).removesuffix("-sig")
        if marked and marked.startswith(name):
            return marked, True
        if name in ("utf-16", "utf-32"):
            return _unmarked_wide(first) or f"{name}-le", False
        return name, False
    if marked:
        return marked, True
    if wide := _unmarked_wide(first):
        return wide, False
    for block in chain([first], blocks):
        if not block.isascii():
            return _narrow(block + next(blocks, b""), _declared(first)), False
    return _declared(first) or "utf-8", False


def _unmarked_wide(block: bytes) -> str | None:
    sample = block[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared(block: bytes) -> str | None:
    declaration = _DECLARATION.match(block)
    try:
        name = canonical(declaration[1].decode("ascii")) if declaration else None
    except AnnotatorError:
        return None
    # An editor that saves a file in another encoding leaves the declaration as it was.
    return None if name is None or name.startswith("utf") else name


def _narrow(sample: bytes, declared: str | None) -> str:
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(sample)
    bad = len(_ESCAPED_BYTE.findall(text))
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    if bad and declared and declared not in ("iso8859-1", "cp1252", "ascii"):
        return declared
    # Mostly UTF-8 is UTF-8, so that the stray byte is reported and the rest is not garbled.
    if good and good * 10 >= bad:
        return "utf-8"
    high = Counter(sample.translate(None, bytes(range(128))))
    if sum(map(len, _HIGH_RUN.findall(sample))) > max(40, high.total() / 2):
        from charset_normalizer import from_bytes

        if guess := from_bytes(sample[:200_000]).best():
            return canonical(guess.encoding)
    best = likeliest_western(sample, _WESTERN)
    if best == "cp1252" and any(byte in high for byte in b"\x81\x8d\x8f\x90\x9d"):
        return "iso8859-1"
    return best


def likeliest_western(sample: bytes, encodings: tuple[str, ...]) -> str:
    """The first of those that give the most characters that are usual in Portuguese."""
    high = Counter(sample.translate(None, bytes(range(128))))

    def usual_characters(encoding: str) -> int:
        return sum(
            count
            for byte, count in high.items()
            if bytes([byte]).decode(encoding, "replace") in _USUAL
        )

    return max(encodings, key=usual_characters)
