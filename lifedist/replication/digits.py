"""Write recomputed values with no more digits than the data determine."""

from __future__ import annotations

import math

from lifedist.replication.fits import Fit
from lifedist.replication.printed import Printed
from lifedist.replication.quantities import FROM_INFORMATION, LIKELIHOOD, split
from lifedist.replication.verdicts import BLANK


def write(value: float, unit: float, significant: int = 7) -> str:
    """Round to the place value `unit`, keeping from 2 to `significant` digits."""
    if math.isnan(value):
        return BLANK
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    place = math.floor(math.log10(unit) + 1e-9)
    if value == 0:
        return f"{0:.{max(-place, 0)}f}"
    first = math.floor(math.log10(abs(value)))
    digits = min(max(first - place + 1, 2), significant)
    if not -5 < first < 6:
        return f"{value:.{min(digits, 4) - 1}e}"
    decimals = digits - first - 1
    return f"{round(value, decimals):.{max(decimals, 0)}f}"


def write_at_printed(number: Printed, value: float) -> str:
    """A value at the printed estimates, which no optimiser has touched."""
    loose = split(number.quantity)[0] in FROM_INFORMATION
    return write(value, number.unit, 4 if loose else 10)


def write_at_maximum(number: Printed, value: float, fit: Fit) -> str:
    """A value at our maximum, whose position along a ridge is known only roughly."""
    kind, parameters = split(number.quantity)
    if kind in LIKELIHOOD:
        return write(value, max(number.unit, 1e-5 if fit.is_interior else 1e-2), 10)
    if kind == "estimate" and not fit.is_interior:
        name = fit.model.names.get(parameters[0], parameters[0])
        if fit.model.to_paper is None and name in fit.result.runaway:
            limit = fit.result.runaway[name]
            return "→ " + (write(limit, 1) if math.isinf(limit) else f"{limit:g}")
        return BLANK
    if kind == "estimate":
        error = fit.maximum[f"se:{parameters[0]}"]
        return write(value, max(number.unit, error / 1000), 5)
    if kind in FROM_INFORMATION:
        return write(value, number.unit, 3)
    return write(value, number.unit, 4 if fit.is_interior else 2)
