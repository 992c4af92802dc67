"""The columns and outside names that a formula uses, checked before patsy sees them."""

import ast
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifedist.sample import RowError


def as_frame(data: Any, what: str = "data") -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, Mapping):
        return pd.DataFrame(dict(data))
    raise TypeError(
        f"{what} must be a DataFrame or a dict of columns, got {type(data).__name__}"
    )


def names_in(codes: Iterable[str]) -> list[str]:
    """The variables in some pieces of Python, and the headings quoted by `Q`."""
    found = []
    for code in codes:
        try:
            tree = ast.parse(code, mode="eval")
        except SyntaxError:
            raise ValueError(
                f"cannot read {code!r} in the formula; a heading with spaces or "
                f"symbols is written Q({code!r})"
            ) from None
        for node in ast.walk(tree):
            match node:
                case ast.Call(ast.Name("Q"), [ast.Constant(str(name))]) | ast.Name(
                    name
                ):
                    found.append(name)
    return list(dict.fromkeys(found))


def row_error(index: pd.Index, row: int, problem: str) -> RowError:
    """One that also gives the row's label, if that is not its position."""
    label = index[row : row + 1].tolist()[0]
    return RowError(
        row, problem + ("" if label == row else f" (index label {label!r})")
    )


def checked_column(frame: pd.DataFrame, name: str) -> pd.Series:
    """A column with no missing or infinite value, in a type that patsy knows."""
    column = frame[name]
    if isinstance(column, pd.DataFrame):
        raise ValueError(f"more than one column is named {name}")
    _refuse(column.isna(), f"{name} is missing")
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories()
    column = column.infer_objects()
    if column.dtype.kind in "biuf":
        column = column.astype(getattr(column.dtype, "numpy_dtype", column.dtype))
        _refuse(np.isinf(column), f"{name} is infinite")
    elif column.dtype.kind not in "mM":
        column = column.astype("category")  # patsy reads plain text one row at a time
        blank = [v for v in column.cat.categories if not str(v).strip()]
        _refuse(column.isin(blank), f"{name} is missing (blank)")
    return column


def refuse_false_categories(column: pd.Series) -> None:
    """Refuse a column that would be taken as categorical only by accident."""
    name = column.name
    if column.dtype.kind in "mM":
        raise ValueError(
            f"{name} holds dates or durations; convert them to numbers, or write "
            f"C({name}) to make each a level"
        )
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels = column.cat.categories
        words = levels[pd.to_numeric(levels.astype(str), errors="coerce").isna()]
        if 0 < 2 * len(words) < len(levels):
            row = int(np.argmax(column.isin(words)))
            raise row_error(
                column.index,
                row,
                f"{name} is {column.iloc[row]!r}, among numbers; correct it, or write "
                f"C({name}) if the values are labels",
            )


def _refuse(bad: pd.Series, problem: str) -> None:
    if bad.any():
        raise row_error(bad.index, int(np.argmax(bad)), problem)


def stored(column: pd.Series) -> tuple:
    """A checked column without any class of pandas, whose pickles do not last."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels = column.cat
        return levels.codes.to_numpy(), levels.categories.tolist(), levels.ordered
    return (column.to_numpy(),)


def restored(values: np.ndarray, *levels: Any) -> Any:
    return pd.Categorical.from_codes(values, *levels) if levels else values
