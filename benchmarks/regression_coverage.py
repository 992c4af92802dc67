"""How often a regression's 95% intervals cover the truth, for the papers' families."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats
from tqdm import tqdm

import lifedist as ld

from .report import Section, table

_SIZE = 200
# Both columns have mean 0, so the family's true parameters are those of the mean unit.
_DESIGN = pd.DataFrame(
    {"load": np.linspace(-1.5, 1.5, _SIZE), "side": np.resize([-0.5, 0.5], _SIZE)}
)
_COEFFICIENTS = {
    "aft": pd.Series({"load": -0.2, "side": 0.15}),
    "ph": pd.Series({"load": 0.6, "side": -0.4}),
}
_GIVEN = pd.Series({"load": -1.0, "side": 0.5})


def _life(baseline: ld.Distribution, kind: str, effect, survival):
    """The age that a unit with this effect outlives with this probability."""
    if kind == "aft":
        return baseline.isf(survival) * np.exp(effect)
    return baseline.isf(survival ** np.exp(-effect))


def _covered(baseline: ld.Distribution, kind: str, rng: np.random.Generator) -> list:
    """Whether the fit was interior, then whether each interval holds the true value."""
    truth = _COEFFICIENTS[kind]
    life = _life(baseline, kind, (_DESIGN @ truth).to_numpy(), rng.random(_SIZE))
    limit = baseline.ppf(rng.uniform(0.4, 1, _SIZE))
    data = _DESIGN.assign(time=np.minimum(life, limit), event=life < limit)
    fit = partial(
        ld.regress,
        "time ~ load + side",
        data,
        baseline.family,
        kind=kind,
        event="event",
    )
    result = fit()
    # The profile interval holds the truth if fixing it there costs less than this.
    drop = result.llf - fit(fixed={"load": truth["load"]}).llf
    in_profile = drop <= stats.chi2.ppf(0.95, 1) / 2
    if result.status != "interior":
        return [False, np.nan, in_profile, np.nan]
    low, high = result.conf_int().loc["load"]
    band = result.band("quantile", [0.1], given=_GIVEN).iloc[0]
    return [
        True,
        low <= truth["load"] <= high,
        in_profile,
        band["lower"] <= _life(baseline, kind, _GIVEN @ truth, 0.9) <= band["upper"],
    ]


def intervals(full: bool) -> Section:
    replicates, rng = 500 if full else 100, np.random.default_rng(0)
    fibres, lines, every = ld.datasets.load("carbon_fibres"), [], []
    for name in ld.families()[:5]:
        baseline = ld.fit(fibres, name).dist
        for kind in _COEFFICIENTS:
            runs = tqdm(range(replicates), f"{name}, {kind}", leave=False, disable=None)
            hits = [_covered(baseline, kind, rng) for _ in runs]
            lines.append([name, kind, *_shares(hits)])
            every += hits
    lines.append(["all", "", *_shares(every)])
    method = (
        f"{replicates} samples of {_SIZE} from each family's fit to the carbon fibres, "
        "with two covariates and about a third of the units censored at random. Wald "
        "intervals, of the coefficient and of the B10 life at given covariates, are "
        "counted for the interior fits, which alone have them. The Monte Carlo error "
        "of a row is "
        f"{np.sqrt(0.95 * 0.05 / replicates):.1%}."
    )
    header = [
        "family",
        "kind",
        "interior fits",
        "coefficient, Wald",
        "coefficient, profile",
        "B10 life",
    ]
    return Section("Coverage in regressions", [method, table(header, lines)], [])


def _shares(hits: list) -> list[str]:
    return [f"{share:.1%}" for share in np.nanmean(np.array(hits, dtype=float), axis=0)]
