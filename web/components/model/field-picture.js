// A field on the deformed model, with its colour bar, the value under the pointer and a marker at the peak.
import { isMode, largestOf, lengthAt, worstPeak } from "../../analysis/fields.js";
import { boundsOf, interpolate, nearestPoint, outlineOf, placeOf, visibleCells } from "../../analysis/mesh.js";
import { inUnit, titled } from "../../analysis/units.js";
import { el, fill } from "../../lib/dom.js";
import { savePicture } from "../../lib/download.js";
import { number } from "../../lib/format.js";
import { scalePicture, themeColor } from "../../lib/palette.js";
import { button } from "../controls.js";
import { colorBar, colorKey } from "./color-bar.js";
import { openViewer } from "./viewer.js";

/** @import { Frame, FrameKind, Quantity } from "../../analysis/fields.js" */
/** @import { Scene } from "./scene.js" */

/** The largest displacement is drawn at this share of the model's size, unless the user chooses another. */
export const USUAL_DEFORMATION = 0.06;
/** The period at which every mode is shown to swing. */
const SWING_MS = 1400;
const EDGE = { color: "#10161d", opacity: 0.45 };

/**
 * @typedef {object} Subject
 * @property {Entry} entry
 * @property {FrameKind} kind
 * @property {Frame[]} frames
 * @property {Quantity} quantity
 * @property {string} prefix Of the title.
 */

export class FieldPicture {
  /** @type {Scene | undefined} */
  scene;
  /** @type {ReturnType<FieldPicture["measure"]> | undefined} */
  shown;
  look = { deformation: USUAL_DEFORMATION, outline: true, clip: /** @type {number | undefined} */ (undefined),
    at: 0.5 };
  /** Where a swinging mode is, from −1 to 1. */
  phase = 1;
  swinging = 0;
  /** @type {Layer | undefined} */
  atRest;
  scales = { signed: scalePicture("signed"), magnitude: scalePicture("magnitude") };
  title = el("h2");
  remark = el("span", { class: "muted" });
  bar = el("div");
  pointed = el("output", { class: "pointed", hidden: true, "aria-label": "Value under the pointer" });
  stage = el("div", { class: "viewer" });

  /**
   * @param {Fields} fields
   * @param {Result} result
   * @param {AbortSignal} signal
   */
  constructor(fields, result, signal) {
    const { mesh } = (this.fields = fields);
    this.signal = signal;
    this.solid = result.dimension === 3;
    this.bounds = boundsOf(mesh);
    /** @type {Layer} */
    this.body = { corners: mesh.cells.corners, points: visibleCells(mesh.cells, result.gluing), width: 6 };
    /** @type {Layer} */
    this.edges = { corners: 2, points: outlineOf(mesh), ...EDGE };
    this.download = button("PNG", () => this.save(), { class: "quiet", "aria-label": "Field as PNG" });
    this.element = el("figure", { class: "card stage" },
      el("figcaption", {}, this.title, this.remark, this.download),
      el("div", { class: "canvas-area" }, this.stage, this.pointed), this.bar);
    signal.addEventListener("abort", () => this.swing(false));
  }

  /** Resolves to whether the browser can draw it. */
  async open() {
    const scene = await openViewer(this.stage, this.fields.mesh, this.signal, {
      label: "The field on the model",
      fallback: "Add \"vtk\" to the job's exports, and open those files in ParaView.",
      paint: (opened) => {
        this.scene = opened;
        this.restyle({});
        this.paint();
      },
      point: (pixel) => this.point(pixel),
    });
    this.bar.hidden = this.download.hidden = this.remark.hidden = !scene;
    return Boolean(scene);
  }

  /**
   * The scales of a frame. Snapshots share theirs; a mode has no size of its own, so its values are relative.
   * @param {Subject} subject
   * @param {number} index
   */
  measure(subject, index) {
    const { entry: { method, units }, kind, frames, quantity } = subject;
    const frame = frames[index];
    const count = this.fields.mesh.points.length / 3;
    const scaled = kind === "snapshots" ? frames : [frame];
    const { von_mises: stress, displacement } = method.dynamics?.peaks ?? {};
    const peak = isMode(kind) ? undefined : quantity.id === "mises" ? stress : quantity.id === "-1"
      ? displacement : undefined;
    // The peak was looked for more finely than the picture is sampled, and the bar ends at the figure that is reported.
    const atPeak = peak && (kind !== "worst" || peak === worstPeak(method));
    const largest = (atPeak && peak.value) || largestOf(scaled, count, quantity.at) || 1;
    const longest = largestOf(scaled, frame.values ? count : 0, lengthAt(this.fields.components)) || 1;
    const unit = isMode(kind) ? { size: largest, name: "" } : units.unit(quantity.kind, largest);
    const key = colorKey(isMode(kind) ? `${quantity.name} (relative)` : titled(quantity.name, unit),
      quantity.signed ? -largest / unit.size
        : 0, largest / unit.size, this.scales[quantity.signed ? "signed" : "magnitude"]);
    const markers = !atPeak ? [] : [{
      point: peak.point,
      follows: nearestPoint(this.fields.mesh, peak.point),
      label: `Peak ${inUnit(peak.value, unit)}${kind === "snapshots" ? ` at ${units.text("time", peak.time)}` : ""}`,
    }];
    return { subject, frame, largest, longest, unit, key, markers };
  }

