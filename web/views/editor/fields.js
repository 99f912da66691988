// Form controls, each bound to a place in the draft. `data-pointer` lets an error find its field.
import { NOTATIONS } from "../../analysis/notation.js";
import { button } from "../../components/controls.js";
import { el } from "../../lib/dom.js";
import { capitalised } from "../../lib/format.js";
import { contains } from "../../lib/pointer.js";

/** @import { Children } from "../../lib/dom.js" */
/** @import { Draft } from "./draft.js" */

const ERROR_ID = "field-error";

/**
 * @param {string} pointer
 * @param {string} label
 * @param {HTMLElement} control
 * @param {boolean} [wide]
 */
export function field(pointer, label, control, wide) {
  control.dataset.key = pointer;
  return el("div", { class: `field${wide ? " wide" : ""}`, "data-pointer": pointer },
    el("label", {}, el("span", {}, label), control));
}

/**
 * `unit` is that of a bare number. It is shown behind one, since "5" for a pressure is 5 Pa and seldom meant so.
 * @typedef {{notation?: keyof NOTATIONS, placeholder?: string, wide?: boolean, unit?: string | false}} Look
 */

/**
 * @param {string} pointer
 * @param {string} label
 * @param {unknown} value
 * @param {(value: unknown) => void} change Gets undefined when the field is emptied.
 * @param {Look} look
 */
export function inputField(pointer, label, value, change, { notation = "value", placeholder, wide, unit } = {}) {
  const { read, write } = NOTATIONS[notation];
  const input = el("input", {
    value: value === undefined ? "" : write(value),
    placeholder,
    spellcheck: "false",
    autocomplete: "off",
    oninput: ({ target }) => change(target.value.trim() ? read(target.value.trim()) : undefined),
  });
  const element = field(pointer, label, input, wide);
  const showUnit = () => (element.dataset.unit = (unit && Number(input.value) && unit) || "");
  input.addEventListener("input", showUnit);
  showUnit();
  return element;
}

/**
 * @param {Draft} draft
 * @param {string} pointer
 * @param {string} label
 * @param {Look & {blank?: unknown}} look `blank` is what an empty field means; by default, that the place is absent.
 */
export function textField(draft, pointer, label, look = {}) {
  return inputField(pointer, label, draft.get(pointer), (value = look.blank) => draft.set(pointer, value), look);
}

/**
 * @param {Draft} draft
 * @param {string} pointer
 * @param {string} label
 * @param {[unknown, string][]} choices The first is the default.
 * @param {(value: unknown) => void} change
 * @param {unknown} value If it is not among the choices, it is shown as it is.
 */
export function selectField(draft, pointer, label, choices, change = (chosen) => draft.set(pointer, chosen),
  value = draft.get(pointer) ?? choices[0][0]) {
  /** @type {[unknown, string][]} */
  const all = choices.some(([choice]) => choice === value)
    ? choices
    : [...choices, [value, NOTATIONS.text.write(value)]];
  const select = el("select", { onchange: ({ target }) => change(all[target.selectedIndex][0]) },
    all.map(([choice, text]) => el("option", { selected: choice === value }, text)));
  return field(pointer, label, select);
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => void} change
 * @param {string} [pointer]
 */
export function checkField(label, checked, change, pointer) {
  const box = el("input", { type: "checkbox", checked, "data-key": label });
  box.addEventListener("change", () => change(box.checked));
  return el("div", { class: "field wide", "data-pointer": pointer }, el("label", { class: "inline" }, box, label));
}

/** @param {Children} children */
export const grid = (...children) => el("div", { class: "fields" }, ...children);

/**
 * @param {string} title
 * @param {string} pointer
 * @param {Children} children
 */
export function section(title, pointer, ...children) {
  return el("section", { "aria-label": title || undefined, "data-pointer": pointer },
    title && el("h2", {}, title), ...children);
}

/**
 * One entry of a list, with a button that removes it.
 * @param {Draft} draft
 * @param {string} pointer
 * @param {string} name
 * @param {HTMLElement[]} heading
 * @param {Children} children
 */
export function row(draft, pointer, name, heading, ...children) {
  return el("div", { class: "row", role: "group", "aria-label": name, "data-pointer": pointer },
    heading.length > 0 && el("div", { class: "row-heading" }, heading), grid(...children),
    button("×", () => draft.set(pointer, undefined, true),
      { class: "quiet remove", "aria-label": `Remove ${name}`, title: "Remove" }));
}

/**
 * Shows a problem at the narrowest field or section that holds its place, and removes the one shown before.
 * @param {HTMLElement} form
 * @param {Problem | undefined} problem
 * @returns {HTMLElement | undefined} Where it is shown.
 */
export function markProblem(form, problem) {
  form.querySelector(`#${ERROR_ID}`)?.remove();
  for (const marked of form.querySelectorAll("[aria-invalid]")) {
    marked.removeAttribute("aria-invalid");
    marked.removeAttribute("aria-describedby");
  }
  const place = [.../** @type {NodeListOf<HTMLElement>} */ (form.querySelectorAll("[data-pointer]"))]
    .filter(({ dataset: { pointer } }) => pointer && contains(pointer, problem?.pointer ?? ""))
    .sort((a, b) => (a.dataset.pointer?.length ?? 0) - (b.dataset.pointer?.length ?? 0)).at(-1);
  if (!place) return undefined;
  place.closest("details")?.setAttribute("open", "");
  const message = el("p", { id: ERROR_ID, class: "field-error" }, capitalised(problem?.detail ?? ""));
  if (place.classList.contains("field")) {
    place.querySelector("input, select, textarea")?.setAttribute("aria-invalid", "true");
    place.querySelector("input, select, textarea")?.setAttribute("aria-describedby", ERROR_ID);
    place.after(message);
  } else {
    place.append(message);
  }
  return place;
}
