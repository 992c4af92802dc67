"""The index lists concepts with their sections, and leaves out the API."""

import pytest
from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

PAGES = {
    # Builds in one process share Sphinx's default suffixes, so each names its own.
    "conf.py": 'extensions = ["myst_parser", "concept_index"]\n'
    'source_suffix = {".md": "markdown"}',
    "index.md": "# Book\n```{toctree}\n:numbered: 2\none\n```\n"
    "```{toctree}\nback\n```\n```{concept-index}\n```",
    "one.md": "# One\n## First\nText.\n```{index} Hazard, B10 life\n```\n"
    "```{index} single: hazard; bathtub\n```\n(label)=\n## Second\n"
    "```{index} score\n```\nText.\n## Third\n### Deep\nA {index}`ridge`.",
    "back.md": "# Back\n```{py:function} fit()\n```\n"
    "```{glossary}\nhazard\n  A rate.\n```",
}


@pytest.mark.filterwarnings(
    "ignore::PendingDeprecationWarning", "ignore::DeprecationWarning"
)
def test_concepts_link_to_their_sections(tmp_path):
    for name, text in PAGES.items():
        (tmp_path / name).write_text(text)
    site = tmp_path / "_build"
    with docutils_namespace():
        Sphinx(tmp_path, tmp_path, site, site / ".trees", "html", status=None).build()
    page = BeautifulSoup((site / "index.html").read_text("utf-8"), "html.parser")
    assert [line.text for line in page.select(".line")] == [
        "B10 life: 1.2 Second",
        "hazard: 1.2 Second; glossary",
        "hazard, bathtub: 1.2 Second",
        "ridge: 1.3 Deep",
        "score: 1.2 Second",
    ]
    assert [a["href"] for a in page.select(".line")[1].select("a")] == [
        "one.html#second",
        "back.html#term-hazard",
    ]
