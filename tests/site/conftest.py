import pytest
from browsing import DESKTOP, SITE, serving
from chromium import chromium


@pytest.fixture(scope="module")
def site():
    if not (SITE / "index.html").exists():
        pytest.fail("There is no built book: run make book first.")
    with serving(SITE) as url:
        yield url


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def tab(browser):
    with browser.new_context(viewport=DESKTOP) as context:
        context.set_default_timeout(120_000)
        yield context.new_page()
