// The job that a geometry starts with, and the studies that it can be turned into. None of them adds a support, a
// material or an initial motion: those are the user's to give.
import { withValue } from "../lib/pointer.js";
import { isLoad, isZero } from "./boundary.js";

/** @typedef {"frequencies" | "shock" | "load" | "compare"} Study */

/** By dimension. Lumping is accurate only on a fine mesh, which a solid can afford only at a lower degree. */
const STARTS = [
  { degree: 3, unknowns: 200, rank: 4 },
  { degree: 3, unknowns: 5000, rank: 20 },
  { degree: 2, unknowns: 3000, rank: 20 },
];
const SNAPSHOTS = 30;
const PART_MODES = 6;
const RIGID_MODES = 6;
/** The frequency error of a method takes ten modes. */
const SPLINE_MODES = 10;
const EXACT = [{ mass: "consistent" }];

/** @param {JobDocument} job */
export const isElastic = ({ physics }) => physics?.type === "elasticity" || physics?.material !== undefined;

/** @param {JobDocument} job */
const conditionsOf = ({ boundary }) => (Array.isArray(boundary) ? boundary : []);

/** @param {JobDocument} job */
export const isHeld = (job) => conditionsOf(job).some((condition) => condition?.type === "dirichlet");

/**
 * How many modes to ask for at first. Those of a free body begin with its rigid motions.
 * @param {JobDocument} job
 * @param {Summary} summary
 */
export function usualModes(job, { part }) {
  return (part ? PART_MODES : SPLINE_MODES) + (isHeld(job) ? 0 : RIGID_MODES);
}

/**
 * About how many functions the patches have at these subdivisions.
 * @param {Summary} summary
 * @param {number} degree
 * @param {number} subdivisions
 */
function functionCount({ patches = [] }, degree, subdivisions) {
  return patches.reduce((sum, patch) => sum + patch.control_points
    .reduce((product, count, a) => product * ((count - patch.degree[a]) * subdivisions + degree), 1), 0) || Infinity;
}

/** @param {Summary} summary */
function splineStart(summary) {
  const { degree, unknowns } = STARTS[summary.dimension - 1];
  let subdivisions = 1;
  while (functionCount(summary, degree, subdivisions + 1) <= unknowns) subdivisions++;
  return { discretization: { degree, subdivisions }, methods: EXACT };
}

/**
 * The frequencies of a free model, on a mesh that runs in seconds.
 * @param {StoredGeometry} geometry
 * @returns {JobDocument}
 */
export function starterJob({ id, name, summary }) {
  const lowest = usualModes({}, summary);
  return {
    name: name.replace(/(\.\w+)?(\.gz)?$/, ""),
    geometry: { id, ...(summary.solids && { solid: 0 }) },
    ...(!summary.part && splineStart(summary)),
    spectrum: { lowest, modes: lowest },
    export: ["vtk"],
  };
}

/**
 * @param {JobDocument} job
 * @returns {Study}
 */
export function studyOf({ methods, dynamics }) {
  if (Array.isArray(methods) && methods.length > 1) return "compare";
  return dynamics === undefined ? "frequencies" : dynamics?.base_acceleration === undefined ? "load" : "shock";
}

/** @param {Summary | undefined} summary */
function usualMethods(summary) {
  const { dimension = 1, trimmed, part } = summary ?? {};
  const { rank } = STARTS[dimension - 1];
  // A part's grid is refined until every mass is accurate on it, which for row-sum takes minutes.
  const masses = part || trimmed ? ["consistent", ...(part ? [] : ["row-sum"]), "corrected-1", "corrected-2"]
    : ["consistent", "row-sum", ...(dimension > 1 ? ["block-1"] : []), "block-2", "corrected-2"];
  return [...masses.map((mass) => ({ mass })), { mass: "corrected-2", deflation: { rank } }, { mass: "auto" }];
}

/**
 * The half sine of 50 g for 11 ms that shock standards often name, along the last axis; or, with no units, one of 1.
 * @param {number} components
 * @param {boolean} si
 */
function usualShock(components, si) {
  const size = si ? "50 g" : 1;
  const space = components > 1 ? [...Array(components - 1).fill(0), size] : size;
  return [{ space, time: { half_sine: si ? "11 ms" : 1 } }];
}

/**
 * The same motion for another study. A comparison steps every method; any other study takes the faster integrator.
 * @param {JobDocument} dynamics
 * @param {Study} before
 * @param {unknown} shock
 */