  /**
   * @param {Subject} subject
   * @param {number} index
   */
  show(subject, index) {
    const sameScales = this.shown?.subject === subject && subject.kind === "snapshots";
    this.shown = sameScales && this.shown ? { ...this.shown, frame: subject.frames[index] }
      : this.measure(subject, index);
    this.title.textContent = `${subject.prefix}${this.shown.frame.name}`;
    if (!sameScales) fill(this.bar, colorBar(this.shown.key));
    this.paint();
  }

  paint() {
    const { scene, shown, fields: { components } } = this;
    if (!scene || !shown) return;
    const { frame, frame: { values }, subject: { quantity }, largest, longest } = shown;
    const moves = values && components > 1;
    scene.setField((point, axis) => (moves && axis < components ? values[point * components + axis] / longest : 0),
      (point) => quantity.at(frame, point) / largest, shown.key.picture);
    scene.annotate(shown.markers);
    this.pose();
  }

  pose() {
    const { shown, phase, look: { deformation } } = this;
    if (!shown) return;
    const { subject: { quantity, kind }, frame, longest } = shown;
    this.scene?.pose(deformation * phase, quantity.signed ? 0.5 : 0, quantity.signed ? phase / 2 : 1);
    const magnified = frame.values && this.fields.components > 1 && deformation > 0 && !isMode(kind);
    const remark = magnified ? `deformation × ${number((deformation * this.bounds.diagonal) / longest, 2)}` : "";
    if (this.remark.textContent !== remark) this.remark.textContent = remark;
  }

  /** @param {Partial<FieldPicture["look"]>} changes */
  restyle(changes) {
    const { outline, clip, at } = Object.assign(this.look, changes);
    const color = themeColor("muted");
    if (this.atRest?.color !== color) this.atRest = { ...this.edges, color, opacity: 0.7, atRest: true };
    const lines = [this.edges, ...(outline && this.fields.components > 1 ? [this.atRest] : [])];
    // The far edges would show through a section, which is really the back of the skin.
    this.scene?.show([this.body, ...(this.solid && clip !== undefined ? [] : lines)]);
    this.scene?.clip(clip, at, this.solid);
    this.pose();
  }

  /** @param {boolean} on */
  swing(on) {
    const start = performance.now();
    const step = () => {
      this.phase = Math.cos((2 * Math.PI * (performance.now() - start)) / SWING_MS);
      this.swinging = requestAnimationFrame(step);
      this.pose();
    };
    cancelAnimationFrame(this.swinging);
    this.swinging = 0;
    this.phase = 1;
    if (on) step();
    else if (!this.signal.aborted) this.pose();
  }

  /** @param {number[] | undefined} pixel */
  point(pixel) {
    const { shown, pointed, fields: { mesh, components } } = this;
    const hit = pixel && this.scene?.pick(this.body, pixel);
    pointed.hidden = !hit || (this.solid && this.look.clip !== undefined && Boolean(hit.fromBehind));
    if (!hit || !shown) return;
    const { subject: { quantity, entry }, frame, unit } = shown;
    const place = placeOf(mesh, hit).slice(0, this.scene?.flat && components < 3 ? 2 : 3);
    fill(pointed, el("strong", {}, inUnit(interpolate(hit, (point) => quantity.at(frame, point)), unit)),
      ` at ${entry.units.place(place)}`);
  }

  save() {
    const { scene, shown } = this;
    if (!scene || !shown) return;
    // WebGL discards a picture once it is on screen.
    scene.render();
    const title = [this.title.textContent, this.remark.textContent].filter(Boolean).join(", ");
    savePicture("field", title, [scene.canvas, scene.overlay], { scale: shown.key });
  }
}
