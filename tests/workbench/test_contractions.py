"""A contraction that the corpus has as two tokens is found, and quoted, as it was written."""

import pytest

from annotator._progress import silent
from annotator.formats._options import ReadOptions
from annotator.formats._reading import read_documents
from annotator.review._session import Session
from annotator.review.describing._glossing import Gloss, gloss
from annotator.review.operations._tokens import Replacement, replace_tokens
from annotator.review.search._searching import Search, search_project
from annotator.review.transfer._importing import import_documents
from tests.projects import sentences_of

SENTENCES = (
    "Mora/VERB 2-3:na em/ADP a/DET casa/NOUN 5-6:dele de/ADP ele/PRON",
    "Pensa/VERB em/ADP a/PRON ver/VERB",
    "1-2:Na Em/ADP a/DET rua/NOUN chove/VERB",
)


def conllu(sentences):
    lines = []
    for sentence in sentences:
        count = 0
        for item in sentence.split():
            span, _, whole = item.rpartition(":")
            word, _, tag = whole.partition("/")
            count += not span
            lines.append("\t".join([span or str(count), word, "_", tag or "_", *"_" * 6]))
        lines.append("")
    return "\n".join([*lines, ""])


@pytest.fixture
def treebank(project, tmp_path):
    (tmp_path / "casa.conllu").write_text(conllu(SENTENCES), encoding="utf-8")
    import_documents(project, read_documents(tmp_path / "casa.conllu", ReadOptions(), silent))
    return project


def found(project, query):
    hits = search_project(project.layer("tag"), Search(query)).hits
    lines = map(hits.line, range(len(hits)))
    return [" ".join(line.words[at] for at in sorted([line.token, *line.marked])) for line in lines]


@pytest.mark.parametrize(
    ("query", "matches"),
    [
        ("na", ["em a", "Em a"]),
        ("em a", ["em a", "em a", "Em a"]),
        ("na casa", ["em a casa"]),
        ("[na] /NOUN", ["em a casa", "Em a rua"]),
        ("na a", []),
        ("mora [na] _ dele $", ["Mora em a casa de ele"]),
        ("^ na", ["Em a"]),
        ("d*", ["de"]),
        ("na/VERB", []),
        ("/VERB !na", ["Pensa em"]),
    ],
)
def test_a_search_takes_a_contraction_for_one_word(treebank, query, matches):
    assert found(treebank, query) == matches


def test_the_search_follows_an_edit_of_the_tokens(treebank):
    assert found(treebank, "dele") == ["de ele"]
    first = sentences_of(treebank, "casa")[0]
    Session(treebank).perform(replace_tokens(first, Replacement(0, 1, ["Ela", "mora"], [None] * 2)))
    assert found(treebank, "dele") == ["de ele"]


def test_a_glossed_example_has_the_text_as_written_over_its_tagged_words(treebank):
    assert gloss(treebank, sentences_of(treebank, "casa")[2]).as_text().splitlines() == [
        "Na rua chove",
        "",
        "Em   a    rua   chove",
        "ADP  DET  NOUN  VERB",
        "",
        "(casa:3)",
    ]


def test_a_long_example_is_broken_into_lines_that_stay_aligned():
    text = Gloss("", [("palavra", "N")] * 30, "").as_text()
    assert (max(map(len, text.splitlines())), text.count("palavra"), text.count("N")) == (
        70,
        30,
        30,
    )


def test_an_example_is_escaped_for_latex_and_for_a_word_processor():
    example = Gloss("<b> 5% São Paulo", [("<b>", "X"), ("5%", "PRO$"), ("São Paulo", "N")], "a_b:1")
    assert example.as_latex().splitlines()[2:5] == [
        r"\gll \textless{}b\textgreater{} 5\% {São Paulo}\\",
        r"X PRO\$ N\\",
        r"\glt (a\_b:1)",
    ]
    assert "<tr><td>&lt;b&gt;</td><td>5%</td><td>São Paulo</td></tr>" in example.as_html()
