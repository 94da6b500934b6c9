"""From a Portuguese verb form to its infinitive, mood, tense and person (Finger 2000, §4.1).

Clitics come off first. Each ending of what is left names the paradigms that have it, and so a
candidate infinitive, which stands if it does follow that paradigm. A dictionary then chooses
among the candidates; where it knows none of them, all are offered as deduced.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from annotator._i18n import tr, translatable
from annotator.corpus._model import word_key
from annotator.corpus.verbs._paradigms import Slot, grammar

_AFTER_CONSONANT = frozenset(["lo", "la", "los", "las"])
_CLITIC = re.compile(r"me|te|se|lhes?|[nv]os?|(?:[lnmt]|lh)?[oa]s?")
_FUTURE_ENDING = re.compile(r"ei|ás|á|emos|eis|ão|ias?|íamos|íeis|iam")
_LONGEST_VERB = 40
_PLAIN = str.maketrans("áéêíóôúü", "aeeioouu")
# The only accents that a stem takes on when it is conjugated: saúda, proíbe, enxágua, agüenta.
_STEM_ACCENT = re.compile(r"(?<=[aeiou])[íú]|[áí](?=n?[gq][uü]$)|ü")
_STEM = re.compile(r"(?:[a-zà-ü]+-)*[a-zç]*")
_PLAUSIBLE = re.compile(r".*[aeiou].*(?:[^a]ar|[^aeiuwyk]er|[^eiowyk]ir|por)")
# Tried only when the word as written is no form of a known verb.
_RESPELLINGS = [
    (re.compile(spelling), standard)
    for spelling, standard in [
        # A host whose clitic the tokeniser has split off: fazê + lo, vamo + nos.
        ("(?<=..)á-?$", "ar"),
        ("(?<=..)ê-?$", "er"),
        ("(?<=..)í-?$", "ir"),
        ("(?<=.)pô-?$", "por"),
        ("(?<=[aeio])mo-?$", "mos"),
        # Older and careless spellings: tinhão, sahio, distribuíu, atribuiam, fôsse.
        (r"ão\b", "am"),
        (r"(?<=[aeou])h(?=[aeiou])", ""),
        (r"(?<=[ei])o\b", "u"),
        (r"(?<=[aeou])hio\b|íu\b", "iu"),
        (r"(?<=[au])i(?=a|ra|sse|d[oa])", "í"),
        (r"ô", "o"),
    ]
]
_PREFIXES = ("re", "des", "sub", "sobre", "super", "pre", "co", "auto", "contra", "entre", "inter")

_NAMES = {
    ("Fin", "Ind", "Pres"): translatable("present indicative"),
    ("Fin", "Ind", "Past"): translatable("preterite indicative"),
    ("Fin", "Ind", "Imp"): translatable("imperfect indicative"),
    ("Fin", "Ind", "Pqp"): translatable("pluperfect indicative"),
    ("Fin", "Ind", "Fut"): translatable("future indicative"),
    ("Fin", "Cnd", None): translatable("conditional"),
    ("Fin", "Sub", "Pres"): translatable("present subjunctive"),
    ("Fin", "Sub", "Imp"): translatable("imperfect subjunctive"),
    ("Fin", "Sub", "Fut"): translatable("future subjunctive"),
    ("Fin", "Imp", None): translatable("imperative"),
    ("Inf", None, None): translatable("infinitive"),
    ("Ger", None, None): translatable("gerund"),
    ("Part", None, None): translatable("participle"),
}
_AGREEMENT = {
    (1, "Sing"): translatable("1st person singular"),
    (2, "Sing"): translatable("2nd person singular"),
    (3, "Sing"): translatable("3rd person singular"),
    (1, "Plur"): translatable("1st person plural"),
    (2, "Plur"): translatable("2nd person plural"),
    (3, "Plur"): translatable("3rd person plural"),
    ("Masc", "Sing"): translatable("masculine singular"),
    ("Fem", "Sing"): translatable("feminine singular"),
    ("Masc", "Plur"): translatable("masculine plural"),
    ("Fem", "Plur"): translatable("feminine plural"),
}


@dataclass(frozen=True, slots=True)
class Reading:
    """One way to read a verb form. `known` is false if no dictionary has the infinitive."""

    infinitive: str
    slot: Slot
    known: bool
    clitics: tuple[str, ...] = ()
    mesoclitic: bool = False

    def describe(self) -> str:
        slot = self.slot
        details = [tr(_NAMES[slot.form, slot.mood, slot.tense])]
        if slot.number:
            details.append(tr(_AGREEMENT[slot.person or slot.gender, slot.number]))
        if self.clitics:
            clitics = " + ".join(self.clitics)
            details.append(
                tr("with mesoclitic {clitics}", clitics=clitics)
                if self.mesoclitic
                else tr("with enclitic {clitics}", clitics=clitics)
            )
        verb = self.infinitive if self.known else tr("{verb} (deduced)", verb=self.infinitive)
        return f"{verb}: {', '.join(details)}"


def deconjugate(word: str, confirmed: Collection[str] = ()) -> list[Reading]:
    """Every reading of `word` as a verb. `confirmed` infinitives extend the dictionary."""
    if len(word) > _LONGEST_VERB:
        return []
    candidates = _candidates(word_key(word))
    known = [
        reading if reading.known else replace(reading, known=True)
        for reading in candidates
        if reading.known or reading.infinitive in confirmed
    ]
    return known or [each for each in candidates if _PLAUSIBLE.fullmatch(each.infinitive)]


def is_infinitive(word: str) -> bool:
    """Whether some paradigm can conjugate `word`, so that a dictionary may take it."""
    return word == "pôr" or bool(_STEM.fullmatch(word) and grammar().paradigm_of(word))


@lru_cache(20_000)
def _candidates(key: str) -> tuple[Reading, ...]:
    found = _readings(key)
    if not any(reading.known for reading in found):
        for spelling, standard in _RESPELLINGS:
            if spelling.search(key):
                respelt = _readings(spelling.sub(standard, key))
                found |= {reading: size for reading, size in respelt.items() if reading.known}
    return tuple(sorted(found, key=lambda reading: _rank(reading, found[reading])))


def _readings(key: str) -> dict[Reading, int]:
    found: dict[Reading, int] = {}
    for form, clitics, mesoclitic in _without_clitics(key):
        for infinitive, slot, explained in _analyses(form):
            if mesoclitic and (slot.mood, slot.tense) not in (("Ind", "Fut"), ("Cnd", None)):
                continue
            if not (clitics and slot.form == "Part"):
                known = infinitive in grammar().infinitives
                found.setdefault(Reading(infinitive, slot, known, clitics, mesoclitic), explained)
    return found


def _rank(reading: Reading, explained: int) -> tuple[bool, int, bool]:
    """Derivatives of known verbs first, then long endings, then the productive verbs in -ar."""
    verb = reading.infinitive
    if reading.known:
        return False, 0, False
    bases = [verb.rpartition("-")[2], *map(verb.removeprefix, _PREFIXES)]
    return grammar().infinitives.isdisjoint(bases), -explained, not verb.endswith("ar")


def _analyses(form: str) -> Iterator[tuple[str, Slot, int]]:
    """Infinitives and slots that give `form`, with the number of letters that are inflection."""
    tables = grammar()
    for infinitive, slot in tables.short_participles.get(form, ()):
        yield infinitive, slot, 1
    for cut in range(len(form)):
        entries = tables.by_ending.get(form[cut:])
        if not entries:
            continue
        stem = _STEM_ACCENT.sub(lambda accent: accent[0].translate(_PLAIN), form[:cut])
        if not _STEM.fullmatch(stem):
            continue
        for paradigm, slot in entries:
            infinitive = stem + paradigm.end
            # "por" alone is the preposition: the verb is spelt "pôr".
            if infinitive != "por" and tables.paradigm_of(infinitive) is paradigm:
                yield infinitive, slot, len(form) - cut - len(paradigm.end) + 2


def _without_clitics(key: str) -> Iterator[tuple[str, tuple[str, ...], bool]]:
    """The verb as it would be spelt alone, its clitics, and whether they were inside it."""
    parts = key.strip("-").split("-")
    future = ""
    if len(parts) > 2 and _FUTURE_ENDING.fullmatch(parts[-1]) and _CLITIC.fullmatch(parts[-2]):
        future = parts.pop()
    elif len(parts) == 2 and parts[1] == "de" and parts[0] in ("hei", "hás", "há", "hão"):
        parts.pop()
    clitics: tuple[str, ...] = ()
    while len(parts) > 1 and _CLITIC.fullmatch(parts[-1]):
        clitics = (parts.pop(), *clitics)
    for host in _hosts("-".join(parts), clitics[0] if clitics else ""):
        yield (host.replace("pôr", "por") + future if future else host), clitics, bool(future)


def _hosts(host: str, clitic: str) -> list[str]:
    """Put back the r, s or z that falls before a clitic: amá-lo, fê-lo, vamo-nos."""
    if clitic in _AFTER_CONSONANT:
        if host.endswith("m"):
            return [host[:-1] + "ns"]
        plain = host[:-1] + host[-1:].translate(_PLAIN)
        if host != plain or host.endswith("i"):
            infinitive = "pôr" if host == "pô" else plain + "r"
            return [infinitive, plain + "z", host + "s"]
        return [host + "s", host + "z"]
    if clitic in ("nos", "no", "vos", "vo") and host.endswith("mo"):
        return [host + "s"]
    return [host]


class DeducedVerb(NamedTuple):
    """An infinitive that no dictionary has, and the forms in the text that point to it."""

    infinitive: str
    forms: Counter[str]
    alternatives: list[str]


def deduce_verbs(verb_forms: Iterable[str], confirmed: Collection[str] = ()) -> list[DeducedVerb]:
    """The list for the linguist to confirm, most frequent first.

    A form goes to the infinitive that explains the most distinct forms of the text, so that
    "tuitou" settles that "tuita" is of "tuitar" and not of "tuitir".
    """
    counts = Counter(map(word_key, verb_forms))
    options = {
        form: list(dict.fromkeys(reading.infinitive for reading in readings))
        for form in counts
        if (readings := deconjugate(form, confirmed)) and not readings[0].known
    }
    support = Counter(verb for verbs in options.values() for verb in verbs)
    deduced: dict[str, DeducedVerb] = {}
    for form, verbs in options.items():
        best = max(verbs, key=support.__getitem__)
        entry = deduced.setdefault(best, DeducedVerb(best, Counter(), []))
        entry.forms[form] = counts[form]
        entry.alternatives.extend(v for v in verbs if v != best and v not in entry.alternatives)
    return sorted(deduced.values(), key=lambda entry: (-entry.forms.total(), entry.infinitive))
