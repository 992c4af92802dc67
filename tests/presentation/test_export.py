"""Exported tables keep their numbers and disarm their text."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from lifedist.presentation.export import export

TABLE = pd.DataFrame(
    {
        "k": [2, 3],
        "llf": [-135.152720, np.nan],
        "weight": [0.99951, -1e-9],
        "scale": [2.5e-7, np.inf],
        "status": ["interior", None],
    },
    index=pd.Index(["weibull", "poisson_chen"], name="family"),
)
AWKWARD = [
    "a|b",
    "*bold* _it_ `code` ~~out~~",
    "<script>alert(1)</script> &amp;",
    "[link](x) ![image](y)",
    "back\\slash\\",
    "50% of $3 & #1 {x^2}",
]


def test_markdown():
    assert export(TABLE).splitlines() == [
        "| family       |   k | log-likelihood | weight |     scale | status   |",
        "| ------------ | --: | -------------: | -----: | --------: | -------- |",
        "| weibull      |   2 |        -135.15 |  1.000 | 2.500e-07 | interior |",
        "| poisson_chen |   3 |                |  0.000 |       inf |          |",
    ]


def test_a_markdown_parser_gives_the_text_back():
    table = pd.DataFrame({AWKWARD[0]: AWKWARD}, index=AWKWARD)
    parser = MarkdownIt().enable(["table", "strikethrough"])
    inline = [t.children for t in parser.parse(export(table)) if t.type == "inline"]
    assert {child.type for children in inline for child in children} == {"text"}
    cells = ["".join(child.content for child in children) for children in inline]
    assert cells == ["", AWKWARD[0], *np.repeat(AWKWARD, 2)]


def test_latex():
    lines = export(TABLE, "latex", caption="Fans, 5% failed").splitlines()
    assert r"\caption{Fans, 5\% failed}" in lines
    assert r"\begin{tabular}{lrrrrl}" in lines
    weibull = r"weibull & $2$ & $-135.15$ & $1.000$ & $2.500 \times 10^{-7}$ & interior"
    assert weibull + r" \\" in lines
    assert r"poisson\_chen & $3$ &  & $0.000$ & $\infty$ &  \\" in lines


@pytest.mark.parametrize(
    "text, escaped",
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("50% & $3 #1", r"50\% \& \$3 \#1"),
        ("[a]\n\nb", "{[}a] b"),
        ("λ → ∞", r"$\lambda$ $\to$ $\infty$"),
        ("ω<σ", r"$\omega$\textless{}$\sigma$"),
    ],
)
def test_latex_escapes_index_headings_and_cells(text, escaped):
    lines = export(pd.DataFrame({text: [text]}, index=[text]), "latex").splitlines()
    assert lines[2] == rf" & {escaped} \\"
    assert lines[4] == rf"{escaped} & {escaped} \\"


def test_csv_keeps_every_digit(tmp_path):
    path = tmp_path / "table.CSV"
    assert export(TABLE, path) == path.read_text(encoding="utf-8")
    again = pd.read_csv(path, index_col=0)
    pd.testing.assert_frame_equal(
        again.iloc[:, :4], TABLE.iloc[:, :4], check_exact=True
    )
    assert "weibull,2,-135.2,1.0,0.0,interior" in export(TABLE, "csv", digits=1)


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "\r=1", "a;=1", "a\n=1"]
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_csv_cell_is_a_formula(text, delimiter):
    table = pd.DataFrame(
        {text: [text], "llf": -np.inf}, index=pd.Index([text], name=text)
    )
    rows = csv.reader(io.StringIO(export(table, "csv")), delimiter=delimiter)
    assert not [cell for row in rows for cell in row if re.match(r"\s*[-=+@]", cell)]


def test_several_levels_of_labels():
    index = pd.MultiIndex.from_tuples([(20, "shape")], names=["n", "parameter"])
    table = pd.DataFrame([[1.5]], index, pd.MultiIndex.from_tuples([("bias", "mle")]))
    assert export(table, "csv") == "n,parameter,bias mle\n20,shape,1.5\n"


def test_mistakes():
    with pytest.raises(ValueError, match="markdown, latex, csv"):
        export(TABLE, "table.docx")
    with pytest.raises(ValueError, match="caption"):
        export(TABLE, "csv", caption="Fans")
    with pytest.raises(ValueError, match="digits"):
        export(TABLE, digits=-1)
    with pytest.raises(TypeError, match="not Series"):
        export(TABLE["llf"])
