// Measures and outlines of a sampled mesh.
import { extremes } from "./scale.js";

/**
 * The middle and the diagonal of the box around a mesh, and the lengths of its edges.
 * @param {SampledMesh} mesh
 */
export function boundsOf({ points }) {
  const ranges = [0, 1, 2].map((axis) => extremes(points.filter((_, i) => i % 3 === axis), { label: "" }));
  const lengths = ranges.map(({ low, high }) => high - low);
  return { middle: ranges.map(({ low, high }) => (low + high) / 2), lengths, diagonal: Math.hypot(...lengths) || 1 };
}

/**
 * The point indices of the lines around each patch, in pairs. A solid's skin comes with none, so there they are the
 * edges that only one triangle of a side has.
 * @param {SampledMesh} mesh
 */
export function outlineOf({ cells, borders }) {
  if (cells.corners !== 3) return [];
  if (borders?.points.length) return borders.points;
  /** @type {Map<string, number[]>} */
  const single = new Map();
  cells.points.forEach((a, i) => {
    const cell = Math.floor(i / 3);
    if (cells.side[cell] < 0) return;
    const b = cells.points[3 * cell + ((i + 1) % 3)];
    const key = `${cells.patch[cell]} ${cells.side[cell]} ${Math.min(a, b)} ${Math.max(a, b)}`;
    if (!single.delete(key)) single.set(key, [a, b]);
  });
  return [...single.values()].flat();
}

/**
 * One number for each point of a field: a component, or for -1 the length of the vector.
 * @param {number[]} values
 * @param {number} components
 * @param {number} component
 */
export function scalarsOf(values, components, component) {
  return Float64Array.from({ length: values.length / components }, (_, point) => (component < 0
    ? Math.hypot(...values.slice(point * components, (point + 1) * components))
    : values[point * components + component]));
}

/**
 * The largest size of a scalar over several fields, so that the frames of an animation share one colour scale.
 * @param {number[][]} fields
 * @param {number} components
 * @param {number} component
 */
export function peakOf(fields, components, component) {
  return fields.reduce((peak, values) =>
    scalarsOf(values, components, component).reduce((most, value) => Math.max(most, Math.abs(value)), peak), 0);
}