function motionOf(dynamics, before, shock) {
  const stepped = dynamics.time_step !== undefined || dynamics.safety !== undefined;
  const integrator = (before !== "compare" && dynamics.integrator) || (stepped ? "central" : "auto");
  return JSON.parse(JSON.stringify({ ...dynamics, integrator, reference: undefined, base_acceleration: shock }));
}

/**
 * A comparison also shows the outliers and the pattern of each mass.
 * @param {JobDocument} job
 * @param {Summary | undefined} summary
 * @param {boolean} wanted
 */
function withComparedOutputs(job, summary, wanted) {
  if (!summary || summary.part) return job;
  const exports = [...[job.export ?? []].flat().filter((name) => name !== "sparsity"), ...(wanted ? ["sparsity"] : [])];
  const highest = wanted ? STARTS[summary.dimension - 1].rank + SPLINE_MODES : undefined;
  const spectrum = { lowest: usualModes(job, summary), ...job.spectrum, highest };
  return withValue(withValue({ ...job, spectrum }, "/spectrum/highest", highest), "/export", exports.length
    ? exports : undefined);
}

/**
 * The job as another study. What that study has no use for goes onto the shelf, and comes back with its own study.
 * @param {JobDocument} job
 * @param {Study} study
 * @param {{summary: Summary | undefined, components: number, si: boolean}} model
 * @param {Map<string, any>} shelf
 */
export function withStudy(job, study, { summary, components, si }, shelf) {
  const before = studyOf(job);
  if (job.dynamics) shelf.set("dynamics", job.dynamics);
  if (job.dynamics?.base_acceleration) shelf.set("shock", job.dynamics.base_acceleration);
  if (before === "compare") shelf.set("methods", job.methods);
  if (study === "compare") {
    const compared = { ...job, methods: shelf.get("methods") ?? usualMethods(summary) };
    return withComparedOutputs(job.dynamics ? withValue(compared, "/dynamics/integrator", "central")
      : compared, summary, true);
  }
  // A spline model's frequencies are cheapest with the exact mass, and its motion with the one that isodyn chooses.
  const own = before !== "compare" && JSON.stringify(job.methods) !== JSON.stringify(EXACT) ? job.methods : undefined;
  const methods = own ?? (study === "frequencies" && !summary?.part ? EXACT : undefined);
  const shock = study === "shock" ? shelf.get("shock") ?? usualShock(components, si) : undefined;
  const dynamics = study === "frequencies" ? undefined
    : motionOf(shelf.get("dynamics") ?? { end_time: "auto", snapshots: SNAPSHOTS, peaks: true }, before, shock);
  const changed = withValue(withValue(job, "/methods", methods), "/dynamics", dynamics);
  return before === "compare" ? withComparedOutputs(changed, summary, false) : changed;
}

/**
 * What the user must still give before the job can run, in words; empty if nothing.
 * @param {JobDocument} job
 * @param {Summary | undefined} summary
 * @param {boolean} needsUnit
 */
export function missingStep(job, summary, needsUnit) {
  const place = summary?.part ? "face" : "side";
  if (needsUnit && !job.geometry?.unit) return "Choose the unit: this file does not state one.";
  if (summary?.part && !job.physics) return "Choose a material.";
  if (studyOf(job) === "shock"
    && !isHeld(job)) return `Click the ${place} that is held: the shock comes in through it.`;
  return "";
}

/**
 * What is allowed, but is probably not meant.
 * @param {JobDocument} job
 * @returns {Warning[]}
 */
export function oversights(job) {
  const { dynamics } = job;
  const driven = conditionsOf(job).some((condition) => condition?.type !== "mass" && !isZero(condition?.value))
    || dynamics?.point_forces?.length > 0 || ["initial_displacement", "initial_velocity", "source", "gravity",
    "base_acceleration"].some((key) => !isZero(dynamics?.[key]));
  const loads = conditionsOf(job).filter(isLoad);
  const message = dynamics && loads.some(({ value }) => isZero(value)) ? "A load is still zero: give it a size."
    : dynamics && !driven && !job.sweep ? "Nothing moves the model yet: add a load."
      : !dynamics && loads.length > 0 && "Loads do not change the frequencies. Choose “A load in time” to apply them.";
  return message ? [{ code: "oversight", message }] : [];
}
