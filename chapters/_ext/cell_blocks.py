"""Find the notebook cell that each block of a page came from.

A page has no trace of where a Markdown cell began, but its blocks keep their lines.
"""

from collections.abc import Iterator
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx

# MyST-NB numbers a notebook's lines as 10,000 times the cell's number, plus the line.
_LINES_PER_CELL = 10_000
_NOT_BLOCKS = (nodes.section, nodes.title, nodes.Invisible)


def cell_metadata(app: Sphinx) -> dict[int, Any]:
    """That of each cell of the page being read, by number; empty for other pages."""
    source = app.env.doc2path(app.env.docname)
    cells = nbformat.read(source, 4).cells if source.endswith(".ipynb") else []
    return {number: cell.metadata for number, cell in enumerate(cells, start=1)}


def blocks(section: nodes.section) -> Iterator[tuple[int, nodes.Element]]:
    """What a section shows above its subsections, each with its cell's number."""
    number = 0
    for block in section.children:
        if isinstance(block, nodes.Element) and not isinstance(block, _NOT_BLOCKS):
            # A block that does not know its line goes with the one before it.
            number = _cell_number(block) or number
            yield number, block


def _cell_number(block: nodes.Element) -> int | None:
    lines = (node.line or 0 for node in block.findall(nodes.Element))
    return next((n // _LINES_PER_CELL for n in lines if n >= _LINES_PER_CELL), None)
