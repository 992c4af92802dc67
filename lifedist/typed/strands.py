"""A translated formula: strands that lead from its variable through maps and ratios."""

from dataclasses import dataclass, replace

import numpy as np
import sympy

from lifedist.autodiff.symbols import Symbol, Value
from lifedist.distributions.chain import HUGE
from lifedist.distributions.steps import Step
from lifedist.typed import maps
from lifedist.typed.amounts import ONE, Amount, added, scaled
from lifedist.typed.constants import Constants
from lifedist.typed.functions import BREAKDOWNS, Context, Number, precisely
from lifedist.typed.maps import Map
from lifedist.typed.ratios import Ratio, Trace

# A recorded log cumulative hazard stops here, since derivatives hold exp of twice it.
_MOST_RECORDED = 300.0


@dataclass(frozen=True, eq=False)
class Strand:
    """`operation` applied to the z of its `sources`; with none, the variable's own z.

    The operation "sine" is the only one but a ratio that is not monotone.
    """

    operation: Map | Ratio | str = "variable"
    constants: tuple[sympy.Expr, ...] = ()
    sources: tuple["Strand", ...] = ()

    def step(self, constants: Constants) -> Step:
        assert isinstance(self.operation, Map)
        if self.operation is maps.STRETCH and not self.constants[0].is_Rational:
            return maps.STRETCH.step(constants.amount(self.constants[0]).value)
        return self.operation.step(*map(constants.value, self.constants))

    def upstream(self) -> list["Strand"]:
        """Itself and all that it depends on, each after its sources."""
        found: dict[Strand, None] = {}

        def visit(strand: Strand) -> None:
            if strand not in found:
                for source in strand.sources:
                    visit(source)
                found[strand] = None

        visit(self)
        return list(found)

    def flipped(self) -> "Strand":
        return Strand(maps.FLIP, (), (self,))

    def cut_at(self, fork: "Strand") -> "Strand":
        """The same with `fork` for its variable."""
        made = dict.fromkeys(fork.upstream(), Strand())
        for each in self.upstream():
            if each not in made:
                sources = tuple(made[source] for source in each.sources)
                made[each] = replace(each, sources=sources)
        return made[self]

    def precise(
        self, z: Number, values: dict[sympy.Symbol, Number], mp: Context
    ) -> Number:
        """Its z in the context's precision, or NaN."""
        found: dict[Strand, Number] = {}
        for each in self.upstream():
            sources = [found[source] for source in each.sources]
            constants = [precisely(c, values, mp) for c in each.constants]
            try:
                if isinstance(each.operation, Ratio):
                    image = each.operation.precise(mp, sources, values)
                elif isinstance(each.operation, Map):
                    image = each.operation.precise(mp, *sources, *constants)
                else:
                    image = mp.sin(*sources) if sources else z
            except BREAKDOWNS:
                return mp.nan
            if not isinstance(image, mp.mpf) or not mp.isfinite(image):
                return mp.nan
            found[each] = image
        return found[self]


class Tracer:
    """Follows strands from the variable's z, which is an array or a recorded symbol."""

    def __init__(self, z: Value, constants: Constants) -> None:
        self._start, self._constants = Trace(z, ONE), constants
        self._traces: dict[Strand, Trace] = {}

    def __call__(self, strand: Strand) -> Trace:
        for each in strand.upstream():
            if each not in self._traces:
                self._traces[each] = _kept_finite(self._trace(each))
        return self._traces[strand]

    def _trace(self, strand: Strand) -> Trace:
        sources = [self._traces[source] for source in strand.sources]
        if not sources:
            return self._start
        if isinstance(strand.operation, Ratio):
            return strand.operation.trace(sources, self._constants)
        z, slope, error = sources[0].z, sources[0].slope, sources[0].error
        if strand.operation == "sine":
            return Trace(np.sin(z), slope.times(Amount(np.cos(z), 0.0)), error)
        if strand.operation is maps.FLIP:
            return Trace(-z, slope.times(Amount(-1, 0.0)), error)
        if strand.operation is maps.TO_ODDS and isinstance(z, Symbol):
            error = added([error, np.where(z > _MOST_RECORDED, 1.0, 0.0)])
            z = np.minimum(sources[0].z, _MOST_RECORDED)
        if strand.operation is maps.NORMAL and not isinstance(z, Symbol):
            # Its slope is about |z|, which an overflow has lost.
            slope = slope.times(Amount(1, 0.0, np.where(abs(z) < HUGE, 0.0, 1.0)))
        image, log_slope = strand.step(self._constants).forward(z)
        growth = np.minimum(np.exp(log_slope), HUGE)
        return Trace(image, slope.grown(log_slope), scaled(error, growth))


def _kept_finite(trace: Trace) -> Trace:
    """Stop an array's z short of overflow, and count the difference as error."""
    if isinstance(trace.z, Symbol) or not np.any(abs(trace.z) > HUGE):
        return trace
    error = np.where(abs(trace.z) > HUGE, HUGE, trace.error)
    return Trace(np.clip(trace.z, -HUGE, HUGE), trace.slope, error)
