"""Recompute the numbers that the five papers print, judge each one and explain it.

A paper is a file of printed values, ``data/printed/<paper>.csv``, and a module
of this package that says what its models are. :func:`load` joins the two.
:class:`Verdict` states the rules, and :class:`Cause` the tests behind each
explanation.
"""

from lifedist.replication.declaration import Correction, Model, Paper, Recomputed, Row
from lifedist.replication.printed import Printed, papers
from lifedist.replication.ranking import Ranking
from lifedist.replication.tables import Replication, ledger, load
from lifedist.replication.verdicts import Cause, Verdict

__all__ = [
    "Cause",
    "Correction",
    "Model",
    "Paper",
    "Printed",
    "Ranking",
    "Recomputed",
    "Replication",
    "Row",
    "Verdict",
    "ledger",
    "load",
    "papers",
]
