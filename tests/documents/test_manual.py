"""The manual's links lead somewhere, and its lists are whole."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")), ROOT / "locale/README.md"]


def links(page):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", page.read_text()) if "://" not in link]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_its_heading(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_names_every_page():
    assert {f"docs/{page.name}" for page in ROOT.glob("docs/*.md")} <= set(links(ROOT / "README.md"))


def test_every_installed_package_has_its_licence_listed():
    pins = "".join((ROOT / "requirements" / name).read_text() for name in ("base.txt", "reader.txt"))
    rows = [row for row in (ROOT / "docs/licences.md").read_text().splitlines() if row.startswith("|")]
    assert set(re.findall(r"`(.+?)`", "".join(rows))) == set(re.findall(r"^([\w-]+)==", pins, re.MULTILINE))
