"""Name the columns that were left out but may matter, and what could be done."""

from . import _evidence as shows
from ._candidates import OFFERED, Reading, pair_readings, time_readings
from ._errors import ReadWarning, Remedy, one_or_list
from ._events import (
    codes,
)
from ._grid import Column, ColumnKey, Options, Parts
from ._kept import ways_to_keep
from ._layouts import is_tallied
from ._names import TIMES, bare, says
from ._numbers import INFINITE
from ._spare import TELLS, may_be_events, shown

_GROUP = "a group, whose rows are all pooled"
_MOMENT = "an entry or inspection time"
_SPAN = "the start and the end of each life"
_ANYTHING = f"counts, weights, {_MOMENT}, or a group"
_RUN = 6  # so many consecutive numbers are serial; fewer may be counts by chance


def warning_about(
    spare: list[Column],
    parts: Parts,
    options: Options,
    ignored: list[Column],
    kept: list[ColumnKey],
) -> ReadWarning | None:
    """Name each spare column that may matter, with what it could be."""
    suspects: dict[str, list[Column]] = {}
    if len(dated := list(filter(shows.is_dated, spare))) > 1:
        suspects[_SPAN] = dated
        spare = [column for column in spare if not shows.is_dated(column)]
    for column in spare:
        if suspicion := _suspicion(column, parts, options.columns):
            suspects.setdefault(suspicion, []).append(column)
    if not suspects:
        return None
    told = [
        f"{' and '.join(map(shown if len(columns) < 3 else str, columns))}, "
        f"which could be {suspicion}"
        for suspicion, columns in suspects.items()
    ]
    keys = [
        column.key for columns in (ignored, *suspects.values()) for column in columns
    ]
    return ReadWarning(
        f"the sample leaves out {'; and '.join(told)}",
        *_uses(suspects, parts, options)[:OFFERED],
        *ways_to_keep(suspects.get(_GROUP, []) + suspects.get(_ANYTHING, []), kept),
        Remedy("if that is as it should be", ignore=one_or_list(keys)),
    )


def _uses(
    suspects: dict[str, list[Column]], parts: Parts, options: Options
) -> list[Remedy]:
    """Return the parts that the suspected columns could be given."""
    unknown, time = suspects.get(_ANYTHING, []), parts.get("time")
    readings = [] if is_tallied(parts) else _as_counts(unknown, parts)
    if time:
        readings += [
            reading
            for column in unknown + suspects.get(_MOMENT, [])
            if not (shows.is_dated(column) or shows.is_binary(column))
            if shows.precedes(column, time, every=True)
            for reading in pair_readings(column, time)
            if "start_date" not in reading.parts
        ]
    if time and not is_tallied(parts):
        spans = time_readings(suspects.get(_SPAN, []))
        readings += [span for span in spans if "start_date" in span.parts]
    taken = {*parts, *options.columns} - {"time"}
    return [r.remedy(options) for r in readings if not r.parts.keys() & taken]


def _as_counts(columns: list[Column], parts: Parts) -> list[Reading]:
    """Return the readings in which the columns count units."""
    whole = [c for c in columns if shows.is_whole(c) and c.role not in TIMES]
    pair = whole + [parts[part] for part in parts.keys() & {"count"}]
    if len(pair) != 2 or parts.keys() & {"event", "start_date"}:
        return [
            Reading({"count": column}, f"if that is {TELLS['count']}")
            for column in whole
            if not (shows.has_blanks(column) or shows.is_binary(column))
        ]
    # With no codes, either count alone would make failures of the survivors.
    purposes = {
        "n_censored": "if so many failed, and so many left the test",
        "n_inspected": "if the one counts failures among the other",
    }
    return [
        Reading({"n_failed": failed, part: other}, purpose)
        for failed, other in (pair, pair[::-1])
        for part, purpose in purposes.items()
        if part == "n_censored" or shows.precedes(failed, other, every=True)
    ]


def _suspicion(column: Column, parts: Parts, named: dict[str, ColumnKey]) -> str | None:
    """Say what the column could be, or None if it is harmless or was turned down."""
    role, heading, cells = column.role, column.heading, shows.filled(column)
    numeric, varies = shows.is_numeric(column), len(column.distinct) > 1
    turned_down = {
        "entry": role in {"entry", "entry?"},
        "count": role in {"count", "count?"} or not heading,
        "event": role in {"event", "left flag"}
        or may_be_events(column, is_needed=True),
    }
    if any(named.get(part) is False and so for part, so in turned_down.items()):
        return None
    if not codes(cells) - INFINITE or role in {"side of truncation", "numbering"}:
        return None
    is_moment = (
        turned_down["entry"] or role == "last inspection" or says(heading, "inspection")
    )
    if (end := parts.get("end_date")) and shows.has_blanks(end):
        is_moment |= shows.is_dated(column) and shows.are_apart(column, end)
    if is_moment and (numeric or shows.is_dated(column)):
        return _MOMENT
    if role in {"count", "count?"} and numeric and not shows.is_whole(column):
        return "weights, of which only whole counts are supported"
    event = parts.get("event") if role in {"event", "left flag"} else None
    if event and varies and shows.relabels(column, event):
        return None
    if says(heading, "note") or shows.is_dated(column) or role == "date":
        return None
    may_count = says(heading, "how many")
    if not numeric:
        return _GROUP if varies and (shows.repeats(column) or role == "group") else None
    if role == "serial" and not may_count:
        return _ANYTHING if varies and shows.repeats(column) else None
    if (
        role in {"group", "stress"} or says(heading, "condition", "size")
    ) and not may_count:
        return _GROUP if varies else None
    is_run = len(cells) >= _RUN and shows.is_index(column, from_any=True)
    if is_run or (role is None and shows.is_index(column)):
        return None
    if role == "time" and "time" in named and " " not in bare(heading):
        return None  # another scale of time, such as cycles beside hours
    return _ANYTHING
