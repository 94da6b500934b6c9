import json
from pathlib import Path

import pytest

import annotator
from annotator.cli import _tagging_process
from tests.commands.test_core_commands import run  # noqa: F401

GOLD = (
    "# sent_id = 1\n"
    "1\tOs\to\tDET\tart\tNumber=Plur|PronType=Art\t2\tdet\t_\t_\n"
    "2\trios\trio\tNOUN\tn\tNumber=Plur\t3\tnsubj\t_\t_\n"
    "3\tsubiram\tsubir\tVERB\tv\tMood=Ind|VerbForm=Fin\t0\troot\t_\tSpaceAfter=No\n"
    "4\t.\t.\tPUNCT\tpu\t_\t3\tpunct\t_\t_\n\n"
)


def with_cells(text, **cells):
    columns = {"lemma": 2, "upos": 3, "xpos": 4, "feats": 5}
    rows = [line.split("\t") for line in text.split("\n")]
    for row in (row for row in rows if len(row) == 10):
        for name, value in cells.items():
            row[columns[name]] = value
    return "\n".join(map("\t".join, rows))


def without_misc(text):
    return [line.split("\t")[:9] for line in text.split("\n")]


@pytest.fixture
def command(run):  # noqa: F811
    Path("gold.conllu").write_text(GOLD * 5)
    return run


@pytest.mark.parametrize("large", [False, True])
def test_tag_fills_the_model_s_layers_and_leaves_the_rest(command, monkeypatch, large):
    monkeypatch.setattr(_tagging_process, "is_worth_a_process", lambda path: large)
    Path("in.conllu").write_text(with_cells(GOLD, lemma="x", upos="X", feats="A=B", xpos="own"))
    command("train gold.conllu --tagger context --layers upos,feats,lemma -o m")
    command("tag m in.conllu -o out.conllu")
    assert without_misc(Path("out.conllu").read_text()) == without_misc(
        with_cells(GOLD, xpos="own")
    )


def test_raw_text_gets_the_layers_and_a_lexicon_helps(command):
    Path("raw.txt").write_text("Os cães subiram.")
    Path("NOUN.tsv").write_text("cães\tcão\tNumber=Plur\n")
    command("train gold.conllu --tagger context --layers xpos,lemma -o m")
    command("train gold.conllu --base m -o m")
    command("tag m raw.txt --lexicon NOUN.tsv -o out.conllu")
    assert annotator.read("out.conllu", layers="xpos,feats,lemma")[0].layers == {
        "xpos": ["art", "n", "v", "pu"],
        "feats": [None] * 4,
        "lemma": ["o", "cão", "subir", "."],
    }


def test_evaluate_scores_each_layer(command):
    Path("test.conllu").write_text(GOLD.replace("\trio\t", "\tria\t"))
    line = "evaluate --tagger context --train gold.conllu --test test.conllu"
    assert "layers" not in json.loads(command(f"{line} --json"))
    scores = json.loads(command(f"{line} --layers upos,feats,lemma --json"))["layers"]
    assert scores == {"upos": 1, "feats": 1, "lemma": 0.75, "upos+feats": 1, "all_layers": 0.75}
    assert "75% (30–96%)" in command(f"{line} --layers lemma")


def test_what_cannot_be_done_is_refused(command):
    Path("bare.conllu").write_text(with_cells(GOLD, feats="_"))
    assert "Choose among" in command("train gold.conllu --layers gloss -o m")
    assert "value for feats" in command("train bare.conllu --layers feats -o m")
    assert "also be a layer" in command("train gold.conllu --layers xpos --column xpos -o m")
    command("train gold.conllu --tagger baseline -o m")
    assert "cannot help" in command("tag m gold.conllu --lexicon gold.conllu -o out.conllu")


def test_the_api_writes_only_the_layer_that_was_edited(command):
    (sentence, *rest) = annotator.read("gold.conllu", layers=["lemma", "feats"])
    sentence.layers["lemma"][1] = "ria"
    annotator.write([sentence, *rest], "out.conllu")
    assert Path("out.conllu").read_text() == (GOLD * 5).replace("\trio\t", "\tria\t", 1)
    sentence.layers["lemma"].pop()
    with pytest.raises(annotator.AnnotatorError, match="for each of"):
        annotator.write([sentence], "out.conllu")
