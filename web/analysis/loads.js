// A load as the form edits it, a size and a course in time, and the arrows that show it on the model.
import { isObject } from "../lib/pointer.js";
import { difference, dot, pointAt } from "./mesh.js";
import { boundaryCells } from "./regions.js";

const ARROWS_PER_LOAD = 7;
const CANDIDATES = 600;
/** Arrows stand at least this share of the model's diagonal apart. */
const ARROW_SPACING = 0.07;
/** @type {Record<string, number>} */
const PREFIXES = { k: 1e3, M: 1e6, G: 1e9 };

/**
 * The one term of a load, or undefined if it is a sum of several.
 * @param {any} load
 * @returns {{space: any, time?: any} | undefined}
 */
export function termOf(load) {
  if (!Array.isArray(load) || !load.some(isObject)) return { space: load ?? 0 };
  return load.length === 1 ? load[0] : undefined;
}

/** @param {{space: unknown, time?: unknown}} term */
export const loadOf = ({ space, time }) => (time === undefined ? space : [{ space, time }]);

/**
 * A field's components. One function stands for them all.
 * @param {unknown} field
 * @param {number} count
 * @returns {unknown[]}
 */
export const spread = (field, count) => (Array.isArray(field) ? field : Array(count).fill(field));

/**
 * Roughly the size of a constant such as 5 or "2 kN", to aim an arrow by. NaN for an expression.
 * @param {unknown} value
 */
function roughSize(value) {
  const [, digits, unit = ""] = /^\s*([-+.\deE]+)(?:\s+([a-zA-Zµ].*))?$/.exec(String(value)) ?? [];
  return Number(digits) * (PREFIXES[unit[0]] ?? 1);
}

/**
 * The direction of a load whose size is the same everywhere; undefined for any other, and for none.
 * @param {unknown} load
 * @param {number} count
 * @param {unknown} components Those that the load's entries stand for, if not all.
 */
export function directionOf(load, count, components = undefined) {
  const axes = Array.isArray(components) ? components.map((axis) => ("xyz".includes(axis) ? "xyz".indexOf(axis) : axis))
    : [0, 1, 2].slice(0, count);
  const sizes = spread(termOf(load)?.space, axes.length).map(roughSize);
  const direction = [0, 1, 2].map((axis) => sizes[axes.indexOf(axis)] ?? 0);
  return Math.hypot(...direction) > 0 ? direction : undefined;
}

/**
 * The middle of a boundary cell, and its outward normal.
 * @param {Preview} preview
 * @param {number} cell
 */
function siteOf(preview, cell) {
  const { mesh } = preview;
  const middle = (/** @type {number[]} */ indices) =>
    [0, 1, 2].map((axis) => indices.reduce((sum, i) => sum + mesh.points[3 * i + axis], 0) / indices.length);
  const { corners, points } = boundaryCells(preview);
  const own = points.slice(corners * cell, corners * (cell + 1));
  const [u, v] = [1, 2].map((i) => difference(pointAt(mesh.points, own[i] ?? own[0]), pointAt(mesh.points, own[0])));
  const point = middle(own);
  if (corners === 3) return { point, normal: [1, 2, 0].map((a) => u[a] * v[(a + 1) % 3] - u[(a + 1) % 3] * v[a]) };
  // An edge may run either way round, so its normal is turned away from a cell that it borders.
  const start = mesh.cells.points.indexOf(own[0]);
  const first = start - (start % mesh.cells.corners);
  const outwards = difference(point, middle(mesh.cells.points.slice(first, first + mesh.cells.corners)));
  const normal = corners === 1 ? outwards : [u[1], -u[0], 0];
  return { point, normal: normal.map((value) => value * Math.sign(dot(normal, outwards))) };
}

/**
 * A few sites that are spread over some cells: the first in their middle, and each next as far as can be from the rest.
 * @param {Preview} preview
 * @param {number[]} cells
 * @param {number} diagonal
 */
export function spreadSites(preview, cells, diagonal) {
  const candidates = cells.filter((_, i) => i % Math.ceil(cells.length / CANDIDATES) === 0)
    .map((cell) => siteOf(preview, cell));
  const mean = [0, 1, 2].map((axis) => candidates.reduce((sum, { point }) => sum + point[axis], 0) / candidates.length);
  /** @type {typeof candidates} */
  const chosen = [];
  const merit = (/** @type {number[]} */ point) => (chosen.length
    ? Math.min(...chosen.map((site) => Math.hypot(...difference(site.point, point))))
    : 1 / Math.hypot(...difference(mean, point)));
  while (chosen.length < Math.min(ARROWS_PER_LOAD, candidates.length)) {
    const best = candidates.reduce((a, b) => (merit(b.point) > merit(a.point) ? b : a));
    if (chosen.length && merit(best.point) < ARROW_SPACING * diagonal) break;
    chosen.push(best);
  }
  return chosen;
}

/**
 * An arrow ends on the surface if it points into the body, and starts there if it points out.
 * @param {{point: number[], normal: number[]}} site
 * @param {number[]} direction
 * @param {string} color
 * @returns {Arrow}
 */
export const arrowAt = ({ point, normal }, direction, color) =>
  ({ point, direction, color, leaves: dot(normal, direction) > 0 });
