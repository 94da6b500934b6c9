"""CoNLL-U against tables that resemble it, its broken sentences, and CoNLL-U Plus."""

import random

import pytest

from annotator._errors import AnnotatorError, InputError
from annotator.formats._details import layers
from annotator.formats._writing import write_documents
from annotator.formats.conllu._recognition import STANDARD, is_conllu
from annotator.formats.editing._retokenise import replace_tokens, split_sentence
from annotator.formats.io._finding import single_source
from tests.formats.helper import SAMPLES, load, pairs, rewritten, saved, shown
from tests.formats.test_conllu_edits import conllu
from tests.formats.validator import validate

MISREAD = SAMPLES.parent / "inputs" / "misread"
TREE = (SAMPLES / "tree.conllu").read_text(encoding="utf-8")


def text_of(document, tmp_path):
    return rewritten(document, tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "text",
    [
        (MISREAD / "extra-column.tsv").read_text(encoding="utf-8"),
        conllu("1 Rita PROPN B-PER", "2 saiu VERB O"),
        conllu("1 1 Rita PROPN", "1 2 saiu VERB", "1 3 cedo ADV"),
        conllu("1 Rita Rita PROPN _ _ nsubj", "2 saiu sair VERB _ _ root"),
        conllu("1 Rita Rita Rita N N", "2 saiu sair sair V V").replace("_\n", "_\t_\t_\tY\t_\n"),
        conllu("ID FORM LEMMA UPOS", "1 Rita Rita PROPN"),
    ],
)
def test_other_tables_are_not_taken_for_conllu(text, tmp_path):
    assert not is_conllu(single_source(saved(tmp_path, "a.txt", text)))


def test_a_wider_table_named_conllu_is_read_as_a_table(tmp_path):
    text = TREE.replace("\t_\n", "\t_\t_\tA0\n").replace("=No\n", "=No\t_\tA1\n")
    assert pairs(load(saved(tmp_path, "a.conllu", text))) == pairs(load(SAMPLES / "tree.conllu"))


def test_one_word_sentences_are_conllu_under_any_name(tmp_path):
    text = conllu("1 Sim sim INTJ") + conllu("1 Não não INTJ") + conllu("1 Oi oi INTJ")
    assert load(saved(tmp_path, "a.txt", text)).format == "conllu"


def test_a_placeholder_in_upos_is_not_the_tag(tmp_path):
    assert shown(load(saved(tmp_path, "a.conllu", conllu("1 o o X D", "2 mar mar X N")))) == [
        "o/D mar/N"
    ]


@pytest.mark.parametrize(
    ("good", "bad", "line"),
    [("1\tEla\t", "2\tEla\t", 15), ("\tficar\t", " ficar\t", 23), ("3-4\tdo\t_", "3-4\tdo", 17)],
)
def test_a_broken_sentence_can_be_skipped_and_its_neighbours_stay(good, bad, line, tmp_path):
    first, second = (part + "\n\n" for part in TREE.strip().split("\n\n"))
    path = saved(tmp_path, "a.conllu", second + second + first.replace(good, bad) + second)
    with pytest.raises(InputError) as raised:
        load(path)
    document = load(path, skip_broken=True)
    assert [at for at, _ in document.kept["skipped"]] == [raised.value.line] == [line]
    assert text_of(document, tmp_path) == second * 3


@pytest.mark.parametrize("name", ["reordered.conllup", "extra-column.conllup"])
def test_conllu_plus_is_read_by_its_header_and_changed_in_place(name, tmp_path):
    document, text = load(MISREAD / name), (MISREAD / name).read_text(encoding="utf-8")
    assert (document.format, shown(document)) == ("conllup", ["O/DET rio/NOUN"])
    assert text_of(document, tmp_path) == text
    sentence = document.sentences[0]
    sentence.tags[1] = "VERB"
    sentence.layers = {"lemma": ["o", "rir"]}
    lemma = text.rindex("rio")
    assert text_of(document, tmp_path) == (text[:lemma] + "rir" + text[lemma + 3 :]).replace(
        "NOUN", "VERB"
    )


def laid_out(names, newline="\n"):
    lines = [f"# global.columns = {' '.join(names)}"]
    for line in TREE.split("\n"):
        cells = dict(zip(STANDARD, line.split("\t"), strict=False))
        if len(cells) < 10:
            lines.append(line)
        elif "ID" in names or cells["ID"].isdecimal():
            lines.append("\t".join(cells.get(name, "x") for name in names))
    return newline.join(lines)


