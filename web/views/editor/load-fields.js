// The fields of one load: its size, and its course in time.
import { COMPONENT_NAMES } from "../../analysis/histories.js";
import { loadOf, spread, termOf } from "../../analysis/loads.js";
import { button, segmented } from "../../components/controls.js";
import { el } from "../../lib/dom.js";
import { field, inputField, selectField, textField } from "./fields.js";
import { textOf } from "./files.js";

/** @import { Model } from "./model.js" */

/** @type {[string, string][]} */
const COURSES = [["constant", "Sudden step"], ["half_sine", "Half sine"], ["ramp", "Ramp up"],
  ["table", "Table or file"], ["formula", "Formula in t"]];

/** @param {any} time */
function courseOf(time) {
  if (time === undefined) return "constant";
  if (time?.half_sine !== undefined) return "half_sine";
  if (time?.table?.length === 2 && String(time.table[0]) === "0,0" && time.table[1]?.[1] === 1) return "ramp";
  return typeof time === "object" ? "table" : "formula";
}

/**
 * @param {string} course
 * @param {unknown} duration
 */
const timeOf = (course, duration) => ({
  half_sine: { half_sine: duration },
  ramp: { table: [[0, 0], [duration, 1]] },
  table: { text: "" },
  formula: "1",
}[course]);

/**
 * @param {string} pointer
 * @param {any} time
 * @param {(time: unknown) => void} change
 */
function tableField(pointer, time, change) {
  const rows = Array.isArray(time?.table) ? time.table.map((/** @type {unknown} */ row) => [row].flat().join("\t"))
    : [];
  const area = el("textarea", { rows: 4, placeholder: "0\t0\n0.002\t1\n0.01\t0", spellcheck: "false" },
    time?.text ?? rows.join("\n"));
  area.addEventListener("input", () => change({ text: area.value }));
  const chooser = el("input", { type: "file", hidden: true });
  chooser.addEventListener("change", async () => {
    if (chooser.files?.length) change({ text: (area.value = await textOf(chooser.files[0])) });
  });
  return [field(pointer, "Two columns: the time, and a factor on the size", area, true),
    el("div", { class: "wide" }, button("Read a CSV file", () => chooser.click()), chooser)];
}

class LoadFields {
  /**
   * @param {Model} model
   * @param {string} pointer
   * @param {string | false} unit Of the size.
   */
  constructor(model, pointer, unit) {
    this.unit = unit;
    this.model = model;
    this.pointer = pointer;
  }

  get term() {
    return termOf(this.model.draft.get(this.pointer)) ?? { space: 0 };
  }

  /** @param {{space?: unknown, time?: unknown}} changes */
  set(changes, reshape = false) {
    this.model.draft.set(this.pointer, loadOf({ ...this.term, ...changes }), reshape);
  }

  /**
   * An input for one entry of the size. It answers to the pointers of both ways of writing a load.
   * @param {string} label
   * @param {string} placeholder
   * @param {number} count
   * @param {() => number} entry
   */
  sizeField(label, placeholder, count, entry) {
    const change = (/** @type {unknown} */ value = 0) =>
      this.set({ space: count > 1 ? spread(this.term.space, count).with(entry(), value) : value });
    const at = `${this.pointer}${this.term.time === undefined ? "" : "/0/space"}${count > 1 ? `/${entry()}` : ""}`;
    return inputField(at, label, spread(this.term.space, count)[entry()] || undefined, change,
      { placeholder, unit: this.unit });
  }

  /**
   * A size along one axis.
   * @param {string} label
   * @param {string} placeholder
   * @param {number} count
   */
  axialFields(label, placeholder, count) {
    let axis = Math.max(spread(this.term.space, count).findIndex(Boolean), 0);
    const turn = (/** @type {string} */ name) => {
      const size = spread(this.term.space, count)[axis];
      axis = COMPONENT_NAMES.indexOf(name);
      this.set({ space: spread(0, count).with(axis, size) });
    };
    return [this.sizeField(label, placeholder, count, () => axis),
      el("div", { class: "field" }, el("span", {}, "Along"),
      segmented("Along", COMPONENT_NAMES.slice(0, count).map((name) => [name, name]), COMPONENT_NAMES[axis], turn))];
  }

  timeFields() {
    const { time } = this.term;
    const at = `${this.pointer}/0/time`;
    const course = courseOf(time);
    const duration = time?.half_sine ?? (course === "ramp" ? time.table[1][0] : undefined);
    const usual = this.model.units.si ? "11 ms" : 1;
    const choose = (/** @type {unknown} */ other) => this.set({ time: timeOf(String(other), duration || usual) }, true);
    return [
      selectField(this.model.draft, `${at}/course`, "In time", COURSES, choose, course),
      duration !== undefined
        && inputField(at, "Duration", duration, (value = 0) => this.set({ time: timeOf(course, value) }),
          { unit: this.model.units.si && "s" }),
      course === "formula"
        && inputField(at, "Factor", time, (value = 1) => this.set({ time: value }), { notation: "text" }),
      ...(course === "table" ? tableField(at, time, (value) => this.set({ time: value })) : []),
    ];
  }
}

/**
 * @param {Model} model
 * @param {string} pointer
 * @param {{label: string, example: string, unit: string, count: number, axial?: boolean}} look `example` is a size in a
 *   usual unit, and `unit` is SI's. An `axial` load that lies along an axis is given by its size and that axis.
 */
export function loadFields(model, pointer, { label, example, unit, count, axial }) {
  if (!termOf(model.draft.get(pointer))) return [textField(model.draft, pointer, label, { wide: true })];
  const physical = model.units.si && model.components > 1;
  const fields = new LoadFields(model, pointer, physical && unit);
  const placeholder = physical ? example : "0";
  const alongOne = axial && count > 1 && spread(fields.term.space, count).filter(Boolean).length === 1;
  const sizes = count === 1 ? [fields.sizeField(label, placeholder, 1, () => 0)]
    : alongOne ? fields.axialFields(label, placeholder, count)
      : [el("div", { class: "fields vector wide" }, COMPONENT_NAMES.slice(0, count)
        .map((axis, c) => fields.sizeField(`${label} ${axis}`, placeholder, count, () => c)))];
  return [...sizes, ...fields.timeFields()];
}
