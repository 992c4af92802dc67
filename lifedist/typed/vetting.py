"""Translating a formula, and making sure of the outcome before anyone uses it."""

import warnings

import numpy as np
import sympy

from lifedist.distributions.chain import Chain
from lifedist.typed.assembly import Assembler
from lifedist.typed.constants import Constants
from lifedist.typed.faults import refuse_if_faulty
from lifedist.typed.formula import Formula
from lifedist.typed.probes import COUNT, ORDINARY
from lifedist.typed.rescue import Rescuer
from lifedist.typed.strands import Strand, Tracer
from lifedist.typed.translation import Translator

ACCURACY = 1e-8
_SCAN = np.sinh(np.linspace(-4.4, 4.4, 400))  # the variable's z
_ENDS = np.array([-1e15, -1e8, 1e8, 1e15])
_SURE = 1e-3  # with a smaller relative error, a negative slope is not rounding's doing
_MOST_SUSPECTS = 6  # probes that are looked at again in many digits
_AT_ITS_LIMIT = 100  # log-odds at which a CDF has as good as reached 0 or 1
_CENTRE = abs(_SCAN) < 3  # where a fault cannot be blamed on a far tail
_LARGEST_LOG = 700  # no double holds a variable whose logarithm is larger
# Where it is compared with mpmath: at which probes, and at which log-odds.
_COMPARED = (0, 1, ORDINARY, ORDINARY + 1)
_LOG_ODDS = np.array([-27.7, -9.0, -0.7, 2.0, 27.7])


@np.errstate(all="ignore")
def translated(formula: Formula) -> Assembler:
    """The maker of its steps, or an error that says why there is none."""
    low, high = (
        sympy.Rational(end) if end < np.inf else sympy.oo for end in formula.range
    )
    cdf = formula.cdf
    try:
        strand = Translator(formula.variable, low, high, formula.probes).log_odds(cdf)
        _scan(formula, strand)
        assembler = Assembler(strand, formula.probes)
        _compare(formula, assembler)
    except ArithmeticError as error:
        refuse_if_faulty(formula, range(0, COUNT, 3))
        raise ValueError(f"this formula cannot be computed: {error}") from None
    return assembler


def _scan(formula: Formula, strand: Strand) -> None:
    """Look for faults quickly at every probe, and closely at the doubtful ones."""
    columns = {s: values[:, None] for s, values in formula.probes.values.items()}
    constants = Constants(columns, formula.probes)
    everywhere = np.zeros((COUNT, 1))
    trace = Tracer(everywhere + _SCAN, constants)(strand)
    z, slope = trace.z, trace.slope
    wrong = np.isnan(z) | ((slope.factor < 0) & (slope.relative_error < _SURE))
    lowest, low, high, highest = Tracer(everywhere + _ENDS, constants)(strand).z.T
    short = ~((lowest < low - _SURE) | (lowest < -_AT_ITS_LIMIT))
    short |= ~((highest > high + _SURE) | (highest > _AT_ITS_LIMIT))
    for index in np.flatnonzero(wrong.any(axis=1) | short)[:_MOST_SUSPECTS]:
        suspects = _SCAN[wrong[index]]
        refuse_if_faulty(formula, [index], suspects[:: 1 + len(suspects) // 20])
    if wrong[:, _CENTRE].any():
        index, at = np.argwhere(wrong & _CENTRE)[0]
        refuse_if_faulty(formula, [index], _SCAN[at - 1 : at + 2])


def _compare(formula: Formula, assembler: Assembler) -> None:
    """The log-odds give both tails, and with their slope the density."""
    probes = formula.probes
    for index in _COMPARED if probes.values else _COMPARED[:1]:
        point = probes.point(index)
        chain = Chain(assembler.steps(point))
        typed = Rescuer(formula.log_odds, probes, tuple(point.values()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            places = chain.inverse(_LOG_ODDS)
            ours = np.transpose(chain.forward(places))
        for goal, v, found in zip(_LOG_ODDS, places, ours, strict=True):
            if abs(v) > _LARGEST_LOG:
                continue
            wanted = typed.settled(float(v)) if np.isfinite(v) else (np.nan, np.nan)
            # At a wide probe, the formula as typed may cancel beyond any precision.
            if index >= ORDINARY and np.isfinite(found).all() and np.isnan(wanted[0]):
                continue
            if not np.all(abs(found - wanted) <= ACCURACY):
                listing = ", ".join(f"{s} = {value:g}" for s, value in point.items())
                raise ArithmeticError(
                    f"it cannot be held to a relative error of {ACCURACY:g} where "
                    f"the {'CDF' if goal < 0 else 'survival function'} is "
                    f"{1 / (1 + np.exp(abs(goal))):.1g} ({listing or 'no parameters'})"
                )
