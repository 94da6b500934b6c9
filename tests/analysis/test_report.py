import csv
import io
import json

import lxml.etree
import lxml.html
import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotator._i18n import set_language
from annotator.analysis._charts import BarChart, LineChart, chart_svg, ticks
from annotator.analysis._evidence import (
    DecidedToken,
    citation_table,
    decisions_jsonl,
    evidence_exhibits,
    narrowed,
)
from annotator.analysis._look_alikes import CitedToken
from annotator.analysis._report import Section, report_html, write_exhibits
from annotator.analysis._table import Column, Table, table_csv
from tests.analysis.helper import example

MARKUP = "<b>&amp;</b>"
TABLE = Table(
    MARKUP, [Column(MARKUP), Column("n", "share")], [(MARKUP, 0.5), ("-se", None)], MARKUP
)
BARS = BarChart(MARKUP, MARKUP, MARKUP, [MARKUP, "\x01"], {MARKUP: [1, 4]})


def read_csv(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_the_report_needs_no_other_file_and_keeps_text_as_text():
    page = lxml.html.fromstring(report_html(MARKUP, [Section(MARKUP, [TABLE, BARS])]))
    assert page.xpath("//b | //script | //link | //*[@src]") == []
    assert page.xpath("//td/text()") == [MARKUP, "50.00%", "-se", "–"]
    assert len(page.xpath("//svg")) == 1


def test_csv_has_plain_numbers_in_any_language_and_no_formula():
    set_language("pt")
    assert TABLE.formatted()[0][1] == "50,00%"
    assert read_csv(table_csv(TABLE))[1:] == [[MARKUP, "0.5"], ["'-se", ""]]


def test_each_exhibit_gets_a_file(tmp_path):
    write_exhibits(tmp_path / "new", [Section("s", [TABLE, TABLE, BARS])])
    names = sorted(path.name for path in (tmp_path / "new").iterdir())
    assert names == ["01-b-amp-b.csv", "02-b-amp-b.csv", "03-b-amp-b.svg"]


def test_bars_are_as_tall_as_their_values():
    svg = lxml.etree.fromstring(chart_svg(BARS))
    _legend, low, high = svg.xpath("//*[@fill='#0072b2']/@height")
    assert float(high) / float(low) == pytest.approx(4, rel=0.01)


@given(st.lists(st.tuples(st.integers(0, 10**7), st.floats(0, 1)), max_size=5), st.booleans())
def test_every_point_of_a_line_is_inside_the_picture(points, shares):
    svg = lxml.etree.fromstring(chart_svg(LineChart("t", "x", "y", {"s": points}, shares)))
    dots = [(float(dot.get("cx")), float(dot.get("cy"))) for dot in svg.iter("{*}circle")]
    assert len(dots) == len(points)
    assert all(0 < x < 720 and 0 < y < 300 for x, y in dots)


def test_ticks_are_round():
    assert ticks(0, 87, 1) == [0, 20, 40, 60, 80, 100]
    assert ticks(1, 1, 0.001) == pytest.approx([0.999, 1])


def decision(text, token, shown, *evidence):
    parsed = example(text)
    cited = [CitedToken(*each) for each in evidence]
    return DecidedToken(
        "d", 0, 1, token, parsed.words, parsed.tags, shown, parsed.tags[token], cited
    )


DECISIONS = [
    decision("Mais/Q caro/ADJ e/CONJ raro/ADJ que/C ouro/N", 4, "WPRO", (0,), (3, True)),
    decision("mais/Q vale/V isto/DEM que/C nada/Q", 3, "WPRO", (0,)),
    decision("não/NEG a/CL viu/V", 1, "D", (2, True)),
    decision("o/D que/WPRO", 1, "C"),
]


def test_side_and_distance_can_be_read_off_by_word():
    chart, sides, words, tags = evidence_exhibits(DECISIONS)
    assert sides.rows == [("que", 2, 3, 2 / 3, 1 / 3, 0, 0, 3), ("a", 1, 1, 0, 0, 1, 0, 1)]
    assert dict(zip(chart.categories, chart.series["a"], strict=True))["+1"] == 1
    assert words.rows == [("mais", 2, 2, 0, 3.5)]
    assert tags.rows == [("ADJ", 1, 1, 0, 1), ("V", 1, 0, 1, 1)]


def test_evidence_narrows_to_a_word_and_a_confusion():
    assert narrowed(DECISIONS, "Que", "WPRO → C") == DECISIONS[:2]
    assert evidence_exhibits(narrowed(DECISIONS, "que", "C → WPRO")) == []


def test_evidence_exports():
    header, *rows = read_csv(table_csv(citation_table(DECISIONS)))
    first = dict(zip(header, rows[0], strict=True))
    assert (len(rows), first["offset"], first["cited_form"]) == (5, "-4", "Mais")
    records = [json.loads(line) for line in decisions_jsonl(DECISIONS).splitlines()]
    assert records[2]["evidence"] == [
        {"token": 2, "offset": 1, "form": "viu", "tag": "V", "cited": "tag"}
    ]
