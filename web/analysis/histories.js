// The plots against time.
import { capitalised, number } from "../lib/format.js";

export const COMPONENT_NAMES = ["x", "y", "z"];

/**
 * @typedef {object} HistoryOptions
 * @property {boolean} log Of the errors.
 * @property {boolean} relative Of the errors.
 * @property {number} probe
 * @property {"displacement" | "velocity"} probed
 * @property {number} component
 */

/** @param {Probe} probe */
export function probeName({ point }) {
  return `(${point.map((value) => number(value, 6)).join(", ")})`;
}

/**
 * The probes of the first entry that has any. In a comparison the others are drawn where they probe the same point.
 * @param {Entry[]} entries
 */
export function probesOf(entries) {
  return entries.map(({ method }) => method.dynamics?.history.probes).find((probes) => probes?.length) ?? [];
}

/**
 * @param {Entry[]} entries
 * @param {HistoryOptions} options
 * @returns {PlotSpec[]}
 */
export function historyPlots(entries, { log, relative, probe, probed, component }) {
  /** @type {(id: string, title: string, y: Axis, pick: (history: Histories) => number[] | undefined) => PlotSpec} */
  const plot = (id, title, y, pick) => ({
    id,
    title,
    x: { label: "Time" },
    y,
    series: entries.flatMap(({ label, color, method }) => {
      const history = method.dynamics?.history;
      const values = history && pick(history);
      return history && values ? [{ label, color, kind: "line", x: history.time, y: values }] : [];
    }),
  });
  /** @type {(errors?: number[], norms?: number[]) => number[] | undefined} */
  const scaled = (errors, norms) => (relative ? norms && errors?.map((error, i) => error / norms[i]) : errors);
  const errorAxis = { label: relative ? "Relative L² error" : "L² error", log, include: [0] };
  const plots = [
    plot("error", "Error against the exact solution", errorAxis, (h) => scaled(h.l2_error, h.exact_norm)),
    plot("distance", "Distance to the reference method", errorAxis, (h) => scaled(h.reference_error, h.reference_norm)),
    plot("energy", "Energy", { label: "Kinetic + potential energy" }, (h) => h.energy),
  ];

  const chosen = probesOf(entries)[probe];
  if (chosen) {
    const label = capitalised(Array.isArray(chosen[probed][0]) ? `${probed} in ${COMPONENT_NAMES[component]}` : probed);
    plots.unshift(plot("probe", `Probe at ${probeName(chosen)}`, { label }, (history) =>
      history.probes?.find(({ point }) => String(point) === String(chosen.point))?.[probed]
        .map((value) => (Array.isArray(value) ? value[component] : value))));
  }
  return plots.filter(({ series }) => series.length);
}
