// What a job found: the peaks, the frequencies and their error, beside the model at its worst moment or in a mode.
import { figuresOf, modesOf } from "../analysis/answer.js";
import { framesOf, isMode, quantitiesOf } from "../analysis/fields.js";
import { COMPONENT_NAMES } from "../analysis/histories.js";
import { falseModes, preferredEntry } from "../analysis/methods.js";
import { titled } from "../analysis/units.js";
import { addressChoice, button, card, dropdown, empty, hint, numbered, report, table } from "../components/controls.js";
import { FieldPicture } from "../components/model/field-picture.js";
import { workbench } from "../components/workbench.js";
import { option, setOptions } from "../lib/address.js";
import { el, fill, prefersStillness, region } from "../lib/dom.js";
import { counted, number } from "../lib/format.js";
import { barGraph, isBar } from "./fields.js";

/** @import { Figure } from "../analysis/answer.js" */
/** @import { FrameKind } from "../analysis/fields.js" */

const MOST_MODES = 30;

/** @param {Figure[]} figures */
function figureCards(figures) {
  return el("dl", { class: "figures" }, figures.map(({ name, value, notes, doubtful }) =>
    el("div", { class: `card${doubtful ? " doubtful" : ""}` }, el("dt", {}, name),
      el("dd", { class: "value" }, value), notes.map((note) => el("dd", {}, note)))));
}

/** @param {number | undefined} share */
function shareCell(share) {
  if (share === undefined) return "–";
  const cell = el("span", { class: "share" }, `${(100 * share).toFixed(1)}\u00a0%`);
  cell.style.setProperty("--share", `${100 * share}%`);
  return cell;
}

/**
 * @param {Entry} entry
 * @param {(index: number) => HTMLElement | undefined} modeButton
 */
function frequencyCard(entry, modeButton) {
  const all = modesOf(entry);
  const modes = all.filter(({ frequency }) => frequency > 0).slice(0, MOST_MODES);
  const rigid = all.filter(({ frequency }) => !frequency).length;
  const made = falseModes(entry.method);
  const components = modes[0]?.shares?.length ?? 0;
  // A free body's rigid motions move all of its mass, and leave none to the modes.
  const axes = COMPONENT_NAMES.slice(0, rigid >= (components * (components + 1)) / 2 ? 0 : components);
  const moved = axes.map((axis, c) =>
    `${Math.round(100 * all.reduce((sum, { shares }) => sum + (shares?.[c] ?? 0), 0))}\u00a0%`
    + (axes.length > 1 ? ` in ${axis}` : ""));
  return all.length > 0 && card("Natural frequencies", table("Frequencies", [
    { title: "Mode", class: "tight", cell: ({ index }) => modeButton(index) ?? String(index + 1) },
    {
      title: titled("Frequency", entry.units.unit("frequency", 1)),
      cell: ({ frequency, index }) => `${number(frequency, 4)}${made.includes(index) ? " (false)" : ""}`,
    },
    ...axes.map((axis, c) => ({
      title: axes.length > 1 ? `Mass ${axis}` : "Mass",
      cell: (/** @type {typeof modes[number]} */ { shares }) => shareCell(shares?.[c]),
    })),
  ], modes, "compact"),
  axes.length > 0
    && hint(`A mode's effective mass is the share that it moves. Together these move ${moved.join(", ")}.`),
  rigid > 0 && hint(`The model is free to move: ${counted(rigid, "rigid motion")} of zero frequency `
    + `${rigid > 1 ? "are" : "is"} not listed.`));
}

class AnswerPanel {
  /** @type {Fields | undefined} */
  fields;
  /** @type {FieldPicture | undefined} */
  picture;

  /**
   * @param {Entry} entry
   * @param {number} index Of its method.
   * @param {AbortSignal} signal
   */
  constructor(entry, index, signal) {
    this.entry = entry;
    this.index = index;
    this.signal = signal;
    this.frequencies = region(signal, () => [frequencyCard(entry, (mode) => this.modeButton(mode))]);
    this.graph = region(signal, (drawing) => {
      const chosen = this.chosen();
      return [this.fields && chosen && barGraph(this.fields, chosen.subject, chosen.frame, drawing)];
    });
  }

  /** @param {FrameKind} kind */
  frames(kind) {
    return this.fields ? framesOf(this.fields.methods[this.index], this.entry, kind) : [];
  }

  /** The mode in the address; else the worst moment, the first mode that is no rigid motion, or the last snapshot. */
  chosen() {
    const first = modesOf(this.entry).findIndex(({ frequency }) => frequency > 0);
    /** @type {[FrameKind, number][]} */
    const choices = [["lowest", Number(option("mode")) - 1], ["worst", 0], ["lowest", first],
      ["snapshots", this.frames("snapshots").length - 1], ["lowest", 0], ["highest", 0]];
    const [kind, frame] = choices.find(([id, at]) => this.frames(id)[at]) ?? [];
    if (!kind || frame === undefined || !this.fields) return undefined;
    const frames = this.frames(kind);
    const quantities = quantitiesOf(frames[frame], this.fields.components);
    const quantity = quantities.find((one) => !isMode(kind) || one.kind === "displacement") ?? quantities[0];
    return { frame, subject: { entry: this.entry, kind, frames, quantity, prefix: "" } };
  }

  /** @param {number} mode */
  modeButton(mode) {
    if (!this.fields?.methods[this.index].modes?.some(({ end, index }) =>
      end === "lowest" && index === mode)) return undefined;
    const chosen = this.chosen();
    const pressed = chosen?.subject.kind === "lowest" && chosen.frame === mode;
    return button(String(mode + 1), () => {
      setOptions({ mode: pressed ? "" : String(mode + 1) });
      this.draw();
    }, { class: "pill", "aria-label": `Show mode ${mode + 1}`, "aria-pressed": String(pressed) });
  }

  draw() {
    const { picture } = this;
    const chosen = this.chosen();
    this.frequencies.redraw();
    if (!picture) return this.graph.redraw();
    if (chosen) picture.show(chosen.subject, chosen.frame);
    return picture.swing(Boolean(option("mode")) && !prefersStillness());
  }

  /**
   * @param {HTMLElement} host
   * @param {Fields} fields
   */
  async drawModel(host, fields) {
    this.fields = fields;
    this.picture = isBar(fields) ? undefined : new FieldPicture(fields, this.entry.result, this.signal);
    fill(host, this.picture?.element ?? this.graph.element);
    this.draw();
    await this.picture?.open();
  }
}

/**
 * @param {Entry[]} entries
 * @param {number} accuracy
 * @param {Promise<Fields> | undefined} loading Undefined if the job kept no field.
 * @param {AbortSignal} signal
 * @param {() => void} redraw
 */
export function answerPanel(entries, accuracy, loading, signal, redraw) {
  const method = addressChoice(dropdown, "method", "Method", numbered(entries.map(({ label }) => label)), redraw,
    String(entries.indexOf(preferredEntry(entries, accuracy))));
  const index = Number(method.value);
  const panel = new AnswerPanel(entries[index], index, signal);
  panel.frequencies.redraw();
  const side =
    el("div", { class: "stack" }, method.control, figureCards(figuresOf(entries[index])), panel.frequencies.element);
  if (!loading) return side;
  const model = el("div", { class: "stack" }, empty("Loading the model…"));
  loading.then((fields) => (signal.aborted ? undefined : panel.drawModel(model, fields))).catch(report);
  return Object.assign(workbench("wide", model, side, signal), { className: "workbench wide side-first" });
}
