"""The conjugation tables, expanded from their principal parts and indexed by ending."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from annotator._resources import RESOURCES

Row = list[list[str]]  # for each of the six persons, its variants

_PERSONS = [(person, number) for number in ("Sing", "Plur") for person in (1, 2, 3)]
_STEM_STRESSED = (0, 1, 2, 5)
_AGREEMENTS = {
    "o": ("Masc", "Sing"),
    "a": ("Fem", "Sing"),
    "os": ("Masc", "Plur"),
    "as": ("Fem", "Plur"),
}


class Slot(NamedTuple):
    """A place in a paradigm, in the values of Universal Dependencies."""

    form: str  # Fin, Inf, Ger, Part
    mood: str | None = None  # Ind, Sub, Cnd, Imp
    tense: str | None = None  # Pres, Imp, Past, Pqp, Fut
    person: int | None = None
    number: str | None = None
    gender: str | None = None


@dataclass(frozen=True, eq=False)
class Paradigm:
    """What replaces the `end` of an infinitive in each slot."""

    end: str
    endings: tuple[tuple[str, Slot], ...]


def _row(text: str) -> Row:
    return [[] if cell == "-" else cell.split("/") for cell in text.split()]


def _attach(stems: list[str], row: Row) -> Row:
    return [[stem + ending for stem in stems for ending in cell] for cell in row]


def _participles(masculines: list[str]) -> Iterator[tuple[str, Slot]]:
    for masculine in masculines:
        for ending, (gender, number) in _AGREEMENTS.items():
            # entregue and aceite serve both genders
            spelt = masculine[:-1] + ending if masculine[-1] == "o" else masculine + ending[1:]
            yield spelt, Slot("Part", number=number, gender=gender)


class _Expansion:
    """One table of paradigms.toml, completed from the regular conjugation that it belongs to."""

    def __init__(self, end: str, table: Mapping[str, Any], tables: Mapping[str, Any]) -> None:
        self._end, self._table, self._root = end, table, end[:-2]
        self._regular = tables.get(end[-2:], tables["er"])

    def _given(self, name: str) -> Row:
        if name in self._table:
            return _row(self._table[name])
        return _attach([self._root], _row(self._regular[name]))

    def _variants(self, name: str, default: list[str]) -> list[str]:
        return self._table[name].split("/") if name in self._table else default

    def _under_stress(self, name: str, row: Row) -> Row:
        if "stressed" not in self._table:
            return row
        stressed = _attach(self._variants("stressed", []), _row(self._regular[name]))
        return [(stressed if person in _STEM_STRESSED else row)[person] for person in range(6)]

    def _present(self) -> Row:
        row = self._given("present")
        row[0] = self._variants("first", row[0])
        return row

    def _subjunctive(self) -> Row:
        if "subjunctive" in self._table:
            return self._given("subjunctive")
        stems = self._variants("stem", [first[:-1] for first in self._present()[0]])
        return self._under_stress("subjunctive", _attach(stems, _row(self._regular["subjunctive"])))

    def _from_preterite(self, endings: str, accented: tuple[int, ...] = (3, 4)) -> Row:
        stems = [second.removesuffix("ste") for second in self._given("preterite")[1]]
        plain = _attach(stems, _row(endings))
        marked = _attach(self._given("open")[0], _row(endings))
        return [(marked if person in accented else plain)[person] for person in range(6)]

    def endings(self) -> Iterator[tuple[str, Slot]]:
        present, subjunctive = self._under_stress("present", self._present()), self._subjunctive()
        future = self._variants("future", [self._end])
        imperative = [[], self._variants("command", present[2]), *subjunctive[2:]]
        imperative[4] = self._variants("commands", [form[:-1] for form in present[4]])
        personal = _attach([self._end[:-1]], _row("r res r rmos rdes rem"))
        future_subjunctive = self._from_preterite("r res r rmos rdes rem", ())
        if "personal" in self._table:
            personal = self._given("personal")
            # sair, saíres: the accent of the hiatus comes and goes as it does in the infinitive
            if self._end.endswith("ir"):
                future_subjunctive = personal
        rows = {
            ("Fin", "Ind", "Pres"): present,
            ("Fin", "Ind", "Past"): self._given("preterite"),
            ("Fin", "Ind", "Imp"): self._given("imperfect"),
            ("Fin", "Ind", "Fut"): _attach(future, _row("ei ás á emos eis ão")),
            ("Fin", "Cnd", None): _attach(future, _row("ia ias ia íamos íeis iam")),
            ("Fin", "Ind", "Pqp"): self._from_preterite("ra ras ra ramos reis ram"),
            ("Fin", "Sub", "Pres"): subjunctive,
            ("Fin", "Sub", "Imp"): self._from_preterite("sse sses sse ssemos sseis ssem"),
            ("Inf", None, None): personal,
            ("Fin", "Sub", "Fut"): future_subjunctive,
            ("Fin", "Imp", None): imperative,
        }
        yield self._end, Slot("Inf")
        yield self._end[:-1].replace("ô", "o") + "ndo", Slot("Ger")
        yield from _participles(self._given("participle")[0])
        for kind, row in rows.items():
            for (person, number), variants in zip(_PERSONS, row, strict=True):
                for ending in variants:
                    yield ending, Slot(*kind, person, number)


class Grammar:
    """Every paradigm, and the dictionary of infinitives."""

    def __init__(self, tables: Mapping[str, Any], infinitives: frozenset[str]) -> None:
        self.infinitives = infinitives
        self.by_ending: dict[str, list[tuple[Paradigm, Slot]]] = {}
        self.short_participles: dict[str, list[tuple[str, Slot]]] = {}
        self._by_verb: dict[str, Paradigm] = {}
        self._by_end: dict[str, Paradigm] = {}
        for name, table in tables.items():
            if name != "participles":
                self._add(name.split()[0], table, tables)
        for infinitive, forms in tables["participles"].items():
            for form, slot in _participles(forms.split("/")):
                self.short_participles.setdefault(form, []).append((infinitive, slot))

    def _add(self, end: str, table: Mapping[str, Any], tables: Mapping[str, Any]) -> None:
        paradigm = Paradigm(end, tuple(_Expansion(end, table, tables).endings()))
        if "prefixes" in table:
            self._by_verb |= {prefix + end: paradigm for prefix in table["prefixes"]}
        else:
            self._by_end[end] = paradigm
        for ending, slot in paradigm.endings:
            self.by_ending.setdefault(ending, []).append((paradigm, slot))

    def paradigm_of(self, infinitive: str) -> Paradigm | None:
        if infinitive in self._by_verb:
            return self._by_verb[infinitive]
        for cut in range(len(infinitive) - 1):
            if infinitive[cut:] in self._by_end:
                return self._by_end[infinitive[cut:]]
        return None


@cache
def grammar() -> Grammar:
    folder = RESOURCES / "verbs"
    lines = (folder / "infinitives.txt").read_text(encoding="utf-8").splitlines()
    return Grammar(
        tomllib.loads((folder / "paradigms.toml").read_text(encoding="utf-8")),
        frozenset(word for line in lines if not line.startswith("#") for word in line.split()),
    )
