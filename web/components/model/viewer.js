// Puts a mesh on the page. three.js is loaded here, the first time that one is shown.
import { option, setOptions } from "../../lib/address.js";
import { el, fill, onAppearance } from "../../lib/dom.js";
import { button, notice } from "../controls.js";

/** @import { Scene } from "./scene.js" */

/** Browsers limit how often a page may change its address. */
const SETTLE_MS = 150;
/** A press that moves further than this is a drag. */
const CLICK_PIXELS = 5;

/**
 * @param {Scene} scene
 * @param {AbortSignal} signal
 */
function keepCameraInAddress({ camera }, signal) {
  let timer = 0;
  camera.restore(option("camera"));
  camera.controls.addEventListener("change", () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (!signal.aborted) setOptions({ camera: camera.describe() === camera.home ? "" : camera.describe() });
    }, SETTLE_MS);
  });
}

/**
 * @typedef {object} Look
 * @property {string} label
 * @property {string} fallback What to do without WebGL.
 * @property {(scene: Scene) => void} paint Called whenever the picture needs drawing afresh.
 * @property {(pixel: number[] | undefined) => void} point Gets the pixel under the pointer; undefined when it leaves.
 * @property {(pixel: number[]) => void} [click]
 */

/**
 * @param {Scene} scene
 * @param {Look} look
 */
function listen({ canvas, camera }, { point, click }) {
  let pressed = { x: 0, y: 0 };
  canvas.addEventListener("pointerdown", ({ x, y }) => (pressed = { x, y }));
  canvas.addEventListener("pointermove", (event) => point(event.buttons ? undefined : [event.offsetX, event.offsetY]));
  canvas.addEventListener("pointerleave", () => point(undefined));
  canvas.addEventListener("click", ({ x, y, offsetX, offsetY }) => {
    if (Math.hypot(x - pressed.x, y - pressed.y) < CLICK_PIXELS) (click ?? point)([offsetX, offsetY]);
  });
  canvas.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (ctrlKey || metaKey) return;
    if (key === "+" || key === "=") camera.zoom(1.25);
    if (key === "-") camera.zoom(0.8);
    if (key === "0") camera.controls.reset();
  });
}

/**
 * @param {HTMLElement} host
 * @param {SampledMesh} mesh
 * @param {AbortSignal} signal
 * @param {Look} look
 * @returns {Promise<Scene | undefined>} Undefined without WebGL.
 */
export async function openViewer(host, mesh, signal, look) {
  const canvas = el("canvas", {
    tabindex: 0,
    role: "application",
    "aria-label": `${look.label}. Keys: arrows move, Shift and arrows turn, + and − zoom, 0 resets.`,
  });
  const context = canvas.getContext("webgl2", { antialias: true, alpha: true });
  if (!context) {
    fill(host,
      notice("info", "This browser cannot draw the model", el("p", {}, `It has no WebGL 2. ${look.fallback}`)));
    return undefined;
  }
  const three = await import("./scene.js");
  signal.throwIfAborted();
  const scene = new three.Scene(canvas, context, el("canvas", { class: "overlay" }), mesh);
  keepCameraInAddress(scene, signal);
  listen(scene, look);
  fill(host, canvas, scene.overlay, el("div", { class: "corner" },
    el("span", { class: "help optional" }, `Drag to ${scene.flat ? "move" : "turn"}, scroll to zoom`),
    button("Reset view", () => scene.camera.controls.reset(), { class: "quiet" })));
  onAppearance(host, signal, () => {
    scene.resize(host.clientWidth, host.clientHeight);
    look.paint(scene);
    scene.render();
  });
  signal.addEventListener("abort", () => scene.dispose());
  return scene;
}
