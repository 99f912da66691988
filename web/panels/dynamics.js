// Probes, errors and energy against time.
import { COMPONENT_NAMES, historyPlots, probeName, probesOf } from "../analysis/histories.js";
import { addressChoice, dropdown, numbered, segmented, toolbar } from "../components/controls.js";
import { plots } from "../components/plot.js";

/**
 * @param {Entry[]} entries
 * @param {AbortSignal} signal
 * @param {() => void} redraw
 */
export function dynamicsPanel(entries, signal, redraw) {
  const probes = probesOf(entries);
  const sample = probes[0]?.displacement[0];
  const axes = COMPONENT_NAMES.slice(0, Array.isArray(sample) ? sample.length : 1);
  const hasErrors = entries.some(({ method }) =>
    method.dynamics?.history.l2_error ?? method.dynamics?.history.reference_error);

  const probe = addressChoice(dropdown, "probe", "Probe", numbered(probes.map(probeName)), redraw);
  const probed = addressChoice(segmented, "probed", "At the probe",
    [["displacement", "Displacement"], ["velocity", "Velocity"]], redraw);
  const component = addressChoice(segmented, "component", "Component", numbered(axes), redraw);
  const kind = addressChoice(segmented, "error", "Error",
    [["absolute", "Absolute error"], ["relative", "Relative"]], redraw);
  const scale = addressChoice(segmented, "scale", "Scale of the error",
    [["linear", "Linear"], ["log", "Logarithmic"]], redraw);
  return [
    toolbar(probes.length > 0 && [probe.control, probed.control, component.control],
      hasErrors && [kind.control, scale.control]),
    ...plots(historyPlots(entries, {
      log: scale.value === "log",
      relative: kind.value === "relative",
      probe: Number(probe.value),
      probed: probed.value,
      component: Number(component.value),
    }), signal),
  ];
}
