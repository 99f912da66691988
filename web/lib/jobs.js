// What a stored job's state and owner allow, and how one is followed while it runs.
import { shareKey } from "./address.js";
import { pause, read, url } from "./api.js";

const REOPEN_MS = 500;

/** @param {JobRecord} job */
export const isActive = (job) => job.state === "queued" || job.state === "running";

/** @param {JobRecord} job */
export const jobName = (job) => job.name || `Job ${job.id}`;

/** @param {Session} session */
export const maySubmit = (session) => !shareKey && session.role !== "viewer";

/**
 * @param {Session} session
 * @param {{owner?: string | null}} job Or a geometry of the library.
 */
export function mayChange(session, job) {
  return maySubmit(session) && (!session.accounts || session.role === "admin" || job.owner === session.name);
}

/**
 * The result, or as much of it as there is.
 * @param {JobRecord} job
 * @param {AbortSignal} signal
 * @returns {Promise<Result>}
 */
export function readResult(job, signal) {
  return read(`/jobs/${job.id}/${job.state === "succeeded" ? "result" : "partial"}`, { signal });
}

/**
 * Reports each event of a job until the job ends, the stream breaks or the tab is hidden.
 * @param {string} id
 * @param {AbortSignal} signal
 * @param {(job: JobRecord) => void} report
 */
async function stream(id, signal, report) {
  const source = new EventSource(url(`/jobs/${id}/events`));
  const done = new AbortController();
  await new Promise((resolve) => {
    source.addEventListener("status", (event) => {
      const job = JSON.parse(event.data);
      report(job);
      if (!isActive(job)) resolve(undefined);
    });
    source.addEventListener("error", resolve);
    signal.addEventListener("abort", resolve, { signal: done.signal });
    document.addEventListener("visibilitychange", resolve, { signal: done.signal });
  });
  done.abort();
  source.close();
}

/**
 * Reports a job's status until it ends. A hidden tab holds no stream, since a browser gives all its tabs together only
 * six connections to a server.
 * @param {JobRecord} job
 * @param {AbortSignal} signal
 * @param {(job: JobRecord) => void} report
 */
export async function follow(job, signal, report) {
  let latest = job;
  const update = (/** @type {JobRecord} */ status) => report((latest = status));
  while (isActive(latest)) {
    if (!document.hidden) await stream(job.id, signal, update);
    if (!isActive(latest)) return;
    await pause(REOPEN_MS, signal);
    // A stream does not say why it broke. A plain read waits out a lost connection, and reports any other cause.
    if (!document.hidden) update(await read(`/jobs/${job.id}`, { signal }));
  }
}
