// Saves what the page has drawn or computed.
import { el } from "./dom.js";
import { seriesColor, seriesDash, themeColor } from "./palette.js";

const MARGIN = 16;
const LINE = 22;
const KEY_WIDTH = 22;
const COLOR_BAR_LENGTH = 480;
const SAVE_MS = 60_000;

export const FONT = "system-ui, sans-serif";

/**
 * @param {string} name
 * @param {Blob} blob
 */
export function save(name, blob) {
  const address = URL.createObjectURL(blob);
  el("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), SAVE_MS);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Series} series
 * @param {number} y
 */
function drawKey(context, series, y) {
  context.strokeStyle = context.fillStyle = seriesColor(series.color);
  context.lineWidth = 2;
  context.beginPath();
  if (series.kind === "point" || series.kind === "marks") {
    context.setLineDash([]);
    context.arc(MARGIN + KEY_WIDTH / 2, y, 5, 0, 2 * Math.PI);
    if (series.kind === "point") context.fill();
  } else {
    context.setLineDash(seriesDash(series));
    context.moveTo(MARGIN, y);
    context.lineTo(MARGIN + KEY_WIDTH, y);
  }
  context.stroke();
  context.fillStyle = themeColor("text");
  context.fillText(series.label, MARGIN + KEY_WIDTH + 8, y);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {ColorKey} key
 * @param {number} y
 * @param {number} width
 */
function drawColorKey(context, { title, picture, ticks }, y, width) {
  const length = Math.min(width - 2 * MARGIN, COLOR_BAR_LENGTH);
  const left = MARGIN + (width - length) / 2;
  context.textAlign = "center";
  context.fillText(title, left + length / 2, y);
  context.drawImage(picture, left, y + LINE - 8, length, 12);
  for (const { position, text } of ticks) context.fillText(text, left + position * length, y + 2 * LINE - 4);
}

/**
 * Saves a PNG that stands alone: the title, the drawing, and under it a legend or a colour scale.
 * @param {string} name
 * @param {string} title
 * @param {HTMLCanvasElement[]} drawings Each over the one before.
 * @param {{legend?: Series[], scale?: ColorKey}} key
 */
export function savePicture(name, title, drawings, { legend = [], scale }) {
  const [drawing] = drawings;
  const { clientWidth: width, clientHeight: height } = drawing;
  const ratio = drawing.width / width;
  const canvas = el("canvas", {
    width: Math.round((width + 2 * MARGIN) * ratio),
    height: Math.round((height + 2 * MARGIN + LINE * (1.5 + legend.length + (scale ? 3 : 0))) * ratio),
  });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.fillStyle = themeColor("surface");
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(ratio, ratio);
  context.textBaseline = "middle";
  context.fillStyle = themeColor("text");
  context.font = `600 15px ${FONT}`;
  context.fillText(title, MARGIN, MARGIN + LINE / 2, width);
  drawings.forEach((layer) => context.drawImage(layer, MARGIN, MARGIN + LINE, width, height));

  const below = MARGIN + 2 * LINE + height;
  context.font = `13px ${FONT}`;
  legend.forEach((series, i) => drawKey(context, series, below + i * LINE));
  if (scale) drawColorKey(context, scale, below, width);
  canvas.toBlob((blob) => blob && save(`${name}.png`, blob));
}
