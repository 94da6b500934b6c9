"""Translation of user-facing text. English is the source; catalogues are gettext `.po` files."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from annotator._resources import RESOURCES

if TYPE_CHECKING:
    from babel.messages import Catalog

LANGUAGES = {"en": "English", "pt_BR": "Português (Brasil)"}

_LONGEST_NAME = 70

_language = "en"
_translations = NullTranslations()


def catalogue_file(code: str) -> Path:
    return RESOURCES / "translations" / code / "annotator.po"


def read_catalogue(code: str) -> Catalog:
    from babel.messages.pofile import read_po

    with catalogue_file(code).open("rb") as file:
        return read_po(file)


@cache
def _compiled(code: str) -> NullTranslations:
    """Compiled in memory, so that a translator's change shows with no build step."""
    if code == "en":
        return NullTranslations()
    from babel.messages.mofile import write_mo

    compiled = BytesIO()
    write_mo(compiled, read_catalogue(code))
    compiled.seek(0)
    return GNUTranslations(compiled)


def set_language(code: str) -> None:
    """Choose by code or locale name; any Portuguese gives pt_BR, anything else English."""
    global _language, _translations
    _language = "pt_BR" if code.lower().startswith("pt") else "en"
    _translations = _compiled(_language)


def language() -> str:
    return _language


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill its `{fields}`."""
    translated = _translations.gettext(text) if text else ""  # gettext keeps its header under ""
    translated = native_keys(translated)
    return translated.format(**values) if values else translated


def tr_count(count: int, one: str, many: str, /, **values: object) -> str:
    """Translate the form that suits `count`, which fills `{count}`."""
    translated = native_keys(_translations.ngettext(one, many, count))
    return translated.format(count=number(count), **values)


def in_other_languages() -> dict[str, str]:
    """For each short text as it is shown, the same in the other languages."""
    sources = [each for each in _sources() if len(each) < _LONGEST_NAME]
    others = [_compiled(code) for code in LANGUAGES if code != _language]
    return {tr(text): " ".join(each.gettext(text) for each in others) for text in sources}


@cache
def _sources() -> list[str]:
    return [each.id for each in read_catalogue("pt_BR") if each.id and isinstance(each.id, str)]


def native_keys(text: str) -> str:
    """Name keys as the keyboard does: on a Mac, Qt gives ⌘ the shortcuts that are written Ctrl."""
    if sys.platform == "darwin":
        text = re.sub(r"Ctrl\+(?=[a-z])", "⌘-", text)  # a click
        text = text.replace("Ctrl+Shift+", "⇧⌘").replace("Ctrl+", "⌘")
    return text


def translatable(text: str, /) -> str:
    """Mark a constant for the catalogue; `tr` translates it where it is shown."""
    return text


def first_of(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + "…" * (len(names) > most)


def number(value: float, decimals: int = 0) -> str:
    text = f"{value:,.{decimals}f}"
    return text.translate(str.maketrans(",.", ".,")) if _language == "pt_BR" else text


def percent(share: float, decimals: int = 1) -> str:
    return number(100 * share, decimals) + "%"


def counted(count: int, noun: str) -> str:
    """For the command line, which is not translated."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
