import json
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotator._errors import AnnotatorError
from annotator._i18n import LANGUAGES, set_language
from annotator._resources import RESOURCES
from annotator.corpus._known_tagsets import known_tagset, known_tagsets, recognise_tagset
from annotator.corpus._tagset import Tagset

NAMES = list(known_tagsets())
SAME_IN_BOTH_LANGUAGES = {"plural", "singular", "numeral", "cardinal", "ordinal"}


def counts(tags):
    return Counter(tags.split())


def test_every_file_is_shipped():
    assert {path.stem for path in (RESOURCES / "tagsets").iterdir()} == set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_every_tag_and_part_is_described_in_every_language(name):
    tagset = known_tagset(name)
    for key, descriptions in [*tagset.tags.items(), *tagset.glossary.items()]:
        assert descriptions.keys() == LANGUAGES.keys(), key
        assert all(descriptions.values()), key
        if descriptions["en"] not in SAME_IN_BOTH_LANGUAGES:
            assert descriptions["en"] != descriptions["pt_BR"], key


@pytest.mark.parametrize("name", NAMES)
def test_no_two_tags_share_a_description(name):
    tagset = known_tagset(name)
    for code in LANGUAGES:
        assert len({texts[code] for texts in tagset.tags.values()}) == len(tagset.tags)


@pytest.mark.parametrize("name", NAMES)
def test_the_main_classes_exist_and_do_not_overlap(name):
    tagset = known_tagset(name)
    main = ["verb", "noun", "adjective", "adverb", "determiner", "preposition", "punctuation"]
    members = [{tag for tag in tagset.tags if tagset.in_class(tag, label)} for label in main]
    assert all(members)
    assert sum(map(len, members)) == len(set().union(*members))


def test_every_tycho_brahe_verb_has_exactly_one_form():
    tagset = known_tagset("tycho-brahe")
    for tag in tagset.tags:
        forms = ["finite", "infinitive", "gerund", "participle"]
        is_verb = tagset.basic(tag) in ("VB", "SR", "ET", "TR", "HV")
        assert tagset.in_class(tag, "verb") == is_verb
        assert sum(tagset.in_class(tag, form) for form in forms) == is_verb, tag
    assert tagset.in_class("VB-P+SE", "finite")
    assert tagset.in_class("VB-PP", "participle")


@pytest.mark.parametrize(
    ("name", "tag", "description"),
    [
        ("tycho-brahe", "P+D-UM-F-P", "preposition + indefinite determiner, feminine, plural"),
        ("tycho-brahe", "N-P", "noun, plural"),
        ("tycho-brahe", "VB-P", "verb, present"),
        ("tycho-brahe", "HV-P+P", "verb haver, present + preposition"),
        ("tycho-brahe", "VB-AN-P", "verb, passive or adjectival participle, plural"),
        ("tycho-brahe", "ET-R!SE", "verb estar, future or conditional, se in mesoclisis"),
        ("tycho-brahe", "VB-ZZ", ""),
        ("tycho-brahe", "-F", ""),
        ("tycho-brahe", "", ""),
        ("mac-morpho", "PREP+PRO-KS", "preposition + relative or subordinating pronoun"),
        ("mac-morpho-v1", "ADJ|EST", "adjective, foreign"),
        ("upos-feats", "NOUN|Gender=Masc|Number=Sing", "noun, masculine, singular"),
        ("upos-feats", "NOUN|Number[psor]=Dual", "noun, Number[psor]=Dual"),
        ("upos-feats", "NOUN|masc", ""),
        ("upos-feats", "NOME|Gender=Masc", ""),
    ],
)
def test_descriptions_are_composed_from_parts(name, tag, description):
    assert known_tagset(name).describe(tag) == description


def test_descriptions_follow_the_language_and_the_linguist():
    tagset = known_tagset("tycho-brahe")
    set_language("pt_BR")
    assert tagset.describe("P+D-F") == "preposição + determinante, feminino"
    tagset.tags["P+D-F"] = {"en": "da, na, pela"}
    assert tagset.describe("P+D-F") == "da, na, pela"


@given(st.sampled_from(NAMES), st.text("VBNP-+!|=D", max_size=8))
def test_any_text_divides_into_parts_and_is_described_in_all_languages_or_none(name, tag):
    tagset = known_tagset(name)
    assert "".join(tagset.parts(tag)) == tag
    assert set(tagset.compose(tag)) in (set(), set(LANGUAGES))


def test_copies_are_fresh():
    before = known_tagset("upos").to_json()
    for tagset in known_tagset("upos"), known_tagsets()["upos"], recognise_tagset({"NOUN": 1}):
        tagset.tags["NOUN"]["en"] = tagset.glossary["NOUN"]["en"] = "changed"
        tagset.classes["verb"].clear()
        tagset.watch.clear()
    assert known_tagset("upos").to_json() == before


@pytest.mark.parametrize("name", NAMES)
def test_a_tagset_survives_json(name):
    tagset = known_tagset(name)
    assert Tagset.from_json(json.loads(json.dumps(tagset.to_json()))) == tagset


def test_a_miss_lists_the_names():
    with pytest.raises(AnnotatorError, match=r"“penn”.*tycho-brahe, mac-morpho"):
        known_tagset("penn")


