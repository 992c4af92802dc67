"""The command line gives the library's answers, and one line for a mistake."""

import inspect
import io
import json
import os
import shlex
import subprocess
import sys
import warnings
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifedist as ld
from lifedist.presentation import flags as reading_flags
from lifedist.presentation.cli import main

FILES = {
    "fans.csv": files("lifedist.data").joinpath("generator_fans.csv").read_text(),
    "intervals.csv": "lower,upper,count\n0,10,50\n10,20,25\n20,30,15\n30,,10\n",
    "loads.csv": "id,Cycles,Load\nA,610,10\nB,940,10\nC,58,20\nD,91,20\n",
    "tied.csv": "time\n10\n10\n10\n",
    "survivors.csv": "time\n1+\n2+\n3+\n",
    "negative.csv": "time\n3\n-5\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LIFEDIST_PROGRESS", "0")  # nbval makes pytest seem a notebook
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def run(command):
        return main(shlex.split(command)), *capsys.readouterr()

    return run


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_fit_agrees_with_scipy(run):
    status, out, err = run("fit fans.csv --family weibull --json")
    rows = pd.read_csv("fans.csv")
    failed, running = (rows["value"][rows["event"] == e] for e in (1, 0))
    data = stats.CensoredData(failed, right=running)
    shape, _, scale = stats.weibull_min.fit(data, 1, floc=0, scale=2e4)
    dist = stats.weibull_min(shape, scale=scale)
    answer = strict(out)
    assert (status, err, answer["status"], answer["nobs"]) == (0, "", "interior", 70)
    assert answer["params"] == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
    llf = dist.logpdf(failed).sum() + dist.logsf(running).sum()
    assert answer["llf"] == pytest.approx(llf)


def test_fit_prints_a_summary_from_standard_input(run, monkeypatch):
    piped = io.TextIOWrapper(io.BytesIO(FILES["fans.csv"].encode("utf-16")))
    monkeypatch.setattr(sys, "stdin", piped)
    status, out, _ = run("fit - --family weibull")
    assert status == 0
    assert "12 exact, 58 right-censored" in out


def test_numbers_that_do_not_exist_are_null(run):
    answer = strict(run("fit fans.csv --family poisson_chen --json")[1])
    assert answer["status"] == "boundary"
    assert None in answer["bse"].values()
    rows = strict(run("compare tied.csv --family exponential,weibull --json")[1])
    assert [row["family"] for row in rows] == ["exponential", "weibull"]
    assert rows[0]["llf"] == pytest.approx(3 * (np.log(0.1) - 1))
    assert (rows[1]["status"], rows[1]["llf"]) == ("failed", None)


def test_compare_by_default(run):
    status, out, _ = run("compare fans.csv --export table.csv")
    names = pd.read_csv("table.csv")["family"].tolist()
    assert status == 0
    assert {"weibull", "gamma", "lognormal", "poisson_chen"} < set(names)
    assert [line.split()[0] for line in out.splitlines()[3:][: len(names)]] == names


@pytest.mark.parametrize(
    "command, start",
    [
        ("fit fans.csv --family weibull --plot out.png", b"\x89PNG"),
        ("compare intervals.csv --family gamma --family weibull --plot out.svg", b"<?"),
    ],
)
def test_plots(command, start, run, tmp_path):
    status, _, err = run(command)
    assert (status, err) == (0, "")
    assert (tmp_path / command.split()[-1]).read_bytes().startswith(start)


def test_families(run):
    listed = strict(run("families --json")[1])
    assert [family["name"] for family in listed] == ld.families()
    assert ["weibull", "shape,", "scale"] in map(
        str.split, run("families")[1].split("\n")
    )


@pytest.mark.parametrize(
    "command, status, cause",
    [
        ("", 2, "required"),
        ("plot fans.csv", 2, "invalid choice"),
        ("fit fans.csv", 2, "--family"),
        ("fit fans.csv --family weibull --header x", 2, "--header"),
        ("fit fans.csv --family weibul", 1, "'weibull'"),
        ("compare fans.csv --family gamma,weibul", 1, "'weibull'"),
        ("fit absent.csv --family weibull", 1, "absent.csv: No such file"),
        ("fit . --family weibull", 1, ".: "),
        ("fit negative.csv --family weibull", 1, "negative.csv, line 3"),
        ("fit tied.csv --family weibull", 1, "likelihood"),
        ("compare survivors.csv", 1, "no family could be fitted"),
        ("fit fans.csv --family weibull --time hours", 1, "no column 'hours'"),
        ("fit fans.csv --family weibull --decimal x", 1, '--decimal ","'),
        ("fit fans.csv --family weibull --plot fit.doc", 1, ".png"),
        ("fit fans.csv --family weibull --plot no/fit.png", 1, "no folder"),
        ("compare fans.csv --export table.xlsx", 1, ".tex"),
        ("compare fans.csv --export ./fans.csv", 1, "destroy the data"),
    ],
)
def test_a_mistake_gets_one_line(command, status, cause, run):
    found, out, err = run(command)
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert err.startswith("lifedist: ")
    assert cause in err


