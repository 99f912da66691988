// Modal dialogs. The browser keeps the focus inside, closes them on Escape and returns the focus afterwards.
import { problemOf } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { button, problemNotice } from "./controls.js";

/** @import { Children } from "../lib/dom.js" */

/**
 * @param {string} title
 * @param {Children} content
 * @param {{label: string, danger?: boolean, run: () => Promise<unknown>}} [action] If it fails, the dialog stays open
 *   and says why.
 */
export function openDialog(title, content, action) {
  const failure = el("div", { role: "alert" });
  const dialog = el("dialog", { "aria-label": title, onclose: ({ target }) => target.remove() });
  async function submit(/** @type {Event} */ event) {
    event.preventDefault();
    try {
      await action?.run();
      dialog.close();
    } catch (error) {
      fill(failure, problemNotice({ ...problemOf(error), pointer: "" }));
    }
  }
  dialog.append(el("form", { class: "stack", onsubmit: submit }, el("h2", {}, title), ...content, failure,
    el("div", { class: "toolbar end" },
      button(action ? "Cancel" : "Close", () => dialog.close()),
      action && el("button", { class: action.danger ? "danger" : "primary" }, action.label))));
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * @param {string} label
 * @param {HTMLElement} input
 */
export const labelled = (label, input) => el("label", { class: "field" }, el("span", {}, label), input);
