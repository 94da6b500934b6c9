"""The fields of metadata: their types, and how their values are read, sorted and grouped.

A value is always kept as it was written. Its field's type says only how to understand it.
"""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator.corpus._folding import folded_phrase
from annotator.corpus._years import Span, years_of


class Kind(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    YEAR = "year"


KIND_TITLES = {
    Kind.TEXT: translatable("Text"),
    Kind.NUMBER: translatable("Number"),
    Kind.YEAR: translatable("Year or span of years"),
}
PERIODS = {"decade": 10, "quarter-century": 25, "half-century": 50, "century": 100}
PERIOD_TITLES = {
    1: translatable("By year"),
    10: translatable("By decade"),
    25: translatable("By quarter-century"),
    50: translatable("By half-century"),
    100: translatable("By century"),
}

_NUMBER = re.compile(r"[-+]?\d{1,15}(?:[.,]\d+)?")
_NAMES_A_CENTURY = re.compile(r"\b(?:sec|seculo|century|siglo|siecle)\b")
_NAMES_A_DATE = re.compile(
    r"\b(?:dates?|dating|years?|datas?|datacao|anos?|fecha|period|periodo|epoca|born|when)\b"
)
_USUAL_FIELDS = re.compile(
    r"date|year|century|period|title|author|genre|place|recipient|sender|dialect|region"
    r"|data|ano|seculo|periodo|titulo|autora?|genero|local|lugar|destinatario|remetente|regiao"
)
_USUAL_YEARS = range(800, 2101)

Order = tuple[int, float, str]


class Group(NamedTuple):
    """Groups sort as they should be shown. Texts with no value are last, with the label ""."""

    order: Order
    label: str


NO_GROUP = Group((2, 0, ""), "")


class Field(NamedTuple):
    """`formerly` are its names before it was renamed, under which files may still give it."""

    name: str
    kind: Kind = Kind.TEXT
    formerly: tuple[str, ...] = ()

    def span(self, value: str) -> Span | None:
        """`None` for text, and for a value that is not of the field's type."""
        if self.kind is Kind.YEAR:
            is_century = len(value) < 6 and _NAMES_A_CENTURY.search(field_key(self.name))
            return (years_of(f"sec. {value}") if is_century else None) or years_of(value)
        if self.kind is Kind.NUMBER and _NUMBER.fullmatch(value):
            amount = float(value.replace(",", "."))
            return Span(amount, amount)
        return None

    def understands(self, value: str) -> bool:
        return not value or self.kind is Kind.TEXT or self.span(value) is not None

    def order(self, value: str) -> Order:
        """A key for sorting: what is understood, then the rest as text, then blanks."""
        if span := self.span(value):
            return 0, span.middle, ""
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(12), folded_phrase(value))
        return (1, 0, padded) if value else NO_GROUP.order

    def group(self, value: str, width: int | None = None) -> Group:
        """Years and numbers go by steps of `width`, and a span counts at its middle.

        Without a `width`, each year or number is a group.
        """
        if self.kind is Kind.TEXT:
            return Group(self.order(value), value)
        span = self.span(value)
        if span is None:
            return NO_GROUP
        if self.kind is Kind.NUMBER and not width:
            return Group((0, span.middle, ""), f"{span.middle:.15g}")
        width = width or 1
        first = math.floor(span.middle / width) * width
        return Group((0, first, ""), f"{first}–{first + width - 1}" if width > 1 else str(first))


def tidy_value(value: str) -> str:
    return normalize("NFC", " ".join(value.split()))


def tidy_name(name: str) -> str:
    """Without the marks that end a name in a filter."""
    return tidy_value(re.sub("[=;<>]", " ", name))


@lru_cache(maxsize=1000)
def field_key(name: str) -> str:
    """Under which names count as one: `dateCreated`, `date_created` and `Date created`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|[\W_]+", " ", normalize("NFC", name))
    return folded_phrase(spaced) or name


def is_usual_field(name: str) -> bool:
    """Whether the name is one that is given to what is said of a whole text."""
    return bool(_USUAL_FIELDS.fullmatch(field_key(name)))


def find_field(fields: Iterable[Field], name: str) -> Field | None:
    key, known = field_key(name), list(fields)
    now = (each for each in known if field_key(each.name) == key)
    before = (each for each in known if key in map(field_key, each.formerly))
    return next(now, None) or next(before, None)


def field_named(fields: Collection[Field], name: str) -> Field:
    if found := find_field(fields, name):
        return found
    if not fields:
        raise AnnotatorError(
            tr(
                "There is no field “{name}”: these texts have no metadata. Add some in "
                "File ▸ More ▸ Metadata, or with the command “metadata”.",
                name=name,
            )
        )
    names = ", ".join(each.name for each in fields)
    raise AnnotatorError(
        tr("There is no field “{name}”. The fields are: {names}.", name=name, names=names)
    )


def parse_grouping(fields: Collection[Field], text: str) -> tuple[Field, int | None]:
    """A field and a width, from `date`, `date:50` or `date:half-century`."""
    name, colon, step = text.rpartition(":")
    if not colon or find_field(fields, text):
        return field_named(fields, text), None
    field, step = field_named(fields, name), folded_phrase(step)
    width = PERIODS.get(step, int(step) if step.isdecimal() else 0)
    if field.kind is Kind.TEXT:
        raise AnnotatorError(
            tr("“{name}” holds text, so it cannot be grouped in steps.", name=field.name)
        )
    if not width:
        raise AnnotatorError(
            tr(
                "“{step}” is not a step to group by. Give a whole number, or one of: {names}.",
                step=step,
                names=", ".join(PERIODS),
            )
        )
    return field, width


def guess_kind(name: str, values: Iterable[str]) -> Kind:
    """By its name and most of its values, so that one “unknown” does not make dates text."""
    given, key = [each for each in values if each], field_key(name)
    spans = [Field(name, Kind.YEAR).span(each) for each in given]
    if _NAMES_A_DATE.search(key) or _NAMES_A_CENTURY.search(key):
        return Kind.YEAR if 2 * sum(map(bool, spans)) >= len(given) else Kind.TEXT
    numbers = sum(bool(_NUMBER.fullmatch(each)) and not re.match(r"0\d", each) for each in given)
    years = sum(bool(span and int(span.middle) in _USUAL_YEARS) for span in spans)
    if years > max(0.8 * len(given), numbers):
        return Kind.YEAR
    return Kind.NUMBER if numbers > 0.8 * len(given) else Kind.TEXT


class FieldList:
    """Fields that grow as values come under new names. A new one's type is guessed at the end."""

    def __init__(self, known: Iterable[Field]) -> None:
        self._known = tuple(known)
        self._new: dict[str, list[str]] = {}
        self._names: dict[str, str] = {}

    def name_for(self, given: str) -> str:
        if given not in self._names:
            found = find_field([*self._known, *map(Field, self._new)], given)
            self._names[given] = found.name if found else given
            self._new |= {} if found else {given: []}
        return self._names[given]

    def take(self, values: Mapping[str, str]) -> dict[str, str]:
        """The values by the names of their fields. Two that fall under one name are both kept."""
        named: dict[str, str] = {}
        for given, value in values.items():
            name = self.name_for(given)
            old = named.get(name, value)
            named[name] = value if old == value else "; ".join(filter(None, (old, value)))
            if name in self._new:
                self._new[name].append(value)
        return named

    def fields(self) -> tuple[Field, ...]:
        return *self._known, *(Field(n, guess_kind(n, values)) for n, values in self._new.items())
