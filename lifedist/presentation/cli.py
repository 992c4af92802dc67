"""The command line: a thin layer over `read`, `fit`, `compare` and `export`.

Everything heavy is reached through `ld` when it is needed, so that ``--help``
and a mistyped flag answer at once.
"""

import argparse
import io
import json
import math
import os
import sys
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import lifedist as ld
from lifedist.presentation import family_flags, flags

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["main"]

_PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".eps", ".jpg", ".jpeg")
_PLOTTED = 4  # the fits that a comparison's plot can show legibly


def _parser() -> argparse.ArgumentParser:
    parser = flags.Parser(
        prog="lifedist",
        description="Fit lifetime distributions to a CSV, TSV or xlsx file.",
        epilog="Example: lifedist fit fans.csv --family weibull --plot fans.png",
    )
    commands = parser.add_subparsers(dest="command", required=True, title="commands")

    def command(name: str, run: Any, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.add_argument("--json", action="store_true", help="print JSON")
        added.set_defaults(run=run)
        return added

    fit = command("fit", _fit, "fit one family by maximum likelihood")
    family_flags.add_to(fit)
    compare = command("compare", _compare, "fit several families and rank them by AIC")
    compare.add_argument(
        "--family",
        "--families",
        action="append",
        metavar="NAME[,NAME]",
        help="by default, the book's five and the classical ones",
    )
    compare.add_argument(
        "--export", metavar="FILE", help="write the table as .tex, .md or .csv"
    )
    for added in (fit, compare):
        added.usage = "%(prog)s FILE [options]"
        added.add_argument(
            "file", metavar="FILE", help="the data; - for standard input"
        )
        added.add_argument(
            "--plot", metavar="FILE", help="draw data and fit as .png, .svg or .pdf"
        )
        flags.add_to(added)
    fit.usage = "%(prog)s FILE (--family NAME | --cdf FORMULA) [options]"
    command("families", _families, "list the families and their parameters")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status.

    The status is 0 on success, 2 if the command cannot be parsed, and 1 for any
    other mistake.
    """
    try:
        arguments = _parser().parse_args(
            flags.in_full(sys.argv[1:] if argv is None else argv)
        )
    except SystemExit as stop:
        return int(stop.code or 0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every console has Greek
    try:
        with _plain_warnings():
            print(arguments.run(arguments), flush=True)
    except BrokenPipeError:  # as after "| head"; Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except (OSError, ValueError) as error:
        _tell(error)
        return 1
    return 0


def _tell(message: Exception, prefix: str = "") -> None:
    """Print an error or a warning on one line, with any advice spelt as flags."""
    from lifedist.reading import Message

    text = str(message)
    if isinstance(message, Message):
        text = message.describe(flags.spell, " ")
    elif isinstance(message, OSError) and message.filename:
        text = f"{message.filename}: {message.strerror}"
    elif text.endswith("^"):  # it points at a slip in a formula, from a line below
        print(f"lifedist: {text}", file=sys.stderr)
        return
    print(f"lifedist: {prefix}{' '.join(text.splitlines())}", file=sys.stderr)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each warning once, without the file and line that raised it."""
    told: set[str] = set()

    def show(message: Any, *place: object, **more: object) -> None:
        if str(message) not in told:
            told.add(str(message))
            _tell(message, "warning: ")

    with warnings.catch_warnings():
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = show
        yield


def _read(arguments: argparse.Namespace) -> "ld.Sample":
    """Read the data, having first refused what would fail after a long fit."""
    plot, export = arguments.plot, getattr(arguments, "export", None)
    if plot is not None and Path(plot).suffix.lower() not in _PLOT_SUFFIXES:
        raise ValueError(
            f"--plot needs a file that ends in {', '.join(_PLOT_SUFFIXES)}"
        )
    if export is not None and Path(export).suffix.lower() not in {
        ".tex",
        ".md",
        ".csv",
    }:
        raise ValueError("--export needs a file that ends in .tex, .md or .csv")
    for output in map(Path, filter(None, (plot, export))):
        if not output.parent.is_dir():
            raise ValueError(
                f"cannot write {output}: there is no folder {output.parent}"
            )
        if output.exists() and os.path.samestat(output.stat(), _stat(arguments.file)):
            raise ValueError(f"writing {output} would destroy the data")
    source = sys.stdin.buffer if arguments.file == "-" else Path(arguments.file)
    return ld.read(source, **{name: getattr(arguments, name) for name in flags.READING})


def _stat(file: str) -> os.stat_result:
    """Identify the data by more than a name, as links and redirection hide that."""
    try:
        return os.stat(sys.stdin.fileno() if file == "-" else file)
    except io.UnsupportedOperation:  # standard input is no file
        return os.stat(os.devnull)


def _columns(sample: "ld.Sample") -> dict[str, object]:
    return {"columns": sample.account and asdict(sample.account)}


def _fit(arguments: argparse.Namespace) -> str:
    family = family_flags.chosen(arguments)
    sample = _read(arguments)
    result = ld.fit(sample, family)
    if arguments.plot:
        _plot([result], arguments.plot)
    if not arguments.json:
        return str(result.summary())
    fields = ("llf", "status", "nobs", "explanation", "aic", "aicc", "bic", "hqic")
    return _json(
        {"family": family.name, "params": dict(result.params), "bse": dict(result.bse)}
        | {field: getattr(result, field) for field in fields}
        | {"cautions": list(result.cautions)}
        | _columns(sample)
    )


def _compare(arguments: argparse.Namespace) -> str:
    names = " ".join(arguments.family or []).replace(",", " ").split()
    families = [ld.family(name) for name in dict.fromkeys(names)] or None
    sample = _read(arguments)
    table = ld.compare(sample, families)
    fitted = table.index[table["llf"].notna()]
    if fitted.empty:
        raise ValueError(f"no family could be fitted: {table['note'].iloc[0]}")
    if arguments.export:
        ld.export(table, arguments.export)
    if arguments.plot:
        _plot([ld.fit(sample, name) for name in fitted[:_PLOTTED]], arguments.plot)
    if arguments.json:
        rows = table.rename_axis("family").reset_index().to_dict("records")
        return _json([row | _columns(sample) for row in rows])
    return f"{repr(sample)[1:-1]}\n\n{_ranking(table)}"


def _families(arguments: argparse.Namespace) -> str:
    families = [ld.family(name) for name in ld.families()]
    if arguments.json:
        return _json(
            [
                {"name": f.name, "title": f.title, "parameters": list(f.param_names)}
                for f in families
            ]
        )
    width = max(len(family.name) for family in families)
    return "\n".join(f"{f.name:{width}}  {', '.join(f.param_names)}" for f in families)


def _ranking(table: "pd.DataFrame") -> str:
    """Lay the comparison out for a terminal, with notes and cautions underneath."""
    shown = table[["k", "llf", "aic", "bic", "delta_aic", "weight", "status"]]
    text = shown.rename_axis(None).to_string(float_format="{:.2f}".format, na_rep="-")
    notes = [
        textwrap.fill(f"{name}: {label}{note}", 88, subsequent_indent="  ")
        for name, row in table.iterrows()
        for label, note in (("", row["note"]), ("Caution: ", row["caution"]))
        if isinstance(note, str) and note
    ]
    return "\n".join([text, "", *notes]).rstrip()


def _plot(results: list[Any], path: str) -> None:
    import matplotlib
    from matplotlib.figure import Figure  # needs no screen, unlike pyplot's

    with matplotlib.rc_context(ld.plots.STYLE):
        figure = Figure(layout="constrained")
        ax = figure.subplots()
        try:
            ld.plots.survival(results, ax=ax)
        except ValueError:  # late entry can leave nobody at risk
            ld.plots.curves(results, "sf", ax=ax)
            ax.set_title("Fit alone: this sample has no Kaplan-Meier estimate")
        figure.savefig(path, dpi=150)


def _json(value: object) -> str:
    return json.dumps(_plain(value), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    """Turn NumPy's numbers into Python's, and into null what JSON cannot hold."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
