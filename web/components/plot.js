// A figure with a plot, its legend and its downloads. The zoom and the hidden series live in the address.
import { extremes, lowerBound, Scale } from "../analysis/scale.js";
import { option, setOptions } from "../lib/address.js";
import { el, fill, onAppearance } from "../lib/dom.js";
import { save, savePicture } from "../lib/download.js";
import { csv, isNumber } from "../lib/format.js";
import { drawChart } from "./chart.js";
import { button, hint, swatch } from "./controls.js";
import { Readout } from "./readout.js";

const HELP = "Drag to zoom, double-click to reset. Keys: ← → read values, + − zoom, 0 reset.";

/**
 * @param {Axis} axis
 * @param {{low: number, high: number}[]} ranges
 * @param {number} margin
 */
function scaleAround(axis, ranges, margin) {
  const all = [...ranges, extremes(axis.include ?? [], axis)];
  return Scale.around(axis, Math.min(...all.map(({ low }) => low)), Math.max(...all.map(({ high }) => high)), margin);
}

/**
 * The scales that a zoom gives; where it gives none, those that hold what is in view.
 * @param {PlotSpec} spec
 * @param {Series[]} series
 * @param {number[]} zoom The ends of x, then perhaps of y.
 */
function scalesOf(spec, series, [left, right, bottom, top]) {
  const margin = series.some(({ kind }) => kind === "point") ? 0.08 : 0.02;
  let x = new Scale(spec.x, left, right);
  if (!x.valid) x = scaleAround(spec.x, series.map((one) => extremes(one.x, spec.x)), margin);
  let y = new Scale(spec.y, bottom, top);
  if (!y.valid) {
    y = scaleAround(spec.y, series.map((one) => (one.kind === "level"
      ? extremes(one.y, spec.y)
      : extremes(one.y, spec.y, lowerBound(one.x, x.low), lowerBound(one.x, x.high)))), 0.05);
  }
  return { x, y };
}

/**
 * @param {PlotSpec} spec
 * @param {Series[]} series
 */
function* rowsOf(spec, series) {
  yield ["Series", spec.x.label, spec.y.label];
  for (const { label, x, y } of series) {
    for (let i = 0; i < y.length; i++) {
      if (isNumber(y[i])) yield [label, spec.x.categories?.[x[i]] ?? x[i] ?? "", y[i]];
    }
  }
}

/**
 * The series, and after them one neutral entry for each kind of annotation.
 * @param {Series[]} series
 * @returns {Series[]}
 */
function legendOf(series) {
  const notes = new Map(series.flatMap((one) => (one.note ? [[one.note.name, one]] : [])));
  return [...series.filter(({ note }) => !note), ...[...notes].map(([label, one]) => ({ ...one, label, color: -1 }))];
}

class Plot {
  /** @type {ReturnType<typeof drawChart> | undefined} */
  chart;
  /** @type {Readout | undefined} */
  readout;

  /** @param {PlotSpec} spec */
  constructor(spec) {
    this.spec = spec;
    this.zoomOption = `zoom.${spec.id}`;
    this.hideOption = `hide.${spec.id}`;
    this.legend = el("div", { class: "legend", role: "group", "aria-label": "Series" });
    this.reset = button("Reset zoom", () => this.zoom([]), { class: "quiet", hidden: true });
    this.host = el("div", {
      class: "chart",
      tabindex: 0,
      role: "application",
      "aria-label": `${spec.title}. ${HELP}`,
      "data-key": `plot ${spec.id}`,
      onkeydown: (event) => this.press(event),
      ondblclick: () => this.zoom([]),
      onblur: () => this.readout?.hide(),
    });
  }

  hiddenLabels() {
    return option(this.hideOption).split("\n").filter(Boolean);
  }

  shown() {
    const hidden = this.hiddenLabels();
    return this.spec.series.filter(({ label, note }) =>
      !hidden.some((name) => [label, note?.name, note?.of].includes(name)));
  }

