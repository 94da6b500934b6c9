"""Between a file's own morphology, such as `F S`, and features as UD spells them."""

import re
from functools import lru_cache

from annotator.formats._format import Details

_UNIVERSAL = re.compile(r"[A-Z][\w\[\]]*=[^|\s]+(?:\|[A-Z][\w\[\]]*=[^|\s]+)*")
_PERSON = re.compile(r"([0-3](?:/[1-3])*)([SP])")
# The codes of PALAVRAS, as in CETENFolha, Floresta and ELTeC.
_CODES = {
    "M": "Gender=Masc",
    "F": "Gender=Fem",
    "S": "Number=Sing",
    "P": "Number=Plur",
    "NOM": "Case=Nom",
    "ACC": "Case=Acc",
    "DAT": "Case=Dat",
    "PR": "Tense=Pres",
    "IMPF": "Tense=Imp",
    "PS": "Tense=Past",
    "MQP": "Tense=Pqp",
    "FUT": "Tense=Fut",
    "COND": "Mood=Cnd",
    "IND": "Mood=Ind",
    "SUBJ": "Mood=Sub",
    "IMP": "Mood=Imp",
    "VFIN": "VerbForm=Fin",
    "INF": "VerbForm=Inf",
    "GER": "VerbForm=Ger",
    "PCP": "VerbForm=Part",
}
_ORDER = ("Tense", "Gender", "Number", "Case", "Mood", "VerbForm")


@lru_cache(maxsize=5_000)
def _converted(morphology: str) -> tuple[str | None, bool]:
    """The features, and whether they say all that the morphology does."""
    if _UNIVERSAL.fullmatch(morphology):
        return morphology, True
    features, whole = {}, True
    for code in morphology.split():
        if person := _PERSON.fullmatch(code):
            features["Number"] = _CODES[person[2]].partition("=")[2]
            if person[1] in ("1", "2", "3"):
                features["Person"] = person[1]
            whole = whole and "Person" in features
        elif code in _CODES or ("|" not in code and _UNIVERSAL.fullmatch(code)):
            name, _, value = _CODES.get(code, code).partition("=")
            whole, features[name] = whole and name not in features, value
        else:
            whole = False
    return "|".join(map("=".join, sorted(features.items()))) or None, whole


def features_of(morphology: str | None) -> str | None:
    return _converted(morphology)[0] if morphology else None


def is_in_codes(morphology: str) -> bool:
    return "=" not in morphology and features_of(morphology) is not None


def in_codes(features: str | None, old: str | None) -> str | None:
    """The morphology with these features. Codes of `old` that are not features stay."""
    if features_of(old) == features:
        return old
    names = {feature: code for code, feature in _CODES.items()}
    found = {each.partition("=")[0]: each for each in (features or "").split("|") if each}
    codes = {name: names.get(feature, feature) for name, feature in found.items()}
    if codes.get("Number") in ("S", "P") and re.fullmatch("Person=[1-3]", codes.get("Person", "")):
        codes["Number"] = codes.pop("Person")[-1] + codes["Number"]
    first = [code for code in (old or "").split() if "/" not in code and not features_of(code)]
    first += [codes.pop(name) for name in list(codes) if codes[name] in ("COND", "PCP", "INF")]
    ordered = [codes.pop(name) for name in _ORDER if name in codes]
    return " ".join([*first, *ordered, *codes.values()]) or None


def with_morphology(details: Details, morphology: list[str | None]) -> Details:
    """What features cannot say is kept whole, as `Morph` in `misc`."""
    for index, each in enumerate(morphology):
        if each and not _converted(each)[1]:
            details.misc = details.misc or [{} for _ in morphology]
            details.misc[index]["Morph"] = each
    return details
