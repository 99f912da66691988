// The plots against time.
import { extremes } from "./scale.js";
import { titled } from "./units.js";

/** @import { Kind } from "./units.js" */

export const COMPONENT_NAMES = ["x", "y", "z"];
export const STRESS_NAMES = ["xx", "yy", "zz", "xy", "yz", "zx"];

/** @typedef {"von_mises" | "stress" | "displacement" | "velocity" | "acceleration"} Probed */

/** @type {Record<Probed, {name: string, kind: Kind}>} */
export const PROBED = {
  von_mises: { name: "Von Mises stress", kind: "stress" },
  stress: { name: "Stress", kind: "stress" },
  displacement: { name: "Displacement", kind: "displacement" },
  velocity: { name: "Velocity", kind: "velocity" },
  acceleration: { name: "Acceleration", kind: "acceleration" },
};

/** @type {["work" | "kinetic_energy" | "strain_energy" | "dissipated", string][]} */
const ENERGIES = [["work", "Work of the loads"], ["kinetic_energy", "Kinetic"], ["strain_energy", "Strain"],
  ["dissipated", "Lost to damping"]];

/**
 * @typedef {object} HistoryOptions
 * @property {boolean} log Of the errors.
 * @property {boolean} relative Of the errors.
 * @property {number} probe
 * @property {Probed} probed
 * @property {number} component Of vectors, when there are several methods; one method shows them all.
 */

/** @typedef {{label?: string, color?: number, values: number[] | undefined}} Curve */

/**
 * The probes of the first entry that has any. In a comparison the others are drawn where they probe the same point.
 * @param {Entry[]} entries
 */
export function probesOf(entries) {
  return entries.map(({ method }) => method.dynamics?.history.probes).find((probes) => probes?.length) ?? [];
}

/**
 * The names of a series' components; none if its samples are numbers.
 * @param {Samples | undefined} samples
 */
export function componentsOf(samples) {
  const width = Array.isArray(samples?.[0]) ? samples[0].length : 0;
  return width > COMPONENT_NAMES.length ? STRESS_NAMES : COMPONENT_NAMES.slice(0, width);
}

/**
 * @param {Entry[]} entries
 * @param {{id: string, title: string, y: Axis, kind?: Kind, caption?: string}} about
 * @param {(history: Histories) => Curve[]} curvesOf A curve with no label of its own takes its method's.
 * @returns {PlotSpec}
 */
function timePlot(entries, { y, kind, ...about }, curvesOf) {
  const series = entries.flatMap(({ label, color, dash, method: { dynamics } }) =>
    (dynamics ? curvesOf(dynamics.history) : []).flatMap(({ values, ...own }) =>
      (values && dynamics ? [{ label, color, dash, ...own, x: dynamics.history.time, y: values }] : [])));
  const largest = (/** @type {"x" | "y"} */ axis) => Math.max(0, ...series.flatMap((one) => {
    const { low, high } = extremes(one[axis], { label: "" });
    return [-low, high];
  }));
  // Figures in a user's own units are left as they are, and so are any others that share their plot.
  const { units } = entries.find((entry) => !entry.units.si) ?? entries[0];
  const [across, up] = [units.unit("time", largest("x")), kind ? units.unit(kind, largest("y"))
    : { size: 1, name: "" }];
  const inUnits = (/** @type {number[]} */ values, /** @type {number} */ size) =>
    (size === 1 ? values : values.map((value) => value / size));
  return {
    ...about,
    x: { label: titled("Time", across) },
    y: { ...y, label: titled(y.label, up) },
    series: series.map((one) => ({ ...one, kind: "line", x: inUnits(one.x, across.size), y: inUnits(one.y, up.size) })),
  };
}

/**
 * A plot of a series that may have components. One method shows them all, and several show the chosen one.
 * @param {Entry[]} entries
 * @param {{id: string, title: string, name: string, kind: Kind, caption?: string}} about
 * @param {number} chosen
 * @param {(history: Histories) => Samples | undefined} pick
 */
function componentPlot(entries, { name, ...about }, chosen, pick) {
  const names = entries.map(({ method }) => componentsOf(method.dynamics && pick(method.dynamics.history)))
    .find(({ length }) => length) ?? [];
  const single = entries.length === 1 && names.length > 0;
  const component = Math.min(chosen, names.length - 1);
  const label = names.length && !single ? `${name} ${names[component]}` : name;
  return timePlot(entries, { ...about, y: { label } }, (history) => {
    const values = (/** @type {number} */ c) => pick(history)?.map((one) => (Array.isArray(one) ? one[c] : one));
    return single ? names.map((axis, c) => ({ label: axis, color: c + 1, values: values(c) }))
      : [{ values: values(component) }];
  });
}

/**
 * @param {Entry[]} entries
 * @param {HistoryOptions} options
 */
function probePlots(entries, { probe, probed, component }) {
  const chosen = probesOf(entries)[probe];
  if (!chosen) return [];
  const title = `Probe at ${entries[0].units.place(chosen.point)}`;
  return [componentPlot(entries, { id: "probe", title, ...PROBED[probed] }, component,
    ({ probes }) => probes?.find(({ point }) => String(point) === String(chosen.point))?.[probed])];
}

/**
 * @param {Entry[]} entries
 * @param {number} component
 */
function supportPlots(entries, component) {
  const supports = entries.map(({ method }) => method.dynamics?.history.supports).find((list) => list?.length) ?? [];
  return supports.map(({ condition }) => componentPlot(entries, {
    id: `support-${condition}`,
    title: supports.length > 1 ? `Force of support ${condition + 1}` : "Force of the support",
    name: "Force",
    kind: "force",
  }, component, (history) => history.supports?.find((other) => other.condition === condition)?.force));
}

/** @param {Entry[]} entries */
function energyPlot(entries) {
  const about = { id: "energy", kind: /** @type {Kind} */ ("energy") };
  if (entries.length > 1 || !entries[0].method.dynamics?.history.kinetic_energy) {
    return timePlot(entries, { ...about, title: "Energy", y: { label: "Kinetic + potential energy" } },
      ({ energy }) => [{ values: energy }]);
  }
  const caption =
    "The kinetic, strain and lost energies add up to the work, plus any energy that the model began with.";
  return timePlot(entries, { ...about, title: "Balance of energy", caption, y: { label: "Energy" } },
    (history) => ENERGIES.map(([key, label], color) => ({ label, color, values: history[key] })));
}

/**
 * @param {Entry[]} entries
 * @param {HistoryOptions} options
 * @returns {PlotSpec[]}
 */
export function historyPlots(entries, options) {
  const { log, relative } = options;
  /** @type {(errors?: number[], norms?: number[]) => Curve[]} */
  const scaled = (errors, norms) =>
    [{ values: relative ? norms && errors?.map((error, i) => error / norms[i]) : errors }];
  const y = { label: relative ? "Relative L² error" : "L² error", log, include: [0] };
  return [
    ...probePlots(entries, options),
    timePlot(entries, { id: "error", title: "Error against the exact solution", y }, (h) =>
      scaled(h.l2_error, h.exact_norm)),
    timePlot(entries, { id: "distance", title: "Distance to the reference method", y },
      (h) => scaled(h.reference_error, h.reference_norm)),
    ...supportPlots(entries, options.component),
    energyPlot(entries),
  ].filter(({ series }) => series.length);
}
