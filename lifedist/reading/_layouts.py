"""The layouts of life-test tables, and how each one's columns become a sample.

To add a layout, write the function that gives its rows and enter it in `LAYOUTS`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifedist.sample import RowError, Sample

from . import _dates
from . import _evidence as shows
from ._errors import ReadError, Remedy, quote
from ._events import FAILURE, INTERVAL, LEFT, RIGHT, codes, meanings
from ._grid import Column, Options, Parts
from ._names import NO, YES, role_of, says, unit_of
from ._numbers import MISSING, decimal_mark, parse

Floats = NDArray[np.float64]
CLOCKS = {"time", "lower", "upper", "start_date", "end_date"}
SURVIVORS = ("n_censored", "n_working", "n_inspected")
_INSPECTIONS: dict[str | bool, str] = {
    "once": "if each unit was inspected once, and may have failed at any time before",
    "repeated": "if failures came since the previous time in the file",
    "cumulative": "if failures are a running total over inspections of the same units",
    False: "if failures came at the times given",
}


class Rows(NamedTuple):
    """A sample's rows, and the row of the table that each comes from."""

    lower: Floats
    upper: Floats
    count: Floats | None = None  # type: ignore[assignment]
    source: NDArray[np.intp] | None = None


@dataclass(frozen=True)
class Table:
    """Columns with their parts, and all that is needed to read their cells."""

    parts: Parts
    spare: list[Column]
    notes: str
    decimal: str
    options: Options

    def numbers(self, part: str, blank: float | None = None) -> Floats:
        return parse(self.parts[part], self.decimal, blank=blank, signs=False)

    def refuse(self, bad: NDArray[np.bool_], problem: str, *remedies: Remedy) -> None:
        if bad.any():
            line = next(iter(self.parts.values())).lines[bad.argmax()]
            raise ReadError(problem, *remedies, line=line)

    def undo(self, *parts: str) -> dict[str, object]:
        """Return the arguments that take back the caller's naming of these parts."""
        return {part: False for part in parts if self.options.columns.get(part)}

    def kinds(self, default: str) -> NDArray[np.object_]:
        """Return each row's kind by its codes."""
        size = len(next(iter(self.parts.values())).cells)
        kinds = np.full(size, default, dtype=object)
        if event := self.parts.get("event"):
            meant = meanings(event, self.notes, self.options, self._counting(event))
            kinds[:] = [meant[cell] for cell in event.cells]
        if flag := self.parts.get("left_flag"):
            meant = meanings(flag, "", replace(self.options, codes={}), [])
            kinds[[meant[cell] == LEFT for cell in flag.cells]] = LEFT
        return kinds

    def _counting(self, event: Column) -> list[Remedy]:
        """Return the readings in which the event column counts failures."""
        if not shows.is_whole(event) or says(
            event.heading, "removals", "code", "cumulative"
        ):
            return []
        if shows.is_binary(event) and not says(event.heading, "counts"):
            return []
        if not shows.is_tally(event, "failures") and shows.is_coded(event):
            return []  # few enough to be codes, which this advice would discard
        undo = self.undo("event", "count")
        totals = [self.parts["count"]] if "count" in self.parts else self.spare
        return [
            Remedy(
                "if the one counts failures among the other",
                n_failed=event.key,
                n_inspected=total.key,
                **undo,
            )
            for total in totals[:3]
            if shows.is_whole(total) and shows.precedes(event, total)
        ] or [
            Remedy(
                "if it counts failures, and none survived", count=event.key, event=False
            )
        ]

    def ask_how_found(self, problem: str, *answers: str | bool) -> ReadError:
        remedies = (Remedy(_INSPECTIONS[a], inspections=a) for a in answers)
        return ReadError(problem, *remedies)

    def last_working(
        self, time: Floats, visits: Floats, how: str | bool | None
    ) -> Floats:
        """Return when units that are failed at `time` were last known to work."""
        column = self.parts.get("time")
        if how is None and column and says(column.heading, "inspection"):
            problem = f"failures may only have been found at the times in {column}"
            raise self.ask_how_found(problem, "once", "repeated", False)
        if how == "once":
            return np.zeros_like(time)
        visits = np.unique(visits)
        return np.r_[0, visits][np.searchsorted(visits, time)] if how else time


