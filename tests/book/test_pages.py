import re
import subprocess
import sys
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from support import ROOT

PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
NOTEBOOKS = [page for page in PAGES if "{code-cell}" in (ROOT / f"{page}.md").read_text("utf-8")]


@pytest.mark.parametrize("width", [390, 1280])
@pytest.mark.parametrize("name", PAGES)
def test_the_page_renders_whole_and_fits(visit, name, width):
    page = visit(f"{name}.html", width)
    article = page.locator("article.bd-article")
    assert article.locator(".math:not(:has(mjx-container))").count() == 0
    # MathJax shows a syntax error as merror, and an unknown command in red.
    assert article.locator("mjx-merror, mjx-container [style*='color: red']").count() == 0
    prose = article.evaluate(
        """article => {
            const copy = article.cloneNode(true);
            copy.querySelectorAll("mjx-container, pre, code").forEach(node => node.remove());
            return copy.textContent;
        }"""
    )
    assert not re.findall(r"\$|\\[a-z(\[]|\{eval\}|np\.float|\*\*", prose)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    # The theme hides what overflows the article, so check that too.
    assert article.evaluate("a => a.scrollWidth - a.clientWidth") <= 1
    too_wide = "all => all.filter(f => f.scrollWidth > f.clientWidth + 2).map(f => f.textContent)"
    assert article.locator("div.math").evaluate_all(too_wide) == []
    assert article.locator("figure:not(:has(img, svg))").count() == 0
    for image in article.locator("img").all():
        assert image.evaluate("img => img.naturalWidth > 0 && img.alt.split(' ').length > 10")
        assert image.evaluate("img => img.closest('figure').querySelector('figcaption') !== null")


def test_no_internal_link_is_dead(built):
    pages = {
        path: BeautifulSoup(path.read_bytes(), "html.parser") for path in built.glob("book/*.html")
    }
    assert len(pages) == len(PAGES)
    for path, soup in pages.items():
        for link in (urlsplit(a["href"]) for a in soup.select("a[href]")):
            if not link.scheme:
                target = (path.parent / unquote(link.path)).resolve() if link.path else path
                assert target.is_file(), (path.name, link)
                assert not link.fragment or pages[target].find(id=unquote(link.fragment)), link


def test_the_root_leads_to_the_front_page(visit, site):
    page = visit("book/api.html")
    page.goto(site)
    expect(page.locator("article h1")).to_contain_text("Repair or replace")


def test_search_finds_a_chapter(visit):
    page = visit("book/index.html")
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type("Krawczyk")
    page.keyboard.press("Enter")
    page.locator("#search-results a", has_text="Four checks").first.click()
    expect(page.locator("article h1")).to_contain_text("Four checks")


@pytest.mark.parametrize("width", [390, 1280])
def test_the_sidebar_opens_and_leads_somewhere(visit, width):
    page = visit("book/index.html", width)
    link = page.locator("nav.bd-links a", has_text="The Jacobian")
    if width < 900:
        expect(link).not_to_be_in_viewport()
        page.locator("button.primary-toggle:visible").first.click()
    expect(link).to_be_in_viewport()
    link.click()
    expect(page.locator("article h1")).to_contain_text("The Jacobian")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_table_is_marked_by_more_than_colour(visit, theme):
    page = visit("book/table.html")
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    marks = page.locator("table.comparison mark")
    expect(marks).to_have_count(30)
    expect(marks.first).to_have_css("text-decoration-line", "underline")
    ink = marks.first.evaluate("mark => getComputedStyle(mark).color.match(/\\d+/g).map(Number)")
    assert (min(ink) > 180) if theme == "dark" else (max(ink) < 80)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_chapter_downloads_as_a_plain_notebook_that_ran_to_its_end(built, name):
    assert f'href="../_sources/{name}.ipynb"' in (built / f"{name}.html").read_text("utf-8")
    notebook = nbformat.read(built / "_sources" / f"{name}.ipynb", as_version=4)
    nbformat.validate(notebook)
    for cell in notebook.cells:
        assert (
            cell.execution_count
            if cell.cell_type == "code"
            else not re.search(r"\{\w+\}`|```\{", cell.source)
        )


def test_a_downloaded_notebook_runs_in_an_empty_folder(built, tmp_path):
    notebook = nbformat.read(built / "_sources" / "book" / "practice.ipynb", as_version=4)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert (tmp_path / "plan.csv").exists()
