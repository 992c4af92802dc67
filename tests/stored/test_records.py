"""Stored objects open whole: those of every release, and today's."""

import io
import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import specimens

import lifedist as ld

ARCHIVES = {
    p.stem: zipfile.ZipFile(io.BytesIO(p.read_bytes()))
    for p in Path(__file__).parent.glob("*.zip")
}
FACTS = {
    (release, name): facts
    for release, archive in ARCHIVES.items()
    for name, facts in json.loads(archive.read("facts.json")).items()
}


@pytest.fixture(autouse=True)
def declared_in_a_script(monkeypatch):
    main = sys.modules["__main__"]
    monkeypatch.setattr(main, "own_steeper", specimens.own_steeper, raising=False)


def released(name, release="0.1.0"):
    return pickle.loads(ARCHIVES[release].read(f"{name}.pickle"))


@pytest.mark.parametrize("stored_again", [False, True])
@pytest.mark.parametrize(("release", "name"), FACTS)
def test_a_released_pickle_gives_the_numbers_that_it_gave(release, name, stored_again):
    thing = released(name, release)
    if stored_again:
        thing = pickle.loads(pickle.dumps(thing))
    found, expected = specimens.facts(thing), FACTS[release, name]
    np.testing.assert_equal(found["held"], expected["held"])
    for key, values in expected["computed"].items():
        np.testing.assert_allclose(found["computed"][key], values, rtol=1e-6)


def test_a_released_pickle_opens_before_anything_is_imported():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer))"
    stored = ARCHIVES["0.1.0"].read("fit_censored.pickle")
    printed = subprocess.check_output([sys.executable, "-c", script], input=stored)
    assert printed.decode().strip() == FACTS["0.1.0", "fit_censored"]["held"]["repr"]


def test_a_released_family_is_the_registered_one():
    assert released("family") == ld.family("poisson_chen")
    assert hash(released("family")) == hash(ld.family("poisson_chen"))


def test_attributes_that_a_user_added_are_kept():
    result = released("fit_labelled")
    for twin in (result, pickle.loads(pickle.dumps(result))):
        assert (twin.label, twin.sample.batch) == ("trial 7", "B")