def _coded(table: Table, time: Floats, kinds: NDArray[np.object_]) -> Rows:
    """Return the rows for one time each, of which `kinds` says what it is."""
    found = kinds == INTERVAL
    if found.any() and not table.options.inspections:
        undo = table.undo("time")
        table.refuse(
            found,
            "this row is coded as an interval, but has only one time",
            Remedy(_INSPECTIONS["repeated"], inspections="repeated"),
            Remedy("if two columns hold the ends", lower=..., upper=..., **undo),
        )
    # Beside a code for intervals, a failure is exact and its time is no inspection.
    visits = time[kinds != FAILURE] if found.any() else time
    found = found if found.any() else kinds == FAILURE
    lower = np.where(kinds == LEFT, 0, time)
    if found.any():
        lower[found] = table.last_working(
            time[found], visits, table.options.inspections
        )
    return Rows(lower, np.where(kinds == RIGHT, np.inf, time))


def _times(table: Table) -> Rows:
    column, event = table.parts["time"], table.parts.get("event")
    time, kinds = parse(column, table.decimal, signs=True), table.kinds(FAILURE)
    right = np.array([cell[-1] == "+" or cell[0] == ">" for cell in column.cells])
    left = np.array([cell[0] == "<" for cell in column.cells])
    if event:
        censored = kinds == RIGHT
        cells = sorted({event.cells[row] for row in np.flatnonzero(censored)})
        below = Remedy(
            "if they are below a limit", left_censored=cells[:1] and cells[0]
        )
        for row in np.flatnonzero((right & ~censored) | (left & censored)):
            raise ReadError(
                f"the time {quote(column.cells[row])} contradicts "
                f"{quote(event.cells[row])} in {event}",
                *[below] * (len(cells) == 1 and left[censored].all().item()),
                line=column.lines[row],
            )
        if len(cells) == 1 and _may_be_nondetects(table, time, censored & ~right):
            raise ReadError(
                f"{event} does not say on which side {quote(cells[0])} is censored",
                below,
                Remedy("if they are above it, as survivors are", censored=cells[0]),
            )
    kinds[right], kinds[left] = RIGHT, LEFT
    return _coded(table, time, kinds)


def _may_be_nondetects(table: Table, time: Floats, censored: NDArray[np.bool_]) -> bool:
    """Whether "censored" is said of amounts, or of the least of some measure."""
    heading, event = table.parts["time"].heading, table.parts["event"]
    said = f"{event.heading} {' '.join(event.distinct)}".casefold()
    if table.options.codes or "cens" not in said or "right" in said:
        return False
    if not codes(event.distinct) <= YES | NO | {"censored", "uncensored"}:
        return False
    if not heading or role_of(heading) in {"time", "age"} or len({*censored}) < 2:
        return False
    are_least = np.median(time[censored]) <= np.quantile(time[~censored], 0.25)
    return bool(are_least) or says(heading, "amount")


def _dated(table: Table) -> Rows:
    start, end = table.parts["start_date"], table.parts["end_date"]
    running = np.array([cell.casefold() in MISSING for cell in end.cells])
    kinds, as_of = table.kinds(FAILURE), table.options.as_of
    if "event" in table.parts:
        table.refuse(running & (kinds != RIGHT), f"this failure has no date in {end}")
    if as_of is None:
        today = Remedy("with the date on which such units were running", as_of=...)
        table.refuse(running, f"the date in {end} is missing", today)
    kinds[running] = RIGHT
    if _are_dates(table.parts):
        if as_of is not None and not _dates.ISO.match(str(as_of)):
            raise ReadError(f"write as_of like 2024-12-31, not {quote(str(as_of))}")
        ends = [str(as_of) if r else c for c, r in zip(end.cells, running, strict=True)]
        order = table.options.date_order
        first, last = np.split(_dates.days(start.cells + ends, 2 * end.lines, order), 2)
    else:
        first, last = (
            table.numbers("start_date"),
            table.numbers("end_date", float(as_of or 0)),
        )
    table.refuse(last < first, f"the date in {end} is before that in {start}")
    return _coded(table, last - first, kinds)


def _are_dates(parts: Parts) -> bool:
    """Whether the times come from dates that are not plain numbers of some unit."""
    cells = shows.filled(parts["start_date"])[:20] if "start_date" in parts else []
    return any(_dates.is_date(cell) or _dates.COMPACT.fullmatch(cell) for cell in cells)


