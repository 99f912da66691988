// The picture of the draft's model, in which a click holds a region, loads it, adds a payload or places a probe.
import {
  CONDITION_NAMES, isLoad, selectorsOf, typesOn, withoutRegion, withRegion,
} from "../../analysis/boundary.js";
import { arrowAt, directionOf, spreadSites } from "../../analysis/loads.js";
import { boundsOf, cellsWhere, outlineOf, placeOf, visibleCells } from "../../analysis/mesh.js";
import { boundaryCells, isCutKey } from "../../analysis/regions.js";
import { studyOf, usualModes } from "../../analysis/study.js";
import { coordinatesOf } from "../../analysis/units.js";
import { dropdown, hint, report, segmented } from "../../components/controls.js";
import { openViewer } from "../../components/model/viewer.js";
import { el, fill } from "../../lib/dom.js";
import { themeColor } from "../../lib/palette.js";
import { chooseStudy } from "./study-form.js";

/** @import { ConditionType } from "../../analysis/boundary.js" */
/** @import { Region } from "../../analysis/regions.js" */
/** @import { Scene } from "../../components/model/scene.js" */
/** @import { Model } from "./model.js" */

/** @typedef {ConditionType | "probe"} Tool */

const PATCH_COLORS = 6;
const PROBE_DIGITS = 6;
const MOST_SIGNPOSTS = 4;

/** @type {Record<Tool, [name: string, purpose: string]>} */
const TOOLS = {
  dirichlet: ["Hold", "to hold it still"],
  force: ["Force", "to put a force on it"],
  pressure: ["Pressure", "to put a pressure on it"],
  neumann: ["Load", "to load it"],
  mass: ["Payload", "to mount a mass on it"],
  probe: ["Probe", "to record the motion there"],
};

/** @param {string} type Of a condition. */
export const conditionTone = (type) => (type === "dirichlet" ? "held" : type === "mass" ? "payload" : "load");

export class GeometryPreview {
  /** @type {Scene | undefined} */
  scene;
  /** @type {Preview | undefined} What the scene shows. */
  drawn;
  /** @type {(Region | undefined)[]} By cell of the boundary. */
  owners = [];
  /** @type {Layer[]} */
  layers = [];
  /** @type {number[]} */
  outline = [];
  /** @type {Layer | undefined} */
  edges;
  /** @type {Region | undefined} */
  hovered;
  /** @type {Tool} */
  tool = "dirichlet";
  /** Updates and clicks take turns, so that each click sees the conditions that the one before it left. */
  turn = Promise.resolve();
  viewing = new AbortController();
  tools = el("figcaption");
  stage = el("div", { class: "viewer" }, el("p", { class: "empty" }, "Drawing the model…"));
  pointed = el("output", { class: "pointed", hidden: true });
  size = el("span", { class: "size", "aria-label": "Size" });
  sides = el("div", { class: "sides scrolling" });
  list = el("details", { ontoggle: () => this.listRegions() }, el("summary"), this.sides);
  element = el("figure", { class: "card stage", "aria-label": "Preview" }, this.tools,
    el("div", { class: "canvas-area" }, this.stage, this.pointed, this.size), this.list);

  /**
   * @param {Model} model
   * @param {AbortSignal} signal
   */
  constructor(model, signal) {
    this.model = model;
    this.draft = model.draft;
    signal.addEventListener("abort", () => this.viewing.abort());
  }

  /** @param {() => unknown} work */
  enqueue(work) {
    return (this.turn = this.turn.then(work).then(() => {}, report));
  }

  async refresh() {
    this.element.hidden = this.draft.get("/matrices") !== undefined;
    if (this.element.hidden) return;
    const moved = await this.model.refresh();
    this.drawTools();
    this.listRegions();
    if (moved || this.model.preview !== this.drawn) await this.open();
    else this.paint();
  }

  drawTools() {
    const { model } = this;
    /** @type {Tool[]} */
    const offered = model.components > 1 ? ["dirichlet", "force", "pressure", "mass", "probe"]
      : ["dirichlet", "neumann", "probe"];
    if (!offered.includes(this.tool)) this.tool = "dirichlet";
    const choose = (/** @type {Tool} */ tool) => {
      this.tool = tool;
      this.drawTools();
    };
    fill(this.tools, segmented("Tool", offered.map((tool) => [tool, TOOLS[tool][0]]), this.tool, choose),
      el("span", { class: "muted" }, this.tool === "probe" ? `Click the model ${TOOLS.probe[1]}.`
        : `Click a ${model.noun} ${TOOLS[this.tool][1]}, and again to undo that.`));
    this.list.firstChild?.replaceWith(el("summary", {}, `List the ${model.noun}s`));
  }

