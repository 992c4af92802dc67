"""The directive ``opening-figure``: a figure that draws the first page's example."""

import os
from pathlib import Path
from typing import Any

import matplotlib as mpl
from docutils import nodes
from matplotlib.figure import Figure
from sphinx.application import Sphinx
from sphinx.directives import patches

import lifedist as ld
from lifedist.presentation.style import STYLE


def draw(path: Path) -> None:
    """Two fits to the carbon fibres: their densities and their hazards."""
    fibres = ld.datasets.load("carbon_fibres")
    fits = {
        "Poisson generalized Rayleigh": ld.fit(fibres, "poisson_generalized_rayleigh"),
        "Weibull": ld.fit(fibres, "weibull"),
    }
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(7.4, 3.1))
        left, right = figure.subplots(1, 2)
        ld.plots.histogram(fits, ax=left)
        ld.plots.hazard(fits, ax=right)
        figure.legend(
            *left.get_legend_handles_labels(), loc="outside upper center", ncols=3
        )
        for axes in (left, right):
            axes.legend().remove()
        figure.savefig(path, dpi=150)


class OpeningFigure(patches.Figure):
    """Takes the options and the caption of ``figure``, and no file name."""

    required_arguments = 0

    def run(self) -> list[nodes.Node]:
        env = self.state.document.settings.env
        path = Path(env.doctreedir, "opening.png")
        path.parent.mkdir(parents=True, exist_ok=True)
        draw(path)
        # To Sphinx, a leading slash means the book's root.
        self.arguments = ["/" + Path(os.path.relpath(path, env.srcdir)).as_posix()]
        return super().run()


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("opening-figure", OpeningFigure)
    return {"parallel_read_safe": True}
