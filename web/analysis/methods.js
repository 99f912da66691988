// What a result says about each method, and which one to use.
import { capitalised, factor, isNumber, percent } from "../lib/format.js";
import { Units } from "./units.js";

export const DEFAULT_ACCURACY = 0.01;
const FALSE_MODE_FIDELITY = 0.25;
const COMPARED_FREQUENCIES = 10;
const NOTABLE_GAIN = 1.25;

/** @type {Record<string, string>} */
const MASS_FAMILIES = {
  consistent: "the mass matrix as assembled",
  "row-sum": "a diagonal mass",
  "corrected-i": "the diagonal mass, with that many corrections towards the consistent one",
  "block-i": "lumped to a narrow band in the last direction only",
  "hierarchical-i": "diagonal in the last few directions",
  "banded-i": "lumped to a narrow band in every direction",
};

/**
 * What the names of these methods' masses mean, for a reader who has not met them.
 * @param {Entry[]} entries
 */
export function massGlossary(entries) {
  return Object.entries(MASS_FAMILIES)
    .filter(([family]) => entries.some(({ method }) => oneName(method.mass).replace(/\d+$/, "i") === family))
    .map(([family, meaning]) => `${capitalised(family.replace(/-i$/, ""))}: ${meaning}.`).join(" ");
}

/**
 * One mass has two names, and is shown by one of them.
 * @param {string} text
 */
export const oneName = (text) => text.replaceAll(/\bhierarchical-1\b/g, "block-1");

/**
 * @param {Result} result
 * @param {JobDocument} [job]
 * @returns {Entry[]}
 */
export function entriesOf(result, job) {
  const units = new Units(job, result);
  return (result.methods ?? []).map((method, color, methods) => {
    const repeated = methods.some((other) => other !== method && other.label === method.label);
    const label = oneName(repeated ? `${method.label} (${color + 1})` : method.label);
    return { label, color, method, result, units };
  });
}

/** @param {Method} method */
export const isDeflated = (method) => Boolean(method.deflation?.rank);

/** @param {Method} method */
export const isExact = (method) => method.mass === "consistent" && !isDeflated(method);

/**
 * The undeflated consistent mass, against which the others are measured.
 * @param {Result} result
 */
export function referenceOf(result) {
  return result.methods?.find(isExact);
}

/** @param {Method} method */
export const lowestOf = (method) => method.spectrum?.lowest ?? method.spectrum?.full ?? [];

/**
 * The size below which an eigenvalue is a rigid motion's zero and its round-off. Small cuts inflate the consistent
 * mass's largest eigenvalue by many orders, so the scale is the least of the methods'.
 * @param {Result} result
 */
export function zeroLevel(result) {
  const methods = result.methods ?? [];
  const low = Math.max(0, ...methods.map((method) => lowestOf(method).slice(0, 16).at(-1) ?? 0));
  return Math.max(1e-14 * Math.min(...methods.map((method) => method.lambda_max ?? 0)), 1e-10 * low);
}

/**
 * In cycles for each unit of time; 0 for a rigid motion.
 * @param {number} eigenvalue
 * @param {Result} result
 */
export const frequencyOf = (eigenvalue, result) =>
  (eigenvalue > zeroLevel(result) ? Math.sqrt(eigenvalue) / (2 * Math.PI) : 0);

/**
 * The index of the lowest mode that is not a rigid motion, or -1.
 * @param {Method} method
 * @param {Result} result
 */
export function firstElasticMode(method, result) {
  const zero = zeroLevel(result);
  return lowestOf(referenceOf(result) ?? method).findIndex((value) => value > zero);
}

/**
 * The indices of the lowest modes that lumping made up.
 * @param {Method} method
 */
export function falseModes(method) {
  return (method.spectrum?.fidelity ?? []).flatMap((fidelity, i) => (fidelity < FALSE_MODE_FIDELITY ? [i] : []));
}

/**
 * The largest relative error of the lowest ten non-zero frequencies (or as many as were computed) against the
 * consistent mass. Without that reference, the planner's own measurement of its choice.
 * @param {Method} method
 * @param {Result} result
 */
export function frequencyError(method, result) {
  const reference = referenceOf(result);
  const first = firstElasticMode(method, result);
  if (!reference || first < 0) {
    const chosen = method.plan?.candidates.find((candidate) => candidate.verdict === "chosen");
    return chosen?.error_is_lower_bound ? undefined : chosen?.error;
  }
  const values = lowestOf(method);
  const errors = lowestOf(reference).slice(first, first + COMPARED_FREQUENCIES)
    .map((exact, i) => Math.abs(Math.sqrt(Math.max(values[first + i], 0) / exact) - 1));
  return errors.every(isNumber) ? Math.max(...errors) : undefined;
}

/**
 * The critical time step over the consistent mass's.
 * @param {Method} method
 * @param {Result} result
 */
