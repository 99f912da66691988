// A figure of each run against a swept parameter, with the observed rates.
import {
  categoriesOf, metricsOf, observedRate, parameterName, parametersOf, sweepSeries,
} from "../analysis/sweep.js";
import {
  addressChoice, card, dropdown, empty, hint, segmented, swatch, table, toolbar,
} from "../components/controls.js";
import { plot } from "../components/plot.js";
import { capitalised, isNumber } from "../lib/format.js";

/** @import { Sweep } from "../analysis/sweep.js" */

/**
 * @param {Series[]} series
 * @param {string} parameter
 */
function ratesCard(series, parameter) {
  const rates = series.map((one) => ({ ...one, ...observedRate(one) })).filter(({ fitted }) => isNumber(fitted));
  const rate = (/** @type {number} */ value) => (isNumber(value) ? value.toFixed(2) : "–");
  return rates.length > 0 && card("Observed rates", table("Observed rates", [
    { title: "Method", class: "label", cell: (row) => [swatch(row), row.label] },
    { title: "Fit to all runs", cell: ({ fitted }) => rate(fitted) },
    { title: "Last two runs", cell: ({ last }) => rate(last) },
  ], rates), hint(`The slope on log–log axes: a rate r means that the figure goes as ${parameter} to the power r.`));
}

/**
 * @param {Sweep[]} sweeps
 * @param {AbortSignal} signal
 * @param {() => void} redraw
 */
export function sweepPanel(sweeps, signal, redraw) {
  const runs = sweeps.flatMap((sweep) => sweep.runs);
  const parameter = addressChoice(dropdown, "parameter", "Against",
    parametersOf(runs).map((pointer) => [pointer, parameterName(pointer)]), redraw);
  const pointer = parameter.value;
  const metrics = metricsOf(sweeps, pointer);
  const metric = addressChoice(dropdown, "figure", "Show", metrics.map(({ id, label }) => [id, label]), redraw);
  const chosen = metrics.find(({ id }) => id === metric.value);
  if (!chosen) return [empty("No run has succeeded.")];

  const name = parameterName(pointer);
  const series = sweepSeries(sweeps, pointer, chosen);
  const categories = categoriesOf(runs, pointer);
  const ticks = [...new Set(series.flatMap(({ x }) => Array.from(x)))].sort((a, b) => a - b);
  const logX = !categories && ticks[0] > 0;
  const axes = addressChoice(segmented, "axes", "Axes",
    [["log", logX ? "Log–log" : "Logarithmic"], ["linear", "Linear"]], redraw);
  const log = axes.value === "log";
  return [
    toolbar(metric.control, parameter.control, axes.control),
    plot({
      id: "sweep",
      title: `${chosen.label} against ${name}`,
      caption: chosen.caption,
      x: { label: capitalised(name), log: log && logX, integer: ticks.every(Number.isInteger), ticks, categories },
      y: { label: chosen.label, log },
      series,
    }, signal),
    log && logX && ratesCard(series, name),
  ];
}
