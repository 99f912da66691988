// The job that a geometry starts with: it runs in seconds and shows which method to use.
import { number } from "../lib/format.js";
import { boundsOf, outlineOf } from "./mesh.js";

/** By dimension. Lumping is accurate only on a fine mesh, which a solid can afford only at a lower degree. */
const STARTS = [
  { degree: 3, unknowns: 200, rank: 4 },
  { degree: 3, unknowns: 5000, rank: 20 },
  { degree: 2, unknowns: 6000, rank: 20 },
];
const SAMPLED_POINTS = 400;

/**
 * About how many functions the patches have at these subdivisions.
 * @param {Summary} summary
 * @param {number} degree
 * @param {number} subdivisions
 */
function functionCount({ patches }, degree, subdivisions) {
  return patches.reduce((sum, patch) => sum + patch.control_points
    .reduce((product, count, a) => product * ((count - patch.degree[a]) * subdivisions + degree), 1), 0);
}

/**
 * @param {StoredGeometry} geometry
 * @returns {JobDocument}
 */
export function starterJob({ id, name, summary }) {
  const { degree, unknowns, rank } = STARTS[summary.dimension - 1];
  const side = summary.outer?.[0];
  let subdivisions = 1;
  while (functionCount(summary, degree, subdivisions + 1) <= unknowns) subdivisions++;
  return {
    name: name.replace(/\.\w+$/, ""),
    geometry: { id },
    discretization: { degree, subdivisions },
    // Only a solid's surface is drawn, so most of it is left free to move.
    ...(side && { boundary: [{ type: "dirichlet", on: summary.dimension < 3 ? "all" : side }] }),
    methods: [
      { mass: "consistent" },
      { mass: "row-sum" },
      ...(summary.dimension > 1 ? [{ mass: "block-1" }] : []),
      { mass: "block-2" },
      { mass: "block-2", deflation: { rank } },
      { mass: "auto" },
    ],
    // The frequency error takes ten modes, and a model with no side to fix has a rigid one before them.
    spectrum: { lowest: side ? 10 : 11, highest: rank + 10, modes: 4 },
    export: ["vtk", "sparsity"],
  };
}

/**
 * A point of the mesh that is far from its outline, among a few hundred.
 * @param {SampledMesh} mesh
 */
function innerPoint(mesh) {
  const sample = (/** @type {number[]} */ indices) => indices
    .filter((_, i) => i % Math.ceil(indices.length / SAMPLED_POINTS) === 0)
    .map((point) => mesh.points.slice(3 * point, 3 * point + 3));
  const outline = sample(mesh.borders?.points.length ? mesh.borders.points : outlineOf(mesh));
  const depth = (/** @type {number[]} */ point) =>
    Math.min(...outline.map((other) => Math.hypot(...other.map((value, axis) => value - point[axis]))));
  return sample(mesh.cells.points).map((point) => ({ point, depth: depth(point) }))
    .reduce((best, other) => (other.depth > best.depth ? other : best)).point;
}

/**
 * A bump that is let go, and followed for as long as a wave takes to cross the model.
 * @param {JobDocument} job
 * @param {Preview | undefined} preview
 * @returns {JobDocument}
 */
export function starterDynamics({ physics }, preview) {
  if (!preview) return { end_time: 1 };
  const { diagonal } = boundsOf(preview.mesh);
  const speed = Math.sqrt((physics?.young ?? physics?.stiffness ?? 1) / (physics?.density ?? 1)) || 1;
  const grain = 10 ** (Math.floor(Math.log10(diagonal)) - 2);
  const centre = innerPoint(preview.mesh).slice(0, preview.space_dimension)
    .map((value) => Number((Math.round(value / grain) * grain).toPrecision(12)));
  const squares = centre.map((value, axis) => `(${"xyz"[axis]}${value < 0 ? "+" : "-"}${Math.abs(value)})^2`);
  return {
    end_time: Number(number(diagonal / speed, 2)),
    initial_displacement: `exp(-(${squares.join(" + ")}) / ${number(diagonal / 12, 2)}^2)`,
    snapshots: 24,
    // Only where the model fills its space is a rounded point sure to lie in it; a solid's mesh is its skin.
    ...(preview.dimension === preview.space_dimension && preview.dimension < 3 && { probes: [centre] }),
  };
}
