"""Data for the tests of regression.

simulated.csv is simulated: gamma lifetimes that depend on load, age and batch, seen
through right censoring, through inspections, and at a single visit.
"""

from pathlib import Path

import pandas as pd

import lifedist as ld

HERE = Path(__file__).parent
SIMULATED = pd.read_csv(HERE / "simulated.csv")
MOTORS = ld.datasets.frame("motorettes")
ARRHENIUS = "value ~ I(1000 / (temperature + 273.15))"
FIBRES = pd.concat(
    [ld.datasets.frame(f"gauge_{mm}mm").assign(length=mm) for mm in (10, 20)],
    ignore_index=True,
)
UNIT = {"load": 8, "age": 55, "batch": "C"}
