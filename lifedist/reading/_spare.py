"""Account for the columns that have no part: refuse, ask, warn or let them be."""

from . import _evidence as shows
from ._candidates import PAIRS
from ._errors import ReadError, ReadWarning, Remedy, listing, quote
from ._events import FAILURE, are_flags, codes, known_words, senses
from ._grid import Column, ColumnKey, Options, Parts
from ._names import CENSORED, TIMES, UNITS, bare, role_of, says
from ._numbers import INFINITE, MISSING, is_number

_RUN = 6  # so many consecutive numbers are serial; fewer may be counts by chance


def _shown(column: Column) -> str:
    return f"{column} ({listing(dict.fromkeys(column.top), most=3)})"


def refuse_unsupported(free: list[Column], columns: list[Column]) -> None:
    """Refuse by name what no sample can hold."""
    parts = columns[0].heading.replace(";", ",").split(",")
    if len(columns) == 1 < len(parts) and role_of(parts[-1]) in {
        "event",
        "count",
        "upper",
    }:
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


def ask_about(column: Column, parts: Parts, named: dict[str, ColumnKey]) -> None:
    """Ask before leaving out a column that is likely to change the likelihood."""
    role, key, time = role_of(column.heading), column.key, parts.get("time")
    numeric = shows.is_numeric(column) and not shows.is_index(column)
    is_tallied = bool(parts.keys() & {"n_failed", "censored_time"})
    remedies = []
    if role == "entry?" and numeric and not shows.is_dated(column):
        part, guess = "entry", "the ages at which units came under observation"
        if time:
            undo = {"time": False} if "time" in named else {}
            remedies = [
                Remedy(purpose, **{first: key, second: time.key}, **undo)
                for (first, second), purpose in PAIRS.items()
                if first == "lower" or (first != "entry" and not is_tallied)
            ]
    elif is_tallied:
        return
    elif role == "count?" and numeric and shows.is_whole(column):
        part, guess = "count", "the number of units in each row"
    elif _may_be_events(column, is_needed="lower" not in parts):
        part, guess = "event", "which units failed"
    elif not column.heading and numeric and shows.is_whole(column) and time:
        part, guess = "count", "the number of units in each row"
    else:
        return
    if part in parts or part in named:
        return
    # A heading that is not understood cannot say whether 1 is a failure.
    either = senses(column) if part == "event" else []
    told = [Remedy(sense.purpose, event=key, **sense.arguments) for sense in either]
    remedies[:0] = told or [Remedy("if it does", **{part: key})]
    if part == "entry" and time and shows.has_blanks(time):
        del remedies[0]  # blank ends are open, or else still to come
    elif not _has_censoring_word(column):
        remedies.append(Remedy("if it has no bearing on the fit", **{part: False}))
    raise ReadError(f"{_shown(column)} may tell {guess}", *remedies)


def _has_censoring_word(column: Column) -> bool:
    found = codes(column.top)
    if says(column.heading, "code") and "-1" in found and shows.is_coded(column):
        return True
    if not says(column.heading, "code") or found - MISSING - {*known_words(found)}:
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
    text = {f" {code} " for code in found if not is_number(code)}
    is_code = says(column.heading, "code") and "0" in found and shows.is_coded(column)
    is_code &= is_needed or bare(column.heading) == "c" or "3" in found
    if _has_censoring_word(column) or is_code:
        return True
    if not is_needed:
        return False
    if any(f" {word} " in cell for cell in text for word in CENSORED if len(word) > 2):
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
    spare: list[Column], parts: Parts, options: Options, aside: list[Column]
) -> ReadWarning | None:
    """Name each spare column that may matter, with what it could be."""
    suspects: dict[str, list[Column]] = {}
    if len(dated := list(filter(shows.is_dated, spare))) > 1:
        suspects["the start and the end of each life"] = dated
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
    keys = [column.key for columns in (aside, *suspects.values()) for column in columns]
    return ReadWarning(
        f"the sample leaves out {'; and '.join(told)}",
        Remedy("if that is as it should be", ignore=keys if len(keys) > 1 else keys[0]),
    )


def _suspicion(column: Column, parts: Parts, named: dict[str, ColumnKey]) -> str | None:
    """Say what the column could be, or None if it is harmless or was turned down."""
    role, heading, cells = role_of(column.heading), column.heading, shows.filled(column)
    numeric, varies = shows.is_numeric(column), len(column.distinct) > 1
    repeats = len(set(cells)) < len(cells)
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
    if is_moment and (numeric or shows.is_dated(column)):
        return "an entry or inspection time"
    if role in {"count", "count?"} and numeric and not shows.is_whole(column):
        return "weights, of which only whole counts are supported"
    event = parts.get("event") if role in {"event", "left flag"} else None
    if event and varies and shows.relabels(column, event):
        return None
    if says(heading, "note") or shows.is_dated(column) or role == "date":
        return None
    group = "a group, whose rows are all pooled"
    may_count = says(heading, "how many")
    if not numeric or (role == "serial" and not may_count):
        return group if varies and (repeats or role == "group") else None
    if (role in {"group", "stress"} or says(heading, "condition")) and not may_count:
        return group if varies else None
    is_run = len(cells) >= _RUN and shows.is_index(column, from_any=True)
    if is_run or (role is None and shows.is_index(column)):
        return None
    if role == "time" and "time" in named and " " not in bare(heading):
        return None  # another scale of time, such as cycles beside hours
    return "counts, weights, an entry or inspection time, or a group"
