"""What the stages of reading hand to one another."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from ._names import role_of, says

Row = tuple[str, ...]  # a million lists would keep the garbage collector busy
ColumnKey = str | int
Codes = str | int | list[str | int] | tuple[str | int, ...]


class Stored(str):
    """A number that a workbook holds as a number, so that its marks need no guess."""

    __slots__ = ()


@dataclass(frozen=True)
class Options:
    """The arguments of `read`.

    `columns` holds the parts that the caller named, and `codes` the values
    given for each of the arguments `failure`, `censored` and their like.
    """

    columns: dict[str, ColumnKey]
    codes: dict[str, list[str | int]]
    inspections: str | bool | None
    time_in: str | None
    date_order: str | None
    as_of: str | None
    header: int | None
    layout: str | None
    delimiter: str | None
    decimal: str | None
    thousands: str | None

    def undo(self, *parts: str) -> dict[str, object]:
        """Return the arguments that take back the caller's naming of these parts."""
        return {part: False for part in parts if self.columns.get(part)}


@dataclass
class Grid:
    """The non-empty rows of a file as trimmed cells, and the line of each.

    A workbook's grid skips empty columns, and has the `positions` of the rest.
    """

    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    usual_decimal: str = "."
    is_list: bool = False
    positions: list[int] | None = None

    def add(self, cells: Iterable[str], line: int) -> None:
        if any(row := tuple(cells)):
            self.rows.append(row)
            self.lines.append(line)

    def flattened(self, start: int = 0) -> "Grid":
        """Return every cell from row `start` on as one column."""
        flat = Grid(usual_decimal=self.usual_decimal, is_list=True)
        for row, line in zip(self.rows[start:], self.lines[start:], strict=True):
            for cell in row:
                flat.add([cell], line)
        return flat


@dataclass(frozen=True, eq=False)
class Column:
    """A column's heading (empty if none), position from 1, cells and their lines."""

    heading: str
    position: int
    cells: list[str]
    lines: list[int]
    has_namesake: bool = False

    @property
    def key(self) -> ColumnKey:
        """What to pass to `read` to name this column."""
        name = " ".join(self.heading.split())
        # On the command line, "none" says that there is no such column.
        is_unclear = self.has_namesake or name.lower() in {"", "none"}
        return self.position if is_unclear else name

    @property
    def role(self) -> str | None:
        return role_of(self.heading)

    def says(self, *topics: str) -> bool:
        return says(self.heading, *topics)

    @cached_property
    def top(self) -> list[str]:
        """Enough cells to show what the column holds."""
        return self.cells[:1000]

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.cells))

    def __str__(self) -> str:
        return f"column {self.key!r}"

    def at(self, rows: list[int]) -> "Column":
        cells, lines = [self.cells[i] for i in rows], [self.lines[i] for i in rows]
        return replace(self, cells=cells, lines=lines)

    def line_of(self, cell: str) -> int:
        return self.lines[self.cells.index(cell)]


Parts = dict[str, Column]  # the column that plays each part, such as "time"
