"""Open the built book in Chromium, as a reader would. Run with make test-site."""

import re
import shutil
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from browsing import NOTEBOOKS, PAGES, PHONE, ROOT, SETTLE, SITE, serving
from bs4 import BeautifulSoup
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

BUILT = {
    path.relative_to(SITE).with_suffix("").as_posix() for path in SITE.glob("*.html")
}
FAULTS = r"""() => {
    const all = selector => [...document.querySelectorAll(selector)];
    const prose = document.querySelector("article")?.cloneNode(true);
    prose?.querySelectorAll("pre, code, mjx-container, script, style")
        .forEach(e => e.remove());
    return [
        ...all("mjx-merror, mjx-mtext[style*='red']")
            .map(e => "maths error: " + e.closest("mjx-container").textContent),
        ...(prose?.textContent ?? "").split("\n")
            .filter(line => /[$]|\\[a-zA-Z([]|{(glue|eq|ref|numref|cite)/.test(line))
            .map(line => "not typeset: " + line),
        ...all("img").filter(e => !e.naturalWidth).map(e => "broken image: " + e.src),
        // Without alt text, Sphinx writes the file's name.
        ...all("article img").filter(e => !e.alt.trim() || /\.(png|svg)$/.test(e.alt))
            .map(e => "no alt text: " + e.src),
    ];
}"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def broken_links(path):
    for link in parsed(path).select("a[href]"):
        url = urlsplit(link["href"])
        if url.scheme or url.netloc:
            continue
        target = (path.parent / unquote(url.path)).resolve() if url.path else path
        if not target.is_file() or (
            url.fragment and not parsed(target).find(id=unquote(url.fragment))
        ):
            yield f"broken link: {link['href']}"


def faults(tab, folder, url, page):
    """Everything that is wrong with one page."""
    found = list(broken_links(folder / f"{page}.html"))

    def refuse(route):
        found.append(f"another host: {route.request.url}")
        route.abort()

    tab.route(lambda address: not address.startswith(url), refuse)
    tab.on("pageerror", lambda error: found.append(f"script error: {error}"))
    tab.on("response", lambda r: r.status < 400 or found.append(f"missing: {r.url}"))
    tab.goto(f"{url}{page}.html")
    tab.evaluate(SETTLE)
    found += tab.evaluate(FAULTS)
    tab.set_viewport_size(PHONE)
    tab.evaluate("""() => {
        document.querySelectorAll("article details").forEach(e => e.open = true);
        document.querySelectorAll("article .toggle-hidden")
            .forEach(e => e.classList.remove("toggle-hidden"));
    }""")
    tab.wait_for_timeout(500)  # the sidebars slide away
    if (excess := tab.evaluate(OVERFLOW)) > 0:
        found.append(f"sideways overflow: {excess} px")
    return list(dict.fromkeys(found))


# The index at the site's root only forwards to the first page.
@pytest.mark.parametrize("page", [*PAGES, *sorted(BUILT - {"index"})])
def test_page_has_no_faults(tab, site, page):
    assert faults(tab, SITE, site, page) == []


def test_each_kind_of_fault_is_noticed(tab, site, tmp_path):
    shutil.copytree(SITE / "_static" / "mathjax", tmp_path / "mathjax")
    with serving(tmp_path) as url, serving(tmp_path) as other_host:
        (tmp_path / "bad.html").write_text(
            rf"""<!doctype html><script src="mathjax/tex-chtml.js"></script>
            <script src="{other_host}library.js"></script><script>absent()</script>
            <article>\(\frac{{1}}\) \(\nosuchmacro\) $x$ <img src="absent.png">
            <a href="absent.html">page</a> <a href="#absent">anchor</a>
            <div style="width: 500px">wide</div></article>"""
        )
        found = faults(tab, tmp_path, url, "bad")
    assert sorted(fault.split(":")[0] for fault in found) == [
        "another host",
        "broken image",
        "broken link",
        "broken link",
        "maths error",
        "maths error",
        "missing",
        "no alt text",
        "not typeset",
        "script error",
        "sideways overflow",
    ], found


def test_search_leads_to_a_chapter(tab, site):
    tab.goto(site)
    tab.locator(".search-button-field:visible").first.click()
    tab.keyboard.type("bathtub")
    tab.keyboard.press("Enter")
    tab.wait_for_url("**/search.html?q=bathtub")
    tab.locator("#search-results a[href*='poisson_chen.html']").first.click()
    expect(tab.locator("article h1").first).to_contain_text("Chen")


def test_menu_opens_on_a_phone(tab, site):
    tab.set_viewport_size(PHONE)
    tab.goto(f"{site}{PAGES[0]}.html")
    link = tab.locator(f".bd-docs-nav a[href='{Path(PAGES[1]).name}.html']")
    expect(link).not_to_be_in_viewport()
    tab.locator(".primary-toggle:visible").click()
    expect(link).to_be_in_viewport()
    link.click()
    tab.wait_for_url(f"**/{PAGES[1]}.html", wait_until="commit")


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_download_is_the_same_code_with_plain_prose(site, page):
    path = SITE / f"{page}.html"
    button = parsed(path).select_one("a.btn-download-source-button")
    download = nbformat.read(path.parent / button["href"], 4)
    nbformat.validate(download)
    source = nbformat.read(ROOT / f"{page}.ipynb", 4)

    def sources(notebook, kind):
        return [cell.source for cell in notebook.cells if cell.cell_type == kind]

    assert sources(download, "code") == sources(source, "code")
    prose = "\n".join(sources(download, "markdown"))
    myst = r"(?<!`)\{[\w:-]+\}`[^`]+`|(?:```|:::)\{|^\([\w-]+\)=|\$\$ *\([\w-]+\)"
    assert re.findall(myst, prose, flags=re.MULTILINE) == []
    for number in parsed(path).select("article .pasted-text"):
        assert number.text in prose
