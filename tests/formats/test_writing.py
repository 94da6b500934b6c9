import csv
import gzip
from contextlib import suppress

import pytest
from lxml import etree

from annotator._errors import AnnotatorError, InputError
from annotator.corpus._model import Document
from annotator.formats._reading import read_documents
from annotator.formats._writing import write_documents
from tests.formats.helper import READABLE, SAMPLES, load, made, pairs, rewritten, saved, shown
from tests.formats.validator import validate

WRITABLE = ["conllu", "slash", "underscore", "vertical", "csv", "tsv", "brat", "edictor", "jsonl"]
# Once its tags are removed, debate.xml opens with its second ones.
TAGGED = [name for name in READABLE if name not in ("prose.txt", "debate.xml")]


@pytest.mark.parametrize("name", READABLE)
def test_an_unedited_document_is_written_back_byte_for_byte(name, tmp_path):
    path = rewritten(load(SAMPLES / name), tmp_path)
    assert path.read_bytes() == (SAMPLES / name).read_bytes()
    if name.endswith(".ann"):
        text = (SAMPLES / name).with_suffix(".txt")
        assert path.with_suffix(".txt").read_bytes() == text.read_bytes()


@pytest.mark.parametrize("name", TAGGED)
def test_a_changed_tag_is_the_only_change(name, tmp_path):
    document = load(SAMPLES / name)
    tags = document.sentences[0].tags
    old, tags[2] = tags[2], "X"
    written, original = rewritten(document, tmp_path).read_bytes(), (SAMPLES / name).read_bytes()
    places = [at for at in range(len(written)) if written[at : at + 1] == b"X"]
    assert original in [written[:at] + old.encode() + written[at + 1 :] for at in places]


@pytest.mark.parametrize("name", TAGGED)
def test_tags_can_be_removed_and_given(name, tmp_path):
    for tag in (None, "X"):
        document = load(SAMPLES / name)
        for sentence in document.sentences:
            sentence.tags = [tag] * len(sentence.words)
        assert pairs(load(rewritten(document, tmp_path), format=document.format)) == pairs(document)


@pytest.mark.parametrize("to", WRITABLE)
@pytest.mark.parametrize("name", [name for name in READABLE if name != "kept.conllu"])
def test_any_format_converts_to_any_other(name, to, tmp_path):
    document = load(SAMPLES / name)
    again = load(rewritten(document, tmp_path, to))
    assert (again.format, pairs(again)) == (to, pairs(document))


@pytest.mark.parametrize("to", WRITABLE)
def test_documents_of_every_format_share_one_file(to, tmp_path):
    documents = [load(SAMPLES / name) for name in READABLE if name != "kept.conllu"] * 2
    documents.sort(key=lambda document: document.format != to)
    path = tmp_path / ("all.ann" if to == "brat" else "all.data")
    write_documents(documents, path, to)
    words = [sentence.words for document in documents for sentence in document.sentences]
    assert [sentence.words for sentence in load(path).sentences] == words


@pytest.mark.parametrize("name", [n for n in READABLE if n not in ("trees.psd", "edictor.xml")])
@pytest.mark.parametrize("dropped", [0, -1])
def test_sentences_can_be_left_out(name, dropped, tmp_path):
    document = load(SAMPLES / name)
    del document.sentences[dropped]
    assert pairs(load(rewritten(document, tmp_path))) == pairs(document)


def test_markup_stays_balanced_and_true_when_sentences_are_left_out(tmp_path):
    document = load(SAMPLES / "feira.vrt")
    del document.sentences[:2]
    root = etree.parse(rewritten(document, tmp_path)).getroot()
    assert root.get("id") == "a"
    assert [(p.get("n"), p.findtext("s").split()[0]) for p in root] == [("2", "Choveu")]
    edition = load(SAMPLES / "edictor.xml")
    edition.sentences = []
    assert etree.parse(rewritten(edition, tmp_path)).find("body/text/sc/p") is not None


