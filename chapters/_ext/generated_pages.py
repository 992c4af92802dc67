"""Write the catalogue and the list of data sets from the package at build time.

In an appendix, the line ``% generate: NAME`` gives way to the Markdown of
``SECTIONS[NAME]``.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

import sympy
from sphinx.application import Sphinx

import lifedist as ld
from lifedist.distributions.symbolic.algebra import size
from lifedist.distributions.symbolic.formulas import own_cdf
from lifedist.distributions.symbolic.printing import latex

# A name, and what it stands for.
Equation = tuple[str, sympy.Expr]

# The same distribution in scipy.stats, and its CDF in R. The tests run the first.
EQUIVALENTS = {
    "exponential": ("expon(scale=1/rate)", "pexp(x, rate)"),
    "rayleigh": ("rayleigh(scale=sigma)", "pweibull(x, 2, sqrt(2)*sigma)"),
    "weibull": ("weibull_min(shape, scale=scale)", "pweibull(x, shape, scale)"),
    "gamma": ("gamma(shape, scale=scale)", "pgamma(x, shape, scale=scale)"),
    "lognormal": ("lognorm(sigma, scale=exp(mu))", "plnorm(x, mu, sigma)"),
    "loglogistic": ("fisk(shape, scale=scale)", "flexsurv::pllogis(x, shape, scale)"),
    "gompertz": (
        "gompertz(theta/alpha, scale=1/alpha)",
        "flexsurv::pgompertz(x, alpha, theta)",
    ),
    "exponential_power": ("exponpow(alpha, scale=1/lam)", ""),
    "inverse_weibull": (
        "invweibull(beta, scale=alpha)",
        "actuar::pinvweibull(x, beta, scale=alpha)",
    ),
    "inverse_rayleigh": (
        "invweibull(2, scale=alpha)",
        "actuar::pinvweibull(x, 2, scale=alpha)",
    ),
    "generalized_rayleigh": ("exponweib(alpha, 2, scale=beta**-0.5)", ""),
    "generalized_exponential": ("exponweib(alpha, 1, scale=1/lam)", ""),
    "lomax": ("lomax(shape, scale=scale)", ""),
    "burr_xii": ("burr12(c, k, scale=scale)", ""),
    "generalized_gamma": ("gengamma(k, shape, scale=scale)", ""),
    "exponentiated_weibull": ("exponweib(a, shape, scale=scale)", ""),
    "birnbaum_saunders": ("fatiguelife(shape, scale=scale)", ""),
    "inverse_gaussian": ("invgauss(mu/lam, scale=lam)", ""),
}
# A part of a formula this large is named if repeated, and as a term gets a line.
_LONG = 12
_RANGES = {"real": "any real", "log_time": "any real", "signed_unit": "from −1 to 1"}


def _symbol(name: str) -> str:
    return latex(sympy.Symbol(name))


def _equations(component: ld.Component, inner: str, name: str) -> list[Equation]:
    """A component's CDF, after the definition of any long part that it repeats."""
    cdf = own_cdf(component, inner)
    counts = Counter(sympy.preorder_traversal(cdf))
    repeated = max((part for part in counts if counts[part] > 1), key=size, default=cdf)
    if counts[repeated] == 1 or size(repeated) < _LONG:
        return [(name, cdf)]
    return [("y", repeated), (name, cdf.xreplace({repeated: sympy.Symbol("y")}))]


def layers(family: ld.Family) -> list[Equation]:
    """The two sides of each equation on the way from x to the CDF."""
    count = len(family.components) - 1
    names = ["G"] if count == 1 else [f"G_{i + 1}" for i in range(count)]
    return [
        equation
        for component, inner, name in zip(
            family.components, ["x", *names], [*names, "F"], strict=True
        )
        for equation in _equations(component, inner, name)
    ]


def _broken(side: sympy.Expr) -> str:
    """The right side of an equation, with a line for each term of a long sum."""
    if not side.is_Add or min(map(size, side.args)) < _LONG:
        return latex(side)
    return r" \\ &\quad + ".join(map(latex, sorted(side.args, key=size)))


def _parameters(owner: ld.Family | ld.Component) -> str:
    return ", ".join(
        f"`{name}`" + (f" ({_RANGES[p.domain]})" if p.domain in _RANGES else "")
        for name, p in owner.parameters.items()
    )


def _components(module: ModuleType) -> list[ld.Component]:
    return [c for c in vars(module).values() if isinstance(c, ld.Component)]


