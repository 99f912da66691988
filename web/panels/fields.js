// Mode shapes and snapshots on the model.
import { COMPONENT_NAMES } from "../analysis/histories.js";
import { boundsOf, outlineOf, peakOf, scalarsOf } from "../analysis/mesh.js";
import { falseModes, zeroLevel } from "../analysis/methods.js";
import {
  addressChoice, button, dropdown, empty, hint, numbered, problemNotice, segmented, toolbar,
} from "../components/controls.js";
import { plot } from "../components/plot.js";
import { openViewer } from "../components/viewer.js";
import { option, setOptions } from "../lib/address.js";
import { problemOf } from "../lib/api.js";
import { el, fill, region } from "../lib/dom.js";
import { savePicture } from "../lib/download.js";
import { number } from "../lib/format.js";
import { scalePicture } from "../lib/palette.js";

/** @import { Scene } from "../components/scene.js" */

const FRAME_MS = 120;
/** The largest displacement that is drawn, as a fraction of the model's size. */
const DEFORMATION = 0.08;
const OUTLINE_COLOR = "#59636e";

/** @typedef {{name: string, values: number[]}} Frame */

/**
 * A method's modes from one end of the spectrum, or its snapshots.
 * @param {Fields["methods"][number]} kept
 * @param {Entry} entry
 * @param {string} kind
 * @returns {Frame[]}
 */
function framesOf({ modes = [], snapshots = [] }, { method, result }, kind) {
  if (kind === "snapshots") return snapshots.map(({ time, values }) => ({ name: `t = ${number(time)}`, values }));
  const made = kind === "lowest" ? falseModes(method) : [];
  const frequency = (/** @type {number} */ value) => (value > zeroLevel(result) ? Math.sqrt(value) : 0);
  return modes.filter(({ end }) => end === kind).map(({ eigenvalue, values }, i) => ({
    name: `${kind === "lowest" ? "mode" : "highest mode"} ${i + 1}, ω = ${number(frequency(eigenvalue))}`
      + (made.includes(i) ? " (a false mode)" : ""),
    values,
  }));
}

class FieldView {
  /** @type {Scene | undefined} */
  scene;
  /** @type {number | undefined} The timer of the animation. */
  playing;
  title = el("h2");
  scale = el("div", { class: "color-scale" });

  /**
   * @param {Fields} fields
   * @param {Entry[]} entries
   * @param {AbortSignal} signal
   */
  constructor(fields, entries, signal) {
    this.fields = fields;
    this.entries = entries;
    this.bounds = boundsOf(fields.mesh);
    this.outline = outlineOf(fields.mesh);
    this.controls = region(signal, () => this.drawControls());
    this.graph = region(signal, (drawing) => [this.drawGraph(drawing)]);
    /** A bar along x is clearer as a graph than as a coloured line. */
    this.isBar = fields.mesh.cells.corners === 2 && this.bounds.lengths[0] >= this.bounds.diagonal * (1 - 1e-12);
    this.selection = this.select();
    signal.addEventListener("abort", () => this.stop());
  }

  /** What the address asks for, and the controls that change it. */
  select() {
    const { methods, components } = this.fields;
    const reselect = () => {
      this.stop();
      this.selection = this.select();
      this.controls.redraw();
      this.paint();
    };
    const labels = this.entries.map(({ label }) => label);
    const method = addressChoice(dropdown, "method", "Method", numbered(labels), reselect);
    const index = Number(method.value);
    const frames = (/** @type {string} */ kind) => framesOf(methods[index], this.entries[index], kind);
    /** @type {[string, string][]} */
    const kinds = [["snapshots", "Snapshots"], ["lowest", "Lowest modes"], ["highest", "Highest modes"]];
    const kind = addressChoice(segmented, "field", "Field", kinds.filter(([id]) => frames(id).length), reselect);
    const axes = numbered(COMPONENT_NAMES.slice(0, components));
    const component = addressChoice(segmented, "component", "Colour by",
      components > 1 ? [["-1", "Magnitude"], ...axes] : axes, reselect);
    const shape = addressChoice(segmented, "shape", "Shape",
      components > 1 ? [["deformed", "Deformed"], ["rest", "At rest"]] : [["rest", ""]], reselect);

    const chosen = { frames: frames(kind.value), component: Number(component.value) };
    const all = chosen.frames.map(({ values }) => values);
    const peaks = (/** @type {number[][]} */ values) =>
      ({ color: peakOf(values, components, chosen.component) || 1, length: peakOf(values, components, -1) || 1 });
    const animated = kind.value === "snapshots";
    const shared = animated && peaks(all);
    return {
      ...chosen,
      label: labels[index],
      color: index,
      animated,
      deformed: shape.value === "deformed",
      peaks: (/** @type {Frame} */ frame) => shared || peaks([frame.values]),
      controls: [method.control, kind.control, component.control, shape.control],
      frame: Math.max(0, Math.min(Math.trunc(Number(option("frame"))) || 0, all.length - 1)),
    };
  }

