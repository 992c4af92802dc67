// A distribution from the steps that the build recorded, run as lifedist's Chain does.
"use strict";

class ExplorerDistribution {
  constructor(offer, family, params) {
    this.steps = family.steps.map(index => offer.steps[index]);
    this.huge = offer.huge;
    this.params = params;
  }

  // The logarithms of the density, the hazard and the survival function at x > 0.
  logs(x) {
    let z = Math.log(x), logSlope = -z, overflow = false;
    for (const step of this.steps) {
      const [image, slope] = step(z, this.params);
      logSlope += slope;
      overflow ||= Math.abs(image) === Infinity;
      z = Math.min(Math.max(image, -this.huge), this.huge);
    }
    if (overflow) z *= Infinity;
    // z is now the log-odds of failure by x.
    const shared = Math.log1p(Math.exp(-Math.abs(z)));
    const survival = -Math.max(z, 0) - shared;
    const hazard = z === -Infinity ? z : logSlope - Math.max(-z, 0) - shared;
    return { density: overflow ? -Infinity : hazard + survival, hazard, survival };
  }

  // The least power of two that at most this fraction outlives.
  ageOutlivedBy(fraction) {
    let x = 2 ** -1000;
    while (x < 2 ** 1000 && this.logs(x).survival > Math.log(fraction)) x *= 2;
    return x;
  }

  // A failure contributes its density, and a survivor its survival function.
  logLikelihood(sample) {
    let total = 0;
    sample.time.forEach((x, i) => {
      total += this.logs(x)[sample.failed[i] ? "density" : "survival"];
    });
    return total;
  }
}