  async open() {
    const { preview, regions } = this.model;
    this.viewing.abort();
    this.viewing = new AbortController();
    this.drawn = preview;
    this.scene = this.hovered = undefined;
    this.size.textContent = "";
    this.draft.dispatchEvent(new Event("reshape"));
    if (!preview) return fill(this.stage, el("p", { class: "empty" }, "The geometry cannot be drawn as it is."));
    this.owners = Array(boundaryCells(preview).patch.length).fill(undefined);
    regions.forEach((region) => region.cells.forEach((cell) => (this.owners[cell] = region)));
    this.outline = outlineOf(preview.mesh);
    return (this.scene = await openViewer(this.stage, preview.mesh, this.viewing.signal, {
      label: "The geometry",
      fallback: `Everything else works: set the ${this.model.noun}s in the list below.`,
      paint: (scene) => this.paint(scene),
      point: (pixel) => this.hover(this.tool === "probe" ? undefined : pixel && this.regionAt(pixel)),
      click: (pixel) => this.enqueue(() => this.click(pixel)),
    }));
  }

  /** @param {number[]} pixel */
  regionAt(pixel) {
    const hit = this.drawn && this.scene?.pick(boundaryCells(this.drawn), pixel);
    return hit && this.owners[hit.cell];
  }

  /** @param {Region | undefined} region */
  hover(region) {
    if (region === this.hovered) return;
    this.hovered = region;
    const types = region ? typesOn(this.draft.list("/boundary"), this.model, region.key) : [];
    this.pointed.hidden = !region;
    this.pointed.textContent = [region?.name, ...types.map((type) => CONDITION_NAMES[type])].join(" · ");
    this.scene?.canvas.classList.toggle("pointing", Boolean(region));
    this.showLayers();
  }

  /** @param {number[]} pixel */
  async click(pixel) {
    const { tool, draft, model } = this;
    await model.refresh();
    const region = this.regionAt(pixel);
    this.hover(undefined);
    if (tool === "probe") this.addProbe(pixel);
    else if (region) {
      const boundary = draft.list("/boundary");
      this.setConditions(typesOn(boundary, model, region.key).includes(tool)
        ? withoutRegion(boundary, model, region.key, ({ type }) => type === tool)
        : withRegion(boundary, model, region.key, tool));
    }
  }

  /** @param {number[]} pixel */
  addProbe(pixel) {
    const { draft, drawn } = this;
    const hit = drawn && this.scene?.pick(drawn.mesh.cells, pixel);
    if (!hit) return;
    const decimals = Math.max(0, PROBE_DIGITS - Math.ceil(Math.log10(boundsOf(drawn.mesh).diagonal)));
    const point = placeOf(drawn.mesh, hit).slice(0, drawn.space_dimension)
      .map((value) => Number(value.toFixed(decimals)));
    this.ensureMotion();
    draft.set("/dynamics/probes", [...draft.list("/dynamics/probes"), point], true);
    this.paint();
  }

  /** A load or a probe means nothing to frequencies alone. */
  ensureMotion() {
    const { draft, model } = this;
    if (studyOf(draft.job) === "frequencies") chooseStudy(model, "load");
    else if (draft.get("/dynamics") === undefined) draft.set("/dynamics", { end_time: "auto" });
  }

  /** @param {JobDocument[]} boundary */
  setConditions(boundary) {
    const { draft, drawn } = this;
    if (draft.syntaxError) throw new Error("Correct the job's JSON first.");
    const before = draft.job;
    const loads = (/** @type {JobDocument[]} */ conditions) => conditions.filter(isLoad).length;
    if (loads(boundary) > loads(draft.list("/boundary"))) this.ensureMotion();
    if (drawn && ["lowest", "modes"].every((key) => before.spectrum?.[key] === usualModes(before, drawn))) {
      const count = usualModes({ boundary }, drawn);
      draft.set("/spectrum", { ...before.spectrum, lowest: count, modes: count });
    }
    const grown = boundary.length > draft.list("/boundary").length && boundary.at(-1)?.type !== "dirichlet";
    draft.set("/boundary", boundary.length ? boundary : undefined, true);
    if (grown) draft.dispatchEvent(new CustomEvent("wanted", { detail: `/boundary/${boundary.length - 1}/value` }));
    this.paint();
  }

  /**
   * @param {number[]} cells Of the boundary.
   * @param {string} color
   * @param {number} width
   * @returns {Layer}
   */
  layerOf(cells, color, width) {
    const { corners, points } = boundaryCells(/** @type {Preview} */ (this.drawn));
    return { corners, points: cells.flatMap((cell) => points.slice(corners * cell, corners * (cell + 1))),
      color, width };
  }

  /** @param {JobDocument} condition */
  cellsOf(condition) {
    return selectorsOf(condition).flatMap(this.model.keysOf).flatMap((key) => this.model.regions.get(key)?.cells ?? []);
  }

