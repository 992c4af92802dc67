"""Send a link on to the page that holds its anchor, where a chapter is in two parts."""

import json
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

# Links into the second page of a pair are in circulation under the first's address.
CONTINUED = {"chapters/likelihood": "chapters/comparing"}

SCRIPT = """{{
  const forward = () => {{
    if ({anchors}.includes(location.hash.slice(1)))
      location.replace({address} + location.search + location.hash);
  }};
  addEventListener("hashchange", forward);
  forward();
}}"""


def _anchors(doctree: nodes.document) -> set[str]:
    return {anchor for node in doctree.findall(nodes.Element) for anchor in node["ids"]}


def add_script(
    app: Sphinx, page: str, template: str, context: Any, doctree: nodes.document
) -> None:
    if page in CONTINUED:
        sequel = CONTINUED[page]
        moved = _anchors(app.env.get_doctree(sequel)) - _anchors(doctree)
        script = SCRIPT.format(
            anchors=json.dumps(sorted(moved)),
            address=json.dumps(context["pathto"](sequel)),
        )
        app.add_js_file(None, body=script)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", add_script)
    return {"parallel_read_safe": True}
