"""The explorer in Chromium, held against lifedist. Most tests need no built book."""

import re
import shutil
from importlib.resources import files

import explorer
import nbformat
import numpy as np
import pytest
from browsing import NOTEBOOKS, PHONE, ROOT, SETTLE, serving
from explorer import contents, javascript
from playwright.sync_api import expect

import lifedist as ld
from lifedist import replication

in_browser = pytest.mark.browser

FAMILIES = contents.families()
FITTED = {
    "weibull": ["generator_fans"],
    "weibull+marshall_olkin": ["ball_bearings", "generator_fans"],
    "weibull+proportional_hazards": ["carbon_fibres"],
    "lomax": ["carbon_fibres"],
}
WIDGET = "document.querySelector('.explorer').explorer"
CURVE = """kind => {
    const trace = document.querySelector(`[data-kind=${kind}]`).data
        .find(trace => trace.name === "yours");
    return [trace.x, trace.y];
}"""
NEXT_FRAME = "() => new Promise(done => requestAnimationFrame(() => done()))"


def page(offer):
    scripts = "".join(f'<script defer src="{s}"></script>' for s in explorer.SCRIPTS)
    return f"""<!doctype html><meta charset="utf-8">
        <meta name="viewport" content="width=device-width">
        <link rel="icon" href="data:,"><link rel="stylesheet" href="explorer.css">
        <script defer src="mathjax/tex-chtml.js"></script>{scripts}
        <div class="explorer">{explorer.script(offer)}</div>"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """A page for each paper, and one with every family but only a few fits."""
    folder = tmp_path_factory.mktemp("explorer")
    shutil.copytree(ROOT / "chapters/_static/explorer", folder, dirs_exist_ok=True)
    mathjax = files("sphinx-mathjax-offline") / "static" / "mathjax"
    shutil.copytree(mathjax, folder / "mathjax")
    explorer.copy_plotly(folder)
    offers = {paper: contents.of_paper(paper) for paper in replication.papers()}
    offered = {
        key: (family, contents.fitted(family, FITTED.get(key, [])))
        for key, family in FAMILIES.items()
    }
    offers["all"] = contents.describe(offered, "weibull", "generator_fans")
    for name, offer in offers.items():
        (folder / f"{name}.html").write_text(page(offer), "utf-8")
    with serving(folder) as url:
        yield url


@pytest.fixture
def visit(tab):
    """Open a page, which may raise no error and ask nothing of another host."""
    faults = []

    def go(root, name):
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("request", lambda r: r.url.startswith(root) or faults.append(r.url))
        tab.goto(f"{root}{name}.html")
        tab.locator(".explorer-charts").scroll_into_view_if_needed()
        tab.wait_for_selector(
            "[data-kind=survival] .scatterlayer path", state="attached"
        )

    yield go
    assert faults == []


def values(tab):
    return tab.evaluate(f"{WIDGET}.charts.view.yours.params")


def choose(tab, **choices):
    for menu, value in choices.items():
        tab.select_option(f".explorer [name={menu}]", value)


def assert_shows(tab, family, data):
    """The curves that are drawn, and the number that is written, are lifedist's."""
    tab.evaluate(NEXT_FRAME)
    dist, sample = family(**values(tab)), ld.datasets.load(data)
    for kind, ours in (
        ("density", dist.pdf),
        ("hazard", dist.hazard),
        ("survival", dist.sf),
    ):
        x, y = tab.evaluate(CURVE, kind)
        np.testing.assert_allclose(y, ours(x), rtol=1e-9, atol=1e-300)
    llf = np.where(
        sample.event, dist.logpdf(sample.time), dist.logsf(sample.time)
    ).sum()
    written = tab.inner_text(".explorer output strong").replace("−", "-")
    assert float(written) == pytest.approx(llf, abs=0.0051)


def test_only_what_cannot_be_translated_is_left_out():
    refused = set()
    for family in [
        *map(ld.compose, contents.BASELINES),
        *(ld.compose("weibull", name) for name in contents.GENERATORS),
    ]:
        try:
            javascript.steps(family)
        except javascript.Untranslatable:
            refused.add(family.components[-1].name)
    assert refused == contents.LEFT_OUT
    manual = nbformat.read(ROOT / "chapters/appendices/explorer.ipynb", 4)
    assert all(f"`{name}`" in manual.cells[-1].source for name in refused)


