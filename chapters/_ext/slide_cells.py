"""Give the class ``slide-N`` to the content of the Nth cell, if tagged slide."""

from typing import Any

from cell_blocks import blocks, cell_metadata
from docutils import nodes
from sphinx.application import Sphinx


def mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    cells = cell_metadata(app)
    for section in doctree.findall(nodes.section):
        for number, block in blocks(section):
            if "slide" in cells.get(number, {}).get("tags", ()):
                block["classes"].append(f"slide-{number}")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", mark_cells)
    return {"parallel_read_safe": True}
