"""Columns that are kept as covariates, and the advice to keep them."""

import keyword
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _evidence as shows
from ._errors import ReadError, Remedy, one_or_list
from ._grid import Column, ColumnKey
from ._names import bare
from ._numbers import MISSING, is_number, parse

_BLANK = MISSING - {"none"}  # which may be a treatment
_LABEL = re.compile(r"0\d|[<>]|.*\+$")  # lot 007, or the ages <40 and 65+
_FEW = 3  # columns that one piece of advice will put in a formula


def by_name(found: dict[ColumnKey, Column]) -> dict[str, Column]:
    """Name each column as the caller did, unless that was by its position."""
    return {
        str(column.key if str(key) == str(column.position) else key): column
        for key, column in found.items()
    }


def is_measure(column: Column) -> bool:
    return all(is_number(cell) and not _LABEL.match(cell) for cell in column.distinct)


def values_of(column: Column, decimal: str) -> NDArray[Any]:
    """Return whole numbers, other numbers or text."""
    for cell in column.distinct:
        if cell.casefold() in _BLANK:
            problem = f"the value in {column} is missing; a kept column needs one"
            raise ReadError(problem, line=column.line_of(cell))
    if not is_measure(column):
        return np.array(list(map(str, column.cells)), dtype=object)
    values = parse(column, decimal)
    if np.any(np.abs(values) > 2**53) and all(map(str.isdecimal, column.distinct)):
        return np.array(column.cells, dtype=object)  # as floats, two might be one
    is_whole = np.all(np.abs(values) <= 2**53) and not np.any(values % 1)
    return values.astype(int) if is_whole else values


class Keep(Remedy):
    """The advice to keep columns: `groups` split the sample, and `formula` has all."""

    def __init__(self, columns: list[Column], kept: list[ColumnKey]) -> None:
        self.groups = [column.key for column in columns if shows.repeats(column)]
        self.formula = "~ " + " + ".join(map(_term, columns))
        uses = "sample.groups() or " * (len(self.groups) == len(columns))
        super().__init__(
            f'for {uses}ld.regress("{self.formula}", sample)',
            keep=one_or_list(kept + [column.key for column in columns]),
        )


def _term(column: Column) -> str:
    name = str(column.key)
    is_plain = name.isidentifier() and not keyword.iskeyword(name)
    name = name if is_plain and name not in {"C", "Q"} else f"Q({name!r})"
    is_code = column.role in {"group", "serial"} and is_measure(column)
    return f"C({name})" if is_code else name


def ways_to_keep(columns: list[Column], kept: list[ColumnKey]) -> list[Keep]:
    """Offer those of the columns that could explain a lifetime."""
    usable = [
        column
        for column in columns
        if len(column.distinct) > 1
        and (is_measure(column) or shows.repeats(column))
        and not any(cell.casefold() in _BLANK for cell in column.distinct)
        # A mode of failure is an outcome: the other modes censor it.
        and not {"mode", "cause"} & {*bare(column.heading).split()}
    ]
    return [Keep(usable[:_FEW], kept)] if usable else []
