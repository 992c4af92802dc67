"""The quick build executes the chosen notebook and no other."""

from pathlib import Path

import nbformat
import pytest
from nbformat import v4
from sphinx.application import Sphinx
from sphinx.errors import ConfigError
from sphinx.util.docutils import docutils_namespace

CONFIGURATION = """
source_suffix = {".md": "myst-nb", ".ipynb": "myst-nb"}
extensions = ["myst_nb", "one_chapter"]
exclude_patterns = ["_build"]
nb_execution_mode = "force"
"""
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


@pytest.fixture
def build(tmp_path, monkeypatch):
    (tmp_path / "chapters").mkdir()
    (tmp_path / "conf.py").write_text(CONFIGURATION)
    (tmp_path / "index.md").write_text("# Book\n```{toctree}\n:glob:\nchapters/*\n```")
    for name in ("one", "two"):
        cell = v4.new_code_cell(f"with open('runs', 'a') as f: f.write('{name} ')")
        cell.outputs = [v4.new_output("stream", text="a stored output")]
        cells = [v4.new_markdown_cell(f"# {name}"), cell]
        notebook = v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
        nbformat.write(notebook, tmp_path / "chapters" / f"{name}.ipynb")

    def run(chosen):
        monkeypatch.setenv("LIFEDIST_EXECUTE", chosen)
        site = tmp_path / "_build" / "html"
        with docutils_namespace():
            Sphinx(
                tmp_path, tmp_path, site, site / ".trees", "html", status=None
            ).build()
        return Path(tmp_path, "chapters", "runs").read_text().split()

    return run


@pytest.mark.filterwarnings(
    "ignore::PendingDeprecationWarning", "ignore::DeprecationWarning"
)
def test_only_the_chosen_notebook_runs(build, tmp_path):
    assert build("chapters/one.ipynb") == ["one"]
    assert "a stored output" in (tmp_path / "_build/html/chapters/two.html").read_text()
    assert build("chapters/two.ipynb") == ["one", "two"]


def test_a_mistyped_name_is_an_error(build):
    with pytest.raises(ConfigError, match=r"no notebook .*three\.ipynb"):
        build("chapters/three.ipynb")
