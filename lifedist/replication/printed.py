"""The printed numbers, kept as text so that their last digit is known."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from decimal import Decimal
from importlib import resources

_FOLDER = resources.files("lifedist.data") / "printed"
_NUMBER = re.compile(r"<?-?\d+(\.\d+)?(e[-+]?\d+)?")


@dataclass(frozen=True)
class Printed:
    """One number as a paper prints it: a row of ``data/printed/<paper>.csv``.

    Attributes
    ----------
    paper, table, data, model, quantity : str
        Where the number stands and what it is. ``table`` is ``"Text"`` for a
        number in a running sentence; ``data`` is a name that
        :func:`lifedist.datasets.load` knows, or empty.
    printed : str
        Its digits, such as ``"0.0510"``, ``"6.404e-04"`` or ``"<0.0001"``.

    Examples
    --------
    >>> number = Printed("a_paper", "Table 1", "glass_fibres", "R", "aic", "103.10")
    >>> number.value, number.unit
    (103.1, 0.01)
    """

    paper: str
    table: str
    data: str
    model: str
    quantity: str
    printed: str

    def __post_init__(self) -> None:
        if not _NUMBER.fullmatch(self.printed):
            raise ValueError(
                f"{self.table}, {self.model}, {self.quantity}: {self.printed!r} is "
                "not a number such as 0.0510, 6.404e-04 or <0.0001"
            )

    @property
    def value(self) -> float:
        """The number itself, or the bound if it is printed with ``<``."""
        return float(self.printed.removeprefix("<"))

    @property
    def unit(self) -> float:
        """The place value of the last printed digit."""
        exponent = Decimal(self.printed.removeprefix("<")).as_tuple().exponent
        return float(f"1e{exponent}")

    def rounds_from(self, low: float, high: float) -> bool:
        """Whether some value between `low` and `high` rounds to this number."""
        if self.printed.startswith("<"):
            return low < self.value
        half = self.unit / 2 * (1 + 1e-9)  # a tie may have been rounded either way
        return low <= self.value + half and high >= self.value - half

    def agrees_with(self, low: float, high: float) -> bool:
        """Whether some such value gives this number, rounded or cut off."""
        return self.rounds_from(low, high) or self.is_cut_from(low, high)

    def is_cut_from(self, low: float, high: float) -> bool:
        """Whether dropping the further digits of such a value gives this number."""
        if self.printed.startswith("<"):
            return False
        if self.printed.startswith("-"):
            low, high = -high, -low
        return low < abs(self.value) + self.unit and high >= abs(self.value)


def papers() -> list[str]:
    """Name the papers whose printed values the package holds."""
    names = (file.name for file in _FOLDER.iterdir())
    return sorted(name.removesuffix(".csv") for name in names if name.endswith(".csv"))


def read_printed(paper: str) -> list[Printed]:
    """Read a paper's printed values, in the order of its file."""
    text = (_FOLDER / f"{paper}.csv").read_text(encoding="utf-8")
    return parse_printed(text.splitlines(), paper)


def parse_printed(lines: Iterable[str], paper: str) -> list[Printed]:
    """Turn CSV lines into numbers, refusing any that is malformed or listed twice."""
    columns = [field.name for field in fields(Printed)]
    rows = csv.reader(lines)
    if next(rows, None) != columns:
        raise ValueError(f"{paper}.csv must begin with the line {','.join(columns)}")
    numbers: dict[tuple[str, ...], Printed] = {}
    for row in rows:
        where = f"{paper}.csv, line {rows.line_num}"
        if len(row) != len(columns) or row[0] != paper:
            raise ValueError(f"{where}: expected {len(columns)} fields, first {paper}")
        if tuple(row[:-1]) in numbers:
            raise ValueError(f"{where}: {', '.join(row[1:-1])} is listed twice")
        numbers[tuple(row[:-1])] = Printed(*row)
    return list(numbers.values())
