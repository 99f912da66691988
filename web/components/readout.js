// The values under a plot's cursor. They come from the series themselves, not from the thinned points that are drawn.
import { lowerBound } from "../analysis/scale.js";
import { el, fill } from "../lib/dom.js";
import { isNumber, number } from "../lib/format.js";
import { swatch } from "./controls.js";

/** @import { Scale } from "../analysis/scale.js" */

const DIGITS = 7;

/**
 * @param {ArrayLike<number>} values Ascending.
 * @param {number} target
 */
function nearestIndex(values, target) {
  const after = Math.min(lowerBound(values, target), values.length - 1);
  return after > 0 && target - values[after - 1] < values[after] - target ? after - 1 : after;
}

export class Readout {
  /**
   * @param {HTMLElement} area The inside of the axes.
   * @param {Series[]} series
   * @param {Scale} scale
   */
  constructor(area, series, scale) {
    this.series = series.filter(({ x }) => x.length);
    this.scale = scale;
    /** @type {number | undefined} */
    this.at = undefined;
    this.line = el("div", { class: "cursor-line", hidden: true });
    this.box = el("div", { class: "readout", role: "status", hidden: true });
    area.append(this.line, this.box);
    const follow = (/** @type {PointerEvent} */ event) =>
      this.showNearest(scale.value((event.clientX - area.getBoundingClientRect().left) / area.clientWidth));
    area.addEventListener("pointermove", follow);
    area.addEventListener("pointerdown", follow);
    area.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.hide());
  }

  hide() {
    this.at = undefined;
    this.line.hidden = this.box.hidden = true;
  }

  /** @param {number} target */
  showNearest(target) {
    this.showClosest(this.series.map(({ x }) => x[nearestIndex(x, target)]), target);
  }

  /**
   * Moves to the next sample on one side.
   * @param {1 | -1} direction
   */
  step(direction) {
    const { at, scale } = this;
    if (at === undefined) return this.showNearest(direction > 0 ? scale.low : scale.high);
    return this.showClosest(this.series.map(({ x }) => {
      const i = lowerBound(x, at);
      return x[direction < 0 ? i - 1 : i + Number(x[i] === at)];
    }), at);
  }

  /**
   * @param {number[]} places
   * @param {number} target
   */
  showClosest(places, target) {
    const { low, high } = this.scale;
    const [at] = places.filter((place) => place >= low && place <= high)
      .sort((a, b) => Math.abs(a - target) - Math.abs(b - target));
    if (at === undefined) return;
    const rows = this.series.flatMap((series) => {
      const { x, y, kind, label } = series;
      const i = nearestIndex(x, at);
      const covers = x[i] === at || (kind === "line" && x[0] < at && at < x[x.length - 1]);
      if (!covers || !isNumber(y[i])) return [];
      return el("tr", {}, el("th", {}, swatch(series), label), el("td", {}, number(y[i], DIGITS)),
        x[i] !== at && el("td", { class: "muted" }, `at ${this.scale.name(x[i], DIGITS)}`));
    });
    const position = this.scale.position(at);
    this.at = at;
    fill(this.box, el("strong", {}, `${this.scale.axis.label} ${this.scale.name(at, DIGITS)}`), el("table", {}, rows));
    this.box.classList.toggle("left", position > 0.5);
    this.line.style.left = `${100 * position}%`;
    this.line.hidden = this.box.hidden = false;
  }
}
