// Builds elements. Strings only ever become text nodes or attribute values, so users' text cannot become markup.

/** @typedef {Node | string | boolean | null | undefined} Child */
/** @typedef {(Child | (Child | Child[])[])[]} Children */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes */

/** @param {Children} children */
function nodes(children) {
  return /** @type {(Node | string)[]} */ (children.flat(2).filter(Boolean));
}

/**
 * A function under "onEVENT" becomes a listener. An attribute that is false or undefined is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Children} children
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodes(children));
  return element;
}

/**
 * Replaces an element's contents. The keyboard's focus moves to the new element with the same `data-key`.
 * @param {Element} parent
 * @param {Children} children
 */
export function fill(parent, ...children) {
  const key = parent.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
  parent.replaceChildren(...nodes(children));
  const successor = key && parent.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (successor instanceof HTMLElement) successor.focus({ preventScroll: true });
}

/**
 * An element that is drawn again and again. Each drawing gets a signal that aborts when the next one replaces it.
 * @param {AbortSignal} signal
 * @param {(signal: AbortSignal) => Children} draw
 */
export function region(signal, draw) {
  const element = el("div", { class: "stack" });
  let current = new AbortController();
  signal.addEventListener("abort", () => current.abort());
  function redraw() {
    if (signal.aborted) return;
    const previous = current;
    current = new AbortController();
    fill(element, ...draw(current.signal));
    previous.abort();
  }
  return { element, redraw };
}

/**
 * Calls `redraw` once the element has a size, and whenever that size or the colour scheme changes.
 * @param {Element} element
 * @param {AbortSignal} signal
 * @param {() => void} redraw
 */
export function onAppearance(element, signal, redraw) {
  const visibly = () => element.clientWidth > 0 && redraw();
  const observer = new ResizeObserver(visibly);
  observer.observe(element);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", visibly, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
}

/** @param {string} title */
export function setTitle(title) {
  document.title = `${title} · isodyn`;
}

export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
