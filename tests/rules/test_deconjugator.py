import pytest

from annotator.corpus.verbs._deconjugator import deconjugate, deduce_verbs, is_infinitive
from annotator.corpus.verbs._paradigms import grammar


def brief(reading):
    return " ".join(str(value) for value in (reading.infinitive, *reading.slot) if value)


FORMS = """
falávamos falar Fin Ind Imp 1 Plur | comêsseis comer Fin Sub Imp 2 Plur
partindo partir Ger | fiquei ficar Fin Ind Past 1 Sing
cheguem chegar Fin Sub Pres 3 Plur | ergo erguer Fin Ind Pres 1 Sing
comece começar Fin Sub Pres 3 Sing | conheça conhecer Fin Sub Pres 1 Sing
falai falar Fin Imp 2 Plur | passeiam passear Fin Ind Pres 3 Plur
passeemos passear Fin Sub Pres 1 Plur | pondo pôr Ger
odeie odiar Fin Sub Pres 3 Sing | sigamos seguir Fin Sub Pres 1 Plur
sobe subir Fin Ind Pres 3 Sing | saírem sair Fin Sub Fut 3 Plur
saíssemos sair Fin Sub Imp 1 Plur | dói doer Fin Ind Pres 3 Sing
destrói destruir Fin Ind Pres 3 Sing | proíbe proibir Fin Ind Pres 3 Sing
vindo vir Part Sing Masc | mantivéssemos manter Fin Sub Imp 1 Plur
interveio intervir Fin Ind Past 3 Sing | sê ser Fin Imp 2 Sing
compuser compor Fin Sub Fut 3 Sing | satisfará satisfazer Fin Ind Fut 3 Sing
fôramos ir Fin Ind Pqp 1 Plur | previu prever Fin Ind Past 3 Sing
proveu prover Fin Ind Past 3 Sing | escritas escrever Part Plur Fem
requereu requerer Fin Ind Past 3 Sing | entregues entregar Part Plur Fem
porem pôr Inf 3 Plur | amá-lo amar Inf
fê-lo fazer Fin Ind Past 3 Sing | fi-lo fazer Fin Ind Past 1 Sing
pô-la pôr Inf | vamo-nos ir Fin Ind Pres 1 Plur
dão-no dar Fin Ind Pres 3 Plur | tem-lo ter Fin Ind Pres 2 Sing
dir-se-ia dizer Fin Cnd 3 Sing | fá-lo-ei fazer Fin Ind Fut 1 Sing
pô-lo-á pôr Fin Ind Fut 3 Sing | Disse-lho dizer Fin Ind Past 3 Sing
fazê fazer Inf | hei-de haver Fin Ind Pres 1 Sing
tinhão ter Fin Ind Imp 3 Plur | sahio sair Fin Ind Past 3 Sing
vêem ver Fin Ind Pres 3 Plur
"""


@pytest.mark.parametrize("case", FORMS.strip().replace("\n", " | ").split(" | "))
def test_a_form_has_its_reading(case):
    word, expected = case.split(" ", 1)
    assert expected in [brief(reading) for reading in deconjugate(word) if reading.known]


def test_all_readings_and_no_others():
    assert sorted(map(brief, deconjugate("foram"))) == [
        "ir Fin Ind Past 3 Plur",
        "ir Fin Ind Pqp 3 Plur",
        "ser Fin Ind Past 3 Plur",
        "ser Fin Ind Pqp 3 Plur",
    ]


@pytest.mark.parametrize(
    "word", ["fazi", "sabo", "ficei", "número", "por", "", "-", "12", "a" * 99]
)
def test_what_is_no_form_of_a_known_verb(word):
    assert not any(reading.known for reading in deconjugate(word))


def test_every_form_of_the_dictionary_leads_back_to_its_verb():
    tables = grammar()
    a_verb_of_each = {tables.paradigm_of(verb): verb for verb in sorted(tables.infinitives)}
    assert None not in a_verb_of_each
    for paradigm, verb in a_verb_of_each.items():
        for ending, slot in paradigm.endings:
            form = verb.removesuffix(paradigm.end) + ending
            assert (verb, slot) in [(each.infinitive, each.slot) for each in deconjugate(form)]


def test_clitics_are_described():
    (reading,) = deconjugate("dar-se-lhe-á")
    assert reading.describe() == (
        "dar: future indicative, 3rd person singular, with mesoclitic se + lhe"
    )


def test_a_deduced_verb_becomes_known_once_confirmed():
    assert deconjugate("tuitavam")[0].describe().startswith("tuitar (deduced)")
    assert {(each.infinitive, each.known) for each in deconjugate("tuita", ["tuitar"])} == {
        ("tuitar", True)
    }


def test_forms_pool_their_evidence_for_an_infinitive():
    forms = ["blorfe", "blorfiu", "Blorfe", "falou", "tuitou"]
    first, second = deduce_verbs(forms)
    assert (first.infinitive, first.forms) == ("blorfir", {"blorfe": 2, "blorfiu": 1})
    assert "blorfar" in first.alternatives
    assert deduce_verbs(forms, ["blorfir"]) == [second]


def test_only_infinitives_may_be_confirmed():
    assert [is_infinitive(word) for word in ["tuitar", "pôr", "tuitou", "a b ar", ""]] == [
        *[True] * 2,
        *[False] * 3,
    ]
