// Density, hazard and survival, drawn by Plotly once they are about to be seen.
"use strict";

class ExplorerCharts {
  static PLOTLY = new URL("plotly.min.js", document.currentScript.src);
  static KINDS = { density: "Density", hazard: "Hazard", survival: "Survival" };
  static POINTS = 300;
  // A curve may start from infinity, and a hazard may soar where nothing survives, so
  // neither the first points nor those beyond this survival set an axis's height.
  static SKIPPED = 10;
  static SURVIVING = 1e-4;
  static loading = null;

  static loadPlotly() {
    window.PlotlyConfig = { MathJaxConfig: "local" }; // leave the page's MathJax alone
    return (ExplorerCharts.loading ??= new Promise((onload, onerror) => {
      const src = ExplorerCharts.PLOTLY;
      document.head.append(
        Object.assign(document.createElement("script"), { src, onload, onerror }),
      );
    }));
  }

  constructor(element) {
    this.element = element;
    for (const [kind, title] of Object.entries(ExplorerCharts.KINDS)) {
      element.insertAdjacentHTML(
        "beforeend",
        `<div data-kind="${kind}" role="img" aria-label="${title} at your values"></div>`,
      );
    }
    const redraw = () => this.redraw();
    const failed = () => (element.textContent = "The plotting library did not load.");
    new IntersectionObserver(
      seen => {
        if (seen.some(entry => entry.isIntersecting)) {
          ExplorerCharts.loadPlotly().then(redraw, failed);
        }
      },
      { rootMargin: "600px" },
    ).observe(element);
    new ResizeObserver(redraw).observe(element);
    new MutationObserver(redraw).observe(document.documentElement, {
      attributeFilter: ["data-theme"],
    });
  }

  // `view` has the reader's distribution, the right end of the axis, and perhaps a
  // sample and the distribution at its maximum.
  show(view) {
    this.view = view;
    this.redraw();
  }

  redraw() {
    if (!window.Plotly || !this.view) return;
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => {
      for (const box of this.element.children) if (box.clientWidth) this.draw(box);
    });
  }

  colour(name) {
    return getComputedStyle(this.element).getPropertyValue(`--explorer-${name}`).trim();
  }

  curve(distribution, kind, name, dash) {
    const { POINTS } = ExplorerCharts;
    const x = Array.from({ length: POINTS }, (_, i) => (this.view.end * (i + 1)) / POINTS);
    const y = x.map(at => Math.exp(distribution.logs(at)[kind]));
    return { name, x, y, mode: "lines", line: { color: this.colour(name), dash } };
  }

  observed(kind) {
    const { sample } = this.view;
    if (kind === "survival" && sample) {
      const { x, y } = sample.survival;
      const line = { color: this.colour("data"), shape: "hv", width: 1.2 };
      return { name: "data", x: [0, ...x], y: [1, ...y], mode: "lines", line };
    }
    if (kind === "density" && sample?.histogram) {
      const { edges, heights } = sample.histogram;
      return {
        name: "data", type: "bar", x: edges.slice(0, -1), y: heights, offset: 0,
        width: edges[1] - edges[0], marker: { color: this.colour("bars") },
      };
    }
    return null;
  }

  draw(box) {
    const { kind } = box.dataset, { yours, maximum, sample, end } = this.view;
    const data = this.observed(kind);
    const best = maximum && this.curve(maximum, kind, "maximum", "solid");
    const own = this.curve(yours, kind, "yours", best ? "7px,3px" : "solid");

    // With data the axes stand still, so that it is the curve that moves.
    const { SKIPPED, SURVIVING } = ExplorerCharts;
    const counts = i =>
      i >= SKIPPED && (maximum ?? yours).logs(own.x[i]).survival > Math.log(SURVIVING);
    const heights = [...(best ?? own).y.filter((_, i) => counts(i)), ...(data?.y ?? [])];
    const peak = Math.max(...heights.filter(Number.isFinite), 0) || 1;
    const top = kind === "survival" ? 1.03 : 1.2 * peak;
    const axis = {
      gridcolor: this.colour("grid"), zerolinecolor: this.colour("data"), nticks: 5,
      exponentformat: "power",
    };
    const title = ExplorerCharts.KINDS[kind];
    const layout = {
      width: box.clientWidth, height: box.clientHeight, showlegend: false,
      margin: { l: 42, r: 8, t: 24, b: 38 },
      paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
      font: { color: this.colour("text"), family: getComputedStyle(box).fontFamily, size: 11 },
      title: { text: title, font: { size: 13 } },
      xaxis: {
        ...axis, range: [0, end],
        title: { text: sample?.unit ? `x (${sample.unit})` : "x", standoff: 4 },
      },
      yaxis: { ...axis, range: [0, top], automargin: true },
    };
    // A static plot lets a finger scroll the page.
    const config = { staticPlot: true, typesetMath: false };
    Plotly.react(box, [data, best, own].filter(Boolean), layout, config);
  }
}