@pytest.mark.parametrize("seed", range(25))
def test_any_choice_and_order_of_columns(seed, tmp_path):
    chance = random.Random(seed)
    others = [name for name in [*STANDARD, "A:B", "C:D"] if name not in ("FORM", "UPOS")]
    names = ["FORM", "UPOS", *chance.sample(others, chance.randint(0, 10))]
    chance.shuffle(names)
    text = laid_out(names, chance.choice(["\n", "\r\n"]))
    document = load(saved(tmp_path, "a.txt", text))
    assert pairs(document) == pairs(load(SAMPLES / "tree.conllu"))
    assert rewritten(document, tmp_path).read_bytes() == text.encode()
    del document.sentences[0]
    document.sentences[0] = replace_tokens(
        "conllup", document.sentences[0], 0, 1, ["#", "b"], ["X", "Y"]
    )
    assert shown(load(rewritten(document, tmp_path))) == ["#/X b/Y choveu/VERB ./PUNCT"]


def test_a_column_of_its_own_can_hold_the_tags(tmp_path):
    document = load(MISREAD / "extra-column.conllup", column="PROJ:NOTA")
    assert shown(document) == ["O/x rio/y"]
    assert layers("conllup", document.kept, document.sentences[0])["upos"] == ["DET", "NOUN"]
    document.sentences[0].tags[1] = "z"
    assert "NOUN\t_\t_\t0\troot\t_\t_\tz\n" in text_of(document, tmp_path)


def test_a_file_without_a_tag_column_gains_one_and_warns_of_the_rest(tmp_path):
    text = "# global.columns = FORM A:NER\nRita\tB-PER\nsaiu\tO\n\n"
    document = load(saved(tmp_path, "a.conllup", text))
    assert shown(document) == ["Rita saiu"] and text_of(document, tmp_path) == text
    document.sentences[0].tags[1] = "VERB"
    document.sentences[0].misc = {0: {"Note": "ver"}}
    (warning,) = write_documents([document], tmp_path / "b.conllup")
    assert "no MISC column" in warning
    assert (tmp_path / "b.conllup").read_text(encoding="utf-8") == (
        "# global.columns = FORM A:NER UPOS\nRita\tB-PER\t_\nsaiu\tO\tVERB\n\n"
    )


def test_conllu_and_conllu_plus_become_each_other(tmp_path):
    document = load(saved(tmp_path, "a.conllup", laid_out(["A:B", *reversed(STANDARD)])))
    assert "A:B" in write_documents([document], tmp_path / "a.conllu")[0]
    assert (tmp_path / "a.conllu").read_text(encoding="utf-8") == TREE
    assert validate(tmp_path / "a.conllu", level=2) == ""
    assert write_documents([load(tmp_path / "a.conllu")], tmp_path / "b.conllup") == []
    assert (tmp_path / "b.conllup").read_text(encoding="utf-8") == laid_out(STANDARD)


def test_numbers_in_a_column_of_its_own_are_not_left_pointing_elsewhere(tmp_path):
    text = "# global.columns = ID FORM PARSEME:MWE\n1\tdeu\t1:LVC\n2\tconta\t1\n"
    with pytest.raises(AnnotatorError, match="1:LVC"):
        split_sentence("conllup", load(saved(tmp_path, "a.cupt", text)).sentences[0], 1)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("# global.columns = ID UPOS\n1\tN\n", {}, "named FORM"),
        ("# global.columns = FORM UPOS\no\tD\tx\n", {}, "3 columns.*names 2"),
        ("# global.columns = FORM UPOS\no\tD\n\n# global.columns = UPOS FORM\n", {}, "change"),
        ("# global.columns = FORM UPOS\no\tD\n", {"format": "conllu"}, "CoNLL-U Plus"),
    ],
)
def test_conllu_plus_that_cannot_be_trusted_is_refused(text, options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        load(saved(tmp_path, "a.conllup", text), **options)


def test_a_header_pasted_with_no_break_spaces_still_counts(tmp_path):
    text = (MISREAD / "reordered.conllup").read_text(encoding="utf-8").replace(" ", "\xa0")
    assert shown(load(saved(tmp_path, "a.conllup", text))) == ["O/DET rio/NOUN"]
