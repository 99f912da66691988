// Numbers, times and documents as people read them. A figure that is absent is a dash.

const ABSENT = "–";

/**
 * @param {unknown} value
 * @returns {value is number}
 */
export const isNumber = (value) => Number.isFinite(value);

/**
 * @param {number | undefined} value
 * @param {number} digits Significant ones.
 */
export function number(value, digits = 4) {
  if (!isNumber(value)) return ABSENT;
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return plain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

/** @param {number | undefined} value */
export const integer = (value) => (isNumber(value) ? value.toLocaleString("en-US") : ABSENT);

/** @param {number | undefined} fraction */
export const percent = (fraction, digits = 3) =>
  (isNumber(fraction) ? `${number(100 * fraction, digits)}\u00a0%` : ABSENT);

/** @param {number | undefined} ratio */
export const factor = (ratio) => (isNumber(ratio) ? `${number(ratio, 3)}×` : ABSENT);

/**
 * @param {number} count
 * @param {string} one
 * @param {string} many
 */
export const counted = (count, one, many = `${one}s`) => `${integer(count)} ${count === 1 ? one : many}`;

/**
 * @param {number | undefined} value
 * @param {[number, string][]} units Ascending.
 */
function inUnits(value, units) {
  if (!isNumber(value)) return ABSENT;
  const [size, name] = units.findLast(([unit]) => value >= unit) ?? units[0];
  return `${number(value / size, 3)}\u00a0${name}`;
}

/** @param {number | undefined} seconds */
export const duration = (seconds) => inUnits(seconds, [[1e-3, "ms"], [1, "s"], [60, "min"], [3600, "h"]]);

/** @param {number | undefined} count */
export const bytes = (count) => inUnits(count, [[1, "B"], [1e3, "kB"], [1e6, "MB"], [1e9, "GB"], [1e12, "TB"]]);

/** @param {string} iso */
export const moment = (iso) => new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {Side} side */
export const sideName = ({ patch, side }) => `patch ${patch}, side ${side}`;

/**
 * JSON in which whatever fits on a line stays on one, so that knots and points do not fill the editor.
 * @param {unknown} value
 * @param {string} indent
 * @returns {string}
 */
export function json(value, indent = "") {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const inner = `${indent}  `;
  const items = Object.entries(value).map(([key, item]) =>
    (isList ? "" : `${JSON.stringify(key)}: `) + json(item, inner));
  const [open, close] = isList ? "[]" : "{}";
  const line = items.join(", ");
  const fits = indent !== "" && line.length + indent.length <= 64 && !line.includes("\n");
  if (fits || (isList && value.every(isNumber))) return open + line + close;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}

/**
 * A table as CSV. Text that a spreadsheet would take for a formula gets a leading apostrophe.
 * @param {Iterable<(string | number)[]>} rows
 */
export function csv(rows) {
  const cell = (/** @type {string | number} */ value) =>
    typeof value === "number" ? value : `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  return Array.from(rows, (row) => `${row.map(cell).join(",")}\r\n`).join("");
}
