"""A search, filtered and counted by the fields of its texts; in a project and in a file."""

import csv
import json

import pytest
from typer.testing import CliRunner

from annotator import _api_search
from annotator._errors import AnnotatorError
from annotator.analysis._charts import chart_svg
from annotator.analysis._frequencies import Grouping
from annotator.cli._main import app
from annotator.review.search._searching import Search, count_in_project, search_project


@pytest.fixture(params=["letters.annotator", "letters.conllu"])
def search(request, letters):
    def search(query, *flags, as_json=True):
        words = ["search", query, str(letters.folder / request.param), *flags]
        result = CliRunner().invoke(app, words + ["--json"] * as_json, catch_exceptions=False)
        return json.loads(result.stdout) if as_json else result

    return search


def counts(rows):
    return [(row["value"], row["hits"], row["tokens"]) for row in rows]


def test_hits_and_tokens_by_a_field(search):
    rows = search("cousa", "--by", "date:half-century")
    assert counts(rows) == [("1550–1599", 2, 13), ("1700–1749", 1, 7), (None, 0, 2)]
    assert rows[0] == {"value": "1550–1599", "hits": 2, "tokens": 13, "per_thousand": 2000 / 13}
    assert [row["value"] for row in search("cousa", "--by", "date")] == [
        *("1560", "1590", "1715", None)
    ]
    narrowed = search("coisa", "--by", "Genre", "--where", "date<1600")
    assert counts(narrowed) == [("letter", 2, 10), ("sermon", 1, 3)]


def test_how_one_form_gave_way_to_another(search):
    def series(query, kind):
        rows = search(query, "--by", "date:100", "--series", kind)
        return [{name: each["hits"] for name, each in row["series"].items()} for row in rows]

    assert series("coisa|cou?a", "alternative") == [
        *({"cou?a": 3}, {"coisa": 1, "cou?a": 1}, {"coisa": 1})
    ]
    assert series("cousa|coisa", "alternative")[0] == {"cousa": 2, "coisa, spelt otherwise": 1}
    assert series("uma|outra", "alternative")[::2] == [{"uma": 1}, {"outra": 1}]
    assert series("coisa", "spelling")[0] == {"couſa": 1, "cousa": 1, "couza": 1}
    assert series("a/D|C coisa|e", "alternative")[1] == {"coisa": 2}


def test_a_line_names_its_text_its_sentence_and_its_fields(search):
    [line] = search("coisa", "--where", "genre=sermon")
    assert line == {
        "sentence": 2,
        "token": 1,
        "form": "couza",
        "tag": "N",
        "left": "a",
        "right": "cousa he",
        "document": "letters",
        "text": "bento",
        "sentence_id": "letters-3",
        "fields": {"date": "1590", "genre": "sermon"},
        "written": "couza",
        "modern": "coisa",
    }
    assert search("couza", "--modern")[0]["right"] == "cousa é"


def test_spellings_and_the_written_form_alone(search):
    assert search("água", "--spellings") == [{"spelling": "dagua", "hits": 2}]
    assert search("água", "--written") == []
    assert search("água", as_json=False).stderr == "Spellings: dagua 2\n"


def test_lines_table_and_plot_are_saved(search, tmp_path):
    def saved(name, *flags):
        search("água", "-o", str(tmp_path / name), *flags, as_json=False)
        return (tmp_path / name).read_text(encoding="utf-8-sig")

    first = next(csv.DictReader(saved("lines.csv").splitlines()))
    assert list(first.values())[:7] == ["letters", "0", "3", "hũa couſa", "dagua", "N", "fria"]
    assert list(first.items())[9:] == [
        *(("text", "ana"), ("sentence_id", "letters-1")),
        *(("modern_left", "uma coisa de"), ("modern", "água"), ("modern_right", "fria")),
        *(("date", "1560"), ("genre", "letter")),
    ]
    assert "1600–1699,0,0," in saved("table.csv", "--by", "date:100").splitlines()
    assert "1700–1799" in saved("plot.svg", "--by", "date:100")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--by author", "The fields are: date, genre"),
        ("--by genre:50", "holds text"),
        ("--by date:era", "not a step"),
        ("--where date=soon", "not a year"),
        ("--series spelling", "needs a field"),
        ("--by date --series alternative", "no alternatives"),
        ("-o plot.svg", "End the name"),
    ],
)
def test_a_wrong_request_says_why(search, flags, cause):
    with pytest.raises(AnnotatorError, match=cause):
        search("coisa", *flags.split())


@pytest.mark.parametrize(("name", "form"), [("editions.xml", "água"), ("norm.conllu", "dagua")])
def test_a_file_s_lines_are_in_the_spelling_that_it_is_read_in(fixtures, name, form):
    [line] = _api_search.search("água", fixtures / "formats" / "spellings" / name)
    assert (line["form"], line["written"], line["modern"]) == (form, "dagua", "água")


def test_a_folder_s_spreadsheet_dates_its_files(tmp_path):
    (tmp_path / "ana.txt").write_text("Hũa couſa boa.\n", encoding="utf-8")
    (tmp_path / "bento.txt").write_text("Outra cousa. Mais nada.\n", encoding="utf-8")
    (tmp_path / "dates.csv").write_text("file,date\nana,1560\nbento,1710\n", encoding="utf-8")
    rows = _api_search.search("cousa", tmp_path, by="date:century")
    assert counts(rows) == [("1500–1599", 1, 4), ("1700–1799", 1, 6)]


def test_an_empty_period_breaks_the_line_and_a_row_gives_its_own_lines(letters):
    layer, grouping = letters.layer("tag"), Grouping(letters.metadata.field("date"), 50)
    counted = count_in_project(layer, Search("cousa"), grouping)
    assert counted.chart().series == {"": [2000 / 13, None, None, 1000 / 7]}
    assert chart_svg(counted.chart()).count("<polyline") == 2
    for row in counted.table_rows():
        assert len(search_project(layer, Search("cousa", group=(grouping, row.group))).hits) == (
            row.hits
        )


def test_rare_spellings_share_a_line_and_a_broad_date_is_owned_up_to(letters):
    grouping = Grouping(letters.metadata.field("date"), 1)
    table = count_in_project(letters.layer("norm"), Search("_"), grouping, "spelling").table()
    assert table.header()[-2] == "(others)"
    assert [sum(row[4::2]) for row in table.rows] == [row[1] for row in table.rows] == [10, 3, 7, 2]
    assert table.note.startswith("1 text has a date range wider")
