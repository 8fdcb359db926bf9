"""The manual as tests see it: pages, their code blocks and their prose."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, *DOCS]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def text(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return [code for tag, code in FENCED.findall(text(page)) if tag == language]


def prose(page):
    return FENCED.sub("", text(page))
