// The explorer: its menus, presets and log-likelihood. chapters/_ext/explorer makes
// the `offer` of families and samples.
"use strict";

class Explorer {
  // Half of the last digit that is shown of a log-likelihood.
  static LEVEL = 0.005;
  static KINDS = {
    reconstructed: "Reconstructed data: inferred from a paper's results, not published.",
    simulated: "Simulated data.",
    "model-recalled": "Model-recalled data.",
  };
  static STATUSES = {
    interior: "",
    boundary:
      "The likelihood is highest towards an edge of the parameter space; " +
      "“our maximum” is where the search stopped on its way there.",
    unidentified: "Other values fit just as well: the data cannot separate the parameters.",
  };
  static PAGE = `
    <div class="explorer-menus">
      <label>Baseline <select name="baseline"></select></label>
      <label>Generator <select name="generator"></select></label>
      <label>or a named family <select name="family"></select></label>
      <label>Data <select name="data"></select></label>
    </div>
    <p class="explorer-about"><strong></strong> <span></span></p>
    <div class="explorer-formulas" tabindex="0" role="group" aria-label="The CDF"></div>
    <div class="explorer-charts"></div>
    <p class="explorer-key" aria-hidden="true">
      <span class="yours">your values</span> <span class="maximum">our maximum</span>
      <span class="data">data</span>
    </p>
    <div class="explorer-sliders"></div>
    <div class="explorer-score">
      <output></output>
      <button type="button" name="printed">Printed estimates</button>
      <button type="button" name="maximum">Our maximum</button>
    </div>
    <p class="explorer-status"></p>`;

  constructor(host) {
    this.offer = host.offer;
    this.element = document.createElement("div");
    this.element.className = "explorer-widget";
    this.element.innerHTML = Explorer.PAGE;
    host.append(this.element);
    host.classList.add("explorer-running");
    this.charts = new ExplorerCharts(this.part("charts"));
    this.fillMenus();
    for (const preset of ["printed", "maximum"]) {
      this.control(preset).addEventListener("click", () => {
        for (const s of this.sliders) s.set(this.presets[preset][s.parameter.name]);
        this.update();
      });
    }
    this.choose(this.offer.opening.family, this.offer.opening.data);
  }

  part(name) {
    return this.element.querySelector(`.explorer-${name}`);
  }

  control(name) {
    return this.element.querySelector(`[name="${name}"]`);
  }

  fillMenus() {
    const { families } = this.offer, keys = Object.keys(families);
    const [baseline, generator, family, data] = this.element.querySelectorAll("select");
    const pairs = keys.filter(key => key.includes("+")).map(key => key.split("+"));
    const fill = (menu, blank, names, title) => {
      const options = [...new Set(names)].map(name => new Option(title(name), name));
      options.sort((a, b) => a.text.localeCompare(b.text));
      menu.replaceChildren(new Option(blank, ""), ...options);
      menu.options[0].disabled = menu !== generator;
      menu.parentElement.hidden = keys.length === 1;
    };
    const titled = key => families[key].title;
    fill(baseline, "–", pairs.map(pair => pair[0]), titled);
    fill(generator, "none", pairs.map(pair => pair[1]), name => name);
    fill(family, "–", keys.filter(key => !key.includes("+")), titled);
    this.baselines = new Set(pairs.map(pair => pair[0]));

    const compose = () => {
      const parts = [baseline.value || "weibull", generator.value];
      this.choose(parts.filter(Boolean).join("+"), data.value);
    };
    baseline.addEventListener("change", compose);
    generator.addEventListener("change", compose);
    family.addEventListener("change", () => this.choose(family.value, data.value));
    data.addEventListener("change", () => this.choose(this.key, data.value));
  }

