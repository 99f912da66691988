// Names the single points of a plot, each in the nearest place that covers no other point or name.
import { FONT } from "../lib/download.js";
import { themeColor } from "../lib/palette.js";

const LINE = 15;
const MARKER = 7;
const ROWS = [0, -1, 1, -2, 2, -3, 3, -4, 4];

/** @typedef {{left: number, top: number, width: number, height: number}} Box */

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) =>
  a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

/** @type {(inner: Box, outer: Box) => boolean} */
const within = (inner, outer) => inner.left >= outer.left && inner.left + inner.width <= outer.left + outer.width
  && inner.top >= outer.top && inner.top + inner.height <= outer.top + outer.height;

/**
 * A name that has no room is left to the legend. One that is not level with its point gets a line to it.
 * @param {CanvasRenderingContext2D} context
 * @param {Box} area The inside of the axes, in the canvas's pixels.
 * @param {{label: string, across: number, up: number}[]} points In the unit square.
 */
export function labelPoints(context, area, points) {
  const [line, marker] = [LINE * devicePixelRatio, MARKER * devicePixelRatio];
  const places = points.filter(({ across, up }) => across >= 0 && across <= 1 && up >= 0 && up <= 1)
    .map((point) =>
      ({ ...point, x: area.left + point.across * area.width, y: area.top + (1 - point.up) * area.height }));
  /** @type {Box[]} */
  const taken =
    places.map(({ x, y }) => ({ left: x - marker, top: y - marker, width: 2 * marker, height: 2 * marker }));

  context.save();
  context.setLineDash([]);
  Object.assign(context, { font: `${12 * devicePixelRatio}px ${FONT}`, textAlign: "left", textBaseline: "middle" });
  for (const { label, x, y } of places) {
    const { width } = context.measureText(label);
    const box = ROWS.flatMap((row) => {
      const gap = (row ? 2.5 : 1.5) * marker;
      const top = y + (row - 0.5) * line;
      return [x + gap, x - gap - width].map((left) => ({ left, top, width, height: line, row }));
    }).find((place) => within(place, area) && !taken.some((other) => overlap(place, other)));
    if (!box) continue;
    taken.push(box);
    const middle = box.top + line / 2;
    Object.assign(context, { strokeStyle: themeColor("surface"), lineWidth: marker / 2, lineJoin: "round" });
    context.strokeText(label, box.left, middle);
    Object.assign(context, { strokeStyle: themeColor("muted"), fillStyle: themeColor("text"), lineWidth: 1 });
    context.fillText(label, box.left, middle);
    const edge = box.left > x ? box.left - 2 : box.left + width + 2;
    if (box.row) context.stroke(new Path2D(`M${x} ${y}L${edge} ${middle}`));
  }
  context.restore();
}
