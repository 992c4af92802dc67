"""A summary is valid HTML, CSV and LaTeX, whatever text a user puts in it."""

import csv
import io
import re
from html.parser import HTMLParser

import pytest

import lifedist as ld

CARBON = ld.datasets.load("carbon_fibres")
TEXTS = ["<b>R&D</b>", "=1+1", "cost $a_$ b", '@x, "y"', r"50% {\bad} #1 ~^", "$α"]
COMMANDS = (
    r"\\(begin|end)\{\w+\}|\\(textbf|multicolumn|\w+rule)|\\text\w+\{\}|\$\\\w+\$"
)


@pytest.fixture(scope="module", params=TEXTS)
def marked(request):
    text = request.param
    family = ld.compose(ld.baselines.weibull.using(shape=text), title=text)
    return text, ld.fit(CARBON, family).summary(title=text, yname=text)


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data.strip())


def test_html(marked):
    text, summary = marked
    for markup in (summary._repr_html_(), "".join(t.as_html() for t in summary.tables)):
        page = Page(markup)
        assert page.tags <= {"div", "table", "caption", "tr", "th", "td", "p"}
        assert page.texts.count(text) == 4


def test_csv(marked):
    text, summary = marked
    rows = list(csv.reader(io.StringIO(summary.as_csv()), strict=True))
    assert {len(row) for row in rows} == {5}
    cells = [cell for row in rows for cell in row]
    assert cells.count("'" * (text[0] in "=@") + text) == 4
    assert "-141.529" in cells and "287.06, 287.18" in cells
    alone = list(csv.reader(io.StringIO(summary.tables[1].as_csv())))
    assert alone == rows[-4:-1]


def assert_valid_latex(source):
    """No special character is left but as markup, and each row fills its table."""
    tables = re.findall(r"tabular\}\{(\w+)\}\n(.*?)\\end", source, flags=re.DOTALL)
    assert tables
    for columns, body in tables:
        rows = [r for r in body.splitlines() if r.endswith(r"\\") and "multic" not in r]
        assert {len(re.split(r"(?<!\\)&", row)) for row in rows} == {len(columns)}
    rest = re.sub(COMMANDS, "", re.sub(r"\\[\\&%$#_{}]", "", source))
    assert not set(rest) & set("\\%$#_^~<>") and rest.count("{") == rest.count("}")
    assert "&" not in re.sub(r"\\&", "", source.split(r"\end{center}")[-1])


def test_latex(marked):
    _, summary = marked
    assert_valid_latex(summary.as_latex())
    for table in summary.tables:
        assert_valid_latex(table._repr_latex_())


def test_latex_of_a_closing_text_that_names_a_family():
    result = ld.fit(ld.datasets.load("generator_fans"), "poisson_chen")
    assert "_" in result.explanation
    assert_valid_latex(result.summary().as_latex())


def test_title_names_and_level():
    result = ld.fit(CARBON, "weibull")
    summary = result.summary(0.1, xname=["k", "eta"], title="Fibres")
    assert re.search(r"Fibres.*\[0\.05.*\nk .*\neta ", str(summary), flags=re.DOTALL)
    with pytest.raises(ValueError, match="one name each for shape, scale"):
        result.summary(xname=["k"])


def test_the_account_of_columns_has_a_line(tmp_path):
    path = tmp_path / "test.csv"
    path.write_text("time,<i>note\n" + "".join(f"{x},a\n" for x in CARBON.values))
    summary = ld.fit(ld.read(path, ignore="<i>note"), "weibull").summary()
    assert str(summary).endswith("\nColumns: time from 'time'; left out: '<i>note'.")
    assert "&lt;i&gt;note" in summary.as_html()
