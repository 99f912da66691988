// The eigenvalues of all the methods.
import { falseModes, referenceOf } from "../analysis/methods.js";
import { hasTallOutliers, spectrumPlots } from "../analysis/spectra.js";
import { addressChoice, hint, segmented, toolbar } from "../components/controls.js";
import { plots } from "../components/plot.js";

/** @import { Quantity } from "../analysis/spectra.js" */

/**
 * @param {Entry[]} entries
 * @param {AbortSignal} signal
 * @param {() => void} redraw
 */
export function spectraPanel(entries, signal, redraw) {
  /** @type {[Quantity, string][]} */
  const quantities = [["lambda", "Eigenvalue λ"], ["omega", "Frequency ω"]];
  if (entries.every(({ units }) => units.si)) quantities.unshift(["hertz", "Hertz"]);
  if (entries.length > 1 && entries.some(({ result }) => referenceOf(result))) {
    quantities.push(["ratio", "Ratio to consistent"]);
  }
  const quantity = addressChoice(segmented, "quantity", "Quantity", quantities, redraw);
  const scale = addressChoice(segmented, "scale", "Scale", [["linear", "Linear"], ["log", "Logarithmic"]], redraw,
    quantity.value !== "ratio" && hasTallOutliers(entries) ? "log" : "linear");
  return [
    toolbar(quantity.control, scale.control),
    entries.some(({ method }) => falseModes(method).length)
      && hint("Rings among the lowest modes mark false ones: lumping made them up, and the real model lacks them."),
    ...plots(spectrumPlots(entries, quantity.value, scale.value === "log"), signal),
  ];
}
