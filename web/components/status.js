// A job's state, in the list and on its own page.
import { el } from "../lib/dom.js";
import { capitalised, duration } from "../lib/format.js";

/** @param {JobRecord} job */
export function stateBadge({ state }) {
  return el("span", { class: `badge ${state}` }, capitalised(state));
}

/** A rate that has been watched for less than this says little. */
const SETTLING_MS = 3000;

/** @type {Map<string, {stage: string | null, time: number, progress: number}>} When each job's stage was first seen. */
const stageStarts = new Map();

/**
 * Stages advance at different rates, so only the present one's is used.
 * @param {JobRecord} job
 */
function timeLeft({ id, stage, progress }) {
  const now = { stage, time: performance.now(), progress };
  const start = stageStarts.get(id);
  if (start?.stage !== stage) stageStarts.set(id, now);
  if (start?.stage !== stage || now.time - start.time < SETTLING_MS || progress <= start.progress) return "";
  const seconds = ((1 - progress) * (now.time - start.time)) / (progress - start.progress) / 1000;
  return `about ${duration(seconds < 60 ? Math.ceil(seconds) : 60 * Math.round(seconds / 60))} left`;
}

/**
 * How far a job has come, or why it is waiting.
 * @param {JobRecord} job
 */
export function progressBar(job) {
  const { state, progress, stage, waiting } = job;
  if (waiting) return el("span", { class: "progress" },
    el("span", { class: "muted", title: waiting }, `Waiting: ${waiting}`));
  return state === "running" && el("span", { class: "progress" },
    el("progress", { value: progress, "aria-label": "Progress" }),
    el("span", { class: "muted" }, [`${Math.floor(100 * progress)} %`, timeLeft(job), stage].filter(Boolean)
      .join(" · ")));
}

/** @param {JobRecord} job */
export function timeTaken({ started, finished }) {
  return started && finished ? duration((Date.parse(finished) - Date.parse(started)) / 1000) : "";
}