def test_brat_drops_only_what_hung_on_the_missing_sentence(tmp_path):
    document = load(SAMPLES / "notes.ann")
    del document.sentences[0]
    (warning,) = write_documents([document], tmp_path / "a.ann")
    assert "Relations and notes" in warning
    lines = (tmp_path / "a.ann").read_text(encoding="utf-8").splitlines()
    assert [line.split()[0] for line in lines] == ["T5", "T6", "T7", "T8", "T9", "R2", "#1"]
    assert "T8\tPlace 5 14\tSão Paulo" in lines


def test_brat_types_are_legal_and_declared(tmp_path):
    saved(tmp_path, "annotation.conf", "[entities]\nMine\n[relations]\n")
    write_documents([made([("da", "P+D-F"), ("sua", "PRO$")])], tmp_path / "a.ann")
    declared = (tmp_path / "annotation.conf").read_text(encoding="utf-8").split()
    assert set(declared) == {"P_x2B_D-F", "PRO_x24_", "Mine"} | {
        f"[{name}]" for name in ("entities", "relations", "events", "attributes")
    }
    assert "P_x2B_D-F | P+D-F" in (tmp_path / "visual.conf").read_text(encoding="utf-8")


def test_brat_does_not_overwrite_its_own_source(tmp_path):
    source = saved(tmp_path, "a.txt", "o/D mar/N\n")
    with pytest.raises(AnnotatorError, match="would overwrite"):
        write_documents([load(source)], tmp_path / "a.ann")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"o/D mar/N\n"]


@pytest.mark.parametrize("name", [name for name in READABLE if name != "kept.conllu"])
def test_conllu_made_from_any_format_is_valid(name, tmp_path):
    assert validate(rewritten(load(SAMPLES / name), tmp_path, "conllu"), level=1) == ""


def test_conllu_from_awkward_text_is_valid(tmp_path):
    text = "  Cafe\u0301\tda\xa0manhã,\r\nsim\u2028não \x0c do\u200bmar  |  _  #x\n\n\nFim"
    document = load(saved(tmp_path, "a.txt", text))
    assert validate(rewritten(document, tmp_path, "conllu"), level=1) == ""


def test_the_validator_can_fail():
    assert "columns" in validate(SAMPLES / "space-for-tab.conllu", level=1)


def test_tags_that_are_not_universal_go_to_xpos(tmp_path):
    text = rewritten(load(SAMPLES / "trees.psd"), tmp_path, "conllu").read_text(encoding="utf-8")
    assert "\n1\tSaiu\t_\t_\tVB-D\t" in text
    assert "# tree = ( (IP-MAT (NP-SBJ *pro*) (VB-D Saiu)" in text


@pytest.mark.parametrize("name", ["kept.conllu", "extract.cg"])
def test_evidence_goes_to_misc(name, tmp_path):
    document = load(SAMPLES / name)
    document.sentences[0].misc = {0: {"Note": "a|b\nc"}}
    text = rewritten(document, tmp_path, "conllu").read_text(encoding="utf-8")
    first = next(line for line in text.splitlines() if line.startswith("1\t"))
    assert first.endswith(
        {"conllu": "\tGloss=sell=PST|", "visl": "\t"}[document.format] + "Note=a\\pb c"
    )
    assert "Only CoNLL-U holds evidence and notes." in write_documents(
        [document], tmp_path / "a.csv"
    )


def test_the_export_says_what_it_could_not_hold(tmp_path):
    warnings = " ".join(write_documents([load(SAMPLES / "kept.conllu")], tmp_path / "a.txt"))
    assert "20=000" in warnings and "cannot hold lemmas" in warnings
    assert "trees" in write_documents([load(SAMPLES / "trees.psd")], tmp_path / "a.csv")[0]
    assert write_documents([load(SAMPLES / "kept.conllu")], tmp_path / "a.conllu") == []


