"""Translation of user-facing text. English is the source; catalogues are JSON, one an area."""

import json

from annotator._resources import RESOURCES

LANGUAGES = {"en": "English", "pt_BR": "Português (Brasil)"}

_language = "en"
_catalogue: dict[str, str] = {}


def load_catalogue(code: str) -> dict[str, str]:
    catalogue: dict[str, str] = {}
    for path in sorted((RESOURCES / "translations" / code).glob("*.json")):
        catalogue.update(json.loads(path.read_text(encoding="utf-8")))
    return catalogue


def set_language(code: str) -> None:
    """Choose by code or locale name; any Portuguese gives pt_BR, anything else English."""
    global _language, _catalogue
    _language = "pt_BR" if code.lower().startswith("pt") else "en"
    _catalogue = load_catalogue(_language)


def language() -> str:
    return _language


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill its `{fields}`."""
    translated = _catalogue.get(text, text)
    return translated.format(**values) if values else translated


def tr_count(count: int, one: str, many: str, /, **values: object) -> str:
    """Translate the form that suits `count`, which fills `{count}`."""
    return tr(one if count == 1 else many, count=number(count), **values)


def translatable(text: str, /) -> str:
    """Mark a constant for the catalogue; `tr` translates it where it is shown."""
    return text


def number(value: float, decimals: int = 0) -> str:
    text = f"{value:,.{decimals}f}"
    return text.translate(str.maketrans(",.", ".,")) if _language == "pt_BR" else text


def percent(share: float, decimals: int = 1) -> str:
    return number(100 * share, decimals) + "%"
