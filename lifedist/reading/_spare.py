"""Account for the columns that have no part: refuse, ask, warn or let them be."""

from . import _evidence as shows
from ._candidates import OFFERED, Reading, pair_readings, time_readings
from ._errors import ReadError, ReadWarning, Remedy, listing, one_or_list, quote
from ._events import (
    FAILURE,
    are_flags,
    codes,
    known_words,
    mentions_survival,
    senses,
    speaks_of_censoring,
)
from ._grid import Column, ColumnKey, Options, Parts
from ._kept import ways_to_keep
from ._layouts import is_tallied
from ._names import TIMES, UNITS, bare, role_of, says
from ._numbers import INFINITE, MISSING, is_number

_TELLS = {
    "entry": "the ages at which units came under observation",
    "event": "which units failed",
    "count": "the number of units in each row",
}
_GROUP = "a group, whose rows are all pooled"
_MOMENT = "an entry or inspection time"
_SPAN = "the start and the end of each life"
_ANYTHING = f"counts, weights, {_MOMENT}, or a group"
_RUN = 6  # so many consecutive numbers are serial; fewer may be counts by chance


def _shown(column: Column) -> str:
    return f"{column} ({listing(dict.fromkeys(column.top), most=3)})"


def refuse_unsupported(free: list[Column], columns: list[Column]) -> None:
    """Refuse by name what no sample can hold."""
    parts = columns[0].heading.replace(";", ",").split(",")
    is_joined = len(parts) > 1 and role_of(parts[-1]) in {"event", "count", "upper"}
    if is_joined and len(columns) == 1:
        raise ReadError(
            f"the columns {quote(columns[0].heading)} were saved in one cell; "
            "split them"
        )
    headings = {bare(column.heading) for column in columns}
    times = [c for c in free if role_of(c.heading) in TIMES and shows.is_numeric(c)]
    for column in free:
        role, found = role_of(column.heading), codes(column.top) - MISSING
        if len(found) > 1 and found <= UNITS:
            raise ReadError(f"{column} mixes units ({listing(sorted(found))}); use one")
        if says(column.heading, "right truncation") or (
            bare(column.heading) == "tr" and headings & {"x", "xl", "tl"}  # SurPyval
        ):
            is_right = bool(found - {"inf", "0", "false", "no"})
        elif "trunc" not in column.heading.casefold():
            continue
        elif role == "entry" and shows.is_numeric(column):
            is_right = any(not shows.precedes(column, time) for time in times[:1])
        else:
            is_right = any(name.startswith(("r", "interval", "both")) for name in found)
        if is_right:
            raise ReadError(
                f"{_shown(column)} says that units were seen only if they failed by "
                "some time; right truncation is not supported"
            )


def ask_about(column: Column, parts: Parts, options: Options) -> None:
    """Ask before leaving out a column that is likely to change the likelihood."""
    role, key, time = role_of(column.heading), column.key, parts.get("time")
    numeric = shows.is_numeric(column) and not shows.is_index(column)
    is_whole = numeric and shows.is_whole(column)
    if role == "entry?" and numeric and not shows.is_dated(column):
        part = "entry"
    elif is_tallied(parts):
        return
    elif role != "count?" and _may_be_events(column, is_needed="lower" not in parts):
        part = "event"
    elif is_whole and (role == "count?" or (time and not column.heading)):
        part = "count"
    else:
        return
    if part in parts or part in options.columns:
        return
    remedies = [Remedy("if it does", **{part: key})]
    if part == "event":  # a heading that is not understood cannot say what 1 means
        told = [Remedy(r.purpose, event=key, **r.arguments) for r in senses(column)]
        remedies = told or remedies
        if codes(column.top) == {"1", "2"} and "count" not in parts | options.columns:
            remedies.append(Remedy(f"if it is {_TELLS['count']}", count=key))
    elif part == "entry" and time:
        remedies = [
            reading.remedy(**({} if "time" in reading.parts else options.undo("time")))
            for reading in pair_readings(column, time)
            if not (is_tallied(parts) and "start_date" in reading.parts)
        ]
    # Blank ends are open, or else still to come.
    is_open = part == "entry" and time and shows.has_blanks(time)
    is_code = part == "event" and speaks_of_censoring(column.heading)
    if not (is_open or is_code or has_censoring_word(column)):
        remedies.append(Remedy("if it has no bearing on the fit", **{part: False}))
    raise ReadError(f"{_shown(column)} may tell {_TELLS[part]}", *remedies)


