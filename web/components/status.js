// A job's state, in the list and on its own page.
import { el } from "../lib/dom.js";
import { capitalised, duration } from "../lib/format.js";

/** @param {JobRecord} job */
export function stateBadge({ state }) {
  return el("span", { class: `badge ${state}` }, capitalised(state));
}

/** @param {JobRecord} job */
export function progressBar({ state, progress, stage }) {
  return state === "running" && el("span", { class: "progress" },
    el("progress", { value: progress, "aria-label": "Progress" }),
    el("span", { class: "muted" }, `${Math.floor(100 * progress)} %${stage ? ` · ${stage}` : ""}`));
}

/** @param {JobRecord} job */
export function timeTaken({ started, finished }) {
  return started && finished ? duration((Date.parse(finished) - Date.parse(started)) / 1000) : "";
}
