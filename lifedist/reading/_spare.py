"""The columns that have no part: those that are refused, and those asked about."""

from . import _evidence as shows
from ._candidates import pair_readings
from ._errors import ReadError, Remedy, listing, quote
from ._events import (
    FAILURE,
    are_flags,
    codes,
    known_words,
    mentions_survival,
    senses,
    speaks_of_censoring,
)
from ._grid import Column, Options, Parts
from ._layouts import is_tallied
from ._names import TIMES, UNITS, bare, role_of
from ._numbers import MISSING, is_number

TELLS = {
    "entry": "the ages at which units came under observation",
    "event": "which units failed",
    "count": "the number of units in each row",
}


def shown(column: Column) -> str:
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
    times = [c for c in free if c.role in TIMES and shows.is_numeric(c)]
    for column in free:
        role, found = column.role, codes(column.top) - MISSING
        if len(found) > 1 and found <= UNITS:
            raise ReadError(f"{column} mixes units ({listing(sorted(found))}); use one")
        if column.says("right truncation") or (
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
                f"{shown(column)} says that units were seen only if they failed by "
                "some time; right truncation is not supported"
            )


def ask_about(column: Column, parts: Parts, options: Options) -> None:
    """Ask before leaving out a column that is likely to change the likelihood."""
    role, key, time = column.role, column.key, parts.get("time")
    numeric = shows.is_numeric(column) and not shows.is_index(column)
    is_whole = numeric and shows.is_whole(column)
    if role == "entry?" and numeric and not shows.is_dated(column):
        part = "entry"
    elif is_tallied(parts):
        return
    elif role != "count?" and may_be_events(column, is_needed="lower" not in parts):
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
            remedies.append(Remedy(f"if it is {TELLS['count']}", count=key))
    elif part == "entry" and time:
        remedies = [
            reading.remedy(options)
            for reading in pair_readings(column, time)
            if not (is_tallied(parts) and "start_date" in reading.parts)
        ]
    # Blank ends are open, or else still to come.
    is_open = part == "entry" and time and shows.has_blanks(time)
    is_code = part == "event" and speaks_of_censoring(column.heading)
    if not (is_open or is_code or has_censoring_word(column)):
        remedies.append(Remedy("if it has no bearing on the fit", **{part: False}))
    raise ReadError(f"{shown(column)} may tell {TELLS[part]}", *remedies)


def has_censoring_word(column: Column) -> bool:
    found, is_code = codes(column.top), column.says("code")
    if is_code and "-1" in found and shows.is_coded(column):
        return True
    is_known = not found - MISSING - {*known_words(found)}
    if not (is_known and (is_code or found & {"nd", "<", ">"})):
        # "Left" may be a side, and "C" a grade.
        found = {name for name in found if len(name) > 2} - {"left", "right"}
    kinds = set(known_words(found).values())
    # Beside "failed", any other value is a code for something else.
    is_mixed = "fail" in found or "failed" in found
    is_mixed &= len(column.distinct) > 1 and not column.says("note")
    return is_mixed or bool(kinds - {FAILURE})


def may_be_events(column: Column, *, is_needed: bool) -> bool:
    """Whether it could hold codes. Intervals need none, so take more persuading."""
    if len(column.distinct) > 1000:
        return False
    found, role = codes(column.distinct), column.role
    text = [code for code in found if not is_number(code)]
    is_code = column.says("code") and "0" in found and shows.is_coded(column)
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
    return is_pair and not column.says("note")
