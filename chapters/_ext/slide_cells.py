"""Give the class ``slide-N`` to the content of a notebook's Nth cell, if tagged slide.

A page has no trace of where a Markdown cell began, and ``slides.py`` needs to know.
"""

from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx

# MyST-NB numbers a notebook's lines as 10,000 times the cell's number, plus the line.
_LINES_PER_CELL = 10_000


def _cell_number(block: nodes.Element) -> int | None:
    lines = (node.line or 0 for node in block.findall(nodes.Element))
    return next((n // _LINES_PER_CELL for n in lines if n >= _LINES_PER_CELL), None)


def mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    source = app.env.doc2path(app.env.docname)
    if not source.endswith(".ipynb"):
        return
    tagged = {
        number
        for number, cell in enumerate(nbformat.read(source, 4).cells, start=1)
        if "slide" in cell.metadata.get("tags", ())
    }
    for section in doctree.findall(nodes.section):
        number = None
        for block in section.children:
            if isinstance(block, nodes.Element) and not isinstance(
                block, nodes.section
            ):
                # A block that does not know its line goes with the one before it.
                number = _cell_number(block) or number
                if number in tagged and not isinstance(
                    block, nodes.title | nodes.target
                ):
                    block["classes"].append(f"slide-{number}")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", mark_cells)
    return {"parallel_read_safe": True}
