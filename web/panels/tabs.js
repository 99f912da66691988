// The tabs that one job and a comparison of several have in common.
import { dynamicsPanel } from "./dynamics.js";
import { methodsPanel } from "./methods.js";
import { spectraPanel } from "./spectra.js";
import { sweepPanel } from "./sweep.js";

/** @import { Children } from "../lib/dom.js" */
/** @import { Sweep } from "../analysis/sweep.js" */

/** @typedef {{id: string, name: string, draw: (signal: AbortSignal, redraw: () => void) => Children[number]}} Tab */

/**
 * Those that have something to show.
 * @param {Entry[]} entries
 * @param {Sweep[]} sweeps
 * @param {number} accuracy
 * @param {boolean} advise Whether the entries are all the methods of one model, so that one can be recommended.
 * @returns {Tab[]}
 */
export function comparisonTabs(entries, sweeps, accuracy, advise = false) {
  /** @type {(Tab | false)[]} */
  const all = [
    sweeps.some(({ runs }) => runs.length)
      && { id: "sweep", name: "Sweep", draw: (signal, redraw) => sweepPanel(sweeps, signal, redraw) },
    entries.length > 0
      && { id: "methods", name: "Methods", draw: (signal) => methodsPanel(entries, accuracy, advise, signal) },
    entries.some(({ method }) => method.spectrum)
      && { id: "spectra", name: "Spectra", draw: (signal, redraw) => spectraPanel(entries, signal, redraw) },
    entries.some(({ method }) => method.dynamics)
      && { id: "dynamics", name: "Histories", draw: (signal, redraw) => dynamicsPanel(entries, signal, redraw) },
  ];
  return all.filter((tab) => tab !== false);
}
