"""A sample of lifetimes, each row exact or censored, with counts and late entry."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from lifedist.records import Record, Stored

_COLUMNS = ("lower", "upper", "weights", "entry")


class RowError(ValueError):
    """A row that cannot be a lifetime: `row` counts from 0, `problem` says why."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(row, problem)
        self.row = row
        self.problem = problem

    def __str__(self) -> str:
        return f"row {self.row} (counting from 0): {self.problem}"


def _refuse(bad: np.ndarray, problem: str, *columns: np.ndarray) -> None:
    if bad.any():
        row = int(np.argmax(bad))
        raise RowError(row, problem.format(*(f"{c[row]:g}" for c in columns)))


def _column(values: Any, label: str, length: int | None = None) -> np.ndarray:
    """One column as floats. Text, dates and missing values are refused by row."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{label} must be a flat sequence of numbers") from None
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        got = f"shape {array.shape}" if array.ndim else f"one {type(values).__name__}"
        raise ValueError(f"{label} must be a flat sequence of numbers, got {got}")
    if length is not None and len(array) != length:
        raise ValueError(
            f"the lengths differ: {label} has {len(array)} values for {length} rows"
        )
    if array.dtype.kind in "mM":
        raise ValueError(f"{label} holds dates or durations; convert them to numbers")
    if array.dtype.kind not in "biuf":
        for row, value in enumerate(np.asarray(values, dtype=object).ravel()):
            if value is None or value is pd.NA:
                raise RowError(row, f"{label} is missing")
            if not isinstance(value, Real | np.bool_):
                what = "text" if isinstance(value, str) else "not a number"
                raise RowError(row, f"{label} is {what}: {value!r}")
    array = array.astype(float)
    _refuse(np.isnan(array), f"{label} is missing (NaN)")
    _refuse(array < 0, f"{label} is negative: {{}}", array)
    if label != "upper":
        _refuse(np.isinf(array), f"{label} is infinite")
    return array


class Sample(Stored, kind="sample"):
    """Lifetimes, some of which may be censored, counted or entered late.

    Parameters
    ----------
    time
        When each unit failed or was last seen working.
    event
        1 (or True) for a failure and 0 for a right-censored time.
    weights
        How many units each row stands for.
    entry
        The age at which each unit came under observation.
    name, unit
        Labels for plots and summaries.

    Attributes
    ----------
    lower, upper, weights, entry
        Read-only arrays. A lifetime lies in (lower, upper], or equals both.

    Examples
    --------
    >>> import lifedist as ld
    >>> ld.Sample([2, 8, 9, 20], event=[1, 1, 1, 0], weights=[1, 9, 5, 75])
    <Sample of 90: 15 exact, 75 right-censored>
    """

    lower: np.ndarray
    upper: np.ndarray
    weights: np.ndarray
    entry: np.ndarray
    name: str | None
    unit: str | None

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        name: str | None = None,
        unit: str | None = None,
    ) -> None:
        lower = upper = _column(time, "time")
        if event is not None:
            failed = _column(event, "event", len(lower))
            _refuse(
                (failed != 0) & (failed != 1),
                "event is {}; use 1 for a failure and 0 for a censored time",
                failed,
            )
            upper = np.where(failed == 1, lower, np.inf)
        self._fill(lower, upper, weights, entry, name, unit)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        weights: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        name: str | None = None,
        unit: str | None = None,
    ) -> "Sample":
        """Lifetimes known to lie between `lower` and `upper`.

        Equal ends give an exact time, a lower end of 0 a left-censored one, and
        an infinite upper end a right-censored one.
        """
        low = _column(lower, "lower")
        high = _column(upper, "upper", len(low))
        _refuse(low > high, "lower {} is above upper {}", low, high)
        sample = cls.__new__(cls)
        cls._fill(sample, low, high, weights, entry, name, unit)
        return sample

    @classmethod
    def coerce(cls, data: Any) -> "Sample":
        """Make a sample of a list, an array, a Series or SciPy's `CensoredData`."""
        if isinstance(data, Sample):
            return data
        if isinstance(data, stats.CensoredData):
            # SciPy offers no public view of the four kinds.
            kinds = vars(data)
            exact, left, right = kinds["_uncensored"], kinds["_left"], kinds["_right"]
            starts, ends = kinds["_interval"].T
            return cls.from_intervals(
                np.concatenate([exact, np.zeros(len(left)), right, starts]),
                np.concatenate([exact, left, np.full(len(right), np.inf), ends]),
            )
        label = data.name if isinstance(data, pd.Series) else None
        return cls(data, name=label if isinstance(label, str) else None)

    def _fill(
        self,
        lower: np.ndarray,
        upper: np.ndarray,
        weights: ArrayLike | None,
        entry: ArrayLike | None,
        name: str | None,
        unit: str | None,
    ) -> None:
        rows = len(lower)
        counts = np.ones(rows) if weights is None else _column(weights, "weights", rows)
        ages = np.zeros(rows) if entry is None else _column(entry, "entry", rows)
        if not counts.any():
            raise ValueError("the sample is empty")
        _refuse(
            upper == 0,
            "a failure at time 0 has no density; left-censor it at the resolution of "
            "the measurement, as the interval from 0 to that time "
            "(Sample.from_intervals)",
        )
        _refuse(counts % 1 != 0, "weights are counts, and {} is not whole", counts)
        last_seen = np.where(lower > 0, lower, upper)
        _refuse(ages > last_seen, "entry {} is after the time {}", ages, last_seen)
        _refuse((ages == upper) & (lower == 0), "entry {} leaves no time to fail", ages)
        columns = dict(zip(_COLUMNS, (lower, upper, counts, ages), strict=True))
        self._restore(columns | {"name": name, "unit": unit})

    def _record(self) -> Record:
        return {name: getattr(self, name) for name in (*_COLUMNS, "name", "unit")}

    def _restore(self, record: Record) -> None:
        for name in _COLUMNS:
            record[name].flags.writeable = False
            setattr(self, name, record[name])
        self.name, self.unit = record["name"], record["unit"]

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def nobs(self) -> int:
        """The number of units, which is the sum of the counts."""
        return int(self.weights.sum())

    @property
    def is_complete(self) -> bool:
        """Whether every lifetime is exact and was watched from age 0."""
        return bool(np.all(self.lower == self.upper) and not self.entry.any())

    @property
    def event(self) -> np.ndarray:
        """1 for a failure and 0 for a right-censored time."""
        failed = self.lower == self.upper
        if np.any(~failed & np.isfinite(self.upper)):
            raise ValueError(
                "a left- or interval-censored sample has no single time for each row; "
                "use its lower and upper"
            )
        return failed.astype(int)

    @property
    def time(self) -> np.ndarray:
        """The time of failure or of right censoring."""
        return np.where(self.event, self.upper, self.lower)

    @property
    def values(self) -> np.ndarray:
        """The lifetimes of a complete sample, each repeated by its count."""
        self.require_complete("a plain list of values")
        return np.repeat(self.lower, self.weights.astype(int))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self.values, dtype=dtype)

    def require_complete(self, purpose: str) -> None:
        """Refuse censoring and late entry."""
        if not self.is_complete:
            raise ValueError(
                f"{purpose} needs a complete sample, without censoring or late entry; "
                f"this one has {self.composition()}"
            )

    def composition(self) -> str:
        """How many units are of each kind, in words."""
        exact, right = self.lower == self.upper, np.isinf(self.upper)
        kinds = {
            "exact": exact,
            "right-censored": right,
            "left-censored": (self.lower == 0) & ~right,
            "interval-censored": (self.lower > 0) & ~exact & ~right,
            "entered late": self.entry > 0,
        }
        counts = {kind: int(self.weights[rows].sum()) for kind, rows in kinds.items()}
        return ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)

    def to_frame(self) -> pd.DataFrame:
        """The rows, with columns lower, upper, weights and entry."""
        return pd.DataFrame({name: getattr(self, name) for name in _COLUMNS})

    def __repr__(self) -> str:
        name = f" {self.name}" if self.name else ""
        unit = f" ({self.unit})" if self.unit else ""
        return f"<Sample{name}{unit} of {self.nobs}: {self.composition()}>"
