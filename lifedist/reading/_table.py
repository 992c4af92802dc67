"""From a grid to columns: find the header, and what is not data around it."""

import re
from collections import Counter
from itertools import compress

from ._dates import is_date
from ._errors import ReadError, Remedy, quote
from ._grid import Column, Grid, Options, Row
from ._names import TIMES, UNITS, bare, phrase, role_of
from ._numbers import INFINITE, MISSING, is_number, resembles_number
from ._source import check_spread

_TOP = 200  # rows in which the header is looked for
_SUMMARY = re.compile(
    r"(grand |sub)?totals?|sum|summe|mean|average|avg|median|std|sd|min|max|gesamt"
)


def columns_of(grid: Grid, options: Options) -> tuple[list[Column], str]:
    """Return the columns, and the text above them."""
    top = grid.rows[: 5 * _TOP]
    numbered = sum(any(map(resembles_number, row)) for row in top)
    if sum(any(map(is_date, row)) for row in top) > 2 * numbered:
        # In a table of dates alone, it is they that show where the data begin.
        top = [tuple("0" if is_date(cell) else cell for cell in row) for row in top]
    elif not numbered:
        raise ReadError("there are no numbers in it" if grid.rows else "it is empty")
    if not grid.is_list and _is_block(grid, options):
        grid = grid.flattened(_first_data(grid.rows, 1))
    if grid.is_list:
        return [Column("", 1, [row[0] for row in grid.rows], grid.lines)], ""

    headings, start = _header(grid, top[: 2 * _TOP], options)
    stop = _end(grid, start)
    rows, lines = grid.rows[start:stop], grid.lines[start:stop]
    if not rows:
        raise ReadError("there are no data below the header")
    _check_rows(rows, lines, headings)
    used = {i for row in (headings, *rows) for i in compress(range(len(row)), row)}
    check_spread(len(rows), len(used), sum(map(len, rows)))
    names = Counter(" ".join(heading.split()) for heading in headings)
    columns = []
    for i in sorted(used):
        cells = [row[i] if i < len(row) else "" for row in rows]
        heading = headings[i] if i < len(headings) else ""
        position = grid.positions[i] if grid.positions else i + 1
        has_namesake = names[" ".join(heading.split())] > 1
        columns.append(Column(heading, position, cells, lines, has_namesake))
    above = [" ".join(row) for row in grid.rows[:start] if row != headings]
    below = [" ".join(row) for row in grid.rows[stop:]]
    return columns, ", ".join(above + below)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def _is_block(grid: Grid, options: Options) -> bool:
    """Whether every cell is a time: on request, or in a lone row of numbers."""
    if options.layout or options.columns:
        return options.layout == "list"
    return len(grid.rows) == 1 and all(map(is_number, _filled(grid.rows[0])))


def _is_value(cell: str) -> bool:
    lost = cell.casefold() in MISSING | INFINITE or re.match(r"=|#[A-Z/0]+[!?]", cell)
    return bool(cell) and (bool(lost) or resembles_number(cell))


def _first_data(rows: list[Row], width: int) -> int:
    """Return the first row that is neither a title nor a note."""
    for i, row in enumerate(rows):
        cells = _filled(row)
        if any(map(_is_value, cells)) and (len(cells) >= width or _is_value(cells[0])):
            return i
    return 0


def _header(grid: Grid, rows: list[Row], options: Options) -> tuple[Row, int]:
    """Return the headings (none if there is no header) and the first row of data."""
    numeric = [row for row in rows if any(map(resembles_number, row))] or rows
    widths = Counter(len(_filled(row)) for row in reversed(numeric))
    width = widths.most_common(1)[0][0]
    if options.header is not None:
        if not options.header:
            return (), 0
        if options.header not in grid.lines:
            raise ReadError("there is no header here", line=options.header)
        return _with_units(grid.rows, grid.lines.index(options.header))

    wanted = {phrase(key) for key in options.columns.values() if isinstance(key, str)}
    first = _first_data(rows, width)
    wordy = [i for i, row in enumerate(rows) if _could_head(row, width)]
    full = [i for i, row in enumerate(rows) if len(_filled(row)) >= width]
    # Rows such as "Temperature, 85" may stand above a header, but not data or
    # another header: those would be lost.
    for i in full:
        if i in wordy and _heads_times(rows[i], wanted):
            if i >= first:
                return _with_units(rows, i)
            break
        if _is_value(_filled(rows[i])[0]):
            break
    # A first row of data that lacks its number must not pass for a title.
    for i, row in enumerate(rows[:first]):
        if _repeats(row, rows[first:]) and not _heads_times(row, wanted):
            first = i
            break
    leading = [i for i in wordy if i < first]
    if not leading:
        return (), first
    at = leading[-1]
    while at - 1 in leading and at - 1 in full and _lies_under(rows[at], rows[at - 1]):
        if _heads_times(rows[at], wanted) and not _is_units(rows[at]):
            break
        is_apart = grid.lines[at] > grid.lines[at - 1] + 1
        if is_apart and any(map(role_of, rows[at])):
            break
        at -= 1
    return _with_units(rows, at)


