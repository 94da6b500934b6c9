import re
from pathlib import Path

import pytest

from tests.pictures import IMAGES, drawing_tests

ROOT = Path(__file__).parent.parent
MANUAL = sorted(ROOT.glob("docs/*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *MANUAL, ROOT / "sample_corpora/README.md"]


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each local link's file and anchor."""
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        if "://" not in name:
            yield (page.parent / name).resolve() if name else page, anchor


def broken_links(page):
    return [
        (target.name, anchor)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_anchors_resolve(page):
    assert broken_links(page) == []


def test_a_missing_page_or_anchor_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# The `hmm`, briefly\n[a](#the-hmm-briefly) [b](a.md#gone) [c](gone.md)")
    assert broken_links(page) == [("a.md", "gone"), ("gone.md", "")]


def test_the_readme_leads_to_every_page():
    linked = {target for target, _ in links(ROOT / "README.md")}
    assert [page.name for page in MANUAL if page.resolve() not in linked] == []


def test_each_picture_is_shown_and_is_drawn_by_a_test():
    shown = {target.stem for page in PAGES for target, _ in links(page) if target.suffix == ".png"}
    assert shown == {each.stem for each in IMAGES.iterdir()}
    tests = "".join(path.read_text("utf-8") for path in drawing_tests())
    assert [name for name in shown if f'"{name}"' not in tests] == []


def test_the_manual_stays_short():
    pages = [ROOT / "README.md", *MANUAL]
    assert sum(len(page.read_text("utf-8").split()) for page in pages) <= 22_000