def _intervals(table: Table) -> Rows:
    low, high = table.numbers("lower", np.nan), table.numbers("upper", np.inf)
    lower, upper = np.nan_to_num(low, nan=0, posinf=np.inf), high
    table.refuse(
        (lower == 0) & np.isinf(upper),
        "the interval has neither end, so it says nothing; delete the row",
    )
    if "event" not in table.parts:
        return Rows(lower, upper)
    kinds, is_open = table.kinds(INTERVAL), np.isinf(upper)
    table.refuse((kinds == INTERVAL) & (lower == upper), "this interval has no width")
    # A failure lies between its ends, unless intervals have a code of their own.
    vague = (kinds == FAILURE) & (INTERVAL not in kinds)
    spans = (kinds == INTERVAL) | (vague & ~is_open)
    one_time = (
        np.isnan(low) | is_open | (lower == upper) | ((kinds == LEFT) & (low == 0))
    )
    time_in = table.options.time_in
    if time_in is None:
        doubtful = ~spans & (~one_time | vague)
        if role_of(table.parts["lower"].heading) == "last inspection":
            doubtful &= is_open
        _ask_which_end(table, doubtful, kinds, lower == upper, is_open)
    time = np.where(is_open | ((time_in == "lower") & ~one_time), lower, upper)
    return Rows(
        np.where(spans, lower, np.where(kinds == LEFT, 0, time)),
        np.where(spans, upper, np.where(kinds == RIGHT, np.inf, time)),
    )


def _ask_which_end(
    table: Table,
    doubtful: NDArray[np.bool_],
    kinds: NDArray[np.object_],
    is_point: NDArray[np.bool_],
    is_open: NDArray[np.bool_],
) -> None:
    if not doubtful.any():
        return
    row, parts = doubtful.argmax(), table.parts
    cell = parts["event"].cells[row]
    ends = ("lower",) if is_open[row] else ("upper", "lower")
    did = "were still working at" if kinds[row] == RIGHT else "have their time in"
    remedies = [Remedy(f"if such units {did} the {e} end", time_in=e) for e in ends]
    if kinds[row] == RIGHT and is_point[kinds != RIGHT].all():  # as in lifelines
        remedies.insert(
            0, Remedy("if they failed between the ends", interval_censored=cell)
        )
    if {*kinds} <= {FAILURE, RIGHT} and not (is_open | is_point).any():
        late = table.undo("lower", "upper")
        late |= {"entry": parts["lower"].key, "time": parts["upper"].key}
        remedies.append(Remedy("if units came under observation at the first", **late))
    problem = f"the ends of this row do not go with {quote(cell)} in {parts['event']}"
    table.refuse(doubtful, problem, *remedies)


