"""Many samples at once, sorted into the terms that a criterion sums.

Every criterion is a weighted sum of these kinds of term in t = log x:
"exact" (log density), "left" (log F), "right" (log S), "interval" (log of a
difference of F) and "square" (minus the squared distance of F from a target).
Late entry gives an "entry" term: log S with a negative weight.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lifedist.sample import Sample

METHODS = {
    "mle": "maximum likelihood",
    "mps": "maximum product of spacings",
    "ls": "least squares",
    "wls": "weighted least squares",
    "cvm": "minimum Cramér-von Mises distance",
    "ad": "minimum Anderson-Darling distance",
}


class Rows(NamedTuple):
    """The columns of `Sample`, each with one line for every sample."""

    lower: np.ndarray
    upper: np.ndarray
    weights: np.ndarray
    entry: np.ndarray

    @classmethod
    def complete(cls, values: np.ndarray) -> "Rows":
        values = np.sort(values, axis=1)
        return cls(values, values, np.ones(values.shape), np.zeros(values.shape))

    @classmethod
    def of(cls, sample: Sample) -> "Rows":
        """The sample's distinct rows in order, so that their order cannot matter."""
        table = np.stack([sample.lower, sample.upper, sample.entry])
        order = np.flatnonzero(sample.weights)
        keys = table[:1] if sample.is_complete else table[::-1]
        order = order[np.lexsort(keys[:, order])]
        table = table[:, order]
        first = np.flatnonzero(np.r_[True, (table[:, 1:] != table[:, :-1]).any(axis=0)])
        lower, upper, entry = table[:, None, first]
        return cls(
            lower, upper, np.add.reduceat(sample.weights[order], first)[None], entry
        )


class Term(NamedTuple):
    kind: str
    columns: tuple[np.ndarray, ...]
    weights: np.ndarray


@dataclass(frozen=True)
class Batch:
    """The terms of some samples, with times divided by exp(centre).

    `pivot` and `pivot_odds` give a rough point (t, z) on each empirical CDF.
    Adding `offset` to the sum of the terms gives the criterion in the data's unit.
    """

    terms: tuple[Term, ...]
    centre: np.ndarray
    pivot: np.ndarray
    pivot_odds: np.ndarray
    offset: np.ndarray

    @classmethod
    def build(cls, rows: Rows, rescale: bool, method: str = "mle") -> "Batch":
        middle, odds = _pivot(rows)
        unit = middle if rescale else np.ones_like(middle)
        with np.errstate(all="ignore"):
            if method == "mle":
                terms = _likelihood_terms(rows, unit[:, None], rescale)
            else:
                terms = _distance_terms(
                    _rounded(np.log(rows.lower / unit[:, None])), method
                )
        centre, offset = np.log(unit), np.zeros(len(unit))
        for term in terms:
            if term.kind == "exact":  # from the density of log X to that of X
                offset -= np.vecdot(term.columns[0] + centre[:, None], term.weights)
        return cls(tuple(terms), centre, np.log(middle / unit), odds, offset)

    @property
    def width(self) -> int:
        return sum(term.weights.shape[1] for term in self.terms)

    @property
    def is_truncated(self) -> bool:
        return any(term.kind == "entry" for term in self.terms)

    def coarse(self, bins: int) -> "Batch":
        """A stand-in with nearly the same criterion and 2 * bins points a term."""
        return replace(self, terms=tuple(_binned(term, bins) for term in self.terms))


