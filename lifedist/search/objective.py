"""A family's criterion on a batch of samples, in unconstrained coordinates."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from lifedist.autodiff.kernel import Kernel
from lifedist.autodiff.symbols import Value
from lifedist.distributions.chain import Chain
from lifedist.distributions.family import Family
from lifedist.distributions.special import expit, softplus
from lifedist.search.batch import Batch, Term

_BLOCK = 8192  # points evaluated together: enough to hide overhead, few enough to cache


def _interval(chain: Chain, start: Value, end: Value) -> Value:
    """log(F(b) - F(a)), from F(b) - F(a) = F(b) S(a) (1 - exp(z(a) - z(b)))."""
    low, high = chain.log_odds(start), chain.log_odds(end)
    return np.log(-np.expm1(low - high)) - softplus(-high) - softplus(low)


def _log_sf(chain: Chain, t: Value) -> Value:
    return -softplus(chain.log_odds(t))


_FORMULAS: dict[str, Any] = {
    "exact": Chain.log_density,
    "left": lambda chain, t: -softplus(-chain.log_odds(t)),
    "right": _log_sf,
    "entry": _log_sf,
    "interval": _interval,
    "square": lambda chain, t, target: -((expit(chain.log_odds(t)) - target) ** 2),
    "odds": Chain.log_odds,
}


def natural(family: Family, eta: Iterable[Value]) -> dict[str, Value]:
    """Parameters by name, from one unconstrained coordinate for each."""
    return {
        name: parameter.transform.value(coordinate)
        for (name, parameter), coordinate in zip(
            family.parameters.items(), eta, strict=True
        )
    }


def coordinates(family: Family, params: Mapping[str, Any]) -> np.ndarray:
    """The unconstrained coordinates of some parameters, with NaN for the others."""
    with np.errstate(divide="ignore"):
        return np.array(
            [
                parameter.transform.coordinate(params.get(name, np.nan))
                for name, parameter in family.parameters.items()
            ],
            dtype=float,
        )


def slopes(family: Family, values: np.ndarray) -> np.ndarray:
    """d parameter / d coordinate, at parameter values along the last axis."""
    parameters = family.parameters.values()
    return np.stack(
        [p.transform.slope(values[..., i]) for i, p in enumerate(parameters)], -1
    )


def dimensions(family: Family) -> np.ndarray:
    """How far each coordinate moves when log x moves by 1."""
    return np.array([p.dimension for p in family.parameters.values()], dtype=float)


def reaches(family: Family) -> np.ndarray:
    """The bound on each coordinate; one with a unit leaves room for the unit."""
    return np.array(
        [
            p.reach or (500 if p.dimension else p.transform.reach)
            for p in family.parameters.values()
        ],
        dtype=float,
    )


@lru_cache(maxsize=1024)
def kernel(
    family: Family, kind: str, order: int, direct: tuple[str, ...] = ()
) -> Kernel:
    """The program for one kind of term and its derivatives up to `order`.

    Its variables are the coordinates, but for the parameters named in `direct`.
    """

    def formula(eta: list[Value], *columns: Value) -> Value:
        params = natural(family, eta)
        params |= {name: eta[family.param_names.index(name)] for name in direct}
        return _FORMULAS[kind](family.chain(params), *columns)

    n_data = 2 if kind in ("interval", "square") else 1
    return Kernel(formula, len(family.param_names), n_data, order)


class Objective:
    """Evaluates the criterion at many points, each on the sample that `owner` names.

    Call it with NumPy's floating-point warnings off: a point at which the
    criterion overflows comes back as NaN or infinite, and the search rejects it.
    """

    def __init__(
        self, family: Family, batch: Batch, direct: tuple[str, ...] = ()
    ) -> None:
        self._direct = direct
        self.family = family
        self.batch = batch
        self.k = k = len(family.param_names)
        self.mass = sum(abs(term.weights[0]).sum() for term in batch.terms)
        self._kernels: dict[tuple[str, int], Kernel] = {}
        square = np.zeros((k, k), dtype=int)
        square[np.triu_indices(k)] = 1 + k + np.arange(k * (k + 1) // 2)
        self._hessian_places = np.maximum(square, square.T)

    def value(self, eta: np.ndarray, owner: np.ndarray) -> np.ndarray:
        return self._sum(eta, owner, 0, 1)[:, 0]

    def derivatives(
        self, eta: np.ndarray, owner: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Values, gradients and Hessians."""
        sums = self._sum(eta, owner, 2, (self.k + 1) * (self.k + 2) // 2)
        return sums[:, 0], sums[:, 1 : 1 + self.k], sums[:, self._hessian_places]

    def _sum(
        self, eta: np.ndarray, owner: np.ndarray, order: int, outputs: int
    ) -> np.ndarray:
        total = np.zeros((len(eta), outputs))
        for term in self.batch.terms:
            sums = self._term(term, eta, owner, order, outputs)
            if term.kind == "entry":
                # So large a sum would cancel the others down to rounding error.
                sums[sums[:, 0] > -1e7 * term.weights.sum(axis=1).min()] = np.nan
            total += sums
        return total

    def _term(
        self, term: Term, eta: np.ndarray, owner: np.ndarray, order: int, outputs: int
    ) -> np.ndarray:
        key = (term.kind, order)
        if key not in self._kernels:
            self._kernels[key] = kernel(self.family, *key, self._direct)
        samples, n = term.weights.shape
        height = max(1, _BLOCK // n)
        sums = np.zeros((len(eta), outputs))
        for top in range(0, len(eta), height):
            points = slice(top, top + height)
            variables = np.ascontiguousarray(eta[points].T)[:, :, None]
            lines: Any = owner[points] if samples > 1 else slice(None)
            for left in range(0, n, _BLOCK):
                block = (lines, slice(left, left + _BLOCK))
                weights = term.weights[block]
                values = np.empty((variables.shape[1], outputs, weights.shape[1]))
                data = [column[block] for column in term.columns]
                for i, output in enumerate(self._kernels[key](*variables, *data)):
                    values[:, i] = output
                sums[points] += np.einsum("pon,pn->po", values, weights)
        return sums
