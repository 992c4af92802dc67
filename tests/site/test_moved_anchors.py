"""Links to the chapter on likelihood reach their target, on either of its pages."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


@pytest.mark.parametrize(
    ("anchor", "page"),
    [
        ("sec-profile", "likelihood"),
        ("exercises", "likelihood"),
        ("sec-boundaries", "comparing"),
        ("the-likelihood-ratio-test", "comparing"),
        ("equation-eq-lik-bootstrap", "comparing"),
        ("fig-lik-level", "comparing"),
        ("ex-lik-outlier", "comparing"),
    ],
)
def test_a_link_reaches_its_anchor(tab, site, anchor, page):
    tab.goto(f"{site}chapters/likelihood.html#{anchor}", wait_until="commit")
    tab.wait_for_url(f"{site}chapters/{page}.html#{anchor}")
    expect(tab.locator(f"#{anchor}")).to_be_attached()


def test_an_unknown_anchor_stays_and_a_typed_one_moves_on(tab, site):
    tab.goto(f"{site}chapters/likelihood.html#nowhere")
    assert tab.url == f"{site}chapters/likelihood.html#nowhere"
    tab.evaluate("setTimeout(() => { location.hash = 'sec-gof' })")
    tab.wait_for_url(f"{site}chapters/comparing.html#sec-gof")
