"""An estimator: a family, its fixed parameters and a criterion, ready for samples."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifedist.distributions.catalogue import family as look_up_family
from lifedist.distributions.family import Family
from lifedist.lookup import look_up
from lifedist.search import diagnosis
from lifedist.search.batch import METHODS, Batch, Rows
from lifedist.search.multistart import Effort, search, shifted
from lifedist.search.newton import Climbs, End
from lifedist.search.objective import Objective, coordinates, natural


class Estimates(NamedTuple):
    """One line for each sample. A failed fit has NaN for its numbers."""

    params: np.ndarray
    llf: np.ndarray
    status: np.ndarray


@dataclass(frozen=True)
class Estimator:
    family: Family
    fixed: Mapping[str, float]
    method: str

    @classmethod
    def checked(cls, family: str | Family, fixed: Any, method: str) -> "Estimator":
        family = look_up_family(family)
        look_up(METHODS, method, "method")
        fixed = _scalars(family, {} if fixed is None else fixed)
        if len(fixed) == len(family.param_names):
            raise ValueError(f"every parameter of {family.name} is fixed; free one")
        return cls(family, fixed, method)

    @property
    def free(self) -> np.ndarray:
        return np.array([name not in self.fixed for name in self.family.param_names])

    @property
    def k(self) -> int:
        return len(self.family.param_names) - len(self.fixed)

    def point(self, params: Any, label: str) -> dict[str, float]:
        """A full set of parameters from a mapping, or from a sequence in order."""
        names = self.family.param_names
        if not isinstance(params, Mapping | pd.Series):
            if np.shape(params) != (len(names),):
                raise ValueError(f"{label} needs one value each for {', '.join(names)}")
            params = dict(zip(names, params, strict=True))
        values = dict(self.fixed) | _scalars(self.family, params)
        missing = [name for name in names if name not in values]
        if missing:
            raise ValueError(f"{label} needs a value for {', '.join(missing)}")
        return {name: values[name] for name in names}

    def batch(self, rows: Rows) -> Batch:
        return Batch.build(rows, self.family.is_scale_family, self.method)

    def search(
        self, batch: Batch, effort: Effort, start: Mapping[str, float] | None
    ) -> Climbs:
        def scaled(params: Mapping[str, float]) -> np.ndarray:
            eta = np.tile(coordinates(self.family, params), (len(batch.centre), 1))
            return shifted(self.family, batch, eta, -1)

        given = None if start is None else scaled(start)[:, None]
        return search(self.family, batch, scaled(self.fixed), effort, given)

    @np.errstate(all="ignore")
    def values(self, eta: np.ndarray) -> np.ndarray:
        """Parameters from rows of coordinates; the fixed ones exactly as given."""
        named = natural(self.family, eta.T) | dict(self.fixed)
        return np.stack(np.broadcast_arrays(*named.values()), axis=-1)

    @property
    def redundant(self) -> tuple[str, ...]:
        fixed = coordinates(self.family, self.fixed)
        return diagnosis.redundant(
            self.family, diagnosis.redundancy_key(self.family, fixed)
        )

    def statuses(self, rows: Rows, ends: Climbs) -> np.ndarray:
        end = ends.end[:, 0]
        status = diagnosis.statuses(ends.eta[:, 0], end, self.free)
        loose = diagnosis.too_coarse(rows, self.k) | bool(self.redundant)
        status[loose & (end < End.INVALID)] = "unidentified"
        doubtful = diagnosis.no_maximum(rows, self.k) != ""
        status[doubtful & (status != "interior")] = "failed"
        status[rows.weights.sum(axis=1) < self.k] = "failed"
        return status

    def estimate(
        self, rows: Rows, effort: Effort, start: Mapping[str, float] | None
    ) -> Estimates:
        batch = self.batch(rows)
        ends = self.search(batch, effort, start)
        status = self.statuses(rows, ends)
        eta, llf = ends.eta[:, 0], ends.value[:, 0] + batch.offset
        if self.method != "mle":
            likelihood = Batch.build(rows, self.family.is_scale_family)
            with np.errstate(all="ignore"):
                llf = Objective(self.family, likelihood).value(eta, np.arange(len(eta)))
            llf += likelihood.offset
        params = self.values(shifted(self.family, batch, eta, 1))
        params[status == "failed"], llf[status == "failed"] = np.nan, np.nan
        return Estimates(params, llf, status)


def _scalars(family: Family, params: Any) -> dict[str, float]:
    if not isinstance(params, Mapping | pd.Series):
        raise ValueError(f"give parameters by name, in a dict; got {params!r}")
    checked = family.checked(dict(params))
    for name, value in checked.items():
        if value.ndim:
            raise ValueError(f"{name} must be one number, got {value.size}")
    return {name: float(value) for name, value in checked.items()}
