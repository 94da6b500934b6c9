"""The checks that ship, for Portuguese in Universal Dependencies.

They are kept here and not in files of rules so that their messages can be translated.
"""

from typing import NamedTuple

from annotator._i18n import tr, translatable

_ANYWHERE = "Abbr=* Typo=* Foreign=* ExtPos=*"
_NOMINAL = "Gender=* Number=*"
_VERBAL = f"{_NOMINAL} VerbForm=* Mood=* Tense=* Person=*"
_VALUES = {
    "Abbr": "Yes",
    "Case": "Nom Acc Dat",
    "Definite": "Def Ind",
    "Degree": "Cmp Sup Abs Dim Aug",
    "ExtPos": "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PRON PROPN SCONJ",
    "Foreign": "Yes",
    "Gender": "Masc Fem",
    "Mood": "Ind Sub Cnd Imp",
    "Number": "Sing Plur",
    "NumType": "Card Ord Frac Mult Range Sets",
    "Person": "1 2 3",
    "Polarity": "Neg",
    "Poss": "Yes",
    "PronType": "Art Dem Emp Ind Int Neg Prs Rel Tot",
    "Reflex": "Yes",
    "Tense": "Pres Past Imp Pqp Fut",
    "Typo": "Yes",
    "VerbForm": "Fin Inf Ger Part",
    "Voice": "Pass",
}
_FEATURES_BY_TAG = {
    "/NOUN": _NOMINAL + " Degree=*",
    "/PROPN": _NOMINAL,
    "/ADJ": f"{_NOMINAL} Degree=* NumType=Ord VerbForm=Part",
    "/DET": f"{_NOMINAL} PronType=* Definite=* Poss=* Person=*",
    "/PRON": f"{_NOMINAL} PronType=* Definite=* Poss=* Person=* Case=* Reflex=*",
    "/NUM": f"{_NOMINAL} NumType=*",
    "/VERB": f"{_VERBAL} Voice=*",
    "/AUX": _VERBAL,
    "/ADV": "Degree=* Polarity=* PronType=Int PronType=Rel",
    "/{ADP CCONJ SCONJ INTJ PART SYM X}": "",
}
_TAGS_BY_RELATION = {
    "det": "DET PRON",
    "nummod": "NUM NOUN SYM",
    "advmod": "ADV ADJ CCONJ DET PART SYM",
    "expl": "PRON DET PART",
    "{aux cop}": "AUX",
    "case": "ADP ADV SCONJ CCONJ SYM VERB NOUN X",
    "mark": "SCONJ ADP ADV CCONJ PART SYM X",
    "cc": "CCONJ ADV ADP SCONJ SYM X",
}
UNIVERSAL = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"
_DIGITS = " ".join(f"{digit}*" for digit in range(10))
_ARGUMENTS = "{nsubj obj iobj obl vocative dislocated expl nmod}"

_NO_SUCH_VALUE = translatable("Portuguese has no {features}.")
_NOT_FOR_TAG = translatable("{tag} does not take {features}.")
_NOT_FOR_RELATION = translatable("A word attached as {relation} is not {tag}.")
_DISAGREES = translatable("{features} does not agree with “{head}”.")


class Shipped(NamedTuple):
    title: str
    checks: list[tuple[str, str]]  # each one's conditions, and its message

    def text(self) -> str:
        """In the interface's language."""
        return "".join(f'{rule} -> "{tr(message)}"\n' for rule, message in self.checks)


def _any_of(name: str) -> str:
    return " ".join(f"{name}={value}" for value in _VALUES[name].split())


SHIPPED = {
    "values": Shipped(
        translatable("Tags, features and values that exist"),
        [
            (f"/** except /{{{UNIVERSAL}}}", translatable("{tag} is not a universal tag.")),
            (
                "* not well-formed",
                translatable("Write each feature once, as Name=Value, in alphabetical order."),
            ),
            (f"* not only {{{' '.join(map(_any_of, _VALUES))}}}", _NO_SUCH_VALUE),
        ],
    ),
    "features-allowed": Shipped(
        translatable("Features that each tag allows"),
        [
            *(
                (f"{tags} not only {{{f'{features} {_ANYWHERE}'.strip()}}}", _NOT_FOR_TAG)
                for tags, features in _FEATURES_BY_TAG.items()
            ),
            ("/PUNCT not only Typo=*", _NOT_FOR_TAG),
            (
                "/{VERB AUX} with {Mood=* Tense=*} not with VerbForm=Fin",
                translatable("Only a finite verb has {features}."),
            ),
            (
                "/{VERB AUX} with Gender=* not with VerbForm=Part",
                translatable("Only a participle has {features}."),
            ),
        ],
    ),
    "features-required": Shipped(
        translatable("Features that each tag requires"),
        [
            (
                "/{VERB AUX} not with {VerbForm=* Abbr=* Foreign=*}",
                translatable("A verb needs VerbForm."),
            ),
            ("* with VerbForm=Fin not with Mood=*", translatable("A finite verb needs Mood.")),
            (
                "/{VERB AUX} with VerbForm=Fin not with Person=*",
                translatable("A finite verb needs Person."),
            ),
            (
                "/{VERB AUX} with Person=* not with Number=*",
                translatable("A verb with Person needs Number."),
            ),
            ("/{DET PRON} not with PronType=*", translatable("{tag} needs PronType.")),
            (
                "/DET with PronType=Art not with Definite=*",
                translatable("An article needs Definite."),
            ),
            ("/NUM not with NumType=*", translatable("A numeral needs NumType.")),
        ],
    ),
    "lemmas": Shipped(
        translatable("Lemmas of auxiliaries, verbs, punctuation and numbers"),
        [
            (
                "/AUX not lemma {ser estar ter haver ir vir}",
                translatable("“{lemma}” is not among the auxiliaries."),
            ),
            (
                "* relation cop not lemma {ser estar}",
                translatable("A copula is “ser” or “estar”, not “{lemma}”."),
            ),
            (
                "/VERB not lemma {*ar *er *ir *or *ôr} not with Foreign=*",
                translatable("A verb's lemma is its infinitive, not “{lemma}”."),
            ),
            (
                "/PUNCT not own-lemma not with Typo=*",
                translatable("A punctuation mark is its own lemma."),
            ),
            (
                f"{{{_DIGITS}}}/NUM not own-lemma not with Typo=*",
                translatable("A number in digits is its own lemma."),
            ),
        ],
    ),
    "agreement": Shipped(
        translatable("Agreement in gender and number"),
        [
            ("/DET relation det head /NOUN not agrees {Gender Number}", _DISAGREES),
            # One adjective may describe coordinated nouns, or be one of several that share a noun.
            (
                "/ADJ relation amod head /NOUN not agrees {Gender Number} not governs conj",
                _DISAGREES,
            ),
            (
                "/DET not parsed before /NOUN not agrees-next {Gender Number}",
                translatable("{features} does not agree with the next word."),
            ),
        ],
    ),
    "relations": Shipped(
        translatable("Tags against dependency relations"),
        [
            *(
                (f"/** relation {relation} except /{{{tags}}} not governs fixed", _NOT_FOR_RELATION)
                for relation, tags in _TAGS_BY_RELATION.items()
            ),
            ("/** relation punct except /PUNCT", _NOT_FOR_RELATION),
            ("/PUNCT not relation {punct root}", _NOT_FOR_RELATION),
            ("/PROPN relation fixed", _NOT_FOR_RELATION),
            (
                f"/{{NOUN PROPN PRON}} relation {_ARGUMENTS} governs obl",
                translatable("A nominal takes nmod, and this word has an obl."),
            ),
        ],
    ),
}
