"""Where strands of a formula meet: a quotient of polynomials in their odds.

Each strand gives a number z, and the polynomials are in w = exp(z). SymPy has
multiplied them out, so whatever cancels exactly, in the quotient or in its
derivative, is gone before any number is put in.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
import sympy

from lifedist.autodiff.symbols import Value
from lifedist.distributions.special import softplus
from lifedist.typed.amounts import Amount, added, is_fixed, largest, scaled, total
from lifedist.typed.constants import Constants
from lifedist.typed.functions import Context, Number, exp, precisely

Powers = tuple[int, ...]  # one for each strand
Polynomial = dict[Powers, sympy.Expr]
_SURE = 1e-3  # with a smaller relative error, a wrong sign is not rounding's doing


@dataclass
class Trace:
    """A strand's z, its derivative along the formula's variable, and z's error."""

    z: Value
    slope: Amount
    error: Value = 0

    @cached_property
    def log_p(self) -> Value:
        """log(w / (1 + w))."""
        return -softplus(-self.z)

    @cached_property
    def log_q(self) -> Value:
        """log(1 / (1 + w))."""
        return -softplus(self.z)


class _Evaluated(NamedTuple):
    """A polynomial as `amount` times exp(level) times its strands' p^low / q^high."""

    amount: Amount
    level: Value
    logs: dict[Powers, Value]  # of each monomial, less the level
    low: Powers
    high: Powers


@dataclass(frozen=True, eq=False)
class Ratio:
    """The new z is log(top / bottom), or the quotient itself unless `in_logs`."""

    top: Polynomial
    bottom: Polynomial
    in_logs: bool
    # For each strand, w (top' bottom - top bottom'). A term is a coefficient and
    # two monomials, one of the top and one of the bottom.
    slopes: tuple[list[tuple[sympy.Expr, Powers, Powers]], ...]

    @property
    def constants(self) -> list[sympy.Expr]:
        in_slopes = [term[0] for terms in self.slopes for term in terms]
        return [*self.top.values(), *self.bottom.values(), *in_slopes]

    def quotient(self, strands: Sequence[Trace], constants: Constants) -> Amount:
        top, bottom, lead = self._parts(strands, constants)
        return top.amount.times(bottom.amount.reciprocal()).grown(lead)

    def _parts(
        self, strands: Sequence[Trace], constants: Constants
    ) -> tuple[_Evaluated, _Evaluated, Value]:
        """Top and bottom, and the logarithm of what their amounts leave out."""
        top = _evaluated(self.top, strands, constants)
        bottom = _evaluated(self.bottom, strands, constants)
        lows = np.subtract(top.low, bottom.low)
        highs = np.subtract(top.high, bottom.high)
        return (
            top,
            bottom,
            _log_monomial(strands, lows, -highs) + (top.level - bottom.level),
        )

    def trace(self, strands: Sequence[Trace], constants: Constants) -> Trace:
        top, bottom, lead = self._parts(strands, constants)
        under = bottom.amount.reciprocal()
        if self.in_logs:
            z, error = _logarithm(top.amount, bottom.amount, lead)
            divisor = top.amount.reciprocal().times(under)
        else:
            quotient = top.amount.times(under).grown(lead)
            z, error = quotient.value, scaled(quotient.error, np.exp(quotient.log))
            divisor = under.times(under).grown(lead)
        size = abs(top.level) + abs(bottom.level)
        slopes, errors = [], [error]
        for strand, terms in zip(strands, self.slopes, strict=True):
            if terms:
                amounts = [
                    constants.amount(c).grown(top.logs[i] + bottom.logs[j])
                    for c, i, j in terms
                ]
                partial = total(amounts, size)
                slopes.append(partial.times(strand.slope))
                errors.append(scaled(strand.error, abs(partial.times(divisor).value)))
        return Trace(z, total(slopes, size).times(divisor), added(errors))

    def precise(
        self, mp: Context, zs: Sequence[Number], values: dict[sympy.Symbol, Number]
    ) -> Number:
        odds = [exp(mp, z) for z in zs]
        top, bottom = (
            mp.fsum(
                precisely(c, values, mp) * mp.fprod(map(pow, odds, powers))
                for powers, c in polynomial.items()
            )
            for polynomial in (self.top, self.bottom)
        )
        return mp.log(top / bottom) if self.in_logs else top / bottom


def _log_monomial(
    strands: Sequence[Trace], of_p: np.ndarray, of_q: np.ndarray
) -> Value:
    """The logarithm of the product of each strand's p^i q^j."""
    terms = []
    for strand, i, j in zip(strands, map(int, of_p), map(int, of_q), strict=True):
        if i and i == -j:
            terms.append(i * strand.z)
        else:
            terms += [i * strand.log_p] if i else []
            terms += [j * strand.log_q] if j else []
    return reduce(np.add, terms) if terms else 0.0


def _evaluated(
    polynomial: Polynomial, strands: Sequence[Trace], constants: Constants
) -> _Evaluated:
    """With w = p / q, no monomial exceeds 1, so a huge z cannot swamp the others."""
    table = np.array(list(polynomial))
    low, high = table.min(axis=0), table.max(axis=0)
    logs = {k: _log_monomial(strands, k - low, high - k) for k in polynomial}
    level = largest(list(logs.values()))
    logs = {k: log - level for k, log in logs.items()}
    terms = [constants.amount(c).grown(logs[k]) for k, c in polynomial.items()]
    return _Evaluated(total(terms, abs(level)), level, logs, tuple(low), tuple(high))


def _logarithm(top: Amount, bottom: Amount, lead: Value) -> tuple[Value, Value]:
    """log(top / bottom) and its error: NaN if it is negative, rough if it is noise."""
    z = lead + (top.log - bottom.log)
    error = added([top.relative_error, bottom.relative_error])
    for side, amount in ((1, top), (-1, bottom)):
        if not is_fixed(amount.factor):
            z = z + side * np.log(np.maximum(abs(amount.factor), amount.error))
    signs = top.factor * bottom.factor
    if is_fixed(signs):
        return z if signs > 0 else z + np.nan, error
    wrong = np.where(error < _SURE, signs, 1.0) < 0
    return z + np.where(wrong, np.nan, 0.0), error
