"""The manual holds together: its links, its table of pages and the modules that it names."""

import re
from importlib.util import find_spec

from tests.docs.pages import DOCS, PAGES, README, ROOT, prose, text

LINK = re.compile(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)")
LINE_LENGTH = 100


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for name, anchor in LINK.findall(prose(page)):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert not broken


def test_every_page_is_in_the_readmes_table():
    table = text(README).partition("## Manual")[2]
    assert {ROOT / name for name, _ in LINK.findall(table)} == set(DOCS)


def test_lines_are_wrapped_except_in_tables():
    long = [
        f"{page.name}:{number}"
        for page in PAGES
        for number, line in enumerate(text(page).splitlines(), 1)
        if len(line) > LINE_LENGTH and not line.startswith("|")
    ]
    assert not long


def test_the_readmes_figures_are_those_of_the_measurements():
    def numbers(words):
        return set(re.findall(r"\d+(?:[.,]\d+)*", words))

    headlines = text(README).partition("## Figures")[2].partition("## Manual")[0]
    assert numbers(headlines)
    assert numbers(headlines) <= numbers(text(ROOT / "docs/measurements.md"))


def test_the_architecture_names_modules_that_exist():
    names = re.findall(r"`((?!acqd)[a-z]+\.[a-z_]+)`", text(ROOT / "docs/architecture.md"))
    assert names
    assert [name for name in names if not find_spec(f"acqd.{name}")] == []