  // Show a family with a sample, or with none if `data` is empty.
  choose(key, data) {
    const { families, samples } = this.offer, lists = Object.keys(families[key].lists);
    if (data && !lists.includes(data)) data = lists[0] ?? "";
    if (key !== this.key) this.typeset(families[key].formulas);
    this.key = key;
    this.family = families[key];
    this.sample = samples[data];
    this.presets = this.family.lists[data];

    const [baseline, generator = ""] = key.split("+");
    this.control("baseline").value = this.baselines.has(baseline) ? baseline : "";
    this.control("generator").value = generator;
    this.control("family").value = generator ? "" : key;
    const label = name =>
      samples[name].kind === "published" ? name : `${name} (${samples[name].kind})`;
    this.control("data").replaceChildren(
      new Option("none", ""), ...lists.map(name => new Option(label(name), name)),
    );
    this.control("data").value = data;
    this.describe();

    this.sliders = this.family.parameters.map(
      parameter => new ExplorerSlider(parameter, this.start(parameter), () => this.update()),
    );
    this.part("sliders").replaceChildren(...this.sliders.map(slider => slider.element));
    this.end = this.sample && 1.15 * Math.max(...this.sample.time);
    this.update();
  }

  // The printed estimate, or else a rough version of ours, which leaves a way to climb.
  start({ name, bounds }) {
    if (!this.presets) return bounds[1] <= 1 ? 0.5 : 1;
    const { printed, maximum, status } = this.presets;
    if (printed) return printed[name];
    return status === "interior" ? Number(maximum[name].toPrecision(1)) : maximum[name];
  }

  describe() {
    const { sample, presets } = this, [kind, about] = this.part("about").children;
    for (const name of ["about", "key", "score", "status"]) {
      this.part(name).hidden = !sample;
    }
    if (!sample) return;
    const { status, cautions } = presets;
    const meaning = Explorer.STATUSES[status] ?? `Our fit has the status “${status}”.`;
    this.part("status").textContent = [meaning, ...cautions].join(" ");
    kind.textContent = Explorer.KINDS[sample.kind] ?? "";
    about.textContent = `${sample.title}; n = ${sample.time.length}. ${sample.note ?? ""}`;
    this.control("printed").hidden = !presets.printed;
  }

  typeset(formulas) {
    const box = this.part("formulas");
    const write = () =>
      box.replaceChildren(
        ...formulas.map(tex =>
          Object.assign(document.createElement("span"), {
            className: "math",
            textContent: `\\(\\displaystyle ${tex}\\)`,
          }),
        ),
      );
    const startup = window.MathJax?.startup;
    // If MathJax has yet to start, it will find them by itself.
    if (!startup?.promise) return write();
    startup.promise = startup.promise.then(() => {
      MathJax.typesetClear([box]);
      write();
      return MathJax.typesetPromise([box]);
    });
  }

  update() {
    const { offer, family, sample, presets } = this;
    const values = this.sliders.map(slider => [slider.parameter.name, slider.value]);
    const yours = new ExplorerDistribution(offer, family, Object.fromEntries(values));
    const maximum = sample && new ExplorerDistribution(offer, family, presets.maximum);
    if (!sample) this.follow(yours);
    this.charts.show({ yours, maximum, sample, end: this.end });
    if (sample) this.score(yours.logLikelihood(sample), presets.llf);
  }

  // Without data the axis shows 99% of lifetimes, unless a long tail would squeeze the
  // rest. It changes only when far out, or a change of scale would seem to do nothing.
  follow(distribution) {
    const wanted = Math.min(
      distribution.ageOutlivedBy(0.01),
      4 * distribution.ageOutlivedBy(0.25),
    );
    if (!(this.end / 2 <= wanted && wanted <= 2 * this.end)) this.end = wanted;
  }

  score(llf, best) {
    const written = value =>
      (Math.abs(value) < 1e6 ? value.toFixed(2) : value.toExponential(2))
        .replace("Infinity", "∞")
        .replace("-", "−");
    const gap = Math.abs(best - llf);
    const standing =
      gap < Explorer.LEVEL ? "level with" : `${written(gap)} ${llf < best ? "below" : "above"}`;
    this.element.querySelector("output").innerHTML = Number.isNaN(llf)
      ? "The log-likelihood cannot be computed at these values."
      : `Log-likelihood <strong>${written(llf)}</strong>: ` +
        `${standing} our maximum of ${written(best)}.`;
  }
}

for (const host of document.querySelectorAll(".explorer")) {
  if (host.offer) host.explorer = new Explorer(host);
}
