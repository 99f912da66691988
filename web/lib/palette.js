// Colours. Those of the theme and the series are defined in style/theme.css; canvases read them from there.

const SERIES_COLORS = 7;
const DASHES = [[], [7, 5], [3, 3], [9, 3, 2, 3]];

/** Each further colour is this far round the colour wheel from the last, so that none comes again. */
const GOLDEN_ANGLE = 137.5;

/** Blue through white to red, for signed values; and through yellow, for magnitudes, whose low end is light enough to
 * show a solid's shading. Neither asks a reader to tell red from green. */
const SCALES = {
  signed: ["#053061", "#2166ac", "#4393c3", "#92c5de", "#f2f2f2", "#f4a582", "#d6604d", "#b2182b", "#67001f"],
  magnitude: ["#4468c4", "#4a9be0", "#6cc8e0", "#b8e6d0", "#fbf08a", "#fbc04a", "#f5862e", "#db4024", "#a50f26"],
};

/** @typedef {keyof SCALES} ScaleName */

/** @param {string} name */
export const themeColor = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/**
 * A series' colour in CSS. A negative index is the neutral colour of guide lines.
 * @param {number} index
 */
export function seriesStyle(index) {
  if (index >= SERIES_COLORS) return `hsl(${(index * GOLDEN_ANGLE) % 360} 60% ${index % 2 ? 46 : 60}%)`;
  return `var(--${index < 0 ? "muted" : `series-${index}`})`;
}

/**
 * The same for a canvas, which knows nothing of the theme.
 * @param {number} index
 */
export const seriesColor = (index) => seriesStyle(index).replace(/var\(--(.*)\)/, (_, name) => themeColor(name));

/** @param {Pick<Series, "kind" | "dash">} series */
export function seriesDash({ kind, dash = 0 }) {
  if (kind === "level") return [2, 3];
  return kind === "line" ? DASHES[dash % DASHES.length] : [];
}

/**
 * A colour scale as a picture one pixel high, from the least value to the greatest.
 * @param {ScaleName} name
 */
export function scalePicture(name) {
  const canvas = Object.assign(document.createElement("canvas"), { width: 256, height: 1 });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const gradient = context.createLinearGradient(0, 0, canvas.width, 0);
  SCALES[name].forEach((color, i, colors) => gradient.addColorStop(i / (colors.length - 1), color));
  context.fillStyle = gradient;
  context.fillRect(0, 0, canvas.width, 1);
  return canvas;
}