export function stepGain(method, result) {
  const reference = referenceOf(result);
  return reference && method.critical_time_step / reference.critical_time_step;
}

/**
 * What a simulation with this method costs: its set-up and its steps, without spectra that were only asked for.
 * @param {Method} method
 */
export function runSeconds({ timings = {} }) {
  const parts = ["planning", "lumping", "factor", "eigen", "setup", "stepping"].map((name) => timings[name])
    .filter(isNumber);
  return parts.length ? Math.max(0, parts.reduce((sum, part) => sum + part) - (timings.spectrum ?? 0)) : undefined;
}

/**
 * The accuracy that a job asks of its automatic method.
 * @param {JobDocument | undefined} job
 * @returns {number}
 */
export function accuracyOf(job) {
  return (Array.isArray(job?.methods) && job.methods.map((method) => method?.accuracy).find(isNumber))
    || DEFAULT_ACCURACY;
}

/**
 * @param {Entry} entry
 * @param {number} accuracy
 */
export function isAccurate({ method, result }, accuracy) {
  return (frequencyError(method, result) ?? Infinity) <= accuracy && falseModes(method).length === 0;
}

/**
 * @param {Entry[]} entries
 * @param {(method: Method) => number} cost
 * @returns {Entry | undefined}
 */
const least = (entries, cost) => [...entries].sort((a, b) => cost(a.method) - cost(b.method))[0];

/** @param {Method} method A method that takes no steps has none. */
const stepOf = (method) => method.critical_time_step ?? 0;

/** @param {Entry} entry */
function merits({ method, result }) {
  const gain = stepGain(method, result);
  const error = frequencyError(method, result);
  if (isExact(method) || gain === undefined || error === undefined) return [];
  return [`Its time step is ${factor(gain)} that of the consistent mass, and its lowest frequencies differ by at most `
    + `${percent(error)}.`];
}

/**
 * Why an accurate method that stands further right on the plot was passed over.
 * @param {Entry} chosen
 * @param {Entry[]} accurate
 */
function runnerUp(chosen, accurate) {
  const other = least(accurate, (method) => -stepOf(method));
  const gain = (other?.method.critical_time_step ?? 0) / chosen.method.critical_time_step;
  if (!other || !(gain >= NOTABLE_GAIN)) return [];
  const why = isDeflated(other.method) && !other.method.dynamics
    ? "Whether its deflation pays depends on the length of the run: add a simulation in time to have that weighed."
    : "A longer step need not make a cheaper run: set-up and the cost of each step count too.";
  return [`With ${other.label} the step is ${factor(gain)} as long, and still accurate enough.`, why];
}

/**
 * Which of one result's methods to use, and why: the planner's choice if it weighed any; otherwise, of those within the
 * accuracy, the one that ran fastest, or with no run to time, the one with the largest step.
 * @param {Entry[]} entries
 * @param {number} accuracy
 * @returns {{entry: Entry, headline: string, reasons: string[]} | undefined}
 */
export function recommend(entries, accuracy) {
  const accurate = entries.filter((entry) => isAccurate(entry, accuracy));
  // A planner that checked no lumped mass has merely fallen back on the consistent one: the job's own figures say more.
  const planned = entries.find(({ method }) => method.plan && falseModes(method).length === 0
    && (method.plan.candidates.some(({ mass, error }) => mass !== "consistent" && isNumber(error))
    || entries.length < 2));
  const timed = accurate.every(({ method }) => method.dynamics);
  const entry = planned ?? least(accurate, (method) => (timed ? runSeconds(method) ?? 0 : -stepOf(method)));
  // With one method and no time step, there was nothing to choose.
  if (!entry || (entries.length < 2 && !(planned && entry.method.critical_time_step))) return undefined;

  const { method } = entry;
  const among = `Of the methods here whose lowest frequencies are within ${percent(accuracy)} of the consistent mass`;
  const reason = planned
    ? `The planner chose it. ${capitalised(oneName(method.plan?.reason ?? ""))}.`
    : accurate.length === 1
      ? `No other method here keeps the lowest frequencies within ${percent(accuracy)} of the consistent mass.`
      : `${among}, it ${timed ? "ran fastest" : "allows the largest time step"}.`;
  const name = method.mass === "consistent" ? "the consistent mass" : oneName(method.mass);
  const deflation = isDeflated(method) ? `, deflated with rank ${method.deflation?.rank}` : "";
  return {
    entry,
    headline: `Use ${name}${deflation}`,
    reasons: [reason, ...merits(entry), ...runnerUp(entry, accurate)],
  };
}

/**
 * The method whose figures to trust most: the exact mass, or else the one that is advised, or the first.
 * @param {Entry[]} entries
 * @param {number} accuracy
 */
export function preferredEntry(entries, accuracy) {
  return entries.find(({ method }) => isExact(method)) ?? recommend(entries, accuracy)?.entry ?? entries[0];
}
