"""What the deconjugator and the shipped tables know of a word, whatever training has shown."""

from collections.abc import Collection
from functools import lru_cache

from annotator.corpus._tagset import Tagset
from annotator.corpus.verbs._deconjugator import Reading, deconjugate
from annotator.rules._language import parse_rules
from annotator.taggers.tycho._starters import starter_rules

_REMEMBERED_WORDS = 50_000
_TYCHO_VERBS = ("VB", "SR", "ET", "TR", "HV")
_TYCHO_TENSES = {
    ("Ind", "Pres"): "-P",
    ("Ind", "Past"): "-D",
    ("Ind", "Imp"): "-D",
    ("Ind", "Pqp"): "-RA",
    ("Ind", "Fut"): "-R",
    ("Cnd", None): "-R",
    ("Sub", "Pres"): "-SP",
    ("Sub", "Imp"): "-SD",
    ("Sub", "Fut"): "-SR",
    ("Imp", None): "-I",
}


def _tycho_suffix(reading: Reading) -> str:
    slot = reading.slot
    if slot.form == "Fin":
        suffix = _TYCHO_TENSES[slot.mood or "", slot.tense]
    elif slot.form == "Part":
        suffix = "-AN" + "-F" * (slot.gender == "Fem") + "-P" * (slot.number == "Plur")
    else:
        suffix = "-G" if slot.form == "Ger" else "-F" if slot.person else ""
    joint = "!" if reading.mesoclitic else "+"
    return suffix + "".join(joint + ("SE" if each == "se" else "CL") for each in reading.clitics)


class Morphology:
    """`confirmed` are the infinitives that the linguist has added to the dictionary."""

    def __init__(self, tagset: Tagset, confirmed: Collection[str]) -> None:
        self._tagset, self._confirmed = tagset, frozenset(confirmed)
        self._tables = parse_rules(starter_rules(tagset, "refiner"))
        self.verb_kind = lru_cache(_REMEMBERED_WORDS)(self._verb_kind)
        self.readings = lru_cache(_REMEMBERED_WORDS)(self._readings)

    @property
    def possible_tags(self) -> list[str]:
        """What `refine` may give without training having shown it."""
        return list(self._tagset.tags) if self._tables else []

    def _readings(self, key: str) -> list[Reading]:
        """The known verbs' readings, or else those of the likeliest deduced verb."""
        found = deconjugate(key, self._confirmed)
        return [each for each in found if each.known or each.infinitive == found[0].infinitive]

    def _verb_kind(self, key: str) -> str | None:
        """`Fin`, `Inf`, `Ger` or `Part`, if the word is a form of a verb in the dictionary."""
        return next((each.slot.form for each in self.readings(key) if each.known), None)

    def signature(self, key: str, basic: str) -> str | None:
        """A verb's readings without its infinitive: the same for falava and for cantava."""
        if not self._tagset.in_class(basic, "verb"):
            return None
        names = (
            " ".join(str(value) for value in each.slot if value not in (None, "Fin"))
            + "".join(" +se" if clitic == "se" else " +clitic" for clitic in each.clitics)
            for each in self.readings(key)
        )
        return " / ".join(dict.fromkeys(names)) or None

    def refine(self, key: str, basic: str) -> str | None:
        """The whole Tycho Brahe tag for the word; `None` for any other tagset."""
        if not self._tables:
            return None
        if basic in _TYCHO_VERBS:
            guesses = [basic + _tycho_suffix(each) for each in self.readings(key)]
        else:
            guesses = [basic]
            self._tables.apply([key], guesses)
        return next((tag for tag in guesses if tag in self._tagset), None)