def _repeats(row: Row, data: list[Row]) -> bool:
    """Whether a cell of the row recurs in its column."""
    pairs = (pair for other in data for pair in zip(row, other, strict=False))
    return any(cell == below != "" for cell, below in pairs)


def _lies_under(row: Row, above: Row) -> bool:
    """Whether `above` is better taken for the header than for a title over `row`."""
    names = _filled(above)
    is_heading = role_of(names[0]) is not None and len(bare(names[0]).split()) <= 2
    return len(names) > 1 or is_heading or bool(re.search(r"\d", "".join(row)))


def _could_head(row: Row, width: int) -> bool:
    cells = _filled(row)
    if any(map(is_number, cells)) or all(map(_is_value, cells)) or _is_rule(row):
        return False
    return len(cells) > 1 or len(cells) >= width - (not row[0])


def _heads_times(row: Row, wanted: set[str]) -> bool:
    roles = {role_of(cell) for cell in row if not resembles_number(cell)}
    return bool(roles & {*TIMES, "lower"} or wanted & set(map(phrase, row)))


def _is_rule(row: Row) -> bool:
    return (
        re.fullmatch(r"[-=:_ ]*", "".join(row)) is not None
        and len(max(row, key=len)) > 2
    )


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row if cell not in MISSING]
    return bool(cells) and all(
        re.fullmatch(r"[(\[].*[)\]]", cell) or cell.casefold() in UNITS
        for cell in cells
    )


def _with_units(rows: list[Row], at: int) -> tuple[Row, int]:
    """Join a row of units to the header above it, and pass over a ruled line."""
    headings, start = rows[at], at + 1
    if start < len(rows) and _is_units(rows[start]):
        units = [cell.strip("()[]") for cell in rows[start]] + [""] * len(headings)
        headings = tuple(
            heading if unit in MISSING else f"{heading} ({unit})"
            for heading, unit in zip(headings, units, strict=False)
        )
        start += 1
    if start < len(rows) and _is_rule(rows[start]):
        start += 1
    return headings, start


def _end(grid: Grid, start: int) -> int:
    """Return where the data stop: notes may follow them after an empty line."""
    stop = len(grid.rows)
    for i in range(stop - 1, start, -1):
        cells = _filled(grid.rows[i])
        is_note = len(cells) == 1 and re.match(
            r"\W*[^\W\d]\S*( +\S+){2}|\w+:", cells[0]
        )
        if not is_note:
            break
        if grid.lines[i] > grid.lines[i - 1] + 1:
            stop = i
    return stop


def _check_rows(rows: list[Row], lines: list[int], headings: Row) -> None:
    """Refuse rows that would put a wrong number in the time column."""
    width = len(headings)
    for row, line in zip(rows, lines, strict=True):
        if width and len(row) > width and any(row[width:]):
            raise ReadError(
                f"this row has {len(row)} cells but the header has {width}; "
                "a comma inside a number or a note needs quotation marks",
                Remedy("if the header is on another line", header=...),
                line=line,
            )
    for row, line in zip(rows[-10:], lines[-10:], strict=True):
        label = _filled(row)[0]
        if _SUMMARY.fullmatch(bare(label)) and _filled(rows[0])[0] != label:
            raise ReadError(
                f"the row {quote(label)} is a summary, not a unit; delete it", line=line
            )