def _entry(family: ld.Family) -> Iterator[str]:
    yield f"### {family.title[0].upper()}{family.title[1:]}\n"
    chain = " → ".join(f"`{component.name}`" for component in family.components)
    yield f"`{family.name}`, with {_parameters(family)}."
    if len(family.components) > 1:
        yield f"Its chain is {chain}."
    lines = r" \\[2pt] ".join(
        f"{left} &= {_broken(right)}" for left, right in layers(family)
    )
    yield f"\n$$\n\\begin{{aligned}} {lines} \\end{{aligned}}\n$$\n"
    for name, route in family.limits.items():
        moves = ", ".join(
            rf"${_symbol(n)} \to {sympy.latex(sympy.nsimplify(end))}$"
            for n, end in route.items()
        )
        yield f"- It tends to `{name}` as {moves}."
    if not family.is_scale_family:
        yield "- It is not a scale family."
    for label, call in zip(
        ("SciPy", "R"), EQUIVALENTS.get(family.name, ("", "")), strict=True
    ):
        if call:
            yield f"- {label}: `{call}`"
    yield ""


def _families(composed: bool) -> Iterator[str]:
    for family in map(ld.family, ld.families()):
        if (len(family.components) > 1) == composed:
            yield from _entry(family)


def _generators() -> Iterator[str]:
    yield "| Name and parameters | $F$ | Leaves $G$ as it is at |\n| --- | --- | --- |"
    for generator in _components(ld.generators):
        *named, (_, cdf) = _equations(generator, "G", "F")
        formulas = [latex(cdf), *(f"{name} = {latex(part)}" for name, part in named)]
        lines = [rf"$\displaystyle {formula}$" for formula in formulas]
        neutral = {n: p.neutral for n, p in generator.parameters.items()}
        identity = "–"
        if None not in neutral.values() and _is_identity(generator, neutral):
            identity = ", ".join(f"${_symbol(n)} = {v:g}$" for n, v in neutral.items())
        yield (
            f"| `{generator.name}`<br>{_parameters(generator)} "
            f"| {',<br>'.join(lines)} | {identity} |"
        )


def _is_identity(generator: ld.Component, params: dict[str, Any]) -> bool:
    family = ld.compose(ld.baselines.loglogistic.using(shape=1, scale=1), generator)
    return all(abs(family(**params).cdf(x) - x / (1 + x)) < 1e-12 for x in (0.3, 1, 4))


def _dataset_summary() -> Iterator[str]:
    yield "| Name | Size | Failures | Credit | Kind |\n| --- | --: | --: | --- | --- |"
    for name in ld.datasets.names():
        info, sample = ld.datasets.info(name), ld.datasets.load(name)
        failures = int(sample.weights @ sample.event)
        kind = info.kind if info.kind == "published" else f"**{info.kind}**"
        link = f"{{ref}}`{name} <data-{name}>`"
        yield f"| {link} | {sample.nobs} | {failures} | {info.credit} | {kind} |"


def _datasets(*kinds: str) -> Iterator[str]:
    for info in map(ld.datasets.info, ld.datasets.names()):
        if info.kind not in kinds:
            continue
        time = ld.datasets.load(info.name).time
        span = f"from {time.min():g} to {time.max():g} {info.unit or ''}".rstrip()
        yield f"(data-{info.name})=\n### `{info.name}`\n"
        yield f"{info.title}: {span}."
        yield f"{info.note or ''}\n"
        credit = info.credit
        if info.citation and re.fullmatch(r".* \(\d{4}\)", credit):
            credit = f"{{cite:t}}`{info.citation}`"
        facts = {
            "Credit": f"{credit[0].upper()}{credit[1:]}.",
            "Provenance": info.provenance,
            "Recipe": info.recipe and f"Start from `{info.original}`. {info.recipe}",
            "Evidence": info.evidence,
        }
        yield from (f"- **{label}.** {fact}" for label, fact in facts.items() if fact)
        yield ""


SECTIONS: dict[str, Callable[[], Iterator[str]]] = {
    "baselines": lambda: _families(composed=False),
    "generators": _generators,
    "compositions": lambda: _families(composed=True),
    "dataset-summary": _dataset_summary,
    "published": lambda: _datasets("published"),
    "reconstructed": lambda: _datasets("reconstructed"),
    "unmeasured": lambda: _datasets("simulated", "model-recalled"),
}


def expand(page: str) -> str:
    """The page with its generated sections in place."""
    return re.sub(
        r"^% generate: (\S+)$", lambda m: "\n".join(SECTIONS[m[1]]()), page, flags=re.M
    )


def _on_read(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = expand(source[0])


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("source-read", _on_read)
    return {"parallel_read_safe": True}
