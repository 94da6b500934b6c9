"""A rule-based tokeniser and sentence splitter for Portuguese.

One pattern finds tokens, from the most specific kind (an address, a number) to a lone character.
A full stop is then given back to the word before it if that is an abbreviation. A sentence ends at
final punctuation, with any closing marks, where what follows can begin a sentence.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from annotator._resources import RESOURCES
from annotator.corpus._contractions import Contractions, shipped_contractions

LONGEST_SENTENCE = 1_000

_LETTER = r"[^\W\d_]"
_PART = r"[\w\u0300-\u036f\u00ad]++"
_PICTURE = (
    r"[\u2190-\u2bff\U0001f000-\U0001faff][\ufe0f\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]*"
)
_TOKEN = re.compile(
    rf"""
      {_LETTER}++(?=[ ,])                                  # most words, quickly
    | (?:https?://|ftp://|www\.)[^\s<>«»“”"]*[\w/=\#]      # web address
    | [\w.+-]{{1,64}}@[\w-]+(?:\.[\w-]+)+                  # e-mail
    | [\w-]{{1,64}}\.(?:com|org|net|gov|edu)(?:\.[a-z]{{2}})?\b(?:/[\w/.-]*\w)?
    | [\#@]\w+ | \${_LETTER}\w+                            # hashtag, mention, ticker
    | [A-Z][A-Za-z]{{0,2}}\$                               # R$, US$, Cr$
    | (?:{_LETTER}\.){{2,}}(?!\w)                          # S.A., a.C.
    | {_LETTER}{{1,6}}\.[ºª]s? | \d+\.?[ºª°]s?(?!\w)       # Ex.ª, n.º, 27.ª
    | \d++(?:[.,:/-]\d++)++\w*+(?:-{_LETTER}++)*           # 1.250,50, 20/12, 6-4
    | e/ou\b | [kK]?m/[hs]\b | S/A\b
    | {_PART}(?:[-‑'’&]{_PART})*+(?:\((?:s|es|as?)\))?     # dir-lhe-ei, d'água, autor(es)
    | \.{{2,}} | -{{2,}} | '' | ``
    | (?<!\S)[:;]-?[()DP](?!\S) | <3\b                     # smileys
    | [\U0001f1e6-\U0001f1ff]{{2}} | {_PICTURE}(?:\u200d{_PICTURE})*
    | [^\s\u200b\ufeff][\u0300-\u036f\ufe0f\u20e3]*
    """,
    re.VERBOSE,
)
_FINAL = re.compile(r"[.!?…]+")
_CLOSING = frozenset(")]}»”’\"'") | {"''"}
_OPENING = frozenset("([{«“‘\"'¿¡*•") | {"``"}
_DASHES = frozenset({"-", "--", "–", "—", "―"})
_ROMAN = re.compile(r"[IVX]")
# Nouns that a letter may name, as in vitamina A.
_LETTERED = frozenset("vitamina série grupo classe tipo hepatite plano letra".split())  # noqa: SIM905
_OPENERS = frozenset(
    """o a os as um uma em no na nos nas de do da com para por pelo pela ao à e mas se não já há é
    ele ela eles eu este esta esse essa depois após apesar segundo quando como que""".split()  # noqa: SIM905
)


class Token(NamedTuple):
    """A stretch of the text, and the words that it stands for: several if it is a contraction."""

    start: int
    stop: int
    words: list[str]


@cache
def _abbreviations() -> dict[str, str]:
    kinds, kind = {}, ""
    text = (RESOURCES / "tokenisation" / "abbreviations.txt").read_text(encoding="utf-8")
    for word in re.sub("#.*", "", text).split():
        if word.startswith("["):
            kind = word.strip("[]")
        else:
            kinds[word] = kind
    return kinds


def _owns_stop(word: str, before: str, after: str) -> bool:
    """Whether the full stop after `word` marks an abbreviation; `after` is the next token."""
    kind = _abbreviations().get(word.lower())
    if kind == "trailing":
        return True
    if not after:
        return False
    goes_on = after[0].islower() or after[0] in ",;:"
    if len(word) == 1 and word.isupper():
        # An initial, unless it is the numeral of a king or a century, or names a thing.
        numeral = _ROMAN.match(word) and (before.istitle() or before in ("século", "séc."))
        named = before.lower() in _LETTERED
        return goes_on or not (numeral or named)
    if kind == "doubtful":
        return goes_on or after[0].isdigit()
    if word == "d":
        return True
    return kind == "leading" and (goes_on or not word.isupper() or after.isupper())


def _spans(text: str) -> list[tuple[int, int]]:
    found = [match.span() for match in _TOKEN.finditer(text)]
    spans: list[tuple[int, int]] = []
    for index, (start, stop) in enumerate(found):
        if spans and text[start:stop] == "." and spans[-1][1] == start:
            word = text[spans[-1][0] : start]
            before = text[slice(*spans[-2])] if len(spans) > 1 else ""
            after = text[slice(*found[index + 1])] if index + 1 < len(found) else ""
            if _owns_stop(word, before, after):
                spans[-1] = (spans[-1][0], stop)
                continue
        spans.append((start, stop))
    return spans


def _begins_sentence(forms: list[str], index: int) -> bool:
    for form in forms[index : index + 4]:
        if form not in _OPENING and form not in _DASHES and not _FINAL.fullmatch(form):
            return not form[0].islower() and form not in (",", ";", ":") and form not in _CLOSING
    return False


def _follows_heading(forms: list[str], index: int) -> bool:
    """Whether a function word has a capital that only the start of a sentence explains."""
    form, after = forms[index], "".join(forms[index + 1 : index + 2])
    if not (form.istitle() and form.lower() in _OPENERS and after.islower()):
        return False
    before = forms[index - 1]
    return (before.isalnum() or before in ")»") and not (
        before.lower() in _OPENERS or before.lower() in _LETTERED
    )


def _sentence_ends(forms: list[str], spans: list[tuple[int, int]]) -> Iterator[int]:
    begun, final, bracketed = 0, False, False
    for index, form in enumerate(forms[:-1]):
        following = forms[index + 1]
        if _FINAL.fullmatch(form):
            # The number of a list item is not a sentence.
            final = not (index == begun + 1 and forms[begun].isdigit() and len(forms[begun]) < 3)
            bracketed = index > 0 and forms[index - 1] in ("(", "[")
        elif form[-1] == ".":
            final = _abbreviations().get(form[:-1].lower()) == "trailing"
        elif form not in _CLOSING:
            final = bracketed = False
        spaced = spans[index][1] < spans[index + 1][0]
        glued = form == "." and following.istitle() and forms[index - 1].islower()
        closes = following in _CLOSING and following not in _OPENING
        ends = final and not bracketed and not closes and (spaced or glued)
        ends = (ends and _begins_sentence(forms, index + 1)) or _follows_heading(forms, index + 1)
        if ends or index + 1 - begun >= LONGEST_SENTENCE:
            begun, final = index + 1, False
            yield begun
    if forms:
        yield len(forms)


def tokenise(
    paragraph: str, convention: str = "split", contractions: Contractions | None = None
) -> Iterator[list[Token]]:
    """The sentences of a paragraph in NFC. `convention` is `split`, `clitics` or `keep`."""
    rules = contractions or shipped_contractions()
    spans = _spans(paragraph)
    forms = [paragraph[start:stop] for start, stop in spans]
    following = [*forms[1:], ""]
    begun = 0
    for end in _sentence_ends(forms, spans):
        yield [
            Token(*spans[at], rules.split_raw(forms[at], following[at], convention))
            for at in range(begun, end)
        ]
        begun = end
