"""Check an installed lifedist: complete, free of the book's tooling, able to fit."""

import importlib.util
import math
import sys
from importlib.resources import files
from pathlib import Path

from scipy import stats

import lifedist as ld

assert Path(ld.__file__).is_relative_to(sys.prefix), ld.__file__
for tool in ("IPython", "jupyter_book"):
    assert importlib.util.find_spec(tool) is None, f"{tool} came with the package"

checkout = Path(__file__).parents[1]
for folder, package in (("lifedist", "lifedist"), ("data", "lifedist.data")):
    for path in (checkout / folder).rglob("*.*"):
        inside = path.relative_to(checkout / folder)
        if "__pycache__" not in inside.parts:
            assert files(package).joinpath(str(inside)).is_file(), f"{path} is missing"

for name in ld.__all__:
    getattr(ld, name)

sample = ld.datasets.load("carbon_fibres")
weibull = stats.weibull_min(*stats.weibull_min.fit(sample.values, floc=0))
result = ld.fit(sample, "weibull")
assert math.isclose(result.llf, weibull.logpdf(sample.values).sum(), abs_tol=1e-5)
print(ld.fit(sample, "poisson_generalized_rayleigh").summary())
