// Which method to use: the advice, the trade of accuracy against step, and the figures behind them.
import {
  falseModes, frequencyError, isDeflated, isExact, massGlossary, oneName, recommend, runSeconds, stepGain,
} from "../analysis/methods.js";
import { card, hint, notice, swatch, table } from "../components/controls.js";
import { plot } from "../components/plot.js";
import { el } from "../lib/dom.js";
import { capitalised, counted, duration, factor, integer, isNumber, number, percent } from "../lib/format.js";

/** @import { Column } from "../components/controls.js" */

/** @type {Record<string, string>} */
const VERDICTS = {
  chosen: "Chosen",
  inaccurate: "Not accurate enough",
  spurious: "Makes up low modes",
  dearer: "Costs more",
  unchecked: "Not checked",
};

/** @type {Column<Entry>} */
const METHOD_COLUMN = {
  title: "Method",
  class: "label",
  cell: ({ label, color, dash }) => [swatch({ kind: "point", color, dash }), label],
};

/** @type {(title: string, entries: Entry[]) => string} */
const stepTitle = (title, entries) => (entries.every(({ units }) => units.si) ? `${title} (s)` : title);

/**
 * @param {Entry[]} entries
 * @param {number} accuracy
 * @returns {PlotSpec | undefined}
 */
function tradeOff(entries, accuracy) {
  /** @type {Series[]} */
  const points = entries.flatMap(({ label, color, dash, method, result }) => {
    const error = frequencyError(method, result);
    const step = method.critical_time_step;
    return isNumber(error) && step ? [{ label, color, dash, kind: "point", x: [step], y: [100 * error] }] : [];
  });
  const steps = points.map(({ x }) => x[0]);
  const wide = Math.max(...steps) > 30 * Math.min(...steps);
  return points.length < 2 ? undefined : {
    id: "trade-off",
    title: "Accuracy against time step",
    caption: "Best is bottom right: large steps, with the lowest frequencies close to those of the consistent mass.",
    x: { label: stepTitle("Critical time step", entries), log: wide },
    y: { label: "Frequency error (%)", include: [0], linearBelow: 10 * accuracy },
    series: [...points, { label: `${percent(accuracy)} error`, color: -1, kind: "level", x: [], y: [100 * accuracy] }],
  };
}

/**
 * @param {Entry} entry
 * @param {number} accuracy
 */
function assessment({ method, result }, accuracy) {
  /** @type {(tone: string, text: string) => HTMLElement} */
  const badge = (tone, text) => el("span", { class: `badge ${tone}` }, text);
  const made = falseModes(method).length;
  const error = frequencyError(method, result);
  if (made) return badge("failed", counted(made, "false mode"));
  if (isExact(method)) return badge("", "Reference");
  if (!isNumber(error)) return "–";
  return error <= accuracy ? badge("succeeded", `Within ${percent(accuracy)}`)
    : badge("warning", `Over ${percent(accuracy)}`);
}

/**
 * @param {Entry[]} entries
 * @param {number} accuracy
 */
function methodsCard(entries, accuracy) {
  const measured = entries.some(({ method, result }) => isNumber(frequencyError(method, result)));
  const stepped = entries.some(({ method }) => method.dynamics);
  return card("Methods", table("Methods", [
    METHOD_COLUMN,
    { title: stepTitle("Critical step", entries), cell: ({ method }) => number(method.critical_time_step) },
    { title: "Step gain", cell: ({ method, result }) => factor(stepGain(method, result)) },
    { title: "Frequency error", cell: ({ method, result }) => percent(frequencyError(method, result)) },
    { title: "Accuracy", class: "", cell: (entry) => assessment(entry, accuracy) },
    { title: "Steps", cell: ({ method }) => integer(method.dynamics?.steps) },
    { title: "Modes", cell: ({ method }) => integer(method.dynamics?.modes) },
    { title: "L² error", cell: ({ method }) => number(method.dynamics?.final?.l2_error, 3) },
    { title: "To reference", cell: ({ method }) => number(method.dynamics?.history.reference_error?.at(-1), 3) },
    { title: stepped ? "Time" : "Set-up time", cell: ({ method }) => duration(runSeconds(method)) },
    { title: "Eigenvalues", cell: ({ method }) => duration(method.timings?.spectrum) },
    { title: "Solves", cell: ({ method }) => duration(method.timings?.solves) },
    { title: "Largest λ", cell: ({ method }) => number(method.lambda_max, 6) },
  ], entries, "stacks"), hint(measured
    ? "Gain and error are against the consistent mass; the error is the worst of up to ten lowest frequencies."
    : "To measure each method's frequency error, include the consistent mass and ask for the lowest eigenvalues.",
  entries.some(({ method }) => method.spectrum && method.timings?.spectrum === undefined)
    ? " The time includes the eigenvalues that the job asked for."
    : ` The time is that of ${stepped ? "a simulation" : "getting ready to step"}, without the eigenvalues asked for.`,
  entries.some(({ method }) => method.dynamics?.final?.l2_error) && " L² errors are those at the end time."),
  entries.map(({ label, method: { dynamics } }) => dynamics?.reason && hint(`${label}: ${dynamics.reason}.`)),
  hint(massGlossary(entries)));
}

/** @param {Entry[]} deflated */
function deflationCard(deflated) {
  return deflated.length > 0 && card("Deflation", table("Deflation", [
    METHOD_COLUMN,
    { title: "Rank", cell: ({ method }) => integer(method.deflation?.rank) },
    { title: "Scope", class: "", cell: ({ method }) => method.deflation?.scope ?? "–" },
    { title: "Cutoff λ", cell: ({ method }) => number(method.deflation?.cutoff, 6) },
    { title: "Gain from deflation", cell: ({ method }) => factor(method.deflation?.step_gain) },
    { title: "Lanczos iterations", cell: ({ method }) => integer(method.deflation?.iterations) },
    { title: "Iterations with / without", cell: ({ method }) => number(method.deflation?.iteration_ratio, 3) },
    { title: "Pays from end time", cell: ({ method }) => number(method.deflation?.break_even_time, 3) },
  ], deflated, "stacks"));
}

/** @param {Entry} entry */
function planCard({ label, method: { plan, dynamics } }) {
  return plan && card(`The planner's reasons for ${label}`, el("p", {}, capitalised(oneName(plan.reason))),
    plan.candidates.length > 0 && table(`Candidates for ${label}`, [
      { title: "Candidate", class: "label", cell: ({ mass }) => oneName(mass) },
      { title: "Rank", cell: ({ rank }) => integer(rank) },
      {
        title: "Frequency error",
        cell: ({ error, error_is_lower_bound: bound }) => `${bound && isNumber(error) ? "≥ " : ""}${percent(error)}`,
      },
      { title: dynamics ? "Estimated time" : "Estimated time per unit of t", cell: ({ cost }) => duration(cost) },
      { title: "Verdict", class: "", cell: ({ verdict }) => VERDICTS[verdict] ?? verdict },
    ], plan.candidates, "stacks"));
}

/**
 * @param {Entry[]} entries
 * @param {number} accuracy
 * @param {boolean} advise
 * @param {AbortSignal} signal
 */
export function methodsPanel(entries, accuracy, advise, signal) {
  const advice = advise && recommend(entries, accuracy);
  const spec = tradeOff(entries, accuracy);
  return [
    advice && notice("good", advice.headline, el("p", {}, advice.reasons.join(" "))),
    spec && plot(spec, signal),
    methodsCard(entries, accuracy),
    deflationCard(entries.filter(({ method }) => isDeflated(method))),
    ...entries.map(planCard),
  ];
}
