"""Joining strands, and finding the range of the part that they make together."""

from collections.abc import Sequence
from functools import cached_property
from itertools import permutations

import numpy as np
import sympy
from sympy import S

from lifedist.typed import maps
from lifedist.typed.algebra import Quotient
from lifedist.typed.amounts import Amount
from lifedist.typed.constants import Constants
from lifedist.typed.places import Anywhere, Between, Beyond, Place
from lifedist.typed.probes import Probes
from lifedist.typed.ratios import Ratio
from lifedist.typed.strands import Strand, Tracer

# The variable's z, at which ranges are tried. The outermost stand for its two ends.
GRID = np.sinh(np.linspace(-10, 10, 161))
_MIDDLE = len(GRID) // 2 + 1
_AT_LIMIT = 1e-6  # a value this near to a candidate, relatively, tends to it
_SIGN_KNOWN = 0.01  # with a smaller relative error, a value has the sign that it shows


class Weaver:
    """Makes strands, each only once, and without steps that undo each other."""

    def __init__(self, probes: Probes) -> None:
        self.probes = probes
        self.variable = Strand()
        self._made: dict[tuple, Strand] = {}
        columns = {symbol: values[:, None] for symbol, values in probes.values.items()}
        # Both evaluate at every probe (in rows) and over the grid (in columns).
        self.constants = Constants(columns, probes)
        self.tracer = Tracer(GRID[None, :], self.constants)

    def _strand(self, *fields: object) -> Strand:
        return self._made.setdefault(fields, Strand(*fields))  # type: ignore[arg-type]

    def then(self, strand: Strand, last: maps.Map, *constants: sympy.Expr) -> Strand:
        if strand.operation is maps.UNDOES.get(last):
            return strand.sources[0]
        if last in (maps.SHIFT, maps.STRETCH):
            merge = sympy.Add if last is maps.SHIFT else sympy.Mul
            if strand.operation is last:
                constants = (merge(*strand.constants, *constants),)
                strand = strand.sources[0]
            if self.probes.equal(constants[0], merge()):
                return strand
        return self._strand(last, constants, (strand,))

    def linear(self, strand: Strand, factor: sympy.Expr, offset: sympy.Expr) -> Strand:
        """The strand of factor * z + offset, for a factor of one sign."""
        if self.probes.sign(factor) == -1:
            return self.then(self.linear(strand, -factor, -offset), maps.FLIP)
        return self.then(self.then(strand, maps.STRETCH, factor), maps.SHIFT, offset)

    def sine(self, strand: Strand) -> Strand:
        return self._strand("sine", (), (strand,))

    def joined(self, ratio: Ratio, strands: Sequence[Strand]) -> Strand:
        """The ratio's strand; where it is a power of one strand's odds, by maps."""
        if ratio.in_logs and len(ratio.top) == len(ratio.bottom) == 1:
            ((above, a),), ((below, b),) = ratio.top.items(), ratio.bottom.items()
            powers = np.subtract(above, below)
            if np.count_nonzero(powers) == 1 and self.probes.sign(a / b) == 1:
                strand = strands[np.flatnonzero(powers)[0]]
                return self.linear(strand, S(int(powers.sum())), sympy.log(a / b))
        if not any(ratio.slopes):
            raise ArithmeticError(
                "a part of it is constant, although it holds the variable"
            )
        return Strand(ratio, (), tuple(strands))


class Form:
    """Writes places as rational functions, with a symbol for each strand's odds."""

    def __init__(self, weaver: Weaver) -> None:
        self._weaver = weaver
        self._odds: dict[Strand, sympy.Symbol] = {}

    @property
    def symbols(self) -> list[sympy.Symbol]:
        return list(self._odds.values())

    def odds(self, strand: Strand) -> sympy.Expr:
        if strand.operation is maps.FLIP:
            return 1 / self.odds(strand.sources[0])
        return self._odds.setdefault(strand, sympy.Dummy("w"))

    def of(self, place: Place) -> sympy.Expr:
        if isinstance(place, Anywhere):
            w = self.odds(self._weaver.then(place.strand, maps.ARCSINH))
            return place.start + place.scale * (w - 1 / w)
        w = self.odds(place.strand)
        if isinstance(place, Beyond):
            return place.start + place.scale * w
        return (place.start + place.end * w) / (1 + w)

    def meeting(self, function: sympy.Expr) -> "Meeting":
        return Meeting(function, self._odds, self._weaver)


