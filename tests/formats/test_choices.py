import pytest
from typer.testing import CliRunner

from annotator._errors import InputError
from annotator.cli._main import app
from annotator.formats._choices import ChoicesReport, ImportChoices, apply_choices, read_tag_table
from tests.formats.helper import SAMPLES, load, saved, shown


def chosen(**choices):
    report = ChoicesReport()
    document = apply_choices(load(SAMPLES / "slashes-cp1252.txt"), ImportChoices(**choices), report)
    return shown(document), report


def test_punctuation_collapses_to_one_tag():
    sentences, report = chosen(punctuation_tag="PU")
    assert sentences[1] == "“/PU Dir-lhe-ei/VB-R!CL a/D-F razão/N ”/PU ./PU"
    assert report.collapsed == 5


def test_a_table_converts_exact_tags_before_patterns():
    sentences, report = chosen(table={"VB*": "V", "VB-I": "IMP", "NUM": None})
    assert sentences[0].startswith("Junte/IMP 1/2 colher/N") and "Dir-lhe-ei/V " in sentences[1]
    assert report.converted == 3


def test_tags_outside_the_tagset_are_counted_and_kept_mapped_or_skipped():
    known = {"VB-I", "NUM", "N", "CONJ", "(", "VB-R!CL", "D-F", "."}
    sentences, report = chosen(known=known)
    assert (len(sentences), report.outside) == (2, {"QT": 2})
    sentences, report = chosen(known=known, skip_outside=True)
    assert (len(sentences), report.skipped_sentences, report.tokens) == (1, 1, 7)
    sentences, _ = chosen(known=known, skip_outside=True, mapping={"QT": "("})
    assert sentences[1].startswith("“/( ")


@pytest.mark.parametrize(
    "text", [",\tPU\nN\t_\n", "de;para\n,;PU\n;\nN;_", '",",PU\r\nN,_', "# a note\n, -> PU\nN  _"]
)
def test_conversion_tables_as_people_write_them(text, tmp_path):
    assert read_tag_table(saved(tmp_path, "t.csv", text)) == {",": "PU", "N": None}


@pytest.mark.parametrize("text", ["N\tNOUN\nV\n", "N\tNOUN\nN\tPROPN\n"])
def test_a_wrong_table_is_refused_with_its_line(text, tmp_path):
    with pytest.raises(InputError, match="line 2"):
        read_tag_table(saved(tmp_path, "t.tsv", text))


def test_the_convert_command(tmp_path):
    arguments = [SAMPLES / "kept.conllu", tmp_path / "a.txt", "--to", "underscore", "--tag-table"]
    arguments.append(saved(tmp_path, "table", "VERB V"))
    result = CliRunner().invoke(app, ["convert", *map(str, arguments)])
    assert "2 sentences, 11 tokens" in result.stdout and "20=000" in result.stderr
    assert (tmp_path / "a.txt").read_text(encoding="utf-8").endswith("Assine_V aqui_ADV __\n")
