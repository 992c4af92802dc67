"""Read lifetimes from files as people save them.

Each module is one stage: `_source` gives text or bytes; `_text`, `_pasted` and
`_workbook` split them into a grid; `_table` finds the columns; `_roles` says
which is which; and `_build` makes the sample with `_numbers` and `_events`.
A stage that meets two possible readings raises an error instead of choosing.
"""

from lifedist.sample import Sample

from ._build import build
from ._errors import ReadError, Remedy
from ._grid import Codes, ColumnKey, Options
from ._names import unit_of
from ._roles import assign
from ._source import Source, decode, load, path_of
from ._table import columns_of
from ._text import split
from ._workbook import is_workbook, read_sheet

__all__ = ["read"]


def read(
    source: Source,
    *,
    time: ColumnKey | None = None,
    event: ColumnKey | None = None,
    count: ColumnKey | None = None,
    entry: ColumnKey | None = None,
    lower: ColumnKey | None = None,
    upper: ColumnKey | None = None,
    failure: Codes | None = None,
    censored: Codes | None = None,
    sheet: str | int | None = None,
    header: int | None = None,
    layout: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
    unit: str | None = None,
) -> Sample:
    """Read a sample from a CSV, TSV or xlsx file, or from a list of numbers.

    Most files need no argument. One that could be read in two ways is refused
    with a message that names the argument to pass.

    Parameters
    ----------
    source : path, open file or str
        The file, or the pasted numbers themselves. The limits are 250 MB (for
        a workbook, unpacked) and five million rows.
    time, event, count, entry : str or int, optional
        The columns, by heading in any case or by position from 1, that hold
        the times, whether each is a failure, how many units share the row, and
        their age on coming under observation. False says that there is none.
        A time written ``31+`` or ``>31`` is right-censored, ``<5`` left-censored.
    lower, upper : str or int, optional
        In place of `time`, the ends of intervals. A blank is an open end.
    failure, censored : str, int or list of them, optional
        The values in the event column that mean a failure, or a censored time.
        If it holds two values, one of these arguments is enough.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 1.
    header : int or False, optional
        The line of the header, counted from 1, or False if the data start at
        the top.
    layout : {"table", "list"}, optional
        Whether the numbers stand in columns or are all times.
    delimiter : str, optional
        The character between values. A space stands for any run of spaces.
    decimal : {".", ","}, optional
        The decimal mark.
    thousands : {",", ".", " "}, optional
        The mark between thousands.
    encoding : str, optional
        The text's encoding. A wrong guess can garble headings, never numbers.
    name, unit : str, optional
        Labels for tables and plots; by default the file's name, and the unit
        in the time column's heading.

    Returns
    -------
    Sample
        One row for each row of data. None is ever dropped.

    Raises
    ------
    ValueError
        If the file is ambiguous, too large, or holds a bad value. The message
        gives the line as an editor counts it.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import lifedist as ld
    >>> sample = ld.read("6, 13, 21, 30, 31+, 37")
    >>> sample.time.tolist(), int(sample.event.sum())
    ([6.0, 13.0, 21.0, 30.0, 31.0, 37.0], 5)
    >>> ld.read("Hours;State\\n1,5;failed\\n20;censored").upper.tolist()
    [1.5, inf]
    """
    keys = {"time": time, "event": event, "count": count, "entry": entry}
    keys |= {"lower": lower, "upper": upper}
    named = {role: key for role, key in keys.items() if key is not None}
    options = Options(
        named, failure, censored, sheet, header, layout, delimiter, decimal, thousands
    )
    _check(options)
    path = path_of(source)
    in_workbook = False
    try:
        content = load(source, path)
        if isinstance(content, bytes) and is_workbook(content):
            in_workbook = True
            grid = read_sheet(content, sheet)
        elif sheet is not None:
            raise ReadError("a sheet was named, but this is not an xlsx workbook")
        else:
            grid = split(decode(content, encoding), options)
        columns, notes = columns_of(grid, options)
        roles = assign(columns, named)
        return build(
            roles,
            notes,
            grid.usual_decimal,
            options,
            name=name or (path.stem if path else None),
            unit=unit or unit_of((roles.get("time") or roles["lower"]).heading),
        )
    except ReadError as error:
        error.file = path.name if path else None
        error.line_word = "row" if in_workbook else "line"
        raise


def _check(options: Options) -> None:
    choices = {
        "layout": ("table", "list"),
        "decimal": (".", ","),
        "thousands": (",", ".", " "),
    }
    for argument, allowed in choices.items():
        given = getattr(options, argument)
        if given is not None and given not in allowed:
            remedies = (Remedy("", **{argument: value}) for value in allowed)
            raise ReadError(f"{argument} cannot be {given!r}", *remedies)
    if options.decimal and options.decimal == options.thousands:
        raise ReadError("decimals and thousands cannot have the same mark")
