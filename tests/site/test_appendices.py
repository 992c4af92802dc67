"""The appendices say what the package does: formulas, equivalents, names, examples."""

import doctest
import re
from pathlib import Path
from types import ModuleType

import generated_pages
import numpy as np
import pytest
import sympy
from scipy import stats

import lifedist as ld

CHAPTERS = Path(__file__).parents[2] / "chapters"
PAGES = {path.stem: path.read_text("utf-8") for path in CHAPTERS.rglob("*.md")}
GENERATED = [
    ld.compose("lognormal", g)
    for g in vars(ld.generators).values()
    if isinstance(g, ld.Component)
]


def member(family):
    rng = np.random.default_rng(0)
    dist = family(**{name: rng.uniform(0.4, 0.95) for name in family.param_names})
    return dist, dist.ppf([0.05, 0.3, 0.6, 0.9])


@pytest.mark.parametrize(
    "family", [*map(ld.family, ld.families()), *GENERATED], ids=lambda f: f.name
)
def test_printed_formula_is_the_cdf(family):
    dist, x = member(family)
    values = {"x": x, **dist.params}
    for name, right in generated_pages.layers(family):
        values[name] = sympy.lambdify(list(values), right)(*values.values())
    np.testing.assert_allclose(values["F"], dist.cdf(x), rtol=1e-8)


@pytest.mark.parametrize("name", generated_pages.EQUIVALENTS)
def test_scipy_equivalent(name):
    dist, x = member(ld.family(name))
    call = generated_pages.EQUIVALENTS[name][0]
    theirs = eval(f"stats.{call}", {"stats": stats, "exp": np.exp, **dist.params})
    np.testing.assert_allclose(theirs.cdf(x), dist.cdf(x), rtol=1e-10)


def test_catalogue_and_data_sets_are_complete():
    catalogue = generated_pages.expand(PAGES["catalogue"])
    assert sorted(re.findall(r"^`(\w+)`, with", catalogue, re.M)) == sorted(
        ld.families()
    )
    assert len(re.findall(r"^\| `", catalogue, re.M)) == len(GENERATED)

    page = generated_pages.expand(PAGES["datasets"])
    sections = page.lower().split("\n## ")[1:]
    for name in ld.datasets.names():
        (section,) = [text for text in sections if f"### `{name}`" in text]
        assert ld.datasets.info(name).kind in section.splitlines()[0]


def test_no_public_name_is_missing_from_the_reference():
    public = set()
    for name in ld.__all__:
        value = getattr(ld, name)
        inner = getattr(value, "__all__", []) if isinstance(value, ModuleType) else []
        public |= {f"{name}.{each}" for each in inner} or {name}
    entries = re.findall(r"(?:\.\. auto\w+:: |[^~]`)lifedist\.([\w.]+)", PAGES["api"])
    assert set(entries) == public


@pytest.mark.parametrize("page", sorted(p for p in PAGES if "```pycon" in PAGES[p]))
def test_examples_on_the_page(page):
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGES[page], re.S))
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(examples)
    assert outcome.attempted and not outcome.failed