def test_a_character_that_the_old_encoding_lacks_is_not_lost(tmp_path):
    document = load(SAMPLES / "slashes-cp1252.txt")
    document.sentences[1].words[2] = "ẽ"
    assert "UTF-8" in write_documents([document], tmp_path / "a.txt")[0]
    assert pairs(load(tmp_path / "a.txt")) == pairs(document)


def test_spreadsheets_get_text_and_not_formulas(tmp_path):
    document = made([("=1+1", "@X"), ("-se", "CL"), ("'=a", "N")])
    with rewritten(document, tmp_path, "csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.reader(stream))
    assert [row[1:] for row in rows[1:]] == [["'=1+1", "'@X"], ["'-se", "CL"], ["''=a", "N"]]


def test_a_folder_gets_a_file_a_document_inside_it(tmp_path):
    names = ["../a", "A", "a", "con"]
    documents = [made([("mar", "N")], name=name) for name in names] + [load(SAMPLES / "trees.psd")]
    write_documents(documents, tmp_path / "out")
    assert {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")} == {
        f"out/{name}"
        for name in ("_a.conllu", "A.conllu", "a-2.conllu", "_con.conllu", "trees.psd")
    }


@pytest.mark.parametrize("target", ["old.conllu", "new.ann", "folder"])
def test_a_failure_midway_writes_nothing(target, tmp_path):
    old = saved(tmp_path, "old.conllu", "as it was")
    documents = [load(SAMPLES / "kept.conllu"), *read_documents(SAMPLES / "space-for-tab.conllu")]
    with pytest.raises(InputError):
        write_documents(documents, tmp_path / target)
    assert list(tmp_path.iterdir()) == [old] and old.read_bytes() == b"as it was"


def test_the_extension_names_the_format(tmp_path):
    write_documents([made([("o", "D"), ("mar", "N")])], tmp_path / "a.txt.gz")
    assert gzip.decompress((tmp_path / "a.txt.gz").read_bytes()) == b"o/D mar/N\n"
    with pytest.raises(AnnotatorError, match="does not say which format"):
        write_documents([made([("mar", "N")])], tmp_path / "a.xyz")
    with pytest.raises(AnnotatorError, match="Only a document that came as Penn"):
        write_documents([made([("mar", "N")])], tmp_path / "a.psd")


def test_a_link_is_written_through(tmp_path):
    target, link = saved(tmp_path, "real.txt", ""), tmp_path / "link.txt"
    with suppress(OSError):
        link.symlink_to(target)
    if not link.is_symlink():
        pytest.skip("Windows makes links only with a privilege, and Wine only says that it did")
    write_documents([made([("o", "D"), ("mar", "N")])], link)
    assert link.is_symlink() and target.read_bytes() == b"o/D mar/N\n"


def test_a_list_of_words_gains_a_tag_column(tmp_path):
    document = load(saved(tmp_path, "a.vrt", "<s>\nO\nmar\n</s>\n"))
    document.sentences[0].tags = ["D", "N"]
    assert shown(load(rewritten(document, tmp_path))) == ["O/D mar/N"]


@pytest.mark.parametrize(
    ("name", "tokens"),
    [
        ("bosque-train.conllu", 171_776),
        ("bosque-dev.conllu", 28_447),
        ("dantestocks-train.conllu", 60_933),
        ("dantestocks-dev.conllu", 10_004),
        ("porttinari-dev.conllu", 16_528),
        ("macmorpho-train.txt", 728_497),
        ("macmorpho-dev.txt", 38_881),
        ("macmorpho-v1-latin1.txt", 7_128),
        ("gum-treetagger.xml", 1_071),
    ],
)
def test_real_corpora_come_back_byte_for_byte(name, tokens, corpora, tmp_path):
    document = load(corpora / name)
    assert sum(tag is not None for s in document.sentences for tag in s.tags) == tokens
    copy = Document(document.name, iter(document.sentences), document.format, document.kept)
    assert write_documents([copy], tmp_path / name) == []
    assert (tmp_path / name).read_bytes() == (corpora / name).read_bytes()
