"""The data sets that the book fits, with their credit and provenance."""

import difflib
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import pandas as pd

from lifedist.sample import Account, Sample

__all__ = ["Info", "frame", "info", "load", "names"]

_PARTS = {"value": "time", "event": "event", "count": "count", "entry": "entry"}


@dataclass(frozen=True)
class Info:
    """What a data set measures and where it comes from.

    Attributes
    ----------
    name, title : str
        The name that `load` takes, and what was measured.
    credit, provenance : str
        Who published the measurements, and how this copy was obtained.
    unit : str or None
        None when the unit is not known.
    citation : str or None
        The key of the source in the book's bibliography.
    note : str or None
        What to know before fitting.
    original, recipe, evidence : str or None
        For a reconstruction: the data set that it derives from, how, and why
        we believe that a paper used it.
    origin : str or None
        ``"simulated"`` or ``"model-recalled"``, for a list that nobody measured.
    """

    name: str
    title: str
    credit: str
    provenance: str
    unit: str | None = None
    citation: str | None = None
    note: str | None = None
    original: str | None = None
    recipe: str | None = None
    evidence: str | None = None
    origin: str | None = None

    @property
    def kind(self) -> str:
        """One of published, reconstructed, simulated and model-recalled."""
        return self.origin or ("reconstructed" if self.reconstructed else "published")

    @property
    def reconstructed(self) -> bool:
        """Whether the list was inferred from a paper's fits, not published."""
        return self.original is not None


@cache
def _catalogue() -> dict[str, Info]:
    text = files("lifedist.data").joinpath("datasets.toml").read_text("utf-8")
    return {name: Info(name, **entry) for name, entry in tomllib.loads(text).items()}


def names() -> list[str]:
    """Return the names of the data sets; `Info.kind` tells which are measurements.

    Examples
    --------
    >>> import lifedist as ld
    >>> "carbon_fibres" in ld.datasets.names()
    True
    """
    return list(_catalogue())


def info(name: str) -> Info:
    """Return the unit, credit and provenance of a data set.

    Examples
    --------
    >>> import lifedist as ld
    >>> ld.datasets.info("carbon_fibres").credit
    'Nichols and Padgett (2006)'
    >>> ld.datasets.info("glass_fibres_64").reconstructed
    True
    """
    if name not in names():
        nearest = difflib.get_close_matches(str(name), names(), n=1)
        hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
        raise ValueError(
            f"There is no data set {name!r}.{hint} Choose from: {', '.join(names())}."
        )
    return _catalogue()[name]


def frame(name: str) -> pd.DataFrame:
    """Return a data set as a table, with its covariates if it has any.

    The lifetimes are the column `value`. If some are censored, `event` is 1 for a
    failure and 0 for a unit that was still working.

    Examples
    --------
    >>> import lifedist as ld
    >>> list(ld.datasets.frame("motorettes"))
    ['value', 'event', 'temperature']
    """
    with files("lifedist.data").joinpath(f"{info(name).name}.csv").open("rb") as file:
        return pd.read_csv(file)


def load(name: str) -> Sample:
    """Return a data set as a sample that carries its name and unit.

    The units of an accelerated test are pooled; `frame` has their stresses.

    Parameters
    ----------
    name : str
        One of `names`.

    Examples
    --------
    >>> import lifedist as ld
    >>> sample = ld.datasets.load("carbon_fibres")
    >>> len(sample), sample.unit
    (100, 'GPa')
    """
    rows, unit = frame(name), info(name).unit
    sample = Sample(
        rows["value"],
        event=rows.get("event"),
        weights=rows.get("count"),
        entry=rows.get("entry"),
        name=name,
        unit=unit,
    )
    if covariates := tuple(column for column in rows if column not in _PARTS):
        used = {part: column for column, part in _PARTS.items() if column in rows}
        sample.account = Account(dict(used), covariates)
    return sample
