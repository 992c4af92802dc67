"""What a paper's module declares: its models, rows, checks and corrections."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from lifedist.replication.printed import Printed
from lifedist.replication.verdicts import Cause

if TYPE_CHECKING:
    from lifedist import Family


@dataclass(frozen=True)
class Model:
    """What a label in a paper's tables stands for.

    Attributes
    ----------
    family : str, Family or None
        The family or its registered name. None if no definition is known, in
        which case `note` gives the reason and the numbers are not checkable.
    names : mapping, optional
        The paper's name of a parameter to the family's, where the two differ.
    to_family, to_paper : callable, optional
        For a paper that uses another parametrisation: each takes one set of
        free parameters by keyword and returns the other as a dict.
    fixed : mapping, optional
        Parameters of the family that the model holds constant.
    note : str, optional
        Added to the note of every number of this model that is not reproduced
        or not checkable: for instance, the definitions that were tried.
    """

    family: str | Family | None
    names: Mapping[str, str] = field(default_factory=dict)
    to_family: Callable[..., Mapping[str, float]] | None = None
    to_paper: Callable[..., Mapping[str, float]] | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)
    note: str = ""

    def __post_init__(self) -> None:
        if self.family is None and not self.note:
            raise ValueError("a model without a family needs a note that says why")
        if (self.to_family is None) != (self.to_paper is None):
            raise ValueError("give both to_family and to_paper, or neither")
        if self.names and self.to_family is not None:
            raise ValueError("give either names or to_family and to_paper, not both")


@dataclass(frozen=True)
class Row:
    """How to read one model's numbers on one sample, if not as they stand.

    A reading is a hypothesis. It explains only the numbers that then follow.

    Attributes
    ----------
    fitted_to : str, optional
        The data set that the row was computed on, if not the one it names.
    list_unknown : bool, optional
        The row was computed on a list that could not be found. It is then held
        only against itself. It is an error if the named list gives its AIC.
    loglik : callable, optional
        The log-likelihood as the paper programmed it, ``loglik(x, **estimates)``.
        Its Hessian is differenced as R's ``optim`` does.
    headings : mapping, optional
        A printed quantity or parameter, to the one that really stands there.
    misprints : mapping, optional
        A printed quantity, to the digits that it should have.
    """

    fitted_to: str | None = None
    list_unknown: bool = False
    loglik: Callable[..., float] | None = None
    headings: Mapping[str, str] = field(default_factory=dict)
    misprints: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.list_unknown and self.fitted_to:
            raise ValueError("give either fitted_to or list_unknown, not both")
        if set(self.headings) != set(self.headings.values()):
            raise ValueError("headings must exchange names among themselves")

    def reread(self, number: Printed) -> Printed:
        """The number under its right heading and with its right digits."""
        parts = [self.headings.get(part, part) for part in number.quantity.split(":")]
        digits = self.misprints.get(number.quantity, number.printed)
        return replace(number, quantity=":".join(parts), printed=digits)


@dataclass(frozen=True)
class Correction:
    """A formula that the book corrects.

    Attributes
    ----------
    where : str
        The paper's equation number, or its name for the formula.
    slip : str
        One sentence on what is printed and what is right; it may hold TeX.
    label : str
        The label of the corrected equation, or of its section, in the chapter.
    """

    where: str
    slip: str
    label: str


@dataclass(frozen=True)
class Recomputed:
    """The outcome of a paper's own check of one number.

    Attributes
    ----------
    value : float
        Our value. NaN makes the number not checkable; `note` then says why.
    error : float, optional
        For a simulated number, the Monte Carlo standard error of the difference
        between the printed value and ours, counting the noise in both.
    note : str, optional
        Shown beside the verdict.
    cause : Cause, optional
        Why the printed number differs from `value`, should it differ. A cause
        such as unknown starting values makes it not checkable.
    proved : bool, optional
        False if the evidence only fits that cause.
    """

    value: float
    error: float = 0.0
    note: str = ""
    cause: Cause | None = None
    proved: bool = True


@dataclass(frozen=True)
class Paper:
    """A paper, as its module declares it under the name ``PAPER``.

    Attributes
    ----------
    title : str
        A short name for tables.
    chapter : str
        The label of its chapter.
    proposed : str
        The label of the model that it proposes.
    models : mapping
        Each label in the ``model`` column of its fitted tables, to a `Model`.
    corrections : sequence of Correction
    checks : mapping
        For each table that does not report a fit (descriptive statistics,
        moments, a simulation), a function from `Printed` to `Recomputed`.
    rows : mapping
        A model's label and a data set, to a `Row`, for the rows that need one.
    """

    title: str
    chapter: str
    proposed: str
    models: Mapping[str, Model]
    corrections: Sequence[Correction] = ()
    checks: Mapping[str, Callable[[Printed], Recomputed]] = field(default_factory=dict)
    rows: Mapping[tuple[str, str], Row] = field(default_factory=dict)
