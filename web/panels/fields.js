// Modes, snapshots and stresses on the model, with the controls that choose and style them.
import { FRAME_KINDS, framesOf, isMode, largestOf, quantitiesOf } from "../analysis/fields.js";
import { COMPONENT_NAMES } from "../analysis/histories.js";
import { boundsOf } from "../analysis/mesh.js";
import {
  addressChoice, button, dropdown, empty, hint, numbered, problemNotice, segmented, slider, toolbar,
} from "../components/controls.js";
import { FieldPicture, USUAL_DEFORMATION } from "../components/model/field-picture.js";
import { plot } from "../components/plot.js";
import { workbench } from "../components/workbench.js";
import { option, setOptions } from "../lib/address.js";
import { problemOf } from "../lib/api.js";
import { el, fill, prefersStillness, region } from "../lib/dom.js";

/** @import { Subject } from "../components/model/field-picture.js" */

const FRAME_MS = 120;
const MOST_DEFORMATION = 0.25;

/**
 * A number from the address, kept within its range.
 * @param {string} name
 * @param {number} usual
 * @param {number} most
 */
const numberOption = (name, usual, most) => Math.max(0, Math.min(Number(option(name) || usual) || 0, most));

/**
 * A bar along x is clearer as a graph than as a coloured line.
 * @param {Fields} fields
 */
export function isBar({ mesh }) {
  const { lengths, diagonal } = boundsOf(mesh);
  return mesh.cells.corners === 2 && lengths[0] >= diagonal * (1 - 1e-12);
}

/**
 * @param {Fields} fields
 * @param {Subject} subject
 * @param {number} index
 * @param {AbortSignal} signal
 */
export function barGraph({ mesh }, { entry: { label, color }, kind, frames, quantity, prefix }, index, signal) {
  const frame = frames[index];
  const largest = largestOf(isMode(kind) ? [frame] : frames, mesh.points.length / 3, quantity.at) || 1;
  const points = (frame.values ?? []).map((y, i) => ({ x: mesh.points[3 * i], y })).sort((a, b) => a.x - b.x);
  return plot({
    id: "field",
    title: `${prefix}${frame.name}`,
    x: { label: "x" },
    y: { label: "Displacement", include: [-largest, largest] },
    series: [{ label, color, kind: "line", x: points.map(({ x }) => x), y: points.map(({ y }) => y) }],
  }, signal);
}

class FieldsPanel {
  /** @type {number | undefined} The timer that plays the snapshots. */
  playing;
  index = 0;

  /**
   * @param {Fields} fields
   * @param {Entry[]} entries
   * @param {AbortSignal} signal
   */
  constructor(fields, entries, signal) {
    this.fields = fields;
    this.entries = entries;
    this.picture = isBar(fields) ? undefined : new FieldPicture(fields, entries[0].result, signal);
    this.graph = region(signal, (drawing) => [barGraph(fields, this.selection.subject, this.index, drawing)]);
    this.controls = region(signal, () => [...this.selection.controls, this.player(), this.styling()]);
    this.selection = this.select();
    signal.addEventListener("abort", () => this.play(false));
  }

  /** What the address asks for, and the controls that change it. */
  select() {
    const { fields: { methods, components }, entries } = this;
    const reselect = () => {
      this.selection = this.select();
      this.start();
    };
    const method = addressChoice(dropdown, "method", "Method", numbered(entries.map(({ label }) => label)), reselect);
    const [entry, kept] = [entries[Number(method.value)], methods[Number(method.value)]];
    const kinds = FRAME_KINDS.filter(([id]) => framesOf(kept, entry, id).length);
    const kind = addressChoice(dropdown, "field", "Show", kinds, reselect);
    const frames = framesOf(kept, entry, kind.value);
    const quantities = quantitiesOf(frames[0], components);
    const usual = quantities.find((quantity) => !isMode(kind.value) || quantity.kind === "displacement");
    const colour = addressChoice(dropdown, "component", "Colour by", quantities.map(({ id, name }) => [id, name]),
      reselect, usual?.id);
    const quantity = quantities.find(({ id }) => id === colour.value) ?? quantities[0];
    const prefix = entries.length > 1 ? `${entry.label}: ` : "";
    return {
      subject: { entry, kind: kind.value, frames, quantity, prefix },
      controls: [method.control, kind.control, colour.control],
    };
  }

  start() {
    const { kind, frames } = this.selection.subject;
    this.show(Math.trunc(numberOption("frame", 0, frames.length - 1)));
    this.play(isMode(kind) && this.fields.components > 1 && !prefersStillness());
    this.controls.redraw();
  }

