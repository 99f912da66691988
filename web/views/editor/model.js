// What the server says of the draft's geometry: its picture, its regions, and which of them each selector means.
import { selectorsOf } from "../../analysis/boundary.js";
import { boundsOf } from "../../analysis/mesh.js";
import { faceKey, isCutKey, regionsOf, sideKey } from "../../analysis/regions.js";
import { isElastic } from "../../analysis/study.js";
import { Units } from "../../analysis/units.js";
import { ApiError, read } from "../../lib/api.js";

/** @import { Region } from "../../analysis/regions.js" */
/** @import { Draft } from "./draft.js" */

/** Stands in for the unit of a file that states none, so that it can be drawn before the user has chosen. */
const PROVISIONAL_UNIT = "m";

export class Model {
  /** @type {Preview | undefined} */
  preview;
  /** @type {Map<string, Region>} */
  regions = new Map();
  /** @type {Map<string, string[]>} The regions' keys, by the JSON of a selector. */
  selected = new Map();
  /** The JSON of the geometry that `preview` shows. */
  described = "";
  needsUnit = false;
  /** @type {Summary["solids"]} Of a file that holds several. */
  solids;

  /**
   * @param {Draft} draft
   * @param {AbortSignal} signal
   */
  constructor(draft, signal) {
    this.draft = draft;
    this.signal = signal;
  }

  get units() {
    if (this.needsUnit && !this.draft.get("/geometry/unit")) return new Units(undefined, undefined);
    return new Units(this.draft.job, this.preview && { ...this.preview, components: this.components });
  }

  get components() {
    return this.preview?.part || isElastic(this.draft.job) ? this.preview?.space_dimension ?? 3 : 1;
  }

  /** What one region is called. */
  get noun() {
    return this.preview?.part ? "face" : "side";
  }

  /** @param {unknown} selector */
  keysOf = (selector) => this.selected.get(JSON.stringify(selector)) ?? [];

  /** @param {string} key */
  selectorOf = (key) => this.regions.get(key)?.selector;

  /**
   * The preview of a job's model, or why there is none. The check of the whole job shows the user that.
   * @param {JobDocument} job
   * @returns {Promise<{preview?: Preview, problem?: Problem}>}
   */
  async ask(job) {
    const geometry = this.needsUnit ? { unit: PROVISIONAL_UNIT, ...job.geometry } : job.geometry;
    try {
      return { preview: await read("/preview", { body: JSON.stringify({ ...job, geometry }), signal: this.signal }) };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return { problem: error.problem };
    }
  }

  /** @param {JobDocument | undefined} geometry */
  async load(geometry) {
    let answer = await this.ask({ geometry });
    if (answer.problem?.pointer === "/geometry/unit" && !geometry?.unit) {
      this.needsUnit = true;
      answer = await this.ask({ geometry });
    }
    this.preview = answer.preview;
    this.solids = answer.preview?.solids ?? this.solids;
    const regions = this.preview ? regionsOf(this.preview) : [];
    this.regions = new Map(regions.map((region) => [region.key, region]));
    this.selected = new Map(regions.map(({ key, selector }) => [JSON.stringify(selector), [key]]));
    this.selected.set("\"cut\"", [...this.regions.keys()].filter(isCutKey));
  }

  /**
   * Asks the server what the selectors mean that no click wrote.
   * @param {unknown[]} selectors
   */
  async resolve(selectors) {
    const unknown = selectors.filter((selector) => !this.selected.has(JSON.stringify(selector)));
    if (!unknown.length || !this.preview) return;
    const boundary = unknown.map((on) => ({ type: "neumann", on }));
    const { preview } = await this.ask({ geometry: this.draft.job.geometry, boundary });
    // One wrong selector spoils the answer for all.
    if (!preview && unknown.length > 1) for (const selector of unknown) await this.resolve([selector]);
    else {
      unknown.forEach((selector, i) => {
        const { sides = [], faces = [] } = preview?.conditions?.[i] ?? {};
        this.selected.set(JSON.stringify(selector), [...sides.map(sideKey), ...faces.map(faceKey)]);
      });
    }
  }

  /** Brings all this up to date with the draft. Resolves to whether the geometry has changed. */
  async refresh() {
    const { geometry } = this.draft.job;
    const described = JSON.stringify(geometry) ?? "";
    const moved = described !== this.described;
    if (moved) await this.load(geometry);
    this.described = described;
    await this.resolve(this.draft.list("/boundary").flatMap(selectorsOf));
    return moved;
  }

  /**
   * Points in a job are in metres, so those that clicks wrote move with the model when its unit changes.
   * @param {string | undefined} unit
   */
  async changeUnit(unit) {
    const { draft } = this;
    const sizeOf = () => (this.preview ? boundsOf(this.preview.mesh).diagonal : NaN);
    const [size, keys] = [sizeOf(), this.selected];
    const geometry = JSON.parse(JSON.stringify({ ...draft.job.geometry, unit }));
    await this.load(geometry);
    const moved = (/** @type {any} */ selector) => (selector?.near ?? selector?.cut) !== undefined
      && keys.get(JSON.stringify(selector))?.map(this.selectorOf).find(Boolean);
    const scale = Number((sizeOf() / size).toPrecision(6)) || 1;
    draft.list("/boundary").forEach(({ on }, i) =>
      draft.set(`/boundary/${i}/on`, Array.isArray(on) ? on.map((one) => moved(one) || one) : moved(on) || on));
    draft.list("/dynamics/probes").forEach((point, i) => draft.set(`/dynamics/probes/${i}`, [point].flat()
      .map((value) => (typeof value === "number" ? Number((scale * value).toPrecision(12)) : value))));
    this.described = JSON.stringify(geometry);
    draft.set("/geometry", geometry, true);
  }
}
