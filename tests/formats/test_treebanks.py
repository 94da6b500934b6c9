"""Penn brackets, árvores deitadas and Constraint Grammar."""

import pytest

from annotator._errors import InputError
from annotator.corpus._model import Sentence
from annotator.formats._details import details, read_layers
from annotator.formats._registry import FORMATS
from tests.formats.helper import SAMPLES, load, rewritten, saved, shown

MISREAD = SAMPLES.parent / "inputs" / "misread"
RIGHT = {
    "lower-leaves.tbf": ("penn", "A/da0fs0 chuva/ncfs000 parou/vmis3s0 ./Fp"),
    "word-lemma.psd": ("penn", "A/D chuva/N parou/VB-D ./."),
    "floresta.ptb": ("penn", "A/art chuva/n parou/v-fin ./pu"),
    "null-p.psd": ("penn", "saiu/VB-D casa/N ./."),
    "floresta.ad": ("floresta", "A/art chuva/n parou/v-fin ./pu"),
    "cg3-cohorts.cg": ("cg3", "A/DET chuva/N parou/V ./PU"),
}


def written(document, tmp_path):
    return rewritten(document, tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", RIGHT)
def test_read_by_content_and_written_back(name, tmp_path):
    content = (MISREAD / name).read_bytes()
    document = load(saved(tmp_path, "corpus", content))
    assert (document.format, *shown(document)) == RIGHT[name]
    assert rewritten(document, tmp_path).read_bytes() == content


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("lower-leaves.tbf", "(vmis3s0 parou parar)", "(x parou ir)"),
        ("word-lemma.psd", "(VB-D parou-parar)", "(x parou-ir)"),
        ("floresta.ad", "v-fin('parar' PS 3S IND)", "x('ir' PR 1P IND)"),
        ("cg3-cohorts.cg", '"parar" V PS 3S IND VFIN', '"ir" x PR 1P IND'),
        ("../extract.cg", "[o] <-sam> <artd> DET M S", "[ir] <-sam> <artd> x PR 1P IND"),
    ],
)
def test_a_tag_lemma_and_features_change_in_place(name, old, new, tmp_path):
    document = load(MISREAD / name)
    sentence, format = document.sentences[0], FORMATS[document.format]
    layers = format.layers(sentence, document.kept)
    assert format.with_layers(sentence, document.kept, layers) == sentence.kept
    sentence.tags[2], layers["lemma"][2] = "x", "ir"
    if "feats" in layers:
        layers["feats"][2] = "Mood=Ind|Number=Plur|Person=1|Tense=Pres"
    sentence.kept = format.with_layers(sentence, document.kept, layers)
    assert format.layers(sentence, document.kept) == layers
    assert written(document, tmp_path) == (MISREAD / name).read_text("utf-8").replace(old, new)


@pytest.mark.parametrize("name", ["floresta.ad", "cg3-cohorts.cg"])
def test_lemmas_and_features_reach_conllu(name, tmp_path):
    text = rewritten(load(MISREAD / name), tmp_path, "conllu").read_text(encoding="utf-8")
    row = next(line for line in text.split("\n") if line.startswith("2\t")).split("\t")
    assert (row[2], row[5]) == ("chuva", "Gender=Fem|Number=Sing")


def test_the_phrases_of_a_lying_tree():
    found = details("floresta", load(MISREAD / "floresta.ad").sentences[0]).phrases
    assert found == [(0, 4, "STA:fcl"), (0, 2, "SUBJ:np"), (2, 3, "P:vp")]


def test_lying_trees_as_they_vary(tmp_path):
    text = (
        "<s>\nSOURCE: x\nEX1 Há 2: (e)\nA1\nSTA:fcl\n=P.vp\n"
        "==MV:v-fin(\"haver\" <poss 3S> PR 3S)   Há\n=ACC:np(<data>)\n==H:num('2' M P)\t2\n"
        ":\n=(\n=CO:conj-c\te\n=)\n&&\nA2\nUTT:np\n=H:n('há')\tHá\n</s>\n"
    )
    document = load(saved(tmp_path, "a", text))
    assert shown(document) == ["Há/v-fin 2/num :/pu (/pu e/conj-c )/pu"]
    assert written(document, tmp_path) == text


def test_florestas_brackets_with_lemmas_in_the_label(tmp_path):
    text = "(FRASE EX1-1 (UTT:np (>N:art:o:F_P::artd: As) (H:n:chuva:F_P::: chuvas) (.)))\n"
    document = load(saved(tmp_path, "a", text))
    assert shown(document) == ["As/art chuvas/n ./pu"]
    found = next(read_layers(document, ["lemma", "feats"])).layers
    assert (found["lemma"][1], found["feats"][1]) == ("chuva", "Gender=Fem|Number=Plur")


def test_zero_is_a_word_where_it_is_a_number(tmp_path):
    assert shown(load(saved(tmp_path, "a.psd", "( (NP (C 0) (NUM 0) (N grau)))"))) == [
        "0/NUM grau/N"
    ]


def test_an_ambiguous_cohort_is_untagged_until_a_reading_is_chosen(tmp_path):
    text = '"<O>"\n\t"o" DET M S\n"<canto>"\n\t"cantar" V PR\n\t"canto" N M S\n'
    document = load(saved(tmp_path, "a", text))
    assert shown(document) == ["O/DET canto"] and "“canto”" in document.kept["notes"][0]
    document.sentences[0].tags[1] = "N"
    assert written(document, tmp_path) == text.replace('\t"cantar"', ';\t"cantar"')


GOOD = "(S (N mar)\n   (V sobe))\n"


@pytest.mark.parametrize(
    "bad",
    [
        "(S (N sol)\n",
        "(S (N sol)))\n   (V cai))\n",
        "(S (N sol))\n   (V cai))\n",
        "(S sol (V cai))\n",
    ],
)
def test_a_broken_tree_is_refused_or_skipped_and_kept(bad, tmp_path):
    path = saved(tmp_path, "a.psd", GOOD + bad + GOOD)
    with pytest.raises(InputError, match=r"line [34]"):
        load(path)
    document = load(path, skip_broken=True)
    assert shown(document) == ["mar/N sobe/V"] * 2
    assert written(document, tmp_path) == GOOD + bad + GOOD


def test_one_unclosed_tree_does_not_take_the_others():
    with pytest.raises(InputError, match=r"line 8.*never closed"):
        load(MISREAD / "floresta-unclosed.ptb")
    document = load(MISREAD / "floresta-unclosed.ptb", skip_broken=True)
    assert [sentence.words[1] for sentence in document.sentences] == ["chuva", "rio"]


def test_leaves_stored_whole_export_unchanged(tmp_path):
    document = load(MISREAD / "null-p.psd")
    pieces = ["( (S ", "(H+n chuva-chuva)", " ", "(P 0)", " ", "(.)", "))\n"]
    words, tags = ["chuva-chuva", "0", "."], ["H+n", "P", None]
    document.sentences = [Sentence(words, tags, None, "\x1f".join(pieces))]
    assert written(document, tmp_path) == "".join(pieces)
