// Probes, supports, errors and energy against time.
import { componentsOf, historyPlots, PROBED, probesOf } from "../analysis/histories.js";
import { addressChoice, dropdown, numbered, segmented, toolbar } from "../components/controls.js";
import { plots } from "../components/plot.js";

/** @import { Probed } from "../analysis/histories.js" */

/**
 * @param {Entry[]} entries
 * @param {AbortSignal} signal
 * @param {() => void} redraw
 */
export function dynamicsPanel(entries, signal, redraw) {
  const probes = probesOf(entries);
  const histories = entries.flatMap(({ method }) => method.dynamics?.history ?? []);
  const recorded = /** @type {Probed[]} */ (Object.keys(PROBED)).filter((key) => probes[0]?.[key]);
  const places = probes.map(({ point }) => entries[0].units.place(point));

  const probe = addressChoice(dropdown, "probe", "Probe", numbered(places), redraw);
  const probed =
    addressChoice(segmented, "probed", "At the probe", recorded.map((key) => [key, PROBED[key].name]), redraw);
  const axes = [probes[0]?.[probed.value], histories[0].supports?.[0]?.force].map(componentsOf)
    .find(({ length }) => length);
  const component = addressChoice(segmented, "component", "Component", numbered(axes ?? []), redraw);
  const kind = addressChoice(segmented, "error", "Error",
    [["absolute", "Absolute error"], ["relative", "Relative"]], redraw);
  const scale = addressChoice(segmented, "scale", "Scale of the error",
    [["linear", "Linear"], ["log", "Logarithmic"]], redraw);
  return [
    toolbar(probe.control, probed.control, entries.length > 1 && component.control,
      histories.some((history) => history.l2_error ?? history.reference_error) && [kind.control, scale.control]),
    ...plots(historyPlots(entries, {
      log: scale.value === "log",
      relative: kind.value === "relative",
      probe: Number(probe.value),
      probed: probed.value,
      component: Number(component.value ?? 0),
    }), signal),
  ];
}
