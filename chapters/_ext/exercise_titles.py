"""Let a click on a solution's title unfold it, and call a problem a problem."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node

# sphinx-exercise has one word for all its boxes.
_PROBLEM = re.compile(
    r'(<div class="exercise[^>]* id="pr-[^>]*>(?:\s*<[^>]+>)+)Exercise'
)


def unlink_titles(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for solution in doctree.findall(solution_node):
        title = solution.children[0]
        for link in list(title.findall(nodes.reference)):
            link.parent.replace(link, link.children)


def name_problems(app: Sphinx, page: str, template: str, context: Any, _: Any) -> None:
    if "body" in context:
        context["body"] = _PROBLEM.sub(r"\1Problem", context["body"])


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", name_problems)
    app.connect("doctree-resolved", unlink_titles)
    return {"parallel_read_safe": True}
