"""The parameter values at which to look at a paper's model, list by list."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lifedist.replication.declaration import Row
from lifedist.replication.printed import read_printed
from lifedist.replication.tables import load

if TYPE_CHECKING:
    from lifedist import FitResult


@dataclass(frozen=True)
class Presets:
    """Our fit to one list, and the paper's estimates if they were computed on it."""

    fit: FitResult
    printed: dict[str, float] | None


def presets(paper: str) -> dict[str, Presets]:
    """The proposed model on each list that the paper used, then on those it only named.

    Examples
    --------
    >>> found = presets("poisson_burr_x_inverse_rayleigh")
    >>> found["glass_simulated_63"].printed, found["glass_fibres"].printed
    ({'lam': 9.717, 'theta': 0.167, 'alpha': 4.322}, None)
    """
    replication = load(paper)
    model, rows = replication.paper.proposed, replication.paper.rows
    named = [
        number.data
        for number in read_printed(paper)
        if number.model == model and number.quantity.startswith("estimate:")
    ]
    readings = {data: rows.get((model, data), Row()) for data in named}
    used = [r.fitted_to or data for data, r in readings.items() if not r.list_unknown]
    return {
        data: Presets(
            replication.fit(model, data),
            replication.estimates(model, data) if data in used else None,
        )
        for data in dict.fromkeys([*used, *named])
    }
