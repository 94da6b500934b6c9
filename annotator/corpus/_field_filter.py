"""Choosing texts by their metadata: `date=1500-1599; genre=letter|sermon`."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.corpus._fields import Field, Kind, field_named
from annotator.corpus._folding import folded_phrase
from annotator.corpus._years import Span

_CONDITION = re.compile(r"(.*?)\s*(!=|<=|>=|=|<|>)\s*(.*)", re.DOTALL)
_NEXT_CONDITION = re.compile(r";(?=[^;]*[=<>]|\s*$)")  # a value may hold a semicolon too
_RANGE = re.compile(r"(.+?)\s*(?:\.\.|[-–])\s*(.+)")


class Condition(NamedTuple):
    """A value passes if it fits one of the `patterns`, or its middle is in one of the `spans`."""

    field: Field
    patterns: tuple[str, ...]
    spans: tuple[Span, ...]
    negated: bool = False

    def passes(self, value: str) -> bool:
        if self.spans and (span := self.field.span(value)):
            at = math.floor(span.middle) if self.field.kind is Kind.YEAR else span.middle
            if any(first <= at <= last for first, last in self.spans):
                return not self.negated
        plain = folded_phrase(value)
        fits = any(fnmatchcase(plain, each) if plain else not each for each in self.patterns)
        return fits != self.negated


@dataclass(frozen=True)
class FieldFilter:
    """All its conditions must hold. With none it is false, and every text passes."""

    conditions: tuple[Condition, ...] = ()
    text: str = ""  # as it was typed

    def __bool__(self) -> bool:
        return bool(self.conditions)

    def __str__(self) -> str:
        return self.text

    def passes(self, values: Mapping[str, str]) -> bool:
        return all(each.passes(values.get(each.field.name, "")) for each in self.conditions)


EVERY_TEXT = FieldFilter()


def parse_filter(fields: Collection[Field], given: str | Iterable[str]) -> FieldFilter:
    """Conditions come as a list, or with `;` between. Two `=` on one field are alternatives."""
    texts = [given] if isinstance(given, str) else given
    parts = [part.strip() for text in texts for part in _NEXT_CONDITION.split(text) if part.strip()]
    conditions: list[Condition] = []
    equal: dict[Field, int] = {}
    for part in parts:
        found = _CONDITION.fullmatch(part)
        if not found or not found[1]:
            field_named(fields, found[1] if found else part)
            raise AnnotatorError(tr("Give “{name}” a value, as in {name}=…", name=part))
        field, sign = field_named(fields, found[1]), found[2]
        new = _equality(field, sign, found[3]) if sign in ("=", "!=") else _bound(field, found)
        at = equal.setdefault(field, len(conditions)) if sign == "=" else len(conditions)
        if at == len(conditions):
            conditions.append(new)
        else:
            old = conditions[at]
            conditions[at] = Condition(field, old.patterns + new.patterns, old.spans + new.spans)
    return FieldFilter(tuple(conditions), "; ".join(parts))


def _equality(field: Field, sign: str, wanted: str) -> Condition:
    patterns, spans = [], []
    for value in (each.strip() for each in wanted.split("|")):
        if field.kind is Kind.TEXT or not value or "*" in value:
            patterns.append(re.sub(r"[?\[]", r"[\g<0>]", folded_phrase(value)))
        else:
            spans.append(_span(field, value))
    return Condition(field, tuple(patterns), tuple(spans), sign == "!=")


def _bound(field: Field, found: re.Match[str]) -> Condition:
    if field.kind is Kind.TEXT:
        raise AnnotatorError(
            tr(
                "“{name}” holds text, so it takes = or !=. Its type can be changed in "
                "File ▸ More ▸ Metadata.",
                name=field.name,
            )
        )
    first, last = _span(field, found[3])
    spans = {
        "<": Span(-math.inf, math.nextafter(first, -math.inf)),
        "<=": Span(-math.inf, last),
        ">": Span(math.nextafter(last, math.inf), math.inf),
        ">=": Span(first, math.inf),
    }
    return Condition(field, (), (spans[found[2]],))


def _span(field: Field, value: str) -> Span:
    if span := field.span(value):
        return span
    if ends := _RANGE.fullmatch(value):
        one, other = field.span(ends[1]), field.span(ends[2])
        if one and other and one.first <= other.last:
            return Span(one.first, other.last)
    if field.kind is Kind.YEAR:
        message = tr("“{value}” is not a year or a span of years, such as 1750 or 1500-1599.")
    else:
        message = tr("“{value}” is not a number or a range, such as 12 or 10-20.")
    raise AnnotatorError(f"{field.name}: {message.format(value=value)}")
