// The picture of the draft's geometry, in which a click fixes, loads or frees a side.
import { SIDE_NAMES, sameSide, stateOf, withSide } from "../../analysis/boundary.js";
import { outlineOf } from "../../analysis/mesh.js";
import { dropdown, hint, report, segmented } from "../../components/controls.js";
import { openViewer } from "../../components/viewer.js";
import { ApiError, read } from "../../lib/api.js";
import { el, fill } from "../../lib/dom.js";
import { capitalised, sideName } from "../../lib/format.js";
import { themeColor } from "../../lib/palette.js";

/** @import { SideState } from "../../analysis/boundary.js" */
/** @import { Layer, Scene } from "../../components/scene.js" */
/** @import { Draft } from "./draft.js" */

const CUT_SIDE = -1;
const PATCH_COLORS = 6;
const CLICK_PIXELS = 5;

/** @type {[SideState, string][]} */
const STATES = [["dirichlet", "Fixed"], ["neumann", "Loaded"], ["free", "Free"]];

/** @typedef {Layer & {patch: number, side: number}} Piece */

/**
 * The cells, in one piece for each patch and side.
 * @param {Cells | undefined} cells
 */
function piecesOf(cells) {
  /** @type {Map<string, Piece>} */
  const pieces = new Map();
  cells?.patch.forEach((patch, i) => {
    const { corners, points, side } = cells;
    const piece = pieces.get(`${patch} ${side[i]}`) ?? { corners, patch, side: side[i], points: [] };
    pieces.set(`${patch} ${side[i]}`, piece);
    piece.points.push(...points.slice(corners * i, corners * (i + 1)));
  });
  return [...pieces.values()];
}

/** @param {Piece} piece */
const sideOf = ({ patch, side }) => ({ patch, side: SIDE_NAMES[side] });

export class GeometryPreview {
  /** @type {Preview | undefined} */
  preview;
  /** @type {Scene | undefined} */
  scene;
  /** @type {Piece[]} */
  pieces = [];
  /** @type {number[]} */
  outline = [];
  /** @type {Piece | undefined} */
  hovered;
  /** @type {SideState} */
  tool = "dirichlet";
  /** The request that `preview` answers, and the geometry that is drawn. */
  shown = { request: "", geometry: "" };
  /** Updates and clicks take turns, so that each click sees the sides that the one before it left. */
  turn = Promise.resolve();
  viewing = new AbortController();
  stage = el("div", { class: "viewer" }, el("p", { class: "empty" }, "Drawing the geometry…"));
  pointed = el("span", { class: "pointed" });
  key = el("div", { class: "legend" });
  sides = el("div", { class: "sides scrolling" });

  /**
   * @param {Draft} draft
   * @param {AbortSignal} signal
   */
  constructor(draft, signal) {
    this.draft = draft;
    this.signal = signal;
    signal.addEventListener("abort", () => this.viewing.abort());
    /** @type {[SideState, string][]} */
    const tools = [["dirichlet", "Fix"], ["neumann", "Load"], ["free", "Free"]];
    this.element = el("section", { class: "card", "aria-label": "Preview" },
      el("div", { class: "toolbar" }, el("span", {}, "Click a side to"),
        segmented("Click a side to", tools, this.tool, (tool) => (this.tool = tool)), this.pointed),
      this.stage, this.key, el("details", {}, el("summary", {}, "List the sides"), this.sides));
  }

  /** @param {() => unknown} work */
  enqueue(work) {
    this.turn = this.turn.then(work).then(() => {}, report);
  }

  update() {
    this.enqueue(() => this.refresh());
  }

  /**
   * The preview of part of the job, or undefined if that part is wrong. The check of the whole job says why.
   * @param {string} body
   * @returns {Promise<Preview | undefined>}
   */
  ask(body) {
    return read("/preview", { body, signal: this.signal }).catch((error) => {
      if (!(error instanceof ApiError)) throw error;
    });
  }

  async refresh() {
    const { geometry, physics, boundary, matrices } = this.draft.job;
    const wanted = { request: JSON.stringify({ geometry, physics, boundary }), geometry: JSON.stringify({ geometry }) };
    this.element.hidden = matrices !== undefined;
    if (matrices !== undefined || wanted.request === this.shown.request) return;
    const moved = wanted.geometry !== this.shown.geometry;
    const whole = await this.ask(wanted.request);
    const bare = whole ?? (moved ? await this.ask(wanted.geometry) : this.preview);
    this.preview = bare && { ...bare, conditions: whole && (whole.conditions ?? []) };
    this.shown = wanted;
    this.listSides();
    if (moved) await this.open();
    else this.paint();
  }

