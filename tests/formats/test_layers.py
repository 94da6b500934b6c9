"""Lemmas, features and a second tag: read, changed in place, converted, or reported as lost."""

import pytest

from annotator.formats._details import layers
from annotator.formats._writing import write_documents
from annotator.formats.editing._retokenise import join_sentences
from tests.formats.helper import SAMPLES, load, rewritten, saved


def first_layers(document):
    return layers(document.format, document.kept, document.sentences[0])


def give(document, **values):
    document.sentences[0].layers |= values
    return document


@pytest.mark.parametrize(
    ("column", "names"),
    [("upos", "feats lemma xpos"), ("xpos", "feats lemma upos"), ("upos+feats", "lemma xpos")],
)
def test_the_tag_column_is_no_layer(column, names):
    found = first_layers(load(SAMPLES / "tree.conllu", column=column))
    assert sorted(found) == names.split()
    assert found["lemma"][:4] == ["ela", "sair", "de", "o"]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_new_values_change_only_their_cells(newline, tmp_path):
    text = (SAMPLES / "kept.conllu").read_text(encoding="utf-8").replace("\n", newline)
    text = text.replace("NOUN\t_\t_", "NOUN\t_\tNumber=Plur|Gender=Masc", 1)
    document = load(saved(tmp_path, "a.conllu", text))
    values = first_layers(document)
    values["lemma"][4], values["feats"][5] = "um\ttal", "Number=Sing|Gender=Masc"
    text = text.replace("5\to\to", "5\to\tum tal")
    text = text.replace("trigo\tNOUN\t_\t_", "trigo\tNOUN\t_\tGender=Masc|Number=Sing")
    assert rewritten(give(document, **values), tmp_path).read_bytes() == text.encode()


@pytest.mark.parametrize("source", ["Chove muito", "Chove/VERB muito/ADV\n"])
def test_layers_reach_a_format_that_has_a_place_for_them(source, tmp_path):
    values = {"lemma": ["chover", "muito"], "feats": ["Mood=Ind", None]}
    document = give(load(saved(tmp_path, "a.txt", source)), **values)
    assert write_documents([document], tmp_path / "b.conllu") == []
    assert first_layers(load(tmp_path / "b.conllu")) == values | {"xpos": [None, None]}
    warnings = " ".join(write_documents([document], tmp_path / "b.txt", document.format))
    assert "cannot hold lemmas" in warnings and "cannot hold features" in warnings
    assert (tmp_path / "b.txt").read_text(encoding="utf-8") == source


def test_features_that_a_conversion_drops_are_reported(tmp_path):
    warnings = write_documents([load(SAMPLES / "tree.conllu")], tmp_path / "a.txt")
    assert "word/TAG cannot hold features." in warnings


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("word,tag,lemma\nAs,DET,o\nchuvas,NOUN,chuva\n\nCaem,VERB,cair\n", "2,"),
        ("As/DET/o chuvas/NOUN/chuva\nCaíram/VERB/cair\n", ",word,tag,lemma"),
    ],
)
def test_the_hint_that_earlier_releases_stored_is_passed_over(text, hint, tmp_path):
    document = load(saved(tmp_path, "a.txt", text))
    for sentence in document.sentences:
        sentence.kept += f"\x1e{hint}\x1e"
    assert rewritten(document, tmp_path).read_text(encoding="utf-8") == text
    document.sentences = [join_sentences(document.format, *document.sentences)]
    assert first_layers(document)["lemma"] == ["o", "chuva", "cair"]
    assert "\x1e" not in rewritten(document, tmp_path).read_text(encoding="utf-8")