  stop() {
    clearInterval(this.playing);
    this.playing = undefined;
  }

  drawControls() {
    const { selection } = this;
    const last = selection.frames.length - 1;
    const remember = () => setOptions({ frame: String(selection.frame || "") });
    const slider = el("input", {
      type: "range",
      class: "grow",
      max: last,
      value: selection.frame,
      "aria-label": selection.animated ? "Time" : "Mode",
      oninput: ({ target }) => show(target.valueAsNumber),
      onchange: remember,
    });
    const show = (/** @type {number} */ frame) => {
      slider.valueAsNumber = selection.frame = frame % (last + 1);
      slider.setAttribute("aria-valuetext", selection.frames[selection.frame].name);
      this.paint();
    };
    const step = (/** @type {string} */ text, /** @type {number} */ by) => button(text, () => {
      show(selection.frame + by);
      remember();
    });
    const play = button("Play", () => {
      if (this.playing) this.stop();
      else this.playing = setInterval(() => show(selection.frame + 1), FRAME_MS);
      play.textContent = this.playing ? "Pause" : "Play";
      remember();
    });
    return [
      toolbar(selection.controls),
      last > 0 && toolbar(selection.animated ? play : [step("Previous", last), step("Next", 1)], slider),
    ];
  }

  /** The frame on show, with its scalars and their scale. */
  current() {
    const { frames, frame, component, label, peaks } = this.selection;
    const { name, values } = frames[frame];
    const peak = peaks(frames[frame]);
    return {
      title: `${label}: ${name}`,
      values,
      scalars: scalarsOf(values, this.fields.components, component),
      low: component < 0 ? 0 : -peak.color,
      high: peak.color,
      magnification: (DEFORMATION * this.bounds.diagonal) / peak.length,
      picture: scalePicture(component < 0 ? "magnitude" : "signed"),
    };
  }

  /** @param {AbortSignal} signal */
  drawGraph(signal) {
    const { title, scalars, low, high } = this.current();
    const { label, color } = this.selection;
    const points = Array.from(scalars, (y, i) => ({ x: this.fields.mesh.points[3 * i], y })).sort((a, b) => a.x - b.x);
    return plot({
      id: "field",
      title,
      x: { label: "x" },
      y: { label: "Displacement", include: [low, high] },
      series: [{ label, color, kind: "line", x: points.map(({ x }) => x), y: points.map(({ y }) => y) }],
    }, signal);
  }

  paint() {
    if (this.isBar) return this.graph.redraw();
    const { mesh: { cells }, components } = this.fields;
    const { title, values, scalars, low, high, magnification, picture } = this.current();
    const { deformed } = this.selection;
    this.title.textContent = title;
    fill(this.scale, el("span", {}, number(low, 3)), picture, el("span", {}, number(high, 3)),
      deformed && el("span", { class: "muted" }, `deformation × ${number(magnification, 2)}`));
    return this.scene?.show([
      { ...cells, width: 6, scale: { picture, shades: scalars.map((value) => (value - low) / (high - low)) } },
      { corners: 2, points: this.outline, color: OUTLINE_COLOR },
    ], deformed ? (point, axis) => (axis < components ? magnification * values[point * components + axis] : 0)
      : undefined);
  }

  savePicture() {
    if (!this.scene) return;
    const { title, low, high, picture } = this.current();
    // WebGL discards a picture once it is on screen.
    this.scene.render();
    savePicture("field", title, this.scene.canvas, { scale: { picture, low: number(low, 3), high: number(high, 3) } });
  }
}

/**
 * @param {HTMLElement} host
 * @param {Fields} fields
 * @param {Entry[]} entries
 * @param {AbortSignal} signal
 */
async function showFields(host, fields, entries, signal) {
  const view = new FieldView(fields, entries, signal);
  view.controls.redraw();
  view.paint();
  if (view.isBar) return fill(host, view.controls.element, view.graph.element);

  const stage = el("div", { class: "viewer tall" });
  const download = button("PNG", () => view.savePicture(), { class: "quiet", "aria-label": "Field as PNG" });
  fill(host, view.controls.element,
    el("figure", { class: "card" }, el("figcaption", {}, view.title, download), stage, view.scale),
    entries[0].result.dimension === 3
      && hint("This is the solid's surface, where a fixed side stays at zero. The VTK export has the inside too."));
  const scene = await openViewer(stage, fields.mesh, signal, {
    label: "The field on the model",
    fallback: "Add \"vtk\" to the job's exports, and open those files in ParaView.",
    paint(opened) {
      view.scene = opened;
      view.paint();
    },
  });
  view.controls.element.hidden = view.scale.hidden = download.hidden = view.title.hidden = !scene;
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
