// A sweep's figures against one of its parameters, and their observed rates.
import { isNumber } from "../lib/format.js";
import { keysOf } from "../lib/pointer.js";
import { entriesOf, firstElasticMode, frequencyError, lowestOf, referenceOf, runSeconds } from "./methods.js";

/**
 * @typedef {object} Metric
 * @property {string} id
 * @property {string} label
 * @property {string} [caption]
 * @property {(method: Method, result: Result, finest: Result) => number | undefined} value `finest` is the run with
 *   the most unknowns among those that differ only in the plotted parameter.
 * @property {string} [under] The part of the job that the parameter must lie in.
 */

/** @type {(method: Method, result: Result) => number} */
const fundamental = (method, result) => Math.sqrt(lowestOf(method)[firstElasticMode(method, result)]);

/** @type {Metric["value"]} */
function fundamentalError(method, result, finest) {
  const reference = referenceOf(finest);
  if (!reference || reference === method) return undefined;
  return Math.abs(fundamental(method, result) / fundamental(reference, finest) - 1);
}

/** @type {Metric[]} */
const METRICS = [
  { id: "error", label: "L² error at the end time", value: (method) => method.dynamics?.final?.l2_error },
  {
    id: "convergence",
    label: "Relative error of the first frequency",
    caption: "Against the consistent mass in the finest run, which stands in for the exact value.",
    value: fundamentalError,
    under: "/discretization/",
  },
  { id: "step", label: "Critical time step", value: (method) => method.critical_time_step },
  {
    id: "lumping",
    label: "Frequency error from lumping",
    caption: "The worst relative error of up to ten lowest frequencies, against the consistent mass in the same run.",
    value: (method, result) => (method === referenceOf(result) ? undefined : frequencyError(method, result)),
  },
  { id: "frequency", label: "First frequency ω", value: fundamental },
  { id: "lambda", label: "Largest eigenvalue", value: (method) => method.lambda_max },
  { id: "distance", label: "Distance to the reference", value: (m) => m.dynamics?.history.reference_error?.at(-1) },
  { id: "steps", label: "Time steps", value: (method) => method.dynamics?.steps },
  { id: "ratio", label: "Iterations with / without deflation", value: (method) => method.deflation?.iteration_ratio },
  { id: "seconds", label: "Computing time in seconds", value: runSeconds },
  { id: "solves", label: "Time of the solves in seconds", value: (method) => method.timings?.solves },
  { id: "dofs", label: "Unknowns", value: (_, result) => result.dofs },
];

/**
 * "subdivisions" for /discretization/subdivisions; the whole path where there is an index to tell apart.
 * @param {string} pointer
 */
export function parameterName(pointer) {
  const keys = keysOf(pointer);
  return keys.some((key) => /^\d+$/.test(key)) ? keys.join(" ") : keys[keys.length - 1];
}

/** @param {unknown} value */
export const valueName = (value) => (typeof value === "string" ? value : JSON.stringify(value));

/**
 * @param {Run} run
 * @param {string} [except] A pointer to leave out.
 */
export function runName({ values }, except) {
  return Object.entries(values).filter(([pointer]) => pointer !== except)
    .map(([pointer, value]) => `${parameterName(pointer)} ${valueName(value)}`).join(", ");
}

/**
 * The swept pointers, with the one that takes the most values first.
 * @param {Run[]} runs
 */
export function parametersOf(runs) {
  const count = (/** @type {string} */ pointer) => new Set(runs.map(({ values }) => valueName(values[pointer]))).size;
  return [...new Set(runs.flatMap(({ values }) => Object.keys(values)))].sort((a, b) => count(b) - count(a));
}

/**
 * The names of a parameter's values, unless they are all numbers.
 * @param {Run[]} runs
 * @param {string} pointer
 */
export function categoriesOf(runs, pointer) {
  const values = runs.map((run) => run.values[pointer]).filter((value) => value !== undefined);
  return values.every(isNumber) ? undefined : [...new Set(values.map(valueName))];
}

/** @typedef {{name: string, runs: Run[]}} Sweep */

/**
 * The finished runs, in groups that differ only in one parameter, each in the order of that parameter.
 * @param {Sweep[]} sweeps
 * @param {string} pointer
 */
function families(sweeps, pointer) {
  const categories = categoriesOf(sweeps.flatMap(({ runs }) => runs), pointer);
  /** @type {Map<string, {x: number, result: Result}[]>} */
  const groups = new Map();
  for (const { name, runs } of sweeps) {
    for (const run of runs) {
      const value = run.values[pointer];
      if (!run.result || value === undefined) continue;
      const key = [name, runName(run, pointer)].filter(Boolean).join(" · ");
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)?.push({ x: categories?.indexOf(valueName(value)) ?? Number(value), result: run.result });
    }
  }
  return [...groups].map(([name, points]) => ({ name, points: points.sort((a, b) => a.x - b.x) }));
}

/**
 * One curve for each method of each family. A method is known by its place, since the sweep may change its label.
 * @param {Sweep[]} sweeps
 * @param {string} pointer
 * @param {Metric} metric
 * @returns {Series[]}
 */
export function sweepSeries(sweeps, pointer, metric) {
  let color = 0;
  return families(sweeps, pointer).flatMap(({ name, points }) => {
    const finest = points.map(({ result }) => result).reduce((a, b) => ((b.dofs ?? 0) >= (a.dofs ?? 0) ? b : a));
    const entries = points.map(({ result }) => entriesOf(result));
    return Array.from({ length: Math.max(...entries.map(({ length }) => length)) }, (_, place) => {
      const labels = [...new Set(entries.flatMap((run) => run[place]?.label ?? []))];
      const label = labels.length === 1 ? labels[0] : `method ${place + 1} (${labels[0]} … ${labels.at(-1)})`;
      return /** @type {Series} */ ({
        label: [name, label].filter(Boolean).join(" · "),
        color: color++,
        kind: "line",
        x: points.map(({ x }) => x),
        y: points.map(({ result }, i) => (entries[i][place] && metric.value(entries[i][place].method, result, finest))
          ?? NaN),
      });
    });
  }).filter(({ y }) => Array.from(y).some(isNumber));
}

/**
 * The figures that these sweeps have.
 * @param {Sweep[]} sweeps
 * @param {string} pointer
 */
export function metricsOf(sweeps, pointer) {
  return METRICS.filter((metric) =>
    pointer.startsWith(metric.under ?? "") && sweepSeries(sweeps, pointer, metric).length);
}

/** @param {number[][]} points */
function slope(points) {
  const mean = (/** @type {(point: number[]) => number} */ of) =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [x0, y0] = [mean(([x]) => x), mean(([, y]) => y)];
  return mean(([x, y]) => (x - x0) * (y - y0)) / mean(([x]) => (x - x0) ** 2);
}

/**
 * The exponent r of y ≈ C xʳ: by least squares over all the points, and from the last two. NaN with fewer than two.
 * @param {Pick<Series, "x" | "y">} series
 */
export function observedRate({ x, y }) {
  const points = Array.from(x, (value, i) => [Math.log(value), Math.log(y[i])]).filter((p) => p.every(isNumber));
  return { fitted: slope(points), last: slope(points.slice(-2)) };
}
