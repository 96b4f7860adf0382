"""The tutorial does what it says, and the manual's links and gallery are whole."""
import re

import pytest

import tutorial
from harness import ROOT, marked_for_paraview

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize("page", marked_for_paraview(tutorial.PAGES), ids=lambda page: page.stem)
def test_a_page_of_the_tutorial_does_what_it_says(lab, installed, page):
    assert tutorial.follow(page, lab.folder, installed.prefix) == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_of_the_manual_leads_somewhere():
    broken = []
    for page in PAGES:
        prose = re.sub(r"```.*?```|\$[^$]*\$", "", page.read_text(), flags=re.S)
        for name, anchor in re.findall(r"\]\((?!https?:)([^)# ]*)#?([^) ]*)", prose):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_the_gallery_has_a_picture_of_each_ready_study():
    shown = set(re.findall(r"\(gallery/([\w-]+)\.\w+\)", (ROOT / "docs" / "gallery.md").read_text()))
    assert shown == {path.stem for path in (ROOT / "studies").glob("*.yaml")}