def _pivot(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """The median failure time, and the log-odds of having failed by then."""
    failed = np.isfinite(rows.upper)
    time = np.where(failed, rows.lower / 2 + rows.upper / 2, rows.lower)
    order = np.argsort(time, axis=1, kind="stable")
    time, weights, failed = (
        np.take_along_axis(a, order, axis=1) for a in (time, rows.weights, failed)
    )
    before = np.cumsum(weights * failed, axis=1)
    index = np.argmax(before >= before[:, -1:] / 2, axis=1)[:, None]
    half = before[:, -1] / 2
    spared = (weights * ~failed * (np.arange(time.shape[1]) > index)).sum(axis=1)
    middle = np.take_along_axis(time, index, axis=1)[:, 0]
    return np.where(middle > 0, middle, 1.0), np.log((half + 1) / (half + spared + 1))


def _rounded(t: np.ndarray) -> np.ndarray:
    """Drop the last bits, which depend on the unit and steer a search on a ridge."""
    spread = np.max(abs(t), axis=1, keepdims=True, where=np.isfinite(t), initial=1e-200)
    grid = 2.0 ** (np.ceil(np.log2(spread * 1.01)) - 36)
    return np.round(t / grid) * grid


def likelihood_parts(
    rows: Rows, unit: np.ndarray | float = 1.0
) -> Iterator[tuple[str, np.ndarray, np.ndarray, tuple[np.ndarray, ...]]]:
    """Each kind of term in the likelihood: the rows that have it, weights, columns."""
    lower = np.log(rows.lower / unit)
    exact, right = rows.lower == rows.upper, np.isinf(rows.upper)
    yield "exact", exact, rows.weights, (lower,)
    if exact.all() and not rows.entry.any():
        return
    # A unit that entered late and was then found failed did so after its entry.
    entry, upper = np.log(rows.entry / unit), np.log(rows.upper / unit)
    start = np.maximum(lower, entry)
    known = np.isfinite(start)
    yield "right", right & known, rows.weights, (start,)
    yield "left", ~right & ~known, rows.weights, (upper,)
    yield "interval", ~exact & ~right & known, rows.weights, (start, upper)
    yield "entry", rows.entry > 0, -rows.weights, (entry,)


def _likelihood_terms(rows: Rows, unit: np.ndarray, rescale: bool) -> list[Term]:
    terms = []
    for kind, chosen, weights, columns in likelihood_parts(rows, unit):
        if rescale and kind != "interval":  # rounding could close a narrow interval
            columns = (_rounded(columns[0]),)
        terms.append(_gathered(kind, chosen, weights, *columns))
    return [term for term in terms if term.weights.size]


def _gathered(
    kind: str, chosen: np.ndarray, weights: np.ndarray, *columns: np.ndarray
) -> Term:
    """The chosen rows in order; lines with fewer are padded with weight 0."""
    if chosen.all() and weights.all() and np.all(np.diff(columns[0], axis=1) >= 0):
        return Term(kind, columns, weights)
    chosen = chosen & (weights != 0)
    counts = chosen.sum(axis=1, keepdims=True)
    order = np.argsort(np.where(chosen, sum(columns), np.inf), axis=1, kind="stable")
    place = np.arange(counts.max())
    order = np.take_along_axis(order, np.minimum(place, counts - 1), axis=1)
    return Term(
        kind,
        tuple(
            np.where(counts > 0, np.take_along_axis(column, order, axis=1), i / 8)
            for i, column in enumerate(columns)
        ),
        np.where(place < counts, np.take_along_axis(weights, order, axis=1), 0.0),
    )


def _distance_terms(t: np.ndarray, method: str) -> list[Term]:
    """The other criteria for sorted complete samples, on a log-likelihood's scale."""
    ones, n = np.ones(t.shape), t.shape[1]
    i = ones * np.arange(1, n + 1)
    if method == "ad":
        return [
            Term("left", (t,), (2 * i - 1) / n),
            Term("right", (t,), (2 * (n - i) + 1) / n),
        ]
    if method == "mps":
        # A tie has a spacing of zero, and the density stands in for it.
        tied, inner = np.diff(t, axis=1) == 0, ones[:, 1:]
        terms = [
            Term("left", (t[:, :1],), ones[:, :1]),
            Term("right", (t[:, -1:],), ones[:, :1]),
            _gathered("interval", ~tied, inner, t[:, :-1], t[:, 1:]),
            _gathered("exact", tied, inner, t[:, 1:]),
        ]
        return [term for term in terms if term.weights.size]
    target = (2 * i - 1) / (2 * n) if method == "cvm" else i / (n + 1)
    weights = 1 / (target * (1 - target)) if method == "wls" else 6 * ones
    return [Term("square", (t, target), weights)]


def _binned(term: Term, bins: int) -> Term:
    """Replace each run of neighbours by two points with the same first three moments.

    The runs shorten towards both ends, so the extremes, on which a likelihood
    depends most sharply, stay as they are. Terms in two columns keep their means.
    """
    n, single = term.weights.shape[1], len(term.columns) == 1
    if n <= 2.5 * bins * (1 if single else 2):
        return term
    reach = np.log(n / 2)
    shares = special.expit(np.linspace(-reach, reach, bins * (1 if single else 4) - 1))
    starts = np.unique(np.r_[0, np.round(n * shares).astype(int)])
    total = np.add.reduceat(term.weights, starts, axis=1)

    def average(values: np.ndarray) -> np.ndarray:
        sums = np.add.reduceat(values * term.weights, starts, axis=1)
        return np.divide(sums, total, out=values[:, starts], where=total != 0)

    means = tuple(average(column) for column in term.columns)
    if not single:
        return Term(term.kind, means, total)
    deviation = term.columns[0] - np.repeat(means[0], np.diff(starts, append=n), axis=1)
    square = deviation * deviation
    variance = average(square) + 1e-200
    lean = average(square * deviation) / variance / 2
    half = np.sqrt(variance + lean * lean)
    upper_share = (half - lean) / (2 * half)
    points = np.hstack([means[0] + lean - half, means[0] + lean + half])
    return Term(
        term.kind,
        (points,),
        np.hstack([1 - upper_share, upper_share]) * np.tile(total, 2),
    )
