"""A fit in words and in a table."""

import textwrap
from html import escape
from typing import TYPE_CHECKING

import numpy as np
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from lifedist.search.batch import METHODS
from lifedist.search.newton import End
from lifedist.search.objective import reaches

if TYPE_CHECKING:
    from lifedist.inference.result import FitResult


def _end(value: float) -> str:
    return f"{value:g}".replace("inf", "infinity")


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def note(result: "FitResult") -> str:
    """The reason for a status other than "interior", in a few words."""
    if result.status == "boundary":
        runs = ", ".join(f"{n} -> {_end(end)}" for n, end in result.runaway.items())
        return runs + (f" (limit: {result.limit})" if result.limit else "")
    if result._estimator.redundant:
        return f"{_listed(list(result._estimator.redundant))} cannot be told apart"
    return "the data do not fix every parameter" if result.status != "interior" else ""


def explanation(result: "FitResult") -> str:
    what = "likelihood" if result.method == "mle" else "criterion"
    if result.status == "interior":
        where = "the best found" if result._searched else "reached from the given start"
        return f"The {what} has a maximum inside the parameter space, {where}."
    if result.status == "boundary":
        runs = _listed(
            [f"{n} runs to {_end(end)}" for n, end in result.runaway.items()]
        )
        limit = f", where the family becomes {result.limit}" if result.limit else ""
        if np.any(abs(result._ends.eta[0, 0]) > reaches(result.family) - 1e-6):
            limit += " (the search stopped where floating point gives out)"
        return (
            f"The {what} is highest at the edge of the parameter space: it keeps "
            f"rising as {runs}{limit}; the estimates are one point on the way there, "
            "and have no standard errors."
        )
    return (
        f"The parameters are not identified: {note(result)}, so other values fit "
        "exactly as well, and there are no standard errors."
    )


class FitSummary(Summary):
    """statsmodels' summary, whose closing text is also fit for a web page."""

    def as_html(self) -> str:
        tables = "".join(table.as_html() for table in self.tables)
        return f"{tables}<p>{escape(self.extra_txt)}</p>"


def summary(result: "FitResult", alpha: float) -> Summary:
    wald = result._has_wald
    limits = result.conf_int(alpha, "wald")
    lines = []
    for name, value in result.params.items():
        line = [f"{value:.4g}"] + [""] * (3 if wald else 1)
        if name in result.fixed:
            line[1] = "fixed"
        elif name in result.runaway:
            line = [f"{value:.0e}", f"runs to {_end(result.runaway[name])}"]
        elif wald:
            line[1:] = (f"{v:.3g}" for v in (result.bse[name], *limits.loc[name]))
        lines.append(line)
    interval = [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
    headers = ["estimate", *(["std err", *interval] if wald else [""])]
    facts = {
        "Family": result.family.title,
        "Sample": result.sample.composition(),
        "Method": METHODS[result.method],
        "Status": result.status,
        "Log-likelihood": f"{result.llf:.3f}",
        "AIC, AICc": f"{result.aic:.2f}, {result.aicc:.2f}",
        "BIC, HQIC": f"{result.bic:.2f}, {result.hqic:.2f}",
    }
    text = [result.explanation]
    others = result.maxima["llf"][1:]
    if len(others):
        heights = ", ".join(f"{llf:.2f}" for llf in others)
        text.append(f"Other local maxima (see .maxima) have log-likelihood {heights}.")
    if np.any(result._ends.end == End.SPIKE):
        text.append(
            "This family can also put an unbounded spike of density on one "
            "observation; such a spike is no estimate, and was set aside."
        )
    if result.status == "interior" and not wald:
        text.append("For this method, intervals come from the bootstrap.")
    ranges = np.array([p.bounds for p in result.family.parameters.values()])
    if np.any((limits["lower"] < ranges[:, 0]) | (limits["upper"] > ranges[:, 1])):
        text.append("A Wald interval leaves its parameter's range: use the profile.")

    table = FitSummary()
    table.tables = [
        SimpleTable([[value] for value in facts.values()], stubs=list(facts)),
        SimpleTable(lines, headers, list(result.params.index)),
    ]
    table.add_extra_txt(textwrap.wrap(" ".join(text), 76))
    return table