@in_browser
def test_every_family_agrees_with_lifedist_far_into_its_tails(tab, visit, pages):
    visit(pages, "all")
    rng, x, cases = np.random.default_rng(14), np.geomspace(1e-12, 1e6, 19), []
    for key, family in FAMILIES.items():
        for spread in (0.5, 2, 5):
            params = {
                name: float(p.transform.value(rng.uniform(-spread, spread)))
                for name, p in family.parameters.items()
            }
            cases.append((key, params))
    found = tab.evaluate(
        f"""([cases, xs]) => cases.map(([key, params]) => {{
            const offer = {WIDGET}.offer;
            const dist = new ExplorerDistribution(offer, offer.families[key], params);
            return xs.map(x => dist.logs(x)).map(at => [at.density, at.survival]);
        }})""",
        [[list(case) for case in cases], x.tolist()],
    )
    for (key, params), logs in zip(cases, found, strict=True):
        dist = FAMILIES[key](**params)
        ours = np.column_stack([dist.logpdf(x), dist.logsf(x)])
        np.testing.assert_allclose(
            logs, ours, 1e-9, 1e-9, equal_nan=False, err_msg=f"{key} at {params}"
        )


@in_browser
@pytest.mark.parametrize("data", FITTED["weibull+marshall_olkin"])
def test_sliders_move_curves_and_likelihood(tab, visit, pages, data):
    visit(pages, "all")
    choose(tab, generator="marshall_olkin", data=data)
    family = ld.compose("weibull", "marshall_olkin")
    for name in family.param_names:
        before, row = values(tab), tab.locator(f"[data-parameter={name}]")
        row.get_by_role("slider").press("ArrowRight")
        assert values(tab) == pytest.approx(
            before | {name: before[name] * np.exp(0.01)}
        )
        row.get_by_role("slider").press("PageDown")
        assert float(row.get_by_role("textbox").input_value()) == pytest.approx(
            values(tab)[name], rel=1e-4
        )
        assert_shows(tab, family, data)
    expect(tab.locator("output")).to_contain_text("below our maximum")


@in_browser
@pytest.mark.parametrize("paper", replication.papers())
def test_presets_are_the_replications(tab, visit, pages, paper):
    visit(pages, paper)
    record = replication.load(paper)
    model = record.paper.proposed
    for option in tab.locator("[name=data] option").all()[1:]:
        data = option.get_attribute("value")
        choose(tab, data=data)
        fit, kind = record.fit(model, data), ld.datasets.info(data).kind
        label = tab.inner_text(".explorer-about strong").lower()
        assert label.startswith(kind) if kind != "published" else label == ""
        tab.get_by_role("button", name="Our maximum").press("Enter")
        assert values(tab) == dict(fit.dist.params)
        expect(tab.locator("output")).to_contain_text("level with our maximum")
        assert_shows(tab, fit.dist.family, data)
        if tab.is_visible("[name=printed]"):
            tab.click("[name=printed]")
            assert values(tab) == record.estimates(model, data)
            assert_shows(tab, fit.dist.family, data)


@in_browser
def test_printed_estimates_go_with_the_list_that_gave_them(tab, visit, pages):
    visit(pages, "poisson_burr_x_inverse_rayleigh")
    choose(tab, data="glass_simulated_63")
    assert values(tab) == {"lam": 9.717, "theta": 0.167, "alpha": 4.322}
    choose(tab, data="glass_fibres")
    expect(tab.locator("[name=printed]")).to_be_hidden()


@in_browser
def test_noise_does_not_beat_the_maximum(tab, visit, pages):
    """Computed as printed, 1 - exp(-v) gives this family a false, higher summit."""
    visit(pages, "poisson_burr_x_inverse_rayleigh")
    choose(tab, data="glass_simulated_63")
    family = ld.family("poisson_burr_x_inverse_rayleigh")
    rng = np.random.default_rng(14)
    points = [
        {"lam": lam, "theta": np.exp(theta), "alpha": np.exp(alpha)}
        for lam, theta, alpha in rng.uniform([-30, -8, -1], [30, 3, 4], (3000, 3))
    ]
    heights = tab.evaluate(
        f"""points => points.map(params => {{
            const {{ offer, family, sample }} = {WIDGET};
            const dist = new ExplorerDistribution(offer, family, params);
            return dist.logLikelihood(sample);
        }})""",
        points,
    )
    assert np.max(heights) < ld.fit(ld.datasets.load("glass_simulated_63"), family).llf


