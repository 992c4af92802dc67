"""The values of a paper's quantities at a point of its parameter space."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import stats
from statsmodels.tools.numdiff import approx_hess3

import lifedist as ld
from lifedist.replication.declaration import Model
from lifedist.replication.quantities import CRITERIA, P_VALUES, STATISTICS, split

if TYPE_CHECKING:
    from lifedist import Distribution, Family, Sample

Z_95 = float(stats.norm.ppf(0.975))
# The default step of the differences in R's optim, whatever a parameter's size.
_OPTIM_STEP = 1e-3
# Small enough for the slope of a change of parameters, which is smooth.
_JACOBIAN_STEP = 1e-6
# An eigenvalue of a matrix with a unit diagonal that is zero but for rounding.
_SINGULAR = 1e-12


def in_family_terms(model: Model, point: Mapping[str, float]) -> dict[str, float]:
    if model.to_family is not None:
        return dict(model.to_family(**point))
    return {model.names.get(name, name): value for name, value in point.items()}


def in_paper_terms(model: Model, point: Mapping[str, float]) -> dict[str, float]:
    if model.to_paper is not None:
        return dict(model.to_paper(**point))
    theirs = {ours: name for name, ours in model.names.items()}
    return {theirs.get(name, name): value for name, value in point.items()}


@dataclass(frozen=True, eq=False)
class Point:
    """A model on a sample at one value of its free parameters, in the paper's terms.

    `loglik` is the paper's own program for the log-likelihood, if that is to be used.
    """

    sample: Sample
    family: Family
    model: Model
    at: Mapping[str, float]
    loglik: Callable[..., float] | None = None

    def moved(self, values: np.ndarray) -> Point:
        """The same model at other values of the same parameters."""
        return replace(self, at=dict(zip(self.at, map(float, values), strict=True)))

    @property
    def values(self) -> np.ndarray:
        return np.array(list(self.at.values()))

    @cached_property
    def _dist(self) -> Distribution:
        return self.family(**in_family_terms(self.model, self.at), **self.model.fixed)

    @cached_property
    def llf(self) -> float:
        if self.loglik is not None:
            return self.loglik(self.sample.values, **self.at)
        return float(np.sum(self._dist.logpdf(self.sample.values)))

    @cached_property
    def information(self) -> np.ndarray:
        """The observed information in the paper's parameters, to first order."""
        if self.loglik is not None:
            return -approx_hess3(self.values, lambda v: self.moved(v).llf, _OPTIM_STEP)
        order = self.family.param_names
        likelihood = ld.LifetimeModel(self.sample, self.family)
        hessian = np.asarray(likelihood.hessian(dict(self._dist.params)))
        jacobian = np.empty((len(order), len(self.at)))
        for j, (name, value) in enumerate(self.at.items()):
            step = _JACOBIAN_STEP * (abs(value) or 1.0)
            up = in_family_terms(self.model, {**self.at, name: value + step})
            down = in_family_terms(self.model, {**self.at, name: value - step})
            jacobian[:, j] = [(up.get(p, 0) - down.get(p, 0)) / 2 / step for p in order]
        return -jacobian.T @ hessian @ jacobian

    @cached_property
    def covariance(self) -> np.ndarray:
        """The inverse of the information, definite or not; NaN if there is none."""
        size = np.sqrt(abs(np.diag(self.information)))
        if np.isfinite(self.information).all() and size.all():
            scale = np.outer(size, size)
            if abs(np.linalg.eigvalsh(self.information / scale)).min() > _SINGULAR:
                return np.linalg.inv(self.information / scale) / scale
        return np.full_like(self.information, np.nan)

    @property
    def curves_downwards(self) -> bool:
        """Whether the information is positive definite, as standard errors need."""
        if np.isnan(self.covariance).any():
            return False
        size = np.sqrt(abs(np.diag(self.covariance)))
        return bool(np.linalg.eigvalsh(self.covariance / np.outer(size, size))[0] > 0)

    def from_covariance(self, quantity: str, covariance: np.ndarray) -> float:
        """An error, a limit or a covariance; a negative variance loses its sign."""
        kind, parameters = split(quantity)
        first, last = (list(self.at).index(parameters[i]) for i in (0, -1))
        if kind == "cov":
            return float(covariance[first, last])
        error = math.sqrt(abs(covariance[first, first]))
        if kind == "se":
            return error
        return self.at[parameters[0]] + (Z_95 if kind == "upper" else -Z_95) * error

    @cached_property
    def _gof(self) -> dict[str, dict[str, float]]:
        return ld.gof_statistics(self.sample, self._dist).to_dict()

    def __getitem__(self, quantity: str) -> float:
        kind, parameters = split(quantity)
        if kind in ("llf", "nll"):
            return self.llf if kind == "llf" else -self.llf
        if kind in CRITERIA:
            return float(ld.criteria(self.llf, len(self.at), self.sample.nobs)[kind])
        if kind in STATISTICS:
            return float(self._gof["statistic"][STATISTICS[kind]])
        if kind in P_VALUES:
            return float(self._gof["p_naive"][STATISTICS[kind.removesuffix("_p")]])
        if kind == "estimate":
            return self.at[parameters[0]]
        return self.from_covariance(quantity, self.covariance)


@dataclass(frozen=True)
class Region:
    """Points that the printed digits cannot tell apart; the first is the centre."""

    points: Sequence[Point]

    @property
    def centre(self) -> Point:
        return self.points[0]

    def span(self, quantity: str) -> tuple[float, float]:
        """The least and greatest value of a quantity; NaN if it has none."""
        values = [v for point in self.points if not math.isnan(v := point[quantity])]
        return min(values, default=math.nan), max(values, default=math.nan)
