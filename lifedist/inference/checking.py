"""A released path to `lifedist.checking`."""

from lifedist.checking.checks import check
from lifedist.checking.report import Report

__all__ = ["Report", "check"]
