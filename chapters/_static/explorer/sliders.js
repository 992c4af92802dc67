// One parameter's slider, with a box in which to type an exact value.
"use strict";

class ExplorerSlider {
  // Notches on each side of the middle. For a positive parameter a notch is about 1%.
  static NOTCHES = 200;
  static NOTCH = 0.01;

  constructor(parameter, value, onChange) {
    const { NOTCHES } = ExplorerSlider;
    this.parameter = parameter;
    this.element = document.createElement("div");
    this.element.dataset.parameter = parameter.name;
    this.element.innerHTML = `
      <span aria-hidden="true">${parameter.symbol}</span>
      <input type="range" min="${-NOTCHES}" max="${NOTCHES}" aria-label="${parameter.symbol}">
      <input type="text" aria-label="Value of ${parameter.symbol}" autocomplete="off"
        autocapitalize="off" spellcheck="false">
      <small role="alert"></small>`;
    [, this.range, this.box, this.complaint] = this.element.children;
    this.centre(value);
    this.set(value);

    const offer = (value, text) => {
      if (this.allows(value)) {
        this.set(value);
        onChange();
      } else {
        this.box.setAttribute("aria-invalid", "true");
        this.complaint.textContent =
          `${parameter.symbol} must be a number that is ${parameter.wording}, ` +
          `not “${text}”. It is still ${this.text}.`;
      }
    };
    this.range.addEventListener("input", () => {
      const value = this.valueAt(this.range.valueAsNumber);
      offer(value, value);
    });
    this.box.addEventListener("change", () => {
      const text = this.box.value.trim();
      offer(text ? Number(text.replaceAll("−", "-")) : NaN, text);
    });
  }

  allows(value) {
    const { bounds: [low, high], closed } = this.parameter;
    return closed ? low <= value && value <= high : low < value && value < high;
  }

  // Lay the notches over the whole of a bounded range, or else around this value.
  centre(value) {
    const { NOTCHES, NOTCH } = ExplorerSlider, [low, high] = this.parameter.bounds;
    if (Number.isFinite(high - low)) {
      const notch = (high - low) / (2 * NOTCHES);
      this.valueAt = at => low + (at + NOTCHES) * notch;
      this.notchOf = v => (v - low) / notch - NOTCHES;
    } else {
      const [to, from] = low === 0 ? [Math.log, Math.exp] : [Math.asinh, Math.sinh];
      this.valueAt = at => (at ? from(to(value) + at * NOTCH) : value);
      this.notchOf = v => (to(v) - to(value)) / NOTCH;
    }
  }

  set(value) {
    if (Math.abs(Math.round(this.notchOf(value))) > ExplorerSlider.NOTCHES) {
      this.centre(value);
    }
    this.value = value;
    const rounded = Number(value.toPrecision(5)), size = Math.abs(rounded);
    const plain = size === 0 || (size >= 1e-4 && size < 1e7);
    this.text = plain ? String(rounded) : rounded.toExponential();
    this.range.value = Math.round(this.notchOf(value));
    this.range.setAttribute("aria-valuetext", this.text);
    this.box.value = this.text;
    this.box.removeAttribute("aria-invalid");
    this.complaint.textContent = "";
  }
}