def _stacked(failures: Rows, time: Floats, survivors: Floats) -> Rows:
    """Join the failures and the survivors of each row, where there are any."""
    assert failures.count is not None
    lower, upper, count = (
        np.column_stack(pair).ravel()
        for pair in (
            (failures.lower, time),
            (failures.upper, np.full(len(time), np.inf)),
            (failures.count, survivors),
        )
    )
    (kept,) = count.nonzero()
    return Rows(lower[kept], upper[kept], count[kept], kept // 2)


def _two_lists(table: Table) -> Rows:
    times, counts = [], []
    for part, tally in (("time", "n_failed"), ("censored_time", "n_censored")):
        time = table.numbers(part, np.nan)
        count = table.numbers(tally, np.nan) if tally in table.parts else time * 0 + 1
        unpaired = (np.isnan(time) != np.isnan(count)) & (count != 0)
        table.refuse(unpaired, f"{table.parts[part]} and its counts do not pair off")
        times.append(time)
        counts.append(np.nan_to_num(count))
    table.refuse(
        np.isnan(times[0]) & np.isnan(times[1]), "this row has no time in either list"
    )
    return _stacked(Rows(times[0], times[0], counts[0]), times[1], counts[1])


def _tallies(table: Table) -> Rows:
    parts, how = table.parts, table.options.inspections
    failed = table.numbers("n_failed", 0)
    if "time" in parts:
        lower = upper = time = table.numbers("time")
    else:
        lower, upper, *_ = _intervals(table)
        time = np.where(np.isinf(upper), lower, upper)
    removed = table.numbers("n_censored", 0) if "n_censored" in parts else 0 * time
    total = parts.get("n_inspected") or parts.get("n_working")
    if how is None and says(parts["n_failed"].heading, "cumulative"):
        how = "cumulative"
    new = np.diff(failed, prepend=0) if how == "cumulative" else failed
    if total:
        working = (
            table.numbers("n_inspected") - failed
            if "n_inspected" in parts
            else table.numbers("n_working", 0)
        )
        table.refuse(working < 0, f"more units failed than {total} holds")
        if how is None and "time" in parts:
            how = _how_inspected(table, total, time, failed, working)
        # Of the same units, those that the next row does not count have left.
        left = working if how == "once" else working - np.r_[(working + new)[1:], 0]
        if how != "once":
            table.refuse(np.diff(time, prepend=-1) <= 0, "the times must increase")
            table.refuse(left < 0, "the next row has more units than outlived this one")
        if "n_censored" in parts:
            differs = np.r_[left[:-1] != removed[:-1], left[-1] < removed[-1]]
            table.refuse(differs, f"the counts in {total} do not add up")
        removed = left
    table.refuse(new < 0, "a count of failures is negative, or their total falls")
    if "time" in parts:
        lower = table.last_working(time, time, how)
    return _stacked(Rows(lower, upper, new), time, removed)


def _how_inspected(
    table: Table, total: Column, time: Floats, failed: Floats, working: Floats
) -> str:
    """Return "once" if the rows cannot be about the same units, and otherwise ask."""
    later, gone = np.diff(time) > 0, -np.diff(working)
    answers: list[str | bool] = []
    if later.any() and np.all((gone >= failed[1:])[later]):
        answers += ["repeated", False]
    if later.any() and np.all(((gone == np.diff(failed)) & (gone >= 0))[later]):
        answers += ["cumulative"]
    if says(total.heading, "at risk") or "n_censored" in table.parts:
        answers = answers or ["repeated", False]
    elif not answers:
        return "once"
    else:
        answers.insert(0, "once")
    raise table.ask_how_found(f"{total} may count the same units in each row", *answers)


class Layout(NamedTuple):
    needs: set[str]
    takes: set[str]
    rows: Callable[[Table], Rows]


_CODED = {"event", "left_flag", "count", "entry"}
LAYOUTS = (
    Layout({"time"}, _CODED, _times),
    Layout({"lower", "upper"}, _CODED, _intervals),
    Layout({"start_date", "end_date"}, _CODED, _dated),
    Layout({"time", "censored_time"}, {"n_failed", "n_censored"}, _two_lists),
    Layout({"time", "n_failed"}, {*SURVIVORS, "entry"}, _tallies),
    Layout({"lower", "upper", "n_failed"}, {*SURVIVORS, "entry"}, _tallies),
)


def _layout_of(parts: Parts) -> Layout:
    roomy = [layout for layout in LAYOUTS if {*parts} <= layout.needs | layout.takes]
    if not roomy:
        raise ReadError(f"no layout has all of these columns: {', '.join(parts)}")
    layout = min(roomy, key=lambda layout: len(layout.needs - {*parts}))
    if lacking := sorted(layout.needs - {*parts}):
        remedy = Remedy("to name it", **dict.fromkeys(lacking, ...))
        raise ReadError(f"another column is needed beside {', '.join(parts)}", remedy)
    return layout


def build(
    parts: Parts, spare: list[Column], notes: str, usual_decimal: str, options: Options
) -> tuple[Sample, NDArray[np.intp]]:
    """Return the sample, and for each of its rows the table's row that it is from."""
    layout, are_dates = _layout_of(parts), _are_dates(parts)
    if options.codes and "event" not in parts:
        remedy = Remedy("to name it", event=...)
        raise ReadError("there is no event column to apply the codes to", remedy)
    text = {"event", "left_flag", *(CLOCKS if are_dates else ())}
    numeric = [column for part, column in parts.items() if part not in text]
    decimal = decimal_mark(numeric, usual_decimal, options)
    table = Table(parts, spare, notes, decimal, options)
    lower, upper, count, source = layout.rows(table)
    source = np.arange(len(lower)) if source is None else source
    count = table.numbers("count") if "count" in parts else count
    entry = table.numbers("entry", 0)[source] if "entry" in parts else None
    clock = next(parts[part] for part in ("time", "lower", "end_date") if part in parts)
    unit = "days" if are_dates else unit_of(clock.heading)
    try:
        return Sample.from_intervals(lower, upper, count, entry, unit=unit), source
    except RowError as error:
        problem = error.problem.replace("Sample.from_intervals", "write <0.5, say")
        if "lower" not in parts:
            problem = problem.replace("lower is", "time is").replace(
                "upper is", "time is"
            )
        raise ReadError(problem, line=clock.lines[source[error.row]]) from None
