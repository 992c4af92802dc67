"""The five papers' CDFs, typed, against their built-in twins."""

import subprocess
import sys
from math import inf
from time import process_time

import numpy as np

import lifedist as ld

from .report import Section, Target, table

_G = "exp(-(alpha/x)**2)"
_BURR_X = f"(1 - exp(-({_G}/(1 - {_G}))**2))**theta"
_RAYLEIGH = "(1 - exp(-x**2/(2*sigma**2)))**alpha"
_ODDS = f"({_RAYLEIGH}/(1 - {_RAYLEIGH}))**lam"
_CDFS = {
    "poisson_rayleigh": "(1 - exp(-(1 - exp(-theta*x**2/2))**alpha))/(1 - exp(-1))",
    "poisson_generalized_rayleigh": (
        "(1 - exp(-lam*(1 - exp(-beta*x**2))**alpha))/(1 - exp(-lam))"
    ),
    "poisson_chen": (
        "(exp(-lam*exp(beta*(1 - exp(x**alpha)))) - exp(-lam))/(1 - exp(-lam))"
    ),
    "poisson_burr_x_inverse_rayleigh": f"(1 - exp(-lam*{_BURR_X}))/(1 - exp(-lam))",
    "power_garima_rayleigh": f"1 - (1 + beta*{_ODDS}/(2 + beta))*exp(-beta*{_ODDS})",
}
_DOMAINS = {"poisson_burr_x_inverse_rayleigh": {"lam": (-inf, inf)}}
_DATA = ("carbon_fibres", "glass_fibres", "ball_bearings", "generator_fans")


def _set_up(name: str) -> float:
    """Seconds for `define` and a first fit, in a process that has not loaded SymPy."""
    data = ld.datasets.load(_DATA[0])
    ld.fit(data, name)
    began = process_time()
    ld.fit(data, ld.define(cdf=_CDFS[name], domains=_DOMAINS.get(name)))
    return process_time() - began


def _fit(data: ld.Sample, family: ld.Family, repeats: int) -> tuple[float, float]:
    """The least time of a fit after the first, and its log-likelihood."""
    llf, seconds = ld.fit(data, family).llf, []
    for _ in range(repeats):
        began = process_time()
        ld.fit(data, family)
        seconds.append(process_time() - began)
    return min(seconds), llf


def against_twins(full: bool) -> Section:
    samples, repeats = [ld.datasets.load(name) for name in _DATA], 9 if full else 3
    rows = []
    for name, cdf in _CDFS.items():
        command = [sys.executable, "-m", __name__, name]
        set_up = float(subprocess.run(command, capture_output=True, check=True).stdout)
        pair = ld.define(cdf=cdf, domains=_DOMAINS.get(name)), ld.family(name)
        typed, twin = (np.array([_fit(s, f, repeats) for s in samples]) for f in pair)
        ratio = typed[:, 0].sum() / twin[:, 0].sum()
        rows.append((name, set_up, ratio, abs(typed[:, 1] - twin[:, 1]).max()))
    set_up, ratio, gap = np.max([row[1:] for row in rows], axis=0)
    method = (
        f"Each family on {len(samples)} of the book's data sets, in processor time. "
        "The set-up includes importing SymPy and the first fit."
    )
    header = ["family", "set-up", "fit, times its twin's", "largest gap in likelihood"]
    shown = [(n, f"{s:.2f} s", f"{r:.1f}", f"{g:.0e}") for n, s, r, g in rows]
    target = Target(
        "typed CDFs against their twins",
        "the same fits in 3 times as long, after 2 s",
        f"within {gap:.0e} in {ratio:.1f} times, after {set_up:.1f} s",
        bool(gap < 1e-4 and ratio <= 3 and set_up < 2),
    )
    return Section("Typed formulas", [method, table(header, shown)], [target])


if __name__ == "__main__":
    print(_set_up(sys.argv[1]))
