"""The appendices say what the package does: formulas, equivalents, names, examples."""

import doctest
import re
from pathlib import Path
from types import ModuleType

import generated_pages
import numpy as np
import pytest
from scipy import special, stats

import lifedist as ld

CHAPTERS = Path(__file__).parents[2] / "chapters"
PAGES = {path.stem: path.read_text("utf-8") for path in CHAPTERS.rglob("*.md")}
FUNCTIONS = {
    "exp": np.exp,
    "log": np.log,
    "Phi": special.ndtr,
    "Gamma": special.gamma,
    "gamma": lambda a, y: special.gammainc(a, y) * special.gamma(a),
    "I": special.betainc,
}
GENERATED = [
    ld.compose("lognormal", g)
    for g in vars(ld.generators).values()
    if isinstance(g, ld.Component)
]


def evaluate(tex, values):
    """The value of a formula in the little TeX that the catalogue uses."""
    text = re.sub(r"\\big|\\,", " ", tex).replace(r"\lambda", r"\lam")
    text = re.sub(r"I_\{?(G(?:_\d)?)\}?\((.*)\)", r"I(\2, \1)", text)
    text = re.sub(r"\\log x", r"\\log(x)", re.sub(r"\\mathrm\{(\w+)\}", r"\\\1 ", text))
    for _ in range(text.count("{")):  # from the innermost braces outwards
        text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", text)
        text = re.sub(r"(?<!frac)(?<!\})\{([^{}]*)\}", r"(\1)", text, count=1)
    code, ends_a_factor = "", False
    for token in re.findall(r"\\[a-zA-Z]+|G_\d|\d+|\S", text):
        token = token.lstrip("\\").replace("^", "**")
        code += "*" * (ends_a_factor and (token[0].isalnum() or token == "(")) + token
        ends_a_factor = token == ")" or (token[0].isalnum() and token not in FUNCTIONS)
    return eval(code, {"e": np.e, **FUNCTIONS, **values})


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
    for name, tex in generated_pages.layers(family):
        values[name] = evaluate(tex, values)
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