class Meeting:
    """A rational function of some strands' odds, to be placed in a range."""

    def __init__(
        self, function: sympy.Expr, odds: dict[Strand, sympy.Symbol], weaver: Weaver
    ) -> None:
        self._function, self._odds, self._weaver = function, odds, weaver

    def _quotient(self, function: sympy.Expr) -> Quotient:
        quotient = Quotient(function, list(self._odds.values()), self._weaver.probes)
        if not all(quotient.polynomials()):
            raise ArithmeticError(
                "a part of it is constant, although it holds the variable"
            )
        return quotient

    def _strand(self, function: sympy.Expr, in_logs: bool = True) -> Strand:
        ratio = self._quotient(function).ratio(in_logs)
        for power, growth in permutations(self._odds, 2):
            if in_logs and (
                better := self._without_series(function, ratio, power, growth)
            ):
                return better
        return self._weaver.joined(ratio, list(self._odds))

    def _without_series(
        self, function: sympy.Expr, ratio: Ratio, power: Strand, growth: Strand
    ) -> Strand | None:
        """Its strand, if a polynomial in y that cancels against exp(y) can be undone.

        With T for the first n terms of its series, exp(y) = T (1 + w), where w is the
        odds of the gamma distribution of shape n. T then cancels in symbols.
        """
        if growth.operation is not maps.TO_ODDS:
            return None
        (base, offset), (own, own_offset) = map(_unshifted, (growth.sources[0], power))
        column = list(self._odds).index(power)
        degree = max(powers[column] for powers in (*ratio.top, *ratio.bottom))
        # To the first order, cancellation costs little, and the gamma function much.
        if base is not own or degree < 2 or self._has_one_sign(ratio):
            return None
        y, w = sympy.exp(offset - own_offset) * self._odds[power], self._odds[growth]
        series = sum(y**n / sympy.factorial(n) for n in range(degree + 1))
        rest = self._weaver.then(growth.sources[0], maps.GAMMA, S(degree + 1))
        rewritten = self._quotient(function.xreplace({w: series * (1 + w) - 1}))
        ratio = rewritten.ratio(in_logs=True)
        strands = [rest if strand is growth else strand for strand in self._odds]
        return (
            self._weaver.joined(ratio, strands) if self._has_one_sign(ratio) else None
        )

    def _has_one_sign(self, ratio: Ratio) -> bool:
        coefficients = [*ratio.top.values(), *ratio.bottom.values()]
        return set(map(self._weaver.probes.sign, coefficients)) in ({1}, {-1})

    def between(self, start: sympy.Expr, end: sympy.Expr) -> Between:
        odds = (self._function - start) / (end - self._function)
        return Between(self._strand(odds), start, end)

    def beyond(self, start: sympy.Expr, side: int) -> Beyond:
        return Beyond(self._strand(side * (self._function - start)), start, S(side))

    def anywhere(self) -> Anywhere:
        return Anywhere(self._strand(self._function, in_logs=False), S.Zero, S.One)

    def place(self) -> Place:
        """In the shortest range that can be found: between its limits, if it can be.

        A longer range is no error. A later subtraction may then cancel, and the
        bound on its error will show that.
        """
        limits = [
            limit for limit in (self._limit(0), self._limit(-1)) if limit is not None
        ]
        sides = {end: self._sides(end) for end in limits}
        ends = [end for end in sides if sides[end] is not None]
        if len(ends) == 2 and not self._weaver.probes.equal(*ends):
            return self.between(*ends)
        for end in [*ends, S.Zero]:
            found = sides[end] if end in sides else self._sides(end)
            if found is not None and len(found) == 1:
                return self.beyond(end, found.pop())
        return self.anywhere()

    def _on_grid(self, quotient: Quotient) -> Amount:
        traces = [self._weaver.tracer(strand) for strand in self._odds]
        ratio = Ratio(*quotient.polynomials(), False, ())
        return ratio.quotient(traces, self._weaver.constants)

    @cached_property
    def _own(self) -> tuple[list[sympy.Expr], np.ndarray]:
        """The constants to which it might tend, and its values on the grid."""
        quotient = self._quotient(self._function)
        top, bottom = quotient.polynomials()
        ratios = [top[powers] / c for powers, c in bottom.items() if powers in top]
        return [S.One, *dict.fromkeys(ratios)], np.atleast_2d(
            self._on_grid(quotient).value
        )

    def _limit(self, column: int) -> sympy.Expr | None:
        """Its finite limit at one end of the grid, as most probes have it."""
        candidates, values = self._own
        far, middle = values[:, [column]], values[:, [_MIDDLE]]
        for candidate in [*candidates, S.Zero]:
            limit = self._weaver.constants.value(candidate)
            yardstick = abs(middle if candidate == 0 else limit)
            if np.mean(abs(far - limit) <= _AT_LIMIT * yardstick) > 0.5:
                return candidate
        return None

    def _sides(self, end: sympy.Expr) -> set[int] | None:
        """The sides of `end` on which probes keep it; None if one crosses over."""
        gap = self._on_grid(self._quotient(self._function - end))
        signs = np.atleast_2d(
            np.where(gap.relative_error < _SIGN_KNOWN, np.sign(gap.factor), 0)
        )
        above, below = (signs > 0).any(axis=1), (signs < 0).any(axis=1)
        if (above & below).any():
            return None
        return {side for side, seen in ((1, above), (-1, below)) if seen.any()}


def _unshifted(strand: Strand) -> tuple[Strand, sympy.Expr]:
    if strand.operation is maps.SHIFT:
        return strand.sources[0], strand.constants[0]
    return strand, S.Zero
