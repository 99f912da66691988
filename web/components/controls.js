// Buttons, choices, notices and tables.
import { clearZooms, option, setOptions } from "../lib/address.js";
import { problemOf } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { capitalised } from "../lib/format.js";
import { seriesDash, seriesStyle } from "../lib/palette.js";

/** @import { Attributes, Child, Children } from "../lib/dom.js" */

const TOAST_MS = 8000;

/**
 * Shows a failure that has no better place. Leaving a view aborts its requests, which is no failure.
 * @param {unknown} error
 */
export function report(error) {
  if (error instanceof DOMException && error.name === "AbortError") return;
  const toast = problemNotice(problemOf(error));
  document.getElementById("toasts")?.append(toast);
  setTimeout(() => toast.remove(), TOAST_MS);
}

/**
 * A button that ignores presses while its action is under way, and reports the action's failure.
 * @param {string} label
 * @param {() => unknown} action
 * @param {Attributes} attributes
 */
export function button(label, action, attributes = {}) {
  const element = el("button", { type: "button", "data-key": attributes["aria-label"] ?? label, ...attributes }, label);
  element.addEventListener("click", async () => {
    if (element.hasAttribute("aria-busy")) return;
    element.setAttribute("aria-busy", "true");
    try {
      await action();
    } catch (error) {
      report(error);
    }
    element.removeAttribute("aria-busy");
  });
  return element;
}

/**
 * @template {string} Value
 * @typedef {(label: string, choices: [Value, string][], value: string, change: (value: Value) => void) => HTMLElement}
 *   Chooser
 */

/** @type {<Value extends string>(...parameters: Parameters<Chooser<Value>>) => HTMLElement} */
export function segmented(label, choices, value, change) {
  const buttons = choices.map(([choice, text]) => el("button", {
    type: "button",
    "aria-pressed": String(choice === value),
    "data-key": `${label} ${choice}`,
    onclick() {
      buttons.forEach((other, i) => other.setAttribute("aria-pressed", String(choices[i][0] === choice)));
      change(choice);
    },
  }, text));
  return el("div", { class: "segmented", role: "group", "aria-label": label }, buttons);
}

/** @type {<Value extends string>(...parameters: Parameters<Chooser<Value>>) => HTMLElement} */
export function dropdown(label, choices, value, change) {
  const select = el("select",
    { "aria-label": label, "data-key": label, onchange: ({ target }) => change(target.value) },
    choices.map(([choice, text]) => el("option", { value: choice, selected: choice === value }, text)));
  return el("label", { class: "inline" }, el("span", {}, label), select);
}

/**
 * @param {string} label
 * @param {{max: number, value: number, step?: number}} range
 * @param {(value: number) => void} move Called while it is dragged.
 * @param {() => void} settle Called when it is let go.
 */
export function slider(label, range, move, settle) {
  return el("label", { class: "field" }, el("span", {}, label), el("input", {
    type: "range",
    step: range.step,
    max: range.max,
    value: range.value,
    "data-key": label,
    oninput: ({ target }) => move(target.valueAsNumber),
    onchange: settle,
  }));
}

/**
 * A choice that lives in the address. It has no control when there is nothing to choose between.
 * @template {string} Value
 * @param {Chooser<Value>} chooser
 * @param {string} name
 * @param {string} label
 * @param {[Value, string][]} choices
 * @param {() => void} redraw
 * @param {Value} usual The choice of an address that makes none.
 */
export function addressChoice(chooser, name, label, choices, redraw, usual = choices[0]?.[0]) {
  const value = choices.find(([choice]) => choice === option(name))?.[0] ?? usual;
  const control = choices.length > 1 && chooser(label, choices, value, (choice) => {
    setOptions({ [name]: choice });
    clearZooms();
    redraw();
  });
  return { value, control };
}

/**
 * Choices "0", "1".. for a list of names.
 * @param {string[]} names
 * @returns {[string, string][]}
 */
export const numbered = (names) => names.map((name, i) => [String(i), name]);

