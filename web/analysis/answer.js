// The few figures that answer an engineer's question about a model.
import { counted, isNumber, percent } from "../lib/format.js";
import { frequencyError, frequencyOf, isExact, lowestOf } from "./methods.js";

/** @typedef {{name: string, value: string, notes: string[], doubtful?: boolean}} Figure */

/** @type {Record<string, string>} */
const SINGULARITIES =
  { corner: "At a sharp inner corner", support: "At the rim of a support", "point-force": "Under a point force" };

/**
 * The lowest modes. `shares` are their effective masses, by component.
 * @param {Entry} entry
 */
export function modesOf({ method, result }) {
  return lowestOf(method).map((eigenvalue, index) =>
    ({ index, frequency: frequencyOf(eigenvalue, result), shares: method.spectrum?.effective_mass?.[index] }));
}

/** @param {Entry} entry */
export const firstFrequency = (entry) => modesOf(entry).find(({ frequency }) => frequency > 0)?.frequency;

/**
 * @param {string} name
 * @param {"stress" | "displacement"} kind
 * @param {Peak | undefined} peak
 * @param {Entry} entry
 * @returns {Figure[]}
 */
function peakFigure(name, kind, peak, { units, result }) {
  if (!peak) return [];
  const notes = [`at ${units.place(peak.point)}`, `at t = ${units.text("time", peak.time)}`];
  if (peak.singular) notes.push(`${SINGULARITIES[peak.singular]}: it grows as the grid is refined`);
  else if (kind === "stress" && result.grid) notes.push("A finer grid may raise it by 10\u00a0% or more");
  return [{ name, value: units.text(kind, peak.value), notes, doubtful: Boolean(peak.singular) }];
}

/**
 * What is known of the errors. Only a part's grid is ever assessed, and only in its frequencies.
 * @param {Entry} entry
 * @returns {Figure[]}
 */
function errorFigure({ method, result }) {
  const grid = result.grid?.error_estimate;
  const lumping = isExact(method) ? undefined : frequencyError(method, result);
  const { truncation_error: truncation, modes } = method.dynamics ?? {};
  const notes = [
    isNumber(grid) ? "of the frequencies" : "Run a finer mesh to see how the figures change",
    isNumber(lumping) && `Lumping the mass adds ${percent(lumping, 2)}`,
    isNumber(truncation) && `Stopping at ${counted(modes ?? 0, "mode")} costs the peaks ${percent(truncation, 2)}`,
  ].filter((note) => note !== false);
  return [{ name: "Estimated error", value: isNumber(grid) ? percent(grid, 2) : "Unknown", notes }];
}

/**
 * @param {Entry} entry
 * @returns {Figure[]}
 */
export function figuresOf(entry) {
  const { method: { dynamics }, result, units } = entry;
  const first = firstFrequency(entry);
  const mass = units.si && units.elastic && isNumber(result.total_mass)
    ? [`Mass ${units.text("mass", result.total_mass)}`] : [];
  return [
    ...peakFigure("Peak stress (von Mises)", "stress", dynamics?.peaks?.von_mises, entry),
    ...peakFigure("Peak displacement", "displacement", dynamics?.peaks?.displacement, entry),
    ...(first ? [{
      name: "First frequency",
      value: units.text("frequency", first, 4),
      notes: units.si ? mass : ["cycles in a unit of time"],
    }] : []),
    ...errorFigure(entry),
  ];
}
