// The pieces of a model's boundary that a click can choose: a part's faces, or a spline model's sides and cuts.
import { capitalised, sideName } from "../lib/format.js";
import { boundsOf, CUT_SIDE, pointAt, SIDE_NAMES } from "./mesh.js";

/** A cut's box is widened by this share of the model's diagonal, since the true cut bulges between the samples. */
const CUT_MARGIN = 0.004;
/** The server's limit. */
const LONGEST_EXPRESSION = 1000;

/**
 * @typedef {object} Region
 * @property {string} key
 * @property {string} name
 * @property {unknown} selector What a job's `on` holds for it.
 * @property {number[]} cells Indices into the boundary's cells.
 */

/** @param {Side} side */
export const sideKey = ({ patch, side }) => `${patch}:${side}`;

/** @param {number} number */
export const faceKey = (number) => `face ${number}`;

/** @param {string} key */
export const isCutKey = (key) => key.startsWith("cut");

/**
 * The cells that make up the boundary: a solid's skin, or the borders of anything else.
 * @param {Preview} preview
 */
export const boundaryCells = ({ dimension, mesh: { cells, borders } }) => (dimension < 3 && borders ? borders : cells);

/**
 * The indices of the cells, by what `keyOf` gives each.
 * @template Key
 * @param {number[]} cells
 * @param {(cell: number) => Key} keyOf
 */
function grouped(cells, keyOf) {
  /** @type {Map<Key, number[]>} */
  const groups = new Map();
  for (const cell of cells) {
    const key = keyOf(cell);
    if (!groups.get(key)?.push(cell)) groups.set(key, [cell]);
  }
  return groups;
}

/**
 * The cut cells in sets that hang together. Patches share no points, so points are joined by where they are.
 * @param {Preview} preview
 * @param {number[]} cut
 * @param {number} grain
 */
function connectedCuts(preview, cut, grain) {
  const { mesh } = preview;
  const { corners, points } = boundaryCells(preview);
  /** @type {Map<string, string>} */
  const parents = new Map();
  const root = (/** @type {number} */ corner) => {
    const start = String(pointAt(mesh.points, points[corner]).map((value) => Math.round(value / grain)));
    let name = start;
    while (parents.has(name)) name = parents.get(name) ?? name;
    if (name !== start) parents.set(start, name);
    return name;
  };
  for (const cell of cut) {
    for (let corner = 1; corner < corners; corner++) {
      const [a, b] = [root(corners * cell), root(corners * cell + corner)];
      if (a !== b) parents.set(b, a);
    }
  }
  return [...grouped(cut, (cell) => root(corners * cell)).values()];
}

/**
 * An expression for each cut that holds on it alone: inside its own box, and outside those of the cuts that reach into
 * that. Undefined if boxes cannot tell the cuts apart.
 * @param {number[][][]} cuts The points of each.
 * @param {number} margin
 * @param {number} axes
 */
function cutExpressions(cuts, margin, axes) {
  const boxes = cuts.map((points) => {
    const { low, high } = boundsOf({ points: points.flat() });
    const edge = (/** @type {number} */ value) =>
      Number(value.toFixed(Math.max(0, 1 - Math.floor(Math.log10(margin)))));
    return low.slice(0, axes).map((from, axis) => [edge(from - margin), edge(high[axis] + margin)]);
  });
  const reaches = (/** @type {number} */ cut, /** @type {number} */ box) =>
    cuts[cut].some((point) => boxes[box].every(([from, to], axis) => point[axis] > from && point[axis] < to));
  const inside = (/** @type {number} */ box) =>
    boxes[box].map(([from, to], axis) => `${"xyz"[axis]} > ${from} && ${"xyz"[axis]} < ${to}`).join(" && ");
  const intruders = cuts.map((_, own) =>
    cuts.flatMap((__, other) => (other !== own && reaches(other, own) ? other : [])));
  const expressions = intruders.map((others, own) =>
    [inside(own), ...others.map((other) => `(${inside(other)} ? 0 : 1)`)].join(" && "));
  const apart = intruders.every((others, own) => others.every((other) => !reaches(own, other)));
  return apart && expressions.every(({ length }) => length <= LONGEST_EXPRESSION) ? expressions : undefined;
}

/**
 * @param {Preview} preview
 * @param {number[]} cut
 * @returns {Region[]}
 */
function cutRegions(preview, cut) {
  const { mesh, space_dimension: axes } = preview;
  const { corners, points } = boundaryCells(preview);
  const { diagonal } = boundsOf(mesh);
  const pieces = connectedCuts(preview, cut, 1e-6 * diagonal);
  const places = pieces.map((cells) => cells.map((cell) => pointAt(mesh.points, points[corners * cell])));
  const expressions = pieces.length > 1 && cutExpressions(places, CUT_MARGIN * diagonal, axes);
  if (!expressions) return cut.length ? [{ key: "cut", name: "The cut", selector: "cut", cells: cut }] : [];
  return pieces.map((cells, i) =>
    ({ key: `cut ${i}`, name: `Cut ${i + 1}`, selector: { cut: expressions[i] }, cells }));
}

/**
 * A face's number differs from one export of a part to the next, so it is selected by a point on it.
 * @param {Preview} preview
 * @returns {Region[]}
 */
export function regionsOf(preview) {
  const { patch, side } = boundaryCells(preview);
  const all = [...patch.keys()];
  if (preview.faces) {
    const faces = grouped(all, (cell) => patch[cell]);
    return preview.faces.map(({ number, kind, point }) =>
      ({ key: faceKey(number), name: `Face ${number} (${kind})`, selector: { near: point },
        cells: faces.get(number) ?? [] }));
  }
  const sides = grouped(all, (cell) =>
    (side[cell] === CUT_SIDE ? "cut" : sideKey({ patch: patch[cell], side: SIDE_NAMES[side[cell]] })));
  return [
    ...(preview.outer ?? []).map((outer) =>
      ({ key: sideKey(outer), name: capitalised(sideName(outer)), selector: outer,
        cells: sides.get(sideKey(outer)) ?? [] })),
    ...cutRegions(preview, sides.get("cut") ?? []),
  ].filter(({ cells }) => cells.length);
}
