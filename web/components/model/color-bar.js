// The key to a field's colours.
import { Scale } from "../../analysis/scale.js";
import { el } from "../../lib/dom.js";
import { number } from "../../lib/format.js";

/** Round ticks keep this share of the bar clear of its ends, which have ticks of their own. */
const CLEARANCE = 0.11;

/**
 * @param {string} title With its unit.
 * @param {number} low
 * @param {number} high
 * @param {HTMLCanvasElement} picture
 * @returns {ColorKey}
 */
export function colorKey(title, low, high, picture) {
  const scale = new Scale({ label: title }, low, high);
  const inner = scale.ticks(6).filter((value) => Math.abs(scale.position(value) - 0.5) < 0.5 - CLEARANCE);
  const ticks = [low, ...inner, high].map((value) => ({ position: scale.position(value), text: number(value, 3) }));
  return { title, picture, ticks };
}

/** @param {ColorKey} key */
export function colorBar({ title, picture, ticks }) {
  const strip = el("canvas", { width: picture.width, height: 1 });
  strip.getContext("2d")?.drawImage(picture, 0, 0);
  const marks = ticks.map(({ position, text }) => {
    const mark = el("span", {}, text);
    mark.style.left = `${100 * position}%`;
    return mark;
  });
  return el("div", { class: "color-bar", role: "group", "aria-label": "Colour bar" },
    el("strong", {}, title), strip, el("div", { class: "ticks" }, marks));
}
