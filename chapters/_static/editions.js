// For the PDF and the slides, where nothing can scroll: typeset, shrink and check.
window.MathJax = {
  options: {
    ignoreHtmlClass: "tex2jax_ignore",
    processHtmlClass: "math|output_area|text_html",
    enableMenu: false,
    enableAssistiveMml: false,
  },
  // Measuring the text around each of thousands of formulas is slow.
  chtml: { matchFontHeight: false },
};

// Smaller than this, a table's digits are hard to read.
const LEAST_ZOOM = 0.65;
// Printed text wraps sooner than it shrinks, since a sentence loses nothing by it.
const LEAST_ZOOM_OF_TEXT = 0.8;

async function typeset() {
  await MathJax.startup.promise;
  await Promise.allSettled([...document.images].map((image) => image.decode()));
  await document.fonts.ready;
}

// Shrink each table, displayed equation and block of code that is wider than its box.
function fitWidths(root) {
  const blocks = root.querySelectorAll("table, pre, mjx-container[display]");
  // All measuring comes before any change, or the page is laid out again each time.
  const zooms = [...blocks].map((block) => {
    const room = block.matches("table") ? block.parentElement : block;
    return [block, room.clientWidth / Math.max(block.scrollWidth, 1)];
  });
  for (const [block, zoom] of zooms.filter(([, zoom]) => zoom > 0 && zoom < 1)) {
    if (block.matches("pre") && zoom < LEAST_ZOOM_OF_TEXT) {
      block.style.whiteSpace = "pre-wrap";
    } else {
      // Text does not shrink quite in proportion.
      block.style.zoom = Math.max(0.98 * zoom, LEAST_ZOOM);
    }
  }
}

// Describe whatever is wider than `root` or its own box, not typeset, or missing.
function faults(root) {
  const all = (selector) => [...root.querySelectorAll(selector)];
  const where = (e) =>
    `${e.closest("[id]")?.id}: ${(e.textContent.trim() || e.localName).slice(0, 60)}`;
  const edge = root.getBoundingClientRect().right + 1;
  const isWide = (e) =>
    e.getBoundingClientRect().right > edge ||
    (e.matches("pre, [display]") && e.scrollWidth > e.clientWidth + 2);
  return [
    ...all("table, pre, mjx-container, img, code, a, dt")
      .filter(isWide)
      .map((e) => `too wide, in ${where(e)}`),
    ...all("mjx-merror, .math:not(:has(mjx-container))").map(
      (e) => `not typeset, in ${where(e)}`,
    ),
    ...all("img")
      .filter((image) => !image.naturalWidth)
      .map((image) => `no picture, in ${where(image)}`),
  ];
}
