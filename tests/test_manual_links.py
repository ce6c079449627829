"""Each link to a section of the manual finds its heading."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def anchors_of(page):
    prose = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_find_their_headings():
    links = [
        (page.parent / target if target else page, anchor)
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
        for target, anchor in re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text("utf-8"))
    ]
    assert links
    assert [f"{page.name}#{x}" for page, x in links if x not in anchors_of(page)] == []
