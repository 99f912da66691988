// Draws series between two scales with uPlot, and reports where the pointer is and what it has selected.
import uPlot from "../vendor/uplot.js";
import { thin } from "../analysis/scale.js";
import { FONT } from "../lib/download.js";
import { isNumber } from "../lib/format.js";
import { seriesColor, seriesDash, themeColor } from "../lib/palette.js";
import { labelPoints } from "./point-labels.js";

/** @import { Scale } from "../analysis/scale.js" */

const MOST_MARKED_POINTS = 64;
const TICK_DIGITS = 12;
const CHARACTER_WIDTH = 7;

/**
 * The points of a series in the unit square.
 * @param {Series} series
 * @param {Scale} x
 * @param {Scale} y
 * @param {number} columns
 * @returns {uPlot.AlignedData}
 */
function unitPoints(series, x, y, columns) {
  const all = series.kind === "level"
    ? [0, 1].map((edge) => [edge, y.position(series.y[0])])
    : thin(series, x, y.axis, columns).map((i) => [x.position(series.x[i]), y.position(series.y[i])]);
  const points = all.filter((point) => point.every(isNumber));
  return [points.map(([across]) => across), points.map(([, up]) => up)];
}

/**
 * @param {Series} series
 * @param {number} count Of its points in view.
 * @returns {uPlot.Series}
 */
function styleOf(series, count) {
  const color = seriesColor(series.color);
  const points = {
    line: { show: count <= MOST_MARKED_POINTS, size: 5, fill: color },
    point: { show: true, size: 12, width: 2, fill: series.dash ? themeColor("surface") : color },
    marks: { show: true, size: count <= MOST_MARKED_POINTS ? 11 : 6, width: 1.5, fill: "transparent" },
    level: { show: false },
  }[series.kind];
  return {
    stroke: color,
    // Browsers stroke hairlines many times faster than wider lines, which tells on a dense history.
    width: series.kind === "level" ? 1 : series.x.length > 20_000 ? 1 / devicePixelRatio : 1.75,
    dash: seriesDash(series).map((length) => length * devicePixelRatio),
    spanGaps: true,
    pxAlign: false,
    points,
    ...((series.kind === "point" || series.kind === "marks") && { paths: () => null }),
  };
}

/**
 * @param {Scale} scale
 * @param {number} count
 */
function axisOf(scale, count) {
  const ticks = scale.ticks(Math.max(count, 3));
  const names = ticks.map((value) => scale.name(value, TICK_DIGITS));
  return {
    label: scale.axis.label,
    labelFont: `12px ${FONT}`,
    labelSize: 20,
    font: `12px ${FONT}`,
    stroke: themeColor("muted"),
    grid: { stroke: themeColor("grid"), width: 1 },
    ticks: { show: false },
    splits: ticks.map((value) => scale.position(value)),
    values: () => names,
    widest: CHARACTER_WIDTH * Math.max(0, ...names.map(({ length }) => length)),
  };
}

/**
 * @param {HTMLElement} host
 * @param {Series[]} series
 * @param {Scale} x
 * @param {Scale} y
 * @param {(across: number[], up: number[] | undefined) => void} select Gets a dragged box, in the unit square.
 */
export function drawChart(host, series, x, y, select) {
  const { clientWidth: width, clientHeight: height } = host;
  const tables = series.map((one) => unitPoints(one, x, y, width));
  const up = axisOf(y, height / 50);
  const across = axisOf(x, width / Math.max(70, axisOf(x, width / 70).widest + 30));
  const named = series.filter(({ kind }) => kind === "point")
    .map((point) => ({ label: point.label, across: x.position(point.x[0]), up: y.position(point.y[0]) }));
  /** @type {uPlot.Scale} */
  const unit = { time: false, auto: false, range: [0, 1] };

  /** @param {uPlot} chart */
  function selected({ select: box, over }) {
    if (!box.width || !box.height) return;
    const [w, h] = [over.clientWidth, over.clientHeight];
    const heights = box.height < h - 1 ? [1 - (box.top + box.height) / h, 1 - box.top / h] : undefined;
    // uPlot is still in its mouse handler, and the zoom replaces it.
    setTimeout(select, 0, [box.left / w, (box.left + box.width) / w], heights);
  }

  return new uPlot({
    width,
    height,
    padding: [12, 18, 0, 0],
    legend: { show: false },
    scales: { x: unit, y: unit },
    axes: [{ ...across, size: 26 }, { ...up, size: up.widest + 14 }],
    series: [{}, ...series.map((one, i) => styleOf(one, tables[i][0].length))],
    cursor: {
      x: false,
      y: false,
      points: { show: false },
      drag: { x: true, y: true, uni: 24, dist: 6, setScale: false },
      bind: { dblclick: () => null },
    },
    hooks: { setSelect: [selected], draw: [({ ctx, bbox }) => labelPoints(ctx, bbox, named)] },
  }, uPlot.join([[[0, 1]], ...tables]), host);
}
