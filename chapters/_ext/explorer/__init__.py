"""Put sliders in the place of the picture that `lifedist.book.explorer` draws.

The cell has the tag ``explorer``; with ``every-family`` too, the reader chooses the
family. The picture stays in the page, for print and for readers without JavaScript.
"""

import re
from importlib.resources import as_file, files
from pathlib import Path
from shutil import copyfile
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from explorer import contents

SCRIPTS = ("evaluate.js", "charts.js", "sliders.js", "widget.js")
_CALL = re.compile(r'\bexplorer\(\s*"(\w+)"(?:,\s*(?:data=)?"(\w+)")?,?\s*\)')


def script(offer: str) -> str:
    """The element that tells the explorer around it what it offers."""
    return f"<script>document.currentScript.parentElement.offer = {offer};</script>"


def _with_class(node: nodes.Element, name: str) -> list[nodes.container]:
    return [box for box in node.findall(nodes.container) if name in box["classes"]]


def embed(app: Sphinx, doctree: nodes.document) -> None:
    for cell in _with_class(doctree, "tag_explorer"):
        call, figure = _CALL.search(cell.astext()), cell.next_node(nodes.figure)
        if call is None or figure is None:
            logging.getLogger(__name__).warning(
                'a cell tagged explorer needs the call explorer("PAPER"), a caption, '
                "and its input hidden rather than removed",
                location=cell,
            )
            continue
        if "tag_every-family" in cell["classes"]:
            # A draft that executes no notebook is spared the fits as well.
            samples = () if app.config.nb_execution_mode == "off" else contents.SAMPLES
            offer = contents.of_every_family(call[1], call[2], samples)
        else:
            offer = contents.of_paper(call[1], call[2])
        still, box = figure[0], nodes.container(classes=["explorer"])
        figure.replace(still, box)
        box += [still, nodes.raw("", script(offer), format="html")]


def add_assets(
    app: Sphinx, page: str, template: str, context: Any, doctree: nodes.document | None
) -> None:
    """Only a page with an explorer loads its scripts."""
    if doctree is not None and _with_class(doctree, "explorer"):
        app.add_css_file("explorer/explorer.css")
        for name in SCRIPTS:
            app.add_js_file(f"explorer/{name}", loading_method="defer")


def copy_plotly(folder: Path) -> None:
    """Take Plotly's script from its Python package; charts.js looks beside itself."""
    folder.mkdir(parents=True, exist_ok=True)
    with as_file(files("plotly") / "package_data" / "plotly.min.js") as source:
        copyfile(source, folder / source.name)


def _on_finish(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        copy_plotly(Path(app.outdir, "_static", "explorer"))


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", embed)
    app.connect("html-page-context", add_assets)
    app.connect("build-finished", _on_finish)
    return {"parallel_read_safe": True}
