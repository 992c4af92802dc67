"""A released path to `lifedist.sample`."""

from lifedist.sample import RowError, Sample

__all__ = ["RowError", "Sample"]