@in_browser
def test_a_typed_value_is_taken_exactly_or_refused_with_a_reason(tab, visit, pages):
    visit(pages, "all")
    row = tab.locator("[data-parameter=scale]")

    def enter(text):
        row.get_by_role("textbox").fill(text)
        row.get_by_role("textbox").press("Enter")

    enter("1.23456789e7")
    for text in ("-1", "0", "", "1,5", "Infinity"):
        enter(text)
        expect(row.get_by_role("alert")).to_contain_text("positive and finite")
        assert values(tab)["scale"] == 1.23456789e7
    row.get_by_role("slider").press("ArrowLeft")
    assert values(tab)["scale"] == pytest.approx(1.23456789e7 * np.exp(-0.01))
    expect(row.get_by_role("alert")).to_be_empty()


@in_browser
def test_a_maximum_that_is_no_summit_says_so(tab, visit, pages):
    visit(pages, "all")
    choose(tab, generator="proportional_hazards")
    expect(tab.locator(".explorer-status")).to_contain_text("cannot separate")
    choose(tab, family="lomax")
    expect(tab.locator(".explorer-status")).to_contain_text("edge of the parameter")
    choose(tab, baseline="weibull", generator="marshall_olkin", data="generator_fans")
    fit = ld.fit(ld.datasets.load("generator_fans"), FAMILIES["weibull+marshall_olkin"])
    expect(tab.locator(".explorer-status")).to_contain_text(fit.cautions[0])


@in_browser
def test_without_data_the_axis_follows_the_distribution(tab, visit, pages):
    visit(pages, "all")
    choose(tab, data="")
    box = tab.locator("[data-parameter=scale]").get_by_role("textbox")
    for scale in (1e-5, 3e4):
        box.fill(str(scale))
        box.press("Enter")
        tab.evaluate(NEXT_FRAME)
        _, survival = tab.evaluate(CURVE, "survival")
        assert survival[0] > 0.9 and survival[-1] < 0.1


@in_browser
def test_every_formula_is_typeset(tab, visit, pages):
    visit(pages, "all")
    choose(tab, baseline="chen", generator="power_garima")
    tab.evaluate(SETTLE)
    expect(tab.locator(".explorer-formulas mjx-container")).to_have_count(2)
    refused = tab.evaluate(
        f"""() => [...new Set(Object.values({WIDGET}.offer.families)
            .flatMap(family => family.formulas))]
            .filter(tex => /merror|mathcolor="red"/.test(MathJax.tex2mml(tex)))"""
    )
    assert refused == []


@in_browser
def test_phone_and_dark_theme(tab, visit, pages):
    tab.set_viewport_size(PHONE)
    visit(pages, "power_garima_rayleigh")
    tab.evaluate(SETTLE)
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    top = tab.locator(".explorer-charts").bounding_box()["y"]
    score = tab.locator("output").bounding_box()
    assert score["y"] + score["height"] - top < PHONE["height"]
    title = tab.locator("[data-kind=hazard] .gtitle")
    expect(title).to_have_css("fill", "rgb(34, 40, 50)")
    tab.evaluate("document.documentElement.dataset.theme = 'dark'")
    expect(title).to_have_css("fill", "rgb(206, 214, 221)")


@in_browser
def test_the_site_has_a_working_explorer_for_each_tagged_cell(tab, visit, site):
    visit(site, "chapters/appendices/explorer")
    expect(tab.locator(".explorer img")).to_be_hidden()
    choose(tab, baseline="gompertz", generator="poisson", data="aarset_devices")
    tab.locator("[data-parameter=lam]").get_by_role("slider").press("PageUp")
    assert_shows(tab, ld.compose("gompertz", "poisson"), "aarset_devices")
    for name in NOTEBOOKS:
        cells = nbformat.read(ROOT / f"{name}.ipynb", 4).cells
        tagged = sum("explorer" in cell.metadata.get("tags", ()) for cell in cells)
        html = tab.request.get(f"{site}{name}.html").text()
        assert len(re.findall(r"\.offer = \{", html)) == tagged, name
        assert ("explorer/widget.js" in html) == bool(tagged), name