def has_censoring_word(column: Column) -> bool:
    found, is_code = codes(column.top), says(column.heading, "code")
    if is_code and "-1" in found and shows.is_coded(column):
        return True
    is_known = not found - MISSING - {*known_words(found)}
    if not (is_known and (is_code or found & {"nd", "<", ">"})):
        # "Left" may be a side, and "C" a grade.
        found = {name for name in found if len(name) > 2} - {"left", "right"}
    kinds = set(known_words(found).values())
    # Beside "failed", any other value is a code for something else.
    is_mixed = "fail" in found or "failed" in found
    is_mixed &= len(column.distinct) > 1 and not says(column.heading, "note")
    return is_mixed or bool(kinds - {FAILURE})


def _may_be_events(column: Column, *, is_needed: bool) -> bool:
    """Whether it could hold codes. Intervals need none, so take more persuading."""
    if len(column.distinct) > 1000:
        return False
    found, role = codes(column.distinct), role_of(column.heading)
    text = [code for code in found if not is_number(code)]
    is_code = says(column.heading, "code") and "0" in found and shows.is_coded(column)
    is_code &= is_needed or bare(column.heading) == "c" or "3" in found
    if has_censoring_word(column) or is_code:
        return True
    if not is_needed:
        return False
    if any(map(mentions_survival, text)):
        return True
    if {"mode", "cause"} & set(bare(column.heading).split()):
        return bool(found & (MISSING | {"0", "none"}))  # no cause, no failure
    is_time = role in TIMES and not shows.is_binary(column)
    if is_time or role in {"serial", "group", "date"} or shows.is_index(column):
        return False
    if are_flags(column.cells):
        return found != {"1"}
    # Any two words, or a mark and a blank, may be a code in another language.
    short = all(len(code.split()) <= 1 for code in found) and not shows.is_dated(column)
    is_pair = len(found) == 2 < len(column.cells) and bool(text) and short
    return is_pair and not says(column.heading, "note")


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
        f"{' and '.join(map(_shown if len(columns) < 3 else str, columns))}, "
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
    is_plain = not is_tallied(parts)
    readings = [
        Reading({"count": column}, f"if that is {_TELLS['count']}")
        for column in unknown
        if is_plain and role_of(column.heading) not in TIMES
        if shows.is_whole(column) and not shows.has_blanks(column)
    ]
    readings += [
        Reading({"entry": column}, f"if those are {_TELLS['entry']}")
        for column in unknown + suspects.get(_MOMENT, [])
        if time
        and not shows.is_dated(column)
        and shows.precedes(column, time, every=True)
    ]
    taken = parts.keys() | options.columns.keys()
    remedies = [r.remedy() for r in readings if not r.parts.keys() & taken]
    if time and is_plain and _SPAN in suspects:
        spans = [r for r in time_readings(suspects[_SPAN]) if "start_date" in r.parts]
        remedies += [span.remedy(**options.undo("time")) for span in spans]
    return remedies


def _suspicion(column: Column, parts: Parts, named: dict[str, ColumnKey]) -> str | None:
    """Say what the column could be, or None if it is harmless or was turned down."""
    role, heading, cells = role_of(column.heading), column.heading, shows.filled(column)
    numeric, varies = shows.is_numeric(column), len(column.distinct) > 1
    turned_down = {
        "entry": role in {"entry", "entry?"},
        "count": role in {"count", "count?"} or not heading,
        "event": role in {"event", "left flag"}
        or _may_be_events(column, is_needed=True),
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
    if not numeric or (role == "serial" and not may_count):
        return _GROUP if varies and (shows.repeats(column) or role == "group") else None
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