/**
 * @param {"info" | "good" | "warning" | "error"} tone
 * @param {string} title
 * @param {Children} children
 */
export function notice(tone, title, ...children) {
  return el("div", { class: `notice ${tone}` }, title && el("strong", {}, title), ...children);
}

/**
 * @param {Problem} problem
 * @param {string} title
 */
export function problemNotice({ detail, pointer, title: kind }, title = "") {
  return notice("error", title, el("p", {}, capitalised(detail || kind || "something went wrong")),
    pointer && el("p", { class: "muted" }, "In the job at ", el("code", {}, pointer)));
}

/** @param {Warning[]} warnings */
export function warningNotice(warnings) {
  const kinds = [...new Set(warnings.map(({ code }) => code))].map((kind) =>
    [...new Set(warnings.filter(({ code }) => code === kind).map(({ message }) => message))]);
  const count = kinds.flat().length;
  // Each method or run repeats a warning, and those repeats would push the other kinds out of sight.
  return count > 0 && notice("warning", count === 1 ? "Warning" : `${count} warnings`,
    el("div", { class: "scrolling" }, kinds.map(([first, ...rest]) => [el("p", {}, first), rest.length > 0
      && el("details", {}, el("summary", {}, `${rest.length} more of this kind`),
        rest.map((message) => el("p", {}, message)))])));
}

/**
 * @param {string} title
 * @param {Children} children
 */
export function card(title, ...children) {
  return el("section", { class: "card" }, title && el("h2", {}, title), ...children);
}

/** @param {Children} children */
export const hint = (...children) => el("p", { class: "muted" }, ...children);

/** @param {Children} children */
export const toolbar = (...children) => el("div", { class: "toolbar" }, ...children);

/** @param {string} text */
export const empty = (text) => el("p", { class: "card empty" }, text);

/**
 * A series' sample in a legend or a table.
 * @param {Pick<Series, "kind" | "color" | "dash">} series
 */
export function swatch(series) {
  const kind = series.kind === "point" && series.dash ? "marks" : series.kind;
  const element = el("span", { class: `swatch ${kind}` });
  const [ink = 1, gap = 0] = seriesDash(series);
  element.style.color = seriesStyle(series.color);
  element.style.setProperty("--ink", `${ink}px`);
  element.style.setProperty("--gap", `${gap}px`);
  return element;
}

/**
 * @template Row
 * @typedef {object} Column
 * @property {Child} title
 * @property {(row: Row, index: number) => Child | Child[]} cell
 * @property {string} [class] Of its cells; "number" unless given.
 */

/**
 * A table. A column that has only dashes is left out.
 * @template Row
 * @param {string} label
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 * @param {"" | "stacks" | "compact"} look On a phone, a table that stacks shows each row as a block of labelled cells.
 */
export function table(label, columns, rows, look = "") {
  const filled = columns.map((column) => ({ class: "number", ...column, cells: rows.map(column.cell) }))
    .filter(({ cells }) => cells.some((cell) => cell !== "–"));
  return el("div", { class: `table ${look}` }, el("table", { "aria-label": label },
    el("thead", {}, el("tr", {}, filled.map((column) => el("th", { class: column.class }, column.title)))),
    el("tbody", {}, rows.map((_, i) => el("tr", {}, filled.map(({ title, cells, ...column }) =>
      el("td", { class: column.class, "data-title": typeof title === "string" && title }, cells[i])))))));
}

/** @param {[string, Child][]} pairs Those with no value are left out. */
export function facts(pairs) {
  return el("dl", { class: "facts" }, pairs.filter(([, value]) => value && value !== "–")
    .map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))));
}

/**
 * @param {{name: string, href: string, current: boolean}[]} links
 */
export function tabs(links) {
  return el("nav", { class: "tabs", "aria-label": "Views" }, links.map(({ name, href, current }) =>
    el("a", { href, "aria-current": current && "page", "data-key": `tab ${name}` }, name)));
}