  /**
   * The model without its conditions. A spline model's patches have colours of their own.
   * @param {Preview} preview
   * @returns {Layer[]}
   */
  bodyLayers({ mesh: { cells }, part, gluing, dimension }) {
    const { corners, patch } = cells;
    const cut = [...this.model.regions.values()].filter(({ key }) => isCutKey(key)).flatMap((region) => region.cells);
    const shades = Array.from({ length: part ? 0 : PATCH_COLORS }, (_, shade) => {
      const own = (/** @type {number} */ cell) => patch[cell] % PATCH_COLORS === shade;
      const points = cellsWhere(cells, own);
      const mine =
        { corners, points, patch: patch.filter((__, i) => own(i)), side: cells.side.filter((__, i) => own(i)) };
      return { corners, points: visibleCells(mine, gluing), color: themeColor(`patch-${shade}`), width: 5 };
    });
    return [...shades, ...(part ? [{ corners, points: cells.points, color: themeColor("metal") }] : []),
      this.layerOf(dimension < 3 ? cut : [], themeColor("side-cut"), 2.5)];
  }

  /**
   * @param {Preview} preview
   * @returns {Arrow[]}
   */
  arrows(preview) {
    const { draft, model: { components } } = this;
    const { diagonal, middle, low, high } = boundsOf(preview.mesh);
    const shock = directionOf(draft.get("/dynamics/base_acceleration"), components);
    const gravity = directionOf(draft.get("/dynamics/gravity"), components);
    const color = themeColor("arrow");
    if (components < 2) return [];
    // These stand beside the model, where it cannot hide them.
    const beside = [
      gravity && { point: [high[0] + 0.08 * diagonal, middle[1], middle[2]], direction: gravity, color },
      components > 2 && shock && { point: [middle[0], low[1] - 0.15 * diagonal, low[2]], direction: shock, color },
    ].filter((arrow) => typeof arrow === "object");
    return draft.list("/boundary").flatMap((condition) => {
      const isPressure = condition?.type === "pressure";
      const direction = condition?.type === "dirichlet" ? shock
        : isLoad(condition) && directionOf(condition.value, isPressure ? 1 : components, condition.components);
      return !direction ? [] : spreadSites(preview, this.cellsOf(condition), diagonal).map((site) =>
        arrowAt(site, isPressure ? site.normal.map((value) => -value * direction[0]) : direction, color));
    }).concat(beside);
  }

  /**
   * The held face of a solid is often underneath, where its colour cannot be seen.
   * @param {Preview} preview
   * @returns {Marker[]}
   */
  signposts(preview) {
    const { diagonal } = boundsOf(preview.mesh);
    return this.draft.list("/boundary").filter((condition) => preview.dimension === 3 && condition?.type)
      .slice(0, MOST_SIGNPOSTS).flatMap((condition) => spreadSites(preview, this.cellsOf(condition), diagonal)
        .slice(0, 1).map(({ point }) => ({ point, label: CONDITION_NAMES[condition.type] ?? "Condition" })));
  }

  paint(scene = this.scene) {
    const { drawn, draft, model } = this;
    if (!drawn) return;
    const { lengths } = boundsOf(drawn.mesh);
    this.size.textContent = model.units.size(lengths.slice(0, drawn.space_dimension))
      + (model.units.length.name ? "" : " (no unit)");
    const conditions = draft.list("/boundary").filter(Boolean)
      .sort((a, b) => Number(a.type === "dirichlet") - Number(b.type === "dirichlet"));
    this.layers = [
      ...this.bodyLayers(drawn),
      ...conditions.map((one) => this.layerOf(this.cellsOf(one), themeColor(conditionTone(one.type)), 6)),
    ];
    this.edges = { corners: 2, points: this.outline, color: themeColor("edge") };
    const probes = draft.list("/dynamics/probes").map(coordinatesOf)
      .flatMap((point, i) => (point ? { point, label: `Probe ${i + 1}` } : []));
    scene?.annotate([...probes, ...this.signposts(drawn)], this.arrows(drawn));
    this.showLayers(scene);
  }

  showLayers(scene = this.scene) {
    const { hovered, edges, layers } = this;
    const pointed = hovered ? [{ ...this.layerOf(hovered.cells, themeColor("side-pointed"), 8), opacity: 0.6 }] : [];
    // A wide line covers a thin one, and a thin one covers a surface.
    if (edges) scene?.show([...layers, ...pointed, edges].sort((a, b) =>
      b.corners - a.corners || (a.width ?? 1) - (b.width ?? 1)));
  }

  listRegions() {
    const { model, draft } = this;
    if (!this.list.open) return;
    const types = model.components > 1 ? ["dirichlet", "force", "pressure", "mass", "neumann"]
      : ["dirichlet", "neumann"];
    /** @type {[string, string][]} */
    const states = ["", ...types].map((type) => [type, CONDITION_NAMES[type] ?? "Free"]);
    const change = (/** @type {string} */ key, /** @type {string} */ type) => this.enqueue(async () => {
      await model.refresh();
      const freed = withoutRegion(draft.list("/boundary"), model, key);
      this.setConditions(type ? withRegion(freed, model, key, /** @type {ConditionType} */ (type)) : freed);
    });
    fill(this.sides, model.regions.size === 0 && hint("The model has no outer side."), [...model.regions.values()]
      .map(({ key, name }) => dropdown(name, states, typesOn(draft.list("/boundary"), model, key)[0] ?? "",
        (type) => change(key, type))));
  }
}
