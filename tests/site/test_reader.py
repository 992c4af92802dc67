"""What a reader does on the built site: unfold, scroll, search, download."""

import re
from importlib.metadata import version
from pathlib import Path
from zipfile import ZipFile

import pytest
from browsing import DESKTOP, NOTEBOOKS, PAGES, PHONE, SETTLE, SITE
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

VERSION = version("lifedist")
WIDE = {
    "output": ("chapters/ledger", ".text_html"),
    "table": ("chapters/appendices/datasets", ".pst-scrollable-table-container"),
    "equation": ("chapters/poisson_burr_x_inverse_rayleigh", "div.math mjx-container"),
}

# The marks follow a change of size by one frame.
UNFOLD = """async () => {
    for (const fold of document.querySelectorAll("details.fold")) fold.open = true;
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
}"""


def test_a_click_anywhere_on_its_title_opens_a_solution(tab, site):
    tab.goto(f"{site}chapters/lifetimes.html")
    tab.evaluate(SETTLE)
    solution = tab.locator("div.solution").first
    title = solution.locator(".admonition-title").first
    expect(title).to_contain_text("Solution to Exercise 1.1")
    for x in (60, 170, 260):  # on "Solution", on "Exercise" and on the exercise's name
        expect(solution).to_have_class(re.compile("toggle-hidden"))
        title.click(position={"x": x, "y": 15})
        expect(solution).not_to_have_class(re.compile("toggle-hidden"))
        assert "#" not in tab.url
        title.click(position={"x": x, "y": 15})


def test_a_link_to_a_folded_equation_opens_its_fold(tab, site):
    tab.goto(f"{site}chapters/poisson_chen.html")
    tab.evaluate(SETTLE)
    equation = tab.locator("#equation-eq-pc-score")
    expect(equation).to_be_hidden()
    tab.locator("p a[href='#equation-eq-pc-score']").first.click()
    expect(equation).to_be_in_viewport()
    expect(tab.locator("details.fold[open] > summary")).to_have_text(
        "Hide the score and the information", use_inner_text=True
    )
    problems = tab.locator("#problems .admonition-title").all_inner_texts()
    assert {title.split()[0] for title in problems} == {"Problem"}


@pytest.mark.parametrize(("page", "boxes"), WIDE.values(), ids=WIDE)
def test_what_is_too_wide_for_a_phone_shows_that_it_scrolls(tab, site, page, boxes):
    tab.set_viewport_size(PHONE)
    tab.goto(f"{site}{page}.html")
    tab.wait_for_selector(".scroll-hint")
    tab.evaluate(UNFOLD)
    cut = "box => box.scrollWidth > box.clientWidth + 2"
    marks = f"""boxes => boxes.map(box => [
        ({cut})(box),
        getComputedStyle(box).maskImage != "none",
        !!(box.closest("div.math") ?? box)
            .previousElementSibling?.matches(".scroll-hint"),
    ])"""
    found = tab.locator(f"article {boxes}").evaluate_all(marks)
    assert [True] * 3 in found
    assert all(is_cut == fades == has_hint for is_cut, fades, has_hint in found)

    box = tab.locator(f"article {boxes}.more-right:visible").first.element_handle()
    box.evaluate("box => box.scrollLeft = box.scrollWidth")
    tab.wait_for_function("box => box.matches('.more-left:not(.more-right)')", arg=box)

    hints = tab.locator(".scroll-hint").count()
    tab.set_viewport_size(DESKTOP)
    tab.wait_for_function(f"document.querySelectorAll('.scroll-hint').length < {hints}")


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("hazard", "lifetimes"),
        ("quantile", "lifetimes"),
        ("censoring", "lifetimes"),
        ("Kaplan-Meier", "lifetimes"),
        ("generator", "new_distributions"),
        ("profile", "likelihood"),
        ("score", "likelihood"),
        ("AIC", "comparing"),
        ("Chen", "poisson_chen"),
        ("lr_test", "api"),
    ],
)
def test_search_starts_with_the_page_that_teaches_the_word(tab, site, query, first):
    tab.goto(f"{site}search.html?q={query}")
    link = tab.locator("#search-results li > a").first
    assert Path(link.get_attribute("href").partition(".html")[0]).name == first


@pytest.mark.parametrize("query", ["MTTF", "MLE", "Fisher", "bathtub"])
def test_search_quotes_the_prose_of_its_first_result(tab, site, query):
    errors = []
    tab.on("pageerror", errors.append)
    tab.goto(f"{site}search.html?q={query}")
    excerpt = tab.locator("#search-results li").first.locator(".context")
    expect(excerpt).to_contain_text(query, ignore_case=True, timeout=30_000)
    assert errors == []


def test_search_quotes_no_fold_bar_code_or_displayed_equation(tab, site):
    page = (SITE / "chapters/poisson_chen.html").read_text("utf-8")
    tab.goto(f"{site}search.html")
    quotable = tab.evaluate("page => Search.htmlToText(page, '')", page)
    assert "towers of exponentials" in quotable
    for clutter in ("Show the score", "lifedist.book", r"\["):
        assert clutter in page and clutter not in quotable


def test_first_page_has_a_picture_and_explains_its_example(tab, site):
    tab.goto(f"{site}{PAGES[0]}.html")
    picture = tab.locator("article figure img").first
    expect(picture).to_be_in_viewport()
    assert picture.evaluate("image => image.naturalWidth") > 600
    expect(tab.locator("article p", has_text="interior")).to_contain_text("peak")
    cited = re.findall(
        r"version ([\d.]*\d)", tab.locator("#how-to-cite-it").inner_text()
    )
    assert set(cited) == {VERSION}


def test_archive_holds_the_chapters_and_the_wheel(tab, site):
    tab.goto(f"{site}{PAGES[0]}.html")
    with tab.expect_download() as download:
        tab.get_by_role("link", name="lifedist-book.zip").click()
    with ZipFile(download.value.path()) as archive:
        files = {Path(name).name: archive.read(name) for name in archive.namelist()}

    notebooks = [f"{Path(page).name}.ipynb" for page in NOTEBOOKS]
    wheel = f"lifedist-{VERSION}-py3-none-any.whl"
    assert set(files) == {*notebooks, wheel, "README.md", "requirements.txt"}
    for name in notebooks:
        assert files[name] == (SITE / "_notebooks" / name).read_bytes()
    readme = files["README.md"].decode()
    assert re.findall(r"\((\w+\.ipynb)\)", readme) == notebooks
    assert tab.locator("pre", has_text="pip install").inner_text().strip() in readme
