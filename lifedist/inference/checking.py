"""A released path to `lifedist.checking`."""

from lifedist.checking.checks import Report, check

__all__ = ["Report", "check"]
