// A large picture with a column beside it. Together they end at the bottom of the window, whatever stands above them.
import { el } from "../lib/dom.js";

/**
 * @param {"narrow" | "wide"} column
 * @param {HTMLElement} picture
 * @param {HTMLElement} side
 * @param {AbortSignal} signal
 */
export function workbench(column, picture, side, signal) {
  const element = el("div", { class: `workbench ${column}` }, picture, side);
  const fit = () => element.style.setProperty("--top", `${element.getBoundingClientRect().top + scrollY}px`);
  // A frame later, since changing a size inside the observer would have it report a loop.
  const observer = new ResizeObserver(() => requestAnimationFrame(fit));
  observer.observe(document.body);
  signal.addEventListener("abort", () => observer.disconnect());
  return element;
}
