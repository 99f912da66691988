// Colours. Those of the theme and the series are defined in style/theme.css; canvases read them from there.

const SERIES_COLORS = 7;
const DASHES = [[], [7, 5], [3, 3], [9, 3, 2, 3]];

/** Blue through white to red, for signed values; and viridis, for magnitudes. Both suit colour-blind readers. */
const SCALES = {
  signed: ["#053061", "#2166ac", "#4393c3", "#92c5de", "#f2f2f2", "#f4a582", "#d6604d", "#b2182b", "#67001f"],
  magnitude: ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"],
};

/** @typedef {keyof SCALES} ScaleName */

/** @param {string} name */
export const themeColor = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/**
 * The theme's name for a series' colour. A negative index is the neutral colour of guide lines.
 * @param {number} index
 */
export const seriesColorName = (index) => (index < 0 ? "muted" : `series-${index % SERIES_COLORS}`);

/**
 * Once the colours have all been used, they come round again with dashes.
 * @param {Pick<Series, "kind" | "color" | "dashed">} series
 */
export function seriesDash({ kind, color, dashed }) {
  if (kind === "level") return [2, 3];
  return kind === "line" ? DASHES[(Math.floor(color / SERIES_COLORS) + Number(dashed ?? 0)) % DASHES.length] : [];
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
