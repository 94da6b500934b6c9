"""JSON Lines as this product, Hugging Face and pandas write it."""

import json

import pytest

from annotator._errors import AnnotatorError, InputError
from annotator.formats._details import layers
from annotator.formats.editing._retokenise import join_sentences, replace_tokens, split_sentence
from tests.formats.helper import SAMPLES, load, rewritten, saved, shown

TREEBANK = {
    "idx": "s1",
    "tokens": ["do", "de", "o", "mar"],
    "lemmas": ["_", "de", "o", "mar"],
    "upos": [13, 2, 8, 0],
    "xpos": [None, "prp", "art", "n"],
    "feats": ["None", "None", "{'Gender': 'Masc', 'Number': 'Sing'}", "None"],
    "head": ["None", "3", "3", "0"],
    "deprel": ["_", "case", "det", "root"],
}


def read(tmp_path, *records, **options):
    text = "".join((r if isinstance(r, str) else json.dumps(r)) + "\n" for r in records)
    return load(saved(tmp_path, "a.jsonl", text), **options)


def records_of(document, tmp_path):
    return [json.loads(line) for line in rewritten(document, tmp_path).read_bytes().splitlines()]


def test_tokens_and_pos_tags():
    document = load(SAMPLES.parent / "inputs" / "misread" / "hf.jsonl")
    assert shown(document) == ["A/ART chuva/N parou/V ./PU"]


@pytest.mark.parametrize(
    ("lists", "reading", "remark"),
    [
        ({"ner_tags": ["B-PER", "O"], "pos": ["N", "V"]}, "Rita/N saiu/V", ""),
        ({"tags": ["B-PER", "O"], "upos": ["N", "V"]}, "Rita/N saiu/V", ""),
        ({"labels": ["N", "V"]}, "Rita/N saiu/V", ""),
        ({"tags": ["B-PER", "O"]}, "Rita saiu", "untagged"),
        ({"ner_tags": [1, 0]}, "Rita saiu", "untagged"),
        ({"pos_tags": [0, -100], "ner_tags": [1, 0]}, "Rita/0 saiu", "numbers"),
    ],
)
def test_the_parts_of_speech_are_found_among_other_lists(lists, reading, remark, tmp_path):
    record = {"tokens": ["Rita", "saiu"]} | lists
    document = read(tmp_path, record)
    notes = "".join(document.kept.get("notes", ()))
    assert shown(document) == [reading] and remark in notes and bool(remark) == bool(notes)
    assert records_of(document, tmp_path) == [record]
    document.sentences[0].tags = ["7", "8"]
    (written,) = records_of(document, tmp_path)
    assert list(map(str, written.pop(document.kept["column"]))) == ["7", "8"]
    assert written.items() <= record.items()


def test_a_column_can_be_chosen(tmp_path):
    record = {"tokens": ["Rita"], "pos": ["N"], "ner": ["B-PER"]}
    assert shown(read(tmp_path, record, column="ner")) == ["Rita/B-PER"]
    with pytest.raises(InputError, match="pos, ner"):
        read(tmp_path, record, column="upos")


def test_a_treebank_s_contractions_are_not_words_and_its_layers_are_read(tmp_path):
    document = read(tmp_path, TREEBANK)
    assert shown(document) == ["de/prp o/art mar/n"]
    (sentence,) = document.sentences
    feats = [None, "Gender=Masc|Number=Sing", None]
    assert layers("jsonl", document.kept, sentence) == {"lemma": ["de", "o", "mar"], "feats": feats}
    sentence.tags[2], feats[2] = "prop", "Gender=Masc"
    sentence.layers = {"feats": feats}
    new = {
        "xpos": [None, "prp", "art", "prop"],
        "feats": [*TREEBANK["feats"][:3], "{'Gender': 'Masc'}"],
    }
    assert records_of(document, tmp_path) == [TREEBANK | new]


@pytest.mark.parametrize(
    "line",
    [
        r'{"id":1.50,"tokens":["e\/ou","p\u00e3o"],"pos_tags":["A\/B","OLD"]}',
        '{ "words" : ["e/ou", "pão"] , "tags" : [null, "OLD"], "nota": {"tags": ["N"]} }',
        '{"words": ["e/ou", "pa\u0303o"], "tags": ["", "OLD"], "n": NaN}',
    ],
)
def test_an_edit_is_the_only_change(line, tmp_path):
    text = f'\n{line}\n{{"words": [], "tokens": []}}\n{line}'
    document = load(saved(tmp_path, "a.jsonl", text))
    assert rewritten(document, tmp_path).read_bytes() == text.encode()
    document.sentences[1].tags[1] = "NEW"
    assert rewritten(document, tmp_path).read_bytes() == "NEW".join(text.rsplit("OLD", 1)).encode()


def test_layers_come_from_conllu_and_go_back(tmp_path):
    tree = load(SAMPLES / "tree.conllu")
    again = load(rewritten(load(rewritten(tree, tmp_path, "jsonl")), tmp_path, "conllu"))
    for before, after in zip(tree.sentences, again.sentences, strict=True):
        assert layers("conllu", again.kept, after) == layers("conllu", tree.kept, before)


def test_layers_follow_edits_of_the_tokens(tmp_path):
    record = {"tokens": ["Viu", "derrepente", "ondas"], "pos": ["V", "X", "N"]}
    document = read(tmp_path, record | {"lemmas": ["ver", "x", "onda"]})
    edited = replace_tokens("jsonl", document.sentences[0], 1, 2, ["de", "repente"], ["P", "N"])
    document.sentences = list(split_sentence("jsonl", edited, 2))
    assert records_of(document, tmp_path) == [
        {"tokens": ["Viu", "de"], "pos": ["V", "P"], "lemmas": ["ver", None]},
        {"tokens": ["repente", "ondas"], "pos": ["N", "N"], "lemmas": [None, "onda"]},
    ]
    document.sentences = [join_sentences("jsonl", *document.sentences)]
    assert records_of(document, tmp_path)[0]["lemmas"] == ["ver", None, None, "onda"]
    with pytest.raises(AnnotatorError, match="head"):
        split_sentence("jsonl", read(tmp_path, TREEBANK).sentences[0], 1)


def test_confidence_is_rounded_and_goes_when_it_is_stale(tmp_path):
    document = read(tmp_path, {"words": ["o"], "tags": ["D"], "confidence": [0.5]})
    document.sentences[0].confidence = [0.123456789]
    assert records_of(document, tmp_path)[0]["confidence"] == [0.123457]
    for confidence in (None, [float("nan")]):
        document.sentences[0].confidence = confidence
        assert records_of(document, tmp_path) == [{"words": ["o"], "tags": ["D"]}]


def test_broken_lines_can_be_skipped(tmp_path):
    good, objects = {"tokens": ["o"]}, {"tokens": [{"id": 1}]}
    document = read(tmp_path, good, "{oops", objects, good, skip_broken=True)
    assert shown(document) == ["o", "o"] and [at for at, _ in document.kept["skipped"]] == [2, 3]


def test_an_array_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="one JSON array"):
        read(tmp_path, [{"tokens": ["o"]}])
