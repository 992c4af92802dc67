"""Take the link out of each solution's title, so that a click unfolds the solution."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node


def unlink_titles(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for solution in doctree.findall(solution_node):
        title = solution.children[0]
        for link in list(title.findall(nodes.reference)):
            link.parent.replace(link, link.children)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-resolved", unlink_titles)
    return {"parallel_read_safe": True}
