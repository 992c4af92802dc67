"""Tell the search page how much each chapter dwells on each word.

Sphinx's index knows only whether a page has a word. ``search_order.js`` sorts the
results by these weights.
"""

import json
import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

WEIGHTS = "search_weights.js"
# In mentions. An entry in the index says best where a word is taught, and then a
# heading; bold type marks a definition, but also mere emphasis.
_INDEXED, _HEADING, _BOLD = 30, 20, 5
# A word is taught once and then used, so a page's mentions count only up to this.
_MOST_MENTIONS = 8
_NOT_PROSE = (
    nodes.literal_block,
    nodes.literal,
    nodes.math,
    nodes.math_block,
    nodes.raw,
)
_ENGLISH = SearchEnglish({})


def _terms(node: nodes.Node) -> Counter[str]:
    """Count stems, and whole words after "=": generator and general share a stem."""
    prose = " ".join(
        text
        for text in node.findall(nodes.Text)
        if not isinstance(text.parent, _NOT_PROSE)
    )
    words = list(filter(_ENGLISH.word_filter, re.findall(r"\w+", prose.lower())))
    stems = Counter(map(_ENGLISH.stem, words))
    return stems + Counter(f"={word.removesuffix('s')}" for word in words)


def weights(doctree: nodes.document) -> Counter[str]:
    """The weight of each term on one page."""
    found = Counter({s: min(n, _MOST_MENTIONS) for s, n in _terms(doctree).items()})
    headings = [section[0] for section in doctree.findall(nodes.section) if section]
    titles = [heading for heading in headings if isinstance(heading, nodes.title)]
    concepts = [
        nodes.paragraph(text=entry[1])
        for index in doctree.findall(addnodes.index)
        for entry in index["entries"]
    ]
    for marked, weight in (
        (concepts, _INDEXED),
        (titles[:1], _HEADING),
        (titles, _HEADING),
        (doctree.findall(nodes.strong), _BOLD),
    ):
        found.update({term: weight for node in marked for term in _terms(node)})
    return found


def write_weights(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    in_order = app.env.collect_relations()
    chapters = [p for p in in_order if app.env.doc2path(p).endswith(".ipynb")]
    table: dict[str, list[int]] = defaultdict(lambda: [0] * len(chapters))
    for number, chapter in enumerate(chapters):
        for term, weight in weights(app.env.get_doctree(chapter)).items():
            table[term][number] = weight
    data = json.dumps({"chapters": chapters, "weights": table}, separators=(",", ":"))
    Path(app.outdir, "_static", WEIGHTS).write_text(f"const TEACHING = {data};\n")


def add_scripts(app: Sphinx, page: str, *_: Any) -> None:
    if page == "search":
        app.add_js_file(WEIGHTS, loading_method="defer")
        app.add_js_file("search_order.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", add_scripts)
    app.connect("build-finished", write_weights)
    return {"parallel_read_safe": True}