  /** @param {string} label */
  toggle(label) {
    const hidden = new Set(this.hiddenLabels());
    if (!hidden.delete(label)) hidden.add(label);
    setOptions({ [this.hideOption]: [...hidden].join("\n") });
    this.drawLegend();
    this.draw();
  }

  /** @param {number[]} ends */
  zoom(ends) {
    if (ends.length && !new Scale(this.spec.x, ends[0], ends[1]).valid) return;
    setOptions({ [this.zoomOption]: ends.map((end) => Number(end.toPrecision(12))).join("_") });
    this.draw();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { readout } = this;
    if (!readout || event.ctrlKey || event.metaKey || event.altKey) return;
    const { scale, at } = readout;
    const centre = at === undefined ? 0.5 : scale.position(at);
    const zoomBy = (/** @type {number} */ size) => {
      this.zoom([scale.value(centre * (1 - size)), scale.value(centre + (1 - centre) * size)]);
      if (at !== undefined) this.readout?.showNearest(at);
    };
    const move = (/** @type {1 | -1} */ direction) =>
      (event.shiftKey ? readout.showNearest(scale.value(centre + direction / 10)) : readout.step(direction));
    const action = {
      ArrowLeft: () => move(-1),
      ArrowRight: () => move(1),
      Home: () => readout.showNearest(scale.low),
      End: () => readout.showNearest(scale.high),
      Escape: () => readout.hide(),
      "+": () => zoomBy(0.5),
      "=": () => zoomBy(0.5),
      "-": () => zoomBy(2),
      0: () => this.zoom([]),
    }[event.key];
    if (action) event.preventDefault();
    action?.();
  }

  drawLegend() {
    const hidden = this.hiddenLabels();
    fill(this.legend, legendOf(this.spec.series).map((series) => el("button", {
      type: "button",
      "aria-pressed": String(!hidden.includes(series.label)),
      "data-key": `${this.spec.id} ${series.label}`,
      onclick: () => this.toggle(series.label),
    }, swatch(series), series.label)));
  }

  draw() {
    const series = this.shown();
    const zoom = option(this.zoomOption);
    const { x, y } = scalesOf(this.spec, series, zoom.split("_").map(Number));
    this.chart?.destroy();
    this.chart = drawChart(this.host, series, x, y, (across, up = []) =>
      this.zoom([...across.map((end) => x.value(end)), ...up.map((end) => y.value(end))]));
    this.readout = new Readout(this.chart.over, series, x);
    this.reset.hidden = !zoom;
  }

  saveTable() {
    save(`${this.spec.id}.csv`, new Blob([csv(rowsOf(this.spec, this.shown()))], { type: "text/csv" }));
  }

  savePicture() {
    const { spec, chart } = this;
    if (chart) savePicture(spec.id, spec.title, [chart.ctx.canvas], { legend: legendOf(this.shown()) });
  }
}

/**
 * @param {PlotSpec} spec
 * @param {AbortSignal} signal
 */
export function plot(spec, signal) {
  const figure = new Plot(spec);
  figure.drawLegend();
  onAppearance(figure.host, signal, () => figure.draw());
  signal.addEventListener("abort", () => figure.chart?.destroy());
  return el("figure", { class: "card plot", "aria-label": spec.title },
    el("figcaption", {}, el("h2", {}, spec.title), figure.reset,
      button("PNG", () => figure.savePicture(), { class: "quiet", "aria-label": `${spec.title} as PNG` }),
      button("CSV", () => figure.saveTable(), { class: "quiet", "aria-label": `${spec.title} as CSV` })),
    spec.caption && hint(spec.caption), figure.host, figure.legend);
}

/**
 * Several plots, two to a row where there is room; an odd first one has a row to itself.
 * @param {PlotSpec[]} specs
 * @param {AbortSignal} signal
 */
export function plots(specs, signal) {
  return [el("div", { class: "plots" }, specs.map((spec) => plot(spec, signal))), el("p", { class: "help" }, HELP)];
}