@pytest.mark.parametrize(
    ("tags", "name", "outside"),
    [
        ("VB-I NUM N CONJ ( N ( QT VB-R!CL D-F N QT .", "tycho-brahe", ""),
        ("XX VB-D ADV VB-D Q", "tycho-brahe", ""),
        ("PRO VB-D ADV .", "tycho-brahe", ""),
        ("D N VB-D P D-F N NN . vb", "tycho-brahe", "NN vb"),
        ("D N ET-R!SE ET-I+CL ET-G+CL .", "tycho-brahe", "ET-R!SE ET-I+CL ET-G+CL"),
        ("ART N V PREP N PU", "mac-morpho", ""),
        ("ART N V", "mac-morpho", ""),
        ("ART N V PREP|+ ART N|DAD .", "mac-morpho-v1", ""),
        ("ART N V PREP N .", "mac-morpho-v1", ""),
        ("V PRP DET N PROP V NUM N", "palavras", ""),
        ("V PRP DET N PROP PU VFIN", "palavras", "VFIN"),
        ("VERB ADV", "upos", ""),
        ("DET NOUN VERB PUNCT " * 30 + "NOUN|Number=Sing", "upos", "NOUN|Number=Sing"),
        ("ADP NOUN|Number=Sing ADV PUNCT NOUN|sing", "upos-feats", "NOUN|sing"),
        ("N V ADJ ADV", "derived", ""),
        ("DET N V", "derived", ""),
        ("PRP MD VB DT NN , CC VB .", "derived", ""),
        ("DET NOUN VERB ADP DET NOUN PRT ADJ CONJ . " * 20, "derived", ""),
        ("", "derived", ""),
    ],
)
def test_recognition(tags, name, outside):
    tagset = recognise_tagset(counts(tags))
    assert tagset.name == name
    assert {tag for tag in tags.split() if tag not in tagset} == set(outside.split())


def test_many_rare_strays_do_not_hide_a_tagset():
    typos = {f"TYPO{number}": 1 for number in range(60)}
    assert recognise_tagset({"NOUN": 5000, "VERB": 3000, **typos}).name == "upos"


@pytest.mark.parametrize(
    ("tags", "structure"),
    [
        ("NN NNS VBD DT JJ -LRB- -RRB- IN/that PP$", "flat"),
        ("n v-fin v-inf v-pcp pron-det pron-pers art", "suffixes"),
        ("S|m|sg S|f|sg S|f|pl A|m|sg PR", "features"),
        ("Nome|Num=Sg Verbo|Tempo=Pres", "features"),
    ],
)
def test_the_structure_of_an_unknown_set_is_guessed(tags, structure):
    tagset = recognise_tagset(counts(tags))
    assert (tagset.name, tagset.structure) == ("derived", structure)
    assert list(tagset.tags) == sorted(tags.split())


def test_a_derived_set_knows_its_punctuation():
    tagset = recognise_tagset(counts("a nn ? * [ SENT"))
    marks = {tag for tag in tagset.tags if tagset.in_class(tag, "punctuation")}
    assert marks == {"?", "*", "[", "SENT"}


def test_only_an_open_ended_tagset_adopts_tags():
    assert known_tagset("tycho-brahe").adopt(["N", "ET-R!SE"]) == ["ET-R!SE"]
    tagset = known_tagset("upos-feats")
    assert tagset.adopt(["NOUN|Number=Plur", "NN"]) == ["NN"]
    assert tagset.tags["NOUN|Number=Plur"]["pt_BR"] == "substantivo, plural"


def test_tycho_brahe_has_the_published_tags(corpora):
    published = (corpora / "tycho-brahe-tags.txt").read_text(encoding="utf-8").split()
    assert list(known_tagset("tycho-brahe").tags) == published


def rows(path):
    return [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()]


def assert_recognised(tags, name):
    """The whole corpus with no tag left outside, and each stretch of a few sentences."""
    tagset = recognise_tagset(Counter(tags))
    assert tagset.name == name
    assert set(tags) <= tagset.tags.keys()
    for start in range(0, len(tags) - 60, len(tags) // 20):
        assert recognise_tagset(Counter(tags[start : start + 60])).name == name, start


@pytest.mark.parametrize("corpus", ["bosque", "dantestocks", "porttinari"])
def test_treebanks_are_recognised(corpora, corpus):
    words = [row for row in rows(corpora / f"{corpus}-dev.conllu") if row[0].isdigit()]
    assert_recognised([row[3] for row in words], "upos")
    assert_recognised([f"{row[3]}|{row[5]}".removesuffix("|_") for row in words], "upos-feats")


@pytest.mark.parametrize(
    ("file", "name"),
    [("macmorpho-dev.txt", "mac-morpho"), ("macmorpho-v1-latin1.txt", "mac-morpho-v1")],
)
def test_both_editions_of_mac_morpho_are_recognised(corpora, file, name):
    tokens = (corpora / file).read_bytes().split()
    assert_recognised([token.rpartition(b"_")[2].decode() for token in tokens], name)


def test_an_english_corpus_is_not_mistaken_for_a_shipped_set(corpora):
    tags = [row[1] for row in rows(corpora / "gum-treetagger.xml") if len(row) == 3]
    assert_recognised(tags, "derived")
    assert recognise_tagset(Counter(tags)).structure == "flat"
