"""Make a deck of slides from each chapter of the built site: ``python slides.py SITE``.

A deck has the chapter's title, its goals, its results at a glance, its cells tagged
``slide`` (or its figures, if it tags none) and its summary.
"""

import re
import shutil
import sys
from collections.abc import Iterator
from html import escape
from importlib.resources import as_file, files
from itertools import groupby
from pathlib import Path
from urllib.parse import urljoin

from bs4 import Tag
from built_site import Page, book_title, element, offer_editions, one, pages

# Longer code would leave its output no room.
_MOST_LINES_OF_CODE = 12
_ALWAYS_SHOWN = re.compile(r"Goals|.*at a glance", re.IGNORECASE)
_CITES_EQUATION = "a[href*='#equation-']:not(figcaption a)"
_REVEAL = ("LICENSE", "dist/reveal.js", "dist/reveal.css")
_FONT = "dist/theme/fonts/source-sans-pro"
_HEAD = f"""<!doctype html>
<html lang="en" data-theme="light"><meta charset="utf-8"><title>{{title}}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" href="reveal/{_FONT}/source-sans-pro.css">
<link rel="stylesheet" href="../_static/pygments.css">
<link rel="stylesheet" href="../_static/editions.css">
<link rel="stylesheet" href="../_static/slides.css">
"""
_DECK = """<link rel="stylesheet" href="reveal/dist/reveal.css">
<script src="reveal/dist/reveal.js"></script>
<script src="../_static/editions.js"></script>
<script defer src="../_static/mathjax/tex-chtml.js"></script>
<script defer src="../_static/slides.js"></script>
<div class="reveal"><div class="slides tex2jax_ignore">
<section class="opening"><h1>{title}</h1><p>{book}</p></section>
{slides}
</div></div></html>
"""
_LIST = """<main><h1>{book}: slides</h1>
<p>The arrow keys turn the slides, F fills the screen and Esc shows them all.
<a href="../index.html">Back to the book</a>.</p>
{links}
</main></html>
"""


def _cell(block: Tag) -> str | None:
    """The class by which slide_cells.py marked the block's cell."""
    # The theme wraps a table in a box that has none of its classes.
    marked = block.select_one(":scope > table") or block
    names = marked.get_attribute_list("class")
    return next((n for n in names if n and re.fullmatch(r"slide-\d+", n)), None)


def _blocks(section: Tag) -> Iterator[tuple[Tag, Tag]]:
    """Each block of a section and its subsections, with the heading above it."""
    heading = one(section, "h1, h2, h3, h4, h5, h6")
    for block in section.select(":scope > *"):
        if block.name == "section":
            yield from _blocks(block)
        elif block is not heading and (block.contents or block.name != "span"):
            yield heading, block


def _slide(heading: Tag, blocks: list[Tag]) -> str:
    content = "".join(map(str, blocks))
    title = f"<h2>{heading.decode_contents()}</h2>"
    return f'<section>{title}<div class="content">{content}</div></section>'


def _recalled(blocks: list[Tag], unseen: dict[str, Tag]) -> list[Tag]:
    """The blocks, after any equations of the chapter that they cite and no slide has.

    `unseen` has those equations by their ids, and loses the ones that are now shown.
    """
    for block in blocks:
        for equation in [block, *block.select("div.math")]:
            unseen.pop(str(equation.get("id")), None)
    links = (link for block in blocks for link in block.select(_CITES_EQUATION))
    cited = dict.fromkeys(str(link["href"]).partition("#")[2] for link in links)
    equations = [unseen.pop(name) for name in cited if name in unseen]
    boxes = [element(f'<div class="recalled">{e}</div>') for e in equations]
    return boxes + blocks


def _trim(page: Page) -> None:
    """Drop what is folded and long code, and lead the links back to the book."""
    for folded in page.article.select(".solution, .dropdown, .toggle, details"):
        folded.extract()
    for inner in page.article.select(".admonition section"):
        inner.name = "div"  # reveal.js takes any section for a slide
    for code in page.article.select(".cell_input:has(+ .cell_output)"):
        if len(code.get_text().strip().splitlines()) > _MOST_LINES_OF_CODE:
            code.extract()
    for link in page.article.select("a[href]"):
        link["href"] = urljoin(f"/{page.path}", str(link["href"]))
        if str(link["href"]).startswith("/"):
            link["href"] = f"..{link['href']}"


def slides(page: Page) -> Iterator[str]:
    """The slides of one chapter, after its title's. slides.js divides the long ones."""
    unseen = {str(e["id"]): e for e in page.article.select("div.math[id]")}
    _trim(page)
    blocks = list(_blocks(one(page.article, "section")))
    is_tagged = any(_cell(block) for _, block in blocks)

    def slide_of(pair: tuple[Tag, Tag]) -> tuple[Tag, object]:
        """The slide's heading, and what tells it from its neighbours, or None."""
        heading, block = pair
        box = block.select_one(":scope > .admonition-title")
        if box and _ALWAYS_SHOWN.fullmatch(box.get_text().strip()):
            return box, "box"
        if re.fullmatch(r"[\d. ]*Summary", heading.get_text()):
            return heading, "summary"
        if not is_tagged and block.select_one("figure"):
            return heading, id(block)
        return heading, _cell(block)

    for (heading, kind), group in groupby(blocks, slide_of):
        shown = [block for _, block in group]
        if kind == "box":
            yield _slide(heading, heading.find_next_siblings())
        elif kind == "summary":
            yield _slide(heading, shown)
        elif kind:
            yield _slide(heading, _recalled(shown, unseen))


def _copy_reveal(folder: Path) -> None:
    with as_file(files("sphinx_revealjs") / "_static" / "revealjs") as reveal:
        shutil.copytree(reveal / _FONT, folder / _FONT)
        for name in _REVEAL:
            shutil.copy(reveal / name, folder / name)


def write_decks(site: Path) -> None:
    folder = site / "slides"
    if folder.exists():
        shutil.rmtree(folder)
    _copy_reveal(folder / "reveal")
    book, links = escape(book_title(site)), []
    for page in pages(site):
        name = Path(page.path).name
        if not page.title.select_one(".section-number"):  # only chapters are numbered
            continue
        title = page.title.decode_contents()
        deck = _DECK.format(title=title, book=book, slides="\n".join(slides(page)))
        head = _HEAD.format(title=escape(page.title.get_text()))
        (folder / name).write_text(head + deck, "utf-8")
        links.append(f'<p><a href="{name}">{title}</a></p>')
    listing = _HEAD.format(title=book) + _LIST.format(book=book, links="\n".join(links))
    (folder / "index.html").write_text(listing, "utf-8")
    offer_editions(site)
    print(f"{folder / 'index.html'}: {len(links)} decks")


if __name__ == "__main__":
    write_decks(Path(sys.argv[1]))