  async open() {
    this.viewing.abort();
    this.viewing = new AbortController();
    this.scene = this.hovered = undefined;
    if (!this.preview) return fill(this.stage, el("p", { class: "empty" }, "The geometry cannot be drawn as it is."));
    const { mesh } = this.preview;
    this.pieces = [...piecesOf(mesh.cells), ...piecesOf(mesh.borders)];
    this.outline = mesh.borders?.points.length ? [] : outlineOf(mesh);
    this.scene = await openViewer(this.stage, mesh, this.viewing.signal, {
      label: "The geometry",
      fallback: "Everything else works: set the sides in the list below.",
      paint: (scene) => this.paint(scene),
    });
    return this.scene && this.listen(this.scene);
  }

  /** @param {Piece} piece */
  isOuter(piece) {
    return Boolean(this.preview?.outer?.some((side) => sameSide(side, sideOf(piece))));
  }

  /** @param {Scene} scene */
  listen(scene) {
    const under = (/** @type {MouseEvent} */ { offsetX, offsetY }) => {
      // A solid's faces hide one another, so all of them take part.
      const candidates = this.pieces.filter((piece) => this.preview?.dimension === 3 || this.isOuter(piece));
      const piece = /** @type {Piece | undefined} */ (scene.pick(candidates, offsetX, offsetY));
      return piece && this.isOuter(piece) ? piece : undefined;
    };
    const hover = (/** @type {Piece | undefined} */ piece) => {
      if (piece === this.hovered) return;
      this.hovered = piece;
      this.pointed.textContent = piece ? capitalised(sideName(sideOf(piece))) : "";
      scene.canvas.classList.toggle("pointing", Boolean(piece));
      this.paint();
    };
    let pressed = { x: 0, y: 0 };
    scene.canvas.addEventListener("pointerdown", ({ x, y }) => (pressed = { x, y }));
    scene.canvas.addEventListener("pointermove", (event) => event.buttons || hover(under(event)));
    scene.canvas.addEventListener("pointerleave", () => hover(undefined));
    scene.canvas.addEventListener("click", (event) => {
      const piece = Math.hypot(event.x - pressed.x, event.y - pressed.y) < CLICK_PIXELS && under(event);
      if (piece) this.setSide(sideOf(piece), this.tool, true);
    });
  }

  /**
   * @param {Side} side
   * @param {SideState} state
   * @param {boolean} toggle Whether a side that is in that state already becomes free.
   */
  setSide(side, state, toggle) {
    this.enqueue(async () => {
      await this.refresh();
      const conditions = this.preview?.conditions;
      if (!conditions || this.draft.syntaxError) throw new Error("Correct the job's error before changing a side.");
      const wanted = toggle && stateOf(conditions, side) === state ? "free" : state;
      const boundary = withSide(this.draft.list("/boundary"), conditions, side, wanted, 1);
      this.draft.set("/boundary", boundary.length ? boundary : undefined, true);
      await this.refresh();
    });
  }

  /**
   * @param {Piece} piece
   * @returns {Layer}
   */
  styled(piece) {
    const isFace = piece.corners > (this.preview?.dimension ?? 0) || piece.corners === 3;
    const patchColor = themeColor(`patch-${piece.patch % PATCH_COLORS}`);
    /** @type {(color: string, width?: number) => Layer} */
    const look = (color, width = 4) => Object.assign(piece, { color, width });
    if (piece.side === CUT_SIDE) return look(themeColor("side-cut"), 2.5);
    if (!this.isOuter(piece)) return isFace ? look(patchColor) : look(themeColor("muted"), 1);
    if (piece === this.hovered && isFace) return look(themeColor("side-pointed"));
    const state = stateOf(this.preview?.conditions ?? [], sideOf(piece));
    if (state === "free" && isFace) return look(patchColor);
    return look(themeColor(`side-${state}`), (state === "free" ? 2 : 5) + (piece === this.hovered ? 3 : 0));
  }

  paint(scene = this.scene) {
    const layers = this.pieces.map((piece) => this.styled(piece));
    scene?.show([...layers, { corners: 2, points: this.outline, color: themeColor("text"), width: 1.25 }]);
    const cut = this.pieces.some(({ side }) => side === CUT_SIDE);
    const states = this.preview?.dimension === 3 ? STATES.slice(0, 2) : STATES;
    fill(this.key, scene && [...states, ...(cut ? [["cut", "Trimmed edge, always free"]] : [])].map(([state, text]) =>
      el("span", {}, el("span", { class: `swatch side-${state}` }), text)));
  }

  listSides() {
    const { outer = [], conditions = [] } = this.preview ?? {};
    fill(this.sides, outer.length === 0 && hint("The model has no outer side."), outer.map((side) =>
      dropdown(capitalised(sideName(side)), STATES, stateOf(conditions, side),
        (state) => this.setSide(side, state, false))));
  }
}
