// Puts a mesh on the page. three.js is loaded here, the first time that one is shown.
import { el, fill, onAppearance } from "../lib/dom.js";
import { button, notice } from "./controls.js";

/** @import { Scene } from "./scene.js" */

/**
 * @param {HTMLElement} host
 * @param {SampledMesh} mesh
 * @param {AbortSignal} signal
 * @param {{label: string, fallback: string, paint: (scene: Scene) => void}} look `paint` is called whenever the
 *   picture needs drawing afresh; `fallback` says what to do without WebGL.
 * @returns {Promise<Scene | undefined>} Undefined without WebGL.
 */
export async function openViewer(host, mesh, signal, { label, fallback, paint }) {
  const canvas = el("canvas", { tabindex: 0, role: "application" });
  const context = canvas.getContext("webgl2", { antialias: true, alpha: true });
  if (!context) {
    fill(host, notice("info", "This browser cannot draw the model", el("p", {}, `It has no WebGL 2. ${fallback}`)));
    return undefined;
  }
  const three = await import("./scene.js");
  signal.throwIfAborted();
  const scene = new three.Scene(canvas, context, mesh);
  scene.renderer.setClearAlpha(0);
  const help = scene.flat ? "Drag to move, scroll to zoom" : "Drag to turn, scroll to zoom";
  canvas.setAttribute("aria-label", `${label}. Keys: arrows move, Shift and arrows turn, + and − zoom, 0 resets.`);
  canvas.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (ctrlKey || metaKey) return;
    if (key === "+" || key === "=") scene.zoom(1.25);
    if (key === "-") scene.zoom(0.8);
    if (key === "0") scene.controls.reset();
  });
  fill(host, canvas, el("span", { class: "help" }, help),
    button("Reset view", () => scene.controls.reset(), { class: "quiet" }));
  onAppearance(host, signal, () => {
    scene.resize(host.clientWidth, host.clientHeight);
    paint(scene);
  });
  signal.addEventListener("abort", () => scene.dispose());
  return scene;
}