@pytest.mark.parametrize(
    "text, flags, rate",
    [
        ("time,status\n4,1\n6,2\n10,2", "--failure 2", 2 / 20),
        ("time,censored\n4,1\n6,0\n10,0", "--censored 1", 2 / 20),
        ("time,event\n4,\n6,1\n10,1", '--censored=""', 2 / 20),
        ("time,event\n4,-1\n6,1\n10,1", "--failure=-1", 1 / 20),
        ("time,d\n4,0\n6,1\n10,1", "--event none", 3 / 20),
        ("Run time,cycles\n4,50\n6,70", '--time "Run time"', 2 / 10),
        ("time,status\n4,1\n6,2\n10,0", "--failure 1 --failure 2 --censored 0", 2 / 20),
        ("$ hours,cycles\n4,50\n6,70", "--time '$ hours'", 2 / 10),
        ("4.5,50\n5.5,70", "--time 2", 2 / 120),
        ("time\n1,500\n2,500", '--thousands ","', 2 / 4000),
    ],
)
def test_the_flag_that_a_message_offers_works(text, flags, rate, run, tmp_path):
    (tmp_path / "data.csv").write_text(text)
    command = "fit data.csv --family exponential --json"
    status, _, err = run(command)
    assert status == 1
    assert flags in err
    answer = strict(run(f"{command} {flags}")[1])
    assert answer["params"]["rate"] == pytest.approx(rate)


@pytest.mark.parametrize("command", ["fit", "compare"])
def test_the_columns_are_accounted_for_and_cautions_shown(command, run):
    command += " loads.csv --family weibull"
    status, out, err = run(command)
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith("lifedist: warning: loads.csv: ")
    assert "--ignore Load" in err
    assert "Caution: " in out
    assert "time from 'Cycles'; left out: 'id', 'Load'" in out
    status, out, err = run(f"{command} --json --ignore Load")
    answer = strict(out)
    answer = answer[0] if isinstance(answer, list) else answer
    assert (status, err) == (0, "")
    columns = {"used": {"time": "Cycles"}, "left_out": ["id", "Load"], "kept": []}
    assert answer["columns"] == columns
    assert "failures" in str(answer.get("cautions") or answer["caution"])


def test_any_warning_is_printed_plainly_and_once(run, monkeypatch):
    def fit(*arguments, real=ld.fit):
        for _ in range(2):
            warnings.warn("mind\nthe gap", RuntimeWarning, stacklevel=1)
        return real(*arguments)

    monkeypatch.setattr(ld, "fit", fit)
    status, _, err = run("fit fans.csv --family weibull")
    assert (status, err) == (0, "lifedist: warning: mind the gap\n")


@pytest.mark.parametrize("source", ["fans.csv", "-"])
def test_the_data_are_not_overwritten_under_another_name(source, run, monkeypatch):
    os.link("fans.csv", "twin.csv")
    with open("fans.csv") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        status, _, err = run(f"compare {source} --family weibull --export twin.csv")
    assert status == 1
    assert "destroy the data" in err


@pytest.mark.parametrize(
    "short",
    ["--fail 1", "--ce 1", "--cen=1", "--co n", "--ti t", "--tim t", "--la table"],
)
def test_an_abbreviation_of_the_first_release_is_not_ambiguous(short, run, tmp_path):
    (tmp_path / "data.csv").write_text("t,status,n\n4,1,2\n6,0,2")
    status, _, err = run(f"fit data.csv --fam exponential --j {short}")
    assert (status, err) == (0, "")
    assert "not an xlsx" in run("fit data.csv --family exponential --s 1")[2]


def test_every_argument_of_read_is_a_flag():
    arguments = inspect.signature(ld.read).parameters.keys()
    assert arguments - {"source", "name", "keep"} == reading_flags.READING.keys()


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "lifedist", "fit", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--family" in done.stdout
    assert "argparse" in done.stderr
    assert "numpy" not in done.stderr
