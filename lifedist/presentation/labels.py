"""The words on a plot: names of models, parameters and axes."""

from collections.abc import Mapping
from typing import Any

from lifedist.sample import Sample

_GREEK = {
    name: name
    for name in ("alpha", "beta", "delta", "gamma", "mu", "sigma", "tau", "theta")
} | {"lam": "lambda"}


def symbol(parameter: str) -> str:
    """Return a parameter's Greek letter if it has one, or else its name."""
    return rf"$\{_GREEK[parameter]}$" if parameter in _GREEK else parameter


def quantity(sample: Sample | None, what: str = "$x$") -> str:
    """Label an axis of lifetimes, with the sample's unit if it has one."""
    if sample is None or not sample.unit:
        return what
    unit = sample.unit.replace("$", r"\$")
    return f"{what} ({unit})"


def labelled(models: Any) -> list[tuple[str, Any]]:
    """Pair each result or distribution with its legend entry."""
    if isinstance(models, Mapping):
        items = list(models.values())
    elif isinstance(models, list | tuple):
        items = list(models)
    else:
        items = [] if models is None else [models]
    for model in items:
        if not hasattr(distribution(model), "cumhazard"):
            raise TypeError(
                "Expected a fit result or a distribution with its parameters set, "
                f"not {type(model).__name__}. Observations go in data=."
            )
    if isinstance(models, Mapping):
        return list(zip(map(str, models), items, strict=True))
    titles = [model.family.title for model in items]
    if len(set(titles)) == len(titles):
        return list(zip(titles, items, strict=True))
    mixed = len(set(titles)) > 1
    return [(f"{m.family.title}: " * mixed + _parameters(m), m) for m in items]


def distribution(model: Any) -> Any:
    """Return a result's fitted distribution, or the distribution given."""
    return getattr(model, "dist", model)


def _parameters(model: Any) -> str:
    values = distribution(model).params.items()
    text = ", ".join(f"{symbol(name)} = {float(value):.4g}" for name, value in values)
    return text.replace("= -", "= −")