  /** @param {number} index */
  show(index) {
    const { subject } = this.selection;
    this.index = index % subject.frames.length;
    if (this.picture) this.picture.show(subject, this.index);
    else this.graph.redraw();
    if (this.position) this.position.valueAsNumber = this.index;
    this.position?.setAttribute("aria-valuetext", subject.frames[this.index].name);
  }

  /** @param {boolean} on */
  play(on) {
    const { kind } = this.selection.subject;
    clearInterval(this.playing);
    this.playing = on && kind === "snapshots" ? setInterval(() => this.show(this.index + 1), FRAME_MS) : undefined;
    this.picture?.swing(on && isMode(kind));
  }

  player() {
    const { kind, frames } = this.selection.subject;
    const last = frames.length - 1;
    const remember = () => setOptions({ frame: String(this.index || "") });
    const moving = Boolean(this.playing ?? this.picture?.swinging);
    const toggle = () => {
      this.play(!moving);
      remember();
      this.controls.redraw();
    };
    const step = (/** @type {string} */ text, /** @type {number} */ by) => button(text, () => {
      this.show(this.index + by);
      remember();
    });
    const position = slider(isMode(kind) ? "Mode" : "Time", { max: last, value: this.index }, (i) =>
      this.show(i), remember);
    this.position = position.querySelector("input");
    return [
      last > 0 && position,
      toolbar((isMode(kind) ? this.picture : last > 0)
        && button(moving ? "Pause" : "Play", toggle, { "data-key": "play" }),
        last > 0 && [step("Previous", last), step("Next", 1)]),
    ];
  }

  /** The controls of how the model is drawn. They keep their values in the address, and apply them. */
  styling() {
    const { picture, fields: { components } } = this;
    if (!picture) return [];
    const planes = [/** @type {[string, string]} */ (["", "Off"]), ...numbered(COMPONENT_NAMES)];
    const plane = addressChoice(segmented, "clip", "Clip plane", planes, () => this.controls.redraw());
    const look = {
      deformation: numberOption("deformation", USUAL_DEFORMATION, MOST_DEFORMATION),
      outline: option("outline") !== "no",
      clip: plane.value ? Number(plane.value) : undefined,
      at: numberOption("at", 0.5, 1),
    };
    picture.restyle(look);
    /** @type {(label: string, name: "deformation" | "at", max: number) => HTMLElement} */
    const lever = (label, name, max) => slider(label, { max, step: 0.002, value: look[name] },
      (value) => picture.restyle({ [name]: value }), () => setOptions({ [name]: String(picture.look[name]) }));
    const outline = el("input", { type: "checkbox", checked: look.outline });
    outline.addEventListener("change", () => {
      picture.restyle({ outline: outline.checked });
      setOptions({ outline: outline.checked ? "" : "no" });
    });
    return [
      components > 1
        && el("div", { class: "group" }, lever("Scale of the deformation", "deformation", MOST_DEFORMATION),
        el("label", { class: "inline" }, outline, "Outline at rest")),
      picture.bounds.lengths[2] > 0 && el("div", { class: "group" },
        el("div", { class: "field" }, el("span", {}, "Clip plane"), plane.control),
        plane.value && lever("Position of the plane", "at", 1),
        plane.value && picture.solid && hint("The section is hatched, since fields are sampled on the surface.")),
    ];
  }
}

/**
 * @param {HTMLElement} host
 * @param {Fields} fields
 * @param {Entry[]} entries
 * @param {AbortSignal} signal
 */
async function showFields(host, fields, entries, signal) {
  const panel = new FieldsPanel(fields, entries, signal);
  const { picture, controls, graph } = panel;
  const side = el("div", { class: "card settings" }, controls.element);
  panel.start();
  fill(host, workbench("narrow", picture?.element ?? graph.element, side, signal));
  if (picture && !(await picture.open())) {
    panel.play(false);
    side.hidden = true;
  }
}

/**
 * @param {Promise<Fields>} loading
 * @param {Entry[]} entries
 * @param {AbortSignal} signal
 */
export function fieldsPanel(loading, entries, signal) {
  const host = el("div", { class: "stack" }, empty("Loading the fields…"));
  loading.then((fields) => (signal.aborted ? undefined : showFields(host, fields, entries, signal)))
    .catch((error) => fill(host, problemNotice(problemOf(error), "The fields could not be shown")));
  return host;
}
